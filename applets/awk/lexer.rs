//! Cuts a program into tokens, one at a time. A token is its own text; the end of the program is the empty one.

use crate::prelude::*;
use text::bytes::{span, words};
use text::escape::take_awk_escape;

const OPERATORS: &[u8] = b"**= ** += -= *= /= %= ^= == <= >= != !~ ++ -- >> && ||";

#[derive(Clone, Copy)]
pub struct Lexer {
    source: Arg,
    /// Where the token starts.
    start: usize,
    pub token: Arg,
}

pub fn is_name_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

pub fn is_name(text: &[u8]) -> bool {
    text.first().is_some_and(|first| !first.is_ascii_digit()) && text.iter().all(|&byte| is_name_byte(byte))
}

pub fn is_among(token: &[u8], list: &[u8]) -> bool {
    words(list).any(|each| each == token)
}

/// Refuses the names that gawk would act on, which must not pass for plain variables.
pub fn check_supported(name: &[u8]) -> Result {
    if is_among(name, b"BEGINFILE ENDFILE FIELDWIDTHS FPAT") { Err(fail!("{} is not supported", name)) } else { Ok(()) }
}

/// Decodes the escapes of a string.
pub fn unescape(mut text: &[u8], cx: &mut Context) -> Vec<u8> {
    let mut out = Vec::new();
    while let Some(&byte) = text.split_off_first() {
        if byte != b'\\' || text.is_empty() {
            out.push(byte);
        } else if let Some(byte) = take_awk_escape(&mut text) {
            out.push(byte);
        } else if let Some(&plain) = text.split_off_first().filter(|&&byte| byte != b'\n') {
            if !b"\\\"".contains(&plain) {
                cx.warn(fail!("warning: escape sequence `\\{}' treated as plain `{}'", plain, plain));
            }
            out.push(plain);
        }
    }
    out
}

/// The value and length of the number that `text` starts with. As in C, it may be octal or hexadecimal.
pub fn read_constant(text: &[u8]) -> (f64, usize) {
    let (whole, decimal) = (text::printf::read_unsigned(text), super::value::read_number(text));
    let len = text.len() - whole.rest.len();
    if text.starts_with(b"0") && len >= decimal.1 && !whole.overflowed { (whole.value as f64, len) } else { decimal }
}

/// The length of a string or regex with both its delimiters, if it ends on this line.
fn delimited_len(text: &[u8]) -> Option<usize> {
    let (mut at, mut brackets) = (1, 0);
    loop {
        at += match text[at..] {
            [] | [b'\n', ..] => return None,
            [b'\\', _, ..] => 2,
            [byte, ..] if byte == text[0] && brackets == 0 => return Some(at + 1),
            [b'[', ref rest @ ..] if text[0] == b'/' && (brackets == 0 || rest.starts_with(b":")) => {
                brackets += 1;
                1 + usize::from(rest.starts_with(b"]")) + 2 * usize::from(rest.starts_with(b"^]"))
            }
            [b']', ..] if brackets > 0 => {
                brackets -= 1;
                1
            }
            _ => 1,
        };
    }
}

impl Lexer {
    pub fn new(source: Arg) -> Lexer {
        let mut lexer = Lexer { source, start: 0, token: b"" };
        lexer.advance();
        lexer
    }

    /// What follows the token.
    pub fn rest(&self) -> Arg {
        &self.source[self.start + self.token.len()..]
    }

    /// Returns the token that it leaves.
    pub fn advance(&mut self) -> Arg {
        let mut rest = self.rest();
        let len = loop {
            rest = match rest {
                [b' ' | b'\t' | b'\r', rest @ ..] | [b'\\', b'\n', rest @ ..] | [b'\\', b'\r', b'\n', rest @ ..] => {
                    rest
                }
                [b'#', ..] => span(rest, |byte| byte != b'\n').1,
                [] => break 0,
                [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => break read_constant(rest).1,
                [b'"', ..] => break delimited_len(rest).unwrap_or(1),
                [first, ..] if is_name_byte(*first) => break span(rest, is_name_byte).0.len(),
                _ => break words(OPERATORS).find(|each| rest.starts_with(each)).map_or(1, <[u8]>::len),
            };
        };
        self.start = self.source.len() - rest.len();
        std::mem::replace(&mut self.token, &rest[..len])
    }

    /// Takes the `/` that the token starts with for the start of a regex, and returns what is inside that.
    pub fn regex(&mut self) -> Option<Arg> {
        let rest = &self.source[self.start..];
        self.token = &rest[..delimited_len(rest)?];
        self.advance().get(1..).and_then(|inside| inside.strip_suffix(b"/"))
    }

    pub fn line(&self) -> usize {
        1 + self.source[..self.start].iter().filter(|&&byte| byte == b'\n').count()
    }
}
