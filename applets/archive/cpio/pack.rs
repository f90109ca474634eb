//! The modes of `cpio` that read a list of files.

use super::header::{self, Entry, Format, Headers};
use super::unpack::Unpacker;
use super::{Options, Owner, mention};
use crate::archive::confine::open_directory;
use crate::archive::member::{Member, confined};
use crate::archive::stream::{Sink, Source, add_bytes, shrank};
use crate::inodes::{Inodes, identity};
use crate::prelude::*;
use sys::Whence;
use sys::fs::{self, FileType, OFlags, Target};
use text::number::parse_unsigned;
use text::path::base_name;

/// Calls `action` on each file that standard input names.
fn for_each_file(
    opts: &Options,
    root: Fd,
    owner: &Owner,
    cx: &mut Context,
    action: &mut dyn FnMut(Entry, &mut Context) -> Result,
) -> Result {
    let (mut names, end) = (cx.stdin(), if opts.null { 0 } else { b'\n' });
    while let Some(line) = names.line(end)? {
        let name = line.strip_suffix(&[end]).unwrap_or(line);
        let examine = || -> sys::Result<Entry> {
            let status = fs::status_at(root, name, opts.dereference)?;
            let mut member = Member { name: name.to_vec(), ..Member::of(root, name, &status)? };
            owner.give(&mut member);
            Ok(Entry { member, identity: identity(&status), links: status.links, sum: 0 })
        };
        if !name.is_empty() {
            let result = examine().about(name).and_then(|entry| action(entry, cx));
            cx.carry_on(result)?;
        }
    }
    Ok(())
}

fn open(root: Fd, member: &Member) -> Result<Option<File>> {
    (member.size > 0).then(|| fs::open_at(root, &member.name, OFlags::RDONLY, 0)).transpose().about(&member.name)
}

fn reset_access_time(opts: &Options, file: Fd, member: &Member) {
    if opts.reset_access_time {
        // Only the owner may, and for anyone else the copy matters more.
        let _ = Target::Open(file).set_times(member.accessed, fs::UNCHANGED);
    }
}

struct Packer<'a> {
    opts: &'a Options,
    format: Format,
    root: Fd,
    sink: Sink,
    /// For each file with several names: its number, and its place in `waiting`.
    numbers: Inodes,
    places: Inodes,
    count: u64,
    /// The names of each such file, which wait for the last. Each has its place among all names.
    waiting: Vec<Vec<(u64, Entry)>>,
    names: u64,
}

/// Returns how much of the archive was written.
pub fn create(
    opts: &Options,
    format: Option<Format>,
    root: Fd,
    owner: &Owner,
    block_size: u64,
    cx: &mut Context,
) -> Result<u64> {
    let flags = if opts.append { OFlags::RDWR } else { OFlags::WRONLY | OFlags::CREATE | OFlags::TRUNC };
    let archive = opts.file.map(|path| fs::open_at(Fd::CWD, path, flags, 0o666).about(path)).transpose()?;
    let fd = archive.as_ref().map_or(Fd::STDOUT, File::fd);
    let (mut present, mut count) = (Headers::new(Source::plain(Reader::new(fd))), 0);
    if opts.append {
        while present.next(cx)?.is_some() {
            count += 1;
        }
        fd.seek(Whence::Start, present.start as i64)?;
    }
    let mut packer = Packer {
        opts,
        format: format.or(present.format).unwrap_or(Format::Newc),
        root,
        sink: Sink::new(Output::new(fd), false),
        numbers: Inodes::default(),
        places: Inodes::default(),
        count,
        waiting: Vec::new(),
        names: 0,
    };
    packer.sink.offset = present.start % block_size;
    for_each_file(opts, root, owner, cx, &mut |entry, cx| packer.add(entry, cx))?;
    packer.finish(cx)?;
    packer.sink.pad(block_size)?;
    packer.sink.finish()?;
    archive.map_or(Ok(()), File::close_checked).map_err(Error::Write).map(|()| packer.sink.offset)
}

