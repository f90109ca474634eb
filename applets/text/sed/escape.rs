//! sed's backslash escapes.

use crate::prelude::*;
use text::number::take_digits;

/// Takes an escape for a byte off `text`, which starts just after the backslash.
pub fn take(text: &mut &[u8]) -> Option<u8> {
    let (&letter, mut rest) = text.split_first()?;
    let byte = match letter {
        b'x' => take_digits(&mut rest, 16, 2)? as u8,
        b'o' => take_digits(&mut rest, 8, 3)? as u8,
        b'd' => take_digits(&mut rest, 10, 3)? as u8,
        b'c' => rest.split_off_first()?.to_ascii_uppercase() ^ 0x40,
        b'b' => return None,
        _ => text::escape::control_of_letter(letter)?,
    };
    *text = rest;
    Some(byte)
}

/// Decodes text. A backslash that starts no escape is dropped.
pub fn unescape(text: &[u8]) -> Vec<u8> {
    decode(text, None)
}

/// Decodes a regex, whose own backslashes stay. As in GNU sed, `\x2e` is as special as the `.` it stands for.
pub fn decode_pattern(pattern: &[u8]) -> Vec<u8> {
    decode(pattern, Some(b'\\'))
}

fn decode(mut text: &[u8], other_backslash: Option<u8>) -> Vec<u8> {
    let mut out = Vec::new();
    while let Some(&byte) = text.split_off_first() {
        match if byte == b'\\' { take(&mut text) } else { Some(byte) } {
            Some(byte) => out.push(byte),
            None => out.extend(other_backslash.into_iter().chain(text.split_off_first().copied())),
        }
    }
    out
}
