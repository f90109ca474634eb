mod print;

use crate::prelude::*;
use print::Printer;
use sys::kernel::{LogRequest, control_log, read_log};
use text::bytes::{split, split_once, words};
use text::number::{parse_unsigned, take_digits};

applet! {
    /// Print or control the kernel's log.
    dmesg "", like UtilLinux {
        clear: bool = "C", "clear", "empty the log";
        read_clear: bool = "c", "read-clear", "print it, then empty it";
        console_level: Option<&'a [u8]> = "n", "console-level=LEVEL", "set what reaches the console";
        console_off: bool = "D", "console-off", "keep messages off the console";
        console_on: bool = "E", "console-on", "let them through again";
        file: Option<&'a [u8]> = "F", "file=FILE", "read FILE, as -r wrote it";
        size: Option<usize> = "s", "buffer-size=N", "read at most the last N bytes";
        levels: Option<&'a [u8]> = "l", "level=LIST", "only emerg, alert, crit, err, warn, notice, info, debug";
        facilities: Option<&'a [u8]> = "f", "facility=LIST", "only kern, user, daemon and so on";
        kernel: bool = "k", "kernel", "only the kernel's own messages";
        user: bool = "u", "userspace", "only those of programs";
        since: Option<&'a [u8]> = "", "since=DATE", "only those after DATE";
        until: Option<&'a [u8]> = "", "until=DATE", "only those before it";
        raw: bool = "r", "raw", "show priorities as numbers";
        decode: bool = "x", "decode", "show them as names";
        no_time: bool = "t", "notime", "show no times";
        dates: bool = "T", "ctime", "show dates";
        relative: bool = "e", "reltime", "show each new minute, and then the time between messages";
        delta: bool = "d", "show-delta", "add the time between messages";
        time_format: Option<&'a [u8]> = "", "time-format=FORMAT", "notime, ctime, reltime, delta or iso";
        color: Option<&'a [u8]> = "L", "color[=WHEN]", "use colours: auto, always or never";
        human: bool = "H", "human", "-e and -L, through $PAGER on a terminal";
        no_pager: bool = "P", "nopager", "use no pager";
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
        Some(name) => Some((
            LogRequest::ConsoleLevel,
            parse_unsigned(name).map_or_else(|| number_of(name, "level", LEVELS).map(|n| n + 1), Ok)?,
        )),
        None if opts.console_off => Some((LogRequest::ConsoleOff, 0)),
        None if opts.console_on => Some((LogRequest::ConsoleOn, 0)),
        None => opts.clear.then_some((LogRequest::Clear, 0)),
    };
    if let Some((request, number)) = control {
        return control_log(request, number).about(b"cannot control the log").map(|_| 0);
    }
    let mut printer = Printer::new(opts, cx)?;
    if opts.follow || opts.follow_new {
        return follow(&mut printer, opts, cx);
    }
    let log = match opts.file {
        Some(path) => sys::fs::read(path).cannot("open", path)?,
        None => {
            read_log(opts.read_clear, opts.size.unwrap_or(usize::MAX).max(4096)).about(b"read kernel buffer failed")?
        }
    };
    let mut text = Vec::new();
    for line in split(&log, b'\n').filter(|line| !line.is_empty()) {
        printer.show(&parse_line(line), &mut text);
    }
    match cx.variable("PAGER").filter(|pager| !pager.is_empty()) {
        Some(pager) if opts.human && !opts.no_pager && Fd::STDOUT.is_terminal() => page(pager, &text, cx)?,
        _ => cx.out.write(&text)?,
    }
    Ok(0)
}

fn page(pager: &[u8], text: &[u8], cx: &mut Context) -> Result {
    if cx.variable("LESS").is_none() {
        cx.env.push(b"LESS=FRSX");
    }
    let (pipe, child) = crate::command::open_pipe(cx, pager, &cx.env, Fd::STDIN)?;
    // The reader may leave before the end.
    let _ = crate::command::feed(*pipe, text);
    drop(pipe);
    Ok(sys::process::wait_for(child).map(drop)?)
}

/// The place of a name or a number among `names`.
fn number_of(name: &[u8], what: &str, names: &[u8]) -> Result<usize> {
    let number = parse_unsigned(name).filter(|&number| number < words(names).count());
    number.or(words(names).position(|each| each == name)).ok_or_else(|| fail!("unknown {} '{}'", what, name))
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
fn follow(printer: &mut Printer, opts: &Options, cx: &mut Context) -> Result<Status> {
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
        let message = split_once(rest, b'\n').unwrap_or_default().0;
        printer.show(&Record { priority, micros, message }, cx.out.buffer());
        cx.out.flush()?;
    }
}
