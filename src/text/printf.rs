//! The pieces of `printf`. Each tool has its own loop over the format, and its own idea of an argument.

use crate::Charset;
use crate::bytes::{is_space, span};
use crate::float::{Float, Kind, write_magnitude};
use crate::number::{Digits, take_digits};
use std::prelude::v1::*;

/// One conversion, such as `%-8.3s`.
#[derive(Clone, Copy, Default)]
pub struct Spec {
    /// `-`
    pub left: bool,
    /// `+`
    pub plus: bool,
    /// ` `
    pub space: bool,
    /// `#`
    pub alternate: bool,
    /// `0`
    pub zero: bool,
    pub width: usize,
    pub precision: Option<usize>,
    /// Whichever byte ends the conversion, or 0 if the format ends first. The caller decides what is valid.
    pub conversion: u8,
}

impl Spec {
    /// Takes a conversion off `format`, which starts just after the `%`. `star` supplies the value of each `*`.
    /// Returns `None` if the width or precision is beyond a C `int`.
    pub fn parse(format: &mut &[u8], star: &mut dyn FnMut() -> i64) -> Option<Spec> {
        let mut spec = Spec::default();
        while let [flag, rest @ ..] = *format {
            match flag {
                b'-' => spec.left = true,
                b'+' => spec.plus = true,
                b' ' => spec.space = true,
                b'#' => spec.alternate = true,
                b'0' => spec.zero = true,
                // The locales that pith knows do not group digits.
                b'\'' => {}
                _ => break,
            }
            *format = rest;
        }
        let width = take_count(format, star);
        let mut precision = -1;
        if let [b'.', rest @ ..] = *format {
            *format = rest;
            precision = take_count(format, star);
        }
        *format = span(format, |byte| matches!(byte, b'h' | b'j' | b'l' | b'L' | b't' | b'z')).1;
        spec.conversion = format.split_off_first().copied().unwrap_or(0);
        spec.left |= width < 0;
        spec.width = width.unsigned_abs() as usize;
        spec.precision = usize::try_from(precision).ok();
        (width.unsigned_abs().max(precision.max(0) as u64) <= i32::MAX as u64).then_some(spec)
    }

    /// `%s`, with the width and precision in bytes.
    pub fn string(&self, text: &[u8], out: &mut Vec<u8>) {
        let text = &text[..text.len().min(self.precision.unwrap_or(usize::MAX))];
        self.padded(text, text.len(), out);
    }

    /// `%s`, with the width and precision in characters.
    pub fn characters(&self, text: &[u8], charset: Charset, out: &mut Vec<u8>) {
        let text = self.precision.map_or(text, |count| &text[..charset.prefix_len(text, count)]);
        self.padded(text, if self.width == 0 { 0 } else { charset.count(text) }, out);
    }

    /// Fills the width around `text`, which counts as `len`. The precision plays no part, as for `%c`.
    pub fn padded(&self, text: &[u8], len: usize, out: &mut Vec<u8>) {
        let missing = self.width.saturating_sub(len);
        repeat(b' ', if self.left { 0 } else { missing }, out);
        out.extend_from_slice(text);
        repeat(b' ', if self.left { missing } else { 0 }, out);
    }

    /// `%d`
    pub fn signed(&self, value: i64, out: &mut Vec<u8>) {
        self.integer(self.sign(value < 0), &Digits::unsigned(value.unsigned_abs()), out);
    }

    /// `%o`, `%x` and `%X`, and `%u` for any other conversion.
    pub fn unsigned(&self, value: u64, out: &mut Vec<u8>) {
        let start = out.len();
        match self.conversion {
            b'o' => {
                let digits = Digits::octal(value);
                let lacks_zero =
                    if value == 0 { self.precision == Some(0) } else { self.precision <= Some(digits.len()) };
                self.integer(if self.alternate && lacks_zero { b"0" } else { b"" }, &digits, out);
            }
            b'x' | b'X' => {
                self.integer(if self.alternate && value != 0 { b"0x" } else { b"" }, &Digits::hex(value), out)
            }
            _ => self.integer(b"", &Digits::unsigned(value), out),
        }
        if self.conversion == b'X' {
            out[start..].make_ascii_uppercase();
        }
    }

    /// `%a`, `%e`, `%f` and `%g`, and their capitals. An `f64` converts with `into`.
    pub fn float(&self, value: Float, out: &mut Vec<u8>) {
        let (start, conversion, finite) = (out.len(), self.conversion | 0x20, value.kind == Kind::Finite);
        out.extend_from_slice(self.sign(value.negative));
        if conversion == b'a' && finite {
            out.extend_from_slice(b"0x");
        }
        let digits = out.len();
        write_magnitude(value, conversion, self.precision, self.alternate, out);
        if conversion != self.conversion {
            out[start..].make_ascii_uppercase();
        }
        self.widen(start, (self.zero && finite).then_some(digits), out);
    }

