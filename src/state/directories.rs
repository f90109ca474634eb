//! The working directory as it was reached, and the directory stack. Unlike `PWD`, scripts cannot assign to it.
//!
//! Entry 0 of the stack is always the working directory.

use crate::prelude::*;
use text::number::parse_unsigned;

#[derive(Clone, Default)]
pub struct Directories {
    /// Empty if it could not be told.
    current: Vec<u8>,
    first: Vec<u8>,
    /// The rest of the stack.
    saved: Vec<Vec<u8>>,
}

impl Directories {
    pub fn starting_at(path: Vec<u8>) -> Directories {
        Directories { first: path.clone(), current: path, saved: Vec::new() }
    }

    pub fn current(&self) -> &[u8] {
        &self.current
    }

    pub fn set_current(&mut self, path: Vec<u8>) {
        self.current = path;
    }

    /// Where the shell started.
    pub fn first(&self) -> &[u8] {
        &self.first
    }

    pub fn stack(&self) -> Vec<Vec<u8>> {
        let mut stack = self.saved.clone();
        stack.insert(0, self.current.clone());
        stack
    }

    pub fn has_saved(&self) -> bool {
        !self.saved.is_empty()
    }

    /// Replaces the stack from entry 1 on.
    pub fn set_saved(&mut self, saved: Vec<Vec<u8>>) {
        self.saved = saved;
    }

    /// Follows an assignment to an element of `DIRSTACK`.
    pub fn replace(&mut self, index: &[u8], path: &[u8]) {
        let index = parse_unsigned::<usize>(index).and_then(|index| index.checked_sub(1));
        if let Some(entry) = index.and_then(|index| self.saved.get_mut(index)) {
            *entry = path.to_vec();
        }
    }

    /// The entry that `N`, `+N` or `-N` stands for. The outer `None` means another form, the inner no such entry.
    pub fn position(&self, text: &[u8]) -> Option<Option<usize>> {
        let last = self.saved.len();
        Some(match text {
            [b'-', digits @ ..] => last.checked_sub(parse_unsigned(digits)?),
            [b'+', digits @ ..] | digits => Some(parse_unsigned(digits)?).filter(|&position| position <= last),
        })
    }
}
