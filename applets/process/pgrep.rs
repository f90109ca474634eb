use super::ids::{group_id, ids, user_id};
use super::table::{self, Process, Stat, TICKS_PER_SECOND, parse_id};
use crate::prelude::*;
use sys::signal::Signal;
use text::regex::{Extent, Flags, Regex, Syntax};

applet! {
    /// Find processes by name and other traits: pgrep lists them, and pkill signals them.
    pgrep "[PATTERN]", failure 2, like Procps, prepare take_signal {
        full: bool = "f", "full", "match the whole command line";
        exact: bool = "x", "exact", "the pattern must match all of it";
        ignore_case: bool = "i", "ignore-case", "ignore case";
        parents: Vec<&'a [u8]> = "P", "parent=LIST", "only children of these";
        groups: Vec<&'a [u8]> = "g", "pgroup=LIST", "only these process groups";
        sessions: Vec<&'a [u8]> = "s", "session=LIST", "only these sessions";
        terminals: Vec<&'a [u8]> = "t", "terminal=LIST", "only these terminals";
        users: Vec<&'a [u8]> = "u", "euid=LIST", "only these effective users";
        real_users: Vec<&'a [u8]> = "U", "uid=LIST", "only these real users";
        real_groups: Vec<&'a [u8]> = "G", "group=LIST", "only these real groups";
        states: Option<&'a [u8]> = "r", "runstates=LETTERS", "only in these states";
        older: Option<i64> = "O", "older=SECONDS", "only those at least so old";
        pid_file: Option<&'a [u8]> = "F", "pidfile=FILE", "only the one that FILE names";
        no_ancestors: bool = "A", "ignore-ancestors", "none of this command's ancestors";
        newest: bool = "n", "newest", "only the newest";
        oldest: bool = "o", "oldest", "only the oldest";
        count: bool = "c", "count", "print how many there are";
        inverse: bool = "v", "inverse", "pgrep: those that do not match";
        names: bool = "l", "list-name", "pgrep: print names too";
        command_lines: bool = "a", "list-full", "pgrep: print command lines too";
        threads: bool = "w", "lightweight", "pgrep: list threads";
        delimiter: Option<&'a [u8]> = "d", "delimiter=TEXT", "pgrep: separate with TEXT";
        signal: Option<&'a [u8]> = "", "signal=SIGNAL", "pkill: send SIGNAL instead of TERM; -SIGNAL does too";
        echo: bool = "e", "echo", "pkill: name each process";
    }
}

fn take_signal(opts: &mut Options, cx: &mut Context) -> Result {
    if cx.applet.name() == "pkill" {
        opts.signal = table::take_signal(&mut cx.operands);
    }
    Ok(())
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    let kills = cx.applet.name() == "pkill";
    cx.expect_operands(0, 1)?;
    let lists = opts.inverse || opts.names || opts.command_lines || opts.threads || opts.delimiter.is_some();
    if if kills { lists } else { opts.echo } {
        return Err(cx.misuse(fail!("an option is only for {}", if kills { "pgrep" } else { "pkill" })));
    }
    if u8::from(opts.newest) + u8::from(opts.oldest) + u8::from(opts.inverse) > 1 {
        return Err(cx.misuse(fail!("-n, -o and -v exclude each other")));
    }
    let signal = match opts.signal {
        Some(name) => Signal::parse(name).ok_or_else(|| fail!("Unknown signal \"{}\".", name))?,
        None => Signal::TERM,
    };
    let found = find(opts, cx)?;
    let succeeded = if kills { kill(&found, signal, opts, cx)? } else { !found.is_empty() };
    if opts.count {
        print!(cx.out, "{}\n", found.len())?;
    } else if !kills {
        list(&found, opts, cx)?;
    }
    Ok((!succeeded).into())
}

/// A trait of a process, and the values that it may have.
type Criterion = (fn(&Process) -> u32, Vec<u32>);

