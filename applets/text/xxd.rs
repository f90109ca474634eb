use super::dump::{Offset, printable};
use crate::prelude::*;
use sys::Whence;
use sys::fs::{self, OFlags};
use text::number::{Digits, take_digits};
use text::printf::read_signed;
use text::show::Zeros;

applet! {
    /// Make a hexadecimal dump, or turn one back into bytes.
    xxd "[INPUT [OUTPUT]]" Everywhere, like Xxd, prepare shorten_words {
        squeeze: bool = "a", "", "print a * for lines of zeros";
        bits: bool = "b", "", "print bits";
        columns: Option<Offset> = "c", "=N", "print N bytes a line";
        capitals: bool = "C", "", "with -i, write the names in capitals";
        decimal: bool = "d", "", "print offsets in decimal";
        little_endian: bool = "e", "", "print each group as a little-endian number";
        group: Option<Offset> = "g", "=N", "print groups of N bytes";
        include: bool = "i", "", "print an array in C";
        limit: Option<Offset> = "l", "=N", "print at most N bytes";
        name: Option<&'a [u8]> = "n", "=NAME", "with -i, call the array NAME";
        shift: Option<Offset> = "o", "=N", "add N to the offsets";
        plain: bool = "p", "", "print only the digits";
        revert: bool = "r", "", "turn a dump into bytes";
        seek: Option<&'a [u8]> = "s", "=N", "start at N, or with -N that far before the end";
        upper: bool = "u", "", "print capital digits";
    }
}

/// The options may be spelled as the start of these words too.
const WORDS: &[u8] = b"autoskip bits cols groupsize include len name offset plain ps postscript revert seek skip";
const MOST_COLUMNS: u64 = 256;

fn shorten_words(_: &mut Options, cx: &mut Context) -> Result {
    for arg in &mut cx.operands {
        let word = text::bytes::span(arg, |byte| byte == b'-').1;
        if word.len() < arg.len() && !word.is_empty() && text::bytes::words(WORDS).any(|each| each.starts_with(word)) {
            *arg = &arg[arg.len() - word.len() - 1..][..2];
        }
    }
    Ok(())
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    cx.expect_operands(0, 2)?;
    let name = cx.operands.first().copied().unwrap_or(b"-");
    let opened = cx.open(name).about(name).map_err(|error| cx.report(error));
    let Ok(Input { mut reader, .. }) = opened else { return Ok(2) };
    if let Some(&output) = cx.operands.get(1).filter(|&&output| output != b"-") {
        // Reverting patches the file.
        let flags = OFlags::WRONLY | OFlags::CREATE | if opts.revert { OFlags::empty() } else { OFlags::TRUNC };
        cx.out = Output::new(fs::open_at(Fd::CWD, output, flags, 0o666).about(output)?.keep());
    }
    let seek = read_signed(opts.seek.map_or(b"0", |text| text.strip_prefix(b"+").unwrap_or(text)));
    let is_flat = opts.plain || opts.include;
    let usual =
        [(opts.plain, 30), (opts.include, 12), (opts.bits, 6)].iter().find(|each| each.0).map_or(16, |each| each.1);
    let columns = match opts.columns {
        _ if !seek.rest.is_empty() => return Err(fail!("invalid offset '{}'", opts.seek.unwrap_or_default())),
        _ if opts.revert && (opts.bits || opts.include || opts.little_endian) => {
            return Err(fail!("cannot revert this type of dump"));
        }
        Some(Offset(0)) if opts.plain => usize::MAX,
        None | Some(Offset(0)) => usual,
        Some(Offset(columns)) if is_flat || columns <= MOST_COLUMNS => columns.try_into().unwrap_or(usize::MAX),
        Some(_) => return Err(fail!("invalid number of columns (max. {})", MOST_COLUMNS)),
    };
    if opts.revert {
        return revert(&mut reader, opts.plain, columns, seek.value, &mut cx.out).map(|()| 0);
    }
    let offset = match u64::try_from(seek.value) {
        Ok(count) => reader.skip(count).map(|_| count),
        Err(_) => reader.seek(Whence::End, seek.value).map_err(Error::from),
    };
    let mut source =
        Source { offset: offset.cannot("seek in", name)?, reader, left: opts.limit.map_or(u64::MAX, |limit| limit.0) };
    match () {
        _ if opts.include => include(opts, &mut source, columns, name, &mut cx.out),
        _ if opts.plain => plain(opts, &mut source, columns, &mut cx.out),
        _ => table(opts, &mut source, columns, &mut cx.out),
    }?;
    source.reader.give_back();
    Ok(0)
}

struct Source {
    reader: Reader,
    offset: u64,
    left: u64,
}

impl Source {
    fn next(&mut self, len: usize) -> Result<Option<Vec<u8>>> {
        let bytes = self.reader.peek(self.left.min(len as u64) as usize)?.to_vec();
        self.reader.consume(bytes.len());
        self.offset += bytes.len() as u64;
        self.left -= bytes.len() as u64;
        Ok((!bytes.is_empty()).then_some(bytes))
    }
}

fn hex(byte: u8, opts: &Options) -> [u8; 2] {
    let digits = if opts.upper { b"0123456789ABCDEF" } else { b"0123456789abcdef" };
    [digits[usize::from(byte >> 4)], digits[usize::from(byte & 15)]]
}

fn plain(opts: &Options, source: &mut Source, columns: usize, out: &mut Output) -> Result {
    while let Some(bytes) = source.next(columns)? {
        bytes.iter().for_each(|&byte| out.buffer().extend_from_slice(&hex(byte, opts)));
        out.write(b"\n")?;
    }
    Ok(())
}

