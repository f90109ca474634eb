//! Putting files into a tar archive.

use super::account::Account;
use super::changes::read_snapshot;
use super::header::{BLOCK, Format};
use super::incremental::Snapshot;
use super::list::Lister;
use super::pax::Keywords;
use super::progress::Meter;
use super::read::Members;
use super::select::Selection;
use super::transform::Renamer;
use super::write::Encoder;
use super::{Options, attributes, compression, scan};
use crate::archive::extract::back_up;
use crate::archive::member::Member;
use crate::archive::stream::{Filter, Sink, Source, shrank};
use crate::inodes::{Identity, Inodes, identity};
use crate::place::Place;
use crate::prelude::*;
use crate::walk::{Trouble, Walk};
use sys::Whence;
use sys::accounts::{Names, group_id, user_id};
use sys::fs::{self, FileType, OFlags};
use text::path::trim_slashes;
use text::time::Time;

pub struct Archiver<'a> {
    pub opts: &'a Options,
    sink: Sink,
    archive: fs::Status,
    encoder: Encoder,
    renamer: Renamer<'a>,
    lister: Lister<'a>,
    users: Account,
    groups: Account,
    forced_time: Option<Time>,
    not_before: Option<Time>,
    /// For `-u`: the members there are, in order of name.
    present: Vec<(Vec<u8>, i64)>,
    first_names: Inodes,
    /// Any file may be met twice, not only one with several links.
    may_overlap: bool,
    /// For `--remove-files`: what has been stored, and whether it is a directory.
    stored: Vec<(Fd, Vec<u8>, bool)>,
    /// For `--check-links`: each name of a file that has several, and how many that has.
    linked: Vec<(Identity, u64)>,
    saw_change: bool,
}

/// Returns whether a file changed while it was read.
pub fn run(opts: &Options, selection: &Selection, cx: &mut Context) -> Result<bool> {
    if selection.names.is_empty() && !opts.has_list && opts.create {
        return Err(cx.misuse(fail!("Cowardly refusing to create an empty archive")));
    } else if let Some(method) = opts.keep_access_time.filter(|it| !matches!(*it, b"" | b"replace" | b"system")) {
        return Err(fail!("invalid argument '{}' for '--atime-preserve'", method));
    } else if let Some(mode) = opts.mode.filter(|mode| text::mode::apply(mode, 0, false, 0).is_none()) {
        return Err(fail!("Invalid mode '{}'", mode));
    }
    let path = opts.archive(cx);
    let by_name = compression::by_name(path).filter(|_| opts.auto_compress).map(|(program, _)| program);
    let program = by_name.or(compression::chosen(opts)?);
    // All that can be refused is settled before the archive is touched.
    let (mut archiver, meter) = (Archiver::new(opts, path == b"-", cx)?, Meter::new(opts));
    archiver.may_overlap = opts.dereference || selection.names.len() > 1;
    let (observer, old) = (meter.observer(opts, cx)?, read_snapshot(opts)?);
    if opts.create && fs::status(path).is_ok_and(|status| status.is_regular()) && path != b"-" {
        back_up(opts.backup(cx)?, Place::of(path), opts.verbose.0 > 0, cx)?;
    }
    let mut file = open_archive(path, program.is_some(), opts).map_err(|error| fail!("{}: {}", path, error))?;
    archiver.archive = file.status()?;
    let start = if opts.create { 0 } else { archiver.seek_end(*file, cx)? };
    // The gzip command is the one that knows its variable.
    let is_built_in = program == Some(compression::GZIP) && cx.variable("GZIP").is_none();
    let mut filter = None;
    if let Some(program) = program.filter(|_| !is_built_in) {
        let (started, pipe) = Filter::start(program, *file, false, cx)?;
        filter = Some(started);
        file = pipe;
    }
    archiver.sink = Sink::new(Output::new(*file), is_built_in);
    archiver.sink.offset = start;
    archiver.sink.observer = observer;

    let written = archiver.fill(selection, &old, cx).and_then(|new| close(&mut archiver.sink, opts).map(|()| new));
    let closed = file.close_checked().map_err(Error::Write);
    // If the program has failed, that is why writing did.
    let new = filter.map_or(Ok(()), Filter::wait).and(closed).and(written)?;
    if let Some(path) = opts.snapshot {
        fs::create(path).and_then(|file| file.write_all(&new.to_bytes()).and(file.close_checked())).about(path)?;
    }
    archiver.check_links(cx);
    meter.finish(archiver.sink.offset - start + start % opts.record(), opts, cx)?;
    for (directory, path, is_directory) in archiver.stored.iter().rev() {
        cx.carry_on(fs::remove_at(*directory, path, *is_directory).cannot("remove", path))?;
    }
    Ok(archiver.saw_change)
}

