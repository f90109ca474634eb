//! Matching by trial, for groups and for what is not regular.
//!
//! Most matches take a few steps for each character. When one takes many more, the search starts over and remembers
//! where it has been, which bounds it by the length of the text times that of the program.

use super::program::{Program, Step};
use super::set::{Assertion, Side};
use super::tree::{Look, Tree};
use crate::charset::to_upper;
use std::prelude::v1::*;

pub const UNSET: usize = usize::MAX;
/// For one starting position, where nothing else bounds it.
const MOST_WORK: usize = (1 << 26) / super::SCALE;

/// Which of the ways to match is wanted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum End {
    First,
    Longest,
    At(usize),
}

#[derive(Clone, Copy)]
enum Job {
    /// Go on with a step at `at`, and then at each character before it down to `least`.
    Try {
        step: u32,
        at: usize,
        least: usize,
    },
    Restore {
        slot: u32,
        value: usize,
    },
    /// Try nothing else, and start no match before this position.
    Skip(usize),
}

#[derive(Default)]
pub struct Backtracker {
    pub slots: Vec<usize>,
    pub has_given_up: bool,
    jobs: Vec<Job>,
}

struct Search<'a> {
    tree: &'a Tree,
    program: &'a Program,
    text: &'a [u8],
    from: usize,
    slots: &'a mut Vec<usize>,
    jobs: &'a mut Vec<Job>,
    /// The work left before it pays to remember, or after that, before giving up.
    budget: usize,
    remembers: bool,
    /// A bit for each position from `from` and each step that chooses.
    visited: Vec<u32>,
    /// Numbers the steps that choose; the last entry counts them.
    choices: Vec<u32>,
    /// How many look-arounds and calls are under way.
    depth: u32,
    /// No match may start before this.
    skipped: usize,
}

impl Backtracker {
    /// Finds the leftmost match from `from` on, and leaves its groups in `slots`.
    pub fn search(&mut self, tree: &Tree, program: &Program, text: &[u8], from: usize, end: End) -> bool {
        let Backtracker { slots, jobs, has_given_up } = self;
        let len = (if let End::At(end) = end { end } else { text.len() }).saturating_sub(from);
        let budget = (len + program.steps.len()).saturating_mul(16);
        let (visited, choices) = (Vec::new(), Vec::new());
        let mut search = Search {
            tree,
            program,
            text,
            from,
            slots,
            jobs,
            budget,
            remembers: false,
            visited,
            choices,
            depth: 0,
            skipped: 0,
        };
        let mut next = program.next_start(text, from);
        search.reset();
        while let Some(start) = next {
            let is_last_resort = search.remembers || tree.has_references;
            if is_last_resort {
                search.budget = if tree.is_regular { usize::MAX } else { budget.saturating_add(MOST_WORK) };
            }
            search.slots[0] = start;
            let found = search.run(0, program.groups[0].1, start, end);
            if search.budget == 0 && is_last_resort {
                *has_given_up = true;
                break;
            } else if search.budget == 0 {
                search.start_remembering();
            } else if let Some(end) = found {
                search.slots[1] = end;
                return true;
            } else if start == text.len() || tree.is_anchored {
                break;
            } else {
                let after = start + tree.flags.charset.first_len(&text[start..]);
                next = program.next_start(text, after.max(search.skipped));
            }
        }
        false
    }
}

