//! The ways in which the shell ends, and what the `EXIT` trap sees in each.

use super::EXIT;
use crate::prelude::*;
use sys::signal::Signal;

impl Shell {
    /// Runs the `EXIT` trap, and lets the signal end the shell.
    pub(super) fn die(&mut self, signal: Signal) -> ! {
        signal.take();
        self.traps.forwarded = None;
        self.out.clear();
        if signal == Signal::HUP && self.is(Opt::Interactive) {
            self.jobs.hang_up();
        }
        self.wind_up();
        signal.die()
    }

    /// Runs the `EXIT` trap, which never runs twice.
    pub fn run_exit_trap(&mut self) {
        if self.traps.get(EXIT).is_none_or(|trap| trap.is_running) {
            return;
        }
        let status = self.status;
        if self.run_trap(EXIT) != Err(Unwind::Exit) {
            self.status = status;
        }
        self.traps.get_mut(EXIT).command = None;
    }

    fn wind_up(&mut self) {
        self.run_exit_trap();
        if !self.context.is_subshell {
            self.end_session();
        }
    }

    /// Ends the process with `$?`, after the `EXIT` trap.
    pub fn exit(&mut self) -> ! {
        self.wind_up();
        if let Some(signal) = self.traps.fatal_signal().filter(|&signal| signal != Signal::INT) {
            signal.die();
        }
        sys::process::exit(self.status)
    }

    fn awaits_exit(&self) -> bool {
        let is_trapped = self.traps.get(EXIT).is_some_and(|trap| trap.action().is_some() && !trap.is_running);
        is_trapped && !self.substitutions.is_capturing()
    }

    /// Ends the shell so that the `EXIT` trap sees the calls, local variables and redirections that are in force.
    pub fn exit_in_place(&mut self) -> Unwind {
        if !self.awaits_exit() {
            return Unwind::Exit;
        }
        self.context.builtin = "";
        self.exit()
    }

    /// Outside functions, bash undoes the redirections of a `-c` command before it ends.
    pub fn unwinds_before_exit(&self) -> bool {
        self.is(Opt::CommandString) && !self.context.is_subshell && self.frames.is_empty()
    }

    /// Ends the shell for `set -e`. The `EXIT` trap sees local variables only in a subshell. After a simple command, it
    /// runs outside the innermost call that has redirections.
    pub fn exit_on_failure(&mut self, is_simple: bool) -> Unwind {
        self.context.exits_outside_call = is_simple && self.context.is_in_redirected_call;
        if self.context.exits_outside_call || self.unwinds_before_exit() || !self.awaits_exit() {
            return Unwind::Exit;
        }
        while !self.context.is_subshell && self.vars.depth() > 0 {
            self.pop_scope();
        }
        self.exit_in_place()
    }

    /// Ends a subshell, however its command ended.
    pub fn exit_subshell(&mut self, result: Result) -> ! {
        if result == Err(Unwind::Failed) {
            self.status = 1;
        }
        if result.is_ok() {
            let _ = self.check_signals();
        }
        self.exit()
    }
}
