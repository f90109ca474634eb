//! Associative arrays. Entries are numbered in the order in which they were made.

use super::value::{Array, Text, Value, shared};
use crate::prelude::*;
use text::bytes::hash;

struct Entry {
    hash: u32,
    /// `None` once it is deleted.
    key: Option<Text>,
    value: Value,
}

#[derive(Default)]
pub struct Table {
    entries: Vec<Entry>,
    /// The numbers of entries, by hash.
    index: Vec<u32>,
    len: usize,
    may_be_scalar: bool,
}

const FREE: u32 = u32::MAX;

impl Table {
    /// Stands for an unset argument, which the function may use as an array or as a scalar.
    pub fn tentative() -> Array {
        Array::new(Table { may_be_scalar: true, ..Table::default() }.into())
    }

    pub fn is_tentative(&self) -> bool {
        self.may_be_scalar && self.index.is_empty()
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// The number of the entry, or else the free place in the index where it belongs.
    #[inline]
    fn search(&self, key: &[u8], hash: u32) -> std::result::Result<usize, usize> {
        let mut place = hash as usize;
        loop {
            place &= self.index.len().wrapping_sub(1);
            let number = self.index.get(place).copied().unwrap_or(FREE) as usize;
            let Some(entry) = self.entries.get(number) else { return Err(place) };
            if entry.hash == hash && entry.key.as_ref().is_some_and(|each| each[..] == *key) {
                return Ok(number);
            }
            place += 1;
        }
    }

    pub fn find(&self, key: &[u8]) -> Option<usize> {
        self.search(key, hash(key)).ok()
    }

    pub fn get(&self, key: &[u8]) -> Option<&Value> {
        self.find(key).map(|number| &self.entries[number].value)
    }

    /// The number of the entry, which is made if it is missing. Making one may renumber the others.
    pub fn entry(&mut self, key: &[u8]) -> usize {
        let hash = hash(key);
        loop {
            match self.search(key, hash) {
                Ok(number) => return number,
                Err(_) if 2 * self.entries.len() >= self.index.len() => self.rebuild(),
                Err(place) => {
                    self.index[place] = self.entries.len() as u32;
                    self.entries.push(Entry { hash, key: Some(shared(key)), value: Value::Unset });
                    self.len += 1;
                    return self.entries.len() - 1;
                }
            }
        }
    }

    fn rebuild(&mut self) {
        self.entries.retain(|entry| entry.key.is_some());
        self.index = vec![FREE; (3 * self.len).next_power_of_two().max(16)];
        for (number, entry) in (0..).zip(&self.entries) {
            let mut place = entry.hash as usize & (self.index.len() - 1);
            while self.index[place] != FREE {
                place = (place + 1) & (self.index.len() - 1);
            }
            self.index[place] = number;
        }
    }

    #[inline]
    pub fn value(&mut self, number: usize) -> &mut Value {
        &mut self.entries[number].value
    }

    pub fn key(&self, number: usize) -> Value {
        self.entries[number].key.clone().map_or(Value::Unset, Value::Text)
    }

    pub fn set(&mut self, key: &[u8], value: Value) {
        let number = self.entry(key);
        *self.value(number) = value;
    }

    pub fn set_nth(&mut self, index: usize, value: Value) {
        self.set(&text::number::Digits::unsigned(index as u64), value);
    }

    pub fn remove(&mut self, key: &[u8]) {
        if let Some(number) = self.find(key) {
            self.entries[number] = Entry { hash: 0, key: None, value: Value::Unset };
            self.len -= 1;
        }
    }

    pub fn clear(&mut self) {
        self.entries.clear();
        (self.index, self.len, self.may_be_scalar) = (Vec::new(), 0, false);
    }

    /// Each key with its value.
    pub fn pairs(&self) -> Vec<[Value; 2]> {
        self.entries.iter().filter_map(|entry| Some([Value::Text(entry.key.clone()?), entry.value.clone()])).collect()
    }
}
