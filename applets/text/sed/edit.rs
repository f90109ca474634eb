//! Editing a file in place. The result takes the file's name only once it is complete.

use super::super::temporary;
use super::execute::Machine;
use super::streams;
use crate::prelude::*;
use sys::fs::{self, Target};
use text::path::{dir_name, join};

const MOST_LINKS: usize = 40;

/// Returns the status if the script quit.
pub fn in_place(machine: &mut Machine, name: Arg, suffix: &[u8], follow: bool) -> Result<Option<Status>> {
    if fs::status(name).is_ok_and(|status| !status.is_regular()) {
        return Err(fail!("couldn't edit {}: not a regular file", name));
    }
    let Some(input) = streams::open(if name == b"-" { b"./-" } else { name }, machine.cx) else { return Ok(None) };
    let original = input.reader.fd().ok_or(Errno::EBADF)?;
    let path = if follow { resolve(name) } else { name.to_vec() };
    let (file, draft) = temporary::create(dir_name(&path), "sed")
        .map_err(|errno| fail!("couldn't open temporary file in {}: {}", dir_name(&path), errno))?;
    let result = copy_attributes(original, *file).cannot("keep the mode of", name).and_then(|mode| {
        let quit = machine.edit(input, *file)?;
        // Writing clears the set-id bits, so the mode comes last.
        Target::Open(*file).set_mode(mode).cannot("keep the mode of", name)?;
        replace(&path, &draft, suffix)?;
        Ok(quit)
    });
    if result.is_err() {
        let _ = fs::unlink_at(Fd::CWD, &draft);
    }
    result
}

fn resolve(name: &[u8]) -> Vec<u8> {
    let mut path = name.to_vec();
    for _ in 0..MOST_LINKS {
        let Ok(target) = fs::read_link_at(Fd::CWD, &path) else { break };
        path = if target.starts_with(b"/") { target } else { join(dir_name(&path), &target) };
    }
    path
}

/// Passes on the owner and access lists as far as that is allowed, and returns the mode.
fn copy_attributes(from: Fd, to: Fd) -> sys::Result<u32> {
    let status = from.status()?;
    let set_owner = |user| Target::Open(to).set_owner(user, Some(status.group));
    let _ = set_owner(Some(status.user)).or_else(|_| set_owner(None));
    // The draft may have inherited a list that the file never had.
    let _ = fs::Extended::Open(to).remove(b"system.posix_acl_access");
    for (name, value) in from.extended_attributes().unwrap_or_default() {
        if name == b"system.posix_acl_access" || name == b"security.selinux" {
            let _ = to.set_extended_attribute(&name, &value);
        }
    }
    Ok(status.mode & 0o7777)
}

fn replace(path: &[u8], draft: &[u8], suffix: &[u8]) -> Result {
    let rename = |old: &[u8], new: &[u8]| fs::rename_at(Fd::CWD, old, Fd::CWD, new).cannot("rename", old);
    if suffix.is_empty() {
        return rename(draft, path);
    }
    let mut backup = if suffix.contains(&b'*') { Vec::new() } else { path.to_vec() };
    for &byte in suffix {
        if byte == b'*' { backup.extend_from_slice(path) } else { backup.push(byte) }
    }
    rename(path, &backup)?;
    rename(draft, path).inspect_err(|_| drop(rename(&backup, path)))
}
