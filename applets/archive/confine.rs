//! Finds the directory for a member without leaving the one that the archive is unpacked into.

use super::extract::Extractor;
use crate::inodes::{Inodes, identity};
use crate::prelude::*;
use sys::fs::{self, OFlags};
use text::bytes::split;
use text::path::dir_name;

/// As in the kernel.
const MOST_LINKS: u32 = 40;

impl Extractor {
    /// Opens the directory of `path` one component at a time. A symbolic link is followed only if it leads to
    /// somewhere below `root`, or as `own_links` allows.
    pub fn open_parent(&self, root: Fd, path: &[u8], makes_missing: bool) -> Result<File> {
        let failed = |errno| fail!("{}: Cannot open: {}", path, errno);
        let escapes = || fail!("{}: Member name leads out of the target directory", path);
        if !self.is_unconfined && (path.starts_with(b"/") || split(path, b'/').any(|component| component == b"..")) {
            return Err(escapes());
        }
        let mut parent =
            open_directory(root, if path.starts_with(b"/") { b"/" } else { b"." }, true).map_err(failed)?;
        for name in split(dir_name(path), b'/').filter(|name| !matches!(*name, b"" | b".")) {
            parent = match open_directory(*parent, name, false) {
                Err(Errno::ENOENT) if makes_missing => match fs::make_directory_at(*parent, name, 0o777) {
                    Ok(()) | Err(Errno::EEXIST) => open_directory(*parent, name, false),
                    Err(errno) => Err(errno),
                },
                Err(Errno::ENOTDIR | Errno::ELOOP) => match open_directory(*parent, name, true) {
                    Ok(target) if !self.may_follow(*parent, name, *target, root) => return Err(escapes()),
                    target => target,
                },
                opened => opened,
            }
            .map_err(failed)?;
        }
        Ok(parent)
    }

    fn may_follow(&self, directory: Fd, link: &[u8], target: Fd, root: Fd) -> bool {
        let is_the_users = |own_links| resolve_avoiding(directory, link, own_links, MOST_LINKS).is_ok();
        self.is_unconfined || is_below(target, root) == Ok(true) || self.own_links.as_ref().is_some_and(is_the_users)
    }
}

/// Opens the directory at `path`, unless the way there takes one of the `forbidden` links.
fn resolve_avoiding(start: Fd, path: &[u8], forbidden: &Inodes, most_links: u32) -> sys::Result<File> {
    let mut here = open_directory(start, if path.starts_with(b"/") { b"/" } else { b"." }, true)?;
    for name in split(path, b'/').filter(|name| !name.is_empty()) {
        let status = fs::status_at(*here, name, false)?;
        here = match most_links.checked_sub(1).filter(|_| forbidden.get(identity(&status)).is_none()) {
            _ if !status.is_symlink() => open_directory(*here, name, false)?,
            Some(fewer) => resolve_avoiding(*here, &fs::read_link_at(*here, name)?, forbidden, fewer)?,
            None => return Err(Errno::ELOOP),
        };
    }
    Ok(here)
}

pub fn open_directory(parent: Fd, name: &[u8], follow: bool) -> sys::Result<File> {
    let follow = if follow { OFlags::empty() } else { OFlags::NOFOLLOW };
    fs::open_at(parent, name, OFlags::PATH | OFlags::DIRECTORY | follow, 0)
}

fn is_below(directory: Fd, root: Fd) -> sys::Result<bool> {
    let (root, mut here) = (fs::status_at(root, b".", true)?, directory.duplicate(0)?);
    loop {
        let status = here.status()?;
        if status.is_same_file(&root) {
            return Ok(true);
        }
        here = open_directory(*here, b"..", false)?;
        if here.status()?.is_same_file(&status) {
            return Ok(false);
        }
    }
}
