//! awk: a parser that resolves names as it goes, and a machine that walks the tree.

mod builtins;
mod evaluate;
mod execute;
mod expression;
mod format;
mod input;
mod lexer;
mod machine;
mod output;
mod parser;
mod patterns;
mod record;
mod table;
mod tree;
mod value;
mod variables;

use crate::given;
use crate::prelude::*;
use machine::Machine;

applet! {
    /// Run a program of patterns and actions on each line.
    /// The first operand is the program, unless there is an -f or -e. An operand NAME=VALUE sets a variable.
    awk "[PROGRAM] [FILE]..." First, failure 2, like Awk {
        separator: Option<&'a [u8]> = "F", "field-separator=FS", "split fields at FS";
        assignments: Vec<&'a [u8]> = "v", "assign=NAME=VALUE", "set a variable before the program starts";
        files: Vec<Given<'a>> = "f", "file=FILE", "add the text of FILE to the program";
        sources: Vec<Given<'a>> = "e", "source=TEXT", "add TEXT to the program";
        bytes: bool = "b", "characters-as-bytes", "take each byte for a character";
        _intervals: bool = "r", "re-interval", "always so: regexes may have {N,M}";
    }
}

pub static APPLETS: &[&crate::Applet] = &[&APPLET];

const SYNTAX_ERROR: Status = 1;

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    if opts.bytes {
        cx.charset = Charset::Bytes;
    }
    let source = gather_program(opts, cx)?;
    let Ok(program) = parser::parse(source.leak(), cx).map_err(|error| cx.report(error)) else {
        return Ok(SYNTAX_ERROR);
    };
    if crate::ONLY_PARSES {
        return Ok(0);
    }
    let mut assignments: Vec<Vec<u8>> = opts.separator.iter().map(|separator| text!("FS={}", separator)).collect();
    opts.assignments.iter().for_each(|each| assignments.push(each.to_vec()));
    Box::leak(Box::new(Machine::new(program, cx))).run(&assignments)
}

fn gather_program(opts: &Options, cx: &mut Context) -> Result<Vec<u8>> {
    if opts.files.is_empty() && opts.sources.is_empty() {
        cx.expect_operands(1, usize::MAX)?;
        return Ok(cx.operands.remove(0).to_vec());
    }
    let mut source = Vec::new();
    for (list, value) in given::in_order(&[&opts.files, &opts.sources]) {
        let value = value.unwrap_or_default();
        if list == 0 {
            given::append_lines(value, &mut source).cannot("read source file", value)?
        } else {
            put!(&mut source, "{}\n", value)
        }
    }
    Ok(source)
}
