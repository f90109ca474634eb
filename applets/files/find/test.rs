//! The questions that `find` can ask about a file.

use super::Visit;
use crate::files::times::TimeKind;
use crate::prelude::*;
use std::cmp::Ordering;
use sys::fs::{self, Access, Directory, FileType};
use text::glob::Pattern;
use text::regex::Regex;
use text::time::Time;

#[derive(Clone, Copy)]
pub enum Quantity {
    /// In units of this many bytes, rounded up.
    Size(u64),
    Links,
    Inode,
    User,
    Group,
    /// Days from the change of status to the last access.
    Used,
}

/// How many of the permission bits a file must have.
#[derive(Clone, Copy)]
pub enum Bits {
    Exactly,
    All,
    Any,
}

pub enum Test {
    Constant(bool),
    Name(Pattern),
    Path(Pattern),
    LinkTarget(Pattern),
    Regex(Box<Regex>),
    /// Letters as `%y` prints them.
    Type(Arg),
    /// Of a link's target if links are not followed, and of the link if they are.
    OtherType(Arg),
    Compare(Quantity, Ordering, u64),
    /// That time is after the first, and not after the second.
    Between(TimeKind, Time, Time),
    Permissions {
        wanted: Bits,
        of_files: u32,
        of_directories: u32,
    },
    Access(Access),
    SameFile(u64, u64),
    FileSystem(Arg),
    Empty,
    NoUser,
    NoGroup,
}

impl Test {
    pub fn holds(&self, visit: &mut Visit) -> Result<bool> {
        let walk = &mut visit.walk;
        Ok(match self {
            Test::Constant(value) => *value,
            Test::Name(pattern) => pattern.matches(text::path::base_name(walk.name())),
            Test::Path(pattern) => pattern.matches(walk.path()),
            Test::LinkTarget(pattern) => {
                walk.kind() == FileType::Symlink && pattern.matches(&fs::read_link_at(walk.directory(), walk.name())?)
            }
            Test::Regex(regex) => regex.is_match(walk.path()),
            Test::Type(letters) => letters.contains(&type_letter(walk.kind())),
            Test::OtherType(letters) => {
                let other = fs::status_at(walk.directory(), walk.name(), !walk.follows());
                letters.contains(&type_letter(other.map_or(walk.kind(), |status| status.kind())))
            }
            Test::Compare(quantity, order, number) => quantity.of(walk.status()?).cmp(number) == *order,
            Test::Between(kind, after, until) => {
                let time = kind.of(walk.status()?);
                *after < time && time <= *until
            }
            Test::Permissions { wanted, of_files, of_directories } => {
                let status = walk.status()?;
                let mode = status.mode & text::mode::PERMISSIONS;
                let bits = if status.is_directory() { *of_directories } else { *of_files };
                match wanted {
                    Bits::Exactly => mode == bits,
                    Bits::All => mode & bits == bits,
                    Bits::Any => mode & bits != 0 || bits == 0,
                }
            }
            Test::Access(access) => fs::check_access_at(walk.directory(), walk.name(), *access).is_ok(),
            Test::SameFile(device, inode) => crate::inodes::identity(walk.status()?) == (*device, *inode),
            Test::FileSystem(kind) => visit.formatter.file_system(walk.status()?.device) == *kind,
            Test::Empty if walk.kind() == FileType::Directory => {
                Directory::open_at(walk.directory(), walk.name(), walk.follows())?.entries()?.is_empty()
            }
            Test::Empty => walk.kind() == FileType::RegularFile && walk.status()?.size == 0,
            Test::NoUser => visit.formatter.users.get(walk.status()?.user).is_none(),
            Test::NoGroup => visit.formatter.groups.get(walk.status()?.group).is_none(),
        })
    }
}

impl Quantity {
    fn of(self, status: &fs::Status) -> u64 {
        match self {
            Quantity::Size(unit) => status.size.div_ceil(unit),
            Quantity::Links => status.links,
            Quantity::Inode => status.inode,
            Quantity::User => status.user.into(),
            Quantity::Group => status.group.into(),
            Quantity::Used => {
                (status.accessed.seconds.saturating_sub(status.changed.seconds).max(0) as u64).div_ceil(86_400)
            }
        }
    }
}

pub fn type_letter(kind: FileType) -> u8 {
    match text::mode::letters(kind.as_raw_mode())[0] {
        b'-' => b'f',
        b'?' => b'U',
        letter => letter,
    }
}

/// Of access for `a`, of change for `c`, and else of modification.
pub fn time_named(letter: u8) -> TimeKind {
    match letter.to_ascii_lowercase() {
        b'a' => TimeKind::Accessed,
        b'c' => TimeKind::Changed,
        _ => TimeKind::Modified,
    }
}
