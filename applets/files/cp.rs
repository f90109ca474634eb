use super::backup::Backup;
use super::copy::{Copier, Method, Overwrite, Preserve, Reflink, Sparse, take_back};
use super::place::{Destination, Place};
use crate::inodes::{Inodes, identity};
use crate::prelude::*;
use crate::quoting::choose;
use crate::walk::Follow;
use sys::fs::{self, Extended, Target};
use text::path::{join, trim_slashes};

applet! {
    /// Copy files.
    cp "SOURCE... DESTINATION", like Coreutils {
        archive: Last = "a", "archive", "as -dR --preserve=all";
        attributes_only: bool = "", "attributes-only", "copy no contents";
        backup: bool = "b", "", "back up each file that is replaced";
        backup_control: Option<&'a [u8]> = "", "backup[=HOW]", "as -b: none, simple, existing or numbered";
        copy_contents: bool = "", "copy-contents", "with -R, read special files";
        links: Last = "d", "", "as -P --preserve=links";
        force: bool = "f", "force", "remove files that cannot be opened";
        interactive: Last = "i", "interactive", "ask before replacing";
        follow_operands: Last = "H", "", "follow links that are operands";
        hard_link: bool = "l", "link", "make hard links, not copies";
        follow_all: Last = "L", "dereference", "follow all links";
        no_clobber: Last = "n", "no-clobber", "replace nothing";
        follow_none: Last = "P", "no-dereference", "follow no links";
        preserve_usual: Last = "p", "", "keep mode, ownership and timestamps";
        preserve: Vec<Given<'a>> = "", "preserve[=LIST]", "keep those, or links, xattr or all";
        no_preserve: Vec<Given<'a>> = "", "no-preserve=LIST", "do not keep these";
        parents: bool = "", "parents", "put the whole SOURCE path in the directory";
        recursive: bool = "Rr", "recursive", "copy directories and all that is in them";
        reflink: Option<&'a [u8]> = "", "reflink[=WHEN]", "share blocks: always, auto or never";
        remove_destination: bool = "", "remove-destination", "remove old files first";
        sparse: Option<&'a [u8]> = "", "sparse=WHEN", "make holes: always, auto or never";
        strip_slashes: bool = "", "strip-trailing-slashes", "ignore slashes after each SOURCE";
        symlink: bool = "s", "symbolic-link", "make symbolic links, not copies";
        suffix: Option<&'a [u8]> = "S", "suffix=TEXT", "end the names of backups in TEXT";
        directory: Option<&'a [u8]> = "t", "target-directory=DIR", "put everything in DIR";
        as_file: bool = "T", "no-target-directory", "DESTINATION is no directory to copy into";
        update: bool = "u", "update", "replace only older files";
        verbose: bool = "v", "verbose", "report each copy";
        one_file_system: bool = "x", "one-file-system", "stay on each SOURCE's file system";
        _default_context: bool = "Z", "", "does nothing without SELinux";
        context: Option<&'a [u8]> = "", "context[=LABEL]", "as -Z; a LABEL brings a warning";
    }
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    super::ignore_context(opts.context, cx);
    let mut copier = configure(opts, cx)?;
    let never = opts.follow_none.max(opts.links).max(opts.archive);
    let usual = if copier.recursive && !opts.hard_link { Follow::Never } else { Follow::Always };
    let follow = Follow::chosen(never, opts.follow_operands, opts.follow_all).unwrap_or(usual);
    let destination = Destination::take(opts.directory, opts.as_file, true, cx)?;
    if opts.parents && !destination.is_directory {
        return Err(cx.misuse(fail!("with --parents, the destination must be a directory")));
    }
    let mut sources = Inodes::default();
    cx.for_each_operand(&mut |source, cx| {
        let source = if opts.strip_slashes { trim_slashes(source) } else { source };
        if cx.operands.len() > 1 && copier.backup.is_none() && is_repeated(source, &mut sources) {
            cx.warn(fail!("warning: source file '{}' specified more than once", source));
            return Ok(());
        } else if opts.parents {
            return copy_with_parents(&mut copier, trim_slashes(source), follow, destination.path, cx);
        }
        let mut target = destination.path_for(source);
        // Forcing a copy of a file onto itself asks for its backup.
        if opts.force
            && target == source
            && let Some(backup) = copier.backup.take()
        {
            target.extend_from_slice(&backup.suffix_for(Place::of(source)));
        }
        copier.copy(source, follow, Place::of(&target), cx)
    })
}

/// Whether an earlier operand was the same entry of the same directory, however it was spelled.
fn is_repeated(source: &[u8], earlier: &mut Inodes) -> bool {
    let Ok(file) = fs::link_status(source).map(|status| identity(&status)) else { return false };
    !earlier.insert(file, source)
        && earlier.get(file).is_some_and(|first| Place::of(first).is_same_entry(&Place::of(source)))
}

