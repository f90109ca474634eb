//! The text that every match must contain, and a quick search for it.

use super::tree::{Node, NodeId, Tree};
use crate::bytes::find_byte;
use crate::charset::push_char;
use std::prelude::v1::*;

const ONES: u64 = u64::MAX / 255;

#[derive(Default)]
pub struct Literal {
    bytes: Vec<u8>,
    /// Then the letters of `bytes` are small.
    ignores_case: bool,
    /// Every match starts with it.
    pub is_prefix: bool,
    /// The pattern is nothing else.
    pub is_whole: bool,
}

impl Literal {
    pub fn of(tree: &Tree) -> Literal {
        let mut run = Literal { is_prefix: true, ..Literal::default() };
        let (mut best, mut is_whole) = (Literal::default(), tree.groups == 0);
        // `None` stands for text that is not known.
        let mut pending: Vec<Option<NodeId>> = vec![None, Some(tree.root)];
        while let Some(id) = pending.pop() {
            match id.map(|id| tree.node(id)) {
                Some(&Node::Char(char)) => push_char(&mut run.bytes, char),
                Some(&Node::Letter(letter)) => {
                    run.bytes.push(letter);
                    run.ignores_case = true;
                }
                Some(Node::Sequence(parts)) => parts.iter().rev().for_each(|&part| pending.push(Some(part))),
                Some(&Node::Group(body, _)) => pending.push(Some(body)),
                Some(&Node::Repeat { body, least: 1.., .. }) => pending.extend_from_slice(&[None, Some(body)]),
                Some(Node::Assert(_) | Node::Restart) => is_whole = false,
                _ => {
                    is_whole &= pending.is_empty();
                    let ended = std::mem::take(&mut run);
                    if ended.len() > best.len() {
                        best = ended;
                    }
                }
            }
        }
        if best.ignores_case {
            best.bytes.make_ascii_lowercase();
        }
        // With Perl's `(?i)`, some of the letters may have to keep their case.
        best.is_whole = is_whole && !(best.ignores_case && tree.flags.syntax == super::Syntax::Perl);
        best
    }

    pub fn len(&self) -> usize {
        self.bytes.len()
    }

    fn is_at(&self, text: &[u8], at: usize) -> bool {
        text.get(at..at + self.len()).is_some_and(|there| {
            if self.ignores_case { crate::bytes::equal_ignoring_case(there, &self.bytes) } else { *there == self.bytes }
        })
    }

    /// Tests the first and the last byte at eight positions a time.
    pub fn find(&self, text: &[u8]) -> Option<usize> {
        let (first, last) = match self.bytes[..] {
            [] => return Some(0),
            [only] if !self.ignores_case => return find_byte(text, only),
            [first, ..] => (first, self.bytes[self.len() - 1]),
        };
        let ends = text.get(self.len() - 1..)?;
        let fold = if self.ignores_case { ONES * 0x20 } else { 0 };
        let (firsts, lasts) = ((ONES * u64::from(first)) | fold, (ONES * u64::from(last)) | fold);
        let end_words = ends.as_chunks::<8>().0;
        let start_words = &text.as_chunks::<8>().0[..end_words.len()];
        for index in 0..end_words.len() {
            let (starts, ends) = (u64::from_le_bytes(start_words[index]), u64::from_le_bytes(end_words[index]));
            let difference = ((starts | fold) ^ firsts) | ((ends | fold) ^ lasts);
            let mut hits = difference.wrapping_sub(ONES) & !difference & (ONES * 0x80);
            while hits != 0 {
                let at = index * 8 + hits.trailing_zeros() as usize / 8;
                if self.is_at(text, at) {
                    return Some(at);
                }
                hits &= hits - 1;
            }
        }
        (end_words.len() * 8..ends.len()).find(|&at| text[at] | fold as u8 == firsts as u8 && self.is_at(text, at))
    }
}
