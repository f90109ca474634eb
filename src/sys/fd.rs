//! File descriptors.

use crate::errno::{Errno, Result, uninterrupted};
use rustix::event::{PollFd, PollFlags};
use rustix::fd::{BorrowedFd, FromRawFd, IntoRawFd, OwnedFd};
use rustix::fs::SeekFrom;
use rustix::io::{DupFlags, FdFlags};
use std::mem::ManuallyDrop;
use std::prelude::v1::*;
use std::time::Duration;

/// A descriptor by number, as scripts name them. Nothing says that it is open.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub struct Fd(pub i32);

/// A descriptor that is closed when dropped. Whatever this crate opens is close-on-exec.
pub struct File(Fd);

#[derive(Clone, Copy)]
pub enum Whence {
    Start,
    Current,
    End,
}

impl Fd {
    pub const STDIN: Fd = Fd(0);
    pub const STDOUT: Fd = Fd(1);
    pub const STDERR: Fd = Fd(2);
    /// Stands for the working directory in the calls that take a directory and a path.
    pub const CWD: Fd = Fd(linux_raw_sys::general::AT_FDCWD);

    #[inline]
    pub(crate) fn borrow(self) -> BorrowedFd<'static> {
        // SAFETY: no memory depends on a descriptor here: a closed one only makes the call fail with EBADF.
        // The one value that the type forbids, -1, is replaced by another that is never open.
        unsafe { BorrowedFd::borrow_raw(if self.0 == -1 { i32::MAX } else { self.0 }) }
    }

    /// One read, which a signal may interrupt. It waits even if another process made the descriptor non-blocking.
    pub fn read_interruptibly(self, buffer: &mut [u8]) -> Result<usize> {
        loop {
            match rustix::io::read(self.borrow(), &mut *buffer) {
                Err(rustix::io::Errno::AGAIN) => self.wait_readable(None)?,
                result => return Ok(result?),
            };
        }
    }

    /// One read. 0 means the end.
    pub fn read(self, buffer: &mut [u8]) -> Result<usize> {
        uninterrupted(|| self.read_interruptibly(buffer))
    }

    /// One read of at most `most` bytes onto the end of `out`, which a signal may interrupt.
    pub fn append_interruptibly(self, out: &mut Vec<u8>, most: usize) -> Result<usize> {
        out.reserve(most);
        loop {
            match rustix::io::read(self.borrow(), &mut out.spare_capacity_mut()[..most]) {
                Err(rustix::io::Errno::AGAIN) => _ = self.wait_readable(None)?,
                result => {
                    let len = result?.0.len();
                    // SAFETY: the kernel has initialised that many bytes of the spare capacity.
                    unsafe { out.set_len(out.len() + len) };
                    return Ok(len);
                }
            }
        }
    }

    /// One read of at most `most` bytes onto the end of `out`.
    pub fn append(self, out: &mut Vec<u8>, most: usize) -> Result<usize> {
        uninterrupted(|| self.append_interruptibly(out, most))
    }

    pub fn read_to_end(self, out: &mut Vec<u8>) -> Result<()> {
        while self.append(out, (out.capacity() - out.len()).max(2048))? > 0 {}
        Ok(())
    }

    /// Reads without moving the offset.
    pub fn read_at(self, buffer: &mut [u8], offset: u64) -> Result<usize> {
        uninterrupted(|| Ok(rustix::io::pread(self.borrow(), &mut *buffer, offset)?))
    }

    /// One write, which may be short, or fail with `EINTR` and have to be repeated.
    pub fn write_interruptibly(self, bytes: &[u8]) -> Result<usize> {
        match rustix::io::write(self.borrow(), bytes) {
            Err(rustix::io::Errno::AGAIN) => self.wait_for(PollFlags::OUT, None).and(Err(Errno::EINTR)),
            // A device at its end may answer so, and trying again would never stop.
            Ok(0) if !bytes.is_empty() => Err(Errno::ENOSPC),
            result => Ok(result?),
        }
    }

    /// One write, which may be short.
    pub fn write(self, bytes: &[u8]) -> Result<usize> {
        uninterrupted(|| self.write_interruptibly(bytes))
    }

    pub fn write_all(self, mut bytes: &[u8]) -> Result<()> {
        while !bytes.is_empty() {
            bytes = &bytes[self.write(bytes)?..];
        }
        Ok(())
    }

    /// Returns the new offset.
    pub fn seek(self, whence: Whence, offset: i64) -> Result<u64> {
        let target = match whence {
            Whence::Start => SeekFrom::Start(offset as u64),
            Whence::Current => SeekFrom::Current(offset),
            Whence::End => SeekFrom::End(offset),
        };
        Ok(rustix::fs::seek(self.borrow(), target)?)
    }

    /// Whether a read would not block, waiting up to `timeout` for that. A signal interrupts the wait.
    pub fn wait_readable(self, timeout: Option<Duration>) -> Result<bool> {
        self.wait_for(PollFlags::IN, timeout)
    }

    pub(crate) fn wait_for(self, event: PollFlags, timeout: Option<Duration>) -> Result<bool> {
        let mut watched = [PollFd::from_borrowed_fd(self.borrow(), event)];
        let ready = rustix::event::poll(&mut watched, timeout.map(crate::clock::timespec).as_ref())?;
        if watched[0].revents().contains(PollFlags::NVAL) { Err(Errno::EBADF) } else { Ok(ready > 0) }
    }

    pub fn close(self) {
        // rustix insists that closing succeeds, but a script may close what is not open.
        let _ = crate::raw::close(self);
    }

    pub fn is_open(self) -> bool {
        self.closes_on_exec().is_ok()
    }

    pub fn closes_on_exec(self) -> Result<bool> {
        Ok(rustix::io::fcntl_getfd(self.borrow())?.contains(FdFlags::CLOEXEC))
    }

    pub fn set_close_on_exec(self, closes: bool) -> Result<()> {
        Ok(rustix::io::fcntl_setfd(self.borrow(), if closes { FdFlags::CLOEXEC } else { FdFlags::empty() })?)
    }

    /// Makes every write go to the end.
    pub fn set_appending(self) -> Result<()> {
        Ok(rustix::fs::fcntl_setfl(self.borrow(), rustix::fs::OFlags::APPEND)?)
    }

    /// A copy with the lowest free number from `lowest` up.
    pub fn duplicate(self, lowest: i32) -> Result<File> {
        Ok(rustix::io::fcntl_dupfd_cloexec(self.borrow(), lowest)?.into())
    }

    /// Makes `target` a copy that programs inherit.
    pub fn copy_to(self, target: Fd) -> Result<()> {
        if self == target {
            return self.set_close_on_exec(false);
        }
        if target.0 < 0 {
            return Err(Errno::EBADF);
        }
        // SAFETY: the number is not -1, and the owner is never dropped, so it closes nothing.
        let mut target = ManuallyDrop::new(unsafe { OwnedFd::from_raw_fd(target.0) });
        uninterrupted(|| Ok(rustix::io::dup3(self.borrow(), &mut target, DupFlags::empty())?))
    }

    /// Waits for data in a pipe, and appends a copy of up to `most` bytes without taking them out.
    /// A signal may interrupt the wait.
    pub fn peek_pipe(self, out: &mut Vec<u8>, most: usize) -> Result<()> {
        let (reader, writer) = pipe()?;
        match rustix::pipe::tee(self.borrow(), writer.borrow(), most, rustix::pipe::SpliceFlags::empty())? {
            0 => Ok(()),
            len => reader.append(out, len).map(drop),
        }
    }

    /// How many bytes a pipe holds before a write blocks.
    pub fn pipe_capacity(self) -> Result<usize> {
        Ok(rustix::pipe::fcntl_getpipe_size(self.borrow())?)
    }
}

