//! The words and numbers of a date as people write it.

use super::{MONTHS, WEEKDAYS};
use crate::bytes::{equal_ignoring_case, is_space, span, words};
use crate::number::take_digits;
use std::prelude::v1::*;

#[derive(Clone, Copy)]
pub struct Number {
    pub value: i64,
    pub digits: usize,
    pub negative: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unit {
    Months,
    Days,
    Seconds,
    Nanos,
}

#[derive(Clone, Copy)]
pub enum Token {
    Unsigned(Number),
    Signed(Number),
    /// Seconds, rounded down, and nanoseconds.
    Decimal(i64, u32),
    Month(i64),
    Weekday(i64),
    /// The hours to add: 0 for `am` and 12 for `pm`.
    Meridian(i64),
    /// So many of a unit, as a week is seven days.
    Span(Unit, i32),
    /// `last`, `next`, `third`
    Ordinal(i64),
    /// `yesterday`, `now`
    DayShift(i64),
    /// -1 for `ago` and 1 for `hence`.
    Direction(i64),
    /// Seconds east of UTC.
    Zone(i64),
    SummerZone(i64),
    /// A name of the zone in force, and whether it means summer time, if it tells.
    LocalZone(Option<bool>),
    Dst,
    /// Punctuation, or the letter `T`.
    Mark(u8),
}

/// The zone's names at about the present, each with what it says of summer time.
pub type LocalNames<'a> = [(&'a [u8], Option<bool>)];

/// Each name is followed by its offset in half hours, and by `s` if it is summer time.
const ZONES: &[u8] = b"WET+0 WEST+2s BST+2s ART-6 BRT-6 BRST-4s NST-7 NDT-5s AST-8 ADT-6s CLT-8 CLST-6s EST-10 EDT-8s \
    CST-12 CDT-10s MST-14 MDT-12s PST-16 PDT-14s AKST-18 AKDT-16s HST-20 HAST-20 HADT-18s SST-24 WAT+2 CET+2 CEST+4s \
    MET+2 MEZ+2 MEST+4s MESZ+4s EET+4 EEST+6s CAT+4 SAST+4 EAT+6 MSK+6 MSD+8s IST+11 SGT+16 KST+18 JST+18 GST+20 \
    NZST+24 NZDT+26s";
/// By value, from -1. `second` is only ever a unit.
const ORDINALS: &[u8] = b"LAST THIS FIRST - THIRD FOURTH FIFTH SIXTH SEVENTH EIGHTH NINTH TENTH ELEVENTH TWELFTH";
/// The military zones by hour, from -12.
const LETTERS: &[u8] = b"YXWVUTSRQPONZABCDEFGHIKLM";

pub fn tokenize(mut text: &[u8], local_names: &LocalNames) -> Option<Vec<Token>> {
    let mut tokens = Vec::new();
    while let [first, rest @ ..] = text {
        let start = std::mem::replace(&mut text, rest);
        match first {
            _ if is_space(*first) => {}
            b'(' => skip_comment(&mut text),
            b'+' | b'-' => {
                text = span(text, is_space).1;
                if text.first().is_some_and(u8::is_ascii_digit) {
                    tokens.push(take_number(&mut text, Some(*first))?);
                }
            }
            b'0'..=b'9' => {
                text = start;
                tokens.push(take_number(&mut text, None)?);
            }
            b'A'..=b'Z' | b'a'..=b'z' => {
                let word;
                (word, text) = span(start, |byte| byte.is_ascii_alphabetic() || byte == b'.');
                tokens.push(look_up(word.to_ascii_uppercase(), local_names)?);
            }
            _ => tokens.push(Token::Mark(*first)),
        }
    }
    Some(tokens)
}

fn skip_comment(text: &mut &[u8]) {
    let mut depth = 1usize;
    while depth > 0
        && let Some(&byte) = text.split_off_first()
    {
        depth = depth + usize::from(byte == b'(') - usize::from(byte == b')');
    }
}

