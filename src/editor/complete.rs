//! Putting completions into the line. The host finds them.

use crate::line::is_blank;
use crate::prelude::*;
use crate::session::Sequel;
use crate::{Expansion, Keymap};
use Command::*;
use sys::fs;

/// What to complete a word as.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Source {
    /// Whatever suits its place.
    Any,
    Commands,
    Files,
    Hosts,
    Users,
    Variables,
    /// The files that match it as a pattern, and those that match it with a `*` added.
    Pattern,
    PatternStart,
    History,
}

#[derive(Default)]
pub struct Completions {
    /// Where the text starts that a match replaces. It ends at the cursor.
    pub start: usize,
    /// The quotation mark that is open there.
    pub quote: Option<u8>,
    pub matches: Vec<Vec<u8>>,
    pub are_files: bool,
    /// They are not to be quoted even so.
    pub are_verbatim: bool,
    pub keeps_order: bool,
    pub omits_space: bool,
    /// Finding them has printed something.
    pub has_printed: bool,
}

/// What the matches are for. Each is the character that `COMP_TYPE` holds.
#[derive(Clone, Copy)]
#[repr(u8)]
enum Purpose {
    Insert = b'\t',
    List = b'?',
    ListIfAmbiguous = b'!',
    ListIfUnmodified = b'@',
    InsertAll = b'*',
    Menu = b'%',
}

pub struct Menu {
    completions: Completions,
    typed: Vec<u8>,
    /// One past the last match stands for what was typed.
    index: usize,
}

