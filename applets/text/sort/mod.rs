mod chunk;
mod key;
mod merge;
mod old_keys;

use super::lines::{line_end, without_end};
use crate::prelude::*;
use crate::size::Size;
use crate::streams::BLOCK;
use key::{Method, Order};
use merge::Runs;
use std::cmp::Ordering;
use sys::fs::{self, OFlags};
use sys::process::{Resource, limit};
use text::options::Value;

applet! {
    /// Sort lines.
    /// A KEY is START[,END], each FIELD[.CHARACTER] and any of the letters bdfghiMnRrV.
    /// In the old form, +START [-END], they count from 0.
    sort "[FILE]...", failure 2, like Coreutils, prepare modernize {
        /// The options that a key can have too, spelled as it would have them.
        letters: Vec<u8> = "b", "ignore-leading-blanks", "start each key after its blanks" => b'b';
        letters = "d", "dictionary-order", "look only at blanks, letters and digits" => b'd';
        letters = "f", "ignore-case", "ignore case" => b'f';
        letters = "g", "general-numeric-sort", "compare floating-point numbers" => b'g';
        letters = "h", "human-numeric-sort", "compare sizes such as 2K and 1G" => b'h';
        letters = "i", "ignore-nonprinting", "look only at printable characters" => b'i';
        letters = "M", "month-sort", "compare names of months" => b'M';
        letters = "n", "numeric-sort", "compare decimal numbers" => b'n';
        letters = "R", "random-sort", "shuffle, keeping equal keys together" => b'R';
        random_source: Option<&'a [u8]> = "", "random-source=FILE", "shuffle by the first 16 bytes of FILE";
        letters = "r", "reverse", "reverse the order" => b'r';
        letters = "V", "version-sort", "compare version numbers" => b'V';
        method: Option<Method> = "", "sort=WORD", "general-numeric, human-numeric, month, numeric, random or version";
        keys: Vec<&'a [u8]> = "k", "key=KEY", "compare by KEY";
        separators: Vec<&'a [u8]> = "t", "field-separator=BYTE", "fields are parted by BYTE, not before blanks";
        stable: bool = "s", "stable", "keep lines with equal keys in their order";
        unique: bool = "u", "unique", "print only the first of lines with equal keys";
        check: Option<Check> = "c", "", "only check the order" => Check::Diagnose;
        check = "C", "", "as -c, with no message" => Check::Quiet;
        check = "", "check[=quiet]", "as -c, or as -C" => Check::Diagnose, as Some::<Check>;
        merge: bool = "m", "merge", "merge files that are sorted already";
        outputs: Vec<&'a [u8]> = "o", "output=FILE", "write to FILE, which may be an input";
        list: Option<&'a [u8]> = "", "files0-from=FILE", "take the names from FILE, each ended by NUL";
        memory: Option<&'a [u8]> = "S", "buffer-size=SIZE", "use temporary files beyond SIZE of memory";
        directory: Option<&'a [u8]> = "T", "temporary-directory=DIR", "put those in DIR, not $TMPDIR or /tmp";
        batch: Option<u32> = "", "batch-size=N", "merge at most N files at once, not 16";
        threads: Option<u32> = "", "parallel=N", "use at most N threads; pith has one";
        zero: bool = "z", "zero-terminated", "lines end in NUL, not newline";
    }
}

keywords! {
    enum Check {
        Diagnose "diagnose-first",
        Quiet "quiet silent",
    }
}

/// The memory assumed of a machine that does not tell.
const USUAL_MEMORY: u64 = 512 << 20;

