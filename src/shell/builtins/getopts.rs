//! `getopts`

use super::Args;
use crate::prelude::*;

builtin! {
    /// Take the next option from the positional parameters, or from the arguments, and put its letter in NAME.
    /// A letter of LETTERS followed by a colon takes a value, which goes to OPTARG. OPTIND is the next argument.
    /// If LETTERS starts with a colon, errors are not printed, and OPTARG names the letter at fault.
    GETOPTS "getopts", "LETTERS NAME [ARGUMENT]...", is [AssignsThrough] {} => getopts;
}

enum Found {
    End,
    Option(u8, Option<Vec<u8>>),
    Unknown(u8),
    MissingValue(u8),
}

/// `index` counts from 0.
fn next(letters: &[u8], args: &Fields, index: &mut usize, offset: &mut usize) -> Found {
    *index = args.len().min(*index);
    let arg = args.get(*index).unwrap_or_default();
    if *offset == 0 || *offset >= arg.len() {
        *offset = 0;
        *index += usize::from(arg == b"--");
        if arg == b"--" || !matches!(arg, [b'-', _, ..]) {
            return Found::End;
        }
        *offset = 1;
    }
    let (letter, rest) = (arg[*offset], &arg[*offset + 1..]);
    let position = letters.iter().position(|&each| each == letter && each != b':');
    let takes_value = position.is_some_and(|at| letters.get(at + 1) == Some(&b':'));
    *offset += 1;
    if takes_value || rest.is_empty() {
        *index += 1;
        *offset = 0;
    }
    match args.get(*index) {
        _ if position.is_none() => Found::Unknown(letter),
        _ if !takes_value => Found::Option(letter, None),
        _ if !rest.is_empty() => Found::Option(letter, Some(rest.to_vec())),
        Some(value) => {
            *index += 1;
            Found::Option(letter, Some(value.to_vec()))
        }
        None => Found::MissingValue(letter),
    }
}

fn getopts(shell: &mut Shell, args: Args) -> Result<Status> {
    let [letters, name, given @ ..] = shell.operands(args)? else { return Err(shell.usage()) };
    let mut index =
        shell.number_of(known::OPTIND).and_then(|index| usize::try_from(index).ok()).unwrap_or(1).saturating_sub(1);
    let (mut offset, given) = (shell.getopts.offset(), Fields::of(given));
    let found =
        next(letters, if given.is_empty() { shell.parameters.positional() } else { &given }, &mut index, &mut offset);
    crate::error::succeeded(shell.set_integer(known::OPTIND, index as i64 + 1))?;
    shell.getopts.set_offset(offset);
    let (is_end, is_quiet) = (matches!(found, Found::End), letters.starts_with(b":"));
    let (result, value) = match found {
        Found::End => (b'?', None),
        Found::Option(letter, value) => (letter, value),
        Found::Unknown(letter) if is_quiet => (b'?', Some(vec![letter])),
        Found::MissingValue(letter) if is_quiet => (b':', Some(vec![letter])),
        Found::Unknown(letter) | Found::MissingValue(letter) => {
            let problem =
                if matches!(found, Found::Unknown(_)) { "illegal option" } else { "option requires an argument" };
            if shell.number_of(known::OPTERR) != Some(0) {
                shell.write_error(&text!("{}: {} -- {}\n", shell.parameters.zero(), problem, letter));
            }
            (b'?', None)
        }
    };
    match value {
        Some(value) => _ = crate::error::succeeded(shell.set(known::OPTARG, &value))?,
        None => shell.vars.clear(known::OPTARG),
    }
    if !syntax::is_name(name) {
        return shell.not_an_identifier(name);
    }
    let name = shell.names.intern(name);
    shell.set(name, &[result]).map_err(|unwind| if unwind == Unwind::Failed { Unwind::Misused } else { unwind })?;
    Ok(is_end.into())
}
