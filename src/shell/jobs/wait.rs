//! The reaper, and the ways of waiting.

use crate::prelude::*;
use state::jobs::Job;
use sys::process::{self, Change, Wait};
use sys::signal::{self, Blocked, Signal};

impl Shell {
    /// Waits for one child to change, and records that.
    fn reap_one(&mut self, no_block: bool) -> sys::Result<bool> {
        let Some((pid, change)) = process::wait(Wait { child: None, no_block, stops: self.is(Opt::Monitor) })? else {
            return Ok(false);
        };
        if self.jobs.record(pid, change) {
            self.coprocesses.note_ended(pid);
            if self.traps.is_trapped(Signal::CHLD) {
                self.jobs.add_due_trap();
                Signal::CHLD.mark_pending();
            }
        }
        Ok(true)
    }

    /// Records every child that has changed, without waiting.
    pub fn reap(&mut self) {
        while self.reap_one(true) == Ok(true) {}
        if self.is(Opt::Notify) && self.is(Opt::Interactive) {
            self.notify();
        }
    }

    /// Waits until `job` has stopped or ended.
    fn await_job(&mut self, job: Job) -> Job {
        self.jobs.suspend_wait(job);
        while self.jobs.is_waiting() {
            // PID 1 has nobody to end it by force, so it cannot risk missing a signal just before it sleeps.
            let blocked = self.traps.forwards().then(Blocked::all);
            if signal::any_pending() {
                let job = self.jobs.resume_wait();
                self.handle_fatal_signal(&job);
                self.jobs.suspend_wait(job);
            }
            match (self.reap_one(blocked.is_some()), blocked) {
                (Err(Errno::ECHILD), _) => break,
                (Ok(false), Some(blocked)) => {
                    self.watch_children();
                    if self.reap_one(true) == Ok(false) {
                        self.await_signal(&blocked);
                    }
                }
                _ => {}
            }
        }
        let job = self.jobs.resume_wait();
        let is_interrupted =
            job.processes().iter().any(|each| matches!(each.change, Some(Change::Killed { signal: Signal::INT, .. })));
        if is_interrupted && job.group() != 0 && self.is(Opt::Interactive) {
            // The interrupt would have ended the line that shows `^C`.
            if self.traps.is_trapped(Signal::INT) {
                self.write_error(b"\n");
            }
            Signal::INT.mark_pending();
        } else if !is_interrupted && !self.traps.is_trapped(Signal::INT) && !self.traps.forwards() {
            Signal::INT.take();
        }
        job
    }

    fn await_signal(&mut self, blocked: &Blocked) {
        if !self.is_init() {
            blocked.wait();
        } else if let Some((signal, is_from_terminal)) = blocked.receive() {
            let job = self.jobs.resume_wait();
            self.forward_signal(signal, is_from_terminal, &job);
            self.jobs.suspend_wait(job);
        }
    }

    /// Waits for a command substitution.
    pub fn wait_for_substitution(&mut self, mut job: Job) -> Result<Status> {
        job.set_pipefail(self.is(Opt::Pipefail));
        let status = self.await_job(job).status();
        if self.traps.fatal_signal().is_some() {
            self.check_signals()?;
        }
        Ok(status)
    }

    /// Waits for a job and takes its status. `describe` gives its commands, separated by NUL, if they are needed.
    pub fn wait_in_foreground(&mut self, mut job: Job, describe: &dyn Fn() -> Vec<u8>) -> Result {
        job.set_pipefail(self.is(Opt::Pipefail));
        let mut job = self.await_job(job);
        let stages = job.processes().iter().map(|process| process.change.map_or(0, Change::status));
        self.status.end_pipeline(job.status(), stages);
        let outcome = job.outcome();
        if job.group() != 0 {
            self.take_terminal(matches!(outcome, Some(Change::Exited(_))));
        }
        if !matches!(outcome, None | Some(Change::Exited(_))) {
            job.describe(describe(), self.directories.current());
            if job.is_stopped() {
                self.jobs.insert(job);
                self.write_error(b"\n");
                // Or the next pass would start another job, and Ctrl-Z would never lead back to the prompt.
                if self.is(Opt::Interactive) && self.context.loop_depth() > 0 {
                    return Err(Unwind::Break { loops: crate::error::ALL_LOOPS });
                }
            } else {
                self.report_death(&job, true);
            }
        }
        // A script that never names these variables is spared the system call.
        if self.is(Opt::Checkwinsize) && [&b"LINES"[..], b"COLUMNS"].iter().any(|name| self.names.find(name).is_some())
        {
            self.note_window_size();
        }
        if !self.jobs.table().is_empty() {
            self.notify();
        }
        Ok(())
    }

    /// Sleeps until `is_over` holds or no child is left. Returns the signal if one with a trap comes first.
    pub fn wait_until(&mut self, is_over: &mut dyn FnMut(&state::jobs::Jobs) -> bool) -> Result<Option<Signal>> {
        self.watch_children();
        loop {
            let blocked = Blocked::all();
            let last = loop {
                match self.reap_one(true) {
                    Ok(true) => {}
                    last => break last,
                }
            };
            if let Some(signal) = self.traps.trapped_signal() {
                return Ok(Some(signal));
            } else if self.traps.fatal_signal().is_some() {
                drop(blocked);
                self.check_signals()?;
            } else if is_over(&self.jobs) || last.is_err() {
                return Ok(None);
            } else {
                blocked.wait();
            }
        }
    }
}
