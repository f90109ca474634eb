//! Waiting for files to change.

use crate::{File, Result, fs};
use rustix::fs::inotify::{self, CreateFlags, WatchFlags};
use std::prelude::v1::*;
use std::time::Duration;

/// The size of an event that names no file, as those of a watched file do not.
const EVENT: usize = 16;

pub struct Watcher(File);

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Watch(i32);

impl Watcher {
    pub fn new() -> Result<Watcher> {
        Ok(Watcher(inotify::init(CreateFlags::CLOEXEC)?.into()))
    }

    /// Watches a file that is not a directory for writes.
    pub fn add(&self, path: &[u8]) -> Result<Watch> {
        fs::with_path(path, |path| inotify::add_watch(self.0.borrow(), path, WatchFlags::MODIFY)).map(Watch)
    }

    /// The files written since the last call, in order. It waits up to `timeout` for one.
    pub fn wait(&self, timeout: Duration) -> Vec<Watch> {
        let mut events = [0; 64 * EVENT];
        let len =
            if self.0.wait_readable(Some(timeout)) == Ok(true) { self.0.read(&mut events).unwrap_or(0) } else { 0 };
        events[..len]
            .as_chunks::<EVENT>()
            .0
            .iter()
            .map(|&[a, b, c, d, ..]| Watch(i32::from_ne_bytes([a, b, c, d])))
            .collect()
    }
}
