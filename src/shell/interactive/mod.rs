//! The interactive shell: prompts, and a loop that no error ends.

#[cfg_attr(not(feature = "interactive"), path = "bare.rs")]
pub mod editing;
mod mail;
mod spelling;

use crate::exec::Position;
use crate::input::{Input, Source};
use crate::prelude::*;
use std::time::Duration;
use syntax::Progress;
use syntax::tree::Kind;
use sys::signal::{Action, Blocked, Signal};

#[derive(Default)]
pub struct Session {
    /// `\#` in a prompt.
    command_number: u32,
    /// The number of the last command that told of the jobs. The one after it may exit in spite of them.
    jobs_shown_at: Option<u32>,
    /// Why the command that was being typed has been given up.
    cancellation: Option<Unwind>,
    /// Options that are not to be turned on by default, because the command line has turned them off.
    declined: Vec<Opt>,
    /// Lines that were entered together, and that the parser has yet to ask for.
    queued: Vec<u8>,
    /// How often in a row the end of the input has been typed.
    ends_typed: i64,
    mail: mail::Mail,
    #[cfg(feature = "interactive")]
    editing: editing::State,
}

impl Session {
    pub fn command_number(&self) -> u32 {
        self.command_number
    }

    /// The main input has yielded a complete command.
    pub fn count_command(&mut self) {
        self.command_number += 1;
    }

    /// Returns whether this command or the one before has told of the jobs already.
    pub fn note_jobs_shown(&mut self) -> bool {
        self.jobs_shown_at.replace(self.command_number).is_some_and(|shown| shown + 1 >= self.command_number)
    }

    pub fn is_cancelled(&self) -> bool {
        self.cancellation.is_some()
    }

    pub fn take_cancellation(&mut self) -> Option<Unwind> {
        self.cancellation.take()
    }

    pub fn decline(&mut self, option: Opt) {
        if !self.declined.contains(&option) {
            self.declined.push(option);
        }
    }
}

pub enum Typed {
    /// Without the last newline.
    Lines(Vec<u8>),
    End,
    TimedOut,
}

impl Shell {
    /// Sets up what an interactive shell has before its start-up files run.
    pub fn begin_session(&mut self) {
        for (name, value) in [("PS1", "\\s-\\v\\$ "), ("PS2", "> "), ("MAILCHECK", "60")] {
            self.set_default(name, value.as_bytes());
        }
        self.traps.override_ignored();
        [Signal::INT, Signal::HUP].into_iter().for_each(|signal| self.traps.guard(signal));
        [Signal::TERM, Signal::QUIT]
            .into_iter()
            .for_each(|signal| self.traps.set_fallback(signal, Action::CatchQuietly));
        self.options.put(Opt::ExpandAliases, true);
        for &option in editing::OPTIONS.iter().filter(|option| !self.session.declined.contains(option)) {
            self.options.put(option, option != Opt::Emacs || !self.options.has(Opt::Vi));
        }
        self.begin_editing();
        self.note_window_size();
        // Jobs must be able to stop even if these came ignored, as they do from tmux.
        [Signal::TSTP, Signal::TTIN, Signal::TTOU]
            .into_iter()
            .for_each(|signal| _ = signal.set_action(Action::Default));
        self.options.put(Opt::Monitor, true);
        self.set_job_control(true);
        if self.descriptors.terminal().is_none() {
            self.options.put(Opt::Monitor, false);
            report!(self, "no job control in this shell");
            // So that `kill 0` spares whatever started the shell.
            let _ = sys::process::set_group(0, 0);
        }
    }

    #[inline(never)]
    fn set_default(&mut self, name: &'static str, value: &[u8]) {
        let name = self.names.intern_static(name.as_bytes());
        if self.vars.get(name).is_none() {
            self.vars.put(name, Value::from(value));
        }
    }

    pub fn note_window_size(&mut self) {
        if let Ok((rows, columns @ 1..)) = Fd::STDERR.window_size() {
            self.set_window_size(rows.into(), columns.into());
        }
    }

    fn set_window_size(&mut self, rows: usize, columns: usize) {
        for (name, size) in [("LINES", rows), ("COLUMNS", columns)] {
            let name = self.names.intern_static(name.as_bytes());
            if !self.vars.attributes(name).has(Attributes::READONLY) {
                self.vars.put(name, Value::Integer(size as i64));
            }
        }
    }

    /// Does what is due when the shell itself, not a subshell, ends.
    pub fn end_session(&mut self) {
        if self.is(Opt::History) {
            self.save_history();
        }
        if self.is(Opt::Interactive) {
            if self.is(Opt::LoginShell) && self.is(Opt::Huponexit) {
                self.jobs.hang_up();
            }
            for job in self.jobs.table().iter().filter(|job| job.is_stopped()) {
                let _ = job.signal(Signal::TERM).and_then(|()| job.signal(Signal::CONT));
            }
        }
        self.release_terminal();
    }

    pub fn interact(&mut self) -> Result {
        let mut input = Input::new(Source::Prompted, "");
        let mut progress = Progress::default();
        if self.is(Opt::History) {
            self.load_history();
        }
        self.session.command_number = 1;
        loop {
            let result = self.read_and_run(&mut input, &mut progress);
            match result {
                Ok(()) => {}
                Err(Unwind::Exit(_)) => return result,
                Err(unwind) => {
                    if let Unwind::Interrupt(_) = unwind {
                        self.session.queued.clear();
                    }
                    self.status.end_command(self.status_after(result));
                }
            }
            if self.is(Opt::Onecmd) {
                return Ok(());
            }
        }
    }