impl Search<'_> {
    fn reset(&mut self) {
        self.jobs.clear();
        self.slots.clear();
        self.slots.resize(self.program.slots, UNSET);
    }

    fn start_remembering(&mut self) {
        self.reset();
        self.remembers = true;
        let mut count = 0;
        for step in &self.program.steps {
            self.choices.push(count);
            count += u32::from(matches!(step, Step::Split(..) | Step::Star(_)));
        }
    }

    /// Notes a visit, and says whether it is the first.
    fn is_new(&mut self, step: u32, at: usize) -> bool {
        let count = self.choices[self.choices.len() - 1];
        let bit = (at - self.from) as u64 * u64::from(count) + u64::from(self.choices[step as usize]);
        let (word, mask) = (usize::try_from(bit / 32).unwrap_or(usize::MAX / 8), 1 << (bit % 32));
        if word >= self.visited.len() {
            self.visited.resize(word + 1, 0);
        }
        let is_new = self.visited[word] & mask == 0;
        self.visited[word] |= mask;
        is_new
    }

    #[inline(always)]
    fn spend(&mut self, work: usize) {
        self.budget = self.budget.saturating_sub(work);
    }

    /// Matches the steps from `first` up to `last`, and returns where that ends. Only the jobs that restore slots
    /// are left behind.
    fn run(&mut self, first: u32, last: u32, at: usize, end: End) -> Option<usize> {
        let base = self.jobs.len();
        let mut longest: Option<(usize, Vec<usize>)> = None;
        self.jobs.push(Job::Try { step: first, at, least: at });
        while self.jobs.len() > base && self.budget > 0 {
            let (step, at) = match self.jobs.pop()? {
                Job::Restore { slot, value } => {
                    self.slots[slot as usize] = value;
                    continue;
                }
                Job::Skip(at) => {
                    if self.depth == 0 {
                        self.skipped = at;
                    }
                    self.drop_tries(base);
                    continue;
                }
                Job::Try { step, at, least } => (step, self.give_back(step, last, at, least)),
            };
            let Some(at) = self.follow(step, last, at, end) else { continue };
            let is_wanted = match end {
                End::First => true,
                End::Longest => at == self.text.len(),
                End::At(end) => at == end,
            };
            if is_wanted {
                if self.depth > 0 {
                    self.drop_tries(base);
                }
                return Some(at);
            }
            if end == End::Longest && longest.as_ref().is_none_or(|(longest, _)| at > *longest) {
                longest = Some((at, self.slots.clone()));
            }
        }
        let (at, slots) = longest?;
        *self.slots = slots;
        Some(at)
    }

    fn drop_tries(&mut self, base: usize) {
        let mut kept = base;
        for index in base..self.jobs.len() {
            self.jobs[kept] = self.jobs[index];
            kept += usize::from(matches!(self.jobs[index], Job::Restore { .. }));
        }
        self.jobs.truncate(kept);
    }

    /// Picks the next position to try after a star, and leaves a job for the rest.
    #[inline(always)]
    fn give_back(&mut self, step: u32, last: u32, mut at: usize, least: usize) -> usize {
        if at > least {
            let next = step + u32::from(matches!(self.program.steps[step as usize], Step::Save(_)));
            if next < last
                && let Step::Char(char @ ..0x80) = self.program.steps[next as usize]
            {
                while at > least && self.text.get(at) != Some(&(char as u8)) {
                    at -= 1;
                }
            }
        }
        if at > least {
            let len =
                if self.text[at - 1] < 0x80 { 1 } else { self.tree.flags.charset.last_len(&self.text[least..at]) };
            self.jobs.push(Job::Try { step, at: at - len, least });
        }
        at
    }

    fn save(&mut self, slot: u32, value: usize) {
        let value = std::mem::replace(&mut self.slots[slot as usize], value);
        self.jobs.push(Job::Restore { slot, value });
    }

    /// Goes on until the path fails or reaches `last`, leaving a job at each choice.
    #[inline(always)]
    fn follow(&mut self, mut index: u32, last: u32, mut at: usize, end: End) -> Option<usize> {
        let text = self.text;
        let usable = if let End::At(end) = end { &text[..end] } else { text };
        let remembers = self.remembers && self.depth == 0;
        self.spend(1);
        while index != last {
            let step = self.program.steps[index as usize];
            match step {
                Step::Char(char @ ..0x80) => at += (*usable.get(at)? == char as u8).then_some(1)?,
                Step::Char(_) | Step::Letter(_) | Step::Set(_) => at += self.take(step, usable, at)?,
                Step::Star(_) | Step::Split(..) if remembers && !self.is_new(index, at) => return None,
                Step::Star(set) => {
                    let (least, members) = (at, &self.tree.sets[set as usize]);
                    loop {
                        while !remembers && at < usable.len() && usable[at] < 0x80 && members.has_byte(usable[at]) {
                            at += 1;
                        }
                        match self.take(step, usable, at) {
                            Some(len) if !remembers || self.is_new(index, at + len) => at += len,
                            _ => break,
                        }
                    }
                    self.spend(at - least);
                    at = self.give_back(index + 1, last, at, least);
                }
                Step::Captured(group, wanted) => {
                    ((self.slots[2 * group as usize + 1] != UNSET) == wanted).then_some(())?
                }
                Step::Skip => self.jobs.push(Job::Skip(at)),
                Step::Origin => (at == self.from).then_some(())?,
                Step::Assert(Assertion::TextStart) => (at == 0).then_some(())?,
                Step::Assert(Assertion::TextEnd) => (at == text.len()).then_some(())?,
                Step::Assert(assertion) => {
                    assertion
                        .holds(Side::before(text, at, self.tree.flags), Side::after(text, at, self.tree.flags))
                        .then_some(())?;
                }
                Step::Split(first, second) => {
                    self.spend(1);
                    self.jobs.push(Job::Try { step: second, at, least: at });
                    index = first;
                    continue;
                }
                Step::Jump(next) => {
                    index = next;
                    continue;
                }
                Step::Progress(slot) if self.slots[slot as usize] == at => return None,
                Step::Save(slot) | Step::Progress(slot) => self.save(slot, at),
                Step::Clear(slot) => self.save(slot, UNSET),
                Step::Reference { group, ignore_case } => {
                    let earlier = text.get(self.slots[2 * group as usize]..self.slots[2 * group as usize + 1])?;
                    at += self.repeated_len(earlier, usable.get(at..)?, ignore_case)?;
                }
                Step::Look { body, next, look, negated } => {
                    let found = self.look(index + 1, next, at, look, self.tree.length(body));
                    (found.is_some() != negated).then_some(())?;
                    index = next;
                    at = found.filter(|_| look == Look::Atomic).unwrap_or(at);
                    continue;
                }
                Step::Call(group) => {
                    let (first, last) = self.program.groups[group as usize];
                    at = self.look(first, last, at, Look::Atomic, (0, 0))?;
                }
                Step::Match => return None,
            }
            index += 1;
        }
        Some(at)
    }

    /// The length of the character at `at`, if the step takes it.
    #[inline]
    fn take(&self, step: Step, text: &[u8], at: usize) -> Option<usize> {
        let (char, len) = self.tree.flags.charset.decode(text.get(at..).filter(|rest| !rest.is_empty())?);
        step.accepts(char, &self.tree.sets).then_some(len)
    }

    #[inline(never)]
    fn look(&mut self, first: u32, last: u32, at: usize, look: Look, (least, most): (u32, u32)) -> Option<usize> {
        if crate::stack::exhausted() {
            self.budget = 0;
            return None;
        }
        self.depth += 1;
        let mut found = if look == Look::Behind { None } else { self.run(first, last, at, End::First) };
        let (mut start, mut len) = (at, 0);
        while look == Look::Behind && found.is_none() && len <= most {
            if len >= least {
                found = self.run(first, last, start, End::At(at));
            }
            if start == 0 {
                break;
            }
            start = start - self.tree.flags.charset.last_len(&self.text[..start]);
            len += 1;
        }
        self.depth -= 1;
        found
    }

    /// How much of `text` repeats `earlier`.
    fn repeated_len(&mut self, earlier: &[u8], text: &[u8], ignore_case: bool) -> Option<usize> {
        if !ignore_case {
            // Bytes are compared many at a time.
            return text.starts_with(earlier).then_some(earlier.len()).inspect(|len| self.spend(len / 64));
        }
        let (charset, mut len) = (self.tree.flags.charset, 0);
        for (wanted, _) in charset.chars(earlier) {
            let (char, bytes) = charset.chars(&text[len..]).next()?;
            len += (to_upper(char) == to_upper(wanted)).then_some(bytes.len())?;
            self.spend(1);
        }
        Some(len)
    }
}
