//! The operands of `dd`.

use super::report::Verbosity;
use crate::prelude::*;
use sys::fs::OFlags;
use text::bytes::{index_among, span, split, split_once};
use text::number::parse_in_base;

/// In the order of [`CONVERSIONS`].
#[derive(Clone, Copy)]
pub enum Conversion {
    Block,
    Unblock,
    Lower,
    Upper,
    Exclusive,
    NoCreate,
    NoTruncate,
    NoError,
    Pad,
    Sparse,
    Swap,
    SyncData,
    Sync,
}

const CONVERSIONS: &str = "block unblock lcase ucase excl nocreat notrunc noerror sync sparse swab fdatasync fsync";
const FLAGS: &str = "append direct directory dsync sync nonblock noatime noctty nofollow \
    nocache fullblock count_bytes skip_bytes seek_bytes binary text";
const OPEN_FLAGS: [OFlags; 9] = [
    OFlags::APPEND,
    OFlags::DIRECT,
    OFlags::DIRECTORY,
    OFlags::DSYNC,
    OFlags::SYNC,
    OFlags::NONBLOCK,
    OFlags::NOATIME,
    OFlags::NOCTTY,
    OFlags::NOFOLLOW,
];

/// The input or the output.
pub struct Side {
    pub path: Option<Arg>,
    standard_name: &'static str,
    pub block_size: usize,
    /// In bytes.
    pub offset: u64,
    pub flags: OFlags,
    pub drops_cache: bool,
    pub full_blocks: bool,
}

pub struct Plan {
    pub input: Side,
    pub output: Side,
    /// In bytes, where a short read counts as a whole block.
    pub count: u64,
    /// For `block` and `unblock`; 0 without them.
    pub record_size: usize,
    /// Each read is written as it is, and not gathered into output blocks.
    pub keeps_blocks: bool,
    pub verbosity: Verbosity,
    conversions: u32,
}

struct Operands<'a>(&'a [Arg]);

impl Operands<'_> {
    /// The values of the operands that have one of these names.
    fn all(&self, names: &str) -> Vec<Arg> {
        let pairs = self.0.iter().filter_map(|operand| split_once(operand, b'='));
        pairs.filter(|(name, _)| index_among(name, names).is_some()).map(|(_, value)| value).collect()
    }

    fn last(&self, names: &str) -> Option<Arg> {
        self.all(names).pop()
    }

    /// A bit for each of the `words` that is listed.
    fn set(&self, name: &str, words: &str, what: &str) -> Result<u32> {
        let mut set = 0;
        for list in self.all(name) {
            for word in split(list, b',') {
                set |= 1 << index_among(word, words).ok_or_else(|| fail!("invalid {}: '{}'", what, word))?;
            }
        }
        Ok(set)
    }

    fn size(&self, name: &str) -> Result<Option<usize>> {
        let Some(text) = self.last(name) else { return Ok(None) };
        let size = number(text).and_then(|size| usize::try_from(size).ok()).filter(|&size| size > 0);
        size.map(Some).ok_or_else(|| fail!("invalid number: '{}'", text))
    }

    /// In bytes.
    fn amount(&self, names: &str, block_size: usize, in_bytes: bool) -> Result<Option<u64>> {
        let Some(text) = self.last(names) else { return Ok(None) };
        let unit = if in_bytes || text.contains(&b'B') { 1 } else { block_size as u64 };
        let amount = number(text).and_then(|count| count.checked_mul(unit)).filter(|&amount| amount <= i64::MAX as u64);
        amount.map(Some).ok_or_else(|| fail!("invalid number: '{}'", text))
    }

    fn side(&self, [path, size, offset]: [&str; 3], flags: u32, standard_name: &'static str) -> Result<Side> {
        let block_size = self.size("bs")?.or(self.size(size)?).unwrap_or(512);
        let chosen = OPEN_FLAGS.iter().enumerate().filter(|(index, _)| flags >> index & 1 == 1);
        Ok(Side {
            path: self.last(path),
            standard_name,
            block_size,
            offset: self.amount(offset, block_size, has(flags, "skip_bytes") || has(flags, "seek_bytes"))?.unwrap_or(0),
            flags: chosen.fold(OFlags::empty(), |all, (_, &flag)| all | flag),
            drops_cache: has(flags, "nocache"),
            full_blocks: has(flags, "fullblock"),
        })
    }
}

fn has(flags: u32, name: &str) -> bool {
    index_among(name.as_bytes(), FLAGS).is_some_and(|index| flags >> index & 1 == 1)
}

/// Factors with `x` between them, each with an optional unit.
fn number(text: &[u8]) -> Option<u64> {
    split(text, b'x').try_fold(1u64, |product, factor| {
        let factor = factor.trim_ascii_start();
        let (digits, suffix) = span(factor.strip_prefix(b"+").unwrap_or(factor), |byte| byte.is_ascii_digit());
        let unit = match suffix {
            b"c" | b"B" => 1,
            b"w" => 2,
            _ => crate::size::unit(suffix)?,
        };
        let count = if digits.is_empty() && !suffix.is_empty() { 1 } else { parse_in_base(digits, 10)? };
        product.checked_mul(count)?.checked_mul(unit)
    })
}

impl Side {
    pub fn name(&self) -> &[u8] {
        self.path.unwrap_or(self.standard_name.as_bytes())
    }
}

impl Plan {
    pub fn parse(operands: &[Arg]) -> Result<Plan> {
        let names = "if of bs ibs obs cbs count skip iseek seek oseek conv iflag oflag status";
        for operand in operands {
            let known = split_once(operand, b'=').and_then(|(name, _)| index_among(name, names));
            known.ok_or_else(|| fail!("unrecognized operand '{}'", operand))?;
        }
        let operands = Operands(operands);
        let conversions = operands.set("conv", CONVERSIONS, "conversion")?;
        for (bits, pair) in [(0b11, "block and unblock"), (0b1100, "lcase and ucase"), (0b11_0000, "excl and nocreat")]
        {
            if conversions & bits == bits {
                return Err(fail!("cannot combine {}", pair));
            }
        }
        let input_flags = operands.set("iflag", FLAGS, "input flag")?;
        let output_flags = operands.set("oflag", FLAGS, "output flag")?;
        let input = operands.side(["if", "ibs", "skip iseek"], input_flags, "standard input")?;
        let record_size = operands.size("cbs")?.filter(|_| conversions & 0b11 != 0).unwrap_or(0);
        let levels = operands.set("status", "none noxfer progress", "status level")?;
        Ok(Plan {
            count: operands.amount("count", input.block_size, has(input_flags, "count_bytes"))?.unwrap_or(u64::MAX),
            input,
            output: operands.side(["of", "obs", "seek oseek"], output_flags, "standard output")?,
            record_size,
            keeps_blocks: operands.last("bs").is_some()
                && record_size == 0
                && conversions >> Conversion::Swap as u32 & 1 == 0,
            verbosity: match levels.trailing_zeros() {
                0 => Verbosity::None,
                1 => Verbosity::Records,
                2 => Verbosity::Progress,
                _ => Verbosity::Summary,
            },
            conversions,
        })
    }

    pub fn has(&self, conversion: Conversion) -> bool {
        self.conversions >> conversion as u32 & 1 == 1
    }
}
