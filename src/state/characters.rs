//! Finds a character by its number in long UTF-8 text, without reading all that comes before it each time.

use crate::prelude::*;
use std::cell::Cell;

/// Every so many characters, the offset is kept.
const STRIDE: usize = 32;
/// How many strings are indexed at a time.
const MOST_INDEXED: usize = 8;

/// Kept beside text that only changes by growing. It tells whether an index was made of that very text.
#[derive(Default)]
pub struct IndexKey(Cell<u32>);

impl IndexKey {
    /// The text has a byte for each character, and needs no index.
    const ASCII: u32 = u32::MAX;

    pub(crate) fn of(text: &[u8]) -> IndexKey {
        IndexKey(Cell::new(if text.is_ascii() { IndexKey::ASCII } else { 0 }))
    }

    pub(crate) fn note_appended(&mut self, text: &[u8]) {
        if self.is_ascii() {
            *self = IndexKey::of(text);
        }
    }

    fn is_ascii(&self) -> bool {
        self.0.get() == IndexKey::ASCII
    }
}

/// A copy may grow differently.
impl Clone for IndexKey {
    fn clone(&self) -> IndexKey {
        IndexKey(Cell::new(if self.is_ascii() { IndexKey::ASCII } else { 0 }))
    }
}

#[derive(Default)]
struct Index {
    /// The number of the key, and the text's address, because the arguments share a key.
    subject: (u32, usize),
    /// The offset of every `STRIDE`th character, as far as the text has been read.
    offsets: Vec<usize>,
}

#[derive(Default)]
pub struct Characters {
    indexes: Vec<Index>,
    /// How many have been started.
    started: u32,
}

impl Characters {
    /// How many characters the text has.
    pub fn count(&mut self, text: &Bytes, charset: Charset) -> usize {
        let (passed, offset) = self.nearest(text, charset, text.len());
        passed + charset.count(&text[offset..])
    }

    /// The length of the first `count` characters, or of all the text if it has fewer.
    pub fn prefix_len(&mut self, text: &Bytes, charset: Charset, count: usize) -> usize {
        let (passed, offset) = self.nearest(text, charset, count.min(text.len()));
        offset + charset.prefix_len(&text[offset..], count - passed)
    }

    /// The number and the offset of a character at or shortly before number `wanted`.
    #[inline]
    fn nearest(&mut self, text: &Bytes, charset: Charset, wanted: usize) -> (usize, usize) {
        match text {
            Bytes::Long(_, key) if key.is_ascii() => (wanted, wanted),
            Bytes::Long(text, key) if charset == Charset::Utf8 && wanted > 8 * STRIDE => {
                self.look_up(text, key, wanted / STRIDE)
            }
            _ => (0, 0),
        }
    }

    #[inline(never)]
    fn look_up(&mut self, text: &[u8], key: &IndexKey, wanted: usize) -> (usize, usize) {
        let subject = || (key.0.get(), text.as_ptr().addr());
        let index = self.indexes.iter().position(|each| each.subject == subject()).unwrap_or_else(|| {
            let index = self.started as usize % MOST_INDEXED;
            self.started = (self.started + 1) % (IndexKey::ASCII / 2 + 1);
            if key.0.get() == 0 {
                key.0.set(self.started + 1);
            }
            if index == self.indexes.len() {
                self.indexes.push(Index::default());
            }
            self.indexes[index] = Index { subject: subject(), offsets: vec![0] };
            index
        });
        let offsets = &mut self.indexes[index].offsets;
        while let Some(&last) = offsets.last().filter(|_| offsets.len() <= wanted) {
            let next = last + Charset::Utf8.prefix_len(&text[last..], STRIDE);
            // Bytes that are appended could complete a character at the end.
            if next + 4 > text.len() {
                break;
            }
            offsets.push(next);
        }
        let found = wanted.min(offsets.len() - 1);
        (found * STRIDE, offsets[found])
    }
}
