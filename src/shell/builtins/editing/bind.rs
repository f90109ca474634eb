//! `bind`

use super::Args;
use crate::prelude::*;
use editor::{Action, Command, Keymap, Report, Settings};

builtin! {
    /// Bind keys or set the line editor's variables, with lines as in ~/.inputrc.
    BIND "bind", "['\"KEYS\": FUNCTION' | 'set NAME VALUE']..." Builtin Options {
        file: Option<&'a [u8]> = "f", "=FILE", "read such lines from FILE";
        names: bool = "l", "", "list the functions";
        keymap: Option<&'a [u8]> = "m", "=KEYMAP", "act on emacs, emacs-meta, emacs-ctlx, vi-insert or vi-command";
        commands: bool = "p", "", "list the bindings as input";
        commands_in_words: bool = "P", "", "list them in words";
        query: Option<&'a [u8]> = "q", "=FUNCTION", "say which keys run FUNCTION";
        remove: Option<&'a [u8]> = "r", "=KEYS", "unbind KEYS";
        macros: bool = "s", "", "list the macros as input";
        macros_in_words: bool = "S", "", "list them in words";
        unbind: Option<&'a [u8]> = "u", "=FUNCTION", "unbind every key that runs FUNCTION";
        variables: bool = "v", "", "list the variables as input";
        variables_in_words: bool = "V", "", "list them in words";
        program: Vec<&'a [u8]> = "x", "=KEYS:COMMAND", "run COMMAND, which can change READLINE_LINE and READLINE_POINT";
        programs: bool = "X", "", "list those bindings";
    } => bind;
}

fn settings(shell: &mut Shell) -> &mut Settings {
    shell.session.settings()
}

fn bind(shell: &mut Shell, opts: &Options, lines: Args) -> Result<Status> {
    if !shell.is_editing() {
        complain!(shell, "warning: line editing not enabled");
    }
    shell.prepare_editor();
    let usual = settings(shell).keymap;
    if let Some(name) = opts.keymap {
        let Some(keymap) = Keymap::named(name) else { return fail!(shell, "`{}': invalid keymap name", name) };
        settings(shell).keymap = keymap;
    }
    list(shell, opts);
    let result = change(shell, opts, lines);
    if opts.keymap.is_some() {
        settings(shell).keymap = usual;
    }
    shell.follow_editor();
    result
}

fn list(shell: &mut Shell, opts: &Options) {
    Command::all().filter(|_| opts.names).for_each(|(_, name)| put!(&mut shell.out, "{}\n", name));
    for (report, as_input, in_words) in [
        (Report::Commands, opts.commands, opts.commands_in_words),
        (Report::Macros, opts.macros, opts.macros_in_words),
        (Report::Variables, opts.variables, opts.variables_in_words),
        (Report::Programs, opts.programs, false),
    ] {
        for (_, form) in [(as_input, true), (in_words, false)].into_iter().filter(|each| each.0) {
            shell.session.settings().report(report, form, &mut shell.out);
        }
    }
}

fn command_named(shell: &mut Shell, name: &[u8]) -> Result<Command> {
    Command::named(name).map_or_else(|| fail!(shell, "`{}': unknown function name", name), Ok)
}

fn change(shell: &mut Shell, opts: &Options, lines: Args) -> Result<Status> {
    let (keymap, mut status) = (settings(shell).keymap, 0);
    if let Some(path) = opts.file {
        shell.read_inputrc(path).or_else(|error| fail!(shell, "{}: cannot read: {}", path, error))?;
    }
    if let Some(name) = opts.query {
        let command = command_named(shell, name)?;
        if !shell.session.settings().describe_keys(command, name, "can be invoked via", &mut shell.out) {
            shell.out.pop();
            put!(&mut shell.out, ".\n");
            status = 1;
        }
    }
    if let Some(name) = opts.unbind {
        let command = command_named(shell, name)?;
        settings(shell).bindings.unbind_command(keymap, command);
    }
    if let Some(keys) = opts.remove {
        settings(shell).bindings.bind(keymap, &editor::parse_keys(keys), None);
    }
    for line in opts.program.iter().map(|line| line.trim_ascii()) {
        let binding = if line.starts_with(b"\"") {
            editor::split_binding(line)
        } else {
            Err("the keys must be in double quotes")
        };
        let (keys, command, _) = binding.or_else(|problem| fail!(shell, "{}: {}", line, problem))?;
        settings(shell).bindings.bind(keymap, &keys, Some(Action::Program(command.to_vec())));
    }
    for line in lines {
        if let Err(problem) = settings(shell).apply(line) {
            shell.write_error(&text!("readline: {}: {}\n", line, problem));
        }
    }
    Ok(status)
}
