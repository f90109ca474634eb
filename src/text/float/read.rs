//! C's `strtod` and `strtold`.

use super::big::Big;
use super::{Float, Format, Kind};
use crate::bytes::{equal_ignoring_case, is_space, span};
use crate::number::take_digits;

pub struct Parsed {
    pub value: Float,
    /// How much of the text was used, with the white space before it. 0 if there is no number.
    pub len: usize,
    /// The value overflowed, or lost precision to underflow.
    pub out_of_range: bool,
}

/// No point halfway between two values has more significant digits than this.
const MOST_DIGITS: usize = 11_600;

/// The digits of a number, before anything is computed.
struct Written<'a> {
    whole: &'a [u8],
    fraction: &'a [u8],
    exponent: i64,
    rest: &'a [u8],
}

fn take_sign(text: &[u8]) -> (bool, &[u8]) {
    match text {
        [b'-', rest @ ..] => (true, rest),
        [b'+', rest @ ..] | rest => (false, rest),
    }
}

fn strip_word<'a>(text: &'a [u8], word: &[u8]) -> Option<&'a [u8]> {
    text.split_at_checked(word.len()).filter(|(start, _)| equal_ignoring_case(start, word)).map(|(_, rest)| rest)
}

#[inline]
fn scan(text: &[u8], hex: bool) -> Option<Written<'_>> {
    let is_digit = |byte: u8| byte.is_ascii_digit() || hex && byte.is_ascii_hexdigit();
    let (whole, rest) = span(text, is_digit);
    let (fraction, rest) = rest.strip_prefix(b".").map_or((&[][..], rest), |rest| span(rest, is_digit));
    let mut written = Written { whole, fraction, exponent: 0, rest };
    if let [letter, after @ ..] = rest
        && letter | 0x20 == if hex { b'p' } else { b'e' }
        && let (negative, mut digits @ [b'0'..=b'9', ..]) = take_sign(after)
    {
        let size = take_digits(&mut digits, 10, usize::MAX).unwrap_or(u64::MAX).min(1 << 48) as i64;
        written.exponent = if negative { -size } else { size };
        written.rest = digits;
    }
    (whole.len() + fraction.len() > 0).then_some(written)
}

impl Written<'_> {
    /// The leading digits as a whole number, how many those are, and the power of `base` that the last stands for.
    fn significand(&self, base: u32) -> (Big, i64, i64) {
        let (mut big, mut count, mut power, mut inexact) = (Big::default(), 0, -(self.fraction.len() as i64), false);
        for &byte in self.whole.iter().chain(self.fraction) {
            if count < MOST_DIGITS {
                big.multiply_add(base, char::from(byte).to_digit(16).unwrap_or(0));
                count += usize::from(!big.is_zero());
            } else {
                power += 1;
                inexact |= byte != b'0';
            }
        }
        if inexact {
            big.multiply_add(base, 1);
            power -= 1;
        }
        (big, count as i64, power)
    }

    /// The value as bits and a power of two. Exponents far out of range are brought nearer first.
    fn to_binary(&self, hex: bool) -> (u128, i32) {
        let (mut big, count, power) = self.significand(if hex { 16 } else { 10 });
        let (exponent, inexact) = if hex {
            ((power * 4 + self.exponent).clamp(-100_000, 100_000) as i32, false)
        } else {
            let power = (power + self.exponent).clamp(-5000 - count, 5000) as i32;
            // A division by five takes fewer than 7/3 bits, and the quotient needs more than 66.
            let room = if power < 0 { 70 - power * 7 / 3 } else { 0 };
            big.scale(2, room);
            (power - room, big.scale(5, power))
        };
        let (bits, below) = big.top();
        (bits | u128::from(inexact), exponent + below)
    }

    /// The value, where one operation on two exact doubles gives it.
    #[inline]
    fn quick_double(&self) -> Option<f64> {
        let power = self.exponent - self.fraction.len() as i64;
        if self.whole.len() + self.fraction.len() > 15 || power.abs() > 22 {
            return None;
        }
        let append = |value: i64, &digit: &u8| value * 10 + i64::from(digit - b'0');
        let digits = self.fraction.iter().fold(self.whole.iter().fold(0, append), append) as f64;
        let scale = (0..power.abs()).fold(1.0, |scale, _| scale * 10.0);
        Some(if power < 0 { digits / scale } else { digits * scale })
    }
}

/// Reads the number at the start of `text`: decimal, hexadecimal, `inf` or `nan`, after any white space.
pub fn parse(text: &[u8], format: Format) -> Parsed {
    let (negative, body) = take_sign(span(text, is_space).1);
    let special = |kind| (Float::special(kind, negative, format), false);
    let hex = strip_word(body, b"0x").and_then(|digits| scan(digits, true));
    let is_hex = hex.is_some();
    let ((value, out_of_range), rest) = if let Some(written) = hex.or_else(|| scan(body, false)) {
        let (bits, exponent) = written.to_binary(is_hex);
        (Float::rounded(negative, bits, exponent, format), written.rest)
    } else if let Some(rest) = strip_word(body, b"inf") {
        (special(Kind::Infinite), strip_word(rest, b"inity").unwrap_or(rest))
    } else if let Some(rest) = strip_word(body, b"nan") {
        let is_payload = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'_';
        let after_payload = rest.strip_prefix(b"(").and_then(|inner| span(inner, is_payload).1.strip_prefix(b")"));
        (special(Kind::NotANumber), after_payload.unwrap_or(rest))
    } else {
        ((Float::special(Kind::Finite, false, format), false), text)
    };
    Parsed { value, len: text.len() - rest.len(), out_of_range }
}

/// As [`parse`], and quick for short decimal numbers. Returns the value and the length used.
pub fn parse_double(text: &[u8]) -> (f64, usize) {
    let (negative, body) = take_sign(span(text, is_space).1);
    if let Some(written) = scan(body, false)
        && !matches!(written.rest, [b'x' | b'X', ..])
        && let Some(size) = written.quick_double()
    {
        return (if negative { -size } else { size }, text.len() - written.rest.len());
    }
    let parsed = parse(text, Format::Double);
    (parsed.value.to_f64(), parsed.len)
}
