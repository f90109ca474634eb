//! Finding matches, through chains of the earlier places that start with the same four bytes.

use super::blocks::{Bits, Block};
use super::crc::Crc;
use super::{LONGEST_MATCH, MAGIC, Origin, WINDOW};
use crate::prelude::*;
use crate::streams::DynWrite;

/// How much is gathered and compressed at a time.
const CHUNK: usize = 256 << 10;
const HASH_BITS: u32 = 16;
const SHORTEST_MATCH: usize = 4;
/// Room after the data, so that it can be read a word at a time right to its end.
const SLACK: usize = 8;

/// With `--rsyncable`, a block ends where this many bits of a hash of the last bytes are zero, and is no shorter.
const BOUNDARY_BITS: u32 = 13;
const SHORTEST_BLOCK: usize = 2 << 10;

#[derive(Clone, Copy)]
struct Effort {
    /// How many places to try.
    tries: u16,
    /// Below this length, the next byte is tried for a longer match.
    lazy_below: u16,
}

/// For each level.
const EFFORT: [Effort; 9] = [
    Effort { tries: 1, lazy_below: 0 },
    Effort { tries: 2, lazy_below: 0 },
    Effort { tries: 4, lazy_below: 0 },
    Effort { tries: 4, lazy_below: 8 },
    Effort { tries: 8, lazy_below: 8 },
    Effort { tries: 12, lazy_below: 16 },
    Effort { tries: 32, lazy_below: 32 },
    Effort { tries: 128, lazy_below: 128 },
    Effort { tries: 1024, lazy_below: 258 },
];

pub struct Compressor {
    /// The window, and then what is not yet compressed.
    data: Vec<u8>,
    done: usize,
    end: usize,
    chains: Chains,
    effort: Effort,
    crc: Crc,
    out: Bits,
    /// The size of the output so far.
    pub written: u64,
    /// If set, the data says where blocks end, so that a change in it changes only the output nearby.
    pub rolling_hash: Option<u32>,
}

/// Places are numbered from the start of the stream, and wrap around. A stale one is harmless, because every match
/// is checked against the data.
struct Chains {
    latest: Vec<u32>,
    /// For each place in the window, the distance to the one before it in its chain.
    gaps: Vec<u16>,
    /// The place of the first byte in memory.
    base: u32,
}

/// [`Chains`] with sizes that the compiler knows, so that it checks no index.
struct Finder<'a> {
    latest: &'a mut [u32; 1 << HASH_BITS],
    gaps: &'a mut [u16; WINDOW],
    base: u32,
    data: &'a [u8; CHUNK + SLACK],
}

impl Compressor {
    /// `level` is from 1 to 9.
    pub fn new(level: usize, origin: &Origin) -> Compressor {
        let (flags, name_end) = if origin.name.is_empty() { (0u8, "") } else { (8, "\0") };
        let speed: u8 = match level {
            1 => 4,
            9 => 2,
            _ => 0,
        };
        let mut out = Bits::default();
        out.bytes =
            text!("{}\x08{}{}{}\x03{}{}", MAGIC, flags, origin.modified.to_le_bytes(), speed, origin.name, name_end);
        let chains = Chains { latest: vec![0; 1 << HASH_BITS], gaps: vec![0; WINDOW], base: 2 * WINDOW as u32 };
        Compressor {
            data: vec![0; CHUNK + SLACK],
            end: 0,
            done: 0,
            chains,
            effort: EFFORT[level - 1],
            crc: Crc::new(),
            out,
            written: 0,
            rolling_hash: None,
        }
    }

    pub fn write(&mut self, mut bytes: &[u8], output: &mut DynWrite) -> Result {
        self.crc.add(bytes);
        // Chunks are of one size, so that the output does not depend on how the input arrives.
        while !bytes.is_empty() {
            let fitting = &bytes[..bytes.len().min(CHUNK - self.end)];
            let boundary = self.find_boundary(fitting);
            let len = boundary.unwrap_or(fitting.len());
            self.data[self.end..][..len].copy_from_slice(&bytes[..len]);
            self.end += len;
            bytes = &bytes[len..];
            if boundary.is_none() && self.end < CHUNK {
                break;
            }

            self.data[self.end..][..SLACK].fill(0);
            self.compress(false);
            if boundary.is_some() {
                self.out.put_empty_block();
            }
            if self.end > CHUNK / 2 {
                self.flush(output)?;
                self.data.copy_within(self.end - WINDOW..self.end, 0);
                self.chains.base = self.chains.base.wrapping_add((self.end - WINDOW) as u32);
                self.done = WINDOW;
                self.end = WINDOW;
            }
        }
        Ok(())
    }

