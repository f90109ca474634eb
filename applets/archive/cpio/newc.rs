//! The portable cpio format with hexadecimal fields, which the kernel reads as an initramfs.

use crate::archive::member::Member;
use crate::archive::stream::{Sink, Source};
use crate::inodes::Identity;
use crate::prelude::*;
use sys::fs::{FileType, device_number, major, minor};
use text::number::{Digits, parse_in_base};
use text::show::Zeros;
use text::time::Time;

const MAGIC: &[u8] = b"070701";
/// The same format, with a sum of each file's bytes.
const MAGIC_WITH_SUM: &[u8] = b"070702";
const LAST_NAME: &[u8] = b"TRAILER!!!";
const ALIGNMENT: u64 = 4;
const LONGEST_NAME: u32 = 1 << 20;

pub struct Entry {
    pub member: Member,
    /// The same for all names of one file.
    pub identity: Identity,
    pub links: u64,
}

/// Reads the header at or just after `source`'s offset. Returns `None` at the trailer, and else also the file's sum
/// if the archive has those.
pub fn read(source: &mut Source) -> Result<Option<(Entry, Option<u32>)>> {
    source.skip_to(source.offset.next_multiple_of(ALIGNMENT))?;
    let magic = source.take(6)?;
    if magic != MAGIC && magic != MAGIC_WITH_SUM {
        return Err(fail!("not a cpio archive in the newc format"));
    }
    let mut fields = [0; 13];
    for field in &mut fields {
        *field = parse_in_base(&source.take(8)?, 16).ok_or_else(|| fail!("malformed number in header"))? as u32;
    }
    let [inode, mode, user, group, links, modified, size, host_major, host_minor, major, minor, name_len, sum] = fields;
    let mut member = Member { mode, user, group, modified: Time::at(modified.into()), ..Member::default() };
    member.device = device_number(major, minor);
    member.set_size(size.into());
    if name_len > LONGEST_NAME || member.kind() == FileType::Symlink && size > LONGEST_NAME {
        return Err(fail!("name in header is too long"));
    }
    member.name = source.take(name_len.into())?;
    member.name.truncate(text::bytes::find_byte(&member.name, 0).unwrap_or(usize::MAX));
    source.skip_to(source.offset.next_multiple_of(ALIGNMENT))?;
    if member.kind() == FileType::Symlink {
        member.link = source.take(size.into())?;
        member.set_size(0);
    }
    let sum = (magic == MAGIC_WITH_SUM && member.kind() == FileType::RegularFile).then_some(sum);
    let identity = (device_number(host_major, host_minor), inode.into());
    Ok((member.name != LAST_NAME).then_some((Entry { member, identity, links: links.into() }, sum)))
}

/// Writes all but a regular file's data.
pub fn write(Entry { member, identity: (host, inode), links }: &Entry, sink: &mut Sink) -> Result {
    let size = u32::try_from(member.size + member.link.len() as u64);
    let fields = [
        *inode as u32,
        member.mode,
        member.user,
        member.group,
        *links as u32,
        member.modified.seconds.clamp(0, u32::MAX.into()) as u32,
        size.map_err(|_| fail!("{}: too large for the newc format", member.name))?,
        major(*host),
        minor(*host),
        major(member.device),
        minor(member.device),
        member.name.len() as u32 + 1,
        0,
    ];
    let mut header = MAGIC.to_vec();
    fields.iter().for_each(|&field| put!(&mut header, "{}", Zeros(Digits::hex(field.into()), 8)));
    header.make_ascii_uppercase();
    sink.pad(ALIGNMENT)?;
    sink.write(&text!("{}{}\0", header, member.name))?;
    sink.pad(ALIGNMENT)?;
    sink.write(&member.link)
}

pub fn write_trailer(sink: &mut Sink) -> Result {
    write(&Entry { member: Member { name: LAST_NAME.to_vec(), ..Member::default() }, identity: (0, 0), links: 1 }, sink)
}
