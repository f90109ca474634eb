mod compression;
mod create;
mod delete;
mod header;
mod list;
mod read;
mod select;
mod transform;
mod unpack;
mod write;

use crate::prelude::*;
use crate::size::Size;
use text::options::Order;

applet! {
    /// Make, list or unpack an archive. The first argument may be letters without a dash, as in tar xzf FILE.
    tar "[FILE]..." Unparsed, failure 2, like Tar {
        create: bool = "c", "create", "make an archive";
        extract: bool = "x", "extract|get", "unpack the named members, or all";
        list: bool = "t", "list", "list them";
        compare: bool = "d", "diff|compare", "compare them with the files";
        append: bool = "r", "append", "add files to an archive";
        update: bool = "u", "update", "add those that are newer than their members";
        delete: bool = "", "delete", "remove the named members";
        file: Option<&'a [u8]> = "f", "file=FILE", "the archive; - by default";
        directories: Vec<Given<'a>> = "C", "directory=DIR", "find or unpack the files that follow in DIR";
        verbose: Times = "v", "verbose", "name each member; twice, give details";
        gzip: bool = "z", "gzip|gunzip|ungzip", "compress with gzip";
        bzip2: bool = "j", "bzip2", "run bzip2";
        xz: bool = "J", "xz", "run xz";
        zstd: bool = "", "zstd", "run zstd";
        lzma: bool = "", "lzma", "run lzma";
        lzip: bool = "", "lzip", "run lzip";
        program: Option<&'a [u8]> = "I", "use-compress-program=COMMAND", "run COMMAND";
        auto_compress: bool = "a", "auto-compress", "choose by the archive's name";
        format: Option<&'a [u8]> = "H", "format=FORMAT", "gnu (the default), ustar or pax";
        posix: bool = "", "posix", "as -H pax";
        pax_options: Vec<&'a [u8]> = "", "pax-option=LIST", "delete=PATTERN, exthdr.name=NAME";
        blocking: Option<u32> = "b", "blocking-factor=N", "pad to N blocks of 512 bytes";
        record_size: Option<Size> = "", "record-size=SIZE", "pad to SIZE bytes";
        lists: Vec<Given<'a>> = "T", "files-from=FILE", "read names from FILE";
        null: bool = "", "null", "those names end in NUL";
        verbatim: bool = "", "verbatim-files-from", "take those names as they are";
        exclude: Vec<Given<'a>> = "", "exclude=PATTERN", "leave out what matches";
        exclude_from: Vec<Given<'a>> = "X", "exclude-from=FILE", "read such patterns from FILE";
        exclude_vcs: bool = "", "exclude-vcs", "leave out the files of version control";
        exclude_backups: bool = "", "exclude-backups", "leave out .#*, *~ and #*#";
        exclude_caches: bool = "", "exclude-caches", "leave out what lies beside a CACHEDIR.TAG";
        wildcards: Last = "", "wildcards", "member names are patterns";
        no_wildcards: Last = "", "no-wildcards", "exclusions are not";
        anchored: Last = "", "anchored", "exclusions match from the start";
        no_anchored: Last = "", "no-anchored", "member names match after any slash";
        match_slash: Last = "", "wildcards-match-slash", "* matches slashes (the default)";
        no_match_slash: Last = "", "no-wildcards-match-slash", "it does not";
        ignore_case: Last = "", "ignore-case", "match without regard to case";
        recursion: Last = "", "recursion", "directories bring their contents (the default)";
        no_recursion: Last = "", "no-recursion", "they do not";
        one_file_system: bool = "", "one-file-system", "stay on each FILE's file system";
        dereference: bool = "h", "dereference", "follow symbolic links";
        hard_dereference: bool = "", "hard-dereference", "store hard links as files";
        newer: Option<&'a [u8]> = "N", "newer|after-date=DATE", "store only what has changed since DATE";
        newer_mtime: Option<&'a [u8]> = "", "newer-mtime=DATE", "store only what was modified since DATE";
        sort: Option<&'a [u8]> = "", "sort=ORDER", "name, or none";
        sparse: bool = "S", "sparse", "leave out the holes in files";
        owner: Option<&'a [u8]> = "", "owner=NAME[:ID]", "store this owner";
        group: Option<&'a [u8]> = "", "group=NAME[:ID]", "store this group";
        mode: Option<&'a [u8]> = "", "mode=MODE", "change the stored permissions";
        mtime: Option<&'a [u8]> = "", "mtime=DATE", "store this time, or that of the file ./DATE";
        clamp_mtime: bool = "", "clamp-mtime", "only in place of later times";
        numeric_owner: bool = "", "numeric-owner", "use ids, not names";
        xattrs: Last = "", "xattrs", "store and restore extended attributes";
        xattr_patterns: Vec<&'a [u8]> = "", "xattrs-include=PATTERN", "those that match; else only user.* are restored";
        no_xattrs: Last = "", "no-xattrs", "do not (the default)";
        _defaults: bool = "", "no-acls|no-selinux|force-local|delay-directory-restore|overwrite-dir", "always so";
        remove_files: bool = "", "remove-files", "remove files once the archive is whole";
        ignore_failed_read: bool = "", "ignore-failed-read", "only warn of unreadable files";
        absolute: bool = "P", "absolute-names", "let names start with / and hold ..";
        transforms: Vec<&'a [u8]> = "", "transform|xform=s/OLD/NEW/", "change names, as sed would";
        strip: Option<usize> = "", "strip-components=N", "drop the first N components of names";
        show_transformed: bool = "", "show-transformed-names|show-stored-names", "list the changed names";
        top_level: Option<&'a [u8]> = "", "one-top-level[=DIR]", "unpack into DIR, or one named after the archive";
        to_stdout: bool = "O", "to-stdout", "unpack to standard output";
        keep_old: Last = "k", "keep-old-files", "fail on existing files";
        skip_old: Last = "", "skip-old-files", "pass over them";
        keep_newer: Last = "", "keep-newer-files", "pass over the newer ones";
        overwrite: Last = "", "overwrite", "write into them";
        unlink_first: Last = "U", "unlink-first", "replace them (the default)";
        keep_directory_symlink: bool = "", "keep-directory-symlink", "keep links to directories";
        no_overwrite_dir: bool = "", "no-overwrite-dir", "leave the attributes of existing directories";
        touch: bool = "m", "touch", "restore no times";
        same_permissions: Last = "p", "preserve-permissions|same-permissions", "ignore the umask, as root does";
        no_same_permissions: Last = "", "no-same-permissions", "apply it";
        same_owner: Last = "", "same-owner", "restore owners, as root does";
        no_same_owner: Last = "o", "no-same-owner", "do not";
        ignore_zeros: bool = "i", "ignore-zeros", "read on past the end of an archive";
        _full_records: bool = "B", "read-full-records", "gather short reads (always so)";
        utc: bool = "", "utc", "list times in UTC";
        full_time: bool = "", "full-time", "list times to the second";
        warnings: Vec<&'a [u8]> = "", "warning=KEYWORD", "with no-KEYWORD or none, keep quiet about it";
    }
}

