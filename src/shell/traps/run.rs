//! Running traps: for signals between commands, and for `DEBUG`, `ERR` and `RETURN` around them.

use super::{DEBUG, ERR, EXIT, Event, RETURN, Running, Trap};
use crate::exec::Position;
use crate::input::{Input, Source};
use crate::prelude::*;
use syntax::tree::{Arithmetic, Command, Kind};
use sys::signal::{self, Signal};

impl Shell {
    /// Runs a trap, and returns its status. `$?` and the like are left as they were, unless it unwinds.
    pub(super) fn run_trap(&mut self, event: Event) -> Result<Status> {
        let Some(command) = self.traps.get(event).filter(|trap| !trap.is_running).and_then(Trap::action).cloned()
        else {
            return Ok(0);
        };
        let saved = (self.status, self.pipe_status.clone(), self.substitutions.status);
        let (context, outer) = (self.context, self.traps.running.replace(Running { event, status: self.status }));
        self.traps.get_mut(event).is_running = true;
        self.context.ignores_errors = false;
        self.context.trace_depth += u32::from(event != EXIT);
        let (origin, after) = match event {
            EXIT => ("exit trap", 0),
            DEBUG => ("debug trap", self.line),
            ERR => ("error trap", self.line),
            RETURN => ("return trap", self.line),
            _ => ("trap", 0),
        };
        let result =
            self.run_input(&mut Input::new(Source::Text(&command), origin), after.saturating_sub(1), Position::Inner);
        self.traps.get_mut(event).is_running = false;
        self.traps.running = outer;
        (self.context.ignores_errors, self.context.trace_depth) = (context.ignores_errors, context.trace_depth);
        if !matches!(result, Ok(()) | Err(Unwind::Misused)) {
            return result.map(|()| 0);
        }
        let status = self.status;
        (self.status, self.pipe_status, self.substitutions.status) = saved;
        Ok(status)
    }

    #[inline(always)]
    pub fn check_signals(&mut self) -> Result {
        if signal::any_pending() { self.handle_signals() } else { Ok(()) }
    }

    #[cold]
    fn handle_signals(&mut self) -> Result {
        if self.substitutions.is_capturing() {
            let is_urgent = self.traps.fatal_signal().or(self.traps.trapped_signal()).is_some();
            return if is_urgent { Err(Unwind::NeedsProcess) } else { Ok(()) };
        }
        signal::acknowledge();
        if Signal::CHLD.take() {
            self.reap();
        }
        match self.traps.fatal_signal() {
            Some(Signal::INT) if self.is(Opt::Interactive) => {
                Signal::INT.take();
                self.write_error(b"\n");
                self.status = 130;
                return Err(Unwind::Interrupt);
            }
            Some(signal) => self.die(signal),
            None => {}
        }
        while let Some(signal) = self.traps.trapped_signal() {
            signal.take();
            // If the trap unwinds, other signals still have to be looked at.
            self.run_trap(signal.0).inspect_err(|_| Signal::CHLD.mark_pending())?;
        }
        // Children that are reaped during the trap wait for it to end.
        while self.jobs.newly_reaped > 0 && self.traps.get(Signal::CHLD.0).is_none_or(|trap| !trap.is_running) {
            self.jobs.newly_reaped -= 1;
            self.run_trap(Signal::CHLD.0)?;
        }
        Ok(())
    }

    /// A command has failed, and nothing is testing its status.
    #[cold]
    pub fn heed_failure(&mut self, is_simple: bool) -> Result {
        if self.traps.has_hooks && !self.substitutions.is_capturing() {
            self.run_trap(ERR)?;
        }
        if self.exits_on_error() { Err(self.exit_on_failure(is_simple)) } else { Ok(()) }
    }

    /// A function or a sourced file has ended. If that was `by_return`, the trap sees the status from before that.
    pub fn run_return_trap(&mut self, by_return: bool) -> Result {
        if self.substitutions.is_capturing() || self.traps.is_debugging() {
            return Ok(());
        }
        let status = self.status;
        if by_return {
            self.status = self.context.status_before_return;
        }
        match self.run_trap(RETURN) {
            Ok(_) => self.status = status,
            Err(Unwind::Return) => {}
            Err(unwind) => return Err(unwind),
        }
        Ok(())
    }

    /// Returns false if the trap wants the next command skipped.
    pub fn run_debug_trap(&mut self) -> Result<bool> {
        if !self.traps.has_hooks || self.substitutions.is_capturing() {
            return Ok(true);
        }
        match self.run_trap(DEBUG)? {
            2 if self.is(Opt::Extdebug) && self.can_return() => {
                (self.status, self.context.status_before_return) = (2, 2);
                Err(Unwind::Return)
            }
            status => Ok(status == 0 || !self.is(Opt::Extdebug)),
        }
    }

    /// Records the command that is about to run, and runs the `DEBUG` trap.
    #[inline(never)]
    pub fn observe(&mut self, tree: &Code, id: Id<Command>, expression: Option<Id<Arithmetic>>) -> Result<bool> {
        self.note_command(tree, id, expression);
        self.run_debug_trap()
    }

    pub fn note_command(&mut self, tree: &Code, id: Id<Command>, expression: Option<Id<Arithmetic>>) {
        if self.traps.running.is_none() && !self.substitutions.is_capturing() {
            self.traps.current = Some((tree.clone(), id, expression));
        }
    }

    /// `BASH_COMMAND`
    pub fn current_command(&mut self) -> Vec<u8> {
        self.spoil_capture();
        let Some((tree, id, expression)) = &self.traps.current else { return Vec::new() };
        match (&tree[*id].kind, expression) {
            (_, Some(expression)) if tree[*expression].parts.is_empty() => b"((1))".to_vec(),
            (_, Some(expression)) => text!("(({}))", syntax::print::source(tree, tree[*expression].source)),
            (Kind::Simple(_), _) => syntax::print::command(tree, *id),
            (kind, _) => syntax::print::header(tree, kind),
        }
    }
}
