//! The list of past commands, and how lines get into it.

mod expansion;
mod file;

use super::words::{scan, unquote};
use crate::prelude::*;
use editor::Entry;
use syntax::Line;
use text::bytes::{is_among, split};

#[derive(Default)]
pub struct History {
    pub list: editor::History,
    /// `HISTSIZE`
    limit: Option<usize>,
    /// How many entries have been added since the file was last appended to, even if they are gone again.
    added: usize,
    /// How many entries of the file this shell has read or written.
    known_in_file: usize,
    is_loaded: bool,
    /// The last entry is the command that is being read or run.
    pub has_current: bool,
    reading: Reading,
    expansion: expansion::Memory,
}

/// What has to be known about the lines of a command so far, to join the next one on.
#[derive(Default)]
struct Reading {
    joint: &'static str,
    /// The lines since the last that left nothing open, and what is open.
    unfinished: Vec<u8>,
    open: Option<u8>,
    /// The words that end the here-documents to come.
    documents: Vec<Vec<u8>>,
    has_nested_document: bool,
}

impl Reading {
    fn is_in_document(&self) -> bool {
        self.open.is_none() && !self.documents.is_empty()
    }

    fn take_in(&mut self, line: &[u8], kind: Line) {
        self.joint = "\n";
        if self.is_in_document() {
            if self.documents[0] == text::bytes::span(line, |byte| byte == b'\t').1 {
                self.documents.remove(0);
            }
            return;
        }
        // A here-document within a substitution is no code either, and its word must not be waited for later.
        if kind == Line::Document {
            self.has_nested_document = true;
            return;
        }
        let code = text!("{}{}", std::mem::take(&mut self.unfinished), line);
        let scanned = scan(&code);
        self.open = scanned.open;
        if let Some(open) = self.open {
            self.joint = match open {
                b'\\' => "",
                b'=' if !line.iter().any(|byte| b"#'\"".contains(byte)) => " ",
                _ => "\n",
            };
            self.unfinished = text!("{}\n", code);
            return;
        }
        let (mut last, mut starts_command): (&[u8], bool) = (b";", true);
        let (mut depth, mut joint) = (0, " ");
        let has_had_documents = std::mem::take(&mut self.has_nested_document);
        for word in scanned.words.into_iter().map(|range| &code[range]) {
            if depth < 2
                && !has_had_documents
                && matches!(text::bytes::span(last, |byte| byte.is_ascii_digit()).1, b"<<" | b"<<-")
            {
                self.documents.push(unquote(word, None));
            }
            depth += i32::from(word == b"(") - i32::from(word == b")");
            starts_command = is_among(word, "; & | && || |& ;; ;& ( { ")
                || starts_command && is_among(word, "if then else elif while until do")
                || word == b")" && (depth < 0 || last == b"(")
                || last == b"function"
                || word == b"in" && (last == b";" || text::bytes::find(&code, b"case ").is_some());
            last = word;
            joint = if starts_command { " " } else { "; " };
        }
        if self.documents.is_empty() && !scanned.has_comment {
            self.joint = joint;
        }
    }
}

impl History {
    pub fn len(&self) -> usize {
        self.list.entries.len()
    }

    /// The number of the first entry.
    pub fn base(&self) -> usize {
        self.list.dropped + 1
    }

    #[inline(never)]
    pub fn line(&self, index: usize) -> &[u8] {
        self.list.entries.get(index).map_or(&[], |entry| &entry.line)
    }

    pub fn clear(&mut self) {
        self.list = Default::default();
        self.added = 0;
        self.has_current = false;
    }

    #[inline(never)]
    pub fn remove(&mut self, index: usize) {
        if index < self.len() {
            let is_saved = self.list.entries.remove(index).is_saved;
            self.added = self.added.saturating_sub(usize::from(!is_saved));
            self.has_current &= index < self.len();
        }
    }

    /// Takes the running command out of the list.
    pub fn remove_current(&mut self) {
        if self.has_current {
            self.remove(self.len().wrapping_sub(1));
        }
    }

    fn trim(&mut self) {
        let surplus = self.len().saturating_sub(self.limit.unwrap_or(usize::MAX));
        self.list.entries.drain(..surplus);
        self.list.dropped += surplus;
        self.has_current &= self.len() > 0;
    }
}

impl Shell {
    pub(in crate::interactive) fn close_history_entry(&mut self) {
        self.session.history().has_current = false;
    }

    /// `HISTCMD`
    pub fn history_number(&self) -> i64 {
        let editing = &self.session.editing;
        let number = editing.history.list.dropped + editing.history.len() + usize::from(editing.is_at_prompt);
        if self.is(Opt::History) { number as i64 } else { 0 }
    }

