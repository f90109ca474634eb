//! Telling the user about jobs.

use crate::prelude::*;
use state::jobs::Job;
use sys::process::Change;
use sys::signal::Signal;
use text::show::{Left, Right};

const STATE_WIDTH: usize = 24;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Short,
    /// With each process on a line.
    Long,
}

impl Shell {
    fn describe_state(&self, change: Option<Change>, format: Format) -> Vec<u8> {
        let is_posix = self.is(Opt::Posix);
        let state = match change {
            None | Some(Change::Continued) => b"Running".to_vec(),
            Some(Change::Exited(0)) => b"Done".to_vec(),
            Some(Change::Exited(status)) if is_posix => text!("Done({})", u32::from(status)),
            Some(Change::Exited(status)) => text!("Exit {}", u32::from(status)),
            Some(Change::Stopped(signal)) if is_posix => text!("Stopped(SIG{})", signal.name().unwrap_or_default()),
            Some(Change::Stopped(_)) if format == Format::Short => b"Stopped".to_vec(),
            Some(Change::Stopped(signal) | Change::Killed { signal, .. }) => signal.description(),
        };
        let dumped_core = matches!(change, Some(Change::Killed { dumped_core: true, .. }));
        text!("{}{}", Left(state, STATE_WIDTH), if dumped_core { "(core dumped) " } else { "" })
    }

    fn describe_processes(&self, job: &Job, out: &mut Vec<u8>) {
        let first = job.processes().first().and_then(|process| process.change);
        for (index, (process, command)) in job.processes().iter().zip(text::bytes::split(job.text(), 0)).enumerate() {
            let (pid, state) = (Right(process.pid, 5), self.describe_state(process.change, Format::Long));
            match index {
                0 => put!(out, "{} {}{}", pid, state, command),
                _ if process.change == first => put!(out, "\n     {} {}| {}", pid, Left("", STATE_WIDTH - 2), command),
                _ => put!(out, "\n     {} {}| {}", pid, state, command),
            }
        }
    }

    /// The job's entry as `jobs` prints it. `marked` has the indices of the current job and the previous one.
    pub fn describe_job(&self, index: usize, format: Format, marked: [Option<usize>; 2]) -> Vec<u8> {
        let job = &self.jobs.table()[index];
        let mark = marked.iter().position(|&each| each == Some(index)).map_or(b' ', |rank| b"+-"[rank]);
        let mut line = text!("[{}]{} ", job.number(), mark);
        match format {
            Format::Long => self.describe_processes(job, &mut line),
            Format::Short => put!(
                &mut line,
                " {}{}",
                self.describe_state(job.outcome().filter(|_| !job.is_running()), format),
                job.command()
            ),
        }
        text!("{}{}{}\n", line, if job.is_running() { " &" } else { "" }, self.describe_directory(job, "  "))
    }

    /// Where a job was started, after `gap`. Nothing if the shell is still there.
    pub fn describe_directory(&self, job: &Job, gap: &str) -> Vec<u8> {
        match job.directory() == self.directories.current() {
            true => Vec::new(),
            false => text!("{}(wd: {})", gap, self.abbreviate_home(job.directory())),
        }
    }

    /// The index of the job that text such as `%1` or `%?make` names.
    pub fn job_named(&mut self, spec: &[u8]) -> Result<usize> {
        let jobs = &self.jobs;
        let name = spec.strip_prefix(b"%").unwrap_or(spec);
        let found = match (name, text::number::parse_unsigned::<usize>(name)) {
            (b"" | b"%" | b"+", _) => jobs.current(false),
            (b"-", _) => jobs.current(true),
            (_, Some(number)) => jobs.table().iter().position(|job| job.number() == number),
            _ => {
                let matches = |job: &Job| match name {
                    [b'?', part @ ..] => text::bytes::find(job.text(), part).is_some(),
                    _ => job.text().starts_with(name),
                };
                if jobs.table().iter().filter(|job| matches(job)).count() > 1 {
                    return fail!(self, "{}: ambiguous job spec", name.strip_prefix(b"?").unwrap_or(name));
                }
                jobs.table().iter().position(matches)
            }
        };
        found.map_or_else(|| fail!(self, "{}: no such job", if spec.is_empty() { b"current" } else { spec }), Ok)
    }

    /// Fails if leaving would harm jobs that the user has not just been told about.
    pub fn warn_of_jobs(&mut self) -> Result {
        self.reap();
        let (jobs, lists) = (self.jobs.table(), self.is(Opt::Checkjobs));
        let state = match () {
            _ if self.session.note_jobs_shown() => return Ok(()),
            _ if jobs.iter().any(Job::is_stopped) => "stopped",
            _ if lists && jobs.iter().any(Job::is_running) => "running",
            _ => return Ok(()),
        };
        self.write_error(&text!("There are {} jobs.\n", state));
        for index in (0..self.jobs.table().len()).filter(|_| lists) {
            let line = self.describe_job(index, Format::Short, self.jobs.marked());
            self.out.extend_from_slice(&line);
        }
        Err(Unwind::Failed)
    }

    /// Says that a signal has killed a job, unless that is routine.
    pub(super) fn report_death(&mut self, job: &Job, was_foreground: bool) {
        let Some(Change::Killed { signal, dumped_core }) = job.outcome() else { return };
        if matches!(signal, Signal::INT | Signal::PIPE)
            || self.context.is_in_substitution()
            || self.traps.is_at_last_command()
        {
            return;
        }
        if !self.is(Opt::Interactive) && signal != Signal::TERM && !self.traps.is_trapped(signal) {
            let mut message = Vec::new();
            self.describe_processes(job, &mut message);
            self.report(message);
        } else if was_foreground {
            self.write_error(&text!("{}{}\n", signal.description(), if dumped_core { " (core dumped)" } else { "" }));
        }
    }

    /// Reports the jobs that have changed, and drops those that have ended. A script only hears of violent ends,
    /// and keeps the other jobs for `wait` and `jobs`.
    pub fn notify(&mut self) {
        self.coprocesses.drop_ended(&mut |name| self.vars.remove(name));
        if !self.jobs.take_news() && !self.is(Opt::Interactive) {
            return;
        }
        for index in 0..self.jobs.table().len() {
            let job = &self.jobs.table()[index];
            if job.is_reported() || self.jobs.is_inherited() || job.is_running() {
                continue;
            } else if self.is(Opt::Interactive) || job.is_stopped() {
                self.write_error(&self.describe_job(index, Format::Short, self.jobs.marked()));
            } else if matches!(job.outcome(), Some(Change::Killed { .. })) {
                self.report_death(&job.clone(), false);
            } else {
                continue;
            }
            self.jobs.mark_reported(index);
        }
        self.jobs.remove_where(&|job| job.is_reported() && job.has_ended());
    }
}
