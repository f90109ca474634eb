use super::ids::ids;
use super::table::{self, NAME_LEN, Process};
use crate::prelude::*;
use text::path::base_name;

applet! {
    /// Print the ids of the processes that run each program, newest first.
    pidof "PROGRAM..." {
        single: bool = "s", "single-shot", "only one for each";
        scripts: bool = "x", "", "also shells that run a script of that name";
        zombies: bool = "z", "", "also zombies";
        omit: Vec<&'a [u8]> = "o", "omit-pid=LIST", "leave these out; %PPID is the caller";
        separator: Option<&'a [u8]> = "dS", "separator=TEXT", "separate with TEXT";
        quiet: bool = "q", "", "only set the status";
    }
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    let parse = |id: &[u8]| if id == b"%PPID" { Ok(sys::process::parent_id() as u32) } else { table::parse_id(id) };
    let mut omitted = ids(&opts.omit, parse)?;
    omitted.push(sys::process::id() as u32);
    let (processes, mut line) = (table::all(false)?, Vec::new());
    for program in &cx.operands {
        for process in processes.iter().rev() {
            if !omitted.contains(&process.id) && (opts.zombies || process.state != b'Z') && runs(process, program, opts)
            {
                let separator = if line.is_empty() { b"" } else { opts.separator.unwrap_or(b" ") };
                put!(&mut line, "{}{}", separator, process.id);
                if opts.single {
                    break;
                }
            }
        }
    }
    if !line.is_empty() && !opts.quiet {
        cx.out.line(&line, b'\n')?;
    }
    Ok(line.is_empty().into())
}

fn runs(process: &Process, program: &[u8], opts: &Options) -> bool {
    let is_program = |path: &[u8]| !path.is_empty() && (path == program || base_name(path) == program);
    let command_line = process.file("cmdline");
    let mut args = text::bytes::split(&command_line, 0);
    let first = args.next().unwrap_or_default();
    // A script gives its name to the process, and is the interpreter's first operand.
    let script = args.find(|arg| !arg.starts_with(b"-"));
    let name = base_name(program);
    let has_name = process.name == name[..name.len().min(NAME_LEN)];
    is_program(first.strip_prefix(b"-").unwrap_or(first))
        || process.executable().is_some_and(|path| is_program(&path))
        || has_name && if script.is_some_and(is_program) { opts.scripts } else { name == program }
}
