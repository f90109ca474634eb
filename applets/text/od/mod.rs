mod types;

use super::dump::{self, Blocks, Offset};
use crate::prelude::*;
use crate::streams::BLOCK;
use text::number::{Digits, parse_in_base, parse_unsigned};
use text::options::Value;
use text::printf::Spec;
use text::show::Zeros;
use types::Type;

applet! {
    /// Print bytes as numbers or characters.
    /// A TYPE is a or c, or one of d f o u x with a size in bytes; a final z adds the text.
    /// An OFFSET to start at is in octal, in hexadecimal after 0x or in decimal before a dot; a final b means blocks.
    od "[FILE]... | [FILE] +OFFSET", like Coreutils {
        radix: Option<&'a [u8]> = "A", "address-radix=RADIX", "print offsets in d, o or x, or n for none";
        skip: Option<Offset> = "j", "skip-bytes=N", "skip N bytes";
        limit: Option<Offset> = "N", "read-bytes=N", "print at most N bytes";
        types: Vec<&'a [u8]> = "t", "format=TYPE", "print a line of TYPE for each block", and has_format => true;
        all: bool = "v", "output-duplicates", "print repeated lines, not a *";
        width: Option<&'a [u8]> = "w", "width[=N]", "print N bytes a line, not 16";
        endian: Option<Endian> = "", "endian=ORDER", "big or little";
        shortest: Option<Offset> = "S", "=N", "print only the strings of N or more characters that end in NUL";
        strings: Option<&'a [u8]> = "", "strings[=N]", "as -S; N is 3 by default";
        traditional: bool = "", "traditional", "take the operands [FILE] [OFFSET [LABEL]]";
        types = "a", "", "-t a" => "a";
        types = "b", "", "-t o1" => "o1";
        types = "c", "", "-t c" => "c";
        types = "d", "", "-t u2" => "u2";
        types = "f", "", "-t f4" => "f4";
        types = "i", "", "-t d4" => "d4";
        types = "lIL", "", "-t dL" => "dL";
        types = "oB", "", "-t o2" => "o2";
        types = "s", "", "-t d2" => "d2";
        types = "xh", "", "-t x2" => "x2";
        types = "D", "", "-t u4" => "u4";
        types = "eF", "", "-t f8" => "f8";
        types = "O", "", "-t o4" => "o4";
        types = "XH", "", "-t x4" => "x4";
        has_format: bool;
    }
}

keywords! {
    enum Endian {
        Big "big",
        Little "little",
    }
}

const WIDEST: usize = 1 << 20;

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    let types = types(opts)?;
    let largest = types.iter().map(|each| each.size).max().unwrap_or(1);
    let width = opts.width.map_or(Some(16), |text| if text.is_empty() { Some(32) } else { parse_unsigned(text) });
    let mut len = width.filter(|&len| len <= WIDEST).ok_or_else(|| fail!("invalid -w argument"))?;
    if len == 0 || !len.is_multiple_of(largest) {
        cx.warn(fail!("warning: invalid width {}; using {} instead", len, largest));
        len = largest;
    }
    let address = match opts.radix.unwrap_or(b"o") {
        [b'n', ..] => None,
        &[conversion @ (b'd' | b'o' | b'x'), ..] => {
            Some(Spec { conversion, zero: true, width: if conversion == b'x' { 6 } else { 7 }, ..Spec::default() })
        }
        radix => return Err(fail!("invalid output address radix '{}'", radix)),
    };
    let is_big_endian = opts.endian.map_or(cfg!(target_endian = "big"), |order| order == Endian::Big);
    let (start, label) = take_offsets(opts, cx)?;
    let skip = start.or(opts.skip);
    let mut blocks = Blocks::new(skip, opts.limit, cx);
    if !blocks.any_opened {
        return Ok(1);
    } else if skip.is_some_and(|skip| blocks.offset < skip.0) {
        return Err(fail!("cannot skip past end of combined input"));
    }
    let strings = opts.strings.map(|text| {
        Offset::parse(if text.is_empty() { b"3" } else { text })
            .ok_or_else(|| fail!("invalid --strings argument '{}'", text))
    });
    if let Some(shortest) = opts.shortest.or(strings.transpose()?) {
        return print_strings(&mut blocks, shortest.0, address, cx).map(|()| 0);
    }
    let shift = label.map(|label| label.0.wrapping_sub(blocks.offset));
    let line_width = types.iter().map(|each| (each.width + 1) * (len / each.size)).max().unwrap_or(0);
    while blocks.advance(len, opts.all, cx)? {
        for (index, each) in types.iter().enumerate() {
            match address {
                _ if index == 0 => put_address(blocks.offset, address, shift, cx.out.buffer()),
                Some(spec) => spec.string(b"", cx.out.buffer()),
                None => {}
            }
            each.line(&blocks.block, len, line_width, is_big_endian, cx.out.buffer());
            cx.out.write(b"\n")?;
        }
    }
    if address.is_some() || shift.is_some() {
        put_address(blocks.offset, address, shift, cx.out.buffer());
        cx.out.write(b"\n")?;
    }
    Ok(0)
}