    /// Reads a command and runs it.
    fn read_and_run(&mut self, input: &mut Input, progress: &mut Progress) -> Result {
        if self.session.queued.is_empty() && !progress.has_unread() {
            match self.prepare_prompt() {
                exit @ Err(Unwind::Exit(_)) => return exit,
                result => self.catch(result),
            }
        }
        let command = self.next_command(input, progress);
        // On a terminal, more can follow the end of the input.
        if command.is_err() || !progress.has_unread() {
            *progress = Progress::after_line(progress.line);
        }
        let result = match command {
            Ok(None) => self.handle_end_of_input(),
            Ok(Some((tree, root))) if matches!(tree[root].kind, Kind::List(links) if links.is_empty()) => return Ok(()),
            Ok(Some((tree, root))) => {
                let prompt = self.prompt("PS0", false);
                self.write_error(&prompt);
                self.context.begin_main_command();
                self.run(&tree, root, Position::Inner)
            }
            Err(unwind) => return Err(unwind),
        };
        self.session.count_command();
        result.and_then(|()| self.check_signals())
    }

    fn prepare_prompt(&mut self) -> Result {
        self.close_history_entry();
        // A program in a command substitution may have taken it and not given it back.
        self.give_terminal(sys::process::group());
        self.check_signals()?;
        if self.is(Opt::Checkwinsize) {
            self.note_window_size();
        }
        self.check_mail();
        let name = self.names.intern_static(b"PROMPT_COMMAND");
        for command in self.value(name).items(false).iter() {
            self.keeping_status(&mut |shell| shell.run_text(command, "PROMPT_COMMAND"))?;
        }
        self.reap();
        self.notify();
        Ok(())
    }

    /// Runs something that the user has not typed, and that must leave `$?` and the like alone.
    #[inline(never)]
    fn keeping_status(&mut self, action: &mut dyn FnMut(&mut Shell) -> Result) -> Result {
        let (saved, last_argument) = (self.save_status(), self.parameters.last_argument().clone());
        let result = action(self);
        if let Err(Unwind::Exit(_)) = result {
            return result;
        }
        self.restore_status(saved);
        self.parameters.set_last_argument(&last_argument);
        if let Err(Unwind::Interrupt(_)) = result { result } else { Ok(()) }
    }

    fn handle_end_of_input(&mut self) -> Result {
        self.session.ends_typed += 1;
        if self.is(Opt::Ignoreeof) && self.session.ends_typed <= self.number_of(known::IGNOREEOF).unwrap_or(10) {
            let command = if self.is(Opt::LoginShell) { "logout" } else { "exit" };
            self.write_error(&text!("Use \"{}\" to leave the shell.\n", command));
            return Ok(());
        }
        self.run_builtin(&crate::builtins::EXIT, &[])
    }

    fn prompt(&mut self, name: &str, marks_invisible: bool) -> Vec<u8> {
        let mut prompt = self.setting(name).unwrap_or_default();
        let _ = self.keeping_status(&mut |shell| {
            prompt = shell.expand_prompt(&prompt, marks_invisible);
            Ok(())
        });
        prompt
    }

    /// Prompts, and leaves the editing to the terminal's driver.
    fn read_plainly(&mut self, prompt: &str, deadline: Option<Duration>) -> Result<Typed> {
        let (prompt, mut line) = (self.prompt(prompt, false), Vec::new());
        self.write_error(&prompt);
        while line.pop_if(|last| *last == b'\n').is_none() {
            self.check_signals()?;
            let left = deadline.map(|deadline| deadline.saturating_sub(sys::clock::monotonic()));
            if left == Some(Duration::ZERO) {
                return Ok(Typed::TimedOut);
            }
            let blocked = Blocked::all();
            if sys::signal::any_pending() || !blocked.wait_readable(Some(Fd::STDIN), left) {
                continue;
            }
            drop(blocked);
            match self.descriptors.read_until(Fd::STDIN, Some(b'\n'), usize::MAX, &self.traps, &mut line) {
                Ok(1..) | Err(Errno::EINTR) => {}
                _ if line.is_empty() => return Ok(Typed::End),
                _ => break,
            }
        }
        Ok(Typed::Lines(line))
    }

    /// Fills the queue, unless the input has ended.
    fn ask_for_lines(&mut self, continues: bool) -> Result {
        let timeout = self.number_of(known::TMOUT).and_then(|seconds| u32::try_from(seconds).ok());
        let deadline = timeout
            .filter(|&seconds| seconds > 0)
            .map(|seconds| sys::clock::monotonic() + Duration::from_secs(seconds.into()));
        match self.read_typed(if continues { "PS2" } else { "PS1" }, deadline)? {
            Typed::Lines(lines) => {
                self.session.queued = text!("{}\n", lines);
                self.session.ends_typed = 0;
            }
            Typed::End => {}
            Typed::TimedOut => {
                self.write_error(b"\x07timed out waiting for input: auto-logout\n");
                self.run_logout_files();
                return Err(Unwind::Exit(self.status.last()));
            }
        }
        Ok(())
    }

    pub fn read_prompted_line(&mut self, line: &mut Vec<u8>, continues: bool) {
        if self.session.queued.is_empty() {
            self.session.cancellation = self.ask_for_lines(continues).err();
        }
        let queued = &mut self.session.queued;
        line.extend(queued.drain(..text::bytes::find_byte(queued, b'\n').map_or(0, |at| at + 1)));
    }
}
