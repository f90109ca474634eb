use super::backup::Backup;
use super::copy::{Copier, Method, Overwrite, Reflink, Sparse, drop_extra_permissions};
use super::place::{Destination, Place};
use crate::inodes::{Inodes, identity};
use crate::prelude::*;
use crate::walk::Follow;
use sys::fs::{self, Extended, Target};
use text::path::{join, trim_slashes};

applet! {
    /// Copy files.
    cp "SOURCE... DESTINATION", like Coreutils {
        recursive: bool = "a", "archive", "copy whole trees, with their links and all attributes",
            and follow => Follow::Never, and attributes => Attributes::Keep(b"all");
        attributes_only: bool = "", "attributes-only", "copy no contents";
        backup: bool = "b", "", "back up each file that is replaced";
        backup_control: Option<&'a [u8]> = "", "backup[=HOW]", "as -b: none, simple, existing or numbered";
        copy_contents: bool = "", "copy-contents", "with -R, read special files";
        follow: Option<Follow> = "d", "", "as -P --preserve=links" => Follow::Never,
            and attributes => Attributes::Keep(b"links");
        force: bool = "f", "force", "remove files that cannot be opened";
        overwrite: Overwrite = "i", "interactive", "ask before replacing" => Overwrite::Ask;
        follow = "H", "", "follow links that are operands" => Follow::Root;
        hard_link: bool = "l", "link", "make hard links, not copies";
        follow = "L", "dereference", "follow all links" => Follow::Always;
        overwrite = "n", "no-clobber", "replace nothing" => Overwrite::Never;
        follow = "P", "no-dereference", "follow no links" => Follow::Never;
        attributes: Vec<Attributes> = "p", "", "keep mode, ownership and timestamps" => KEEP_USUAL;
        attributes = "", "preserve[=LIST]", "keep those, or links, xattr or all" => KEEP_USUAL, as Attributes::Keep;
        attributes = "", "no-preserve=LIST", "do not keep these", as Attributes::Drop;
        parents: bool = "", "parents", "put the whole SOURCE path in the directory";
        recursive = "Rr", "recursive", "copy directories and all that is in them";
        reflink: Option<Reflink> = "", "reflink[=WHEN]", "share blocks: always, auto or never"
            => Reflink::Always, as Some::<Reflink>;
        remove_destination: bool = "", "remove-destination", "remove old files first";
        sparse: Sparse = "", "sparse=WHEN", "make holes: always, auto or never";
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

/// With a list of them.
enum Attributes {
    Keep(Arg),
    Drop(Arg),
}

const KEEP_USUAL: Attributes = Attributes::Keep(b"mode,ownership,timestamps");

keywords! {
    enum Attribute {
        Mode "mode",
        Owner "ownership",
        Times "timestamps",
        Links "links",
        Extended "xattr",
        All "all",
        Context "context",
    }
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    super::ignore_context(opts.context, cx);
    let mut copier = configure(opts, cx)?;
    let usual = if copier.recursive && !opts.hard_link { Follow::Never } else { Follow::Always };
    let follow = opts.follow.unwrap_or(usual);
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
    let mut copier = Copier {
        method: match (opts.hard_link, opts.symlink) {
            (true, true) => return Err(cx.misuse(fail!("cannot make both hard and symbolic links"))),
            (true, _) => Method::HardLink,
            (_, true) => Method::Symlink,
            _ if opts.attributes_only => Method::AttributesOnly,
            _ => Method::Contents,
        },
        recursive: opts.recursive,
        one_file_system: opts.one_file_system,
        keeps_nodes: opts.recursive && !opts.copy_contents,
        overwrite: opts.overwrite,
        only_if_newer: opts.update,
        force: opts.force,
        remove_first: opts.remove_destination,
        backup: Backup::chosen(opts.backup, opts.backup_control, opts.suffix, cx)?,
        reflink: opts.reflink.unwrap_or_default(),
        sparse: opts.sparse,
        verbose: opts.verbose,
        ..Copier::default()
    };
    if copier.backup.is_some() && copier.overwrite == Overwrite::Never {
        return Err(cx.misuse(fail!("options --backup and --no-clobber are mutually exclusive")));
    }
    for attributes in &opts.attributes {
        let (Attributes::Keep(list) | Attributes::Drop(list)) = attributes;
        for word in text::bytes::split(list, b',') {
            let attribute =
                Attribute::abbreviated(word).ok_or_else(|| cx.misuse(fail!("invalid attribute '{}'", word)))?;
            choose_attribute(&mut copier, attribute, matches!(attributes, Attributes::Keep(_)))?;
        }
    }
    Ok(copier)
}

fn choose_attribute(copier: &mut Copier, attribute: Attribute, keeps: bool) -> Result {
    let preserve = &mut copier.preserve;
    match attribute {
        Attribute::Mode => {
            preserve.mode = keeps;
            if !keeps {
                copier.new_mode = Some(0o666);
            }
        }
        Attribute::Owner => preserve.owner = keeps,
        Attribute::Times => preserve.times = keeps,
        Attribute::Links => preserve.links = keeps,
        Attribute::Extended => {
            preserve.extended = keeps;
            preserve.insists_on_extended |= keeps;
        }
        Attribute::All => {
            preserve.extended = keeps;
            for each in [Attribute::Mode, Attribute::Owner, Attribute::Times, Attribute::Links] {
                choose_attribute(copier, each, keeps)?;
            }
        }
        Attribute::Context if keeps => {
            return Err(fail!("cannot preserve security context without an SELinux-enabled kernel"));
        }
        Attribute::Context => {}
    }
    Ok(())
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
            drop_extra_permissions(
                copier.extra_for_directory(&status),
                *fs::open(&copy).cannot("open", &copy)?,
                &copy,
            )?;
        }
    }
    result
}
