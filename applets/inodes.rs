//! A table of files by identity, for the tools that notice hard links.

use std::prelude::v1::*;
use text::index::Index;

/// A device and an inode.
pub type Identity = (u64, u64);

pub fn identity(status: &sys::fs::Status) -> Identity {
    (status.device, status.inode)
}

/// Holds a name for each file.
#[derive(Default)]
pub struct Inodes {
    entries: Vec<(Identity, Vec<u8>)>,
    index: Index,
}

fn hash((device, inode): Identity) -> u32 {
    ((inode ^ device.rotate_left(32)).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32) as u32
}

impl Inodes {
    pub fn get(&self, file: Identity) -> Option<&[u8]> {
        self.index.find(hash(file), |number| self.entries[number].0 == file).map(|number| &self.entries[number].1[..])
    }

    /// Returns false, and changes nothing, if the file is there already.
    pub fn insert(&mut self, file: Identity, name: &[u8]) -> bool {
        if self.get(file).is_some() {
            return false;
        }
        self.index.push(hash(file), &|number| hash(self.entries[number].0));
        self.entries.push((file, name.to_vec()));
        true
    }
}
