//! What follows when a command fails: the `ERR` trap, `set -e`, and POSIX mode's rule for special builtins.

use crate::prelude::*;
use state::traps::Event;

impl Shell {
    /// A command has failed, and nothing is testing its status.
    #[cold]
    pub(super) fn handle_failure(&mut self, is_simple: bool) -> Result {
        if self.traps.has_hooks() && !self.captures.is_running() {
            self.run_trap(Event::ERR)?;
        }
        if self.exits_on_error() { Err(self.exit_on_failure(self.status.last(), is_simple)) } else { Ok(()) }
    }

    /// Ends the shell for `set -e`. The `EXIT` trap sees local variables only in a subshell. After a simple command, it
    /// runs outside the innermost call that has redirections.
    pub(super) fn exit_on_failure(&mut self, status: Status, is_simple: bool) -> Unwind {
        self.context.exits_outside_call = is_simple && self.context.is_in_redirected_call;
        if self.context.exits_outside_call || self.unwinds_before_exit() || !self.awaits_exit() {
            return Unwind::Exit(status);
        }
        while !self.context.is_subshell && self.vars.depth() > 0 {
            self.pop_scope();
        }
        self.exit_in_place(status)
    }

    /// In POSIX mode, the error of a special builtin ends a script.
    pub fn fail_as_special(&self, status: Status) -> Result<Status> {
        let is_fatal = self.is(Opt::Posix) && !self.is(Opt::Interactive) && !self.context.is_commanded;
        if is_fatal { Err(Unwind::Exit(status)) } else { Ok(status) }
    }
}
