//! The aliases. Their changes are counted, so that a tree can tell whether it was parsed with the present ones.

use crate::table::Table;
use std::ops::Deref;
use std::prelude::v1::*;

pub struct Aliases {
    table: Table<Vec<u8>>,
    changes: u32,
}

impl Default for Aliases {
    fn default() -> Aliases {
        Aliases { table: Table::new(64), changes: 0 }
    }
}

impl Deref for Aliases {
    type Target = Table<Vec<u8>>;

    fn deref(&self) -> &Self::Target {
        &self.table
    }
}

impl Aliases {
    pub fn define(&mut self, name: &[u8], text: &[u8]) {
        *self.change().entry(name) = text.to_vec();
    }

    /// Returns whether there was one.
    pub fn remove(&mut self, name: &[u8]) -> bool {
        self.change().remove(name).is_some()
    }

    pub fn clear(&mut self) {
        self.change().clear();
    }

    fn change(&mut self) -> &mut Table<Vec<u8>> {
        self.changes = self.changes.wrapping_add(1);
        &mut self.table
    }

    pub fn changes(&self) -> u32 {
        self.changes
    }
}
