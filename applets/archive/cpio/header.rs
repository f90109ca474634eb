//! The headers of cpio's formats.

use crate::archive::member::Member;
use crate::archive::stream::{Sink, Source};
use crate::inodes::Identity;
use crate::prelude::*;
use sys::fs::{FileType, device_number, major, minor};
use text::number::{Digits, parse_in_base};
use text::show::Zeros;
use text::time::Time;

const LAST_NAME: &[u8] = b"TRAILER!!!";
const LONGEST_NAME: u64 = 1 << 20;
const MAGIC_LEN: usize = 6;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    /// Hexadecimal. The kernel reads it as an initramfs.
    Newc,
    /// The same, with a sum of each file's bytes.
    Crc,
    /// Octal.
    Odc,
    /// Words of two bytes, the more significant word first.
    Binary { is_big_endian: bool },
}

#[derive(Clone, Copy)]
enum Field {
    Inode,
    Mode,
    User,
    Group,
    Links,
    Modified,
    Size,
    /// The device that holds the file.
    Host,
    HostMajor,
    HostMinor,
    /// The device that the file stands for.
    Device,
    Major,
    Minor,
    NameLen,
    Sum,
}

type Fields = [u64; Field::Sum as usize + 1];

pub struct Entry {
    pub member: Member,
    /// The same for all names of one file.
    pub identity: Identity,
    pub links: u64,
    pub sum: u32,
}

impl Format {
    pub fn named(name: &[u8]) -> Option<Format> {
        Some(match &name.to_ascii_lowercase()[..] {
            b"newc" => Format::Newc,
            b"crc" => Format::Crc,
            b"odc" => Format::Odc,
            b"bin" => Format::Binary { is_big_endian: cfg!(target_endian = "big") },
            _ => return None,
        })
    }

    fn magic(self) -> &'static [u8] {
        match self {
            Format::Newc => b"070701",
            Format::Crc => b"070702",
            Format::Odc => b"070707",
            Format::Binary { is_big_endian: true } => b"\x71\xC7",
            Format::Binary { is_big_endian: false } => b"\xC7\x71",
        }
    }

    fn fields(self) -> &'static [Field] {
        use Field::*;
        match self.is_new() {
            true => {
                &[Inode, Mode, User, Group, Links, Modified, Size, HostMajor, HostMinor, Major, Minor, NameLen, Sum]
            }
            false => &[Host, Inode, Mode, User, Group, Links, Device, Modified, NameLen, Size],
        }
    }

    /// Then a file with several names has its data only with the last.
    pub fn is_new(self) -> bool {
        matches!(self, Format::Newc | Format::Crc)
    }

    /// The bytes of a field, and the bits that each holds.
    fn width(self, field: Field) -> (usize, usize) {
        let is_wide = matches!(field, Field::Modified | Field::Size);
        match self {
            Format::Newc | Format::Crc => (8, 4),
            Format::Odc => (if is_wide { 11 } else { 6 }, 3),
            Format::Binary { .. } => (if is_wide { 4 } else { 2 }, 8),
        }
    }

    fn largest(self, field: Field) -> u64 {
        let (len, bits) = self.width(field);
        (1 << (len * bits)) - 1
    }

    pub fn largest_inode(self) -> u64 {
        self.largest(Field::Inode)
    }

    /// What a header with its name, and a file's data, are padded to.
    pub fn padding(self, len: u64) -> u64 {
        let unit = match self {
            Format::Newc | Format::Crc => 4,
            Format::Odc => 1,
            Format::Binary { .. } => 2,
        };
        len.next_multiple_of(unit) - len
    }

    /// Turns the words of a binary field into big-endian bytes, or back.
    fn swap(self, bytes: &mut [u8]) {
        if self == (Format::Binary { is_big_endian: false }) {
            bytes.chunks_mut(2).for_each(<[u8]>::reverse);
        }
    }
}

pub struct Headers {
    pub source: Source,
    /// Of the last header.
    pub format: Option<Format>,
    /// Where that starts.
    pub start: u64,
    /// Where its data ends, with the padding.
    end: u64,
}

impl Headers {
    pub fn new(source: Source) -> Headers {
        Headers { source, format: None, start: 0, end: 0 }
    }

    /// Passes over whatever comes before a magic number, such as the padding of an earlier archive.
    fn find_magic(&mut self, cx: &mut Context) -> Result<Format> {
        let formats = [false, true].map(|is_big_endian| Format::Binary { is_big_endian });
        let formats = [Format::Newc, Format::Crc, Format::Odc, formats[0], formats[1]];
        let mut seen = Vec::new();
        let format = loop {
            if self.source.is_at_end()? {
                let is_foreign = self.format.is_none() && !seen.is_empty();
                return Err(if is_foreign { fail!("not a cpio archive") } else { fail!("premature end of archive") });
            }
            seen.drain(..seen.len().saturating_sub(MAGIC_LEN));
            seen.extend(self.source.take(1)?);
            // Two bytes turn up anywhere by chance, so they count only where a header is due, or after zeros.
            let is_due = |magic: &[u8]| magic.len() == MAGIC_LEN || seen.iter().rev().skip(2).all(|&byte| byte == 0);
            if let Some(format) = formats.iter().find(|it| seen.ends_with(it.magic()) && is_due(it.magic())) {
                break *format;
            }
        };
        self.format = Some(format);
        self.start = self.source.offset - format.magic().len() as u64;
        if self.start > self.end {
            cx.warn(fail!("warning: skipped {} bytes of junk", self.start - self.end));
        }
        Ok(format)
    }

