//! A hash table with text for keys. It lists its entries in the order in which bash's does, because scripts print
//! associative arrays without sorting them. That fixes the hash function, the sizes and the chaining.

use crate::string::Str;
use std::prelude::v1::*;

const NONE: u32 = u32::MAX;

#[derive(Clone)]
struct Entry<V> {
    key: Str,
    value: V,
    hash: u32,
    next: u32,
}

#[derive(Clone)]
pub struct Table<V> {
    /// The newest entry of each bucket. It is allocated with the first entry.
    heads: Vec<u32>,
    entries: Vec<Entry<V>>,
    buckets: usize,
}

/// FNV-1, on signed bytes.
#[inline]
pub fn hash(key: &[u8]) -> u32 {
    key.iter().fold(2_166_136_261, |hash: u32, &byte| hash.wrapping_mul(16_777_619) ^ byte as i8 as u32)
}

impl<V> Table<V> {
    /// `buckets` is a power of two.
    pub fn new(buckets: usize) -> Table<V> {
        Table { heads: Vec::new(), entries: Vec::new(), buckets }
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    pub fn clear(&mut self) {
        self.heads.clear();
        self.entries.clear();
    }

    fn bucket(&self, hash: u32) -> usize {
        hash as usize & (self.buckets - 1)
    }

    fn find(&self, key: &[u8], hash: u32) -> Option<usize> {
        let mut index = *self.heads.get(self.bucket(hash))? as usize;
        loop {
            let entry = self.entries.get(index)?;
            if entry.hash == hash && *entry.key == *key {
                return Some(index);
            }
            index = entry.next as usize;
        }
    }

    pub fn get(&self, key: &[u8]) -> Option<&V> {
        self.find(key, hash(key)).map(|index| &self.entries[index].value)
    }

    /// The value of `key`, which is added if it is new.
    pub fn entry(&mut self, key: &[u8]) -> &mut V
    where
        V: Default,
    {
        let hash = hash(key);
        let index = self.find(key, hash).unwrap_or_else(|| {
            if self.heads.is_empty() || self.len() >= 2 * self.buckets {
                self.grow();
            }
            self.entries.push(Entry { key: Str::from(key), value: V::default(), hash, next: NONE });
            self.link(self.len() - 1);
            self.len() - 1
        });
        &mut self.entries[index].value
    }

    fn link(&mut self, index: usize) {
        let bucket = self.bucket(self.entries[index].hash);
        self.entries[index].next = std::mem::replace(&mut self.heads[bucket], index as u32);
    }

    fn grow(&mut self) {
        let order: Vec<usize> = self.order().collect();
        if !order.is_empty() {
            self.buckets *= 4;
        }
        self.heads = vec![NONE; self.buckets];
        order.into_iter().for_each(|index| self.link(index));
    }

    /// Makes the link that leads to the entry at `index` lead to `target`.
    fn redirect(&mut self, index: usize, target: u32) {
        let bucket = self.bucket(self.entries[index].hash);
        let mut at = self.heads[bucket] as usize;
        if at == index {
            return self.heads[bucket] = target;
        }
        while self.entries[at].next as usize != index {
            at = self.entries[at].next as usize;
        }
        self.entries[at].next = target;
    }

    pub fn remove(&mut self, key: &[u8]) -> Option<V> {
        let index = self.find(key, hash(key))?;
        self.redirect(index, self.entries[index].next);
        if index + 1 < self.len() {
            self.redirect(self.len() - 1, index as u32);
        }
        Some(self.entries.swap_remove(index).value)
    }

    fn order(&self) -> impl Iterator<Item = usize> {
        let (mut heads, mut next) = (self.heads.iter(), NONE);
        std::iter::from_fn(move || {
            while next == NONE {
                next = *heads.next()?;
            }
            let index = next as usize;
            next = self.entries[index].next;
            Some(index)
        })
    }

    pub fn iter(&self) -> impl Iterator<Item = (&[u8], &V)> {
        self.order().map(|index| (&*self.entries[index].key, &self.entries[index].value))
    }
}
