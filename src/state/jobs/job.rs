//! The processes of one pipeline.

use crate::prelude::*;
use sys::process::{Change, Pid};
use sys::signal::Signal;

#[derive(Clone, Copy)]
pub struct Process {
    pub pid: Pid,
    /// `None` while it runs.
    pub change: Option<Change>,
}

impl Process {
    fn has_ended(&self) -> bool {
        matches!(self.change, Some(Change::Exited(_) | Change::Killed { .. }))
    }
}

#[derive(Clone, Default)]
pub struct Job {
    /// 0 until it has been in the table.
    pub(super) number: usize,
    pub(super) processes: Vec<Process>,
    /// 0 without job control.
    pub(super) group: Pid,
    /// The command of each process, separated by NUL.
    pub(super) text: Vec<u8>,
    /// The shell's working directory when it started.
    pub(super) directory: Vec<u8>,
    /// When it last started or stopped, which decides the current job.
    pub(super) stamp: u64,
    /// `pipefail`
    fails_by_any: bool,
    /// Its present state has been shown.
    pub(super) is_reported: bool,
    pub(super) survives_hangup: bool,
}

impl Job {
    pub fn number(&self) -> usize {
        self.number
    }

    pub fn processes(&self) -> &[Process] {
        &self.processes
    }

    pub fn group(&self) -> Pid {
        self.group
    }

    pub fn set_group(&mut self, group: Pid) {
        self.group = group;
    }

    pub fn text(&self) -> &[u8] {
        &self.text
    }

    pub fn directory(&self) -> &[u8] {
        &self.directory
    }

    /// Gives a job that has no number yet what listings show of it.
    pub fn describe(&mut self, text: Vec<u8>, directory: &[u8]) {
        if self.number == 0 {
            self.text = text;
            self.directory = directory.to_vec();
        }
    }

    pub fn is_reported(&self) -> bool {
        self.is_reported
    }

    pub fn set_pipefail(&mut self, is_on: bool) {
        self.fails_by_any = is_on;
    }

    /// Continues the processes that have stopped.
    pub fn resume(&mut self) {
        for process in self.processes.iter_mut().filter(|process| !process.has_ended()) {
            process.change = None;
        }
        let _ = self.signal(Signal::CONT);
    }

    pub fn add(&mut self, pid: Pid) {
        self.processes.push(Process { pid, change: None });
    }

    /// Adds a stage that ran in the shell itself.
    pub fn add_finished(&mut self, status: Status) {
        self.processes.push(Process { pid: 0, change: Some(Change::Exited(status)) });
    }

    pub fn is_running(&self) -> bool {
        self.processes.iter().any(|process| process.change.is_none())
    }

    pub fn has_ended(&self) -> bool {
        self.processes.iter().all(Process::has_ended)
    }

    pub fn is_stopped(&self) -> bool {
        !self.is_running() && !self.has_ended()
    }

    /// What decides its status.
    pub fn outcome(&self) -> Option<Change> {
        let mut changes = self.processes.iter().rev().filter_map(|process| process.change);
        let stop = changes.clone().find(|change| matches!(change, Change::Stopped(_)));
        let failure = changes.clone().find(|change| self.fails_by_any && change.status() != 0);
        stop.or(failure).or(changes.next())
    }

    pub fn status(&self) -> Status {
        self.outcome().map_or(0, Change::status)
    }

    pub fn first_pid(&self) -> Pid {
        self.processes.first().map_or(0, |process| process.pid)
    }

    pub fn last_pid(&self) -> Pid {
        self.processes.last().map_or(0, |process| process.pid)
    }

    pub fn command(&self) -> Vec<u8> {
        text::bytes::split(&self.text, 0).collect::<Vec<_>>().join(&b" | "[..])
    }

    pub fn signal(&self, signal: Signal) -> sys::Result<()> {
        if self.group != 0 {
            return signal.send(-self.group);
        }
        self.processes.iter().filter(|process| !process.has_ended()).for_each(|process| _ = signal.send(process.pid));
        Ok(())
    }

    pub(super) fn record(&mut self, pid: Pid, change: Change) -> bool {
        let Some(process) = self.processes.iter_mut().find(|process| process.pid == pid && !process.has_ended()) else {
            return false;
        };
        process.change = (change != Change::Continued).then_some(change);
        self.is_reported = change == Change::Continued;
        true
    }
}
