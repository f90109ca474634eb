//! What a character is: a byte, or a UTF-8 sequence.

use crate::capitals::CAPITALS;
use std::prelude::v1::*;

/// A code point, or for a byte that is not valid UTF-8, `STRAY_BYTE` plus that byte.
pub type Char = u32;

/// Maps stray bytes into the surrogates, which valid UTF-8 never yields, so that they survive a round trip.
pub const STRAY_BYTE: Char = 0xDC00;

#[derive(Clone, Copy, PartialEq, Eq, Default)]
pub enum Charset {
    #[default]
    Bytes,
    Utf8,
}

impl Charset {
    /// The charset that the locale variables ask for; `variable` looks one up.
    pub fn of_locale<'a>(variable: impl Fn(&'static str) -> Option<&'a [u8]>) -> Charset {
        let locale = ["LC_ALL", "LC_CTYPE", "LANG"].into_iter().filter_map(variable).find(|value| !value.is_empty());
        let codeset = crate::bytes::split(locale.unwrap_or_default(), b'@').next().unwrap_or_default();
        let codeset = crate::bytes::split(codeset, b'.').next_back().unwrap_or_default();
        if codeset.eq_ignore_ascii_case(b"utf-8") || codeset.eq_ignore_ascii_case(b"utf8") {
            Charset::Utf8
        } else {
            Charset::Bytes
        }
    }

    /// The first character of `text`, which is not empty, and its length.
    #[inline]
    pub fn decode(self, text: &[u8]) -> (Char, usize) {
        match text[0] {
            byte @ 0..0x80 => (byte.into(), 1),
            byte if self == Charset::Bytes => (STRAY_BYTE + Char::from(byte), 1),
            _ => decode_sequence(text),
        }
    }

    /// The length of the first character; 0 for empty text.
    #[inline]
    pub fn first_len(self, text: &[u8]) -> usize {
        if text.is_empty() { 0 } else { self.decode(text).1 }
    }

    /// The length of the last character; 0 for empty text.
    pub fn last_len(self, text: &[u8]) -> usize {
        if self == Charset::Utf8 && text.last().is_some_and(|&byte| byte >= 0x80) {
            return (2..=text.len().min(4)).find(|&len| self.decode(&text[text.len() - len..]).1 == len).unwrap_or(1);
        }
        text.len().min(1)
    }

    /// Each character with its bytes.
    pub fn chars(self, mut text: &[u8]) -> impl Iterator<Item = (Char, &[u8])> + Clone {
        std::iter::from_fn(move || {
            let (char, len) = (!text.is_empty()).then(|| self.decode(text))?;
            Some((char, text.split_off(..len)?))
        })
    }

    pub fn count(self, text: &[u8]) -> usize {
        if self == Charset::Bytes || text.is_ascii() { text.len() } else { self.chars(text).count() }
    }

    /// The length of the first `count` characters, or of all the text if it has fewer.
    pub fn prefix_len(self, text: &[u8], count: usize) -> usize {
        let bytes = count.min(text.len());
        if self == Charset::Bytes || text[..bytes].is_ascii() {
            return bytes;
        }
        self.chars(text).take(count).map(|(_, bytes)| bytes.len()).sum()
    }
}

/// How long a sequence that starts with this byte claims to be.
pub fn sequence_len(first: u8) -> usize {
    match first {
        0xC2..0xE0 => 2,
        0xE0..0xF0 => 3,
        0xF0..0xF5 => 4,
        _ => 1,
    }
}

fn decode_sequence(text: &[u8]) -> (Char, usize) {
    let len = sequence_len(text[0]);
    if let Some(tail) = text.get(1..len)
        && len > 1
        && tail.iter().all(|byte| byte & 0xC0 == 0x80)
    {
        let first = Char::from(text[0]) & (0x7F >> len);
        let code = tail.iter().fold(first, |code, byte| code << 6 | Char::from(byte & 0x3F));
        if char::from_u32(code).is_some_and(|char| char.len_utf8() == len) {
            return (code, len);
        }
    }
    (STRAY_BYTE + Char::from(text[0]), 1)
}

/// Appends a decoded character as the bytes it came from.
pub fn push_char(out: &mut Vec<u8>, char: Char) {
    if (STRAY_BYTE + 0x80..STRAY_BYTE + 0x100).contains(&char) { out.push(char as u8) } else { push_utf8(out, char) }
}

