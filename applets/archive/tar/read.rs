//! Reading the headers of a tar archive, in any of its formats.

use super::header::{self, *};
use super::pax::Keywords;
use crate::archive::member::Member;
use crate::archive::stream::Source;
use crate::prelude::*;
use std::ops::Range;
use sys::fs::FileType;
use text::bytes::{is_among, split, split_once};
use text::number::{parse_signed, parse_unsigned};
use text::time::Time;

/// For a long name or a set of pax records.
const LARGEST_EXTENSION: u64 = 16 << 20;
const SPARSE_KEY: &[u8] = b"GNU.sparse.";

pub struct Members<'a> {
    pub source: Source,
    /// Where the current member's data ends, or at the end of the archive where its closing zeros start.
    pub end: u64,
    ignores_zeros: bool,
    /// The pax records that hold for all later members.
    global: Vec<u8>,
    pub keywords: &'a Keywords,
    /// Of the current member.
    pub format: Format,
    /// For the times that a member lacks.
    now: Time,
}

fn malformed() -> Error {
    fail!("Malformed header in archive")
}

fn unsigned(field: &[u8]) -> Result<u64> {
    header::number(field).and_then(|number| number.try_into().ok()).ok_or_else(malformed)
}

impl Members<'_> {
    pub fn new(source: Source, ignores_zeros: bool, keywords: &Keywords) -> Members<'_> {
        Members {
            source,
            end: 0,
            ignores_zeros,
            global: Vec::new(),
            keywords,
            format: Format::Gnu,
            now: sys::clock::now(),
        }
    }

    fn block(&mut self) -> Result<Header> {
        self.source.take(BLOCK as u64)?.try_into().map_err(|_| malformed())
    }

    /// `None` at the end. After a damaged header the next sound one is looked for.
    fn header(&mut self, cx: &mut Context) -> Result<Option<Header>> {
        let mut is_skipping = false;
        loop {
            self.end = self.end.next_multiple_of(BLOCK as u64);
            self.source.skip_to(self.end)?;
            if self.source.is_at_end()? {
                return Ok(None);
            }
            let is_first = self.end == 0;
            let header = self.block().map_err(|error| {
                if is_first { fail!("This does not look like a tar archive: {}", error) } else { error }
            })?;
            if header == [0; BLOCK] {
                if !self.ignores_zeros && !is_skipping {
                    return Ok(None);
                }
            } else if has_valid_checksum(&header) {
                return Ok(Some(header));
            } else if !std::mem::replace(&mut is_skipping, true) {
                cx.report(if is_first {
                    fail!("This does not look like a tar archive")
                } else {
                    fail!("Skipping to next header")
                });
            }
            self.end = self.source.offset;
        }
    }

    /// The next member, whose data comes next in the source.
    pub fn next(&mut self, cx: &mut Context) -> Result<Option<Member>> {
        let (mut records, mut long_name, mut long_link) = (Vec::new(), Vec::new(), Vec::new());
        while let Some(header) = self.header(cx)? {
            let size = unsigned(&header[SIZE])?;
            self.end = self.source.offset + size;
            let extension = match header[TYPE] {
                kind::RECORDS | kind::SOLARIS_RECORDS => &mut records,
                kind::GLOBAL_RECORDS => &mut self.global,
                kind::LONG_NAME => &mut long_name,
                kind::LONG_LINK => &mut long_link,
                kind::VOLUME_LABEL => continue,
                _ => return self.member(&header, [string(&long_name), string(&long_link)], &records, cx).map(Some),
            };
            if size + extension.len() as u64 > LARGEST_EXTENSION {
                return Err(malformed());
            }
            extension.extend_from_slice(&self.source.take(size)?);
        }
        if records.len() + long_name.len() + long_link.len() > 0 {
            Err(fail!("Unexpected EOF in archive"))
        } else {
            Ok(None)
        }
    }

    fn member(
        &mut self,
        header: &Header,
        [long_name, long_link]: [&[u8]; 2],
        records: &[u8],
        cx: &mut Context,
    ) -> Result<Member> {
        let is_posix = string(&header[MAGIC]) == string(POSIX_MAGIC);
        self.format = match is_posix {
            true if records.is_empty() => Format::Ustar,
            true => Format::Pax,
            false if header[MAGIC] == *GNU_MAGIC => Format::Gnu,
            false => Format::V7,
        };
        let prefix = if is_posix { string(&header[PREFIX]) } else { b"" };
        // A bad number spoils its own member only, unless it says where the next one starts.
        let mut is_sound = true;
        let mut small = |field: Range<usize>| {
            let number = header::number(&header[field]).and_then(|number| u32::try_from(number).ok());
            is_sound &= number.is_some();
            number.unwrap_or(0)
        };
        let modified = header::number(&header[MODIFIED]);
        let mut member = Member {
            name: if long_name.is_empty() {
                text::path::join(prefix, string(&header[NAME]))
            } else {
                long_name.to_vec()
            },
            link: if long_link.is_empty() { string(&header[LINK]) } else { long_link }.to_vec(),
            is_hard_link: header[TYPE] == kind::HARD_LINK,
            user: small(USER),
            group: small(GROUP),
            user_name: string(&header[USER_NAME]).to_vec(),
            group_name: string(&header[GROUP_NAME]).to_vec(),
            modified: Time::at(modified.unwrap_or(-1)),
            accessed: self.now,
            changed: self.now,
            mode: small(MODE) & text::mode::PERMISSIONS,
            ..Member::default()
        };
        let mut layout = Layout { stored: unsigned(&header[SIZE])?, ..Layout::default() };
        let keywords = self.keywords;
        for (records, is_own) in
            [(&keywords.global[..], false), (&self.global, true), (records, true), (&keywords.forced, false)]
        {
            let allows = |key: &[u8]| !is_own || keywords.allows(key);
            apply_records(records, &allows, &mut member, &mut layout, cx)?;
        }
        let kind = match KINDS.iter().find(|(flag, _)| *flag == header[TYPE]) {
            _ if header[TYPE] == kind::LISTED_DIRECTORY => FileType::Directory,
            None if member.name.ends_with(b"/") && !member.is_hard_link => FileType::Directory,
            None => FileType::RegularFile,
            Some(&(_, kind)) => kind,
        };
        member.mode |= kind.as_raw_mode();
        if member.is_device() {
            member.device = sys::fs::device_number(small(MAJOR), small(MINOR));
        }
        if !is_sound || modified.is_none() {
            cx.report(fail!("{}: Malformed number in header", member.name));
            member.mode &= !text::mode::SET_IDS;
        }
        if header[TYPE] == kind::SPARSE {
            layout.size = Some(unsigned(&header[SPARSE_SIZE])?);
            self.read_gnu_map(header, &mut layout.map)?;
        }
        // These two have no data, whatever their size says.
        self.end = self.source.offset
            + if matches!(header[TYPE], kind::HARD_LINK | kind::DIRECTORY) { 0 } else { layout.stored };
        if layout.map_is_in_data {
            self.read_text_map(&mut layout.map)?;
        }
        if header[TYPE] == kind::LISTED_DIRECTORY {
            member.extended.push((super::incremental::LISTING_KEY.to_vec(), self.source.take(layout.stored)?));
        }
        member.set_size(if kind == FileType::RegularFile && !member.is_hard_link { layout.stored } else { 0 });
        if let Some(size) = layout.size {
            member.size = size;
            member.runs = layout.map.as_chunks().0.iter().map(|&[offset, len]| (offset, len)).collect();
            let stored = member.runs.iter().try_fold(self.source.offset, |sum, &(offset, len)| {
                offset.checked_add(len).filter(|&end| end <= size).and(sum.checked_add(len))
            });
            stored.filter(|&end| end <= self.end).ok_or_else(malformed)?;
        }
        Ok(member)
    }

    fn read_gnu_map(&mut self, header: &Header, map: &mut Vec<u64>) -> Result {
        let (mut block, mut range) = (*header, RUNS);
        loop {
            for field in block[range.start..range.end - 1].chunks(RUN_SIZE / 2).take_while(|field| field[0] != 0) {
                map.push(unsigned(field)?);
            }
            if block[range.end - 1] == 0 {
                return Ok(());
            }
            block = self.block()?;
            range = MORE_RUNS;
        }
    }

    /// A count of runs and then their numbers, each on a line, padded to a block.
    fn read_text_map(&mut self, map: &mut Vec<u64>) -> Result {
        let mut number = || {
            let mut line = Vec::new();
            while line.len() < 24 && line.pop_if(|last| *last == b'\n').is_none() {
                line.extend_from_slice(&self.source.take(1)?);
            }
            parse_unsigned::<u64>(&line).ok_or_else(malformed)
        };
        for _ in 0..number()?.saturating_mul(2) {
            map.push(number()?);
        }
        self.source.skip_to(self.source.offset.next_multiple_of(BLOCK as u64))
    }
}

