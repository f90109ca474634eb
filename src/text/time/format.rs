//! `strftime`, in the C locale.

use super::{Local, MONTHS, WEEKDAYS};
use crate::bytes::{span, split_once, words};
use crate::number::{Digits, take_digits};
use crate::printf::insert;
use crate::show::Zeros;
use crate::{put, text};
use std::prelude::v1::*;

/// A wider field is cut to this.
const WIDEST: u64 = 1 << 24;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Padding {
    None,
    Spaces,
    Zeros,
    /// And a plus before a long year.
    SignedZeros,
}

/// What stands between `%` and a conversion.
#[derive(Clone, Copy, Default)]
struct Field {
    padding: Option<Padding>,
    upper: bool,
    swap_case: bool,
    width: Option<usize>,
    colons: usize,
}

impl Local<'_> {
    /// As `date` does it.
    pub fn format(&self, format: &[u8], out: &mut Vec<u8>) {
        self.expand(format, true, out);
    }

    /// As the C library does it for bash and awk, with no `%N`, `%q` or `%:z`.
    pub fn format_as_libc(&self, format: &[u8], out: &mut Vec<u8>) {
        self.expand(format, false, out);
    }

    fn expand(&self, mut format: &[u8], extended: bool, out: &mut Vec<u8>) {
        while let Some((plain, mut rest)) = split_once(format, b'%') {
            out.extend_from_slice(plain);
            let (field, modifier) = (Field::take(&mut rest), take_modifier(&mut rest));
            let (colons, after) = span(rest, |byte| byte == b':');
            let colons = if extended && after.starts_with(b"z") { colons.len() } else { 0 };
            rest = &rest[colons..];
            let conversion = rest.split_off_first().copied().unwrap_or(0);
            let is_allowed = match modifier {
                _ if !extended && matches!(conversion, b'N' | b'q') => false,
                Some(b'E') => b"cCxXyYnpPrRstTuzZq".contains(&conversion),
                Some(_) => !b"aAcDFxXY%".contains(&conversion),
                None => true,
            };
            if !is_allowed || self.convert(conversion, Field { colons, ..field }, out).is_none() {
                field.text(&format[plain.len()..format.len() - rest.len()], out);
            }
            format = rest;
        }
        out.extend_from_slice(format);
    }

    /// Returns `None` for an unknown conversion.
    fn convert(&self, conversion: u8, mut field: Field, out: &mut Vec<u8>) -> Option<()> {
        let civil = &self.civil;
        match conversion {
            b'a' | b'A' | b'b' | b'B' | b'h' => {
                let (names, index) =
                    if conversion | 0x20 == b'a' { (WEEKDAYS, civil.weekday()) } else { (MONTHS, civil.month - 1) };
                let name = words(names).nth(index as usize)?;
                field.upper |= field.swap_case;
                field.text(if conversion.is_ascii_lowercase() { &name[..3] } else { name }, out);
            }
            b'p' | b'P' | b'Z' => {
                let half: &[u8] = if civil.hour < 12 { b"AM" } else { b"PM" };
                let start = out.len();
                field.text(if conversion == b'Z' { &self.offset.name } else { half }, out);
                if conversion == b'P' || field.swap_case {
                    out[start..].make_ascii_lowercase();
                }
            }
            b'n' => field.text(b"\n", out),
            b't' => field.text(b"\t", out),
            b'%' => field.text(b"%", out),
            b'Y' => field.year(civil.year < 0, civil.year, 4, out),
            b'C' => field.year(civil.year < 0, civil.year / 100, 2, out),
            b'y' => field.year(false, civil.year % 100, 2, out),
            b'G' => field.year(civil.iso_week().0 < 0, civil.iso_week().0, 4, out),
            b'g' => field.year(false, civil.iso_week().0 % 100, 2, out),
            b'F' => {
                if field.padding.is_none() && field.width.is_none() {
                    field.padding = Some(Padding::SignedZeros);
                }
                field.width = field.width.map(|width| width.saturating_sub(6));
                field.year(civil.year < 0, civil.year, 4, out);
                self.format(b"-%m-%d", out);
            }
            b'N' => field.fraction(self.time.nanos, out),
            b'z' => field.offset(self.offset.seconds, self.offset.name.starts_with(b"-"), out)?,
            _ => match self.number(conversion) {
                Some((value, digits)) => {
                    field.padding = field.padding.or(b"ekl".contains(&conversion).then_some(Padding::Spaces));
                    field.number(
                        if value < 0 { "-" } else { "" },
                        &Digits::unsigned(value.unsigned_abs()),
                        digits,
                        out,
                    );
                }
                None => {
                    let mut whole = Vec::new();
                    self.format(abbreviated(conversion)?.as_bytes(), &mut whole);
                    field.text(&whole, out);
                }
            },
        }
        Some(())
    }

    /// The value of a plain numeric conversion, and its usual width.
    fn number(&self, conversion: u8) -> Option<(i64, usize)> {
        let civil = &self.civil;
        Some(match conversion {
            b'd' | b'e' => (civil.day, 2),
            b'H' | b'k' => (civil.hour, 2),
            b'I' | b'l' => ((civil.hour + 11) % 12 + 1, 2),
            b'j' => (civil.year_day() + 1, 3),
            b'm' => (civil.month, 2),
            b'M' => (civil.minute, 2),
            b'q' => ((civil.month + 2) / 3, 1),
            b's' => (self.time.seconds, 1),
            b'S' => (civil.second, 2),
            b'u' => ((civil.weekday() + 6) % 7 + 1, 1),
            b'w' => (civil.weekday(), 1),
            b'U' => ((civil.year_day() + 7 - civil.weekday()) / 7, 2),
            b'W' => ((civil.year_day() + 7 - (civil.weekday() + 6) % 7) / 7, 2),
            b'V' => (civil.iso_week().1, 2),
            _ => return None,
        })
    }
}

