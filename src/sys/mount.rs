//! Attaching file systems and swap areas.

use crate::fs::with_path;
use crate::{Errno, Fd, File, Result, raw};
use linux_raw_sys::general as kernel;
use rustix::mount::{MoveMountFlags, OpenTreeFlags};
use std::ffi::CStr;

pub use linux_raw_sys::general::{
    MNT_DETACH, MNT_FORCE, MS_BIND, MS_DIRSYNC, MS_I_VERSION, MS_LAZYTIME, MS_MANDLOCK, MS_MOVE, MS_NOATIME, MS_NODEV,
    MS_NODIRATIME, MS_NOEXEC, MS_NOSUID, MS_NOSYMFOLLOW, MS_PRIVATE, MS_RDONLY, MS_REC, MS_RELATIME, MS_REMOUNT,
    MS_SHARED, MS_SILENT, MS_SLAVE, MS_STRICTATIME, MS_SYNCHRONOUS, MS_UNBINDABLE,
};

/// The kernel would cut longer options short without a word.
const LONGEST_DATA: usize = 4095;

pub fn mount(source: &[u8], target: &[u8], kind: &[u8], flags: u32, data: &[u8]) -> Result<()> {
    if data.len() > LONGEST_DATA {
        return Err(Errno::E2BIG);
    }
    let strings = [source, target, kind, data].map(|string| text::text!("{}\0", string));
    let [source, target, kind, data] = strings.each_ref().map(|string| string.as_ptr() as usize);
    // SAFETY: each pointer leads to a C string. rustix splits this call by flag, and options choose the flags freely.
    unsafe { raw::call(kernel::__NR_mount, [source, target, kind, flags as usize, data]) }.map(drop)
}

pub fn unmount(target: &[u8], flags: u32) -> Result<()> {
    with_path(target, |target| rustix::mount::unmount(target, rustix::mount::UnmountFlags::from_bits_retain(flags)))
}

/// A binding of `path` that is mounted nowhere yet.
pub fn copy_tree(path: &[u8]) -> Result<File> {
    let flags = OpenTreeFlags::OPEN_TREE_CLONE | OpenTreeFlags::OPEN_TREE_CLOEXEC;
    with_path(path, |path| rustix::mount::open_tree(Fd::CWD.borrow(), path, flags)).map(File::from)
}

pub fn attach_tree(tree: File, target: &[u8]) -> Result<()> {
    let flags = MoveMountFlags::MOVE_MOUNT_F_EMPTY_PATH | MoveMountFlags::MOVE_MOUNT_T_SYMLINKS;
    with_path(target, |target| rustix::mount::move_mount(tree.borrow(), c"", Fd::CWD.borrow(), target, flags))
}

pub fn pivot_root(new_root: &[u8], put_old: &[u8]) -> Result<()> {
    with_path(new_root, |new_root| with_path(put_old, |put_old| rustix::process::pivot_root(new_root, put_old)))
}

/// With this, the low 15 bits of the flags are a priority.
pub const SWAP_PRIORITY: u32 = 0x8000;
pub const SWAP_DISCARD: u32 = 0x1_0000;
pub const SWAP_DISCARD_ONCE: u32 = 0x2_0000;
pub const SWAP_DISCARD_PAGES: u32 = 0x4_0000;

pub fn swap_on(path: &[u8], flags: u32) -> Result<()> {
    with_path(path, |path| swap(kernel::__NR_swapon, path, flags))
}

pub fn swap_off(path: &[u8]) -> Result<()> {
    with_path(path, |path| swap(kernel::__NR_swapoff, path, 0))
}

fn swap(number: u32, path: &CStr, flags: u32) -> Result<()> {
    // SAFETY: rustix has neither call. Both take a C string.
    unsafe { raw::call(number, [path.as_ptr() as usize, flags as usize]) }.map(drop)
}
