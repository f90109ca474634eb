//! The modes of `cpio` that read an archive.

use super::header::{Entry, Format, Headers};
use super::{Options, Owner, mention};
use crate::archive::extract::{Existing, Extractor};
use crate::archive::member::confined;
use crate::archive::stream::Source;
use crate::inodes::Inodes;
use crate::prelude::*;
use sys::accounts::Names;
use sys::fs::{self, FileType};
use text::glob::{Flags, Pattern};
use text::show::{Left, Right};
use text::time::{DAY, Zone};

pub struct Unpacker {
    pub extractor: Extractor,
    /// The first name of each file that has several.
    first_names: Inodes,
}

impl Unpacker {
    pub fn new(opts: &Options) -> Unpacker {
        let extractor = Extractor {
            existing: if opts.unconditional { Existing::Replace } else { Existing::ReplaceIfOlder },
            makes_parents: opts.make_directories,
            is_unconfined: opts.absolute == Some(true),
            sets_owner: !opts.no_owner && (opts.owner.is_some() || sys::process::effective_user() == 0),
            sets_time: opts.keep_time,
            keeps_directory_links: !opts.unconditional,
            makes_holes: opts.sparse,
            ..Extractor::default()
        };
        Unpacker { extractor, first_names: Inodes::default() }
    }

    pub fn unpack(&mut self, root: Fd, entry: Entry, source: &mut Source, cx: &mut Context) -> Result {
        let Entry { mut member, identity, links, .. } = entry;
        let is_shared = links > 1 && member.kind() == FileType::RegularFile;
        if let Some(first) = self.first_names.get(identity).filter(|_| is_shared) {
            member.is_hard_link = true;
            member.link = first.to_vec();
        }
        if member.name.is_empty() {
            member.name.push(b'.');
        }
        if !self.extractor.extract(root, &member, source, cx)? {
            cx.warn(fail!("{} not created: newer or same age version exists", member.name));
        } else if is_shared {
            self.first_names.insert(identity, &member.name);
        }
        Ok(())
    }
}

struct Lister {
    zone: Zone,
    names: [Names; 2],
}

/// Returns the archive's size.
pub fn read(opts: &Options, root: Fd, owner: &Owner, block_size: u64, cx: &mut Context) -> Result<u64> {
    let path = opts.file.unwrap_or(b"-");
    let input = cx.open(path).about(path)?.reader;
    let can_seek = input.status().is_some_and(|status| status.is_regular());
    let source =
        if can_seek || opts.file.is_some() { Source::plain(input) } else { Source::in_blocks(input, block_size) };
    let mut headers = Headers::new(source);
    let mut unpacker = Unpacker::new(opts);
    let result = read_members(opts, root, owner, &mut unpacker, &mut headers, cx);
    unpacker.extractor.finish(cx).and(result)?;
    // Another archive may follow in the same file, after the padding. The last one need not have any.
    let source = &mut headers.source;
    let _ = source.skip_to(source.offset.next_multiple_of(block_size));
    source.give_back();
    Ok(source.offset)
}

fn read_members(
    opts: &Options,
    root: Fd,
    owner: &Owner,
    unpacker: &mut Unpacker,
    headers: &mut Headers,
    cx: &mut Context,
) -> Result {
    let flags = Flags { charset: cx.charset, ..Flags::default() };
    let listed = opts.pattern_file.map_or(Ok(Vec::new()), |path| lists::read_items(path, b'\n', cx))?;
    let listed = listed.into_iter().filter(|line| !line.is_empty());
    let patterns: Vec<_> = cx.operands.iter().copied().chain(listed).map(|it| Pattern::new(it, flags)).collect();
    let mut lister = Lister { zone: cx.zone(), names: [Names::of_users(), Names::of_groups()] };
    while let Some(mut entry) = headers.next(cx)? {
        let has_sum = headers.format == Some(Format::Crc) && entry.member.kind() == FileType::RegularFile;
        let (source, sum) = (&mut headers.source, has_sum.then_some(entry.sum));
        let end = source.offset + entry.member.size;
        owner.give(&mut entry.member);
        let name = &entry.member.name;
        let is_wanted = patterns.is_empty() || patterns.iter().any(|pattern| pattern.matches(name)) != opts.nonmatching;
        source.sum = sum.map(|_| 0);
        let shown = name.clone();
        let result = if !is_wanted {
            // The data of a file that was wanted under an earlier name.
            match unpacker.first_names.get(entry.identity).filter(|_| entry.links > 1 && entry.member.size > 0) {
                Some(first) => unpacker.extractor.fill(root, first, &entry.member, source, cx),
                None => Ok(()),
            }
        } else if opts.list {
            lister.list(&entry, opts, cx)
        } else if opts.only_verify {
            mention(name, opts);
            source.pour(entry.member.size, &mut |_| Ok(()))
        } else if opts.to_stdout {
            source.pour(entry.member.size, &mut |piece| cx.out.write(piece))
        } else {
            if opts.absolute != Some(true) && confined(name).len() < name.len() {
                cx.warn(fail!("Removing leading '{}' from member name", &name[..name.len() - confined(name).len()]));
                entry.member.name = confined(name).to_vec();
            }
            mention(&entry.member.name, opts);
            unpacker.unpack(root, entry, source, cx)
        };
        if source.is_broken {
            return result;
        }
        cx.carry_on(result)?;
        if source.offset == end && source.sum != sum {
            cx.report(fail!("{}: checksum error", shown));
        }
    }
    Ok(())
}

impl Lister {
    fn list(&mut self, Entry { member, links, .. }: &Entry, opts: &Options, cx: &mut Context) -> Result {
        let out = cx.out.buffer();
        if opts.verbose {
            put!(out, "{} {} ", text::mode::letters(member.mode), Right(links, 3));
            for (names, id) in self.names.iter_mut().zip([member.user, member.group]) {
                let name = if opts.numeric { text!("{}", id) } else { names.or_number(id) };
                put!(out, "{} ", Left(&name[..name.len().min(8)], 8));
            }
            match member.is_device() {
                true => put!(out, "{}, {}", Right(fs::major(member.device), 3), Right(fs::minor(member.device), 3)),
                false => put!(out, "{}", Right(member.size + member.link.len() as u64, 8)),
            }
            let is_recent = (0..=180 * DAY).contains(&(sys::clock::now().seconds - member.modified.seconds));
            self.zone.format(member.modified, if is_recent { b" %b %e %R " } else { b" %b %e  %Y " }, out);
        }
        member.name.show(out);
        if opts.verbose && member.kind() == FileType::Symlink {
            put!(out, " -> {}", member.link);
        }
        cx.out.write(if opts.null { b"\0" } else { b"\n" })
    }
}