impl Packer<'_> {
    fn add(&mut self, mut entry: Entry, cx: &mut Context) -> Result {
        let (opts, real) = (self.opts, entry.identity);
        let is_directory = entry.member.kind() == FileType::Directory;
        mention(&entry.member.name, opts);
        // Real inode numbers can be too large for their field, and would then collide.
        if opts.reproducible || opts.renumber || real.1 > self.format.largest_inode() {
            let known = self.numbers.get(real).and_then(parse_unsigned);
            if entry.links > 1 && !is_directory {
                self.numbers.insert(real, &text!("{}", self.count));
            }
            entry.identity = (if opts.renumber { real.0 } else { 0 }, known.unwrap_or(self.count));
            self.count += u64::from(known.is_none());
        }
        if opts.reproducible || opts.ignore_device {
            entry.identity.0 = 0;
        }
        if entry.links < 2 || entry.member.kind() != FileType::RegularFile || !self.format.is_new() {
            return self.store(entry, cx);
        }

        // A name must not go in without data if the data cannot follow.
        open(self.root, &entry.member)?;
        if self.places.insert(real, &text!("{}", self.waiting.len())) {
            self.waiting.push(Vec::new());
        }
        let names = &mut self.waiting[self.places.get(real).and_then(parse_unsigned).unwrap_or(0)];
        self.names += 1;
        if (names.len() as u64) + 1 < entry.links {
            names.push((self.names, entry));
            return Ok(());
        }
        for (_, mut earlier) in std::mem::take(names).into_iter().rev() {
            earlier.member.set_size(0);
            self.store(earlier, cx)?;
        }
        self.store(entry, cx)
    }

    /// Stores the files that have further names elsewhere, latest name first, and then the trailer.
    fn finish(&mut self, cx: &mut Context) -> Result {
        let mut left = Vec::new();
        for mut names in std::mem::take(&mut self.waiting) {
            for (_, entry) in names.iter_mut().skip(1) {
                entry.member.set_size(0);
            }
            left.append(&mut names);
        }
        text::bytes::sort_by(&mut left, |a, b| a.0 > b.0);
        for (_, entry) in left {
            let result = self.store(entry, cx);
            cx.carry_on(result)?;
        }
        header::write_trailer(self.format, &mut self.sink)
    }

    fn store(&mut self, mut entry: Entry, cx: &mut Context) -> Result {
        let (opts, file) = (self.opts, open(self.root, &entry.member)?);
        let mut name = if opts.absolute == Some(false) { confined(&entry.member.name) } else { &entry.member.name };
        while let [b'.', b'/', rest @ ..] = name {
            name = text::bytes::span(rest, |byte| byte == b'/').1;
        }
        entry.member.name = if name.is_empty() { b"." } else { name }.to_vec();
        if let (Some(file), Format::Crc) = (&file, self.format) {
            let mut add = |block: &[u8]| {
                entry.sum = add_bytes(entry.sum, block);
                Ok(())
            };
            Reader::new(**file).for_each_block(entry.member.size, &mut add)?;
            file.seek(Whence::Start, 0).about(&entry.member.name)?;
        }

        header::write(self.format, &entry, &mut self.sink)?;
        let member = &entry.member;
        if let Some(file) = file {
            let copied = self.sink.copy(*file, member.size, &member.name);
            cx.carry_on(
                copied.and_then(|missing| if missing > 0 { Err(shrank(&member.name, missing)) } else { Ok(()) }),
            )?;
            reset_access_time(opts, *file, member);
        }
        self.sink.zeros(self.format.padding(member.size + member.link.len() as u64))
    }
}

/// Returns how much was copied.
pub fn pass(opts: &Options, root: Fd, owner: &Owner, cx: &mut Context) -> Result<u64> {
    let path = cx.operands[0];
    super::make_directories(path, opts);
    let destination = open_directory(Fd::CWD, path, true).about(path)?;
    let (mut unpacker, mut size) = (Unpacker::new(opts), 0);
    for_each_file(opts, root, owner, cx, &mut |mut entry, cx| {
        let (original, name) = (entry.member.clone(), confined(&entry.member.name).to_vec());
        mention(&text::path::join(path, &name), opts);
        if opts.link && original.kind() == FileType::RegularFile {
            let parent = unpacker.extractor.open_parent(*destination, &name, opts.make_directories)?;
            let link = || fs::link_at(root, &original.name, *parent, base_name(&name), opts.dereference);
            let is_linked = match (link(), fs::status_at(*parent, base_name(&name), false)) {
                (Err(Errno::EEXIST), Ok(old)) if identity(&old) == entry.identity => true,
                (Err(Errno::EEXIST), Ok(old))
                    if opts.unconditional || old.modified.seconds < original.modified.seconds =>
                {
                    fs::unlink_at(*parent, base_name(&name)).and_then(|()| link()).is_ok()
                }
                (linked, _) => linked.is_ok(),
            };
            if is_linked {
                return Ok(());
            }
        }
        let file = open(root, &original)?;
        let fd = file.as_ref().map_or(Fd(-1), File::fd);
        let mut source = Source::plain(Reader::new(fd));
        entry.member.name = name;
        let result = unpacker.unpack(*destination, entry, &mut source, cx);
        reset_access_time(opts, fd, &original);
        size += source.offset;
        result
    })?;
    unpacker.extractor.finish(cx).map(|()| size)
}
