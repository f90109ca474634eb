//! Going through a tar archive to list, extract or compare its members.

use super::incremental::{self, LISTING_KEY};
use super::list::Lister;
use super::pattern::Chooser;
use super::pax::Keywords;
use super::progress::Meter;
use super::read::Members;
use super::select::Selection;
use super::transform::Renamer;
use super::{Options, attributes, compression, delete};
use crate::archive::extract::{Existing, Extractor, SPECIAL_BITS, read_data};
use crate::archive::member::Member;
use crate::archive::stream::Filter;
use crate::prelude::*;
use sys::accounts::{Group, User};
use sys::fs::{self, FileType};
use text::path::{base_name, join};

struct Unpacker<'a> {
    opts: &'a Options,
    renamer: Renamer<'a>,
    lister: Lister<'a>,
    extractor: Extractor,
    top_level: Option<Arg>,
    users: LastLookup,
    groups: LastLookup,
    differs: bool,
}

/// The last name that was looked up, with its id.
#[derive(Default)]
struct LastLookup {
    name: Vec<u8>,
    id: Option<u32>,
}

impl LastLookup {
    fn id(&mut self, name: &[u8], look_up: fn(&[u8]) -> Option<u32>) -> Option<u32> {
        if self.name != name {
            *self = LastLookup { name: name.to_vec(), id: look_up(name) };
        }
        self.id
    }
}

/// Returns whether a comparison found differences.
pub fn run(opts: &Options, selection: &Selection, cx: &mut Context) -> Result<bool> {
    let path = opts.archive(cx);
    if path == b"-" && Fd::STDIN.is_terminal() {
        return Err(fail!("Refusing to read archive contents from terminal (missing -f option?)"));
    }
    let archive = cx.open(path).map_err(|errno| fail!("{}: Cannot open: {}", path, errno))?.reader;
    let (mut chooser, keywords, meter) =
        (Chooser::new(selection, opts, cx)?, Keywords::new(opts, cx)?, Meter::new(opts));
    let mut unpacker = Unpacker {
        opts,
        renamer: Renamer::new(opts, cx.charset)?,
        lister: Lister::new(opts, opts.to_stdout, cx)?,
        extractor: Extractor { backup: opts.backup(cx)?, ..extractor(opts) },
        top_level: opts.top_level.map(|name| if name.is_empty() { stem(path) } else { Ok(name) }).transpose()?,
        users: LastLookup::default(),
        groups: LastLookup::default(),
        differs: false,
    };
    let observer = meter.observer(opts, cx)?;
    let is_pipe = archive.status().is_none_or(|status| matches!(status.kind(), FileType::Fifo | FileType::Socket));
    let (mut source, filter) = compression::open(archive, opts, cx)?;
    let is_compressed = filter.is_some() || source.is_decoded();
    if opts.delete && is_compressed {
        return Err(fail!("Cannot update a compressed archive"));
    } else if source.is_at_end()? {
        return Err(fail!("This does not look like a tar archive: it is empty"));
    }
    source.observer = observer;
    let mut members = Members::new(source, opts.ignore_zeros, &keywords);

    let mut is_at_end = true;
    if opts.delete {
        let chooser = Some(&mut chooser).filter(|_| !selection.names.is_empty());
        delete::run(path, &mut members, chooser, opts, cx)?;
    } else {
        let result = unpacker.read_all(&mut members, &mut chooser, cx);
        is_at_end = unpacker.extractor.finish(cx).and(result)?;
    }
    let size = members.source.offset;
    // A device has no end worth waiting for, and a plain file has nothing there to check.
    if is_at_end && (is_compressed || is_pipe) {
        members.source.drain()?;
        filter.map_or(Ok(()), Filter::wait)?;
    }
    meter.finish(size, opts, cx)?;
    chooser.report_missing(cx);
    Ok(unpacker.differs)
}

