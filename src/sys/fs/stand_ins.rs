//! `/dev/null` and the names of descriptors, for systems that lack those files.

use super::{FileType, OFlags, Status, device_number};
use crate::{Errno, Fd, File, Result, process};
use rustix::net::{AddressFamily, Shutdown, SocketFlags, SocketType};

#[derive(Clone, Copy, PartialEq)]
pub enum StandIn {
    Null,
    Descriptor(Fd),
}

impl StandIn {
    /// What `path` stands for, whether or not the file exists.
    #[inline(never)]
    pub fn named(path: &[u8]) -> Option<StandIn> {
        Some(StandIn::Descriptor(match path.strip_prefix(b"/dev/")? {
            b"null" => return Some(StandIn::Null),
            b"stdin" => Fd::STDIN,
            b"stdout" => Fd::STDOUT,
            b"stderr" => Fd::STDERR,
            name => Fd(text::number::parse_unsigned(name.strip_prefix(b"fd/")?)?),
        }))
    }

    /// The stand-in for `path`, if `error` says that it is missing.
    pub(super) fn after(error: Errno, path: &[u8]) -> Result<StandIn> {
        let is_missing = matches!(error, Errno::ENOENT | Errno::ENOTDIR);
        let is_there = |stand_in: &StandIn| !matches!(stand_in, StandIn::Descriptor(fd) if !fd.is_open());
        StandIn::named(path).filter(|stand_in| is_missing && is_there(stand_in)).ok_or(error)
    }

    pub(super) fn open(self, flags: OFlags) -> Result<File> {
        match self {
            _ if flags.contains(OFlags::DIRECTORY) && !self.status()?.is_directory() => Err(Errno::ENOTDIR),
            StandIn::Descriptor(fd) => fd.duplicate(0),
            StandIn::Null if flags.intersects(OFlags::WRONLY | OFlags::RDWR) => {
                sink().or_else(|_| super::memory_file())
            }
            StandIn::Null => Ok(crate::pipe()?.0),
        }
    }

    pub(super) fn status(self) -> Result<Status> {
        match self {
            StandIn::Descriptor(fd) => fd.status(),
            StandIn::Null => Ok(Status {
                mode: FileType::CharacterDevice.as_raw_mode() | 0o666,
                links: 1,
                node_device: device_number(1, 3),
                block_size: 4096,
                ..Status::default()
            }),
        }
    }
}

/// A socket that is empty to read, and whose other end a process drains until the last writer has gone.
/// A file in memory would grow with everything that is thrown away.
fn sink() -> Result<File> {
    let (ours, theirs) = rustix::net::socketpair(AddressFamily::UNIX, SocketType::STREAM, SocketFlags::CLOEXEC, None)?;
    let (ours, theirs) = (File::from(ours), File::from(theirs));
    rustix::net::shutdown(theirs.borrow(), Shutdown::Write)?;
    // The process is a grandchild, so that nobody who waits for children meets it.
    let Some(child) = process::fork()? else {
        // A signal from the terminal must not end it while writers live on.
        let _ = process::new_session();
        match process::fork() {
            Ok(None) => drain(*theirs),
            started => process::exit(started.is_err().into()),
        }
    };
    if process::wait_for(child).is_ok_and(|change| change.status() != 0) { Err(Errno::EAGAIN) } else { Ok(ours) }
}

fn drain(source: Fd) -> ! {
    process::set_name(b"null");
    crate::title::set(b"null\0");
    // Whatever it held would keep pipes from ending, and file systems from being unmounted.
    let _ = super::change_directory(b"/");
    let _ = source.copy_to(Fd::STDIN);
    crate::raw::close_from(Fd(1));
    let mut discarded = std::vec::Vec::new();
    while let Ok(1..) = Fd::STDIN.append(&mut discarded, 64 << 10) {
        discarded.clear();
    }
    process::exit(0)
}
