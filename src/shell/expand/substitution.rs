//! Command and process substitution.

use super::capture::Outcome;
use crate::exec::{Ending, Position};
use crate::prelude::*;
use state::jobs::Job;
use syntax::Dialect;
use syntax::tree::{Body, Command, Kind, Reading, Redirect, Redirection, Subject, Substitution};

/// Where the descriptors of process substitutions and coprocesses start; they count down from here.
const HIGHEST_PIPE: i32 = 63;

#[derive(Default)]
pub struct Substitutions {
    /// The pipes of process substitutions, which stay open until the command that named them ends.
    pipes: Vec<File>,
}

impl Substitutions {
    #[inline(always)]
    pub fn open_pipes(&self) -> usize {
        self.pipes.len()
    }

    #[inline(always)]
    pub fn close_pipes_after(&mut self, count: usize) {
        if self.pipes.len() > count {
            self.pipes.truncate(count);
        }
    }
}

/// The commands of a substitution, or its text if that has a syntax error. Such text still runs up to the error.
type Commands = std::result::Result<(Code, Id<Command>), Vec<u8>>;

impl Shell {
    /// bash reads a substitution when it runs it: with the aliases and options of that moment, and counting lines from
    /// that of the running command. The first parse serves where that makes no difference.
    fn commands_of(&mut self, tree: &Code, substitution: &Substitution) -> Commands {
        let mut dialect = self.dialect();
        let mut first_parse = None;
        if let Body::Parsed { command, line, dialect: parsed_as } = substitution.body {
            dialect.aliases &= !dialect.posix;
            if dialect == (Dialect { aliases: false, ..parsed_as }) {
                first_parse = Some((tree.clone(), command));
            }
            if let Some(commands) = first_parse.take_if(|_| line == Some(self.line) && !dialect.no_fast_paths) {
                return Ok(commands);
            }
        }
        let circumstances = (self.line, dialect, self.aliases.changes());
        let reading = match substitution.reading.take().filter(|reading| reading.circumstances == circumstances) {
            Some(reading) => reading,
            None => {
                let text = match substitution.body {
                    Body::Parsed { command, .. } => syntax::print::substitution(tree, command),
                    Body::Backquoted(text) => tree[text].to_vec(),
                };
                let Some((tree, command)) = self.parse_program(&text, self.line, dialect) else {
                    return first_parse.ok_or(text);
                };
                Box::new(Reading { tree, command, circumstances })
            }
        };
        let commands = (reading.tree.clone(), reading.command);
        substitution.reading.set(Some(reading));
        Ok(commands)
    }

    fn run_commands_of_child(&mut self, commands: &Commands) -> Result {
        match commands {
            Ok((tree, body)) => self.run(tree, *body, Position::Last),
            Err(text) => self.run_text(text, "command substitution"),
        }
    }

    pub(super) fn substitute_command(&mut self, tree: &Code, substitution: &Substitution, out: &mut Vec<u8>) -> Result {
        let start = out.len();
        let commands = self.commands_of(tree, substitution);
        let status = match &commands {
            Ok((tree, body)) if let Some(redirect) = lone_input(tree, *body) => {
                self.read_whole_file(tree, redirect, out)?
            }
            Ok((tree, body)) if let Some(status) = self.capture_here(tree, *body, substitution, out)? => status,
            _ => self.capture_from_child(&commands, out)?,
        };
        self.status.end_substitution(status);
        self.trim_output(out, start);
        Ok(())
    }

    /// Drops the NUL bytes and the final newlines of what has been appended since `start`.
    pub(super) fn trim_output(&mut self, out: &mut Vec<u8>, start: usize) {
        if text::bytes::find_byte(&out[start..], 0).is_some() {
            if !self.is(Opt::Ash) {
                report!(self, "warning: command substitution: ignored null byte in input");
            }
            let mut output = out.split_off(start);
            output.retain(|&byte| byte != 0);
            out.append(&mut output);
        }
        while out.len() > start && out.pop_if(|last| *last == b'\n').is_some() {}
    }

    fn capture_from_child(&mut self, commands: &Commands, out: &mut Vec<u8>) -> Result<Status> {
        let (mut ends, mut job) = (Some(self.pipe()?), Job::default());
        let started =
            commands.as_ref().map_or(Ok(()), |(tree, body)| self.start_directly(tree, *body, &mut ends, &mut job));
        let Some((reader, writer)) = ends else { return Err(Unwind::Failed) };
        if started.is_ok() && job.processes().is_empty() {
            let Some(child) = self.fork_substitution()? else {
                drop(reader);
                let _ = writer.move_to(Fd::STDOUT);
                self.enter_substitution();
                let result = self.run_commands_of_child(commands);
                self.exit_subshell(if let Err(Unwind::Abandon(_)) = result { Err(Unwind::Failed) } else { result })
            };
            job.add(child);
        }
        drop(writer);
        let status = self.read_from_job(job, reader, out);
        started.and(status)
    }

    /// Appends the output of a substitution's processes, and waits for them.
    fn read_from_job(&mut self, job: Job, reader: File, out: &mut Vec<u8>) -> Result<Status> {
        while let Ok(1..) | Err(Errno::EINTR) = reader.append_interruptibly(out, (out.capacity() - out.len()).max(4096))
        {
            self.handle_fatal_signal(&job);
        }
        drop(reader);
        self.wait_for_substitution(job)
    }

