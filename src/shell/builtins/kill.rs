//! `kill`

use super::Args;
use crate::prelude::*;
use sys::signal::Signal;
use text::number::parse_signed;
use text::show::Right;

builtin! {
    /// Send a signal, by default TERM, to processes or jobs. A negative PID stands for a process group.
    KILL "kill", "[-SIGNAL] PID | %JOB...", is [Program] {
        "lL", "", "list the signals, or translate the names, numbers and exit statuses that follow";
        "n", "=NUMBER", "the signal by number";
        "s", "=NAME", "the signal by name";
    } => kill;
}

/// As a table with numbers, or with `only_names` on one line.
pub fn list_signals(shell: &mut Shell, only_names: bool) -> Result<Status> {
    let named = Signal::all().filter_map(|signal| Some((u32::from(signal.0), signal.name()?)));
    for (index, (number, name)) in named.enumerate() {
        match only_names {
            true => put!(&mut shell.out, "{}{}", if index > 0 { " " } else { "" }, name),
            false => {
                put!(&mut shell.out, "{}) SIG{}{}", Right(number, 2), name, if index % 5 == 4 { "\n" } else { "\t" })
            }
        }
    }
    shell.out.push(b'\n');
    Ok(0)
}

fn invalid_signal<T>(shell: &mut Shell, text: &[u8]) -> Result<T> {
    fail!(shell, "{}: invalid signal specification", text)
}

fn translate(shell: &mut Shell, text: &[u8]) -> Result {
    let answer = match parse_signed(text).map(|number| if number > 128 { number - 128 } else { number }) {
        Some(0) => Some(text!("EXIT")),
        Some(number @ 1..=64) => match Signal(number as u8).name() {
            None => return Ok(()),
            name => name,
        },
        Some(_) => None,
        None if text.eq_ignore_ascii_case(b"EXIT") => Some(text!("0")),
        None => Signal::parse(text).map(|signal| text!("{}", u32::from(signal.0))),
    };
    let Some(answer) = answer else { return invalid_signal(shell, text) };
    put!(&mut shell.out, "{}\n", answer);
    Ok(())
}

fn kill(shell: &mut Shell, mut args: Args) -> Result<Status> {
    let (mut named, mut lists) = (None, false);
    while let [[b'-', option @ ..], rest @ ..] = args {
        match (option, rest) {
            (b"l" | b"L", _) => lists = true,
            (b"s" | b"n", [name, ..]) => {
                named = Some(*name);
                args = rest;
            }
            (b"s" | b"n", []) => return fail!(shell, "-{}: option requires an argument", option),
            (b"-" | b"-help", _) => {
                args = shell.loose_operands(args)?;
                break;
            }
            (b"?", _) => return Err(shell.usage()),
            _ if named.is_some() => break,
            ([b's', b'a'..=b'z' | b'A'..=b'Z', ..] | [b'n', b'0'..=b'9', ..], _) if Signal::parse(option).is_none() => {
                named = Some(&option[1..])
            }
            _ => named = Some(option),
        }
        args = &args[1..];
    }
    if lists {
        return if args.is_empty() {
            list_signals(shell, shell.is(Opt::Posix))
        } else {
            shell.for_each(args, &mut translate)
        };
    }
    let name = named.unwrap_or(b"TERM");
    let is_refused = shell.is(Opt::Posix) && name.len() > 3 && name[..3].eq_ignore_ascii_case(b"SIG");
    let signal = if name.eq_ignore_ascii_case(b"EXIT") { Some(Signal(0)) } else { Signal::parse(name) };
    let Some(signal) = signal.filter(|_| !is_refused) else { return invalid_signal(shell, name) };
    if args.is_empty() {
        return Err(shell.usage());
    }
    let sent = args.iter().filter(|target| send(shell, signal, target).is_ok()).count();
    Ok((sent == 0 || shell.context.is_standalone() && sent < args.len()).into())
}

fn send(shell: &mut Shell, signal: Signal, target: &[u8]) -> Result {
    let (pid, result) = match parse_signed(target).and_then(|pid| i32::try_from(pid).ok()) {
        Some(pid) => (pid, signal.send(pid)),
        None if !target.starts_with(b"%") => return fail!(shell, "{}: arguments must be process or job IDs", target),
        None => {
            let index = shell.job_named(target)?;
            let job = &shell.jobs.table()[index];
            // A stopped job has to run before it can die.
            let wakes = job.is_stopped() && matches!(signal, Signal::TERM | Signal::HUP);
            (job.first_pid(), job.signal(signal).and_then(|()| if wakes { job.signal(Signal::CONT) } else { Ok(()) }))
        }
    };
    result.or_else(|error| fail!(shell, "({}) - {}", pid, error))
}
