use super::lines::{line_end, next_line};
use crate::prelude::*;
use crate::streams::clamp;
use text::bytes::span;
use text::show::Right;

applet! {
    /// Print one of each run of equal lines.
    uniq "[INPUT [OUTPUT]]", like Coreutils {
        count: bool = "c", "count", "put the length of the run before each line";
        repeated: bool = "d", "repeated", "print only lines that are repeated";
        unique: bool = "u", "unique", "print only lines that are not";
        all: Option<Gaps> = "D", "", "print all the repeated lines" => Gaps::None;
        all = "", "all-repeated[=HOW]", "as -D, with empty lines: none, prepend or separate" => Gaps::None, as Some::<Gaps>;
        group: Option<Gaps> = "", "group[=HOW]", "print all, with empty lines: separate, prepend, append or both"
            => Gaps::Between, as Some::<Gaps>;
        fields: Option<u64> = "#f", "skip-fields=N", "compare from after N fields";
        skip: Option<u64> = "s", "skip-chars=N", "compare from after N bytes";
        width: Option<u64> = "w", "check-chars=N", "compare at most N bytes";
        ignore_case: bool = "i", "ignore-case", "ignore case";
        zero: bool = "z", "zero-terminated", "lines end in NUL, not newline";
    }
}

keywords! {
    /// Where runs get an empty line.
    enum Gaps {
        None "none",
        Between "separate",
        Before "prepend",
        After "append",
        Around "both",
    }
}

fn key<'a>(opts: &Options, skip: u64, mut line: &'a [u8]) -> &'a [u8] {
    let is_blank = |byte| matches!(byte, b' ' | b'\t' | b'\n');
    for _ in 0..opts.fields.unwrap_or(0).min(line.len() as u64) {
        line = span(span(line, is_blank).1, |byte| !is_blank(byte)).1;
    }
    let skipped = clamp(line, skip).len();
    clamp(&line[skipped..], opts.width.unwrap_or(u64::MAX))
}

/// Takes `+N`, the old form of `-s N`, out of the operands.
fn take_old_skip(cx: &mut Context) -> Option<u64> {
    let count = |operand: Arg| text::number::parse_in_base(operand.strip_prefix(b"+")?, 10);
    let at = cx.operands.iter().position(|operand| count(operand).is_some())?;
    (cx.has_plus_options() && at < cx.operands_among_options).then(|| count(cx.operands.remove(at)))?
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    let skip = take_old_skip(cx).or(opts.skip).unwrap_or(0);
    cx.expect_operands(0, 2)?;
    let (prints_all, end) = (opts.all.is_some(), line_end(opts.zero));
    if opts.group.is_some() && (opts.count || opts.repeated || opts.unique || prints_all) || prints_all && opts.count {
        return Err(cx.misuse(fail!("these ways of printing exclude each other")));
    }
    let gaps = match (opts.group, opts.all) {
        (Some(gaps @ Gaps::None), _) | (_, Some(gaps @ (Gaps::After | Gaps::Around))) => {
            return Err(cx.misuse(fail!("invalid argument '{}'", gaps.name())));
        }
        (group, all) => group.or(all).unwrap_or(Gaps::None),
    };
    let (before, between, after) =
        (matches!(gaps, Gaps::Before | Gaps::Around), gaps != Gaps::None, matches!(gaps, Gaps::After | Gaps::Around));
    let name = cx.operands.first().copied().unwrap_or(b"-");
    let mut reader = cx.open(name).about(name)?.reader;
    if let Some(&output) = cx.operands.get(1).filter(|&&output| output != b"-") {
        cx.out = Output::new(sys::fs::create(output).about(output)?.keep());
    }
    // Where it does not depend on the rest of the run, a line is printed at once.
    let is_eager = !(opts.count || opts.repeated || opts.unique || prints_all);
    let (mut first, mut count, mut any_printed) = (Vec::new(), 0u64, false);
    loop {
        let line = next_line(&mut reader, end, &mut cx.out)?;
        let is_same = count > 0
            && line.is_some_and(|line| {
                let (new, old) = (key(opts, skip, line), key(opts, skip, &first));
                if opts.ignore_case { text::bytes::equal_ignoring_case(new, old) } else { new == old }
            });
        let is_wanted = if count == 1 { !opts.repeated && !prints_all } else { count > 1 && !opts.unique };
        if !is_same && !is_eager && is_wanted {
            if opts.count {
                put!(cx.out.buffer(), "{} ", Right(count, 7));
            }
            cx.out.line(&first, end)?;
        }
        let Some(line) = line else { break };
        count = if is_same { count + 1 } else { 1 };
        if count == (if prints_all { 2 } else { 1 })
            && if std::mem::replace(&mut any_printed, true) { between } else { before }
        {
            cx.out.write(&[end])?;
        }
        if is_same && prints_all {
            cx.out.line(&first, end)?;
        } else if is_eager && (!is_same || opts.group.is_some()) {
            cx.out.line(line, end)?;
        }
        if !is_same || prints_all {
            first.clear();
            first.extend_from_slice(line);
        }
    }
    cx.out.buffer().extend((after && any_printed).then_some(end));
    Ok(0)
}
