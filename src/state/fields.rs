//! A list of strings in one buffer: the words of a command, or the positional parameters.

use crate::characters::IndexKey;
use crate::prelude::*;

#[derive(Clone, Default)]
pub struct Fields {
    /// Bytes after the last end belong to the field that is being built. Those before it must not be changed.
    pub bytes: Vec<u8>,
    ends: Vec<usize>,
    /// How many fields have been shifted out.
    first: usize,
    index_key: IndexKey,
}

impl Fields {
    pub fn of(strings: &[&[u8]]) -> Fields {
        let mut fields = Fields::default();
        strings.iter().for_each(|string| fields.push(string));
        fields
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.ends.len() - self.first
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    #[inline]
    pub fn clear(&mut self) {
        self.bytes.clear();
        self.ends.clear();
        self.first = 0;
        self.index_key = IndexKey::default();
    }

    #[inline]
    pub fn push(&mut self, field: &[u8]) {
        self.bytes.extend_from_slice(field);
        self.end_field();
    }

    #[inline]
    pub fn end_field(&mut self) {
        self.ends.push(self.bytes.len());
    }

    #[inline]
    fn start_of(&self, place: usize) -> usize {
        self.ends.get(place.wrapping_sub(1)).copied().unwrap_or(0)
    }

    #[inline]
    pub fn get(&self, index: usize) -> Option<&[u8]> {
        let place = self.first.checked_add(index)?;
        self.bytes.get(self.start_of(place)..*self.ends.get(place)?)
    }

    /// As [`Fields::get`], for looking up characters by number.
    #[inline]
    pub fn value(&self, index: usize) -> Option<Bytes<'_>> {
        self.get(index).map(|text| Bytes::Long(text, &self.index_key))
    }

    #[inline]
    pub fn last(&self) -> Option<&[u8]> {
        self.get(self.len().checked_sub(1)?)
    }

    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = &[u8]> {
        let mut start = self.start_of(self.first);
        self.ends[self.first..].iter().map(move |&end| &self.bytes[std::mem::replace(&mut start, end)..end])
    }

    /// Drops the first `count` fields, in constant time.
    pub fn shift(&mut self, count: usize) {
        self.first += count.min(self.len());
    }

    pub fn join(&self, separator: &[u8], out: &mut Vec<u8>) {
        for (index, field) in self.iter().enumerate() {
            if index > 0 {
                out.extend_from_slice(separator);
            }
            out.extend_from_slice(field);
        }
    }

    /// Calls `work` with the fields as a slice, which for a short list needs no allocation.
    #[inline]
    pub fn with_slice<R>(&self, work: impl FnOnce(&[&[u8]]) -> R) -> R {
        let mut few = heapless::Vec::<&[u8], 24>::new();
        let many: Vec<&[u8]>;
        work(if self.len() <= few.capacity() {
            self.iter().for_each(|field| _ = few.push(field));
            &few
        } else {
            many = self.iter().collect();
            &many
        })
    }
}
