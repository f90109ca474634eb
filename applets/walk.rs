//! The one directory walker. It reaches each file through its directory's descriptor, so that no symbolic link
//! swapped in meanwhile is followed and no path is too long, and it neither recurses nor holds many descriptors.
//!
//! ```ignore
//! let mut walk = Walk::new(operand, Follow::Never);
//! while let Some(step) = walk.next_or_report(cx) {
//!     if step == Step::File { search(walk.open()?, walk.path())? }
//! }
//! ```

use crate::prelude::*;
use sys::fs::{self, Directory, Entry, FileType, OFlags};

/// How many of the innermost directories stay open.
const OPEN_DIRECTORIES: usize = 4;

/// Which symbolic links stand for their targets: the options `-P`, `-H` and `-L` of most tools.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Follow {
    #[default]
    Never,
    Root,
    Always,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Step {
    /// Anything but a directory. A link that should be followed and leads nowhere comes as the link.
    File,
    /// A directory, before it is opened. Its contents come next, unless [`Walk::skip`] is called.
    Enter,
    /// A directory, after its contents.
    Leave,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Trouble {
    /// The file could not be examined.
    Inaccessible(Errno),
    /// The directory just entered could not be listed. [`Step::Leave`] comes next.
    Unreadable(Errno),
    /// The directory is its own ancestor, the one at this depth. It is not entered.
    Loop(usize),
    /// The way back up is gone, because a directory was moved. The walk ends.
    Lost(Errno),
}

/// A path of directories, each inside the last. The outer ones are closed, and found again through `..`.
#[derive(Default)]
pub struct Trail(Vec<Stop>);

struct Stop {
    directory: Option<File>,
    identity: (u64, u64),
    /// So its `..` is not the stop before it.
    behind_link: bool,
}

impl Trail {
    /// The innermost directory, or else the working directory.
    pub fn current(&self) -> Fd {
        self.0.last().and_then(|stop| stop.directory.as_ref()).map_or(Fd::CWD, File::fd)
    }

    pub fn push(&mut self, directory: File, status: &fs::Status, behind_link: bool) {
        self.0.push(Stop { directory: Some(directory), identity: (status.device, status.inode), behind_link });
        if let Some(outer) = self.0.len().checked_sub(OPEN_DIRECTORIES + 1)
            && !self.0[outer + 1].behind_link
        {
            self.0[outer].directory = None;
        }
    }

    /// Goes up, and returns the directory left. After a failure the trail is of no more use.
    pub fn pop(&mut self) -> sys::Result<File> {
        let left = self.0.pop().and_then(|stop| stop.directory).ok_or(Errno::EBADF)?;
        if let Some(stop @ Stop { directory: None, .. }) = self.0.last_mut() {
            let open = |access| fs::open_at(*left, b"..", access | OFlags::DIRECTORY, 0);
            let parent = open(OFlags::RDONLY).or_else(|_| open(OFlags::PATH))?;
            let status = parent.status()?;
            if (status.device, status.inode) != stop.identity {
                return Err(Errno::ESTALE);
            }
            stop.directory = Some(parent);
        }
        Ok(left)
    }

    /// The depth at which this directory is on the trail.
    pub fn find(&self, status: &fs::Status) -> Option<usize> {
        self.0.iter().position(|stop| stop.identity == (status.device, status.inode))
    }
}

/// A directory whose contents are being visited.
struct Level {
    /// In reverse.
    remaining: Vec<Entry>,
    status: fs::Status,
    name_start: usize,
    path_len: usize,
}

#[derive(Clone, Copy)]
enum Next {
    Root,
    Contents,
    Sibling,
    Leave,
}

text::keywords! {
    /// In which the entries of a directory are visited.
    pub enum Sort {
        /// As the file system lists them.
        Unsorted "none",
        Name "name",
        Inode "inode",
    }
}

pub struct Walk {
    pub sort: Sort,
    /// Read directories without a change to their access times, where that is allowed.
    pub keeps_access_times: bool,
    /// Leave a directory on another file system than the root's as if it were empty.
    pub one_file_system: bool,
    follow: Follow,
    base: Fd,
    path: Vec<u8>,
    name_start: usize,
    kind: FileType,
    status: Option<fs::Status>,
    trail: Trail,
    levels: Vec<Level>,
    next: Next,
}

impl Walk {
    pub fn new(root: &[u8], follow: Follow) -> Walk {
        Walk::at(Fd::CWD, root, follow)
    }

    /// A walk whose `root` is relative to `base`.
    pub fn at(base: Fd, root: &[u8], follow: Follow) -> Walk {
        Walk {
            sort: Sort::Unsorted,
            keeps_access_times: false,
            one_file_system: false,
            follow,
            base,
            path: root.to_vec(),
            name_start: 0,
            kind: FileType::Unknown,
            status: None,
            trail: Trail::default(),
            levels: Vec::new(),
            next: Next::Root,
        }
    }

    /// The current file's path, starting with the root as given. It is for people: calls should use
    /// [`Walk::directory`] and [`Walk::name`].
    pub fn path(&self) -> &[u8] {
        &self.path
    }

    /// The directory that [`Walk::name`] is relative to.
    pub fn directory(&self) -> Fd {
        if self.levels.is_empty() { self.base } else { self.trail.current() }
    }

    /// The last component, or for the root all of its path.
    pub fn name(&self) -> &[u8] {
        &self.path[self.name_start..]
    }

    /// 0 for the root.
    pub fn depth(&self) -> usize {
        self.levels.len()
    }

    pub fn kind(&self) -> FileType {
        self.kind
    }

    /// Whether the current file, if it is a symbolic link, stands for its target.
    pub fn follows(&self) -> bool {
        self.follow == Follow::Always || self.follow == Follow::Root && self.levels.is_empty()
    }

    /// It is looked up when first asked for. A directory's is from before it was read.
    pub fn status(&mut self) -> sys::Result<&fs::Status> {
        let status = match self.status {
            Some(status) => status,
            None => match fs::status_at(self.directory(), self.name(), self.follows()) {
                Err(Errno::ENOENT | Errno::ENOTDIR) if self.follows() => {
                    fs::status_at(self.directory(), self.name(), false)?
                }
                result => result?,
            },
        };
        Ok(self.status.insert(status))
    }

    /// Opens the current file for reading.
    pub fn open(&self) -> sys::Result<File> {
        let follow = if self.follows() { OFlags::empty() } else { OFlags::NOFOLLOW };
        fs::open_at(self.directory(), self.name(), OFlags::RDONLY | OFlags::NOCTTY | follow, 0)
    }

    /// Whether the current file is on another file system than the root.
    pub fn has_left_file_system(&mut self) -> bool {
        let root = self.levels.first().map(|root| root.status.device);
        root.is_some_and(|root| self.status().is_ok_and(|status| status.device != root))
    }

    /// After [`Step::Enter`]: passes over the directory's contents, and its [`Step::Leave`].
    pub fn skip(&mut self) {
        self.next = Next::Sibling;
    }

    /// Moves on to the next file.
    pub fn advance(&mut self) -> Option<std::result::Result<Step, Trouble>> {
        match std::mem::replace(&mut self.next, Next::Sibling) {
            Next::Root => return Some(self.arrive()),
            Next::Leave => return Some(Ok(Step::Leave)),
            Next::Contents if self.one_file_system && self.has_left_file_system() => return Some(Ok(Step::Leave)),
            Next::Contents => {
                if let Err(errno) = self.descend() {
                    self.next = Next::Leave;
                    return Some(Err(Trouble::Unreadable(errno)));
                }
            }
            Next::Sibling => {}
        }
        let level = self.levels.last_mut()?;
        self.path.truncate(level.path_len);
        let Some(entry) = level.remaining.pop() else {
            self.name_start = level.name_start;
            self.kind = FileType::Directory;
            self.status = Some(level.status);
            self.levels.pop();
            return Some(self.trail.pop().map(|_| Step::Leave).map_err(|errno| {
                self.levels.clear();
                Trouble::Lost(errno)
            }));
        };
        if !self.path.ends_with(b"/") {
            self.path.push(b'/');
        }
        self.name_start = self.path.len();
        self.kind = entry.kind;
        self.status = None;
        self.path.extend_from_slice(&entry.name);
        Some(self.arrive())
    }

    /// As [`Walk::advance`], reporting any trouble in the usual words.
    pub fn next_or_report(&mut self, cx: &mut Context) -> Option<Step> {
        loop {
            match self.advance()? {
                Ok(step) => return Some(step),
                Err(trouble) => cx.report(self.describe(trouble)),
            }
        }
    }

    pub fn describe(&self, trouble: Trouble) -> Error {
        match trouble {
            Trouble::Inaccessible(errno) => fail!("cannot access '{}': {}", self.path, errno),
            Trouble::Unreadable(errno) => fail!("cannot read directory '{}': {}", self.path, errno),
            Trouble::Lost(errno) => fail!("cannot return from '{}': {}", self.path, errno),
            Trouble::Loop(depth) => {
                let ancestor = &self.path[..self.levels.get(depth).map_or(0, |level| level.path_len)];
                fail!(
                    "File system loop detected; '{}' is part of the same file system loop as '{}'.",
                    self.path,
                    ancestor
                )
            }
        }
    }

    fn arrive(&mut self) -> std::result::Result<Step, Trouble> {
        if matches!(self.kind, FileType::Directory | FileType::Unknown)
            || self.kind == FileType::Symlink && self.follows()
        {
            let status = *self.status().map_err(Trouble::Inaccessible)?;
            self.kind = status.kind();
            if status.is_directory() {
                if let Some(depth) = self.trail.find(&status) {
                    return Err(Trouble::Loop(depth));
                }
                self.next = Next::Contents;
                return Ok(Step::Enter);
            }
        }
        Ok(Step::File)
    }

    fn descend(&mut self) -> sys::Result<()> {
        let status = *self.status()?;
        let directory = Directory::open_at(self.directory(), self.name(), self.follows())?;
        if !directory.0.status()?.is_same_file(&status) {
            return Err(Errno::ESTALE);
        }
        if self.keeps_access_times {
            let _ = directory.0.switch_flags(OFlags::NOATIME, true);
        }
        let mut remaining = directory.entries()?;
        let inode = |entry: &Entry| fs::status_at(*directory.0, &entry.name, false).map_or(0, |it| it.inode);
        match self.sort {
            Sort::Unsorted => {}
            Sort::Name => text::bytes::sort_by(&mut remaining, |a, b| a.name < b.name),
            Sort::Inode => text::bytes::sort_by(&mut remaining, |a, b| inode(a) < inode(b)),
        }
        remaining.reverse();
        let behind_link =
            self.follows() && !fs::status_at(self.directory(), self.name(), false).is_ok_and(|own| own.is_directory());
        self.trail.push(directory.0, &status, behind_link);
        self.levels.push(Level { remaining, status, name_start: self.name_start, path_len: self.path.len() });
        Ok(())
    }
}
