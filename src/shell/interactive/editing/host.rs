//! The shell as the editor sees it.

use super::words::scan;
use crate::prelude::*;
use editor::{Completions, Expansion, Flag, Line, Settings, Source, Urgency};
use std::ops::Range;
use sys::signal::{self, Signal};
use text::bytes::is_among;

pub struct Editing<'a> {
    pub shell: &'a mut Shell,
    /// Why the line has been given up.
    pub unwind: Option<Unwind>,
    pub has_resized: bool,
}

impl editor::Host for Editing<'_> {
    fn settings(&self) -> &Settings {
        &self.shell.session.editing.settings
    }

    fn settings_mut(&mut self) -> &mut Settings {
        &mut self.shell.session.editing.settings
    }

    fn history(&self) -> &editor::History {
        &self.shell.session.editing.history.list
    }

    fn variable(&mut self, name: &str) -> Option<Vec<u8>> {
        self.shell.setting(name)
    }

    fn words(&self, line: &[u8]) -> Vec<Range<usize>> {
        scan(line).words
    }

    fn complete(&mut self, line: &Line, source: Source, kind: u8) -> Completions {
        let mut found = Completions::default();
        // A job would be handed the terminal, and its modes would be taken for the usual ones.
        let has_control = self.shell.is(Opt::Monitor);
        self.shell.options.put(Opt::Monitor, false);
        let result = self.shell.keeping_status(&mut |shell| {
            found.has_printed = true;
            found = shell.complete_line(line, source, kind)?;
            Ok(())
        });
        self.shell.options.put(Opt::Monitor, has_control);
        if let Err(Unwind::Exit(_)) = result {
            self.unwind = result.err();
            Signal::CHLD.mark_pending();
        }
        found
    }

    fn quote(&mut self, name: &[u8], quote: Option<u8>) -> Vec<u8> {
        self.shell.quote_completion(name, quote)
    }

    fn expand(&mut self, expansion: Expansion, text: &[u8]) -> Option<Vec<u8>> {
        let shell = &mut *self.shell;
        match expansion {
            Expansion::History => shell.expand_history(text, None).ok().map(|expanded| expanded.text),
            Expansion::Aliases => Some(shell.expand_aliases_in(text)),
            Expansion::Everything => {
                let mut line = None;
                let _ = shell.keeping_status(&mut |shell| {
                    line = Some(shell.expand_word_list(text, b" \t\n")?.join(&b' '));
                    Ok(())
                });
                line
            }
            Expansion::Tilde => Some(shell.expand_tilde(text)),
            Expansion::Path => Some(shell.expand_typed_path(text)),
            Expansion::Spelling => shell.correct_spelling(text),
            Expansion::Version => Some(text!("pith bash, version {}\n", crate::vars::VERSION)),
        }
    }

    fn run(&mut self, program: &[u8], line: &mut Line, count: Option<i32>) -> bool {
        let (charset, shell) = (self.shell.charset, &mut *self.shell);
        let place = |at: usize| text!("{}", charset.count(line.text.get(..at).unwrap_or(&line.text)));
        let values = [line.text.clone(), place(line.point), place(line.mark), text!("{}", count.unwrap_or(0))];
        let names = "READLINE_LINE READLINE_POINT READLINE_MARK READLINE_ARGUMENT";
        let names = shell.define_for_command(names, &values[..3 + usize::from(count.is_some())], true);
        let result = shell.keeping_status(&mut |shell| shell.run_text(program, ""));
        line.text = shell.text_of(names[0]).unwrap_or_default();
        for (place, name) in [(&mut line.point, names[1]), (&mut line.mark, names[2])] {
            *place = match shell.number_of(name) {
                Some(count) => charset.prefix_len(&line.text, usize::try_from(count.max(0)).unwrap_or(usize::MAX)),
                // As in bash, a new text moves the cursor to its end.
                None if line.text != values[0] && name == names[1] => line.text.len(),
                None => line.text.len().min(*place),
            };
        }
        shell.remove_variables(&names);
        shell.prepare_editor();
        self.unwind = result.err();
        result.is_ok()
    }

    fn check_signals(&mut self) -> Urgency {
        let shell = &mut *self.shell;
        signal::acknowledge();
        let watches_children = shell.is(Opt::Notify) || shell.traps.is_trapped(Signal::CHLD);
        let urgency = match shell.traps.fatal_signal() {
            _ if self.unwind.is_some() => Urgency::Interrupt,
            Some(_) => Urgency::Interrupt,
            None if shell.traps.trapped_signal().is_some() => Urgency::Attention,
            None if Signal::CHLD.is_pending() && watches_children => Urgency::Attention,
            None => Urgency::None,
        };
        self.has_resized = Signal::WINCH.is_pending();
        if urgency != Urgency::None {
            // So that the shell looks at the signals again.
            Signal::CHLD.mark_pending();
        } else {
            Signal::WINCH.take();
            if Signal::CHLD.take() {
                shell.reap();
            }
        }
        urgency
    }

    fn attend(&mut self) -> bool {
        self.unwind = self.shell.check_signals().err();
        self.unwind.is_none()
    }

    fn resized(&mut self, rows: usize, columns: usize) {
        if std::mem::take(&mut self.has_resized) || self.shell.setting("COLUMNS").is_none() {
            self.shell.set_window_size(rows, columns);
        }
    }

    fn reload_settings(&mut self) {
        self.shell.read_default_inputrc();
    }
}

impl Shell {
    pub(super) fn editor_has(&self, flag: Flag) -> bool {
        self.session.editing.settings.is(flag)
    }

    /// Sets variables for the time of a command. `names` are separated by spaces.
    pub(super) fn define_for_command(&mut self, names: &'static str, values: &[Vec<u8>], exports: bool) -> Vec<Name> {
        let mut defined = Vec::new();
        for (name, value) in text::bytes::words(names.as_bytes()).zip(values) {
            let name = self.names.intern_static(name);
            self.vars.put(name, Value::from(&value[..]));
            self.vars.add_attributes(name, if exports { Attributes::EXPORT } else { Attributes::NONE });
            defined.push(name);
        }
        defined
    }

    pub(super) fn remove_variables(&mut self, names: &[Name]) {
        names.iter().for_each(|&name| self.vars.remove(name));
    }

    fn expand_aliases_in(&self, line: &[u8]) -> Vec<u8> {
        let (mut expanded, mut done, mut is_command) = (Vec::new(), 0, true);
        for range in scan(line).words {
            let word = &line[range.clone()];
            let alias = self.aliases.get(word).filter(|_| is_command);
            put!(&mut expanded, "{}{}", &line[done..range.start], alias.map_or(word, Vec::as_slice));
            is_command =
                alias.is_some_and(|text| text.ends_with(b" ")) || is_among(word, "; & | && || ( { ! do then else");
            done = range.end;
        }
        text!("{}{}", expanded, &line[done..])
    }
}
