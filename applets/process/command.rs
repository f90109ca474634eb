//! What the tools that run another command share.

use crate::prelude::*;
use std::time::Duration;
use sys::process::Pid;

pub use crate::command::{exec, failed, pause};

/// Returns the child's id in the parent, and `None` in the child. Output so far is written once only.
pub fn fork(cx: &mut Context) -> Result<Option<Pid>> {
    cx.out.flush()?;
    sys::process::fork().map_err(|errno| fail!("cannot fork: {}", errno))
}

/// `$SHELL`, or else `/bin/sh`, or else this binary's own.
pub fn shell(cx: &Context) -> Arg {
    let fallback: Arg = if sys::program::is_executable(b"/bin/sh") { b"/bin/sh" } else { b"sh" };
    cx.variable("SHELL").filter(|shell| !shell.is_empty()).unwrap_or(fallback)
}

/// A number of seconds, or of minutes, hours or days with `m`, `h` or `d`.
pub fn parse_interval(text: &[u8]) -> Result<Duration> {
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

pub fn user_id(name: &[u8]) -> Result<u32> {
    sys::accounts::user_id(name).ok_or_else(|| fail!("invalid user: '{}'", name))
}

pub fn group_id(name: &[u8]) -> Result<u32> {
    sys::accounts::group_id(name).ok_or_else(|| fail!("invalid group: '{}'", name))
}

/// The items of lists that are separated by commas or blanks.
pub fn items(lists: &[Arg]) -> Vec<Arg> {
    let mut items = Vec::new();
    for list in lists {
        for item in list.split(|byte| b", \t\n".contains(byte)) {
            if !item.is_empty() {
                items.push(item);
            }
        }
    }
    items
}

/// The id of each of the [`items`].
pub fn ids(lists: &[Arg], id_of: fn(&[u8]) -> Result<u32>) -> Result<Vec<u32>> {
    let mut ids = Vec::new();
    for item in items(lists) {
        ids.push(id_of(item)?);
    }
    Ok(ids)
}
