//! Copying files and trees, for `cp`, `install`, and `mv` across file systems.

mod attributes;
mod data;
mod obstacle;

pub use attributes::{Preserve, drop_extra_permissions};
pub use data::{Reflink, Sparse};
pub use obstacle::{Overwrite, Way};

use super::backup::{self, Backup};
use super::place::Place;
use crate::inodes::{Inodes, identity};
use crate::prelude::*;
use crate::quoting::Name;
use crate::walk::{Follow, Step, Trail, Trouble, Walk};
use sys::fs::{self, Extended, FileType, OFlags, Target};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Method {
    #[default]
    Contents,
    AttributesOnly,
    HardLink,
    Symlink,
}

#[derive(Default)]
pub struct Copier {
    pub method: Method,
    pub recursive: bool,
    pub one_file_system: bool,
    /// Make new FIFOs and device nodes, and do not read from them.
    pub keeps_nodes: bool,
    pub preserve: Preserve,
    /// The mode of new files, in place of their sources'.
    pub new_mode: Option<u32>,
    pub overwrite: Overwrite,
    pub only_if_newer: bool,
    /// Remove a destination that cannot be opened.
    pub force: bool,
    pub remove_first: bool,
    /// This is part of a move, so nothing is merged into or written through.
    pub moving: bool,
    pub backup: Option<Backup>,
    pub reflink: Reflink,
    pub sparse: Sparse,
    pub verbose: bool,
    /// The copy of each source that may be met again under another name.
    pub copies: Inodes,
    /// The destinations of earlier operands.
    pub made: Inodes,
}

/// A file to be copied.
pub struct Source<'a> {
    pub place: Place<'a>,
    pub status: fs::Status,
    pub followed: bool,
}

/// A destination directory that is being filled.
struct Level {
    path_len: usize,
    is_new: bool,
}

#[derive(Default)]
struct Tree {
    path: Vec<u8>,
    trail: Trail,
    levels: Vec<Level>,
}

impl Copier {
    /// Copies `root` to `destination`. Failures below the root are reported here.
    pub fn copy(&mut self, root: &[u8], follow: Follow, destination: Place, cx: &mut Context) -> Result {
        let mut walk = Walk::new(root, follow);
        walk.one_file_system = self.one_file_system;
        let mut tree = Tree { path: destination.path.to_vec(), ..Tree::default() };
        while let Some(step) = walk.advance() {
            let result = match step {
                Ok(Step::Leave) => self.leave(&mut walk, &mut tree, cx)?,
                Ok(_) => self.visit(&mut walk, destination, &mut tree, cx).inspect_err(|_| walk.skip()),
                Err(Trouble::Inaccessible(errno)) => Err(errno).cannot("stat", walk.path()),
                Err(trouble) => Err(walk.describe(trouble)),
            };
            if walk.depth() == 0 && tree.levels.is_empty() {
                return result;
            }
            cx.carry_on(result)?;
        }
        Ok(())
    }

    fn visit(&mut self, walk: &mut Walk, root: Place, tree: &mut Tree, cx: &mut Context) -> Result {
        let status = walk.status().copied().cannot("stat", walk.path())?;
        let source = Source { place: Place::reached_by(walk), status, followed: walk.follows() };
        let mut target = root;
        if let Some(level) = tree.levels.last() {
            tree.path = text::path::join(&tree.path[..level.path_len], walk.name());
            target = Place { directory: tree.trail.current(), name: walk.name(), path: &tree.path };
        }
        if status.is_symlink() && source.followed {
            return Err(Errno::ENOENT).cannot("stat", walk.path());
        } else if status.is_directory() && !self.recursive {
            return Err(fail!("-r not specified; omitting directory '{}'", walk.path()));
        } else if status.is_directory() && tree.trail.find(&status) == Some(0) {
            return Err(fail!("cannot copy a directory into itself, '{}'", root.path));
        }
        // Nothing can be in the way in a directory that was just made.
        let is_clear = tree.levels.last().map_or(self.moving, |level| level.is_new);
        let way = if is_clear { Way::Clear } else { self.clear_way(&source, target, cx)? };
        if status.is_directory() {
            let is_new = !matches!(way, Way::Occupied);
            let directory = self.enter(&source, target, is_new, cx)?;
            let status = directory.status()?;
            tree.trail.push(directory, &status, false);
            tree.levels.push(Level { path_len: tree.path.len(), is_new });
        } else if matches!(way, Way::Current) && self.preserve.links && status.links > 1 {
            // The other names of the source are to lead to the same copy, whichever of them is met first.
            if !self.copies.insert(identity(&status), target.path) {
                self.copy_file(&source, target, true, cx)?;
            }
        } else if !matches!(way, Way::Kept | Way::Current) {
            if self.verbose {
                print_verbose_line(if self.moving { "copied " } else { "" }, source.place.path, target.path, &way, cx)?;
            }
            let result = self.copy_file(&source, target, matches!(way, Way::Occupied), cx);
            if let (Err(_), Way::BackedUp(suffix)) = (&result, &way) {
                backup::restore(target, suffix);
            }
            result?;
            if walk.depth() == 0 {
                self.note_made(target, cx);
            }
        }
        Ok(())
    }

