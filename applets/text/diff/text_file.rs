//! A file as lines, and which lines count as equal.

use super::super::lines::without_end;
use super::Options;
use crate::prelude::*;
use std::borrow::Cow;
use text::bytes::is_space;

pub const TAB: usize = 8;

pub struct TextFile<'a> {
    /// Each with its newline, which only the last may lack.
    pub lines: Vec<&'a [u8]>,
}

impl<'a> TextFile<'a> {
    pub fn new(content: &'a mut Vec<u8>, opts: &Options) -> TextFile<'a> {
        if opts.strip_returns {
            let mut kept = 0;
            for at in 0..content.len() {
                let is_dropped = content[at..].starts_with(b"\r\n");
                content[kept] = content[at];
                kept += usize::from(!is_dropped);
            }
            content.truncate(kept);
        }
        TextFile { lines: content.split_inclusive(|&byte| byte == b'\n').collect() }
    }
}

pub fn expand_tabs(line: &[u8]) -> Vec<u8> {
    let mut out = Vec::new();
    for &byte in line {
        if byte == b'\t' { out.resize((out.len() + 1).next_multiple_of(TAB), b' ') } else { out.push(byte) }
    }
    out
}

/// The line without what the options say to ignore.
pub fn normalized<'a>(line: &'a [u8], opts: &Options) -> Cow<'a, [u8]> {
    let trims = opts.ignore_trailing || opts.ignore_amount || opts.ignore_space;
    if !trims && !opts.ignore_case && !opts.ignore_tabs {
        return Cow::Borrowed(line);
    }
    let mut text = if opts.ignore_tabs { expand_tabs(without_end(line, b'\n')) } else { line.to_vec() };
    while trims && text.pop_if(|last| is_space(*last)).is_some() {}
    if opts.ignore_case {
        text.make_ascii_lowercase();
    }
    if opts.ignore_amount || opts.ignore_space {
        let mut follows_space = false;
        text.retain_mut(|byte| {
            let is_repeat = std::mem::replace(&mut follows_space, is_space(*byte));
            *byte = if follows_space { b' ' } else { *byte };
            !follows_space || !is_repeat && !opts.ignore_space
        });
    }
    Cow::Owned(text)
}
