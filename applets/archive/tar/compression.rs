//! Which compression an archive has, or is to get.

use super::Options;
use crate::archive::stream::{Filter, Source};
use crate::prelude::*;

pub const GZIP: Arg = b"gzip";

/// The program, how its output starts, and the endings of its files' names.
const PROGRAMS: [(Arg, &[u8], &str); 8] = [
    (GZIP, crate::archive::deflate::MAGIC, "gz tgz taz"),
    (b"bzip2", b"BZh", "bz2 tbz tbz2 tz2"),
    (b"xz", b"\xFD7zXZ", "xz txz"),
    (b"zstd", b"\x28\xB5\x2F\xFD", "zst tzst"),
    (b"lzma", b"\x5D\0\0", "lzma tlz"),
    (b"lzip", b"LZIP", "lz"),
    (b"compress", b"\x1F\x9D", "Z taZ"),
    (b"lzop", b"\x89LZO", "lzo"),
];

/// The program that the options name.
pub fn chosen(opts: &Options) -> Result<Option<Arg>> {
    let mut chosen = opts.program;
    for (given, (program, ..)) in
        [opts.gzip, opts.bzip2, opts.xz, opts.zstd, opts.lzma, opts.lzip, opts.compress, opts.lzop]
            .iter()
            .zip(&PROGRAMS)
    {
        if *given && chosen.replace(program).is_some_and(|other| other != *program) {
            return Err(fail!("Conflicting compression options"));
        }
    }
    Ok(chosen)
}

/// The program that the end of `name` stands for, and the name without that.
pub fn by_name(name: &[u8]) -> Option<(Arg, &[u8])> {
    let dot = text::bytes::rfind_byte(name, b'.')?;
    let has_ending = |endings| text::bytes::is_among(&name[dot + 1..], endings);
    PROGRAMS.iter().find(|(.., endings)| has_ending(*endings)).map(|(program, ..)| (*program, &name[..dot]))
}

/// The archive's plain bytes.
pub fn open(mut reader: Reader, opts: &Options, cx: &mut Context) -> Result<(Source, Option<Filter>)> {
    let mut program = chosen(opts)?;
    if program.is_none() {
        let start = reader.peek(super::header::BLOCK).about(opts.archive(cx))?;
        if !start.first_chunk().is_some_and(super::header::has_valid_checksum) {
            program = PROGRAMS.iter().find(|(_, magic, _)| start.starts_with(magic)).map(|(program, ..)| *program);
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
