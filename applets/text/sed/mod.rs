mod edit;
mod escape;
mod execute;
mod parse;
mod script;
mod streams;
mod substitute;

use super::lines::line_end;
use crate::prelude::*;
use execute::Machine;
use parse::Piece;

applet! {
    /// Edit a stream of lines by a script.
    /// The first operand is the script, unless there is an -e or -f.
    sed "[SCRIPT] [FILE]...", like Sed {
        quiet: bool = "n", "quiet|silent", "print only what the script says to";
        parts: Vec<Part> = "e", "expression=SCRIPT", "add SCRIPT to the script", as Part::Text;
        parts = "f", "file=FILE", "add the lines of FILE to the script", as Part::File;
        extended: bool = "Er", "regexp-extended", "read regexes as extended ones";
        in_place: Option<&'a [u8]> = "i", "in-place[=SUFFIX]", "edit the files, with backups if SUFFIX is given";
        follow: bool = "", "follow-symlinks", "with -i, edit what a link leads to";
        separate: bool = "s", "separate", "treat each file as a stream of its own";
        zero: bool = "z", "null-data|zero-terminated", "lines end in NUL, not newline";
        unbuffered: bool = "u", "unbuffered", "read no further than is needed, and flush each line";
        line_length: Option<u64> = "l", "line-length=N", "the width for the l command";
        posix: bool = "", "posix", "as POSIXLY_CORRECT, and \\+, \\? and \\| are no operators";
        sandbox: bool = "", "sandbox", "refuse the e, r and w commands";
        _binary: bool = "b", "binary", "ignored";
    }
}

/// Of the script.
#[derive(Clone, Copy)]
enum Part {
    Text(Arg),
    File(Arg),
}

const UNREADABLE_INPUT: Status = 2;
const FATAL: Status = 4;

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    let (source, pieces) = gather_script(opts, cx)?;
    let script = parse::parse(&source, &pieces, opts, cx)?;
    if crate::ONLY_PARSES {
        return Ok(0);
    }
    let quiet = opts.quiet || source.starts_with(b"#n");
    let names = std::mem::take(&mut cx.operands);
    if names.is_empty() && opts.in_place.is_some() {
        cx.report(fail!("no input files"));
        return Ok(FATAL);
    }
    let result = Machine::new(script, opts, quiet, line_end(opts.zero), cx).and_then(|machine| {
        if opts.in_place.is_none() && !opts.separate || names.is_empty() {
            return machine.run(if names.is_empty() { &[b"-"] } else { &names });
        }
        for &name in &names {
            let quit = match opts.in_place {
                Some(suffix) => edit::in_place(machine, name, suffix, opts.follow)?,
                None => machine.run(&[name])?,
            };
            if quit.is_some() {
                return Ok(quit);
            }
        }
        Ok(None)
    });
    match result {
        Ok(_) if cx.failed => Ok(UNREADABLE_INPUT),
        Ok(quit) => Ok(quit.unwrap_or(0)),
        Err(error @ Error::Exit(_)) => Err(error),
        Err(error) => {
            cx.report(error);
            Ok(FATAL)
        }
    }
}

/// The whole script, with a newline after each of its pieces.
fn gather_script(opts: &Options, cx: &mut Context) -> Result<(Vec<u8>, Vec<Piece>)> {
    let (mut source, mut pieces) = (Vec::new(), Vec::new());
    let mut parts = opts.parts.clone();
    if parts.is_empty() {
        cx.expect_operands(1, usize::MAX)?;
        parts.push(Part::Text(cx.operands.remove(0)));
    }
    for part in parts {
        let (file, text) = match part {
            Part::File(name) => (
                Some(name),
                lists::read_script(name, cx).map_err(|errno| fail!("couldn't open file {}: {}", name, errno))?,
            ),
            Part::Text(text) => (None, text.to_vec()),
        };
        pieces.push(Piece { start: source.len(), file });
        put!(&mut source, "{}\n", text);
    }
    Ok((source, pieces))
}
