//! A terminal's settings as plain numbers, and its name.

use crate::fs::{self, Directory};
use crate::{Fd, Result, raw};
use linux_raw_sys::{general::__NR_ioctl, ioctl};
use std::prelude::v1::*;

/// The kernel's `termios`, which is the same on every supported architecture. rustix's cannot be indexed by number.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
#[repr(C)]
pub struct Settings {
    /// For input, output, control and the line discipline.
    pub flags: [u32; 4],
    pub discipline: u8,
    pub characters: [u8; 19],
}

impl Fd {
    pub fn line_settings(self) -> Result<Settings> {
        let mut settings = Settings::default();
        // SAFETY: the request writes a `termios`.
        unsafe { raw::call(__NR_ioctl, [self.0 as usize, ioctl::TCGETS as usize, &raw mut settings as usize]) }?;
        Ok(settings)
    }

    /// With `drain`, waits until pending output has been sent.
    pub fn set_line_settings(self, settings: &Settings, drain: bool) -> Result<()> {
        let request = if drain { ioctl::TCSETSW } else { ioctl::TCSETS } as usize;
        // SAFETY: both requests read a `termios`.
        unsafe { raw::call(__NR_ioctl, [self.0 as usize, request, std::ptr::from_ref(settings) as usize]) }.map(drop)
    }

    pub fn set_window_size(self, rows: Option<u16>, columns: Option<u16>) -> Result<()> {
        let mut size = rustix::termios::tcgetwinsize(self.borrow())?;
        size.ws_row = rows.unwrap_or(size.ws_row);
        size.ws_col = columns.unwrap_or(size.ws_col);
        Ok(rustix::termios::tcsetwinsize(self.borrow(), size)?)
    }

    /// Makes this the controlling terminal, taking it from another session if the user may.
    pub fn take_as_controlling_terminal(self) -> Result<()> {
        // SAFETY: no pointers. rustix's wrapper never asks to take the terminal over.
        unsafe { raw::call(__NR_ioctl, [self.0 as usize, ioctl::TIOCSCTTY as usize, 1]) }.map(drop)
    }

    /// Makes this the controlling terminal, unless it is another session's.
    pub fn claim_if_free(self) -> Result<()> {
        Ok(rustix::process::ioctl_tiocsctty(self.borrow())?)
    }

    pub fn give_up_controlling_terminal(self) -> Result<()> {
        // SAFETY: no pointers.
        unsafe { raw::call(__NR_ioctl, [self.0 as usize, ioctl::TIOCNOTTY as usize]) }.map(drop)
    }

    /// rustix's `tcgetpgrp` fails for a group outside this PID namespace too.
    pub fn is_controlling_terminal(self) -> bool {
        self.ask_terminal(ioctl::TIOCGPGRP).is_ok()
    }

    /// The device number of the terminal that this leads to, as `/dev/console` leads to a serial line.
    pub fn underlying_terminal(self) -> Result<u64> {
        self.ask_terminal(ioctl::TIOCGDEV).map(u64::from)
    }

    fn ask_terminal(self, request: u32) -> Result<u32> {
        let mut answer = 0u32;
        // SAFETY: both requests that come here write one C integer.
        unsafe { raw::call(__NR_ioctl, [self.0 as usize, request as usize, &raw mut answer as usize]) }?;
        Ok(answer)
    }

    /// The path of the terminal that this is.
    pub fn terminal_name(self) -> Option<Vec<u8>> {
        let own = self.status().ok().filter(|_| self.is_terminal())?;
        let link = fs::read_link_at(Fd::CWD, &text::text!("/proc/self/fd/{}", self.0)).ok();
        link.filter(|path| fs::status(path).is_ok_and(|status| status.is_same_file(&own)))
            .or_else(|| find_device(own.node_device))
    }
}

/// The path of a character device in `/dev/pts` or `/dev`.
pub fn find_device(device: u64) -> Option<Vec<u8>> {
    for directory in [&b"/dev/pts"[..], b"/dev"] {
        for entry in Directory::list(directory).unwrap_or_default() {
            let path = text::path::join(directory, &entry.name);
            let Ok(status) = fs::link_status(&path) else { continue };
            if status.kind() == fs::FileType::CharacterDevice && status.node_device == device {
                return Some(path);
            }
        }
    }
    None
}
