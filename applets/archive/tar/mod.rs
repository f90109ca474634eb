mod account;
mod attributes;
mod changes;
mod command;
mod compare;
mod compression;
mod create;
mod delete;
mod header;
mod incremental;
mod list;
mod pattern;
mod pax;
mod progress;
mod read;
mod scan;
mod select;
mod transform;
mod unpack;
mod words;
mod write;

use super::extract::Existing;
use crate::backup::Backup;
use crate::prelude::*;
use crate::size::Size;
use header::{BLOCK, Format};
use scan::{Remnant, Tag};
use select::{Selection, Selector};

applet! {
    /// Make, list or unpack an archive. The first argument may be letters without a dash, as in tar xzf FILE.
    /// TAR_OPTIONS holds default options. Those from -C to --no-recursion may also stand in a -T list.
    tar "[FILE]...", failure 2, like Tar, prepare add_presets {
        create: bool = "c", "create", "make an archive";
        extract: bool = "x", "extract|get", "unpack the named members, or all";
        list: bool = "t", "list", "list them";
        compare: bool = "d", "diff|compare", "compare them with the files";
        append: bool = "r", "append", "add files to an archive";
        update: bool = "u", "update", "add those that are newer than their members";
        concatenate: bool = "A", "concatenate|catenate", "add the members of other archives";
        delete: bool = "", "delete", "remove the named members";
        file: Option<&'a [u8]> = "f", "file=FILE", "the archive; by default $TAPE, or else -";
        verbose: Times = "v", "verbose", "name each member; twice, give details";
        gzip: bool = "z", "gzip|gunzip|ungzip", "compress with gzip";
        bzip2: bool = "j", "bzip2", "run bzip2";
        xz: bool = "J", "xz", "run xz";
        zstd: bool = "", "zstd", "run zstd";
        lzma: bool = "", "lzma", "run lzma";
        lzip: bool = "", "lzip", "run lzip";
        lzop: bool = "", "lzop", "run lzop";
        compress: bool = "Z", "compress|uncompress", "run compress";
        program: Option<&'a [u8]> = "I", "use-compress-program=COMMAND", "run COMMAND";
        auto_compress: bool = "a", "auto-compress", "choose by the archive's name";
        auto_compress = "", "no-auto-compress", "do not (the default)" => false;
        format: Option<&'a [u8]> = "H", "format=FORMAT", "gnu (the default), ustar, pax or v7";
        posix: bool = "", "posix", "as -H pax";
        v7: bool = "", "old-archive|portability", "as -H v7";
        pax_options: Vec<&'a [u8]> = "", "pax-option=LIST", "KEY=VALUE, KEY:=VALUE, delete=PATTERN, [glob]exthdr.name=NAME";
        blocking: Option<u32> = "b", "blocking-factor=N", "pad to N blocks of 512 bytes";
        record_size: Option<Size> = "", "record-size=SIZE", "pad to SIZE bytes";
        selectors: Vec<Selector> = "C", "directory=DIR", "find or unpack the files that follow in DIR",
            as Selector::Directory;
        selectors = "", "add-file=FILE", "an operand that may start with a dash", as Selector::Name;
        selectors = "T", "files-from=FILE", "read names from FILE", as Selector::List, and has_list => true;
        selectors = "", "null", "those names end in NUL" => Selector::Null(true), and null => true;
        selectors = "", "no-null", "they end in newline (the default)" => Selector::Null(false);
        selectors = "", "verbatim-files-from", "take those names as they are" => Selector::Verbatim(true);
        selectors = "", "no-verbatim-files-from", "obey options among them (the default)" => Selector::Verbatim(false);
        selectors = "", "unquote", "decode escapes in names (the default)" => Selector::Unquote(true);
        selectors = "", "no-unquote", "do not" => Selector::Unquote(false);
        selectors = "", "exclude=PATTERN", "leave out what matches", as Selector::Exclude;
        selectors = "X", "exclude-from=FILE", "read such patterns from FILE", as Selector::ExcludeFrom;
        selectors = "", "exclude-ignore|exclude-ignore-recursive=FILE", "read them from each directory's FILE",
            as Selector::IgnoreFile;
        selectors = "", "exclude-vcs-ignores", "read them from .gitignore and its kin"
            => Selector::VersionControlIgnores;
        selectors = "", "exclude-vcs", "leave out the files of version control" => Selector::VersionControl;
        selectors = "", "exclude-backups", "leave out .#*, *~ and #*#" => Selector::Backups;
        selectors = "", "exclude-tag=FILE", "leave out what lies beside a FILE",
            as |name| Selector::Tag(Tag::named(name, Remnant::DirectoryAndTag));
        selectors = "", "exclude-tag-under=FILE", "and that FILE",
            as |name| Selector::Tag(Tag::named(name, Remnant::Directory));
        selectors = "", "exclude-tag-all=FILE", "and its directory",
            as |name| Selector::Tag(Tag::named(name, Remnant::Nothing));
        selectors = "", "exclude-caches", "leave out what lies beside a CACHEDIR.TAG"
            => Selector::Tag(Tag::of_cache(Remnant::DirectoryAndTag));
        selectors = "", "exclude-caches-under", "and that tag" => Selector::Tag(Tag::of_cache(Remnant::Directory));
        selectors = "", "exclude-caches-all", "and its directory" => Selector::Tag(Tag::of_cache(Remnant::Nothing));
        selectors = "", "wildcards", "member names are patterns" => Selector::Wildcards(true);
        selectors = "", "no-wildcards", "exclusions are not" => Selector::Wildcards(false);
        selectors = "", "anchored", "exclusions match from the start" => Selector::Anchored(true);
        selectors = "", "no-anchored", "member names match after any slash" => Selector::Anchored(false);
        selectors = "", "wildcards-match-slash", "* matches slashes (the default)" => Selector::MatchSlash(true);
        selectors = "", "no-wildcards-match-slash", "it does not" => Selector::MatchSlash(false);
        selectors = "", "ignore-case", "match without regard to case" => Selector::IgnoreCase(true);
        selectors = "", "no-ignore-case", "do not (the default)" => Selector::IgnoreCase(false);
        selectors = "", "recursion", "directories bring their contents (the default)" => Selector::Recursion(true);
        selectors = "", "no-recursion", "they do not" => Selector::Recursion(false);
        occurrence: Option<&'a [u8]> = "", "occurrence[=N]", "take only the first, or Nth, member of each name";
        same_order: bool = "s", "same-order|preserve-order", "the names are in the order of the archive";
        starting_file: Option<&'a [u8]> = "K", "starting-file=NAME", "pass over the members before NAME";
        snapshot: Option<&'a [u8]> = "g", "listed-incremental=FILE", "store the changes since FILE was written; with -x, as -G";
        incremental: bool = "G", "incremental", "store what directories hold; with -x, remove what they did not";
        level: Option<u32> = "", "level=N", "with 0, start FILE afresh";
        no_check_device = "", "check-device", "a directory on another device has changed (the default)" => false;
        no_check_device: bool = "", "no-check-device", "it has not";
        one_file_system: bool = "", "one-file-system", "stay on each FILE's file system";
        dereference: bool = "h", "dereference", "follow symbolic links";
        hard_dereference: bool = "", "hard-dereference", "store hard links as files";
        newer: Option<&'a [u8]> = "N", "newer|after-date=DATE", "store only what has changed since DATE";
        newer_mtime: Option<&'a [u8]> = "", "newer-mtime=DATE", "store only what was modified since DATE";
        sort: Option<crate::walk::Sort> = "", "sort=ORDER", "name, inode or none";
        sparse: bool = "S", "sparse", "leave out the holes in files";
        owner: Option<&'a [u8]> = "", "owner=NAME[:ID]", "store this owner";
        group: Option<&'a [u8]> = "", "group=NAME[:ID]", "store this group";
        mode: Option<&'a [u8]> = "", "mode=MODE", "change the stored permissions";
        mtime: Option<&'a [u8]> = "", "mtime=DATE", "store this time, or that of the file ./DATE";
        clamp_mtime: bool = "", "clamp-mtime", "only in place of later times";
        numeric_owner: bool = "", "numeric-owner", "use ids, not names";
        xattrs: bool = "", "xattrs", "store and restore extended attributes";
        xattr_patterns: Vec<&'a [u8]> = "", "xattrs-include=PATTERN", "those that match; else only user.* are restored";
        xattrs = "", "no-xattrs", "do not (the default)" => false;
        xattr_exclusions: Vec<&'a [u8]> = "", "xattrs-exclude=PATTERN", "leave out those that match";
        acls: bool = "", "acls", "store and restore access control lists";
        acls = "", "no-acls", "do not (the default)" => false;
        selinux: bool = "", "selinux", "store and restore SELinux contexts";
        selinux = "", "no-selinux", "do not (the default)" => false;
        keep_access_time: Option<&'a [u8]> = "", "atime-preserve[=METHOD]", "put access times back; with system, never change them";
        check_links: bool = "l", "check-links", "warn of files that have names outside the archive";
        _defaults: bool = "n", "force-local|delay-directory-restore|overwrite-dir|seek", "always so";
        remove_files: bool = "", "remove-files", "remove files once the archive is whole";
        ignore_failed_read: bool = "", "ignore-failed-read", "only warn of unreadable files";
        absolute: bool = "P", "absolute-names", "let names start with / and hold ..";
        transforms: Vec<&'a [u8]> = "", "transform|xform=s/OLD/NEW/", "change names, as sed would";
        strip: Option<usize> = "", "strip-components=N", "drop the first N components of names";
        show_transformed: bool = "", "show-transformed-names|show-stored-names", "list the changed names";
        top_level: Option<&'a [u8]> = "", "one-top-level[=DIR]", "unpack into DIR, or one named after the archive";
        to_stdout: bool = "O", "to-stdout", "unpack to standard output";
        to_command: Option<&'a [u8]> = "", "to-command=COMMAND", "pipe each file to COMMAND, with $TAR_FILENAME and its kin";
        ignore_command_error: bool = "", "ignore-command-error", "let it fail";
        ignore_command_error = "", "no-ignore-command-error", "do not (the default)" => false;
        existing: Existing = "k", "keep-old-files", "fail on existing files" => Existing::Fail;
        existing = "", "skip-old-files", "pass over them" => Existing::Keep;
        existing = "", "keep-newer-files", "pass over the newer ones" => Existing::ReplaceIfOlder;
        existing = "", "overwrite", "write into them" => Existing::Overwrite;
        existing = "U", "unlink-first", "replace them (the default)" => Existing::Replace;
        recursive_unlink: bool = "", "recursive-unlink", "replace directories too, with all that they hold";
        backup: Option<&'a [u8]> = "", "backup[=CONTROL]", "rename them first: simple, numbered, existing or none";
        suffix: Option<&'a [u8]> = "", "suffix=TEXT", "add TEXT to the name of a backup, not ~";
        keep_directory_symlink: bool = "", "keep-directory-symlink", "keep links to directories";
        no_overwrite_dir: bool = "", "no-overwrite-dir", "leave the attributes of existing directories";
        touch: bool = "m", "touch", "restore no times";
        same_permissions: Option<bool> = "p", "preserve-permissions|same-permissions", "ignore the umask, as root does"
            => true;
        same_permissions = "", "no-same-permissions", "apply it" => false;
        same_owner: Option<bool> = "", "same-owner", "restore owners, as root does" => true;
        same_owner = "", "no-same-owner", "do not" => false;
        old: bool = "o", "", "as --no-same-owner; with -c, as -H v7", and same_owner => false;
        ignore_zeros: bool = "i", "ignore-zeros", "read on past the end of an archive";
        _full_records: bool = "B", "read-full-records", "gather short reads (always so)";
        utc: bool = "", "utc", "list times in UTC";
        full_time: bool = "", "full-time", "list times in full";
        quoting: Option<&'a [u8]> = "", "quoting-style=STYLE", "quote listed names as ls can";
        index_file: Option<&'a [u8]> = "", "index-file=FILE", "write the listing to FILE";
        totals: Vec<&'a [u8]> = "", "totals[=SIGNAL]", "print the archive's size at the end, or on SIGNAL";
        checkpoint: Option<&'a [u8]> = "", "checkpoint[=N]", "report every 10, or N, records";
        checkpoint_actions: Vec<&'a [u8]> = "", "checkpoint-action=ACTION", "dot, bell, totals, echo=, ttyout=, exec= or sleep=";
        warnings: Vec<&'a [u8]> = "", "warning=KEYWORD", "with no-KEYWORD or none, keep quiet about it";
        selectors = operands, as Selector::Name;
        has_list: bool;
        null: bool;
    }
}