/// How a member's data is stored.
#[derive(Default)]
struct Layout {
    stored: u64,
    /// The real size of a sparse file.
    size: Option<u64>,
    /// Offsets and lengths, in turn.
    map: Vec<u64>,
    map_is_in_data: bool,
    has_real_name: bool,
}

/// Each record is `LENGTH KEY=VALUE` and a newline.
fn take_record<'a>(records: &mut &'a [u8]) -> Option<(&'a [u8], &'a [u8])> {
    let record = records.split_off(..parse_unsigned::<usize>(split_once(records, b' ')?.0)?)?;
    split_once(split_once(record, b' ')?.1.strip_suffix(b"\n")?, b'=')
}

fn apply_records(
    mut records: &[u8],
    allows: &dyn Fn(&[u8]) -> bool,
    member: &mut Member,
    layout: &mut Layout,
    cx: &mut Context,
) -> Result {
    while !string(records).is_empty() {
        let Some((key, value)) = take_record(&mut records) else {
            cx.report(fail!("{}: Malformed extended header", member.name));
            break;
        };
        if allows(key) && apply_record(key, value, member, layout).is_none() {
            if key == b"size" || key.starts_with(SPARSE_KEY) {
                return Err(malformed());
            }
            cx.report(fail!("{}: Malformed extended header: invalid {}={}", member.name, key, value));
            member.mode &= !text::mode::SET_IDS;
        }
    }
    Ok(())
}

