//! Running traps: for signals between commands, and for `DEBUG`, `ERR` and `RETURN` around them.

use crate::exec::Position;
use crate::input::{Input, Source};
use crate::prelude::*;
use state::traps::Event;
use syntax::tree::{Arithmetic, Command, Kind};
use sys::signal::{self, Signal};

impl Shell {
    /// `None` restores the default.
    pub fn set_trap(&mut self, event: Event, command: Option<&[u8]>) {
        self.traps.set(event, command);
        if event == Event::DEBUG || command.is_some_and(|command| command.len() > 1) {
            self.context.track_commands();
        }
    }

    /// Runs a trap, and returns its status. `$?` and the like are left as they were, unless it unwinds.
    pub fn run_trap(&mut self, event: Event) -> Result<Status> {
        let Some(command) = self.traps.due(event).cloned() else { return Ok(0) };
        let (origin, line) = match event {
            Event::EXIT => ("exit trap", 0),
            Event::DEBUG => ("debug trap", self.line),
            Event::ERR => ("error trap", self.line),
            Event::RETURN => ("return trap", self.line),
            _ => ("trap", 0),
        };
        let saved = self.save_status();
        let outer_trap = self.traps.begin(event, self.status.last());
        let outer = self.context.enter_trap(event);

        let result =
            self.run_input(&mut Input::new(Source::Text(&command), origin), line.saturating_sub(1), Position::Inner);

        self.context.leave(outer);
        self.traps.end(event, outer_trap);
        if !matches!(result, Ok(()) | Err(Unwind::Misused)) {
            return result.map(|()| 0);
        }
        let status = self.status_after(result);
        self.restore_status(saved);
        Ok(status)
    }

    #[inline(always)]
    pub fn check_signals(&mut self) -> Result {
        if signal::any_pending() { self.handle_signals() } else { Ok(()) }
    }

    #[cold]
    fn handle_signals(&mut self) -> Result {
        // A capture is short, and the signal might as well have come just after it.
        if self.captures.is_running() {
            return Ok(());
        }
        signal::acknowledge();
        if Signal::CHLD.take() {
            self.reap();
        }
        match self.traps.fatal_signal() {
            Some(Signal::INT) if self.is(Opt::Interactive) => {
                Signal::INT.take();
                self.write_error(b"\n");
                return Err(Unwind::Interrupt(130));
            }
            Some(signal) => self.die(signal),
            None => {}
        }
        while let Some(signal) = self.traps.trapped_signal() {
            signal.take();
            // If the trap unwinds, other signals still have to be looked at.
            self.run_trap(signal.into()).inspect_err(|_| Signal::CHLD.mark_pending())?;
        }
        // Children that are reaped during the trap wait for it to end.
        while !self.traps.is_running(Signal::CHLD.into()) && self.jobs.take_due_trap() {
            self.run_trap(Signal::CHLD.into())?;
        }
        Ok(())
    }

    /// A function or a sourced file has ended with `status`. The trap sees `$?` from before any `return`.
    pub fn run_return_trap(&mut self, mut status: Status) -> Result {
        if !self.captures.is_running() && !self.traps.is_running(Event::DEBUG) {
            match self.run_trap(Event::RETURN) {
                Ok(_) => {}
                Err(Unwind::Return(chosen)) => status = chosen,
                Err(unwind) => return Err(unwind),
            }
        }
        self.status.set(status);
        Ok(())
    }

    /// Returns false if the trap wants the next command skipped.
    pub fn run_debug_trap(&mut self) -> Result<bool> {
        if !self.traps.has_hooks() || self.captures.is_running() {
            return Ok(true);
        }
        match self.run_trap(Event::DEBUG)? {
            2 if self.is(Opt::Extdebug) && self.can_return() => {
                self.status.set(2);
                Err(Unwind::Return(2))
            }
            status => Ok(status == 0 || !self.is(Opt::Extdebug)),
        }
    }

    /// Records the command that is about to run, and runs the `DEBUG` trap.
    #[inline(never)]
    pub fn debug_command(&mut self, tree: &Code, id: Id<Command>, expression: Option<Id<Arithmetic>>) -> Result<bool> {
        self.note_command(tree, id, expression);
        self.run_debug_trap()
    }

    pub fn note_command(&mut self, tree: &Code, id: Id<Command>, expression: Option<Id<Arithmetic>>) {
        self.traps.set_current_command(Some((tree.clone(), id, expression)));
    }

    /// `BASH_COMMAND`
    pub fn current_command(&self) -> Vec<u8> {
        let Some((tree, id, expression)) = self.traps.current_command() else { return Vec::new() };
        match (&tree[*id].kind, expression) {
            (_, Some(expression)) if tree[*expression].parts.is_empty() => b"((1))".to_vec(),
            (_, Some(expression)) => text!("(({}))", syntax::print::source(tree, tree[*expression].source)),
            (Kind::Simple(_), _) => syntax::print::command(tree, *id),
            (kind, _) => syntax::print::header(tree, kind),
        }
    }
}
