//! Giving processes a terminal.

use crate::prelude::*;
use sys::fs::{self, OFlags};

/// The virtual consoles and then the serial ports share a major number.
const TTY_MAJOR: u32 = 4;
const FIRST_SERIAL_MINOR: u32 = 64;
const CONSOLE_MAJOR: u32 = 5;
const CONSOLE_MINOR: u32 = 1;

fn open(path: &[u8]) -> sys::Result<File> {
    // A serial line without a carrier would block the open.
    fs::open_at(Fd::CWD, path, OFlags::RDWR | OFlags::NOCTTY | OFlags::NONBLOCK, 0)
}

/// A serial port has a node even where there is no hardware behind it.
pub fn is_absent(path: &[u8]) -> bool {
    matches!(open(path).and_then(|file| file.modes()), Err(Errno::ENOENT | Errno::ENXIO | Errno::ENODEV | Errno::EIO))
}

/// Whether standard input is a terminal, but not the machine's own screen and keyboard.
pub fn is_serial() -> bool {
    Fd::STDIN
        .underlying_terminal()
        .is_ok_and(|device| fs::major(device) != TTY_MAJOR || fs::minor(device) >= FIRST_SERIAL_MINOR)
}

pub fn open_as_streams(path: &[u8]) -> sys::Result<()> {
    let file = open(path)?;
    file.switch_flags(OFlags::NONBLOCK, false)?;
    file.move_to(Fd::STDIN)?;
    Fd::STDIN.copy_to(Fd::STDOUT)?;
    Fd::STDIN.copy_to(Fd::STDERR)
}

/// The terminal that standard input leads to, if that is `/dev/console`.
pub fn behind_console() -> Option<Vec<u8>> {
    Fd::STDIN.status().ok().filter(|status| status.node_device == fs::device_number(CONSOLE_MAJOR, CONSOLE_MINOR))?;
    sys::line::find_device(Fd::STDIN.underlying_terminal().ok()?)
}
