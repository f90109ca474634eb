//! How many columns of a terminal a character takes.

use crate::charset::Char;
use unicode_width::UnicodeWidthChar;

/// Vowel signs of South Asian scripts. Unicode joins them to their consonant, and terminals give them a column.
const SPACING_MARKS: [u16; 18] = [
    0x9BE, 0x9D7, 0xB3E, 0xB57, 0xBBE, 0xBD7, 0xCC0, 0xCC2, 0xCC7, 0xCC8, 0xCCA, 0xCCB, 0xCD5, 0xCD6, 0xD3E, 0xD57,
    0xDCF, 0xDDF,
];

/// 0, 1 or 2. A control character has none, and a byte that is no character has one.
pub fn of_char(char: Char) -> usize {
    match char {
        // Terminals show the soft hyphen too.
        0x20..0x7F | 0xA0..0x300 => 1,
        0x900..0xE00 if SPACING_MARKS.contains(&(char as u16)) => 1,
        _ => char::from_u32(char).map_or(1, |char| char.width().unwrap_or(0).min(2)),
    }
}
