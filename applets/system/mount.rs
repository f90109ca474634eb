use super::kernel_files;
use super::mount_table::{self, Entry};
use super::{devices, looping, mounting};
use crate::prelude::*;
use mounting::Manner;
use sys::fs;
use text::bytes::is_among;

applet! {
    /// Mount a file system, or list what is mounted. With one operand the rest comes from /etc/fstab.
    mount "[[SOURCE] DIRECTORY]", like UtilLinux {
        all: bool = "a", "all", "mount what fstab lists";
        kinds: Option<&'a [u8]> = "t", "types=LIST", "the type; with -a, only these types";
        options: Vec<&'a [u8]> = "o", "options=LIST", "such as ro, remount, loop, offset=N";
        required: Option<&'a [u8]> = "O", "test-opts=LIST", "with -a, only entries with these options";
        fstabs: Vec<&'a [u8]> = "T", "fstab=PATH", "read this file, or the *.fstab files there, as fstab";
        labels: Vec<&'a [u8]> = "L", "label=LABEL", "the source is the device with this label";
        uuids: Vec<&'a [u8]> = "U", "uuid=UUID", "the source is the device with this UUID";
        source: Option<&'a [u8]> = "", "source=SOURCE", "name the source";
        target: Option<&'a [u8]> = "", "target=DIRECTORY", "name the mount point";
        prefix: Option<&'a [u8]> = "", "target-prefix=DIRECTORY", "put this before each mount point";
        options = "r", "read-only", "-o ro" => "ro";
        options = "w", "rw|read-write", "-o rw" => "rw";
        options = "B", "bind", "show a tree in a second place" => "bind";
        options = "R", "rbind", "the same, with the mounts inside it" => "rbind";
        options = "M", "move", "move a mount" => "move";
        options = "m", "mkdir", "create the mount point" => "X-mount.mkdir";
        options = "", "make-shared", "pass mounts on both ways" => "shared";
        options = "", "make-slave", "only receive them" => "slave";
        options = "", "make-private", "do neither" => "private";
        options = "", "make-unbindable", "also refuse --bind" => "unbindable";
        options = "", "make-rshared", "recursively" => "rshared";
        options = "", "make-rslave", "recursively" => "rslave";
        options = "", "make-rprivate", "recursively" => "rprivate";
        options = "", "make-runbindable", "recursively" => "runbindable";
        internal: bool = "i", "internal-only", "run no /sbin/mount.TYPE";
        sloppy: bool = "s", "", "have that helper pass over unknown options";
        fake: bool = "f", "fake", "do all but mount";
        verbose: bool = "v", "verbose", "say what is done";
        no_mtab: bool = "n", "no-mtab", "write no /etc/mtab, as always";
        as_given: bool = "c", "no-canonicalize", "pass paths to helpers as given";
    }
}

const BAD_REQUEST: Status = 1;
const FAILED: Status = 32;
const PARTLY_FAILED: Status = 64;

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    super::mention_ignored_variables(cx);
    let mut operands = devices::tokens(&opts.labels, &opts.uuids);
    operands.extend(opts.source);
    operands.append(&mut cx.operands);
    operands.extend(opts.target);
    cx.operands = operands;
    let given =
        Entry { kind: opts.kinds.unwrap_or_default(), options: opts.options.join(&b',').leak(), ..Entry::default() };
    cx.expect_operands(usize::from(!opts.all && !given.options.is_empty()), if opts.all { 0 } else { 2 })?;
    let entry = match cx.operands[..] {
        [] if opts.all => return mount_all(&given, opts, cx),
        [] => return list(opts, cx),
        [target] if text::bytes::split(given.options, b',').all(is_propagation) => {
            return Ok(conclude(mounting::propagate(&Entry { target, ..given }, &manner(opts)), cx));
        }
        [name] => look_up(name, &given, opts, cx)?,
        [source, target, ..] => Entry { source, target, ..given },
    };
    let entry = with_prefix(entry, opts);
    let status = mount(&entry, opts, cx);
    if status == 0 && opts.verbose && mounting::find_helper("mount", entry.kind).is_none() {
        print!(cx.out, "mount: {} mounted on {}.\n", entry.source, entry.target)?;
    }
    Ok(status)
}

fn is_propagation(option: &[u8]) -> bool {
    is_among(option.strip_prefix(b"r").unwrap_or(option), "shared slave private unbindable")
}

fn manner(opts: &Options) -> Manner {
    let passed = [(opts.sloppy, b"-s"), (opts.fake, b"-f"), (opts.no_mtab, b"-n"), (opts.verbose, b"-v")];
    let helper_options = passed.iter().filter(|(is_given, _)| *is_given).map(|(_, option)| &option[..]).collect();
    Manner { is_fake: opts.fake, uses_helpers: !opts.internal, helper_options, keeps_paths: opts.as_given }
}

fn fstab(opts: &Options, cx: &mut Context) -> Result<Vec<Entry>> {
    let mut entries = mount_table::fstab(opts.fstabs.first().copied(), cx)?;
    for path in opts.fstabs.iter().skip(1) {
        entries.append(&mut mount_table::fstab(Some(path), cx)?);
    }
    Ok(entries)
}

fn with_prefix(entry: Entry, opts: &Options) -> Entry {
    let Some(prefix) = opts.prefix else { return entry };
    Entry { target: text::path::join(prefix, entry.target.strip_prefix(b"/").unwrap_or(entry.target)).leak(), ..entry }
}

