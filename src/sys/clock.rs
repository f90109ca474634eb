//! Clocks and sleeping.

use crate::{Result, raw};
use rustix::time::{ClockId, DynamicClockId, Timespec};
use std::time::Duration;

pub use text::time::Time;

pub(crate) fn read(clock: ClockId) -> Timespec {
    if !raw::HAS_NARROW_TIME {
        return rustix::time::clock_gettime(clock);
    }
    rustix::time::clock_gettime_dynamic(DynamicClockId::Known(clock)).unwrap_or_else(|_| raw::narrow_time(clock))
}

pub fn now() -> Time {
    let now = read(ClockId::Realtime);
    Time { seconds: now.tv_sec, nanos: now.tv_nsec as u32 }
}

pub fn set(time: Time) -> Result<()> {
    Ok(rustix::time::clock_settime(ClockId::Realtime, Timespec { tv_sec: time.seconds, tv_nsec: time.nanos as _ })?)
}

/// The smallest step that [`now`] takes.
pub fn resolution() -> Time {
    let step = rustix::time::clock_getres(ClockId::Realtime);
    Time { seconds: step.tv_sec, nanos: step.tv_nsec as u32 }
}

/// The time since boot, which never jumps.
pub fn monotonic() -> Duration {
    let now = read(ClockId::Monotonic);
    Duration::new(now.tv_sec as u64, now.tv_nsec as u32)
}

/// Sleeps until the time is up, or a signal handler has run.
pub fn sleep(duration: Duration) -> Result<()> {
    raw::sleep(timespec(duration))
}

pub(crate) fn timespec(duration: Duration) -> Timespec {
    // Even a 32-bit kernel without 64-bit time takes this many seconds, which is 68 years.
    Timespec { tv_sec: duration.as_secs().min(i32::MAX as u64) as i64, tv_nsec: duration.subsec_nanos() as _ }
}

/// Runs the clock a little fast or slow until it has gained this many microseconds.
pub fn slew(microseconds: i32) -> Result<()> {
    const ONCE: isize = 0x8001;
    // A `timex`, which starts with the mode and the offset.
    let mut request = [0isize; 32];
    request[..2].copy_from_slice(&[ONCE, microseconds as isize]);
    // SAFETY: rustix has no `adjtimex`. It uses one `timex`, which is at most 32 words long.
    unsafe { raw::call(linux_raw_sys::general::__NR_adjtimex, [request.as_mut_ptr() as usize]) }.map(drop)
}

/// Fails if this process may not set the clock.
pub fn check_settable() -> Result<()> {
    slew(0)
}
