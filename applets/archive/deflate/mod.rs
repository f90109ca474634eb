//! The deflate format of RFC 1951, inside the gzip format of RFC 1952.

mod blocks;
mod compress;
mod crc;
mod decompress;
mod huffman;
mod inflate;

pub use compress::Compressor;
pub use decompress::{Decompressor, Ending};

pub const MAGIC: &[u8] = b"\x1F\x8B";

/// How far back a match can reach.
const WINDOW: usize = 32 << 10;
const LONGEST_MATCH: usize = 258;
const END_OF_BLOCK: usize = 256;
/// In a list of code lengths, those for distances come after this many for literals and match lengths.
const LITERAL_CODES: usize = 288;
const ALL_CODES: usize = LITERAL_CODES + 32;
/// The order in which a block's header gives the code for its code lengths.
const LENGTH_ORDER: [u8; 19] = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];

/// The kinds of block.
const STORED: u32 = 0;
const FIXED_CODES: u32 = 1;
const OWN_CODES: u32 = 2;

/// The symbols of a block's header that stand for runs of code lengths.
const REPEAT_LAST: u32 = 16;
const FEW_ZEROS: u32 = 17;
const MANY_ZEROS: u32 = 18;

/// What a gzip file says about its original.
#[derive(Default)]
pub struct Origin {
    pub name: std::vec::Vec<u8>,
    /// In seconds; 0 if unknown.
    pub modified: u32,
}

fn fixed_lengths() -> [u8; ALL_CODES] {
    let mut lengths = [8; ALL_CODES];
    lengths[144..256].fill(9);
    lengths[256..280].fill(7);
    lengths[LITERAL_CODES..].fill(5);
    lengths
}

/// Lengths and distances are coded like small floating-point numbers, with `precision` bits of the value in the
/// symbol. Returns the least value that `symbol` stands for, and how many extra bits follow it.
#[inline(always)]
fn symbol_range(symbol: u32, precision: u32) -> (u32, u32) {
    match (symbol >> precision).checked_sub(1) {
        None => (symbol, 0),
        Some(extra) => ((symbol - (extra << precision)) << extra, extra),
    }
}

/// The inverse of [`symbol_range`]: the symbol for `value`, and how many extra bits follow it.
#[inline(always)]
fn symbol_of(value: u32, precision: u32) -> (u32, u32) {
    let extra = (value | 1 << precision).ilog2() - precision;
    ((extra << precision) + (value >> extra), extra)
}
