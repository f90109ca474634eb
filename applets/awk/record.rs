//! The current record. It is split only as far as is needed, and joined again only when it is read.

use super::value::{Text, Value};
use super::variables::{CONVFMT, OFS};
use crate::prelude::*;
use std::ops::Range;
use std::rc::Rc;
use text::bytes::find_byte;
use text::regex::Regex;

pub enum Splitter {
    Blanks,
    Byte(u8),
    ByteOrNewline(u8),
    Characters,
    Regex(Rc<Regex>),
}

/// Where splitting has got to, once nothing is left.
const DONE: usize = usize::MAX;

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
    /// The field at `at`, which moves on to the next.
    #[inline]
    pub fn next(&self, text: &[u8], at: &mut usize, charset: Charset) -> Option<Range<usize>> {
        let (mut start, rest) = (*at, text.get(*at..).filter(|_| !text.is_empty())?);
        *at = DONE;
        let separator = match *self {
            Splitter::Blanks => {
                while is_blank(*text.get(start)?) {
                    start += 1;
                }
                *at = word_end(text, start);
                return Some(start..*at);
            }
            Splitter::Byte(byte) => find_byte(rest, byte).map(|len| start + len..start + len + 1),
            Splitter::ByteOrNewline(byte) => {
                rest.iter().position(|&each| each == byte || each == b'\n').map(|len| start + len..start + len + 1)
            }
            Splitter::Characters => {
                Some(start + charset.first_len(rest)).filter(|&end| end < text.len()).map(|end| end..end)
            }
            Splitter::Regex(ref regex) => find_separator(regex, text, start),
        };
        let separator = separator.unwrap_or(text.len()..DONE);
        *at = separator.end;
        Some(start..separator.start)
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

pub struct Record {
    text: Text,
    fields: Vec<Range<usize>>,
    /// The fields that have been assigned to. It may be shorter than `fields`.
    assigned: Vec<Option<Value>>,
    unsplit: usize,
    /// Whether `text` lags behind the fields.
    is_stale: bool,
    pub splitter: Splitter,
    charset: Charset,
}

impl Record {
    pub fn new(charset: Charset) -> Record {
        let (fields, assigned) = (Vec::new(), Vec::new());
        Record {
            text: Text::default(),
            fields,
            assigned,
            unsplit: DONE,
            is_stale: false,
            splitter: Splitter::Blanks,
            charset,
        }
    }

    fn reset(&mut self) {
        self.fields.clear();
        self.assigned.clear();
        (self.unsplit, self.is_stale) = (0, false);
    }

    pub fn set(&mut self, text: Text) {
        self.text = text;
        self.reset();
    }

    /// Takes the text of `buffer`, and leaves there a buffer to use again.
    pub fn swap(&mut self, buffer: &mut Vec<u8>) {
        self.take_text(buffer);
        self.reset();
    }

    fn take_text(&mut self, buffer: &mut Vec<u8>) {
        match Rc::get_mut(&mut self.text) {
            Some(text) => std::mem::swap(text, buffer),
            None => self.text = super::value::shared(buffer),
        }
    }

    fn split(&mut self, count: usize) {
        while self.fields.len() < count
            && let Some(field) = self.splitter.next(&self.text, &mut self.unsplit, self.charset)
        {
            self.fields.push(field);
        }
    }

    pub fn count(&mut self) -> usize {
        self.split(usize::MAX);
        self.fields.len()
    }

    pub fn set_count(&mut self, count: usize) {
        self.count();
        self.fields.resize(count, 0..0);
        self.assigned.truncate(count);
        self.is_stale = true;
    }

    pub fn set_field(&mut self, index: usize, value: Value) {
        let count = self.count().max(index);
        self.set_count(count);
        self.assigned.resize(self.assigned.len().max(index), None);
        self.assigned[index - 1] = Some(value);
    }

    #[inline]
    pub fn whole(&mut self, variables: &[Value]) -> &Text {
        if self.is_stale {
            self.join(variables);
        }
        &self.text
    }

    fn join(&mut self, variables: &[Value]) {
        let mut joined = Vec::with_capacity(self.text.len() + 16);
        for (index, field) in self.fields.iter_mut().enumerate() {
            joined.extend_from_slice(if index > 0 { variables[OFS].bytes() } else { &[] });
            let start = joined.len();
            match self.assigned.get(index) {
                Some(Some(value)) => value.write(&variables[CONVFMT], &mut joined),
                _ => joined.extend_from_slice(&self.text[field.clone()]),
            }
            *field = start..joined.len();
        }
        self.take_text(&mut joined);
        self.is_stale = false;
    }

    /// The text of a field or of the record, or else the value that was assigned to it.
    #[inline]
    pub fn field(&mut self, index: usize, variables: &[Value]) -> std::result::Result<&[u8], &Value> {
        if index == 0 {
            return Ok(self.whole(variables));
        } else if index > self.fields.len() {
            self.split(index);
        }
        match self.assigned.get(index - 1) {
            Some(Some(value)) => Err(value),
            _ => Ok(self.fields.get(index - 1).map_or(&[], |field| &self.text[field.clone()])),
        }
    }

    pub fn value(&mut self, index: usize, variables: &[Value]) -> Value {
        if index == 0 {
            return Value::Input(self.whole(variables).clone());
        }
        self.field(index, variables).map_or_else(Value::clone, Value::input)
    }
}
