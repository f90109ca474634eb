//! Copying, sizing and flushing the contents of open files.

use super::OFlags;
use crate::errno::uninterrupted;
use crate::{Errno, Fd, File, Result};
use rustix::fs::{Advice, SeekFrom};

/// Large enough to make the calls few, and small enough for any `size_t`.
const LARGEST_COPY: u64 = 1 << 30;

impl File {
    /// Closes a file that was written. Network file systems tell of a failed write only now.
    pub fn close_checked(self) -> Result<()> {
        crate::raw::close(self.keep())
    }
}

impl Fd {
    /// Has the kernel copy up to `most` bytes from a regular file to `target`, and returns how many it did.
    /// It stops without a word when it cannot go on, so the caller finishes by reading and writing: that copes
    /// with every kind of file, and tells which side is at fault.
    pub fn copy_in_kernel(self, target: Fd, most: u64) -> u64 {
        let (mut copied, mut between_files) = (0, true);
        while copied < most {
            let len = (most - copied).min(LARGEST_COPY) as usize;
            let result = match between_files {
                true => rustix::fs::copy_file_range(self.borrow(), None, target.borrow(), None, len),
                false => rustix::fs::sendfile(target.borrow(), self.borrow(), None, len),
            };
            match result {
                Ok(len @ 1..) => copied += len as u64,
                // A pipe would only be lent the pages, and its reader would see later changes to the file.
                Err(_) if between_files && target.status().is_ok_and(|status| status.is_regular()) => {
                    between_files = false;
                }
                _ => break,
            }
        }
        copied
    }

    /// Makes this file share the blocks of `source`.
    pub fn clone_blocks(self, source: Fd) -> Result<()> {
        Ok(rustix::fs::ioctl_ficlone(self.borrow(), source.borrow())?)
    }

    /// Seeks to the first run of data from `offset` on, and returns its start and end. `None` if only a hole is left.
    pub fn seek_data(self, offset: u64) -> Result<Option<(u64, u64)>> {
        let seek = |target| rustix::fs::seek(self.borrow(), target).map_err(Errno::from);
        let start = match seek(SeekFrom::Data(offset)) {
            Err(Errno::ENXIO) => return Ok(None),
            start => start?,
        };
        let end = seek(SeekFrom::Hole(start))?;
        seek(SeekFrom::Start(start)).map(|_| Some((start, end)))
    }

    pub fn set_size(self, size: u64) -> Result<()> {
        uninterrupted(|| Ok(rustix::fs::ftruncate(self.borrow(), size)?))
    }

    pub fn sync(self) -> Result<()> {
        Ok(rustix::fs::fsync(self.borrow())?)
    }

    pub fn sync_data(self) -> Result<()> {
        Ok(rustix::fs::fdatasync(self.borrow())?)
    }

    pub fn sync_file_system(self) -> Result<()> {
        Ok(rustix::fs::syncfs(self.borrow())?)
    }

    /// Asks the kernel to forget its cached copy.
    pub fn drop_cache(self) -> Result<()> {
        Ok(rustix::fs::fadvise(self.borrow(), 0, None, Advice::DontNeed)?)
    }

    pub fn is_write_only(self) -> bool {
        rustix::fs::fcntl_getfl(self.borrow()).is_ok_and(|flags| flags.contains(OFlags::WRONLY))
    }

    /// Turns flags of the open file, such as `APPEND`, on or off.
    pub fn switch_flags(self, flags: OFlags, on: bool) -> Result<()> {
        let mut all = rustix::fs::fcntl_getfl(self.borrow())?;
        all.set(flags, on);
        Ok(rustix::fs::fcntl_setfl(self.borrow(), all)?)
    }
}
