//! Reading a date by a format, as `strptime` does.

use super::format::abbreviated;
use super::{Civil, MONTHS, Time, WEEKDAYS, Zone};
use crate::bytes::{equal_ignoring_case, is_space, span, words};
use crate::number::take_digits;

struct Scanner<'a> {
    rest: &'a [u8],
    zone: &'a Zone,
    civil: Civil,
    /// Seconds east of UTC.
    offset: Option<i64>,
    has_half_day_hour: bool,
    is_afternoon: bool,
    century: Option<i64>,
}

/// What the format leaves out is as at the start of the day of `now`. Text beyond the format is ignored.
pub fn scan(text: &[u8], format: &[u8], now: Time, zone: &Zone) -> Option<Time> {
    let civil = Civil { hour: 0, minute: 0, second: 0, ..zone.local(now).civil };
    let mut scanner =
        Scanner { rest: text, zone, civil, offset: None, has_half_day_hour: false, is_afternoon: false, century: None };
    scanner.follow(format)?;

    let mut civil = scanner.civil;
    if scanner.has_half_day_hour {
        civil.hour = civil.hour % 12 + if scanner.is_afternoon { 12 } else { 0 };
    }
    if let Some(century) = scanner.century {
        civil.year = century * 100 + civil.year % 100;
    }
    Some(Time::at(scanner.offset.map_or_else(|| zone.resolve(&civil, None), |offset| civil.seconds() - offset)))
}

impl Scanner<'_> {
    fn follow(&mut self, mut format: &[u8]) -> Option<()> {
        while let Some(&byte) = format.split_off_first() {
            match byte {
                b'%' => {
                    format = span(format, |flag| b"_-^#EO0123456789".contains(&flag)).1;
                    self.convert(*format.split_off_first()?)?
                }
                _ if is_space(byte) => self.skip_spaces(),
                _ => self.rest = self.rest.strip_prefix(&[byte])?,
            }
        }
        Some(())
    }

    fn convert(&mut self, conversion: u8) -> Option<()> {
        match conversion {
            b'Y' => self.civil.year = self.number(0, 9999)?,
            b'y' => self.civil.year = (self.number(0, 99)? + 31) % 100 + 1969,
            b'C' => self.century = Some(self.number(0, 99)?),
            b'm' => self.civil.month = self.number(1, 12)?,
            b'b' | b'B' | b'h' => self.civil.month = self.name(MONTHS)? as i64 + 1,
            b'd' | b'e' => self.civil.day = self.number(1, 31)?,
            b'j' => self.civil = Civil { month: 1, day: self.number(1, 366)?, ..self.civil },
            b'H' | b'k' => self.civil.hour = self.number(0, 23)?,
            b'I' | b'l' => {
                self.civil.hour = self.number(1, 12)?;
                self.has_half_day_hour = true;
            }
            b'p' => self.is_afternoon = self.name(b"AM PM")? == 1,
            b'M' => self.civil.minute = self.number(0, 59)?,
            b'S' => self.civil.second = self.number(0, 61)?,
            b's' => {
                let time = Time::at(take_digits(&mut self.rest, 10, 16)? as i64);
                let local = self.zone.local(time);
                self.civil = local.civil;
                self.offset = Some(local.civil.seconds() - time.seconds);
            }
            b'z' => self.offset = Some(self.offset()?),
            // These have to be there, and do not change the date.
            b'a' | b'A' => drop(self.name(WEEKDAYS)?),
            b'u' | b'w' => drop(self.number(0, 7)?),
            b'Z' => self.rest = span(self.rest.trim_ascii_start(), |byte| !is_space(byte)).1,
            b'n' | b't' => self.skip_spaces(),
            b'%' => self.rest = self.rest.strip_prefix(b"%")?,
            b'F' => self.follow(b"%Y-%m-%d")?,
            _ => self.follow(abbreviated(conversion)?.as_bytes())?,
        }
        Some(())
    }

    fn skip_spaces(&mut self) {
        self.rest = span(self.rest, is_space).1;
    }

    #[inline(never)]
    fn number(&mut self, least: u64, most: u64) -> Option<i64> {
        self.skip_spaces();
        let number = take_digits(&mut self.rest, 10, most.ilog10() as usize + 1)?;
        (least..=most).contains(&number).then_some(number as i64)
    }

    /// The index of one of the `names`, whole or in three letters.
    fn name(&mut self, names: &[u8]) -> Option<usize> {
        words(names).position(|name| {
            let is_next =
                |len: &usize| self.rest.get(..*len).is_some_and(|next| equal_ignoring_case(next, &name[..*len]));
            [name.len(), name.len().min(3)].into_iter().find(is_next).map(|len| self.rest = &self.rest[len..]).is_some()
        })
    }

    fn offset(&mut self) -> Option<i64> {
        self.skip_spaces();
        let sign = match self.rest.split_off_first()? {
            b'Z' => return Some(0),
            b'+' => 1,
            b'-' => -1,
            _ => return None,
        };
        let hours = self.number(0, 99)?;
        self.rest = self.rest.strip_prefix(b":").unwrap_or(self.rest);
        let minutes = if self.rest.first().is_some_and(u8::is_ascii_digit) { self.number(0, 59)? } else { 0 };
        Some(sign * (hours * 3600 + minutes * 60))
    }
}
