//! Removing trees, for `rm` and for `mv` across file systems.

use super::ask::ask;
use crate::prelude::*;
use crate::quoting::Name;
use crate::walk::{Follow, Step, Trouble, Walk};
use sys::fs::{self, Access, Directory};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Asking {
    #[default]
    Never,
    IfProtected,
    Always,
}

#[derive(Default)]
pub struct Removal {
    pub recursive: bool,
    pub empty_directories: bool,
    pub ignore_missing: bool,
    pub one_file_system: bool,
    pub verbose: bool,
    pub asking: Asking,
}

/// Fails if `path` is the root directory.
pub fn refuse_root(path: &[u8], follow: bool) -> Result {
    match (fs::status_at(Fd::CWD, path, follow), fs::status(b"/")) {
        (Ok(status), Ok(root)) if status.is_same_file(&root) => Err(fail!(
            "it is dangerous to operate recursively on '{}'\nuse --no-preserve-root to override this failsafe",
            path
        )),
        _ => Ok(()),
    }
}

impl Removal {
    pub fn remove(&self, root: &[u8], cx: &mut Context) -> Result {
        let mut walk = Walk::new(root, Follow::Never);
        // The directories less deep than this hold something that stays, so trying them would only add noise.
        let mut occupied = 0;
        let mut unreadable = None;
        while let Some(step) = walk.advance() {
            let result = match step {
                Ok(Step::Enter) if self.recursive => self.enter(&mut walk, cx),
                Ok(Step::Leave) if occupied > walk.depth() => Ok(false),
                Ok(step) => {
                    walk.skip();
                    self.remove_one(&mut walk, step != Step::File, unreadable.take(), cx)
                }
                // It may be empty, and then it can go all the same.
                Err(Trouble::Unreadable(errno)) => {
                    unreadable = Some(errno);
                    continue;
                }
                Err(Trouble::Inaccessible(errno)) => self.fail_unless_ignored(errno, &walk),
                Err(trouble) => Err(walk.describe(trouble)),
            };
            if !matches!(result, Ok(true)) {
                walk.skip();
                occupied = walk.depth();
            }
            cx.carry_on(result.map(drop))?;
        }
        Ok(())
    }

    fn enter(&self, walk: &mut Walk, cx: &mut Context) -> Result<bool> {
        if self.one_file_system && walk.has_left_file_system() {
            return Err(fail!("skipping '{}', since it's on a different device", walk.path()));
        }
        let is_empty = || {
            let listing = Directory::open_at(walk.directory(), walk.name(), false).and_then(|it| it.entries());
            listing.is_ok_and(|entries| entries.is_empty())
        };
        Ok(self.asking == Asking::Never || is_empty() || self.confirm("descend into", walk, cx)?)
    }

    /// Returns false if the user chose to keep the file.
    fn remove_one(
        &self,
        walk: &mut Walk,
        is_directory: bool,
        unreadable: Option<Errno>,
        cx: &mut Context,
    ) -> Result<bool> {
        if is_directory && !self.recursive && !self.empty_directories {
            return self.fail_unless_ignored(Errno::EISDIR, walk);
        }
        if self.asking != Asking::Never && !self.confirm("remove", walk, cx)? {
            return Ok(false);
        }
        if let Err(errno) = fs::remove_at(walk.directory(), walk.name(), is_directory) {
            return self.fail_unless_ignored(unreadable.unwrap_or(errno), walk);
        }
        if self.verbose {
            print!(cx.out, "removed {}{}\n", if is_directory { "directory " } else { "" }, Name(walk.path()))?;
        }
        Ok(true)
    }

    fn fail_unless_ignored(&self, errno: Errno, walk: &Walk) -> Result<bool> {
        match errno {
            Errno::ENOENT | Errno::ENOTDIR if self.ignore_missing => Ok(true),
            _ => Err(errno).cannot("remove", walk.path()),
        }
    }

    fn confirm(&self, action: &str, walk: &mut Walk, cx: &mut Context) -> Result<bool> {
        let Ok(&status) = walk.status() else { return Ok(true) };
        let is_protected = !status.is_symlink()
            && fs::check_access_at(walk.directory(), walk.name(), Access::WRITE_OK) == Err(Errno::EACCES);
        if !is_protected && self.asking != Asking::Always {
            return Ok(true);
        }
        let (protection, kind) = (if is_protected { "write-protected " } else { "" }, super::kind_name(&status));
        ask(&text!("rm: {} {}{} {}", action, protection, kind, Name(walk.path())), cx)
    }
}
