//! Traps, and what the shell does about signals. A handler only notes its signal; the shell acts between commands.

use crate::exec::Position;
use crate::input::{Input, Source};
use crate::options::Options;
use crate::prelude::*;
use syntax::tree::{Arithmetic, Command, Kind};
use sys::signal::{self, Action, Signal};

/// What can have a trap: a signal's number, or one of these.
pub type Event = u8;
pub const EXIT: Event = 0;
pub const DEBUG: Event = signal::LAST + 1;
pub const ERR: Event = signal::LAST + 2;
pub const RETURN: Event = signal::LAST + 3;

/// The signals that are caught so that the `EXIT` trap runs before they end the shell.
const TERMINATING: [Signal; 11] = {
    use Signal as S;
    [S::HUP, S::INT, S::TERM, S::PIPE, S::ALRM, S::USR1, S::USR2, S::ABRT, S::XCPU, S::XFSZ, S::VTALRM]
};

#[derive(Clone, Default)]
struct Trap {
    /// Empty to ignore the signal.
    command: Option<Rc<[u8]>>,
    /// The command is the parent shell's. It is only listed.
    is_inherited: bool,
    is_running: bool,
    /// What the shell wants for itself while there is no command.
    fallback: Option<Action>,
    /// Whether the signal was ignored when the shell started, once that has been asked.
    was_ignored: Option<bool>,
}

impl Trap {
    fn action(&self) -> Option<&Rc<[u8]>> {
        self.command.as_ref().filter(|command| !self.is_inherited && !command.is_empty())
    }
}

#[derive(Default)]
pub struct Traps {
    /// By event. Empty until one is needed.
    traps: Vec<Trap>,
    /// Whether `DEBUG`, `ERR` or `RETURN` has ever been set.
    has_hooks: bool,
    /// Whether a signal has ever had a trap.
    pub has_signal_traps: bool,
    /// `$?` and the depth of calls when the running trap started.
    interrupted: Option<(Status, usize)>,
    /// The command for `BASH_COMMAND`, with the expression if it is an arithmetic `for`.
    current: Option<(Code, Id<Command>, Option<Id<Arithmetic>>)>,
    /// As PID 1, the shell passes a fatal signal on, and waits for its children before it dies.
    pub forwards: bool,
    forwarded: Option<Signal>,
}

pub struct Suspended([Option<Rc<[u8]>>; 3]);

impl Traps {
    fn get(&self, event: Event) -> Option<&Trap> {
        self.traps.get(usize::from(event))
    }

    fn get_mut(&mut self, event: Event) -> &mut Trap {
        self.traps.resize(usize::from(RETURN) + 1, Trap::default());
        &mut self.traps[usize::from(event)]
    }

    fn action(&self, event: Event) -> Option<&Rc<[u8]>> {
        self.get(event)?.action()
    }

    pub fn is_trapped(&self, signal: Signal) -> bool {
        self.action(signal.0).is_some()
    }

    /// Whether anything would be lost if a program replaced the shell.
    pub fn has_actions(&self) -> bool {
        self.traps.iter().any(|trap| trap.action().is_some())
    }

    #[inline]
    pub fn has_hooks(&self) -> bool {
        self.has_hooks
    }

    pub fn is_debugging(&self) -> bool {
        self.get(DEBUG).is_some_and(|trap| trap.is_running)
    }

    /// Within the `EXIT` trap, `exit` keeps the status that the shell was leaving with.
    pub fn status_for_exit(&self) -> Option<Status> {
        self.interrupted.filter(|_| self.get(EXIT).is_some_and(|trap| trap.is_running)).map(|(status, _)| status)
    }

    /// A `return` out of a trap keeps the status from before the trap. `depth` is that of the calls.
    pub fn status_for_return(&self, depth: usize) -> Option<Status> {
        self.interrupted.filter(|&(_, each)| each == depth && !self.is_debugging()).map(|(status, _)| status)
    }

    /// Whether a subshell would inherit a trap.
    pub fn reach_subshells(&self, options: &Options) -> bool {
        self.has_hooks && (options.has(Opt::Errtrace) || options.has(Opt::Functrace))
    }

    /// The command as `trap` lists it.
    pub fn listed(&mut self, event: Event) -> Option<Rc<[u8]>> {
        if self.was_ignored(event) { Some(Rc::default()) } else { self.get(event)?.command.clone() }
    }

