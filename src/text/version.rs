//! The order of names that hold version numbers, for `sort -V` and `ls -v`.

use crate::bytes::span;
use std::cmp::Ordering;

pub fn compare(a: &[u8], b: &[u8]) -> Ordering {
    let rank = |name: &[u8]| match name {
        b"" | b"." | b".." => name.len(),
        [b'.', ..] => 3,
        _ => 4,
    };
    rank(a).cmp(&rank(b)).then_with(|| compare_parts(stem(a), stem(b))).then_with(|| compare_parts(a, b))
}

/// Without extensions such as `.tar.gz`.
fn stem(mut name: &[u8]) -> &[u8] {
    while let Some(dot) = name.iter().rposition(|&byte| !byte.is_ascii_alphanumeric() && byte != b'~')
        && let [b'.', first, ..] = name[dot..]
        && !first.is_ascii_digit()
    {
        name = &name[..dot];
    }
    name
}

/// Text and numbers take turns. In text `~` comes first, then the end, then letters, and then the rest.
fn compare_parts(mut a: &[u8], mut b: &[u8]) -> Ordering {
    let take_weight = |text: &mut &[u8]| match text.first() {
        None | Some(b'0'..=b'9') => 1,
        Some(&byte) => {
            *text = &text[1..];
            if byte == b'~' { 0 } else { u32::from(byte) + if byte.is_ascii_alphabetic() { 0 } else { 256 } }
        }
    };
    while !a.is_empty() || !b.is_empty() {
        let order = match (take_weight(&mut a), take_weight(&mut b)) {
            (1, 1) => take_number(&mut a).cmp(&take_number(&mut b)),
            (left, right) => left.cmp(&right),
        };
        if order.is_ne() {
            return order;
        }
    }
    Ordering::Equal
}

/// How many digits count, and those.
fn take_number<'a>(text: &mut &'a [u8]) -> (usize, &'a [u8]) {
    let digits;
    (digits, *text) = span(span(text, |byte| byte == b'0').1, |byte| byte.is_ascii_digit());
    (digits.len(), digits)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_compare_by_value_and_a_tilde_comes_first() {
        let rising = ["1.0~rc1", "1.0", "1.2", "1.10", "1.10a", "2"];
        for pair in rising.windows(2) {
            assert_eq!(compare(pair[0].as_bytes(), pair[1].as_bytes()), Ordering::Less, "{pair:?}");
        }
    }
}
