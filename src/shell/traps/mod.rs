//! Traps, and what the shell does about signals. A handler only notes its signal; the shell acts between commands.

mod exit;
mod forward;
mod run;

use crate::options::Options;
use crate::prelude::*;
use syntax::tree::{Arithmetic, Command};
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
    running: Option<Running>,
    /// The command for `BASH_COMMAND`.
    pub current: Option<Current>,
    /// An interactive shell may trap a signal that came ignored.
    pub overrides_ignored: bool,
    /// As PID 1, the shell passes a fatal signal on, and waits for its children before it dies.
    pub forwards: bool,
    forwarded: Option<Signal>,
    /// PID 1 is running its last command, whose answer to a signal decides the status.
    pub is_at_last_command: bool,
}

/// The innermost trap that is running.
#[derive(Clone, Copy)]
struct Running {
    event: Event,
    /// `$?` when it started.
    status: Status,
}

/// A command, with the expression if it is an arithmetic `for`.
type Current = (Code, Id<Command>, Option<Id<Arithmetic>>);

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
        self.running.filter(|_| self.get(EXIT).is_some_and(|trap| trap.is_running)).map(|running| running.status)
    }

    /// Within a trap, `return` keeps the status from before the trap, even in a function that the trap calls.
    pub fn status_for_return(&self) -> Option<Status> {
        self.running.filter(|running| running.event != DEBUG).map(|running| running.status)
    }

    /// `BASH_TRAPSIG`
    pub fn running_event(&self) -> Option<Event> {
        self.running.map(|running| running.event)
    }

    /// A subshell for a compound command is no longer within its parent's trap. One for a substitution is.
    pub fn leave_running_trap(&mut self) {
        self.running = None;
    }

    /// Whether a subshell would inherit a trap.
    pub fn reach_subshells(&self, options: &Options) -> bool {
        self.has_hooks && (options.has(Opt::Errtrace) || options.has(Opt::Functrace))
    }

    /// The command as `trap` lists it.
    pub fn listed(&mut self, event: Event) -> Option<Rc<[u8]>> {
        if self.stays_ignored(event) { Some(Rc::default()) } else { self.get(event)?.command.clone() }
    }

    fn was_ignored(&mut self, event: Event) -> bool {
        let is_signal = (1..=signal::LAST).contains(&event);
        is_signal && *self.get_mut(event).was_ignored.get_or_insert_with(|| Signal(event).is_ignored())
    }

    /// Whether the signal came ignored, and no trap can change that.
    fn stays_ignored(&mut self, event: Event) -> bool {
        let is_overridden =
            self.overrides_ignored && ![Signal::INT, Signal::QUIT, Signal::TERM].contains(&Signal(event));
        !is_overridden && self.was_ignored(event)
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
        self.forwarded.or_else(|| TERMINATING.into_iter().find(|&signal| signal.is_pending() && self.is_fatal(signal)))
    }

    fn is_fatal(&self, signal: Signal) -> bool {
        self.get(signal.0).is_some_and(|trap| trap.action().is_none() && trap.fallback == Some(Action::Catch))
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
        (self.forwarded, self.is_at_last_command) = (None, false);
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
        if traps.stays_ignored(event) {
            return;
        }
        for trap in traps.traps.iter_mut().filter(|trap| trap.is_inherited) {
            (trap.command, trap.is_inherited) = (None, false);
        }
        let trap = traps.get_mut(event);
        (trap.command, trap.was_ignored) = (command.map(Rc::from), Some(false));
        // This ends a background job's immunity.
        trap.fallback.take_if(|action| event == Signal::INT.0 && *action == Action::CatchQuietly);
        traps.has_hooks |= event >= DEBUG;
        traps.has_signal_traps |= (1..DEBUG).contains(&event);
        traps.install(event);
        if event == EXIT && command.is_some() {
            TERMINATING.into_iter().for_each(|signal| traps.guard(signal));
        }
        self.context.is_observed |= event == DEBUG || command.is_some_and(|command| command.len() > 1);
    }
}
