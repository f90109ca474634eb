//! The scripts that `\p{...}` can name, by the Unicode blocks that they fill.

use super::set::{Set, char_of_byte};
use crate::bytes::{split, split_once, words};
use crate::charset::{Char, Charset};
use crate::number::parse_in_base;

/// Each name with its ranges, in order.
const SCRIPTS: &[u8] = b"\
    Latin 41-5A 61-7A AA-AA BA-BA C0-D6 D8-F6 F8-2B8 1E00-1EFF FF21-FF3A FF41-FF5A,\
    Greek 370-3E1 3F0-3FF 1F00-1FFF,\
    Cyrillic 400-52F,\
    Hebrew 591-5F4,\
    Arabic 600-6FF 750-77F FB50-FDFF FE70-FEFC,\
    Devanagari 900-97F,\
    Thai E01-E5B,\
    Hangul 1100-11FF 3131-318E AC00-D7FB,\
    Hiragana 3041-309F,\
    Katakana 30A0-30FF 31F0-31FF FF66-FF9F,\
    Han 2E80-2FD5 3005-3007 3400-4DBF 4E00-9FFF F900-FAD9 20000-3134A";

/// Adds the script's `members`, or all the rest. `None` if there is no such script.
pub fn add(name: &[u8], members: bool, charset: Charset, set: &mut Set) -> Option<()> {
    let ranges = split(SCRIPTS, b',').find_map(|script| script.strip_prefix(name)?.strip_prefix(b" "))?;
    let highest = if charset == Charset::Utf8 { 0x10_FFFF } else { 0x7F };
    let mut add = |first: Char, last: Char| {
        if first <= highest {
            set.add_range(first, last.min(highest));
        }
    };
    let mut reached = 0;
    for range in words(ranges) {
        let (first, last) = split_once(range, b'-')?;
        let (first, last) = (parse_in_base(first, 16)? as Char, parse_in_base(last, 16)? as Char);
        if members {
            add(first, last)
        } else {
            add(reached, first - 1)
        }
        reached = last + 1;
    }
    if !members {
        add(reached, highest);
        if charset == Charset::Bytes {
            set.add_range(char_of_byte(0x80), char_of_byte(0xFF));
        }
    }
    Some(())
}
