//! What to do about a file that is where a copy should go.

use super::{Copier, Method, Source};
use crate::files::ask::ask;
use crate::files::backup::Naming;
use crate::files::place::Place;
use crate::inodes::identity;
use crate::prelude::*;
use crate::quoting::Name;
use sys::fs::{self, Access};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Overwrite {
    #[default]
    Always,
    AskIfProtected,
    Ask,
    Never,
}

pub enum Way {
    Clear,
    /// Clear, because the old file now has this suffix.
    BackedUp(Vec<u8>),
    /// The old file is to be overwritten, or the old directory filled.
    Occupied,
    /// The old file stays, and there is nothing to do.
    Kept,
    /// It stays because it is up to date.
    Current,
}

impl Copier {
    pub fn clear_way(&self, source: &Source, target: Place, cx: &mut Context) -> Result<Way> {
        let (from, status) = (source.place, &source.status);
        let is_link = matches!(self.method, Method::HardLink | Method::Symlink);
        let writes_through = !(self.moving || is_link || self.remove_first || self.backup.is_some())
            && (status.is_regular() || !(self.keeps_nodes || status.is_directory() || status.is_symlink()));
        let own = match target.status(false) {
            Err(Errno::ENOENT) => return Ok(Way::Clear),
            Err(Errno::ENOTDIR) if self.moving => return Ok(Way::Clear),
            own => own.cannot("stat", target.path)?,
        };
        let merges = status.is_directory() && !self.moving;
        if self.overwrite == Overwrite::Never && !merges {
            return Ok(Way::Kept);
        }
        let old = match if writes_through && own.is_symlink() { target.status(true) } else { Ok(own) } {
            Err(Errno::ENOENT) if cx.is_posix() => return Ok(Way::Occupied),
            Err(Errno::ENOENT) => return Err(fail!("not writing through dangling symlink '{}'", target.path)),
            Err(Errno::ELOOP) if self.force => own,
            old => old.cannot("stat", target.path)?,
        };
        let is_twin_link = status.is_symlink() && !self.moving && self.backup.is_none() && !from.is_same_entry(&target);
        if (self.method == Method::HardLink || is_twin_link) && status.is_same_file(&old) && !merges {
            return Ok(Way::Kept);
        } else if self.would_destroy(source, target, &old) {
            return Err(fail!("'{}' and '{}' are the same file", from.path, target.path));
        }
        let is_current = self.only_if_newer && !status.is_directory() && old.modified >= status.modified;
        if is_current {
            return Ok(Way::Current);
        } else if !merges && !self.confirm(target, &old, cx)? {
            return Ok(Way::Kept);
        }
        match (status.is_directory(), old.is_directory()) {
            _ if self.moving && self.backup.is_some() => {}
            (true, true) => return Ok(Way::Occupied),
            (true, false) => {
                return Err(fail!("cannot overwrite non-directory '{}' with directory '{}'", target.path, from.path));
            }
            (false, true) => return Err(fail!("cannot overwrite directory '{}' with non-directory", target.path)),
            (false, false) => {}
        }
        let is_numbered = self.backup.is_some_and(|backup| backup.naming == Naming::Numbered);
        if !is_numbered && self.made.get(identity(&own)) == Some(target.path) {
            return Err(fail!("will not overwrite just-created '{}' with '{}'", target.path, from.path));
        }
        if let Some(backup) = self.backup {
            return backup.make(target, Some(status)).map(Way::BackedUp);
        }
        let shares_data = self.preserve.links && old.links > 1 && self.method == Method::Contents;
        if self.moving || !(self.remove_first || shares_data || is_link && self.overwrite == Overwrite::Ask) {
            return Ok(Way::Occupied);
        }
        self.remove(target, cx).map(|()| Way::Clear)
    }

    pub(super) fn remove(&self, target: Place, cx: &mut Context) -> Result {
        target.unlink().cannot("remove", target.path)?;
        if self.verbose { print!(cx.out, "removed {}\n", Name(target.path)) } else { Ok(()) }
    }

    /// Whether replacing `old` would lose the source's data.
    fn would_destroy(&self, source: &Source, target: Place, old: &fs::Status) -> bool {
        if source.status.is_same_file(old) {
            let replaces_name = self.backup.is_some() || self.remove_first;
            let is_alias = old.links > 1 && !old.is_directory() && !source.place.is_same_entry(&target);
            return !(replaces_name && is_alias);
        }
        // A link that is put in the place of its own target.
        source.status.is_symlink()
            && self.backup.is_none()
            && source.place.status(true).is_ok_and(|status| status.is_same_file(old))
    }

    fn confirm(&self, target: Place, old: &fs::Status, cx: &mut Context) -> Result<bool> {
        let is_protected =
            || !old.is_symlink() && fs::check_access_at(target.directory, target.name, Access::WRITE_OK).is_err();
        if self.overwrite == Overwrite::Ask || self.overwrite == Overwrite::AskIfProtected && is_protected() {
            return ask(&text!("{}: overwrite {}", cx.applet.name(), Name(target.path)), cx);
        }
        Ok(true)
    }
}
