//! Doing a subshell's work in the shell's own process, to save the fork.
//!
//! A capture may compute, print and assign. Its output is collected and its assignments are undone. Anything else is
//! stopped before it takes effect, so the work can simply start again in a process of its own.

use crate::builtins::{Builtin, Trait};
use crate::prelude::*;
use sys::signal::Signal;

impl Shell {
    /// Fails if a capture is running. This comes before every effect that a capture could not undo.
    #[inline(always)]
    pub fn need_process(&self) -> Result {
        if self.substitutions.is_capturing() { Err(Unwind::NeedsProcess) } else { Ok(()) }
    }

    /// As [`Shell::need_process`], where there is no way to unwind. Returns whether a capture is running.
    pub fn abort_capture(&mut self) -> bool {
        self.substitutions.is_aborted |= self.substitutions.is_capturing();
        self.substitutions.is_capturing()
    }

    /// Whether nothing would notice that a subshell is missing.
    pub fn may_capture(&self) -> bool {
        !(self.context.always_forks()
            || self.is(Opt::Xtrace)
            || self.is(Opt::Keyword)
            || self.traps.reach_subshells(&self.options)
            || self.traps.is_trapped(Signal::CHLD))
    }

    /// Fails unless the running capture can go on with this builtin.
    pub fn check_capturable(&self, builtin: &Builtin) -> Result {
        let is_harmless = builtin.is(Trait::Capturable)
            || builtin.is(Trait::CapturableInFunction) && !self.vars.is_outside_capture(self.vars.function_scope());
        if is_harmless && !self.substitutions.is_aborted { Ok(()) } else { Err(Unwind::NeedsProcess) }
    }

    /// Does `work`, with `out` as the builtins' output. Returns its status, or `None` if it needs a process.
    pub fn capture(&mut self, out: &mut Vec<u8>, work: &mut dyn FnMut(&mut Shell) -> Result) -> Option<Status> {
        let (context, line, errexit) = (self.context, self.line, self.is(Opt::Errexit));
        let statuses = self.save_status();
        let last_argument = self.parameters.last_argument().clone();
        let variables = self.vars.begin_capture();
        let start = out.len();

        self.substitutions.capturing += 1;
        std::mem::swap(&mut self.out, out);
        let result = work(self);
        std::mem::swap(&mut self.out, out);
        self.substitutions.capturing -= 1;
        let status = if let Err(Unwind::Abandon(_)) = result { 1 } else { self.status_after(result) };

        self.vars.end_capture(variables);
        self.parameters.set_last_argument(&last_argument);
        self.restore_status(statuses);
        self.context = context;
        self.line = line;
        self.options.put(Opt::Errexit, errexit);
        if !self.substitutions.is_aborted && !matches!(result, Err(Unwind::NeedsProcess | Unwind::Interrupt(_))) {
            return Some(status);
        }
        out.truncate(start);
        self.substitutions.is_aborted &= self.substitutions.is_capturing();
        None
    }
}
