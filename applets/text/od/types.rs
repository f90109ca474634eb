//! The ways in which `od` prints a block.

use super::super::dump;
use crate::prelude::*;
use text::bytes::span;
use text::number::Digits;
use text::printf::Spec;

pub struct Type {
    letter: u8,
    pub size: usize,
    /// Of one value.
    pub width: usize,
    adds_text: bool,
}

impl Type {
    pub fn take(text: &mut &[u8]) -> Option<Type> {
        let letter = *text.split_off_first()?;
        let (size, rest) = span(text, |byte| byte.is_ascii_digit() || byte.is_ascii_uppercase());
        *text = rest;
        let size = match (letter, size) {
            (b'a' | b'c', b"") => 1,
            (b'f', b"F" | b"4") => 4,
            (b'f', b"" | b"D" | b"8") => 8,
            (b'a' | b'c' | b'f', _) => return None,
            (_, b"C" | b"1") => 1,
            (_, b"S" | b"2") => 2,
            (_, b"" | b"I" | b"4") => 4,
            (_, b"L") => size_of::<usize>(),
            (_, b"8") => 8,
            _ => return None,
        };
        let width = match letter {
            b'a' | b'c' => 3,
            b'd' => Digits::signed(i64::MIN >> (64 - 8 * size)).len(),
            b'u' => Digits::unsigned(u64::MAX >> (64 - 8 * size)).len(),
            b'o' => (8 * size).div_ceil(3),
            b'x' => 2 * size,
            b'f' if size == 4 => 15,
            b'f' => 24,
            _ => return None,
        };
        let adds_text = text.strip_prefix(b"z").map(|rest| *text = rest).is_some();
        Some(Type { letter, size, width, adds_text })
    }

    /// The values are spread over `line_width`, so that the lines of all types line up.
    pub fn line(&self, block: &[u8], len: usize, line_width: usize, is_big_endian: bool, out: &mut Vec<u8>) {
        let (start, fields) = (out.len(), len / self.size);
        for (index, bytes) in block.chunks(self.size).enumerate() {
            let left_over = (line_width as u64 * (fields - index - 1) as u64 / fields as u64) as usize;
            let spec =
                Spec { conversion: self.letter, width: start + line_width - left_over - out.len(), ..Spec::default() };
            let value = dump::integer(bytes, self.size, is_big_endian);
            match (self.letter, value as u8 & 0x7F) {
                (b'a', b'\n') => spec.string(b"nl", out),
                (b'a', b' ') => spec.string(b"sp", out),
                (b'a', byte) => spec.string(dump::control_name(byte).unwrap_or(&[byte]), out),
                (b'c', _) => spec.string(&dump::escaped(value as u8), out),
                (b'd', _) => spec.signed(dump::sign_extended(value, self.size), out),
                (b'u', _) => spec.unsigned(value, out),
                (b'f', _) => spec.string(&shortest(dump::float(value, self.size), self.size), out),
                _ => Spec { precision: Some(self.width), ..spec }.unsigned(value, out),
            }
        }
        if self.adds_text {
            out.resize(start + line_width + 2, b' ');
            put!(out, ">{}<", block.iter().map(|&byte| dump::printable(byte)).collect::<Vec<u8>>());
        }
    }
}

/// With just enough digits to be read back.
fn shortest(value: f64, size: usize) -> Vec<u8> {
    let (is_tiny, usual) =
        if size == 4 { (value.abs() < f32::MIN_POSITIVE.into(), 6) } else { (value.abs() < f64::MIN_POSITIVE, 15) };
    let mut out = Vec::new();
    for digits in if is_tiny { 1 } else { usual }..=17 {
        out.clear();
        Spec { conversion: b'g', precision: Some(digits), ..Spec::default() }.float(value.into(), &mut out);
        let read = text::float::parse_double(&out).0;
        if read == value || size == 4 && read as f32 == value as f32 {
            break;
        }
    }
    out
}
