//! Associative arrays. Entries are numbered in the order in which they were made.

use super::value::{Array, Text, Value, shared};
use crate::prelude::*;
use text::bytes::hash;
use text::index::Index;

struct Entry {
    hash: u32,
    /// `None` once it is deleted.
    key: Option<Text>,
    value: Value,
}

pub struct Pair {
    pub key: Value,
    pub value: Value,
}

#[derive(Default)]
pub struct Table {
    entries: Vec<Entry>,
    index: Index,
    len: usize,
    may_be_scalar: bool,
}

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

    #[inline]
    fn search(&self, key: &[u8], hash: u32) -> Option<usize> {
        self.index.find(hash, |number| {
            let entry = &self.entries[number];
            entry.hash == hash && entry.key.as_ref().is_some_and(|each| each[..] == *key)
        })
    }

    pub fn find(&self, key: &[u8]) -> Option<usize> {
        self.search(key, hash(key))
    }

    pub fn get(&self, key: &[u8]) -> Option<&Value> {
        self.find(key).map(|number| &self.entries[number].value)
    }

    /// The number of the entry, which is made if it is missing. Making one may renumber the others.
    pub fn entry(&mut self, key: &[u8]) -> usize {
        let hash = hash(key);
        if let Some(number) = self.search(key, hash) {
            return number;
        }

        if self.index.is_full() {
            self.entries.retain(|entry| entry.key.is_some());
            self.index.rebuild(self.len, &|number| self.entries[number].hash);
        }
        self.entries.push(Entry { hash, key: Some(shared(key)), value: Value::Unset });
        self.len += 1;
        self.index.push(hash, &|number| self.entries[number].hash)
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
        self.index = Index::default();
        self.len = 0;
        self.may_be_scalar = false;
    }

    pub fn pairs(&self) -> Vec<Pair> {
        self.entries
            .iter()
            .filter_map(|entry| Some(Pair { key: Value::Text(entry.key.clone()?), value: entry.value.clone() }))
            .collect()
    }
}
