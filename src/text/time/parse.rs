//! Dates as GNU `date -d` reads them: a calendar date, a time, a zone, a weekday and relative items, in any order.

use super::tokens::Token::{self, *};
use super::tokens::{Number, Unit, tokenize};
use super::{Civil, DAY, Time, Zone as TimeZone};
use crate::bytes::{is_space, span};
use std::prelude::v1::*;

const BILLION: i64 = 1_000_000_000;

/// What the items have said so far.
#[derive(Default)]
struct Items {
    year: Option<Number>,
    month_and_day: Option<(i64, i64)>,
    /// The seconds into the day, and nanoseconds.
    clock: Option<(i64, u32)>,
    /// Which one from today, and which day.
    weekday: Option<(i64, i64)>,
    zone: Option<Named>,
    relative: Option<Shift>,
}

#[derive(Clone, Copy, Default)]
struct Shift {
    months: i64,
    days: i64,
    seconds: i64,
    nanos: i64,
}

#[derive(Clone, Copy)]
enum Named {
    /// Seconds east of UTC.
    Offset(i64),
    /// The zone in force, perhaps in summer time or out of it.
    Local(Option<bool>),
}

/// Reads a date. What it leaves out comes from `now` in `zone`. `load` finds the zone for a leading `TZ="..."`.
pub fn parse(text: &[u8], now: Time, zone: &TimeZone, load: &dyn Fn(&[u8]) -> TimeZone) -> Option<Time> {
    let (mut text, mut own_zone) = (span(text, is_space).1, None);
    if let Some(quoted) = text.strip_prefix(b"TZ=\"") {
        let name;
        (name, text) = crate::bytes::split_once(quoted, b'"')?;
        own_zone = Some(load(name));
    }
    let zone = own_zone.as_ref().unwrap_or(zone);
    Some(match tokenize(text, &local_names(zone, now))?[..] {
        [Mark(b'@'), Unsigned(number) | Signed(number)] => Time::at(number.value),
        [Mark(b'@'), Decimal(seconds, nanos)] => Time { seconds, nanos },
        ref tokens => {
            let (mut items, mut rest) = (Items::default(), tokens);
            while !rest.is_empty() {
                rest = items.take(rest)?;
            }
            items.resolve(now, zone)?
        }
    })
}

fn local_names(zone: &TimeZone, now: Time) -> [(&[u8], Option<bool>); 2] {
    let present = zone.offset_at(now.seconds);
    let mut coming = (1..4).map(|quarter| zone.offset_at(now.seconds.saturating_add(quarter * 90 * DAY)));
    let other = coming.find(|offset| offset.is_summer != present.is_summer).unwrap_or(present);
    let is_ambiguous = other.is_summer != present.is_summer && other.name == present.name;
    [present, other].map(|offset| (&offset.name[..], Some(offset.is_summer).filter(|_| !is_ambiguous)))
}

/// Fails if an item of that kind has already been given.
fn set_once<T>(slot: &mut Option<T>, value: T) -> Option<()> {
    slot.replace(value).is_none().then_some(())
}

/// Whether a calendar field is small enough to compute with.
fn bounded(value: i64) -> Option<i64> {
    i32::try_from(value).ok().map(i64::from)
}

