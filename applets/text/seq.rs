use super::wide::Wide;
use crate::prelude::*;
use std::cmp::Ordering;
use text::bytes::{span, split_once};
use text::float::{self, Float, Format, Kind};
use text::number::{Digits, parse_signed};
use text::printf::Spec;

applet! {
    /// Count from FIRST to LAST, a number on each line. FIRST and STEP default to 1.
    seq "[FIRST [STEP]] LAST" First, like Coreutils, prepare end_options_at_number {
        format: Option<&'a [u8]> = "f", "format=FORMAT", "print by a floating-point format, such as %.2f";
        separator: Option<&'a [u8]> = "s", "separator=TEXT", "put TEXT between the numbers, not a newline";
        equal_width: bool = "w", "equal-width", "pad with zeros to one width";
    }
}

struct Operand {
    value: Float,
    /// The digits after the point, unless it is in hexadecimal.
    precision: Option<usize>,
    /// The characters before the point.
    whole_len: usize,
}

#[derive(Default)]
struct Layout {
    before: Vec<u8>,
    spec: Spec,
    after: Vec<u8>,
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    cx.expect_operands(1, 3)?;
    let texts = match cx.operands[..] {
        [first, step, last] => [first, step, last],
        [first, last] => [first, b"1", last],
        _ => [b"1", b"1", cx.operands[0]],
    };
    let operand = |index: usize| parse_operand(texts[index]).map_err(|error| cx.misuse(error));
    let (first, step, last) = (operand(0)?, operand(1)?, operand(2)?);
    if step.value.is_zero() {
        return Err(cx.misuse(fail!("invalid Zero increment value: '{}'", texts[1])));
    }
    let separator = opts.separator.unwrap_or(b"\n");
    let layout = match (
        opts.format,
        texts.map(|text| Wide::parse(text.strip_prefix(b"+").filter(|_| !opts.equal_width).unwrap_or(text))),
        texts.map(parse_signed),
    ) {
        (Some(_), ..) if opts.equal_width => return Err(cx.misuse(fail!("-f and -w exclude each other"))),
        (Some(format), ..) => parse_format(format)?,
        (None, [Some(first), Some(step), Some(last)], narrow) if texts[0] != b"-0" => {
            let width = if opts.equal_width { texts[0].len().max(texts[2].len()) } else { 0 };
            match narrow {
                [Some(first), Some(step), Some(last)] if width == 0 => {
                    count_integers(first, step, last, separator, &mut cx.out)?
                }
                _ => count_wide(first, &step, &last, width, separator, &mut cx.out)?,
            }
            return Ok(0);
        }
        (None, ..) => Layout { spec: default_spec(&first, &step, &last, opts.equal_width), ..Layout::default() },
    };
    count_floats(first.value, step.value, last.value, &layout, separator, &mut cx.out).map(|()| 0)
}

/// A negative number ends the options, unless it is the value of one.
fn end_options_at_number(_: &mut Options, cx: &mut Context) -> Result {
    let mut is_value = false;
    for (index, &arg) in cx.operands.iter().enumerate() {
        match arg {
            _ if is_value => is_value = false,
            [b'-', b'0'..=b'9' | b'.', ..] => {
                cx.operands.insert(index, b"--");
                break;
            }
            [b'-', b'-', name @ ..] if !name.is_empty() => is_value = name[0] != b'e' && !name.contains(&b'='),
            [b'-', letters @ ..] if letters != b"-" => is_value = span(letters, |letter| letter == b'w').1.len() == 1,
            _ => break,
        }
    }
    Ok(())
}

