//! Working out options, where several tools do it alike.

use crate::prelude::*;
use text::regex::{Flags, Regex};

keywords! {
    /// The value of options such as `--color`.
    pub enum When {
        Always "always yes force",
        IfTerminal "auto tty if-tty",
        Never "never no none",
    }
}

impl When {
    pub fn applies(self) -> bool {
        self == When::Always || self == When::IfTerminal && Fd::STDOUT.is_terminal()
    }
}

#[inline(never)]
pub fn regex(patterns: &[&[u8]], flags: Flags) -> Result<Box<Regex>> {
    Regex::any_of(patterns, flags).map(Box::new).map_err(|problem| fail!("{}", problem))
}

/// Fails if a search has ended without an answer.
pub fn check_regex(regex: &Regex) -> Result {
    if regex.has_given_up() { Err(fail!("the regular expression needs too much backtracking")) } else { Ok(()) }
}