/// Each `take` function reads one item, the longest that fits, and returns the tokens after it.
impl Items {
    fn take<'a>(&mut self, tokens: &'a [Token]) -> Option<&'a [Token]> {
        match *tokens {
            [Unsigned(count) | Signed(count), Span(..), ..] => self.take_span(count.value, 0, &tokens[1..]),
            [Ordinal(count), Span(..), ..] => self.take_span(count, 0, &tokens[1..]),
            [Decimal(count, nanos), Span(Unit::Seconds, 1), ..] => self.take_span(count, nanos, &tokens[1..]),
            [Span(..), ..] => self.take_span(1, 0, tokens),
            [DayShift(days), ref rest @ ..] => self.shift(Unit::Days, days).and(Some(rest)),
            [Weekday(day), Mark(b','), ref rest @ ..] | [Weekday(day), ref rest @ ..] => {
                set_once(&mut self.weekday, (0, day)).and(Some(rest))
            }
            [Ordinal(which) | Unsigned(Number { value: which, .. }), Weekday(day), ref rest @ ..] => {
                set_once(&mut self.weekday, (bounded(which)?, day)).and(Some(rest))
            }
            [Unsigned(number), Signed(_), Span(..), ..] => self.lone_number(number).and(Some(&tokens[1..])),
            [Month(_), ..] | [Unsigned(_), Month(_) | Mark(b'/'), ..] | [Unsigned(_), Signed(_), Signed(_), ..] => {
                self.take_date(tokens)
            }
            [Unsigned(_), Mark(b':') | Meridian(_) | Signed(_), ..] => self.take_clock(tokens),
            [Unsigned(number), ref rest @ ..] => self.lone_number(number).and(Some(rest)),
            _ => self.take_zone(tokens),
        }
    }

    fn shift(&mut self, unit: Unit, amount: i64) -> Option<()> {
        let shift = self.relative.get_or_insert_default();
        let total = match unit {
            Unit::Months => &mut shift.months,
            Unit::Days => &mut shift.days,
            Unit::Seconds => &mut shift.seconds,
            Unit::Nanos => &mut shift.nanos,
        };
        *total = total.checked_add(amount)?;
        Some(())
    }

    fn take_span<'a>(&mut self, count: i64, nanos: u32, tokens: &'a [Token]) -> Option<&'a [Token]> {
        let (unit, size, direction, rest) = match *tokens {
            [Span(unit, size), Direction(direction), ref rest @ ..] => (unit, size, direction, rest),
            [Span(unit, size), ref rest @ ..] => (unit, size, 1, rest),
            _ => return None,
        };
        self.shift(unit, count.checked_mul(i64::from(size) * direction)?)?;
        self.shift(Unit::Nanos, i64::from(nanos) * direction).and(Some(rest))
    }

    /// A year after a date, or else `YYYYMMDD`, `HHMM` or `HH`.
    fn lone_number(&mut self, number: Number) -> Option<()> {
        let Number { value, digits, .. } = number;
        let lacks_year = self.month_and_day.is_some() && self.year.is_none() && self.relative.is_none();
        if lacks_year && (self.clock.is_some() || digits > 2) {
            set_once(&mut self.year, number)
        } else if digits > 4 {
            self.year = Some(Number { value: value / 10_000, digits: digits - 4, ..number });
            set_once(&mut self.month_and_day, (value / 100 % 100, value % 100))
        } else if digits > 2 {
            self.set_clock(value / 100, value % 100, 0, 0)
        } else {
            self.set_clock(value, 0, 0, 0)
        }
    }

    fn take_date<'a>(&mut self, tokens: &'a [Token]) -> Option<&'a [Token]> {
        let (year, month, day, len) = match *tokens {
            [Unsigned(first), Mark(b'/'), Unsigned(second), Mark(b'/'), Unsigned(third), ..] => match first.digits {
                4.. => (Some(first), second.value, third.value, 5),
                _ => (Some(third), first.value, second.value, 5),
            },
            [Unsigned(month), Mark(b'/'), Unsigned(day), ..] => (None, month.value, day.value, 3),
            [Unsigned(year), Signed(month), Signed(day), ..] => (Some(year), -month.value, -day.value, 3),
            [Unsigned(day), Month(month), Unsigned(year) | Signed(year), ..] => (Some(year), month, day.value, 3),
            [Month(month), Signed(day), Signed(year), ..] => (Some(year), month, -day.value, 3),
            [Month(month), Unsigned(day), Mark(b','), Unsigned(year), ..] => (Some(year), month, day.value, 4),
            [Unsigned(day), Month(month), ..] | [Month(month), Unsigned(day), ..] => (None, month, day.value, 2),
            _ => return None,
        };
        self.year = year;
        set_once(&mut self.month_and_day, (bounded(month)?, bounded(day)?))?;
        match (tokens[1], &tokens[len..]) {
            (Signed(_), [Mark(b'T'), clock @ ..]) if matches!(tokens[0], Unsigned(_)) => match clock {
                [Unsigned(_), Mark(b':') | Signed(_), ..] => self.take_clock(clock),
                _ => None,
            },
            (_, rest) => Some(rest),
        }
    }

    fn set_clock(&mut self, hour: i64, minute: i64, second: i64, nanos: u32) -> Option<()> {
        let is_valid = hour < 24 && minute < 60 && (0..60).contains(&second);
        set_once(&mut self.clock, is_valid.then(|| (hour * 3600 + minute * 60 + second, nanos))?)
    }

    fn take_clock<'a>(&mut self, tokens: &'a [Token]) -> Option<&'a [Token]> {
        let [Unsigned(Number { value: mut hour, .. }), ref rest @ ..] = *tokens else { return None };
        let (minute, second, nanos, mut rest) = match *rest {
            [Mark(b':'), Unsigned(minute), ref rest @ ..] => match *rest {
                [Mark(b':'), Unsigned(second), ref rest @ ..] => (minute.value, second.value, 0, rest),
                [Mark(b':'), Decimal(second, nanos), ref rest @ ..] => (minute.value, second, nanos, rest),
                _ => (minute.value, 0, 0, rest),
            },
            _ => (0, 0, 0, rest),
        };
        match *rest {
            [Meridian(added), ref after @ ..] if (1..=12).contains(&hour) => {
                hour = hour % 12 + added;
                rest = after;
            }
            [Signed(_), ..] => rest = self.take_offset(0, rest)?,
            _ => {}
        }
        self.set_clock(hour, minute, second, nanos).and(Some(rest))
    }

    /// `+HH`, `+HHMM` or `+HH:MM`, which is added to `base`.
    fn take_offset<'a>(&mut self, base: i64, tokens: &'a [Token]) -> Option<&'a [Token]> {
        let [Signed(number), ref rest @ ..] = *tokens else { return None };
        let size = bounded(number.value)?.abs();
        let (minutes, rest) = match *rest {
            [Mark(b':'), Unsigned(minutes), ref rest @ ..] => (size * 60 + bounded(minutes.value)?, rest),
            _ if number.digits <= 2 => (size * 60, rest),
            _ => (size / 100 * 60 + size % 100, rest),
        };
        set_once(&mut self.zone, Named::Offset(base + minutes * if number.negative { -60 } else { 60 }))?;
        (minutes <= 24 * 60).then_some(rest)
    }

    fn take_zone<'a>(&mut self, tokens: &'a [Token]) -> Option<&'a [Token]> {
        let (zone, len) = match *tokens {
            [LocalZone(_), Dst, ..] => (Named::Local(Some(true)), 2),
            [LocalZone(is_summer), ..] => (Named::Local(is_summer), 1),
            [Zone(east), Dst, ..] => (Named::Offset(east + 3600), 2),
            [Zone(east), Signed(_), Span(..), ..] => (Named::Offset(east), 1),
            [Zone(east), Signed(_), ..] => return self.take_offset(east, &tokens[1..]),
            [Zone(east) | SummerZone(east), ..] => (Named::Offset(east), 1),
            [Mark(b'T'), ..] => (Named::Offset(-7 * 3600), 1),
            _ => return None,
        };
        set_once(&mut self.zone, zone).and(Some(&tokens[len..]))
    }

    /// The date and time that were given, filled in from `today`.
    fn reading(&self, mut today: Civil, keeps_clock: bool) -> Option<Civil> {
        if let Some(Number { value, digits, .. }) = self.year {
            let year = bounded(value)?.abs();
            today.year = if digits == 2 { (year + 31) % 100 + 1969 } else { year };
        }
        (today.month, today.day) = self.month_and_day.unwrap_or((today.month, today.day));
        if !keeps_clock {
            let seconds = self.clock.map_or(0, |(seconds, _)| seconds);
            today.hour = seconds / 3600;
            today.minute = seconds / 60 % 60;
            today.second = seconds % 60;
        }
        Some(today)
    }

    fn resolve(&self, now: Time, zone: &TimeZone) -> Option<Time> {
        let today = zone.local(now);
        let is_absolute = self.month_and_day.is_some() || self.weekday.is_some() || self.clock.is_some();
        let keeps_clock = self.relative.is_some() && !is_absolute;
        let mut civil = self.reading(today.civil, keeps_clock)?;
        let fixed;
        let (zone, is_summer) = match self.zone {
            Some(Named::Offset(east)) => {
                fixed = TimeZone::fixed(east, b"");
                (&fixed, None)
            }
            Some(Named::Local(is_summer)) => (zone, is_summer),
            None => (zone, Some(today.offset.is_summer).filter(|_| keeps_clock)),
        };
        let mut seconds = zone.resolve(&civil, is_summer);
        // That refuses 30 February, a time that the clocks skip, and a summer time in winter.
        let found = zone.local(Time::at(seconds));
        if found.civil != civil || is_summer.is_some_and(|wanted| wanted != found.offset.is_summer) {
            return None;
        }
        if let (Some((which, day)), None) = (self.weekday, self.month_and_day) {
            let ahead = (day - civil.weekday()).rem_euclid(7);
            civil.day += ahead + 7 * (which - i64::from(which > 0 && ahead > 0));
            seconds = zone.resolve(&civil, None);
        }
        let Shift { months, days, seconds: more_seconds, nanos: more_nanos } = self.relative.unwrap_or_default();
        if months != 0 || days != 0 {
            civil.month += bounded(months)?;
            civil.day += bounded(days)?;
            seconds = zone.resolve(&civil, is_summer);
        }
        let nanos =
            i64::from(if keeps_clock { now.nanos } else { self.clock.map_or(0, |(_, nanos)| nanos) }) + more_nanos;
        let seconds = seconds.checked_add(more_seconds)?.checked_add(nanos.div_euclid(BILLION))?;
        Some(Time { seconds, nanos: nanos.rem_euclid(BILLION) as u32 })
    }
}