    pub fn sign(&self, negative: bool) -> &'static [u8] {
        match self {
            _ if negative => b"-",
            Spec { plus: true, .. } => b"+",
            Spec { space: true, .. } => b" ",
            _ => b"",
        }
    }

    pub fn integer(&self, prefix: &[u8], digits: &[u8], out: &mut Vec<u8>) {
        let start = out.len();
        out.extend_from_slice(prefix);
        repeat(b'0', self.precision.unwrap_or(0).saturating_sub(digits.len()), out);
        if self.precision != Some(0) || digits != b"0" {
            out.extend_from_slice(digits);
        }
        self.widen(start, (self.zero && self.precision.is_none()).then_some(start + prefix.len()), out);
    }

    /// Brings the number at `start` to the width, with zeros if there is a place for them.
    fn widen(&self, start: usize, zeros_at: Option<usize>, out: &mut Vec<u8>) {
        let missing = self.width.saturating_sub(out.len() - start);
        match zeros_at {
            _ if missing == 0 => {}
            _ if self.left => repeat(b' ', missing, out),
            Some(at) => insert(b'0', missing, at, out),
            None => insert(b' ', missing, start, out),
        }
    }
}

fn take_count(format: &mut &[u8], star: &mut dyn FnMut() -> i64) -> i64 {
    match *format {
        [b'*', rest @ ..] => {
            *format = rest;
            star()
        }
        [b'0'..=b'9', ..] => take_digits(format, 10, usize::MAX).unwrap_or(u64::MAX).min(1 << 32) as i64,
        _ => 0,
    }
}

#[inline]
fn repeat(byte: u8, count: usize, out: &mut Vec<u8>) {
    if count > 0 {
        out.resize(out.len() + count, byte);
    }
}

/// Puts `count` copies of `byte` before the position `at`.
pub(crate) fn insert(byte: u8, count: usize, at: usize, out: &mut Vec<u8>) {
    let end = out.len();
    repeat(byte, count, out);
    out.copy_within(at..end, at + count);
    out[at..at + count].fill(byte);
}

/// An integer argument, read as C reads one in base 0: decimal, octal after `0`, or hexadecimal after `0x`.
pub struct Integer<'a, T> {
    /// The nearest that the type holds.
    pub value: T,
    pub overflowed: bool,
    /// What follows the number: all of the text, if there is none.
    pub rest: &'a [u8],
}

/// The sign, the size unless it overflows, and the rest.
fn scan_integer(text: &[u8]) -> (bool, Option<u64>, &[u8]) {
    let (negative, body) = match span(text, is_space).1 {
        [b'-', rest @ ..] => (true, rest),
        [b'+', rest @ ..] | rest => (false, rest),
    };
    let (base, mut rest) = match body {
        [b'0', b'x' | b'X', digit, ..] if digit.is_ascii_hexdigit() => (16, &body[2..]),
        [b'0', ..] => (8, body),
        [b'1'..=b'9', ..] => (10, body),
        _ => return (false, Some(0), text),
    };
    (negative, take_digits(&mut rest, base, usize::MAX), rest)
}

/// `strtoimax`
pub fn read_signed(text: &[u8]) -> Integer<'_, i64> {
    let (negative, size, rest) = scan_integer(text);
    let value = size.and_then(|size| if negative { 0i64.checked_sub_unsigned(size) } else { size.try_into().ok() });
    Integer { value: value.unwrap_or(if negative { i64::MIN } else { i64::MAX }), overflowed: value.is_none(), rest }
}

/// `strtoumax`, in which a negative number wraps around.
pub fn read_unsigned(text: &[u8]) -> Integer<'_, u64> {
    let (negative, size, rest) = scan_integer(text);
    let value = size.map_or(u64::MAX, |size| if negative { size.wrapping_neg() } else { size });
    Integer { value, overflowed: size.is_none(), rest }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn flags_width_and_precision_combine_as_in_c() {
        for (format, expected) in [("+05d", "+0042"), ("-5d", "42   "), ("06.3d", "   042"), ("*d", "  42")] {
            let mut out = Vec::new();
            Spec::parse(&mut format.as_bytes(), &mut || 4).unwrap().signed(42, &mut out);
            assert_eq!(out, expected.as_bytes(), "{format}");
        }
    }

    #[test]
    fn integers_are_read_as_by_strtoimax() {
        let hex = read_signed(b" -0x1fz");
        assert_eq!((hex.value, hex.rest), (-31, &b"z"[..]));
        let huge = read_signed(b"99999999999999999999");
        assert_eq!((huge.value, huge.overflowed), (i64::MAX, true));
    }
}
