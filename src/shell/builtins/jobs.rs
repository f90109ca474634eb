//! `jobs`, `fg`, `bg`, `disown` and `suspend`

use super::Args;
use crate::jobs::Format;
use crate::prelude::*;
use state::jobs::Job;

builtin! {
    /// List jobs. A JOB is %N, %NAME, %?TEXT, %+ for the current one, or %- for the one before.
    JOBS "jobs", "[JOB]..." Builtin JobsOptions {
        listing: Option<Listing> = "l", "", "with process ids" => Listing::Long;
        changed: bool = "n", "", "only those that have changed since they were last shown";
        listing = "p", "", "only the id of each job's first process" => Listing::Pids;
        state: Option<State> = "r", "", "only running jobs" => State::Running;
        state = "s", "", "only stopped jobs" => State::Stopped;
        execute: bool = "x", "", "run the operands as a command, with each JOB replaced by its process id";
    } => jobs;

    /// Continue a job, by default the current one, in the foreground.
    FG "fg", "[JOB]" {} => |shell, args| {
        let operands = shell.operands(args)?;
        resume(shell, operands.first().copied().unwrap_or_default(), true).map(|()| shell.status.last())
    };

    /// Continue stopped jobs, by default the current one, in the background.
    BG "bg", "[JOB]..." {} => |shell, args| {
        let operands = shell.operands(args)?;
        shell.for_each(if operands.is_empty() { &[b""] } else { operands }, &mut |shell, spec| resume(shell, spec, false))
    };

    /// Forget jobs, by default the current one.
    DISOWN "disown", "[JOB | PID]..." Builtin DisownOptions {
        all: bool = "a", "", "all jobs";
        keep: bool = "h", "", "keep them, but do not send them HUP when the shell gets one";
        running: bool = "r", "", "all running jobs";
    } => disown;

    /// Stop the shell until it gets CONT.
    SUSPEND "suspend", "" Builtin SuspendOptions {
        force: bool = "f", "", "even if it is a login shell or has no job control";
    } => suspend;
}

enum Listing {
    Long,
    Pids,
}

enum State {
    Running,
    Stopped,
}

fn jobs(shell: &mut Shell, opts: &JobsOptions, operands: Args) -> Result<Status> {
    if opts.execute {
        return execute(shell, operands);
    }
    shell.reap();
    shell.session.note_jobs_shown();
    let marked = shell.jobs.marked();
    let print = |shell: &mut Shell, index: usize| {
        let format = match opts.listing {
            Some(Listing::Pids) => return put!(&mut shell.out, "{}\n", shell.jobs.table()[index].first_pid()),
            Some(Listing::Long) => Format::Long,
            None => Format::Short,
        };
        let line = shell.describe_job(index, format, marked);
        shell.out.extend_from_slice(&line);
        shell.jobs.mark_reported(index);
    };
    for index in (0..shell.jobs.table().len()).filter(|_| operands.is_empty()) {
        let job = &shell.jobs.table()[index];
        let has_state = match opts.state {
            Some(State::Running) => job.is_running(),
            Some(State::Stopped) => job.is_stopped(),
            None => true,
        };
        if has_state && !(opts.changed && job.is_reported()) {
            print(shell, index);
        }
    }
    let status = shell.for_each(operands, &mut |shell, spec| shell.job_named(spec).map(|index| print(shell, index)));
    shell.jobs.remove_where(&|job| job.is_reported() && job.has_ended());
    status
}

fn execute(shell: &mut Shell, words: Args) -> Result<Status> {
    let mut command = Vec::new();
    for word in words {
        match word.starts_with(b"%") {
            true => {
                put!(&mut command, "{} ", shell.job_named(word).map(|index| shell.jobs.table()[index].first_pid())?)
            }
            false => put!(&mut command, "{} ", text::quote::Single(word)),
        }
    }
    shell.run_text(&command, "").map(|()| shell.status.last())
}

/// Continues the job that a command of one word names by its text, if `auto_resume` is set.
/// Returns false if it names none.
pub fn resume_named_job(shell: &mut Shell, word: &[u8]) -> Result<bool> {
    let Some(mode) = shell.setting("auto_resume") else { return Ok(false) };
    let is_named = |command: Vec<u8>| match &mode[..] {
        b"exact" => command == word,
        b"substring" => text::bytes::find(&command, word).is_some(),
        _ => command.starts_with(word),
    };
    let job = shell.jobs.table().iter().rfind(|job| job.is_stopped() && is_named(job.command()));
    let Some(job) = job else { return Ok(false) };
    shell.run_builtin(&FG, &[&text!("%{}", job.number())]).map(|()| true)
}

fn resume(shell: &mut Shell, spec: &[u8], in_foreground: bool) -> Result {
    if !shell.is(Opt::Monitor) {
        return fail!(shell, "no job control");
    }
    shell.reap();
    let index = shell.job_named(spec)?;
    let (job, marked) = (&shell.jobs.table()[index], shell.jobs.marked());
    let mark = marked.iter().position(|&each| each == Some(index)).map_or(" ", |rank| ["+ ", "- "][rank]);
    let (number, command, place) = (job.number(), job.command(), shell.describe_directory(job, "\t"));
    match () {
        _ if job.group() == 0 => return fail!(shell, "job {} started without job control", number),
        _ if job.has_ended() => return fail!(shell, "job has terminated"),
        _ if in_foreground => put!(&mut shell.out, "{}{}\n", command, place),
        _ if job.is_running() => {
            complain!(shell, "job {} already in background", number);
            return Ok(());
        }
        _ if shell.is(Opt::Posix) => put!(&mut shell.out, "[{}] {} &\n", number, command),
        _ => put!(&mut shell.out, "[{}]{}{} &{}\n", number, mark, command, place),
    }
    let _ = shell.flush();
    shell.resume_job(index, in_foreground)
}

fn disown(shell: &mut Shell, opts: &DisownOptions, operands: Args) -> Result<Status> {
    let mut chosen = Vec::new();
    let takes_all = operands.is_empty() && (opts.all || opts.running);
    let specs: Args = if operands.is_empty() && !takes_all { &[b""] } else { operands };
    let status = shell.for_each(specs, &mut |shell, spec| {
        let index = text::number::parse_unsigned(spec)
            .and_then(|pid| shell.jobs.with_pid(pid))
            .map_or_else(|| shell.job_named(spec), Ok)?;
        chosen.push(shell.jobs.table()[index].number());
        Ok(())
    });
    let is_chosen = |job: &Job| chosen.contains(&job.number()) || takes_all && (!opts.running || job.is_running());
    match opts.keep {
        true => shell.jobs.spare_from_hangup(&is_chosen),
        false => {
            for index in 0..shell.jobs.table().len() {
                let job = &shell.jobs.table()[index];
                if is_chosen(job) && job.is_stopped() {
                    report!(shell, "warning: deleting stopped job {} with process group {}", job.number(), job.group());
                }
            }
            shell.jobs.remove_where(&is_chosen);
        }
    }
    status
}

fn suspend(shell: &mut Shell, opts: &SuspendOptions, operands: Args) -> Result<Status> {
    match () {
        _ if !operands.is_empty() => fail!(shell, "too many arguments"),
        _ if !opts.force && !shell.is(Opt::Monitor) => fail!(shell, "cannot suspend: no job control"),
        _ if !opts.force && shell.is(Opt::LoginShell) => fail!(shell, "cannot suspend a login shell"),
        _ => Ok(shell.suspend().is_err().into()),
    }
}