fn run(_: &Options, cx: &mut Context) -> Result<Status> {
    expand_old_style(cx);
    let mut opts = Options::default();
    opts.fields(|fields| cx.parse_as(Order::Anywhere, fields))?;
    let modes = [opts.create, opts.append, opts.update, opts.extract, opts.list, opts.compare, opts.delete];
    if modes.iter().filter(|&&given| given).count() != 1 {
        return Err(cx.misuse(fail!("You must specify exactly one of the '-cdrtux' and '--delete' options")));
    }
    let differs = if modes[..3].contains(&true) { create::run(&opts, cx)? } else { unpack::run(&opts, cx)? };
    if cx.failed { Err(fail!("Exiting with failure status due to previous errors")) } else { Ok(differs.into()) }
}

/// Turns `cfC a b` into `-c -f a -C b`.
fn expand_old_style(cx: &mut Context) {
    let Some(letters) = cx.operands.first().copied().filter(|first| !first.starts_with(b"-")) else { return };
    let old = std::mem::take(&mut cx.operands);
    let mut rest = &old[1..];
    for letter in letters {
        cx.operands.push(text!("-{}", letter).leak());
        if cx.applet.declaration.rows().any(|row| row.letters.contains(letter) && !row.value.is_empty()) {
            cx.operands.extend(rest.split_off_first());
        }
    }
    cx.operands.extend_from_slice(rest);
}

impl Options {
    fn archive(&self, cx: &Context) -> Arg {
        self.file.or(cx.variable("TAPE")).unwrap_or(b"-")
    }

    fn warn(&self, keyword: &str, warning: Error, cx: &mut Context) {
        let concerns = |word: &&&[u8]| matches!(**word, b"all" | b"none") || word.ends_with(keyword.as_bytes());
        if !self.warnings.iter().rfind(concerns).is_some_and(|word| word.starts_with(b"no")) {
            cx.warn(warning);
        }
    }

    fn has_xattrs(&self) -> bool {
        self.xattrs > self.no_xattrs || !self.xattr_patterns.is_empty()
    }

    /// `usual` is the prefix of those that count when no pattern is given.
    fn wants_xattr(&self, name: &[u8], usual: &str) -> bool {
        match &self.xattr_patterns[..] {
            [] => self.has_xattrs() && name.starts_with(usual.as_bytes()),
            patterns => {
                patterns.iter().any(|pattern| text::glob::Pattern::new(pattern, Default::default()).matches(name))
            }
        }
    }
}
