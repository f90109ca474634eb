//! Child processes. One table serves scripts, job control and PID 1.
//!
//! - A child is in one place: a job of the table, a job in the foreground, the process substitutions, or, once it has
//!   ended and left those, the remembered statuses.
//! - Only [`Jobs::record`] learns of its changes.

mod coprocesses;
mod job;
mod list;

pub use coprocesses::Coprocesses;
pub use job::{Job, Process};

use crate::prelude::*;
use std::ops::Range;
use sys::process::{Change, Pid};
use sys::signal::Signal;

/// How many jobs that have ended unnoticed keep their entries, and how many statuses are remembered beyond those.
const MOST_ENDED: usize = 1024;
const MOST_REMEMBERED: usize = 32 << 10;

struct Ended {
    pid: Pid,
    status: Status,
    /// How many were remembered before it.
    serial: usize,
}

#[derive(Default)]
pub struct Jobs {
    /// In order of their numbers.
    table: list::List,
    /// Those are children of the parent shell, and can only be listed and signalled.
    is_inherited: bool,
    /// Their processes are not in order of id, as when the ids have wrapped around.
    is_shuffled: bool,
    /// One may have been stopped or killed, which even a script is told.
    has_news: bool,
    /// The jobs that the shell is waiting for, innermost last.
    foreground: Vec<Job>,
    /// Process substitutions that are still running.
    substitutions: Vec<Pid>,
    /// Children that have left the table, for `wait`. They are in order of their ids.
    remembered: Vec<Ended>,
    /// How many have been remembered.
    ended: usize,
    clock: u64,
    last_background: Option<Pid>,
    /// How many children the `CHLD` trap has still to run for.
    newly_reaped: u32,
}

impl Jobs {
    /// In order of their numbers. Other methods take indices into this.
    #[inline]
    pub fn table(&self) -> &[Job] {
        &self.table
    }

    /// `$!`
    pub fn last_background(&self) -> Option<Pid> {
        self.last_background
    }

    pub fn is_inherited(&self) -> bool {
        self.is_inherited
    }

    /// A subshell can list and signal the jobs, and knows no other child.
    pub fn enter_subshell(&mut self) {
        self.is_inherited = true;
        self.foreground.clear();
        self.substitutions.clear();
        self.remembered.clear();
        self.newly_reaped = 0;
    }

    /// Takes in what `wait` has told of a child. Returns whether that has ended.
    pub fn record(&mut self, pid: Pid, change: Change) -> bool {
        let is_awaited = self.foreground.iter_mut().any(|job| job.record(pid, change));
        if !is_awaited
            && !self.is_inherited
            && let Some(index) = self.candidates(pid).rfind(|&index| self.table[index].record(pid, change))
        {
            let job = &mut self.table[index];
            self.has_news |= !matches!(job.outcome(), Some(Change::Exited(_)));
            if job.is_stopped() {
                self.clock += 1;
                job.stamp = self.clock;
            }
        }

        let has_ended = matches!(change, Change::Exited(_) | Change::Killed { .. });
        if has_ended && let Some(index) = self.substitutions.iter().position(|&each| each == pid) {
            self.substitutions.swap_remove(index);
            self.remember(pid, change.status());
        }
        has_ended
    }

    pub fn add_due_trap(&mut self) {
        self.newly_reaped += 1;
    }

    /// Whether the `CHLD` trap has to run once more.
    pub fn take_due_trap(&mut self) -> bool {
        let is_due = self.newly_reaped > 0;
        self.newly_reaped = self.newly_reaped.saturating_sub(1);
        is_due
    }

    /// Whether a job may have been stopped or killed since this was last asked.
    pub fn take_news(&mut self) -> bool {
        std::mem::take(&mut self.has_news)
    }

    pub fn mark_reported(&mut self, index: usize) {
        self.table[index].is_reported = true;
    }

    pub fn spare_from_hangup(&mut self, test: &dyn Fn(&Job) -> bool) {
        for job in self.table.iter_mut() {
            job.survives_hangup |= test(job);
        }
    }

    /// Returns its index.
    pub fn add_background(&mut self, job: Job) -> usize {
        self.last_background = Some(job.last_pid());
        self.insert(job)
    }

    pub fn remove(&mut self, index: usize) -> Job {
        self.table.remove(index)
    }

    pub fn unfinished(&self) -> usize {
        self.table.iter().filter(|job| !job.has_ended()).count()
    }

