//! Turning members into files, and never outside the directory that they are meant for.

use super::member::Member;
use super::stream::Source;
use crate::backup::Backup;
use crate::inodes::{Inodes, identity};
use crate::place::Place;
use crate::prelude::*;
use crate::quoting::Quoting;
use crate::walk::{Follow, Step, Walk};
use sys::Whence;
use sys::fs::{self, FileType, OFlags, Target};
use text::path::{base_name, dir_name};

/// The set-id and sticky bits.
pub const SPECIAL_BITS: u32 = 0o7000;
pub const ACL_PREFIX: &[u8] = b"system.posix_acl_";
/// A run of zeros becomes a hole in units of this size.
const HOLE: usize = 512;

/// What becomes of a file that is in a member's way.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Existing {
    #[default]
    Replace,
    /// Write into it, so that its other names see the change.
    Overwrite,
    ReplaceIfOlder,
    Keep,
    Fail,
}

#[derive(Default)]
pub struct Extractor {
    pub existing: Existing,
    pub makes_parents: bool,
    /// Names may lead anywhere.
    pub is_unconfined: bool,
    pub sets_owner: bool,
    pub sets_time: bool,
    /// The permissions that no file gets.
    pub mask: u32,
    pub keeps_directory_links: bool,
    pub keeps_directory_attributes: bool,
    /// If set, a link may lead out of the root, unless it is one of these, which came from the archive.
    pub own_links: Option<Inodes>,
    /// A directory that is in the way goes, with all that it holds.
    pub removes_trees: bool,
    pub backup: Option<Backup>,
    pub is_verbose: bool,
    pub makes_holes: bool,
    /// Then attributes that cannot be set get no warning.
    pub is_quiet: bool,
    /// Those whose attributes have to wait until they are filled, each with its root.
    pub directories: Vec<(Fd, Member)>,
    /// The root, path and descriptor of the last member's directory.
    pub last_parent: Option<(Fd, Vec<u8>, File)>,
}

impl Extractor {
    /// Makes `member` below `root`, with its data from `source`. Returns false if an existing file was kept instead.
    pub fn extract(&mut self, root: Fd, member: &Member, source: &mut Source, cx: &mut Context) -> Result<bool> {
        let (path, name) = (&member.name[..], base_name(&member.name));
        let cached = self.last_parent.take().filter(|(old_root, old, _)| *old_root == root && old == dir_name(path));
        let parent = match cached {
            Some((.., parent)) => parent,
            None => self.open_parent(root, path, self.makes_parents)?,
        };
        let directory = *self.last_parent.insert((root, dir_name(path).to_vec(), parent)).2;
        let origin = member.is_hard_link.then(|| self.open_parent(root, &member.link, false)).transpose()?;
        // Until it has its owner, a directory is private.
        let directory_mode = 0o700 | if self.sets_owner { 0 } else { member.mode & 0o777 & !self.mask };
        let create = || match (&origin, member.kind()) {
            (Some(origin), _) => fs::link_at(**origin, base_name(&member.link), directory, name, false).map(|()| None),
            (_, FileType::RegularFile) => {
                let flags = OFlags::WRONLY | OFlags::CREATE | OFlags::EXCL;
                fs::open_at(directory, name, flags, member.mode & 0o700).map(Some)
            }
            (_, FileType::Directory) => fs::make_directory_at(directory, name, directory_mode).map(|()| None),
            (_, FileType::Symlink) => fs::make_symlink_at(&member.link, directory, name).map(|()| None),
            (_, kind) => fs::make_node_at(directory, name, kind, 0, member.device).map(|()| None),
        };
        let mut created = create();
        if matches!(created, Err(Errno::EEXIST)) {
            let old = fs::status_at(directory, name, false).about(path)?;
            let is_linked = |origin: &File| {
                fs::status_at(**origin, base_name(&member.link), false).is_ok_and(|it| it.is_same_file(&old))
            };
            let is_directory = member.kind() == FileType::Directory;
            let leads_to_directory = || fs::status_at(directory, name, true).is_ok_and(|it| it.is_directory());
            created = match self.existing {
                _ if self.removes_trees && old.is_directory() && !matches!(name, b"." | b".." | b"/") => {
                    remove_tree(directory, name).and_then(|()| create())
                }
                Existing::Keep | Existing::Fail if is_directory && old.is_directory() => return Ok(true),
                _ if is_directory && old.is_directory() && !self.keeps_directory_attributes => Ok(None),
                _ if is_directory && (old.is_directory() || self.keeps_directory_links && leads_to_directory()) => {
                    return Ok(true);
                }
                _ if origin.as_ref().is_some_and(is_linked) => return Ok(true),
                Existing::Keep => return Ok(false),
                Existing::ReplaceIfOlder if old.modified.seconds >= member.modified.seconds => return Ok(false),
                Existing::Fail => created,
                _ if self.backup.is_some() && !old.is_directory() => {
                    back_up(self.backup, Place { directory, name, path }, self.is_verbose, cx)?;
                    create()
                }
                Existing::Overwrite
                    if old.is_regular() && member.kind() == FileType::RegularFile && origin.is_none() =>
                {
                    open_to_overwrite(directory, name).map(Some)
                }
                _ => fs::remove_at(directory, name, old.is_directory()).and_then(|()| create()),
            };
        }
        if let (Some(own_links), FileType::Symlink, Ok(_)) = (&mut self.own_links, member.kind(), &created) {
            own_links.insert(identity(&fs::status_at(directory, name, false).about(path)?), b"");
        }
        let file = match created {
            Err(errno) if origin.is_some() => {
                return Err(fail!("{}: Cannot hard link to '{}': {}", path, member.link, errno));
            }
            // In cpio archives the data comes with one of the later names.
            Ok(_) if origin.is_some() && member.size > 0 => Some(open_to_overwrite(directory, name).about(path)?),
            Ok(_) if origin.is_some() => return Ok(true),
            created => created.map_err(|errno| fail!("{}: Cannot open: {}", path, errno))?,
        };
        match file {
            Some(file) => {
                self.write_data(member, source, *file)?;
                self.set_attributes(member, Target::Open(*file), cx)?;
                file.close_checked().about(path)?;
            }
            None if member.kind() == FileType::Directory => self.directories.push((root, member.clone())),
            None => self.set_attributes(member, Target::Itself(directory, name), cx)?,
        }
        Ok(true)
    }

