//! Listing a directory.

use super::{FileType, OFlags, open_at};
use crate::{Fd, File, Result};
use std::mem::MaybeUninit;
use std::prelude::v1::*;

pub struct Entry {
    pub name: Vec<u8>,
    /// `Unknown` on file systems that do not say.
    pub kind: FileType,
}

pub struct Directory(pub File);

impl Directory {
    pub fn open_at(parent: Fd, path: &[u8], follow: bool) -> Result<Directory> {
        let follow = if follow { OFlags::empty() } else { OFlags::NOFOLLOW };
        open_at(parent, path, OFlags::RDONLY | OFlags::DIRECTORY | follow, 0).map(Directory)
    }

    /// Every entry but `.` and `..`, in the file system's order.
    #[inline(never)]
    pub fn entries(&self) -> Result<Vec<Entry>> {
        let mut buffer = [MaybeUninit::uninit(); 16 << 10];
        let mut listing = rustix::fs::RawDir::new(self.0.borrow(), &mut buffer);
        let mut entries = Vec::new();
        while let Some(entry) = listing.next() {
            // A directory that has been removed is empty.
            if matches!(entry, Err(rustix::io::Errno::NOENT)) {
                break;
            }
            let entry = entry?;
            let name = entry.file_name().to_bytes();
            if name != b"." && name != b".." {
                entries.push(Entry { name: name.to_vec(), kind: entry.file_type() });
            }
        }
        Ok(entries)
    }

    /// The entries of the directory at `path`.
    pub fn list(path: &[u8]) -> Result<Vec<Entry>> {
        Directory::open_at(Fd::CWD, path, true)?.entries()
    }
}
