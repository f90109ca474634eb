//! Starting a command without copying the shell, which costs more than most of what a short command does.

use super::redirect::PIPE_SIZE;
use super::{Origin, Position};
use crate::prelude::*;
use state::jobs::Job;
use state::string::Str;
use syntax::tree::{Command, Kind, Simple};
use sys::fs;
use sys::process::Pid;
use sys::program::{self, Setup, Strings};

/// What a new process gets as standard input and output, in place of the shell's.
pub type Streams = [Option<Fd>; 2];

impl Shell {
    /// Starts the program at `path`. What fails here is tried again in a fork, which can fall back on pith or say why.
    fn spawn(&mut self, path: &[u8], args: &Strings, env: &Strings, setup: &[Setup]) -> Option<Pid> {
        self.prepare_for_child();
        if !self.commands.is_binary(path) && self.fallbacks().interpreter_for(path, env).is_some() {
            return None;
        }
        program::spawn(path, args, env, setup).ok()
    }

    /// Starts a program in the foreground, unless job control or the redirections of its command need a fork.
    pub(super) fn spawn_redirected(&mut self, path: &[u8], words: &[&[u8]], redirected: Option<Origin>) -> Option<Pid> {
        if self.is(Opt::Monitor) || self.is(Opt::NoFastPaths) {
            return None;
        }
        let (mut setup, mut documents) = (Vec::new(), Vec::new());
        if let Some(Origin { tree, id, has_assignments }) = redirected {
            let mut plan = |shell: &mut Shell| {
                shell.plan(tree, tree[id].redirects, &mut setup, &mut documents).or(Err(Unwind::NeedsProcess))
            };
            self.beneath_assignments(has_assignments, &mut |shell| {
                shell.try_in_place(&mut Vec::new(), &mut plan).map(drop).ok_or(Unwind::NeedsProcess)
            })
            .ok()?;
        }
        let env = self.environment(path);
        self.spawn(path, &Strings::of(words), &env, &setup)
    }

    /// Adds a command that would get a subshell of its own to `job`, if it is plainly a program or only prints a
    /// little. Returns false if it needs the subshell.
    pub fn start_without_fork(
        &mut self,
        tree: &Code,
        id: Id<Command>,
        streams: Streams,
        position: Position,
        job: &mut Job,
    ) -> bool {
        let Command { kind: Kind::Simple(simple), redirects, .. } = &tree[id] else { return false };
        let is_plain = redirects.is_empty() && simple.assignments.is_empty() && !simple.has_arrays;
        if !is_plain || self.is(Opt::Monitor) || self.is(Opt::Restricted) || !self.may_capture() {
            return false;
        }
        match streams {
            [_, Some(pipe)] if simple.name.is_some_and(|name| self.names_printer(name)) => {
                let mut text = Vec::new();
                let status = self.try_in_place(&mut text, &mut |shell| {
                    shell.run_simple(tree, id, &tree[id], simple, Position::Inner)
                });
                let status = status.filter(|_| text.len() <= PIPE_SIZE && pipe.write_all(&text).is_ok());
                status.map(|status| job.add_finished(status)).is_some()
            }
            _ => {
                let mut launch = None;
                let status = self.try_in_place(&mut Vec::new(), &mut |shell| {
                    shell.line = tree[id].line;
                    shell.prepare_launch(tree, simple, position).map(|prepared| launch = Some(prepared))
                });
                let setup: Vec<_> = (0..)
                    .zip(streams)
                    .filter_map(|(number, stream)| Some(Setup::Copy { from: stream?, to: Fd(number) }))
                    .collect();
                let pid = status.and(launch).and_then(|(path, args, env)| self.spawn(&path, &args, &env, &setup));
                pid.map(|pid| job.add(pid)).is_some()
            }
        }
    }

    /// The path, the arguments and the environment that a subshell would exec.
    fn prepare_launch(
        &mut self,
        tree: &Code,
        simple: &Simple,
        position: Position,
    ) -> Result<(Vec<u8>, Strings, Strings)> {
        let (mut words, mut path) = (Fields::default(), None);
        for word in &tree[simple.words] {
            self.expand_word(tree, word, &mut words)?;
            if let (None, Some(name)) = (&path, words.get(0)) {
                path = Some(self.locate(name).ok_or(Unwind::NeedsProcess)?);
            }
        }
        let path = path.ok_or(Unwind::NeedsProcess)?;
        if position == Position::Last {
            self.check_writable(known::SHLVL)?;
            self.adjust_level(-1);
        }
        let env = self.environment(&path);
        Ok((path, words.with_slice(Strings::of), env))
    }

    /// Whether the command is plainly one of pith's own that only prints or filters, and so cannot tell who its
    /// parent is.
    pub fn is_own_tool(&mut self, tree: &Tree, id: Id<Command>) -> bool {
        let Kind::Simple(Simple { name: Some(name), .. }) = tree[id].kind else { return false };
        if self.names_printer(name) {
            return true;
        }
        let name = Str::from(self.names.text(name));
        if self.function_named(&name).is_some() || !(self.multicall.is_self_contained)(&name) {
            return false;
        }
        match self.locate(&name).map(|path| (fs::status(&path), fs::status(b"/proc/self/exe"))) {
            Some((Ok(file), Ok(own))) => file.is_same_file(&own),
            Some(_) => false,
            None => self.provides(&name),
        }
    }

    /// The program that a name stands for, if any. The table of paths stays as it is.
    fn locate(&mut self, name: &[u8]) -> Option<Vec<u8>> {
        match self.commands.hashed().get(name) {
            _ if self.function_named(name).is_some() || self.builtin_named(name).is_some() => None,
            _ if name.starts_with(b"%") => None,
            _ if name.contains(&b'/') => Some(name.to_vec()),
            Some(hashed) if self.is(Opt::Hashall) => Some(hashed.path.clone()),
            _ => self.search_path(name),
        }
    }
}
