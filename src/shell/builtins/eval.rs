//! Builtins that run something: `eval`, `source`, `exec` and `let`.

use super::Args;
use crate::prelude::*;
use sys::program::Strings;

builtin! {
    /// Join the arguments with spaces, and run the result as commands.
    EVAL "eval", "[ARGUMENT]...", is [Special, Capturable, Evaluates] {} => eval;

    /// Run the commands of a file in this shell.
    /// A name without a slash is looked for on PATH first. Any arguments become the positional parameters meanwhile.
    SOURCE "source" | ".", "FILE [ARGUMENT]..." Builtin SourceOptions, is [Special, Evaluates] {
        path: Option<&'a [u8]> = "p", "=PATH", "look in these directories instead, and nowhere else";
    } => source;

    /// Replace the shell with a command. Without one, make the redirections permanent.
    EXEC "exec", "[COMMAND [ARGUMENT]...]" Builtin ExecOptions, is [Special] {
        name: Option<&'a [u8]> = "a", "=NAME", "pass NAME as the command's own name";
        clean: bool = "c", "", "give it an empty environment";
        login: bool = "l", "", "put a dash before its name, as login does";
    } => exec;

    /// Evaluate each argument as arithmetic. Succeed if the last is not 0.
    LET "let", "EXPRESSION...", is [Capturable, AssignsThrough] {} => let_;
}

fn eval(shell: &mut Shell, args: Args) -> Result<Status> {
    let mut text = shell.scratch.buffer();
    for operand in shell.operands(args)? {
        text.extend_from_slice(operand);
        text.push(b' ');
    }
    text.pop();
    let outer = shell.context.enter_evaluation();
    let result = shell.run_text(&text, "eval");
    shell.context.leave(outer);
    shell.scratch.recycle(text);
    result.map(|()| shell.status.last())
}

fn source(shell: &mut Shell, opts: &SourceOptions, operands: Args) -> Result<Status> {
    let [name, arguments @ ..] = operands else {
        complain!(shell, "filename argument required");
        return Err(shell.usage());
    };
    let mut path = Some(name.to_vec());
    if opts.path.is_some() {
        shell.check_unrestricted(b"-p")?;
    }
    if name.contains(&b'/') {
        shell.check_unrestricted(name)?;
    } else if shell.is(Opt::Sourcepath) || opts.path.is_some() {
        let is_readable = |path: &Vec<u8>| {
            sys::fs::status(path).is_ok_and(|status| !status.is_directory())
                && sys::fs::check_access(path, sys::fs::Access::READ_OK).is_ok()
        };
        let here = path.filter(|_| !shell.is(Opt::Posix) && opts.path.is_none());
        path = shell.candidates(name, opts.path).into_iter().find(is_readable).or(here);
    }
    let content = path.as_ref().map_or(Err(Errno::ENOENT), |path| shell.read_script(path));
    let (path, content) = match (path, content) {
        (Some(path), Ok(content)) => (path, content),
        (_, Err(Errno::ENOEXEC)) => {
            complain!(shell, "{}: cannot execute binary file", name);
            return Ok(126);
        }
        (_, Err(Errno::EISDIR)) => return fail!(shell, "{}: is a directory", name),
        (_, content) => {
            report!(shell, "{}: {}", name, content.err().unwrap_or(Errno::ENOENT));
            return shell.fail_as_special(1);
        }
    };

    let (has_arguments, mut others) = (!arguments.is_empty(), Fields::of(arguments));
    if has_arguments {
        shell.parameters.swap_positional(&mut others);
    }
    let replacements = shell.parameters.script_replacements();
    let result = shell.run_sourced(&path, &content, has_arguments);
    // Outside functions, parameters that the file has set stay.
    if has_arguments && replacements == shell.parameters.script_replacements() {
        shell.parameters.swap_positional(&mut others);
    }
    result.map(|()| shell.status.last())
}

fn exec(shell: &mut Shell, opts: &ExecOptions, operands: Args) -> Result<Status> {
    let [name, arguments @ ..] = operands else {
        shell.context.keep_redirections();
        return Ok(0);
    };
    if shell.is(Opt::Restricted) {
        return fail!(shell, "restricted");
    }
    let path = shell.find_program(name, None);
    let status = if path.is_none() && !shell.provides(name) {
        complain!(shell, "{}: not found", name);
        127
    } else {
        let own_name = text!("{}{}", if opts.login { "-" } else { "" }, opts.name.unwrap_or(name));
        if !shell.context.is_subshell() {
            shell.end_session();
        }
        shell.adjust_level(-1);
        let env = if opts.clean { Strings::default() } else { shell.environment(b"") };
        let status = shell.replace_process(name, path.as_deref(), &[&[&own_name[..]], arguments].concat(), env);
        shell.adjust_level(1);
        shell.set_job_control(shell.is(Opt::Monitor));
        status
    };
    let survives = shell.is(Opt::Interactive) || shell.is(Opt::Execfail) && !shell.context.is_subshell();
    if survives { Ok(status) } else { Err(shell.exit_in_place(status)) }
}

fn let_(shell: &mut Shell, args: Args) -> Result<Status> {
    let expressions = shell.loose_operands(args)?;
    if expressions.is_empty() {
        return fail!(shell, "expression expected");
    }
    expressions.iter().try_fold(0, |_, expression| Ok((shell.evaluate(expression)? == 0).into()))
}
