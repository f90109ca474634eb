//! `md5sum` and its kin, which differ only in the algorithm that their name gives.

use super::digest::Algorithm;
use super::lines::{line_end, without_end};
use crate::prelude::*;
use text::bytes::{rfind_byte, span, split};

applet! {
    /// Print or check message digests.
    md5sum "[FILE]...", like Coreutils {
        binary: Option<bool> = "b", "binary", "mark the files as binary, with *" => true;
        binary = "t", "text", "mark the files as text" => false;
        tag: bool = "", "tag", "name the algorithm in each line";
        zero: bool = "z", "zero", "end lines with NUL, and escape nothing";
        check: bool = "c", "check", "check the digests that the files list";
        ignore_missing: bool = "", "ignore-missing", "with -c, pass over missing files";
        reported: Reported = "", "quiet", "with -c, print no OK" => Reported::Failures;
        reported = "", "status", "with -c, print nothing" => Reported::Nothing;
        silent: bool = "s", "", "as --status, even with -w";
        reported = "w", "warn", "with -c, report each malformed line" => Reported::Malformed;
        strict: bool = "", "strict", "with -c, fail on a malformed line";
    }
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    let algorithm = cx.applet.name().strip_suffix("sum").and_then(|name| Algorithm::named(name.as_bytes()));
    let checking = Checking {
        ignore_missing: opts.ignore_missing,
        strict: opts.strict,
        reported: opts.reported,
        is_silent: opts.silent,
    };
    match algorithm {
        _ if opts.check && (opts.tag || opts.zero || opts.binary.is_some()) => {
            Err(cx.misuse(fail!("-b, -t, -z and --tag are meaningless when verifying checksums")))
        }
        Some(algorithm) if !opts.check => {
            checking.refuse(cx)?;
            print_all(algorithm, opts.tag, opts.binary == Some(true), opts.zero, cx)
        }
        _ => checking.run(algorithm, cx),
    }
}

pub fn print_all(
    algorithm: Algorithm,
    is_tagged: bool,
    is_binary: bool,
    zero: bool,
    cx: &mut Context,
) -> Result<Status> {
    cx.for_each_input(&mut |input, cx| {
        let digest = algorithm.digest(&mut input.reader)?;
        let (mark, name) = escape(input.name, !zero);
        let (kind, end) = (if is_binary { b'*' } else { b' ' }, line_end(zero));
        match is_tagged {
            true => print!(cx.out, "{}{} ({}) = {}{}", mark, algorithm.name(), name, digest, end),
            false => print!(cx.out, "{}{} {}{}{}", mark, digest, kind, name, end),
        }
    })
}

/// What `-c` prints. Each includes those before it.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Reported {
    Nothing,
    Failures,
    #[default]
    Verdicts,
    Malformed,
}

/// The options that only go with `-c`.
#[derive(Default, PartialEq)]
pub struct Checking {
    pub ignore_missing: bool,
    pub strict: bool,
    pub reported: Reported,
    /// Nothing is printed, except as `Reported::Malformed` asks.
    pub is_silent: bool,
}

impl Checking {
    /// Fails if any was given.
    pub fn refuse(&self, cx: &Context) -> Result {
        match *self == Checking::default() {
            true => Ok(()),
            false => Err(cx.misuse(fail!("an option is meaningful only when verifying checksums"))),
        }
    }

    /// With no algorithm, each line names its own.
    pub fn run(&self, algorithm: Option<Algorithm>, cx: &mut Context) -> Result<Status> {
        cx.for_each_input(&mut |list, cx| check(list, algorithm, self, cx))
    }
}

/// The name as it is written, after the mark that starts its line if that needed escapes.
fn escape(name: &[u8], is_wanted: bool) -> (&'static str, Vec<u8>) {
    let mut out = Vec::new();
    for &byte in name {
        match b"\\\n\r".iter().position(|&each| each == byte && is_wanted) {
            Some(index) => out.extend_from_slice(&[b'\\', b"\\nr"[index]]),
            None => out.push(byte),
        }
    }
    (if out.len() > name.len() { "\\" } else { "" }, out)
}

