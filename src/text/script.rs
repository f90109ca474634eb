//! Scripts and configuration files as editors on other systems save them.

use crate::charset::push_utf8;
use std::prelude::v1::*;

/// Whether a file that starts like this has a byte-order mark, or a first line that ends in CRLF.
pub fn needs_cleaning(start: &[u8]) -> bool {
    start.starts_with(b"\xEF\xBB\xBF") || is_utf16(start) || has_dos_lines(start)
}

pub fn is_utf16(start: &[u8]) -> bool {
    matches!(start, [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..])
}

fn has_dos_lines(text: &[u8]) -> bool {
    crate::bytes::split_once(text, b'\n').is_some_and(|(first, _)| first.ends_with(b"\r"))
}

/// The file as UTF-8 without a mark and, if its first line ends in CRLF, with every CRLF as a newline.
pub fn clean(content: Vec<u8>) -> Vec<u8> {
    let mut text = match &content[..] {
        [0xEF, 0xBB, 0xBF, rest @ ..] => rest.to_vec(),
        [0xFF, 0xFE, rest @ ..] => from_utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => from_utf16(rest, u16::from_be_bytes),
        _ => content,
    };
    if has_dos_lines(&text) {
        let mut kept = 0;
        for at in 0..text.len() {
            if !matches!(text[at..], [b'\r'] | [b'\r', b'\n', ..]) {
                text[kept] = text[at];
                kept += 1;
            }
        }
        text.truncate(kept);
    }
    text
}

fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Vec<u8> {
    let mut text = Vec::new();
    for char in char::decode_utf16(bytes.as_chunks().0.iter().map(|&pair| unit(pair))) {
        push_utf8(&mut text, char.unwrap_or(char::REPLACEMENT_CHARACTER).into());
    }
    text
}
