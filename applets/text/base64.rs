use super::lines::{for_each_block, peek};
use crate::context::Output;
use crate::prelude::*;

applet! {
    /// Encode or decode base64.
    base64 "[FILE]" {
        decode: bool = "d", "decode", "decode";
        ignore_garbage: bool = "i", "ignore-garbage", "when decoding, skip what is not base64";
        wrap: Option<u64> = "w", "wrap=N", "break lines after N characters, not 76; 0 for never";
    }
}

const ALPHABET: &[u8; 64] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    cx.expect_operands(0, 1)?;
    cx.for_each_input(&mut |input, cx| match opts.decode {
        true => decode(&mut input.reader, opts.ignore_garbage, &mut cx.out),
        false => encode(&mut input.reader, opts.wrap.unwrap_or(76), &mut cx.out),
    })
}

fn encode(reader: &mut Reader, width: u64, out: &mut Output) -> Result {
    let mut column = 0;
    loop {
        let block = peek(reader, 3 << 12)?;
        let (len, encoded) = (block.len(), out.buffer());
        for group in block.chunks(3) {
            let byte = |index| group.get(index).copied().unwrap_or(0);
            let bits = u32::from_be_bytes([0, byte(0), byte(1), byte(2)]);
            for index in 0..4 {
                encoded.push(if index > group.len() {
                    b'='
                } else {
                    ALPHABET[(bits >> (18 - 6 * index) & 63) as usize]
                });
                column += 1;
                if column == width {
                    encoded.push(b'\n');
                    column = 0;
                }
            }
        }
        if len == 0 {
            return out.write(if column > 0 && width > 0 { b"\n" } else { b"" });
        }
        reader.consume(len);
        out.spill()?;
    }
}

fn decode(reader: &mut Reader, ignore_garbage: bool, out: &mut Output) -> Result {
    let mut values = [u8::MAX; 256];
    (0..).zip(ALPHABET).for_each(|(value, &letter)| values[usize::from(letter)] = value);
    let (mut bits, mut place, mut is_padded) = (0u32, 0, false);
    for_each_block(reader, &mut |block| {
        for &byte in block {
            match values[usize::from(byte)] {
                value @ ..64 if !is_padded => {
                    bits = bits << 6 | u32::from(value);
                    if place > 0 {
                        out.buffer().push((bits >> (6 - 2 * place)) as u8);
                    }
                }
                _ if byte == b'=' && place >= 2 => is_padded = place == 2,
                u8::MAX if byte == b'\n' || ignore_garbage && byte != b'=' => continue,
                _ => return Err(fail!("invalid input")),
            }
            place = (place + 1) % 4;
        }
        out.spill()
    })?;
    if place == 0 { Ok(()) } else { Err(fail!("invalid input")) }
}
