//! The keys of sort, and how lines compare by them.

use super::Options;
use crate::prelude::*;
use std::cmp::Ordering;
use text::bytes::{find_byte, span, split_once};
use text::float::{self, Format};
use text::number::take_digits;

/// One end of a key. Fields count from 0.
#[derive(Clone, Copy, Default)]
struct Place {
    field: usize,
    /// How far into the field. At the end of a key, 0 stands for all of it.
    offset: usize,
    skips_blanks: bool,
}

keywords! {
    pub enum Method {
        General "general-numeric",
        Human "human-numeric",
        Month "month",
        Numeric "numeric",
        Random "random",
        Version "version",
    }
}

impl Method {
    fn letter(self) -> u8 {
        match self {
            Method::General => b'g',
            Method::Human => b'h',
            Method::Month => b'M',
            Method::Numeric => b'n',
            Method::Random => b'R',
            Method::Version => b'V',
        }
    }
}

/// Which characters count, by its letter.
#[derive(Clone, Copy)]
#[repr(u8)]
pub enum Filter {
    Dictionary = b'd',
    Printable = b'i',
}

#[derive(Clone, Copy, Default)]
pub struct Key {
    start: Place,
    end: Option<Place>,
    /// `None` for text.
    pub method: Option<Method>,
    pub filter: Option<Filter>,
    pub folds: bool,
    pub is_reversed: bool,
}

pub struct Order {
    /// Unless the sort is stable, the last is the whole line.
    pub keys: Vec<Key>,
    pub is_unique: bool,
    separator: Option<u8>,
    seed: u64,
}

fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\n')
}

impl Key {
    fn apply(&mut self, letters: &[u8], skips_blanks: &mut bool) -> Result {
        for &letter in letters {
            match letter {
                b'b' => *skips_blanks = true,
                b'd' => self.filter = Some(Filter::Dictionary),
                b'i' => self.filter = self.filter.or(Some(Filter::Printable)),
                b'f' => self.folds = true,
                b'r' => self.is_reversed = true,
                _ => {
                    let method = Method::ALL.iter().find(|method| method.letter() == letter);
                    let method = *method.ok_or_else(|| fail!("stray character in field spec: '{}'", letters))?;
                    if let Some(earlier) = self.method.replace(method).filter(|&earlier| earlier != method) {
                        return Err(fail!("options '-{}{}' are incompatible", earlier.letter(), letter));
                    }
                }
            }
        }
        match (self.filter, self.method) {
            (Some(filter), Some(method)) if !matches!(method, Method::Random | Method::Version) => {
                Err(fail!("options '-{}{}' are incompatible", filter as u8, method.letter()))
            }
            _ => Ok(()),
        }
    }

    /// A key with no letters of its own takes the `global` ones.
    fn parse(spec: &[u8], global: &[u8]) -> Result<Key> {
        let inherited = if spec.iter().any(u8::is_ascii_alphabetic) { &[] } else { global };
        let mut key = Key::default();
        let mut place = |mut text: &[u8], is_start: bool| {
            let number = |text: &mut &[u8], least: u64| {
                let number =
                    text.first().filter(|first| first.is_ascii_digit()).map(|_| take_digits(text, 10, usize::MAX));
                let number = number.and_then(|number| number.unwrap_or(u64::MAX).checked_sub(least));
                number
                    .map(|number| number.try_into().unwrap_or(usize::MAX))
                    .ok_or_else(|| fail!("invalid field specification '{}'", spec))
            };
            let mut place = Place { field: number(&mut text, 1)?, ..Place::default() };
            if let [b'.', rest @ ..] = text {
                text = rest;
                place.offset = number(&mut text, is_start.into())?;
            }
            key.apply(&text!("{}{}", text, inherited), &mut place.skips_blanks).map(|()| place)
        };
        let (start, end) = split_once(spec, b',').map_or((spec, None), |(start, end)| (start, Some(end)));
        let (start, end) = (place(start, true)?, end.map(|end| place(end, false)).transpose()?);
        Ok(Key { start, end, ..key })
    }

    /// The text that is compared, where that differs from the key's.
    fn filtered(&self, text: &[u8]) -> Vec<u8> {
        let mut kept = if self.folds { text.to_ascii_uppercase() } else { text.to_vec() };
        kept.retain(|&byte| match self.filter {
            Some(Filter::Dictionary) => byte.is_ascii_alphanumeric() || is_blank(byte),
            Some(Filter::Printable) => matches!(byte, b' '..=b'~'),
            None => true,
        });
        kept
    }
}

impl Order {
    pub fn new(opts: &Options) -> Result<Order> {
        let mut global = opts.letters.clone();
        global.extend(opts.method.map(Method::letter));
        let mut keys = Vec::new();
        for spec in &opts.keys {
            keys.push(Key::parse(spec, &global)?);
        }
        if keys.is_empty() && global.iter().any(|&letter| letter != b'r') {
            keys.push(Key::parse(b"1", &global)?);
        }
        if keys.is_empty() || !opts.stable && !opts.unique {
            keys.push(Key { is_reversed: global.contains(&b'r'), ..Key::default() });
        }
        let separator = match super::only(&opts.separators, "separators")? {
            None => None,
            Some(b"\\0") => Some(0),
            Some(&[byte]) => Some(byte),
            Some(text) => return Err(fail!("the separator must be a single character: '{}'", text)),
        };
        let seed =
            if keys.iter().any(|key| key.method == Some(Method::Random)) { seed(opts.random_source)? } else { 0 };
        Ok(Order { keys, is_unique: opts.unique, separator, seed })
    }

