//! Correcting slips in the names of files, for `cdspell` and `dirspell`.

use crate::prelude::*;
use sys::fs::{self, Directory};
use text::path::join;

/// How likely it is that `typed` was meant to be `name`, from 0 for the likeliest. `None` if they are too unlike.
fn distance(typed: &[u8], name: &[u8]) -> Option<u8> {
    let same = typed.iter().zip(name).take_while(|(a, b)| a == b).count();
    let (typed, name) = (&typed[same..], &name[same..]);
    match (typed, name) {
        ([a, b, rest @ ..], [c, d, others @ ..]) if a == d && b == c && rest == others => Some(0),
        _ if typed.get(1..) == name.get(1..) || typed.get(1..) == Some(name) || name.get(1..) == Some(typed) => Some(1),
        _ => None,
    }
}

impl Shell {
    /// The existing path that differs from `path` by at most one slip in each component.
    pub fn correct_spelling(&self, path: &[u8]) -> Option<Vec<u8>> {
        let mut corrected = if path.starts_with(b"/") { b"/".to_vec() } else { Vec::new() };
        for typed in text::bytes::split(path, b'/') {
            let mut best = (u8::MAX, join(&corrected, typed));
            if fs::link_status(&best.1).is_err() {
                for entry in Directory::list(&join(&corrected, b".")).ok()? {
                    if let Some(distance) = distance(typed, &entry.name).filter(|&distance| distance < best.0) {
                        best = (distance, join(&corrected, &entry.name));
                    }
                }
            }
            corrected = best.1;
        }
        fs::status(&corrected).is_ok().then_some(corrected)
    }
}
