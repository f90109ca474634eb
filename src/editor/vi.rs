//! The commands of vi mode. A change is repeated by typing its keys again.

use crate::Keymap;
use crate::line::is_blank;
use crate::prelude::*;
use crate::session::Sequel;
use Command::*;
use text::charset::{to_lower, to_upper};

/// What can be repeated, even on a later line.
#[derive(Default)]
pub struct Repeats {
    /// The keys of the last change, and its count.
    change: (Vec<u8>, Option<i32>),
    /// The command's key, and the character.
    pub char_search: (u8, Vec<u8>),
    searches_forward: bool,
}

#[derive(Default)]
pub struct State {
    pub marks: Vec<(u8, usize)>,
    /// Where the keys of the change that is being made start, and its count.
    change: Option<(usize, Option<i32>)>,
    /// Where the text starts that is to be inserted several times, and how many.
    repeated_insertion: Option<(usize, i32)>,
    /// The insertion is undone as a whole, and the line before it has been saved.
    pub has_saved_line: bool,
}

impl Editor<'_> {
    /// Does what is due after any command.
    pub fn follow_vi_command(&mut self, has_saved_line: bool, is_exchanged: bool, has_worked: bool) {
        let is_inserting = self.keymap == Keymap::ViInsert && self.vi.change.is_some();
        self.vi.has_saved_line = is_inserting && !is_exchanged && (self.vi.has_saved_line || has_saved_line);
        if self.keymap == Keymap::ViCommand {
            self.line.point = self.line.point.min(self.line.before(self.line.len()));
            if let Some((start, count)) = self.vi.change.take().filter(|_| has_worked) {
                self.memory.vi.change = (self.keys.get(start..).unwrap_or_default().to_vec(), count);
            }
        }
    }

    pub fn note_vi_change(&mut self) {
        if self.keymap == Keymap::ViCommand {
            self.vi.change = Some((self.action_start, self.count));
        }
    }

    pub fn insert_at(&mut self, point: usize) {
        self.line.point = point;
        self.keymap = Keymap::ViInsert;
    }

    pub fn perform_vi(&mut self, command: Command, count: i32) -> Step {
        let (point, key) = (self.line.point, self.key);
        if !matches!(command, ViMovementMode | ViYankTo | ViRedo | ViSearch | ViSearchAgain | ViSetMark) {
            self.note_vi_change();
        }
        match command {
            ViMovementMode => {
                if let Some((start, times)) = self.vi.repeated_insertion.take().filter(|&(start, _)| start < point) {
                    let inserted = self.line.part(start, point).to_vec();
                    for _ in 1..times {
                        self.line.insert(&inserted);
                    }
                }
                self.line.point = self.line.before(self.line.point);
                self.keymap = Keymap::ViCommand;
                self.overwrites = false;
            }
            ViInsert | ViAppend | ViInsertBeg | ViAppendEol | ViReplace => {
                self.insert_at(match command {
                    ViAppend => self.line.after(point),
                    ViInsertBeg => 0,
                    ViAppendEol => self.line.len(),
                    _ => point,
                });
                self.overwrites = command == ViReplace;
                self.vi.repeated_insertion = Some((self.line.point, count));
            }
            ViSubst => {
                let end = self.target(ForwardChar, count)?.unwrap_or(point);
                self.operate(ViChangeTo, if key == b'S' { 0..self.line.len() } else { point..end });
            }
            ViChangeTo | ViDeleteTo | ViYankTo => {
                let range =
                    if key.is_ascii_uppercase() { point..self.line.len() } else { self.read_range(command, count)? };
                self.operate(command, range);
            }
            ViPut => {
                if key.is_ascii_lowercase() && !self.memory.kills.is_empty() {
                    self.line.point = self.line.after(point);
                }
                for _ in 0..count {
                    self.yank()?;
                }
                self.line.point = self.line.before(self.line.point);
            }
            ViChangeChar => {
                let char = self.read_char()?;
                let end = self.target(ForwardChar, count)?.unwrap_or(point);
                self.line.replace(point, end, &char.repeat(self.line.charset.count(self.line.part(point, end))));
                self.line.point = self.line.before(self.line.point);
            }
            ViChangeCase => self.change_case(ForwardChar, count, |char, _| match to_upper(char) {
                upper if upper == char => to_lower(char),
                upper => upper,
            })?,
            ViRedo => {
                let (keys, old_count) = &self.memory.vi.change;
                let count = self.count.or(*old_count).map(|count| text!("{}", count)).unwrap_or_default();
                self.replay(&text!("{}{}", count, keys), 1)?;
            }
            ViSearch => {
                self.memory.vi.searches_forward = key == b'?';
                self.ask_and_search(key, key == b'?')?;
            }
            ViSearchAgain => self.search_again(self.memory.vi.searches_forward != (key == b'N'))?,
            ViSetMark => {
                let name = self.read_byte()?;
                self.vi.marks.push((name, point));
            }
            ViYankArg => {
                self.insert_at(self.line.after(point));
                self.line.insert(b" ");
                self.yank_word(self.entry.wrapping_sub(1), self.count.map(|count| count - 1))?;
            }
            ViTildeExpand => {
                self.perform(TildeExpand)?;
                self.insert_at(self.line.point);
            }
            _ => return Err(Stop::Bell),
        }
        Ok(())
    }

    /// Reads the motion after an operator, and returns the text that it covers.
    fn read_range(&mut self, operator: Command, count: i32) -> Step<Range<usize>> {
        let (Action::Command(motion), inner) = self.read_counted_action(Keymap::ViCommand)? else {
            return Err(Stop::Bell);
        };
        let (point, count, is_big) = (self.line.point, count.saturating_mul(inner.unwrap_or(1)), self.key == b'W');
        if motion == operator {
            return Ok(0..self.line.len());
        }
        // `cw` leaves the blanks after the word.
        if operator == ViChangeTo && motion == ViNextWord && self.line.byte(point).is_some_and(|byte| !is_blank(byte)) {
            let last = self.target(motion, count - 1)?.unwrap_or(point);
            return Ok(point..self.line.end_of_run(last, is_big));
        }
        let target = self.target(motion, count)?.ok_or(Stop::Bell)?;
        let range = self.line.between(point, target);
        let is_inclusive =
            matches!(motion, ViEndWord | ViEndBigword | ViMatch) || motion == ViCharSearch && target >= point;
        Ok(range.start..if is_inclusive { self.line.after(range.end) } else { range.end })
    }

    fn operate(&mut self, operator: Command, range: Range<usize>) {
        self.line.point = range.start;
        self.previous = Sequel::None;
        if operator == ViYankTo {
            self.copy(range.end)
        } else {
            self.kill(range.end)
        }
        if operator == ViChangeTo {
            self.insert_at(range.start);
        }
    }
}
