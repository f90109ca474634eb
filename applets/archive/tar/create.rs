//! Putting files into a tar archive.

use super::header::BLOCK;
use super::list::Lister;
use super::read::Members;
use super::select::{self, Exclusions, Wanted};
use super::transform::Renamer;
use super::write::{Encoder, Format};
use super::{Options, compression};
use crate::archive::member::Member;
use crate::archive::stream::{Filter, Sink, Source};
use crate::inodes::{Inodes, identity};
use crate::prelude::*;
use crate::walk::{Follow, Step, Trouble, Walk};
use sys::Whence;
use sys::accounts::{Names, group_id, user_id};
use sys::fs::{self, FileType, OFlags};
use text::number::parse_unsigned;
use text::path::trim_slashes;
use text::time::Time;

const LARGEST_RECORD: u64 = 1 << 30;
const CACHE_TAG: &[u8] = b"CACHEDIR.TAG";
const CACHE_SIGNATURE: &[u8] = b"Signature: 8a477f597d28d172789f06886806bc55";

/// The user or the group of members.
struct Account {
    names: Names,
    forced_id: Option<u32>,
    forced_name: Option<Arg>,
}

struct Archiver<'a> {
    opts: &'a Options,
    sink: Sink,
    archive: fs::Status,
    encoder: Encoder,
    renamer: Renamer<'a>,
    lister: Lister<'a>,
    exclusions: Exclusions,
    accounts: [Account; 2],
    forced_time: Option<Time>,
    not_before: Option<Time>,
    /// For `-u`: the members there are, in order of name.
    present: Vec<(Vec<u8>, i64)>,
    first_names: Inodes,
    /// Any file may be met twice, not only one with several links.
    may_overlap: bool,
    /// For `--remove-files`: what has been stored, and whether it is a directory.
    stored: Vec<(Fd, Vec<u8>, bool)>,
    saw_change: bool,
}

/// Returns whether a file changed while it was read.
pub fn run(opts: &Options, cx: &mut Context) -> Result<bool> {
    let (wanted, _) = select::wanted(opts, cx)?;
    if wanted.is_empty() && opts.lists.is_empty() && opts.create {
        return Err(cx.misuse(fail!("Cowardly refusing to create an empty archive")));
    } else if let Some(order) = opts.sort.filter(|order| !matches!(*order, b"name" | b"none")) {
        return Err(fail!("unsupported argument '{}' for '--sort'", order));
    } else if let Some(mode) = opts.mode.filter(|mode| text::mode::apply(mode, 0, false, 0).is_none()) {
        return Err(fail!("Invalid mode '{}'", mode));
    }
    let path = opts.archive(cx);
    let by_name = compression::by_name(path).filter(|_| opts.auto_compress).map(|(program, _)| program);
    let program = by_name.or(compression::chosen(opts)?);
    // All that can be refused is settled before the archive is touched.
    let mut archiver = Archiver::new(opts, path == b"-", cx)?;
    let mut file = open_archive(path, program.is_some(), opts).map_err(|error| fail!("{}: {}", path, error))?;
    archiver.archive = file.status()?;
    let start = if opts.create { 0 } else { archiver.seek_end(*file, cx)? };
    let mut filter = None;
    if let Some(program) = program.filter(|&program| program != compression::GZIP) {
        let (started, pipe) = Filter::start(program, *file, false, cx)?;
        (filter, file) = (Some(started), pipe);
    }
    archiver.sink = Sink::new(*file, program == Some(compression::GZIP));
    archiver.sink.offset = start;
    wanted.iter().try_for_each(|wanted| archiver.add_tree(wanted, cx))?;
    close(&mut archiver.sink, opts)?;
    file.close_checked().map_err(Error::Write)?;
    filter.map_or(Ok(()), Filter::wait)?;
    for (directory, path, is_directory) in archiver.stored.iter().rev() {
        cx.carry_on(fs::remove_at(*directory, path, *is_directory).cannot("remove", path))?;
    }
    Ok(archiver.saw_change)
}