    fn was_ignored(&mut self, event: Event) -> bool {
        let is_signal = (1..=signal::LAST).contains(&event);
        is_signal && *self.get_mut(event).was_ignored.get_or_insert_with(|| Signal(event).is_ignored())
    }

    fn install(&mut self, event: Event) {
        if !(1..=signal::LAST).contains(&event) || self.was_ignored(event) && event != Signal::CHLD.0 {
            return;
        }
        let trap = self.get_mut(event);
        let _ = Signal(event).set_action(match trap.command.as_deref().filter(|_| !trap.is_inherited) {
            // Ignoring CHLD would make the kernel discard the children's statuses.
            _ if event == Signal::CHLD.0 => Action::CatchQuietly,
            Some([]) => Action::Ignore,
            Some(_) => Action::Catch,
            None if event == Signal::QUIT.0 => trap.fallback.unwrap_or(Action::CatchQuietly),
            None => trap.fallback.unwrap_or(Action::Default),
        });
    }

    /// Sets what happens to a signal while it has no trap.
    pub fn set_fallback(&mut self, signal: Signal, action: Action) {
        if self.get(signal.0).and_then(|trap| trap.fallback) != Some(action) {
            self.get_mut(signal.0).fallback = Some(action);
            self.install(signal.0);
        }
    }

    /// Ignores a signal in this process alone. It is one system call, and needs no table, as befits start-up.
    pub fn survive(signal: Signal) {
        let was_ignored = signal.set_action(Action::CatchQuietly) == Ok(true);
        if was_ignored {
            let _ = signal.set_action(Action::Ignore);
        }
    }

    /// Catches a signal that would otherwise end the shell on the spot.
    pub fn guard(&mut self, signal: Signal) {
        if self.get(signal.0).is_none_or(|trap| trap.fallback.is_none()) {
            self.set_fallback(signal, Action::Catch);
        }
    }

    /// A signal that has come, has no trap, and so is going to end the shell or, if it is interactive, the command.
    pub fn fatal_signal(&self) -> Option<Signal> {
        let is_fatal = |signal: &Signal| {
            signal.is_pending()
                && self
                    .get(signal.0)
                    .is_some_and(|trap| trap.action().is_none() && trap.fallback == Some(Action::Catch))
        };
        self.forwarded.or_else(|| TERMINATING.into_iter().find(is_fatal))
    }

    /// A signal that has come and whose trap can run.
    pub fn trapped_signal(&self) -> Option<Signal> {
        let is_due = |trap: &Trap| trap.action().is_some() && !trap.is_running;
        Signal::all()
            .find(|signal| signal.is_pending() && *signal != Signal::CHLD && self.get(signal.0).is_some_and(is_due))
    }

    /// Sets aside the `ERR`, `DEBUG` and `RETURN` traps for which the flags are set.
    pub fn suspend_hooks(&mut self, error: bool, debug: bool, on_return: bool) -> Suspended {
        let mut take = |(event, suspends): (Event, bool)| {
            (suspends && self.action(event).is_some()).then(|| self.get_mut(event).command.take()).flatten()
        };
        Suspended([take((ERR, error)), take((DEBUG, debug)), take((RETURN, on_return))])
    }

    /// Brings them back, unless others have been set meanwhile.
    pub fn resume_hooks(&mut self, suspended: Suspended) {
        for (event, command) in [ERR, DEBUG, RETURN].into_iter().zip(suspended.0) {
            if command.is_some() && self.action(event).is_none() {
                self.get_mut(event).command = command;
            }
        }
    }

    /// A subshell keeps only the ignored signals, and the hooks that the options pass on.
    pub fn enter_subshell(&mut self, options: &Options) {
        signal::reset_caught();
        for (event, trap) in (0..).zip(&mut self.traps) {
            let is_passed_on = match event {
                ERR => options.has(Opt::Errtrace),
                DEBUG | RETURN => options.has(Opt::Functrace),
                _ => false,
            };
            trap.is_inherited |= trap.action().is_some() && !is_passed_on;
            trap.is_running &= is_passed_on;
            trap.fallback.take_if(|action| *action != Action::Ignore);
        }
        (self.interrupted, self.forwarded) = (None, None);
        self.guard_if_forwarding();
    }