    /// Gives the job a number unless it has one, and returns its index.
    pub fn insert(&mut self, mut job: Job) -> usize {
        self.forget_inherited();
        if self.table.len().is_multiple_of(MOST_ENDED) && self.table.len() - self.unfinished() >= MOST_ENDED {
            self.remove_where(&|job| job.has_ended());
        }
        if job.number == 0 {
            job.number = self.table.last().map_or(1, |last| last.number + 1);
        }
        self.clock += 1;
        job.stamp = self.clock;
        let index = self.table.partition_point(|each| each.number < job.number);
        self.is_shuffled = self.table.last().is_some_and(|last| {
            let ids = [last.first_pid(), last.last_pid(), job.first_pid(), job.last_pid()];
            self.is_shuffled || index < self.table.len() || ids[1] == ids[2] || !ids.is_sorted()
        });
        self.has_news |= !job.is_running();
        self.table.insert(index, job);
        index
    }

    /// Takes jobs out of the table, remembering the statuses of those that have ended.
    pub fn remove_where(&mut self, test: &dyn Fn(&Job) -> bool) {
        let mut table = std::mem::take(&mut self.table);
        table.retain(&mut |job| {
            let goes = test(job);
            if goes && job.has_ended() && !self.is_inherited {
                self.remember(job.last_pid(), job.status());
            }
            !goes
        });
        self.table = table;
    }

    /// Takes the job of this process out of the table, if it has ended.
    pub fn retire(&mut self, pid: Pid) {
        if let Some(index) = self.with_pid(pid).filter(|&index| self.table[index].has_ended()) {
            let job = self.table.remove(index);
            self.remember(pid, job.status());
        }
    }

    fn remember(&mut self, pid: Pid, status: Status) {
        let serial = self.ended;
        self.ended = serial.wrapping_add(1);
        if serial.is_multiple_of(MOST_ENDED) {
            self.remembered.retain(|each| serial.wrapping_sub(each.serial) <= MOST_REMEMBERED);
        }
        match self.find_remembered(pid) {
            Ok(index) => self.remembered[index] = Ended { pid, status, serial },
            Err(index) => self.remembered.insert(index, Ended { pid, status, serial }),
        }
    }

    fn find_remembered(&self, pid: Pid) -> std::result::Result<usize, usize> {
        self.remembered.binary_search_by_key(&pid, |each| each.pid)
    }

    pub fn forget_inherited(&mut self) {
        if std::mem::take(&mut self.is_inherited) {
            self.table.retain(&mut |_| false);
        }
    }

    pub fn add_substitution(&mut self, pid: Pid) {
        self.substitutions.push(pid);
        self.last_background = Some(pid);
    }

    /// Lets the reaper keep track of a job while the shell does something else, such as running its last stage.
    pub fn suspend_wait(&mut self, job: Job) {
        self.foreground.push(job);
    }

    pub fn resume_wait(&mut self) -> Job {
        self.foreground.pop().unwrap_or_default()
    }

    /// Whether the innermost job in the foreground is still running.
    pub fn is_waiting(&self) -> bool {
        self.foreground.last().is_some_and(Job::is_running)
    }

    /// The indices of the current job and the previous one.
    pub fn marked(&self) -> [Option<usize>; 2] {
        [self.current(false), self.current(true)]
    }

    /// The index of the current job, or with `previous` of the one that would succeed it.
    pub fn current(&self, previous: bool) -> Option<usize> {
        let best = |except: Option<usize>| {
            let others = self.table.iter().enumerate().filter(|(index, _)| Some(*index) != except);
            others.max_by_key(|(_, job)| (job.is_stopped(), job.stamp)).map(|(index, _)| index)
        };
        if previous { best(best(None)).or(best(None)) } else { best(None) }
    }

    /// The index of the job that has this process.
    pub fn with_pid(&self, pid: Pid) -> Option<usize> {
        self.candidates(pid).rfind(|&index| self.table[index].processes.iter().any(|process| process.pid == pid))
    }

    /// The indices of the jobs that may have this process.
    fn candidates(&self, pid: Pid) -> Range<usize> {
        if self.is_shuffled || self.table.len() < 2 {
            return 0..self.table.len();
        }
        let end = self.table.partition_point(|job| job.first_pid() <= pid);
        end.saturating_sub(1)..end
    }

    pub fn hang_up(&self) {
        for job in self.table.iter().filter(|job| !job.survives_hangup && !job.has_ended()) {
            let _ = job.signal(Signal::HUP).and_then(|()| job.signal(Signal::CONT));
        }
    }

    pub fn is_substitution(&self, pid: Pid) -> bool {
        self.substitutions.contains(&pid)
    }

    /// The status of a child that has left the table. With `forgets`, it cannot be asked for again.
    pub fn recall(&mut self, pid: Pid, forgets: bool) -> Option<Status> {
        let index = self.find_remembered(pid).ok()?;
        let status = self.remembered[index].status;
        if forgets {
            self.remembered.remove(index);
        }
        Some(status)
    }

    pub fn forget_statuses(&mut self) {
        self.remembered.clear();
    }
}
