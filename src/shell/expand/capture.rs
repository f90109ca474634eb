//! Doing a subshell's work in the shell's own process, to save the fork.
//!
//! A capture may compute, print and assign. Its output is collected and its assignments are undone. Anything else is
//! stopped before it takes effect, so the work can simply start again in a process of its own.

use crate::builtins::{Args, Builtin};
use crate::prelude::*;
use sys::signal::Signal;

impl Shell {
    /// Fails if a capture is running. This comes before every effect that a capture could not undo.
    #[inline(always)]
    pub fn need_process(&self) -> Result {
        if self.substitutions.is_capturing() { Err(Unwind::NeedsProcess) } else { Ok(()) }
    }

    /// As [`Shell::need_process`], where there is no way to unwind. Returns whether a capture is running.
    pub fn spoil_capture(&mut self) -> bool {
        self.substitutions.is_spoiled |= self.substitutions.is_capturing();
        self.substitutions.is_capturing()
    }

    /// Whether nothing would notice that a subshell is missing.
    pub fn may_capture(&self) -> bool {
        !(self.context.always_forks
            || self.is(Opt::Xtrace)
            || self.is(Opt::Keyword)
            || self.traps.reach_subshells(&self.options)
            || self.traps.is_trapped(Signal::CHLD))
    }

    /// Fails unless the running capture can go on with this builtin.
    pub fn check_capturable(&self, builtin: &Builtin, args: Args) -> Result {
        // Outside the functions that it has called, the locals and the arguments are the shell's own.
        let is_in_function = || self.vars.function_scope() >= self.vars.floor;
        let is_harmless = match builtin.name() {
            "echo" | "printf" | "test" | "[" | "true" | "false" | ":" | "pwd" | "break" | "continue" | "eval"
            | "let" => true,
            "local" | "return" | "shift" => is_in_function(),
            "set" => matches!(args, [b"--", ..]) && is_in_function(),
            _ => false,
        };
        if is_harmless && !self.substitutions.is_spoiled { Ok(()) } else { Err(Unwind::NeedsProcess) }
    }

    /// Does `work`, with `out` as the builtins' output. Returns its status, or `None` if it needs a process.
    pub fn capture(&mut self, out: &mut Vec<u8>, work: &mut dyn FnMut(&mut Shell) -> Result) -> Option<Status> {
        let mut pipe_status = self.scratch.buffer();
        pipe_status.extend_from_slice(&self.pipe_status);
        let saved = (self.context, self.status, self.line, self.last_argument.clone());
        let specials = (self.specials.subshell_depth, self.specials.random);
        let (start, errexit, loans) = (out.len(), self.is(Opt::Errexit), self.vars.begin_loans());
        self.substitutions.capturing += 1;
        std::mem::swap(&mut self.out, out);
        let result = work(self);
        std::mem::swap(&mut self.out, out);
        self.substitutions.capturing -= 1;
        let status = if result == Err(Unwind::Abandon) { 1 } else { self.status };
        self.vars.end_loans(loans);
        (self.context, self.status, self.line, self.last_argument) = saved;
        (self.specials.subshell_depth, self.specials.random) = specials;
        self.options.put(Opt::Errexit, errexit);
        self.scratch.recycle(std::mem::replace(&mut self.pipe_status, pipe_status));
        if !self.substitutions.is_spoiled && !matches!(result, Err(Unwind::NeedsProcess | Unwind::Interrupt)) {
            return Some(status);
        }
        out.truncate(start);
        self.substitutions.is_spoiled &= self.substitutions.is_capturing();
        None
    }
}