impl File {
    /// Takes over the duty to close `fd`.
    pub fn adopt(fd: Fd) -> File {
        File(fd)
    }

    pub fn fd(&self) -> Fd {
        self.0
    }

    /// Gives up the duty to close.
    pub fn keep(self) -> Fd {
        ManuallyDrop::new(self).0
    }

    /// Moves out of the place of a closed standard stream, where it would receive that stream's output.
    #[inline(never)]
    pub(crate) fn clear_of_streams(self) -> Result<File> {
        if self.0 > Fd::STDERR { Ok(self) } else { self.duplicate(3) }
    }

    /// Renumbers the descriptor as `target`, which programs inherit.
    pub fn move_to(self, target: Fd) -> Result<()> {
        self.copy_to(target)?;
        if self.0 == target {
            self.keep();
        }
        Ok(())
    }
}

impl std::ops::Deref for File {
    type Target = Fd;

    fn deref(&self) -> &Fd {
        &self.0
    }
}

impl Drop for File {
    fn drop(&mut self) {
        self.0.close();
    }
}

impl From<OwnedFd> for File {
    fn from(owned: OwnedFd) -> File {
        File(Fd(owned.into_raw_fd()))
    }
}

/// The reading end and the writing end.
pub fn pipe() -> Result<(File, File)> {
    let (reader, writer) = rustix::pipe::pipe_with(rustix::pipe::PipeFlags::CLOEXEC)?;
    let (reader, writer) = (File::from(reader), File::from(writer));
    Ok((reader.clear_of_streams()?, writer.clear_of_streams()?))
}

/// Closes what an exec would. One `poll` finds the open descriptors, with no need of `/proc`.
pub(crate) fn close_private() {
    let count = crate::process::limit(crate::process::Resource::Nofile).0.min(320) as i32;
    let mut all: Vec<_> = (0..count).map(|fd| PollFd::from_borrowed_fd(Fd(fd).borrow(), PollFlags::empty())).collect();
    let _ = rustix::event::poll(&mut all, Some(&crate::clock::timespec(Duration::ZERO)));
    for (fd, polled) in (0..).map(Fd).zip(&all) {
        if !polled.revents().contains(PollFlags::NVAL) && fd.closes_on_exec() == Ok(true) {
            fd.close();
        }
    }
}
