//! How far `getopts` has come within a cluster of letters, which `OPTIND` does not say.

use crate::prelude::*;

#[derive(Default)]
pub struct Cursor {
    /// Where the next letter is within the argument that `OPTIND` names; 0 before that argument is started.
    offset: usize,
    /// The offsets of callers, with the scope of the local `OPTIND` that interrupted each.
    interrupted: Vec<(u32, usize)>,
}

impl Cursor {
    pub fn offset(&self) -> usize {
        self.offset
    }

    pub fn set_offset(&mut self, offset: usize) {
        self.offset = offset;
    }

    pub fn enter_function(&mut self, scope: u32) {
        self.interrupted.push((scope, self.offset));
    }

    pub fn leave_function(&mut self, scope: u32) {
        while let Some((_, offset)) = self.interrupted.pop_if(|(each, _)| *each >= scope) {
            self.offset = offset;
        }
    }
}