/// Appends any 31-bit value in UTF-8's scheme, valid or not, as `\U` does.
pub fn push_utf8(out: &mut Vec<u8>, code: u32) {
    if code < 0x80 {
        return out.push(code as u8);
    }
    let tail = ((code.ilog2() - 1) / 5).min(5);
    out.push((0xFF80u32 >> tail) as u8 | (code >> (6 * tail)) as u8);
    out.extend((0..tail).rev().map(|index| 0x80 | (code >> (6 * index)) as u8 & 0x3F));
}

fn other_case(char: Char, to_lower: bool) -> Char {
    for &(capital, span, stride, small) in &CAPITALS {
        let (from, to) = if to_lower { (capital, small) } else { (small, capital) };
        let distance = char.wrapping_sub(from.into());
        if distance <= span.into() && distance.is_multiple_of(stride.into()) {
            return Char::from(to) + distance;
        }
    }
    char
}

pub fn to_lower(char: Char) -> Char {
    if char < 0x80 { (char as u8).to_ascii_lowercase().into() } else { other_case(char, true) }
}

pub fn to_upper(char: Char) -> Char {
    match char {
        0..0x80 => (char as u8).to_ascii_uppercase().into(),
        // Small letters that share a capital with another: micro, dotless i and final sigma.
        0xB5 => 0x39C,
        0x131 => 0x49,
        0x3C2 => 0x3A3,
        _ => other_case(char, false),
    }
}

crate::keywords! {
    /// A POSIX character class.
    pub enum Class {
        Alnum "alnum",
        Alpha "alpha",
        Ascii "ascii",
        Blank "blank",
        Cntrl "cntrl",
        Digit "digit",
        Graph "graph",
        Lower "lower",
        Print "print",
        Punct "punct",
        Space "space",
        Upper "upper",
        Word "word",
        Xdigit "xdigit",
    }
}

impl Class {
    pub fn named(name: &[u8]) -> Option<Class> {
        crate::keyword::Keyword::named(name)
    }

    /// Beyond ASCII the answer goes by Unicode block, which needs no large table.
    pub fn contains(self, char: Char) -> bool {
        let byte = char.min(0x80) as u8;
        match self {
            Class::Alnum => byte.is_ascii_digit() || Class::Alpha.contains(char),
            Class::Alpha if char < 0x80 => byte.is_ascii_alphabetic(),
            Class::Alpha => {
                matches!(char, 0xAA | 0xB5 | 0xBA | 0xC0..0x300 | 0x370..0x2000 | 0x2C00..0x2E00 | 0x3041..0xD800
                    | 0xF900..0xFE00 | 0xFE70..0xFEFD | 0xFF21..0xFF3B | 0xFF41..0xFF5B | 0xFF66..0xFFE0
                    | 0x10000..0x1D000 | 0x20000..0x32400)
                    && !matches!(char, 0xD7 | 0xF7)
            }
            Class::Ascii => char < 0x80,
            Class::Blank => matches!(char, 9 | 0x20 | 0x1680 | 0x2000..=0x2006 | 0x2008..=0x200A | 0x205F | 0x3000),
            Class::Cntrl => matches!(char, 0..0x20 | 0x7F..0xA0 | 0x2028 | 0x2029),
            Class::Digit => byte.is_ascii_digit(),
            Class::Graph => Class::Print.contains(char) && !Class::Space.contains(char),
            Class::Lower => to_upper(char) != char || char == 0xDF,
            Class::Print => !Class::Cntrl.contains(char) && !matches!(char, 0xD800..0xE000 | 0xFFFE | 0xFFFF),
            Class::Punct => Class::Graph.contains(char) && !Class::Alnum.contains(char),
            Class::Space => Class::Blank.contains(char) || matches!(char, 10..=13 | 0x2028 | 0x2029),
            Class::Upper => to_lower(char) != char,
            Class::Word => char == Char::from(b'_') || Class::Alnum.contains(char),
            Class::Xdigit => byte.is_ascii_hexdigit(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stray_byte_is_one_character_and_comes_back_unchanged() {
        let text = b"a\xC3\xA9\xFF\xE2\x82";
        let mut copy = Vec::new();
        for (char, _) in Charset::Utf8.chars(text) {
            push_char(&mut copy, char);
        }
        assert_eq!(copy, text);
        assert_eq!(Charset::Utf8.count(text), 5);
        assert_eq!(Charset::Bytes.count(text), 6);
    }

    #[test]
    fn lengths_count_whole_characters() {
        let text = "é€x€".as_bytes();
        assert_eq!(Charset::Utf8.prefix_len(text, 2), 5);
        assert_eq!(Charset::Utf8.prefix_len(text, 9), text.len());
        assert_eq!(Charset::Utf8.last_len(text), 3);
    }
}