fn include(opts: &Options, source: &mut Source, columns: usize, file: &[u8], out: &mut Output) -> Result {
    let name = opts.name.or((file != b"-").then_some(file)).map(|name| {
        let mut name = text!("{}{}_len", if name.first().is_some_and(u8::is_ascii_digit) { "__" } else { "" }, name);
        name.iter_mut().filter(|byte| !byte.is_ascii_alphanumeric()).for_each(|byte| *byte = b'_');
        if opts.capitals { name.to_ascii_uppercase() } else { name }
    });
    if let Some(name) = &name {
        print!(out, "unsigned char {}[] = {\n", &name[..name.len() - "_len".len()])?;
    }
    let (start, mut before) = (source.offset, "  ");
    while let Some(bytes) = source.next(columns)? {
        for byte in bytes {
            print!(
                out,
                "{}0{}{}",
                std::mem::replace(&mut before, ", "),
                if opts.upper { "X" } else { "x" },
                hex(byte, opts)
            )?;
        }
        before = ",\n  ";
    }
    out.buffer().extend((source.offset > start).then_some(b'\n'));
    name.map_or(Ok(()), |name| print!(out, "};\nunsigned int {} = {};\n", name, source.offset - start))
}

fn table(opts: &Options, source: &mut Source, columns: usize, out: &mut Output) -> Result {
    let (digits, usual) = if opts.bits { (8, 1) } else { (2, if opts.little_endian { 4 } else { 2 }) };
    let group = opts.group.map_or(usual, |group| group.0.min(MOST_COLUMNS) as usize);
    let group = if group == 0 { columns } else { group.min(columns) };
    if opts.little_endian && !group.is_power_of_two() {
        return Err(fail!("number of octets per group must be a power of 2 with -e"));
    }
    let print = |offset: u64, bytes: &[u8], out: &mut Output| {
        let offset = offset.wrapping_add(opts.shift.map_or(0, |shift| shift.0));
        let line = out.buffer();
        put!(line, "{}: ", Zeros(if opts.decimal { Digits::unsigned(offset) } else { Digits::hex(offset) }, 8));
        let (start, places) = (line.len(), if opts.little_endian { columns.next_multiple_of(group) } else { columns });
        line.resize(start + places * digits + places.div_ceil(group) + 1, b' ');
        for (index, &byte) in bytes.iter().enumerate() {
            let place = if opts.little_endian { index ^ (group - 1) } else { index };
            let field = &mut line[start + place * digits + place / group..][..digits];
            if opts.bits {
                (0..8).for_each(|bit| field[bit] = b'0' + (byte >> (7 - bit) & 1))
            } else {
                field.copy_from_slice(&hex(byte, opts))
            }
        }
        line.extend(bytes.iter().map(|&byte| printable(byte)));
        out.write(b"\n")
    };
    // Lines of zeros after the first are held back. One of them is printed after all, and so is the last of the file.
    let (zeros, mut run) = (vec![0; columns], 0u64);
    loop {
        let (offset, bytes) = (source.offset, source.next(columns)?);
        let is_zeros = opts.squeeze && bytes.as_ref() == Some(&zeros);
        if !is_zeros {
            let shown = u64::from(bytes.is_none() && run > 1);
            match run - shown {
                0 | 1 => {}
                2 => print(offset - (1 + shown) * columns as u64, &zeros, out)?,
                _ => out.write(b"*\n")?,
            }
            if shown == 1 {
                print(offset - columns as u64, &zeros, out)?;
            }
        }
        let Some(bytes) = bytes else { return Ok(()) };
        run = if is_zeros { run + 1 } else { 0 };
        if run < 2 {
            print(offset, &bytes, out)?;
        }
    }
}

fn revert(reader: &mut Reader, is_plain: bool, columns: usize, shift: i64, out: &mut Output) -> Result {
    let (mut written, mut high) = (0u64, None);
    if is_plain {
        move_to(shift.max(0) as u64, &mut written, out)?;
    }
    while let Some(mut line) = reader.line(b'\n')? {
        let mut left = usize::MAX;
        if !is_plain {
            line = text::bytes::span(line, |byte| !byte.is_ascii_hexdigit()).1;
            let Some(offset) = take_digits(&mut line, 16, 16) else { continue };
            move_to(
                offset.checked_add_signed(shift).ok_or_else(|| fail!("cannot seek backwards"))?,
                &mut written,
                out,
            )?;
            left = columns;
            high = None;
        }
        // Three bytes in a row that are no digits end the digits of a line.
        let mut others = 0;
        for &byte in line.iter().filter(|byte| !(is_plain && byte.is_ascii_whitespace())) {
            let digit = char::from(byte).to_digit(16);
            others = if digit.is_some() { 0 } else { others + 1 };
            if let (Some(first), Some(second)) = (std::mem::replace(&mut high, digit), digit) {
                out.buffer().push((first << 4 | second) as u8);
                high = None;
                written += 1;
                left -= 1;
            }
            if others == 3 || left == 0 {
                break;
            }
        }
        out.spill()?;
    }
    Ok(())
}

/// Seeks, or where that cannot be done, writes zeros.
fn move_to(offset: u64, written: &mut u64, out: &mut Output) -> Result {
    if offset != *written {
        out.flush()?;
        if out.fd().is_none_or(|fd| fd.seek(Whence::Current, offset.wrapping_sub(*written) as i64).is_err()) {
            let gap = offset.checked_sub(*written).ok_or_else(|| fail!("cannot seek backwards"))?;
            (0..gap).try_for_each(|_| out.write(&[0]))?;
        }
    }
    *written = offset;
    Ok(())
}
