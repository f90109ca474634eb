//! Traps, and what the shell does about signals. A handler only notes its signal; the shell acts between commands.
//!
//! - The kernel's action for a signal follows from its trap, or else from its fallback, and changes with them.
//! - A trap that is running does not start again.

use crate::options::{Opt, Options};
use crate::prelude::*;
use syntax::tree::{Arithmetic, Command};
use sys::signal::{self, Action, Signal};

/// What can have a trap: a signal, or one of the constants.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Event(u8);

impl Event {
    pub const EXIT: Event = Event(0);
    pub const DEBUG: Event = Event(signal::LAST + 1);
    pub const ERR: Event = Event(signal::LAST + 2);
    pub const RETURN: Event = Event(signal::LAST + 3);

    const COUNT: u8 = signal::LAST + 4;
    /// Those that come before or after commands.
    const HOOKS: [Event; 3] = [Event::DEBUG, Event::ERR, Event::RETURN];

    /// In the order in which `trap` lists them.
    pub fn all() -> impl Iterator<Item = Event> {
        (0..Event::COUNT).map(Event)
    }

    pub fn number(self) -> u8 {
        self.0
    }

    pub fn signal(self) -> Option<Signal> {
        (1..=signal::LAST).contains(&self.0).then_some(Signal(self.0))
    }
}

impl From<Signal> for Event {
    fn from(signal: Signal) -> Event {
        Event(signal.0)
    }
}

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
    has_signal_traps: bool,
    running: Option<Running>,
    /// The command for `BASH_COMMAND`.
    current: Option<Current>,
    overrides_ignored: bool,
    forwards: bool,
    forwarded: Option<Signal>,
    is_at_last_command: bool,
}

/// The innermost trap that is running.
#[derive(Clone, Copy)]
pub struct Running {
    event: Event,
    /// `$?` when it started.
    status: Status,
}

/// A command, with the expression if it is an arithmetic `for`.
pub type Current = (Code, Id<Command>, Option<Id<Arithmetic>>);

pub struct Suspended([Option<Rc<[u8]>>; 3]);

impl Traps {
    fn get(&self, event: Event) -> Option<&Trap> {
        self.traps.get(usize::from(event.0))
    }

    fn get_mut(&mut self, event: Event) -> &mut Trap {
        self.traps.resize(Event::COUNT.into(), Trap::default());
        &mut self.traps[usize::from(event.0)]
    }

    fn action(&self, event: Event) -> Option<&Rc<[u8]>> {
        self.get(event)?.action()
    }

    /// `None` restores the default.
    pub fn set(&mut self, event: Event, command: Option<&[u8]>) {
        if self.stays_ignored(event) {
            return;
        }
        for trap in self.traps.iter_mut().filter(|trap| trap.is_inherited) {
            trap.command = None;
            trap.is_inherited = false;
        }

        let trap = self.get_mut(event);
        trap.command = command.map(Rc::from);
        trap.was_ignored = Some(false);
        // This ends a background job's immunity.
        trap.fallback.take_if(|action| event == Signal::INT.into() && *action == Action::CatchQuietly);

        match event.signal() {
            Some(signal) => {
                self.has_signal_traps = true;
                self.install(signal);
            }
            None if event != Event::EXIT => self.has_hooks = true,
            None if command.is_some() => TERMINATING.into_iter().for_each(|signal| self.guard(signal)),
            None => {}
        }
    }

    /// The command that the event would run now.
    pub fn due(&self, event: Event) -> Option<&Rc<[u8]>> {
        self.get(event).filter(|trap| !trap.is_running)?.action()
    }

    pub fn is_running(&self, event: Event) -> bool {
        self.get(event).is_some_and(|trap| trap.is_running)
    }

    /// A trap starts, with `status` as `$?`. Returns what [`Traps::end`] needs.
    pub fn begin(&mut self, event: Event, status: Status) -> Option<Running> {
        self.get_mut(event).is_running = true;
        self.running.replace(Running { event, status })
    }

    pub fn end(&mut self, event: Event, outer: Option<Running>) {
        let trap = self.get_mut(event);
        trap.is_running = false;
        if event == Event::EXIT {
            trap.command = None;
        }
        self.running = outer;
    }

    pub fn current_command(&self) -> Option<&Current> {
        self.current.as_ref()
    }

    /// Within a trap, it stays the command that was interrupted.
    pub fn set_current_command(&mut self, command: Option<Current>) {
        if self.running.is_none() {
            self.current = command;
        }
    }

    pub fn is_trapped(&self, signal: Signal) -> bool {
        self.action(signal.into()).is_some()
    }

    /// Whether `trap` has had a say about the signal, if only to ignore it.
    pub fn has_command(&self, signal: Signal) -> bool {
        self.get(signal.into()).is_some_and(|trap| trap.command.is_some())
    }

    pub(crate) fn has_signal_traps(&self) -> bool {
        self.has_signal_traps
    }

    /// Whether anything would be lost if a program replaced the shell.
    pub fn has_actions(&self) -> bool {
        self.traps.iter().any(|trap| trap.action().is_some())
    }

    #[inline]
    pub fn has_hooks(&self) -> bool {
        self.has_hooks
    }

    /// Within the `EXIT` trap, `exit` keeps the status that the shell was leaving with.
    pub fn status_for_exit(&self) -> Option<Status> {
        self.running.filter(|_| self.is_running(Event::EXIT)).map(|running| running.status)
    }

