//! Which compression an archive has, or is to get.

use super::Options;
use crate::archive::stream::{Filter, Source};
use crate::prelude::*;

pub const GZIP: Arg = b"gzip";

struct Program {
    name: Arg,
    /// How its output starts.
    magic: &'static [u8],
    /// Of its files' names.
    endings: &'static str,
    is_chosen: fn(&Options) -> bool,
}

static PROGRAMS: [Program; 8] = [
    Program { name: GZIP, magic: crate::archive::deflate::MAGIC, endings: "gz tgz taz", is_chosen: |opts| opts.gzip },
    Program { name: b"bzip2", magic: b"BZh", endings: "bz2 tbz tbz2 tz2", is_chosen: |opts| opts.bzip2 },
    Program { name: b"xz", magic: b"\xFD7zXZ", endings: "xz txz", is_chosen: |opts| opts.xz },
    Program { name: b"zstd", magic: b"\x28\xB5\x2F\xFD", endings: "zst tzst", is_chosen: |opts| opts.zstd },
    Program { name: b"lzma", magic: b"\x5D\0\0", endings: "lzma tlz", is_chosen: |opts| opts.lzma },
    Program { name: b"lzip", magic: b"LZIP", endings: "lz", is_chosen: |opts| opts.lzip },
    Program { name: b"compress", magic: b"\x1F\x9D", endings: "Z taZ", is_chosen: |opts| opts.compress },
    Program { name: b"lzop", magic: b"\x89LZO", endings: "lzo", is_chosen: |opts| opts.lzop },
];

/// The program that the options name.
pub fn chosen(opts: &Options) -> Result<Option<Arg>> {
    let mut chosen = opts.program;
    for program in PROGRAMS.iter().filter(|program| (program.is_chosen)(opts)) {
        if chosen.replace(program.name).is_some_and(|other| other != program.name) {
            return Err(fail!("Conflicting compression options"));
        }
    }
    Ok(chosen)
}

/// The program that the end of `name` stands for, and the name without that.
pub fn by_name(name: &[u8]) -> Option<(Arg, &[u8])> {
    let dot = text::bytes::rfind_byte(name, b'.')?;
    let has_ending = |endings| text::bytes::is_among(&name[dot + 1..], endings);
    PROGRAMS.iter().find(|program| has_ending(program.endings)).map(|program| (program.name, &name[..dot]))
}

/// The archive's plain bytes.
pub fn open(mut reader: Reader, opts: &Options, cx: &mut Context) -> Result<(Source, Option<Filter>)> {
    let mut program = chosen(opts)?;
    if program.is_none() {
        let start = reader.peek(super::header::BLOCK).about(opts.archive(cx))?;
        if !start.first_chunk().is_some_and(super::header::has_valid_checksum) {
            program = PROGRAMS.iter().find(|program| start.starts_with(program.magic)).map(|program| program.name);
        }
    }
    match program {
        None => Ok((Source::plain(reader), None)),
        Some(GZIP) => Ok((Source::gzip(reader)?, None)),
        Some(program) => {
            reader.give_back();
            let archive = reader.fd().filter(|_| reader.buffered().is_empty());
            let archive = archive.ok_or_else(|| fail!("Archive is compressed. Use -I {}", program))?;
            let (filter, pipe) = Filter::start(program, archive, true, cx)?;
            Ok((Source::plain(Reader::owning(pipe)), Some(filter)))
        }
    }
}
