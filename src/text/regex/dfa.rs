//! A DFA that is built as the text needs it.
//!
//! A state is a list of threads, those that started further left first. A match is seen one character late, when
//! assertions can know what follows it. A pattern that is not regular is widened, so that the DFA only rules text out.

use super::Syntax;
use super::program::{Program, Step};
use super::set::{Side, char_of_byte, single_byte};
use super::tree::{Look, Tree};
use crate::charset::{Char, Charset};
use crate::index::Index;
use std::prelude::v1::*;

// A move is the next state's row in the table, with these flags.
/// A match ended just before the character.
const MATCHED: u32 = 1 << 31;
/// No thread is left.
const DEAD: u32 = 1 << 30;
const ROW: u32 = DEAD - 1;
const UNKNOWN: u32 = u32::MAX;

/// Parts threads that started at different positions.
const MARK: u32 = u32::MAX;
/// In the head of a state, beside the `Side` last read: a new thread still starts at each position.
const SEARCHING: u32 = 4;
/// All states are forgotten when they take more words than this.
const MOST_WORDS: usize = (4 << 20) / super::SCALE;
const WIDE_MOVES: usize = 2048;

pub struct Dfa {
    pub program: Program,
    /// Bytes that no step tells apart share a column. Column 0 is the edge of the text.
    columns: [u16; 256],
    /// A row is a move for each column, and then where its state is in `states`.
    width: usize,
    table: Vec<u32>,
    /// Each state is its length, its head, and its threads.
    states: Vec<u32>,
    /// Finds the row of a state.
    index: Index,
    starts: [u32; 4],
    /// Recent moves on characters beyond ASCII: the row, the character and the move.
    wide: Vec<[u32; 3]>,
    /// For each step, the last pass that reached it.
    seen: Vec<u32>,
    pass: u32,
    pending: Vec<u32>,
    /// The state being built.
    next: Vec<u32>,
}

impl Dfa {
    pub fn new(program: Program, tree: &Tree) -> Dfa {
        let (columns, width) = columns(&program, tree);
        Dfa {
            seen: vec![0; program.steps.len()],
            program,
            columns,
            width,
            table: Vec::new(),
            states: Vec::new(),
            index: Index::default(),
            starts: [UNKNOWN; 4],
            wide: Vec::new(),
            pass: 0,
            pending: Vec::new(),
            next: Vec::new(),
        }
    }

    /// Where the leftmost match ends, or with `any`, where the first to end does.
    pub fn find_end(&mut self, tree: &Tree, text: &[u8], mut at: usize, any: bool) -> Option<usize> {
        let charset = tree.flags.charset;
        let side = if at > 0 && !tree.looks_at_neighbours { Side::Other } else { Side::before(text, at, tree.flags) };
        let (mut row, mut end) = (self.start(tree, side), None);
        loop {
            let mut step;
            (row, at, step) = self.run(row, text, at);
            if at == text.len() {
                return if self.edge_matches(tree, row) { Some(at) } else { end };
            }
            let mut len = 1;
            if step == UNKNOWN {
                let char;
                (char, len) = charset.decode(&text[at..]);
                step = self.slow_move(tree, row, char);
            }
            if step & MATCHED != 0 {
                end = Some(at);
            }
            if step & DEAD != 0 || any && end.is_some() {
                return end;
            }
            at += len;
            // A match that grows, as under `.*`, stays in one state.
            while step == row | MATCHED && at < text.len() && self.known_move(row, text[at]) == step {
                end = Some(at);
                at += 1;
            }
            row = step & ROW;
        }
    }

    #[inline(always)]
    fn known_move(&self, row: u32, byte: u8) -> u32 {
        self.table[row as usize + usize::from(self.columns[usize::from(byte)])]
    }

    /// Follows moves that have no flag. Returns the row, the position, and the move that stopped it.
    #[inline(always)]
    fn run(&self, mut row: u32, text: &[u8], mut at: usize) -> (u32, usize, u32) {
        while at < text.len() {
            let step = self.known_move(row, text[at]);
            if step > ROW {
                return (row, at, step);
            }
            at += 1;
            // While the state stays, no look-up has to wait for the one before.
            if step == row {
                while at < text.len() && self.known_move(row, text[at]) == row {
                    at += 1;
                }
            }
            row = step;
        }
        (row, at, UNKNOWN)
    }