fn parse_operand(text: &[u8]) -> Result<Operand> {
    let float::Parsed { value, len, .. } = float::parse(text, Format::Extended);
    if len == 0 || len < text.len() || value.kind == Kind::NotANumber {
        return Err(fail!("invalid floating point argument: '{}'", text));
    }
    let text = span(text, |byte| byte == b'+' || byte.is_ascii_whitespace()).1.to_ascii_lowercase();
    if text.contains(&b'x') || value.kind == Kind::Infinite {
        return Ok(Operand {
            value,
            precision: (!text.contains(&b'.') && !text.contains(&b'p')).then_some(0),
            whole_len: 0,
        });
    }
    let (digits, exponent) = split_once(&text, b'e').unwrap_or((&text, b"0"));
    let exponent = parse_signed(exponent).unwrap_or(0).clamp(-5000, 5000);
    let (whole, fraction) = split_once(digits, b'.').unwrap_or((digits, b""));
    let sign = usize::from(value.negative);
    let whole_len = sign + ((whole.len() - sign) as i64 + exponent).max(1) as usize;
    Ok(Operand { value, precision: Some((fraction.len() as i64 - exponent).max(0) as usize), whole_len })
}

fn default_spec(first: &Operand, step: &Operand, last: &Operand, equal_width: bool) -> Spec {
    let (Some(of_first), Some(of_step), Some(_)) = (first.precision, step.precision, last.precision) else {
        return Spec { conversion: b'g', ..Spec::default() };
    };
    let precision = of_first.max(of_step);
    let width =
        if equal_width { first.whole_len.max(last.whole_len) + precision + usize::from(precision > 0) } else { 0 };
    Spec { conversion: b'f', precision: Some(precision), width, zero: true, ..Spec::default() }
}

fn parse_format(format: &[u8]) -> Result<Layout> {
    let (mut layout, mut rest, mut has_star) = (Layout::default(), format, false);
    while let Some(&byte) = rest.split_off_first() {
        let is_after = layout.spec.conversion != 0;
        if byte != b'%' || rest.starts_with(b"%") {
            rest = &rest[usize::from(byte == b'%')..];
            if is_after {
                layout.after.push(byte)
            } else {
                layout.before.push(byte)
            }
            continue;
        }
        let spec = Spec::parse(&mut rest, &mut || i64::from(std::mem::replace(&mut has_star, true)));
        let spec = spec.filter(|spec| !has_star && !is_after && b"aefgAEFG".contains(&spec.conversion));
        layout.spec = spec.ok_or_else(|| fail!("format '{}' has an unknown or extra % directive", format))?;
    }
    if layout.spec.conversion == 0 { Err(fail!("format '{}' has no % directive", format)) } else { Ok(layout) }
}

fn count_integers(first: i64, step: i64, last: i64, separator: &[u8], out: &mut Output) -> Result {
    let is_within = |value: &i64| if step > 0 { *value <= last } else { *value >= last };
    let mut next = Some(first).filter(is_within);
    while let Some(value) = next {
        next = value.checked_add(step).filter(is_within);
        out.buffer().extend_from_slice(&Digits::signed(value));
        out.write(if next.is_some() { separator } else { b"\n" })?;
    }
    Ok(())
}

fn count_wide(first: Wide, step: &Wide, last: &Wide, width: usize, separator: &[u8], out: &mut Output) -> Result {
    let beyond = if step.is_negative { Ordering::Less } else { Ordering::Greater };
    let is_within = |value: &Wide| value.compare(last) != beyond;
    let mut next = Some(first).filter(is_within);
    while let Some(value) = next {
        next = Some(value.plus(step)).filter(is_within);
        value.write(width, out.buffer());
        out.write(if next.is_some() { separator } else { b"\n" })?;
    }
    Ok(())
}

fn count_floats(first: Float, step: Float, last: Float, layout: &Layout, separator: &[u8], out: &mut Output) -> Result {
    let beyond = Some(if step.negative { Ordering::Less } else { Ordering::Greater });
    let mut previous = Vec::new();
    for index in 0i64.. {
        let (value, mut digits) = (if index == 0 { first } else { first.plus(step.times(index.into())) }, Vec::new());
        layout.spec.float(value, &mut digits);
        // Rounding may carry the last number just past the end, though it prints as the end does.
        if value.compare(last) == beyond {
            let shown = float::parse(&digits, Format::Extended).value;
            if index == 0 || digits == previous || shown.compare(last) != Some(Ordering::Equal) {
                return out.write(if index == 0 { b"" } else { b"\n" });
            }
        }
        print!(out, "{}{}{}{}", if index == 0 { b"" } else { separator }, layout.before, digits, layout.after)?;
        previous = digits;
    }
    Ok(())
}
