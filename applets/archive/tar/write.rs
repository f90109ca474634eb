//! Writing the headers of a tar archive.

use super::Options;
use super::header::*;
use crate::archive::member::Member;
use crate::prelude::*;
use std::ops::Range;
use sys::fs;
use text::glob::Pattern;
use text::path::{base_name, dir_name};
use text::show::Zeros;
use text::time::Time;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Gnu,
    Ustar,
    Pax,
}

pub struct Encoder {
    pub format: Format,
    /// The pax keys that are not to be written.
    deleted: Vec<Pattern>,
    /// The name of a pax header, in which `%d` and `%f` stand for the member's directory and file name.
    extension_name: Arg,
    is_numeric: bool,
}

/// The blocks for one member, as they are gathered.
struct Draft<'a> {
    encoder: &'a Encoder,
    header: Header,
    /// What has to come before the header.
    blocks: Vec<u8>,
    records: Vec<u8>,
    fits_format: bool,
}

impl Encoder {
    pub fn new(opts: &Options) -> Result<Encoder> {
        let format = match opts.format {
            None if opts.posix || opts.has_xattrs() || !opts.pax_options.is_empty() => Format::Pax,
            Some(b"pax" | b"posix") => Format::Pax,
            _ if opts.has_xattrs() => return Err(fail!("--xattrs can be used only on POSIX archives")),
            None | Some(b"gnu" | b"oldgnu") => Format::Gnu,
            Some(b"ustar") => Format::Ustar,
            Some(other) => return Err(fail!("{}: Invalid archive format", other)),
        };
        let mut encoder = Encoder {
            format,
            deleted: Vec::new(),
            extension_name: b"%d/PaxHeaders/%f",
            is_numeric: opts.numeric_owner,
        };
        for list in &opts.pax_options {
            for option in text::bytes::split(list, b',') {
                match text::bytes::split_once(option, b'=') {
                    Some((b"delete", pattern)) => encoder.deleted.push(Pattern::new(pattern, Default::default())),
                    Some((b"exthdr.name", name)) => encoder.extension_name = name,
                    _ => return Err(fail!("unsupported pax option '{}'", option)),
                }
            }
        }
        Ok(encoder)
    }

    /// All that comes before the member's data. `times` are those of access and change.
    pub fn encode(&self, member: &Member, times: [Time; 2]) -> Result<Vec<u8>> {
        let mut draft = self.draft();
        let mut stored = member.runs.iter().fold(0, |sum, run| sum + run.1);
        let is_sparse = stored < member.size;
        let (mut name, mut after) = (member.name.clone(), Vec::new());
        let kind = KINDS.iter().position(|&kind| kind == member.kind()).unwrap_or(0) as u8;
        draft.header[TYPE] = if member.is_hard_link { b'1' } else { b'0' + kind };
        if is_sparse && self.format == Format::Gnu {
            after = draft.set_gnu_map(member);
        } else if is_sparse {
            after = draft.set_text_map(member);
            stored += after.len() as u64;
            name = fill_name(b"%d/GNUSparseFile.0/%f", &name);
        }
        draft.set_path(LINK, &member.link, "linkpath", b'K');
        draft.set_path(NAME, &name, "path", b'L');
        set_number(&mut draft.header[MODE], (member.mode & text::mode::PERMISSIONS).into());
        draft.set_number(USER, member.user.into(), "uid");
        draft.set_number(GROUP, member.group.into(), "gid");
        draft.set_number(SIZE, stored as i64, "size");
        draft.set_number(MODIFIED, member.modified.seconds, "mtime");
        for (field, account, key) in
            [(USER_NAME, &member.user_name, "uname"), (GROUP_NAME, &member.group_name, "gname")]
        {
            if !set_string(&mut draft.header[field.start..field.end - 1], account) {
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
        draft.record(b"atime", &show_time(times[0]));
        draft.record(b"ctime", &show_time(times[1]));
        member.extended.iter().for_each(|(name, value)| draft.record(&text!("{}{}", XATTR_KEY, name), value));
        if !draft.records.is_empty() {
            let name = fill_name(self.extension_name, &member.name);
            draft.blocks =
                self.extension(b'x', &name, &draft.records, member.modified.seconds.clamp(0, u32::MAX.into()));
        }
        match draft.fits_format {
            true => Ok(text!("{}{}{}", draft.blocks, sealed(draft.header), after)),
            false => Err(fail!("{}: name or number is too large for the ustar format; not dumped", member.name)),
        }
    }

    fn draft(&self) -> Draft<'_> {
        let mut header = [0; BLOCK];
        header[MAGIC].copy_from_slice(if self.format == Format::Gnu { GNU_MAGIC } else { POSIX_MAGIC });
        Draft { encoder: self, header, blocks: Vec::new(), records: Vec::new(), fits_format: true }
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
        if self.encoder.format == Format::Pax && !self.encoder.deleted.iter().any(|pattern| pattern.matches(key)) {
            // The length counts its own digits.
            let rest = key.len() + value.len() + 3;
            let digits = |len: usize| len.ilog10() as usize + 1;
            put!(&mut self.records, "{} {}={}\n", rest + digits(rest + digits(rest)), key, value);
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
            _ if fits => {}
            Format::Gnu => {
                self.blocks.extend(self.encoder.extension(gnu_kind, b"././@LongLink", &text!("{}\0", path), 0))
            }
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
        self.header[TYPE] = b'S';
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
        member.runs.iter().for_each(|(offset, len)| put!(&mut map, "{}\n{}\n", offset, len));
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

fn fill_name(mut template: &[u8], name: &[u8]) -> Vec<u8> {
    let mut filled = Vec::new();
    while !template.is_empty() {
        let piece;
        (piece, template) = match template {
            [b'%', b'd', rest @ ..] => (dir_name(name), rest),
            [b'%', b'f', rest @ ..] => (base_name(name), rest),
            _ => template.split_at(1),
        };
        filled.extend_from_slice(piece);
    }
    filled
}

fn show_time(time: Time) -> Vec<u8> {
    let mut text = match time {
        Time { nanos: 0, .. } => return text!("{}", time.seconds),
        Time { seconds: ..0, .. } => text!("-{}.{}", -(time.seconds + 1), Zeros(1_000_000_000 - time.nanos, 9)),
        _ => text!("{}.{}", time.seconds, Zeros(time.nanos, 9)),
    };
    while text.pop_if(|last| *last == b'0').is_some() {}
    text
}