/// Writes the zeros that end an archive.
pub fn close(sink: &mut Sink, opts: &Options) -> Result {
    sink.write(&[0; 2 * BLOCK])?;
    sink.pad(opts.record())?;
    sink.finish()
}

fn open_archive(path: &[u8], is_compressed: bool, opts: &Options) -> Result<File> {
    Ok(match path {
        _ if !opts.create && (is_compressed || path == b"-") => {
            return Err(fail!("Cannot update a compressed or piped archive"));
        }
        b"-" if Fd::STDOUT.is_terminal() => return Err(fail!("Refusing to write archive contents to terminal")),
        b"-" => Fd::STDOUT.duplicate(3)?,
        _ if opts.create => fs::create(path)?,
        _ => fs::open_at(Fd::CWD, path, OFlags::RDWR | OFlags::CREATE, 0o666)?,
    })
}

/// A date, or the time of a file whose name starts with `/` or `.`.
pub fn parse_time(text: &[u8], cx: &Context) -> Result<Time> {
    match text {
        [b'/' | b'.', ..] => Ok(fs::status(text).about(text)?.modified),
        _ => sys::zone::parse_date(text, &cx.zone()).ok_or_else(|| fail!("invalid date '{}'", text)),
    }
}

impl Archiver<'_> {
    fn new<'a>(opts: &'a Options, uses_stdout: bool, cx: &Context) -> Result<Archiver<'a>> {
        Ok(Archiver {
            opts,
            sink: Sink::new(Output::new(Fd::STDOUT), false),
            archive: fs::status(b"/")?,
            encoder: Encoder::new(opts, cx)?,
            renamer: Renamer::new(opts, cx.charset)?,
            lister: Lister::new(opts, uses_stdout, cx)?,
            users: Account::new(Names::of_users(), opts.owner, user_id)?,
            groups: Account::new(Names::of_groups(), opts.group, group_id)?,
            forced_time: opts.mtime.map(|date| parse_time(date, cx)).transpose()?,
            not_before: opts.newer.or(opts.newer_mtime).map(|date| parse_time(date, cx)).transpose()?,
            present: Vec::new(),
            first_names: Inodes::default(),
            may_overlap: false,
            stored: Vec::new(),
            linked: Vec::new(),
            saw_change: false,
        })
    }

    /// Moves to where the closing zeros of an existing archive start.
    fn seek_end(&mut self, file: Fd, cx: &mut Context) -> Result<u64> {
        let keywords = Keywords::new(self.opts, cx)?;
        let mut members = Members::new(Source::plain(Reader::new(file)), false, &keywords);
        while let Some(member) = members.next(cx)? {
            if self.opts.update {
                self.present.push((trim_slashes(&member.name).to_vec(), member.modified.seconds));
            }
        }
        if cx.failed {
            return Err(fail!("Cannot update a damaged or compressed archive"));
        }
        text::bytes::sort_by(&mut self.present, |a, b| a < b);
        Ok(file.seek(Whence::Start, members.end as i64)?)
    }

    /// Returns the snapshot of an incremental archive.
    fn fill(&mut self, selection: &Selection, old: &Snapshot, cx: &mut Context) -> Result<Snapshot> {
        self.sink.write(&self.encoder.preamble())?;
        if self.opts.is_incremental() {
            return self.add_changes(selection, old, cx);
        }
        for wanted in &selection.names {
            if self.opts.concatenate {
                let added = self.add_archive(wanted.directory, &wanted.name, cx);
                cx.carry_on(added)?;
                continue;
            }
            scan::visit(wanted, selection, self.opts, cx, &mut |walk, trouble, is_included, cx| match is_included {
                true => self.try_to_add(walk, trouble, wanted.directory, None, cx),
                false => Ok(()),
            })?;
        }
        Ok(Snapshot::default())
    }

    /// Copies the members of another archive.
    fn add_archive(&mut self, root: Fd, path: &[u8], cx: &mut Context) -> Result {
        let file = fs::open_at(root, path, OFlags::RDONLY, 0).about(path)?;
        let len = self.seek_end(*file, cx)?;
        file.seek(Whence::Start, 0)?;
        self.sink.copy(*file, len, path).map(drop)
    }

    /// Reports what concerns only this file.
    pub fn try_to_add(
        &mut self,
        walk: &mut Walk,
        trouble: Option<Trouble>,
        root: Fd,
        listing: Option<&[u8]>,
        cx: &mut Context,
    ) -> Result {
        let result = match trouble {
            None => self.add(walk, root, listing, cx),
            Some(Trouble::Inaccessible(errno) | Trouble::Unreadable(errno)) => Err(errno.into()),
            Some(trouble) => Err(walk.describe(trouble)),
        };
        let is_there = || fs::status_at(walk.directory(), walk.name(), false).is_ok();
        let result = match result {
            Err(Error::System(Errno::ENOENT)) if walk.depth() > 0 && !is_there() => {
                self.note_change("file-removed", fail!("{}: File removed before we read it", walk.path()), cx);
                Ok(())
            }
            Err(Error::System(errno)) => {
                let is_open = !matches!(trouble, Some(Trouble::Inaccessible(_))) && errno != Errno::ENOENT;
                Err(fail!("{}: Cannot {}: {}", walk.path(), if is_open { "open" } else { "stat" }, errno))
            }
            result => result,
        };
        match result {
            Err(error @ Error::Message(_)) if self.opts.ignore_failed_read => self.opts.warn("failed-read", error, cx),
            result => cx.carry_on(result)?,
        }
        Ok(())
    }

    fn note_change(&mut self, keyword: &str, warning: Error, cx: &mut Context) {
        self.saw_change |= !self.opts.ignore_failed_read;
        self.opts.warn(keyword, warning, cx);
    }

    fn check_links(&mut self, cx: &mut Context) {
        text::bytes::sort_by(&mut self.linked, |a, b| a.0 < b.0);
        for names in self.linked.chunk_by(|a, b| a.0 == b.0).filter(|names| (names.len() as u64) < names[0].1) {
            cx.warn(fail!("Missing links to '{}'.", self.first_names.get(names[0].0).unwrap_or_default()));
        }
    }

    fn add(&mut self, walk: &mut Walk, root: Fd, listing: Option<&[u8]>, cx: &mut Context) -> Result {
        let (opts, status) = (self.opts, *walk.status()?);
        let path = walk.path();
        if status.is_symlink() && walk.follows() {
            return Err(Errno::ENOENT.into());
        } else if status.is_regular() && status.is_same_file(&self.archive) || status.kind() == FileType::Socket {
            let (keyword, why) = if status.is_regular() {
                ("ignore-archive", "file is the archive; not dumped")
            } else {
                ("file-ignored", "socket ignored")
            };
            opts.warn(keyword, fail!("{}: {}", path, why), cx);
            return Ok(());
        }
        let mut member = self.describe(walk, &status, cx)?;
        if self.is_current(&member.name, &status) {
            return Ok(());
        }
        let is_shared = (status.links > 1 || self.may_overlap) && !status.is_directory() && !opts.hard_dereference;
        if let Some(first) = self.first_names.get(identity(&status)).filter(|_| is_shared) {
            member.is_hard_link = true;
            member.link = first.to_vec();
            member.set_size(0);
        }
        let wants_xattrs =
            opts.has_attributes() && !member.is_hard_link && (status.is_regular() || status.is_directory());
        let file = (member.size > 0 || wants_xattrs).then(|| walk.open()).transpose()?;
        if let Some(file) = &file {
            self.inspect(file.fd(), &status, &mut member)?;
        }
        let (plain_name, slash) = (member.name.clone(), if status.is_directory() { &b"/"[..] } else { b"" });
        self.renamer.rename(&mut member, 0, cx);
        member.name = match &member.name[..] {
            b"" => text!(".{}", slash),
            name => text!("{}{}", name.strip_suffix(slash).unwrap_or(name), slash),
        };
        let header = self.encoder.encode(&member, listing)?;
        let shown = text!("{}{}", path.strip_suffix(slash).unwrap_or(path), slash);
        self.lister.list(&member, if opts.show_transformed { &member.name } else { &shown }, cx)?;
        self.sink.write(&header)?;
        if is_shared {
            self.first_names.insert(identity(&status), &plain_name);
            self.linked.extend(opts.check_links.then_some((identity(&status), status.links)));
        }
        if let Some(file) = file.filter(|_| member.size > 0) {
            let missing = self.copy_data(*file, &member, path)?;
            let has_changed = file.status()?.changed != status.changed;
            let restored = scan::restore_access_time(*file, &status, opts);
            cx.carry_on(restored.map_err(|errno| fail!("{}: Cannot utime: {}", path, errno)))?;
            if missing > 0 {
                self.note_change("file-shrank", shrank(path, missing), cx);
                return Ok(());
            } else if has_changed {
                self.note_change("file-changed", fail!("{}: file changed as we read it", path), cx);
                return Ok(());
            }
        }
        if opts.remove_files && text::path::base_name(path) != b"." {
            self.stored.push((root, path.to_vec(), status.is_directory()));
        }
        Ok(())
    }

    fn describe(&mut self, walk: &Walk, status: &fs::Status, cx: &mut Context) -> Result<Member> {
        let opts = self.opts;
        let mut member = Member { name: walk.path().to_vec(), ..Member::of(walk.directory(), walk.name(), status)? };
        self.renamer.make_safe(&mut member.name, "member names", cx);
        (member.user, member.user_name) = self.users.describe(status.user, opts.numeric_owner);
        (member.group, member.group_name) = self.groups.describe(status.group, opts.numeric_owner);
        if let Some(mode) =
            opts.mode.and_then(|mode| text::mode::apply(mode, status.mode, status.is_directory(), fs::umask()))
        {
            member.mode = status.mode & !text::mode::PERMISSIONS | mode;
        }
        if let Some(time) = self.forced_time.filter(|&time| !opts.clamp_mtime || time < status.modified) {
            member.modified = time;
        }
        Ok(member)
    }

    /// Whether the file is too old for `--newer` or `-u`.
    fn is_current(&self, name: &[u8], status: &fs::Status) -> bool {
        let changed = if self.opts.newer.is_some() { status.changed.max(status.modified) } else { status.modified };
        let after = self.present.partition_point(|(each, _)| &each[..] <= name);
        !status.is_directory() && self.not_before > Some(changed)
            || self.present[..after].last().is_some_and(|(each, time)| each == name && *time >= status.modified.seconds)
    }

    /// Finds the file's extended attributes and holes, if they are wanted.
    fn inspect(&self, file: Fd, status: &fs::Status, member: &mut Member) -> sys::Result<()> {
        if self.opts.keep_access_time == Some(b"system") {
            file.switch_flags(OFlags::NOATIME, true)?;
        }
        if self.opts.has_attributes() {
            member.extended = attributes::gather(file, status.mode, self.opts);
        }
        let allows_holes = matches!(self.encoder.format, Format::Gnu | Format::Pax);
        if self.opts.sparse && allows_holes && status.blocks < member.size / 512 {
            member.runs.clear();
            let mut offset = 0;
            while let Some((start, end)) = file.seek_data(offset)?.filter(|run| run.0 < member.size) {
                offset = end.min(member.size);
                member.runs.push((start, offset - start));
            }
            member.runs.push((member.size, 0));
        }
        Ok(())
    }

    /// Whatever goes wrong with the file, the archive gets as many bytes as its header says. Returns how many
    /// it lacked.
    fn copy_data(&mut self, file: Fd, member: &Member, path: &[u8]) -> Result<u64> {
        let mut result = Ok(0);
        for &(offset, len) in &member.runs {
            if member.runs.len() > 1 {
                result = file.seek(Whence::Start, offset as i64).about(path).and(result);
            }
            match self.sink.copy(file, len, path) {
                Err(error @ Error::Write(_)) => return Err(error),
                copied => result = result.and_then(|before| Ok(before + copied?)),
            }
        }
        self.sink.pad(BLOCK as u64).and(result)
    }
}
