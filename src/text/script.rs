//! Scripts and configuration files as editors on other systems save them.

use crate::charset::push_utf8;
use std::prelude::v1::*;

const MARK: &[u8] = b"\xEF\xBB\xBF";

/// Whether a file that starts like this has a byte-order mark, or a first line that does not end in a bare newline.
pub fn needs_cleaning(start: &[u8]) -> bool {
    start.starts_with(MARK) || has_foreign_lines(start) || has_dos_lines(start)
}

/// Whether its lines do not end with a newline byte.
pub fn has_foreign_lines(start: &[u8]) -> bool {
    matches!(start, [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..]) || has_mac_lines(start.strip_prefix(MARK).unwrap_or(start))
}

/// Whether a `#!` line ends in a lone carriage return, which would make a comment of the whole script.
fn has_mac_lines(text: &[u8]) -> bool {
    text.starts_with(b"#!")
        && crate::bytes::split(text, b'\n').next().is_some_and(|first| first.trim_ascii_end().contains(&b'\r'))
}

fn has_dos_lines(text: &[u8]) -> bool {
    crate::bytes::split_once(text, b'\n').is_some_and(|(first, _)| first.ends_with(b"\r"))
}

/// The file as UTF-8 without a mark, and with newlines for the kind of line end that its first line has.
pub fn clean(content: Vec<u8>) -> Vec<u8> {
    let mut text = match &content[..] {
        [0xEF, 0xBB, 0xBF, rest @ ..] => rest.to_vec(),
        [0xFF, 0xFE, rest @ ..] => from_utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => from_utf16(rest, u16::from_be_bytes),
        _ => content,
    };
    let is_mac = has_mac_lines(&text);
    if is_mac || has_dos_lines(&text) {
        let mut kept = 0;
        for at in 0..text.len() {
            if !matches!(text[at..], [b'\r'] | [b'\r', b'\n', ..]) {
                text[kept] = if is_mac && text[at] == b'\r' { b'\n' } else { text[at] };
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_line_decides_what_ends_lines() {
        assert_eq!(clean(b"a\r\nb\r\n".to_vec()), b"a\nb\n");
        assert_eq!(clean(b"a\nb\r\n".to_vec()), b"a\nb\r\n");
    }

    #[test]
    fn a_mark_goes_and_utf16_is_decoded() {
        assert_eq!(clean(b"\xEF\xBB\xBFa\n".to_vec()), b"a\n");
        assert_eq!(clean(b"\xFF\xFE\xE9\0\n\0".to_vec()), "é\n".as_bytes());
    }
}
