//! The bytes of an archive on their way in or out, through gzip or another program if need be.

use super::deflate::{Compressor, Decompressor, Origin};
use crate::prelude::*;
use crate::streams::BLOCK;
use crate::streams::DynBufRead;
use sys::Whence;
use sys::process::{self, Pid};
use sys::signal::{Action, Signal};

pub fn add_bytes(sum: u32, bytes: &[u8]) -> u32 {
    bytes.iter().fold(sum, |sum, &byte| sum.wrapping_add(byte.into()))
}

/// A compression program at work.
pub struct Filter(Pid);

impl Filter {
    /// Runs `command`, with `-d` if it `unpacks`, between `archive` and the pipe that is returned.
    pub fn start(command: &[u8], archive: Fd, unpacks: bool, cx: &mut Context) -> Result<(Filter, File)> {
        let (reading, writing) = sys::pipe()?;
        let Some(child) = process::fork()? else {
            let (input, output) = if unpacks { (archive, *writing) } else { (*reading, archive) };
            let line = text!("{}{}", command, if unpacks { " -d" } else { "" });
            let needs_shell = line.iter().any(|byte| b"'\"\\$|;&<>=".contains(byte));
            let args: Vec<&[u8]> =
                if needs_shell { vec![b"sh", b"-c", &line] } else { text::bytes::words(&line).collect() };
            let errno = input.copy_to(Fd::STDIN).and(output.copy_to(Fd::STDOUT)).err();
            let errno =
                errno.unwrap_or_else(|| cx.multicall.exec_command(args.first().unwrap_or(&command), &args, &cx.env));
            cx.warn(fail!("{}: Cannot exec: {}", command, errno));
            process::exit(2)
        };
        if !unpacks {
            // A program that stops reading is an error to report.
            Signal::PIPE.set_action(Action::CatchQuietly)?;
        }
        Ok((Filter(child), if unpacks { reading } else { writing }))
    }

    pub fn wait(self) -> Result {
        match process::wait_for(self.0)?.status() {
            0 => Ok(()),
            status => Err(fail!("Child returned status {}", u32::from(status))),
        }
    }
}

/// Is told how many bytes of the archive have gone by.
pub type Observer = Option<Box<dyn FnMut(u64)>>;

enum Supply {
    Plain(Reader),
    Decoded(Box<DynBufRead>),
    /// Reads no block before it is needed, since a pipe takes nothing back.
    Blocks {
        reader: Reader,
        size: u64,
    },
}

pub struct Source {
    supply: Supply,
    /// How much has been consumed.
    pub offset: u64,
    /// A read has failed, so nothing more can be trusted.
    pub is_broken: bool,
    /// If set, the bytes that are poured are added to it.
    pub sum: Option<u32>,
    /// If set, they are appended to it.
    pub log: Option<Vec<u8>>,
    pub observer: Observer,
}

impl Source {
    fn new(supply: Supply) -> Source {
        Source { supply, offset: 0, is_broken: false, sum: None, log: None, observer: None }
    }

    pub fn plain(reader: Reader) -> Source {
        Source::new(Supply::Plain(reader))
    }

    pub fn gzip(reader: Reader) -> Result<Source> {
        Ok(Source::new(Supply::Decoded(Box::new(Decompressor::new(reader)?))))
    }

    pub fn in_blocks(reader: Reader, size: u64) -> Source {
        Source::new(Supply::Blocks { reader, size })
    }

    /// The next bytes, of which the caller is sure to want `wanted`.
    fn fill(&mut self, wanted: u64) -> Result<&[u8]> {
        let unreadable = |error| fail!("cannot read: {}", error);
        let result = match &mut self.supply {
            Supply::Plain(reader) => reader.fill_buf().map_err(unreadable),
            Supply::Decoded(decoder) => decoder.fill_buf(),
            Supply::Blocks { reader, size } => {
                reader.fill_at_most((self.offset + wanted).next_multiple_of(*size) - self.offset).map_err(unreadable)
            }
        };
        self.is_broken |= result.is_err();
        result
    }

    fn consume(&mut self, len: usize) {
        self.offset += len as u64;
        match &mut self.supply {
            Supply::Plain(reader) | Supply::Blocks { reader, .. } => reader.consume(len),
            Supply::Decoded(decoder) => decoder.consume(len),
        }
        if let Some(observer) = &mut self.observer {
            observer(self.offset);
        }
    }

    pub fn is_decoded(&self) -> bool {
        matches!(self.supply, Supply::Decoded(_))
    }

