//! A length of time as an option's value.

use std::time::Duration;
use text::options::Value;

#[derive(Clone, Copy)]
pub struct Seconds(pub Duration);

impl Value<'_> for Seconds {
    fn parse(text: &[u8]) -> Option<Seconds> {
        crate::interval::parse(text).ok().map(Seconds)
    }
}

/// A time-out, for which zero means none.
pub fn limit(seconds: Option<Seconds>) -> Option<Duration> {
    Some(seconds?.0).filter(|duration| !duration.is_zero())
}

/// The time until `deadline` on the monotonic clock, unless that has passed.
pub fn left_until(deadline: Duration) -> Option<Duration> {
    deadline.checked_sub(sys::clock::monotonic()).filter(|left| !left.is_zero())
}