fn list(opts: &Options, cx: &mut Context) -> Result<Status> {
    for entry in mount_table::mounted()?.iter().filter(|entry| entry.is_of(opts.kinds)) {
        print!(cx.out, "{} on {} type {} ({})\n", entry.source, entry.target, entry.kind, entry.options)?;
    }
    Ok(0)
}

fn with_options(entry: Entry, given: &Entry) -> Entry {
    Entry { options: text!("{},{}", entry.options, given.options).leak(), ..entry }
}

/// Completes a command line that names only the source or only the mount point.
fn look_up(name: Arg, given: &Entry, opts: &Options, cx: &mut Context) -> Result<Entry> {
    let entries = fstab(opts, cx)?;
    // fstab may name the same device in another way.
    let listed = mount_table::find(&entries, name).or_else(|| {
        let number = |source| devices::number_of(&devices::present(source)?);
        let wanted = number(name)?;
        entries.iter().find(|entry| number(entry.source) == Some(wanted)).copied()
    });
    if given.option(b"remount").is_some() {
        // A remount clears whatever it does not repeat.
        let present = listed.or_else(|| mount_table::find(&mount_table::mounted().ok()?, name));
        return Ok(present.map_or(Entry { target: name, ..*given }, |entry| with_options(entry, given)));
    }
    let path = opts.fstabs.first().copied().unwrap_or(b"/etc/fstab");
    let entry = listed.ok_or_else(|| fail!("{}: can't find in {}", name, path))?;
    Ok(with_options(Entry { kind: opts.kinds.unwrap_or(entry.kind), ..entry }, given))
}

fn mount_all(given: &Entry, opts: &Options, cx: &mut Context) -> Result<Status> {
    let remounts = given.option(b"remount").is_some();
    let (mut succeeded, mut failed) = (false, false);
    for listed in if remounts { mount_table::mounted()? } else { fstab(opts, cx)? } {
        let entry = with_prefix(with_options(listed, given), opts);
        let is_wanted = listed.is_of(opts.kinds) && listed.has_all(opts.required) && listed.option(b"noauto").is_none();
        let outcome = if !is_wanted || matches!(entry.kind, b"swap" | b"ignore") || !remounts && entry.target == b"/" {
            "ignored"
        } else if !remounts && is_mounted(&entry) {
            "already mounted"
        } else if mount(&entry, opts, cx) == 0 {
            succeeded = true;
            "successfully mounted"
        } else {
            failed = true;
            continue;
        };
        if opts.verbose {
            print!(cx.out, "{}: {}\n", text::show::Left(entry.target, 25), outcome)?;
        }
    }
    Ok(match failed {
        true if succeeded => PARTLY_FAILED,
        true => FAILED,
        false => 0,
    })
}

/// Whether the entry's own source is on its mount point. Something else there does not count.
fn is_mounted(entry: &Entry) -> bool {
    let (mounts, target) = (fs::mounts().unwrap_or_default(), kernel_files::canonical(entry.target));
    let mut here = mounts.iter().filter(|mount| mount.target == target);
    let Ok(source) = devices::resolve(entry.source) else { return false };
    let path = kernel_files::canonical(&source);
    if entry.option(b"bind").or(entry.option(b"rbind")).is_some() {
        // A binding is listed with the device that it lies on, and with its path there.
        let directory = |path: &[u8]| text::path::join(path, b"");
        let bound = mounts.iter().rev().find_map(|mount| {
            let rest = directory(&path).strip_prefix(&directory(&mount.target)[..])?.to_vec();
            Some((mount.device, text::path::join(&mount.root, &rest)))
        });
        return here.any(|mount| bound == Some((mount.device, directory(&mount.root))));
    }
    let mut loops = looping::attached();
    loops.retain(|(_, binding)| looping::is_backed_by(binding, &source));
    here.any(|mount| {
        // The kernel has one of each of these, whatever it is called.
        mount.kind == entry.kind && is_among(entry.kind, "proc sysfs devtmpfs devpts debugfs securityfs mqueue cgroup2")
            || kernel_files::canonical(&mount.source) == path
            || devices::number_of(&source) == Some(mount.device)
            || loops.iter().any(|(device, _)| *device == mount.source)
    })
}

fn mount(entry: &Entry, opts: &Options, cx: &mut Context) -> Status {
    let is_remount = entry.option(b"remount").is_some();
    let is_missing = |path: &Vec<u8>| path.starts_with(b"/") && !path.starts_with(b"//") && fs::status(path).is_err();
    let source = if is_remount { Ok(entry.source.to_vec()) } else { devices::resolve(entry.source) };
    if entry.option(b"nofail").is_some() && !is_remount && source.as_ref().ok().is_none_or(is_missing) {
        return 0;
    }
    let error = match source {
        Ok(_) if entry.option(b"X-mount.subdir") == Some(b"") => fail!("X-mount.subdir needs a directory"),
        Ok(source) => {
            let result = mounting::attach(&Entry { source: source.leak(), ..*entry }, &manner(opts), cx);
            return conclude(result, cx);
        }
        Err(error) => error,
    };
    cx.warn(fail!("{}: {}", entry.target, error));
    BAD_REQUEST
}

/// Says why, if it failed.
fn conclude(result: Result, cx: &mut Context) -> Status {
    match result {
        Ok(()) => 0,
        Err(Error::Exit(status)) => status as Status,
        Err(error) => {
            cx.warn(error);
            FAILED
        }
    }
}
