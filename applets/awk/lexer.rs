//! Cuts a program into tokens, one at a time. A token is its own text; the end of the program is the empty one.

use super::tree::Dialect;
use super::value::{Numerals, read_number};
use crate::prelude::*;
use text::bytes::{span, words};
use text::escape::take_awk_escape;

const OPERATORS: &[u8] = b"**= ** += -= *= /= %= ^= == <= >= != !~ ++ -- >> && || |&";

#[derive(Clone, Copy)]
pub struct Lexer {
    source: Arg,
    /// Where the token starts.
    start: usize,
    pub token: Arg,
    dialect: Dialect,
}

pub fn is_name_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

/// The length of the name at the start of `text`, which may have a namespace, as in `inplace::suffix`.
fn name_len(text: &[u8]) -> usize {
    match span(text, is_name_byte) {
        (space, [b':', b':', rest @ ..]) => space.len() + 2 + span(rest, is_name_byte).0.len(),
        (name, _) => name.len(),
    }
}

pub fn is_name(text: &[u8]) -> bool {
    text.first().is_some_and(|&first| is_name_byte(first) && !first.is_ascii_digit()) && name_len(text) == text.len()
}

pub fn is_among(token: &[u8], list: &[u8]) -> bool {
    words(list).any(|each| each == token)
}

/// Decodes the escapes of a string.
pub fn unescape(mut text: &[u8], dialect: Dialect, cx: &mut Context) -> Vec<u8> {
    let mut out = Vec::new();
    while let Some(&byte) = text.split_off_first() {
        if byte != b'\\' || text.is_empty() {
            out.push(byte);
        } else if (dialect != Dialect::Posix || text[0] != b'x')
            && let Some(byte) = take_awk_escape(&mut text)
        {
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
                match rest {
                    [b']', ..] => 2,
                    [b'^', b']', ..] => 3,
                    _ => 1,
                }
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
    pub fn new(source: Arg, dialect: Dialect) -> Lexer {
        let mut lexer = Lexer { source, start: 0, token: b"", dialect };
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
                [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => break self.constant(rest).1,
                [b'"', ..] => break delimited_len(rest).unwrap_or(1),
                [first, ..] if is_name_byte(*first) => break name_len(rest),
                [b'*', b'*', ..] if self.dialect == Dialect::Posix => break 1,
                _ => break words(OPERATORS).find(|each| rest.starts_with(each)).map_or(1, <[u8]>::len),
            };
        };
        self.start = self.source.len() - rest.len();
        std::mem::replace(&mut self.token, &rest[..len])
    }

    /// The value and length of the number that `text` starts with.
    pub fn constant(&self, text: &[u8]) -> (f64, usize) {
        read_number(text, if self.dialect == Dialect::Gawk { Numerals::NonDecimal } else { Numerals::Decimal })
    }

    /// The token after this one.
    pub fn peek(mut self) -> Arg {
        self.advance();
        self.token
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
