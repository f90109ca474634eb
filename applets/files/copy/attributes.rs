//! Giving a copy the attributes of its source.

use super::Copier;
use crate::prelude::*;
use sys::fs::{self, Target};
use text::mode::{PERMISSIONS, SET_IDS};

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
            _ if self.preserve.mode => source.mode & 0o700,
            Some(_) if source.is_directory() => 0o777,
            Some(mode) => mode,
            None => source.mode & if source.is_directory() { 0o1777 } else { 0o777 },
        }
    }

    pub fn copy_attributes(
        &self,
        source: &fs::Status,
        original: Option<&File>,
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
        if let (Some(original), Target::Open(copy)) = (original, copy) {
            check("extended attributes", self.copy_extended(original.fd(), copy))?;
        }
        if self.preserve.mode && !source.is_symlink() {
            check("permissions", copy.set_mode(mode))?;
        }
        Ok(())
    }

    fn copy_extended(&self, original: Fd, copy: Fd) -> sys::Result<()> {
        let mut result = Ok(());
        if self.preserve.mode || self.preserve.extended {
            for (name, value) in original.extended_attributes().unwrap_or_default() {
                if if name.starts_with(b"system.posix_acl_") { self.preserve.mode } else { self.preserve.extended } {
                    result = result.and(copy.set_extended_attribute(&name, &value));
                }
            }
        }
        if self.preserve.insists_on_extended { result } else { Ok(()) }
    }
}
