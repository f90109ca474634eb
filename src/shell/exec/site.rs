//! What a simple command has besides its words.

use super::Position;
use crate::prelude::*;
use crate::vars::Compound;
use std::cell::Cell;
use syntax::tree::Command;

/// The command in its tree.
#[derive(Clone, Copy)]
pub struct Origin<'a> {
    pub tree: &'a Code,
    pub id: Id<Command>,
    /// The innermost scope holds the assignments before its name.
    pub has_assignments: bool,
}

/// `name=(...)` as an argument. Its word is just `name=`.
pub(super) struct ArrayArgument {
    /// How many words follow, which stays true when options are taken off the front.
    pub words_after: usize,
    pub items: Cell<Option<Compound>>,
}

/// What a builtin can ask about the command that runs it.
#[derive(Clone, Copy, Default)]
pub struct Site<'a> {
    pub(super) position: Position,
    pub(super) arrays: &'a [ArrayArgument],
}

impl Site<'_> {
    pub fn position(&self) -> Position {
        self.position
    }

    pub fn has_arrays(&self) -> bool {
        !self.arrays.is_empty()
    }

    pub(super) fn array(&self, words_after: usize) -> Option<&ArrayArgument> {
        self.arrays.iter().find(|array| array.words_after == words_after)
    }

    /// The items of the array literal that has so many words after it.
    pub fn take_array(&self, words_after: usize) -> Option<Compound> {
        self.array(words_after)?.items.take()
    }
}
