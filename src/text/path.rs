//! Path names as text.

use crate::bytes::rfind_byte;
use std::prelude::v1::*;

/// Without trailing slashes, except for the root's own.
pub fn trim_slashes(mut path: &[u8]) -> &[u8] {
    while let [rest @ .., b'/'] = path
        && !rest.is_empty()
    {
        path = rest;
    }
    path
}

/// The last component, as `basename` gives it.
pub fn base_name(path: &[u8]) -> &[u8] {
    let path = trim_slashes(path);
    match rfind_byte(path, b'/') {
        Some(slash) if path.len() > 1 => &path[slash + 1..],
        _ => path,
    }
}

/// All but the last component, as `dirname` gives it.
pub fn dir_name(path: &[u8]) -> &[u8] {
    let path = trim_slashes(path);
    rfind_byte(path, b'/').map_or(b".", |slash| trim_slashes(&path[..=slash]))
}

/// `name` inside `directory`. An empty directory is the current one.
pub fn join(directory: &[u8], name: &[u8]) -> Vec<u8> {
    let slash = if directory.is_empty() || directory.ends_with(b"/") { "" } else { "/" };
    crate::text!("{}{}{}", directory, slash, name)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn paths_part_as_for_dirname_and_basename() {
        for (path, directory, name) in
            [("/a/b//", "/a", "b"), ("a", ".", "a"), ("/a", "/", "a"), ("/", "/", "/"), ("a//b", "a", "b")]
        {
            assert_eq!(dir_name(path.as_bytes()), directory.as_bytes(), "{path}");
            assert_eq!(base_name(path.as_bytes()), name.as_bytes(), "{path}");
        }
    }

    #[test]
    fn joining_adds_a_slash_only_where_one_is_missing() {
        assert_eq!(join(b"a", b"b"), b"a/b");
        assert_eq!(join(b"/", b"b"), b"/b");
        assert_eq!(join(b"", b"b"), b"b");
    }
}
