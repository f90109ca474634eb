//! `fstab`, and the kernel's list of mounts in the same form.

use super::config_files::lines;
use super::kernel_files::{canonical, names_in};
use crate::prelude::*;
use sys::fs;
use text::bytes::{split, words};

/// A comma between double quotes separates nothing.
pub fn split_options(options: Arg) -> Vec<Arg> {
    let mut is_quoted = false;
    let is_separator = |&byte: &u8| {
        is_quoted ^= byte == b'"';
        byte == b',' && !is_quoted
    };
    options.split(is_separator).collect()
}

/// Whether `name` is in the list or, if that starts with `no`, is not.
pub fn is_selected(name: &[u8], list: Option<Arg>) -> bool {
    let Some(list) = list else { return true };
    split(list, b',').any(|each| each.strip_prefix(b"no").unwrap_or(each) == name) != list.starts_with(b"no")
}

/// A line of `fstab`, or of the kernel's list of mounts.
#[derive(Clone, Copy, Default)]
pub struct Entry {
    pub source: Arg,
    pub target: Arg,
    pub kind: Arg,
    pub options: Arg,
}

impl Entry {
    /// The value of an option, which is empty if it has none.
    pub fn option(&self, name: &[u8]) -> Option<Arg> {
        split_options(self.options).into_iter().rev().find_map(|option| match option.strip_prefix(name)? {
            [b'=', value @ ..] | value @ [] => Some(value),
            _ => None,
        })
    }

    pub fn is_of(&self, kinds: Option<Arg>) -> bool {
        is_selected(self.kind, kinds)
    }

    /// Whether it has each option of the list, and lacks each one that starts with `no`.
    pub fn has_all(&self, options: Option<Arg>) -> bool {
        let has = |name| self.option(name).is_some();
        options.is_none_or(|list| split(list, b',').all(|name| name.strip_prefix(b"no").map_or(has(name), |n| !has(n))))
    }
}

fn parse_entry(line: Arg) -> Option<Entry> {
    let mut fields = words(line);
    let mut next = || fields.next().map(|field| &*fs::unescape_field(field).leak());
    Some(Entry { source: next()?, target: next()?, kind: next()?, options: next().unwrap_or_default() })
}

pub fn fstab(path: Option<Arg>, cx: &mut Context) -> Result<Vec<Entry>> {
    let path = path.or(cx.variable("LIBMOUNT_FSTAB"));
    let (mut entries, name) = (Vec::new(), path.unwrap_or(b"/etc/fstab"));
    let lines = match lines(name) {
        Err(Errno::EISDIR) => {
            for file in names_in(name).iter().filter(|file| file.ends_with(b".fstab") && !file.starts_with(b".")) {
                entries.append(&mut fstab(Some(text::path::join(name, file).leak()), cx)?);
            }
            Vec::new()
        }
        Err(Errno::ENOENT) if path.is_none() => Vec::new(),
        result => result.about(name)?,
    };
    for (number, line) in lines {
        match parse_entry(line) {
            Some(entry) => entries.push(entry),
            None => cx.warn(fail!("{}: parse error at line {} -- ignored", name, number)),
        }
    }
    Ok(entries)
}

/// What is mounted, oldest first.
pub fn mounted() -> Result<Vec<Entry>> {
    let entry = |mount: fs::Mount| Entry {
        source: mount.source.leak(),
        target: mount.target.leak(),
        kind: mount.kind.leak(),
        options: mount.options.leak(),
    };
    Ok(fs::mounts().about(fs::MOUNT_TABLE)?.into_iter().map(entry).collect())
}

/// The last of `entries` that is mounted on `name`, or else the last that is mounted from it.
pub fn find(entries: &[Entry], name: &[u8]) -> Option<Entry> {
    let path = canonical(name);
    let is_named = |field: &[u8]| text::path::trim_slashes(field) == path || field == name;
    let by_target = entries.iter().rfind(|entry| is_named(entry.target));
    by_target.or_else(|| entries.iter().rfind(|entry| is_named(entry.source))).copied()
}

pub fn is_mount_point(path: &[u8]) -> sys::Result<bool> {
    let (own, name) = (fs::status(path)?, canonical(path));
    if let Ok(mounts) = mounted() {
        return Ok(mounts.iter().any(|mount| mount.target == name));
    }
    // Without `/proc`, a directory that is bound within its own file system goes unnoticed.
    let parent = if own.is_directory() { &text!("{}/..", path) } else { text::path::dir_name(path) };
    fs::status(parent).map(|parent| parent.device != own.device || parent.is_same_file(&own))
}
