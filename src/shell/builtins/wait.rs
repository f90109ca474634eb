//! `wait`

use super::Args;
use crate::prelude::*;
use state::jobs::{Job, Jobs};
use sys::process::Pid;

builtin! {
    /// Wait for processes or jobs, by default all of them, and take the status of the last.
    WAIT "wait", "[PID | %JOB]..." Builtin Options, is [AssignsThrough] {
        to_the_end: bool = "f", "", "under job control, go on waiting when a job stops";
        any: bool = "n", "", "wait only for the next one to end";
        variable: Option<&'a [u8]> = "p", "=NAME", "assign the process id to NAME";
    } => wait;
}

/// The status, with the process that it came from unless a signal or an error cut the wait short.
type Outcome = (Status, Option<Pid>);

const UNKNOWN: Outcome = (127, None);

fn wait(shell: &mut Shell, opts: &Options, operands: Args) -> Result<Status> {
    let place = opts.variable.map(|name| shell.place_named(name)).transpose()?;
    place.iter().try_for_each(|place| shell.unset_element(place))?;
    shell.jobs.forget_inherited();
    let is_settled = |job: &Job| if opts.to_the_end { job.has_ended() } else { !job.is_running() };
    let mut outcome = (0, None);
    if opts.any {
        outcome = wait_for_any(shell, operands)?;
    } else if operands.is_empty() {
        outcome.0 = wait_for_all(shell, &is_settled)?;
    }
    for operand in operands.iter().filter(|_| !opts.any) {
        outcome = match process_named(shell, operand) {
            Ok(pid) => wait_for_one(shell, pid, &is_settled)?,
            Err(_) if operand.starts_with(b"%") => UNKNOWN,
            Err(_) => (1, None),
        };
        if shell.traps.trapped_signal().is_some() {
            break;
        }
    }
    shell.notify();
    if let (Some(place), Some(pid)) = (place, outcome.1) {
        shell.assign(&place, &text!("{}", pid), false)?;
    }
    Ok(outcome.0)
}

fn process_named(shell: &mut Shell, operand: &[u8]) -> Result<Pid> {
    if operand.starts_with(b"%") {
        return shell.job_named(operand).map(|index| shell.jobs.table()[index].last_pid());
    }
    text::number::parse_unsigned(operand).map_or_else(|| fail!(shell, "`{}': not a pid or valid job spec", operand), Ok)
}

/// Takes the status of a job that has stopped or ended.
fn collect(shell: &mut Shell, index: usize) -> Outcome {
    let job = &shell.jobs.table()[index];
    let (status, pid) = (job.status(), job.last_pid());
    shell.notify();
    shell.jobs.retire(pid);
    (status, Some(pid))
}

fn wait_for_all(shell: &mut Shell, is_settled: &dyn Fn(&Job) -> bool) -> Result<Status> {
    let last = shell.jobs.last_background().unwrap_or(0);
    if let Some(signal) =
        shell.wait_until(&mut |jobs| jobs.table().iter().rev().all(is_settled) && !jobs.is_substitution(last))?
    {
        return Ok(128 + signal.0);
    }
    shell.notify();
    shell.jobs.remove_where(&Job::has_ended);
    shell.jobs.forget_statuses();
    Ok(0)
}

fn wait_for_one(shell: &mut Shell, pid: Pid, is_settled: &dyn Fn(&Job) -> bool) -> Result<Outcome> {
    let mut is_over =
        |jobs: &Jobs| jobs.with_pid(pid).map_or(!jobs.is_substitution(pid), |index| is_settled(&jobs.table()[index]));
    if let Some(signal) = shell.wait_until(&mut is_over)? {
        return Ok((128 + signal.0, None));
    }
    if let Some(index) = shell.jobs.with_pid(pid) {
        return Ok(collect(shell, index));
    }
    let status = shell.jobs.recall(pid, shell.is(Opt::Posix));
    if status.is_none() {
        complain!(shell, "pid {} is not a child of this shell", pid);
    }
    Ok(status.map_or(UNKNOWN, |status| (status, Some(pid))))
}

fn wait_for_any(shell: &mut Shell, operands: Args) -> Result<Outcome> {
    let mut chosen = Vec::new();
    for operand in operands {
        match process_named(shell, operand).map(|pid| shell.jobs.with_pid(pid)) {
            Ok(Some(index)) => chosen.push(shell.jobs.table()[index].number()),
            Ok(None) => complain!(shell, "{}: no such job", operand),
            Err(_) => {}
        }
    }
    let is_chosen = |job: &Job| operands.is_empty() || chosen.contains(&job.number());
    let ended = |jobs: &Jobs| jobs.table().iter().position(|job| is_chosen(job) && job.has_ended());
    let signal = shell.wait_until(&mut |jobs| {
        ended(jobs).is_some() || !jobs.table().iter().any(|job| is_chosen(job) && job.is_running())
    })?;
    Ok(match (signal, ended(&shell.jobs)) {
        (Some(signal), _) => (128 + signal.0, None),
        (_, Some(index)) => collect(shell, index),
        _ => UNKNOWN,
    })
}
