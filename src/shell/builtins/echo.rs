//! `echo`

use super::Args;
use crate::prelude::*;
use text::escape::{Dialect, Escape, decode};

builtin! {
    /// Print the arguments, separated by spaces, and a newline.
    ECHO "echo", "[ARGUMENT]...", is [Capturable, Printer, Program] {
        "e", "", "decode backslash escapes such as \\n, \\t, \\0101, \\x41 and \\u00e9; \\c ends the output";
        "E", "", "leave backslashes alone";
        "n", "", "print no newline";
    } => echo;
}

fn echo(shell: &mut Shell, mut args: Args) -> Result<Status> {
    let (mut ends_line, mut decodes) = (true, shell.is(Opt::XpgEcho));
    while let [[b'-', letters @ ..], rest @ ..] = args
        && !letters.is_empty()
        && letters.iter().all(|letter| matches!(letter, b'e' | b'E' | b'n'))
        && !(shell.is(Opt::XpgEcho) && shell.is(Opt::Posix))
    {
        letters.iter().for_each(|&letter| if letter == b'n' { ends_line = false } else { decodes = letter == b'e' });
        args = rest;
    }
    let dialect = if shell.context.is_standalone() { Dialect::EchoProgram } else { Dialect::Echo };
    for (index, arg) in args.iter().enumerate() {
        if index > 0 {
            shell.out.push(b' ');
        }
        if !decodes {
            shell.out.extend_from_slice(arg);
        } else if decode(arg, dialect, shell.charset, &mut shell.out) == Escape::Stop {
            return Ok(0);
        }
    }
    if ends_line {
        shell.out.push(b'\n');
    }
    Ok(0)
}
