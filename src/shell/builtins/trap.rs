//! `trap`

use super::Args;
use crate::prelude::*;
use state::traps::Event;
use sys::signal::Signal;
use text::quote::Single;

builtin! {
    /// Run COMMAND when a signal arrives, or list the traps.
    /// An empty COMMAND ignores the signal, and - restores the default. Besides signals there are EXIT, ERR (after a
    /// command fails), DEBUG (before each command) and RETURN (after a function or a sourced file).
    TRAP "trap", "[[COMMAND] SIGNAL...]" Builtin Options, is [Special] {
        list: bool = "l", "", "list the signals' names and numbers";
        print: bool = "p", "", "print the traps of each SIGNAL as commands";
        actions: bool = "P", "", "print just the COMMAND of each SIGNAL";
    } => trap;
}

const PSEUDO_SIGNALS: [(Event, &str); 4] =
    [(Event::EXIT, "EXIT"), (Event::DEBUG, "DEBUG"), (Event::ERR, "ERR"), (Event::RETURN, "RETURN")];

fn parse_event(text: &[u8]) -> Option<Event> {
    let pseudo = PSEUDO_SIGNALS.iter().find(|(_, name)| text.eq_ignore_ascii_case(name.as_bytes()));
    pseudo.map(|&(event, _)| event).or_else(|| Signal::parse(text.trim_ascii()).map(Event::from))
}

fn event_named(shell: &mut Shell, text: &[u8]) -> Result<Event> {
    parse_event(text).map_or_else(|| fail!(shell, "{}: invalid signal specification", text), Ok)
}

fn print(shell: &mut Shell, event: Event, shows_default: bool) {
    let name = match (
        PSEUDO_SIGNALS.iter().find(|&&(each, _)| each == event),
        event.signal().and_then(|signal| signal.name()),
    ) {
        (Some((_, name)), _) => text!("{}", name),
        (_, Some(name)) => text!("{}{}", if shell.is(Opt::Posix) { "" } else { "SIG" }, name),
        _ => text!("{}", u32::from(event.number())),
    };
    match shell.traps.listed(event) {
        Some(command) => put!(&mut shell.out, "trap -- {} {}\n", Single(&command), name),
        None if shows_default => put!(&mut shell.out, "trap -- - {}\n", name),
        None => {}
    }
}

fn print_actions(shell: &mut Shell, opts: &Options, names: Args) -> Result<Status> {
    if opts.print {
        return misuse!(shell, "cannot specify both -p and -P");
    } else if names.is_empty() {
        return misuse!(shell, "-P requires at least one signal name");
    }
    shell.for_each(names, &mut |shell, name| {
        let event = event_named(shell, name)?;
        if let Some(command) = shell.traps.listed(event) {
            put!(&mut shell.out, "{}\n", &command[..]);
        }
        Ok(())
    })
}

fn trap(shell: &mut Shell, opts: &Options, operands: Args) -> Result<Status> {
    let shows_default = opts.print && shell.is(Opt::Posix);
    let (command, events) = match *operands {
        _ if opts.list => return super::kill::list_signals(shell, false),
        _ if opts.actions => return print_actions(shell, opts, operands),
        [] => {
            Event::all().for_each(|event| print(shell, event, shows_default));
            return Ok(0);
        }
        _ if opts.print => {
            return shell.for_each(operands, &mut |shell, name| {
                event_named(shell, name).map(|event| print(shell, event, shows_default))
            });
        }
        [first, ..] if first.iter().all(u8::is_ascii_digit) && parse_event(first).is_some() => (None, operands),
        [only] if !shell.is(Opt::Posix) && parse_event(only).is_some() => (None, operands),
        [_] => return Err(shell.usage()),
        [command, ..] => (Some(command).filter(|&command| command != b"-"), &operands[1..]),
    };
    shell.for_each(events, &mut |shell, name| event_named(shell, name).map(|event| shell.set_trap(event, command)))
}
