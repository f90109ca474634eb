use super::mount_table::{self, Entry};
use super::{devices, looping, mounting};
use crate::prelude::*;
use sys::mount::{MNT_DETACH, MNT_FORCE, MS_RDONLY, MS_REMOUNT, mount, unmount};

applet! {
    /// Unmount file systems, named by mount point or by source.
    umount "[NAME]...", like UtilLinux {
        all: bool = "a", "all", "all but /, /proc, /sys and /dev";
        kinds: Option<&'a [u8]> = "t", "types=LIST", "with -a, only these types";
        required: Option<&'a [u8]> = "O", "test-opts=LIST", "with -a, only mounts with these options";
        recursive: bool = "R", "recursive", "also the mounts inside";
        force: bool = "f", "force", "abort pending requests";
        lazy: bool = "l", "lazy", "detach now, and finish once unused";
        read_only: bool = "r", "read-only", "if busy, remount read-only";
        detach: bool = "d", "detach-loop", "also detach the loop device";
        internal: bool = "i", "internal-only", "run no /sbin/umount.TYPE";
        quiet: bool = "q", "quiet", "do not mention what is not mounted";
        verbose: bool = "v", "verbose", "say what is done";
        no_mtab: bool = "n", "no-mtab", "write no /etc/mtab, as always";
    }
}

const FAILED: Status = 32;

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    cx.expect_operands(usize::from(!opts.all), if opts.all { 0 } else { usize::MAX })?;
    super::mention_ignored_variables(cx);
    let mut all_done = true;
    if opts.all {
        let kinds = opts.kinds.or(Some(b"noproc,devtmpfs,devpts,sysfs,rpc_pipefs,nfsd"));
        for entry in mount_table::mounted()?.iter().rev() {
            if entry.is_of(kinds) && entry.has_all(opts.required) && (entry.target != b"/" || opts.read_only) {
                all_done &= detach(entry, opts, cx);
            }
        }
    }
    for name in cx.operands.clone() {
        let mounts = mount_table::mounted().unwrap_or_default();
        let named = find(&mounts, name).unwrap_or(Entry { target: name, ..Entry::default() });
        let mut inside = if opts.recursive { mounts } else { Vec::new() };
        inside.retain(|entry| text!("{}/", entry.target).starts_with(&text::path::join(named.target, b"")));
        // A mount that was moved is listed before the one that it now lies in.
        text::bytes::sort_by(&mut inside, |a, b| a.target.len() < b.target.len());
        if inside.is_empty() {
            inside.push(named);
        }
        all_done &= inside.iter().rev().all(|entry| detach(entry, opts, cx));
    }
    Ok(if all_done { 0 } else { FAILED })
}

fn find(mounts: &[Entry], name: &[u8]) -> Option<Entry> {
    let path = devices::resolve(name).ok().filter(|path| !path.is_empty())?;
    mount_table::find(mounts, &path).or_else(|| {
        let (device, _) = looping::attached().into_iter().find(|(_, binding)| looping::is_backed_by(binding, name))?;
        mount_table::find(mounts, &device)
    })
}

/// Says why, if it fails.
fn detach(entry: &Entry, opts: &Options, cx: &mut Context) -> bool {
    let target = entry.target;
    if let Some(helper) = mounting::find_helper("umount", entry.kind).filter(|_| !opts.internal) {
        let passed = [
            (opts.no_mtab, b"-n"),
            (opts.lazy, b"-l"),
            (opts.force, b"-f"),
            (opts.verbose, b"-v"),
            (opts.read_only, b"-r"),
        ];
        let mut args = vec![&helper[..], target];
        args.extend(passed.iter().filter(|(is_given, _)| *is_given).map(|(_, option)| &option[..]));
        return mounting::run_helper(args, entry.kind, cx).is_ok();
    }

    let force = if opts.force { MNT_FORCE } else { 0 };
    let lazy = if opts.lazy { MNT_DETACH } else { 0 };
    match unmount(target, force | lazy) {
        Ok(()) => {
            if opts.detach && entry.source.starts_with(b"/dev/loop") {
                // One that `mount` set up has let go by itself.
                let _ = looping::detach(entry.source);
            }
            if opts.verbose {
                cx.warn(fail!("{} unmounted", target));
            }
            return true;
        }
        Err(Errno::EBUSY) if opts.read_only && mount(b"", target, b"", MS_REMOUNT | MS_RDONLY, b"").is_ok() => {
            cx.warn(fail!("{} busy - remounted read-only", target));
            return true;
        }
        Err(Errno::EINVAL | Errno::ENOENT) if opts.quiet => {}
        Err(Errno::EINVAL) => cx.warn(fail!("{}: not mounted.", target)),
        Err(Errno::EBUSY) => cx.warn(fail!("{}: target is busy.", target)),
        Err(errno) => cx.warn(fail!("{}: {}", target, errno)),
    }
    false
}