fn apply_record(key: &[u8], value: &[u8], member: &mut Member, layout: &mut Layout) -> Option<()> {
    let size = || parse_unsigned::<i64>(value).map(|size| size as u64);
    let is = |names| is_among(key, names);
    match key.strip_prefix(SPARSE_KEY).unwrap_or_default() {
        _ if is("path") && !layout.has_real_name => member.name = value.to_vec(),
        _ if is("linkpath") => member.link = value.to_vec(),
        _ if is("uname") => member.user_name = value.to_vec(),
        _ if is("gname") => member.group_name = value.to_vec(),
        _ if is("uid") => member.user = parse_unsigned(value)?,
        _ if is("gid") => member.group = parse_unsigned(value)?,
        _ if is("size") => layout.stored = size()?,
        _ if is("mtime") => member.modified = parse_time(value)?,
        _ if is("atime") => member.accessed = parse_time(value)?,
        _ if is("ctime") => member.changed = parse_time(value)?,
        sparse if is_among(sparse, "name") => {
            member.name = value.to_vec();
            layout.has_real_name = true;
        }
        sparse if is_among(sparse, "size realsize") => layout.size = Some(size()?),
        sparse if is_among(sparse, "major") => layout.map_is_in_data = value == b"1",
        sparse if is_among(sparse, "map offset numbytes") => {
            for number in split(value, b',') {
                layout.map.push(parse_unsigned(number)?);
            }
        }
        _ => member.extended.push((key.to_vec(), value.to_vec())),
    }
    Some(())
}

pub fn parse_time(text: &[u8]) -> Option<Time> {
    let (whole, fraction) = split_once(text, b'.').unwrap_or((text, b""));
    let (seconds, nanos) = (parse_signed(whole)?, parse_unsigned(&text!("{}000000000", fraction)[..9])?);
    Some(match nanos {
        1.. if whole.starts_with(b"-") => Time { seconds: seconds.checked_sub(1)?, nanos: 1_000_000_000 - nanos },
        _ => Time { seconds, nanos },
    })
}
