//! bash's grammar: the tree, a parser that builds it, and a printer that turns it back into source. No I/O.

#![no_std]
#![forbid(unsafe_code)]

pub mod arena;
pub mod arithmetic;
pub mod braces;
mod level;
mod parse;
pub mod print;
pub mod tree;

pub use arena::{Id, Run, Span, Text, Tree};
pub use level::Level;
pub use parse::{Dialect, Error, Fault, Host, Line, Parser, Progress, is_keyword, keywords};

/// A variable's or command's name, as the [`Host`] interned it.
#[derive(Clone, Copy, PartialEq, Eq, Default)]
pub struct Name(pub u32);

#[inline(always)]
pub fn is_name_byte(byte: u8) -> bool {
    (byte | 0x20).is_ascii_lowercase() || matches!(byte, b'0'..=b'9' | b'_')
}

/// The length of the identifier that `text` starts with, or 0.
pub fn name_len(text: &[u8]) -> usize {
    if text.first().is_some_and(u8::is_ascii_digit) { 0 } else { text::bytes::span(text, is_name_byte).0.len() }
}

pub fn is_name(text: &[u8]) -> bool {
    !text.is_empty() && name_len(text) == text.len()
}

/// The length of the `[...]` that `text` starts with, skipping over what is quoted or nested.
pub fn subscript_len(text: &[u8]) -> Option<usize> {
    brackets_len(text, true)
}

/// The same, where quotes only count if it `has_quotes`. Then each has to be closed.
fn brackets_len(text: &[u8], has_quotes: bool) -> Option<usize> {
    let (mut at, mut depth) = (0, 0);
    loop {
        match *text.get(at)? {
            b'[' => depth += 1,
            _ if depth == 0 => return None,
            b']' if depth == 1 => return Some(at + 1),
            b']' => depth -= 1,
            _ if !has_quotes => {}
            b'\'' | b'"' | b'`' => at += quoted_len(&text[at..]).checked_sub(1)?,
            _ => at += quoted_len(&text[at..]).max(1) - 1,
        }
        at += 1;
    }
}

/// The length of the escape, quotation or substitution that `text` starts with; 0 if none does, or it is not closed.
pub fn quoted_len(text: &[u8]) -> usize {
    let mut closers = std::vec::Vec::new();
    let mut at = 0;
    while let Some(&byte) = text.get(at) {
        let closer = closers.last().copied();
        match (byte, text.get(at + 1)) {
            _ if Some(byte) == closer => _ = closers.pop(),
            _ if closer == Some(b'\'') => {}
            (b'\\', Some(_)) => at += 1,
            _ if closer == Some(b'`') => {}
            (b'$', Some(&open @ (b'(' | b'{'))) => {
                closers.push(if open == b'(' { b')' } else { b'}' });
                at += 1;
            }
            (b'(', _) if closer == Some(b')') => closers.push(b')'),
            (b'\'', _) if closer == Some(b'"') => {}
            (b'\'' | b'"' | b'`', _) => closers.push(byte),
            _ if at == 0 => return 0,
            _ => {}
        }
        at += 1;
        if closers.is_empty() {
            return at;
        }
    }
    0
}

/// A variable as text names it: `name` or `name[subscript]`.
#[derive(Clone, Copy)]
pub struct Reference<'a> {
    pub name: &'a [u8],
    pub subscript: Option<&'a [u8]>,
}

impl<'a> Reference<'a> {
    /// The reference that `text` starts with, and the rest.
    pub fn split(text: &'a [u8]) -> Option<(Reference<'a>, &'a [u8])> {
        let (name, rest) = text.split_at(name_len(text));
        let (subscript, rest) = match subscript_len(rest) {
            Some(len) => (Some(&rest[1..len - 1]), &rest[len..]),
            None => (None, rest),
        };
        (!name.is_empty()).then_some((Reference { name, subscript }, rest))
    }

    pub fn parse(text: &'a [u8]) -> Option<Reference<'a>> {
        Reference::split(text).filter(|(_, rest)| rest.is_empty()).map(|(reference, _)| reference)
    }

    /// `name[key]` with a key that is data, and so may have a lone quote or bracket.
    pub fn loose_element(text: &'a [u8]) -> Option<Reference<'a>> {
        match text.split_at(name_len(text)) {
            (name @ [_, ..], [b'[', key @ .., b']']) => Some(Reference { name, subscript: Some(key) }),
            _ => None,
        }
    }

    /// `name[key]=value` or `name[key]+=value`, with a key that is data. The flag says whether it appends.
    pub fn loose_assignment(text: &'a [u8]) -> Option<(Reference<'a>, bool, &'a [u8])> {
        (0..text.len()).find_map(|end| match text.split_at(end) {
            (target, [b'=', value @ ..]) => Some((Reference::loose_element(target)?, false, value)),
            (target, [b'+', b'=', value @ ..]) => Some((Reference::loose_element(target)?, true, value)),
            _ => None,
        })
    }

    /// Takes `name=value` or `name+=value` apart. The flag says whether it appends.
    pub fn assignment(text: &'a [u8]) -> Option<(Reference<'a>, bool, &'a [u8])> {
        match Reference::split(text)? {
            (reference, [b'=', value @ ..]) => Some((reference, false, value)),
            (reference, [b'+', b'=', value @ ..]) => Some((reference, true, value)),
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_subscript_ends_outside_quotes_and_nesting() {
        assert_eq!(subscript_len(b"[a[1]]x"), Some(6));
        assert_eq!(subscript_len(b"[']'$(])]x"), Some(9));
        assert_eq!(subscript_len(b"[a"), None);
    }

    #[test]
    fn an_assignment_comes_apart() {
        let (reference, appends, value) = Reference::assignment(b"a[i=1]+=b=c").unwrap();
        assert_eq!((reference.name, reference.subscript), (&b"a"[..], Some(&b"i=1"[..])));
        assert_eq!((appends, value), (true, &b"b=c"[..]));
        assert!(Reference::assignment(b"1a=b").is_none());
    }
}
