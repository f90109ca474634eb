mod parts;

use super::ends::Unit;
use crate::prelude::*;
use crate::size::Size;
use crate::streams::BLOCK;
use crate::streams::clamp;
use parts::Parts;
use sys::Whence;
use text::bytes::{rfind_byte, split_once};
use text::number::parse_unsigned;

applet! {
    /// Split a file into PREFIXaa, PREFIXab and so on. PREFIX defaults to x.
    /// CHUNKS is N for N parts, l/N to keep lines whole, or r/N to deal lines out; K/N in place of N prints part K.
    split "[FILE [PREFIX]]", like Coreutils {
        lines: Option<u64> = "#l", "lines=N", "put N lines in each part, not 1000";
        bytes: Option<Size> = "b", "bytes=SIZE", "put SIZE bytes in each part";
        line_bytes: Option<Size> = "C", "line-bytes=SIZE", "put as many whole lines as fit SIZE in each part";
        chunks: Option<&'a [u8]> = "n", "number=CHUNKS", "make a number of parts";
        length: Option<u32> = "a", "suffix-length=N", "use suffixes of N characters";
        decimal: bool = "d", "", "use digits for suffixes";
        decimal_from: Option<&'a [u8]> = "", "numeric-suffixes[=FROM]", "as -d, counting from FROM";
        hex: bool = "x", "", "use hexadecimal digits for suffixes";
        hex_from: Option<&'a [u8]> = "", "hex-suffixes[=FROM]", "as -x, counting from FROM";
        ending: Option<&'a [u8]> = "", "additional-suffix=TEXT", "end each name with TEXT";
        elide: bool = "e", "elide-empty-files", "with -n, make no empty parts";
        filter: Option<&'a [u8]> = "", "filter=COMMAND", "pipe each part to COMMAND, with its name in $FILE";
        separator: Option<&'a [u8]> = "t", "separator=BYTE", "lines end in BYTE; \\0 is NUL";
        _unbuffered: bool = "u", "unbuffered", "always so: write each line at once";
        verbose: bool = "", "verbose", "name each part as it is made";
    }
}

#[derive(PartialEq, Eq)]
enum Chunks {
    Bytes,
    WholeLines,
    RoundRobin,
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    cx.expect_operands(0, 2)?;
    let sizes =
        [opts.lines, opts.bytes.map(|size| size.0), opts.line_bytes.map(|size| size.0), opts.chunks.and(Some(1))];
    let size = match sizes.iter().flatten().collect::<Vec<_>>()[..] {
        [] => 1000,
        [0] => return Err(fail!("invalid size: '0'")),
        [&size] => size,
        _ => return Err(cx.misuse(fail!("cannot split in more than one way"))),
    };
    let end = match opts.separator.unwrap_or(b"\n") {
        b"\\0" => 0,
        &[byte] => byte,
        text => return Err(fail!("the separator must be a single character: '{}'", text)),
    };
    let name = cx.operands.first().copied().unwrap_or(b"-");
    let mut reader = cx.open(name).map_err(|errno| fail!("cannot open '{}' for reading: {}", name, errno))?.reader;
    if let Some(chunks) = opts.chunks {
        return split_in_chunks(opts, chunks, end, &mut reader, cx).map(|()| 0);
    }
    let mut parts = Parts::new(opts, None, &reader, cx)?;
    while !reader.fill_buf().about(name)?.is_empty() {
        let (mut unit, mut count) = (if opts.bytes.is_some() { Unit::Bytes } else { Unit::Lines(end) }, size);
        if opts.line_bytes.is_some() {
            let ahead = reader.peek(size.try_into().unwrap_or(usize::MAX).saturating_add(1))?;
            let last_end = rfind_byte(clamp(ahead, size), end).filter(|_| ahead.len() as u64 >= size);
            unit = Unit::Bytes;
            count = last_end.map_or(size, |at| at as u64 + 1);
        }
        let part = parts.create(cx)?;
        unit.first(&mut reader, count, &mut |text| part.write(text))?;
        part.finish(cx)?;
    }
    Ok(0)
}