    /// Within a trap, `return` keeps the status from before the trap, even in a function that the trap calls.
    pub fn status_for_return(&self) -> Option<Status> {
        self.running.filter(|running| running.event != Event::DEBUG).map(|running| running.status)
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

    /// Whether the signal was ignored when the shell started.
    pub fn was_ignored(&mut self, signal: Signal) -> bool {
        *self.get_mut(signal.into()).was_ignored.get_or_insert_with(|| signal.is_ignored())
    }

    /// An interactive shell may trap most signals that came ignored.
    pub fn override_ignored(&mut self) {
        self.overrides_ignored = true;
    }

    /// Whether it is a signal that came ignored, and no trap can change that.
    fn stays_ignored(&mut self, event: Event) -> bool {
        let Some(signal) = event.signal() else { return false };
        let is_overridden = self.overrides_ignored && !matches!(signal, Signal::INT | Signal::QUIT | Signal::TERM);
        !is_overridden && self.was_ignored(signal)
    }

    fn install(&mut self, signal: Signal) {
        if self.was_ignored(signal) && signal != Signal::CHLD {
            return;
        }
        let trap = self.get_mut(signal.into());
        let _ = signal.set_action(match trap.command.as_deref().filter(|_| !trap.is_inherited) {
            // Ignoring CHLD would make the kernel discard the children's statuses.
            _ if signal == Signal::CHLD => Action::CatchQuietly,
            Some([]) => Action::Ignore,
            Some(_) => Action::Catch,
            None if signal == Signal::QUIT => trap.fallback.unwrap_or(Action::CatchQuietly),
            None => trap.fallback.unwrap_or(Action::Default),
        });
    }

    /// Sets what happens to a signal while it has no trap.
    pub fn set_fallback(&mut self, signal: Signal, action: Action) {
        if self.get(signal.into()).and_then(|trap| trap.fallback) != Some(action) {
            self.get_mut(signal.into()).fallback = Some(action);
            self.install(signal);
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
        if self.get(signal.into()).is_none_or(|trap| trap.fallback.is_none()) {
            self.set_fallback(signal, Action::Catch);
        }
    }

    /// A signal that has come, has no trap, and so is going to end the shell or, if it is interactive, the command.
    pub fn fatal_signal(&self) -> Option<Signal> {
        self.forwarded.or_else(|| TERMINATING.into_iter().find(|&signal| signal.is_pending() && self.is_fatal(signal)))
    }

    pub fn is_fatal(&self, signal: Signal) -> bool {
        self.get(signal.into()).is_some_and(|trap| trap.action().is_none() && trap.fallback == Some(Action::Catch))
    }

    /// A signal that has come and whose trap can run.
    pub fn trapped_signal(&self) -> Option<Signal> {
        Signal::all().find(|&signal| signal.is_pending() && signal != Signal::CHLD && self.due(signal.into()).is_some())
    }

    /// Sets aside those of the `DEBUG`, `ERR` and `RETURN` traps that `suspends` picks.
    pub fn suspend_hooks(&mut self, suspends: &dyn Fn(Event) -> bool) -> Suspended {
        Suspended(Event::HOOKS.map(|event| {
            if suspends(event) && self.action(event).is_some() { self.get_mut(event).command.take() } else { None }
        }))
    }

    /// Brings them back, unless others have been set meanwhile.
    pub fn resume_hooks(&mut self, suspended: Suspended) {
        for (event, command) in Event::HOOKS.into_iter().zip(suspended.0) {
            if command.is_some() && self.action(event).is_none() {
                self.get_mut(event).command = command;
            }
        }
    }

    /// A subshell keeps only the ignored signals, and the hooks that the options pass on.
    pub fn enter_subshell(&mut self, options: &Options) {
        signal::reset_caught();
        for (event, trap) in Event::all().zip(&mut self.traps) {
            let is_passed_on = match event {
                Event::ERR => options.has(Opt::Errtrace),
                Event::DEBUG | Event::RETURN => options.has(Opt::Functrace),
                _ => false,
            };
            trap.is_inherited |= trap.action().is_some() && !is_passed_on;
            trap.is_running &= is_passed_on;
            trap.fallback.take_if(|action| *action != Action::Ignore);
        }
        self.forwarded = None;
        self.is_at_last_command = false;
        if self.forwards {
            self.start_forwarding();
        }
    }

    /// As PID 1, the shell passes a fatal signal on, and waits for its children before it dies.
    pub fn start_forwarding(&mut self) {
        self.forwards = true;
        self.guard(Signal::TERM);
        self.guard(Signal::INT);
    }

    pub fn forwards(&self) -> bool {
        self.forwards
    }

    /// A fatal signal has been passed on. It ends the shell once the job has ended.
    pub fn end_after_job(&mut self, signal: Signal) {
        if !self.is_at_last_command {
            self.forwarded = Some(signal);
            Signal::CHLD.mark_pending();
        }
    }

    /// The shell is acting on its fatal signal.
    pub fn take_fatal(&mut self, signal: Signal) {
        signal.take();
        self.forwarded = None;
    }

    /// Whether PID 1 is running its last command, whose answer to a signal decides the status.
    pub fn is_at_last_command(&self) -> bool {
        self.is_at_last_command
    }

    pub fn set_at_last_command(&mut self, is_last: bool) {
        self.is_at_last_command = is_last;
    }
}
