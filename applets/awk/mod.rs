//! awk: a parser that resolves names as it goes, and a machine that walks the tree.

mod builtins;
mod calls;
mod evaluate;
mod execute;
mod expression;
mod fields;
mod files;
mod format;
mod in_place;
mod input;
mod lexer;
mod machine;
mod order;
mod output;
mod parser;
mod patterns;
mod record;
mod source;
mod statement;
mod streams;
mod table;
mod tree;
mod value;
mod variables;

use crate::prelude::*;
use machine::{Machine, Settings};
use source::Piece;
use text::bytes::{is_among, span};
use tree::Dialect;
use value::Numerals;

applet! {
    /// Run a program of patterns and actions on each line.
    /// The first operand is the program, unless there is an -f, -e or -E. An operand NAME=VALUE sets a variable.
    awk "[PROGRAM] [FILE]..." First, failure 2, like Awk, prepare standardize_options {
        separator: Option<&'a [u8]> = "F", "field-separator=FS", "split fields at FS";
        assignments: Vec<&'a [u8]> = "v", "assign=NAME=VALUE", "set a variable before the program starts";
        parts: Vec<Part> = "f", "file=FILE", "add the text of FILE, sought along AWKPATH, to the program", as Part::File;
        parts = "E", "exec=FILE", "as -f, and take no more options or assignments", as Part::File, and is_script => true;
        parts = "i", "include=FILE", "add FILE once; with inplace, what is printed replaces each file", as Part::Library;
        parts = "e", "source=TEXT", "add TEXT to the program", as Part::Text;
        bytes: bool = "b", "characters-as-bytes", "take each byte for a character";
        traditional: bool = "c", "traditional", "leave out gawk's extensions";
        posix: bool = "P", "posix", "leave out all that POSIX lacks, as with POSIXLY_CORRECT";
        non_decimal: bool = "n", "non-decimal-data", "read octal and hexadecimal numbers in data";
        sandbox: bool = "S", "sandbox", "allow no commands, redirections or further files";
        _long: Option<&'a [u8]> = "W", "=OPTION", "as --OPTION, but only warn of an unknown one";
        _intervals: bool = "r", "re-interval", "always so: regexes may have {N,M}";
        _speed: bool = "Os", "optimize|no-optimize", "changes no result";
        is_script: bool;
    }
}

/// Of the program.
enum Part {
    File(Arg),
    Library(Arg),
    Text(Arg),
}

const SYNTAX_ERROR: Status = 1;

/// The options of gawk that are missing here. They must not pass for operands.
const MISSING_LETTERS: &[u8] = b"CdDghIlLMNoptV";
const MISSING_NAMES: &str = "bignum copyright debug dump-variables gen-pot help lint lint-old load pretty-print \
    profile trace use-lc-numeric version";

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    if cx.variable("GAWK_PERSIST_FILE").is_some() {
        return Err(fail!("GAWK_PERSIST_FILE is set, and persistent memory is not supported"));
    }
    let dialect = match opts.posix || cx.is_posix() {
        true => Dialect::Posix,
        false if opts.traditional => Dialect::Traditional,
        false => Dialect::Gawk,
    };
    if opts.bytes && dialect != Dialect::Posix {
        cx.charset = Charset::Bytes;
    }
    let pieces = gather_program(opts, cx)?;
    let Ok(program) = parser::parse(pieces, dialect, cx).map_err(|error| cx.report(error)) else {
        return Ok(SYNTAX_ERROR);
    };
    if crate::ONLY_PARSES {
        return Ok(0);
    }

    let numerals = match dialect {
        Dialect::Posix => Numerals::Posix,
        Dialect::Gawk if opts.non_decimal => Numerals::NonDecimal,
        _ => Numerals::Decimal,
    };
    let settings = Settings {
        is_sandboxed: opts.sandbox,
        takes_assignments: !opts.is_script,
        read_timeout: cx.variable("GAWK_READ_TIMEOUT").map(value::Value::input),
    };
    let mut assignments = Vec::new();
    match opts.separator {
        Some(b"t") if dialect == Dialect::Traditional => assignments.push(b"FS=\t".to_vec()),
        Some(separator) => assignments.push(text!("FS={}", separator)),
        None => {}
    }
    for each in opts.assignments.iter() {
        assignments.push(each.to_vec());
    }
    Box::leak(Box::new(Machine::new(program, settings, numerals, cx))).run(&assignments)
}

/// Turns `-W name` into `--name`. The options end after `-E`, and at an unknown one once there is a program.
fn standardize_options(_: &mut Options, cx: &mut Context) -> Result {
    let given = std::mem::take(&mut cx.operands);
    let (mut rest, mut has_program) = (&given[..], false);
    while let [whole @ [b'-', letter, tail @ ..], after @ ..] = rest
        && *whole != b"--"
    {
        let (mut option, mut after) = (*whole, after);
        if *letter == b'W' {
            let name = if tail.is_empty() { after.split_off_first().copied().unwrap_or_default() } else { tail };
            option = text!("--{}", name).leak();
        }
        let name = option.strip_prefix(b"--").map(|long| span(long, |byte| byte != b'=').0);
        let row = cx.applet.declaration.rows().find(|row| match name {
            Some(name) => row.long_names().any(|each| each.starts_with(name)),
            None => row.letters.contains(letter),
        });
        let is_missing = name.map_or(MISSING_LETTERS.contains(letter), |name| is_among(name, MISSING_NAMES));
        if row.is_none() && !is_missing && *letter == b'W' {
            cx.warn(fail!("option '-W {}' unrecognized, ignored", &option[2..]));
            rest = after;
            continue;
        } else if row.is_none() && !is_missing && has_program {
            cx.operands.push(b"--");
            break;
        }
        cx.operands.push(option);
        rest = after;

        let Some(row) = row else { continue };
        if row.value.is_empty() && name.is_none() && !tail.is_empty() {
            // The rest of a cluster is looked at in its turn.
            cx.operands.pop();
            cx.operands.push(&option[..2]);
            rest = [&[&*text!("-{}", tail).leak()], rest].concat().leak();
        } else if !row.value.is_empty() && option.len() == 2 + name.map_or(0, <[u8]>::len) {
            cx.operands.extend(rest.split_off_first());
        }
        has_program |= matches!(row.letters, b"f" | b"e");
        if row.letters == b"E" {
            cx.operands.push(b"--");
            break;
        }
    }
    cx.operands.extend_from_slice(rest);
    Ok(())
}

fn gather_program(opts: &Options, cx: &mut Context) -> Result<Vec<Piece>> {
    let mut pieces = Vec::new();
    for part in &opts.parts {
        let text = match *part {
            Part::Library(name) => {
                pieces.push(Piece::Library(name));
                continue;
            }
            Part::Text(text) => text!("{}\n", text),
            Part::File(name) => source::read(name, cx)?,
        };
        match pieces.last_mut() {
            Some(Piece::Text(before)) => before.extend_from_slice(&text),
            _ => pieces.push(Piece::Text(text)),
        }
    }
    if opts.parts.iter().all(|part| matches!(part, Part::Library(_))) {
        cx.expect_operands(1, usize::MAX)?;
        pieces.push(Piece::Text(cx.operands.remove(0).to_vec()));
    }
    Ok(pieces)
}
