mod items;
mod jobs;

use crate::prelude::*;
use items::{Item, Items};
use jobs::Jobs;
use std::mem::discriminant;
use text::escape::{self, Dialect};
use text::number::parse_unsigned;

applet! {
    /// Run a command, by default echo, with arguments read from standard input.
    /// The status is 123 if a run failed, 124 if one exited with 255, 125 if one was killed,
    /// 126 if the command cannot be run, and 127 if it is not found.
    xargs "[COMMAND [ARGUMENT]...]" First, like Findutils {
        delimiter: Option<&'a [u8]> = "0", "null", "items end in NUL, and nothing is special" => "\\0";
        delimiter = "d", "delimiter=BYTE", "items end in BYTE, and nothing is special";
        file: Option<&'a [u8]> = "a", "arg-file=FILE", "read the items from FILE";
        stop: Option<&'a [u8]> = "E", "=WORD", "stop at the item WORD";
        old_stop: Option<&'a [u8]> = "e", "eof[=WORD]", "the same as -E";
        batches: Vec<BatchOption> = "I", "=TEXT", "run once for each line, with that in place of TEXT",
            as BatchOption::Replacing;
        batches = "i", "replace[=TEXT]", "the same as -I, by default with {}"
            => BatchOption::Replacing(b"{}"), as BatchOption::Replacing;
        batches = "L", "=N", "use at most N lines for each run", as BatchOption::Lines;
        batches = "l", "max-lines[=N]", "the same as -L, by default with 1" => BatchOption::Lines(b"1"), as BatchOption::Lines;
        batches = "n", "max-args=N", "use at most N items for each run", as BatchOption::Items;
        size: Option<usize> = "s", "max-chars=N", "keep each command line to N bytes";
        exit: bool = "x", "exit", "fail if the items of a run do not fit";
        processes: Option<usize> = "P", "max-procs=N", "run up to N commands at once; 0 for no limit";
        slot_variable: Option<&'a [u8]> = "", "process-slot-var=NAME", "number the concurrent runs in NAME";
        skip_empty: bool = "r", "no-run-if-empty", "run nothing if there is no item";
        open_terminal: bool = "o", "open-tty", "give the command the terminal as its input";
        interactive: bool = "p", "interactive", "ask before each run";
        verbose: bool = "t", "verbose", "print each command line first";
    }
}

/// The kernel allows this much for arguments and environment together, whatever the limit on the stack.
const SURE_SIZE: usize = 128 << 10;

/// With its value, which is not yet checked.
enum BatchOption {
    Items(Arg),
    Lines(Arg),
    Replacing(Arg),
}

/// What makes up one run.
#[derive(Clone, Copy)]
enum Batch {
    Fitting,
    Items(u64),
    Lines(u64),
    Replacing(Arg),
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    let batch = batch(opts, cx)?;
    let name = opts.file.unwrap_or(b"-");
    let input = cx.open(name).map_err(|errno| fail!("Cannot open input file '{}': {}", name, errno))?;
    let stop = opts.stop.or(opts.old_stop).filter(|word| !word.is_empty());
    let mut items = Items::new(input.reader, delimiter(opts)?, stop, matches!(batch, Batch::Replacing(_)));
    if cx.operands.is_empty() {
        cx.operands.push(b"echo");
    }
    let mut jobs = Jobs::new(opts, name == b"-");
    let result = match batch {
        Batch::Replacing(placeholder) => replace(opts, placeholder, &mut items, &mut jobs, cx),
        _ => append(opts, batch, &mut items, &mut jobs, cx),
    };
    // As in GNU xargs, a run that failed earlier decides the status.
    match jobs.finish(cx) {
        0 => result.map(|()| 0),
        status => {
            let _ = cx.carry_on(result);
            Ok(status)
        }
    }
}

