//! An applet's output, and the inputs that its operands name.

use crate::context::{Error, Result};
use std::prelude::v1::*;
use std::time::Duration;
use sys::Fd;
use sys::fs::FileType;
use sys::io::{Reader, Write, Writer};
use text::Arg;

/// A buffered stream whose failures are [`Error::Write`].
pub struct Output(Writer);

impl Output {
    pub fn new(fd: Fd) -> Output {
        Output(Writer::new(fd))
    }

    pub fn fd(&self) -> Fd {
        self.0.fd()
    }

    #[inline]
    pub fn write(&mut self, bytes: &[u8]) -> Result {
        self.0.write_all(bytes).map_err(Error::Write)
    }

    /// Writes `bytes` and then `end`.
    pub fn line(&mut self, bytes: &[u8], end: u8) -> Result {
        self.write(bytes)?;
        self.0.buffer.push(end);
        Ok(())
    }

    /// What is not yet written. Append to it freely, then call [`Output::spill`].
    #[inline]
    pub fn buffer(&mut self) -> &mut Vec<u8> {
        &mut self.0.buffer
    }

    /// Flushes if a block has gathered.
    #[inline]
    pub fn spill(&mut self) -> Result {
        self.0.spill().map_err(Error::Write)
    }

    #[inline(never)]
    pub fn flush(&mut self) -> Result {
        self.0.flush().map_err(Error::Write)
    }

    /// Flushes unless more of `input` is at hand, so that a slow pipeline keeps moving. Flushing any sooner would
    /// let `cat file | filter >>file` read its own output.
    #[inline(never)]
    pub fn flush_before_reading(&mut self, input: Fd) -> Result {
        const PATIENCE: Duration = Duration::from_millis(20);
        let may_wait = self.0.buffer.is_empty()
            || match self.fd().status().map(|status| status.kind()) {
                Ok(FileType::RegularFile) => input.wait_readable(Some(PATIENCE)) == Ok(true),
                // The files of /proc have no size, and some of them do block.
                Ok(FileType::Fifo) => input.status().is_ok_and(|status| status.is_regular() && status.size > 0),
                _ => false,
            };
        if may_wait { Ok(()) } else { self.flush() }
    }
}

/// A file operand, or standard input for `-`.
pub struct Input {
    pub name: Arg,
    pub reader: Reader,
}

impl Input {
    /// A file that is also standard output ends where it does now, or appending to it would never end.
    #[inline(never)]
    pub fn open(name: Arg) -> sys::Result<Input> {
        let mut reader = if name == b"-" { Reader::new(Fd::STDIN) } else { Reader::owning(sys::fs::open(name)?) };
        if let Ok(output) = Fd::STDOUT.status()
            && output.is_regular()
            && reader.fd().status().is_ok_and(|input| input.is_same_file(&output))
        {
            reader.end = Some(output.size);
        }
        Ok(Input { name, reader })
    }
}
