//! Files by name. The `_at` functions take a directory, which may be [`Fd::CWD`].

mod attributes;
mod content;
mod directory;
mod names;
mod stand_ins;
mod status;
mod volume;

pub use attributes::{Extended, NOW, Target, UNCHANGED, extended_attribute};
pub use directory::{Directory, Entry};
pub use names::*;
pub use rustix::fs::{Access, FileType, OFlags};
pub use stand_ins::StandIn;
pub use status::{Status, link_status, status, status_at};
pub use volume::{MOUNT_TABLE, Mount, Volume, mounts, sync_all, unescape_field};

use crate::errno::{Errno, Result, uninterrupted};
use crate::{Fd, File};
use rustix::fs::{AtFlags, MemfdFlags, Mode};
use std::ffi::CStr;
use std::prelude::v1::*;

const PATH_MAX: usize = 4096;

type PathBuffer = heapless::Vec<u8, PATH_MAX>;

fn terminate<'a>(path: &[u8], buffer: &'a mut PathBuffer) -> Result<&'a CStr> {
    buffer.extend_from_slice(path).ok().and_then(|()| buffer.push(0).ok()).ok_or(Errno::ENAMETOOLONG)?;
    CStr::from_bytes_with_nul(buffer).map_err(|_| Errno::EINVAL)
}

/// Makes a call with `path` as a C string.
#[inline(always)]
pub(crate) fn with_path<T, E>(path: &[u8], call: impl FnOnce(&CStr) -> std::result::Result<T, E>) -> Result<T>
where
    Errno: From<E>,
{
    Ok(call(terminate(path, &mut PathBuffer::new())?)?)
}

/// Opens once. A signal may interrupt the wait for a FIFO or a device.
#[inline(never)]
pub fn open_interruptibly(directory: Fd, path: &[u8], flags: OFlags, mode: u32) -> Result<File> {
    // A missing `/dev/null` must not become a regular file.
    let flags = if StandIn::named(path).is_some() { flags - OFlags::CREATE } else { flags } | OFlags::CLOEXEC;
    with_path(path, |path| rustix::fs::openat(directory.borrow(), path, flags, Mode::from_bits_retain(mode)))
        .map(File::from)
        .or_else(|error| StandIn::after(error, path)?.open(flags))?
        .clear_of_streams()
}

pub fn open_at(directory: Fd, path: &[u8], flags: OFlags, mode: u32) -> Result<File> {
    uninterrupted(|| open_interruptibly(directory, path, flags, mode))
}

/// Opens for reading.
pub fn open(path: &[u8]) -> Result<File> {
    open_at(Fd::CWD, path, OFlags::RDONLY, 0)
}

/// Opens for writing, empty.
pub fn create(path: &[u8]) -> Result<File> {
    open_at(Fd::CWD, path, OFlags::WRONLY | OFlags::CREATE | OFlags::TRUNC, 0o666)
}

/// The whole of a file.
pub fn read(path: &[u8]) -> Result<Vec<u8>> {
    let mut content = Vec::new();
    open(path)?.read_to_end(&mut content).map(|()| content)
}

/// A file that has no name. It lives in memory, or in `/tmp` where a seccomp filter forbids that.
pub fn memory_file() -> Result<File> {
    match rustix::fs::memfd_create(c"pith", MemfdFlags::CLOEXEC) {
        Ok(file) => Ok(file.into()),
        Err(_) => open_at(Fd::CWD, b"/tmp", OFlags::RDWR | OFlags::TMPFILE, 0o600),
    }
}

/// Whether the effective user has this access.
pub fn check_access(path: &[u8], access: Access) -> Result<()> {
    check_access_at(Fd::CWD, path, access)
}

#[inline(never)]
pub fn check_access_at(directory: Fd, path: &[u8], access: Access) -> Result<()> {
    let check = |flags| with_path(path, |path| rustix::fs::accessat(directory.borrow(), path, access, flags));
    let result = match check(AtFlags::EACCESS) {
        // Older kernels lack the call that takes flags, and older seccomp filters refuse it.
        Err(Errno::ENOSYS | Errno::EPERM) => check(AtFlags::empty()),
        result => result,
    };
    result.or_else(|error| {
        StandIn::after(error, path)?;
        if access.contains(Access::EXEC_OK) { Err(Errno::EACCES) } else { Ok(()) }
    })
}

#[inline(never)]
pub fn read_link_at(directory: Fd, path: &[u8]) -> Result<Vec<u8>> {
    let mut target = [std::mem::MaybeUninit::uninit(); PATH_MAX];
    with_path(path, |path| {
        rustix::fs::readlinkat_raw(directory.borrow(), path, &mut target).map(|read| read.0.to_vec())
    })
}

#[inline(never)]
pub fn change_directory(path: &[u8]) -> Result<()> {
    with_path(path, |path| rustix::process::chdir(path))
}

pub fn enter_directory(directory: Fd) -> Result<()> {
    Ok(rustix::process::fchdir(directory.borrow())?)
}

pub fn current_directory() -> Result<Vec<u8>> {
    let mut buffer = [0; PATH_MAX];
    let len = crate::raw::current_directory(&mut buffer)?;
    // A directory outside the root has a name that starts otherwise.
    if buffer[0] == b'/' { Ok(buffer[..len - 1].to_vec()) } else { Err(Errno::ENOENT) }
}

/// Returns the mask that was in force.
pub fn set_umask(mask: u32) -> u32 {
    rustix::process::umask(Mode::from_bits_retain(mask)).bits()
}

pub fn umask() -> u32 {
    let mask = set_umask(0);
    set_umask(mask);
    mask
}
