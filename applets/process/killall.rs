use super::ids::user_id;
use super::table::{self, NAME_LEN, Process, Stat, TICKS_PER_SECOND};
use crate::interval;
use crate::prelude::*;
use std::time::Duration;
use sys::signal::Signal;
use text::bytes::equal_ignoring_case;
use text::regex::{Flags, Regex, Syntax};
use text::time::DAY;

applet! {
    /// Signal the processes that have each name. A name with a slash stands for those that run that file.
    killall "NAME...", like Psmisc, prepare take_signal {
        signal: Option<&'a [u8]> = "s", "signal=SIGNAL", "send SIGNAL instead of TERM; -SIGNAL does too";
        exact: bool = "e", "exact", "skip a process whose long name cannot be checked";
        ignore_case: bool = "I", "ignore-case", "ignore case";
        regex: bool = "r", "regexp", "names are extended regular expressions";
        user: Option<&'a [u8]> = "u", "user=USER", "only this user's processes";
        older: Option<&'a [u8]> = "o", "older-than=AGE", "only older ones, by s, m, h, d, w, M or y";
        younger: Option<&'a [u8]> = "y", "younger-than=AGE", "only younger ones";
        group: bool = "g", "process-group", "signal their process groups";
        wait: bool = "w", "wait", "wait until they have ended";
        quiet: bool = "q", "quiet", "do not complain when there is none";
        verbose: bool = "v", "verbose", "report each signal sent";
        list: bool = "l", "list", "list the signals";
    }
}

fn take_signal(opts: &mut Options, cx: &mut Context) -> Result {
    opts.signal = table::take_signal(&mut cx.operands);
    Ok(())
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    if opts.list {
        for signal in Signal::all().take(31) {
            let end = if matches!(signal, Signal::STKFLT | Signal::SYS) { b'\n' } else { b' ' };
            cx.out.line(&signal.name().unwrap_or_default(), end)?;
        }
        return Ok(0);
    }
    let signal = match opts.signal {
        Some(name) => Signal::parse(name).ok_or_else(|| fail!("{}: unknown signal", name))?,
        None => Signal::TERM,
    };
    cx.expect_operands(opts.user.is_none().into(), usize::MAX)?;
    let (processes, mut signalled, mut status) = (candidates(opts)?, Vec::new(), 0);
    let names = cx.operands.clone();
    for name in (0..names.len().max(1)).map(|index| names.get(index).copied()) {
        let flags =
            Flags { syntax: Syntax::Extended, charset: cx.charset, ignore_case: opts.ignore_case, ..Flags::default() };
        let regex = name.filter(|_| opts.regex).map(|name| Regex::new(name, flags)).transpose();
        let regex = regex.map_err(|error| fail!("Bad regular expression: {}", error))?;
        let mut found = false;
        for process in &processes {
            let target = if opts.group { -process.get(Stat::Group) as i32 } else { process.id as i32 };
            // To the kernel, 0 and -1 are not groups but the caller's own and every process.
            if !matches!(target, -1 | 0) && name.is_none_or(|name| is_named(process, name, regex.as_ref(), opts)) {
                let reached = signalled.contains(&target) || send(signal, process, target, opts, cx);
                signalled.extend(reached.then_some(target));
                found |= reached;
            }
        }
        if !found {
            status = 1;
        }
        if let Some(name) = name.filter(|_| !found && !opts.quiet) {
            let _ = Fd::STDERR.write_all(&text!("{}: no process found\n", name));
        }
    }
    while opts.wait && signalled.iter().any(|&target| Signal(0).send(target).is_ok()) {
        interval::pause(Duration::from_millis(50));
    }
    Ok(status)
}

fn candidates(opts: &Options) -> Result<Vec<Process>> {
    let user = opts.user.map(user_id).transpose()?;
    let ages = opts.older.map_or(Ok(0), parse_age)?..opts.younger.map_or(Ok(i64::MAX), parse_age)?;
    let mut processes = table::all(false)?;
    processes.retain(|process| {
        process.id != sys::process::id() as u32
            && user.is_none_or(|user| user == process.user().real)
            && ages.contains(&process.age())
    });
    Ok(processes)
}

/// In ticks.
fn parse_age(text: Arg) -> Result<i64> {
    let age = text.split_last().and_then(|(unit, count)| {
        let unit = match unit {
            b's' => 1,
            b'm' => 60,
            b'h' => 3600,
            b'd' => DAY,
            b'w' => 7 * DAY,
            b'M' => 28 * DAY,
            b'y' => 336 * DAY,
            _ => return None,
        };
        text::number::parse_unsigned::<i64>(count)?.checked_mul(unit * TICKS_PER_SECOND)
    });
    age.ok_or_else(|| fail!("Invalid time format: '{}'", text))
}

fn is_named(process: &Process, name: &[u8], regex: Option<&Regex>, opts: &Options) -> bool {
    if regex.is_none() && name.contains(&b'/') {
        let (wanted, running) = (sys::fs::status(name), sys::fs::status(&text!("/proc/{}/exe", process.id)));
        return matches!((wanted, running), (Ok(wanted), Ok(running)) if wanted.is_same_file(&running));
    }
    let is_cut = process.name.len() == NAME_LEN;
    let command_line = if is_cut { process.file("cmdline") } else { Vec::new() };
    let whole =
        text::bytes::split(&command_line, 0).map(text::path::base_name).find(|arg| arg.starts_with(&process.name));
    let (own, name) = match whole {
        Some(whole) if name.len() > NAME_LEN || regex.is_some() => (whole, name),
        None if is_cut & opts.exact => return false,
        _ => (&process.name[..], if is_cut { &name[..name.len().min(NAME_LEN)] } else { name }),
    };
    regex.map_or(own == name || opts.ignore_case && equal_ignoring_case(own, name), |regex| regex.is_match(own))
}

fn send(signal: Signal, process: &Process, target: i32, opts: &Options, cx: &mut Context) -> bool {
    let outcome = signal.send(target);
    let described = text!("{}({}{})", process.name, if opts.group { "pgid " } else { "" }, target.abs());
    match outcome {
        Ok(()) if opts.verbose => {
            _ = Fd::STDERR.write_all(&text!("Killed {} with signal {}\n", described, u32::from(signal.0)))
        }
        Ok(()) | Err(Errno::ESRCH) => {}
        Err(errno) => cx.warn(fail!("{}: {}", described, errno)),
    }
    outcome.is_ok()
}
