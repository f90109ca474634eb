//! Writing the headers of a tar archive.

use super::Options;
use super::header::*;
use super::incremental::LISTING_KEY;
use super::pax::{self, Keywords, fill_name, show_time};
use crate::archive::member::Member;
use crate::prelude::*;
use std::ops::Range;
use sys::fs;

pub struct Encoder {
    pub format: Format,
    keywords: Keywords,
    is_numeric: bool,
    is_incremental: bool,
    /// The longest name that GNU's format puts in the header alone.
    longest_name: usize,
}

/// The blocks for one member, as they are gathered.
struct Draft<'a> {
    encoder: &'a Encoder,
    header: Header,
    /// What has to come before the header.
    blocks: Vec<u8>,
    records: Vec<u8>,
    /// Even if forced records take their place. Those alone make no extended header.
    has_records: bool,
    fits_format: bool,
}

impl Encoder {
    pub fn new(opts: &Options, cx: &Context) -> Result<Encoder> {
        let format = opts.format()?;
        if format != Format::Pax && opts.needs_pax() {
            return Err(fail!("--xattrs, --acls, --selinux and --pax-option can be used only on POSIX archives"));
        } else if opts.is_incremental() && matches!(format, Format::Ustar | Format::V7) {
            return Err(fail!("GNU features wanted on incompatible archive format"));
        }
        let keywords = Keywords::new(opts, cx)?;
        let longest_name = NAME.len() - usize::from(cx.variable("TAR_LONGLINK_100").is_some());
        Ok(Encoder {
            format,
            keywords,
            is_numeric: opts.numeric_owner,
            is_incremental: opts.is_incremental(),
            longest_name,
        })
    }

    /// What comes before the first member.
    pub fn preamble(&self) -> Vec<u8> {
        let Keywords { global, forced, global_label: label, .. } = &self.keywords;
        if global.is_empty() {
            return Vec::new();
        }
        let time = label.time.unwrap_or(sys::clock::now().seconds);
        self.extension(kind::GLOBAL_RECORDS, &label.name(b""), &text!("{}{}", global, forced), time)
    }

    /// All that comes before the member's data. A directory of an incremental archive has a `listing`.
    pub fn encode(&self, member: &Member, listing: Option<&[u8]>) -> Result<Vec<u8>> {
        let mut draft = self.draft();
        let mut stored = member.runs.iter().fold(0, |sum, run| sum + run.1);
        let is_sparse = stored < member.size;
        let (mut name, mut after) = (member.name.clone(), Vec::new());
        let flag = KINDS.iter().find(|(_, kind)| *kind == member.kind()).map_or(kind::REGULAR, |&(flag, _)| flag);
        draft.header[TYPE] = if member.is_hard_link { kind::HARD_LINK } else { flag };
        if self.format == Format::V7 {
            draft.fits_format = !member.is_device() && member.kind() != fs::FileType::Fifo;
            if draft.header[TYPE] == kind::REGULAR {
                draft.header[TYPE] = kind::V7_REGULAR;
            }
        } else if self.format == Format::Gnu && self.is_incremental {
            set_number(&mut draft.header[ACCESSED], member.accessed.seconds);
            set_number(&mut draft.header[CHANGED], member.changed.seconds);
        }
        if let (Some(listing), Format::Gnu) = (listing, self.format) {
            draft.header[TYPE] = kind::LISTED_DIRECTORY;
            stored = listing.len() as u64;
            after = padded(listing.to_vec());
        } else if is_sparse && self.format == Format::Gnu {
            after = draft.set_gnu_map(member);
        } else if is_sparse {
            after = draft.set_text_map(member);
            stored += after.len() as u64;
            name = fill_name(b"%d/GNUSparseFile.0/%f", &name);
        }
        draft.set_path(LINK, &member.link, "linkpath", kind::LONG_LINK);
        draft.set_path(NAME, &name, "path", kind::LONG_NAME);
        set_number(&mut draft.header[MODE], (member.mode & text::mode::PERMISSIONS).into());
        draft.set_number(USER, member.user.into(), "uid");
        draft.set_number(GROUP, member.group.into(), "gid");
        draft.set_number(SIZE, stored as i64, "size");
        draft.set_number(MODIFIED, member.modified.seconds, "mtime");
        for (field, account, key) in
            [(USER_NAME, &member.user_name, "uname"), (GROUP_NAME, &member.group_name, "gname")]
        {
            if self.format != Format::V7 && !set_string(&mut draft.header[field.start..field.end - 1], account) {
                draft.record(key.as_bytes(), account);
            }
        }
        if member.is_device() || self.format != Format::Gnu {
            set_number(&mut draft.header[MAJOR], fs::major(member.device).into());
            set_number(&mut draft.header[MINOR], fs::minor(member.device).into());
        }
        if member.modified.nanos != 0 {
            draft.record(b"mtime", &show_time(member.modified));
        }
        draft.record(b"atime", &show_time(member.accessed));
        draft.record(b"ctime", &show_time(member.changed));
        for (key, value) in member.extended.iter() {
            draft.record(key, value);
        }
        if let Some(listing) = listing {
            draft.record(LISTING_KEY, listing);
        }
        draft.records.extend_from_slice(&self.keywords.forced);
        if draft.has_records {
            let label = &self.keywords.label;
            let time = label.time.unwrap_or(member.modified.seconds).clamp(0, u32::MAX.into());
            draft.blocks = self.extension(kind::RECORDS, &label.name(&member.name), &draft.records, time);
        }
        match draft.fits_format {
            true => Ok(text!("{}{}{}", draft.blocks, sealed(draft.header), after)),
            false => Err(fail!(
                "{}: name, number or type does not fit the {} format; not dumped",
                member.name,
                self.format.name()
            )),
        }
    }

