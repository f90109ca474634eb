//! Finding and starting programs.

use super::{Origin, Position, Stage};
use crate::prelude::*;
use state::jobs::Job;
use sys::fs;
use sys::program::{self, Multicall, Strings};
use sys::signal::{Action, Signal};

impl Shell {
    /// The paths that `name` would have in the directories of `PATH`, or of `search_path`.
    pub fn candidates(&mut self, name: &[u8], search_path: Option<&[u8]>) -> Vec<Vec<u8>> {
        let search_path = search_path.map(<[u8]>::to_vec).or_else(|| self.text_of(known::PATH)).unwrap_or_default();
        let ignored = self.pattern_list(known::EXECIGNORE, false);
        let mut paths = Vec::new();
        for path in program::candidates(&search_path, name) {
            let path = if path.starts_with(b"~") && !self.is(Opt::Posix) { self.expand_tilde(&path) } else { path };
            if !ignored.iter().any(|pattern| pattern.matches(&path)) {
                paths.push(path);
            }
        }
        paths
    }

    /// The first executable of that name on `PATH`.
    pub fn search_path(&mut self, name: &[u8]) -> Option<Vec<u8>> {
        self.candidates(name, None).into_iter().find(|path| program::is_executable(path))
    }

    /// The file that a command's name leads to. As a last resort it is one that cannot be executed.
    pub fn find_program(&mut self, name: &[u8], search_path: Option<&[u8]>) -> Option<Vec<u8>> {
        if name.contains(&b'/') {
            return Some(name.to_vec());
        }
        let hashes = self.is(Opt::Hashall);
        if let Some(hashed) = self.commands.hashed().get(name).filter(|_| hashes && search_path.is_none()) {
            let is_checked = self.is(Opt::Checkhash) || self.is(Opt::Posix) || hashed.path.starts_with(b"./");
            if !is_checked || program::is_executable(&hashed.path) {
                let path = hashed.path.clone();
                self.commands.count_hit(name);
                return Some(path);
            }
            self.commands.forget_path(name);
        }
        let candidates = self.candidates(name, search_path);
        let Some(path) = candidates.iter().find(|path| program::is_executable(path)) else {
            let is_file = |path: &Vec<u8>| fs::status(path).is_ok_and(|status| !status.is_directory());
            return if self.provides(name) { None } else { candidates.into_iter().find(is_file) };
        };
        if hashes {
            self.commands.remember_path(name, path);
            self.commands.count_hit(name);
        }
        Some(path.clone())
    }

    /// Whether an applet stands in for a program that is not on `PATH`. A script that has a handler for such names
    /// wants to see them all, as a dry run does.
    pub fn provides(&self, name: &[u8]) -> bool {
        self.is(Opt::Applets)
            && !self.is(Opt::Restricted)
            && (self.multicall.provides)(name)
            && self.missing_command_handler().is_none()
    }

    fn missing_command_handler(&self) -> Option<Rc<state::commands::Function>> {
        self.function_named(b"command_not_found_handle")
    }

    /// What may stand in for a script's missing interpreter.
    pub(super) fn fallbacks(&self) -> Multicall {
        Multicall {
            provides: if self.is(Opt::Applets) { self.multicall.provides } else { |_| false },
            ..*self.multicall
        }
    }

    /// `hash -p`
    pub fn remember_program(&mut self, name: &[u8], path: &[u8]) -> Result {
        if path.contains(&b'/') || self.is(Opt::Restricted) && self.search_path(path).is_none() {
            self.check_unrestricted(path)?;
        }
        self.commands.remember_path(name, path);
        Ok(())
    }

