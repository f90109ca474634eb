//! Expanding text that only exists at run time, and so has to be parsed first.

use super::Quoting;
use crate::prelude::*;
use crate::vars::Compound;
use syntax::braces::{self, TooDeep};
use syntax::tree::{Shape, Word};

/// Why brace expansion stopped.
enum Stop {
    TooDeep,
    Unwind(Unwind),
}

impl From<TooDeep> for Stop {
    fn from(_: TooDeep) -> Stop {
        Stop::TooDeep
    }
}

impl Shell {
    pub(super) fn expand_braces(&mut self, tree: &Code, word: &Word, assigns: bool, fields: &mut Fields) -> Result {
        let source = &tree[word.source];
        let has_separator = source.contains(&b',') || text::bytes::find(source, b"..").is_some();
        if !self.is(Opt::Braceexpand) || !has_separator {
            return self.expand_word(
                tree,
                &Word { shape: if assigns { Shape::Single } else { Shape::General }, ..*word },
                fields,
            );
        }
        let result = braces::expand(source, &mut |each| {
            if each == source && assigns {
                return self.expand_word(tree, &Word { shape: Shape::Single, ..*word }, fields).map_err(Stop::Unwind);
            }
            // A range of letters can pass through characters that would open something.
            match each.split_last().filter(|(last, _)| Some(*last) != source.last()) {
                Some((b'`', start)) if !source.contains(&b'`') => {
                    return self.expand_source(&text!("{}'`'", start), fields).map_err(Stop::Unwind);
                }
                Some((b'\\', start)) if !source.contains(&b'\\') => {
                    return self.expand_source(&text!("{}''", start), fields).map_err(Stop::Unwind);
                }
                _ => {}
            }
            if each.iter().any(|byte| b"\\'\"`$~*?[(".contains(byte)) {
                return self.expand_source(each, fields).map_err(Stop::Unwind);
            }
            if !each.is_empty() {
                fields.push(each);
            }
            Ok(())
        });
        result.map_err(|stop| if let Stop::Unwind(unwind) = stop { unwind } else { self.too_deep() })
    }

    /// Expands source text as one word, without brace expansion.
    pub fn expand_source(&mut self, source: &[u8], fields: &mut Fields) -> Result {
        let (tree, word) = self.parse_fragment(source, |parser| parser.lone_word())?;
        self.expand_to_fields(&tree, word.parts, fields)?;
        self.scratch.recycle_tree(tree);
        Ok(())
    }

    /// Expands the text of a subscript, as a key or as arithmetic.
    pub fn expand_subscript(&mut self, source: &[u8], is_key: bool) -> Result<Vec<u8>> {
        let (tree, parts) = self.parse_fragment(source, |parser| parser.lone_subscript())?;
        let mut text = Vec::new();
        if is_key {
            self.expand_text(&tree, parts, &mut text)?;
        } else {
            let quoting = if source.contains(&b'\\') { Quoting::Bare } else { Quoting::Arithmetic };
            self.expand_protecting(&tree, parts, quoting, &mut 0, &mut text)?;
        }
        self.scratch.recycle_tree(tree);
        Ok(text)
    }

    /// Expands text as if it were a here-document.
    pub fn expand_string(&mut self, source: &[u8]) -> Result<Vec<u8>> {
        if !source.iter().any(|byte| b"$`\\".contains(byte)) {
            return Ok(source.to_vec());
        }
        let (tree, parts) = self.parse_fragment(source, |parser| parser.document())?;
        let mut text = Vec::new();
        self.expand_document(&tree, parts, &mut text)?;
        self.scratch.recycle_tree(tree);
        Ok(text)
    }

    /// Expands what stands between the parentheses of an array literal.
    pub fn expand_compound_source(&mut self, source: &[u8], is_associative: bool) -> Result<Compound> {
        let (tree, elements) = self.parse_fragment(source, |parser| parser.array_items())?;
        let compound = self.expand_compound(&tree, elements, is_associative);
        self.scratch.recycle_tree(tree);
        compound
    }
}
