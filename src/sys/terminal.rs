//! Terminals.

use crate::process::Pid;
use crate::{Errno, Fd, Result};
use rustix::termios::OptionalActions;
pub use rustix::termios::{ControlModes, InputModes, LocalModes, OutputModes, SpecialCodeIndex, Termios};

impl Fd {
    pub fn is_terminal(self) -> bool {
        rustix::termios::isatty(self.borrow())
    }

    pub fn modes(self) -> Result<Termios> {
        Ok(rustix::termios::tcgetattr(self.borrow())?)
    }

    /// Takes effect once pending output has been sent.
    pub fn set_modes(self, modes: &Termios) -> Result<()> {
        crate::errno::uninterrupted(|| Ok(rustix::termios::tcsetattr(self.borrow(), OptionalActions::Drain, modes)?))
    }

    /// Rows and columns. A serial line reports zeros.
    pub fn window_size(self) -> Result<(u16, u16)> {
        let size = rustix::termios::tcgetwinsize(self.borrow())?;
        Ok((size.ws_row, size.ws_col))
    }

    pub fn foreground_group(self) -> Result<Pid> {
        Ok(rustix::termios::tcgetpgrp(self.borrow())?.as_raw_pid())
    }

    pub fn set_foreground_group(self, group: Pid) -> Result<()> {
        // From the background this would stop the caller with TTOU.
        let _blocked = crate::signal::Blocked::all();
        Ok(rustix::termios::tcsetpgrp(self.borrow(), crate::process::to_pid(group).ok_or(Errno::EINVAL)?)?)
    }
}