impl Editor<'_> {
    pub fn perform_completion(&mut self, command: Command, count: i32) -> Step {
        let source = match command {
            CompleteCommand | ListCommands => Source::Commands,
            CompleteFilename | ListFilenames | CompleteIntoBraces => Source::Files,
            CompleteHostname | ListHostnames => Source::Hosts,
            CompleteUsername | ListUsernames => Source::Users,
            CompleteVariable | ListVariables => Source::Variables,
            CompleteHistory | DabbrevExpand => Source::History,
            GlobExpand | GlobList if self.count.is_none() => Source::Pattern,
            GlobComplete | GlobExpand | GlobList => Source::PatternStart,
            _ => Source::Any,
        };
        match command {
            Complete if self.is(Flag::DisableCompletion) => self.perform(SelfInsert),
            Complete | CompleteCommand | CompleteFilename | CompleteHostname | CompleteUsername | CompleteVariable
            | CompleteHistory | GlobComplete => self.complete(source),
            ListCompletions | ListCommands | ListFilenames | ListHostnames | ListUsernames | ListVariables
            | GlobList => self.list(source),
            InsertCompletions | GlobExpand | CompleteIntoBraces => {
                self.insert_all(source, command == CompleteIntoBraces)
            }
            MenuComplete | OldMenuComplete | DabbrevExpand => self.cycle(source, count),
            MenuCompleteBackward => self.cycle(source, -count),
            ViComplete => {
                self.line.point = self.line.skip(self.line.point, &|byte| !is_blank(byte));
                if self.key == b'=' {
                    return self.list(source);
                }
                self.keymap = Keymap::ViInsert;
                if self.key == b'*' { self.insert_all(Source::PatternStart, false) } else { self.complete(source) }
            }
            _ => self.perform_vi(command, count),
        }
    }

    /// Fails if there is no match.
    fn gather(&mut self, source: Source, purpose: Purpose) -> Step<Completions> {
        self.draw();
        self.screen.flush();
        let mut found = self.host.complete(&self.line, source, purpose as u8);
        if found.has_printed {
            self.screen.forget();
            self.start_prompt();
        }
        if !found.keeps_order {
            text::bytes::sort_by(&mut found.matches, |a, b| a < b);
        }
        found.matches.dedup();
        if found.matches.is_empty() { Err(Stop::Bell) } else { Ok(found) }
    }

    /// The length of what all the matches start with.
    pub fn common_len(&self, matches: &[Vec<u8>]) -> usize {
        let [first, others @ ..] = matches else { return 0 };
        let mut len = first.len();
        for other in others {
            len = self.host.settings().common_len(&first[..len], other);
        }
        len
    }

    pub fn path_of(&mut self, name: &[u8]) -> Vec<u8> {
        self.host.expand(Expansion::Path, name).unwrap_or_default()
    }

    fn spell(&mut self, found: &Completions, name: &[u8]) -> Vec<u8> {
        if found.are_files && !found.are_verbatim { self.host.quote(name, found.quote) } else { name.to_vec() }
    }

    /// Inserts a whole match, and what follows one: a slash, or the closing quote and a space.
    fn insert_match(&mut self, found: &Completions, name: &[u8]) {
        let (mut text, mut end) = (self.spell(found, name), self.line.point);
        let was_whole = self.line.part(found.start, end) == text;
        if self.is(Flag::SkipCompleted) {
            let rest = text.get(end.saturating_sub(found.start)..).unwrap_or_default();
            end += self.host.settings().common_len(self.line.part(end, usize::MAX), rest);
        }
        let path = if found.are_files { self.path_of(name) } else { Vec::new() };
        if fs::status(&path).is_ok_and(|status| status.is_directory()) {
            let is_link = fs::link_status(&path).is_ok_and(|status| status.is_symlink());
            let is_marked = self.is(Flag::MarkDirectories) && (!is_link || was_whole || self.is(Flag::MarkSymlinked));
            if is_marked && !text.ends_with(b"/") && self.line.byte(end) != Some(b'/') {
                text.extend(found.quote.filter(|_| end == self.line.len()));
                text.push(b'/');
            }
        } else if end == self.line.len() {
            text.extend(found.quote);
            text.extend((!found.omits_space).then_some(b' '));
        }
        self.line.replace(found.start, end, &text);
    }

    fn insert_common(&mut self, found: &Completions) {
        let common = self.spell(found, &found.matches[0][..self.common_len(&found.matches)]);
        if !common.is_empty() {
            self.line.replace(found.start, self.line.point, &common);
        }
    }

    fn complete(&mut self, source: Source) -> Step {
        if matches!(self.previous, Sequel::Ambiguity) {
            self.sequel = Sequel::Ambiguity;
            return self.list(source);
        }
        let (lists, lists_if_stuck) = (self.is(Flag::ShowIfAmbiguous), self.is(Flag::ShowIfUnmodified));
        let purpose = match (lists, lists_if_stuck) {
            (true, _) => Purpose::ListIfAmbiguous,
            (_, true) => Purpose::ListIfUnmodified,
            _ => Purpose::Insert,
        };
        let found = self.gather(source, purpose)?;
        if let [only] = &found.matches[..] {
            self.insert_match(&found, only);
            return Ok(());
        }
        let before = self.line.text.clone();
        if source != Source::PatternStart {
            self.insert_common(&found);
        }
        let is_stuck = before == self.line.text;
        if is_stuck {
            self.sequel = Sequel::Ambiguity;
        }
        if lists || lists_if_stuck && is_stuck { self.show_matches(&found) } else { Err(Stop::Bell) }
    }

    fn list(&mut self, source: Source) -> Step {
        let found = self.gather(source, Purpose::List)?;
        self.show_matches(&found)
    }

    fn insert_all(&mut self, source: Source, in_braces: bool) -> Step {
        let found = self.gather(source, Purpose::InsertAll)?;
        let in_braces = in_braces && found.matches.len() > 1;
        let common = if in_braces { self.common_len(&found.matches) } else { 0 };
        let mut text = self.spell(&found, &found.matches[0][..common]);
        text.extend(in_braces.then_some(b'{'));
        for name in &found.matches {
            let rest = self.spell(&found, name.get(common..).unwrap_or_default());
            put!(&mut text, "{}{}", rest, if in_braces { "," } else { " " });
        }
        if in_braces {
            text.pop();
            put!(&mut text, "} ");
        }
        self.line.replace(found.start, self.line.point, &text);
        Ok(())
    }

    /// Puts in one match after the other.
    fn cycle(&mut self, source: Source, count: i32) -> Step {
        let (mut menu, mut count) = match std::mem::take(&mut self.previous) {
            Sequel::Menu(menu) => (menu, count),
            _ => {
                let completions = self.gather(source, Purpose::Menu)?;
                let index = completions.matches.len();
                if index > 1 && self.is(Flag::ShowIfAmbiguous) {
                    self.show_matches(&completions)?;
                }
                self.insert_common(&completions);
                let typed = self.line.part(completions.start, self.line.point).to_vec();
                let pauses = index > 1 && self.is(Flag::MenuDisplayPrefix);
                (Box::new(Menu { completions, typed, index }), if pauses { 0 } else { count })
            }
        };
        let found = &menu.completions;
        count = count.rem_euclid(found.matches.len() as i32 + 1);
        menu.index = (menu.index + count as usize) % (found.matches.len() + 1);
        match found.matches.get(menu.index) {
            Some(name) => self.insert_match(found, name),
            None => self.line.replace(found.start, self.line.point, &menu.typed),
        }
        if found.matches.len() > 1 {
            self.sequel = Sequel::Menu(menu);
        }
        Ok(())
    }
}

impl crate::Settings {
    /// How many bytes at the start of `one` completion takes to be the same in `other`.
    pub fn common_len(&self, one: &[u8], other: &[u8]) -> usize {
        let fold = |char| match char {
            _ if !self.is(Flag::IgnoreCase) => char,
            _ if char == b'_'.into() && self.is(Flag::MapCase) => b'-'.into(),
            _ => text::charset::to_lower(char),
        };
        let pairs = Charset::Utf8.chars(one).zip(Charset::Utf8.chars(other));
        pairs.take_while(|(a, b)| fold(a.0) == fold(b.0)).map(|(a, _)| a.1.len()).sum()
    }
}
