//! Searching, cutting and sorting byte strings.

use std::prelude::v1::*;

/// The position of the first `byte`.
#[inline]
pub fn find_byte(text: &[u8], byte: u8) -> Option<usize> {
    if text.len() < 16 { text.iter().position(|&each| each == byte) } else { memchr::memchr(byte, text) }
}

/// The position of the last `byte`.
pub fn rfind_byte(text: &[u8], byte: u8) -> Option<usize> {
    memchr::memrchr(byte, text)
}

/// The position of the first `needle`.
pub fn find(text: &[u8], needle: &[u8]) -> Option<usize> {
    let Some((&first, rest)) = needle.split_first() else { return Some(0) };
    let mut at = 0;
    loop {
        at += find_byte(&text[at..], first)? + 1;
        if text[at..].starts_with(rest) {
            return Some(at - 1);
        }
    }
}

/// The position of the last `needle`.
pub fn rfind(text: &[u8], needle: &[u8]) -> Option<usize> {
    let Some((&first, rest)) = needle.split_first() else { return Some(text.len()) };
    let mut end = text.len();
    loop {
        end = rfind_byte(&text[..end], first)?;
        if text[end + 1..].starts_with(rest) {
            return Some(end);
        }
    }
}

/// What comes before and after the first `separator`.
#[inline(never)]
pub fn split_once(text: &[u8], separator: u8) -> Option<(&[u8], &[u8])> {
    find_byte(text, separator).map(|at| (&text[..at], &text[at + 1..]))
}

/// The pieces between `separator`s, empty ones too.
pub fn split(text: &[u8], separator: u8) -> Split<'_> {
    Split { rest: Some(text), separator }
}

/// A type of its own, so that all callers share one copy of the loop.
#[derive(Clone)]
pub struct Split<'a> {
    rest: Option<&'a [u8]>,
    separator: u8,
}

impl<'a> Iterator for Split<'a> {
    type Item = &'a [u8];

    #[inline(never)]
    fn next(&mut self) -> Option<&'a [u8]> {
        let (piece, rest) = span(self.rest?, |byte| byte != self.separator);
        self.rest = rest.get(1..);
        Some(piece)
    }
}

impl DoubleEndedIterator for Split<'_> {
    #[inline(never)]
    fn next_back(&mut self) -> Option<Self::Item> {
        let text = self.rest?;
        let at = rfind_byte(text, self.separator);
        self.rest = at.map(|at| &text[..at]);
        Some(&text[at.map_or(0, |at| at + 1)..])
    }
}

/// The runs between white space.
pub fn words(text: &[u8]) -> Words<'_> {
    Words(text)
}

/// A type of its own, so that all callers share one copy of the loop.
#[derive(Clone)]
pub struct Words<'a>(&'a [u8]);

impl<'a> Iterator for Words<'a> {
    type Item = &'a [u8];

    #[inline(never)]
    fn next(&mut self) -> Option<&'a [u8]> {
        let word;
        (word, self.0) = span(span(self.0, is_space).1, |byte| !is_space(byte));
        Some(word).filter(|word| !word.is_empty())
    }
}

/// The place of `word` among the blank-separated `names`. A `match` on byte strings is compiled byte by byte, so
/// for more than a few names a guard with this is far smaller.
#[inline(never)]
pub fn index_among(word: &[u8], names: &str) -> Option<usize> {
    split(names.as_bytes(), b' ').position(|name| name == word)
}

pub fn is_among(word: &[u8], names: &str) -> bool {
    index_among(word, names).is_some()
}

/// C's `isspace`, which unlike Rust's counts the vertical tab.
pub fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

/// The longest prefix whose bytes all pass `test`, and the rest.
#[inline]
pub fn span(text: &[u8], test: impl Fn(u8) -> bool) -> (&[u8], &[u8]) {
    text.split_at(text.iter().position(|&byte| !test(byte)).unwrap_or(text.len()))
}

/// Sorts stably. Every caller shares this one small routine, where the standard sorts cost
/// kilobytes for each element type and ordering.
pub fn sort_by<T>(items: &mut [T], is_less: impl Fn(&T, &T) -> bool) {
    let order = sorted_order(items.len(), &|a, b| is_less(&items[a], &items[b]));
    permute(order, &mut |a, b| items.swap(a, b));
}

/// The indices `0..len` in order, by merge sort.
fn sorted_order(len: usize, is_less: &dyn Fn(usize, usize) -> bool) -> Vec<usize> {
    let mut order: Vec<usize> = (0..len).collect();
    let mut merged = order.clone();
    let mut run = 1;
    while run < len {
        for start in (0..len).step_by(2 * run) {
            let (middle, end) = (len.min(start + run), len.min(start + 2 * run));
            let (mut left, mut right) = (start, middle);
            for slot in &mut merged[start..end] {
                let takes_right = left == middle || right < end && is_less(order[right], order[left]);
                let side = if takes_right { &mut right } else { &mut left };
                *slot = order[*side];
                *side += 1;
            }
        }
        std::mem::swap(&mut order, &mut merged);
        run *= 2;
    }
    order
}

/// Brings the item at `order[n]` to place `n`, cycle by cycle.
fn permute(mut order: Vec<usize>, swap: &mut dyn FnMut(usize, usize)) {
    for start in 0..order.len() {
        let mut at = start;
        loop {
            let from = std::mem::replace(&mut order[at], at);
            if from == start {
                break;
            }
            swap(at, from);
            at = from;
        }
    }
}

/// Whether the two differ at most in the case of ASCII letters. The standard method is inlined, at length.
#[inline(never)]
pub fn equal_ignoring_case(a: &[u8], b: &[u8]) -> bool {
    a.len() == b.len() && a.iter().zip(b).all(|(a, b)| a.eq_ignore_ascii_case(b))
}

/// A quick hash, for tables.
pub fn hash(text: &[u8]) -> u32 {
    let mix = |hash: u64, word: u64| (hash ^ hash >> 32 ^ word).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    let (words, rest) = text.as_chunks();
    let hash = words.iter().fold(text.len() as u64, |hash, &word| mix(hash, u64::from_le_bytes(word)));
    let hash = mix(hash, rest.iter().fold(0, |word, &byte| word << 8 | u64::from(byte)));
    (mix(hash, 0) >> 32) as u32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn searches_from_both_ends() {
        assert_eq!(find(b"abcabc", b"bc"), Some(1));
        assert_eq!(rfind(b"abcabc", b"bc"), Some(4));
        assert_eq!(find(b"ab", b"abc"), None);
    }

    #[test]
    fn splitting_keeps_empty_pieces_and_words_do_not() {
        assert!(split(b":a::b", b':').eq([&b""[..], b"a", b"", b"b"]));
        assert!(words(b" a \t b\n").eq([b"a", b"b"]));
    }

    #[test]
    fn sorting_is_stable() {
        let mut pairs: [(u32, u32); 100] = core::array::from_fn(|index| (index as u32 * 7 % 5, index as u32));
        sort_by(&mut pairs, |a, b| a.0 < b.0);
        assert!(pairs.is_sorted());
    }
}
