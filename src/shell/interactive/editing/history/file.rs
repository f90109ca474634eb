//! The history file. Writers lock it, an append that fails is taken back, and new content goes in by renaming, so
//! that neither another shell nor a full disk can cost a saved entry.

use crate::prelude::*;
use editor::Entry;
use std::time::Duration;
use sys::fs::{self, OFlags, Target};
use sys::lock::Lock;

/// How many times to try for the lock, 10 ms apart. Its holder may have been stopped.
const LOCK_ATTEMPTS: u32 = 500;
const MOST_LINKS: u32 = 40;

fn time_in(line: &[u8]) -> Option<i64> {
    text::number::take_digits(&mut line.strip_prefix(b"#")?, 10, 18).map(|time| time as i64)
}

/// With `joins`, and if the file starts with a time, all the lines up to the next time are one entry.
fn parse(content: &[u8], joins: bool) -> Vec<Entry> {
    let (joins, now) = (joins && time_in(content).is_some(), sys::clock::now().seconds);
    let (mut entries, mut time) = (Vec::<Entry>::new(), None);
    for line in text::bytes::split(content.strip_suffix(b"\n").unwrap_or(content), b'\n') {
        let line = line.strip_suffix(b"\r").unwrap_or(line);
        match (time_in(line), entries.last_mut()) {
            (stamp @ Some(_), _) => time = stamp,
            (_, Some(last)) if joins && time.is_none() => put!(&mut last.line, "\n{}", line),
            _ if line.is_empty() => {}
            _ => entries.push(Entry { line: line.to_vec(), time: time.take().unwrap_or(now), is_saved: true }),
        }
    }
    entries
}

fn open_locked(path: &[u8], flags: OFlags) -> sys::Result<File> {
    let mut attempts = 0;
    loop {
        let file = fs::open_at(Fd::CWD, path, flags | OFlags::RDWR | OFlags::APPEND, 0o600)?;
        let is_busy = file.lock(Lock::NonBlockingLockExclusive) == Err(Errno::EAGAIN);
        // The last holder of the lock may have put another file in its place.
        if !is_busy && file.status()?.is_same_file(&fs::status(path)?) || attempts == LOCK_ATTEMPTS {
            return Ok(file);
        }
        attempts += 1;
        let _ = sys::clock::sleep(Duration::from_millis(10));
    }
}

fn append(path: &[u8], content: &[u8]) -> sys::Result<()> {
    let file = open_locked(path, OFlags::CREATE)?;
    let (size, mut last) = (file.status()?.size, [b'\n']);
    let _ = file.read_at(&mut last, size.saturating_sub(1));
    file.write_all(&text!("{}{}", if last == *b"\n" { "" } else { "\n" }, content))
        .inspect_err(|_| _ = file.set_size(size))
}

/// `old` is the file at `path`, locked.
fn replace(path: &[u8], old: &File, content: &[u8]) -> sys::Result<()> {
    let (status, mut path) = (old.status()?, path.to_vec());
    if !status.is_regular() || path.starts_with(b"/dev/std") || path.starts_with(b"/dev/fd/") {
        return old.write_all(content);
    }
    for _ in 0..MOST_LINKS {
        let Ok(target) = fs::read_link_at(Fd::CWD, &path) else { break };
        path = if target.starts_with(b"/") { target } else { text::path::join(text::path::dir_name(&path), &target) };
    }
    let temporary = text!("{}-{}.tmp", path, sys::process::random() as u32);
    let new = fs::open_at(Fd::CWD, &temporary, OFlags::WRONLY | OFlags::CREATE | OFlags::EXCL, 0o600)?;
    let _ = Target::named(Fd::CWD, &temporary, false).set_owner(Some(status.user), Some(status.group));
    let written = new.write_all(content).and_then(|()| new.sync_data());
    written
        .and_then(|()| fs::rename_at(Fd::CWD, &temporary, Fd::CWD, &path))
        .inspect_err(|_| _ = fs::unlink_at(Fd::CWD, &temporary))
}

impl Shell {
    pub fn history_path(&mut self) -> Option<Vec<u8>> {
        self.text_of(known::HISTFILE).filter(|path| !path.is_empty())
    }

