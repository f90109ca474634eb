//! Sizes in blocks or for people, as `ls`, `du` and `df` show them.

use crate::prelude::*;
use crate::size::Size;
use text::options::Value;

const PREFIXES: &[u8] = b"KMGTPE";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scale {
    /// In whichever power of this base suits the size.
    Human(u64),
    /// In blocks of this size, with a suffix.
    Blocks(u64, &'static [u8]),
}

keywords! {
    enum Readable {
        Binary "human-readable",
        Decimal "si",
    }
}

impl Scale {
    pub const BYTES: Scale = Scale::Blocks(1, b"");
    pub const KIBIBYTES: Scale = Scale::Blocks(1 << 10, b"");

    fn parse(text: Arg) -> Option<Scale> {
        // The locales that pith knows do not group digits.
        let text = text.strip_prefix(b"'").unwrap_or(text);
        match Readable::abbreviated(text) {
            Some(Readable::Binary) => Some(Scale::Human(1024)),
            Some(Readable::Decimal) => Some(Scale::Human(1000)),
            None => {
                let suffix: Arg = match text {
                    [b'0'..=b'9', ..] => b"",
                    b"k" => b"K",
                    b"KB" => b"kB",
                    _ => text,
                };
                Size::parse(text).filter(|size| size.0 > 0).map(|size| Scale::Blocks(size.0, suffix))
            }
        }
    }

    /// What the environment asks for, in the tool's own variable or the general one.
    pub fn preset(variable: &str, cx: &Context) -> Option<Scale> {
        cx.variable(variable)
            .or(cx.variable("BLOCK_SIZE"))
            .map(|text| Scale::parse(text).unwrap_or(Scale::standard(cx)))
    }

    /// For counts of blocks, when nothing else is asked for.
    pub fn usual(cx: &Context) -> Scale {
        cx.variable("BLOCKSIZE").and_then(Scale::parse).unwrap_or(Scale::standard(cx))
    }

    /// Whatever size the environment names.
    pub fn standard(cx: &Context) -> Scale {
        if cx.is_posix() { Scale::Blocks(512, b"") } else { Scale::KIBIBYTES }
    }

    /// What `--block-size` asks for, or an option that is short for it.
    pub fn chosen(block_size: Option<Arg>) -> Result<Option<Scale>> {
        block_size
            .map(|text| Scale::parse(text).ok_or_else(|| fail!("invalid --block-size argument '{}'", text)))
            .transpose()
    }

    /// Rounds up.
    pub fn show(self, bytes: u64) -> Vec<u8> {
        let base = match self {
            Scale::Blocks(size, suffix) => return text!("{}{}", bytes.div_ceil(size), suffix),
            Scale::Human(base) if bytes < base => return text!("{}", bytes),
            Scale::Human(base) => base,
        };
        let (mut unit, mut power) = (base, 0);
        while bytes.div_ceil(unit) >= base {
            unit *= base;
            power += 1;
        }
        match bytes / unit * 10 + (bytes % unit * 10).div_ceil(unit) {
            tenths @ ..100 => text!("{}.{}{}", tenths / 10, tenths % 10, prefix(base, power)),
            _ => text!("{}{}", bytes.div_ceil(unit), prefix(base, power)),
        }
    }
}

/// The letter for `base` to the power of one more than `power`.
pub fn prefix(base: u64, power: usize) -> u8 {
    if base == 1000 && power == 0 { b'k' } else { PREFIXES[power] }
}
