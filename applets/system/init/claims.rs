//! Finding out what a system sets up by itself. Init has to leave that alone, or the system's own commands would fail
//! or lose their options. It cannot leave everything alone, since other systems count on it.

use super::inittab::Entry;
use super::setup::{Part, VOLUMES};
use crate::prelude::*;
use crate::system::kernel_files;
use sys::fs;
use text::bytes::split;
use text::path::{base_name, dir_name, trim_slashes};

const LARGEST_SCRIPT: u64 = 256 << 10;
const MOST_SCRIPTS: usize = 512;

#[derive(Default)]
struct Search {
    claimed: Vec<Part>,
    scripts: Vec<Vec<u8>>,
    runs_mount: bool,
}

/// What the entries' commands set up, or the scripts that they lead to, or fstab.
pub fn of(entries: &[Entry]) -> Vec<Part> {
    let mut search = Search::default();
    for entry in entries.iter() {
        search.read_line(entry.command);
    }
    let mut next = 0;
    while let Some(path) = search.scripts.get(next) {
        let script = text::script::clean(fs::read(path).unwrap_or_default());
        if !sys::program::looks_binary(&script) {
            search.read_script(script);
        }
        next += 1;
    }
    if search.runs_mount {
        for line in split(&text::script::clean(fs::read(b"/etc/fstab").unwrap_or_default()), b'\n') {
            let words = words(line);
            if !words.contains(&&b"noauto"[..]) {
                search.note_mount(&words);
            }
        }
    }
    search.claimed
}

/// The names and paths on a line that is no comment.
fn words(line: &[u8]) -> Vec<&[u8]> {
    let line = if line.trim_ascii_start().starts_with(b"#") { b"" } else { line };
    line.split(|byte| !byte.is_ascii_alphanumeric() && !b"/._-".contains(byte)).map(trim_slashes).collect()
}

impl Search {
    fn read_script(&mut self, mut script: Vec<u8>) {
        for at in 1..script.len() {
            if script[at - 1..=at] == *b"\\\n" {
                script[at] = b' ';
            }
        }
        for line in split(&script, b'\n') {
            self.read_line(line);
        }
    }

    fn read_line(&mut self, line: &[u8]) {
        let words = words(line);
        let runs = |command: &[u8]| words.iter().any(|word| base_name(word) == command);
        // Functions such as `do_mount` count too.
        if words.iter().any(|word| word.ends_with(b"mount")) && !runs(b"umount") {
            self.runs_mount = true;
            self.note_mount(&words);
        }
        if runs(b"ln") && words.iter().any(|word| word.starts_with(b"/proc/self/fd")) {
            self.claimed.push(Part::Links);
        }
        if runs(b"ifup") || (runs(b"ip") || runs(b"ifconfig")) && runs(b"lo") {
            self.claimed.push(Part::Loopback);
        }
        for &word in &words {
            // Their scripts are reached through links and variables.
            if word.starts_with(b"/etc/init.d") || base_name(word) == b"openrc" {
                self.follow_directory(b"/etc/init.d");
            } else if word.starts_with(b"/") {
                self.follow(word);
            }
        }
    }

    fn note_mount(&mut self, words: &[&[u8]]) {
        for volume in &VOLUMES {
            if words.contains(&volume.kind) && words.contains(&volume.path) {
                self.claimed.push(volume.part);
            }
        }
    }

    fn follow(&mut self, path: &[u8]) {
        match fs::status(path) {
            Ok(status) if status.is_directory() => self.follow_directory(path),
            Ok(_) => self.add_script(path.to_vec()),
            // It may be the start of a pattern.
            Err(_) => self.follow_directory(dir_name(path)),
        }
    }

    fn follow_directory(&mut self, path: &[u8]) {
        for name in if path.starts_with(b"/etc/") { kernel_files::names_in(path) } else { Vec::new() } {
            self.add_script(text::path::join(path, &name));
        }
    }

    fn add_script(&mut self, path: Vec<u8>) {
        // The files of `/proc` have no size, and reading those of `/sys` may have effects.
        let is_small = |status: fs::Status| status.is_regular() && (1..LARGEST_SCRIPT).contains(&status.size);
        let is_new = self.scripts.len() < MOST_SCRIPTS && !self.scripts.contains(&path);
        if is_new && !path.starts_with(b"/sys/") && fs::status(&path).is_ok_and(is_small) {
            self.scripts.push(path);
        }
    }
}
