//! Sorting mount options by who reads them: the kernel, the file system, or only `mount` and its helpers.

use super::mount_table;
use crate::prelude::*;
use sys::mount::*;
use text::bytes::{is_among, split_once, words};

/// Each word sets its flags, or after `-` clears them. The numbers are packed apart from the words to save pointers.
macro_rules! flag_words {
    ($($word:literal $flags:expr,)*) => {
        const WORDS: &str = concat!($($word, " "),*);
        const FLAGS: &[u32] = &[$($flags),*];
    };
}

pub const PROPAGATION: u32 = MS_SHARED | MS_SLAVE | MS_PRIVATE | MS_UNBINDABLE;

flag_words! {
    "ro" MS_RDONLY, "-rw" MS_RDONLY, "noexec" MS_NOEXEC, "-exec" MS_NOEXEC, "nosuid" MS_NOSUID, "-suid" MS_NOSUID,
    "nodev" MS_NODEV, "-dev" MS_NODEV, "sync" MS_SYNCHRONOUS, "-async" MS_SYNCHRONOUS, "dirsync" MS_DIRSYNC,
    "noatime" MS_NOATIME, "-atime" MS_NOATIME, "nodiratime" MS_NODIRATIME, "-diratime" MS_NODIRATIME,
    "relatime" MS_RELATIME, "-norelatime" MS_RELATIME, "strictatime" MS_STRICTATIME, "-nostrictatime" MS_STRICTATIME,
    "lazytime" MS_LAZYTIME, "-nolazytime" MS_LAZYTIME, "mand" MS_MANDLOCK, "-nomand" MS_MANDLOCK,
    "iversion" MS_I_VERSION, "-noiversion" MS_I_VERSION, "silent" MS_SILENT, "-loud" MS_SILENT,
    "nosymfollow" MS_NOSYMFOLLOW, "-symfollow" MS_NOSYMFOLLOW,
    "remount" MS_REMOUNT, "bind" MS_BIND, "rbind" MS_BIND | MS_REC, "move" MS_MOVE,
    "shared" MS_SHARED, "rshared" MS_SHARED | MS_REC, "slave" MS_SLAVE, "rslave" MS_SLAVE | MS_REC,
    "private" MS_PRIVATE, "rprivate" MS_PRIVATE | MS_REC,
    "unbindable" MS_UNBINDABLE, "runbindable" MS_UNBINDABLE | MS_REC,
}

#[derive(Default)]
pub struct Settings {
    pub flags: u32,
    /// Each takes a call of its own.
    pub propagation: Vec<u32>,
    /// The options that the file system itself reads, each after a comma.
    data: Vec<u8>,
    /// The words that set flags, in order.
    flag_words: Vec<(Arg, u32)>,
    /// What helpers get and the kernel does not, each after a comma.
    notes: Vec<u8>,
    is_for_users: bool,
}

impl Settings {
    pub fn parse(options: Arg) -> Settings {
        let mut settings = Settings::default();
        for option in mount_table::split_options(options).into_iter() {
            settings.add(option);
        }
        settings
    }

    fn add(&mut self, option: Arg) {
        let mut known = words(WORDS.as_bytes()).zip(FLAGS);
        match known.find(|(word, _)| word.strip_prefix(b"-").unwrap_or(word) == option) {
            Some(([b'-', ..], flags)) => {
                self.flags &= !flags;
                self.flag_words.retain(|(_, set)| set != flags);
            }
            Some((_, &flags)) if flags & PROPAGATION != 0 => self.propagation.push(flags),
            Some((_, &flags)) if self.flags & flags == flags => {}
            Some((_, &flags)) => {
                self.flags |= flags;
                self.flag_words.push((option, flags));
            }
            None => self.add_other(option),
        }
    }

    fn add_other(&mut self, option: Arg) {
        const OWN: &str = "defaults auto noauto nouser nousers noowner nogroup comment loop offset sizelimit";
        const SELINUX: &str = "context fscontext defcontext rootcontext seclabel";
        let name = split_once(option, b'=').map_or(option, |(name, _)| name);
        if is_among(option, "user users") {
            self.add(b"noexec");
        }
        if is_among(option, "user users owner group") {
            self.add(b"nosuid");
            self.add(b"nodev");
        }
        self.is_for_users |= is_among(name, "user users");
        match name {
            [] | [b'x' | b'X', b'-', ..] => {}
            _ if is_among(name, OWN) || is_among(option, "owner group") => {}
            _ if is_among(name, SELINUX) && sys::fs::status(b"/sys/fs/selinux/enforce").is_err() => {}
            _ if is_among(name, "user users nofail _netdev helper uhelper") => put!(&mut self.notes, ",{}", option),
            _ => put!(&mut self.data, ",{}", option),
        }
    }

    pub fn data(&self) -> &[u8] {
        self.data.get(1..).unwrap_or_default()
    }

    pub fn for_helper(&self) -> Vec<u8> {
        let mut list = text!("{}", if self.flags & MS_RDONLY == 0 { "rw" } else { "ro" });
        for (word, _) in self.flag_words.iter().filter(|(_, flags)| *flags != MS_RDONLY) {
            put!(&mut list, ",{}", word);
        }
        put!(&mut list, "{}{}", self.data, self.notes);
        // The helper would take `user` to forbid these.
        for (word, flag) in [("exec", MS_NOEXEC), ("suid", MS_NOSUID), ("dev", MS_NODEV)] {
            if self.is_for_users && self.flags & flag == 0 {
                put!(&mut list, ",{}", word);
            }
        }
        list
    }
}