/// Writes the zeros that end an archive.
pub fn close(sink: &mut Sink, opts: &Options) -> Result {
    sink.write(&[0; 2 * BLOCK])?;
    let record = opts.record_size.map_or(u64::from(opts.blocking.unwrap_or(20)) * BLOCK as u64, |size| size.0);
    sink.pad(record.clamp(1, LARGEST_RECORD).next_multiple_of(BLOCK as u64))?;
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
fn parse_time(text: Option<Arg>, cx: &Context) -> Result<Option<Time>> {
    Ok(Some(match text {
        None => return Ok(None),
        Some(path @ [b'/' | b'.', ..]) => fs::status(path).about(path)?.modified,
        Some(date) => sys::zone::parse_date(date, &cx.zone()).ok_or_else(|| fail!("invalid date '{}'", date))?,
    }))
}

impl Account {
    fn new(names: Names, forced: Option<Arg>, id_of: fn(&[u8]) -> Option<u32>) -> Result<Account> {
        let (forced_name, forced_id) = match forced.map(|text| (text, text::bytes::split_once(text, b':'))) {
            None => (None, None),
            Some((text, Some((name, id)))) => {
                (Some(name), Some(parse_unsigned(id).ok_or_else(|| fail!("{}: Invalid owner", text))?))
            }
            Some((text, None)) => (Some(text).filter(|text| !matches!(text, [b'+' | b'0'..=b'9', ..])), id_of(text)),
        };
        Ok(Account { names, forced_id, forced_name: forced_name.filter(|name| !name.is_empty()) })
    }

    fn describe(&mut self, id: u32, is_numeric: bool) -> (u32, Vec<u8>) {
        let id = self.forced_id.unwrap_or(id);
        (id, if is_numeric { b"" } else { self.forced_name.or(self.names.get(id)).unwrap_or_default() }.to_vec())
    }
}

impl Archiver<'_> {
    fn new<'a>(opts: &'a Options, uses_stdout: bool, cx: &Context) -> Result<Archiver<'a>> {
        Ok(Archiver {
            opts,
            sink: Sink::new(Fd::STDOUT, false),
            archive: fs::status(b"/")?,
            encoder: Encoder::new(opts)?,
            renamer: Renamer::new(opts, cx.charset)?,
            lister: Lister::new(opts, uses_stdout, cx),
            exclusions: Exclusions::new(opts, cx)?,
            accounts: [
                Account::new(Names::of_users(), opts.owner, user_id)?,
                Account::new(Names::of_groups(), opts.group, group_id)?,
            ],
            forced_time: parse_time(opts.mtime, cx)?,
            not_before: parse_time(opts.newer.or(opts.newer_mtime), cx)?,
            present: Vec::new(),
            first_names: Inodes::default(),
            may_overlap: opts.dereference || cx.operands.len() > 1 || !opts.lists.is_empty(),
            stored: Vec::new(),
            saw_change: false,
        })
    }

    /// Moves to where the closing zeros of an existing archive start.
    fn seek_end(&mut self, file: Fd, cx: &mut Context) -> Result<u64> {
        let mut members = Members::new(Source::plain(Reader::new(file)), false);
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

    fn add_tree(&mut self, wanted: &Wanted, cx: &mut Context) -> Result {
        let opts = self.opts;
        let follow = if opts.dereference { Follow::Always } else { Follow::Never };
        let mut walk = Walk::at(wanted.directory, trim_slashes(&wanted.name), follow);
        (walk.sorted, walk.one_file_system) = (opts.sort == Some(b"name"), opts.one_file_system);
        // The depth of a directory of which only the tag is stored.
        let mut cache = None;
        while let Some(step) = walk.advance() {
            cache = cache.filter(|&depth| depth < walk.depth());
            let result = match step {
                Ok(Step::Leave) => continue,
                Ok(_) | Err(Trouble::Inaccessible(_))
                    if self.exclusions.cover(walk.path()) || cache.is_some() && walk.name() != CACHE_TAG =>
                {
                    walk.skip();
                    continue;
                }
                Ok(step) => {
                    if step == Step::Enter && opts.exclude_caches && is_cache(&walk) {
                        cache = Some(walk.depth());
                    } else if !wanted.recurses {
                        walk.skip();
                    }
                    self.add(&mut walk, wanted.directory, cx)
                }
                Err(Trouble::Inaccessible(errno)) => Err(fail!("{}: Cannot stat: {}", walk.path(), errno)),
                Err(Trouble::Unreadable(errno)) => Err(errno.into()),
                Err(trouble) => Err(walk.describe(trouble)),
            };
            let result = result.map_err(|error| match error {
                Error::System(errno) => fail!("{}: Cannot open: {}", walk.path(), errno),
                error => error,
            });
            match result {
                Err(error @ Error::Message(_)) if opts.ignore_failed_read => opts.warn("failed-read", error, cx),
                result => cx.carry_on(result)?,
            }
        }
        Ok(())
    }

    fn add(&mut self, walk: &mut Walk, root: Fd, cx: &mut Context) -> Result {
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
            (member.is_hard_link, member.link) = (true, first.to_vec());
            member.set_size(0);
        }
        let wants_xattrs = opts.has_xattrs() && (status.is_regular() || status.is_directory());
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
        let header = self.encoder.encode(&member, [status.accessed, status.changed])?;
        let shown = text!("{}{}", path.strip_suffix(slash).unwrap_or(path), slash);
        self.lister.list(&member, if opts.show_transformed { &member.name } else { &shown }, cx)?;
        self.sink.write(&header)?;
        if is_shared {
            self.first_names.insert(identity(&status), &plain_name);
        }
        if let Some(file) = file.filter(|_| member.size > 0) {
            self.copy_data(*file, &member, path)?;
            if file.status()?.changed != status.changed {
                self.saw_change |= !opts.ignore_failed_read;
                opts.warn("file-changed", fail!("{}: file changed as we read it", path), cx);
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
        (member.user, member.user_name) = self.accounts[0].describe(status.user, opts.numeric_owner);
        (member.group, member.group_name) = self.accounts[1].describe(status.group, opts.numeric_owner);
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
        if self.opts.has_xattrs() {
            member.extended = file.extended_attributes().unwrap_or_default();
            member.extended.retain(|(name, _)| self.opts.wants_xattr(name, ""));
        }
        if self.opts.sparse && self.encoder.format != Format::Ustar && status.blocks < member.size / 512 {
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

    /// Whatever goes wrong with the file, the archive gets as many bytes as its header says.
    fn copy_data(&mut self, file: Fd, member: &Member, path: &[u8]) -> Result {
        let mut result = Ok(());
        for &(offset, len) in &member.runs {
            if member.runs.len() > 1 {
                result = result.and(file.seek(Whence::Start, offset as i64).map(drop).about(path));
            }
            match self.sink.copy(file, len, path) {
                Err(error @ Error::Write(_)) => return Err(error),
                copied => result = result.and(copied),
            }
        }
        self.sink.pad(BLOCK as u64).and(result)
    }
}

fn is_cache(walk: &Walk) -> bool {
    let mut start = Vec::new();
    let tag =
        fs::open_at(walk.directory(), &text::path::join(walk.name(), CACHE_TAG), OFlags::RDONLY | OFlags::NONBLOCK, 0);
    tag.and_then(|tag| tag.append(&mut start, CACHE_SIGNATURE.len())).is_ok() && start == CACHE_SIGNATURE
}