    /// How many of `bytes` belong to the current block, if they end it.
    fn find_boundary(&mut self, bytes: &[u8]) -> Option<usize> {
        let (hash, gathered) = (self.rolling_hash.as_mut()?, self.end - self.done);
        (1..=bytes.len()).find(|&len| {
            let spread = (u32::from(bytes[len - 1]) + 1).wrapping_mul(0x9E37_79B1);
            *hash = (*hash << 1).wrapping_add((spread ^ spread >> 15).wrapping_mul(0x85EB_CA6B));
            hash.leading_zeros() >= BOUNDARY_BITS && gathered + len >= SHORTEST_BLOCK
        })
    }

    pub fn finish(&mut self, output: &mut DynWrite) -> Result {
        self.compress(true);
        self.out.align();
        put!(&mut self.out.bytes, "{}{}", self.crc.value.to_le_bytes(), (self.crc.len as u32).to_le_bytes());
        self.flush(output)
    }

    fn flush(&mut self, output: &mut DynWrite) -> Result {
        self.written += self.out.bytes.len() as u64;
        output.write_all(&self.out.bytes)?;
        self.out.bytes.clear();
        output.flush()
    }

    fn compress(&mut self, is_last: bool) {
        let (Chains { latest, gaps, base }, end) = (&mut self.chains, self.end);
        let arrays = (latest.first_chunk_mut(), gaps.first_chunk_mut(), self.data.first_chunk());
        let (Some(latest), Some(gaps), Some(data)) = arrays else { return };
        let mut finder = Finder { latest, gaps, base: *base, data };
        loop {
            let (mut block, start) = (Block::new(), self.done);
            self.done = finder.fill(&mut block, start, end, self.effort);
            block.write(&data[start..self.done], is_last && self.done == end, &mut self.out);
            if self.done == end {
                break;
            }
        }
    }
}

impl Finder<'_> {
    /// Fills `block` from `at` on, and returns where it stopped.
    #[inline(never)]
    fn fill(&mut self, block: &mut Block, mut at: usize, end: usize, Effort { tries, lazy_below }: Effort) -> usize {
        while at < end && !block.is_full() {
            let (mut len, mut distance) = self.search(at, end, SHORTEST_MATCH - 1, tries);
            if distance == 0 {
                block.literal(self.data[at]);
                at += 1;
                continue;
            }
            let mut inserted = at + 1;
            while len < lazy_below.into() {
                let (later_len, later_distance) = self.search(at + 1, end, len, tries / 2);
                inserted += 1;
                // A byte more is worth about four bits of distance, less what the literal costs.
                if later_distance == 0 || 4 * (later_len - len) as u32 + distance.ilog2() <= later_distance.ilog2() + 2
                {
                    break;
                }
                block.literal(self.data[at]);
                at += 1;
                len = later_len;
                distance = later_distance;
            }
            block.repeat(len, distance);
            at += len;
            while inserted < at {
                self.insert(inserted);
                inserted += 1;
            }
        }
        at
    }

    /// Adds a place to its chain, and returns the distance to the one before it.
    #[inline(always)]
    fn insert(&mut self, at: usize) -> usize {
        let hash = (word(self.data, at) as u32).wrapping_mul(0x9E37_79B1) >> (32 - HASH_BITS);
        let place = self.base.wrapping_add(at as u32);
        let gap = place.wrapping_sub(std::mem::replace(&mut self.latest[hash as usize], place)).min(u16::MAX.into());
        self.gaps[place as usize % WINDOW] = gap as u16;
        gap as usize
    }

    /// The length and distance of the best match that is longer than `best`. The distance is 0 if there is none.
    #[inline(always)]
    fn search(&mut self, at: usize, end: usize, mut best: usize, mut tries: u16) -> (usize, usize) {
        let (data, most, reach) = (self.data, LONGEST_MATCH.min(end - at), at.min(WINDOW - 1));
        let (mut distance, mut found) = (self.insert(at), 0);
        if best >= most {
            return (best, 0);
        }
        while distance.wrapping_sub(1) < reach {
            let earlier = at - distance;
            // Most places fail at the bytes that would make them better.
            if word(data, earlier + best - 3) as u32 == word(data, at + best - 3) as u32 {
                let mut len = 0;
                while len < most {
                    let difference = word(data, earlier + len) ^ word(data, at + len);
                    if difference != 0 {
                        len += difference.trailing_zeros() as usize / 8;
                        break;
                    }
                    len += 8;
                }
                if len > best {
                    best = len.min(most);
                    found = distance;
                    if best == most {
                        break;
                    }
                }
            }
            distance += usize::from(self.gaps[self.base.wrapping_add(earlier as u32) as usize % WINDOW]);
            tries -= 1;
            if tries == 0 {
                break;
            }
        }
        (best, found)
    }
}

#[inline(always)]
fn word(data: &[u8; CHUNK + SLACK], at: usize) -> u64 {
    let at = at % CHUNK;
    u64::from_le_bytes([
        data[at],
        data[at + 1],
        data[at + 2],
        data[at + 3],
        data[at + 4],
        data[at + 5],
        data[at + 6],
        data[at + 7],
    ])
}
