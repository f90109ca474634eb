//! Line editing, history and completion: what the Cargo feature `interactive` adds.

pub mod completion;
pub mod history;
mod host;
mod words;

use super::Typed;
use crate::builtins::ReadRequest;
use crate::prelude::*;
use editor::{Environment, Outcome, Request};
use std::time::Duration;
use sys::signal::{Action, Signal};

/// What an interactive shell turns on.
pub const OPTIONS: &[Opt] = &[Opt::Emacs, Opt::History, Opt::Histexpand];

#[derive(Default)]
pub struct State {
    settings: editor::Settings,
    memory: editor::Memory,
    history: history::History,
    completion: completion::State,
    /// What the next line starts as, for `histverify` and `histreedit`.
    offered: Vec<u8>,
    /// `PS1` is being shown, so no command is current.
    is_at_prompt: bool,
}

impl super::Session {
    pub fn settings(&mut self) -> &mut editor::Settings {
        &mut self.editing.settings
    }

    pub fn history(&mut self) -> &mut history::History {
        &mut self.editing.history
    }

    pub fn completion(&mut self) -> &mut completion::State {
        &mut self.editing.completion
    }
}

impl Shell {
    pub(super) fn begin_editing(&mut self) {
        let path = self.expand_tilde(if self.is(Opt::Posix) { b"~/.sh_history" } else { b"~/.bash_history" });
        self.set_default("HISTFILE", &path);
    }

    pub fn is_editing(&self) -> bool {
        self.is(Opt::Emacs) || self.is(Opt::Vi)
    }

    /// Reads the inputrc if that is still to do, and passes on the mode that `set -o` has chosen.
    pub fn prepare_editor(&mut self) {
        let (is_vi, settings) = (self.is(Opt::Vi), &mut self.session.editing.settings);
        if settings.is_vi != is_vi {
            settings.set_vi(is_vi);
        }
        if settings.initialise() {
            self.read_default_inputrc();
        }
    }

    /// Takes over what the editor's settings say about the shell's own.
    pub fn follow_editor(&mut self) {
        let settings = &mut self.session.editing.settings;
        let (is_vi, size) = (settings.is_vi, settings.new_history_size.take());
        if is_vi != self.is(Opt::Vi) {
            self.set_option(if is_vi { Opt::Vi } else { Opt::Emacs }, true);
        }
        if let Some(size) = size {
            let _ = self.set_integer(known::HISTSIZE, size);
        }
    }

    fn read_default_inputrc(&mut self) {
        let _ = match self.setting("INPUTRC").filter(|path| !path.is_empty()) {
            Some(path) => self.read_inputrc(&path),
            None => self.read_inputrc(b"~/.inputrc").or_else(|_| self.read_inputrc(b"/etc/inputrc")),
        };
    }

    pub fn read_inputrc(&mut self, path: &[u8]) -> sys::Result<()> {
        let (terminal, home) = (self.setting("TERM").unwrap_or_default(), self.expand_tilde(b"~"));
        let mut environment = Environment { application: "bash", terminal, home, complaints: Vec::new() };
        let settings = &mut self.session.editing.settings;
        let result = settings.read_file(path, &mut environment);
        settings.set_vi(settings.is_vi);
        self.write_error(&environment.complaints);
        self.follow_editor();
        result
    }

    fn edit(&mut self, request: &Request) -> Result<(Outcome, Vec<u8>)> {
        self.prepare_editor();
        self.descriptors.forget_preview();
        self.traps.set_fallback(Signal::WINCH, Action::CatchQuietly);
        // These must not end the shell while the terminal is in the editor's modes.
        [Signal::INT, Signal::TERM, Signal::HUP, Signal::ALRM].into_iter().for_each(|signal| self.traps.guard(signal));
        self.check_signals()?;
        let mut memory = std::mem::take(&mut self.session.editing.memory);
        let mut host = host::Editing { shell: self, unwind: None, has_resized: false };
        let (outcome, line) = editor::read_line(&mut host, &mut memory, request);
        let unwind = host.unwind;
        self.session.editing.memory = memory;
        self.follow_editor();
        unwind.map_or_else(|| self.check_signals(), Err).map(|()| (outcome, line))
    }