    /// For a backward program: where the longest match that ends at `end` starts, from `from` on.
    pub fn find_start(&mut self, tree: &Tree, text: &[u8], from: usize, end: usize) -> usize {
        let charset = tree.flags.charset;
        let is_plain = end < text.len() && !tree.looks_at_neighbours;
        let mut row = self.start(tree, if is_plain { Side::Other } else { Side::after(text, end, tree.flags) });
        let (mut at, mut start) = (end, from);
        while at > 0 {
            let (mut step, mut len) = (self.known_move(row, text[at - 1]), 1);
            if step == UNKNOWN {
                len = charset.last_len(&text[..at]);
                step = self.slow_move(tree, row, charset.decode(&text[at - len..at]).0);
            }
            if step & MATCHED != 0 {
                start = at;
            }
            if step & DEAD != 0 || at - len < from {
                return start;
            }
            row = step & ROW;
            at -= len;
        }
        if self.edge_matches(tree, row) { 0 } else { start }
    }

    #[inline]
    fn start(&mut self, tree: &Tree, side: Side) -> u32 {
        if self.starts[side as usize] == UNKNOWN {
            let is_anchored = self.program.is_backward || tree.is_anchored;
            self.next.clear();
            self.next.extend_from_slice(&[0, side as u32 | if is_anchored { 0 } else { SEARCHING }, 0, MARK]);
            self.starts[side as usize] = self.intern();
        }
        self.starts[side as usize]
    }

    #[inline]
    fn edge_matches(&mut self, tree: &Tree, row: u32) -> bool {
        if self.table[row as usize] == UNKNOWN {
            self.table[row as usize] = self.advance(tree, row, None).into();
        }
        self.table[row as usize] == 1
    }

    #[inline(never)]
    fn slow_move(&mut self, tree: &Tree, mut row: u32, char: Char) -> u32 {
        let is_wide = char >= 0x80 && tree.flags.charset == Charset::Utf8;
        let place = |row: u32| (row.wrapping_mul(0x9E37_79B1) >> 16).wrapping_add(char) as usize % WIDE_MOVES;
        if is_wide
            && let Some(&[known_row, known_char, step]) = self.wide.get(place(row))
            && (known_row, known_char) == (row, char)
        {
            return step;
        }
        if self.table.len() + self.states.len() > MOST_WORDS {
            row = self.forget_all_but(row);
        }
        let matched = if self.advance(tree, row, Some(char)) { MATCHED } else { 0 };
        let step = matched | if self.next.len() == 2 { DEAD } else { self.intern() };
        if is_wide {
            self.wide.resize(WIDE_MOVES, [0; 3]);
            self.wide[place(row)] = [row, char, step];
        } else {
            self.table[row as usize + usize::from(self.columns[usize::from(char as u8)])] = step;
        }
        step
    }

    fn state(&self, row: u32) -> &[u32] {
        let state = &self.states[self.table[row as usize + self.width - 1] as usize..];
        &state[..state[0] as usize]
    }

    fn forget_all_but(&mut self, row: u32) -> u32 {
        self.next = self.state(row).to_vec();
        self.table.clear();
        self.states.clear();
        self.index = Index::default();
        self.wide.clear();
        self.starts = [UNKNOWN; 4];
        self.intern()
    }

    /// The row of the state in `next`.
    fn intern(&mut self) -> u32 {
        self.next[0] = self.next.len() as u32;
        let (width, own_hash) = (self.width, hash(&self.next));
        if let Some(number) = self.index.find(own_hash, |number| self.state((number * width) as u32) == self.next) {
            return (number * width) as u32;
        }

        let mut index = std::mem::take(&mut self.index);
        let number = index.push(own_hash, &|number| hash(self.state((number * width) as u32)));
        self.index = index;
        self.table.resize(self.table.len() + width - 1, UNKNOWN);
        self.table.push(self.states.len() as u32);
        self.states.extend_from_slice(&self.next);
        (number * width) as u32
    }

