//! Writing literals and matches as deflate blocks.

use super::huffman::{choose_lengths, for_each_code};
use super::{ALL_CODES, END_OF_BLOCK, LENGTH_ORDER, LITERAL_CODES, LONGEST_MATCH, fixed_lengths, symbol_of};
use super::{FEW_ZEROS, FIXED_CODES, MANY_ZEROS, OWN_CODES, REPEAT_LAST, STORED};
use std::prelude::v1::*;

/// Longer blocks spend less on headers, and adapt less to the data.
const MOST_TOKENS: usize = 24 << 10;

/// A symbol with its extra bits.
#[derive(Clone, Copy)]
struct Token {
    symbol: u16,
    extra_len: u8,
    extra: u16,
}

#[derive(Default)]
pub struct Bits {
    pub bytes: Vec<u8>,
    pending: u64,
    count: u32,
}

impl Bits {
    #[inline(always)]
    fn put(&mut self, value: u32, len: u32) {
        self.pending |= u64::from(value) << self.count;
        self.count += len;
        if self.count >= 32 {
            self.bytes.extend((self.pending as u32).to_le_bytes());
            self.pending >>= 32;
            self.count -= 32;
        }
    }

    /// Pads to a whole byte.
    pub fn align(&mut self) {
        self.bytes.extend_from_slice(&self.pending.to_le_bytes()[..self.count.div_ceil(8) as usize]);
        self.pending = 0;
        self.count = 0;
    }

    #[inline(never)]
    fn put_field(&mut self, value: usize, len: u32) {
        self.put(value as u32, len);
    }

    fn start_block(&mut self, kind: u32, is_last: bool) {
        self.put_field(is_last.into(), 1);
        self.put_field(kind as usize, 2);
    }

    /// After it, the output is at the start of a byte.
    pub fn put_empty_block(&mut self) {
        self.start_block(STORED, false);
        self.align();
        self.bytes.extend_from_slice(b"\0\0\xFF\xFF");
    }

    fn put_tokens(&mut self, tokens: &[Token], lengths: &[u8; ALL_CODES]) {
        let mut codes = [0; ALL_CODES];
        for_each_code(&lengths[..LITERAL_CODES], &mut |symbol, _, code| codes[symbol] = code);
        for_each_code(&lengths[LITERAL_CODES..], &mut |symbol, _, code| codes[LITERAL_CODES + symbol] = code);
        for token in tokens {
            let (code, len) = (codes[usize::from(token.symbol)], u32::from(lengths[usize::from(token.symbol)]));
            self.put(u32::from(code) | u32::from(token.extra) << len, len + u32::from(token.extra_len));
        }
    }
}

pub struct Block {
    tokens: Vec<Token>,
    counts: [u32; ALL_CODES],
    extra_bits: usize,
}

impl Block {
    pub fn new() -> Block {
        Block { tokens: Vec::new(), counts: [0; ALL_CODES], extra_bits: 0 }
    }

    #[inline(always)]
    pub fn is_full(&self) -> bool {
        self.tokens.len() >= MOST_TOKENS
    }

    /// The low bits of `value` are the extra ones.
    #[inline(always)]
    fn push(&mut self, symbol: usize, value: u32, extra_len: u32) {
        self.counts[symbol] += 1;
        self.extra_bits += extra_len as usize;
        let extra = (value & ((1 << extra_len) - 1)) as u16;
        self.tokens.push(Token { symbol: symbol as u16, extra_len: extra_len as u8, extra });
    }

    #[inline(never)]
    fn push_rare(&mut self, symbol: usize, value: usize, extra_len: u32) {
        self.push(symbol, value as u32, extra_len);
    }

    #[inline(always)]
    pub fn literal(&mut self, byte: u8) {
        self.push(byte.into(), 0, 0);
    }

