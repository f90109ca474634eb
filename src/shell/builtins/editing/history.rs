//! `history`

use super::Args;
use crate::prelude::*;
use text::number::parse_signed;
use text::show::Right;

builtin! {
    /// List past commands, or the last N, or change the list. FILE is HISTFILE by default.
    HISTORY "history", "[N | FILE | ARGUMENT...]" Builtin Options {
        append: bool = "a", "", "append this session's new entries to FILE";
        clear: bool = "c", "", "delete every entry";
        delete: Option<&'a [u8]> = "d", "=N[-M]", "delete entry N, or N to M; negative numbers count from the end";
        read_new: bool = "n", "", "read the entries of FILE that have not been read yet";
        expand: bool = "p", "", "print the arguments after history expansion";
        read: bool = "r", "", "read all of FILE";
        store: bool = "s", "", "add the arguments as one entry";
        write: bool = "w", "", "replace FILE with the list";
    } => history;
}

fn history(shell: &mut Shell, opts: &Options, operands: Args) -> Result<Status> {
    let file_actions = [opts.append, opts.read_new, opts.read, opts.write].into_iter().filter(|&given| given).count();
    if file_actions > 1 {
        return fail!(shell, "cannot use more than one of -anrw");
    }
    if opts.clear {
        shell.session.history().clear();
        if operands.is_empty() {
            return Ok(0);
        }
    }
    if opts.store || opts.expand {
        if operands.is_empty() {
            return Ok(0);
        }
        shell.session.history().remove_current();
        if opts.expand && !opts.store {
            return shell.for_each(operands, &mut print_expanded);
        }
        shell.add_to_history(&operands.join(&b' '));
    } else if let Some(position) = opts.delete {
        delete(shell, position)?;
    } else if file_actions > 0 {
        use_file(shell, opts, operands.first().copied())?;
    } else if !opts.clear {
        list(shell, operands)?;
    }
    Ok(0)
}

fn print_expanded(shell: &mut Shell, text: &[u8]) -> Result {
    let expanded = shell.expand_history(text, None).or_else(|_| fail!(shell, "{}: history expansion failed", text))?;
    put!(&mut shell.out, "{}\n", expanded.text);
    Ok(())
}

fn delete(shell: &mut Shell, position: &[u8]) -> Result {
    let dash = position.iter().skip(1).position(|&byte| byte == b'-');
    let (first, last) = dash.map_or((position, position), |dash| (&position[..=dash], &position[dash + 2..]));
    let mut index_of = |text: &[u8]| {
        let (base, len) = (shell.session.history().base() as i64, shell.session.history().len() as i64);
        match parse_signed(text).map(|number| if number < 0 { number + len } else { number - base }) {
            Some(index) if (0..len).contains(&index) => Ok(index as usize),
            _ => fail!(shell, "{}: history position out of range", text),
        }
    };
    let (first, last) = (index_of(first)?, index_of(last)?);
    (first..=last).rev().for_each(|index| shell.session.history().remove(index));
    if first <= last { Ok(()) } else { Err(Unwind::Failed) }
}

fn use_file(shell: &mut Shell, opts: &Options, name: Option<&[u8]>) -> Result {
    if let Some(name) = name.filter(|name| name.contains(&b'/')) {
        shell.check_unrestricted(name)?;
    }
    let Some(path) = name.map(<[u8]>::to_vec).or_else(|| shell.history_path()) else {
        let has_nothing_to_do = opts.append && shell.session.history().list.entries.iter().all(|entry| entry.is_saved);
        return if has_nothing_to_do { Ok(()) } else { fail!(shell, "HISTFILE not set") };
    };
    let result = match () {
        _ if opts.append => shell.append_history(&path),
        _ if opts.write => shell.write_history(&path),
        _ => match shell.read_history(&path, opts.read_new) {
            // Start-up files read the history before there is any.
            Err(Errno::ENOENT) => return Err(Unwind::Failed),
            result => result,
        },
    };
    result.or_else(|error| fail!(shell, "{}: {}", path, error))
}

fn list(shell: &mut Shell, operands: Args) -> Result {
    let count = match operands.first().map(|text| (text, parse_signed(text))) {
        None => u64::MAX,
        Some((text, None)) => return fail!(shell, "{}: numeric argument required", text),
        Some(_) if operands.len() > 1 => {
            complain!(shell, "too many arguments");
            return Err(Unwind::Interrupt(1));
        }
        Some((_, Some(count))) => count.unsigned_abs(),
    };
    let timing = shell.setting("HISTTIMEFORMAT").map(|format| (format, shell.zone()));
    let history = shell.session.history();
    for (index, entry) in
        history.list.entries.iter().enumerate().skip((history.len() as u64).saturating_sub(count) as usize)
    {
        put!(&mut shell.out, "{}  ", Right(history.base() + index, 5));
        if let Some((format, zone)) = &timing {
            zone.local(sys::clock::Time { seconds: entry.time, nanos: 0 }).format_as_libc(format, &mut shell.out);
        }
        put!(&mut shell.out, "{}\n", entry.line);
    }
    Ok(())
}
