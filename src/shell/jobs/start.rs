//! Forking subshells.

use crate::prelude::*;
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

    /// Returns the child's id in the parent. The child is set up as a subshell, by `setup` too, before any signal
    /// can reach it.
    ///
    /// One that `is_detached` outlives INT and QUIT. It catches them, so its own children do not.
    fn fork(&mut self, is_detached: bool, setup: &mut dyn FnMut(&mut Shell)) -> Result<Option<Pid>> {
        self.need_process()?;
        self.prepare_for_child();
        let mut delays = RETRY_MILLISECONDS.iter();
        loop {
            let blocked = signal::any_caught().then(Blocked::all);
            let error = match process::fork() {
                Ok(None) => {
                    setup(self);
                    self.enter_subshell();
                    for signal in [Signal::INT, Signal::QUIT].into_iter().filter(|_| is_detached) {
                        self.traps.set_fallback(signal, Action::CatchQuietly);
                    }
                    return Ok(None);
                }
                Ok(child) => return Ok(child),
                Err(error) => error,
            };
            drop(blocked);
            let Some(&delay) = delays.next().filter(|_| error == Errno::EAGAIN) else {
                report!(self, "fork: {}", error);
                return Err(if self.is(Opt::Interactive) { Unwind::Interrupt(254) } else { Unwind::Exit(254) });
            };
            let _ = sys::clock::sleep(Duration::from_millis(delay));
            self.reap();
        }
    }

    /// All that a subshell does not inherit.
    fn enter_subshell(&mut self) {
        self.options.put(Opt::Interactive, false);
        self.options.put(Opt::Monitor, false);
        self.out.clear();
        self.context.enter_subshell();
        self.vars.enter_subshell();
        self.traps.enter_subshell(&self.options);
        self.descriptors.enter_subshell();
        self.jobs.enter_subshell();
    }

    /// Forks a subshell that belongs to no job, for a substitution.
    pub fn fork_substitution(&mut self) -> Result<Option<Pid>> {
        let has_control = self.is(Opt::Monitor);
        self.fork(false, &mut |shell| {
            // Nothing would continue it, and the shell would wait for ever.
            if has_control {
                shell.traps.set_fallback(Signal::TSTP, Action::Ignore);
            }
        })
    }

    /// Forks the next process of `job`. Returns true in the child.
    pub fn fork_member(&mut self, job: &mut Job, in_background: bool) -> Result<bool> {
        let (has_control, group) = (self.is(Opt::Monitor), job.group());
        if in_background {
            self.watch_children();
        }
        // While the fork waits for room, it reaps.
        self.jobs.suspend_wait(std::mem::take(job));
        let child = self.fork(in_background && !has_control, &mut |shell| {
            shell.job_control.has_own_group = has_control;
            if has_control {
                shell.join_group(process::id(), group, in_background);
            }
            // A coprocess must see the end of its input when the shell closes that.
            shell.coprocesses.close_all();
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
