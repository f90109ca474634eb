//! Starting inittab's commands, reaping, and obeying signals. Nothing here returns an error to exit with, and once
//! the table is read nothing depends on getting a new descriptor or more memory from the kernel.

use super::inittab::{self, Action, Entry};
use super::{launch, rescue};
use crate::prelude::*;
use crate::system::console;
use crate::system::power::{self, Ending};
use std::time::Duration;
use sys::clock::monotonic;
use sys::process::{self, Change, Pid, Wait};
use sys::signal::{self, Blocked, Signal};

/// A service that ends sooner than this is restarted after a delay, which doubles each time.
const STEADY: Duration = Duration::from_secs(10);
const SHORTEST_DELAY: Duration = Duration::from_millis(125);
const LONGEST_DELAY: Duration = Duration::from_secs(64);
/// How long each `shutdown` entry may take, and then how long processes get between TERM and KILL.
const SHUTDOWN_PATIENCE: Duration = Duration::from_secs(90);
const GRACE: Duration = Duration::from_secs(5);
const ENDINGS: [Ending; 4] =
    [power::HALT, power::POWER_OFF, power::REBOOT, Ending { signal: Signal::PWR, ..power::POWER_OFF }];

#[derive(Clone, Copy)]
struct Service {
    entry: Entry,
    pid: Option<Pid>,
    /// When it was started or, while it is not running, when it is due.
    since: Duration,
    delay: Duration,
}

pub struct Supervisor<'a> {
    pub cx: &'a mut Context,
    /// False in a container, where disks and the power switch are someone else's.
    pub owns_machine: bool,
    /// The system that is to take over, if any.
    new_root: Option<Arg>,
    services: Vec<Service>,
    /// Those that have been reported.
    without_terminal: Vec<Entry>,
    has_children: bool,
    is_stopping: bool,
}