    fn draft(&self) -> Draft<'_> {
        let mut header = [0; BLOCK];
        match self.format {
            Format::Gnu => header[MAGIC].copy_from_slice(GNU_MAGIC),
            Format::Ustar | Format::Pax => header[MAGIC].copy_from_slice(POSIX_MAGIC),
            Format::V7 => {}
        }
        Draft { encoder: self, header, blocks: Vec::new(), records: Vec::new(), has_records: false, fits_format: true }
    }

    /// A member that holds what the next one's header cannot.
    fn extension(&self, kind: u8, name: &[u8], data: &[u8], modified: i64) -> Vec<u8> {
        let mut header = self.draft().header;
        header[TYPE] = kind;
        set_string(&mut header[NAME], name);
        for (field, value) in [(MODE, 0o644), (USER, 0), (GROUP, 0), (SIZE, data.len() as i64), (MODIFIED, modified)] {
            set_number(&mut header[field], value);
        }
        if self.format == Format::Gnu && !self.is_numeric {
            set_string(&mut header[USER_NAME], b"root");
            set_string(&mut header[GROUP_NAME], b"root");
        }
        padded(text!("{}{}", sealed(header), data))
    }
}

impl Draft<'_> {
    fn record(&mut self, key: &[u8], value: &[u8]) {
        let is_pax = self.encoder.format == Format::Pax;
        self.has_records |= is_pax && !self.encoder.keywords.deletes(key);
        if is_pax && self.encoder.keywords.allows(key) {
            self.records.extend(pax::record(key, value));
        }
    }

    fn set_number(&mut self, field: Range<usize>, value: i64, key: &str) {
        if !set_number(&mut self.header[field.clone()], value) && self.encoder.format != Format::Gnu {
            set_number(&mut self.header[field], 0);
            self.record(key.as_bytes(), &text!("{}", value));
            self.fits_format &= self.encoder.format == Format::Pax;
        }
    }

    fn set_path(&mut self, field: Range<usize>, path: &[u8], key: &str, gnu_kind: u8) {
        let fits = set_string(&mut self.header[field.clone()], path);
        match self.encoder.format {
            Format::Pax if !fits || !path.is_ascii() => self.record(key.as_bytes(), path),
            Format::V7 => self.fits_format &= path.len() < field.len(),
            Format::Gnu if path.len() > self.encoder.longest_name => {
                self.blocks.extend(self.encoder.extension(gnu_kind, b"././@LongLink", &text!("{}\0", path), 0))
            }
            _ if fits => {}
            _ => match text::bytes::rfind_byte(&path[..(path.len() - 1).min(PREFIX.len() + 1)], b'/') {
                Some(slash @ 1..) if field == NAME => {
                    set_string(&mut self.header[PREFIX], &path[..slash]);
                    self.fits_format &= set_string(&mut self.header[NAME], &path[slash + 1..]);
                }
                _ => self.fits_format = false,
            },
        }
    }

    /// Returns the blocks for the runs that the header has no room for.
    fn set_gnu_map(&mut self, member: &Member) -> Vec<u8> {
        self.header[TYPE] = kind::SPARSE;
        set_number(&mut self.header[SPARSE_SIZE], member.size as i64);
        let (mut rest, mut blocks) = (put_runs(&mut self.header[RUNS], &member.runs), Vec::new());
        while !rest.is_empty() {
            let mut block = [0; BLOCK];
            rest = put_runs(&mut block[MORE_RUNS], rest);
            blocks.extend_from_slice(&block);
        }
        blocks
    }

    /// Returns the map, which goes before the data.
    fn set_text_map(&mut self, member: &Member) -> Vec<u8> {
        self.record(b"GNU.sparse.major", b"1");
        self.record(b"GNU.sparse.minor", b"0");
        self.record(b"GNU.sparse.name", &member.name);
        self.record(b"GNU.sparse.realsize", &text!("{}", member.size));
        let mut map = text!("{}\n", member.runs.len());
        for (offset, len) in member.runs.iter() {
            put!(&mut map, "{}\n{}\n", offset, len);
        }
        padded(map)
    }
}

/// Returns the runs that are left over.
fn put_runs<'a>(room: &mut [u8], mut runs: &'a [(u64, u64)]) -> &'a [(u64, u64)] {
    for slot in room.as_chunks_mut::<RUN_SIZE>().0 {
        if let Some(&(offset, len)) = runs.split_off_first() {
            set_number(&mut slot[..RUN_SIZE / 2], offset as i64);
            set_number(&mut slot[RUN_SIZE / 2..], len as i64);
        }
    }
    room[room.len() - 1] = (!runs.is_empty()).into();
    runs
}

/// Returns false if `text` had to be cut short.
fn set_string(field: &mut [u8], text: &[u8]) -> bool {
    let len = text.len().min(field.len());
    field.fill(0);
    field[..len].copy_from_slice(&text[..len]);
    len == text.len()
}

fn sealed(mut header: Header) -> Header {
    let sum = checksum(&header, false);
    header[CHECKSUM].fill(b' ');
    set_number(&mut header[CHECKSUM.start..CHECKSUM.end - 1], sum);
    header
}

fn padded(mut bytes: Vec<u8>) -> Vec<u8> {
    bytes.resize(bytes.len().next_multiple_of(BLOCK), 0);
    bytes
}