    /// Starts a body that is one program, or one pipeline of pith's own tools, with no subshell around it. Leaves any
    /// other alone.
    fn start_directly(
        &mut self,
        tree: &Code,
        body: Id<Command>,
        ends: &mut Option<(File, File)>,
        job: &mut Job,
    ) -> Result {
        if self.is(Opt::Monitor) || self.is(Opt::Lastpipe) || !self.may_capture() {
            return Ok(());
        }
        let (context, line, errexit) = (self.context, self.line, self.is(Opt::Errexit));
        self.context.set_subshell_depth(context.subshell_depth() + 1);
        self.enter_substitution();
        let result = match tree[body].kind {
            Kind::Pipeline(stages) if tree[stages].iter().all(|stage| self.is_own_tool(tree, stage.command)) => {
                self.start_stages(tree, &tree[stages], Ending::Substituted(ends), job).map(drop)
            }
            _ => {
                let streams = [None, ends.as_ref().map(|(_, writer)| writer.fd())];
                self.start_without_fork(tree, body, streams, Position::Last, job);
                Ok(())
            }
        };
        self.options.put(Opt::Errexit, errexit);
        self.context = context;
        self.line = line;
        result
    }

    pub(super) fn enter_substitution(&mut self) {
        self.context.enter_substitution();
        if !self.is(Opt::InheritErrexit) {
            self.options.put(Opt::Errexit, false);
        }
    }

    /// Returns the status, or `None` if the body is better started in a process of its own.
    fn capture_here(
        &mut self,
        tree: &Code,
        body: Id<Command>,
        substitution: &Substitution,
        out: &mut Vec<u8>,
    ) -> Result<Option<Status>> {
        let starts_programs = match tree[body].kind {
            Kind::Pipeline(_) => true,
            Kind::Simple(simple) if let Some(name) = simple.name => {
                self.commands.function(name).is_none() && self.builtin_for(name).is_none()
            }
            Kind::Simple(_) => substitution.needs_process.get(),
            _ => false,
        };
        if starts_programs || !self.may_capture() {
            return Ok(None);
        }
        match self.capture_substitution(tree, body, out) {
            Outcome::Ended(status) => Ok(Some(status)),
            Outcome::Forked(child, pipe) => {
                substitution.needs_process.set(true);
                let mut job = Job::default();
                job.add(child);
                self.read_from_job(job, pipe, out).map(Some)
            }
            Outcome::GivenUp if self.traps.fatal_signal().is_some() => self.check_signals().map(|()| None),
            Outcome::GivenUp => Ok(None),
        }
    }

    fn copy_file_to_output(&mut self, tree: &Code, redirect: &Redirect) -> Result {
        let mut content = Vec::new();
        let status = self.read_whole_file(tree, redirect, &mut content)?;
        self.status.set(status);
        Fd::STDOUT.write_all(&content).or_else(|error| fail!(self, "write error: {}", error))
    }

    /// Appends the name of a pipe from the command, or with `writes` to it.
    pub(super) fn substitute_process(
        &mut self,
        tree: &Code,
        substitution: &Substitution,
        writes: bool,
        out: &mut Vec<u8>,
    ) -> Result {
        let (reader, writer) = self.pipe()?;
        let commands = self.commands_of(tree, substitution);
        self.watch_children();
        let (ours, theirs, target) = if writes { (writer, reader, Fd::STDIN) } else { (reader, writer, Fd::STDOUT) };
        let Some(child) = self.fork_substitution()? else {
            drop(ours);
            self.substitutions.pipes.clear();
            let _ = theirs.move_to(target);
            self.context.enter_process_substitution();
            let result = match &commands {
                Ok((tree, body)) if let Some(redirect) = lone_input(tree, *body) => {
                    self.copy_file_to_output(tree, redirect)
                }
                _ => self.run_commands_of_child(&commands),
            };
            self.exit_subshell(result)
        };
        drop(theirs);
        self.jobs.add_substitution(child);
        let ours = move_up(ours);
        let _ = ours.set_close_on_exec(false);
        let has_only_proc = sys::fs::link_status(b"/dev/fd").is_err() && sys::fs::status(b"/proc/self/fd").is_ok();
        put!(out, "{}/fd/{}", if has_only_proc { "/proc/self" } else { "/dev" }, ours.0);
        self.substitutions.pipes.push(ours);
        Ok(())
    }
}

/// The redirection of a command that is just `<file`, which a substitution takes for the file's content.
fn lone_input(tree: &Tree, id: Id<Command>) -> Option<&Redirect> {
    let (Kind::Simple(simple), [redirect]) = (&tree[id].kind, &tree[tree[id].redirects]) else { return None };
    let reads = matches!((redirect.operator, redirect.subject), (Redirection::Read, Subject::Number(0)));
    (reads && simple.words.is_empty() && simple.assignments.is_empty()).then_some(redirect)
}

/// Renumbers a descriptor that scripts will see, out of the way of those that they choose themselves.
pub fn move_up(file: File) -> File {
    let free = (file.0 + 1..=HIGHEST_PIPE).rev().find(|&number| !Fd(number).is_open());
    free.and_then(|number| file.duplicate(number).ok()).unwrap_or(file)
}
