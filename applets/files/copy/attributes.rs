//! Giving a copy the attributes of its source.

use super::Copier;
use crate::prelude::*;
use sys::fs::{self, Extended, Target};
use text::mode::{PERMISSIONS, SET_IDS};

/// The second is what a directory passes on to new files.
pub const ACCESS_LISTS: [&[u8]; 2] = [b"system.posix_acl_access", b"system.posix_acl_default"];

#[derive(Clone, Copy, Default)]
pub struct Preserve {
    /// With access control lists.
    pub mode: bool,
    pub owner: bool,
    pub times: bool,
    pub links: bool,
    pub extended: bool,
    /// Extended attributes were asked for by name, so losing one is an error.
    pub insists_on_extended: bool,
}

impl Preserve {
    pub const ALL: Preserve =
        Preserve { mode: true, owner: true, times: true, links: true, extended: true, insists_on_extended: false };
}

impl Copier {
    /// The mode to create a copy with. Until it has its owner and mode, it is closed to others.
    pub(super) fn first_mode(&self, source: &fs::Status) -> u32 {
        match self.new_mode {
            _ if self.preserve.mode => source.mode & 0o700 | 0o200,
            Some(_) if source.is_directory() => 0o777,
            Some(mode) => mode,
            None => source.mode & if source.is_directory() { 0o1777 } else { 0o777 },
        }
    }

    pub fn copy_attributes(
        &self,
        source: &fs::Status,
        original: Option<Extended>,
        copy: Target,
        path: &[u8],
        cx: &mut Context,
    ) -> Result {
        let mut check = |what: &str, result: sys::Result<()>| match result {
            Ok(()) => Ok(()),
            Err(errno) => {
                let error = fail!("failed to preserve {} for '{}': {}", what, path, errno);
                // A move to a file system that lacks the attribute is still a move.
                if !self.moving {
                    return Err(error);
                }
                cx.warn(error);
                Ok(())
            }
        };
        let mut mode = source.mode & PERMISSIONS;
        if self.preserve.times {
            check("times", copy.set_times(source.accessed, source.modified))?;
        }
        if self.preserve.owner
            && let Err(errno) = copy.set_owner(Some(source.user), Some(source.group))
        {
            mode &= !SET_IDS;
            let _ = copy.set_owner(None, Some(source.group));
            // Only root is expected to give files away.
            if sys::process::effective_user() == 0 || !matches!(errno, Errno::EPERM | Errno::EINVAL) {
                check("ownership", Err(errno))?;
            }
        }
        let on_copy = match copy {
            Target::Open(fd) => Extended::Open(fd),
            Target::Itself(Fd::CWD, name) | Target::Followed(Fd::CWD, name) => Extended::Named(name),
            _ => Extended::Named(path),
        };
        let original = original.filter(|_| self.preserve.mode || self.preserve.extended);
        let attributes = original.and_then(|original| original.all().ok()).unwrap_or_default();
        let copy_all = |lists: bool| {
            let mut result = Ok(());
            for (name, value) in attributes.iter().filter(|(name, _)| ACCESS_LISTS.contains(&&name[..]) == lists) {
                result = result.and(on_copy.set(name, value));
            }
            result
        };
        // These go first, while the copy can still be written to.
        let extended = if self.preserve.extended { copy_all(false) } else { Ok(()) };
        if self.preserve.mode && !source.is_symlink() {
            // What the directory has passed on would let in users whom the mode keeps out.
            for name in &ACCESS_LISTS[..if source.is_directory() { 2 } else { 1 }] {
                let _ = on_copy.remove(name);
            }
            check("permissions", copy.set_mode(mode).and_then(|()| copy_all(true)))?;
        }
        if self.preserve.insists_on_extended { check("extended attributes", extended) } else { Ok(()) }
    }
}

/// Drops the permissions that a new file had only so that it could be filled.
pub fn drop_extra_permissions(extra: u32, file: Fd, path: &[u8]) -> Result {
    if extra == 0 {
        return Ok(());
    }
    Target::Open(file).set_mode(file.status()?.mode & PERMISSIONS & !extra).cannot("set permissions of", path)
}
