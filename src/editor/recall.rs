//! Moving through the history, and taking words from it.

use crate::prelude::*;
use crate::session::Sequel;
use crate::{Keymap, Line};
use Command::*;

/// A history entry that has been edited and left. The entry itself never changes.
pub struct Draft {
    number: usize,
    /// What the entry was, since deleting entries renumbers the others.
    original: Vec<u8>,
    line: Line,
    undo: Vec<Line>,
}

impl Editor<'_> {
    pub fn history_len(&self) -> usize {
        self.host.history().entries.len()
    }

    fn original(&self, index: usize) -> &[u8] {
        self.host.history().entries.get(index).map_or(&[], |entry| &entry.line)
    }

    fn number_of(&self, index: usize) -> usize {
        self.host.history().dropped + index + 1
    }

    fn draft_of(&self, index: usize) -> Option<usize> {
        let number = self.number_of(index);
        self.memory.drafts.iter().position(|draft| draft.number == number && draft.original == self.original(index))
    }

    /// An entry as it stands now. The one after the last is the new line.
    pub fn entry_text(&self, index: usize) -> &[u8] {
        match self.draft_of(index) {
            _ if index == self.entry => &self.line.text,
            Some(draft) => &self.memory.drafts[draft].line.text,
            None => self.original(index),
        }
    }

    pub fn go_to_entry(&mut self, index: usize) {
        let (old, undo) = (self.line.clone(), std::mem::take(&mut self.undo));
        let keeps_point = self.is(Flag::PreservePoint) && old.point < old.len();
        let (original, column) = (self.original(self.entry).to_vec(), old.charset.count(old.part(0, old.point)));
        if old.text != original {
            self.memory.drafts.push(Draft { number: self.number_of(self.entry), original, line: old, undo });
        }
        match self.draft_of(index).map(|draft| self.memory.drafts.swap_remove(draft)) {
            Some(draft) => {
                self.line = draft.line;
                self.undo = draft.undo;
            }
            None => self.line.text = self.original(index).to_vec(),
        }
        self.line.point = match self.keymap {
            _ if keeps_point => self.line.charset.prefix_len(&self.line.text, column),
            Keymap::ViCommand => 0,
            _ => self.line.len(),
        };
        self.entry = index;
        self.is_exchanged = true;
    }

    fn go_to_number(&mut self, number: usize) -> Step {
        let index = number.checked_sub(self.number_of(0)).filter(|&index| index < self.history_len());
        self.go_to_entry(index.ok_or(Stop::Bell)?);
        Ok(())
    }

    /// Starts with the entry that `operate-and-get-next` asked for.
    pub fn resume_history(&mut self) {
        if let Some(number) = self.memory.next_entry.take() {
            let _ = self.go_to_number(number);
            self.is_exchanged = false;
        }
    }

    /// Drops the drafts that do not outlast the line.
    pub fn settle_drafts(&mut self) {
        let keeps = !self.is(Flag::RevertAll);
        self.memory.drafts.retain(|draft| keeps && !draft.original.is_empty());
    }

    fn go_by(&mut self, count: i32) -> Step {
        let index = self.entry.saturating_add_signed(count as isize).min(self.history_len());
        if index == self.entry {
            return Err(Stop::Bell);
        }
        self.go_to_entry(index);
        Ok(())
    }

    pub fn perform_recall(&mut self, command: Command, count: i32) -> Step {
        match command {
            PreviousHistory => self.go_by(-count),
            NextHistory => self.go_by(count),
            BeginningOfHistory => self.go_by(i32::MIN),
            EndOfHistory => self.go_by(i32::MAX),
            FetchHistory | ViFetchHistory => match self.count {
                None => self.go_by(i32::MIN),
                Some(..0) => {
                    self.go_to_number(self.number_of(self.history_len()).saturating_add_signed(count as isize))
                }
                Some(_) => self.go_to_number(count as usize),
            },
            OperateAndGetNext => {
                self.memory.next_entry =
                    Some(self.count.map_or(self.number_of(self.entry + 1), |count| count as usize));
                Err(Stop::Over(Outcome::Accepted))
            }
            YankLastArg | InsertLastArgument => match self.previous {
                Sequel::Argument { start, entry, word } => {
                    self.line.replace(start, self.line.point, b"");
                    self.yank_word(if count < 0 { entry + 1 } else { entry.wrapping_sub(1) }, word)
                }
                _ => self.yank_word(self.entry.wrapping_sub(1), self.count),
            },
            YankNthArg => self.yank_word(self.entry.wrapping_sub(1), Some(count)),
            ReverseSearch | ForwardSearch => self.search_incrementally((command == ForwardSearch) == (count >= 0)),
            PrefixSearchBackward | PrefixSearchForward => self.search_typed(command == PrefixSearchForward, true),
            SubstringSearchBackward | SubstringSearchForward => {
                self.search_typed(command == SubstringSearchForward, false)
            }
            AskSearchBackward | AskSearchForward => self.ask_and_search(b':', command == AskSearchForward),
            SearchBackwardAgain | SearchForwardAgain => self.search_again(command == SearchForwardAgain),
            _ => self.perform_completion(command, count),
        }
    }

    /// Inserts a word of an entry: the last, or the one that `number` says. A negative one counts from the end.
    pub fn yank_word(&mut self, index: usize, number: Option<i32>) -> Step {
        let entry = self.host.history().entries.get(index).ok_or(Stop::Bell)?;
        self.sequel = Sequel::Argument { start: self.line.point, entry: index, word: number };
        let words = self.host.words(&entry.line);
        let place = match number {
            Some(number @ 0..) => number as usize,
            _ => words.len().wrapping_add_signed(number.unwrap_or(0) as isize - 1),
        };
        self.line.insert(&entry.line[words.get(place).ok_or(Stop::Bell)?.clone()]);
        Ok(())
    }
}
