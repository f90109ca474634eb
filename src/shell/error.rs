//! Errors, and the other reasons to leave a command early.

use crate::prelude::*;

pub type Result<T = ()> = std::result::Result<T, Unwind>;

/// Why execution is unwinding. Any message has been printed. The status becomes `$?` where the unwinding stops.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unwind {
    /// An error whose consequence depends on the caller: a builtin just fails, an expansion abandons the command.
    Failed,
    /// Like `Failed`, for a builtin that was called wrongly.
    Misused,
    Break {
        loops: u8,
    },
    Continue {
        loops: u8,
    },
    Return(Status),
    /// Give up the current complete command, and go on with the next.
    Abandon(Status),
    /// Give up everything, back to the prompt or the script's next command.
    Interrupt(Status),
    Exit(Status),
    /// A capture has been handed to another process, or given up.
    NeedsProcess,
}

/// As a count of loops to leave. No variant holds more than a byte, so that results stay in registers.
pub const ALL_LOOPS: u8 = u8::MAX;

/// Prints an error, from a template as for [`text!`].
macro_rules! report {
    ($shell:expr, $($template:tt)*) => {{
        let message = ::text::text!($($template)*);
        $shell.report(message)
    }};
}

/// Like [`report!`], after the name of the running builtin.
macro_rules! complain {
    ($shell:expr, $($template:tt)*) => {{
        let message = ::text::text!($($template)*);
        $shell.complain(message)
    }};
}

/// Complains, and yields `Err(Unwind::Failed)`.
macro_rules! fail {
    ($shell:expr, $($template:tt)*) => {{
        complain!($shell, $($template)*);
        Err(Unwind::Failed)
    }};
}

/// Complains, and yields `Err(Unwind::Misused)`.
macro_rules! misuse {
    ($shell:expr, $($template:tt)*) => {{
        complain!($shell, $($template)*);
        Err(Unwind::Misused)
    }};
}

pub(crate) use {complain, fail, misuse, report};

impl Shell {
    /// Whether `set -e` is in force.
    pub fn exits_on_error(&self) -> bool {
        self.is(Opt::Errexit) && !self.context.suspends_errexit()
    }

    /// What `$?` is if any unwinding stops here.
    pub fn status_after(&self, result: Result) -> Status {
        match result {
            Err(Unwind::Failed) => 1,
            Err(Unwind::Misused) => 2,
            Err(
                Unwind::Return(status) | Unwind::Abandon(status) | Unwind::Interrupt(status) | Unwind::Exit(status),
            ) => status,
            Ok(()) | Err(Unwind::Break { .. } | Unwind::Continue { .. } | Unwind::NeedsProcess) => self.status.last(),
        }
    }

    /// Stops any unwinding.
    pub fn catch(&mut self, result: Result) {
        self.status.set(self.status_after(result));
    }

    fn has_fatal_expansion_errors(&self) -> bool {
        self.is(Opt::Posix) && self.options.level().has_fatal_expansion_errors()
    }

    /// How to unwind after a failed expansion or assignment.
    pub fn abandon(&mut self) -> Unwind {
        if self.has_fatal_expansion_errors() { self.fatal() } else { self.abandon_even_in_posix_mode() }
    }

    pub fn abandon_even_in_posix_mode(&mut self) -> Unwind {
        if self.exits_on_error() { self.exit_in_place(1) } else { Unwind::Abandon(1) }
    }

    /// How to unwind after an error that ends a script.
    pub fn fatal(&mut self) -> Unwind {
        if self.exits_on_error() || self.is(Opt::Interactive) {
            return self.abandon_even_in_posix_mode();
        }
        Unwind::Exit(if self.is(Opt::CommandString) && !self.context.is_subshell() { 127 } else { 1 })
    }

    /// Makes a plain failure abandon the command.
    pub fn escalate(&mut self, unwind: Unwind) -> Unwind {
        if unwind == Unwind::Failed { self.abandon() } else { unwind }
    }

    /// Makes failed arithmetic abandon the command. Unlike other errors, that does not trigger `set -e`.
    pub fn escalate_arithmetic(&mut self, unwind: Unwind) -> Unwind {
        match unwind {
            Unwind::Failed if self.has_fatal_expansion_errors() => self.fatal(),
            Unwind::Failed => Unwind::Abandon(1),
            _ => unwind,
        }
    }

    #[inline(always)]
    pub fn check_stack(&mut self) -> Result {
        if text::stack::exhausted() { Err(self.too_deep()) } else { Ok(()) }
    }

    #[cold]
    pub fn too_deep(&mut self) -> Unwind {
        report!(self, "nested too deeply: out of stack space");
        Unwind::Interrupt(1)
    }

    /// Fails if the shell is restricted.
    pub fn check_unrestricted(&mut self, what: &[u8]) -> Result {
        if self.is(Opt::Restricted) { fail!(self, "{}: restricted", what) } else { Ok(()) }
    }
}

/// Whether an action worked, where a plain failure only changes the status.
pub fn succeeded(result: Result) -> Result<bool> {
    match result {
        Ok(()) => Ok(true),
        Err(Unwind::Failed) => Ok(false),
        Err(unwind) => Err(unwind),
    }
}
