//! Signals. The only handler notes that a signal came; the program acts on it when it is ready.

use crate::runtime::{self, How, KernelSigSet, KernelSigaction, KernelSigactionFlags};
use crate::{Result, raw};
use std::prelude::v1::*;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use text::number::parse_unsigned;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Signal(pub u8);

macro_rules! signals {
    ($($name:ident $number:literal $description:literal)*) => {
        impl Signal {
            $(pub const $name: Signal = Signal($number);)*
        }
        const NAMES: &str = concat!($(stringify!($name), " "),*);
        const DESCRIPTIONS: &str = concat!($($description, "\n"),*);
    };
}

// The numbers are the same on every supported architecture.
signals! {
    HUP 1 "Hangup"
    INT 2 "Interrupt"
    QUIT 3 "Quit"
    ILL 4 "Illegal instruction"
    TRAP 5 "Trace/breakpoint trap"
    ABRT 6 "Aborted"
    BUS 7 "Bus error"
    FPE 8 "Floating point exception"
    KILL 9 "Killed"
    USR1 10 "User defined signal 1"
    SEGV 11 "Segmentation fault"
    USR2 12 "User defined signal 2"
    PIPE 13 "Broken pipe"
    ALRM 14 "Alarm clock"
    TERM 15 "Terminated"
    STKFLT 16 "Stack fault"
    CHLD 17 "Child exited"
    CONT 18 "Continued"
    STOP 19 "Stopped (signal)"
    TSTP 20 "Stopped"
    TTIN 21 "Stopped (tty input)"
    TTOU 22 "Stopped (tty output)"
    URG 23 "Urgent I/O condition"
    XCPU 24 "CPU time limit exceeded"
    XFSZ 25 "File size limit exceeded"
    VTALRM 26 "Virtual timer expired"
    PROF 27 "Profiling timer expired"
    WINCH 28 "Window changed"
    IO 29 "I/O possible"
    PWR 30 "Power failure"
    SYS 31 "Bad system call"
}

/// glibc keeps 32 and 33 for itself, so scripts know the real-time signals as starting here.
const RTMIN: u8 = 34;
pub const LAST: u8 = 64;
/// What stands in for the address of a handler when a signal is ignored.
const IGNORED: usize = 1;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Action {
    Default,
    Ignore,
    /// Note the signal, and interrupt a system call that is waiting.
    Catch,
    /// Note the signal, and let such a call go on.
    CatchQuietly,
}

static PENDING: [AtomicBool; LAST as usize + 1] = [const { AtomicBool::new(false) }; LAST as usize + 1];
static ANY_PENDING: AtomicBool = AtomicBool::new(false);
/// The signals that have the handler, in two halves because 32-bit processors may lack wider atomics.
static CAUGHT: [AtomicU32; 2] = [const { AtomicU32::new(0) }; 2];

extern "C" fn note(number: i32) {
    if let Some(pending) = PENDING.get(number as usize) {
        pending.store(true, Relaxed);
        ANY_PENDING.store(true, Relaxed);
    }
}

impl Signal {
    pub fn all() -> impl Iterator<Item = Signal> {
        (1..=LAST).map(Signal)
    }

    /// A number up to [`LAST`], or a name in either case, with or without `SIG`.
    pub fn parse(text: &[u8]) -> Option<Signal> {
        if let Some(number) = parse_unsigned(text) {
            return (number <= LAST).then_some(Signal(number));
        }
        let upper = text.to_ascii_uppercase();
        let name = upper.strip_prefix(b"SIG").unwrap_or(&upper);
        if let Some(offset) = name.strip_prefix(b"RTMIN+") {
            return parse_unsigned::<u8>(offset)
                .filter(|&offset| offset <= LAST - RTMIN)
                .map(|offset| Signal(RTMIN + offset));
        }
        Signal::all().find(|signal| signal.name().is_some_and(|each| each == name))
    }

