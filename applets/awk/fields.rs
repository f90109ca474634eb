//! The ways to cut text into fields.

use crate::prelude::*;
use std::ops::Range;
use std::rc::Rc;
use text::bytes::{find_byte, split_once, words};
use text::number::parse_unsigned;
use text::regex::Regex;

pub enum Splitter {
    Blanks,
    Byte(u8),
    ByteOrNewline(u8),
    Characters,
    Regex(Rc<Regex>),
    /// `FPAT`, which matches the fields and not what parts them.
    Pattern(Rc<Regex>),
    /// `FIELDWIDTHS`
    Columns(Vec<Column>),
}

/// In characters.
pub struct Column {
    skip: usize,
    width: usize,
}

/// Where splitting has got to, once nothing is left.
pub const DONE: usize = usize::MAX;

#[inline(always)]
fn is_blank(byte: u8) -> bool {
    byte <= b' ' && matches!(byte, b' ' | b'\t' | b'\n')
}

/// The end of the run of other bytes than blanks at `at`. It tests eight at a time for being too large for one.
#[inline]
fn word_end(text: &[u8], mut at: usize) -> usize {
    const ONES: u64 = u64::MAX / 255;
    while at < text.len() {
        if let Some(&bytes) = text[at..].first_chunk() {
            let word = u64::from_le_bytes(bytes);
            let small = word.wrapping_sub(ONES * 0x21) & !word & (ONES * 0x80);
            at += small.trailing_zeros() as usize / 8;
            if small == 0 {
                continue;
            }
        }
        if is_blank(text[at]) {
            break;
        }
        at += 1;
    }
    at
}

impl Splitter {
    /// From words `[SKIP:]WIDTH`. The last width may be `*`, for all the rest.
    pub fn columns(widths: &[u8]) -> Option<Splitter> {
        let (mut columns, count) = (Vec::new(), words(widths).count());
        let positive = |text| parse_unsigned(text).filter(|&number: &usize| number > 0);
        for word in words(widths) {
            let (skip, width) = split_once(word, b':').map_or((Some(0), word), |(skip, width)| (positive(skip), width));
            let is_rest = width == b"*" && columns.len() + 1 == count;
            columns.push(Column { skip: skip?, width: if is_rest { usize::MAX } else { positive(width)? } });
        }
        Some(Splitter::Columns(columns))
    }

    /// The field at `at`, which moves on to the next. `count` fields came before it.
    #[inline(always)]
    pub fn next(&self, text: &[u8], at: &mut usize, count: usize, charset: Charset) -> Option<Range<usize>> {
        let Splitter::Blanks = self else { return self.by_separator(text, at, count, charset) };
        let mut start = std::mem::replace(at, DONE);
        while is_blank(*text.get(start)?) {
            start += 1;
        }
        *at = word_end(text, start);
        Some(start..*at)
    }

    #[inline(never)]
    fn by_separator(&self, text: &[u8], at: &mut usize, count: usize, charset: Charset) -> Option<Range<usize>> {
        let (start, rest) = (*at, text.get(*at..).filter(|_| !text.is_empty())?);
        *at = DONE;
        let separator = match *self {
            Splitter::Byte(byte) => find_byte(rest, byte).map(|len| start + len..start + len + 1),
            Splitter::ByteOrNewline(byte) => {
                rest.iter().position(|&each| each == byte || each == b'\n').map(|len| start + len..start + len + 1)
            }
            Splitter::Characters => {
                Some(start + charset.first_len(rest)).filter(|&end| end < text.len()).map(|end| end..end)
            }
            Splitter::Regex(ref regex) => find_separator(regex, text, start),
            _ => {
                return self.by_content(text, start, count, charset).inspect(|field| *at = field.end);
            }
        };
        let separator = separator.unwrap_or(text.len()..DONE);
        *at = separator.end;
        Some(start..separator.start)
    }

    #[inline(never)]
    fn by_content(&self, text: &[u8], at: usize, count: usize, charset: Charset) -> Option<Range<usize>> {
        let rest = Some(&text[at..]).filter(|rest| !rest.is_empty())?;
        match self {
            Splitter::Pattern(regex) => match regex.find(text, at)? {
                // An empty field needs something to part it from the one before.
                found if count > 0 && found.end == at => regex.find(text, at + charset.first_len(rest)),
                found => Some(found),
            },
            Splitter::Columns(columns) => {
                let column = columns.get(count)?;
                let start = at + charset.prefix_len(rest, column.skip);
                Some(start..start + charset.prefix_len(&text[start..], column.width))
            }
            _ => None,
        }
    }
}

/// The first match that is not empty.
pub fn find_separator(regex: &Regex, text: &[u8], mut from: usize) -> Option<Range<usize>> {
    loop {
        let found = regex.find(text, from)?;
        if !found.is_empty() {
            return Some(found);
        }
        from = found.end + regex.flags().charset.first_len(&text[found.end..]).max(1);
    }
}
