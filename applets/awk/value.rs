//! Values, which are numbers and text at once.

use super::format::Style;
use super::table::Table;
use crate::prelude::*;
use std::cell::RefCell;
use std::rc::Rc;
use text::bytes::{is_space, span};
use text::number::Digits;
use text::printf::Spec;

pub type Text = Rc<Vec<u8>>;
pub type Array = Rc<RefCell<Table>>;

#[derive(Clone, Default)]
pub enum Value {
    #[default]
    Unset,
    Number(f64),
    Text(Text),
    /// Text from outside the program, which compares as a number if it looks like one.
    Input(Text),
    /// The source of a regex, as in `@/a/`.
    Pattern(Text),
    Array(Array),
}

/// How numbers may be written in text.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Numerals {
    /// `inf` and `nan` need a sign.
    Decimal,
    /// As for C's `strtod`.
    Posix,
    /// Whole numbers may also be octal or hexadecimal, as in C.
    NonDecimal,
}

#[inline(never)]
pub fn shared(text: &[u8]) -> Text {
    Rc::new(text.to_vec())
}

impl Value {
    pub fn text(text: &[u8]) -> Value {
        Value::Text(shared(text))
    }

    pub fn input(text: &[u8]) -> Value {
        Value::Input(shared(text))
    }

    pub fn count(count: usize) -> Value {
        Value::Number(count as f64)
    }

    #[inline(always)]
    pub fn number(&self, numerals: Numerals) -> f64 {
        match self {
            Value::Number(number) => *number,
            Value::Text(text) | Value::Input(text) | Value::Pattern(text) => read_number(text, numerals).0,
            _ => 0.0,
        }
    }

    /// The number, if the value compares as one.
    pub fn numeric(&self, numerals: Numerals) -> Option<f64> {
        match self {
            Value::Number(number) => Some(*number),
            Value::Input(text) => numeric(text, numerals),
            Value::Text(_) | Value::Pattern(_) => None,
            _ => Some(0.0),
        }
    }

    pub fn is_true(&self, numerals: Numerals) -> bool {
        self.numeric(numerals).map_or_else(|| !self.bytes().is_empty(), |number| number != 0.0)
    }

    /// Unless it is only tentative.
    pub fn array(&self) -> Option<&Array> {
        match self {
            Value::Array(array) if !array.borrow().is_tentative() => Some(array),
            _ => None,
        }
    }

    /// For a value that is no real array.
    pub fn into_scalar(self) -> Value {
        if let Value::Array(_) = self { Value::Unset } else { self }
    }

    /// The text, of which a number has none.
    #[inline]
    pub fn bytes(&self) -> &[u8] {
        match self {
            Value::Text(text) | Value::Input(text) | Value::Pattern(text) => text,
            _ => &[],
        }
    }

    /// `format` is for a number that is not whole.
    #[inline]
    pub fn write(&self, format: &Value, out: &mut Vec<u8>) {
        match self {
            Value::Number(number) => write_number(*number, format.bytes(), out),
            _ => out.extend_from_slice(self.bytes()),
        }
    }
}

/// The number that `text` starts with, and its length.
pub fn read_number(text: &[u8], numerals: Numerals) -> (f64, usize) {
    if let Some(whole) = text::number::parse_canonical(text) {
        return (whole as f64, text.len());
    }
    let signed = span(text, is_space).1;
    let unsigned = if let [b'+' | b'-', rest @ ..] = signed { rest } else { signed };
    if numerals == Numerals::NonDecimal && unsigned.starts_with(b"0") {
        let whole = text::printf::read_unsigned(unsigned);
        let len = text.len() - whole.rest.len();
        if len >= read_number(text, Numerals::Decimal).1 && !whole.overflowed {
            return (if signed[0] == b'-' { -(whole.value as f64) } else { whole.value as f64 }, len);
        }
    }
    match unsigned {
        _ if numerals == Numerals::Posix => text::float::parse_double(text),
        [b'0', b'x' | b'X', ..] => (0.0, text.len() - unsigned.len() + 1),
        [b'0'..=b'9' | b'.', ..] => text::float::parse_double(text),
        _ if unsigned.len() < signed.len() && unsigned.trim_ascii_end().len() == 3 => text::float::parse_double(text),
        _ => (0.0, 0),
    }
}

/// The number that is all of `text`, but for white space.
pub fn numeric(text: &[u8], numerals: Numerals) -> Option<f64> {
    let (number, len) = read_number(text, numerals);
    (len > 0 && text[len..].iter().all(|&byte| is_space(byte))).then_some(number)
}

pub fn write_number(number: f64, format: &[u8], out: &mut Vec<u8>) {
    if number as i64 as f64 == number && number < i64::MAX as f64 {
        out.extend_from_slice(&Digits::signed(number as i64));
    } else if !number.is_finite() || number.abs() >= i64::MAX as f64 {
        let spec = Spec { conversion: b'f', precision: Some(0), plus: !number.is_finite(), ..Spec::default() };
        spec.float(number.into(), out);
    } else {
        // A format that wants more than the number prints as much as it can.
        let style = Style { conversion: &Value::text(b"%.6g"), charset: Charset::Bytes, numerals: Numerals::Decimal };
        let _ = super::format::write(format, &[Value::Number(number)], &style, out);
    }
}