/// Of the GNU tar whose files and variables these are.
const GNU_VERSION: &str = "1.34";
const LARGEST_RECORD: u64 = 1 << 30;

fn add_presets(opts: &mut Options, cx: &mut Context) -> Result {
    expand_old_style(cx);
    let presets = words::split_words(cx.variable("TAR_OPTIONS").unwrap_or_default())?;
    if !cx.parse_other(presets, opts)?.is_empty() {
        return Err(cx.misuse(fail!("non-option arguments in TAR_OPTIONS")));
    }
    Ok(())
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    if opts.modes().count() != 1 {
        return Err(cx.misuse(fail!("You must specify exactly one of the '-Acdrtux' and '--delete' options")));
    } else if opts.writes() && (opts.occurrence.is_some() || opts.same_order || opts.starting_file.is_some()) {
        return Err(cx.misuse(fail!("--occurrence, --same-order and --starting-file are for reading an archive")));
    }

    let selection = Selection::new(opts, cx)?;
    let differs = if opts.writes() { create::run(opts, &selection, cx)? } else { unpack::run(opts, &selection, cx)? };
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

    fn modes(&self) -> impl Iterator<Item = &'static str> {
        let modes = [
            (self.create, "-c"),
            (self.append, "-r"),
            (self.update, "-u"),
            (self.concatenate, "-A"),
            (self.extract, "-x"),
            (self.list, "-t"),
            (self.compare, "-d"),
            (self.delete, "--delete"),
        ];
        modes.into_iter().filter_map(|(is_given, option)| is_given.then_some(option))
    }

    fn writes(&self) -> bool {
        self.create || self.append || self.update || self.concatenate
    }

    fn is_incremental(&self) -> bool {
        self.incremental || self.snapshot.is_some()
    }

    fn needs_pax(&self) -> bool {
        self.has_attributes() || !self.pax_options.is_empty()
    }

    /// The one to write.
    fn format(&self) -> Result<Format> {
        Ok(match self.format {
            None if self.v7 || self.old && self.create => Format::V7,
            None if self.posix || self.needs_pax() => Format::Pax,
            None | Some(b"gnu" | b"oldgnu") => Format::Gnu,
            Some(b"pax" | b"posix") => Format::Pax,
            Some(b"ustar") => Format::Ustar,
            Some(b"v7") => Format::V7,
            Some(other) => return Err(fail!("{}: Invalid archive format", other)),
        })
    }

    /// What the archive is padded to.
    fn record(&self) -> u64 {
        let size = self.record_size.map_or(u64::from(self.blocking.unwrap_or(20)) * BLOCK as u64, |size| size.0);
        size.clamp(1, LARGEST_RECORD).next_multiple_of(BLOCK as u64)
    }

    fn backup(&self, cx: &Context) -> Result<Option<Backup>> {
        Backup::chosen(false, self.backup, self.suffix, cx)
    }

    fn warns_of(&self, keyword: &str) -> bool {
        let concerns = |word: &&&[u8]| matches!(**word, b"all" | b"none") || word.ends_with(keyword.as_bytes());
        !self.warnings.iter().rfind(concerns).is_some_and(|word| word.starts_with(b"no"))
    }

    fn warn(&self, keyword: &str, warning: Error, cx: &mut Context) {
        if self.warns_of(keyword) {
            cx.warn(warning);
        }
    }
}
