//! Errors, and the other reasons to leave a command early.

use crate::prelude::*;

pub type Status = u8;
pub type Result<T = ()> = std::result::Result<T, Unwind>;

/// Why execution is unwinding. Any message has been printed, and `$?` holds the status.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unwind {
    /// An error whose consequence depends on the caller: a builtin just fails, an expansion abandons the command.
    Failed,
    /// Like `Failed`, for a builtin that was called wrongly. The status is 2.
    Misused,
    /// These two leave as many loops as the context says.
    Break,
    Continue,
    Return,
    /// Give up the current complete command, and go on with the next.
    Abandon,
    /// Give up everything, back to the prompt or the script's next command.
    Interrupt,
    Exit,
    /// A capture was about to do something that it could not undo.
    NeedsProcess,
}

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
    #[cold]
    pub fn report(&mut self, message: Vec<u8>) {
        self.report_at("", self.line, &message);
    }

    #[cold]
    pub fn complain(&mut self, message: Vec<u8>) {
        match self.context.builtin {
            "" => self.report(message),
            builtin => report!(self, "{}: {}", builtin, message),
        }
    }

    /// Prints `script: origin: line N: message`.
    pub fn report_at(&mut self, origin: &str, line: u32, message: &[u8]) {
        let mut text = self.source_name().filter(|name| !name.is_empty()).unwrap_or(&self.name).to_vec();
        if self.context.is_standalone {
            text.clear();
        } else if self.is(Opt::Interactive) && self.frames.is_empty() {
            text = text!("{}: ", text::path::base_name(&self.name));
        } else {
            if !origin.is_empty() {
                put!(&mut text, ": {}", origin);
            }
            match line {
                0 => put!(&mut text, ": "),
                _ if self.is(Opt::GnuErrfmt) => put!(&mut text, ":{}: ", line),
                _ => put!(&mut text, ": line {}: ", line),
            }
        }
        for &byte in message {
            if byte == b'\r' { put!(&mut text, "\\r") } else { text.push(byte) }
        }
        if message.contains(&b'\r') || text::bytes::find(message, b"\\r'").is_some() {
            put!(&mut text, " (\\r is a carriage return, as in a DOS line end)");
        }
        text.push(b'\n');
        self.write_error(&text);
    }

    /// Writes to standard error, after whatever is due on standard output.
    pub fn write_error(&mut self, text: &[u8]) {
        if !self.spoil_capture() {
            let _ = self.flush();
            let _ = Fd::STDERR.write_all(text);
        }
    }

    /// Whether `set -e` is in force.
    pub fn exits_on_error(&self) -> bool {
        self.is(Opt::Errexit) && !self.context.suspends_errexit
    }

    /// Runs `eval`, `source` or `command`. While one is being tested, no kind of error makes `set -e` end the shell.
    pub fn shield_if_tested(&mut self, work: &mut dyn FnMut(&mut Shell) -> Result) -> Result {
        let outer = self.context.suspends_errexit;
        self.context.suspends_errexit |= self.context.ignores_errors;
        let result = work(self);
        self.context.suspends_errexit = outer;
        result
    }

    /// How to unwind after a failed expansion or assignment.
    pub fn abandon(&mut self) -> Unwind {
        if self.is(Opt::Posix) && self.options.level > 43 { self.fatal() } else { self.abandon_even_in_posix_mode() }
    }

    pub fn abandon_even_in_posix_mode(&mut self) -> Unwind {
        self.status = 1;
        if self.exits_on_error() { self.exit_in_place() } else { Unwind::Abandon }
    }

    /// How to unwind after an error that ends a script.
    pub fn fatal(&mut self) -> Unwind {
        if self.exits_on_error() || self.is(Opt::Interactive) {
            return self.abandon_even_in_posix_mode();
        }
        self.status = if self.is(Opt::CommandString) && !self.context.is_subshell { 127 } else { 1 };
        Unwind::Exit
    }

    /// Makes a plain failure abandon the command.
    pub fn escalate(&mut self, unwind: Unwind) -> Unwind {
        if unwind == Unwind::Failed { self.abandon() } else { unwind }
    }

    /// Makes failed arithmetic abandon the command. Unlike other errors, that does not trigger `set -e`.
    pub fn escalate_arithmetic(&mut self, unwind: Unwind) -> Unwind {
        match unwind {
            Unwind::Failed if self.is(Opt::Posix) && self.options.level > 43 => self.fatal(),
            Unwind::Failed => {
                self.status = 1;
                Unwind::Abandon
            }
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
        self.status = 1;
        Unwind::Interrupt
    }

    /// Fails if the shell is restricted.
    pub fn check_unrestricted(&mut self, what: &[u8]) -> Result {
        if self.is(Opt::Restricted) { fail!(self, "{}: restricted", what) } else { Ok(()) }
    }

    /// Hands the builtins' output to the kernel, unless a command substitution is collecting it.
    pub fn flush(&mut self) -> sys::Result<()> {
        if self.substitutions.is_capturing() {
            return Ok(());
        }
        let mut rest = &self.out[..];
        let (fd, mut result) = (self.descriptors.output.as_ref().map_or(Fd::STDOUT, File::fd), Ok(()));
        while !rest.is_empty() && result.is_ok() {
            match fd.write_interruptibly(rest) {
                Ok(len) => rest = &rest[len..],
                Err(Errno::EINTR) => {}
                Err(error) => result = Err(error),
            }
            // The signal will end the shell before its next command, with no message about the output.
            if sys::signal::any_pending() && self.traps.fatal_signal().is_some() {
                result = Ok(());
                break;
            }
        }
        self.out.clear();
        result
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
