//! `+START -END`, the old form of a key, in which fields and characters count from 0.

use crate::prelude::*;
use text::bytes::span;
use text::number::take_digits;
use text::options::Row;

/// Rewrites those among the arguments as `-k`.
pub fn modernize(cx: &mut Context) {
    let mut at = 0;
    while let Some(&arg) = cx.operands.get(at).filter(|&&arg| arg != b"--") {
        at += 1;
        if awaits_value(arg) {
            at += 1;
        } else if let Some((field, offset, letters)) = arg.strip_prefix(b"+").and_then(place) {
            let end = cx.operands.get(at).and_then(|next| place(next.strip_prefix(b"-")?));
            if !cx.has_plus_options() && (end.is_none() || cx.is_posix()) {
                continue;
            }
            let mut key = text!("-k{}.{}{}", field + 1, offset + 1, letters);
            if let Some((field, offset, letters)) = end {
                put!(&mut key, ",{}.{}{}", if offset == 0 { field.max(1) } else { field + 1 }, offset, letters);
                cx.operands.remove(at);
            }
            cx.operands[at - 1] = key.leak();
        }
    }
}

/// Whether the next argument is the value of this option.
fn awaits_value(arg: &[u8]) -> bool {
    let is_named = |row: &Row, name| row.long_names().any(|each| each.starts_with(name));
    match arg {
        [b'-', b'-', name @ ..] => {
            super::Options::DECLARATION.rows().any(|row| row.value.starts_with(b"=") && is_named(&row, name))
        }
        [b'-', letters @ ..] => span(letters, |letter| !b"ktoST".contains(&letter)).1.len() == 1,
        _ => false,
    }
}

/// `FIELD[.CHARACTER][LETTERS]`
fn place(mut text: &[u8]) -> Option<(u64, u64, &[u8])> {
    const MOST_DIGITS: usize = 18;
    let (field, mut offset) = (take_digits(&mut text, 10, MOST_DIGITS)?, 0);
    if let [b'.', rest @ ..] = text {
        text = rest;
        offset = take_digits(&mut text, 10, MOST_DIGITS)?;
    }
    text.iter().all(|letter| b"bdfghiMnRrV".contains(letter)).then_some((field, offset, text))
}
