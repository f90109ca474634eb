//! Doing a subshell's work in the shell's own process, for as long as that saves the fork.
//!
//! A capture may compute, print, assign and change directory. Its output is collected, and the rest is undone when it
//! ends. Every other effect comes after [`Shell::need_process`], which forks right there: the child carries on as the
//! real subshell, and the parent unwinds and reads its pipe. Long work forks too, so that signals and limits reach it.
//!
//! A trial is a capture with no subshell to become. It is given up instead, and its caller takes the slow way.

use crate::builtins::{Builtin, Trait};
use crate::exec::Position;
use crate::prelude::*;
use state::descriptors::Mark;
use state::directories::Directories;
use syntax::tree::Command;
use sys::fs::{self, OFlags};
use sys::process::{self, Pid, Resource};
use sys::signal::Signal;

/// How many commands may run, and how much memory they may ask for, before a fork is cheap beside them.
const MOST_STEPS: u32 = 10_000;
const MOST_MEMORY: usize = 2 << 20;

struct Capture {
    is_trial: bool,
    output: Vec<u8>,
    /// The redirections from here on are its own.
    descriptors: Mark,
    /// Where it was before its first `cd`.
    directory: Option<(File, Directories)>,
    /// The process that has taken over, and the pipe from it.
    child: Option<(Pid, File)>,
}

#[derive(Default)]
pub struct Captures {
    /// Those that still lack a process, innermost last.
    stack: Vec<Capture>,
    /// The outermost has been handed over or given up, so nothing more may happen until it has been left.
    is_leaving: bool,
    steps: u32,
    /// What had been mapped when the outermost began.
    memory: usize,
    /// Whether memory or processor time is limited, once that has been asked.
    is_limited: Option<bool>,
}

impl Captures {
    #[inline(always)]
    pub fn is_running(&self) -> bool {
        !self.stack.is_empty()
    }

    /// Takes what a builtin has printed. Returns false if no capture is running.
    #[inline]
    pub fn collect(&mut self, printed: &mut Vec<u8>) -> bool {
        let Some(capture) = self.stack.last_mut() else { return false };
        if !self.is_leaving {
            capture.output.extend_from_slice(printed);
        }
        printed.clear();
        true
    }

    pub fn forget_limits(&mut self) {
        self.is_limited = None;
    }
}

pub(super) enum Outcome {
    Ended(Status),
    /// The rest of the output comes through the pipe.
    Forked(Pid, File),
    /// Nothing has happened.
    GivenUp,
}

impl Shell {
    /// Comes before every effect that a capture could not undo. It fails in a process that must not have the effect.
    #[inline(always)]
    pub fn need_process(&mut self) -> Result {
        if self.captures.is_running() { self.fork_late() } else { Ok(()) }
    }

    /// Gives each capture its process, from the outside in.
    #[cold]
    fn fork_late(&mut self) -> Result {
        while let Some(outermost) = self.captures.stack.first() {
            let can_fork = !self.captures.is_leaving && !outermost.is_trial && self.traps.fatal_signal().is_none();
            if !can_fork || self.fork_outermost(outermost.descriptors) != Ok(true) {
                self.captures.is_leaving = true;
                return Err(Unwind::NeedsProcess);
            }
        }
        self.vars.forget_captures();
        Ok(())
    }

    /// Returns true in the child.
    fn fork_outermost(&mut self, descriptors: Mark) -> sys::Result<bool> {
        let (reader, writer) = sys::pipe()?;
        if let Some(child) = self.fork_capture(descriptors)? {
            self.captures.stack[0].child = Some((child, reader));
            return Ok(false);
        }
        self.captures.stack.remove(0);
        drop(reader);
        let _ = writer.move_to(Fd::STDOUT);
        Ok(true)
    }

    /// Whether nothing would notice that a subshell is missing.
    pub fn may_capture(&self) -> bool {
        !(self.is(Opt::NoFastPaths)
            || self.is(Opt::Xtrace)
            || self.is(Opt::Keyword)
            || self.traps.reach_subshells(&self.options)
            || self.traps.is_trapped(Signal::CHLD))
    }

    /// One step can exhaust a limit, and that must end only the subshell.
    fn is_limited(&mut self) -> bool {
        *self.captures.is_limited.get_or_insert_with(|| {
            [Resource::As, Resource::Data, Resource::Cpu]
                .into_iter()
                .any(|each| process::limit(each).0 != process::UNLIMITED)
        })
    }

    /// A capture is about to run a command.
    pub fn count_step(&mut self) -> Result {
        let captures = &mut self.captures;
        captures.steps += 1;
        let is_large = sys::memory::total_mapped().wrapping_sub(captures.memory) > MOST_MEMORY;
        if captures.steps > MOST_STEPS || is_large || captures.is_leaving { self.need_process() } else { Ok(()) }
    }

