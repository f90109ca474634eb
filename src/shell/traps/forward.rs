//! Signals that come while the shell waits for a job. As PID 1 it passes them on, because nothing else would.

use crate::prelude::*;
use state::jobs::Job;
use sys::signal::Signal;

/// A terminal sends these to its whole foreground group.
const FOR_GROUP: [Signal; 6] = [Signal::INT, Signal::QUIT, Signal::TSTP, Signal::TTIN, Signal::TTOU, Signal::WINCH];

impl Shell {
    /// Whether this very process is a script's PID 1.
    pub fn is_init(&self) -> bool {
        self.traps.forwards() && !self.context.is_subshell()
    }

    /// Acts on a fatal signal that came while waiting for `job`. An INT is left for later, because it only
    /// counts if the job dies of it too.
    pub fn handle_fatal_signal(&mut self, job: &Job) {
        match self.traps.fatal_signal() {
            Some(signal) if self.is_init() || self.traps.forwards() && matches!(signal, Signal::TERM | Signal::INT) => {
                if signal.take() {
                    let _ = job.signal(signal);
                }
                self.traps.end_after_job(signal);
            }
            Some(Signal::INT) | None => {}
            Some(signal) => self.die(signal),
        }
    }

    /// Acts on a signal that PID 1 has received, with no handler, while waiting for `job`.
    pub fn forward_signal(&mut self, signal: Signal, is_from_terminal: bool, job: &Job) {
        if signal == Signal::CHLD {
            return;
        }
        if self.traps.has_command(signal) {
            if self.traps.is_trapped(signal) {
                signal.mark_pending();
            }
            return;
        }
        if !(is_from_terminal && FOR_GROUP.contains(&signal)) {
            let _ = job.signal(signal);
        }
        if self.traps.is_fatal(signal) && !self.traps.was_ignored(signal) {
            self.traps.end_after_job(signal);
        }
    }
}
