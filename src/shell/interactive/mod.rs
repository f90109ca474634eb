//! The interactive shell: prompts, and a loop that no error ends.

use crate::exec::Position;
use crate::input::{Input, Source};
use crate::prelude::*;
use syntax::Progress;
use syntax::tree::Kind;
use sys::signal::{Action, Signal};

#[derive(Default)]
pub struct Session {
    /// `\#` in a prompt.
    pub command_number: u32,
    /// `--noediting`
    pub refuses_editing: bool,
    /// The user has given up the command that was being typed.
    is_cancelled: bool,
}

impl Session {
    pub fn take_cancellation(&mut self) -> bool {
        std::mem::take(&mut self.is_cancelled)
    }
}

impl Shell {
    /// Sets up what an interactive shell has before its start-up files run.
    pub fn begin_session(&mut self) {
        for (name, value) in [("PS1", "\\s-\\v\\$ "), ("PS2", "> ")] {
            let name = self.vars.intern_static(name.as_bytes());
            if self.vars.get(name).is_none() {
                self.vars.put(name, Value::constant(value.as_bytes()));
            }
        }
        [Signal::INT, Signal::HUP].into_iter().for_each(|signal| self.traps.guard(signal));
        [Signal::TERM, Signal::QUIT]
            .into_iter()
            .for_each(|signal| self.traps.set_fallback(signal, Action::CatchQuietly));
        self.options.put(Opt::ExpandAliases, true);
        self.set_option(Opt::Monitor, true);
        if self.descriptors.terminal.is_none() {
            self.options.put(Opt::Monitor, false);
            report!(self, "no job control in this shell");
        }
    }

    /// Does what is due when the shell itself, not a subshell, ends.
    pub fn end_session(&mut self) {
        if self.is(Opt::Interactive) && self.is(Opt::LoginShell) && self.is(Opt::Huponexit) {
            self.jobs.hang_up();
        }
        self.release_terminal();
    }

    pub fn interact(&mut self) -> Result {
        let mut input = Input::new(Source::Prompted, "");
        let mut progress = Progress::default();
        loop {
            let result = self.check_signals().and_then(|()| self.next_command(&mut input, &mut progress));
            let result = match result {
                Ok(None) if !self.session.take_cancellation() => {
                    self.write_error(b"exit\n");
                    return Ok(());
                }
                Ok(Some((tree, root))) if !matches!(tree[root].kind, Kind::List(links) if links.is_empty()) => {
                    self.session.command_number += 1;
                    self.run(&tree, root, Position::Inner)
                }
                Ok(Some(_)) => continue,
                other => {
                    progress = Progress::after_line(progress.line);
                    other.map(drop)
                }
            };
            if result == Err(Unwind::Exit) || self.is(Opt::Onecmd) {
                return result;
            }
        }
    }

    pub fn read_prompted_line(&mut self, line: &mut Vec<u8>, continues: bool) {
        if !continues {
            self.reap();
            self.notify();
        }
        let prompt = self.setting(if continues { "PS2" } else { "PS1" }).unwrap_or_default();
        let prompt = self.expand_prompt(&prompt, false);
        self.write_error(&prompt);
        let start = line.len();
        self.read_standard_line(line);
        self.session.is_cancelled = line.len() == start && self.status == 130 && Fd::STDIN.is_terminal();
    }

    /// The main input has yielded a complete command.
    pub fn note_line_read(&mut self, _source: &[u8]) {
        self.session.command_number += 1;
    }

    /// `HISTCMD`
    pub fn history_number(&self) -> i64 {
        0
    }
}
