//! `printf` and `sprintf`.

use super::value::{Numerals, Value, write_number};
use crate::prelude::*;
use text::bytes::span;
use text::printf::Spec;

pub struct Style<'a> {
    /// The format by which `%s` writes a number.
    pub conversion: &'a Value,
    pub charset: Charset,
    pub numerals: Numerals,
}

pub fn write(mut format: &[u8], mut values: &[Value], style: &Style, out: &mut Vec<u8>) -> Result {
    let (whole, all) = (format, values);
    loop {
        let (plain, directive) = span(format, |byte| byte != b'%');
        out.extend_from_slice(plain);
        let Some(rest) = directive.get(1..) else { return Ok(()) };
        format = rest;
        if let (digits @ [_, ..], [b'$', rest @ ..]) = span(rest, |byte| byte.is_ascii_digit()) {
            let index = text::number::parse_unsigned::<usize>(digits).and_then(|number| number.checked_sub(1));
            format = rest;
            values = index.and_then(|index| all.get(index..)).unwrap_or_default();
        }
        let spec = Spec::parse(&mut format, &mut || {
            values.split_off_first().map_or(0, |value| value.number(style.numerals) as i64)
        });
        let spec = spec.ok_or_else(|| fail!("a width or precision is too large in '{}'", whole))?;
        if spec.conversion == b'%' {
            out.push(b'%');
        } else if b"sdicfgeuxXoEFGaA".contains(&spec.conversion) {
            let value =
                values.split_off_first().ok_or_else(|| fail!("not enough arguments for the format '{}'", whole))?;
            convert(spec, value, style, out);
        } else {
            out.extend_from_slice(&directive[..directive.len() - format.len()]);
        }
    }
}

fn convert(spec: Spec, value: &Value, style: &Style, out: &mut Vec<u8>) {
    let Style { conversion, charset, numerals } = *style;
    let mut text = Vec::new();
    match (spec.conversion, value) {
        (b's', Value::Number(_)) => value.write(conversion, &mut text),
        (b's', _) => return spec.characters(value.bytes(), charset, out),
        (b'c', _) => {
            match value.numeric(numerals).map(|code| code as i64 as u32) {
                Some(code) if charset == Charset::Utf8 && char::from_u32(code).is_some() => {
                    text::charset::push_utf8(&mut text, code)
                }
                Some(code) => text.push(code as u8),
                None if value.bytes().is_empty() => text.push(0),
                None => text.extend_from_slice(&value.bytes()[..charset.first_len(value.bytes())]),
            }
            return spec.padded(&text, 1, out);
        }
        _ => return convert_number(spec, value.number(numerals), out),
    }
    spec.string(&text, out);
}

fn convert_number(spec: Spec, number: f64, out: &mut Vec<u8>) {
    let fits = |most: f64| number >= i64::MIN as f64 && number < most;
    match spec.conversion {
        _ if !number.is_finite() => {
            let mut text = Vec::new();
            write_number(number, b"", &mut text);
            spec.padded(&text, text.len(), out);
        }
        b'd' | b'i' if fits(i64::MAX as f64) => spec.signed(number as i64, out),
        b'd' | b'i' => Spec { conversion: b'f', precision: Some(0), ..spec }.float(number.into(), out),
        b'o' | b'u' | b'x' | b'X' if fits(u64::MAX as f64) => {
            spec.unsigned(if number < 0.0 { number as i64 as u64 } else { number as u64 }, out);
        }
        b'o' | b'u' | b'x' | b'X' => Spec { conversion: b'g', ..spec }.float(number.into(), out),
        _ => spec.float(number.into(), out),
    }
}
