//! The operands of `dd`.

use super::report::Verbosity;
use crate::prelude::*;
use sys::fs::OFlags;
use text::bytes::{index_among, span, split, split_once};
use text::keyword::Set;
use text::number::parse_in_base;

keywords! {
    pub enum Conversion {
        Block "block",
        Unblock "unblock",
        Lower "lcase",
        Upper "ucase",
        Exclusive "excl",
        NoCreate "nocreat",
        NoTruncate "notrunc",
        NoError "noerror",
        Pad "sync",
        Sparse "sparse",
        Swap "swab",
        SyncData "fdatasync",
        Sync "fsync",
    }
}

keywords! {
    enum Flag {
        Append "append",
        Direct "direct",
        Directory "directory",
        SyncData "dsync",
        Sync "sync",
        NoBlock "nonblock",
        NoAccessTime "noatime",
        NoTerminal "noctty",
        NoFollow "nofollow",
        NoCache "nocache",
        FullBlocks "fullblock",
        CountBytes "count_bytes",
        OffsetBytes "skip_bytes seek_bytes",
        /// Linux knows no difference.
        BinaryOrText "binary text",
    }
}

impl Flag {
    fn for_opening(self) -> OFlags {
        match self {
            Flag::Append => OFlags::APPEND,
            Flag::Direct => OFlags::DIRECT,
            Flag::Directory => OFlags::DIRECTORY,
            Flag::SyncData => OFlags::DSYNC,
            Flag::Sync => OFlags::SYNC,
            Flag::NoBlock => OFlags::NONBLOCK,
            Flag::NoAccessTime => OFlags::NOATIME,
            Flag::NoTerminal => OFlags::NOCTTY,
            Flag::NoFollow => OFlags::NOFOLLOW,
            _ => OFlags::empty(),
        }
    }
}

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
    conversions: Set<Conversion>,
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

    /// The words that are listed.
    fn set<T: Keyword>(&self, name: &str, what: &str) -> Result<Set<T>> {
        let mut set = Set::default();
        for list in self.all(name) {
            for word in split(list, b',') {
                set.insert(T::named(word).ok_or_else(|| fail!("invalid {}: '{}'", what, word))?);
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

    fn side(&self, [path, size, offset]: [&str; 3], flags: Set<Flag>, standard_name: &'static str) -> Result<Side> {
        let block_size = self.size("bs")?.or(self.size(size)?).unwrap_or(512);
        Ok(Side {
            path: self.last(path),
            standard_name,
            block_size,
            offset: self.amount(offset, block_size, flags.contains(Flag::OffsetBytes))?.unwrap_or(0),
            flags: flags.iter().fold(OFlags::empty(), |all, flag| all | flag.for_opening()),
            drops_cache: flags.contains(Flag::NoCache),
            full_blocks: flags.contains(Flag::FullBlocks),
        })
    }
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
        let conversions = operands.set("conv", "conversion")?;
        for [first, second] in [
            [Conversion::Block, Conversion::Unblock],
            [Conversion::Lower, Conversion::Upper],
            [Conversion::Exclusive, Conversion::NoCreate],
        ] {
            if conversions.contains(first) && conversions.contains(second) {
                return Err(fail!("cannot combine {} and {}", first.name(), second.name()));
            }
        }
        let input_flags = operands.set("iflag", "input flag")?;
        let output_flags = operands.set("oflag", "output flag")?;
        let input = operands.side(["if", "ibs", "skip iseek"], input_flags, "standard input")?;
        let has_records = conversions.contains(Conversion::Block) || conversions.contains(Conversion::Unblock);
        let record_size = operands.size("cbs")?.filter(|_| has_records).unwrap_or(0);
        let levels = operands.set("status", "status level")?;
        Ok(Plan {
            count: operands
                .amount("count", input.block_size, input_flags.contains(Flag::CountBytes))?
                .unwrap_or(u64::MAX),
            input,
            output: operands.side(["of", "obs", "seek oseek"], output_flags, "standard output")?,
            record_size,
            keeps_blocks: operands.last("bs").is_some() && record_size == 0 && !conversions.contains(Conversion::Swap),
            verbosity: levels.iter().next().unwrap_or(Verbosity::Summary),
            conversions,
        })
    }

    pub fn has(&self, conversion: Conversion) -> bool {
        self.conversions.contains(conversion)
    }
}