    /// Without `SIG`.
    pub fn name(self) -> Option<Vec<u8>> {
        Some(match self.0 {
            RTMIN => b"RTMIN".to_vec(),
            35..50 => text::text!("RTMIN+{}", u32::from(self.0 - RTMIN)),
            50..LAST => text::text!("RTMAX-{}", u32::from(LAST - self.0)),
            LAST => b"RTMAX".to_vec(),
            number => text::bytes::words(NAMES.as_bytes()).nth(usize::from(number).checked_sub(1)?)?.to_vec(),
        })
    }

    /// Such as `Terminated`.
    pub fn description(self) -> Vec<u8> {
        match text::bytes::split(DESCRIPTIONS.as_bytes(), b'\n').nth(usize::from(self.0).wrapping_sub(1)) {
            Some(description @ [_, ..]) => description.to_vec(),
            _ => text::text!("Real-time signal {}", i32::from(self.0) - i32::from(RTMIN)),
        }
    }

    /// Sends to a process, or to a group if `target` is negative. Signal 0 only checks that it could.
    pub fn send(self, target: i32) -> Result<()> {
        raw::kill(target, self.0)
    }

    pub(crate) fn to_kernel(self) -> runtime::Signal {
        // SAFETY: the number is not 0, and no libc has reserved any signal.
        unsafe { runtime::Signal::from_raw_unchecked(self.0.max(1).into()) }
    }

    /// Returns whether the signal was being ignored.
    pub fn set_action(self, action: Action) -> Result<bool> {
        let handler = match action {
            Action::Default => runtime::KERNEL_SIG_DFL,
            Action::Ignore => runtime::kernel_sig_ign(),
            Action::Catch | Action::CatchQuietly => Some(note as _),
        };
        self.install(handler, action == Action::CatchQuietly)
    }

    pub(crate) fn install(self, handler: runtime::KernelSighandler, restarts: bool) -> Result<bool> {
        let mut new = KernelSigaction { sa_handler_kernel: handler, ..KernelSigaction::default() };
        new.sa_flags.set(KernelSigactionFlags::RESTART, restarts);
        #[cfg(target_arch = "x86_64")]
        {
            new.sa_flags |= KernelSigactionFlags::RESTORER;
            new.sa_restorer = Some(raw::return_from_signal);
        }
        let was_ignored = self.exchange_action(Some(new))?;
        let (half, bit) = self.caught_bit();
        let caught = handler.is_some_and(|handler| handler as usize != IGNORED);
        half.store(half.load(Relaxed) & !bit | if caught { bit } else { 0 }, Relaxed);
        Ok(was_ignored)
    }

    pub fn is_ignored(self) -> bool {
        self.exchange_action(None) == Ok(true)
    }

    pub fn is_blocked(self) -> bool {
        Blocked::all().0.contains(self.to_kernel())
    }

    pub fn set_blocked(self, blocked: bool) {
        let mut restored = Blocked::all();
        if blocked { restored.0.insert(self.to_kernel()) } else { restored.0.remove(self.to_kernel()) }
    }

    fn exchange_action(self, new: Option<KernelSigaction>) -> Result<bool> {
        // SAFETY: one handler only stores to atomics, and the others never return to the code that they interrupt.
        let old = unsafe { runtime::kernel_sigaction(self.to_kernel(), new) }?;
        Ok(old.sa_handler_kernel.map(|handler| handler as usize) == Some(IGNORED))
    }

    pub(crate) fn is_caught(self) -> bool {
        let (half, bit) = self.caught_bit();
        half.load(Relaxed) & bit != 0
    }

    fn caught_bit(self) -> (&'static AtomicU32, u32) {
        let index = self.0.wrapping_sub(1);
        (&CAUGHT[usize::from(index / 32 % 2)], 1 << (index % 32))
    }

    /// Whether it has been caught and not yet taken.
    pub fn is_pending(self) -> bool {
        PENDING.get(usize::from(self.0)).is_some_and(|pending| pending.load(Relaxed))
    }

    /// Whether it has been caught since this was last asked.
    pub fn take(self) -> bool {
        self.is_pending() && PENDING[usize::from(self.0)].swap(false, Relaxed)
    }

    /// Acts as if it had been caught.
    pub fn mark_pending(self) {
        note(self.0.into());
    }