    /// Puts the state that follows `char`, or the edge, into `next`. Returns whether a match ends before it.
    fn advance(&mut self, tree: &Tree, row: u32, char: Option<Char>) -> bool {
        let first = self.table[row as usize + self.width - 1] as usize;
        let (len, head) = (self.states[first] as usize, self.states[first + 1]);
        let side = char
            .map_or(Side::Edge, |char| if tree.looks_at_neighbours { Side::of(char, tree.flags) } else { Side::Other });
        let last_side = Side::ALL[head as usize & 3];
        let sides = if self.program.is_backward { (side, last_side) } else { (last_side, side) };
        self.pass = self.pass.wrapping_add(1);
        if self.pass == 0 {
            self.seen.fill(0);
            self.pass = 1;
        }
        self.next.clear();
        self.next.extend_from_slice(&[0, side as u32]);
        let mut matched = false;
        for index in first + 2..first + len {
            let thread = self.states[index];
            if thread != MARK {
                matched |= !(matched && self.stops_at_match(tree)) && self.follow(tree, thread, sides, char);
                continue;
            }
            if self.next.len() > 2 && self.next.last() != Some(&MARK) {
                self.next.push(MARK);
            }
            if matched {
                return true;
            }
        }
        if head & SEARCHING != 0 {
            self.next[1] |= SEARCHING;
            self.next.extend_from_slice(&[0, MARK]);
        }
        false
    }

    /// In Perl, a match beats every thread after it, however long that would get.
    fn stops_at_match(&self, tree: &Tree) -> bool {
        tree.flags.syntax == Syntax::Perl && !self.program.is_backward
    }

    /// Takes one thread over `char`. Returns whether it reaches a match before that.
    fn follow(&mut self, tree: &Tree, thread: u32, (before, after): (Side, Side), char: Option<Char>) -> bool {
        let mut matched = false;
        self.pending.clear();
        self.pending.push(thread);
        while let Some(mut at) = self.pending.pop() {
            while std::mem::replace(&mut self.seen[at as usize], self.pass) != self.pass {
                let step = self.program.steps[at as usize];
                let accepts = char.is_some_and(|char| step.accepts(char, &tree.sets));
                match step {
                    Step::Char(_) | Step::Letter(_) | Step::Set(_) => {
                        if accepts {
                            self.next.push(at + 1);
                        }
                        break;
                    }
                    Step::Star(_) if accepts => self.next.push(at),
                    Step::Reference { .. } | Step::Call(_) => self.next.push(at),
                    Step::Assert(assertion) if !assertion.holds(before, after) => break,
                    Step::Split(first, second) => {
                        self.pending.push(second);
                        at = first;
                        continue;
                    }
                    Step::Jump(next) | Step::Look { next, look: Look::Ahead | Look::Behind, .. } => {
                        at = next;
                        continue;
                    }
                    Step::Match if self.stops_at_match(tree) => return true,
                    Step::Match => {
                        matched = true;
                        break;
                    }
                    _ => {}
                }
                at += 1;
            }
        }
        matched
    }
}

/// The column of each byte, and the width of a row.
fn columns(program: &Program, tree: &Tree) -> ([u16; 256], usize) {
    // A bit for each byte that starts a column.
    let mut starts = [1u32, 0, 0, 0, 1, 0, 0, 0];
    for set in &tree.sets {
        let mut carry = 0;
        for (start, bits) in starts.iter_mut().zip(set.bytes) {
            *start |= bits ^ (bits << 1 | carry);
            carry = bits >> 31;
        }
    }
    let mut start_at = |byte: u8| starts[usize::from(byte >> 5)] |= 1 << (byte & 31);
    for step in &program.steps {
        let bytes = match *step {
            Step::Char(char) => [single_byte(char).unwrap_or(0x80); 2],
            Step::Letter(letter) => [letter, letter ^ 0x20],
            _ => continue,
        };
        for byte in bytes {
            start_at(byte);
            start_at(byte.wrapping_add(1));
        }
    }
    if tree.looks_at_neighbours {
        (1..0x80)
            .filter(|&byte| Side::of(char_of_byte(byte), tree.flags) != Side::of(char_of_byte(byte - 1), tree.flags))
            .for_each(start_at);
    }
    let (mut columns, mut column) = ([0; 256], 0);
    for (byte, slot) in columns.iter_mut().enumerate() {
        column += (starts[byte >> 5] >> (byte & 31) & 1) as u16;
        *slot = column;
    }
    (columns, usize::from(column) + 2)
}

fn hash(state: &[u32]) -> u32 {
    let hash = state.iter().fold(0u32, |hash, &word| (hash.rotate_left(5) ^ word).wrapping_mul(0x9E37_79B1));
    hash ^ hash >> 16
}
