//! What `od` and `hexdump` share.

use crate::prelude::*;
use crate::streams::BLOCK;
use text::bytes::{span, words};
use text::number::Digits;
use text::options::Value;
use text::printf::read_unsigned;
use text::show::Zeros;

/// A number of bytes, in any of C's bases and with an optional unit.
#[derive(Clone, Copy)]
pub struct Offset(pub u64);

impl Value<'_> for Offset {
    fn parse(text: &[u8]) -> Option<Offset> {
        let number = read_unsigned(text);
        let unit = crate::size::unit(number.rest).filter(|_| !span(text, |byte| byte.is_ascii_digit()).0.is_empty())?;
        Some(Offset(number.value.saturating_mul(unit)))
    }
}

/// The operands as one stream of blocks.
pub struct Blocks {
    /// In reverse.
    names: Vec<Arg>,
    input: Option<Input>,
    limit: u64,
    pub any_opened: bool,
    /// Where the current block starts.
    pub offset: u64,
    pub block: Vec<u8>,
    previous: Vec<u8>,
    is_repeating: bool,
}

impl Blocks {
    /// Skips as much as it can, and leaves that in `offset`.
    pub fn new(skip: Option<Offset>, limit: Option<Offset>, cx: &mut Context) -> Blocks {
        let names = if cx.operands.is_empty() { vec![&b"-"[..]] } else { cx.operands.iter().rev().copied().collect() };
        let (limit, skip) = (limit.map_or(u64::MAX, |limit| limit.0), skip.map_or(0, |skip| skip.0));
        let (block, previous) = (Vec::new(), Vec::new());
        let mut blocks =
            Blocks { names, input: None, limit, any_opened: false, offset: 0, block, previous, is_repeating: false };
        while blocks.has_input(cx) && blocks.offset < skip {
            blocks.skip(skip - blocks.offset, cx);
        }
        blocks
    }

    fn skip(&mut self, count: u64, cx: &mut Context) {
        let Some(input) = &mut self.input else { return };
        let skipped = input.reader.skip(count).about(input.name).map_err(|error| cx.report(error));
        self.offset += skipped.unwrap_or(0);
        if skipped != Ok(count) {
            self.input = None;
        }
    }

    fn has_input(&mut self, cx: &mut Context) -> bool {
        while self.input.is_none()
            && let Some(name) = self.names.pop()
        {
            self.input = cx.open(name).about(name).map_err(|error| cx.report(error)).ok();
            self.any_opened |= self.input.is_some();
        }
        self.input.is_some()
    }

    fn read(&mut self, len: usize, cx: &mut Context) {
        self.offset += self.block.len() as u64;
        std::mem::swap(&mut self.block, &mut self.previous);
        self.block.clear();
        while let wanted @ 1.. = self.limit.min((len - self.block.len()) as u64) as usize
            && self.has_input(cx)
            && let Some(Input { name, reader }) = &mut self.input
        {
            // Under a limit nothing is read ahead, so that the next reader gets the rest.
            let result = if self.limit < BLOCK as u64 { Ok(()) } else { reader.fill_buf().map(drop) };
            let result = result.and_then(|()| reader.append(&mut self.block, wanted));
            match result.about(name).map_err(|error| cx.report(error)) {
                Ok(len @ 1..) => self.limit -= len as u64,
                _ => self.input = None,
            }
        }
    }

    /// Moves to the next block to print, which only at the end is short. Repeats become one `*` unless `shows_all`.
    pub fn advance(&mut self, len: usize, shows_all: bool, cx: &mut Context) -> Result<bool> {
        loop {
            self.read(len, cx);
            if shows_all || self.block.is_empty() || self.block != self.previous {
                self.is_repeating = false;
                return Ok(!self.block.is_empty());
            } else if !std::mem::replace(&mut self.is_repeating, true) {
                cx.out.write(b"*\n")?;
            }
        }
    }
}

/// Up to eight bytes, of which those missing from `size` are zero.
pub fn integer(bytes: &[u8], size: usize, is_big_endian: bool) -> u64 {
    let byte = |index: usize| bytes.get(if is_big_endian { index } else { size - 1 - index }).copied().unwrap_or(0);
    (0..size).fold(0, |value, index| value << 8 | u64::from(byte(index)))
}

pub fn sign_extended(value: u64, size: usize) -> i64 {
    (value << (64 - 8 * size)) as i64 >> (64 - 8 * size)
}

pub fn float(bits: u64, size: usize) -> f64 {
    if size != 4 {
        return f64::from_bits(bits);
    }
    // RISC-V drops the sign of a NaN when it widens one.
    let magnitude = f64::from(f32::from_bits(bits as u32)).to_bits() & (u64::MAX >> 1);
    f64::from_bits(magnitude | bits >> 31 << 63)
}

pub fn printable(byte: u8) -> u8 {
    if matches!(byte, b' '..=b'~') { byte } else { b'.' }
}

/// As C would write it, or in octal.
pub fn escaped(byte: u8) -> Vec<u8> {
    match text::escape::letter_of_control(byte).or((byte == 0).then_some(b'0')) {
        Some(letter) => vec![b'\\', letter],
        None if printable(byte) == byte => vec![byte],
        None => text!("{}", Zeros(Digits::octal(byte.into()), 3)),
    }
}

pub fn control_name(byte: u8) -> Option<&'static [u8]> {
    let names = b"nul soh stx etx eot enq ack bel bs ht lf vt ff cr so si dle dc1 dc2 dc3 dc4 nak syn etb can em sub esc fs gs rs us";
    if byte == 0x7F { Some(b"del") } else { words(names).nth(byte.into()) }
}