    /// Makes the signal end process 1, which the kernel shields from default actions. One that is ignored stays so.
    pub fn make_fatal(self) {
        extern "C" fn end(number: i32) {
            Signal(number as u8).die()
        }

        if !self.is_ignored() {
            let _ = self.install(Some(end), false);
        }
    }

    /// Ends this process by the signal, so that its parent can tell.
    pub fn die(self) -> ! {
        let _ = self.set_action(Action::Default);
        unblock_all();
        let _ = self.send(crate::process::id());
        // PID 1 is immune to its own signals.
        crate::process::exit(128 + self.0)
    }
}

/// Whether any signal has been caught since [`acknowledge`].
#[inline(always)]
pub fn any_pending() -> bool {
    ANY_PENDING.load(Relaxed)
}

/// Call this before looking at each signal, so that one which arrives meanwhile is not missed.
pub fn acknowledge() {
    ANY_PENDING.store(false, Relaxed);
}

/// Whether any signal has the handler.
pub fn any_caught() -> bool {
    CAUGHT.iter().any(|half| half.load(Relaxed) != 0)
}

/// Gives every caught signal its default action and forgets the pending ones, as an exec would.
pub fn reset_caught() {
    for signal in Signal::all().take_while(|_| any_caught()) {
        if signal.is_caught() {
            let _ = signal.set_action(Action::Default);
            signal.take();
        }
    }
    acknowledge();
}

pub(crate) fn unblock_all() {
    set_mask(&KernelSigSet::empty());
}

fn set_mask(mask: &KernelSigSet) -> KernelSigSet {
    // SAFETY: no libc has reserved any signal.
    unsafe { runtime::kernel_sigprocmask(How::SETMASK, Some(mask)) }.unwrap_or(KernelSigSet::empty())
}

/// While this lives, signals are held back. That closes the gap between checking for one and going to sleep.
pub struct Blocked(KernelSigSet);

impl Blocked {
    pub fn all() -> Blocked {
        Blocked(set_mask(&KernelSigSet::all()))
    }

    /// Sleeps until a signal comes, and takes it without its action. The flag says that a terminal sent it.
    pub fn receive(&self) -> Option<(Signal, bool)> {
        // SAFETY: no libc has reserved any signal.
        let info = unsafe { runtime::kernel_sigwaitinfo(&KernelSigSet::all()) }.ok()?;
        // SAFETY: the kernel fills in the number and the code for every signal.
        let head = unsafe { info.__bindgen_anon_1.__bindgen_anon_1 };
        Some((Signal(head.si_signo as u8), head.si_code == linux_raw_sys::general::SI_KERNEL as i32))
    }

    /// For a child that shares this memory: drops the handlers, which would note its signals as the parent's, and then
    /// lets signals in. The parent's records stay as they are.
    pub(crate) fn release_in_child(&self) {
        for signal in Signal::all().filter(|signal| signal.is_caught()) {
            let _ = signal.exchange_action(Some(KernelSigaction::default()));
        }
        set_mask(&self.0);
    }

    /// Sleeps until a handler has run.
    pub fn wait(&self) {
        self.wait_readable(None, None);
    }

    /// Sleeps until a handler has run, `fd` can be read, or the time is up. Returns whether `fd` can be read.
    pub fn wait_readable(&self, fd: Option<crate::Fd>, timeout: Option<std::time::Duration>) -> bool {
        let mut mask = self.0.clone();
        mask.remove(Signal::CHLD.to_kernel());
        raw::poll_with_mask(fd, timeout, &mask)
    }
}

/// Waits for input. It fails with `EINTR` after a signal, also one that came just before, and after the timeout.
pub fn await_input(fd: crate::Fd, timeout: Option<std::time::Duration>) -> Result<()> {
    let blocked = Blocked::all();
    if !any_pending() && blocked.wait_readable(Some(fd), timeout) { Ok(()) } else { Err(crate::Errno::EINTR) }
}

impl Drop for Blocked {
    fn drop(&mut self) {
        set_mask(&self.0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn signals_go_by_name_or_number() {
        for name in ["TERM", "SIGTERM", "15"] {
            assert!(Signal::parse(name.as_bytes()) == Some(Signal::TERM), "{name}");
        }
        assert!(Signal::parse(b"TERMINAL").is_none());
    }
}