fn criteria(opts: &Options, own: &Process, cx: &mut Context) -> Result<Vec<Criterion>> {
    let zero_as_own = |lists, stat| -> Result<Vec<u32>> {
        let mut ids = ids(lists, parse_id)?;
        ids.iter_mut().filter(|id| **id == 0).for_each(|id| *id = own.id_of(stat));
        Ok(ids)
    };
    if opts.parents.iter().any(|list| list.is_empty()) {
        return Err(cx.misuse(fail!("the list of parents is empty")));
    }
    let mut criteria: Vec<Criterion> = Vec::new();
    let mut add = |given: &[Arg], get, values| {
        // An empty list matches nothing, so that a script's unset variable does not select every process.
        if !given.is_empty() {
            criteria.push((get, values));
        }
    };
    add(&opts.parents, |process| process.id_of(Stat::Parent), ids(&opts.parents, parse_id)?);
    add(&opts.groups, |process| process.id_of(Stat::Group), zero_as_own(&opts.groups, Stat::Group)?);
    add(&opts.sessions, |process| process.id_of(Stat::Session), zero_as_own(&opts.sessions, Stat::Session)?);
    add(
        &opts.terminals,
        |process| process.id_of(Stat::Terminal),
        ids(&opts.terminals, table::parse_terminal).unwrap_or_default(),
    );
    add(&opts.users, |process| process.user().effective, ids(&opts.users, user_id)?);
    add(&opts.real_users, |process| process.user().real, ids(&opts.real_users, user_id)?);
    add(&opts.real_groups, |process| process.group().real, ids(&opts.real_groups, group_id)?);
    if let Some(states) = opts.states {
        add(&[states], |process| process.state.into(), states.iter().map(|&state| state.into()).collect());
    }
    if let Some(file) = opts.pid_file {
        let content: Arg = sys::fs::read(file).unwrap_or_default().leak();
        let Some(Ok(id)) = lists::items(&[content]).first().map(|id| parse_id(id)) else {
            cx.warn(fail!("pidfile not valid"));
            return Err(Error::Exit(1));
        };
        add(&[file], |process| process.id, vec![id]);
    }
    Ok(criteria)
}

fn find(opts: &Options, cx: &mut Context) -> Result<Vec<Process>> {
    let mut found = table::all(opts.threads)?;
    found.retain(|process| !process.is_hidden(cx));
    let own =
        Process::load(sys::process::id() as u32, None).ok_or_else(|| fail!("/proc belongs to another namespace"))?;
    let (criteria, pattern) = (criteria(opts, &own, cx)?, cx.operands.first().copied());
    if criteria.is_empty() && pattern.is_none() && opts.older.is_none() && !opts.newest && !opts.oldest {
        return Err(cx.misuse(fail!("no matching criteria specified")));
    }
    let extent = if opts.exact && pattern.is_some() { Extent::Text } else { Extent::Any };
    let flags = Flags {
        syntax: Syntax::Extended,
        extent,
        charset: cx.charset,
        ignore_case: opts.ignore_case,
        ..Flags::default()
    };
    let regex = Regex::new(pattern.unwrap_or_default(), flags).map_err(|error| fail!("regex error: {}", error))?;
    let mut excluded = vec![own.id];
    while let Some(last) = found.iter().find(|process| opts.no_ancestors && excluded.last() == Some(&process.id))
        && !excluded.contains(&last.id_of(Stat::Parent))
    {
        excluded.push(last.id_of(Stat::Parent));
    }
    found.retain(|process| {
        let matches = criteria.iter().all(|(get, values)| values.contains(&get(process)))
            && opts.older.is_none_or(|seconds| process.age() / TICKS_PER_SECOND >= seconds)
            && regex.is_match(&if opts.full { process.command_line() } else { process.name.clone() });
        matches != opts.inverse && !excluded.contains(&process.id)
    });
    if opts.newest || opts.oldest {
        text::bytes::sort_by(&mut found, |a, b| a.get(Stat::StartTime) < b.get(Stat::StartTime));
        if opts.newest {
            found.reverse();
        }
        found.truncate(1);
    }
    let is_too_long =
        |pattern: Arg| pattern.len() > table::NAME_LEN && !pattern.iter().any(|byte| b"|[".contains(byte));
    if found.is_empty() && !opts.full && pattern.is_some_and(is_too_long) {
        cx.warn(fail!("names have at most 15 characters; -f matches the whole command line"));
    }
    Ok(found)
}

fn list(found: &[Process], opts: &Options, cx: &mut Context) -> Result {
    for (index, process) in found.iter().enumerate() {
        print!(cx.out, "{}", process.thread)?;
        if opts.command_lines || opts.names {
            print!(cx.out, " {}", if opts.command_lines { process.command_line() } else { process.name.clone() })?;
        }
        cx.out.write(opts.delimiter.filter(|_| index + 1 < found.len()).unwrap_or(b"\n"))?;
    }
    Ok(())
}

/// Returns whether any process got the signal.
fn kill(found: &[Process], signal: Signal, opts: &Options, cx: &mut Context) -> Result<bool> {
    let mut any = false;
    for process in found {
        let outcome = signal.send(process.id as i32);
        any |= outcome.is_ok();
        match outcome {
            Ok(()) if opts.echo => print!(cx.out, "{} killed (pid {})\n", process.name, process.id)?,
            Ok(()) | Err(Errno::ESRCH) => {}
            Err(errno) => cx.warn(fail!("killing pid {} failed: {}", process.id, errno)),
        }
    }
    Ok(any)
}
