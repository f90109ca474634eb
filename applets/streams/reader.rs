//! Buffered reading, by lines or by blocks.

use super::{BLOCK, DynRead, clamp};
use crate::prelude::*;
use sys::{Whence, fs};
use text::bytes::find_byte;

enum Source {
    /// With how much of it has been read.
    Memory(Vec<u8>, usize),
    Borrowed(Fd),
    Owned(File),
    Stream(Box<DynRead>),
}

pub struct Reader {
    source: Source,
    buffer: Vec<u8>,
    /// What comes before this has been handed out.
    start: usize,
    /// An offset in the file at which to stop, even if it has grown.
    pub(super) end: Option<u64>,
}

impl Source {
    /// One read. 0 means the end.
    fn append(&mut self, out: &mut Vec<u8>, most: usize) -> Result<usize> {
        match self {
            Source::Memory(bytes, read) => {
                let piece = clamp(&bytes[*read..], most as u64);
                out.extend_from_slice(piece);
                *read += piece.len();
                Ok(piece.len())
            }
            Source::Borrowed(fd) => Ok(fd.append(out, most)?),
            Source::Owned(file) => Ok(file.append(out, most)?),
            Source::Stream(stream) => {
                let start = out.len();
                out.resize(start + most, 0);
                let result = stream.read(&mut out[start..]);
                out.truncate(start + result.as_ref().map_or(0, |&len| len));
                result
            }
        }
    }
}

/// An empty one.
impl Default for Reader {
    fn default() -> Reader {
        Reader::of_bytes(Vec::new())
    }
}

impl Reader {
    fn of(source: Source) -> Reader {
        Reader { source, buffer: Vec::new(), start: 0, end: None }
    }

    pub fn new(fd: Fd) -> Reader {
        Reader::of(Source::Borrowed(fd))
    }

    pub fn owning(file: File) -> Reader {
        Reader::of(Source::Owned(file))
    }

    pub fn of_stream(stream: Box<DynRead>) -> Reader {
        Reader::of(Source::Stream(stream))
    }

    pub fn of_bytes(bytes: Vec<u8>) -> Reader {
        Reader::of(Source::Memory(bytes, 0))
    }

    pub fn fd(&self) -> Option<Fd> {
        match &self.source {
            Source::Borrowed(fd) => Some(*fd),
            Source::Owned(file) => Some(file.fd()),
            Source::Memory(..) | Source::Stream(_) => None,
        }
    }

    #[inline(never)]
    pub fn status(&self) -> Option<fs::Status> {
        self.fd()?.status().ok()
    }

    /// Moves the descriptor, and leaves what is buffered alone. A stream fails as a pipe does.
    pub fn seek(&self, whence: Whence, offset: i64) -> sys::Result<u64> {
        self.fd().ok_or(Errno::ESPIPE)?.seek(whence, offset)
    }

    /// How much of a regular file is not yet read. The files of `/proc` and `/sys`, whose sizes are made up, give `None`.
    pub fn remaining_size(&self) -> Option<u64> {
        let status = self.status().filter(|status| status.is_regular() && status.size > status.block_size)?;
        Some(status.size.saturating_sub(self.seek(Whence::Current, 0).ok()?))
    }

    /// What has been read from the source and not yet handed out.
    #[inline]
    pub fn buffered(&self) -> &[u8] {
        &self.buffer[self.start..]
    }

    /// Adds to what is buffered. Returns false at the end of input.
    pub fn read_more(&mut self) -> Result<bool> {
        self.read_at_most(BLOCK as u64)
    }

    fn read_at_most(&mut self, mut most: u64) -> Result<bool> {
        self.buffer.drain(..std::mem::take(&mut self.start));
        if let Some(end) = self.end {
            most = most.min(end.saturating_sub(self.seek(Whence::Current, 0)?));
        }
        Ok(most > 0 && self.source.append(&mut self.buffer, most.min(BLOCK as u64) as usize)? > 0)
    }

    /// Some of the next `most` bytes, or none at the end. It reads no further, so the next reader of a pipe gets the
    /// rest. The caller consumes them.
    pub fn fill_at_most(&mut self, most: u64) -> Result<&[u8]> {
        if self.buffered().is_empty() {
            self.read_at_most(most)?;
        }
        Ok(clamp(self.buffered(), most))
    }

    /// The next `len` bytes, fewer only at the end of the input. The caller consumes them.
    pub fn peek(&mut self, len: usize) -> Result<&[u8]> {
        while self.buffered().len() < len && self.read_more()? {}
        Ok(clamp(self.buffered(), len as u64))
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

    /// Passes up to `most` bytes to `action` as they come, and returns how many there were. It reads no further.
    pub fn for_each_block(&mut self, most: u64, action: &mut dyn FnMut(&[u8]) -> Result) -> Result<u64> {
        let mut done = 0;
        while let block @ [_, ..] = self.fill_at_most(most - done)? {
            let len = block.len();
            action(block)?;
            self.consume(len);
            done += len as u64;
        }
        Ok(done)
    }

    /// Passes over up to `count` bytes, and returns how many there were.
    pub fn skip(&mut self, count: u64) -> Result<u64> {
        let leap =
            if count > 0 && self.buffered().is_empty() { self.remaining_size().unwrap_or(0).min(count) } else { 0 };
        if leap > 0 {
            self.seek(Whence::Current, leap as i64)?;
        }
        Ok(leap + self.for_each_block(count - leap, &mut |_| Ok(()))?)
    }

    /// Reads up to `most` bytes straight into a buffer of the caller's. 0 means the end.
    pub fn append(&mut self, out: &mut Vec<u8>, most: usize) -> Result<usize> {
        let held = clamp(self.buffered(), most as u64);
        if held.is_empty() {
            return self.source.append(out, most);
        }
        let len = held.len();
        out.extend_from_slice(held);
        self.consume(len);
        Ok(len)
    }

    pub fn read_to_end(&mut self) -> Result<Vec<u8>> {
        let mut all = Vec::new();
        loop {
            let room = (all.capacity() - all.len()).clamp(2048, 16 * BLOCK);
            if self.append(&mut all, room)? == 0 {
                return Ok(all);
            }
        }
    }

    /// Seeks back over what was read ahead, where the descriptor allows, so that its next reader sees it.
    pub fn give_back(&mut self) {
        let ahead = self.buffered().len() as i64;
        if ahead > 0 && self.seek(Whence::Current, -ahead).is_ok() {
            self.start = self.buffer.len();
        }
    }
}

impl ErrorType for Reader {
    type Error = Error;
}

impl BufRead for Reader {
    fn fill_buf(&mut self) -> Result<&[u8]> {
        self.fill_at_most(u64::MAX)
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
