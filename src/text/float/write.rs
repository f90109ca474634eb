//! The digits of `%f`, `%e`, `%g` and `%a`.

use super::big::Big;
use super::{Float, Format, Kind};
use crate::number::Digits;
use crate::put;
use crate::show::Zeros;
use std::prelude::v1::*;

/// `0.DIGITS` times ten to the `point`, with no zero at either end of the digits.
struct Decimal {
    digits: Vec<u8>,
    point: i64,
}

#[derive(Clone, Copy)]
enum Keep {
    Decimals(i64),
    Significant(i64),
}

impl Decimal {
    fn new(value: Float, keep: Keep) -> Decimal {
        let mut decimal = Decimal { digits: Vec::with_capacity(32), point: 0 };
        match value.exponent {
            _ if value.mantissa == 0 => decimal.point = 1,
            -124..=0 => decimal.expand_quickly(value, keep),
            _ => decimal.expand(value),
        }
        decimal.round(keep);
        decimal
    }

    fn wanted(&self, keep: Keep) -> i64 {
        match keep {
            Keep::Decimals(count) => self.point + count,
            Keep::Significant(count) => count,
        }
    }

    /// For a value whose whole part and fraction fit machine words. It stops once the rounding is decided.
    fn expand_quickly(&mut self, value: Float, keep: Keep) {
        let shift = -value.exponent;
        let (bits, mask) = (u128::from(value.mantissa), (1 << shift) - 1);
        if bits > mask {
            self.digits.extend_from_slice(&Digits::unsigned((bits >> shift) as u64));
            self.point = self.digits.len() as i64;
        }
        let mut fraction = bits & mask;
        while fraction != 0 && self.digits.len() as i64 <= self.wanted(keep) {
            fraction *= 10;
            match (fraction >> shift) as u8 {
                0 if self.digits.is_empty() => self.point -= 1,
                digit => self.digits.push(b'0' + digit),
            }
            fraction &= mask;
        }
        if fraction != 0 {
            self.digits.push(b'1');
        }
    }

    fn expand(&mut self, value: Float) {
        let mut big = Big::new(value.mantissa);
        big.scale(if value.exponent < 0 { 5 } else { 2 }, value.exponent.abs());
        while !big.is_zero() {
            let mut group = big.divide(1_000_000_000);
            for _ in 0..9 {
                self.digits.push(b'0' + (group % 10) as u8);
                group /= 10;
            }
        }
        self.drop_last(b'0');
        self.digits.reverse();
        self.point = self.digits.len() as i64 + i64::from(value.exponent.min(0));
    }

    fn drop_last(&mut self, digit: u8) {
        while self.digits.last() == Some(&digit) {
            self.digits.pop();
        }
    }

    /// To the nearest, and to even from halfway.
    fn round(&mut self, keep: Keep) {
        self.drop_last(b'0');
        let (wanted, len) = (self.wanted(keep), self.digits.len() as i64);
        if wanted >= len {
            return;
        }
        let next = self.digit(wanted);
        let rounds_up = next > b'5' || next == b'5' && (len > wanted + 1 || self.digit(wanted - 1) % 2 == 1);
        self.digits.truncate(wanted.max(0) as usize);
        self.drop_last(if rounds_up { b'9' } else { b'0' });
        match self.digits.last_mut() {
            _ if !rounds_up => {}
            Some(last) => *last += 1,
            None => {
                self.digits.push(b'1');
                self.point += 1;
            }
        }
    }

    fn digit(&self, index: i64) -> u8 {
        usize::try_from(index).ok().and_then(|index| self.digits.get(index)).copied().unwrap_or(b'0')
    }

    /// Writes the digits with the point after the first `point` of them.
    fn write(&self, point: i64, decimals: i64, alternate: bool, out: &mut Vec<u8>) {
        for index in (point - 1).min(0)..point + decimals {
            out.push(self.digit(index));
            if index + 1 == point && (decimals > 0 || alternate) {
                out.push(b'.');
            }
        }
    }
}

/// Appends `value` without its sign or `0x`, in small letters. `conversion` is one of `aefg`.
pub fn write_magnitude(value: Float, conversion: u8, precision: Option<usize>, alternate: bool, out: &mut Vec<u8>) {
    let count = precision.unwrap_or(6) as i64;
    let keep = match (value.kind, conversion) {
        (Kind::Infinite, _) => return out.extend_from_slice(b"inf"),
        (Kind::NotANumber, _) => return out.extend_from_slice(b"nan"),
        (_, b'a') => return write_hex(value, precision, alternate, out),
        (_, b'f') => Keep::Decimals(count),
        (_, b'e') => Keep::Significant(count + 1),
        _ => Keep::Significant(count.max(1)),
    };
    let decimal = Decimal::new(value, keep);
    let exponent = decimal.point - 1;
    let scientific = conversion == b'e' || conversion == b'g' && !(-4..count.max(1)).contains(&exponent);
    let point = if scientific { 1 } else { decimal.point };
    let decimals = match conversion {
        b'g' if alternate => count.max(1) - point,
        b'g' => (decimal.digits.len() as i64 - point).max(0),
        _ => count,
    };
    decimal.write(point, decimals, alternate, out);
    if scientific {
        put!(out, "e{}{}", if exponent < 0 { b'-' } else { b'+' }, Zeros(exponent.abs(), 2));
    }
}

/// As glibc does it: the first digit holds one bit of a double, and four of an extended value.
fn write_hex(value: Float, precision: Option<usize>, alternate: bool, out: &mut Vec<u8>) {
    let first_bits = if value.format == Format::Double { 1 } else { 4 };
    let subnormal_shift = (1 - value.format.limits().1 - (value.exponent + 63)).max(0);
    let mut exponent = if value.mantissa == 0 { 0 } else { value.exponent + 64 - first_bits + subnormal_shift };
    // The point is after bit 64.
    let mut bits = u128::from(value.mantissa) << first_bits >> subnormal_shift;
    if let Some(count @ ..16) = precision {
        let unit = 1 << (64 - 4 * count);
        bits = (bits + unit / 2 - u128::from(bits & unit == 0)) & !(unit - 1);
    }
    if bits >> 68 != 0 {
        bits >>= 4;
        exponent += 4;
    }
    let mut fraction = bits as u64;
    let count = precision.unwrap_or(16 - fraction.trailing_zeros() as usize / 4);
    put!(out, "{}{}", Digits::hex((bits >> 64) as u64), if count > 0 || alternate { "." } else { "" });
    for _ in 0..count {
        out.extend_from_slice(&Digits::hex(fraction >> 60));
        fraction <<= 4;
    }
    put!(out, "p{}{}", if exponent < 0 { "" } else { "+" }, exponent);
}
