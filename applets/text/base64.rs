use crate::prelude::*;

applet! {
    /// Encode or decode base64.
    base64 "[FILE]", like Coreutils {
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
    let (mut column, mut encoded) = (0, Vec::new());
    while let block @ [_, ..] = reader.peek(3 << 12)? {
        let (len, (groups, rest)) = (block.len(), block.as_chunks());
        encoded.clear();
        encoded.extend(groups.iter().map(encode_group));
        if let [first, ..] = *rest {
            let mut last = encode_group(&[first, rest.get(1).copied().unwrap_or(0), 0]);
            last[rest.len() + 1..].fill(b'=');
            encoded.push(last);
        }
        let mut text = encoded.as_flattened();
        while width > 0 && column + text.len() as u64 >= width {
            out.line(text.split_off(..(width - std::mem::take(&mut column)) as usize).unwrap_or_default(), b'\n')?;
        }
        column += text.len() as u64;
        out.write(text)?;
        reader.consume(len);
    }
    out.write(if column > 0 && width > 0 { b"\n" } else { b"" })
}

fn encode_group(&[first, second, third]: &[u8; 3]) -> [u8; 4] {
    let letter = |shift: u32| ALPHABET[(u32::from_be_bytes([0, first, second, third]) >> shift & 63) as usize];
    [letter(18), letter(12), letter(6), letter(0)]
}

fn decode(reader: &mut Reader, ignore_garbage: bool, out: &mut Output) -> Result {
    let mut values = [u8::MAX; 256];
    (0..).zip(ALPHABET).for_each(|(value, &letter)| values[usize::from(letter)] = value);
    let (mut bits, mut place, mut is_padded) = (0u32, 0, false);
    reader.for_each_block(u64::MAX, &mut |block| {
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