    pub fn is_at_end(&mut self) -> Result<bool> {
        self.fill(1).map(<[u8]>::is_empty)
    }

    /// Passes the next `len` bytes to `take`, in pieces.
    pub fn pour(&mut self, mut len: u64, take: &mut dyn FnMut(&[u8]) -> Result) -> Result {
        while len > 0 {
            let (sum, mut log) = (self.sum, self.log.take());
            let available = self.fill(len)?;
            let piece = &available[..len.min(available.len() as u64) as usize];
            let count = piece.len();
            if count == 0 {
                self.is_broken = true;
                return Err(fail!("Unexpected EOF in archive"));
            }
            take(piece)?;
            if let Some(log) = &mut log {
                log.extend_from_slice(piece);
            }
            self.sum = sum.map(|sum| add_bytes(sum, piece));
            self.log = log;
            self.consume(count);
            len -= count as u64;
        }
        Ok(())
    }

    /// Memory grows with what the archive holds, not with what it claims.
    pub fn take(&mut self, len: u64) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        let mut gather = |piece: &[u8]| {
            bytes.extend_from_slice(piece);
            Ok(())
        };
        self.pour(len, &mut gather).map(|()| bytes)
    }

    pub fn skip_to(&mut self, offset: u64) -> Result {
        if let Supply::Plain(reader) = &mut self.supply {
            // The last byte is read, because a seek would not notice the end of the file.
            let buffered = reader.buffered().len();
            let leap = offset.saturating_sub(self.offset + buffered as u64 + 1);
            let is_file = || reader.status().is_some_and(|status| status.is_regular());
            if (BLOCK as u64..1 << 62).contains(&leap) && is_file() && reader.seek(Whence::Current, leap as i64).is_ok()
            {
                self.consume(buffered);
                self.offset += leap;
            }
        }
        self.pour(offset.saturating_sub(self.offset), &mut |_| Ok(()))
    }

    /// Reads to the end, so that checksums are checked and no writer is cut off.
    pub fn drain(&mut self) -> Result {
        while let len @ 1.. = self.fill(1)?.len() {
            self.consume(len);
        }
        Ok(())
    }

    /// Leaves what was read ahead to the descriptor's next reader, where that can be done.
    pub fn give_back(&mut self) {
        if let Supply::Plain(reader) = &mut self.supply {
            reader.give_back();
        }
    }
}

pub struct Sink {
    out: Output,
    compressor: Option<Box<Compressor>>,
    pub offset: u64,
    pub observer: Observer,
}

impl Sink {
    pub fn new(out: Output, compresses: bool) -> Sink {
        let compressor = compresses.then(|| Box::new(Compressor::new(6, &Origin::default())));
        Sink { out, compressor, offset: 0, observer: None }
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result {
        self.offset += bytes.len() as u64;
        if let Some(observer) = &mut self.observer {
            observer(self.offset);
        }
        match &mut self.compressor {
            Some(compressor) => compressor.write(bytes, &mut self.out),
            None => self.out.write(bytes),
        }
    }

    pub fn zeros(&mut self, mut len: u64) -> Result {
        while len > 0 {
            self.write(&[0; 512][..len.min(512) as usize])?;
            len = len.saturating_sub(512);
        }
        Ok(())
    }

    /// Adds zeros up to a multiple of `unit`.
    pub fn pad(&mut self, unit: u64) -> Result {
        self.zeros(self.offset.next_multiple_of(unit) - self.offset)
    }

    /// Writes exactly `len` bytes, as the header has promised, even if `file` fails to supply them. Returns how
    /// many it lacked.
    pub fn copy(&mut self, file: Fd, len: u64, name: &[u8]) -> Result<u64> {
        let end = self.offset + len;
        let result = Reader::new(file).for_each_block(len, &mut |block| self.write(block));
        let missing = end - self.offset;
        match result {
            Err(error @ Error::Write(_)) => Err(error),
            Err(error) => self.zeros(missing).and(Err(fail!("{}: Read error: {}", name, error))),
            Ok(_) => self.zeros(missing).map(|()| missing),
        }
    }

    pub fn finish(&mut self) -> Result {
        if let Some(compressor) = &mut self.compressor {
            compressor.finish(&mut self.out)?;
        }
        self.out.flush()
    }
}

pub fn shrank(name: &[u8], missing: u64) -> Error {
    fail!("{}: File shrank by {} bytes; padding with zeros", name, missing)
}