    /// Follows a change of `HISTSIZE` or `HISTFILESIZE`.
    pub fn limit_history(&mut self, name: Name) {
        if name == known::HISTFILESIZE {
            return self.shorten_history_file();
        }
        let (limit, history) = (self.size_limit(name), self.session.history());
        let len = history.len();
        history.limit = limit;
        history.trim();
        // bash numbers the entries anew, from how many it has dropped.
        if let Some(dropped) = len.checked_sub(history.len() + 1) {
            history.list.dropped = dropped;
        }
    }

    fn size_limit(&mut self, name: Name) -> Option<usize> {
        usize::try_from(text::number::parse_signed(&self.text_of(name)?)?).ok()
    }

    /// Adds an entry, unless `HISTCONTROL` or `HISTIGNORE` rules it out. Returns whether it did.
    pub fn add_to_history(&mut self, line: &[u8]) -> bool {
        let (control, ignored) =
            (self.setting("HISTCONTROL").unwrap_or_default(), self.names.intern_static(b"HISTIGNORE"));
        let has = |names: &str| split(&control, b':').any(|word| is_among(word, names));
        let ignores_repeats = has("ignoredups ignoreboth")
            || split(&self.text_of(ignored).unwrap_or_default(), b':').any(|each| each == b"&");
        let is_ignored = self.pattern_list(ignored, false).iter().any(|pattern| pattern.matches(line));
        let history = self.session.history();
        if is_ignored
            || line.starts_with(b" ") && has("ignorespace ignoreboth")
            || ignores_repeats && history.line(history.len().wrapping_sub(1)) == line
        {
            return false;
        }
        while let Some(index) =
            history.list.entries.iter().rposition(|entry| entry.line == line).filter(|_| has("erasedups"))
        {
            history.remove(index);
        }
        history.list.entries.push(Entry { line: line.to_vec(), time: sys::clock::now().seconds, is_saved: false });
        history.added += 1;
        history.trim();
        history.len() > 0
    }

    /// Expands and records the line of input that starts at `start`. One that is not to run is replaced by a blank one.
    pub fn record_line(&mut self, input: &mut Vec<u8>, start: usize, kind: Line) {
        let history = self.session.history();
        if kind == Line::First {
            history.reading = Reading::default();
            history.has_current = false;
        }
        let open = history.reading.open;
        let mut line = input.split_off(start);
        let newline = line.pop_if(|last| *last == b'\n');
        let mut runs = true;
        if self.is(Opt::Histexpand) && kind != Line::Document {
            let is_offered =
                |shell: &Shell, option| shell.is(option) && shell.is(Opt::Interactive) && shell.is_editing();
            match self.expand_history(&line, open) {
                Ok(expanded) if !expanded.has_changed => {}
                Ok(expanded) if is_offered(self, Opt::Histverify) && !expanded.only_prints => {
                    self.session.editing.offered = expanded.text;
                    line = Vec::new();
                }
                Ok(expanded) => {
                    self.write_error(&text!("{}\n", expanded.text));
                    line = expanded.text;
                    runs = !expanded.only_prints;
                }
                Err(message) => {
                    self.line += 1;
                    self.report(message);
                    let failed = std::mem::take(&mut line);
                    if is_offered(self, Opt::Histreedit) {
                        self.session.editing.offered = failed;
                    }
                }
            }
        }
        self.remember_line(&line, kind);
        input.extend_from_slice(if runs { &line } else { &[] });
        input.extend(newline);
    }

    fn remember_line(&mut self, line: &[u8], kind: Line) {
        let (joins, is_literal) = (kind != Line::First && self.is(Opt::Cmdhist), self.is(Opt::Lithist));
        let history = self.session.history();
        let (mut joint, is_in_document) = (history.reading.joint, history.reading.is_in_document());
        let is_text = is_in_document || history.reading.open.is_some();
        history.reading.take_in(line, kind);
        let first_word = text::bytes::words(line).next();
        if !joins {
            self.session.history().has_current = !line.is_empty() && self.add_to_history(line);
        } else if let Some(entry) = history.list.entries.last_mut().filter(|_| history.has_current) {
            match first_word {
                _ if joint.is_empty() => _ = entry.line.pop(),
                _ if is_text && joint != " " || is_literal => joint = "\n",
                None => return history.reading.joint = joint,
                Some([b'#', ..]) => return,
                Some(b"in") if joint == "; " => joint = " ",
                Some(_) => {}
            }
            let ends_documents = is_in_document && !history.reading.is_in_document();
            put!(&mut entry.line, "{}{}{}", joint, line, if ends_documents { "\n" } else { "" });
            if ends_documents {
                history.reading.joint = " ";
            }
        }
    }
}
