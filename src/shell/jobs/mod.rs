//! Child processes. One table and one reaper serve scripts, job control and PID 1.

mod control;
mod listing;
mod start;
mod table;
mod wait;

pub use listing::Format;

use crate::prelude::*;
use crate::vars::Hold;
use std::ops::Range;
use sys::process::{Change, Pid};
use sys::signal::Signal;

/// How many jobs that have ended unnoticed keep their entries, and how many statuses are remembered beyond those.
const MOST_ENDED: usize = 1024;
const MOST_REMEMBERED: usize = 32 << 10;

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

#[derive(Default)]
pub struct Job {
    pub number: usize,
    pub processes: Vec<Process>,
    /// 0 without job control.
    pub group: Pid,
    /// The command of each process, separated by NUL.
    text: Vec<u8>,
    /// The shell's working directory when it started.
    directory: Vec<u8>,
    /// When it last started or stopped, which decides the current job.
    stamp: u64,
    fails_by_any: bool,
    /// Its present state has been shown.
    pub is_reported: bool,
    pub survives_hangup: bool,
}

impl Job {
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
    fn outcome(&self) -> Option<Change> {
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

    fn record(&mut self, pid: Pid, change: Change) -> bool {
        let Some(process) = self.processes.iter_mut().find(|process| process.pid == pid && !process.has_ended()) else {
            return false;
        };
        process.change = (change != Change::Continued).then_some(change);
        self.is_reported = change == Change::Continued;
        true
    }
}

struct Ended {
    pid: Pid,
    status: Status,
    /// How many were remembered before it.
    serial: usize,
}

struct Coprocess {
    pid: Pid,
    /// The shell's ends; -1 once the script has closed one.
    ends: [Fd; 2],
    /// The array and the `_PID` variable.
    names: [Name; 2],
    _holds: Vec<Hold>,
}

#[derive(Default)]
pub struct Jobs {
    /// In order of their numbers.
    pub table: table::Table,
    /// Those are children of the parent shell, and can only be listed and signalled.
    is_inherited: bool,
    /// Their processes are not in order of id, as when the ids have wrapped around.
    is_shuffled: bool,
    /// One may have been stopped or killed, which even a script is told.
    has_news: bool,
    /// The jobs that the shell is waiting for, innermost last.
    foreground: Vec<Job>,
    /// Process substitutions that are still running.
    helpers: Vec<Pid>,
    /// Children that have left the table, for `wait`. They are in order of their ids.
    remembered: Vec<Ended>,
    /// How many have been remembered.
    ended: usize,
    coprocesses: Vec<Coprocess>,
    clock: u64,
    /// `$!`
    pub last_background: Option<Pid>,
    /// How many children the `CHLD` trap has still to run for.
    pub newly_reaped: u32,
    /// This process was started under job control, in its job's process group.
    pub has_own_group: bool,
    control: control::Control,
}

impl Jobs {
    pub fn unfinished(&self) -> usize {
        self.table.iter().filter(|job| !job.has_ended()).count()
    }

    /// Gives the job a number unless it has one, and returns its index.
    fn insert(&mut self, mut job: Job) -> usize {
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

    pub fn add_helper(&mut self, pid: Pid) {
        self.helpers.push(pid);
        self.last_background = Some(pid);
    }

    /// Lets the reaper keep track of a job while the shell does something else, such as running its last stage.
    pub fn suspend_wait(&mut self, job: Job) {
        self.foreground.push(job);
    }

    pub fn resume_wait(&mut self) -> Job {
        self.foreground.pop().unwrap_or_default()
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
}

impl Shell {
    pub fn add_coprocess(&mut self, pid: Pid, ends: [Fd; 2], names: [Name; 2]) {
        let mut holds = Vec::new();
        names.iter().for_each(|&name| self.vars.hold(name, &mut holds));
        self.jobs.coprocesses.push(Coprocess { pid, ends, names, _holds: holds });
    }

    /// The script has closed `fd`. If that was a coprocess's, the shell must not close the number later.
    pub fn note_closed(&mut self, fd: Fd) {
        for coprocess in &mut self.jobs.coprocesses {
            if let Some(index) = coprocess.ends.iter().position(|&end| end == fd) {
                coprocess.ends[index] = Fd(-1);
                if let Some(Value::Indexed(ends)) = self.vars.get_mut(coprocess.names[0]).map(|array| &mut array.value)
                {
                    ends.entry(index as i64).set(b"-1");
                }
            }
        }
    }

    /// The index of the job that text such as `%1` or `%?make` names.
    pub fn job_named(&mut self, spec: &[u8]) -> Result<usize> {
        let jobs = &self.jobs;
        let name = spec.strip_prefix(b"%").unwrap_or(spec);
        let found = match (name, text::number::parse_unsigned::<usize>(name)) {
            (b"" | b"%" | b"+", _) => jobs.current(false),
            (b"-", _) => jobs.current(true),
            (_, Some(number)) => jobs.table.iter().position(|job| job.number == number),
            _ => {
                let matches = |job: &Job| match name {
                    [b'?', part @ ..] => text::bytes::find(&job.text, part).is_some(),
                    _ => job.text.starts_with(name),
                };
                if jobs.table.iter().filter(|job| matches(job)).count() > 1 {
                    return fail!(self, "{}: ambiguous job spec", name.strip_prefix(b"?").unwrap_or(name));
                }
                jobs.table.iter().position(matches)
            }
        };
        found.map_or_else(|| fail!(self, "{}: no such job", if spec.is_empty() { b"current" } else { spec }), Ok)
    }
}
