//! Command and process substitution.
//!
//! `$( )` runs in the shell's own process if its body, and every function that it calls, is made only of builtins
//! that print. That is decided from the tree, before it runs. What only values can reveal, such as an assignment
//! that turns out not to be to a local, is stopped before it takes effect. Nothing but collected output has happened
//! by then, so the body simply starts again in a process of its own.

use crate::exec::Position;
use crate::prelude::*;
use syntax::tree::{Body, Command, Joint, Kind, Redirect, Redirection, Subject, Substitution};

/// Where the descriptors of process substitutions and coprocesses start; they count down from here.
const HIGHEST_PIPE: i32 = 63;

#[derive(Default)]
pub struct Substitutions {
    /// How many are running in this process.
    capturing: u32,
    /// One of those did something that needs a process, where it could not unwind.
    is_spoiled: bool,
    /// Tells the verdicts that still hold from older ones.
    generation: u32,
    /// The status of the last one in the current command.
    pub status: Option<Status>,
    /// The pipes of process substitutions, which stay open until the command that named them ends.
    pub pipes: Vec<File>,
}

impl Substitutions {
    #[inline]
    pub fn is_capturing(&self) -> bool {
        self.capturing > 0
    }
}

impl Shell {
    /// Whether a substitution is running in this process. If so, it will be started again in its own.
    pub fn spoil_capture(&mut self) -> bool {
        self.substitutions.is_spoiled |= self.substitutions.is_capturing();
        self.substitutions.is_capturing()
    }

    pub(super) fn substitute_command(&mut self, tree: &Code, substitution: &Substitution, out: &mut Vec<u8>) -> Result {
        let start = out.len();
        let parsed = match &substitution.body {
            Body::Parsed(body) => Ok((tree, *body)),
            Body::Backquoted(text, parsed) => {
                let parsed = parsed.get_or_init(|| self.parse_program(&tree[*text], substitution.line));
                parsed.as_ref().map(|(tree, body)| (tree, *body)).ok_or(&tree[*text])
            }
        };
        let status = match parsed {
            Ok((tree, body)) if let Some(status) = self.capture_here(tree, body, substitution, out)? => status,
            _ => self.capture_from_child(parsed, out)?,
        };
        (self.status, self.substitutions.status) = (status, Some(status));
        if text::bytes::find_byte(&out[start..], 0).is_some() {
            report!(self, "warning: command substitution: ignored null byte in input");
            let mut output = out.split_off(start);
            output.retain(|&byte| byte != 0);
            out.append(&mut output);
        }
        while out.len() > start && out.pop_if(|last| *last == b'\n').is_some() {}
        Ok(())
    }

    /// `body` is the parsed command, or text with a syntax error, which still runs up to the error.
    fn capture_from_child(
        &mut self,
        body: std::result::Result<(&Code, Id<Command>), &[u8]>,
        out: &mut Vec<u8>,
    ) -> Result<Status> {
        let (reader, writer) = self.pipe()?;
        let Some(child) = self.fork_helper()? else {
            drop(reader);
            let _ = writer.move_to(Fd::STDOUT);
            self.enter_substitution();
            let result = match body {
                Ok((tree, body)) => self.run(tree, body, Position::Last),
                Err(text) => self.run_text(text, "command substitution"),
            };
            self.exit_subshell(if result == Err(Unwind::Abandon) { Err(Unwind::Failed) } else { result })
        };
        drop(writer);
        while let Ok(1..) | Err(Errno::EINTR) = reader.append_interruptibly(out, (out.capacity() - out.len()).max(4096))
        {
            self.heed_fatal_signal(&[child]);
        }
        drop(reader);
        self.wait_for_helper(child)
    }

    /// A name may have got another meaning as a command.
    pub fn outdate_verdicts(&mut self) {
        self.substitutions.generation = (self.substitutions.generation + 1) % (u32::MAX / 2);
    }

    fn enter_substitution(&mut self) {
        self.context.is_in_substitution = true;
        self.context.is_in_tested_substitution = self.context.ignores_errors;
        self.context.trace_depth += 1;
        if !self.is(Opt::InheritErrexit) {
            self.options.put(Opt::Errexit, false);
        }
    }

    /// Returns the status, or `None` if the body needs a process.
    fn capture_here(
        &mut self,
        tree: &Code,
        body: Id<Command>,
        substitution: &Substitution,
        out: &mut Vec<u8>,
    ) -> Result<Option<Status>> {
        if let Some(redirect) = lone_input(tree, body) {
            return self.read_whole_file(tree, redirect, out).map(Some);
        }
        let (needs_process, runs_here) = (2 * self.substitutions.generation + 1, 2 * self.substitutions.generation + 2);
        if ![needs_process, runs_here].contains(&substitution.verdict.get()) {
            substitution.verdict.set(if self.only_prints(tree, body, false, &mut Vec::new()) {
                runs_here
            } else {
                needs_process
            });
        }
        let is_observed = self.is(Opt::Xtrace) || self.is(Opt::Keyword) || self.traps.reach_subshells(&self.options);
        if substitution.verdict.get() == needs_process || is_observed || self.context.always_forks {
            return Ok(None);
        }
        let start = out.len();
        let (result, status) = self.run_captured(tree, body, out);
        if !self.substitutions.is_spoiled && !matches!(result, Err(Unwind::NeedsProcess | Unwind::Interrupt)) {
            return Ok(Some(status));
        }
        out.truncate(start);
        self.substitutions.is_spoiled &= self.substitutions.is_capturing();
        if !sys::signal::any_pending() {
            substitution.verdict.set(needs_process);
        } else if self.traps.fatal_signal().is_some() {
            self.check_signals()?;
        }
        Ok(None)
    }