    /// Reads the file when history is first turned on.
    pub fn load_history(&mut self) {
        if std::mem::replace(&mut self.session.history().is_loaded, true) {
            return;
        }
        self.set_default("HISTSIZE", b"500");
        let size = self.text_of(known::HISTSIZE).unwrap_or_default();
        self.set_default("HISTFILESIZE", &size);
        [known::HISTSIZE, known::HISTFILESIZE].into_iter().for_each(|name| self.limit_history(name));
        // A pipe or a device might never end.
        if let Some(path) = self.history_path().filter(|path| fs::status(path).is_ok_and(|file| file.is_regular())) {
            let _ = self.read_history(&path, false);
            self.session.history().list.dropped = 0;
        }
    }

    /// With `only_new`, the entries that this shell has already seen in the file are skipped.
    pub fn read_history(&mut self, path: &[u8], only_new: bool) -> sys::Result<()> {
        let entries = parse(&fs::read(path)?, self.setting("HISTTIMEFORMAT").is_some());
        let history = self.session.history();
        let known = std::mem::replace(&mut history.known_in_file, entries.len());
        history.list.entries.extend(entries.into_iter().skip(if only_new { known } else { 0 }));
        history.trim();
        Ok(())
    }

    /// The entries in the file's format, and how many they are.
    fn format_history(&mut self, only_unsaved: bool) -> (Vec<u8>, usize) {
        let (has_times, mut content, mut count) = (self.setting("HISTTIMEFORMAT").is_some(), Vec::new(), 0);
        for entry in self.session.history().list.entries.iter().filter(|entry| !only_unsaved || !entry.is_saved) {
            if has_times {
                put!(&mut content, "#{}\n", entry.time);
            }
            put!(&mut content, "{}\n", entry.line);
            count += if has_times { 1 } else { parse(&entry.line, false).len() };
        }
        (content, count)
    }

    pub fn append_history(&mut self, path: &[u8]) -> sys::Result<()> {
        let (content, count) = self.format_history(true);
        if count > 0 {
            append(path, &content)?;
        }
        let history = self.session.history();
        history.list.entries.iter_mut().for_each(|entry| entry.is_saved = true);
        history.added = 0;
        history.known_in_file += count;
        Ok(())
    }

    pub fn write_history(&mut self, path: &[u8]) -> sys::Result<()> {
        replace(path, &open_locked(path, OFlags::CREATE)?, &self.format_history(false).0)
    }

    pub(in crate::interactive) fn save_history(&mut self) {
        let Some(path) = self.history_path().filter(|_| self.session.history().added > 0) else { return };
        let appends = self.is(Opt::Histappend) || self.session.history().added <= self.session.history().len();
        match if appends { self.append_history(&path) } else { self.write_history(&path) } {
            Ok(()) => self.shorten_history_file(),
            // Having no home to write to is nothing unusual.
            Err(Errno::ENOENT | Errno::EACCES | Errno::EROFS) => {}
            Err(error) => report!(self, "{}: cannot save the history: {}", path, error),
        }
    }

    /// Cuts the file down to `HISTFILESIZE` lines, not counting times.
    pub(super) fn shorten_history_file(&mut self) {
        let Some((path, most)) = self.history_path().zip(self.size_limit(known::HISTFILESIZE)) else { return };
        let (Ok(file), mut content) = (open_locked(&path, OFlags::empty()), Vec::new()) else { return };
        if !file.status().is_ok_and(|status| status.is_regular()) || file.read_to_end(&mut content).is_err() {
            return;
        }
        let (mut start, mut kept) = (content.len(), 0);
        while start > 0 {
            let previous = text::bytes::rfind_byte(&content[..start - 1], b'\n').map_or(0, |at| at + 1);
            kept += usize::from(time_in(&content[previous..]).is_none());
            if kept > most {
                if replace(&path, &file, &content[start..]).is_ok() {
                    self.session.history().known_in_file = self.session.history().known_in_file.min(most);
                }
                return;
            }
            start = previous;
        }
    }
}
