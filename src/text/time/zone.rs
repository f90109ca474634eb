//! Time zones, from POSIX rules and from TZif files (RFC 8536).

use super::rule::Rule;
use super::{Civil, DAY, Local, Time};
use std::prelude::v1::*;

/// How a zone's clocks stand for a while.
#[derive(Clone, Default)]
pub struct Offset {
    /// East of UTC.
    pub seconds: i64,
    pub is_summer: bool,
    /// Such as `CET`.
    pub name: Vec<u8>,
}

pub struct Zone {
    /// When the clocks change, and to which of the `offsets`.
    changes: Vec<(i64, u8)>,
    /// Never empty. The first holds before any change.
    offsets: Vec<Offset>,
    /// Holds from the last change on.
    rule: Option<Rule>,
}

impl Zone {
    pub fn utc() -> Zone {
        Zone::fixed(0, b"UTC")
    }

    pub fn fixed(seconds: i64, name: &[u8]) -> Zone {
        Zone {
            changes: Vec::new(),
            offsets: vec![Offset { seconds, is_summer: false, name: name.to_vec() }],
            rule: None,
        }
    }

    /// From a rule such as `CET-1CEST,M3.5.0,M10.5.0/3`. As in glibc, what cannot be read means UTC.
    pub fn from_rule(text: &[u8]) -> Zone {
        Zone { rule: Some(Rule::parse(text)), ..Zone::utc() }
    }

    /// From the content of a zoneinfo file. Leap seconds are not counted.
    pub fn from_tzif(mut data: &[u8]) -> Option<Zone> {
        let has_wide_times = *data.get(4)? != 0;
        let mut zone = Zone::take_block(&mut data, 4)?;
        if has_wide_times {
            zone = Zone::take_block(&mut data, 8)?;
            zone.rule = Some(data.trim_ascii()).filter(|rule| !rule.is_empty()).map(Rule::parse);
        }
        Some(zone)
    }

    fn take_block(data: &mut &[u8], time_size: usize) -> Option<Zone> {
        let header = data.split_off(..44).filter(|header| header.starts_with(b"TZif"))?;
        let mut take = |count_at: usize, size: usize| {
            data.split_off(..usize::try_from(big_endian(&header[count_at..][..4])).ok()?.checked_mul(size)?)
        };
        let (times, indices, records, names) = (take(32, time_size)?, take(32, 1)?, take(36, 6)?, take(40, 1)?);
        // Leap seconds, and two lists that only say how the source wrote each change.
        take(28, time_size + 4).and(take(24, 1)).and(take(20, 1))?;
        let mut zone = Zone { changes: Vec::new(), offsets: Vec::new(), rule: None };
        for record in records.as_chunks::<6>().0 {
            let name = crate::bytes::split_once(names.get(record[5].into()..)?, 0)?.0.to_vec();
            zone.offsets.push(Offset { seconds: big_endian(&record[..4]), is_summer: record[4] != 0, name });
        }
        for (time, &index) in times.chunks(time_size).zip(indices) {
            zone.offsets.get(usize::from(index))?;
            zone.changes.push((big_endian(time), index));
        }
        (!zone.offsets.is_empty()).then_some(zone)
    }

    pub fn offset_at(&self, seconds: i64) -> &Offset {
        let passed = self.changes.partition_point(|&(time, _)| time <= seconds);
        match &self.rule {
            Some(rule) if passed == self.changes.len() => rule.offset_at(seconds),
            _ => &self.offsets[passed.checked_sub(1).map_or(0, |last| self.changes[last].1.into())],
        }
    }

    pub fn local(&self, time: Time) -> Local<'_> {
        let offset = self.offset_at(time.seconds);
        Local { time, civil: Civil::from_seconds(time.seconds.saturating_add(offset.seconds)), offset }
    }

    /// Appends `time` by a `strftime` format, with the GNU extensions.
    pub fn format(&self, time: Time, format: &[u8], out: &mut Vec<u8>) {
        self.local(time).format(format, out);
    }

    /// `mktime`: the moment at which the zone's clocks read `civil`. A reading that they skip gives a moment after the
    /// gap. If `is_summer` is given, the reading is taken as that kind of time even where the other kind is in force.
    pub fn resolve(&self, civil: &Civil, is_summer: Option<bool>) -> i64 {
        let reading = civil.seconds();
        let under = |offset: &Offset| reading.saturating_sub(offset.seconds);
        let first = self.offset_at(under(self.offset_at(reading)));
        let second = self.offset_at(under(first));
        let found = if second.seconds < first.seconds { second } else { first };
        // Look for the wanted kind of time in the weeks around, nearest first.
        let mut nearby = (0..760).map(|step| if step % 2 == 0 { step } else { -step } * (DAY * 7 / 2));
        let wanted = is_summer.filter(|&wanted| wanted != found.is_summer).and_then(|wanted| {
            nearby.find_map(|distance| {
                Some(self.offset_at(reading.saturating_add(distance))).filter(|offset| offset.is_summer == wanted)
            })
        });
        under(wanted.unwrap_or(found))
    }
}

/// Signed, and of any size up to eight bytes.
fn big_endian(bytes: &[u8]) -> i64 {
    let sign = -i64::from(bytes.first().is_some_and(|&first| first >= 0x80));
    bytes.iter().fold(sign, |value, &byte| value << 8 | i64::from(byte))
}