    /// Writes the member's data into the file that was extracted as `path`.
    pub fn fill(&self, root: Fd, path: &[u8], member: &Member, source: &mut Source, cx: &mut Context) -> Result {
        let file = open_to_overwrite(*self.open_parent(root, path, false)?, base_name(path)).about(path)?;
        self.write_data(member, source, *file)?;
        self.set_attributes(member, Target::Open(*file), cx)
    }

    /// Gives the directories their attributes.
    pub fn finish(&mut self, cx: &mut Context) -> Result {
        // Inner ones first, since an outer one may become closed to this user. Of two alike, the later counts.
        let mut directories = std::mem::take(&mut self.directories);
        text::bytes::sort_by(&mut directories, |a, b| a.1.name.len() > b.1.name.len());
        for (root, member) in &directories {
            let result = self.open_parent(*root, &member.name, false).and_then(|parent| {
                match fs::Directory::open_at(*parent, base_name(&member.name), false) {
                    // A later member has taken its place.
                    Err(Errno::ENOTDIR | Errno::ELOOP) => Ok(()),
                    directory => self.set_attributes(member, Target::Open(*directory.about(&member.name)?.0), cx),
                }
            });
            cx.carry_on(result)?;
        }
        Ok(())
    }

    fn set_attributes(&self, member: &Member, target: Target, cx: &mut Context) -> Result {
        let check = |what: &str, result: sys::Result<()>| {
            result.map_err(|errno| fail!("{}: Cannot {}: {}", member.name, what, errno))
        };
        let (mut result, mut mode) = (Ok(()), member.mode & text::mode::PERMISSIONS & !self.mask);
        if self.sets_time {
            result = check("utime", target.set_times(fs::UNCHANGED, member.modified));
        }
        if self.sets_owner
            && let Err(errno) = target.set_owner(Some(member.user), Some(member.group))
        {
            mode &= !text::mode::SET_IDS;
            result = Err(fail!(
                "{}: Cannot change ownership to uid {}, gid {}: {}",
                member.name,
                member.user,
                member.group,
                errno
            ));
        }
        // Most attributes need permission to write, and a change of mode would undo an access list.
        let mut set_extended = |are_lists: bool| {
            for (name, value) in member.extended.iter().filter(|(name, _)| name.starts_with(ACL_PREFIX) == are_lists) {
                if let Target::Open(file) = target
                    && let Err(errno) = file.set_extended_attribute(name, value)
                    && !self.is_quiet
                {
                    cx.warn(fail!("{}: Warning: Cannot set '{}' extended attribute: {}", member.name, name, errno));
                }
            }
        };
        set_extended(false);
        let mut is_done = member.kind() == FileType::Symlink;
        if let (Target::Open(file), FileType::Directory) = (target, member.kind()) {
            // Such as the set-group-id bit that it has inherited.
            let present = file.status().about(&member.name)?.mode & text::mode::PERMISSIONS;
            mode |= present & self.mask & SPECIAL_BITS;
            is_done = mode == present;
        }
        if !is_done {
            result = result.and(check("change mode", target.set_mode(mode)));
        }
        set_extended(true);
        result
    }