fn modernize(_: &mut Options, cx: &mut Context) -> Result {
    old_keys::modernize(cx);
    // Even POSIX lets `-o` follow the files.
    if cx.operands.iter().any(|arg| arg.starts_with(b"-o")) {
        cx.order = text::options::Order::Anywhere;
    }
    Ok(())
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    if opts.threads == Some(0) {
        return Err(fail!("number in parallel must be nonzero"));
    }
    let (order, end) = (Order::new(opts)?, line_end(opts.zero));
    if let Some(list) = opts.list {
        lists::take_operands_from(list, cx)?;
    } else if cx.operands.is_empty() {
        cx.operands.push(b"-");
    }
    if opts.check.is_some() {
        return check(opts, &order, end, cx);
    }
    // Opened now so as to fail early, and emptied only when the input has been read.
    let open = |name| fs::open_at(Fd::CWD, name, OFlags::WRONLY | OFlags::CREATE, 0o666).cannot("open", name);
    let output = only(&opts.outputs, "output files")?.map(open).transpose()?;
    let output_status = output.as_ref().and_then(|file| file.status().ok()).filter(fs::Status::is_regular);
    let batch @ 2.. = opts.batch.unwrap_or(16) else { return Err(fail!("the minimum --batch-size argument is 2")) };
    let directory = opts.directory.or(cx.variable("TMPDIR")).unwrap_or(b"/tmp");
    let (mut runs, mut text, mut lines) = (Runs::new(&order, directory, end, batch as usize), Vec::new(), 0);
    let mut budget = opts.memory.map(parse_memory).transpose()?;
    for &name in &cx.operands {
        let mut reader = open_input(name, cx)?;
        let is_output =
            output_status.is_some_and(|output| reader.status().is_some_and(|input| input.is_same_file(&output)));
        if opts.merge && !is_output {
            runs.add(reader)?;
            continue;
        }
        loop {
            let old_len = text.len();
            if reader.append(&mut text, BLOCK).cannot("read", name)? == 0 {
                break;
            }
            let new_lines = super::lines::count_byte(&text[old_len..], end);
            lines += new_lines;
            let used = text.len() as u64 + lines * chunk::BYTES_PER_LINE;
            if new_lines > 0 && used > 1 << 20 && used > *budget.get_or_insert_with(|| memory() / 4) {
                let len = text::bytes::rfind_byte(&text, end).map_or(0, |at| at + 1);
                if runs.spill(&text[..len])? {
                    text.drain(..len);
                    lines = 0;
                } else {
                    budget = Some(u64::MAX);
                }
            }
        }
        text.extend(text.last().is_some_and(|&last| last != end).then_some(end));
    }
    if let Some(file) = output {
        output_status.map_or(Ok(()), |_| file.set_size(0))?;
        cx.out = Output::new(file.keep());
    }
    runs.finish(&text, &mut cx.out).map(|()| 0)
}

/// The value of an option that may only be repeated with the same one.
fn only(values: &[Arg], what: &str) -> Result<Option<Arg>> {
    match values.iter().all(|&value| value == values[0]) {
        true => Ok(values.first().copied()),
        false => Err(fail!("multiple {} specified", what)),
    }
}

fn open_input(name: Arg, cx: &Context) -> Result<Reader> {
    cx.open(name).map(|input| input.reader).map_err(|errno| fail!("cannot read: {}: {}", name, errno))
}

/// What the machine and this process's limits allow.
fn memory() -> u64 {
    let report = fs::read(b"/proc/meminfo").unwrap_or_default();
    let total = text::bytes::words(&report).nth(1).and_then(text::number::parse_unsigned::<u64>);
    let limits = limit(Resource::As).0.min(limit(Resource::Data).0);
    total.map_or(USUAL_MEMORY, |kibibytes| kibibytes << 10).min(limits).min(1 << 30)
}

fn parse_memory(text: &[u8]) -> Result<u64> {
    let size = |text: &[u8], unit: u64| Size::parse(text).map(|size| size.0.saturating_mul(unit));
    match text {
        [number @ .., b'%'] => size(number, memory() / 100),
        [number @ .., b'b'] => size(number, 1),
        [.., b'0'..=b'9'] => size(text, 1024),
        _ => size(text, 1),
    }
    .ok_or_else(|| fail!("invalid -S argument '{}'", text))
}

fn check(opts: &Options, order: &Order, end: u8, cx: &mut Context) -> Result<Status> {
    cx.expect_operands(1, 1)?;
    if !opts.outputs.is_empty() {
        return Err(fail!("options '-co' are incompatible"));
    }
    let (name, mut previous, mut number) = (cx.operands[0], Vec::new(), 0u64);
    let mut reader = open_input(name, cx)?;
    let latest_allowed = if opts.unique { Ordering::Less } else { Ordering::Equal };
    while let Some(line) = reader.line(end).cannot("read", name)? {
        let line = without_end(line, end);
        number += 1;
        if number > 1 && order.compare(&previous, line, 0) > latest_allowed {
            if opts.check == Some(Check::Diagnose) {
                cx.warn(fail!("{}:{}: disorder: {}", name, number, line));
            }
            return Ok(1);
        }
        previous.clear();
        previous.extend_from_slice(line);
    }
    Ok(0)
}
