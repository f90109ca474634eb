//! A file in an archive, whatever the format.

use crate::prelude::*;
use sys::fs::{self, FileType};
use text::time::Time;

#[derive(Clone, Default)]
pub struct Member {
    pub name: Vec<u8>,
    /// What a symbolic link says, or the earlier member that a hard link is another name for.
    pub link: Vec<u8>,
    pub is_hard_link: bool,
    /// The type and the permissions.
    pub mode: u32,
    pub user: u32,
    pub group: u32,
    pub user_name: Vec<u8>,
    pub group_name: Vec<u8>,
    /// With any holes.
    pub size: u64,
    /// The offset and length of each part of the file that the archive holds.
    pub runs: Vec<(u64, u64)>,
    pub modified: Time,
    pub accessed: Time,
    pub changed: Time,
    pub device: u64,
    /// Names and values: of pax records within tar, and of extended attributes for the extractor.
    pub extended: Vec<(Vec<u8>, Vec<u8>)>,
}

impl Member {
    /// The member for the file `name` in `directory`, still without a name of its own.
    pub fn of(directory: Fd, name: &[u8], status: &fs::Status) -> sys::Result<Member> {
        let mut member = Member {
            link: if status.is_symlink() { fs::read_link_at(directory, name)? } else { Vec::new() },
            mode: status.mode,
            user: status.user,
            group: status.group,
            modified: status.modified,
            accessed: status.accessed,
            changed: status.changed,
            device: status.node_device,
            ..Member::default()
        };
        member.set_size(if status.is_regular() { status.size } else { 0 });
        Ok(member)
    }

    pub fn kind(&self) -> FileType {
        FileType::from_raw_mode(self.mode)
    }

    pub fn is_device(&self) -> bool {
        matches!(self.kind(), FileType::BlockDevice | FileType::CharacterDevice)
    }

    /// For a file without holes.
    pub fn set_size(&mut self, size: u64) {
        self.size = size;
        self.runs = vec![(0, size)];
    }
}

/// `name` without the leading slashes, and anything up to its last `..`, that would lead out of a directory.
pub fn confined(name: &[u8]) -> &[u8] {
    let (mut start, mut at) = (0, 0);
    for component in text::bytes::split(name, b'/') {
        let is_first = at == start;
        at += component.len() + 1;
        if component == b".." || component.is_empty() && is_first {
            start = at.min(name.len());
        }
    }
    &name[start..]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_confined_name_cannot_lead_out() {
        for (name, kept) in [("//a/b", "a/b"), ("a/../../b", "b"), ("..", ""), ("a/..b", "a/..b")] {
            assert_eq!(confined(name.as_bytes()), kept.as_bytes(), "{name}");
        }
    }
}