    /// The next entry, whose data comes next in the source. `None` at the trailer.
    pub fn next(&mut self, cx: &mut Context) -> Result<Option<Entry>> {
        self.source.skip_to(self.end)?;
        let (format, source, mut fields) = (self.find_magic(cx)?, &mut self.source, Fields::default());
        for &field in format.fields() {
            let (len, bits) = format.width(field);
            let mut bytes = source.take(len as u64)?;
            format.swap(&mut bytes);
            fields[field as usize] = match format {
                Format::Binary { .. } => bytes.iter().fold(0, |number, &byte| number << 8 | u64::from(byte)),
                _ => parse_in_base(&bytes, 1 << bits).ok_or_else(|| fail!("malformed number in header"))?,
            };
        }
        let get = |field: Field| fields[field as usize];
        let device = |whole, major, minor| get(whole) | device_number(get(major) as u32, get(minor) as u32);
        let mut member = Member {
            mode: get(Field::Mode) as u32,
            user: get(Field::User) as u32,
            group: get(Field::Group) as u32,
            modified: Time::at(get(Field::Modified) as i64),
            device: device(Field::Device, Field::Major, Field::Minor),
            ..Member::default()
        };
        let size = get(Field::Size);
        if get(Field::NameLen) > LONGEST_NAME || member.kind() == FileType::Symlink && size > LONGEST_NAME {
            return Err(fail!("name in header is too long"));
        }
        member.name = source.take(get(Field::NameLen))?;
        member.name.truncate(text::bytes::find_byte(&member.name, 0).unwrap_or(usize::MAX));
        source.skip_to(source.offset + format.padding(source.offset - self.start))?;
        self.end = source.offset + size + format.padding(size);

        if member.kind() == FileType::Symlink {
            member.link = source.take(size)?;
        }
        member.set_size(size - member.link.len() as u64);
        let identity = (device(Field::Host, Field::HostMajor, Field::HostMinor), get(Field::Inode));
        let entry = Entry { member, identity, links: get(Field::Links), sum: get(Field::Sum) as u32 };
        Ok(Some(entry).filter(|entry| entry.member.name != LAST_NAME))
    }
}

/// Writes all but a regular file's data and the padding after the data.
pub fn write(format: Format, entry: &Entry, sink: &mut Sink) -> Result {
    let (member, (host, inode)) = (&entry.member, entry.identity);
    let mut header = format.magic().to_vec();
    for &field in format.fields() {
        let largest = format.largest(field);
        let value = match field {
            Field::Inode if entry.links < 2 || member.kind() == FileType::Directory => inode & largest,
            Field::Inode => inode,
            Field::Mode => member.mode.into(),
            Field::User => member.user.into(),
            Field::Group => member.group.into(),
            Field::Links => entry.links.min(largest),
            Field::Modified => member.modified.seconds.clamp(0, largest as i64) as u64,
            Field::Size => member.size + member.link.len() as u64,
            Field::Host => host & largest,
            Field::HostMajor => major(host).into(),
            Field::HostMinor => minor(host).into(),
            Field::Device => member.device,
            Field::Major => major(member.device).into(),
            Field::Minor => minor(member.device).into(),
            Field::NameLen => member.name.len() as u64 + 1,
            Field::Sum => entry.sum.into(),
        };
        if value > largest {
            return Err(fail!("{}: the number {} is too large for the format", member.name, value));
        }
        let len = format.width(field).0;
        let mut bytes = match format {
            Format::Binary { .. } => value.to_be_bytes()[8 - len..].to_vec(),
            Format::Odc => text!("{}", Zeros(Digits::octal(value), len)),
            _ => text!("{}", Zeros(Digits::hex(value), len)).to_ascii_uppercase(),
        };
        format.swap(&mut bytes);
        header.extend(bytes);
    }
    put!(&mut header, "{}\0", member.name);
    sink.write(&header)?;
    sink.zeros(format.padding(header.len() as u64))?;
    sink.write(&member.link)
}

pub fn write_trailer(format: Format, sink: &mut Sink) -> Result {
    let member = Member { name: LAST_NAME.to_vec(), ..Member::default() };
    write(format, &Entry { member, identity: (0, 0), links: 1, sum: 0 }, sink)
}