    pub(super) fn read_typed(&mut self, prompt: &str, deadline: Option<Duration>) -> Result<Typed> {
        self.session.editing.is_at_prompt = prompt == "PS1";
        let typed =
            if self.is_editing() { self.edit_command(prompt, deadline) } else { self.read_plainly(prompt, deadline) };
        self.session.editing.is_at_prompt = false;
        typed
    }

    fn edit_command(&mut self, prompt: &str, deadline: Option<Duration>) -> Result<Typed> {
        let (prompt, initial) = (&self.prompt(prompt, true), &std::mem::take(&mut self.session.editing.offered));
        let request =
            Request { input: Fd::STDIN, prompt, initial, deadline, delimiter: None, limit: None, is_silent: false };
        Ok(match self.edit(&request)? {
            (Outcome::Accepted, line) => Typed::Lines(line),
            (Outcome::Handover, line) => {
                let editor = self.text_editor(&["VISUAL", "EDITOR"]);
                let edited = self.edit_in_file(&editor, &text!("{}\n", line))?;
                self.write_error(&edited);
                Typed::Lines(edited.strip_suffix(b"\n").unwrap_or(&edited).to_vec())
            }
            (Outcome::TimedOut, _) => Typed::TimedOut,
            (Outcome::EndOfInput, _) => Typed::End,
            (Outcome::Interrupted, _) => return Err(Unwind::Interrupt(self.status.last())),
        })
    }

    /// `read -e`. Appends a line, or returns the status if there is none.
    pub fn read_edited(&mut self, request: &ReadRequest, out: &mut Vec<u8>) -> Result<Option<Status>> {
        let &ReadRequest { fd: input, prompt, initial, deadline, delimiter, limit, is_silent, .. } = request;
        let (outcome, line) = self.edit(&Request { input, prompt, initial, deadline, delimiter, limit, is_silent })?;
        out.extend_from_slice(&line[..self.charset.prefix_len(&line, limit.unwrap_or(line.len()))]);
        Ok(match outcome {
            Outcome::Accepted | Outcome::Handover => {
                let is_full = limit.is_some_and(|limit| self.charset.count(&line) >= limit);
                out.extend((!is_full).then_some(delimiter.unwrap_or(b'\n')));
                None
            }
            Outcome::TimedOut => Some(128 + Signal::ALRM.0),
            _ => Some(1),
        })
    }

    /// The command that the first of `variables` names, or else an editor that is installed.
    pub fn text_editor(&mut self, variables: &[&str]) -> Vec<u8> {
        let chosen = variables.iter().find_map(|name| self.setting(name).filter(|command| !command.is_empty()));
        chosen.unwrap_or_else(|| self.search_path(b"editor").unwrap_or(b"vi".to_vec()))
    }

    /// Lets the user change `content` with a text editor.
    pub fn edit_in_file(&mut self, editor: &[u8], content: &[u8]) -> Result<Vec<u8>> {
        use sys::fs::{self, OFlags};
        let directory = self.setting("TMPDIR").filter(|path| !path.is_empty());
        let name = text!("bash-fc.{}", sys::process::random() as u32);
        let create = |directory: &[u8]| {
            let path = text::path::join(directory, &name);
            fs::open_at(Fd::CWD, &path, OFlags::WRONLY | OFlags::CREATE | OFlags::EXCL, 0o600).map(|file| (file, path))
        };
        let created = create(directory.as_deref().unwrap_or(b"/tmp")).or_else(|_| create(b"."));
        let (written, path) = match created {
            Ok((file, path)) => (file.write_all(content), path),
            Err(error) => return fail!(self, "cannot create a temporary file: {}", error),
        };
        let ran = written.map(|()| self.run_text(&text!("{} {}", editor, text::quote::Single(&path)), "fc"));
        let edited = ran.and_then(|_| fs::read(&path));
        let _ = fs::unlink_at(Fd::CWD, &path);
        ran.unwrap_or(Ok(()))?;
        let edited = edited.or_else(|error| fail!(self, "{}: {}", path, error))?;
        if self.status.last() == 0 { Ok(edited) } else { Err(Unwind::Failed) }
    }
}
