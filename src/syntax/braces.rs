//! Brace expansion. As in bash it works on a word's source, and each result is parsed again: `$a{1,2}` is `$a1 $a2`.

use crate::quoted_len;
use std::prelude::v1::*;
use text::number::{Digits, parse_signed};

/// The word has so many braces that expanding them would overflow the stack.
pub struct TooDeep;

type Sink<'a, E> = dyn FnMut(&mut Vec<u8>) -> Result<(), E> + 'a;

/// Calls `each` with the source of every word that `source` stands for.
pub fn expand<E: From<TooDeep>>(source: &[u8], each: &mut dyn FnMut(&[u8]) -> Result<(), E>) -> Result<(), E> {
    append_each(source, &mut Vec::new(), &mut |word| each(word))
}

/// Appends each expansion of `source` to `word` in turn, and calls `then`.
fn append_each<E: From<TooDeep>>(source: &[u8], word: &mut Vec<u8>, then: &mut Sink<E>) -> Result<(), E> {
    if text::stack::exhausted() {
        return Err(TooDeep.into());
    }
    let Some((open, close)) = find_braces(source) else {
        word.extend_from_slice(source);
        return then(word);
    };
    word.extend_from_slice(&source[..open]);
    let (start, inside) = (word.len(), &source[open + 1..close]);
    let mut finish = |word: &mut Vec<u8>| append_each(&source[close + 1..], word, then);
    if let Some(sequence) = Sequence::parse(inside) {
        let mut next = Some(sequence.first);
        while let Some(value) = next.filter(|value| sequence.includes(*value)) {
            word.truncate(start);
            sequence.write(value, word);
            finish(word)?;
            next = value.checked_add(sequence.step);
        }
        return Ok(());
    }
    if !inside.contains(&b',') {
        word.extend_from_slice(&source[open..=close]);
        return finish(word);
    }
    let mut from = 0;
    let commas = outermost(inside).filter(|&at| inside[at] == b',');
    for end in commas.chain([inside.len()]) {
        word.truncate(start);
        append_each(&inside[from..end], word, &mut finish)?;
        from = end + 1;
    }
    Ok(())
}

/// The offsets of the bytes that are not quoted or substituted.
fn unquoted(text: &[u8]) -> impl Iterator<Item = usize> {
    let mut at = 0;
    std::iter::from_fn(move || {
        while let len @ 1.. = quoted_len(text.get(at..)?) {
            at += len;
        }
        at += 1;
        (at <= text.len()).then_some(at - 1)
    })
}

/// Those of them that are not inside nested braces.
fn outermost(text: &[u8]) -> impl Iterator<Item = usize> {
    let mut depth = 0;
    unquoted(text).filter(move |&at| {
        let was_outside = depth == 0;
        match text[at] {
            b'{' => depth += 1,
            b'}' if depth > 0 => depth -= 1,
            _ => {}
        }
        was_outside
    })
}

/// The first pair of braces with a comma or `..` directly inside.
fn find_braces(source: &[u8]) -> Option<(usize, usize)> {
    // `{}` at the start is left alone, for the sake of `find -exec`.
    let mut opening = unquoted(source).filter(|&at| source[at] == b'{' && !(at == 0 && source.starts_with(b"{}")));
    opening.find_map(|open| {
        let inside = &source[open + 1..];
        let mut has_separator = false;
        let close = outermost(inside).find(|&at| {
            has_separator |= inside[at] == b',' || inside[at..].starts_with(b"..") && inside.get(at + 2) != Some(&b'}');
            has_separator && inside[at] == b'}'
        })?;
        Some((open, open + 1 + close))
    })
}

struct Sequence {
    first: i64,
    last: i64,
    step: i64,
    /// To which numbers are padded with zeros; `None` for letters.
    width: Option<usize>,
}

impl Sequence {
    fn parse(inside: &[u8]) -> Option<Sequence> {
        fn cut(text: &[u8]) -> Option<(&[u8], &[u8])> {
            text::bytes::find(text, b"..").map(|at| (&text[..at], &text[at + 2..]))
        }
        let (from, rest) = cut(inside)?;
        let (to, step) = cut(rest).unwrap_or((rest, b"1"));
        let step = parse_signed(step)?.checked_abs()?.max(1);
        let (first, last, width) = match (from, to) {
            (&[from], &[to]) if from.is_ascii_alphabetic() && to.is_ascii_alphabetic() => {
                (from.into(), to.into(), None)
            }
            _ => {
                let is_padded = |text: &[u8]| matches!(text, [b'0', _, ..] | [b'-', b'0', _, ..]);
                let width = if is_padded(from) || is_padded(to) { from.len().max(to.len()) } else { 0 };
                (parse_signed(from)?, parse_signed(to)?, Some(width))
            }
        };
        let fits = first.abs_diff(last) / step.unsigned_abs() < i32::MAX as u64 - 3;
        fits.then_some(Sequence { first, last, step: if first > last { -step } else { step }, width })
    }

    fn includes(&self, value: i64) -> bool {
        if self.step > 0 { value <= self.last } else { value >= self.last }
    }

    fn write(&self, value: i64, word: &mut Vec<u8>) {
        let Some(width) = self.width else { return word.push(value as u8) };
        let (digits, end) = (Digits::unsigned(value.unsigned_abs()), word.len() + width);
        if value < 0 {
            word.push(b'-');
        }
        word.resize(word.len().max(end.saturating_sub(digits.len())), b'0');
        word.extend_from_slice(&digits);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn expanded(word: &str) -> std::vec::Vec<u8> {
        let mut all = std::vec::Vec::new();
        let result = expand::<TooDeep>(word.as_bytes(), &mut |word| {
            text::put!(&mut all, "{} ", word);
            Ok(())
        });
        assert!(result.is_ok());
        all
    }

    #[test]
    fn lists_multiply_and_nest() {
        assert_eq!(expanded("{a,b{1,2}}{,x}"), b"a ax b1 b1x b2 b2x ");
    }

    #[test]
    fn sequences_step_pad_and_run_backwards() {
        assert_eq!(expanded("{08..12..2}"), b"08 10 12 ");
        assert_eq!(expanded("{c..a}"), b"c b a ");
    }

    #[test]
    fn quoted_and_incomplete_braces_stay() {
        for word in ["'{a,b}'", "${a,b}", "{a}", "{1..b}", "{a,b"] {
            assert_eq!(expanded(word), text::text!("{} ", word));
        }
    }
}