    /// The length of the field that `text` starts with.
    fn field_len(&self, text: &[u8]) -> usize {
        match self.separator {
            Some(separator) => find_byte(text, separator).unwrap_or(text.len()),
            None => text.len() - span(span(text, is_blank).1, |byte| !is_blank(byte)).1.len(),
        }
    }

    fn skip_fields<'a>(&self, mut text: &'a [u8], mut count: usize) -> &'a [u8] {
        while count > 0 && !text.is_empty() {
            text = text.get(self.field_len(text) + usize::from(self.separator.is_some())..).unwrap_or_default();
            count -= 1;
        }
        text
    }

    pub fn text_of<'a>(&self, key: &Key, line: &'a [u8]) -> &'a [u8] {
        // Places are found as how much of the line is left.
        let inside = |field: &[u8], place: Place| {
            (if place.skips_blanks { span(field, is_blank).1 } else { field }).len().saturating_sub(place.offset)
        };
        let first_field = self.skip_fields(line, key.start.field);
        let after_end = key.end.map_or(0, |end| {
            let field = match end.field.checked_sub(key.start.field) {
                Some(more) => self.skip_fields(first_field, more),
                None => self.skip_fields(line, end.field),
            };
            if end.offset == 0 { field.len() - self.field_len(field) } else { inside(field, end) }
        });
        line.get(line.len() - inside(first_field, key.start)..line.len() - after_end).unwrap_or_default()
    }

    /// Compares by the keys from `first_key` on.
    pub fn compare(&self, a: &[u8], b: &[u8], first_key: usize) -> Ordering {
        for key in &self.keys[first_key..] {
            let (a, b) = (self.text_of(key, a), self.text_of(key, b));
            let order = match key.folds || key.filter.is_some() {
                true => self.compare_by(key.method, &key.filtered(a), &key.filtered(b)),
                false => self.compare_by(key.method, a, b),
            };
            if order.is_ne() {
                return if key.is_reversed { order.reverse() } else { order };
            }
        }
        Ordering::Equal
    }

    fn compare_by(&self, method: Option<Method>, a: &[u8], b: &[u8]) -> Ordering {
        let Some(method) = method else { return a.cmp(b) };
        match method {
            Method::Numeric => Decimal::read(a).compare(&Decimal::read(b)),
            Method::Human => {
                let (a, b) = (Decimal::read(a), Decimal::read(b));
                a.magnitude().cmp(&b.magnitude()).then_with(|| a.compare(&b))
            }
            Method::General => {
                let (a, b) = (float::parse(a, Format::Extended), float::parse(b, Format::Extended));
                let rank = |parsed: &float::Parsed| (parsed.len > 0, parsed.value.kind != float::Kind::NotANumber);
                rank(&a).cmp(&rank(&b)).then(a.value.compare(b.value).unwrap_or(Ordering::Equal))
            }
            Method::Month => month(a).cmp(&month(b)),
            Method::Version => text::version::compare(a, b),
            Method::Random => self.shuffled(a).cmp(&self.shuffled(b)).then(a.cmp(b)),
        }
    }

    fn shuffled(&self, text: &[u8]) -> u64 {
        let mix = |hash: u64, &byte: &u8| (hash ^ hash >> 32 ^ u64::from(byte)).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        text.iter().chain(b"\0\0").fold(self.seed, mix)
    }
}

fn seed(source: Option<Arg>) -> Result<u64> {
    const LEN: usize = 16;
    let Some(name) = source else { return Ok(sys::process::random()) };
    let mut reader = Reader::owning(sys::fs::open(name).cannot("open", name)?);
    match reader.peek(LEN).cannot("read", name)? {
        bytes if bytes.len() == LEN => Ok(text::bytes::hash(bytes).into()),
        _ => Err(fail!("'{}': end of file", name)),
    }
}

fn month(text: &[u8]) -> Option<usize> {
    let name = span(text, is_blank).1.get(..3)?;
    b"janfebmaraprmayjunjulaugsepoctnovdec".chunks(3).position(|each| text::bytes::equal_ignoring_case(each, name))
}

/// A number as `-n` reads it, without the zeros that add nothing.
pub struct Decimal<'a> {
    pub sign: i8,
    pub whole: &'a [u8],
    pub fraction: &'a [u8],
    rest: &'a [u8],
}

impl Decimal<'_> {
    pub fn read(text: &[u8]) -> Decimal<'_> {
        let text = span(text, is_blank).1;
        let unsigned = text.strip_prefix(b"-").unwrap_or(text);
        let (whole, rest) = span(span(unsigned, |byte| byte == b'0').1, |byte| byte.is_ascii_digit());
        let (mut fraction, rest) =
            rest.strip_prefix(b".").map_or((&[][..], rest), |rest| span(rest, |byte| byte.is_ascii_digit()));
        while let [before @ .., b'0'] = fraction {
            fraction = before;
        }
        let sign = i8::from(!whole.is_empty() || !fraction.is_empty());
        Decimal { sign: if unsigned.len() < text.len() { -sign } else { sign }, whole, fraction, rest }
    }

    fn compare(&self, other: &Decimal) -> Ordering {
        let size = (self.whole.len(), self.whole, self.fraction).cmp(&(other.whole.len(), other.whole, other.fraction));
        self.sign.cmp(&other.sign).then(if self.sign < 0 { size.reverse() } else { size })
    }

    /// The rank of the unit that follows.
    fn magnitude(&self) -> i8 {
        let place = b"kKMGTPEZY".iter().position(|unit| self.rest.first() == Some(unit));
        place.map_or(0, |place| place.max(1) as i8) * self.sign
    }
}
