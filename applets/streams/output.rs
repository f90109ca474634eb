//! Buffered writing.

use super::{BLOCK, DynWrite};
use crate::prelude::*;
use std::time::Duration;
use sys::fs::{self, FileType};

enum Target {
    Descriptor(Fd),
    Stream(Box<DynWrite>),
}

/// Dropping one does not flush it, because nobody would see the error.
pub struct Output {
    target: Target,
    buffer: Vec<u8>,
}

impl Target {
    fn write_all(&mut self, bytes: &[u8]) -> Result {
        match self {
            Target::Descriptor(fd) => fd.write_all(bytes).map_err(Error::Write),
            Target::Stream(_) if bytes.is_empty() => Ok(()),
            Target::Stream(stream) => stream.write_all(bytes).and_then(|()| stream.flush()),
        }
    }
}

impl Output {
    pub fn new(fd: Fd) -> Output {
        Output { target: Target::Descriptor(fd), buffer: Vec::new() }
    }

    pub fn of_stream(stream: Box<DynWrite>) -> Output {
        Output { target: Target::Stream(stream), buffer: Vec::new() }
    }

    pub fn fd(&self) -> Option<Fd> {
        if let Target::Descriptor(fd) = self.target { Some(fd) } else { None }
    }

    #[inline(never)]
    pub fn status(&self) -> Option<fs::Status> {
        self.fd()?.status().ok()
    }

    pub fn is_terminal(&self) -> bool {
        self.fd().is_some_and(Fd::is_terminal)
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result {
        if bytes.len() >= BLOCK / 2 {
            return self.write_now(bytes);
        }
        self.buffer.extend_from_slice(bytes);
        self.spill()
    }

    /// Writes and flushes, without a copy.
    pub fn write_now(&mut self, bytes: &[u8]) -> Result {
        self.flush()?;
        self.target.write_all(bytes)
    }

    /// Writes `bytes` and then `end`.
    pub fn line(&mut self, bytes: &[u8], end: u8) -> Result {
        self.write(bytes)?;
        self.buffer.push(end);
        Ok(())
    }

    /// What is not yet written. Append to it freely, then call [`Output::spill`].
    #[inline]
    pub fn buffer(&mut self) -> &mut Vec<u8> {
        &mut self.buffer
    }

    /// Flushes if a block has gathered.
    #[inline]
    pub fn spill(&mut self) -> Result {
        if self.buffer.len() >= BLOCK / 2 { self.flush() } else { Ok(()) }
    }

    #[inline(never)]
    pub fn flush(&mut self) -> Result {
        let result = self.target.write_all(&self.buffer);
        self.buffer.clear();
        result
    }

    /// Flushes unless more is at hand from the input's descriptor, so that a slow pipeline keeps moving. Flushing any
    /// sooner would let `cat file | filter >>file` read its own output.
    #[inline(never)]
    pub fn flush_before_reading(&mut self, input: Option<Fd>) -> Result {
        const PATIENCE: Duration = Duration::from_millis(20);
        let is_at_hand = |input: Fd| match self.status().map(|status| status.kind()) {
            Some(FileType::RegularFile) => input.wait_readable(Some(PATIENCE)) == Ok(true),
            // The files of /proc have no size, and some of them do block.
            Some(FileType::Fifo) => input.status().is_ok_and(|status| status.is_regular() && status.size > 0),
            _ => false,
        };
        if self.buffer.is_empty() || input.is_some_and(is_at_hand) { Ok(()) } else { self.flush() }
    }
}

impl ErrorType for Output {
    type Error = Error;
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> Result<usize> {
        Output::write(self, bytes).map(|()| bytes.len())
    }

    fn flush(&mut self) -> Result {
        Output::flush(self)
    }
}
