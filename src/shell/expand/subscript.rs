//! Text that names variables: arithmetic, and operands of `[[ ]]`.
//!
//! Its subscripts are expanded when the variables are looked up. So that no key is expanded twice, whatever is
//! substituted between brackets here gets backslashes, which that later expansion takes off again.

use super::Quoting;
use crate::prelude::*;
use syntax::tree::{Arithmetic, Part, Shape, Word};

pub fn protect_key(key: &[u8], out: &mut Vec<u8>) {
    text::quote::backslash_before(b"[]$`~\\'\"", key, out);
}

impl Shell {
    /// The expression after expansion.
    pub fn arithmetic_text(&mut self, tree: &Code, id: Id<Arithmetic>) -> Result<Vec<u8>> {
        let mut text = self.scratch.buffer();
        self.expand_protecting(tree, tree[id].parts, Quoting::Arithmetic, &mut 0, &mut text)?;
        Ok(text)
    }

    /// An operand of `-v` or of a numeric comparison after expansion.
    pub fn reference_text(&mut self, tree: &Code, word: &Word) -> Result<Vec<u8>> {
        if matches!(word.shape, Shape::QuotedVariable(_) | Shape::QuotedPosition(_)) {
            return self.word_text(tree, word);
        }
        let mut text = self.scratch.buffer();
        self.expand_protecting(tree, word.parts, Quoting::Bare, &mut 0, &mut text)?;
        Ok(text)
    }

    /// `depth` counts the brackets that the source has left open.
    pub(super) fn expand_protecting(
        &mut self,
        tree: &Code,
        parts: Run<Part>,
        quoting: Quoting,
        depth: &mut u32,
        out: &mut Vec<u8>,
    ) -> Result {
        self.check_stack()?;
        for part in &tree[parts] {
            match *part {
                Part::DoubleQuoted(inner) => self.expand_protecting(tree, inner, Quoting::Double, depth, out)?,
                Part::Literal(text) => append_source(&tree[text], depth, out),
                Part::Quoted(text) if quoting == Quoting::Double => append_source(&tree[text], depth, out),
                Part::Subscript(id) => {
                    out.push(b'[');
                    let start = out.len();
                    self.expand_text(tree, tree[id].parts, out)?;
                    self.protect_from(start, out);
                    out.push(b']');
                }
                // `a[i<(n)]` is a comparison.
                Part::Process { source, .. } if *depth > 0 => out.extend_from_slice(&tree[source]),
                _ => {
                    let start = out.len();
                    self.expand_part_to_text(tree, part, quoting, out)?;
                    if *depth > 0 {
                        self.protect_from(start, out);
                    }
                }
            }
        }
        Ok(())
    }

    fn protect_from(&mut self, start: usize, out: &mut Vec<u8>) {
        let mut key = self.scratch.buffer();
        key.extend_from_slice(&out[start..]);
        out.truncate(start);
        protect_key(&key, out);
        self.scratch.recycle(key);
    }
}

fn append_source(text: &[u8], depth: &mut u32, out: &mut Vec<u8>) {
    for &byte in text {
        match byte {
            b'[' => *depth += 1,
            b']' => *depth = depth.saturating_sub(1),
            // Here it was quoted, or it would have started an expansion.
            b'$' | b'`' if *depth > 0 => out.push(b'\\'),
            _ => {}
        }
        out.push(byte);
    }
}
