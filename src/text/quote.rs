//! Quoting text so that the shell reads it back unchanged.

use crate::charset::{Charset, Class};
use crate::number::Digits;
use crate::show::{Show, Zeros};
use std::prelude::v1::*;

/// Always in single quotes.
pub struct Single<'a>(pub &'a [u8]);

impl Show for Single<'_> {
    fn show(&self, out: &mut Vec<u8>) {
        if self.0 == b"'" {
            return "\\'".show(out);
        }
        out.push(b'\'');
        for &byte in self.0 {
            if byte == b'\'' { "'\\''".show(out) } else { out.push(byte) }
        }
        out.push(b'\'');
    }
}

/// The ways in which bash quotes. Each falls back on `$'...'` for what cannot be printed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    /// `${x@Q}`
    Single,
    /// `set`
    SingleIfNeeded,
    /// `declare -p`
    Double,
    /// The keys in `declare -p`
    DoubleIfNeeded,
    /// `printf %q`
    Backslash,
}

pub struct Quoted<'a>(pub &'a [u8], pub Style, pub Charset);

impl Show for Quoted<'_> {
    fn show(&self, out: &mut Vec<u8>) {
        let Quoted(text, style, charset) = *self;
        match style {
            _ if !is_printable(text, charset) => dollar_quote(text, charset, out),
            Style::SingleIfNeeded | Style::DoubleIfNeeded if !has_special(text) => text.show(out),
            Style::Single | Style::SingleIfNeeded => Single(text).show(out),
            Style::Double | Style::DoubleIfNeeded => {
                out.push(b'"');
                backslash_before(b"\"$`\\", text, out);
                out.push(b'"');
            }
            Style::Backslash if text.is_empty() => "''".show(out),
            Style::Backslash => {
                for (at, &byte) in text.iter().enumerate() {
                    if byte == b',' || is_special(text, at) {
                        out.push(b'\\');
                    }
                    out.push(byte);
                }
            }
        }
    }
}

/// Appends `text` with a backslash before each of the `special` bytes.
pub fn backslash_before(special: &[u8], text: &[u8], out: &mut Vec<u8>) {
    for &byte in text {
        if special.contains(&byte) {
            out.push(b'\\');
        }
        out.push(byte);
    }
}

/// Whether the shell would take any of `text` for something other than plain characters.
pub fn has_special(text: &[u8]) -> bool {
    (0..text.len()).any(|at| is_special(text, at))
}

fn is_special(text: &[u8], at: usize) -> bool {
    match text[at] {
        b'#' => at == 0,
        b'~' => at == 0 || matches!(text[at - 1], b'=' | b':'),
        byte => b" \t\n'\"\\|&;()<>!{}*[?]^$`".contains(&byte),
    }
}

pub fn is_printable(text: &[u8], charset: Charset) -> bool {
    charset.chars(text).all(|(char, _)| Class::Print.contains(char))
}

fn dollar_quote(text: &[u8], charset: Charset, out: &mut Vec<u8>) {
    "$'".show(out);
    for (char, bytes) in charset.chars(text) {
        match crate::escape::letter_of_control(bytes[0]) {
            Some(letter) => crate::put!(out, "\\{}", letter),
            None if char == 0x1B => "\\E".show(out),
            None if Class::Print.contains(char) => backslash_before(b"'\\", bytes, out),
            None => bytes.iter().for_each(|&byte| crate::put!(out, "\\{}", Zeros(Digits::octal(byte.into()), 3))),
        }
    }
    out.push(b'\'');
}
