//! Quoting text so that the shell reads it back unchanged.

use crate::charset::{Charset, Class};
use crate::number::Digits;
use crate::put;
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
            Some(letter) => put!(out, "\\{}", letter),
            None if char == 0x1B => "\\E".show(out),
            None if Class::Print.contains(char) => backslash_before(b"'\\", bytes, out),
            None => bytes.iter().for_each(|&byte| put!(out, "\\{}", Zeros(Digits::octal(byte.into()), 3))),
        }
    }
    out.push(b'\'');
}

/// Each byte as a backslash and a letter, or three octal digits.
pub fn escape_bytes(bytes: &[u8], out: &mut Vec<u8>) {
    for &byte in bytes {
        match crate::escape::letter_of_control(byte) {
            Some(letter) => put!(out, "\\{}", letter),
            None => put!(out, "\\{}", Zeros(Digits::octal(byte.into()), 3)),
        }
    }
}

/// Quotes for the shell as the GNU tools do, if that is needed or `always`. With `escapes`, what cannot be printed goes
/// into `$'...'`.
pub fn quote_as_tools(name: &[u8], always: bool, escapes: bool, charset: Charset, out: &mut Vec<u8>) {
    let has_any = |set: &[u8]| name.iter().any(|byte| set.contains(byte));
    let is_printable = is_printable(name, charset);
    let is_special = has_any(b"\t\n\r!\"$&()*;<=>?[\\^`|") || escapes && !is_printable;
    if !(always || is_special || has_any(b" '") || matches!(name, [] | [b'{' | b'}'] | [b'#' | b'~', ..])) {
        return name.show(out);
    }
    if name.contains(&b'\'') && !is_special && is_printable && !has_any(b"#~{}") {
        return put!(out, "\"{}\"", name);
    }
    out.push(b'\'');
    let mut in_escapes = false;
    for (char, bytes) in charset.chars(name) {
        let needs_escape = escapes && !Class::Print.contains(char);
        match (std::mem::replace(&mut in_escapes, needs_escape), needs_escape) {
            (false, true) => "'$'".show(out),
            (true, false) if bytes != b"'" => "''".show(out),
            _ => {}
        }
        match bytes {
            _ if needs_escape => escape_bytes(bytes, out),
            b"'" => "'\\''".show(out),
            _ => bytes.show(out),
        }
    }
    out.push(b'\'');
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_style_quotes_as_bash_does() {
        for (text, style, expected) in [
            ("it's", Style::Single, r"'it'\''s'"),
            ("plain", Style::SingleIfNeeded, "plain"),
            ("a$\"", Style::Double, r#""a\$\"""#),
            ("a b", Style::Backslash, r"a\ b"),
            ("a\nb", Style::Backslash, r"$'a\nb'"),
        ] {
            assert_eq!(
                crate::text!("{}", Quoted(text.as_bytes(), style, Charset::Utf8)),
                expected.as_bytes(),
                "{text}"
            );
        }
    }
}