    /// Runs the body with `out` as the builtins' output. It restores what every command changes.
    fn run_captured(&mut self, tree: &Code, body: Id<Command>, out: &mut Vec<u8>) -> (Result, Status) {
        let mut pipe_status = self.scratch.buffer();
        pipe_status.extend_from_slice(&self.pipe_status);
        let saved =
            (self.context, self.status, self.line, self.last_argument.clone(), self.is(Opt::Errexit), self.vars.floor);
        self.vars.floor = self.vars.depth() + 1;
        self.substitutions.capturing += 1;
        self.specials.subshell_depth += 1;
        self.enter_substitution();
        std::mem::swap(&mut self.out, out);
        let result = self.run(tree, body, Position::Inner);
        std::mem::swap(&mut self.out, out);
        self.specials.subshell_depth -= 1;
        self.substitutions.capturing -= 1;
        let (status, errexit) = (if result == Err(Unwind::Abandon) { 1 } else { self.status }, saved.4);
        (self.context, self.status, self.line, self.last_argument, _, self.vars.floor) = saved;
        self.options.put(Opt::Errexit, errexit);
        self.scratch.recycle(std::mem::replace(&mut self.pipe_status, pipe_status));
        (result, status)
    }

    /// Whether the command is made only of assignments, control flow and builtins that print.
    /// `called` has the functions that have been met.
    fn only_prints(&mut self, tree: &Code, id: Id<Command>, in_function: bool, called: &mut Vec<Name>) -> bool {
        if !tree[id].redirects.is_empty() || text::stack::exhausted() {
            return false;
        }
        let mut check = |id| self.only_prints(tree, id, in_function, called);
        match tree[id].kind {
            Kind::List(links) | Kind::AndOr(links) => {
                tree[links].iter().all(|link| link.joint != Joint::Background && check(link.command))
            }
            Kind::Not(body) | Kind::Group(body) | Kind::ArithmeticFor { body, .. } => check(body),
            Kind::If { condition, then, otherwise } => check(condition) && check(then) && otherwise.is_none_or(check),
            Kind::While { condition, body, .. } => check(condition) && check(body),
            Kind::For(iteration) => in_function && self.only_prints(tree, iteration.body, true, called),
            Kind::Case { arms, .. } => tree[arms].iter().all(|arm| check(arm.body)),
            Kind::Arithmetic(_) | Kind::Test(_) => true,
            Kind::Simple(simple) if simple.words.is_empty() => in_function || simple.assignments.is_empty(),
            Kind::Simple(simple) => match simple.name.map(|name| (name, self.vars.slot(name).function.clone())) {
                Some((name, Some(_))) if called.contains(&name) => true,
                Some((name, Some(function))) => {
                    called.push(name);
                    !function.has(Attributes::TRACE) && self.only_prints(&function.tree, function.body, true, called)
                }
                Some((name, None)) => match self.builtin_for(name).map(|builtin| builtin.name()) {
                    Some("echo" | "printf" | "test" | "[" | "true" | "false" | ":" | "pwd" | "break" | "continue") => {
                        true
                    }
                    Some("local" | "return" | "shift") => in_function,
                    _ => false,
                },
                None => false,
            },
            _ => false,
        }
    }

    fn copy_file_to_output(&mut self, tree: &Code, redirect: &Redirect) -> Result {
        let mut content = Vec::new();
        self.status = self.read_whole_file(tree, redirect, &mut content)?;
        Fd::STDOUT.write_all(&content).or_else(|error| fail!(self, "write error: {}", error))
    }

    /// Appends the name of a pipe from the command, or with `writes` to it.
    pub(super) fn substitute_process(
        &mut self,
        tree: &Code,
        body: Id<Command>,
        writes: bool,
        out: &mut Vec<u8>,
    ) -> Result {
        let (reader, writer) = self.pipe()?;
        self.watch_children();
        let (ours, theirs, target) = if writes { (writer, reader, Fd::STDIN) } else { (reader, writer, Fd::STDOUT) };
        let Some(child) = self.fork_helper()? else {
            drop(ours);
            self.substitutions.pipes.clear();
            let _ = theirs.move_to(target);
            self.context.trace_depth += 1;
            self.context.is_in_tested_substitution = self.context.ignores_errors;
            let result = match lone_input(tree, body) {
                Some(redirect) => self.copy_file_to_output(tree, redirect),
                None => self.run(tree, body, Position::Last),
            };
            self.exit_subshell(result)
        };
        drop(theirs);
        self.jobs.add_helper(child);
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
