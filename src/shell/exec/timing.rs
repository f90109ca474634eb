//! The `time` keyword.

use super::Position;
use crate::prelude::*;
use std::time::Duration;
use syntax::tree::Command;
use sys::process::times;
use text::show::Zeros;

/// Elapsed, user and system time, with those of the children that have been waited for.
fn clocks() -> [Duration; 3] {
    let (own, children) = (times(false), times(true));
    [sys::clock::monotonic(), own[0] + children[0], own[1] + children[1]]
}

impl Shell {
    /// Appends seconds with `precision` decimals; with `is_long`, as `1m2.345s`.
    pub fn show_duration(duration: Duration, precision: u32, is_long: bool, out: &mut Vec<u8>) {
        let seconds = duration.as_secs();
        if is_long {
            put!(out, "{}m{}", seconds / 60, seconds % 60)
        } else {
            seconds.show(out)
        }
        if precision > 0 {
            put!(out, ".{}", Zeros(duration.subsec_millis() / 10u32.pow(3 - precision), precision as usize));
        }
        out.extend(is_long.then_some(b's'));
    }

    #[inline(never)]
    pub(super) fn run_timed(&mut self, tree: &Code, body: Id<Command>, portable: bool) -> Result {
        self.need_process()?;
        let is_alone = self.is(Opt::Posix) && syntax::print::command(tree, body).is_empty();
        let before = if is_alone { [sys::clock::monotonic(), Duration::ZERO, Duration::ZERO] } else { clocks() };
        let result = self.run(tree, body, Position::Inner);
        let mut spent = clocks();
        spent.iter_mut().zip(before).for_each(|(now, before)| *now = now.saturating_sub(before));
        let format = self.setting("TIMEFORMAT");
        let format = match &format {
            _ if portable => &b"real %2R\nuser %2U\nsys %2S"[..],
            Some(format) => format,
            None if is_alone => b"user\t%2lU\nsys\t%2lS",
            None => b"\nreal\t%3lR\nuser\t%3lU\nsys\t%3lS",
        };
        match format_times(format, spent) {
            _ if format.is_empty() => {}
            Ok(report) => self.write_error(&report),
            Err(letter) => report!(self, "TIMEFORMAT: `{}': invalid format character", letter),
        }
        result
    }
}

fn format_times(mut format: &[u8], [real, user, system]: [Duration; 3]) -> std::result::Result<Vec<u8>, u8> {
    let mut out = Vec::new();
    while let Some(&byte) = format.split_off_first() {
        if byte != b'%' || format.is_empty() {
            out.push(byte);
            continue;
        }
        let precision = text::number::take_digits(&mut format, 10, 1).map_or(3, |digit| digit.min(3) as u32);
        let is_long = format.strip_prefix(b"l").map(|rest| format = rest).is_some();
        match format.split_off_first().copied().unwrap_or(b' ') {
            b'%' => out.push(b'%'),
            b'R' | b'E' => Shell::show_duration(real, precision, is_long, &mut out),
            b'U' => Shell::show_duration(user, precision, is_long, &mut out),
            b'S' => Shell::show_duration(system, precision, is_long, &mut out),
            b'P' => {
                let hundredths =
                    ((user + system).as_micros() as u64 * 10_000).checked_div(real.as_micros() as u64).unwrap_or(0);
                put!(&mut out, "{}.{}", hundredths / 100, Zeros(hundredths % 100, 2));
            }
            letter => return Err(letter),
        }
    }
    out.push(b'\n');
    Ok(out)
}