/// `shift` leads from the offset to its label.
fn put_address(offset: u64, address: Option<Spec>, shift: Option<u64>, out: &mut Vec<u8>) {
    if let Some(spec) = address {
        spec.unsigned(offset, out);
        out.extend(shift.map(|_| b' '));
    }
    if let Some(shift) = shift {
        out.push(b'(');
        match address {
            Some(spec) => spec.unsigned(offset.wrapping_add(shift), out),
            None => Zeros(Digits::octal(offset), 7).show(out),
        }
        out.push(b')');
    }
}

/// Takes an offset and a label off the operands. Options that are newer than that form turn it off.
fn take_offsets(opts: &Options, cx: &mut Context) -> Result<(Option<Offset>, Option<Offset>)> {
    let is_modern = opts.radix.or(opts.width).or(opts.strings).is_some()
        || opts.skip.or(opts.limit).or(opts.shortest).is_some()
        || opts.all
        || opts.has_format;
    let is_allowed = match cx.operands[..] {
        [[b'+', ..]] | [_, [b'+' | b'0'..=b'9', ..]] => !is_modern,
        _ => false,
    };
    let mut take = |is_allowed: bool| {
        let offset = parse_old_offset(cx.operands.last().filter(|_| is_allowed)?)?;
        cx.operands.pop().and(Some(offset))
    };
    let (last, before) = (take(opts.traditional || is_allowed), take(opts.traditional));
    cx.expect_operands(0, if opts.traditional { 1 } else { usize::MAX })?;
    Ok(if before.is_some() { (before, last) } else { (last, None) })
}

fn parse_old_offset(text: &[u8]) -> Option<Offset> {
    let text = text.strip_prefix(b"+").unwrap_or(text);
    let (digits, unit) = match text {
        [b'0', b'x' | b'X', digits @ ..] => return parse_in_base(digits, 16).map(Offset),
        [digits @ .., b'b'] => (digits, 512),
        [digits @ .., b'B'] => (digits, 1024),
        _ => (text, 1),
    };
    let number = digits.strip_suffix(b".").map_or(parse_in_base(digits, 8), |digits| parse_in_base(digits, 10));
    number?.checked_mul(unit).map(Offset)
}

fn print_strings(blocks: &mut Blocks, shortest: u64, address: Option<Spec>, cx: &mut Context) -> Result {
    let mut string = Vec::new();
    while blocks.advance(BLOCK, true, cx)? {
        for (offset, &byte) in (blocks.offset..).zip(&blocks.block) {
            if dump::printable(byte) == byte {
                string.push(byte);
                continue;
            } else if byte == 0 && string.len() as u64 >= shortest {
                put_address(offset - string.len() as u64, address, None, cx.out.buffer());
                print!(cx.out, "{}{}\n", if address.is_some() { " " } else { "" }, string)?;
            }
            string.clear();
        }
    }
    Ok(())
}

fn types(opts: &Options) -> Result<Vec<Type>> {
    let mut types = Vec::new();
    if !opts.types.is_empty() && (opts.shortest.is_some() || opts.strings.is_some()) {
        return Err(fail!("no type may be specified when dumping strings"));
    }
    let usual: &[Arg] = &[b"o2"];
    for &text in if opts.types.is_empty() { usual } else { &opts.types } {
        let mut rest = text;
        while !rest.is_empty() {
            types.push(Type::take(&mut rest).ok_or_else(|| fail!("invalid or unsupported type string '{}'", text))?);
        }
    }
    Ok(types)
}
