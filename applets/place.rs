//! Where a file is, and where `cp`, `mv`, `ln` and `install` put theirs.

use crate::prelude::*;
use crate::walk::Walk;
use sys::fs;
use text::path::{base_name, dir_name, join};

#[derive(Clone, Copy)]
pub struct Place<'a> {
    pub directory: Fd,
    /// Relative to the directory.
    pub name: &'a [u8],
    /// As the user knows it.
    pub path: &'a [u8],
}

impl<'a> Place<'a> {
    pub fn of(path: &'a [u8]) -> Place<'a> {
        Place { directory: Fd::CWD, name: path, path }
    }

    pub fn reached_by(walk: &'a Walk) -> Place<'a> {
        Place { directory: walk.directory(), name: walk.name(), path: walk.path() }
    }

    pub fn status(&self, follow: bool) -> sys::Result<fs::Status> {
        fs::status_at(self.directory, self.name, follow)
    }

    pub fn unlink(&self) -> sys::Result<()> {
        fs::unlink_at(self.directory, self.name)
    }

    /// Whether both are one entry of one directory, not merely links to one file.
    pub fn is_same_entry(&self, other: &Place) -> bool {
        let parent = |place: &Place| fs::status_at(place.directory, dir_name(place.name), true);
        base_name(self.name) == base_name(other.name)
            && matches!((parent(self), parent(other)), (Ok(a), Ok(b)) if a.is_same_file(&b))
    }

    /// Has `make` create a file under a passing name, and renames that over this one. So the name is never missing,
    /// and a failure leaves the old file alone.
    pub fn replace(&self, make: &mut dyn FnMut(Place) -> Result) -> Result {
        let passing = join(dir_name(self.name), &text!(".pith{}", sys::process::random()));
        let passing = Place { name: &passing, ..*self };
        let result = make(passing).and_then(|()| {
            fs::rename_at(self.directory, passing.name, self.directory, self.name).cannot("replace", self.path)
        });
        // Also after success: renaming one link of a file over another does nothing.
        let _ = passing.unlink();
        result
    }
}

/// The last operand of `cp` and its kin, or the value of their `-t`.
pub struct Destination {
    pub path: Arg,
    /// The files go inside it.
    pub is_directory: bool,
}

impl Destination {
    /// Leaves only the sources among the operands. `follow` says whether a link to a directory counts as one.
    pub fn take(directory: Option<Arg>, as_file: bool, follow: bool, cx: &mut Context) -> Result<Destination> {
        let path = match (directory, &cx.operands[..]) {
            (_, []) => return Err(cx.misuse(fail!("missing file operand"))),
            (Some(_), _) if as_file => {
                return Err(fail!("cannot combine --target-directory (-t) and --no-target-directory (-T)"));
            }
            (Some(directory), _) => directory,
            (None, [only]) => return Err(cx.misuse(fail!("missing destination file operand after '{}'", only))),
            (None, _) => {
                cx.expect_operands(2, if as_file { 2 } else { usize::MAX })?;
                cx.operands.pop().unwrap_or_default()
            }
        };
        let problem = match fs::status_at(Fd::CWD, path, follow || directory.is_some()) {
            Ok(status) if status.is_directory() => return Ok(Destination { path, is_directory: !as_file }),
            Ok(_) => Errno::ENOTDIR,
            Err(errno) => errno,
        };
        match directory {
            Some(_) => Err(fail!("target directory '{}': {}", path, problem)),
            None if cx.operands.len() > 1 => Err(fail!("target '{}': {}", path, problem)),
            None => Ok(Destination { path, is_directory: false }),
        }
    }

    pub fn path_for(&self, source: &[u8]) -> Vec<u8> {
        match base_name(source) {
            _ if !self.is_directory => self.path.to_vec(),
            b".." | b"/" => join(self.path, b"."),
            name => join(self.path, name),
        }
    }
}
