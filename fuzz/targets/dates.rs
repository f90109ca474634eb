//! A date on the first line, a format on the second, and then a zone: a rule, or the content of a zoneinfo file.

#![no_main]

use fuzz::Choices;
use text::time::{self, Time, Zone};

fuzz::target!(check);

fn check(input: &[u8], mut choices: Choices) {
    let (date, rest) = fuzz::first_line(input);
    let (format, zone) = fuzz::first_line(rest);
    let zone = Zone::from_tzif(zone).unwrap_or_else(|| Zone::from_rule(zone));
    let now = Time::at(choices.among(&[0, 951_782_400, 1_711_846_800, 1 << 33]));
    let local = zone.local(time::parse(date, now, &zone, &Zone::from_rule).unwrap_or(now));
    if !fuzz::has_large_number(format) {
        local.format(format, &mut Vec::new());
        local.format_as_libc(format, &mut Vec::new());
    }
}
