//! Sizes with a unit, such as `10K` and `2MB`.

use text::bytes::span;
use text::number::parse_in_base;
use text::options::Value;

/// A number of bytes or items. One too large for 64 bits is `u64::MAX`, which no file reaches.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Size(pub u64);

/// What a unit multiplies by: `b` is 512, `K` and `KiB` are 1024, `KB` is 1000, and so on through `MGTPEZY`.
pub fn unit(suffix: &[u8]) -> Option<u64> {
    let (letter, base) = match suffix {
        [] => return Some(1),
        b"b" => return Some(512),
        [letter] | [letter, b'i', b'B'] => (letter, 1024u64),
        [letter, b'B'] => (letter, 1000),
        _ => return None,
    };
    let power = b"KMGTPEZY".iter().position(|&each| each == letter.to_ascii_uppercase())?;
    Some(base.saturating_pow(power as u32 + 1))
}

/// Digits, a unit, or both.
impl Value<'_> for Size {
    fn parse(text: &[u8]) -> Option<Size> {
        let (digits, suffix) = span(text, |byte| byte.is_ascii_digit());
        let count = match digits {
            [] if suffix.is_empty() => return None,
            [] => 1,
            _ => parse_in_base(digits, 10).unwrap_or(u64::MAX),
        };
        Some(Size(count.saturating_mul(unit(suffix)?)))
    }
}

/// A size after an optional sign, as in `tail -n +2`.
#[derive(Clone, Copy)]
pub struct SignedSize {
    pub sign: Option<Sign>,
    pub size: u64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sign {
    Plus,
    Minus,
}

impl Value<'_> for SignedSize {
    fn parse(text: &[u8]) -> Option<SignedSize> {
        let (sign, size) = match text.trim_ascii_start() {
            [b'+', size @ ..] => (Some(Sign::Plus), size),
            [b'-', size @ ..] => (Some(Sign::Minus), size),
            size => (None, size),
        };
        Some(SignedSize { sign, size: Size::parse(size)?.0 })
    }
}
