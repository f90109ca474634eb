//! A table of files by identity, for the tools that notice hard links.

use std::prelude::v1::*;

/// A device and an inode.
pub type Identity = (u64, u64);

pub fn identity(status: &sys::fs::Status) -> Identity {
    (status.device, status.inode)
}

/// Holds a name for each file.
#[derive(Default)]
pub struct Inodes {
    /// A power of two of them, or none.
    buckets: Vec<Vec<(Identity, Vec<u8>)>>,
    len: usize,
}

impl Inodes {
    fn bucket(&self, (device, inode): Identity) -> usize {
        let hash = (inode ^ device.rotate_left(32)).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32;
        hash as usize & self.buckets.len().wrapping_sub(1)
    }

    pub fn get(&self, file: Identity) -> Option<&[u8]> {
        self.buckets.get(self.bucket(file))?.iter().find(|(key, _)| *key == file).map(|(_, name)| &name[..])
    }

    /// Returns false, and changes nothing, if the file is there already.
    pub fn insert(&mut self, file: Identity, name: &[u8]) -> bool {
        if self.get(file).is_some() {
            return false;
        }
        if self.len >= 2 * self.buckets.len() {
            let old = std::mem::take(&mut self.buckets);
            self.buckets.resize_with(8.max(4 * old.len()), Vec::new);
            for bucket in old {
                bucket.into_iter().for_each(|entry| self.place(entry));
            }
        }
        self.len += 1;
        self.place((file, name.to_vec()));
        true
    }

    fn place(&mut self, entry: (Identity, Vec<u8>)) {
        let bucket = self.bucket(entry.0);
        self.buckets[bucket].push(entry);
    }
}