/// The format that a conversion is short for.
pub fn abbreviated(conversion: u8) -> Option<&'static str> {
    Some(match conversion {
        b'c' => "%a %b %e %T %-Y",
        b'D' | b'x' => "%m/%d/%y",
        b'r' => "%I:%M:%S %p",
        b'R' => "%H:%M",
        b'T' | b'X' => "%H:%M:%S",
        _ => return None,
    })
}

/// `E` and `O` ask for a locale's other calendar and digits, and the C locale has none.
fn take_modifier(format: &mut &[u8]) -> Option<u8> {
    if matches!(format, [b'E' | b'O', ..]) { format.split_off_first().copied() } else { None }
}

impl Field {
    fn take(format: &mut &[u8]) -> Field {
        let mut field = Field::default();
        while let [flag, rest @ ..] = *format {
            match flag {
                b'-' => field.padding = Some(Padding::None),
                b'_' => field.padding = Some(Padding::Spaces),
                b'0' => field.padding = Some(Padding::Zeros),
                b'+' => field.padding = Some(Padding::SignedZeros),
                b'^' => field.upper = true,
                b'#' => field.swap_case = true,
                _ => break,
            }
            *format = rest;
        }
        field.width = take_digits(format, 10, usize::MAX).map(|width| width.min(WIDEST) as usize);
        field
    }

    fn missing(&self, usual_width: usize, len: usize) -> usize {
        if self.padding == Some(Padding::None) { 0 } else { self.width.unwrap_or(usual_width).saturating_sub(len) }
    }

    fn text(&self, text: &[u8], out: &mut Vec<u8>) {
        let start = out.len();
        out.extend_from_slice(text);
        if self.upper {
            out[start..].make_ascii_uppercase();
        }
        let padding = if matches!(self.padding, Some(Padding::Zeros | Padding::SignedZeros)) { b'0' } else { b' ' };
        insert(padding, self.missing(0, text.len()), start, out);
    }

    fn number(&self, sign: &str, digits: &[u8], usual_width: usize, out: &mut Vec<u8>) {
        let (padding, at) =
            if self.padding == Some(Padding::Spaces) { (b' ', out.len()) } else { (b'0', out.len() + sign.len()) };
        put!(out, "{}{}", sign, digits);
        insert(padding, self.missing(usual_width, sign.len() + digits.len()), at, out);
    }

    /// With the `+` flag, a year of more than the usual width has a sign.
    fn year(&self, negative: bool, value: i64, usual_width: usize, out: &mut Vec<u8>) {
        let digits = Digits::unsigned(value.unsigned_abs());
        let has_plus =
            self.padding == Some(Padding::SignedZeros) && digits.len().max(self.width.unwrap_or(0)) > usual_width;
        let plus = if has_plus { "+" } else { "" };
        self.number(if negative { "-" } else { plus }, &digits, usual_width, out);
    }

    /// The width is the number of digits, and padding goes on the right.
    fn fraction(&self, nanos: u32, out: &mut Vec<u8>) {
        let (start, width) = (out.len(), self.width.unwrap_or(9));
        put!(out, "{}", Zeros(nanos, 9));
        out.truncate(start + width);
        if self.padding == Some(Padding::None) && self.width.is_none() {
            return;
        }
        while out.len() > start + 1 && out.ends_with(b"0") {
            out.pop();
        }
        let padding = if self.padding == Some(Padding::Spaces) { b' ' } else { b'0' };
        out.resize(out.len() + self.missing(9, out.len() - start), padding);
    }

    /// A zone named `-00` has no known offset, which is written as minus zero.
    fn offset(&self, east: i64, name_is_negative: bool, out: &mut Vec<u8>) -> Option<()> {
        let (hours, minutes, seconds) = (east.abs() / 3600, east.abs() / 60 % 60, east.abs() % 60);
        let (digits, usual_width) = match self.colons {
            0 => (text!("{}", hours * 100 + minutes), 5),
            3 if minutes + seconds == 0 => (text!("{}", hours), 3),
            1 | 3 if self.colons == 1 || seconds == 0 => (text!("{}:{}", hours, Zeros(minutes, 2)), 6),
            2 | 3 => (text!("{}:{}:{}", hours, Zeros(minutes, 2), Zeros(seconds, 2)), 9),
            _ => return None,
        };
        self.number(if east < 0 || east == 0 && name_is_negative { "-" } else { "+" }, &digits, usual_width, out);
        Some(())
    }
}
