//! Floating point to and from text, exactly, in the two formats that tools use.

mod big;
mod read;
mod write;

pub use read::{Parsed, parse, parse_double};
pub(crate) use write::write_magnitude;

use std::cmp::Ordering;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    /// `f64`
    Double,
    /// x86's `long double`, with a mantissa of 64 bits. pith uses it on every architecture.
    Extended,
}

impl Format {
    /// The bits in the mantissa, and the power of two of the largest value's first bit.
    fn limits(self) -> (i32, i32) {
        match self {
            Format::Double => (53, 1023),
            Format::Extended => (64, 16383),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Finite,
    Infinite,
    NotANumber,
}

/// If finite, `mantissa` times two to the `exponent`. The mantissa is 0 or has its top bit set.
#[derive(Clone, Copy)]
pub struct Float {
    pub negative: bool,
    pub kind: Kind,
    mantissa: u64,
    exponent: i32,
    format: Format,
}

impl Float {
    pub const ZERO: Float = Float::special(Kind::Finite, false, Format::Extended);

    const fn special(kind: Kind, negative: bool, format: Format) -> Float {
        Float { negative, kind, mantissa: 0, exponent: 0, format }
    }

    /// The nearest value to `bits` times two to the `exponent`, and whether that overflowed or lost bits to
    /// underflow. A caller that has dropped low bits sets the last one that it keeps.
    fn rounded(negative: bool, bits: u128, exponent: i32, format: Format) -> (Float, bool) {
        let zero = Float::special(Kind::Finite, negative, format);
        if bits == 0 {
            return (zero, false);
        }
        let (precision, highest) = format.limits();
        let first = exponent + 127 - bits.leading_zeros() as i32;
        let bits = bits << bits.leading_zeros();
        let kept = precision - (1 - highest - first).max(0);
        if kept < 0 {
            return (zero, true);
        }
        let (head, tail) = (bits >> 1 >> (127 - kept), bits << kept);
        let head = head + u128::from(tail > 1 << 127 || tail == 1 << 127 && head & 1 == 1);
        let exponent = first + 1 - kept + 64 - head.leading_zeros() as i32;
        match head {
            0 => (zero, true),
            _ if exponent + 63 > highest => (Float { kind: Kind::Infinite, ..zero }, true),
            _ => {
                let mantissa = (head << head.leading_zeros() >> 64) as u64;
                (Float { mantissa, exponent, ..zero }, kept < precision && tail != 0)
            }
        }
    }

    pub fn is_zero(self) -> bool {
        self.kind == Kind::Finite && self.mantissa == 0
    }

    pub fn to_f64(self) -> f64 {
        let value = match self.kind {
            Kind::Finite => Float::rounded(false, self.mantissa.into(), self.exponent, Format::Double).0,
            _ => self,
        };
        let biased = value.exponent + 63 + 1023;
        let bits = match value.kind {
            Kind::Infinite => 0x7FF << 52,
            Kind::NotANumber => 0xFFF << 51,
            Kind::Finite if value.mantissa == 0 => 0,
            Kind::Finite if biased <= 0 => value.mantissa >> (12 - biased),
            Kind::Finite => (biased as u64) << 52 | value.mantissa << 1 >> 12,
        };
        f64::from_bits(bits | u64::from(self.negative) << 63)
    }

    /// `None` if either is not a number.
    pub fn compare(self, other: Float) -> Option<Ordering> {
        let rank = |value: Float| {
            let size = match value.kind {
                Kind::NotANumber => return None,
                Kind::Infinite => i128::MAX,
                Kind::Finite if value.mantissa == 0 => 0,
                Kind::Finite => i128::from(value.exponent + (1 << 16)) << 64 | i128::from(value.mantissa),
            };
            Some(if value.negative { -size } else { size })
        };
        Some(rank(self)?.cmp(&rank(other)?))
    }

    /// The sum, in the extended format.
    pub fn plus(self, other: Float) -> Float {
        match (self.kind, other.kind) {
            (Kind::Finite, Kind::Finite) => {}
            (_, Kind::Finite) => return self,
            (Kind::Finite, _) => return other,
            _ if self.kind == other.kind && self.negative == other.negative => return self,
            _ => return Float { kind: Kind::NotANumber, ..Float::ZERO },
        }
        let size = |value: Float| (value.mantissa != 0, value.exponent, value.mantissa);
        let (large, small) = if size(self) >= size(other) { (self, other) } else { (other, self) };
        let [large_bits, small_bits] = [large, small].map(|value| u128::from(value.mantissa) << 63);
        let gap = (large.exponent - small.exponent).clamp(0, 127);
        let aligned = small_bits >> gap | u128::from(small_bits >> gap << gap != small_bits);
        let sum = if large.negative == small.negative { large_bits + aligned } else { large_bits - aligned };
        Float::rounded(large.negative && (sum != 0 || small.negative), sum, large.exponent - 63, Format::Extended).0
    }

    /// The product, in the extended format.
    pub fn times(self, other: Float) -> Float {
        let negative = self.negative != other.negative;
        let kind = match (self.kind, other.kind) {
            (Kind::Finite, Kind::Finite) => {
                let product = u128::from(self.mantissa) * u128::from(other.mantissa);
                return Float::rounded(negative, product, self.exponent + other.exponent, Format::Extended).0;
            }
            (Kind::NotANumber, _) | (_, Kind::NotANumber) => Kind::NotANumber,
            _ if self.is_zero() || other.is_zero() => Kind::NotANumber,
            _ => Kind::Infinite,
        };
        Float::special(kind, negative, Format::Extended)
    }
}

impl From<f64> for Float {
    fn from(value: f64) -> Float {
        let (negative, bits) = (value.is_sign_negative(), value.to_bits());
        let (mantissa, exponent) = match ((bits >> 52 & 0x7FF) as i32, bits << 12 >> 12) {
            (0x7FF, 0) => return Float::special(Kind::Infinite, negative, Format::Double),
            (0x7FF, _) => return Float::special(Kind::NotANumber, negative, Format::Double),
            (0, 0) => return Float::special(Kind::Finite, negative, Format::Double),
            (0, fraction) => (fraction, -1074),
            (biased, fraction) => (fraction | 1 << 52, biased - 1075),
        };
        let shift = mantissa.leading_zeros() as i32;
        Float {
            mantissa: mantissa << shift,
            exponent: exponent - shift,
            ..Float::special(Kind::Finite, negative, Format::Double)
        }
    }
}

impl From<i64> for Float {
    fn from(value: i64) -> Float {
        Float::rounded(value < 0, value.unsigned_abs().into(), 0, Format::Extended).0
    }
}
