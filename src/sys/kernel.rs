//! The running kernel: its log, its modules, and stopping it.

use crate::fs::with_path;
use crate::{Fd, Result, raw};
use linux_raw_sys::general as kernel;
use std::prelude::v1::*;

pub use rustix::system::RebootCommand;

pub fn reboot(command: RebootCommand) -> Result<()> {
    Ok(rustix::system::reboot(command)?)
}

/// The `syslog` requests that take no buffer.
pub enum LogRequest {
    Clear = 5,
    ConsoleOff = 6,
    ConsoleOn = 7,
    ConsoleLevel = 8,
    Size = 10,
}

pub fn control_log(request: LogRequest, number: usize) -> Result<usize> {
    // SAFETY: rustix has no `syslog`. None of these requests uses the pointer.
    unsafe { raw::call(kernel::__NR_syslog, [request as usize, 0, number]) }
}

/// The log, or as much of its end as fits in `most` bytes, as lines that start with `<PRIORITY>`.
pub fn read_log(then_clear: bool, most: usize) -> Result<Vec<u8>> {
    const READ_ALL: usize = 3;
    const READ_AND_CLEAR: usize = 4;
    // The size leaves out the prefixes, which may outweigh short messages.
    let mut log = vec![0; most.min(control_log(LogRequest::Size, 0)?.min(1 << 26) * 4)];
    let request = if then_clear { READ_AND_CLEAR } else { READ_ALL };
    // SAFETY: the kernel writes no more than the length given.
    let len = unsafe { raw::call(kernel::__NR_syslog, [request, log.as_mut_ptr() as usize, log.len()]) }?;
    log.truncate(len);
    Ok(log)
}

pub fn load_module_file(file: Fd, parameters: &[u8], is_compressed: bool) -> Result<()> {
    const COMPRESSED: i32 = 4;
    let flags = if is_compressed { COMPRESSED } else { 0 };
    with_path(parameters, |parameters| rustix::system::finit_module(file.borrow(), parameters, flags))
}

pub fn load_module(image: &[u8], parameters: &[u8]) -> Result<()> {
    with_path(parameters, |parameters| rustix::system::init_module(image, parameters))
}

pub fn unload_module(name: &[u8], force: bool) -> Result<()> {
    let flags = kernel::O_NONBLOCK | if force { kernel::O_TRUNC } else { 0 };
    with_path(name, |name| rustix::system::delete_module(name, flags as i32))
}
