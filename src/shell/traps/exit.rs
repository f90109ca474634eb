//! The ways in which the shell ends, and what the `EXIT` trap sees in each.

use crate::prelude::*;
use state::traps::Event;
use sys::signal::Signal;

impl Shell {
    /// Runs the `EXIT` trap, and lets the signal end the shell.
    pub(super) fn die(&mut self, signal: Signal) -> ! {
        self.traps.take_fatal(signal);
        self.out.clear();
        if signal == Signal::HUP && self.is(Opt::Interactive) {
            self.jobs.hang_up();
        }
        self.prepare_to_exit(self.status.last());
        signal.die()
    }

    /// Runs the `EXIT` trap, which never runs twice. Returns the status to leave with.
    pub fn run_exit_trap(&mut self, status: Status) -> Status {
        self.status.set(status);
        if let Err(Unwind::Exit(chosen)) = self.run_trap(Event::EXIT) { chosen } else { status }
    }

    fn prepare_to_exit(&mut self, status: Status) -> Status {
        let status = self.run_exit_trap(status);
        if !self.context.is_subshell() {
            self.end_session();
        }
        status
    }

    /// Ends the process, after the `EXIT` trap.
    pub fn exit(&mut self, status: Status) -> ! {
        let status = self.prepare_to_exit(status);
        if let Some(signal) = self.traps.fatal_signal().filter(|&signal| signal != Signal::INT) {
            signal.die();
        }
        sys::process::exit(status)
    }

    pub fn awaits_exit(&self) -> bool {
        self.traps.due(Event::EXIT).is_some() && !self.captures.is_running()
    }

    /// Ends the shell so that the `EXIT` trap sees the calls, local variables and redirections that are in force.
    pub fn exit_in_place(&mut self, status: Status) -> Unwind {
        if !self.awaits_exit() {
            return Unwind::Exit(status);
        }
        self.context.replace_builtin("");
        self.exit(status)
    }

    /// Outside functions, bash undoes the redirections of a `-c` command before it ends.
    pub fn unwinds_before_exit(&self) -> bool {
        self.is(Opt::CommandString) && !self.context.is_subshell() && self.calls.is_empty()
    }

    /// Ends a subshell, however its command ended.
    pub fn exit_subshell(&mut self, result: Result) -> ! {
        let result = result.and_then(|()| self.check_signals());
        self.exit(self.status_after(result))
    }
}
