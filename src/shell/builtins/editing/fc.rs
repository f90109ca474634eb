//! `fc`

use super::Args;
use crate::exec::Position;
use crate::input::{Input, Source};
use crate::prelude::*;
use text::bytes::{find, split_once};
use text::number::parse_signed;

builtin! {
    /// Edit past commands and run the result, or list them.
    /// FIRST and LAST are numbers, negative to count from the end, or the start of a command.
    FC "fc", "[FIRST [LAST]] | -s [OLD=NEW]... [FIRST]" Builtin Options, prepare end_options_at_number {
        editor: Option<&'a [u8]> = "e", "=EDITOR", "instead of FCEDIT or EDITOR";
        list: bool = "l", "", "list the commands";
        unnumbered: bool = "n", "", "without their numbers";
        reverse: bool = "r", "", "newest first";
        repeat: bool = "s", "", "run a command again, with each OLD replaced by NEW";
    } => fc;
}

/// A negative number is an operand.
fn end_options_at_number<'a>(args: &[&'a [u8]]) -> Vec<&'a [u8]> {
    let end = args.iter().position(|arg| !matches!(arg, [b'-', b'a'..=b'z', ..]));
    let end = end.map(|end| end + usize::from(end > 0 && args[end - 1].ends_with(b"e")));
    match end.filter(|&end| matches!(args.get(end), Some([b'-', b'0'..=b'9', ..]))) {
        Some(end) => [&args[..end], &[b"--"], &args[end..]].concat(),
        None => args.to_vec(),
    }
}

/// The index of the entry that an operand names. `last` is that of the command before this one, and `fallback` stands
/// for a number that is out of range.
fn find_entry(shell: &mut Shell, operand: &[u8], last: usize, fallback: usize, is_listing: bool) -> Result<usize> {
    let history = shell.session.history();
    match parse_signed(operand) {
        Some(0) if operand.starts_with(b"-") && is_listing => Ok(history.len() - 1),
        Some(0) if operand.starts_with(b"-") => fail!(shell, "history specification out of range"),
        Some(0) => Ok(last),
        Some(back @ ..0) => Ok((last as i64 + 1 + back).max(0) as usize),
        Some(number) => {
            Ok(usize::try_from(number - history.base() as i64).ok().filter(|&index| index < last).unwrap_or(fallback))
        }
        None => match (0..=last).rfind(|&index| history.line(index).starts_with(operand)) {
            Some(index) => Ok(index),
            None => fail!(shell, "no command found"),
        },
    }
}

fn fc(shell: &mut Shell, opts: &Options, operands: Args) -> Result<Status> {
    let history = shell.session.history();
    let last = history.len().checked_sub(1 + usize::from(history.has_current));
    if opts.repeat || opts.editor == Some(b"-") {
        return repeat(shell, operands, last);
    }
    let Some(last) = last else { return Ok(0) };
    let first = match operands.first() {
        Some(operand) => find_entry(shell, operand, last, 0, opts.list)?,
        None => last.saturating_sub(if opts.list { 15 } else { 0 }),
    };
    let end = match operands.get(1) {
        Some(operand) => find_entry(shell, operand, last, last, opts.list)?,
        None if opts.list => last.max(first),
        None => first,
    };
    let (is_posix, mut lines) = (shell.is(Opt::Posix), Vec::new());
    let history = shell.session.history();
    for step in 0..=first.abs_diff(end) {
        let index = if opts.reverse || end < first { first.max(end) - step } else { first + step };
        if opts.list && !opts.unnumbered {
            (history.base() + index).show(&mut lines);
        }
        let gap = if is_posix { "\t" } else { "\t " };
        put!(&mut lines, "{}{}\n", if opts.list { gap } else { "" }, history.line(index));
    }
    if opts.list {
        shell.out.append(&mut lines);
        return Ok(0);
    }
    history.remove_current();
    let editor = opts.editor.map_or_else(|| shell.text_editor(&["FCEDIT", "EDITOR"]), <[u8]>::to_vec);
    let edited = shell.edit_in_file(&editor, &lines)?;
    run(shell, &edited)
}

fn repeat(shell: &mut Shell, operands: Args, last: Option<usize>) -> Result<Status> {
    let Some(last) = last else { return fail!(shell, "no command found") };
    let count = operands.iter().take_while(|operand| operand.contains(&b'=')).count();
    let index = operands.get(count).map_or(Ok(last), |operand| find_entry(shell, operand, last, last, false))?;
    let mut command = text!("{}\n", shell.session.history().line(index));
    for (old, new) in operands[..count].iter().filter_map(|operand| split_once(operand, b'=')) {
        let (mut rest, mut changed) = (&command[..], Vec::new());
        while let Some(at) = find(rest, old).filter(|_| !old.is_empty()) {
            put!(&mut changed, "{}{}", &rest[..at], new);
            rest = &rest[at + old.len()..];
        }
        command = text!("{}{}", changed, rest);
    }
    shell.session.history().remove_current();
    run(shell, &command)
}

/// Shows the commands, and runs them as if they had been typed.
fn run(shell: &mut Shell, commands: &[u8]) -> Result<Status> {
    shell.write_error(commands);
    let mut input = Input::new(Source::Text(commands), "fc");
    input.is_recorded = true;
    shell.run_input(&mut input, shell.line.saturating_sub(1), Position::Inner).map(|()| shell.status.last())
}
