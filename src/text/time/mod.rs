//! Dates and times: the Gregorian calendar, time zones, and `strftime`.

mod format;
mod parse;
mod rule;
mod scan;
mod tokens;
mod zone;

pub use parse::parse;
pub use scan::scan;
pub use zone::{Offset, Zone};

pub const DAY: i64 = 86_400;

/// A moment, counted from the start of 1970 in UTC.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Time {
    pub seconds: i64,
    pub nanos: u32,
}

impl Time {
    pub fn at(seconds: i64) -> Time {
        Time { seconds, nanos: 0 }
    }

    /// Whether its year fits a C `int`. Other tools refuse a time beyond that, or print it as a number.
    pub fn has_date(self) -> bool {
        (-67_768_040_609_740_800..=67_768_036_191_676_799).contains(&self.seconds)
    }
}

/// What a calendar and a clock show. Months and days count from 1.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Civil {
    pub year: i64,
    pub month: i64,
    pub day: i64,
    pub hour: i64,
    pub minute: i64,
    pub second: i64,
}

/// The days in 400 years.
const ERA: i64 = 146_097;
/// The days from March of the year 0 to 1970. Years that start in March have their leap day last.
const EPOCH: i64 = 719_468;

impl Civil {
    /// The reading in UTC.
    pub fn from_seconds(seconds: i64) -> Civil {
        let (days, clock) = (seconds.div_euclid(DAY) + EPOCH, seconds.rem_euclid(DAY));
        let of_era = days.rem_euclid(ERA);
        let year = (of_era - of_era / 1460 + of_era / 36_524 - of_era / (ERA - 1)) / 365;
        let of_year = of_era - (365 * year + year / 4 - year / 100);
        let month = (5 * of_year + 2) / 153;
        Civil {
            year: days.div_euclid(ERA) * 400 + year + i64::from(month >= 10),
            month: (month + 2) % 12 + 1,
            day: of_year - (153 * month + 2) / 5 + 1,
            hour: clock / 3600,
            minute: clock / 60 % 60,
            second: clock % 60,
        }
    }

    /// The days since 1970. A field beyond its range carries into the next; each must be less than 2^40.
    pub fn days(&self) -> i64 {
        let months = self.year * 12 + self.month - 3;
        let (year, month) = (months.div_euclid(12), months.rem_euclid(12));
        let leap_days = year.div_euclid(4) - year.div_euclid(100) + year.div_euclid(400);
        year * 365 + leap_days + (153 * month + 2) / 5 + self.day - 1 - EPOCH
    }

    /// The moment at which UTC reads so, with carries as in [`Civil::days`].
    pub fn seconds(&self) -> i64 {
        self.days().saturating_mul(DAY).saturating_add(self.hour * 3600 + self.minute * 60 + self.second)
    }

    /// Whether every field is in its range.
    pub fn is_valid(&self) -> bool {
        Civil::from_seconds(self.seconds()) == *self
    }

    /// From 0 for Sunday.
    pub fn weekday(&self) -> i64 {
        (self.days() + 4).rem_euclid(7)
    }

    /// From 0 for the first of January.
    pub fn year_day(&self) -> i64 {
        self.days() - Civil { month: 1, day: 1, ..*self }.days()
    }

    /// The year and the week in the calendar of ISO 8601, where a week belongs to the year of its Thursday.
    pub fn iso_week(&self) -> (i64, i64) {
        let thursday = Civil::from_seconds((self.days() + 3 - (self.weekday() + 6) % 7).saturating_mul(DAY));
        (thursday.year, thursday.year_day() / 7 + 1)
    }
}

/// A moment as one zone shows it.
pub struct Local<'a> {
    pub time: Time,
    pub civil: Civil,
    pub offset: &'a Offset,
}

const MONTHS: &[u8] = b"January February March April May June July August September October November December";
const WEEKDAYS: &[u8] = b"Sunday Monday Tuesday Wednesday Thursday Friday Saturday";

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn seconds_and_dates_convert_both_ways() {
        for (seconds, date) in [(-1, (1969, 12, 31)), (951_782_400, (2000, 2, 29)), (4_107_542_400, (2100, 3, 1))] {
            let civil = Civil::from_seconds(seconds);
            assert_eq!((civil.year, civil.month, civil.day), date);
            assert_eq!(civil.seconds(), seconds);
        }
    }

    #[test]
    fn a_week_belongs_to_the_year_of_its_thursday() {
        let date = |year, month, day| Civil { year, month, day, ..Civil::default() };
        assert_eq!(date(2021, 1, 3).iso_week(), (2020, 53));
        assert_eq!(date(2024, 12, 30).iso_week(), (2025, 1));
    }
}
