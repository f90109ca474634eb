//! Forking subshells.

use crate::prelude::*;
use state::descriptors::Mark;
use state::jobs::Job;
use std::time::Duration;
use sys::process::{self, Pid};
use sys::signal::{self, Action, Blocked, Signal};

/// How long to wait, in turn, for the system to have room for another process.
const RETRY_MILLISECONDS: [u64; 4] = [10, 100, 500, 1500];

impl Shell {
    /// What is due before any child is started.
    pub fn prepare_for_child(&mut self) {
        self.descriptors.forget_preview();
        // A child that handles an interrupt must not lose its shell to it.
        self.traps.guard(Signal::INT);
    }

    /// Returns the child's id in the parent. The child is set up, by `setup`, before any signal can reach it.
    fn fork_once(&mut self, setup: &mut dyn FnMut(&mut Shell)) -> sys::Result<Option<Pid>> {
        self.prepare_for_child();
        let _blocked = signal::any_caught().then(Blocked::all);
        let child = process::fork()?;
        if child.is_none() {
            setup(self);
        }
        Ok(child)
    }

    /// The same, with patience, and for a child that has nothing of the current command to finish.
    fn fork(&mut self, setup: &mut dyn FnMut(&mut Shell)) -> Result<Option<Pid>> {
        let mut delays = RETRY_MILLISECONDS.iter();
        loop {
            let error = match self.fork_once(setup) {
                Ok(None) => {
                    self.out.clear();
                    self.context.enter_subshell();
                    return Ok(None);
                }
                Ok(child) => return Ok(child),
                Err(error) => error,
            };
            let Some(&delay) = delays.next().filter(|_| error == Errno::EAGAIN) else {
                report!(self, "fork: {}", error);
                return Err(if self.is(Opt::Interactive) { Unwind::Interrupt(254) } else { Unwind::Exit(254) });
            };
            let _ = sys::clock::sleep(Duration::from_millis(delay));
            self.reap();
        }
    }

    /// All that a subshell does not inherit, but for the context. It still undoes the redirections since `own`.
    fn enter_subshell(&mut self, own: Mark) {
        self.options.put(Opt::Interactive, false);
        self.options.put(Opt::Monitor, false);
        self.vars.enter_subshell();
        self.traps.enter_subshell(&self.options);
        self.descriptors.enter_subshell(own);
        self.jobs.enter_subshell();
    }

    /// Forks a subshell that belongs to no job, for a substitution.
    pub fn fork_substitution(&mut self) -> Result<Option<Pid>> {
        self.need_process()?;
        self.fork(&mut |shell| shell.enter_subshell_without_job(shell.descriptors.mark()))
    }

    /// The same in the middle of a capture, whose redirections began at `own`.
    pub fn fork_capture(&mut self, own: Mark) -> sys::Result<Option<Pid>> {
        self.fork_once(&mut |shell| shell.enter_subshell_without_job(own))
    }

    fn enter_subshell_without_job(&mut self, own: Mark) {
        // Nothing would continue it, and the shell would wait for ever.
        if self.is(Opt::Monitor) {
            self.traps.set_fallback(Signal::TSTP, Action::Ignore);
        }
        self.enter_subshell(own);
    }

    /// Forks the next process of `job`. Returns true in the child.
    pub fn fork_member(&mut self, job: &mut Job, in_background: bool) -> Result<bool> {
        self.need_process()?;
        let (has_control, group) = (self.is(Opt::Monitor), job.group());
        if in_background {
            self.watch_children();
        }
        // While the fork waits for room, it reaps.
        self.jobs.suspend_wait(std::mem::take(job));
        let child = self.fork(&mut |shell| {
            shell.job_control.has_own_group = has_control;
            if has_control {
                shell.join_group(process::id(), group, in_background);
            }
            // A coprocess must see the end of its input when the shell closes that.
            shell.coprocesses.close_all();
            shell.enter_subshell(shell.descriptors.mark());
            // It outlives these by catching them, so its own children do not.
            if in_background && !has_control {
                shell.traps.set_fallback(Signal::INT, Action::CatchQuietly);
                shell.traps.set_fallback(Signal::QUIT, Action::CatchQuietly);
            }
        });
        *job = self.jobs.resume_wait();
        let Some(child) = child? else { return Ok(true) };
        if has_control {
            job.set_group(self.join_group(child, group, in_background));
        }
        job.add(child);
        Ok(false)
    }

    pub fn pipe(&mut self) -> Result<(File, File)> {
        self.need_process()?;
        sys::pipe().map_err(|error| {
            report!(self, "cannot make pipe: {}", error);
            Unwind::Abandon(1)
        })
    }

    /// Makes sure that children which end while nothing waits for them do not stay zombies.
    pub fn watch_children(&mut self) {
        self.traps.set_fallback(Signal::CHLD, Action::CatchQuietly);
    }

    pub fn add_background_job(&mut self, mut job: Job, text: &[u8]) {
        if job.processes().is_empty() {
            return;
        }
        job.describe(text.to_vec(), self.directories.current());
        job.set_pipefail(self.is(Opt::Pipefail));
        let pid = job.last_pid();
        let index = self.jobs.add_background(job);
        if self.is(Opt::Interactive) {
            self.write_error(&text!("[{}] {}\n", self.jobs.table()[index].number(), pid));
        }
    }
}
