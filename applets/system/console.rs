//! Giving processes a terminal.

use crate::prelude::*;
use sys::fs::{self, OFlags};

pub fn open_as_streams(path: &[u8]) -> sys::Result<()> {
    // A serial line without a carrier would block the open.
    let file = fs::open_at(Fd::CWD, path, OFlags::RDWR | OFlags::NOCTTY | OFlags::NONBLOCK, 0)?;
    file.switch_flags(OFlags::NONBLOCK, false)?;
    file.move_to(Fd::STDIN)?;
    Fd::STDIN.copy_to(Fd::STDOUT)?;
    Fd::STDIN.copy_to(Fd::STDERR)
}

/// The terminal that standard input leads to, if that is `/dev/console`.
pub fn behind_console() -> Option<Vec<u8>> {
    Fd::STDIN.status().ok().filter(|status| status.node_device == fs::device_number(5, 1))?;
    sys::line::find_device(Fd::STDIN.underlying_terminal().ok()?)
}
