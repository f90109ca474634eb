//! `GLOBSORT`: the order of the paths that a pattern matches.

use std::cmp::Ordering;
use std::prelude::v1::*;
use sys::fs::{self, Status};
use text::bytes::sort_by;

/// A setting that means nothing sorts by name.
pub fn sort(mut paths: Vec<Vec<u8>>, setting: &[u8]) -> Vec<Vec<u8>> {
    let (sign, key) = match setting {
        [sign @ (b'+' | b'-'), key @ ..] => (*sign, key),
        key => (b'+', key),
    };
    match key {
        b"nosort" => return paths,
        b"" | b"name" => sort_by(&mut paths, |a, b| a < b),
        b"numeric" => sort_by(&mut paths, |a, b| compare_numbers(a, b).then(a.cmp(b)).is_lt()),
        b"size" => sort_by_status(&mut paths, |status| (status.size as i64, 0)),
        b"blocks" => sort_by_status(&mut paths, |status| (status.blocks as i64, 0)),
        b"mtime" => sort_by_status(&mut paths, |status| (status.modified.seconds, status.modified.nanos)),
        b"atime" => sort_by_status(&mut paths, |status| (status.accessed.seconds, status.accessed.nanos)),
        b"ctime" => sort_by_status(&mut paths, |status| (status.changed.seconds, status.changed.nanos)),
        _ => return sort(paths, b""),
    }
    if sign == b'-' {
        paths.reverse();
    }
    paths
}

/// Names that are all digits come first, by their value.
fn compare_numbers(a: &[u8], b: &[u8]) -> Ordering {
    fn value(name: &[u8]) -> Option<(usize, &[u8])> {
        let digits = text::bytes::span(name, |byte| byte == b'0').1;
        digits.iter().all(u8::is_ascii_digit).then_some((digits.len(), digits))
    }
    match (value(a), value(b)) {
        (Some(a), Some(b)) => a.cmp(&b),
        (a, b) => b.is_some().cmp(&a.is_some()),
    }
}

fn sort_by_status(paths: &mut Vec<Vec<u8>>, key: fn(&Status) -> (i64, u32)) {
    let mut keyed: Vec<_> = paths.drain(..).map(|path| (fs::status(&path).ok().as_ref().map(key), path)).collect();
    sort_by(&mut keyed, |a, b| a < b);
    paths.extend(keyed.into_iter().map(|(_, path)| path));
}
