//! What the kernel knows about a file.

use super::{FileType, StandIn, with_path};
use crate::clock::Time;
use crate::{Fd, Result};
use rustix::fs::AtFlags;

/// A `stat` result, with the same types on every architecture.
#[derive(Clone, Copy, Default)]
pub struct Status {
    pub device: u64,
    pub inode: u64,
    /// The type and the permissions.
    pub mode: u32,
    pub links: u64,
    pub user: u32,
    pub group: u32,
    /// The device that a device node stands for.
    pub node_device: u64,
    pub size: u64,
    pub block_size: u64,
    /// In units of 512 bytes.
    pub blocks: u64,
    pub accessed: Time,
    pub modified: Time,
    pub changed: Time,
}

impl Status {
    pub fn kind(&self) -> FileType {
        FileType::from_raw_mode(self.mode)
    }

    pub fn is_directory(&self) -> bool {
        self.kind() == FileType::Directory
    }

    pub fn is_regular(&self) -> bool {
        self.kind() == FileType::RegularFile
    }

    pub fn is_symlink(&self) -> bool {
        self.kind() == FileType::Symlink
    }

    pub fn is_same_file(&self, other: &Status) -> bool {
        (self.device, self.inode) == (other.device, other.inode)
    }

    fn new(stat: rustix::fs::Stat) -> Status {
        Status {
            device: stat.st_dev as _,
            inode: stat.st_ino as _,
            mode: stat.st_mode as _,
            links: stat.st_nlink as _,
            user: stat.st_uid as _,
            group: stat.st_gid as _,
            node_device: stat.st_rdev as _,
            size: stat.st_size as _,
            block_size: stat.st_blksize as _,
            blocks: stat.st_blocks as _,
            accessed: Time { seconds: stat.st_atime as _, nanos: stat.st_atime_nsec as _ },
            modified: Time { seconds: stat.st_mtime as _, nanos: stat.st_mtime_nsec as _ },
            changed: Time { seconds: stat.st_ctime as _, nanos: stat.st_ctime_nsec as _ },
        }
    }
}

#[inline(never)]
pub fn status_at(directory: Fd, path: &[u8], follow: bool) -> Result<Status> {
    // On 32 bits the call is `statx`, which unlike `stat` would mount what it looks at.
    let flags = if follow { AtFlags::empty() } else { AtFlags::SYMLINK_NOFOLLOW } | AtFlags::NO_AUTOMOUNT;
    match with_path(path, |path| rustix::fs::statat(directory.borrow(), path, flags)) {
        // Tools that make or remove the name itself do not follow it, and have to see that it is missing.
        Err(error) if follow => StandIn::after(error, path)?.status(),
        result => result.map(Status::new),
    }
}

/// Of the file that `path` leads to.
pub fn status(path: &[u8]) -> Result<Status> {
    status_at(Fd::CWD, path, true)
}

/// Of the link itself, if `path` is one.
pub fn link_status(path: &[u8]) -> Result<Status> {
    status_at(Fd::CWD, path, false)
}

impl Fd {
    pub fn status(self) -> Result<Status> {
        Ok(Status::new(rustix::fs::fstat(self.borrow())?))
    }
}
