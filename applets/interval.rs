//! Lengths of time: reading them, and waiting for them.

use crate::prelude::*;
use std::time::Duration;

/// A number of seconds, or of minutes, hours or days with `m`, `h` or `d`.
pub fn parse(text: &[u8]) -> Result<Duration> {
    /// Stands for infinity, and can still be added to a clock's reading.
    const LONGEST: f64 = 1e15;
    let (count, len) = text::float::parse_double(text);
    let seconds = match &text[len..] {
        b"" | b"s" => count,
        b"m" => count * 60.0,
        b"h" => count * 3600.0,
        b"d" => count * 86_400.0,
        _ => f64::NAN,
    };
    if len == 0 || seconds.is_nan() || seconds < 0.0 {
        return Err(fail!("invalid time interval '{}'", text));
    }
    let seconds = seconds.min(LONGEST);
    let nanos = ((seconds - (seconds as i64) as f64) * 1e9) as u32;
    // However short, an interval does not become 0, which to `timeout` means no limit.
    Ok(Duration::new(seconds as u64, nanos.max(u32::from(seconds > 0.0))))
}

/// Sleeps, whatever signal handlers run meanwhile.
pub fn pause(duration: Duration) {
    let end = sys::clock::monotonic().saturating_add(duration);
    while let Some(left) = end.checked_sub(sys::clock::monotonic()).filter(|left| !left.is_zero()) {
        let _ = sys::clock::sleep(left);
    }
}
