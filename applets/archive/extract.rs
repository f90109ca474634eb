//! Turning members into files, and never outside the directory that they are meant for.

use super::member::Member;
use super::stream::Source;
use crate::prelude::*;
use sys::Whence;
use sys::fs::{self, FileType, OFlags, Target};
use text::bytes::split;
use text::path::{base_name, dir_name};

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
    /// Those whose attributes have to wait until they are filled, each with its root.
    pub directories: Vec<(Fd, Member)>,
    /// The root, path and descriptor of the last member's directory.
    pub last_parent: Option<(Fd, Vec<u8>, File)>,
}

impl Extractor {
    /// Makes `member` below `root`, with its data from `source`. Returns false if an existing file was kept instead.
    pub fn extract(&mut self, root: Fd, member: &Member, source: &mut Source) -> Result<bool> {
        let (path, name) = (&member.name[..], base_name(&member.name));
        let cached = self.last_parent.take().filter(|(old_root, old, _)| *old_root == root && old == dir_name(path));
        let parent = match cached {
            Some((.., parent)) => parent,
            None => self.open_parent(root, path, self.makes_parents)?,
        };
        let directory = *self.last_parent.insert((root, dir_name(path).to_vec(), parent)).2;
        let origin = member.is_hard_link.then(|| self.open_parent(root, &member.link, false)).transpose()?;
        let create = || match (&origin, member.kind()) {
            (Some(origin), _) => fs::link_at(**origin, base_name(&member.link), directory, name, false).map(|()| None),
            (_, FileType::RegularFile) => {
                let flags = OFlags::WRONLY | OFlags::CREATE | OFlags::EXCL;
                fs::open_at(directory, name, flags, member.mode & 0o700).map(Some)
            }
            (_, FileType::Directory) => fs::make_directory_at(directory, name, 0o700).map(|()| None),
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
                Existing::Keep | Existing::Fail if is_directory && old.is_directory() => return Ok(true),
                _ if is_directory && old.is_directory() && !self.keeps_directory_attributes => Ok(None),
                _ if is_directory && (old.is_directory() || self.keeps_directory_links && leads_to_directory()) => {
                    return Ok(true);
                }
                _ if origin.as_ref().is_some_and(is_linked) => return Ok(true),
                Existing::Keep => return Ok(false),
                Existing::ReplaceIfOlder if old.modified.seconds >= member.modified.seconds => return Ok(false),
                Existing::Fail => created,
                Existing::Overwrite
                    if old.is_regular() && member.kind() == FileType::RegularFile && origin.is_none() =>
                {
                    open_to_overwrite(directory, name).map(Some)
                }
                _ => fs::remove_at(directory, name, old.is_directory()).and_then(|()| create()),
            };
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
                write_data(member, source, *file)?;
                self.set_attributes(member, Target::Open(*file))?;
                file.close_checked().about(path)?;
            }
            None if member.kind() == FileType::Directory => self.directories.push((root, member.clone())),
            None => self.set_attributes(member, Target::Itself(directory, name))?,
        }
        Ok(true)
    }

    /// Writes the member's data into the file that was extracted as `path`.
    pub fn fill(&self, root: Fd, path: &[u8], member: &Member, source: &mut Source) -> Result {
        let file = open_to_overwrite(*self.open_parent(root, path, false)?, base_name(path)).about(path)?;
        write_data(member, source, *file)?;
        self.set_attributes(member, Target::Open(*file))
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
                    directory => self.set_attributes(member, Target::Open(*directory.about(&member.name)?.0)),
                }
            });
            cx.carry_on(result)?;
        }
        Ok(())
    }

    /// Opens the directory of `path` one component at a time. A symbolic link is followed only if it leads to
    /// somewhere below `root`.
    fn open_parent(&self, root: Fd, path: &[u8], makes_missing: bool) -> Result<File> {
        let failed = |errno| fail!("{}: Cannot open: {}", path, errno);
        let escapes = || fail!("{}: Member name leads out of the target directory", path);
        if !self.is_unconfined && (path.starts_with(b"/") || split(path, b'/').any(|component| component == b"..")) {
            return Err(escapes());
        }
        let mut parent =
            open_directory(root, if path.starts_with(b"/") { b"/" } else { b"." }, true).map_err(failed)?;
        for name in split(dir_name(path), b'/').filter(|name| !matches!(*name, b"" | b".")) {
            parent = match open_directory(*parent, name, false) {
                Err(Errno::ENOENT) if makes_missing => match fs::make_directory_at(*parent, name, 0o777) {
                    Ok(()) | Err(Errno::EEXIST) => open_directory(*parent, name, false),
                    Err(errno) => Err(errno),
                },
                Err(Errno::ENOTDIR | Errno::ELOOP) => match open_directory(*parent, name, true) {
                    Ok(target) if !self.is_unconfined && is_below(*target, root) != Ok(true) => return Err(escapes()),
                    target => target,
                },
                opened => opened,
            }
            .map_err(failed)?;
        }
        Ok(parent)
    }

    fn set_attributes(&self, member: &Member, target: Target) -> Result {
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
        if let Target::Open(file) = target {
            for (name, value) in &member.extended {
                result = result.and(check("set extended attributes", file.set_extended_attribute(name, value)));
            }
        }
        if member.kind() == FileType::Symlink {
            result
        } else {
            result.and(check("change mode", target.set_mode(mode)))
        }
    }
}

pub fn open_directory(parent: Fd, name: &[u8], follow: bool) -> sys::Result<File> {
    let follow = if follow { OFlags::empty() } else { OFlags::NOFOLLOW };
    fs::open_at(parent, name, OFlags::PATH | OFlags::DIRECTORY | follow, 0)
}

/// Opens a regular file, and nothing else, even if it is read-only.
fn open_to_overwrite(directory: Fd, name: &[u8]) -> sys::Result<File> {
    if !fs::status_at(directory, name, false)?.is_regular() {
        return Err(Errno::EEXIST);
    }
    let open = || fs::open_at(directory, name, OFlags::WRONLY | OFlags::TRUNC | OFlags::NOFOLLOW | OFlags::NONBLOCK, 0);
    open().or_else(|errno| Target::Itself(directory, name).set_mode(0o600).or(Err(errno)).and_then(|()| open()))
}

fn is_below(directory: Fd, root: Fd) -> sys::Result<bool> {
    let (root, mut here) = (fs::status_at(root, b".", true)?, directory.duplicate(0)?);
    loop {
        let status = here.status()?;
        if status.is_same_file(&root) {
            return Ok(true);
        }
        here = open_directory(*here, b"..", false)?;
        if here.status()?.is_same_file(&status) {
            return Ok(false);
        }
    }
}

fn write_data(member: &Member, source: &mut Source, file: Fd) -> Result {
    let failed = |errno| fail!("{}: Cannot write: {}", member.name, errno);
    let mut end = 0;
    for &(offset, len) in member.runs.iter().filter(|run| run.1 > 0) {
        if offset != end {
            file.seek(Whence::Start, offset as i64).map_err(failed)?;
        }
        source.pour(len, &mut |piece| file.write_all(piece).map_err(failed))?;
        end = offset.saturating_add(len);
    }
    if end < member.size { file.set_size(member.size).map_err(failed) } else { Ok(()) }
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
