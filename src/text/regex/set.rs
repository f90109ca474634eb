//! Sets of characters, and the conditions on a position between two.

use super::{Flags, Syntax};
use crate::charset::{Char, Charset, Class, STRAY_BYTE, to_lower, to_upper};
use std::prelude::v1::*;

/// The byte that is all of `char`, if one is.
#[inline]
pub fn single_byte(char: Char) -> Option<u8> {
    (char < 0x80 || char & !0x7F == STRAY_BYTE + 0x80).then_some(char as u8)
}

pub fn char_of_byte(byte: u8) -> Char {
    Charset::Bytes.decode(&[byte]).0
}

#[derive(Default)]
pub struct Set {
    /// A bit for each character of one byte, with case and negation already applied.
    pub bytes: [u32; 8],
    ranges: Vec<(Char, Char)>,
    /// Each with whether its members belong, or all the rest.
    classes: Vec<(Class, bool)>,
    ignore_case: bool,
    negated: bool,
}

impl Set {
    #[inline(always)]
    pub fn has_byte(&self, byte: u8) -> bool {
        self.bytes[usize::from(byte >> 5)] >> (byte & 31) & 1 == 1
    }

    pub fn add_byte(&mut self, byte: u8) {
        self.bytes[usize::from(byte >> 5)] |= 1 << (byte & 31);
    }

    pub fn add_range(&mut self, first: Char, last: Char) {
        if let Some(low) = single_byte(first) {
            (low..=single_byte(last).unwrap_or(0x7F)).for_each(|byte| self.add_byte(byte));
        }
        if single_byte(last).is_none() {
            self.ranges.push((first, last));
        }
    }

    /// Perl's classes have no members beyond ASCII.
    pub fn add_class(&mut self, class: Class, members: bool, flags: Flags) {
        for byte in 0..0x80 {
            if class.contains(byte.into()) == members {
                self.add_byte(byte);
            }
        }
        match flags.charset {
            Charset::Utf8 if flags.syntax == Syntax::Perl => self.classes.push((Class::Ascii, members)),
            Charset::Utf8 => self.classes.push((class, members)),
            Charset::Bytes if !members => self.bytes[4..].fill(!0),
            Charset::Bytes => {}
        }
    }

    pub fn fold_case(&mut self) {
        let letters = (self.bytes[2] | self.bytes[3]) & 0x07FF_FFFE;
        self.bytes[2] |= letters;
        self.bytes[3] |= letters;
        self.ignore_case = true;
    }

    /// A byte that is not valid UTF-8 is no character, so it joins no complement.
    pub fn negate(&mut self, charset: Charset) {
        for (index, word) in self.bytes.iter_mut().enumerate() {
            *word = if index < 4 || charset == Charset::Bytes { !*word } else { 0 };
        }
        self.negated = true;
    }

    pub fn contains(&self, char: Char) -> bool {
        if let Some(byte) = single_byte(char) {
            return self.has_byte(byte);
        }
        let is_listed =
            self.lists(char) || self.ignore_case && (self.lists(to_lower(char)) || self.lists(to_upper(char)));
        is_listed != self.negated
    }

    fn lists(&self, char: Char) -> bool {
        self.ranges.iter().any(|&(first, last)| (first..=last).contains(&char))
            || self.classes.iter().any(|&(class, members)| class.contains(char) == members)
    }
}

/// What lies on one side of a position.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Other,
    Edge,
    Newline,
    Word,
}

impl Side {
    pub const ALL: [Side; 4] = [Side::Other, Side::Edge, Side::Newline, Side::Word];

    pub fn of(char: Char, flags: Flags) -> Side {
        match char {
            _ if char == flags.line_end().into() => Side::Newline,
            0x80.. if flags.syntax == Syntax::Perl => Side::Other,
            _ if Class::Word.contains(char) => Side::Word,
            _ => Side::Other,
        }
    }

    pub fn before(text: &[u8], at: usize, flags: Flags) -> Side {
        if at == 0 { Side::Edge } else { Side::after(text, at - flags.charset.last_len(&text[..at]), flags) }
    }

    pub fn after(text: &[u8], at: usize, flags: Flags) -> Side {
        if at == text.len() { Side::Edge } else { Side::of(flags.charset.decode(&text[at..]).0, flags) }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Assertion {
    TextStart,
    TextEnd,
    LineStart,
    LineEnd,
    WordStart,
    WordEnd,
    Boundary,
    NoBoundary,
    NoWordBefore,
    NoWordAfter,
}

impl Assertion {
    pub fn holds(self, before: Side, after: Side) -> bool {
        let (word_before, word_after) = (before == Side::Word, after == Side::Word);
        match self {
            Assertion::TextStart => before == Side::Edge,
            Assertion::TextEnd => after == Side::Edge,
            Assertion::LineStart => matches!(before, Side::Edge | Side::Newline),
            Assertion::LineEnd => matches!(after, Side::Edge | Side::Newline),
            Assertion::WordStart => !word_before && word_after,
            Assertion::WordEnd => word_before && !word_after,
            Assertion::Boundary => word_before != word_after,
            Assertion::NoBoundary => word_before == word_after,
            Assertion::NoWordBefore => !word_before,
            Assertion::NoWordAfter => !word_after,
        }
    }
}
