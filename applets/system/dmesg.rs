use crate::prelude::*;
use sys::clock::Time;
use sys::kernel::{LogRequest, control_log, read_log};
use text::bytes::{split, split_once, words};
use text::number::{parse_unsigned, take_digits};
use text::show::{Left, Right, Zeros};

applet! {
    /// Print or control the kernel's log.
    dmesg "", like UtilLinux {
        clear: bool = "C", "clear", "empty the log";
        read_clear: bool = "c", "read-clear", "print it, then empty it";
        console_level: Option<&'a [u8]> = "n", "console-level=LEVEL", "set what reaches the console";
        console_off: bool = "D", "console-off", "keep messages off the console";
        console_on: bool = "E", "console-on", "let them through again";
        file: Option<&'a [u8]> = "F", "file=FILE", "read FILE, as -r wrote it";
        levels: Option<&'a [u8]> = "l", "level=LIST", "only emerg, alert, crit, err, warn, notice, info, debug";
        kernel: bool = "k", "kernel", "only the kernel's own messages";
        user: bool = "u", "userspace", "only those of programs";
        raw: bool = "r", "raw", "show priorities as numbers";
        decode: bool = "x", "decode", "show them as names";
        no_time: bool = "t", "notime", "show no times";
        dates: bool = "T", "ctime", "show dates";
        follow: bool = "w", "follow", "go on with new messages";
        follow_new: bool = "W", "follow-new", "print only those";
    }
}

const LEVELS: &[u8] = b"emerg alert crit err warn notice info debug";
const FACILITIES: &[u8] = b"kern user mail daemon auth syslog lpr news uucp cron authpriv ftp";
const MICROS: u64 = 1_000_000;

struct Record<'a> {
    priority: u64,
    micros: Option<u64>,
    message: &'a [u8],
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    cx.expect_operands(0, 0)?;
    let control = match opts.console_level {
        Some(name) => {
            Some((LogRequest::ConsoleLevel, parse_unsigned(name).map_or_else(|| level(name).map(|n| n + 1), Ok)?))
        }
        None if opts.console_off => Some((LogRequest::ConsoleOff, 0)),
        None if opts.console_on => Some((LogRequest::ConsoleOn, 0)),
        None => opts.clear.then_some((LogRequest::Clear, 0)),
    };
    if let Some((request, number)) = control {
        return control_log(request, number).about(b"cannot control the log").map(|_| 0);
    }
    let mut levels = 0;
    for name in opts.levels.unwrap_or(LEVELS).split(|byte| b", ".contains(byte)) {
        levels |= 1 << level(name)?;
    }
    if opts.follow || opts.follow_new {
        return follow(levels, opts, cx);
    }
    let log = match opts.file {
        Some(path) => sys::fs::read(path).cannot("open", path)?,
        None => read_log(opts.read_clear).about(b"read kernel buffer failed")?,
    };
    for line in split(&log, b'\n').filter(|line| !line.is_empty()) {
        show(&parse_line(line), levels, opts, cx)?;
    }
    Ok(0)
}

fn level(name: &[u8]) -> Result<usize> {
    let found = parse_unsigned(name).filter(|&number| number < 8).or(words(LEVELS).position(|each| each == name));
    found.ok_or_else(|| fail!("unknown level '{}'", name))
}

/// `<PRIORITY>[SECONDS.MICROS] MESSAGE`, where either prefix may be missing.
fn parse_line(line: &[u8]) -> Record<'_> {
    let prefix = |line, open, close| split_once(<[u8]>::strip_prefix(line, &[open])?, close);
    let priority = prefix(line, b'<', b'>').and_then(|(number, rest)| Some((parse_unsigned(number)?, rest)));
    let (priority, line) = priority.unwrap_or((6, line));
    let timed = prefix(line, b'[', b']').and_then(|(time, rest)| {
        let (seconds, micros) = split_once(time.trim_ascii_start(), b'.')?;
        let micros = u64::from(parse_unsigned::<u32>(seconds)?) * MICROS + u64::from(parse_unsigned::<u32>(micros)?);
        Some(Record { priority, micros: Some(micros), message: rest.strip_prefix(b" ").unwrap_or(rest) })
    });
    timed.unwrap_or(Record { priority, micros: None, message: line })
}

/// Each read of `/dev/kmsg` gives `PRIORITY,SEQUENCE,MICROS,FLAGS;MESSAGE`, and then lines of details.
fn follow(levels: u8, opts: &Options, cx: &mut Context) -> Result<Status> {
    let device = sys::fs::open(b"/dev/kmsg").about(b"/dev/kmsg")?;
    if opts.follow_new {
        device.seek(sys::Whence::End, 0)?;
    }
    loop {
        let mut record = Vec::new();
        match device.append(&mut record, 8192) {
            Ok(0) => return Ok(0),
            // Messages were overwritten before they could be read.
            Err(Errno::EPIPE) => continue,
            result => result?,
        };
        let (mut header, rest) = split_once(&record, b';').unwrap_or_default();
        let micros = split(header, b',').nth(2).and_then(parse_unsigned);
        let priority = take_digits(&mut header, 10, 4).unwrap_or(0);
        show(&Record { priority, micros, message: split_once(rest, b'\n').unwrap_or_default().0 }, levels, opts, cx)?;
        cx.out.flush()?;
    }
}

fn show(record: &Record, levels: u8, opts: &Options, cx: &mut Context) -> Result {
    let (facility, level) = ((record.priority / 8) as usize, (record.priority % 8) as usize);
    if levels >> level & 1 == 0 || opts.kernel != opts.user && opts.kernel != (facility == 0) {
        return Ok(());
    }
    if opts.raw {
        put!(cx.out.buffer(), "<{}>", record.priority);
    } else if opts.decode {
        let name = |names, index| Left(words(names).nth(index).unwrap_or_default(), 6);
        put!(cx.out.buffer(), "{}:{}: ", name(FACILITIES, facility), name(LEVELS, level));
    }
    match record.micros.filter(|_| !opts.no_time) {
        Some(micros) if opts.dates => {
            let seconds = sys::clock::now().seconds - sys::system::uptime().as_secs() as i64 + (micros / MICROS) as i64;
            cx.zone().format(Time::at(seconds), b"[%a %b %e %H:%M:%S %Y] ", cx.out.buffer());
        }
        Some(micros) => put!(cx.out.buffer(), "[{}.{}] ", Right(micros / MICROS, 5), Zeros(micros % MICROS, 6)),
        None => {}
    }
    cx.out.line(record.message, b'\n')
}