    /// Runs a program or an applet. The redirections of its `origin` are made in its own process.
    pub fn run_program(
        &mut self,
        words: &[&[u8]],
        search_path: Option<&[u8]>,
        origin: Option<Origin>,
        position: Position,
    ) -> Result {
        self.need_process()?;
        let name = words[0];
        if self.is(Opt::Restricted) && name.contains(&b'/') {
            report!(self, "{}: restricted: cannot specify `/' in command names", name);
            self.status.end_command(1);
            return Ok(());
        }
        if name.starts_with(b"%") && position != Position::Alone {
            let Some(fg) = self.builtin_named(b"fg") else { return Ok(()) };
            return self.run_builtin(fg, words);
        }
        if self.is(Opt::Interactive) && words.len() == 1 && crate::builtins::resume_named_job(self, name)? {
            return Ok(());
        }
        let path = self.find_program(name, search_path);
        if self.is(Opt::Autocd)
            && self.is(Opt::Interactive)
            && (path.is_none() || name.contains(&b'/'))
            && fs::status(name).is_ok_and(|status| status.is_directory())
        {
            self.write_error(&text!("cd -- {}\n", name));
            return self.run_builtin(&crate::builtins::CD, &[b"--", name]);
        }
        let redirected = origin.filter(|origin| !origin.tree[origin.id].redirects.is_empty());
        if path.is_none() && !self.provides(name) && redirected.is_none() && self.missing_command_handler().is_none() {
            let status = self.report_missing(name);
            self.status.end_command(status);
            return Ok(());
        }

        let is_last = position != Position::Inner && !self.traps.has_actions();
        if is_last && position == Position::Last {
            self.adjust_level(-1);
        }
        // PID 1 stays, to reap orphans and because the kernel would drop the signals that the program does not catch.
        if !is_last || self.is_init() {
            self.traps.set_at_last_command(is_last);
            let mut job = Job::default();
            let spawned = path.as_deref().and_then(|path| self.spawn_redirected(path, words, redirected));
            if let Some(pid) = spawned {
                job.add(pid);
            }
            if spawned.is_some() || !self.fork_member(&mut job, false)? {
                let describe = || {
                    origin.map_or_else(|| words.join(&b' '), |origin| syntax::print::command(origin.tree, origin.id))
                };
                return self.wait_in_foreground(job, &describe);
            }
            self.context.subshell_depth -= 1;
        }
        let result = self.become_program(words, path.as_deref(), redirected);
        self.exit_subshell(result)
    }

    fn report_missing(&mut self, name: &[u8]) -> Status {
        report!(self, "{}: command not found", name);
        127
    }

    /// Returns only if there is no program to become.
    fn become_program(&mut self, words: &[&[u8]], path: Option<&[u8]>, redirected: Option<Origin>) -> Result {
        if let Some(origin) = redirected {
            self.beneath_assignments(origin.has_assignments, &mut |shell| {
                shell.redirect(origin.tree, origin.tree[origin.id].redirects, true)
            })?;
        }
        let name = words[0];
        if path.is_some() || self.provides(name) {
            if self.context.stage == Stage::Detached {
                [Signal::INT, Signal::QUIT].into_iter().for_each(|signal| _ = signal.set_action(Action::Ignore));
            }
            let env = self.environment(path.unwrap_or(name));
            let status = self.replace_process(name, path, words, env);
            self.status.set(status);
        } else if let Some(handler) = self.missing_command_handler() {
            self.context.stage = Stage::None;
            self.call(handler, &mut Fields::of(&[&[&b""[..]], words].concat()))?;
        } else {
            let status = self.report_missing(name);
            self.status.set(status);
        }
        Ok(())
    }

    /// Becomes the program at `path`, or without one the applet `name`. Returns a status if that fails.
    pub fn replace_process(&mut self, name: &[u8], path: Option<&[u8]>, words: &[&[u8]], env: Strings) -> Status {
        let Some(path) = path else {
            self.multicall.become_command(Strings::of(&[&[name], &words[1..]].concat()), env)
        };
        let error = self.fallbacks().exec_file(path, words, &env);
        match (error, fs::status(path)) {
            (Errno::ENOENT, Ok(_)) => report!(self, "{}: cannot execute: required file not found", path),
            (Errno::ENOEXEC, _) => report!(self, "{}: cannot execute binary file: {}", path, error),
            (_, Ok(status)) if status.is_directory() => report!(self, "{}: {}", path, Errno::EISDIR),
            _ => report!(self, "{}: {}", path, error),
        }
        if error == Errno::ENOENT { 127 } else { 126 }
    }
}
