mod header;
mod pack;
mod unpack;

use super::confine::open_directory;
use super::member::Member;
use crate::prelude::*;
use header::Format;
use sys::accounts::{User, group_id, user_id};

applet! {
    /// Make (-o), unpack (-i) or list (-t) an archive, or copy files to DIRECTORY (-p).
    /// -o and -p read the names of files from standard input.
    cpio "[PATTERN... | DIRECTORY]" Everywhere, failure 2, like Cpio {
        create: bool = "o", "create", "write an archive";
        extract: bool = "i", "extract", "unpack the members that match, or all";
        list: bool = "t", "list", "list them";
        pass: bool = "p", "pass-through", "copy them to DIRECTORY";
        append: bool = "A", "append", "with -o, add to the archive FILE";
        link: bool = "l", "link", "with -p, make hard links where that is possible";
        reset_access_time: bool = "a", "reset-access-time", "leave the access times of the files as they were";
        null: bool = "0", "null", "names end in NUL, not newline";
        large_blocks: bool = "B", "", "use blocks of 5120 bytes";
        block_size: Option<u32> = "C", "io-size=N", "use blocks of N bytes";
        blocks: Option<u32> = "", "block-size=N", "use blocks of N times 512 bytes";
        make_directories: bool = "d", "make-directories", "make missing parents";
        directory: Option<&'a [u8]> = "D", "directory=DIR", "work in DIR";
        nonmatching: bool = "f", "nonmatching", "take the members that match no PATTERN";
        pattern_file: Option<&'a [u8]> = "E", "pattern-file=FILE", "read more patterns from FILE";
        file: Option<&'a [u8]> = "FIO", "file=FILE", "the archive";
        format: Option<&'a [u8]> = "H", "format=FORMAT", "write newc (the default), crc, odc or bin; any of them is read";
        portable: bool = "c", "", "as -H odc";
        _local: bool = "", "force-local", "always so: FILE is on this machine";
        dereference: bool = "L", "dereference", "follow links";
        keep_time: bool = "m", "preserve-modification-time", "give files their old times";
        numeric: bool = "n", "numeric-uid-gid", "list numeric ids";
        owner: Option<&'a [u8]> = "R", "owner=USER:GROUP", "give every file this owner";
        no_owner: bool = "", "no-preserve-owner", "leave the files to the current user";
        absolute: Option<bool> = "", "absolute-filenames", "let members lead out of the directory" => true;
        absolute = "", "no-absolute-filenames", "cut such names short (the default with -i)" => false;
        ignore_device: bool = "", "ignore-devno", "store no number for the device that holds a file";
        renumber: bool = "", "renumber-inodes", "number the files in order";
        reproducible: bool = "", "reproducible|device-independent", "do both";
        sparse: bool = "", "sparse", "make holes of blocks of zeros";
        only_verify: bool = "", "only-verify-crc", "check the sums, and unpack nothing";
        to_stdout: bool = "", "to-stdout", "unpack to standard output";
        unconditional: bool = "u", "unconditional", "replace newer files too";
        quiet: bool = "", "quiet", "print no count of blocks";
        verbose: bool = "v", "verbose", "name each file; with -t, give details";
        dot: bool = "V", "dot", "print a dot for each file";
    }
}

/// What `-R` sets.
#[derive(Default)]
struct Owner {
    user: Option<u32>,
    group: Option<u32>,
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    if [opts.create, opts.extract || opts.list, opts.pass].iter().filter(|&&is_given| is_given).count() != 1 {
        return Err(cx.misuse(fail!("You must specify one of -oipt options.")));
    }
    for (is_misplaced, option) in [
        (opts.append && (!opts.create || opts.file.is_none()), "--append needs -o and an archive file"),
        (opts.link && !opts.pass, "--link needs -p"),
        (opts.reset_access_time && !opts.create && !opts.pass, "--reset-access-time needs -o or -p"),
        (opts.portable && opts.format.is_some(), "Archive format multiply defined"),
    ] {
        if is_misplaced {
            return Err(cx.misuse(fail!("{}", option)));
        }
    }
    let format = match opts.format {
        Some(name) => Some(Format::named(name).ok_or_else(|| fail!("unsupported archive format '{}'", name))?),
        None => opts.portable.then_some(Format::Odc),
    };
    let owner = opts
        .owner
        .map_or(Ok(Owner::default()), |text| Owner::parse(text).ok_or_else(|| fail!("{}: invalid owner", text)))?;
    let path = opts.directory.unwrap_or(b".");
    make_directories(path, opts);
    let root = open_directory(Fd::CWD, path, true).cannot("change to directory", path)?;
    let blocks = opts.blocks.unwrap_or(if opts.large_blocks { 10 } else { 1 });
    let block_size = opts.block_size.map_or(512 * u64::from(blocks), u64::from);
    if block_size == 0 {
        return Err(cx.misuse(fail!("invalid block size")));
    }
    let size = if opts.create {
        cx.expect_operands(0, 0)?;
        pack::create(opts, format, *root, &owner, block_size, cx)?
    } else if opts.pass {
        cx.expect_operands(1, 1)?;
        pack::pass(opts, *root, &owner, cx)?
    } else {
        unpack::read(opts, *root, &owner, block_size, cx)?
    };
    if opts.dot && !opts.verbose {
        let _ = Fd::STDERR.write_all(b"\n");
    }
    if !opts.quiet {
        let blocks = size.div_ceil(block_size);
        cx.out.flush()?;
        let _ = Fd::STDERR.write_all(&text!("{} block{}\n", blocks, if blocks == 1 { "" } else { "s" }));
    }
    Ok(0)
}

impl Owner {
    fn parse(text: &[u8]) -> Option<Owner> {
        let parts = text::bytes::split_once(text, b':').or_else(|| text::bytes::split_once(text, b'.'));
        Some(match parts {
            None => Owner { user: Some(user_id(text)?), group: None },
            Some((b"", group)) => Owner { user: None, group: Some(group_id(group)?) },
            Some((user, b"")) => {
                User::named(user).map(|user| Owner { user: Some(user.id), group: Some(user.group) })?
            }
            Some((user, group)) => Owner { user: Some(user_id(user)?), group: Some(group_id(group)?) },
        })
    }

    fn give(&self, member: &mut Member) {
        member.user = self.user.unwrap_or(member.user);
        member.group = self.group.unwrap_or(member.group);
    }
}

/// Under `-d`. A failure shows when the directory is opened.
fn make_directories(path: &[u8], opts: &Options) {
    for end in (1..=path.len()).filter(|&end| opts.make_directories && matches!(path[end..], [] | [b'/', ..])) {
        let _ = sys::fs::make_directory_at(Fd::CWD, &path[..end], 0o777);
    }
}

fn mention(name: &[u8], opts: &Options) {
    if opts.verbose {
        let _ = Fd::STDERR.write_all(&text!("{}\n", name));
    } else if opts.dot {
        let _ = Fd::STDERR.write_all(b".");
    }
}
