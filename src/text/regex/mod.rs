//! The one regex engine: POSIX syntax with the GNU extensions, awk's dialect, and Perl's.
//!
//! A search goes through up to four stages, each only if it is needed: a literal that every match contains, a lazy
//! DFA that finds the end, the same run backwards for the start, and a backtracker for the groups. Time is linear
//! in the text unless the pattern has a back-reference, look-around or recursion.

mod backtrack;
mod dfa;
mod literal;
mod parse;
mod perl;
mod program;
mod scripts;
mod set;
mod tree;

use crate::Charset;
use backtrack::{Backtracker, End, UNSET};
use dfa::Dfa;
use literal::Literal;
use program::Program;
use std::cell::RefCell;
use std::ops::Range;
use std::prelude::v1::*;
use tree::Tree;

type Result<T> = std::result::Result<T, &'static str>;

pub const TOO_BIG: &str = "Regular expression too big";
/// Divides the bounds on work and memory, so that a fuzzer reaches them in no time.
const SCALE: usize = if cfg!(fuzzing) { 1024 } else { 1 };

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Syntax {
    #[default]
    Basic,
    Extended,
    Awk,
    Perl,
    /// Every character stands for itself.
    Fixed,
}

/// Whose reading of POSIX syntax to follow where they differ.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Dialect {
    /// The C library's `regcomp`.
    #[default]
    Library,
    /// Tolerates an operator with nothing before it, and a malformed interval.
    Grep,
    /// Refuses an unmatched `)`.
    Sed,
}

/// What a match has to fill.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Extent {
    #[default]
    Any,
    Word,
    Text,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Flags {
    pub syntax: Syntax,
    pub dialect: Dialect,
    pub extent: Extent,
    pub charset: Charset,
    pub ignore_case: bool,
    /// `^` and `$` match next to a newline too, and in POSIX syntax `.` and `[^a]` match none.
    pub multiline: bool,
    /// For that, lines end in NUL and not in a newline.
    pub nul_ends_lines: bool,
}

impl Flags {
    fn line_end(self) -> u8 {
        if self.nul_ends_lines { 0 } else { b'\n' }
    }
}

/// Where each group matched, starting with the whole match.
pub type Groups = Vec<Option<Range<usize>>>;

pub struct Regex {
    tree: Tree,
    literal: Literal,
    engines: RefCell<Engines>,
}

struct Engines {
    forward: Dfa,
    /// Built when the start of a match is first needed.
    backward: Option<Box<Dfa>>,
    backtracker: Backtracker,
}

impl Regex {
    pub fn new(pattern: &[u8], flags: Flags) -> Result<Regex> {
        Regex::any_of(&[pattern], flags)
    }

    /// Matches what any of the patterns does.
    pub fn any_of(patterns: &[&[u8]], flags: Flags) -> Result<Regex> {
        let tree = parse::parse(patterns, flags)?;
        let forward = Dfa::new(Program::new(&tree, false)?, &tree);
        let engines = RefCell::new(Engines { forward, backward: None, backtracker: Backtracker::default() });
        Ok(Regex { literal: Literal::of(&tree), tree, engines })
    }

    pub fn flags(&self) -> Flags {
        self.tree.flags
    }

    /// How many groups the pattern has, not counting the whole match.
    pub fn group_count(&self) -> usize {
        self.tree.groups
    }

    /// Whether, since this was last asked, a search has reported no match only because it took too long. That needs
    /// a back-reference, look-around or recursion.
    #[inline]
    pub fn has_given_up(&self) -> bool {
        !self.tree.is_regular && std::mem::take(&mut self.engines.borrow_mut().backtracker.has_given_up)
    }

    /// A position before which no match can end, found quickly. `None` if nothing in `text` can match.
    pub fn candidate(&self, text: &[u8]) -> Option<usize> {
        self.literal.find(text)
    }

    pub fn is_match(&self, text: &[u8]) -> bool {
        let Some(from) = self.skip(text, 0) else { return false };
        if self.literal.is_whole {
            return true;
        }
        let Engines { forward, backtracker, .. } = &mut *self.engines.borrow_mut();
        forward.find_end(&self.tree, text, from, true).is_some()
            && (self.tree.is_regular || backtracker.search(&self.tree, &forward.program, text, from, End::First))
    }

    /// The leftmost match that starts at `from` or later. What precedes `from` still counts for `^` and `\b`.
    pub fn find(&self, text: &[u8], from: usize) -> Option<Range<usize>> {
        let (tree, mut from) = (&self.tree, self.skip(text, from)?);
        if self.literal.is_whole {
            return Some(from..from + self.literal.len());
        }
        let Engines { forward, backward, backtracker } = &mut *self.engines.borrow_mut();
        let end = forward.find_end(tree, text, from, !tree.is_regular)?;
        let mut goal = if tree.flags.syntax == Syntax::Perl { End::First } else { End::Longest };
        if tree.is_regular {
            if !tree.is_anchored && backward.is_none() {
                *backward = Program::new(tree, true).ok().map(|program| Box::new(Dfa::new(program, tree)));
            }
            let start = backward.as_mut().map(|backward| backward.find_start(tree, text, from, end));
            match start.or(tree.is_anchored.then_some(0)) {
                Some(start) if !tree.moves_start => return Some(start..end),
                start => {
                    from = start.unwrap_or(from);
                    goal = End::At(end);
                }
            }
        }
        let found = backtracker.search(tree, &forward.program, text, from, goal);
        found.then(|| backtracker.slots[0].min(backtracker.slots[1])..backtracker.slots[1])
    }

    /// As [`Regex::find`], with every group. `groups` is empty if nothing matches.
    pub fn captures(&self, text: &[u8], from: usize, groups: &mut Groups) -> bool {
        groups.clear();
        self.find(text, from).map(|found| self.groups_of(text, found, groups)).is_some()
    }

    /// The match after `previous`, or the first, for replacing them all. An empty one right after another is left out.
    pub fn find_next(&self, text: &[u8], previous: Option<&Range<usize>>) -> Option<Range<usize>> {
        let Some(&Range { start, end }) = previous else { return self.find(text, 0) };
        let found = if start < end { Some(self.find(text, end)?) } else { None };
        found
            .filter(|found| found.end > end)
            .or_else(|| self.find(text, end + self.tree.flags.charset.first_len(&text[end..]).max(1)))
    }

    /// The groups of the match that was found last.
    pub fn groups_of(&self, text: &[u8], found: Range<usize>, groups: &mut Groups) {
        let Engines { forward, backtracker, .. } = &mut *self.engines.borrow_mut();
        if self.tree.is_regular && self.tree.groups > 0 && !self.tree.moves_start {
            backtracker.search(&self.tree, &forward.program, text, found.start, End::At(found.end));
        }
        groups.clear();
        groups.push(Some(found));
        for group in 1..=self.tree.groups {
            let (start, end) = (backtracker.slots[2 * group], backtracker.slots[2 * group + 1]);
            groups.push((start <= end && end != UNSET).then_some(start..end));
        }
    }

    /// The first position from `from` on that the literal allows a match to start at.
    #[inline]
    fn skip(&self, text: &[u8], from: usize) -> Option<usize> {
        let rest = text.get(from..)?;
        if self.tree.is_anchored {
            return (from == 0).then_some(0);
        }
        let at = self.literal.find(rest)?;
        Some(if self.literal.is_prefix { from + at } else { from })
    }
}