    #[inline(always)]
    pub fn repeat(&mut self, len: usize, distance: usize) {
        let (symbol, extra_len) = if len == LONGEST_MATCH { (28, 0) } else { symbol_of(len as u32 - 3, 2) };
        self.push(END_OF_BLOCK + 1 + symbol as usize, len as u32 - 3, extra_len);
        let (symbol, extra_len) = symbol_of(distance as u32 - 1, 1);
        self.push(LITERAL_CODES + symbol as usize, distance as u32 - 1, extra_len);
    }

    /// In bits.
    fn cost(&self, lengths: &[u8; ALL_CODES]) -> usize {
        self.counts
            .iter()
            .zip(lengths)
            .fold(self.extra_bits, |sum, (&count, &len)| sum + count as usize * usize::from(len))
    }

    /// Writes the block, which stands for `data`, in whichever form is shortest.
    pub fn write(mut self, data: &[u8], is_last: bool, out: &mut Bits) {
        self.push_rare(END_OF_BLOCK, 0, 0);
        let mut lengths = [0; ALL_CODES];
        choose_lengths(&self.counts[..LITERAL_CODES], 15, &mut lengths[..LITERAL_CODES]);
        choose_lengths(&self.counts[LITERAL_CODES..], 15, &mut lengths[LITERAL_CODES..]);
        let header = describe(&lengths);
        let own_cost = self.cost(&lengths) + 8 * header.bytes.len() + header.count as usize;
        let fixed_cost = self.cost(&fixed_lengths());
        if 8 * (data.len() + 4) <= own_cost.min(fixed_cost)
            && let Ok(len) = u16::try_from(data.len())
        {
            out.start_block(STORED, is_last);
            out.align();
            text::put!(&mut out.bytes, "{}{}{}", len.to_le_bytes(), (!len).to_le_bytes(), data);
        } else if fixed_cost <= own_cost {
            out.start_block(FIXED_CODES, is_last);
            out.put_tokens(&self.tokens, &fixed_lengths());
        } else {
            out.start_block(OWN_CODES, is_last);
            for &byte in header.bytes.iter() {
                out.put_field(byte.into(), 8);
            }
            out.put_field(header.pending as usize, header.count);
            out.put_tokens(&self.tokens, &lengths);
        }
    }
}

/// The header of a block that has its own codes: their lengths, in runs, under a code of their own.
fn describe(lengths: &[u8; ALL_CODES]) -> Bits {
    let used = |lengths: &[u8]| lengths.iter().rposition(|&len| len > 0).map_or(0, |last| last + 1);
    let (literals, distances) = lengths.split_at(LITERAL_CODES);
    let (literals, distances) = (&literals[..used(literals)], &distances[..used(distances)]);
    let all = text::text!("{}{}", literals, distances);
    let (mut runs, mut at) = (Block::new(), 0);
    while let Some(&len) = all.get(at) {
        let run = all[at..].iter().take_while(|&&next| next == len).count();
        let (symbol, least, most, extra_len) = match (len, run) {
            (0, 11..) => (MANY_ZEROS, 11, 138, 7),
            (0, 3..) => (FEW_ZEROS, 3, 10, 3),
            (_, 3..) if all[..at].ends_with(&[len]) => (REPEAT_LAST, 3, 6, 2),
            _ => (len.into(), 1, 1, 0),
        };
        runs.push_rare(symbol as usize, run.min(most) - least, extra_len);
        at += run.min(most);
    }
    let mut run_lengths = [0; ALL_CODES];
    choose_lengths(&runs.counts[..19], 7, &mut run_lengths[..19]);
    let ordered = LENGTH_ORDER.map(|symbol| run_lengths[usize::from(symbol)]);
    let ordered = &ordered[..used(&ordered).max(4)];
    let mut header = Bits::default();
    header.put_field((literals.len() - 257) | (distances.len() - 1) << 5 | (ordered.len() - 4) << 10, 14);
    for &len in ordered.iter() {
        header.put_field(len.into(), 3);
    }
    header.put_tokens(&runs.tokens, &run_lengths);
    header
}
