//! The rules that POSIX allows in `TZ`, such as `EST5EDT,M3.2.0,M11.1.0`.

use super::{Civil, DAY, Offset};
use crate::bytes::span;
use crate::number::take_digits;
use std::prelude::v1::*;

pub struct Rule {
    standard: Offset,
    /// With when it starts and ends.
    summer: Option<(Offset, Change, Change)>,
}

/// A day of each year, and the seconds into it by the clocks before the change.
struct Change(Day, i64);

enum Day {
    /// From 1, never counting the leap day.
    Julian(i64),
    /// From 0.
    OfYear(i64),
    /// Week 5 is the last.
    Weekday { month: i64, week: i64, weekday: i64 },
}

impl Rule {
    pub fn parse(mut text: &[u8]) -> Rule {
        let text = &mut text;
        let name = take_name(text).unwrap_or_default();
        let west = take_clock(text).filter(|_| !name.is_empty());
        let standard = Offset { seconds: -west.unwrap_or(0).clamp(-DAY, DAY), is_summer: false, name };
        let summer = west.and_then(|west| {
            let name = take_name(text)?;
            let offset = Offset { seconds: -take_clock(text).unwrap_or(west - 3600), is_summer: true, name };
            if matches!(*text, b"" | b",") {
                *text = b",M3.2.0,M11.1.0";
            }
            Some((offset, take_change(text)?, take_change(text)?))
        });
        Rule { standard, summer }
    }

    pub fn offset_at(&self, seconds: i64) -> &Offset {
        let Some((summer, start, end)) = &self.summer else { return &self.standard };
        let year = Civil::from_seconds(seconds.saturating_add(self.standard.seconds)).year;
        let (start, end) = (start.moment(year, &self.standard), end.moment(year, summer));
        let is_summer = if start <= end { (start..end).contains(&seconds) } else { !(end..start).contains(&seconds) };
        if is_summer { summer } else { &self.standard }
    }
}

impl Change {
    fn moment(&self, year: i64, before: &Offset) -> i64 {
        let date = |month, day| Civil { year, month, day, second: self.1 - before.seconds, ..Civil::default() };
        let civil = match self.0 {
            Day::Julian(day @ 60..) => date(3, day - 59),
            Day::Julian(day) => date(1, day),
            Day::OfYear(day) => date(1, day + 1),
            Day::Weekday { month, week, weekday } => {
                let earliest = if week == 5 { date(month + 1, -6) } else { date(month, week * 7 - 6) };
                Civil { day: earliest.day + (weekday - earliest.weekday()).rem_euclid(7), ..earliest }
            }
        };
        civil.seconds()
    }
}

fn skip(text: &mut &[u8], byte: u8) -> bool {
    text.first() == Some(&byte) && text.split_off_first().is_some()
}

fn take_number(text: &mut &[u8]) -> Option<i64> {
    take_digits(text, 10, 3).map(|number| number as i64)
}

fn take_name(text: &mut &[u8]) -> Option<Vec<u8>> {
    let quoted = skip(text, b'<');
    let name;
    (name, *text) = span(text, |byte| byte.is_ascii_alphabetic() || quoted && b"+-0123456789".contains(&byte));
    (name.len() >= 3 && (!quoted || skip(text, b'>'))).then(|| name.to_vec())
}

/// `[+-]HH[:MM[:SS]]`
fn take_clock(text: &mut &[u8]) -> Option<i64> {
    let negative = !skip(text, b'+') && skip(text, b'-');
    let mut seconds = take_number(text)?;
    for _ in 0..2 {
        seconds = seconds * 60 + if skip(text, b':') { take_number(text)?.min(59) } else { 0 };
    }
    Some(if negative { -seconds } else { seconds })
}

fn take_change(text: &mut &[u8]) -> Option<Change> {
    skip(text, b',');
    let day = if skip(text, b'J') {
        Day::Julian(take_number(text)?)
    } else if skip(text, b'M') {
        let mut part = || take_number(text).inspect(|_| _ = skip(text, b'.'));
        Day::Weekday { month: part()?, week: part()?, weekday: part()? }
    } else {
        Day::OfYear(take_number(text)?)
    };
    Some(Change(day, if skip(text, b'/') { take_clock(text)? } else { 7200 }))
}
