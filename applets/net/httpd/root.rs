//! Opening files for strangers, and never one above the root.

use crate::prelude::*;
use sys::fs::{self, OFlags};
use text::bytes::split;

/// BusyBox's server takes passwords and rules of access from files of this name. Ours would pass over them.
pub const RULES: &[u8] = b"httpd.conf";
const MOST_LINKS: u32 = 40;

/// Opens `path` under the current directory, whose full name is `root`. Each step starts from the directory before it,
/// and links are followed here and not by the kernel, so that no change to the tree can lead outside.
pub fn open(root: &[u8], path: &[u8]) -> sys::Result<File> {
    let steps = |path: &[u8]| split(path, b'/').rev().map(<[u8]>::to_vec).collect::<Vec<_>>();
    let (mut ahead, mut trail, mut links) = (steps(path), Vec::<File>::new(), 0);
    loop {
        let directory = trail.last().map_or(Fd::CWD, File::fd);
        if fs::status_at(directory, RULES, false).is_ok() {
            return Err(Errno::EACCES);
        }
        let Some(name) = ahead.pop() else { return fs::open_at(directory, b".", OFlags::PATH, 0) };
        match &name[..] {
            b"" | b"." => continue,
            b".." => {
                trail.pop().ok_or(Errno::EACCES)?;
                continue;
            }
            _ => {}
        }

        let status = fs::status_at(directory, &name, false)?;
        if status.is_directory() {
            trail.push(fs::open_at(directory, &name, OFlags::PATH | OFlags::DIRECTORY | OFlags::NOFOLLOW, 0)?);
        } else if status.is_symlink() && links < MOST_LINKS {
            links += 1;
            let mut target = &fs::read_link_at(directory, &name)?[..];
            if target.starts_with(b"/") {
                let inside = target.strip_prefix(root.strip_suffix(b"/").unwrap_or(root));
                target = inside.filter(|rest| matches!(rest, [] | [b'/', ..])).ok_or(Errno::EACCES)?;
                trail.clear();
            }
            ahead.extend(steps(target));
        } else if !ahead.is_empty() {
            return Err(Errno::ENOTDIR);
        } else if status.is_regular() {
            return fs::open_at(directory, &name, OFlags::NOFOLLOW | OFlags::NONBLOCK | OFlags::NOCTTY, 0);
        } else {
            return Err(Errno::EACCES);
        }
    }
}
