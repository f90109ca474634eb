//! Buffered reading and writing.

use crate::{Errno, Fd, File, Result};
pub use embedded_io::{BufRead, ErrorType, Read, Write};
use std::prelude::v1::*;
use text::bytes::find_byte;

/// The size of a pipe, so that one call can fill or drain it.
pub const BLOCK: usize = 64 << 10;

pub struct Reader {
    fd: Fd,
    _owner: Option<File>,
    buffer: Vec<u8>,
    /// What comes before this has been handed out.
    start: usize,
    /// An offset in the file at which to stop, even if it has grown.
    pub end: Option<u64>,
}

impl Reader {
    pub fn new(fd: Fd) -> Reader {
        Reader { fd, _owner: None, buffer: Vec::new(), start: 0, end: None }
    }

    pub fn owning(file: File) -> Reader {
        Reader { fd: file.fd(), _owner: Some(file), buffer: Vec::new(), start: 0, end: None }
    }

    pub fn fd(&self) -> Fd {
        self.fd
    }

    /// What has been read from the descriptor and not yet handed out.
    #[inline]
    pub fn buffered(&self) -> &[u8] {
        &self.buffer[self.start..]
    }

    /// Adds to what is buffered. Returns false at the end of input.
    pub fn read_more(&mut self) -> Result<bool> {
        self.buffer.drain(..std::mem::take(&mut self.start));
        let most = match self.end {
            Some(end) => end.saturating_sub(self.fd.seek(crate::Whence::Current, 0)?).min(BLOCK as u64) as usize,
            None => BLOCK,
        };
        Ok(most > 0 && self.fd.append(&mut self.buffer, most)? > 0)
    }

    /// The next line, of any length, with its delimiter if it has one.
    #[inline]
    pub fn line(&mut self, delimiter: u8) -> Result<Option<&[u8]>> {
        let mut searched = 0;
        let len = loop {
            if let Some(at) = find_byte(&self.buffered()[searched..], delimiter) {
                break searched + at + 1;
            }
            searched = self.buffered().len();
            if !self.read_more()? {
                break searched;
            }
        };
        self.start += len;
        Ok((len > 0).then(|| &self.buffer[self.start - len..self.start]))
    }

    /// Seeks back over what was read ahead, where the descriptor allows, so that its next reader sees it.
    pub fn give_back(&mut self) {
        let ahead = self.buffered().len() as i64;
        if ahead > 0 && self.fd.seek(crate::Whence::Current, -ahead).is_ok() {
            self.start = self.buffer.len();
        }
    }
}

impl ErrorType for Reader {
    type Error = Errno;
}

impl BufRead for Reader {
    fn fill_buf(&mut self) -> Result<&[u8]> {
        if self.buffered().is_empty() {
            self.read_more()?;
        }
        Ok(self.buffered())
    }

    fn consume(&mut self, len: usize) {
        self.start += len;
    }
}

impl Read for Reader {
    fn read(&mut self, out: &mut [u8]) -> Result<usize> {
        let len = self.fill_buf()?.len().min(out.len());
        out[..len].copy_from_slice(&self.buffered()[..len]);
        self.consume(len);
        Ok(len)
    }
}

/// Dropping a writer does not flush it, because nobody would see the error.
pub struct Writer {
    fd: Fd,
    /// Not yet written. Append to it freely, then call [`Writer::spill`].
    pub buffer: Vec<u8>,
}

impl Writer {
    pub fn new(fd: Fd) -> Writer {
        Writer { fd, buffer: Vec::new() }
    }

    pub fn fd(&self) -> Fd {
        self.fd
    }

    /// Flushes if a block has gathered.
    #[inline]
    pub fn spill(&mut self) -> Result<()> {
        if self.buffer.len() >= BLOCK / 2 { self.flush() } else { Ok(()) }
    }
}

impl ErrorType for Writer {
    type Error = Errno;
}

impl Write for Writer {
    fn write(&mut self, bytes: &[u8]) -> Result<usize> {
        self.write_all(bytes).map(|()| bytes.len())
    }

    fn write_all(&mut self, bytes: &[u8]) -> Result<()> {
        if bytes.len() >= BLOCK / 2 {
            self.flush()?;
            return self.fd.write_all(bytes);
        }
        self.buffer.extend_from_slice(bytes);
        self.spill()
    }

    fn flush(&mut self) -> Result<()> {
        let result = self.fd.write_all(&self.buffer);
        self.buffer.clear();
        result
    }
}
