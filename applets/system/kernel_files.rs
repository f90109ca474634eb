//! The small files in `/proc` and `/sys`.

use crate::prelude::*;
use sys::fs::{self, Directory, OFlags};
use text::bytes::{sort_by, split};

/// The content of a file in `/proc` or `/sys`, without its newline. Empty if there is none.
pub fn attribute(path: &[u8]) -> Vec<u8> {
    let mut content = fs::read(path).unwrap_or_default();
    content.pop_if(|last| *last == b'\n');
    content
}

pub fn set_attribute(path: &[u8], value: &[u8]) -> sys::Result<()> {
    fs::open_at(Fd::CWD, path, OFlags::WRONLY | OFlags::TRUNC, 0)?.write_all(value)
}

/// What follows `name` on the first line that starts with it.
pub fn field<'a>(content: &'a [u8], name: &[u8]) -> Option<&'a [u8]> {
    split(content, b'\n').find_map(|line| line.strip_prefix(name))
}

/// The names in a directory, in order. None if it cannot be read.
pub fn names_in(directory: &[u8]) -> Vec<Vec<u8>> {
    let mut names = Vec::new();
    for entry in Directory::list(directory).unwrap_or_default() {
        names.push(entry.name);
    }
    sort_by(&mut names, |a, b| text::version::compare(a, b).is_lt());
    names
}

/// The kernel's parameters, without their quotes.
pub fn parameters() -> Vec<Arg> {
    let (mut line, mut is_quoted) = (Vec::new(), false);
    for byte in attribute(b"/proc/cmdline") {
        match byte {
            b'"' => is_quoted = !is_quoted,
            b' ' if !is_quoted => line.push(0),
            _ => line.push(byte),
        }
    }
    split(line.leak(), 0).take_while(|parameter| parameter != b"--").collect()
}

/// The name that the kernel's lists have for a file. It stays as it is if the file or `/proc` is missing.
pub fn canonical(path: &[u8]) -> Vec<u8> {
    fs::open_at(Fd::CWD, path, OFlags::PATH, 0)
        .and_then(|file| fs::read_link_at(Fd::CWD, &text!("/proc/self/fd/{}", file.fd().0)))
        .unwrap_or_else(|_| text::path::trim_slashes(path).to_vec())
}
