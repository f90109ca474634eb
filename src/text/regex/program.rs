//! Turns a tree into the instructions that the DFA and the backtracker both follow.

use super::set::{Assertion, Set};
use super::tree::{Look, Node, NodeId, Tree, UNBOUNDED};
use super::{Result, Syntax, TOO_BIG};
use crate::charset::Char;
use std::prelude::v1::*;

const MOST_STEPS: usize = (1 << 22) / super::SCALE;

/// Each goes on with the next, unless it says otherwise.
#[derive(Clone, Copy)]
pub enum Step {
    Char(Char),
    Letter(u8),
    Set(u32),
    /// As many members of a set as possible.
    Star(u32),
    Assert(Assertion),
    /// Tries the first place, and then the second.
    Split(u32, u32),
    Jump(u32),
    /// Notes the position in a slot. Group `n` has slots `2n` and `2n + 1`.
    Save(u32),
    Clear(u32),
    /// Fails if the slot holds this position, and else saves it. This ends a loop that matches nothing.
    Progress(u32),
    Reference {
        group: u32,
        ignore_case: bool,
    },
    /// Its body follows, and ends just before `next`.
    Look {
        body: NodeId,
        next: u32,
        look: Look,
        negated: bool,
    },
    Call(u32),
    Captured(u32, bool),
    Skip,
    Origin,
    Match,
}

impl Step {
    /// Whether the step takes `char`.
    #[inline]
    pub fn accepts(self, char: Char, sets: &[Set]) -> bool {
        match self {
            Step::Char(wanted) => char == wanted,
            Step::Letter(letter) => char | 0x20 == letter.into(),
            Step::Set(set) | Step::Star(set) => sets[set as usize].contains(char),
            _ => false,
        }
    }
}

pub struct Program {
    pub steps: Vec<Step>,
    pub slots: usize,
    /// Where the steps of each group start and end.
    pub groups: Vec<(u32, u32)>,
    /// Whether it reads the text from right to left.
    pub is_backward: bool,
    /// Counts nodes, since repeating an empty one adds no step.
    visits: usize,
}

impl Program {
    pub fn new(tree: &Tree, is_backward: bool) -> Result<Program> {
        let groups = vec![(0, 0); tree.groups + 1];
        let mut program = Program { steps: Vec::new(), slots: 2 * groups.len(), groups, is_backward, visits: 0 };
        program.add(tree, tree.root)?;
        program.groups[0].1 = program.push(Step::Match);
        Ok(program)
    }

    /// The first place from `from` on that a match may start at, going by a byte that has to follow or precede it.
    pub fn next_start(&self, text: &[u8], from: usize) -> Option<usize> {
        let (step, behind) = match self.steps[0] {
            Step::Look { next, look: Look::Behind, negated: false, .. } if self.is_plain(1..next as usize) => {
                (next as usize - 1, 1)
            }
            _ => (0, 0),
        };
        let Step::Char(char @ ..0x80) = self.steps[step] else { return Some(from) };
        let from = from.saturating_sub(behind);
        crate::bytes::find_byte(&text[from..], char as u8).map(|at| from + at + behind)
    }

    /// Whether each of the steps takes one character.
    fn is_plain(&self, steps: std::ops::Range<usize>) -> bool {
        self.steps[steps].iter().all(|step| matches!(step, Step::Char(_) | Step::Letter(_) | Step::Set(_)))
    }

    fn here(&self) -> u32 {
        self.steps.len() as u32
    }

    #[inline(never)]
    fn push(&mut self, step: Step) -> u32 {
        self.steps.push(step);
        self.here() - 1
    }

    fn add(&mut self, tree: &Tree, id: NodeId) -> Result<()> {
        self.visits += 1;
        if self.visits > MOST_STEPS || crate::stack::exhausted() {
            return Err(TOO_BIG);
        }
        let step = match *tree.node(id) {
            Node::Char(char) => Step::Char(char),
            Node::Letter(letter) => Step::Letter(letter),
            Node::Set(set) => Step::Set(set),
            Node::Assert(assertion) => Step::Assert(assertion),
            Node::Reference { group, ignore_case } => Step::Reference { group, ignore_case },
            Node::Call(group) => Step::Call(group),
            Node::Captured(group, wanted) => Step::Captured(group, wanted),
            Node::Skip => Step::Skip,
            Node::Origin => Step::Origin,
            Node::Restart => Step::Save(0),
            Node::Sequence(ref parts) => {
                for index in 0..parts.len() {
                    self.add(tree, parts[if self.is_backward { parts.len() - 1 - index } else { index }])?;
                }
                return Ok(());
            }
            Node::Choice(ref choices) => return self.add_choice(tree, choices),
            Node::Repeat { body, least, most, greedy } => return self.add_repeat(tree, body, least, most, greedy),
            Node::Group(body, group) => {
                let start = self.push(Step::Save(2 * group));
                self.add(tree, body)?;
                self.groups[group as usize] = (start + 1, self.here());
                Step::Save(2 * group + 1)
            }
            Node::Look { body, look, negated } => {
                let start = self.push(Step::Match);
                self.add(tree, body)?;
                self.steps[start as usize] = Step::Look { body, next: self.here(), look, negated };
                return Ok(());
            }
        };
        self.push(step);
        Ok(())
    }

    fn add_choice(&mut self, tree: &Tree, choices: &[NodeId]) -> Result<()> {
        let Some((&last, others)) = choices.split_last() else { return Ok(()) };
        let mut jumps = Vec::new();
        for &choice in others {
            let split = self.push(Step::Match);
            self.add(tree, choice)?;
            jumps.push(self.push(Step::Match));
            self.steps[split as usize] = Step::Split(split + 1, self.here());
        }
        self.add(tree, last)?;
        for jump in jumps {
            self.steps[jump as usize] = Step::Jump(self.here());
        }
        Ok(())
    }

    fn add_repeat(&mut self, tree: &Tree, body: NodeId, least: u32, most: u32, greedy: bool) -> Result<()> {
        let split = |again, done| if greedy { Step::Split(again, done) } else { Step::Split(done, again) };
        let star = match *tree.node(body) {
            Node::Set(set) if greedy && most == UNBOUNDED => Some(Step::Star(set)),
            _ => None,
        };
        let is_loop = most == UNBOUNDED && star.is_none();
        let copies = if most == UNBOUNDED { least.max(is_loop.into()) } else { most };
        let mut exits = Vec::new();
        // A group that is never matched in its place can still be called.
        if most == 0 && tree.flags.syntax == Syntax::Perl {
            let jump = self.push(Step::Match);
            self.add(tree, body)?;
            self.steps[jump as usize] = Step::Jump(self.here());
        }
        for copy in 0..copies {
            if copy >= least {
                exits.push(self.push(Step::Match));
            }
            let is_looped = is_loop && copy + 1 == copies;
            // In POSIX only the first pass, and those that are required, may match nothing.
            let is_extra = copy >= least.max(1) && tree.flags.syntax != Syntax::Perl;
            let guard = ((is_looped || is_extra) && tree.length(body).0 == 0).then_some(self.slots as u32);
            if let Some(slot) = guard {
                self.slots += 1;
                self.push(if is_looped { Step::Clear(slot) } else { Step::Save(slot) });
            }
            let start = self.here();
            self.add(tree, body)?;
            if let Some(slot) = guard {
                self.push(Step::Progress(slot));
            }
            if is_looped {
                self.push(split(start, self.here() + 1));
            }
        }
        if let Some(star) = star {
            self.push(star);
        }
        for exit in exits {
            self.steps[exit as usize] = split(exit + 1, self.here());
        }
        Ok(())
    }
}
