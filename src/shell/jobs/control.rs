//! Job control: process groups, and handing the terminal over.

use crate::prelude::*;
use sys::process::{self, Pid};
use sys::signal::{Action, Signal};
use sys::terminal::Termios;

/// Where the shell keeps the terminal, as it does a script: out of the way of scripts' own descriptors.
const TERMINAL_FD: i32 = 255;
const STOPPING: [Signal; 3] = [Signal::TSTP, Signal::TTIN, Signal::TTOU];

#[derive(Default)]
pub struct Control {
    /// The group that had the terminal before this shell took it.
    previous_group: Option<Pid>,
    /// The terminal's modes after the last job that ended normally.
    modes: Option<Termios>,
    pub(super) has_own_group: bool,
}

impl Control {
    /// Whether this process was started under job control, in its job's process group.
    pub fn has_own_group(&self) -> bool {
        self.has_own_group
    }
}

impl Shell {
    /// Follows `set -m` and `set +m`.
    pub fn set_job_control(&mut self, is_on: bool) {
        if !is_on {
            return self.release_terminal();
        }
        self.watch_children();
        let terminal = match Fd::STDERR.is_terminal() {
            true => Fd::STDERR.duplicate(3),
            false => sys::fs::open_at(Fd::CWD, b"/dev/tty", sys::fs::OFlags::RDWR, 0),
        };
        let Ok(terminal) = terminal.map(|terminal| terminal.duplicate(TERMINAL_FD).unwrap_or(terminal)) else { return };
        if self.is(Opt::Interactive) {
            // A shell that was started in the background waits to be brought forward.
            for _ in 0..16 {
                if terminal.foreground_group().is_ok_and(|group| group != process::group()) {
                    let _ = Signal::TTIN.send(0);
                }
            }
            STOPPING.into_iter().for_each(|signal| self.traps.set_fallback(signal, Action::CatchQuietly));
            let previous = process::group();
            if previous != process::id() && process::set_group(0, 0).is_ok() {
                self.job_control.previous_group = Some(previous);
            }
            let _ = terminal.set_foreground_group(process::group());
        }
        if terminal.foreground_group() == Ok(process::group()) {
            self.job_control.modes = terminal.modes().ok();
            self.descriptors.set_terminal(Some(terminal));
        }
    }

    /// Stops the shell, and stops it again for as long as it is continued in the background.
    pub fn suspend(&mut self) -> sys::Result<()> {
        loop {
            Signal::STOP.send(0)?;
            let owner = self.descriptors.terminal().and_then(|terminal| terminal.foreground_group().ok());
            if owner.is_none_or(|owner| owner == process::group()) || self.traps.fatal_signal().is_some() {
                return Ok(());
            }
        }
    }

    /// Gives the terminal back to whoever had it first.
    pub fn release_terminal(&mut self) {
        if let (Some(terminal), Some(group)) =
            (self.descriptors.set_terminal(None), self.job_control.previous_group.take())
        {
            let _ = terminal.set_foreground_group(group).and_then(|()| process::set_group(0, group));
        }
    }

    /// Moves a process to `group`, or to one of its own if that is 0, and returns the group.
    /// Parent and child both do this, because either may run first.
    pub(super) fn join_group(&mut self, pid: Pid, group: Pid, in_background: bool) -> Pid {
        let group = if group == 0 { pid } else { group };
        let _ = process::set_group(pid, group);
        if !in_background && group == pid {
            self.give_terminal(group);
        }
        group
    }

    pub fn give_terminal(&self, group: Pid) {
        if let Some(terminal) = self.descriptors.terminal() {
            let _ = terminal.set_foreground_group(group);
        }
    }

    /// Takes the terminal back from a job. Its modes only stay if it `has_exited` of its own accord.
    pub(super) fn take_terminal(&mut self, has_exited: bool) {
        self.give_terminal(process::group());
        let Some(terminal) = self.descriptors.terminal() else { return };
        match &self.job_control.modes {
            Some(modes) if !has_exited => _ = terminal.set_modes(modes),
            _ => self.job_control.modes = terminal.modes().ok(),
        }
    }

    /// Continues a job, and with `in_foreground` waits for it.
    pub fn resume_job(&mut self, index: usize, in_foreground: bool) -> Result {
        let mut job = self.jobs.remove(index);
        if in_foreground {
            self.give_terminal(job.group());
        }
        job.resume();
        if in_foreground {
            let text = job.text().to_vec();
            return self.wait_in_foreground(job, &|| text.clone());
        }
        self.jobs.add_background(job);
        self.status.set(0);
        Ok(())
    }
}
