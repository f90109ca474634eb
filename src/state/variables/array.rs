//! Indexed arrays: a vector while most indices are in use, and a tree when few are.

use crate::string::Str;
use std::cell::Cell;
use std::collections::BTreeMap;
use std::prelude::v1::*;

/// A vector may have this many slots for each element, beyond the first `SMALL`.
const SPREAD: usize = 8;
const SMALL: usize = 256;

#[derive(Clone)]
pub struct Array(Layout);

#[derive(Clone)]
enum Layout {
    /// The last slot is never empty.
    Dense {
        slots: Vec<Option<Str>>,
        len: usize,
        /// This many slots at the start are known to be empty, which keeps the head of a queue near.
        vacant: Cell<usize>,
    },
    Sparse(BTreeMap<i64, Str>),
}

impl Default for Array {
    fn default() -> Array {
        Array(Layout::Dense { slots: Vec::new(), len: 0, vacant: Cell::new(0) })
    }
}

impl Array {
    pub fn len(&self) -> usize {
        match &self.0 {
            Layout::Dense { len, .. } => *len,
            Layout::Sparse(map) => map.len(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// One past the highest index.
    pub fn end(&self) -> i64 {
        match &self.0 {
            Layout::Dense { slots, .. } => slots.len() as i64,
            Layout::Sparse(map) => map.last_key_value().map_or(0, |(index, _)| index.saturating_add(1)),
        }
    }

    #[inline]
    pub fn get(&self, index: i64) -> Option<&Str> {
        match &self.0 {
            Layout::Dense { slots, .. } => slots.get(usize::try_from(index).ok()?)?.as_ref(),
            Layout::Sparse(map) => map.get(&index),
        }
    }

    /// The element at `index`, which is not negative. It is created empty if need be.
    pub fn entry(&mut self, index: i64) -> &mut Str {
        self.thin_out(index);
        match &mut self.0 {
            Layout::Dense { slots, len, vacant } => {
                let index = index as usize;
                vacant.set(vacant.get().min(index));
                if index >= slots.len() {
                    slots.resize_with(index + 1, || None);
                }
                *len += usize::from(slots[index].is_none());
                slots[index].get_or_insert_default()
            }
            Layout::Sparse(map) => map.entry(index).or_default(),
        }
    }

    pub fn push(&mut self, item: &[u8]) {
        self.entry(self.end()).set(item);
    }

    pub fn clear(&mut self) {
        match &mut self.0 {
            Layout::Dense { slots, len, .. } if slots.capacity() <= SMALL => {
                slots.clear();
                *len = 0;
            }
            _ => *self = Array::default(),
        }
    }

    pub fn remove(&mut self, index: i64) {
        match &mut self.0 {
            Layout::Dense { slots, len, .. } => {
                let slot = usize::try_from(index).ok().and_then(|index| slots.get_mut(index));
                *len -= usize::from(slot.and_then(Option::take).is_some());
                while slots.pop_if(|last| last.is_none()).is_some() {}
            }
            Layout::Sparse(map) => _ = map.remove(&index),
        }
        self.thin_out(self.end());
    }

    /// Changes to a tree if a vector that reached `index` would be mostly empty.
    #[inline]
    fn thin_out(&mut self, index: i64) {
        if let Layout::Dense { slots, len, .. } = &mut self.0
            && index as u64 > (SMALL + SPREAD * *len) as u64
        {
            let mut map = BTreeMap::new();
            for (index, slot) in (0..).zip(slots.drain(..)) {
                if let Some(item) = slot {
                    *map.entry(index).or_default() = item;
                }
            }
            self.0 = Layout::Sparse(map);
        }
    }

    /// Visits the elements from index `first` on, until `visit` returns false.
    pub fn visit_from(&self, first: i64, visit: &mut dyn FnMut(i64, &[u8]) -> bool) {
        match &self.0 {
            Layout::Dense { slots, vacant, .. } => {
                while let Some(None) = slots.get(vacant.get()) {
                    vacant.set(vacant.get() + 1);
                }
                let first = first.max(vacant.get() as i64);
                let rest = usize::try_from(first).ok().and_then(|first| slots.get(first..)).unwrap_or_default();
                rest.iter().zip(first..).all(|(slot, index)| slot.as_ref().is_none_or(|item| visit(index, item)))
            }
            Layout::Sparse(map) => map.range(first..).all(|(&index, item)| visit(index, item)),
        };
    }
}
