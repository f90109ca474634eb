//! Reading a gzip file, which may be several joined end to end.

use super::crc::Crc;
use super::inflate::{BitReader, Inflater, truncated};
use super::{MAGIC, Origin};
use crate::prelude::*;
use crate::streams::BLOCK;
use crate::streams::{DynWrite, read_buffered};

const HAS_HEADER_CRC: u32 = 2;
const HAS_EXTRA: u32 = 4;
const HAS_NAME: u32 = 8;
const HAS_COMMENT: u32 = 16;
const LONGEST_NAME: usize = 1024;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    Clean,
    /// Something other than zeros follows the last part.
    Garbage,
}

pub struct Decompressor {
    input: BitReader,
    inflater: Inflater,
    crc: Crc,
    /// How much of the inflater's output has not been consumed.
    unread: usize,
    pub origin: Origin,
    pub ending: Option<Ending>,
    /// If set, what follows the last part is to be passed on, and this holds as much of it as has been read.
    pub rest: Option<Vec<u8>>,
}

impl Decompressor {
    /// Reads the first header.
    pub fn new(reader: Reader) -> Result<Decompressor> {
        let mut input = BitReader::new(reader);
        if (input.take(16)? as u16).to_le_bytes() != MAGIC {
            return Err(fail!("not in gzip format"));
        }
        let origin = read_header(&mut input)?;
        Ok(Decompressor {
            input,
            inflater: Inflater::default(),
            crc: Crc::new(),
            unread: 0,
            origin,
            ending: None,
            rest: None,
        })
    }

    /// Of the last part that has ended.
    pub fn checksum(&self) -> u32 {
        self.crc.value
    }

    fn end_part(&mut self) -> Result {
        self.input.align();
        for (expected, what) in [(self.crc.value, "crc"), (self.crc.len as u32, "length")] {
            if take_word(&mut self.input)? != expected {
                return Err(fail!("invalid compressed data--{} error", what));
            }
        }
        let (mut start, mut byte) = (Vec::new(), [0]);
        while start.len() < MAGIC.len() && self.input.read(&mut byte)? == 1 {
            start.extend(byte);
        }
        if start == MAGIC {
            self.crc.value = 0;
            self.crc.len = 0;
            return read_header(&mut self.input).map(drop);
        } else if let Some(rest) = &mut self.rest {
            *rest = start;
            self.ending = Some(Ending::Clean);
            return Ok(());
        } else if start.len() == 1 && start != [0] {
            return Err(truncated());
        }
        let mut is_clean = start.iter().all(|&byte| byte == 0);
        while is_clean && self.input.read(&mut byte)? == 1 {
            is_clean = byte == [0];
        }
        self.ending = Some(if is_clean { Ending::Clean } else { Ending::Garbage });
        Ok(())
    }

    /// After the end: writes what follows, if that was asked for.
    pub fn pass_rest(&mut self, output: &mut DynWrite) -> Result {
        let Some(mut block) = self.rest.take() else { return Ok(()) };
        while !block.is_empty() {
            output.write_all(&block)?;
            output.flush()?;
            block.resize(BLOCK, 0);
            let len = self.input.read(&mut block)?;
            block.truncate(len);
        }
        Ok(())
    }
}

impl ErrorType for Decompressor {
    type Error = Error;
}

impl BufRead for Decompressor {
    fn fill_buf(&mut self) -> Result<&[u8]> {
        while self.unread == 0 && self.ending.is_none() {
            self.unread = self.inflater.advance(&mut self.input)?;
            match self.unread {
                0 => self.end_part()?,
                len => self.crc.add(self.inflater.output(len)),
            }
        }
        Ok(self.inflater.output(self.unread))
    }

    fn consume(&mut self, len: usize) {
        self.unread -= len;
    }
}

impl Read for Decompressor {
    fn read(&mut self, out: &mut [u8]) -> Result<usize> {
        read_buffered(self, out)
    }
}

fn take_word(input: &mut BitReader) -> Result<u32> {
    Ok(input.take(16)? | input.take(16)? << 16)
}

/// Reads what follows the magic number.
fn read_header(input: &mut BitReader) -> Result<Origin> {
    let (method, flags, modified) = (input.take(8)?, input.take(8)?, take_word(input)?);
    if method != 8 || flags >= 32 {
        return Err(fail!("unknown method or flags -- not supported"));
    }
    input.take(16)?;
    for _ in 0..if flags & HAS_EXTRA != 0 { input.take(16)? } else { 0 } {
        input.take(8)?;
    }
    let mut name = Vec::new();
    for field in [HAS_NAME, HAS_COMMENT] {
        while flags & field != 0
            && let byte @ 1.. = input.take(8)?
        {
            if field == HAS_NAME && name.len() < LONGEST_NAME {
                name.push(byte as u8);
            }
        }
    }
    input.take(if flags & HAS_HEADER_CRC != 0 { 16 } else { 0 })?;
    Ok(Origin { name, modified })
}
