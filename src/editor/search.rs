//! Searching the history.

use crate::Keymap;
use crate::line::is_word;
use crate::prelude::*;
use crate::session::Sequel;
use Command::*;
use text::bytes::{find, rfind};

impl Editor<'_> {
    /// The nearest other entry that has `text`, and where. Those that look like the line are passed over.
    fn find_entry(&self, text: &[u8], is_forward: bool, is_anchored: bool) -> Option<(usize, usize)> {
        let mut index = self.entry;
        loop {
            index = if is_forward { index + 1 } else { index.checked_sub(1)? };
            let entry = Some(self.entry_text(index)).filter(|_| index <= self.history_len())?;
            let found = match is_forward {
                _ if is_anchored => entry.starts_with(text).then_some(0),
                true => find(entry, text),
                false => rfind(entry, text),
            };
            if let Some(at) = found.filter(|_| entry != self.line.text) {
                return Some((index, at));
            }
        }
    }

    /// Goes to the nearest match. Only if the search `stays` can that be the one at the cursor.
    fn go_to_match(&mut self, text: &[u8], is_forward: bool, stays: bool) -> bool {
        let (line, step) = (&self.line, usize::from(!stays));
        let here = match is_forward {
            true => find(line.part(line.point + step, usize::MAX), text).map(|at| line.point + step + at),
            false => rfind(line.part(0, (line.point + text.len()).saturating_sub(step)), text),
        };
        let found = here.map(|at| (self.entry, at)).or_else(|| self.find_entry(text, is_forward, false));
        let Some((index, at)) = found else { return false };
        self.go_to_entry(index);
        self.line.point = at;
        self.highlight = at..at + text.len();
        true
    }

    /// Applies a command to the text of a search. Returns false if it is none that edits.
    fn edit_query(&mut self, query: &mut Vec<u8>, command: Command) -> Step<bool> {
        match command {
            SelfInsert => query.append(&mut self.finish_char(self.key)?),
            Paste => query.append(&mut self.read_paste()?),
            BackwardDeleteChar if !query.is_empty() => query.truncate(query.len() - self.line.charset.last_len(query)),
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// `None` for keys that are bound to something other than a command.
    fn read_search_command(&mut self) -> Step<Option<Command>> {
        let keymap = if self.keymap == Keymap::Emacs { Keymap::Emacs } else { Keymap::ViInsert };
        match self.read_action(keymap) {
            Ok(Action::Command(command)) => Ok(Some(command)),
            Ok(_) => Ok(None),
            Err(Stop::Bell) => Ok(Some(Abort)),
            Err(stop) => Err(stop),
        }
    }

    pub fn search_incrementally(&mut self, mut is_forward: bool) -> Step {
        let (entry, point) = (self.entry, self.line.point);
        let (mut query, mut is_found) = (Vec::new(), true);
        loop {
            let (failed, reverse) = (if is_found { "" } else { "failed " }, if is_forward { "" } else { "reverse-" });
            self.notice = Some(text!("({}{}i-search)`{}': ", failed, reverse, query));
            let byte = self.read_byte()?;
            let terminators = Some(self.host.settings().text(Text::SearchTerminators)).filter(|keys| !keys.is_empty());
            if terminators.unwrap_or(b"\x1b\n").contains(&byte) && (byte != ESCAPE || !self.sequence_goes_on()) {
                break;
            }
            self.retract(1);
            let (command, mut stays) = (self.read_search_command()?, true);
            let after = self.line.point + query.len();
            match command {
                Some(ReverseSearch | ForwardSearch) => {
                    stays = std::mem::replace(&mut is_forward, command == Some(ForwardSearch)) != is_forward;
                    if query.is_empty() {
                        query = self.memory.search.clone();
                    }
                }
                Some(WordRubout) => query.extend_from_slice(self.line.part(after, self.line.skip(after + 1, &is_word))),
                Some(Yank) => query.extend_from_slice(self.line.part(after, usize::MAX)),
                Some(Abort) => {
                    self.go_to_entry(entry);
                    self.line.point = point;
                    break;
                }
                Some(BackwardDeleteChar) if query.is_empty() => {}
                Some(command) if self.edit_query(&mut query, command)? => {}
                _ => {
                    self.retract(self.key_len);
                    break;
                }
            }
            self.highlight = 0..0;
            is_found = query.is_empty() || self.go_to_match(&query, is_forward, stays);
        }
        self.notice = None;
        self.highlight = 0..0;
        if !query.is_empty() {
            self.memory.search = query;
        }
        Ok(())
    }

    /// Searches for what stands before the cursor.
    pub fn search_typed(&mut self, is_forward: bool, is_anchored: bool) -> Step {
        let text = match std::mem::take(&mut self.previous) {
            Sequel::Search(text) => text,
            _ => self.line.part(0, self.line.point).to_vec(),
        };
        let found = self.find_entry(&text, is_forward, is_anchored);
        if let Some((index, _)) = found {
            self.go_to_entry(index);
            if is_anchored && !text.is_empty() {
                self.line.point = text.len();
            }
        }
        self.sequel = Sequel::Search(text);
        found.map(drop).ok_or(Stop::Bell)
    }

    /// Reads the text to search for in place of the line, after `sign`.
    pub fn ask_and_search(&mut self, sign: u8, is_forward: bool) -> Step {
        let (line, mut query) = (self.line.clone(), Vec::new());
        let result = loop {
            self.line.set(&text!("{}{}", sign, query));
            match self.read_search_command() {
                Ok(Some(AcceptLine)) => break Ok(()),
                Ok(Some(LineDiscard | WordRubout | ViWordRubout)) => query.clear(),
                Ok(Some(command)) if self.edit_query(&mut query, command) == Ok(true) => {}
                other => break other.and(Err(Stop::Bell)),
            }
        };
        self.line = line;
        result?;
        if !query.is_empty() {
            self.memory.search = query;
        }
        self.search_again(is_forward)
    }

    /// A leading `^` ties the text to the start of the line.
    pub fn search_again(&mut self, is_forward: bool) -> Step {
        let text = &self.memory.search;
        let found = self.find_entry(text.strip_prefix(b"^").unwrap_or(text), is_forward, text.starts_with(b"^"));
        self.go_to_entry(found.ok_or(Stop::Bell)?.0);
        self.line.point = 0;
        Ok(())
    }
}
