//! Permission modes, as `chmod` reads them and as `ls` shows them.

use crate::bytes::{span, split};
use crate::number::parse_in_base;

pub const PERMISSIONS: u32 = 0o7777;
pub const SET_IDS: u32 = 0o6000;

/// The permissions that the octal or symbolic `change` makes of `old`, or `None` if it is not a valid mode.
/// A clause that names no class, such as `+x`, leaves out the bits of `umask`.
pub fn apply(change: &[u8], old: u32, is_directory: bool, umask: u32) -> Option<u32> {
    let mut mode = old & PERMISSIONS;
    // A directory keeps its set-id bits unless the change spells them out.
    let protected = if is_directory { SET_IDS } else { 0 };
    if let Some(bits) = octal(change) {
        return Some(if change.len() < 5 { bits | mode & protected } else { bits });
    }
    for clause in split(change, b',') {
        let (classes, mut rest) = span(clause, |byte| class_bits(byte) != 0);
        let named = classes.iter().fold(0, |bits, &class| bits | class_bits(class));
        loop {
            let (&operator, after) = rest.split_first()?;
            let letters;
            (letters, rest) = span(after, |byte| !b"+-=".contains(&byte));
            let (bits, cleared) = match octal(letters) {
                Some(bits) if named == 0 && rest.is_empty() => (bits, PERMISSIONS),
                _ if named == 0 => (letter_bits(letters, mode, is_directory)? & !umask, PERMISSIONS & !protected),
                _ => (letter_bits(letters, mode, is_directory)? & named, named & !protected),
            };
            mode = match operator {
                b'+' => mode | bits,
                b'-' => mode & !bits,
                b'=' => mode & !cleared | bits,
                _ => return None,
            };
            if rest.is_empty() {
                break;
            }
        }
    }
    Some(mode)
}

fn octal(text: &[u8]) -> Option<u32> {
    parse_in_base(text, 8).filter(|&bits| bits <= PERMISSIONS.into()).map(|bits| bits as u32)
}

fn class_bits(class: u8) -> u32 {
    match class {
        b'u' => 0o4700,
        b'g' => 0o2070,
        b'o' => 0o1007,
        b'a' => PERMISSIONS,
        _ => 0,
    }
}

/// What the letters after an operator stand for, in every class.
fn letter_bits(letters: &[u8], mode: u32, is_directory: bool) -> Option<u32> {
    let copied = |shift: u32| Some((mode >> shift & 7) * 0o111);
    match letters {
        b"u" => copied(6),
        b"g" => copied(3),
        b"o" => copied(0),
        _ => letters.iter().try_fold(0, |bits, letter| {
            let more = match letter {
                b'r' => 0o444,
                b'w' => 0o222,
                b'X' if !is_directory && mode & 0o111 == 0 => 0,
                b'x' | b'X' => 0o111,
                b's' => SET_IDS,
                b't' => 0o1000,
                _ => return None,
            };
            Some(bits | more)
        }),
    }
}

/// The type and permissions of a full mode, such as `drwxr-xr-x`.
pub fn letters(mode: u32) -> [u8; 10] {
    let mut letters = *b"?rwxrwxrwx";
    letters[0] = b"?pc?d?b?-?l?s???"[(mode >> 12 & 15) as usize];
    for (index, letter) in letters[1..].iter_mut().enumerate() {
        if mode & 0o400 >> index == 0 {
            *letter = b'-';
        }
    }
    for (bit, at, special) in [(0o4000, 3, b's'), (0o2000, 6, b's'), (0o1000, 9, b't')] {
        if mode & bit != 0 {
            letters[at] = if letters[at] == b'x' { special } else { special.to_ascii_uppercase() };
        }
    }
    letters
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn clauses_apply_in_order() {
        assert_eq!(apply(b"u+x,g=u,o=", 0o644, false, 0), Some(0o770));
        assert_eq!(apply(b"u+q", 0o644, false, 0), None);
    }

    #[test]
    fn the_umask_counts_only_without_a_class() {
        assert_eq!(apply(b"+w", 0o444, false, 0o022), Some(0o644));
        assert_eq!(apply(b"a+w", 0o444, false, 0o022), Some(0o666));
    }

    #[test]
    fn special_bits_show_in_the_place_of_x() {
        assert_eq!(&letters(0o104_644), b"-rwSr--r--");
        assert_eq!(&letters(0o041_777), b"drwxrwxrwt");
    }
}