/// The algorithm, the digest and the file name.
fn parse_line(line: &[u8], expected: Option<Algorithm>) -> Option<(Algorithm, &[u8], Vec<u8>)> {
    let line = line.trim_ascii_start();
    let (first, rest) = span(line.strip_prefix(b"\\").unwrap_or(line), |byte| byte.is_ascii_alphanumeric());
    let (algorithm, digest, mut written) = match (Algorithm::named(first), rest) {
        (Some(algorithm), _) if expected.is_none_or(|expected| expected == algorithm) => {
            let rest = rest.trim_ascii_start().strip_prefix(b"(")?;
            let (name, rest) = rest.split_at(rfind_byte(rest, b')')?);
            (algorithm, rest[1..].trim_ascii_start().strip_prefix(b"=")?.trim_ascii_start(), name)
        }
        (_, [b' ' | b'\t', b' ' | b'*', name @ ..] | [b' ' | b'\t', name @ ..]) => (expected?, first, name),
        _ => return None,
    };
    let mut name = Vec::new();
    while let Some(&byte) = written.split_off_first() {
        let is_escape = byte == b'\\' && line[0] == b'\\';
        let letter = if is_escape { written.split_off_first() } else { None };
        name.push(if is_escape { b"\\\n\r"[b"\\nr".iter().position(|each| Some(each) == letter)?] } else { byte });
    }
    let is_valid = digest.len() == algorithm.digits() && digest.iter().all(u8::is_ascii_hexdigit) && !name.is_empty();
    is_valid.then_some((algorithm, digest, name))
}

fn check(list: &mut Input, expected: Option<Algorithm>, opts: &Checking, cx: &mut Context) -> Result {
    let list_name = if list.name == b"-" { b"'standard input'" } else { list.name };
    let is_silent = opts.is_silent || opts.reported == Reported::Nothing;
    let content = list.reader.read_to_end()?;
    let [mut number, mut listed, mut verified, mut malformed, mut unreadable, mut different] = [0u64; 6];
    for line in split(&text::script::clean(content), b'\n') {
        number += 1;
        let line = without_end(line, b'\r');
        if matches!(line, [] | [b'#', ..]) {
            continue;
        }
        let Some((algorithm, digest, name)) = parse_line(line, expected) else {
            malformed += 1;
            if opts.reported == Reported::Malformed {
                let algorithm = expected.map_or(&b"CRC"[..], Algorithm::name);
                cx.warn(fail!("{}: {}: improperly formatted {} checksum line", list_name, number, algorithm));
            }
            continue;
        };
        listed += 1;
        let reader = if name == b"-" { Ok(cx.stdin()) } else { sys::fs::open(&name).map(Reader::owning) };
        let (verdict, tally) = match reader.map_err(Error::from).and_then(|mut reader| algorithm.digest(&mut reader)) {
            Ok(actual) if text::bytes::equal_ignoring_case(&actual, digest) => ("OK", &mut verified),
            Ok(_) => ("FAILED", &mut different),
            Err(Error::System(Errno::ENOENT)) if opts.ignore_missing => continue,
            Err(error) => {
                cx.report(fail!("{}: {}", name, error));
                ("FAILED open or read", &mut unreadable)
            }
        };
        *tally += 1;
        if !is_silent && (verdict != "OK" || opts.reported != Reported::Failures) {
            let (mark, name) = escape(&name, name.contains(&b'\n'));
            print!(cx.out, "{}{}: {}\n", mark, name, verdict)?;
        }
    }
    if listed == 0 {
        return Err(fail!("{}: no properly formatted checksum lines found", list_name));
    }
    for (count, one, many, problem) in [
        (malformed, "line is", "lines are", "improperly formatted"),
        (unreadable, "listed file", "listed files", "could not be read"),
        (different, "computed checksum", "computed checksums", "did NOT match"),
    ] {
        if count > 0 && !is_silent {
            cx.warn(fail!("WARNING: {} {} {}", count, if count == 1 { one } else { many }, problem));
        }
    }
    if opts.ignore_missing && verified == 0 && !is_silent {
        cx.warn(fail!("{}: no file was verified", list_name));
    }
    cx.failed |= different > 0 || verified == 0 || opts.strict && malformed > 0;
    Ok(())
}
