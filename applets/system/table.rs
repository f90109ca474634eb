//! The small text files that describe a system: `fstab`, the list of mounts, the command line, `*.d` directories.

use crate::prelude::*;
use sys::fs::{self, Directory, OFlags};
use text::bytes::{sort_by, span, split, words};

/// Init reads such files, and the kernel panics if init is what uses up the memory.
const LARGEST_FILE: usize = 16 << 20;

/// The lines of a file, trimmed, without comments and empty lines, with their numbers.
/// They are never freed, which lets their pieces be passed around like arguments.
pub fn lines(path: &[u8]) -> sys::Result<Vec<(usize, Arg)>> {
    read_lines(path, false)
}

/// As [`lines`], for the formats in which a backslash joins two.
pub fn joined_lines(path: &[u8]) -> sys::Result<Vec<(usize, Arg)>> {
    read_lines(path, true)
}

fn read_lines(path: &[u8], joins: bool) -> sys::Result<Vec<(usize, Arg)>> {
    let file = if path == b"-" { Fd::STDIN.duplicate(0)? } else { fs::open(path)? };
    let mut content = Vec::new();
    while file.append(&mut content, 4096)? > 0 {
        if content.len() > LARGEST_FILE {
            return Err(Errno::EFBIG);
        }
    }
    let (mut lines, mut start) = (Vec::new(), Vec::new());
    // The last piece may be continued too, so an empty one follows it.
    for (index, mut line) in split(text::script::clean(content).leak(), b'\n').chain([&b""[..]]).enumerate() {
        if let [piece @ .., b'\\'] | [piece @ .., b'\\', b'\r'] = line
            && joins
        {
            start.extend_from_slice(piece);
            continue;
        } else if !start.is_empty() {
            line = text!("{}{}", std::mem::take(&mut start), line).leak();
        }
        if let line @ [first, ..] = line.trim_ascii()
            && *first != b'#'
        {
            lines.push((index + 1, line));
        }
    }
    Ok(lines)
}

/// The first word, and what follows it.
pub fn first_word(line: &[u8]) -> (&[u8], &[u8]) {
    let (word, rest) = span(line, |byte| !byte.is_ascii_whitespace());
    (word, rest.trim_ascii_start())
}

/// The content of a file in `/proc` or `/sys`, without its newline. Empty if there is none.
pub fn attribute(path: &[u8]) -> Vec<u8> {
    let mut content = fs::read(path).unwrap_or_default();
    content.pop_if(|last| *last == b'\n');
    content
}

pub fn set_attribute(path: &[u8], value: &[u8]) -> sys::Result<()> {
    fs::open_at(Fd::CWD, path, OFlags::WRONLY | OFlags::TRUNC, 0)?.write_all(value)
}

/// What follows `name` on the first line that starts with it.
pub fn field<'a>(content: &'a [u8], name: &[u8]) -> Option<&'a [u8]> {
    split(content, b'\n').find_map(|line| line.strip_prefix(name))
}

/// The names in a directory, in order. None if it cannot be read.
pub fn names_in(directory: &[u8]) -> Vec<Vec<u8>> {
    let mut names = Vec::new();
    for entry in Directory::list(directory).unwrap_or_default() {
        names.push(entry.name);
    }
    sort_by(&mut names, |a, b| text::version::compare(a, b).is_lt());
    names
}

/// The `*.conf` files of every directory called `name`, ordered by file name. One in `/etc` hides its namesakes.
pub fn configuration_files(name: &str) -> Vec<Vec<u8>> {
    let mut paths: Vec<Vec<u8>> = Vec::new();
    for parent in words(b"/etc /run /usr/local/lib /usr/lib /lib") {
        let directory = text!("{}/{}", parent, name);
        for file in names_in(&directory) {
            if file.ends_with(b".conf") && !paths.iter().any(|path| text::path::base_name(path) == file) {
                paths.push(text::path::join(&directory, &file));
            }
        }
    }
    sort_by(&mut paths, |a, b| text::path::base_name(a) < text::path::base_name(b));
    paths
}

/// The kernel's parameters, without their quotes.
pub fn kernel_parameters() -> Vec<Arg> {
    let (mut line, mut is_quoted) = (Vec::new(), false);
    for byte in attribute(b"/proc/cmdline") {
        match byte {
            b'"' => is_quoted = !is_quoted,
            b' ' if !is_quoted => line.push(0),
            _ => line.push(byte),
        }
    }
    split(line.leak(), 0).take_while(|parameter| parameter != b"--").collect()
}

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

fn parse_entry(fields: &mut dyn Iterator<Item = Arg>) -> Option<Entry> {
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
        match parse_entry(&mut words(line)) {
            Some(entry) => entries.push(entry),
            None => cx.warn(fail!("{}: parse error at line {} -- ignored", name, number)),
        }
    }
    Ok(entries)
}

/// What is mounted, oldest first.
pub fn mounted() -> Result<Vec<Entry>> {
    let content = fs::read(b"/proc/mounts").about(b"/proc/mounts")?;
    // The source may be empty.
    Ok(split(content.leak(), b'\n').filter_map(|line| parse_entry(&mut split(line, b' '))).collect())
}

/// The name that the kernel's lists have for a file. It stays as it is if the file or `/proc` is missing.
pub fn canonical(path: &[u8]) -> Vec<u8> {
    fs::open_at(Fd::CWD, path, OFlags::PATH, 0)
        .and_then(|file| fs::read_link_at(Fd::CWD, &text!("/proc/self/fd/{}", file.fd().0)))
        .unwrap_or_else(|_| text::path::trim_slashes(path).to_vec())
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
