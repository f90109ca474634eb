//! Files with a fresh name.

use crate::prelude::*;
use sys::fs::{self, OFlags};
use text::number::Digits;

/// Makes a file in `directory` that only its owner can use, and returns it with its path.
pub fn create(directory: &[u8], prefix: &str) -> sys::Result<(File, Vec<u8>)> {
    loop {
        let path = text::path::join(directory, &text!("{}{}", prefix, Digits::hex(sys::process::random() >> 24)));
        match fs::open_at(Fd::CWD, &path, OFlags::RDWR | OFlags::CREATE | OFlags::EXCL, 0o600) {
            Err(Errno::EEXIST) => {}
            result => return Ok((result?, path)),
        }
    }
}
