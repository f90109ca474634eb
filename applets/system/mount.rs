use super::table::{self, Entry};
use super::{mounting, probe};
use crate::prelude::*;
use sys::process;

applet! {
    /// Mount a file system, or list what is mounted. With one operand the rest comes from /etc/fstab.
    mount "[[SOURCE] DIRECTORY]", like UtilLinux {
        all: bool = "a", "all", "mount what fstab lists";
        kinds: Option<&'a [u8]> = "t", "types=LIST", "the type; with -a, only these types";
        options: Vec<Given<'a>> = "o", "options=LIST", "such as ro, remount, loop, offset=N";
        required: Option<&'a [u8]> = "O", "test-opts=LIST", "with -a, only entries with these options";
        fstab: Option<&'a [u8]> = "T", "fstab=FILE", "read FILE as fstab";
        labels: Vec<&'a [u8]> = "L", "label=LABEL", "the source is the device with this label";
        uuids: Vec<&'a [u8]> = "U", "uuid=UUID", "the source is the device with this UUID";
        source: Option<&'a [u8]> = "", "source=SOURCE", "name the source";
        target: Option<&'a [u8]> = "", "target=DIRECTORY", "name the mount point";
        read_only: Last = "r", "read-only", "-o ro";
        read_write: Last = "w", "rw|read-write", "-o rw";
        bind: Last = "B", "bind", "show a tree in a second place";
        bind_all: Last = "R", "rbind", "the same, with the mounts inside it";
        relocate: Last = "M", "move", "move a mount";
        make_directory: Last = "m", "mkdir", "create the mount point";
        shared: Last = "", "make-shared", "pass mounts on both ways";
        slave: Last = "", "make-slave", "only receive them";
        private: Last = "", "make-private", "do neither";
        unbindable: Last = "", "make-unbindable", "also refuse --bind";
        all_shared: Last = "", "make-rshared", "recursively";
        all_slave: Last = "", "make-rslave", "recursively";
        all_private: Last = "", "make-rprivate", "recursively";
        all_unbindable: Last = "", "make-runbindable", "recursively";
        internal: bool = "i", "internal-only", "run no /sbin/mount.TYPE";
        fake: bool = "f", "fake", "do all but mount";
        verbose: bool = "v", "verbose", "say what is done";
        _no_mtab: bool = "n", "no-mtab", "write no /etc/mtab, as always";
        _as_given: bool = "c", "no-canonicalize", "pass paths as given, as always";
    }
}

const FAILED: Status = 32;
const PARTLY_FAILED: Status = 64;

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    let mut operands = probe::tokens(&opts.labels, &opts.uuids);
    operands.extend(opts.source);
    operands.append(&mut cx.operands);
    operands.extend(opts.target);
    cx.operands = operands;
    let given = Entry { kind: opts.kinds.unwrap_or_default(), options: option_list(opts).leak(), ..Entry::default() };
    cx.expect_operands(usize::from(!opts.all && !given.options.is_empty()), if opts.all { 0 } else { 2 })?;
    let entry = match cx.operands[..] {
        [] if opts.all => return mount_all(&given, opts, cx),
        [] => return list(opts, cx),
        [name] => look_up(name, &given, opts, cx)?,
        [source, target, ..] => Entry { source, target, ..given },
    };
    Ok(if mount(&entry, opts, cx) { 0 } else { FAILED })
}

/// The options that the command line gives, in its order.
fn option_list(opts: &Options) -> Vec<u8> {
    const WORDS: &[u8] =
        b"ro rw bind rbind move X-mount.mkdir shared slave private unbindable rshared rslave rprivate runbindable";
    let flags = [opts.read_only, opts.read_write, opts.bind, opts.bind_all, opts.relocate, opts.make_directory];
    let plain = [opts.shared, opts.slave, opts.private, opts.unbindable];
    let recursive = [opts.all_shared, opts.all_slave, opts.all_private, opts.all_unbindable];
    let mut options = opts.options.clone();
    for (word, last) in text::bytes::words(WORDS).zip(flags.iter().chain(&plain).chain(&recursive)) {
        if last.given() {
            options.push(Given { value: Some(word), position: last.0, plus: false });
        }
    }
    text::bytes::sort_by(&mut options, |a, b| a.position < b.position);
    let mut list = Vec::new();
    options.iter().for_each(|option| put!(&mut list, "{},", option.value.unwrap_or_default()));
    list.pop();
    list
}

