use crate::prelude::*;
use text::bytes::{find, split_once};
use text::charset::Class;
use text::number::{parse_in_base, take_digits};

applet! {
    /// Replace, squeeze or delete bytes.
    /// A set may hold escapes, ranges such as a-z, [:CLASS:], [=c=], and in the second, [c*] and [c*N].
    tr "SET1 [SET2]" First, like Coreutils {
        complement: bool = "cC", "complement", "use the bytes that are not in SET1";
        delete: bool = "d", "delete", "delete the bytes of SET1";
        squeeze: bool = "s", "squeeze-repeats", "cut runs of a byte in the last set down to one";
        truncate: bool = "t", "truncate-set1", "cut SET1 to the length of SET2";
    }
}

/// Each byte, with how many times it is repeated.
type Set = Vec<(u8, u64)>;

/// The count of `[c*]`.
const FILL: u64 = 0;

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    let least = if opts.delete == opts.squeeze { 2 } else { 1 };
    cx.expect_operands(least, if opts.delete { least } else { 2 })?;
    let mut first = parse_set(cx.operands[0], false)?;
    if first.iter().any(|&(_, count)| count == FILL) {
        return Err(fail!("the [c*] repeat construct may not appear in string1"));
    }
    if opts.complement {
        let members = members(&first);
        first = (0..=u8::MAX).filter(|&byte| !members[usize::from(byte)]).map(|byte| (byte, 1)).collect();
    }
    let second = cx.operands.get(1).map(|text| parse_set(text, !opts.delete)).transpose()?;
    let mut map: [u8; 256] = std::array::from_fn(|byte| byte as u8);
    if let Some(second) = second.as_ref().filter(|_| !opts.delete) {
        pair_up(&first, second, opts.truncate, &mut map)?;
    }
    let deleted = members(if opts.delete { &first } else { &[] });
    let squeezed = members(if opts.squeeze { second.as_ref().unwrap_or(&first) } else { &[] });
    let (mut previous, mut out) = (None, Vec::new());
    let mut reader = cx.open(b"-")?.reader;
    let source = reader.fd();
    reader.for_each_block(u64::MAX, &mut |block| {
        out.resize(block.len(), 0);
        let mut len = 0;
        if !opts.squeeze && !opts.delete {
            out.iter_mut().zip(block).for_each(|(out, &byte)| *out = map[usize::from(byte)]);
            len = block.len();
        } else if !opts.squeeze {
            len = copy_except(&deleted, block, &mut out);
        } else {
            for &byte in block.iter().filter(|&&byte| !deleted[usize::from(byte)]) {
                let byte = map[usize::from(byte)];
                out[len] = byte;
                len += usize::from((previous.replace(byte) != Some(byte)) | !squeezed[usize::from(byte)]);
            }
        }
        cx.out.write(&out[..len])?;
        cx.out.flush_before_reading(source)
    })?;
    Ok(0)
}

/// Returns how many bytes it kept. Apart from its caller, the loop stays in registers.
#[inline(never)]
fn copy_except(deleted: &[bool; 256], text: &[u8], out: &mut [u8]) -> usize {
    let mut len = 0;
    for &byte in text {
        out[len] = byte;
        len += usize::from(!deleted[usize::from(byte)]);
    }
    len
}

fn members(set: &[(u8, u64)]) -> [bool; 256] {
    let mut members = [false; 256];
    set.iter().for_each(|&(byte, _)| members[usize::from(byte)] = true);
    members
}

fn pair_up(first: &Set, second: &Set, truncate: bool, map: &mut [u8; 256]) -> Result {
    let len = |set: &Set| set.iter().fold(0u64, |len, each| len.saturating_add(each.1));
    let fill = len(first).saturating_sub(len(second));
    if second.is_empty() && !first.is_empty() && !truncate {
        return Err(fail!("when not truncating set1, string2 must be non-empty"));
    } else if second.iter().filter(|each| each.1 == FILL).count() > 1 {
        return Err(fail!("only one [c*] repeat construct may appear in string2"));
    }
    let (mut rest, mut target, mut wanted, mut reached) = (&second[..], 0, 0u64, 0u64);
    for &(byte, count) in first {
        wanted = wanted.saturating_add(count);
        while reached < wanted
            && let Some(&(next, count)) = rest.split_off_first()
        {
            target = next;
            reached = reached.saturating_add(if count == FILL { fill } else { count });
        }
        if reached >= wanted || !truncate {
            map[usize::from(byte)] = target;
        }
    }
    Ok(())
}

fn take_byte(text: &mut &[u8]) -> Option<u8> {
    let byte = *text.split_off_first()?;
    Some(match **text {
        [first @ b'0'..=b'7', ..] if byte == b'\\' => take_digits(text, 8, if first < b'4' { 3 } else { 2 })? as u8,
        [letter, ..] if byte == b'\\' => {
            *text = &text[1..];
            text::escape::control_of_letter(letter).unwrap_or(letter)
        }
        _ => byte,
    })
}

fn parse_set(mut text: &[u8], is_target: bool) -> Result<Set> {
    let mut set = Vec::new();
    loop {
        if let Some(rest) = parse_brackets(text, is_target, &mut set)? {
            text = rest;
            continue;
        }
        let Some(first) = take_byte(&mut text) else { return Ok(set) };
        let mut last = first;
        if let [b'-', _, ..] = text {
            text = &text[1..];
            last = take_byte(&mut text).unwrap_or(first);
        }
        if last < first {
            return Err(fail!("range-endpoints of '{}-{}' are in reverse collating sequence order", first, last));
        }
        (first..=last).for_each(|byte| set.push((byte, 1)));
    }
}

/// Adds a construct in brackets if the text starts with one, and returns what follows it.
fn parse_brackets<'a>(text: &'a [u8], is_target: bool, set: &mut Set) -> Result<Option<&'a [u8]>> {
    let Some(mut inside) = text.strip_prefix(b"[") else { return Ok(None) };
    if let [mark @ (b':' | b'='), rest @ ..] = inside
        && let Some(len) = find(rest, &[*mark, b']'])
        && !rest.starts_with(b"*")
    {
        let mut name = &rest[..len];
        match (mark, Class::named(name)) {
            (b'=', _) => {
                let byte = take_byte(&mut name).filter(|_| name.is_empty());
                set.push((byte.ok_or_else(|| fail!("equivalence class operand must be a single character"))?, 1));
            }
            (_, None | Some(Class::Ascii | Class::Word)) => return Err(fail!("invalid character class '{}'", name)),
            (_, Some(class)) if is_target && !matches!(class, Class::Upper | Class::Lower) => {
                return Err(fail!("when translating, only the classes 'upper' and 'lower' may appear in string2"));
            }
            (_, Some(class)) => {
                (0..0x80).filter(|&byte| class.contains(byte)).for_each(|byte| set.push((byte as u8, 1)))
            }
        }
        return Ok(Some(&rest[len + 2..]));
    }
    let byte = take_byte(&mut inside);
    let (Some(byte), Some(([b'*', count @ ..], rest))) = (byte, split_once(inside, b']')) else { return Ok(None) };
    let times = if count.is_empty() { Some(FILL) } else { parse_in_base(count, if count[0] == b'0' { 8 } else { 10 }) };
    set.push((byte, times.ok_or_else(|| fail!("invalid repeat count '{}' in [c*n] construct", count))?));
    Ok(Some(rest))
}
