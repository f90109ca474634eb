//! The builtins that are also programs, for `env`, `xargs` and the like, and where those differ from the builtins.

use super::Builtin;
use crate::prelude::*;
use sys::program::Multicall;
use text::Arg;
use text::options::Declaration;
use text::origin::Origin;

/// For the programs whose options are not the builtin's.
static DECLARATIONS: [Declaration; 3] = [
    text::declaration! {
        /// Send a signal, by default TERM, to processes. A negative PID stands for a process group.
        ["kill"] "[-SIGNAL] PID..." Unparsed {
            "s", "signal=SIGNAL", "the signal, by name or number";
            "l", "list", "list the signals' names, or translate the names and numbers that follow";
            "L", "table", "list the signals with their numbers";
        }
    },
    text::declaration! {
        /// Print arguments as a format says, repeating the format until they are used up.
        /// Beyond C's conversions, %b decodes escapes and %q quotes for the shell.
        ["printf"] "FORMAT [ARGUMENT]..." Unparsed {}
    },
    text::declaration! {
        /// Print the path of the working directory.
        ["pwd"] "" Unparsed {
            "L", "logical", "as PWD has it, through symbolic links";
            "P", "physical", "with symbolic links resolved, which is the default";
        }
    },
];

/// Answers a lone `--help` or `--version`. To `test` those are strings like any other.
fn introduction(builtin: &Builtin, args: &[Arg]) -> Option<Vec<u8>> {
    let name = Some(builtin.name()).filter(|&name| name != "test")?;
    let origin = if name == "kill" { Origin::Procps } else { Origin::Coreutils };
    match args {
        [b"--help"] => Some(DECLARATIONS.iter().find(|own| own.name == name).unwrap_or(&builtin.declaration).manual()),
        _ => origin.is_asked_by(args).then(|| origin.version_line(name)),
    }
}

/// The arguments with which the builtin does what the program would.
fn translate(name: &str, args: &[Arg]) -> Vec<Arg> {
    let mut translated: Vec<Arg> = Vec::new();
    if name == "printf" && !matches!(args, [b"--", ..]) {
        translated.push(b"--");
    }
    for &arg in args {
        let (option, value) = text::bytes::split_once(arg, b'=').map_or((arg, None), |(a, b)| (a, Some(b)));
        let short: Arg = match (name, option) {
            ("kill", b"--signal") => b"-s",
            ("kill", b"--list") => b"-l",
            ("kill", b"--table") | ("pwd", b"--logical") => b"-L",
            ("pwd", b"--physical") => b"-P",
            _ => {
                translated.push(arg);
                continue;
            }
        };
        translated.push(short);
        translated.extend(value);
    }
    translated
}

/// Runs one of [`COMMANDS`](super::COMMANDS) as a program. `args` start with its name.
pub fn run_command(args: &[Arg], env: &[Arg], multicall: &'static Multicall) -> Status {
    let mut shell = Shell::new(args[0], multicall);
    shell.context.make_standalone();
    shell.import_environment(env);
    shell.changed(known::LANG);
    let Some(builtin) = shell.builtin_named(text::path::base_name(args[0])) else { return 127 };
    let name = builtin.name();
    let is_posix = sys::program::variable(env, "POSIXLY_CORRECT").is_some();
    shell.options.put(Opt::Posix, false);
    if let Some(text) = introduction(builtin, &args[1..]).filter(|_| !is_posix || name != "echo") {
        let written =
            Fd::STDOUT.write_all(&text).inspect_err(|error| report!(shell, "{}: write error: {}", name, error));
        return (written.is_err() || name == "false").into();
    }
    let mut args = translate(name, &args[1..]);
    match name {
        "pwd" => {
            shell.options.put(Opt::Physical, !is_posix);
            super::find_working_directory(&mut shell);
        }
        // Escapes are always decoded, and there are options only if the first is `-n`.
        "echo" if is_posix => {
            if args.first().is_some_and(|&first| first == b"-n") {
                let is_option = |arg: &[u8]| matches!(arg, [b'-', rest @ ..] if !rest.is_empty() && rest.iter().all(|letter| b"neE".contains(letter)));
                args.insert(args.iter().take_while(|arg| is_option(arg)).count(), b"-e");
            } else {
                shell.options.put(Opt::XpgEcho, true);
                shell.options.put(Opt::Posix, true);
            }
        }
        // That makes the list one of plain names.
        "kill" if args == [b"-l"] => shell.options.put(Opt::Posix, true),
        _ => {}
    }
    let result = shell.run_builtin(builtin, &args);
    shell.catch(result);
    if matches!(name, "test" | "[") { shell.status.last() } else { shell.status.last().min(1) }
}