impl Supervisor<'_> {
    pub fn new(owns_machine: bool, cx: &mut Context) -> Supervisor<'_> {
        set_last_resort(owns_machine, None, cx);
        // Left to init, the terminal could not be any child's. This raises HUP, so it comes before the handlers.
        let _ = Fd::STDIN.give_up_controlling_terminal();
        Supervisor::listening(owns_machine, cx)
    }

    fn listening(owns_machine: bool, cx: &mut Context) -> Supervisor<'_> {
        let others = [Signal::CHLD, Signal::HUP, Signal::INT, Signal::QUIT];
        for signal in ENDINGS.map(|ending| ending.signal).into_iter().chain(others) {
            let _ = signal.set_action(signal::Action::CatchQuietly);
            signal.set_blocked(false);
        }
        let (services, without_terminal) = (Vec::new(), Vec::new());
        Supervisor {
            cx,
            owns_machine,
            new_root: None,
            services,
            without_terminal,
            has_children: true,
            is_stopping: false,
        }
    }

    pub fn new_root(&self) -> Option<Arg> {
        self.new_root
    }

    /// From now on its password guards the rescue shell, even after an internal failure.
    pub fn set_new_root(&mut self, new_root: Option<Arg>) {
        self.new_root = new_root;
        set_last_resort(self.owns_machine, new_root, self.cx);
    }

    /// Makes `entries` the table. Services that stay in it keep running, and the others are asked to end.
    pub fn adopt(&mut self, entries: &[Entry]) {
        let mut old = std::mem::take(&mut self.services);
        for &entry in entries {
            let known = old.iter().position(|service| service.entry == entry);
            self.add(entry, known.and_then(|index| old.remove(index).pid));
        }
        for pid in old.iter().filter(|service| service.entry.respawns()).filter_map(|service| service.pid) {
            // An interactive shell ignores TERM.
            let _ = Signal::TERM.send(-pid).and(Signal::HUP.send(-pid));
        }
    }

    pub fn add(&mut self, entry: Entry, pid: Option<Pid>) {
        self.services.push(Service { entry, pid, since: Duration::ZERO, delay: Duration::ZERO });
    }

    /// Starts nothing more, but still reaps and obeys signals.
    pub fn give_up(&mut self) -> ! {
        loop {
            self.wait_until(None, None);
        }
    }

    fn fork(&mut self, work: &dyn Fn(&mut Context) -> Result) -> Option<Pid> {
        let blocked = Blocked::all();
        match process::fork() {
            Ok(None) => {
                signal::reset_caught();
                drop(blocked);
                process::exit(work(self.cx).map_err(|error| self.cx.warn(error)).map_or(127, |()| 0))
            }
            Ok(child) => return child,
            Err(errno) => self.cx.warn(fail!("cannot fork: {}", errno)),
        }
        None
    }

    fn start(&mut self, entry: Entry) -> Option<Pid> {
        let (owns_machine, new_root) = (self.owns_machine, self.new_root);
        self.fork(&|cx| match entry.action {
            Action::Rescue => rescue::exec(owns_machine, new_root, cx).map(drop),
            _ => Err(launch::exec(&entry, owns_machine, cx)),
        })
    }

    /// Says so, the first time.
    fn lacks_terminal(&mut self, entry: Entry) -> bool {
        let path = text!("/dev/{}", entry.terminal);
        let is_absent = !entry.terminal.is_empty() && console::is_absent(&path);
        if is_absent && !self.without_terminal.contains(&entry) {
            self.cx.warn(fail!("{}: no such terminal; not starting '{}'", path, entry.command));
            self.without_terminal.push(entry);
        }
        is_absent
    }

    /// Returns whether `work` succeeded. If not, it has said why.
    pub fn run_in_child(&mut self, work: &dyn Fn(&mut Context) -> Result) -> bool {
        self.fork(work).and_then(|child| self.wait_for(child)) == Some(Change::Exited(0))
    }

    pub fn run(&mut self, entry: Entry) -> Result {
        let change = self.start(entry).and_then(|child| self.wait_for(child));
        check_status(entry, change.ok_or_else(|| fail!("'{}' did not finish", entry.command))?)
    }

    fn entries(&self, action: Action) -> Vec<Entry> {
        self.services.iter().map(|service| service.entry).filter(|entry| entry.action == action).collect()
    }

    /// Runs the entries one by one, and reports those that fail.
    pub fn run_all(&mut self, action: Action) {
        for entry in self.entries(action) {
            if !self.lacks_terminal(entry)
                && let Err(error) = self.run(entry)
            {
                self.cx.warn(error);
            }
        }
    }

    /// Returns whether there was any such entry.
    pub fn start_all(&mut self, action: Action) -> bool {
        for index in 0..self.services.len() {
            let entry = self.services[index].entry;
            if entry.action == action && !self.lacks_terminal(entry) {
                self.services[index].pid = self.start(entry);
            }
        }
        !self.entries(action).is_empty()
    }

    fn wait_for(&mut self, child: Pid) -> Option<Change> {
        self.wait_until(Some(child), self.is_stopping.then(|| monotonic() + SHUTDOWN_PATIENCE))
    }

    pub fn wait_until(&mut self, child: Option<Pid>, deadline: Option<Duration>) -> Option<Change> {
        while deadline.is_none_or(|deadline| monotonic() < deadline) {
            if let Some(change) = self.poll(child) {
                return Some(change);
            }
            sleep(deadline);
        }
        None
    }

    pub fn supervise(&mut self) -> ! {
        let mut was_idle = false;
        loop {
            self.poll(None);
            if Signal::HUP.take() {
                match inittab::read(&mut |error| self.cx.warn(error)) {
                    Ok(entries) => self.adopt(&entries),
                    Err(errno) => self.cx.warn(fail!("{}: {}", inittab::PATH, errno)),
                }
            }
            let next = self.respawn();
            let is_idle = !self.has_children && !self.services.iter().any(|service| service.entry.respawns());
            if is_idle && !signal::any_pending() && !std::mem::replace(&mut was_idle, true) {
                self.cx.warn(fail!("nothing is left to run"));
            }
            sleep(next);
        }
    }

    /// Starts the services that are due, and returns when the next one is.
    fn respawn(&mut self) -> Option<Duration> {
        let mut next = None;
        for index in 0..self.services.len() {
            let mut service = self.services[index];
            if service.entry.respawns() && service.pid.is_none() {
                let is_due = service.since <= monotonic();
                if is_due && self.lacks_terminal(service.entry) {
                    // It may yet be plugged in.
                    service.postpone(false);
                } else if is_due {
                    service.pid = self.start(service.entry);
                    service.since = monotonic();
                    if service.pid.is_none() {
                        service.back_off(self.cx);
                    }
                }
                if service.pid.is_none() && next.is_none_or(|next| service.since < next) {
                    next = Some(service.since);
                }
            }
            self.services[index] = service;
        }
        next
    }

    /// Obeys signals and reaps. Returns how `awaited` ended, if it has.
    fn poll(&mut self, awaited: Option<Pid>) -> Option<Change> {
        signal::acknowledge();
        if !self.is_stopping {
            self.obey_signals();
        }
        let mut outcome = None;
        loop {
            let result = process::wait(Wait { no_block: true, ..Wait::default() });
            self.has_children = result.is_ok();
            let Ok(Some((pid, change))) = result else { return outcome };
            if Some(pid) == awaited {
                outcome = Some(change);
            } else if let Some(service) = self.services.iter_mut().find(|service| service.pid == Some(pid)) {
                if service.entry.respawns() {
                    service.back_off(self.cx);
                    continue;
                }
                service.pid = None;
                if let Err(error) = check_status(service.entry, change)
                    && !self.is_stopping
                {
                    self.cx.warn(error);
                }
            }
        }
    }

    fn obey_signals(&mut self) {
        if let Some(ending) = requested_ending() {
            self.shut_down(ending);
        }
        if Signal::INT.take() && !self.start_all(Action::CtrlAltDel) {
            self.shut_down(power::REBOOT);
        }
        if Signal::QUIT.take()
            && let Some(entry) = self.entries(Action::Restart).first()
        {
            self.stop_everything();
            let reason = launch::exec(entry, self.owns_machine, self.cx);
            super::rescue(reason, None, self.cx);
        }
    }

    fn stop_everything(&mut self) {
        self.is_stopping = true;
        self.run_all(Action::Shutdown);
        // An interactive shell ignores TERM, and would use up the whole grace.
        for pid in
            self.services.iter().filter(|service| service.entry.is_interactive()).filter_map(|service| service.pid)
        {
            let _ = Signal::HUP.send(pid);
        }
        // Every process descends from init, so none is left once it has no children. Kernel threads do not.
        power::terminate(GRACE, &|signal| signal.send(-1).is_ok() && power::reap());
    }

    pub fn shut_down(&mut self, ending: Ending) -> ! {
        self.cx.warn(fail!("shutting down"));
        self.stop_everything();
        if self.owns_machine {
            power::release_storage(self.cx);
            // Setting the modes waits for the last words to leave a serial line.
            let _ = Fd::STDERR.modes().and_then(|modes| Fd::STDERR.set_modes(&modes));
            let _ = sys::kernel::reboot(ending.command);
            idle();
        }
        process::exit(0)
    }
}