    fn write_data(&self, member: &Member, source: &mut Source, file: Fd) -> Result {
        let failed = |errno| fail!("{}: Cannot write: {}", member.name, errno);
        let mut write = |piece: &[u8]| {
            for part in piece.chunks(if self.makes_holes { HOLE } else { usize::MAX }) {
                match self.makes_holes && part.iter().all(|&byte| byte == 0) {
                    true => _ = file.seek(Whence::Current, part.len() as i64).map_err(failed)?,
                    false => file.write_all(part).map_err(failed)?,
                }
            }
            Ok(())
        };
        let mut end = 0;
        for &(offset, len) in member.runs.iter().filter(|run| run.1 > 0) {
            if offset != end {
                file.seek(Whence::Start, offset as i64).map_err(failed)?;
            }
            source.pour(len, &mut write)?;
            end = offset.saturating_add(len);
        }
        if end < member.size || self.makes_holes { file.set_size(member.size).map_err(failed) } else { Ok(()) }
    }
}

pub fn back_up(backup: Option<Backup>, file: Place, is_verbose: bool, cx: &mut Context) -> Result {
    let Some(backup) = backup else { return Ok(()) };
    let new = text!("{}{}", file.path, backup.make(file, None)?);
    if is_verbose {
        print!(cx.out, "Renaming {} to {}\n", quoted(file.path, cx.charset), quoted(&new, cx.charset))
    } else {
        Ok(())
    }
}

pub fn quoted(name: &[u8], charset: Charset) -> Vec<u8> {
    Quoting::named(b"locale", charset).unwrap_or(Quoting::C).apply(name, charset)
}

pub fn remove_tree(directory: Fd, name: &[u8]) -> sys::Result<()> {
    let mut walk = Walk::at(directory, name, Follow::Never);
    while let Some(step) = walk.advance() {
        // After any trouble a directory is not empty, and says so.
        if let Ok(step @ (Step::File | Step::Leave)) = step {
            fs::remove_at(walk.directory(), walk.name(), step == Step::Leave)?;
        }
    }
    Ok(())
}

/// Opens a regular file, and nothing else, even if it is read-only.
fn open_to_overwrite(directory: Fd, name: &[u8]) -> sys::Result<File> {
    if !fs::status_at(directory, name, false)?.is_regular() {
        return Err(Errno::EEXIST);
    }
    let open = || fs::open_at(directory, name, OFlags::WRONLY | OFlags::TRUNC | OFlags::NOFOLLOW | OFlags::NONBLOCK, 0);
    open().or_else(|errno| Target::Itself(directory, name).set_mode(0o600).or(Err(errno)).and_then(|()| open()))
}

/// Passes on the member's data, with zeros for its holes.
pub fn read_data(member: &Member, source: &mut Source, take: &mut dyn FnMut(&[u8]) -> Result) -> Result {
    let mut end = 0;
    for &(offset, len) in member.runs.iter().chain(&[(member.size, 0)]) {
        while end < offset {
            take(&[0; 512][..(offset - end).min(512) as usize])?;
            end = end.saturating_add(512);
        }
        source.pour(len, take)?;
        end = offset.saturating_add(len);
    }
    Ok(())
}
