//! Decoding deflate blocks.

use super::huffman::for_each_code;
use super::{ALL_CODES, END_OF_BLOCK, LENGTH_ORDER, LITERAL_CODES, LONGEST_MATCH, WINDOW, fixed_lengths, symbol_range};
use super::{FEW_ZEROS, FIXED_CODES, MANY_ZEROS, OWN_CODES, REPEAT_LAST, STORED};
use crate::prelude::*;

/// How full the output gets before it is handed over.
const OUTPUT: usize = WINDOW + (128 << 10);
/// Matches are copied in steps of this size, and may overshoot by one.
const STEP: usize = 16;
/// Codes up to this long are decoded by one look-up.
const TABLE_BITS: u32 = 11;
/// The most that a match takes.
const MATCH_BITS: u32 = 48;

pub fn truncated() -> Error {
    fail!("unexpected end of file")
}

fn corrupt() -> Error {
    fail!("invalid compressed data--format violated")
}

/// Bits that have been read and not yet used, lowest first.
#[derive(Clone, Copy, Default)]
struct Pending {
    bits: u64,
    /// Negative once more has been taken than the input had.
    count: i32,
}

impl Pending {
    #[inline(always)]
    fn take(&mut self, len: u32) -> u32 {
        let value = self.bits as u32 & ((1 << len) - 1);
        *self = Pending { bits: self.bits >> len, count: self.count - len as i32 };
        value
    }
}

pub struct BitReader {
    reader: Reader,
    pending: Pending,
}

impl BitReader {
    pub fn new(reader: Reader) -> BitReader {
        BitReader { reader, pending: Pending::default() }
    }

    /// Gathers `wanted` bits, if the input has them.
    #[inline(never)]
    fn gather(&mut self, wanted: u32) -> Result {
        if self.pending.count < 0 {
            return Err(truncated());
        }
        // A whole word may have been loaded, of which only `count` bits were consumed.
        self.pending.bits &= (1 << self.pending.count) - 1;
        while self.pending.count < wanted as i32
            && let [byte, ..] = *self.reader.fill_buf()?
        {
            self.pending.bits |= u64::from(byte) << self.pending.count;
            self.pending.count += 8;
            self.reader.consume(1);
        }
        Ok(())
    }

    /// Up to 16 bits.
    #[inline(never)]
    pub fn take(&mut self, len: u32) -> Result<u32> {
        self.gather(len)?;
        let value = self.pending.take(len);
        if self.pending.count < 0 { Err(truncated()) } else { Ok(value) }
    }

    pub fn align(&mut self) {
        self.pending.take(self.pending.count as u32 % 8);
    }

    /// After [`BitReader::align`]: reads some bytes, or none at the end.
    pub fn read(&mut self, out: &mut [u8]) -> Result<usize> {
        match out {
            [] => Ok(0),
            [first, ..] if self.pending.count > 0 => {
                *first = self.pending.take(8) as u8;
                Ok(1)
            }
            _ => {
                self.pending.bits = 0;
                self.reader.read(out)
            }
        }
    }
}

/// Each entry is a symbol, above four bits for the length of its code.
struct Code {
    short: [u16; 1 << TABLE_BITS],
    /// With their codes, likeliest first.
    long: Vec<(u16, u16)>,
}

impl Code {
    fn new(lengths: &[u8]) -> Result<Box<Code>> {
        let mut table = Box::new(Code { short: [0; 1 << TABLE_BITS], long: Vec::new() });
        let is_valid = for_each_code(lengths, &mut |symbol, len, code| {
            let entry = (symbol as u16) << 4 | len as u16;
            match table.short.get_mut(usize::from(code)..).filter(|_| len <= TABLE_BITS) {
                Some(slots) => slots.chunks_mut(1 << len).for_each(|slots| slots[0] = entry),
                None => table.long.push((entry, code)),
            }
        });
        if is_valid { Ok(table) } else { Err(corrupt()) }
    }

    /// A pattern that is no code gives a symbol beyond all real ones.
    #[inline(always)]
    fn decode(&self, pending: &mut Pending) -> u32 {
        let mut entry = self.short[pending.bits as usize % (1 << TABLE_BITS)];
        if entry == 0 {
            entry = self.find_long(pending.bits as u16);
        }
        pending.take(u32::from(entry & 15));
        u32::from(entry >> 4)
    }

    #[cold]
    fn find_long(&self, bits: u16) -> u16 {
        let found = self.long.iter().find(|(entry, code)| bits & ((1 << (entry & 15)) - 1) == *code);
        found.map_or(u16::MAX, |(entry, _)| *entry)
    }
}

#[derive(Default)]
enum State {
    #[default]
    BetweenBlocks,
    Stored(usize),
    /// With the codes for literals and for distances.
    Coded(Box<Code>, Box<Code>),
}

#[derive(Default)]
pub struct Inflater {
    /// The window, and then fresh output up to `end`.
    output: Vec<u8>,
    end: usize,
    state: State,
    in_last_block: bool,
    /// It waits until what was decoded before it has been handed over.
    failure: Option<Error>,
}

impl Inflater {
    pub fn output(&self, len: usize) -> &[u8] {
        &self.output[self.end - len..self.end]
    }