fn extractor(opts: &Options) -> Extractor {
    let is_root = sys::process::effective_user() == 0;
    Extractor {
        existing: opts.existing,
        makes_parents: true,
        is_unconfined: opts.absolute,
        sets_owner: opts.same_owner.unwrap_or(is_root),
        sets_time: !opts.touch,
        mask: if opts.same_permissions.unwrap_or(is_root) { 0 } else { fs::umask() | SPECIAL_BITS },
        keeps_directory_links: opts.keep_directory_symlink || opts.dereference,
        keeps_directory_attributes: opts.no_overwrite_dir,
        own_links: (opts.keep_directory_symlink || opts.dereference).then(Default::default),
        removes_trees: opts.recursive_unlink,
        is_verbose: opts.verbose.0 > 0,
        is_quiet: !opts.warns_of("xattr-write"),
        ..Extractor::default()
    }
}

/// An archive's name without its endings.
fn stem(path: Arg) -> Result<Arg> {
    let name = base_name(path);
    let plain = compression::by_name(name).map(|(_, plain)| plain);
    let stem = plain.unwrap_or(name).strip_suffix(b".tar").or(plain).filter(|stem| !stem.is_empty());
    stem.ok_or_else(|| fail!("Cannot deduce top-level directory name; please set it with --one-top-level=DIR"))
}

impl Unpacker<'_> {
    /// Returns false if it could stop before the end.
    fn read_all(&mut self, members: &mut Members, chooser: &mut Chooser, cx: &mut Context) -> Result<bool> {
        while let Some(member) = members.next(cx)? {
            let (root, is_last) = (chooser.choose(&member.name), chooser.is_done(&member.name));
            if let Some(root) = root {
                let result = self.handle(root, member, members, cx);
                if members.source.is_broken { result? } else { cx.carry_on(result)? }
            }
            if is_last {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn handle(&mut self, root: Fd, mut member: Member, members: &mut Members, cx: &mut Context) -> Result {
        let source = &mut members.source;
        let (opts, stored_name) = (self.opts, member.name.clone());
        self.renamer.rename(&mut member, opts.strip.unwrap_or(0), cx);
        if member.name.is_empty() && !opts.list {
            return Ok(());
        }
        if let Some(top) = self.top_level {
            let link = member.is_hard_link.then_some(&mut member.link);
            for name in [&mut member.name].into_iter().chain(link) {
                if !matches!(name.strip_prefix(b"./").unwrap_or(name).strip_prefix(top), Some([] | [b'/', ..])) {
                    *name = join(top, name);
                }
            }
        }
        self.lister.list(&member, if opts.show_transformed { &member.name } else { &stored_name }, cx)?;
        if opts.list {
            return Ok(());
        } else if opts.to_stdout {
            return read_data(&member, source, &mut |piece| cx.out.write(piece));
        } else if let Some(command) = opts.to_command.filter(|_| opts.extract) {
            return super::command::pipe(command, &member, &stored_name, members, opts, cx);
        } else if !opts.absolute && text::bytes::split(&stored_name, b'/').any(|component| component == b"..") {
            return Err(fail!("{}: Member name contains '..'", stored_name));
        }
        if !opts.numeric_owner && (self.extractor.sets_owner || opts.compare) {
            member.user =
                self.users.id(&member.user_name, |name| User::named(name).map(|user| user.id)).unwrap_or(member.user);
            member.group = self
                .groups
                .id(&member.group_name, |name| Group::named(name).map(|group| group.id))
                .unwrap_or(member.group);
        }
        if opts.compare {
            self.differs |= super::compare::differs(root, &member, source, opts, cx)?;
            return Ok(());
        }
        let listing = member.extended.iter().find(|(key, _)| key == LISTING_KEY && opts.is_incremental()).cloned();
        attributes::restore(&mut member, opts, cx);
        // Moves come first, since one of them may lead to this very directory.
        if let Some((_, listing)) = &listing {
            let purged = incremental::purge(&mut self.extractor, root, &member, listing, cx);
            cx.carry_on(purged)?;
        }
        if !self.extractor.extract(root, &member, source, cx)? && self.extractor.existing == Existing::ReplaceIfOlder {
            opts.warn("ignore-newer", fail!("Current '{}' is newer or same age", member.name), cx);
        }
        Ok(())
    }
}