fn take_number(text: &mut &[u8], sign: Option<u8>) -> Option<Token> {
    let (len, negative) = (text.len(), sign == Some(b'-'));
    let size = i64::try_from(take_digits(text, 10, usize::MAX)?).ok()?;
    let number = Number { value: if negative { -size } else { size }, digits: len - text.len(), negative };
    let [b'.' | b',', b'0'..=b'9', ..] = *text else {
        return Some(if sign.is_some() { Token::Signed(number) } else { Token::Unsigned(number) });
    };
    let fraction;
    (fraction, *text) = span(&text[1..], |byte| byte.is_ascii_digit());
    let nanos = (0..9).fold(0, |nanos, at| nanos * 10 + fraction.get(at).map_or(0, |digit| u32::from(digit - b'0')));
    Some(match nanos + u32::from(fraction.iter().skip(9).any(|&digit| digit != b'0')) {
        below @ 1.. if negative => Token::Decimal(number.value - 1, 1_000_000_000 - below),
        _ => Token::Decimal(number.value, nanos),
    })
}

fn look_up(mut word: Vec<u8>, local_names: &LocalNames) -> Option<Token> {
    calendar_word(&word).or_else(|| unit(&word)).or_else(|| relative_word(&word)).or_else(|| {
        word.retain(|&byte| byte != b'.');
        zone(&word, local_names)
    })
}

fn calendar_word(word: &[u8]) -> Option<Token> {
    let short = word.strip_suffix(b".").unwrap_or(word);
    let index_in = |names| {
        let is_meant = |name: &[u8]| equal_ignoring_case(name, word) || equal_ignoring_case(&name[..3], short);
        words(names).position(is_meant).map(|index| index as i64)
    };
    Some(match word {
        b"AM" | b"A.M." => Token::Meridian(0),
        b"PM" | b"P.M." => Token::Meridian(12),
        b"DST" => Token::Dst,
        b"SEPT" => Token::Month(9),
        b"TUES" => Token::Weekday(2),
        b"WEDNES" => Token::Weekday(3),
        b"THUR" | b"THURS" => Token::Weekday(4),
        _ => {
            index_in(MONTHS).map(|index| Token::Month(index + 1)).or_else(|| index_in(WEEKDAYS).map(Token::Weekday))?
        }
    })
}

fn unit(word: &[u8]) -> Option<Token> {
    Some(match word.strip_suffix(b"S").unwrap_or(word) {
        b"YEAR" => Token::Span(Unit::Months, 12),
        b"MONTH" => Token::Span(Unit::Months, 1),
        b"FORTNIGHT" => Token::Span(Unit::Days, 14),
        b"WEEK" => Token::Span(Unit::Days, 7),
        b"DAY" => Token::Span(Unit::Days, 1),
        b"HOUR" => Token::Span(Unit::Seconds, 3600),
        b"MINUTE" | b"MIN" => Token::Span(Unit::Seconds, 60),
        b"SECOND" | b"SEC" => Token::Span(Unit::Seconds, 1),
        _ => return None,
    })
}

fn relative_word(word: &[u8]) -> Option<Token> {
    Some(match word {
        b"YESTERDAY" => Token::DayShift(-1),
        b"TODAY" | b"NOW" => Token::DayShift(0),
        b"TOMORROW" => Token::DayShift(1),
        b"AGO" => Token::Direction(-1),
        b"HENCE" => Token::Direction(1),
        b"NEXT" => Token::Ordinal(1),
        _ => Token::Ordinal(words(ORDINALS).position(|name| name == word)? as i64 - 1),
    })
}

fn zone(word: &[u8], local_names: &LocalNames) -> Option<Token> {
    match word {
        b"GMT" | b"UT" | b"UTC" => return Some(Token::Zone(0)),
        b"T" => return Some(Token::Mark(b'T')),
        [letter] => {
            return LETTERS.iter().position(|each| each == letter).map(|at| Token::Zone((at as i64 - 12) * 3600));
        }
        _ => {}
    }
    if let Some(&(_, is_summer)) = local_names.iter().find(|(name, _)| *name == word) {
        return Some(Token::LocalZone(is_summer));
    }
    let offset = words(ZONES).find_map(|entry| entry.strip_prefix(word).filter(|rest| b"+-".contains(&rest[0])))?;
    let offset = crate::printf::read_signed(offset);
    Some(if offset.rest.is_empty() { Token::Zone } else { Token::SummerZone }(offset.value * 1800))
}
