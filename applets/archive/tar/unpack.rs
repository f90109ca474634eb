//! Going through a tar archive to list, extract or compare its members.

use super::header::BLOCK;
use super::list::Lister;
use super::read::Members;
use super::select::{self, Exclusions, Matcher};
use super::transform::Renamer;
use super::{Options, compression};
use crate::archive::extract::{Existing, Extractor, read_data};
use crate::archive::member::Member;
use crate::archive::stream::{Filter, Source, peek};
use crate::prelude::*;
use std::ops::Range;
use sys::accounts::{Group, User};
use sys::fs::{self, FileType, OFlags};
use text::path::{base_name, join};

struct Unpacker<'a> {
    opts: &'a Options,
    /// For each name: what it matches, where that goes, and whether anything has matched.
    wanted: Vec<(Matcher, Fd, bool)>,
    /// Where members go when there are no names.
    directory: Fd,
    exclusions: Exclusions,
    renamer: Renamer<'a>,
    lister: Lister<'a>,
    extractor: Extractor,
    top_level: Option<Arg>,
    /// The last name of a user and of a group that was looked up, with its id.
    known: [(Vec<u8>, Option<u32>); 2],
    differs: bool,
    /// For `--delete`: where the chosen members lie.
    doomed: Vec<Range<u64>>,
}

/// Returns whether a comparison found differences.
pub fn run(opts: &Options, cx: &mut Context) -> Result<bool> {
    let path = opts.archive(cx);
    if path == b"-" && Fd::STDIN.is_terminal() {
        return Err(fail!("Refusing to read archive contents from terminal (missing -f option?)"));
    }
    let archive = Input::open(path).map_err(|errno| fail!("{}: Cannot open: {}", path, errno))?.reader;
    let (names, directory) = select::wanted(opts, cx)?;
    let matcher =
        |wanted: &select::Wanted| Matcher::new(&wanted.name, false, wanted.recurses, u32::MAX, opts, cx.charset);
    let mut unpacker = Unpacker {
        opts,
        wanted: names.iter().map(|wanted| (matcher(wanted), wanted.directory, false)).collect(),
        directory,
        exclusions: Exclusions::new(opts, cx)?,
        renamer: Renamer::new(opts, cx.charset)?,
        lister: Lister::new(opts, opts.to_stdout, cx),
        extractor: extractor(opts),
        top_level: opts.top_level.map(|name| if name.is_empty() { stem(path) } else { Ok(name) }).transpose()?,
        known: Default::default(),
        differs: false,
        doomed: Vec::new(),
    };
    let (mut source, filter) = compression::open(archive.fd(), opts, cx)?;
    let is_compressed = filter.is_some() || source.is_gzip();
    if opts.delete && (is_compressed || !archive.fd().status()?.is_regular()) {
        return Err(fail!("Cannot update a compressed or piped archive"));
    } else if source.is_at_end()? {
        return Err(fail!("This does not look like a tar archive: it is empty"));
    }
    let mut members = Members::new(source, opts.ignore_zeros);
    let result = unpacker.read_all(&mut members, cx);
    unpacker.extractor.finish(cx).and(result)?;
    // A device has no end worth waiting for, and a plain file has nothing there to check.
    if is_compressed || matches!(archive.fd().status()?.kind(), FileType::Fifo | FileType::Socket) {
        members.source.drain()?;
    }
    filter.map_or(Ok(()), Filter::wait)?;
    if opts.delete && !cx.failed {
        let doomed = if names.is_empty() { &[] } else { &unpacker.doomed[..] };
        super::delete::cut_out(path, archive.fd(), doomed, members.end, opts)?;
    }
    for (wanted, _) in names.iter().zip(&unpacker.wanted).filter(|(_, (.., is_found))| !is_found) {
        cx.report(fail!("{}: Not found in archive", wanted.name));
    }
    Ok(unpacker.differs)
}

