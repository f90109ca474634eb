//! The modes of `cpio` that read a list of files.

use super::newc::{self, Entry};
use super::unpack::Unpacker;
use super::{Options, Owner, mention};
use crate::archive::extract::open_directory;
use crate::archive::member::{Member, confined};
use crate::archive::stream::{Sink, Source};
use crate::inodes::{Inodes, identity};
use crate::prelude::*;
use sys::fs::{self, FileType, OFlags};

/// Calls `action` on each file that standard input names, which is open if it has data.
fn for_each_file(
    opts: &Options,
    root: Fd,
    owner: &Owner,
    cx: &mut Context,
    action: &mut dyn FnMut(Entry, Option<File>, &mut Context) -> Result,
) -> Result {
    let (mut names, end) = (Reader::new(Fd::STDIN), if opts.null { 0 } else { b'\n' });
    while let Some(line) = names.line(end)? {
        let name = line.strip_suffix(&[end]).unwrap_or(line);
        let examine = || {
            let status = fs::status_at(root, name, opts.dereference)?;
            let mut member = Member { name: name.to_vec(), ..Member::of(root, name, &status)? };
            owner.give(&mut member);
            let file = (member.size > 0).then(|| fs::open_at(root, name, OFlags::RDONLY, 0)).transpose()?;
            Ok((Entry { member, identity: identity(&status), links: status.links }, file))
        };
        if !name.is_empty() {
            let result = examine().about(name).and_then(|(entry, file)| action(entry, file, cx));
            cx.carry_on(result)?;
        }
    }
    Ok(())
}

/// Returns the archive's size.
pub fn create(opts: &Options, root: Fd, owner: &Owner, block_size: u64, cx: &mut Context) -> Result<u64> {
    let archive = opts.file.map(|path| fs::create(path).about(path)).transpose()?;
    let mut sink = Sink::new(archive.as_ref().map_or(Fd::STDOUT, File::fd), false);
    // A file's data goes with the last of its names, so those of files with several wait for the end.
    let (mut waiting, mut numbers, mut count) = (Vec::new(), Inodes::default(), 0u64);
    for_each_file(opts, root, owner, cx, &mut |mut entry, file, _| {
        mention(&entry.member.name, opts);
        let is_shared = entry.links > 1 && entry.member.kind() == FileType::RegularFile;
        // Real inode numbers can be too large for their field, and would then collide.
        if opts.reproducible || entry.identity.1 > u32::MAX.into() {
            let known = numbers.get(entry.identity).and_then(text::number::parse_unsigned);
            numbers.insert(entry.identity, &text!("{}", count));
            entry.identity = (0, known.unwrap_or(count));
            count += u64::from(known.is_none());
        }
        if opts.reproducible && entry.member.kind() == FileType::Directory {
            entry.links = 2;
        }
        if !is_shared {
            return store(entry, file, opts, &mut sink);
        }
        waiting.push(entry);
        Ok(())
    })?;
    text::bytes::sort_by(&mut waiting, |a, b| a.identity < b.identity);
    let mut waiting = waiting.into_iter().peekable();
    while let Some(mut entry) = waiting.next() {
        if waiting.peek().is_some_and(|next| next.identity == entry.identity) {
            entry.member.set_size(0);
        }
        let file = fs::open_at(root, &entry.member.name, OFlags::RDONLY, 0).about(&entry.member.name);
        cx.carry_on(file.and_then(|file| store(entry, Some(file), opts, &mut sink)))?;
    }
    newc::write_trailer(&mut sink)?;
    sink.pad(block_size)?;
    sink.finish()?;
    archive.map_or(Ok(()), File::close_checked).map_err(Error::Write).map(|()| sink.offset)
}

fn store(mut entry: Entry, file: Option<File>, opts: &Options, sink: &mut Sink) -> Result {
    let mut name = if opts.no_absolute > opts.absolute { confined(&entry.member.name) } else { &entry.member.name };
    while let [b'.', b'/', rest @ ..] = name {
        name = text::bytes::span(rest, |byte| byte == b'/').1;
    }
    entry.member.name = if name.is_empty() { b"." } else { name }.to_vec();
    newc::write(&entry, sink)?;
    file.map_or(Ok(()), |file| sink.copy(*file, entry.member.size, &entry.member.name))
}

/// Returns how much was copied.
pub fn pass(opts: &Options, root: Fd, owner: &Owner, cx: &mut Context) -> Result<u64> {
    let path = cx.operands[0];
    if opts.make_directories {
        let _ = fs::make_directory_at(Fd::CWD, path, 0o777);
    }
    let destination = open_directory(Fd::CWD, path, true).about(path)?;
    let (mut unpacker, mut size) = (Unpacker::new(opts), 0);
    for_each_file(opts, root, owner, cx, &mut |mut entry, file, cx| {
        entry.member.name = confined(&entry.member.name).to_vec();
        mention(&text::path::join(path, &entry.member.name), opts);
        let mut source = Source::plain(file.map_or(Reader::new(Fd(-1)), Reader::owning));
        let result = unpacker.unpack(*destination, entry, &mut source, cx);
        size += source.offset;
        result
    })?;
    unpacker.extractor.finish(cx).map(|()| size)
}
