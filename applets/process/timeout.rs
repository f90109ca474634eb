use crate::command;
use crate::interval;
use crate::prelude::*;
use std::time::Duration;
use sys::clock::monotonic;
use sys::process::{self, Change, Pid, Resource, Wait};
use sys::signal::{Action, Blocked, Signal};

applet! {
    /// Run a command, and end it if it takes too long. The status is then 124.
    timeout "INTERVAL COMMAND [ARG]..." First, failure 125, like Coreutils {
        signal: Option<&'a [u8]> = "s", "signal=SIGNAL", "send SIGNAL instead of TERM";
        kill_after: Option<&'a [u8]> = "k", "kill-after=INTERVAL", "send KILL so long after the first signal";
        preserve_status: bool = "", "preserve-status", "return the command's status even then";
        foreground: bool = "", "foreground", "let it use the terminal, and leave its children alone";
        verbose: bool = "v", "verbose", "report each signal sent";
    }
}

struct Watch<'a> {
    opts: &'a Options,
    child: Pid,
    blocked: Blocked,
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    let name = opts.signal.unwrap_or(b"TERM");
    let signal = Signal::parse(name).ok_or_else(|| cx.misuse(fail!("{}: invalid signal", name)))?;
    cx.expect_operands(2, usize::MAX)?;
    let interval = |text| interval::parse(text).map_err(|error| cx.misuse(error));
    let (limit, grace) = (interval(cx.operands[0])?, interval(opts.kill_after.unwrap_or(b"0"))?);
    if !opts.foreground {
        // That fails for a session's leader, which already has a group of its own.
        let _ = process::set_group(0, 0);
    }
    let blocked = Blocked::all();
    let passed_on = [Signal::INT, Signal::QUIT, Signal::HUP, Signal::TERM, signal];
    // These are caught before the fork so that the command does not inherit them ignored.
    for caught in passed_on.iter().chain(&[Signal::CHLD, Signal::ALRM]).filter(|caught| caught.0 > 0) {
        let _ = caught.set_action(Action::Catch);
    }
    let Some(child) = command::fork(cx)? else {
        sys::signal::reset_caught();
        drop(blocked);
        let command = cx.operands.split_off(1);
        return Err(command::exec(&command, cx));
    };
    // A command that uses the terminal from the background stops its whole group.
    Signal::TTIN.set_action(Action::Ignore)?;
    Signal::TTOU.set_action(Action::Ignore)?;
    let (change, timed_out) = Watch { opts, child, blocked }.until_end(&passed_on, (signal, limit), grace, cx)?;
    if let Change::Killed { signal, dumped_core } = change {
        if dumped_core {
            cx.warn(fail!("the monitored command dumped core"));
        }
        if !timed_out && process::set_limit(Resource::Core, (0, 0)).is_ok() {
            signal.die();
        }
    }
    let was_killed = matches!(change, Change::Killed { signal: Signal::KILL, .. });
    Ok(if timed_out && !opts.preserve_status && !was_killed { 124 } else { change.status() })
}

impl Watch<'_> {
    /// Returns how the command ended, and whether its time had run out.
    fn until_end(
        &self,
        passed_on: &[Signal],
        (mut next, limit): (Signal, Duration),
        mut grace: Duration,
        cx: &mut Context,
    ) -> Result<(Change, bool)> {
        let (mut deadline, mut timed_out) = ((!limit.is_zero()).then(|| monotonic() + limit), false);
        loop {
            if let Some(change) = self.reap()? {
                return Ok((change, timed_out));
            }
            let left = deadline.map(|deadline| deadline.saturating_sub(monotonic()));
            let signal = if Signal::ALRM.take() || left == Some(Duration::ZERO) {
                deadline = None;
                timed_out = true;
                next
            } else if let Some(&signal) = passed_on.iter().find(|signal| signal.take()) {
                signal
            } else {
                self.blocked.wait_readable(None, left);
                continue;
            };
            if !grace.is_zero() {
                deadline = Some(monotonic() + std::mem::take(&mut grace));
                next = Signal::KILL;
            }
            self.send(signal, cx);
        }
    }

    fn reap(&self) -> Result<Option<Change>> {
        let found = process::wait(Wait { child: Some(self.child), no_block: true, stops: false })?;
        Ok(found.map(|(_, change)| change))
    }

    fn send(&self, signal: Signal, cx: &mut Context) {
        if self.opts.verbose {
            let name = signal.name().unwrap_or_else(|| text!("{}", u32::from(signal.0)));
            cx.warn(fail!("sending signal {} to command '{}'", name, cx.operands[1]));
        }
        let _ = signal.send(self.child);
        if self.opts.foreground || signal.0 == 0 {
            return;
        }
        if signal == Signal::KILL {
            // Killing the group ends this process too, and would leave the command a zombie with no parent.
            let end = monotonic() + Duration::from_secs(1);
            while let (Ok(None), Some(left)) = (self.reap(), end.checked_sub(monotonic())) {
                self.blocked.wait_readable(None, Some(left));
            }
        }
        let _ = signal.set_action(Action::Ignore);
        let _ = signal.send(0);
        if signal == Signal::KILL {
            // Only process 1 gets here.
            signal.die();
        }
        let _ = Signal::CONT.send(self.child);
        let _ = Signal::CONT.send(0);
    }
}
