//! Watching over one command.

use super::Options;
use crate::prelude::*;
use crate::system::{kernel_files, power};
use std::time::Duration;
use sys::privileges::{Request, control};
use sys::process::{self, Change, Pid, Wait};
use sys::signal::{self, Action, Blocked, Signal};

/// These tell of init's own faults, its own use of the terminal, or its own children.
const NOT_PASSED_ON: [Signal; 10] = {
    use Signal as S;
    [S::ILL, S::TRAP, S::ABRT, S::BUS, S::FPE, S::SEGV, S::SYS, S::TTIN, S::TTOU, S::CHLD]
};

pub fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    if cx.operands.is_empty() {
        return Err(cx.misuse(fail!("missing command: only process 1 can boot the system")));
    }
    if let Some(status) = opts.successes.iter().find(|&&status| status > 255) {
        return Err(fail!("invalid status '{}'", status));
    }
    let translation = translation(&opts.rewrites)?;
    let adopts = opts.subreaper || cx.variable("TINI_SUBREAPER").is_some();
    if adopts {
        control(Request::SetChildSubreaper, 1, 0).about(b"cannot adopt orphans")?;
    }
    let blocked = Blocked::all();
    if let Some(name) = opts.parent_death {
        control(Request::SetParentDeathSignal, parse_signal(name)?.0.into(), 0)?;
    }
    Signal::CHLD.set_action(Action::Catch)?;
    let terminal = [Fd::STDIN, Fd::STDOUT, Fd::STDERR].into_iter().find(|fd| fd.is_controlling_terminal());
    let hands_over = terminal.filter(|&terminal| is_in_foreground(terminal));
    let Some(child) = process::fork().about(b"cannot fork")? else {
        let _ = process::set_group(0, 0);
        if let Some(terminal) = hands_over {
            let _ = terminal.set_foreground_group(process::id());
        }
        drop(blocked);
        return Err(crate::command::exec(&cx.operands.clone(), cx));
    };
    // Both sides do this, so that the group exists whichever runs first.
    let _ = process::set_group(child, child);
    for signal in Signal::all().filter(|signal| !NOT_PASSED_ON.contains(signal)) {
        let _ = signal.set_action(Action::Catch);
    }
    let target = if opts.group || cx.variable("TINI_KILL_PROCESS_GROUP").is_some() { -child } else { child };
    let status = loop {
        if let Some(status) = reap(child, terminal, opts, cx) {
            break status;
        }
        blocked.wait();
        signal::acknowledge();
        for signal in Signal::all().filter(|signal| signal.take() && *signal != Signal::CHLD) {
            if opts.verbose {
                cx.warn(fail!("received signal {}", u32::from(signal.0)));
            }
            let _ = translation[usize::from(signal.0)].send(target);
        }
    };
    if let Some(terminal) = terminal.filter(|terminal| terminal.foreground_group() == Ok(child)) {
        let _ = terminal.set_foreground_group(process::group());
    }
    power::terminate(Duration::from_secs(opts.grace.unwrap_or(3).into()), &|signal| signal_rest(signal, child, adopts));
    Ok(if opts.successes.contains(&status.into()) { 0 } else { status })
}

fn parse_signal(name: &[u8]) -> Result<Signal> {
    Signal::parse(name).ok_or_else(|| fail!("invalid signal '{}'", name))
}

/// What each signal is passed on as.
fn translation(rewrites: &[Arg]) -> Result<Vec<Signal>> {
    let mut translation: Vec<_> = (0..signal::LAST + 1).map(Signal).collect();
    for rewrite in rewrites {
        let (from, to) = text::bytes::split_once(rewrite, b':').ok_or_else(|| fail!("'{}' is not FROM:TO", rewrite))?;
        translation[usize::from(parse_signal(from)?.0)] = parse_signal(to)?;
    }
    Ok(translation)
}

/// A group outside this PID namespace has no number, which counts as 0.
fn is_in_foreground(terminal: Fd) -> bool {
    terminal.foreground_group().unwrap_or(0) == process::group()
}

/// Collects the children that have ended, and returns the command's status once it is among them.
fn reap(command: Pid, terminal: Option<Fd>, opts: &Options, cx: &mut Context) -> Option<Status> {
    while let Ok(Some((pid, change))) = process::wait(Wait { no_block: true, stops: true, child: None }) {
        match (change, terminal) {
            (Change::Stopped(_), Some(terminal)) if pid == command && process::id() != 1 => {
                // The shell that started init takes the terminal back only when init itself stops.
                let _ = Signal::STOP.send(process::id());
                if is_in_foreground(terminal) {
                    let _ = terminal.set_foreground_group(command);
                }
                let _ = Signal::CONT.send(-command);
            }
            (Change::Stopped(_) | Change::Continued, _) => {}
            _ if pid == command => return Some(change.status()),
            _ if opts.verbose => cx.warn(fail!("reaped process {}", pid)),
            _ => {}
        }
    }
    None
}

/// Signals what the command left behind, and returns whether there was anything.
fn signal_rest(signal: Signal, group: Pid, adopts: bool) -> bool {
    if process::id() == 1 {
        return signal.send(-1).is_ok();
    }
    let mut found = signal.send(-group).is_ok();
    for name in if adopts { kernel_files::names_in(b"/proc") } else { Vec::new() } {
        let Some(pid) = text::number::parse_unsigned::<Pid>(&name) else { continue };
        let status = kernel_files::attribute(&text!("/proc/{}/stat", pid));
        // After the name come the state, the parent and the group.
        let fields = text::bytes::words(&status[text::bytes::rfind_byte(&status, b')').unwrap_or(0)..]);
        let number = |index| fields.clone().nth(index).and_then(text::number::parse_unsigned::<Pid>);
        if number(2) == Some(process::id()) && number(3) != Some(group) {
            found |= signal.send(pid).is_ok();
        }
    }
    found
}