    /// Decodes some more, and returns how much. 0 means that the stream has ended, and another may start.
    pub fn advance(&mut self, input: &mut BitReader) -> Result<usize> {
        if let Some(failure) = self.failure.take() {
            return Err(failure);
        }
        self.output.resize(OUTPUT + LONGEST_MATCH + STEP, 0);
        if self.end >= OUTPUT {
            self.output.copy_within(self.end - WINDOW..self.end, 0);
            self.end = WINDOW;
        }
        let start = self.end;
        while self.end == start {
            self.state = match std::mem::take(&mut self.state) {
                State::BetweenBlocks if std::mem::take(&mut self.in_last_block) => {
                    self.end = 0;
                    return Ok(0);
                }
                State::BetweenBlocks => {
                    self.in_last_block = input.take(1)? == 1;
                    read_header(input)?
                }
                State::Stored(0) => State::BetweenBlocks,
                State::Stored(left) => match input.read(&mut self.output[start..OUTPUT.min(start + left)])? {
                    0 => return Err(truncated()),
                    len => {
                        self.end += len;
                        State::Stored(left - len)
                    }
                },
                State::Coded(literals, distances) => match self.decode(input, &literals, &distances) {
                    Ok(true) => State::BetweenBlocks,
                    Ok(false) => State::Coded(literals, distances),
                    Err(failure) if self.end == start => return Err(failure),
                    Err(failure) => {
                        self.failure = Some(failure);
                        State::BetweenBlocks
                    }
                },
            };
        }
        Ok(self.end - start)
    }

    /// Returns true at the end of the block, and false when the output is full.
    #[inline(never)]
    fn decode(&mut self, input: &mut BitReader, literals: &Code, distances: &Code) -> Result<bool> {
        let (output, mut end, mut pending) = (&mut self.output[..], self.end, input.pending);
        let mut unread = input.reader.buffered();
        let mut symbol = 0;
        while end < OUTPUT {
            if let Some((word, _)) = unread.split_first_chunk() {
                pending.bits |= u64::from_le_bytes(*word) << pending.count;
                unread = &unread[(63 - pending.count as usize) / 8 % 8..];
                pending.count |= 56;
            } else {
                input.reader.consume(input.reader.buffered().len() - unread.len());
                input.pending = pending;
                // Only the symbol that follows this can run past the end of the input.
                if pending.count >= 0 {
                    self.end = end;
                }
                input.gather(MATCH_BITS)?;
                pending = input.pending;
                unread = input.reader.buffered();
            }
            symbol = literals.decode(&mut pending);
            if symbol < END_OF_BLOCK as u32 {
                output[end] = symbol as u8;
                end += 1;
                continue;
            }
            let (least, extra) = match symbol - END_OF_BLOCK as u32 {
                index @ 1..29 => symbol_range(index - 1, 2),
                29 => (255, 0),
                _ => break,
            };
            let len = (3 + least + pending.take(extra)) as usize;
            let (least, extra) = symbol_range(distances.decode(&mut pending).min(30), 1);
            let distance = (1 + least + pending.take(extra)) as usize;
            if distance > end.min(WINDOW) {
                break;
            }
            repeat(output, end, len, distance);
            end += len;
        }
        input.reader.consume(input.reader.buffered().len() - unread.len());
        if pending.count < 0 {
            return Err(truncated());
        }
        input.pending = pending;
        self.end = end;
        match symbol as usize {
            END_OF_BLOCK => Ok(true),
            _ if end >= OUTPUT => Ok(false),
            _ => Err(corrupt()),
        }
    }
}

#[inline(always)]
fn repeat(output: &mut [u8], start: usize, len: usize, distance: usize) {
    let mut at = start;
    while at < start + len {
        let (before, after) = output.split_at_mut(at);
        match (before[at - distance..].first_chunk::<STEP>(), after.first_chunk_mut()) {
            (Some(source), Some(target)) => {
                *target = *source;
                at += STEP;
            }
            _ => {
                after[0] = before[at - distance];
                at += 1;
            }
        }
    }
}

fn read_header(input: &mut BitReader) -> Result<State> {
    let lengths = match input.take(2)? {
        STORED => {
            input.align();
            let len = input.take(16)?;
            return if len ^ input.take(16)? == 0xFFFF { Ok(State::Stored(len as usize)) } else { Err(corrupt()) };
        }
        FIXED_CODES => fixed_lengths(),
        OWN_CODES => read_lengths(input)?,
        _ => return Err(corrupt()),
    };
    Ok(State::Coded(Code::new(&lengths[..LITERAL_CODES])?, Code::new(&lengths[LITERAL_CODES..])?))
}

fn read_lengths(input: &mut BitReader) -> Result<[u8; ALL_CODES]> {
    let (literals, distances) = (input.take(5)? as usize + 257, input.take(5)? as usize + 1);
    let mut run_lengths = [0; 19];
    for &symbol in &LENGTH_ORDER[..input.take(4)? as usize + 4] {
        run_lengths[usize::from(symbol)] = input.take(3)? as u8;
    }
    let (runs, mut all) = (Code::new(&run_lengths)?, Vec::new());
    while all.len() < literals + distances {
        input.gather(7)?;
        let (len, count) = match (runs.decode(&mut input.pending), all.last()) {
            (len @ ..REPEAT_LAST, _) => (len as u8, 1),
            (REPEAT_LAST, Some(&last)) => (last, 3 + input.take(2)?),
            (FEW_ZEROS, _) => (0, 3 + input.take(3)?),
            (MANY_ZEROS, _) => (0, 11 + input.take(7)?),
            _ => return Err(corrupt()),
        };
        all.resize(all.len() + count as usize, len);
    }
    if all.len() > literals + distances {
        return Err(corrupt());
    }
    let mut lengths = [0; ALL_CODES];
    lengths[..literals].copy_from_slice(&all[..literals]);
    lengths[LITERAL_CODES..][..distances].copy_from_slice(&all[literals..]);
    // The decoder relies on this check having passed.
    input.gather(0).map(|()| lengths)
}
