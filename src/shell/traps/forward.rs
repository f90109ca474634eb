//! Signals that come while the shell waits for a job. As PID 1 it passes them on, because nothing else would.

use crate::jobs::Job;
use crate::prelude::*;
use sys::signal::Signal;

/// A terminal sends these to its whole foreground group.
const FOR_GROUP: [Signal; 6] = [Signal::INT, Signal::QUIT, Signal::TSTP, Signal::TTIN, Signal::TTOU, Signal::WINCH];

impl Shell {
    /// Whether this very process is a script's PID 1.
    pub fn is_init(&self) -> bool {
        self.traps.forwards && !self.context.is_subshell
    }

    /// Acts on a fatal signal that came while waiting for `job`. An INT is left for later, because it only
    /// counts if the job dies of it too.
    pub fn heed_fatal_signal(&mut self, job: &Job) {
        match self.traps.fatal_signal() {
            Some(signal) if self.is_init() || self.traps.forwards && matches!(signal, Signal::TERM | Signal::INT) => {
                if signal.take() {
                    let _ = job.signal(signal);
                }
                self.end_after_job(signal);
            }
            Some(Signal::INT) | None => {}
            Some(signal) => self.die(signal),
        }
    }

    fn end_after_job(&mut self, signal: Signal) {
        if !self.traps.is_at_last_command {
            self.traps.forwarded = Some(signal);
            Signal::CHLD.mark_pending();
        }
    }

    /// Acts on a signal that PID 1 has received, with no handler, while waiting for `job`.
    pub fn pass_on(&mut self, signal: Signal, is_from_terminal: bool, job: &Job) {
        if signal == Signal::CHLD {
            return;
        }
        if self.traps.get(signal.0).is_some_and(|trap| trap.command.is_some()) {
            if self.traps.is_trapped(signal) {
                signal.mark_pending();
            }
            return;
        }
        if !(is_from_terminal && FOR_GROUP.contains(&signal)) {
            let _ = job.signal(signal);
        }
        if self.traps.is_fatal(signal) && !self.traps.was_ignored(signal.0) {
            self.end_after_job(signal);
        }
    }
}