impl Service {
    fn postpone(&mut self, was_steady: bool) {
        self.delay = if was_steady { Duration::ZERO } else { (self.delay * 2).clamp(SHORTEST_DELAY, LONGEST_DELAY) };
        self.pid = None;
        self.since = monotonic() + self.delay;
    }

    fn back_off(&mut self, cx: &mut Context) {
        self.postpone(monotonic().saturating_sub(self.since) >= STEADY);
        if self.delay.as_secs() > 1 {
            cx.warn(fail!("'{}' keeps ending; next try in {} seconds", self.entry.command, self.delay.as_secs()));
        }
    }
}

/// What takes over after a panic.
fn set_last_resort(owns_machine: bool, new_root: Option<Arg>, cx: &Context) {
    let (env, multicall) = (cx.env.clone(), cx.multicall);
    sys::last_resort::set(Box::leak(Box::new(move || {
        sys::last_resort::set(&|| idle());
        let cx = &mut Context::new(&super::APPLET, &[], env.clone(), multicall);
        let mut supervisor = Supervisor { new_root, ..Supervisor::listening(owns_machine, cx) };
        supervisor.add_rescue_shell(fail!("internal failure; services are no longer supervised"));
        supervisor.supervise()
    })));
}

fn check_status(entry: Entry, change: Change) -> Result {
    match change.status() {
        0 => Ok(()),
        status => Err(fail!("'{}' failed with status {}", entry.command, u32::from(status))),
    }
}

fn requested_ending() -> Option<Ending> {
    ENDINGS.into_iter().find(|ending| ending.signal.take())
}

/// Until a signal comes, unless one has.
fn sleep(deadline: Option<Duration>) {
    let blocked = Blocked::all();
    if !signal::any_pending() {
        blocked.wait_readable(None, deadline.map(|deadline| deadline.saturating_sub(monotonic())));
    }
}

/// What is left when even the rescue has failed. It allocates nothing.
fn idle() -> ! {
    sys::last_resort::set(&|| idle());
    loop {
        signal::acknowledge();
        power::reap();
        if let Some(ending) = requested_ending() {
            sys::fs::sync_all();
            let _ = sys::kernel::reboot(ending.command);
        }
        sleep(None);
    }
}
