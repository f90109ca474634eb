//! Changing a file's mode, owner, times and extended attributes.

use super::{OFlags, open_at, with_path};
use crate::clock::Time;
use crate::{Errno, Fd, Result, raw};
use rustix::fs::{AtFlags, Gid, Mode, StatxFlags, Timespec, Uid, XattrFlags};
use std::prelude::v1::*;

/// As a time to set: leave it as it is.
pub const UNCHANGED: Time = Time { seconds: 0, nanos: rustix::fs::UTIME_OMIT as u32 };
/// As a time to set: the present, which needs only write permission.
pub const NOW: Time = Time { seconds: 0, nanos: rustix::fs::UTIME_NOW as u32 };

/// The file that is to change.
#[derive(Clone, Copy)]
pub enum Target<'a> {
    Open(Fd),
    /// What a path in a directory leads to.
    Followed(Fd, &'a [u8]),
    /// The link itself, if the path is one.
    Itself(Fd, &'a [u8]),
}

impl<'a> Target<'a> {
    pub fn named(directory: Fd, path: &'a [u8], follow: bool) -> Target<'a> {
        if follow { Target::Followed(directory, path) } else { Target::Itself(directory, path) }
    }

    fn parts(self) -> (Fd, &'a [u8], AtFlags) {
        match self {
            Target::Open(fd) => (fd, b"", AtFlags::EMPTY_PATH),
            Target::Followed(directory, path) => (directory, path, AtFlags::empty()),
            Target::Itself(directory, path) => (directory, path, AtFlags::SYMLINK_NOFOLLOW),
        }
    }

    /// A symbolic link has no mode to set, and gives `EOPNOTSUPP`.
    #[inline(never)]
    pub fn set_mode(self, mode: u32) -> Result<()> {
        let bits = Mode::from_raw_mode(mode);
        match self {
            Target::Open(fd) => Ok(rustix::fs::fchmod(fd.borrow(), bits)?),
            Target::Followed(directory, path) => {
                with_path(path, |path| rustix::fs::chmodat(directory.borrow(), path, bits, AtFlags::empty()))
            }
            Target::Itself(directory, path) => match with_path(path, |path| raw::set_own_mode(directory, path, mode)) {
                Err(Errno::ENOSYS | Errno::EPERM) => set_own_mode_by_descriptor(directory, path, mode),
                result => result,
            },
        }
    }

    #[inline(never)]
    pub fn set_owner(self, user: Option<u32>, group: Option<u32>) -> Result<()> {
        let (directory, path, flags) = self.parts();
        let (user, group) = (user.map(Uid::from_raw_unchecked), group.map(Gid::from_raw_unchecked));
        with_path(path, |path| rustix::fs::chownat(directory.borrow(), path, user, group, flags))
    }

    #[inline(never)]
    pub fn set_times(self, accessed: Time, modified: Time) -> Result<()> {
        let convert = |time: Time| Timespec { tv_sec: time.seconds, tv_nsec: time.nanos as _ };
        let times = [convert(accessed), convert(modified)];
        let (directory, path, flags) = self.parts();
        with_path(path, |path| {
            let (path, flags) = (Some(path).filter(|_| flags != AtFlags::EMPTY_PATH), flags - AtFlags::EMPTY_PATH);
            raw::set_times(directory, path, times, flags.bits())
        })
    }

    /// When the file was made, if its file system knows.
    pub fn birth(self) -> Option<Time> {
        let (directory, path, flags) = self.parts();
        let found =
            with_path(path, |path| rustix::fs::statx(directory.borrow(), path, flags, StatxFlags::BTIME)).ok()?;
        let time = Time { seconds: found.stx_btime.tv_sec, nanos: found.stx_btime.tv_nsec };
        (found.stx_mask & StatxFlags::BTIME.bits() != 0).then_some(time)
    }
}

/// Before Linux 6.6 only `/proc` can change the mode of a file that is merely held. Without that, a short gap
/// remains between the check and the change.
fn set_own_mode_by_descriptor(directory: Fd, path: &[u8], mode: u32) -> Result<()> {
    let held = open_at(directory, path, OFlags::PATH | OFlags::NOFOLLOW, 0)?;
    if held.status()?.is_symlink() {
        return Err(Errno::EOPNOTSUPP);
    }
    match Target::Followed(Fd::CWD, &text::text!("/proc/self/fd/{}", held.fd().0)).set_mode(mode) {
        Err(Errno::ENOENT | Errno::EACCES) => Target::Followed(directory, path).set_mode(mode),
        result => result,
    }
}

/// The kernel's limit on a list of extended attributes, and on one value.
const EXTENDED_MAX: usize = 64 << 10;

/// A file's extended attributes, which include access control lists and capabilities.
#[derive(Clone, Copy)]
pub enum Extended<'a> {
    Open(Fd),
    /// Of the link itself, if the path is one.
    Named(&'a [u8]),
}

impl Extended<'_> {
    /// The names and values.
    pub fn all(self) -> Result<Vec<(Vec<u8>, Vec<u8>)>> {
        let len = match self {
            Extended::Open(fd) => rustix::fs::flistxattr_query(fd.borrow())?,
            Extended::Named(path) => with_path(path, |path| rustix::fs::llistxattr_query(path))?,
        };
        let mut attributes = Vec::new();
        if len > 0 {
            let mut buffer = vec![0; 2 * EXTENDED_MAX];
            let (names, value) = buffer.split_at_mut(EXTENDED_MAX);
            let len = match self {
                Extended::Open(fd) => rustix::fs::flistxattr(fd.borrow(), &mut *names)?,
                Extended::Named(path) => with_path(path, |path| rustix::fs::llistxattr(path, &mut *names))?,
            };
            for name in text::bytes::split(&names[..len], 0).filter(|name| !name.is_empty()) {
                let len = with_path(name, |name| match self {
                    Extended::Open(fd) => rustix::fs::fgetxattr(fd.borrow(), name, &mut *value),
                    Extended::Named(path) => rustix::fs::lgetxattr(path, name, &mut *value),
                })?;
                attributes.push((name.to_vec(), value[..len].to_vec()));
            }
        }
        Ok(attributes)
    }

    pub fn set(self, name: &[u8], value: &[u8]) -> Result<()> {
        with_path(name, |name| match self {
            Extended::Open(fd) => rustix::fs::fsetxattr(fd.borrow(), name, value, XattrFlags::empty()),
            Extended::Named(path) => rustix::fs::lsetxattr(path, name, value, XattrFlags::empty()),
        })
    }

    pub fn remove(self, name: &[u8]) -> Result<()> {
        with_path(name, |name| match self {
            Extended::Open(fd) => rustix::fs::fremovexattr(fd.borrow(), name),
            Extended::Named(path) => rustix::fs::lremovexattr(path, name),
        })
    }
}

impl Fd {
    pub fn extended_attributes(self) -> Result<Vec<(Vec<u8>, Vec<u8>)>> {
        Extended::Open(self).all()
    }

    pub fn set_extended_attribute(self, name: &[u8], value: &[u8]) -> Result<()> {
        Extended::Open(self).set(name, value)
    }
}

/// One extended attribute of the file or link at `path`, if it has that and it is of no unusual size.
pub fn extended_attribute(path: &[u8], name: &std::ffi::CStr) -> Option<Vec<u8>> {
    let mut value = [0; 1024];
    with_path(path, |path| rustix::fs::lgetxattr(path, name, &mut value[..])).ok().map(|len| value[..len].to_vec())
}