    /// A capture is about to run a builtin.
    pub fn prepare_capture_for(&mut self, builtin: &Builtin) -> Result {
        let is_harmless = builtin.is(Trait::Capturable)
            || builtin.is(Trait::CapturableInFunction) && !self.vars.is_outside_capture(self.vars.function_scope());
        if is_harmless && !self.captures.is_leaving { Ok(()) } else { self.need_process() }
    }

    /// Comes before a look at a file. A subshell has its own standard output and its own part of `/proc`.
    pub fn need_process_to_see(&mut self, path: &[u8]) -> Result {
        if !self.captures.is_running() {
            return Ok(());
        }
        let is_common = match (fs::status(path), Fd::STDOUT.status()) {
            _ if path.starts_with(b"/proc/") || path.starts_with(b"/dev/fd") => false,
            (Ok(file), Ok(output)) => {
                !file.is_same_file(&output) && !fs::status(b"/proc/self").is_ok_and(|own| own.device == file.device)
            }
            (_, output) => output.is_ok(),
        };
        if is_common { Ok(()) } else { self.need_process() }
    }

    /// Comes before `cd`.
    pub fn save_directory_for_capture(&mut self) -> Result {
        let Some(capture) = self.captures.stack.last_mut().filter(|each| each.directory.is_none()) else {
            return Ok(());
        };
        let here = fs::open_at(Fd::CWD, b".", OFlags::PATH, 0).and_then(|here| here.duplicate(Fd::STDERR.0 + 1));
        let Ok(here) = here else { return self.need_process() };
        capture.directory = Some((here, self.directories.clone()));
        Ok(())
    }

    /// Runs the body of a `$( )`, and appends what it prints before any fork.
    pub(super) fn capture_substitution(&mut self, tree: &Code, body: Id<Command>, out: &mut Vec<u8>) -> Outcome {
        self.capture(false, out, &mut |shell| {
            shell.context.enter_subshell();
            shell.enter_substitution();
            shell.run(tree, body, Position::Last)
        })
    }

    /// Does `work` as a trial, and appends what it prints. Returns its status, or `None` if it needs a process.
    pub fn try_in_place(&mut self, out: &mut Vec<u8>, work: &mut dyn FnMut(&mut Shell) -> Result) -> Option<Status> {
        if let Outcome::Ended(status) = self.capture(true, out, work) { Some(status) } else { None }
    }

    fn capture(&mut self, is_trial: bool, out: &mut Vec<u8>, work: &mut dyn FnMut(&mut Shell) -> Result) -> Outcome {
        if self.is_limited() {
            return Outcome::GivenUp;
        }
        let (context, line, errexit) = (self.context, self.line, self.is(Opt::Errexit));
        let statuses = self.save_status();
        let last_argument = self.parameters.last_argument().clone();
        let command = self.traps.current_command().cloned();
        let variables = self.vars.begin_capture();
        let unflushed = std::mem::replace(&mut self.out, self.scratch.buffer());
        let start = out.len();
        if !self.captures.is_running() {
            self.captures.steps = 0;
            self.captures.memory = sys::memory::total_mapped();
        }
        let (output, descriptors) = (std::mem::take(out), self.descriptors.mark());
        self.captures.stack.push(Capture { is_trial, output, descriptors, directory: None, child: None });

        let result = work(self);

        let result = if let Err(Unwind::Abandon(_)) = result { Err(Unwind::Failed) } else { result };
        let Some(capture) = self.captures.stack.pop() else { self.exit_subshell(result) };
        let status = self.status_after(result);
        if let Some((directory, directories)) = capture.directory {
            let _ = fs::enter_directory(directory.fd());
            self.directories = directories;
        }
        self.scratch.recycle(std::mem::replace(&mut self.out, unflushed));
        self.vars.end_capture(variables);
        self.traps.set_current_command(command);
        self.parameters.set_last_argument(&last_argument);
        self.restore_status(statuses);
        self.context = context;
        self.line = line;
        self.options.put(Opt::Errexit, errexit);

        *out = capture.output;
        let has_ended = !self.captures.is_leaving && result != Err(Unwind::NeedsProcess);
        if !self.captures.is_running() {
            self.captures.is_leaving = false;
            self.vars.forget_captures();
        }
        match capture.child {
            Some((child, pipe)) => Outcome::Forked(child, pipe),
            None if has_ended => Outcome::Ended(status),
            None => {
                out.truncate(start);
                Outcome::GivenUp
            }
        }
    }
}
