//! Making, renaming and removing names.

use super::{FileType, PathBuffer, status_at, terminate, with_path};
use crate::{Errno, Fd, Result};
use rustix::fs::{AtFlags, Mode, RenameFlags};
use std::ffi::CStr;

pub use rustix::fs::{major, makedev as device_number, minor};

#[inline(never)]
fn with_paths(first: &[u8], second: &[u8], call: &dyn Fn(&CStr, &CStr) -> rustix::io::Result<()>) -> Result<()> {
    Ok(call(terminate(first, &mut PathBuffer::new())?, terminate(second, &mut PathBuffer::new())?)?)
}

#[inline(never)]
pub fn make_directory_at(directory: Fd, path: &[u8], mode: u32) -> Result<()> {
    with_path(path, |path| rustix::fs::mkdirat(directory.borrow(), path, Mode::from_bits_retain(mode)))
}

/// Makes a FIFO, a socket or a device node.
#[inline(never)]
pub fn make_node_at(directory: Fd, path: &[u8], kind: FileType, mode: u32, device: u64) -> Result<()> {
    with_path(path, |path| rustix::fs::mknodat(directory.borrow(), path, kind, Mode::from_raw_mode(mode), device))
}

pub fn make_symlink_at(target: &[u8], directory: Fd, path: &[u8]) -> Result<()> {
    with_paths(target, path, &|target, path| rustix::fs::symlinkat(target, directory.borrow(), path))
}

/// Makes a hard link.
pub fn link_at(old_directory: Fd, old: &[u8], new_directory: Fd, new: &[u8], follow: bool) -> Result<()> {
    let flags = if follow { AtFlags::SYMLINK_FOLLOW } else { AtFlags::empty() };
    with_paths(old, new, &|old, new| {
        rustix::fs::linkat(old_directory.borrow(), old, new_directory.borrow(), new, flags)
    })
}

pub fn rename_at(old_directory: Fd, old: &[u8], new_directory: Fd, new: &[u8]) -> Result<()> {
    with_paths(old, new, &|old, new| rustix::fs::renameat(old_directory.borrow(), old, new_directory.borrow(), new))
}

/// Fails with `EEXIST` where a plain rename would replace a file.
pub fn rename_without_replacing(old: &[u8], new: &[u8]) -> Result<()> {
    let here = rustix::fs::CWD;
    match with_paths(old, new, &|old, new| rustix::fs::renameat_with(here, old, here, new, RenameFlags::NOREPLACE)) {
        // Not every file system takes the flag.
        Err(Errno::EINVAL | Errno::ENOSYS | Errno::EPERM) => match status_at(Fd::CWD, new, false) {
            Ok(_) => Err(Errno::EEXIST),
            Err(_) => rename_at(Fd::CWD, old, Fd::CWD, new),
        },
        result => result,
    }
}

/// Removes a name of anything but a directory.
pub fn unlink_at(directory: Fd, path: &[u8]) -> Result<()> {
    remove_at(directory, path, false)
}

#[inline(never)]
pub fn remove_at(directory: Fd, path: &[u8], is_directory: bool) -> Result<()> {
    let flags = if is_directory { AtFlags::REMOVEDIR } else { AtFlags::empty() };
    with_path(path, |path| rustix::fs::unlinkat(directory.borrow(), path, flags))
}
