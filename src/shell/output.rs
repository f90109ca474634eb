//! The builtins' buffered output, and the shell's messages.

use crate::prelude::*;

impl Shell {
    #[cold]
    pub fn report(&mut self, message: Vec<u8>) {
        self.report_at("", self.line, &message);
    }

    #[cold]
    pub fn complain(&mut self, message: Vec<u8>) {
        match self.context.builtin() {
            "" => self.report(message),
            builtin => report!(self, "{}: {}", builtin, message),
        }
    }

    /// Prints `script: origin: line N: message`.
    pub fn report_at(&mut self, origin: &str, line: u32, message: &[u8]) {
        let mut text =
            self.calls.file().filter(|name| !name.is_empty()).map_or(self.parameters.zero(), |name| name).to_vec();
        if self.context.is_standalone() {
            text.clear();
        } else if self.is(Opt::Interactive) && self.calls.is_empty() {
            text = text!("{}: ", text::path::base_name(self.parameters.zero()));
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
        if self.need_process().is_ok() {
            let _ = self.flush();
            let _ = Fd::STDERR.write_all(text);
        }
    }

    /// Hands the builtins' output to the kernel, unless a command substitution is collecting it.
    pub fn flush(&mut self) -> sys::Result<()> {
        if self.captures.collect(&mut self.out) {
            return Ok(());
        }
        let mut rest = &self.out[..];
        let (fd, mut result) = (self.descriptors.output(), Ok(()));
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
