//! Configuration files that have a setting on each line, and the `*.d` directories that hold them.

use super::kernel_files::names_in;
use crate::prelude::*;
use sys::fs;
use text::bytes::{sort_by, span, split, words};

/// Init reads such files, and the kernel panics if init is what uses up the memory.
const LARGEST_FILE: usize = 16 << 20;

/// The lines of a file, trimmed, without comments and empty lines, with their numbers.
/// They are never freed, which lets their pieces be passed around like arguments.
pub fn lines(path: &[u8]) -> sys::Result<Vec<(usize, Arg)>> {
    read_lines(path, false)
}

/// As [`lines`], for the formats in which a backslash joins two.
pub fn joined_lines(path: &[u8]) -> sys::Result<Vec<(usize, Arg)>> {
    read_lines(path, true)
}

fn read_lines(path: &[u8], joins: bool) -> sys::Result<Vec<(usize, Arg)>> {
    let file = if path == b"-" { Fd::STDIN.duplicate(0)? } else { fs::open(path)? };
    let mut content = Vec::new();
    while file.append(&mut content, 4096)? > 0 {
        if content.len() > LARGEST_FILE {
            return Err(Errno::EFBIG);
        }
    }
    let (mut lines, mut start) = (Vec::new(), Vec::new());
    // The last piece may be continued too, so an empty one follows it.
    for (index, mut line) in split(text::script::clean(content).leak(), b'\n').chain([&b""[..]]).enumerate() {
        if let [piece @ .., b'\\'] | [piece @ .., b'\\', b'\r'] = line
            && joins
        {
            start.extend_from_slice(piece);
            continue;
        } else if !start.is_empty() {
            line = text!("{}{}", std::mem::take(&mut start), line).leak();
        }
        if let line @ [first, ..] = line.trim_ascii()
            && *first != b'#'
        {
            lines.push((index + 1, line));
        }
    }
    Ok(lines)
}

/// The first word, and what follows it.
pub fn first_word(line: &[u8]) -> (&[u8], &[u8]) {
    let (word, rest) = span(line, |byte| !byte.is_ascii_whitespace());
    (word, rest.trim_ascii_start())
}

/// The `*.conf` files of every directory called `name`, ordered by file name. One in `/etc` hides its namesakes.
pub fn paths(name: &str) -> Vec<Vec<u8>> {
    let mut paths: Vec<Vec<u8>> = Vec::new();
    for parent in words(b"/etc /run /usr/local/lib /usr/lib /lib") {
        let directory = text!("{}/{}", parent, name);
        for file in names_in(&directory) {
            if file.ends_with(b".conf") && !paths.iter().any(|path| text::path::base_name(path) == file) {
                paths.push(text::path::join(&directory, &file));
            }
        }
    }
    sort_by(&mut paths, |a, b| text::path::base_name(a) < text::path::base_name(b));
    paths
}