fn configure(opts: &Options, cx: &Context) -> Result<Copier> {
    let when = |option: &str, value: Option<Arg>| match value {
        None => Ok(0),
        Some(b"") => Ok(1),
        Some(word) => choose(word, "auto always never")
            .ok_or_else(|| cx.misuse(fail!("invalid argument '{}' for '--{}'", word, option))),
    };
    let recursive = opts.recursive || opts.archive.given();
    let mut copier = Copier {
        method: match (opts.hard_link, opts.symlink) {
            (true, true) => return Err(cx.misuse(fail!("cannot make both hard and symbolic links"))),
            (true, _) => Method::HardLink,
            (_, true) => Method::Symlink,
            _ if opts.attributes_only => Method::AttributesOnly,
            _ => Method::Contents,
        },
        recursive,
        one_file_system: opts.one_file_system,
        keeps_nodes: recursive && !opts.copy_contents,
        overwrite: match opts.interactive.max(opts.no_clobber) {
            Last(0) => Overwrite::Always,
            last if last == opts.interactive => Overwrite::Ask,
            _ => Overwrite::Never,
        },
        only_if_newer: opts.update,
        force: opts.force,
        remove_first: opts.remove_destination,
        backup: Backup::chosen(opts.backup, opts.backup_control, opts.suffix, cx)?,
        reflink: [Reflink::Auto, Reflink::Always, Reflink::Never][when("reflink", opts.reflink)?],
        sparse: [Sparse::Auto, Sparse::Always, Sparse::Never][when("sparse", opts.sparse)?],
        verbose: opts.verbose,
        ..Copier::default()
    };
    if copier.backup.is_some() && copier.overwrite == Overwrite::Never {
        return Err(cx.misuse(fail!("options --backup and --no-clobber are mutually exclusive")));
    }
    let (kept, dropped) = (last_mentions(&opts.preserve, cx)?, last_mentions(&opts.no_preserve, cx)?);
    let keeps = |index: usize, short: Last| {
        kept[index].max(kept[5]).max(short).max(opts.archive) > dropped[index].max(dropped[5])
    };
    copier.preserve = Preserve {
        mode: keeps(0, opts.preserve_usual),
        owner: keeps(1, opts.preserve_usual),
        times: keeps(2, opts.preserve_usual),
        links: keeps(3, opts.links),
        extended: keeps(4, Last(0)),
        insists_on_extended: kept[4].given(),
    };
    copier.new_mode = dropped[0].max(dropped[5]).given().then_some(0o666);
    if kept[6].given() {
        return Err(fail!("cannot preserve security context without an SELinux-enabled kernel"));
    }
    Ok(copier)
}

/// For each attribute, the last of these options that lists it.
fn last_mentions(options: &[Given], cx: &Context) -> Result<[Last; 7]> {
    let mut mentions = [Last(0); 7];
    for option in options {
        for word in text::bytes::split(option.value.unwrap_or(b"m,o,t"), b',') {
            let index = choose(word, "mode ownership timestamps links xattr all context");
            mentions[index.ok_or_else(|| cx.misuse(fail!("invalid attribute '{}'", word)))?] = Last(option.position);
        }
    }
    Ok(mentions)
}

fn copy_with_parents(copier: &mut Copier, source: &[u8], follow: Follow, directory: &[u8], cx: &mut Context) -> Result {
    let inside = |path| join(directory, text::bytes::span(path, |byte| byte == b'/').1);
    let mut parents = Vec::new();
    for end in (1..source.len()).filter(|&at| source[at] == b'/' && source[at - 1] != b'/') {
        let (parent, copy) = (&source[..end], inside(&source[..end]));
        let status = fs::status(parent).cannot("stat", parent)?;
        let is_new = !fs::status(&copy).is_ok_and(|old| old.is_directory());
        if is_new {
            let mode = if copier.new_mode.is_some() { 0o777 } else { status.mode | 0o700 };
            fs::make_directory_at(Fd::CWD, &copy, mode).cannot("make directory", &copy)?;
            if copier.verbose {
                print!(cx.out, "{} -> {}\n", parent, copy)?;
            }
        }
        parents.push((join(parent, b"."), copy, status, is_new));
    }
    let result = copier.copy(source, follow, Place::of(&inside(source)), cx);
    while let Some((original, copy, status, is_new)) = parents.pop() {
        let original = Some(Extended::Named(&original));
        copier.copy_attributes(&status, original, Target::Followed(Fd::CWD, &copy), &copy, cx)?;
        if is_new {
            take_back(copier.lent_to_directory(&status), *fs::open(&copy).cannot("open", &copy)?, &copy)?;
        }
    }
    result
}
