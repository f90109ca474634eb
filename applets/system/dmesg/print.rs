//! Choosing messages, and showing them with their times.

use super::{FACILITIES, LEVELS, MICROS, Options, Record, number_of};
use crate::prelude::*;
use std::ops::Range;
use text::bytes::words;
use text::show::{Left, Right, Zeros};
use text::time::{Time, Zone};

/// Its bit among the facilities.
const KERNEL: u32 = 1;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stamp {
    None,
    SinceBoot,
    Date,
    Relative,
    Iso,
}

pub struct Printer<'a> {
    opts: &'a Options,
    /// A bit for each that is shown.
    levels: u32,
    facilities: u32,
    /// In seconds since the epoch, as is `boot`.
    period: Range<i64>,
    boot: i64,
    zone: Zone,
    stamp: Stamp,
    shows_delta: bool,
    has_colors: bool,
    previous: Option<u64>,
}

/// A bit for each item of the list.
fn bits(list: Option<Arg>, what: &str, names: &[u8]) -> Result<u32> {
    let mut items = list.into_iter().flat_map(|list| list.split(|byte| b", ".contains(byte)));
    items.try_fold(0, |bits, name| Ok(bits | 1 << number_of(name, what, names)?))
}

fn color_of(level: &[u8]) -> &'static str {
    match level {
        b"alert" => "7;31",
        b"crit" => "1;31",
        b"err" => "31",
        b"warn" => "1",
        _ => "",
    }
}

fn seconds(micros: u64) -> Vec<u8> {
    text!("{}.{}", micros / MICROS, Zeros(micros % MICROS, 6))
}

impl Printer<'_> {
    pub fn new<'a>(opts: &'a Options, cx: &Context) -> Result<Printer<'a>> {
        let zone = cx.zone();
        let date = |text: Option<Arg>, default| match text {
            None => Ok(default),
            Some(text) => sys::zone::parse_date(text, &zone)
                .map(|time| time.seconds)
                .ok_or_else(|| fail!("invalid time '{}'", text)),
        };
        let stamp = match opts.time_format {
            Some(b"notime" | b"delta") => Stamp::None,
            Some(b"ctime") => Stamp::Date,
            Some(b"reltime") => Stamp::Relative,
            Some(b"iso") => Stamp::Iso,
            Some(other) => return Err(fail!("unknown time format: {}", other)),
            None if opts.no_time => Stamp::None,
            None if opts.dates => Stamp::Date,
            None if opts.relative || opts.human => Stamp::Relative,
            None => Stamp::SinceBoot,
        };
        let has_colors = match opts.color.map(|when| when.strip_prefix(b"=").unwrap_or(when)) {
            None => opts.human && Fd::STDOUT.is_terminal(),
            Some(b"" | b"auto") => Fd::STDOUT.is_terminal(),
            Some(b"always") => true,
            Some(b"never") => false,
            Some(other) => return Err(fail!("unsupported color mode: '{}'", other)),
        };
        let origins = if opts.kernel { KERNEL } else { 0 } | if opts.user { !KERNEL } else { 0 };
        let (now, uptime) = (sys::clock::now(), sys::system::uptime());
        let or_all = |bits| if bits == 0 { u32::MAX } else { bits };
        Ok(Printer {
            opts,
            levels: or_all(bits(opts.levels, "level", LEVELS)?),
            facilities: or_all(bits(opts.facilities, "facility", FACILITIES)? | origins),
            period: date(opts.since, i64::MIN)?.saturating_add(1)..date(opts.until, i64::MAX)?,
            boot: now.seconds - uptime.as_secs() as i64 - i64::from(now.nanos < uptime.subsec_nanos()),
            zone,
            stamp,
            shows_delta: opts.delta || opts.time_format == Some(b"delta"),
            has_colors,
            previous: None,
        })
    }

    fn time(&self, micros: u64) -> Time {
        Time { seconds: self.boot + (micros / MICROS) as i64, nanos: (micros % MICROS) as u32 * 1000 }
    }

    pub fn show(&mut self, record: &Record, out: &mut Vec<u8>) {
        let (facility, level) = ((record.priority / 8).min(31) as usize, (record.priority % 8) as usize);
        let is_in_period = self.period.contains(&self.time(record.micros.or(self.previous).unwrap_or(0)).seconds);
        if self.levels >> level & 1 == 0 || self.facilities >> facility & 1 == 0 || !is_in_period {
            return;
        }
        let level_name = words(LEVELS).nth(level).unwrap_or_default();
        if self.opts.raw {
            put!(out, "<{}>", record.priority);
        } else if self.opts.decode {
            let facility_name = words(FACILITIES).nth(facility).unwrap_or_default();
            put!(out, "{}:{}: ", Left(facility_name, 6), Left(level_name, 6));
        }
        if let Some(micros) = record.micros {
            self.paint("32", &self.stamp(micros), out);
            self.previous = Some(micros);
        }
        let (subsystem, rest) =
            record.message.split_at(text::bytes::find(record.message, b": ").map_or(0, |at| at + 2));
        self.paint("33", subsystem, out);
        self.paint(color_of(level_name), rest, out);
        out.push(b'\n');
    }

    fn paint(&self, color: &str, text: &[u8], out: &mut Vec<u8>) {
        match self.has_colors && !color.is_empty() && !text.is_empty() {
            true => put!(out, "\x1B[{}m{}\x1B[0m", color, text),
            false => out.extend_from_slice(text),
        }
    }

    fn stamp(&self, micros: u64) -> Vec<u8> {
        let date = |format: &[u8]| {
            let mut text = Vec::new();
            self.zone.format(self.time(micros), format, &mut text);
            text
        };
        let previous = self.previous.filter(|&previous| previous > 0).unwrap_or(micros);
        let (is_backwards, delta) = (micros < previous, seconds(micros.abs_diff(previous)));
        let minute = |micros| self.time(micros).seconds / 60;
        let time = match self.stamp {
            Stamp::Iso => return date(b"%FT%T,%6N%:z "),
            Stamp::Relative if self.previous.map(minute) != Some(minute(micros)) => return date(b"[%b%e %H:%M] "),
            Stamp::Relative => {
                return text!("[{}] ", Right(text!("{}{}", if is_backwards { "-" } else { "+" }, delta), 11));
            }
            Stamp::None if !self.shows_delta => return Vec::new(),
            Stamp::None => Vec::new(),
            Stamp::Date => date(b"%a %b %e %H:%M:%S %Y"),
            Stamp::SinceBoot => text!("{}", Right(seconds(micros), 12)),
        };
        if !self.shows_delta {
            return text!("[{}] ", time);
        }
        let delta = Right(text!("{}{}", if is_backwards { "-" } else { "" }, delta), 12);
        text!("[{}{}<{}>] ", time, if time.is_empty() { "" } else { " " }, delta)
    }
}
