mod split;

use crate::prelude::*;
use sys::signal::{Action, Signal};
use text::bytes::split_once;
use text::show::Left;

applet! {
    /// Run a command in a changed environment, or print the environment.
    env "[-] [NAME=VALUE]... [COMMAND [ARG]...]" First, failure 125, like Coreutils, prepare split::expand_arguments {
        empty: bool = "i", "ignore-environment", "start with no variables, as - does";
        zero: bool = "0", "null", "end each line with NUL, not newline";
        unset: Vec<&'a [u8]> = "u", "unset=NAME", "remove a variable";
        directory: Option<&'a [u8]> = "C", "chdir=DIR", "run the command in DIR";
        _split: bool = "S", "split-string=TEXT", "split TEXT into arguments, for #! lines";
        signals: Vec<(Handling, Option<Arg>)> = "", "block-signal[=LIST]", "block signals"
            => (Handling::Block, None), as |list| (Handling::Block, Some(list));
        signals = "", "default-signal[=LIST]", "unblock signals and reset their action"
            => (Handling::Reset, None), as |list| (Handling::Reset, Some(list));
        signals = "", "ignore-signal[=LIST]", "ignore signals"
            => (Handling::Ignore, None), as |list| (Handling::Ignore, Some(list));
        list: bool = "", "list-signal-handling", "list the blocked and ignored signals";
        debug: bool = "v", "debug", "describe each step";
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Handling {
    Block,
    Reset,
    Ignore,
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    let operands = std::mem::take(&mut cx.operands);
    let command = change_environment(opts, &operands, cx)?;
    if command.is_empty() {
        if opts.directory.is_some() {
            return Err(cx.misuse(fail!("must specify command with --chdir (-C)")));
        }
        return cx.env.iter().try_for_each(|entry| cx.out.line(entry, if opts.zero { 0 } else { b'\n' })).and(Ok(0));
    }
    if opts.zero {
        return Err(cx.misuse(fail!("cannot specify --null (-0) with command")));
    }
    change_signals(opts)?;
    if let Some(directory) = opts.directory {
        trace(opts, &text!("chdir:    '{}'", directory));
        sys::fs::change_directory(directory).cannot("change directory to", directory)?;
    }
    trace(opts, &text!("executing: {}", command[0]));
    command.iter().enumerate().for_each(|(index, arg)| trace(opts, &text!("   arg[{}]= '{}'", index, arg)));
    let errno = cx.multicall.exec_command(command[0], command, &cx.env);
    cx.warn(fail!("'{}': {}", command[0], errno));
    if errno == Errno::ENOENT && command[0].iter().any(u8::is_ascii_whitespace) {
        cx.warn(fail!("use -[v]S to pass options in shebang lines"));
    }
    Ok(if errno == Errno::ENOENT { 127 } else { 126 })
}

fn trace(opts: &Options, line: &[u8]) {
    if opts.debug {
        let _ = Fd::STDERR.write_all(&text!("{}\n", line));
    }
}

/// Returns the operands after the assignments.
fn change_environment<'a>(opts: &Options, mut operands: &'a [Arg], cx: &mut Context) -> Result<&'a [Arg]> {
    let is_named = |entry: &[u8], name: &[u8]| entry.strip_prefix(name).is_some_and(|rest| rest.starts_with(b"="));
    let has_dash = matches!(operands, [b"-", ..]);
    if has_dash {
        operands = &operands[1..];
    }
    if opts.empty || has_dash {
        trace(opts, b"cleaning environ");
        cx.env.clear();
    } else {
        for name in &opts.unset {
            trace(opts, &text!("unset:    {}", name));
            if name.is_empty() || name.contains(&b'=') {
                return Err(Errno::EINVAL).cannot("unset", name);
            }
            cx.env.retain(|entry| !is_named(entry, name));
        }
    }
    while let [assignment, rest @ ..] = operands
        && let Some((name, _)) = split_once(assignment, b'=')
    {
        trace(opts, &text!("setenv:   {}", assignment));
        match cx.env.iter_mut().find(|entry| is_named(entry, name)) {
            Some(entry) => *entry = assignment,
            None => cx.env.push(assignment),
        }
        operands = rest;
    }
    Ok(operands)
}

fn is_listed(signal: Signal, list: Arg) -> Result<bool> {
    let mut is_listed = false;
    for name in lists::items(&[list]) {
        is_listed |= signal
            == Signal::parse(name).filter(|named| named.0 > 0).ok_or_else(|| fail!("'{}': invalid signal", name))?;
    }
    Ok(is_listed)
}

fn change_signals(opts: &Options) -> Result {
    if opts.signals.is_empty() && !opts.list {
        return Ok(());
    }
    for signal in Signal::all() {
        let Some(name) = signal.name() else { continue };
        // With whether the signal was named. If it was only one among all, a failure is none.
        let mut action = None;
        let mut is_blocked = None;
        for &(handling, list) in &opts.signals {
            if !list.map_or(Ok(true), |list| is_listed(signal, list))? {
                continue;
            }
            match handling {
                Handling::Block => is_blocked = Some(true),
                Handling::Ignore => action = Some((Action::Ignore, list.is_some())),
                Handling::Reset => {
                    action = Some((Action::Default, list.is_some()));
                    is_blocked = Some(false);
                }
            }
        }
        if let Some((action, is_named)) = action
            && let Err(errno) = signal.set_action(action)
            && is_named
        {
            return Err(fail!("failed to set signal action for signal {}: {}", u32::from(signal.0), errno));
        }
        if let Some(is_blocked) = is_blocked {
            signal.set_blocked(is_blocked);
        }
        let handling = match (signal.is_blocked(), signal.is_ignored()) {
            (true, true) => "BLOCK,IGNORE",
            (true, false) => "BLOCK",
            (false, true) => "IGNORE",
            (false, false) => continue,
        };
        if opts.list {
            let number = text::show::Right(u32::from(signal.0), 2);
            let _ = Fd::STDERR.write_all(&text!("{} ({}): {}\n", Left(name, 10), number, handling));
        }
    }
    Ok(())
}
