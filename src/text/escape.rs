//! Backslash escapes, in the dialects of `$'...'`, `echo -e` and `printf`.

use crate::charset::{Charset, push_utf8};
use crate::number::{Digits, take_digits};
use crate::show::Zeros;
use std::prelude::v1::*;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    /// `$'...'`: `\cX` is a control character.
    DollarQuote,
    /// `echo -e`: octal needs a leading zero, and `\c` ends the output.
    Echo,
    /// A `printf` format.
    Format,
    /// An argument to `%b`: octal with or without the zero, and `\c` ends the output.
    FormatArgument,
    /// The programs know no `\E`, `\'` or `\?`, and `\c` always ends the output. `echo` knows no `\u` either.
    EchoProgram,
    ProgramFormat,
    ProgramArgument,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Escape {
    Decoded,
    /// `\c`.
    Stop,
    /// `\x`, `\u` or `\U` with no digit. It was copied as it stood, except for the `printf` program, which also
    /// wants all the digits of a character, and stops.
    MissingDigits,
}

/// The byte that a letter such as the `n` of `\n` stands for in C.
pub fn control_of_letter(letter: u8) -> Option<u8> {
    b"abtnvfr".iter().position(|&each| each == letter).map(|index| index as u8 + 7)
}

/// The inverse of [`control_of_letter`].
pub fn letter_of_control(byte: u8) -> Option<u8> {
    b"abtnvfr".get(usize::from(byte.wrapping_sub(7))).copied()
}

/// Takes one of awk's escapes for a byte off `text`, which starts just after the backslash.
pub fn take_awk_escape(text: &mut &[u8]) -> Option<u8> {
    let (&letter, mut rest) = text.split_first()?;
    let byte = match letter {
        b'0'..=b'7' => return take_digits(text, 8, 3).map(|code| code as u8),
        b'x' => take_digits(&mut rest, 16, 2)? as u8,
        _ => control_of_letter(letter)?,
    };
    *text = rest;
    Some(byte)
}

/// Decodes one escape off the front of `text`, which starts just after the backslash.
pub fn decode_one(text: &mut &[u8], dialect: Dialect, charset: Charset, out: &mut Vec<u8>) -> Escape {
    let is_echo =
        matches!(dialect, Dialect::Echo | Dialect::FormatArgument | Dialect::EchoProgram | Dialect::ProgramArgument);
    let is_strict = matches!(dialect, Dialect::ProgramFormat | Dialect::ProgramArgument);
    let whole = *text;
    let letter = text.split_off_first().copied().unwrap_or(b'\\');
    match letter {
        b'E' | b'\'' | b'?' if is_strict => out.extend_from_slice(&[b'\\', letter]),
        b'E' | b'u' | b'U' if dialect == Dialect::EchoProgram => out.extend_from_slice(&[b'\\', letter]),
        b'"' if is_strict => out.push(letter),
        b'e' | b'E' => out.push(0x1B),
        b'\\' => out.push(letter),
        b'\'' | b'"' | b'?' if !is_echo => out.push(letter),
        b'0' if is_echo => out.push(take_digits(text, 8, 3).unwrap_or(0) as u8),
        b'0'..=b'7' if dialect != Dialect::Echo => {
            *text = whole;
            out.push(take_digits(text, 8, 3).unwrap_or(0) as u8);
        }
        b'x' if dialect == Dialect::DollarQuote && text.starts_with(b"{") => {
            *text = &text[1..];
            out.push(take_digits(text, 16, usize::MAX).unwrap_or(0) as u8);
            *text = text.strip_prefix(b"}").unwrap_or(text);
        }
        b'x' | b'u' | b'U' => {
            let most = match letter {
                b'x' => 2,
                b'u' => 4,
                _ => 8,
            };
            match take_digits(text, 16, most) {
                code if is_strict && (code.is_none() || letter != b'x' && whole.len() - text.len() <= most) => {
                    return Escape::MissingDigits;
                }
                None => {
                    out.extend_from_slice(&[b'\\', letter]);
                    return Escape::MissingDigits;
                }
                Some(code) if letter == b'x' || code < 0x80 => out.push(code as u8),
                Some(0x8000_0000..) => {}
                Some(code) if charset == Charset::Utf8 => push_utf8(out, code as u32),
                Some(code) => {
                    let (letter, width) = if code > 0xFFFF { (b'U', 8) } else { (b'u', 4) };
                    crate::put!(out, "\\{}{}", letter, Zeros(Digits::hex(code).to_ascii_uppercase(), width));
                }
            }
        }
        b'c' if is_echo || is_strict => return Escape::Stop,
        b'c' if dialect == Dialect::DollarQuote && !text.is_empty() => {
            out.push(if text[0] == b'?' { 0x7F } else { text[0] & 0x1F });
            *text = text.strip_prefix(b"\\\\").unwrap_or(&text[1..]);
        }
        _ => match control_of_letter(letter) {
            Some(control) => out.push(control),
            None => {
                out.push(b'\\');
                *text = whole;
            }
        },
    }
    Escape::Decoded
}

/// Appends `text` with its escapes decoded, up to a `\c` that stops. Returns the most notable thing met.
pub fn decode(mut text: &[u8], dialect: Dialect, charset: Charset, out: &mut Vec<u8>) -> Escape {
    let mut notable = Escape::Decoded;
    while let Some((plain, rest)) = crate::bytes::split_once(text, b'\\') {
        out.extend_from_slice(plain);
        text = rest;
        match decode_one(&mut text, dialect, charset, out) {
            Escape::Stop => return Escape::Stop,
            Escape::MissingDigits if dialect == Dialect::ProgramArgument => return Escape::MissingDigits,
            Escape::MissingDigits => notable = Escape::MissingDigits,
            Escape::Decoded => {}
        }
    }
    out.extend_from_slice(text);
    notable
}

#[cfg(test)]
mod tests {
    use super::*;

    fn decoded(text: &[u8], dialect: Dialect) -> Vec<u8> {
        let mut out = Vec::new();
        decode(text, dialect, Charset::Utf8, &mut out);
        out
    }

    #[test]
    fn octal_needs_a_zero_only_for_echo() {
        assert_eq!(decoded(br"\101\0101", Dialect::Echo), br"\101A");
        assert_eq!(decoded(br"\101\0101", Dialect::FormatArgument), b"AA");
    }

    #[test]
    fn backslash_c_stops_or_makes_a_control_character() {
        assert_eq!(decoded(br"a\cAb", Dialect::Echo), b"a");
        assert_eq!(decoded(br"a\cAb", Dialect::DollarQuote), b"a\x01b");
    }

    #[test]
    fn code_points_become_utf8() {
        assert_eq!(decoded(br"\u20ac\x41\xg", Dialect::DollarQuote), "€A\\xg".as_bytes());
    }
}
