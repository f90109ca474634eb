//! Incremental archives. Each directory is stored with a listing of all that it holds, and only the files that have
//! changed since the last snapshot are stored with it.
//!
//! An entry of a listing is a code, a name and a NUL. One more NUL ends the listing.

use crate::archive::extract::{Extractor, quoted, remove_tree};
use crate::archive::member::{Member, confined};
use crate::inodes::{Identity, identity};
use crate::prelude::*;
use sys::fs::{self, Directory, OFlags};
use text::bytes::{sort_by, split, split_once};
use text::number::{parse_signed, parse_unsigned};
use text::path::{base_name, join};
use text::time::Time;

pub const LISTING_KEY: &[u8] = b"GNU.dumpdir";

pub const STORED: u8 = b'Y';
pub const NOT_STORED: u8 = b'N';
pub const DIRECTORY: u8 = b'D';
/// These ask for a directory to be moved. An empty name is that of a temporary one.
const MOVE_FROM: u8 = b'R';
const MOVE_TO: u8 = b'T';
const TEMPORARY_IN: u8 = b'X';

const SNAPSHOT_START: &[u8] = b"GNU tar-";
const SNAPSHOT_FORMAT: &[u8] = b"-2";

/// A directory with its listing.
pub struct Dump {
    pub root: Fd,
    pub path: Vec<u8>,
    identity: Identity,
    modified: Time,
    /// Without its last NUL.
    pub listing: Vec<u8>,
}

#[derive(Default)]
pub struct Snapshot {
    pub taken: Option<Time>,
    pub dumps: Vec<Dump>,
}

/// The codes and names.
pub fn entries(listing: &[u8]) -> impl Iterator<Item = (u8, &[u8])> {
    split(listing, 0).map_while(<[u8]>::split_first).map(|(code, name)| (*code, name))
}

impl Dump {
    pub fn new(root: Fd, path: &[u8], status: &fs::Status) -> Dump {
        Dump { root, path: path.to_vec(), identity: identity(status), modified: status.modified, listing: Vec::new() }
    }
}

impl Snapshot {
    /// An empty file stands for no backup at all.
    pub fn parse(content: &[u8]) -> Option<Snapshot> {
        if content.is_empty() {
            return Some(Snapshot::default());
        }
        let (title, rest) = split_once(content, b'\n')?;
        title.strip_prefix(SNAPSHOT_START)?.strip_suffix(SNAPSHOT_FORMAT)?;
        let mut fields = split(rest, 0);
        let time = |seconds, nanos| Some(Time { seconds: parse_signed(seconds)?, nanos: parse_unsigned(nanos)? });
        let mut snapshot = Snapshot { taken: Some(time(fields.next()?, fields.next()?)?), dumps: Vec::new() };
        // The first field says whether the directory is on a network.
        while !fields.next()?.is_empty() {
            let modified = time(fields.next()?, fields.next()?)?;
            let identity = (parse_unsigned(fields.next()?)?, parse_unsigned(fields.next()?)?);
            let (path, mut listing) = (fields.next()?.to_vec(), Vec::new());
            while let entry @ [_, ..] = fields.next()? {
                put!(&mut listing, "{}\0", entry);
            }
            fields.next()?;
            snapshot.dumps.push(Dump { root: Fd::CWD, path, identity, modified, listing });
        }
        snapshot.sort();
        Some(snapshot)
    }

    pub fn sort(&mut self) {
        sort_by(&mut self.dumps, |a, b| a.path < b.path);
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let taken = self.taken.unwrap_or_default();
        let mut out =
            text!("{}{}{}\n{}\0{}\0", SNAPSHOT_START, super::GNU_VERSION, SNAPSHOT_FORMAT, taken.seconds, taken.nanos);
        for Dump { path, identity: (device, inode), modified, listing, .. } in &self.dumps {
            put!(&mut out, "0\0{}\0{}\0{}\0{}\0", modified.seconds, modified.nanos, device, inode);
            put!(&mut out, "{}\0{}\0\0", path, listing);
        }
        out
    }

    /// The names that `dump` had, in order. One that is new, or has moved, had none.
    pub fn names_in(&self, dump: &Dump, checks_device: bool) -> Vec<&[u8]> {
        let from = self.dumps.partition_point(|old| old.path < dump.path);
        let is_same =
            |old: &&Dump| old.identity.1 == dump.identity.1 && (!checks_device || old.identity.0 == dump.identity.0);
        let old = self.dumps[from..].iter().take_while(|old| old.path == dump.path).find(is_same);
        entries(old.map_or(&[], |old| &old.listing)).map(|(_, name)| name).collect()
    }

    pub fn has_changed(&self, status: &fs::Status) -> bool {
        self.taken <= Some(status.modified.max(status.changed))
    }
}

/// Makes the directory `member` hold no more than its listing says, after any moves that this asks for.
pub fn purge(extractor: &mut Extractor, root: Fd, member: &Member, listing: &[u8], cx: &mut Context) -> Result {
    let (mut kept, mut from, mut temporary) = (Vec::new(), Vec::new(), Vec::new());
    extractor.last_parent = None;
    for (code, name) in entries(listing) {
        let path = match name {
            [] => temporary.clone(),
            _ if extractor.is_unconfined => name.to_vec(),
            _ => confined(name).to_vec(),
        };
        match code {
            TEMPORARY_IN => temporary = join(&path, &text!("tar.{}", sys::process::random())),
            MOVE_FROM => from = path,
            MOVE_TO => {
                let (old, new) =
                    (extractor.open_parent(root, &from, false)?, extractor.open_parent(root, &path, true)?);
                cx.carry_on(fs::rename_at(*old, base_name(&from), *new, base_name(&path)).cannot("rename", &from))?;
            }
            _ => kept.push((name, code)),
        }
    }
    sort_by(&mut kept, |a, b| a.0 < b.0);

    let parent = extractor.open_parent(root, &member.name, true)?;
    let flags = OFlags::RDONLY | OFlags::DIRECTORY | OFlags::NOFOLLOW;
    let Ok(directory) = fs::open_at(*parent, base_name(&member.name), flags, 0).map(Directory) else { return Ok(()) };
    for entry in directory.entries().about(&member.name)? {
        let is_directory = || fs::status_at(*directory.0, &entry.name, false).is_ok_and(|status| status.is_directory());
        let is_kept = match kept.get(kept.partition_point(|(name, _)| *name < &entry.name[..])) {
            Some(&(name, code)) if name == entry.name => code == NOT_STORED || (code == DIRECTORY) == is_directory(),
            _ => false,
        };
        if !is_kept {
            let path = join(&member.name, &entry.name);
            if extractor.is_verbose {
                print!(cx.out, "tar: Deleting {}\n", quoted(&path, cx.charset))?;
            }
            cx.carry_on(remove_tree(*directory.0, &entry.name).cannot("remove", &path))?;
        }
    }
    Ok(())
}
