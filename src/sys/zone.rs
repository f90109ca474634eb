//! Finding the time zone.

use std::prelude::v1::*;
use text::time::{Time, Zone};

/// No zone file comes near this size.
const LARGEST_FILE: usize = 1 << 20;

/// The zone that a value of `TZ` names: a zoneinfo file, or else a POSIX rule. With no value it is the system's
/// zone, or UTC if there is none.
pub fn load(tz: Option<&[u8]>) -> Zone {
    load_from(None, tz)
}

/// As [`load`], with the value of `TZDIR`.
pub fn load_from(directory: Option<&[u8]>, tz: Option<&[u8]>) -> Zone {
    match tz.map(|tz| tz.strip_prefix(b":").unwrap_or(tz)) {
        None => read(b"/etc/localtime").unwrap_or_else(Zone::utc),
        Some(b"" | b"UTC" | b"UTC0") => Zone::utc(),
        Some(name) => {
            let directory = directory.filter(|path| !path.is_empty()).unwrap_or(b"/usr/share/zoneinfo");
            let path = if name.starts_with(b"/") { name.to_vec() } else { text::path::join(directory, name) };
            read(&path).unwrap_or_else(|| Zone::from_rule(name))
        }
    }
}

/// Reads a date as `date -d` does, relative to the present.
pub fn parse_date(text: &[u8], zone: &Zone) -> Option<Time> {
    text::time::parse(text, crate::clock::now(), zone, &|name| load(Some(name)))
}

fn read(path: &[u8]) -> Option<Zone> {
    let (file, mut data) = (crate::fs::open(path).ok()?, Vec::new());
    while data.len() < LARGEST_FILE && file.append(&mut data, 4096).ok()? > 0 {}
    Zone::from_tzif(&data)
}
