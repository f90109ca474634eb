//! Finds the extent of arithmetic and subscripts, and compiles them where that cannot change their meaning.

use super::word::Mode;
use super::{Parser, Result};
use crate::arithmetic::{Compiler, Expression, MOST_HOLES, Mark};
use crate::tree::*;
use crate::{Id, Run};
use std::prelude::v1::*;

/// The text of an expression, with stand-ins for its expansions.
#[derive(Default)]
struct Outline {
    text: Vec<u8>,
    marks: Vec<(usize, Mark)>,
    holes: Vec<Part>,
    /// A subscript has an expansion, which bash would make before any of the arithmetic.
    has_late_expansion: bool,
}

impl Parser<'_> {
    /// Reads `((...))`, or nothing if those are not the parentheses of arithmetic.
    pub(super) fn double_parenthesised(&mut self) -> Option<Id<Arithmetic>> {
        let (start, checkpoint) = (self.at, self.checkpoint());
        if self.is_dead_end(start) || !self.eat_all(b"((") {
            return None;
        }
        let arithmetic = self.arithmetic_in(Mode::Parenthesised).ok().filter(|_| self.eat_all(b"))"));
        if arithmetic.is_none() {
            self.note_dead_end(start);
            self.rewind(checkpoint);
        }
        arithmetic
    }

    /// Reads `[...]`, or nothing if the bracket is never closed.
    pub(super) fn optional_subscript(&mut self) -> Option<Id<Arithmetic>> {
        let (start, checkpoint) = (self.at, self.checkpoint());
        if self.is_dead_end(start) || !self.eat(b'[') {
            return None;
        }
        let subscript = self.subscript().ok();
        if subscript.is_none() {
            self.note_dead_end(start);
            self.rewind(checkpoint);
        }
        subscript
    }

    pub(super) fn is_dead_end(&self, start: usize) -> bool {
        self.dead_ends.binary_search(&start).is_ok()
    }

    pub(super) fn note_dead_end(&mut self, start: usize) {
        self.dead_ends.insert(self.dead_ends.partition_point(|&each| each < start), start);
    }

    /// What follows `[`, through the `]`.
    pub(super) fn subscript(&mut self) -> Result<Id<Arithmetic>> {
        let subscript = self.arithmetic_in(Mode::Subscript)?;
        self.at += 1;
        Ok(subscript)
    }

    pub(super) fn arithmetic_in(&mut self, mode: Mode) -> Result<Id<Arithmetic>> {
        let (start, effects) = (self.at, self.effects);
        let parts = self.parts_in(mode)?;
        let mut outline = Outline::default();
        let is_outlined =
            !self.dialect.no_fast_paths && self.effects == effects && self.outline(parts, false, &mut outline);
        let compiled = if is_outlined { self.compile(&outline) } else { None };
        let holes = self.tree.add_all(&outline.holes);
        Ok(self.tree.add(Arithmetic { parts, source: self.span_from(start), compiled, holes }))
    }

    fn compile(&mut self, outline: &Outline) -> Option<Id<Expression>> {
        let mut compiler = Compiler::new(&outline.text, &outline.marks, self.tree, self.host);
        let root = Some(compiler.compile()).filter(|_| compiler.error.is_none() && compiler.marks.is_empty());
        let writes = compiler.writes;
        self.effects += writes as u32;
        let writes_last = matches!(self.tree[root?], Expression::Assign(..) | Expression::Step { .. });
        root.filter(|_| !outline.has_late_expansion || writes <= usize::from(writes_last))
    }

    fn outline(&self, parts: Run<Part>, in_quotes: bool, outline: &mut Outline) -> bool {
        self.tree[parts].iter().all(|&part| {
            let at = outline.text.len();
            match part {
                Part::Quoted(_) if !in_quotes => return false,
                Part::Literal(text) | Part::Quoted(text) => outline.text.extend_from_slice(&self.tree[text]),
                Part::DoubleQuoted(inner) => return self.outline(inner, true, outline),
                Part::Subscript(id) => {
                    outline.has_late_expansion |= self.tree[self.tree[id].source].contains(&b'$');
                    outline.marks.push((at, Mark::Subscript(id)));
                    outline.text.extend_from_slice(b"[]");
                }
                Part::Variable(_) | Part::Position(_) | Part::Parameter(_) | Part::Arithmetic(_) => {
                    outline.marks.push((at, Mark::Hole(outline.holes.len() as u8)));
                    outline.holes.push(part);
                    outline.text.push(b'0');
                }
                _ => return false,
            }
            outline.holes.len() <= MOST_HOLES
        })
    }
}
