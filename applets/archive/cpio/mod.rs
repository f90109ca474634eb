mod newc;
mod pack;
mod unpack;

use super::extract::open_directory;
use super::member::Member;
use crate::prelude::*;
use sys::accounts::{User, group_id, user_id};

applet! {
    /// Make (-o), unpack (-i) or list (-t) an archive in the newc format, or copy files to DIRECTORY (-p).
    /// -o and -p read the names of files from standard input.
    cpio "[PATTERN... | DIRECTORY]", failure 2, like Cpio {
        create: bool = "o", "create", "write an archive";
        extract: bool = "i", "extract", "unpack the members that match, or all";
        list: bool = "t", "list", "list them";
        pass: bool = "p", "pass-through", "copy the files";
        null: bool = "0", "null", "names end in NUL, not newline";
        large_blocks: bool = "B", "", "use blocks of 5120 bytes";
        block_size: Option<u32> = "C", "io-size=N", "use blocks of N bytes";
        make_directories: bool = "d", "make-directories", "make missing parents";
        directory: Option<&'a [u8]> = "D", "directory=DIR", "work in DIR";
        nonmatching: bool = "f", "nonmatching", "take the members that match no PATTERN";
        file: Option<&'a [u8]> = "FIO", "file=FILE", "the archive";
        format: Option<&'a [u8]> = "H", "format=FORMAT", "newc, the only one";
        dereference: bool = "L", "dereference", "follow links";
        keep_time: bool = "m", "preserve-modification-time", "give files their old times";
        numeric: bool = "n", "numeric-uid-gid", "list numeric ids";
        owner: Option<&'a [u8]> = "R", "owner=USER:GROUP", "give every file this owner";
        no_owner: bool = "", "no-preserve-owner", "leave the files to the current user";
        absolute: Last = "", "absolute-filenames", "let members lead out of the directory";
        no_absolute: Last = "", "no-absolute-filenames", "cut such names short (the default with -i)";
        reproducible: bool = "", "reproducible|device-independent", "store no real device or inode numbers";
        to_stdout: bool = "", "to-stdout", "unpack to standard output";
        unconditional: bool = "u", "unconditional", "replace newer files too";
        quiet: bool = "", "quiet", "print no count of blocks";
        verbose: bool = "v", "verbose", "name each file; with -t, give details";
    }
}

/// What `-R` sets.
#[derive(Default)]
struct Owner {
    user: Option<u32>,
    group: Option<u32>,
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    if u8::from(opts.create) + u8::from(opts.extract || opts.list) + u8::from(opts.pass) != 1 {
        return Err(cx.misuse(fail!("You must specify one of -oipt options.")));
    }
    if let Some(format) = opts.format.filter(|format| *format != b"newc" && (opts.create || *format != b"crc")) {
        return Err(fail!("unsupported archive format '{}'; only newc is", format));
    }
    let owner = opts
        .owner
        .map_or(Ok(Owner::default()), |text| Owner::parse(text).ok_or_else(|| fail!("{}: invalid owner", text)))?;
    let path = opts.directory.unwrap_or(b".");
    let root = open_directory(Fd::CWD, path, true).cannot("change to directory", path)?;
    let block_size =
        opts.block_size.filter(|&size| size > 0).unwrap_or(if opts.large_blocks { 5120 } else { 512 }).into();
    let size = if opts.create {
        cx.expect_operands(0, 0)?;
        pack::create(opts, *root, &owner, block_size, cx)?
    } else if opts.pass {
        cx.expect_operands(1, 1)?;
        pack::pass(opts, *root, &owner, cx)?
    } else {
        unpack::read(opts, *root, &owner, block_size, cx)?
    };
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
        (member.user, member.group) = (self.user.unwrap_or(member.user), self.group.unwrap_or(member.group));
    }
}

fn mention(name: &[u8], opts: &Options) {
    if opts.verbose {
        let _ = Fd::STDERR.write_all(&text!("{}\n", name));
    }
}