fn split_in_chunks(opts: &Options, chunks: &[u8], end: u8, reader: &mut Reader, cx: &mut Context) -> Result {
    let (kind, numbers) = match chunks {
        [b'l', b'/', rest @ ..] => (Chunks::WholeLines, rest),
        [b'r', b'/', rest @ ..] => (Chunks::RoundRobin, rest),
        _ => (Chunks::Bytes, chunks),
    };
    let (wanted, count) = split_once(numbers, b'/').map_or((None, numbers), |(wanted, count)| (Some(wanted), count));
    let number = |text, most| {
        parse_unsigned::<u64>(text)
            .filter(|each| (1..=most).contains(each))
            .ok_or_else(|| fail!("invalid number of chunks: '{}'", text))
    };
    let count = number(count, u64::MAX)?;
    let wanted = wanted.map(|text| number(text, count)).transpose()?;
    if wanted.is_some() && opts.filter.is_some() {
        return Err(cx.misuse(fail!("--filter does not process a chunk extracted to standard output")));
    }
    let mut parts = Parts::new(opts, Some(count), reader, cx)?;
    if kind == Chunks::RoundRobin {
        return round_robin(&mut parts, count, wanted, end, reader, cx);
    }
    let size = measure(reader).map_err(|error| fail!("cannot determine file size: {}", error))?;
    let mut offset = 0;
    for chunk in 1..=wanted.unwrap_or(count) {
        let goal = if chunk == count { size } else { size.min((size / count).max(1).saturating_mul(chunk)) };
        let len = goal.saturating_sub(offset);
        let part = if wanted.is_some() || opts.elide && len == 0 { None } else { Some(parts.create(cx)?) };
        let mut write = |text: &[u8]| {
            offset += text.len() as u64;
            part.as_ref().map_or_else(
                || if wanted == Some(chunk) { cx.out.write(text) } else { Ok(()) },
                |part| part.write(text),
            )
        };
        // The line that holds the chunk's last byte stays whole.
        let last_line = u64::from(kind == Chunks::WholeLines && len > 0);
        Unit::Bytes.first(reader, len - last_line, &mut write)?;
        Unit::Lines(end).first(reader, last_line, &mut write)?;
        part.map_or(Ok(()), |part| part.finish(cx))?;
    }
    Ok(())
}

/// How much input is left. The sizes of devices and of the files in `/proc` and `/sys` say nothing of that.
fn measure(reader: &mut Reader) -> Result<u64> {
    let start = reader.seek(Whence::Current, 0)?;
    let most = if reader.status().is_some_and(|status| status.is_regular() && status.size == 0) {
        usize::MAX
    } else {
        2 * BLOCK
    };
    let len = reader.peek(most)?.len();
    if len < most {
        return Ok(len as u64);
    }
    let (reached, end) = (reader.seek(Whence::Current, 0)?, reader.seek(Whence::End, 0)?);
    reader.seek(Whence::Start, reached as i64)?;
    if end > start { Ok(end - start) } else { Err(Errno::EOVERFLOW.into()) }
}

fn round_robin(
    parts: &mut Parts,
    count: u64,
    wanted: Option<u64>,
    end: u8,
    reader: &mut Reader,
    cx: &mut Context,
) -> Result {
    let (mut open, mut turn) = (Vec::new(), 0);
    while let Some(line) = reader.line(end)? {
        if wanted == Some(turn + 1) {
            cx.out.write(line)?;
        } else if wanted.is_none() {
            if turn == open.len() as u64 {
                open.push(parts.create(cx)?.sparing_a_descriptor());
            }
            open[turn as usize].write(line)?;
            if open.len() as u64 == count && open.iter().all(|part| part.is_unread.get()) {
                break;
            }
        }
        turn = (turn + 1) % count;
    }
    while wanted.is_none() && !parts.opts.elide && (open.len() as u64) < count {
        open.push(parts.create(cx)?.sparing_a_descriptor());
    }
    open.into_iter().try_for_each(|part| part.finish(cx))
}