fn list(opts: &Options, cx: &mut Context) -> Result<Status> {
    for entry in table::mounted()?.iter().filter(|entry| entry.is_of(opts.kinds)) {
        print!(cx.out, "{} on {} type {} ({})\n", entry.source, entry.target, entry.kind, entry.options)?;
    }
    Ok(0)
}

fn with_options(entry: Entry, given: &Entry) -> Entry {
    Entry { options: text!("{},{}", entry.options, given.options).leak(), ..entry }
}

/// Completes a command line that names only the source or only the mount point.
fn look_up(name: Arg, given: &Entry, opts: &Options, cx: &mut Context) -> Result<Entry> {
    let alone = Entry { target: name, ..*given };
    let is_propagation = |option: &[u8]| {
        matches!(option.strip_prefix(b"r").unwrap_or(option), b"shared" | b"slave" | b"private" | b"unbindable")
    };
    if text::bytes::split(given.options, b',').all(is_propagation) {
        return Ok(alone);
    }
    let listed = table::find(&table::fstab(opts.fstab, cx)?, name);
    if given.option(b"remount").is_some() {
        // A remount clears whatever it does not repeat.
        let present = listed.or_else(|| table::find(&table::mounted().ok()?, name));
        return Ok(present.map_or(alone, |entry| with_options(entry, given)));
    }
    let entry = listed.ok_or_else(|| fail!("{}: can't find in {}", name, opts.fstab.unwrap_or(b"/etc/fstab")))?;
    Ok(with_options(Entry { kind: opts.kinds.unwrap_or(entry.kind), ..entry }, given))
}

fn mount_all(given: &Entry, opts: &Options, cx: &mut Context) -> Result<Status> {
    let remounts = given.option(b"remount").is_some();
    let (mut succeeded, mut failed) = (false, false);
    for entry in if remounts { table::mounted()? } else { table::fstab(opts.fstab, cx)? } {
        let is_wanted = entry.is_of(opts.kinds) && entry.has_all(opts.required) && entry.option(b"noauto").is_none();
        if !is_wanted || matches!(entry.kind, b"swap" | b"ignore") || !remounts && is_mounted(&entry) {
            continue;
        }
        let is_present = |path: Vec<u8>| !path.starts_with(b"/") || sys::fs::status(&path).is_ok();
        if entry.option(b"nofail").is_none() || probe::resolve(entry.source).is_ok_and(is_present) {
            *(if mount(&with_options(entry, given), opts, cx) { &mut succeeded } else { &mut failed }) = true;
        }
    }
    Ok(if failed && succeeded { PARTLY_FAILED } else { u8::from(failed) * FAILED })
}

fn is_mounted(entry: &Entry) -> bool {
    let target = table::canonical(entry.target);
    let is_alike = |mount: &Entry| mount.kind == entry.kind || matches!(entry.kind, b"auto" | b"none" | b"bind");
    target == b"/" || table::mounted().unwrap_or_default().iter().any(|mount| mount.target == target && is_alike(mount))
}

/// Says why, if it fails.
fn mount(entry: &Entry, opts: &Options, cx: &mut Context) -> bool {
    let helper = text!("/sbin/mount.{}", text::bytes::span(entry.kind, |byte| byte != b'.').0);
    let result = match () {
        _ if opts.fake => Ok(()),
        _ if !opts.internal && sys::program::is_executable(&helper) => run_helper(&helper, entry, cx),
        _ => mounting::attach(entry, cx),
    };
    if result.is_ok() && opts.verbose {
        put!(cx.out.buffer(), "mount: {} mounted on {}.\n", entry.source, entry.target);
    }
    result.map_err(|error| cx.warn(error)).is_ok()
}

/// Network and FUSE file systems are mounted by programs of their own.
fn run_helper(helper: &[u8], entry: &Entry, cx: &mut Context) -> Result {
    let options = text!("rw,{}", entry.options);
    let options = options.strip_suffix(b",").unwrap_or(&options);
    let args = [helper, entry.source, entry.target, b"-o", options, b"-t", entry.kind];
    let args = sys::program::Strings::of(&args[..if entry.kind.contains(&b'.') { 7 } else { 5 }]);
    let child = sys::program::spawn(helper, &args, &sys::program::Strings::of(&cx.env), &[]).about(helper)?;
    match process::wait_for(child)?.status() {
        0 => Ok(()),
        status => Err(fail!("{} failed with status {}", helper, u32::from(status))),
    }
}
