//! A socket as one of `embedded-io`'s streams, so that TLS can take its place.

use super::Socket;
use crate::{Errno, Result};
use std::fmt;
use std::prelude::v1::*;

impl embedded_io::ErrorType for Socket {
    type Error = Errno;
}

impl embedded_io::Read for Socket {
    fn read(&mut self, buffer: &mut [u8]) -> Result<usize> {
        self.receive(buffer)
    }
}

impl embedded_io::Write for Socket {
    fn write(&mut self, bytes: &[u8]) -> Result<usize> {
        self.send(bytes)
    }

    fn flush(&mut self) -> Result<()> {
        Ok(())
    }
}

/// A connection, whether plain or encrypted.
pub trait Stream: embedded_io::Read<Error = Errno> + embedded_io::Write {}

impl Stream for Socket {}

impl embedded_io::Error for Errno {
    fn kind(&self) -> embedded_io::ErrorKind {
        embedded_io::ErrorKind::Other
    }
}

impl core::error::Error for Errno {}

impl fmt::Display for Errno {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&String::from_utf8_lossy(&text::text!("{}", self)))
    }
}