/// Of the options that exclude each other, the last wins.
fn batch(opts: &Options, cx: &mut Context) -> Result<Batch> {
    let mut batch = Batch::Fitting;
    for option in &opts.batches {
        let invalid = |text: Arg, letter: u8| fail!("invalid argument '{}' for -{}", text, letter);
        let count = |text, letter| parse_unsigned(text).filter(|&count| count > 0).ok_or_else(|| invalid(text, letter));
        let this = match *option {
            BatchOption::Replacing(b"") => return Err(invalid(b"", b'I')),
            BatchOption::Replacing(text) => Batch::Replacing(text),
            BatchOption::Lines(text) => Batch::Lines(count(text, b'L')?),
            BatchOption::Items(text) => Batch::Items(count(text, b'n')?),
        };
        match (batch, this) {
            (Batch::Replacing(_), Batch::Items(1)) => continue,
            (Batch::Fitting, _) => {}
            _ if discriminant(&batch) == discriminant(&this) => {}
            _ => cx.warn(fail!("warning: options -I, -L and -n are mutually exclusive, using the last")),
        }
        batch = this;
    }
    Ok(batch)
}

fn delimiter(opts: &Options) -> Result<Option<u8>> {
    let Some(text) = opts.delimiter else { return Ok(None) };
    let mut decoded = Vec::new();
    escape::decode(text, Dialect::Format, Charset::Bytes, &mut decoded);
    if let [byte] = decoded[..] {
        Ok(Some(byte))
    } else {
        Err(fail!("the delimiter must be a single character: '{}'", decoded))
    }
}

fn size_of(args: &[&[u8]]) -> usize {
    args.iter().map(|arg| arg.len() + 1).sum()
}

/// How many bytes a command line may have, and how many arguments, since the kernel counts their pointers too.
fn limits(opts: &Options, cx: &Context) -> (usize, usize) {
    let stack = sys::process::limit(sys::process::Resource::Stack).0;
    let room = (stack / 4).clamp(SURE_SIZE as u64, 6 << 20) as usize;
    let room = room.saturating_sub(size_of(&cx.env) + 8 * cx.env.len() + 4096);
    (opts.size.unwrap_or(SURE_SIZE).min(room / 2), room / 16)
}

fn replace(opts: &Options, placeholder: &[u8], items: &mut Items, jobs: &mut Jobs, cx: &mut Context) -> Result {
    while let Some(item) = items.next()? {
        let mut args = vec![cx.operands[0].to_vec()];
        for mut rest in cx.operands[1..].iter().copied() {
            let mut arg = Vec::new();
            while let Some(at) = text::bytes::find(rest, placeholder) {
                put!(&mut arg, "{}{}", &rest[..at], item.text);
                rest = &rest[at + placeholder.len()..];
            }
            arg.extend_from_slice(rest);
            args.push(arg);
        }
        if opts.size.is_some_and(|size| args.iter().map(|arg| arg.len() + 1).sum::<usize>() > size) {
            return Err(fail!("argument list too long"));
        }
        jobs.start(&args, cx)?;
    }
    Ok(())
}

fn append(opts: &Options, batch: Batch, items: &mut Items, jobs: &mut Jobs, cx: &mut Context) -> Result {
    let ((most_bytes, most_args), fixed, fixed_size) = (limits(opts, cx), cx.operands.len(), size_of(&cx.operands));
    if fixed_size > most_bytes {
        return Err(fail!("cannot fit single argument within argument list size limit"));
    }
    let mut args: Vec<Vec<u8>> = cx.operands.iter().map(|arg| arg.to_vec()).collect();
    let (mut size, mut count, mut has_run) = (fixed_size, 0, false);
    let must_fit = matches!(batch, Batch::Lines(_)) || opts.exit && matches!(batch, Batch::Items(_));
    let mut flush = |args: &mut Vec<Vec<u8>>| jobs.start(args, cx).map(|()| args.truncate(fixed));
    let ending = loop {
        let Item { text, ends_line } = match items.next() {
            Ok(Some(item)) if fixed_size + item.text.len() >= most_bytes => break Err(fail!("argument line too long")),
            Ok(Some(item)) => item,
            other => break other.map(drop),
        };
        if size + text.len() >= most_bytes || args.len() >= most_args.max(fixed + 1) {
            if must_fit {
                return Err(fail!("argument list too long"));
            }
            flush(&mut args)?;
            size = fixed_size;
            count = 0;
        }
        size += text.len() + 1;
        args.push(text);
        count += u64::from(ends_line || !matches!(batch, Batch::Lines(_)));
        if matches!(batch, Batch::Items(most) | Batch::Lines(most) if count == most) {
            flush(&mut args)?;
            size = fixed_size;
            count = 0;
            has_run = true;
        }
    };
    if args.len() > fixed || !has_run && !opts.skip_empty && ending.is_ok() {
        flush(&mut args)?;
    }
    ending
}
