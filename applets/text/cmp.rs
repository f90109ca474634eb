use super::lines::count_byte;
use crate::prelude::*;
use crate::size::Size;
use crate::streams::clamp;
use text::number::Digits;
use text::options::Value;
use text::show::{Left, Right};

applet! {
    /// Find the first byte at which two files differ.
    /// The status is 0 if they are the same, 1 if they differ, and 2 after an error.
    cmp "FILE1 [FILE2 [SKIP1 [SKIP2]]]", failure 2, like Diffutils {
        print_bytes: bool = "b", "print-bytes|print-chars", "print the bytes that differ";
        skip: Option<&'a [u8]> = "i", "ignore-initial=N[:M]", "skip N bytes of both files, or M of the second";
        list: bool = "l", "verbose", "list every difference";
        limit: Option<Size> = "n", "bytes=N", "compare at most N bytes";
        silent: bool = "s", "quiet|silent", "print nothing";
    }
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    cx.expect_operands(1, 4)?;
    if opts.list && opts.silent {
        return Err(cx.misuse(fail!("options -l and -s are incompatible")));
    }
    let both = opts.skip.unwrap_or(b"0");
    let (first, second) = text::bytes::split_once(both, b':').unwrap_or((both, both));
    let skips = [parse_skip(cx.operands.get(2).unwrap_or(&first))?, parse_skip(cx.operands.get(3).unwrap_or(&second))?];
    let names = [cx.operands[0], cx.operands.get(1).copied().unwrap_or(b"-")];
    let open = |name| cx.open(name).about(name).map_err(|error| if opts.silent { Error::Exit(2) } else { error });
    let mut inputs = [open(names[0])?, open(names[1])?];
    if names[0] == names[1] && skips[0] == skips[1] {
        return Ok(0);
    }
    let limit = opts.limit.map_or(i64::MAX as u64, |limit| limit.0);
    let mut longest = limit;
    for (input, skip) in inputs.iter_mut().zip(skips) {
        input.reader.skip(skip).about(input.name)?;
        let status = input.reader.status().filter(|status| status.is_regular());
        longest = longest.min(status.map_or(limit, |status| status.size.saturating_sub(skip)));
    }
    compare(opts, &mut inputs, limit, Digits::unsigned(longest).len(), cx).map(Status::from)
}

fn parse_skip(text: &[u8]) -> Result<u64> {
    let number = text::printf::read_unsigned(text);
    let size = if number.rest.is_empty() { Some(number.value) } else { Size::parse(text).map(|size| size.0) };
    size.filter(|_| !text.starts_with(b"-")).ok_or_else(|| fail!("invalid --ignore-initial value '{}'", text))
}

/// A byte in octal, and with `-b` as `cat -v` shows it too.
fn describe(byte: u8, opts: &Options) -> Vec<u8> {
    let mut out = text!("{}", Right(Digits::octal(byte.into()), 3));
    if opts.print_bytes {
        let (meta, low) = (if byte < 0x80 { "" } else { "M-" }, byte & 0x7F);
        if low.is_ascii_control() {
            put!(&mut out, " {}^{}", meta, low ^ 0x40)
        } else {
            put!(&mut out, " {}{}", meta, low)
        }
    }
    out
}

/// Returns whether the files differ.
fn compare(
    opts: &Options,
    [first, second]: &mut [Input; 2],
    limit: u64,
    width: usize,
    cx: &mut Context,
) -> Result<bool> {
    let (mut offset, mut lines, mut ends_line, mut differs) = (0, 0, true, false);
    while offset < limit {
        let left = clamp(first.reader.fill_buf().about(first.name)?, limit - offset);
        let right = clamp(second.reader.fill_buf().about(second.name)?, limit - offset);
        let len = left.len().min(right.len());
        if len == 0 {
            if left.len() != right.len() && !opts.silent {
                let name = if left.is_empty() { first.name } else { second.name };
                let place = match offset {
                    0 => text!("which is empty"),
                    _ if opts.list => text!("after byte {}", offset),
                    _ if ends_line => text!("after byte {}, line {}", offset, lines),
                    _ => text!("after byte {}, in line {}", offset, lines + 1),
                };
                // Unlike other messages, this one overtakes the output.
                let _ = Fd::STDERR.write_all(&text!("cmp: EOF on {} {}\n", name, place));
            }
            return Ok(differs || left.len() != right.len());
        }
        let is_same = left[..len] == right[..len];
        for at in (0..if is_same { 0 } else { len }).filter(|&at| left[at] != right[at]) {
            let (number, old, new) = (offset + at as u64 + 1, describe(left[at], opts), describe(right[at], opts));
            if opts.list {
                print!(
                    cx.out,
                    "{} {} {}\n",
                    Right(number, width),
                    Left(old, if opts.print_bytes { 8 } else { 0 }),
                    new
                )?;
                differs = true;
                continue;
            }
            if !opts.silent {
                let unit = if opts.print_bytes || cx.charset == Charset::Utf8 { "byte" } else { "char" };
                let line = lines + count_byte(&left[..at], b'\n') + 1;
                let bytes = if opts.print_bytes { text!(" is {} {}", old, new) } else { Vec::new() };
                print!(cx.out, "{} {} differ: {} {}, line {}{}\n", first.name, second.name, unit, number, line, bytes)?;
            }
            return Ok(true);
        }
        offset += len as u64;
        lines += count_byte(&left[..len], b'\n');
        ends_line = left[len - 1] == b'\n';
        first.reader.consume(len);
        second.reader.consume(len);
    }
    Ok(differs)
}