    /// Remembers the destination of an operand, so that a later operand of the same name cannot replace it.
    pub fn note_made(&mut self, target: Place, cx: &Context) {
        if cx.operands.len() > 1
            && let Ok(status) = target.status(false)
        {
            self.made.insert(identity(&status), target.path);
        }
    }

    fn enter(&self, source: &Source, target: Place, is_new: bool, cx: &mut Context) -> Result<File> {
        if is_new {
            let mode = self.first_mode(&source.status) | 0o700;
            fs::make_directory_at(target.directory, target.name, mode).cannot("create directory", target.path)?;
            match self.verbose {
                true if self.moving => print!(cx.out, "created directory {}\n", Name(target.path))?,
                true => print_verbose_line("", source.place.path, target.path, &Way::Clear, cx)?,
                false => {}
            }
        }
        let open =
            |access| fs::open_at(target.directory, target.name, access | OFlags::DIRECTORY | OFlags::NOFOLLOW, 0);
        open(OFlags::RDONLY).or_else(|_| open(OFlags::PATH)).cannot("open directory", target.path)
    }

    /// The outer error ends the copy; the inner one concerns only this directory.
    fn leave(&self, walk: &mut Walk, tree: &mut Tree, cx: &mut Context) -> Result<Result> {
        let Some(level) = tree.levels.pop() else { return Ok(Ok(())) };
        let path = &tree.path[..level.path_len];
        let directory = tree.trail.pop().cannot("return from", path)?;
        let status = *walk.status()?;
        let original = (self.preserve.mode || self.preserve.extended).then(|| walk.open().ok()).flatten();
        let original = original.as_ref().map(|file| Extended::Open(file.fd()));
        let result = self.copy_attributes(&status, original, Target::Open(*directory), path, cx);
        Ok(if level.is_new {
            result.and(drop_extra_permissions(self.extra_for_directory(&status), *directory, path))
        } else {
            result
        })
    }

    /// The permissions that the copy of a directory has only while it is being filled.
    pub fn extra_for_directory(&self, source: &fs::Status) -> u32 {
        if self.preserve.mode { 0 } else { 0o700 & !self.first_mode(source) }
    }

    fn copy_file(&mut self, source: &Source, target: Place, exists: bool, cx: &mut Context) -> Result {
        let (from, status) = (source.place, &source.status);
        let may_recur = self.preserve.links && (status.links > 1 || source.followed || self.moving);
        if may_recur && let Some(earlier) = self.copies.get(identity(status)) {
            return make_link(target, exists, &mut |link| {
                fs::link_at(Fd::CWD, earlier, link.directory, link.name, false)
            });
        }
        match self.method {
            Method::HardLink => {
                return make_link(target, exists && self.force, &mut |link| {
                    fs::link_at(from.directory, from.name, link.directory, link.name, source.followed)
                });
            }
            Method::Symlink => {
                let here = Place::of(text::path::base_name(target.name));
                if !from.path.starts_with(b"/") && !target.is_same_entry(&here) {
                    return Err(fail!("{}: can make relative symbolic links only in current directory", target.path));
                }
                return make_link(target, exists && self.force, &mut |link| {
                    fs::make_symlink_at(from.path, link.directory, link.name)
                });
            }
            _ if status.is_symlink() || self.keeps_nodes && !status.is_regular() => {
                self.copy_node(source, target, exists)?;
                let original = Some(Extended::Named(from.path));
                self.copy_attributes(status, original, Target::Itself(target.directory, target.name), target.path, cx)?;
            }
            _ => self.copy_regular(source, target, exists, cx)?,
        }
        if may_recur && (status.links > 1 || source.followed) {
            self.copies.insert(identity(status), target.path);
        }
        Ok(())
    }

    fn copy_node(&self, source: &Source, target: Place, exists: bool) -> Result {
        let (from, status) = (source.place, &source.status);
        if exists && self.method != Method::AttributesOnly {
            target.unlink().cannot("remove", target.path)?;
        }
        match status.kind() {
            FileType::Symlink => {
                let text = fs::read_link_at(from.directory, from.name).cannot("read symbolic link", from.path)?;
                fs::make_symlink_at(&text, target.directory, target.name).cannot("create symbolic link", target.path)
            }
            kind => fs::make_node_at(target.directory, target.name, kind, self.first_mode(status), status.node_device)
                .cannot("create special file", target.path),
        }
    }
}

fn make_link(target: Place, replace: bool, make: &mut dyn FnMut(Place) -> sys::Result<()>) -> Result {
    let mut make = |link: Place| make(link).cannot("create link", link.path);
    if replace { target.replace(&mut make) } else { make(target) }
}

pub fn print_verbose_line(verb: &str, source: &[u8], target: &[u8], way: &Way, cx: &mut Context) -> Result {
    print!(cx.out, "{}{} -> {}", verb, Name(source), Name(target))?;
    if let Way::BackedUp(suffix) = way {
        print!(cx.out, " (backup: {})", Name(&text!("{}{}", target, suffix)))?;
    }
    cx.out.write(b"\n")
}
