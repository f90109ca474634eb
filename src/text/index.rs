//! The one hash table. It holds only the numbers of entries, which its owner keeps in a list of any shape.

use std::prelude::v1::*;

const FREE: u32 = u32::MAX;

/// Entries are numbered from 0, in the order in which they were pushed.
#[derive(Default)]
pub struct Index {
    /// None, or a power of two of them, of which at least half are free.
    slots: Vec<u32>,
    len: usize,
}

impl Index {
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Whether the next push rebuilds it.
    pub fn is_full(&self) -> bool {
        2 * self.len >= self.slots.len()
    }

    /// The entry that passes `is_it`, among those that may have this hash.
    #[inline(always)]
    pub fn find(&self, hash: u32, is_it: impl Fn(usize) -> bool) -> Option<usize> {
        let mut place = hash as usize;
        loop {
            place &= self.slots.len().wrapping_sub(1);
            let number = *self.slots.get(place).filter(|&&number| number != FREE)? as usize;
            if is_it(number) {
                return Some(number);
            }
            place += 1;
        }
    }

    /// Adds the next entry, and returns its number. `hash_of` knows the earlier ones.
    pub fn push(&mut self, hash: u32, hash_of: &dyn Fn(usize) -> u32) -> usize {
        if self.is_full() {
            self.rebuild(self.len, hash_of);
        }
        self.place(hash);
        self.len - 1
    }

    /// Starts over with `len` entries, and room for more.
    pub fn rebuild(&mut self, len: usize, hash_of: &dyn Fn(usize) -> u32) {
        *self = Index { slots: vec![FREE; (3 * len).next_power_of_two().max(16)], len: 0 };
        for number in 0..len {
            self.place(hash_of(number));
        }
    }

    fn place(&mut self, hash: u32) {
        let mask = self.slots.len() - 1;
        let mut place = hash as usize & mask;
        while self.slots[place] != FREE {
            place = (place + 1) & mask;
        }
        self.slots[place] = self.len as u32;
        self.len += 1;
    }
}
