//! The strings that variables hold.

use crate::characters::IndexKey;
use crate::prelude::*;
use std::ops::Deref;
use text::number::Digits;

const INLINE: usize = 30;

/// A string that only uses the heap when it is long.
#[derive(Clone)]
pub enum Str {
    Inline(u8, [u8; INLINE]),
    Heap(IndexKey, Vec<u8>),
    /// From the environment.
    Static(&'static [u8]),
}

impl Default for Str {
    fn default() -> Str {
        Str::Inline(0, [0; INLINE])
    }
}

impl From<&[u8]> for Str {
    fn from(text: &[u8]) -> Str {
        let mut string = Str::default();
        string.set(text);
        string
    }
}

impl Deref for Str {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        match self {
            Str::Inline(len, bytes) => &bytes[..usize::from(*len).min(INLINE)],
            Str::Heap(_, bytes) => bytes,
            Str::Static(bytes) => bytes,
        }
    }
}

impl Show for Str {
    fn show(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(self);
    }
}

impl Str {
    /// Reuses the memory that it has, unless that is far too much.
    pub fn set(&mut self, text: &[u8]) {
        match self {
            Str::Inline(len, bytes) if text.len() <= INLINE => {
                bytes[..text.len()].copy_from_slice(text);
                *len = text.len() as u8;
            }
            Str::Heap(key, bytes) if bytes.capacity() / 4 <= text.len().max(1024) => {
                bytes.clear();
                bytes.extend_from_slice(text);
                *key = IndexKey::of(text);
            }
            _ => *self = Str::Heap(IndexKey::of(text), text.to_vec()),
        }
    }

    #[inline]
    pub fn clear(&mut self) {
        if let Str::Inline(len, _) = self { *len = 0 } else { self.set(b"") }
    }

    pub fn append(&mut self, text: &[u8]) {
        match self {
            Str::Inline(len, bytes) if usize::from(*len) + text.len() <= INLINE => {
                bytes[usize::from(*len)..][..text.len()].copy_from_slice(text);
                *len += text.len() as u8;
            }
            Str::Heap(key, bytes) => {
                bytes.extend_from_slice(text);
                key.note_appended(text);
            }
            _ => {
                *self = Str::Heap(IndexKey::of(self), self.to_vec());
                self.append(text);
            }
        }
    }
}

/// A scalar that has been looked up.
#[derive(Clone, Copy)]
pub enum Bytes<'a> {
    Text(&'a [u8]),
    /// Its characters can be indexed.
    Long(&'a [u8], &'a IndexKey),
    Digits(Digits),
}

impl Deref for Bytes<'_> {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        match self {
            Bytes::Text(text) | Bytes::Long(text, _) => text,
            Bytes::Digits(digits) => digits,
        }
    }
}

impl<'a> From<&'a Str> for Bytes<'a> {
    #[inline]
    fn from(string: &'a Str) -> Bytes<'a> {
        if let Str::Heap(key, bytes) = string { Bytes::Long(bytes, key) } else { Bytes::Text(string) }
    }
}