    pub fn guard_if_forwarding(&mut self) {
        if self.forwards {
            [Signal::TERM, Signal::INT].into_iter().for_each(|signal| self.guard(signal));
        }
    }
}

impl Shell {
    /// `None` restores the default.
    pub fn set_trap(&mut self, event: Event, command: Option<&[u8]>) {
        let traps = &mut self.traps;
        if traps.was_ignored(event) {
            return;
        }
        for trap in traps.traps.iter_mut().filter(|trap| trap.is_inherited) {
            (trap.command, trap.is_inherited) = (None, false);
        }
        traps.get_mut(event).command = command.map(Rc::from);
        traps.has_hooks |= event >= DEBUG;
        traps.has_signal_traps |= (1..DEBUG).contains(&event);
        traps.install(event);
        if event == EXIT && command.is_some() {
            TERMINATING.into_iter().for_each(|signal| traps.guard(signal));
        }
        self.context.is_observed |= event == DEBUG || command.is_some_and(|command| command.len() > 1);
    }

    /// Runs a trap, and returns its status. `$?` and the like are left as they were, unless it unwinds.
    fn run_trap(&mut self, event: Event) -> Result<Status> {
        let Some(command) = self.traps.get(event).filter(|trap| !trap.is_running).and_then(Trap::action).cloned()
        else {
            return Ok(0);
        };
        let saved = (self.status, self.pipe_status.clone(), self.last_argument.clone(), self.substitutions.status);
        let (context, interrupted) = (self.context, self.traps.interrupted.replace((self.status, self.frames.len())));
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
        self.traps.interrupted = interrupted;
        (self.context.ignores_errors, self.context.trace_depth) = (context.ignores_errors, context.trace_depth);
        if !matches!(result, Ok(()) | Err(Unwind::Misused)) {
            return result.map(|()| 0);
        }
        let status = self.status;
        (self.status, self.pipe_status, self.last_argument, self.substitutions.status) = saved;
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

    /// Acts on a fatal signal that came while waiting for `job`. An INT is left for later, because it only
    /// counts if the job dies of it too.
    pub fn heed_fatal_signal(&mut self, job: &crate::jobs::Job) {
        match self.traps.fatal_signal() {
            Some(signal @ (Signal::TERM | Signal::INT)) if self.traps.forwards => {
                if signal.take() {
                    let _ = job.signal(signal);
                }
                self.traps.forwarded = Some(signal);
                Signal::CHLD.mark_pending();
            }
            Some(Signal::INT) | None => {}
            Some(signal) => self.die(signal),
        }
    }

    /// Runs the `EXIT` trap, and lets the signal end the shell.
    fn die(&mut self, signal: Signal) -> ! {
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

    /// For `errexit`: the `EXIT` trap sees the calls and redirections in force, but locals only in a subshell.
    fn exit_in_place(&mut self) -> Unwind {
        let is_trapped = self.traps.get(EXIT).is_some_and(|trap| trap.action().is_some() && !trap.is_running);
        if !is_trapped || self.substitutions.is_capturing() {
            return Unwind::Exit;
        }
        while !self.context.is_subshell && self.vars.depth() > 0 {
            self.pop_scope();
        }
        self.context.builtin = Default::default();
        self.exit()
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

    /// A command has failed, and nothing is testing its status.
    #[cold]
    pub fn heed_failure(&mut self) -> Result {
        if self.traps.has_hooks && !self.substitutions.is_capturing() {
            self.run_trap(ERR)?;
        }
        if self.is(Opt::Errexit) { Err(self.exit_in_place()) } else { Ok(()) }
    }

    pub fn run_return_trap(&mut self) -> Result {
        if self.substitutions.is_capturing() || self.traps.is_debugging() {
            return Ok(());
        }
        self.run_trap(RETURN).map(drop).or_else(|unwind| if unwind == Unwind::Return { Ok(()) } else { Err(unwind) })
    }

    /// Returns false if the trap wants the next command skipped.
    pub fn run_debug_trap(&mut self) -> Result<bool> {
        if !self.traps.has_hooks || self.substitutions.is_capturing() {
            return Ok(true);
        }
        match self.run_trap(DEBUG)? {
            2 if self.is(Opt::Extdebug) && self.can_return() => {
                self.status = 2;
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
        if self.traps.interrupted.is_none() && !self.substitutions.is_capturing() {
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
