//! `set` and `shopt`

use super::Args;
use super::declare::list_everything;
use crate::prelude::*;
use state::options::Family;
use text::show::Left;

builtin! {
    /// Change options and the positional parameters, or list all variables.
    /// A + in place of the - turns an option off. After --, the rest are the parameters, even if there are none.
    SET "set", "[--] [ARGUMENT]...", is [Special, CapturableInFunction] {
        "a", "", "allexport: export every variable that is assigned";
        "b", "", "notify: report finished jobs at once";
        "e", "", "errexit: exit when a command fails and its status is not tested";
        "f", "", "noglob: do not expand patterns to file names";
        "h", "", "hashall: remember where programs are";
        "k", "", "keyword: take assignments after a command's name too";
        "m", "", "monitor: job control";
        "n", "", "noexec: read commands without running them";
        "o", "=NAME", "an option by name, such as pipefail or posix; without NAME, list them all";
        "p", "", "privileged: keep set-uid privileges, and take no code from the environment";
        "t", "", "onecmd: exit after one command";
        "u", "", "nounset: using an unset parameter is an error";
        "v", "", "verbose: print input as it is read";
        "x", "", "xtrace: print commands as they are run";
        "B", "", "braceexpand: expand {a,b} and {1..9}";
        "C", "", "noclobber: > does not overwrite a file";
        "E", "", "errtrace: functions and subshells inherit the ERR trap";
        "H", "", "histexpand: expand ! from the history";
        "P", "", "physical: cd resolves symbolic links";
        "T", "", "functrace: functions and subshells inherit the DEBUG and RETURN traps";
    } => set;

    /// Change or show the options that set does not cover.
    /// With names and without -s or -u, succeed if they are all on.
    SHOPT "shopt", "[NAME]..." Builtin ShoptOptions {
        of_set: bool = "o", "", "act on the options of set -o";
        print: bool = "p", "", "print as commands";
        quiet: bool = "q", "", "print nothing";
        on: bool = "s", "", "turn each NAME on, or list those that are on";
        off: bool = "u", "", "turn each NAME off, or list those that are off";
    } => shopt;
}

fn find_option(shell: &mut Shell, family: Family, name: &[u8]) -> Result<Opt> {
    let kind = if family == Family::Set { "" } else { "shell " };
    family.find(name).map_or_else(|| fail!(shell, "{}: invalid {}option name", name, kind), Ok)
}

pub fn set_named_option(shell: &mut Shell, family: Family, name: &[u8], is_on: bool) -> Result {
    find_option(shell, family, name).map(|option| shell.set_option(option, is_on))
}

fn print_option(shell: &mut Shell, family: Family, name: &[u8], is_on: bool, as_command: bool) {
    match family {
        _ if !as_command => put!(&mut shell.out, "{}\t{}\n", Left(name, 15), if is_on { "on" } else { "off" }),
        Family::Set => put!(&mut shell.out, "set {}o {}\n", if is_on { "-" } else { "+" }, name),
        Family::Shopt => put!(&mut shell.out, "shopt -{} {}\n", if is_on { "s" } else { "u" }, name),
    }
}

/// Prints the options whose states pass `test`.
pub fn list_options(shell: &mut Shell, family: Family, as_commands: bool, test: &dyn Fn(bool) -> bool) {
    for (option, name) in family.members() {
        if test(shell.is(option)) {
            print_option(shell, family, name, shell.is(option), as_commands);
        }
    }
}

fn settable(letter: u8) -> Option<Opt> {
    Opt::of_letter(letter)
        .filter(|option| !matches!(option, Opt::Interactive | Opt::CommandString | Opt::StandardInput))
}

/// No option changes if any letter is wrong.
fn check_letters(shell: &mut Shell, mut args: Args) -> Result {
    while let [[sign @ (b'-' | b'+'), letters @ ..], rest @ ..] = args
        && !matches!(letters, b"" | b"-")
    {
        args = if letters.contains(&b'o') && !matches!(rest, [[b'-' | b'+', ..], ..]) {
            rest.get(1..).unwrap_or(rest)
        } else {
            rest
        };
        let is_refused = |letter: u8| letter == b'r' && *sign == b'+' && shell.is(Opt::Restricted);
        if let Some(&letter) =
            letters.iter().find(|&&letter| letter != b'o' && settable(letter).is_none() || is_refused(letter))
        {
            let refusal = shell.invalid_option(&[*sign, letter]);
            return if letter == b'r' { Err(Unwind::Failed) } else { refusal };
        }
    }
    Ok(())
}

fn set(shell: &mut Shell, mut args: Args) -> Result<Status> {
    if !matches!(args, [b"--", ..]) {
        shell.need_process()?;
    }
    match args {
        [] => list_everything(shell),
        [b"--help", ..] => _ = shell.loose_operands(args)?,
        _ => check_letters(shell, args)?,
    }
    let mut replaces_arguments = false;
    while let [[sign @ (b'-' | b'+'), letters @ ..], rest @ ..] = args {
        args = rest;
        let is_on = *sign == b'-';
        if is_on && letters == b"-" {
            replaces_arguments = true;
            break;
        } else if is_on && letters.is_empty() {
            [Opt::Xtrace, Opt::Verbose].into_iter().for_each(|option| shell.set_option(option, false));
            break;
        }
        for &letter in letters {
            match (settable(letter), args) {
                (Some(option), _) => shell.set_option(option, is_on),
                (None, [] | [[] | [b'-' | b'+', ..], ..]) => list_options(shell, Family::Set, !is_on, &|_| true),
                (None, [name, rest @ ..]) => {
                    set_named_option(shell, Family::Set, name, is_on).map_err(|_| Unwind::Misused)?;
                    args = rest;
                }
            }
        }
    }
    if replaces_arguments || !args.is_empty() {
        shell.parameters.replace_positional(args, shell.vars.function_scope() > 0);
    }
    Ok(0)
}

fn shopt(shell: &mut Shell, opts: &ShoptOptions, names: Args) -> Result<Status> {
    let family = if opts.of_set { Family::Set } else { Family::Shopt };
    if opts.on && opts.off {
        return fail!(shell, "cannot set and unset shell options simultaneously");
    }
    if names.is_empty() && !opts.quiet {
        list_options(shell, family, opts.print, &|is_on| if is_on { !opts.off } else { !opts.on });
    }
    shell.for_each(names, &mut |shell, name| {
        if opts.on && name == b"extdebug" {
            shell.record_script_arguments();
        }
        if opts.on || opts.off {
            return set_named_option(shell, family, name, opts.on);
        }
        let is_on = find_option(shell, family, name).map(|option| shell.is(option))?;
        if !opts.quiet {
            print_option(shell, family, name, is_on, opts.print);
        }
        if is_on { Ok(()) } else { Err(Unwind::Failed) }
    })
}