fn extractor(opts: &Options) -> Extractor {
    let is_root = sys::process::effective_user() == 0;
    let chosen = |on: Last, off: Last| if on == off { is_root } else { on > off };
    let choices = [
        (opts.unlink_first, Existing::Replace),
        (opts.keep_old, Existing::Fail),
        (opts.skip_old, Existing::Keep),
        (opts.keep_newer, Existing::ReplaceIfOlder),
        (opts.overwrite, Existing::Overwrite),
    ];
    Extractor {
        existing: choices.into_iter().fold(choices[0], |last, next| if next.0 > last.0 { next } else { last }).1,
        makes_parents: true,
        is_unconfined: opts.absolute,
        sets_owner: chosen(opts.same_owner, opts.no_same_owner),
        sets_time: !opts.touch,
        mask: if chosen(opts.same_permissions, opts.no_same_permissions) { 0 } else { fs::umask() | 0o7000 },
        keeps_directory_links: opts.keep_directory_symlink || opts.dereference,
        keeps_directory_attributes: opts.no_overwrite_dir,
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
    fn read_all(&mut self, members: &mut Members, cx: &mut Context) -> Result {
        let mut start = 0;
        while let Some(member) = members.next(cx)? {
            let extent = std::mem::replace(&mut start, members.end.next_multiple_of(BLOCK as u64))..start;
            let mut root = (self.wanted.is_empty()).then_some(self.directory);
            for (matcher, directory, is_found) in &mut self.wanted {
                if matcher.matches(&member.name) {
                    (root, *is_found) = (root.or(Some(*directory)), true);
                }
            }
            match root.filter(|_| !self.exclusions.cover(&member.name)) {
                Some(_) if self.opts.delete => self.doomed.push(extent),
                Some(root) => {
                    let result = self.handle(root, member, &mut members.source, cx);
                    if members.source.is_broken { result? } else { cx.carry_on(result)? }
                }
                None => {}
            }
        }
        Ok(())
    }

    fn handle(&mut self, root: Fd, mut member: Member, source: &mut Source, cx: &mut Context) -> Result {
        let (opts, stored_name) = (self.opts, member.name.clone());
        self.renamer.rename(&mut member, opts.strip.unwrap_or(0), cx);
        if member.name.is_empty() && !opts.list {
            return Ok(());
        }
        if let Some(top) = self.top_level {
            let names = [&mut member.name, &mut member.link];
            for name in names.into_iter().take(1 + usize::from(member.is_hard_link)) {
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
        } else if !opts.absolute && text::bytes::split(&stored_name, b'/').any(|component| component == b"..") {
            return Err(fail!("{}: Member name contains '..'", stored_name));
        }
        if !opts.numeric_owner && (self.extractor.sets_owner || opts.compare) {
            member.user =
                self.id(0, &member.user_name, |name| User::named(name).map(|user| user.id)).unwrap_or(member.user);
            member.group =
                self.id(1, &member.group_name, |name| Group::named(name).map(|group| group.id)).unwrap_or(member.group);
        }
        if opts.compare {
            return self.compare(root, &member, source, cx);
        }
        member.extended.retain(|(name, _)| opts.wants_xattr(name, "user."));
        if !self.extractor.extract(root, &member, source)? && self.extractor.existing == Existing::ReplaceIfOlder {
            opts.warn("ignore-newer", fail!("Current '{}' is newer or same age", member.name), cx);
        }
        Ok(())
    }

    fn id(&mut self, which: usize, name: &[u8], look_up: fn(&[u8]) -> Option<u32>) -> Option<u32> {
        let known = &mut self.known[which];
        if known.0 != name {
            *known = (name.to_vec(), look_up(name));
        }
        known.1
    }

    fn compare(&mut self, root: Fd, member: &Member, source: &mut Source, cx: &mut Context) -> Result {
        let (name, kind) = (&member.name[..], member.kind());
        let status = match fs::status_at(root, name, self.opts.dereference) {
            Err(Errno::ENOENT) => {
                self.differs = true;
                cx.warn(fail!("{}: Warning: Cannot stat: {}", name, Errno::ENOENT));
                return Ok(());
            }
            status => status.about(name)?,
        };
        let mut check = |differs: bool, what: &str| {
            self.differs |= differs;
            if differs { print!(cx.out, "{}: {}\n", name, what) } else { Ok(()) }
        };
        if member.is_hard_link {
            return check(
                !fs::status_at(root, &member.link, false).is_ok_and(|it| it.is_same_file(&status)),
                "Not linked",
            );
        } else if status.kind() != kind {
            return check(true, "File type differs");
        } else if kind == FileType::Symlink {
            return check(fs::read_link_at(root, name).about(name)? != member.link, "Symlink differs");
        }
        check(status.mode != member.mode, "Mode differs")?;
        if kind != FileType::RegularFile {
            return check(member.is_device() && status.node_device != member.device, "Device number differs");
        }
        check(status.user != member.user, "Uid differs")?;
        check(status.group != member.group, "Gid differs")?;
        check(status.modified.seconds != member.modified.seconds, "Mod time differs")?;
        if status.size != member.size {
            return check(true, "Size differs");
        }
        let (mut file, mut is_same) = (Reader::owning(fs::open_at(root, name, OFlags::RDONLY, 0).about(name)?), true);
        read_data(member, source, &mut |piece| {
            is_same = is_same && peek(&mut file, piece.len()).about(name)?.starts_with(piece);
            file.consume(if is_same { piece.len() } else { 0 });
            Ok(())
        })?;
        check(!is_same, "Contents differ")
    }
}
