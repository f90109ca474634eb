use super::dump::{self, Blocks, Offset};
use crate::prelude::*;
use text::bytes::{span, split, split_once};
use text::escape::{self, Dialect};
use text::number::take_digits;
use text::printf::Spec;

applet! {
    /// Print bytes in hexadecimal or by a format.
    /// A FORMAT is a list of [COUNT][/BYTES] "TEXT", where TEXT is as for printf, with %_a %_A %_c %_p and %_u.
    hexdump "[FILE]...", like UtilLinux {
        formats: Vec<Format> = "C", "canonical", "print bytes in hexadecimal and as text" => Format::Text(CANONICAL);
        formats = "b", "one-byte-octal", "print bytes in octal" => Format::Values(r#"16/1 "%03o ""#);
        formats = "c", "one-byte-char", "print bytes as characters" => Format::Values(r#"16/1 "%3_c ""#);
        formats = "d", "two-bytes-decimal", "print pairs in decimal" => Format::Values(r#"8/2 "  %05u ""#);
        formats = "o", "two-bytes-octal", "print pairs in octal" => Format::Values(r#"8/2 " %06o ""#);
        formats = "x", "two-bytes-hex", "print pairs in hexadecimal" => Format::Values(r#"8/2 "   %04x ""#);
        formats = "e", "format=FORMAT", "print by FORMAT", as Format::Text;
        formats = "f", "format-file=FILE", "take formats from FILE", as Format::File;
        limit: Option<Offset> = "n", "length=N", "print at most N bytes";
        skip: Option<Offset> = "s", "skip=N", "skip N bytes";
        all: bool = "v", "no-squeezing", "print repeated lines, not a *";
    }
}

const LARGEST_BLOCK: usize = 16 << 20;

/// Three formats, parted by NUL.
const CANONICAL: &[u8] =
    b"\"%08.8_Ax\n\"\0\"%08.8_ax  \" 8/1 \"%02x \" \"  \" 8/1 \"%02x \"\0\"  |\" 16/1 \"%_p\" \"|\n\"";

enum Format {
    /// What follows the offset on each line.
    Values(&'static str),
    Text(Arg),
    File(Arg),
}

/// Text, and then a conversion unless that is 0.
#[derive(Default)]
struct Piece {
    text: Vec<u8>,
    spec: Spec,
    /// The letter after `%_`, or 0.
    special: u8,
    size: usize,
}

struct Unit {
    count: Option<usize>,
    pieces: Vec<Piece>,
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    let mut formats = Vec::new();
    for line in split(&format_lines(opts, cx)?, 0) {
        formats.push(parse_format(line).ok_or_else(|| fail!("bad format {{}}", line))?);
    }
    let size_of = |units: &[Unit]| {
        units.iter().fold(0usize, |size, unit| size.saturating_add(unit.size().saturating_mul(unit.count.unwrap_or(1))))
    };
    let len = formats.iter().map(|units| size_of(units)).max().unwrap_or(0);
    if len > LARGEST_BLOCK {
        return Err(fail!("the format is for too many bytes"));
    }
    for units in &mut formats {
        // The last unit fills the block, unless it has a count of its own.
        let missing = len - size_of(units);
        if let Some(last @ Unit { count: None, .. }) = units.last_mut() {
            last.count = missing.checked_div(last.size()).map(|more| more + 1);
        }
    }
    let mut blocks = Blocks::new(opts.skip, opts.limit, cx);
    while blocks.advance(len, opts.all, cx)? {
        for units in &formats {
            let mut at = 0;
            for unit in units.iter().take_while(|unit| !unit.is_final()) {
                unit.print(&blocks.block, &mut at, blocks.offset, cx)?;
            }
        }
    }
    match formats.iter().flatten().rfind(|unit| unit.is_final()) {
        Some(unit) if blocks.offset > 0 => unit.print(&[0], &mut 0, blocks.offset, cx).map(|()| 0),
        _ => Ok(0),
    }
}

/// The formats in the order of their options, parted by NUL.
fn format_lines(opts: &Options, cx: &Context) -> Result<Vec<u8>> {
    const USUAL: &[Format] = &[Format::Values(r#"8/2 "%04x ""#)];
    let mut lines = Vec::new();
    for format in if opts.formats.is_empty() { USUAL } else { &opts.formats } {
        match *format {
            Format::Values(values) => put!(&mut lines, "\"%07.7_Ax\n\"\0\"%07.7_ax \" {} \"\n\"\0", values),
            Format::Text(format) => put!(&mut lines, "{}\0", format),
            Format::File(name) => {
                let content = lists::read_script(name, cx).about(name)?;
                split(&content, b'\n')
                    .filter(|line| !line.trim_ascii().starts_with(b"#"))
                    .for_each(|line| put!(&mut lines, "{}\0", line));
            }
        }
    }
    Ok(lines)
}

fn parse_format(mut text: &[u8]) -> Option<Vec<Unit>> {
    let mut units = Vec::new();
    let number = |text: &mut &[u8]| {
        *text = text.trim_ascii_start();
        let number = take_digits(text, 10, 9);
        *text = text.trim_ascii_start();
        number.map(|number| number as usize)
    };
    while !text.trim_ascii().is_empty() {
        let count = number(&mut text);
        text = text.strip_prefix(b"/").unwrap_or(text);
        let (size, mut format) = (number(&mut text), Vec::new());
        let (quoted, rest) = split_once(text.strip_prefix(b"\"")?, b'"')?;
        escape::decode(quoted, Dialect::Format, Charset::Bytes, &mut format);
        units.push(Unit { count, pieces: parse_pieces(&format, size)? });
        text = rest;
    }
    Some(units)
}

fn parse_pieces(mut format: &[u8], given: Option<usize>) -> Option<Vec<Piece>> {
    let mut pieces = Vec::new();
    while !format.is_empty() {
        let (text, rest) = span(format, |byte| byte != b'%');
        let mut piece = Piece { text: text.to_vec(), ..Piece::default() };
        format = rest;
        if format.split_off_first().is_some() {
            piece.spec = Spec::parse(&mut format, &mut || i64::MAX)?;
            if piece.spec.conversion == b'_' {
                piece.special = *format.split_off_first()?;
            }
            piece.size = match (piece.spec.conversion, piece.special, given) {
                (b'_', b'a' | b'A', _) => {
                    piece.spec.conversion = *format.split_off_first().filter(|base| b"dox".contains(base))?;
                    0
                }
                (b'_', b'c' | b'p' | b'u', None | Some(1)) | (b'c', _, None | Some(1)) => 1,
                (b'd' | b'i' | b'o' | b'u' | b'x' | b'X', _, None | Some(1 | 2 | 4 | 8)) => given.unwrap_or(4),
                (b'e' | b'E' | b'f' | b'g' | b'G', _, None | Some(4 | 8)) => given.unwrap_or(8),
                (b's', ..) => given.or(piece.spec.precision)?,
                _ => return None,
            };
        }
        pieces.push(piece);
    }
    (given.is_none() || pieces.iter().filter(|piece| piece.size > 0).count() < 2).then_some(pieces)
}

impl Unit {
    fn size(&self) -> usize {
        self.pieces.iter().fold(0, |size, piece| size.saturating_add(piece.size))
    }

    /// Whether it is printed once, after all the input.
    fn is_final(&self) -> bool {
        self.pieces.iter().any(|piece| piece.special == b'A')
    }

    fn print(&self, block: &[u8], at: &mut usize, offset: u64, cx: &mut Context) -> Result {
        let count = self.count.unwrap_or(1);
        for round in 1..=count {
            let out = cx.out.buffer();
            for piece in &self.pieces {
                out.extend_from_slice(&piece.text);
                piece.convert(block.get(*at..).unwrap_or_default(), offset + *at as u64, out);
                *at += piece.size;
            }
            let ends_in_text = self.pieces.last().is_some_and(|last| last.spec.conversion == 0);
            if round == count && count > 1 && ends_in_text {
                out.pop_if(|last| last.is_ascii_whitespace());
            }
            cx.out.spill()?;
        }
        Ok(())
    }
}

impl Piece {
    fn convert(&self, bytes: &[u8], offset: u64, out: &mut Vec<u8>) {
        let (spec, size) = (self.spec, self.size);
        let Some(&byte) = bytes.first() else { return spec.string(b"", out) };
        let value = dump::integer(bytes, size.min(8), cfg!(target_endian = "big"));
        match (spec.conversion, self.special) {
            (0, _) => {}
            (_, b'a' | b'A') => spec.unsigned(offset, out),
            (_, b'c') => spec.string(&dump::escaped(byte), out),
            (_, b'p') => spec.string(&[dump::printable(byte)], out),
            (_, b'u') if byte >= 0x80 => Spec { conversion: b'x', ..spec }.unsigned(value, out),
            (_, b'u') => spec.string(dump::control_name(byte).unwrap_or(&[byte]), out),
            (b'c', _) => spec.string(&[byte], out),
            (b's', _) => spec.string(span(&bytes[..size.min(bytes.len())], |byte| byte != 0).0, out),
            (b'd' | b'i', _) => spec.signed(dump::sign_extended(value, size), out),
            (b'o' | b'u' | b'x' | b'X', _) => spec.unsigned(value, out),
            _ => spec.float(dump::float(value, size).into(), out),
        }
    }
}
