//! The kernel's services, as safe functions on bytes and plain numbers. No other crate makes a system call.

#![no_std]

pub mod accounts;
pub mod clock;
mod errno;
mod fd;
pub mod fs;
pub mod interpreter;
pub mod kernel;
pub mod last_resort;
pub mod line;
pub mod lock;
pub mod loop_device;
pub mod memory;
pub mod mount;
pub mod net;
pub mod privileges;
pub mod process;
pub mod program;
mod raw;
pub mod sha;
pub mod signal;
pub mod system;
pub mod terminal;
pub mod title;
pub mod watch;
pub mod zone;

pub use errno::{Errno, Result};
pub use fd::{Fd, File, Whence, pipe};

use rustix::runtime_448b8ad740e2a26f as runtime;
