use super::{devices, mount_table};
use crate::prelude::*;
use sys::fs::{self, FileType};

applet! {
    /// Tell whether something is mounted on a path. The status is 32 if not.
    mountpoint "PATH", like UtilLinux {
        quiet: bool = "q", "quiet", "print nothing";
        volume: bool = "d", "fs-devno", "print the file system's device number";
        node: bool = "x", "devno", "print the number of the block device PATH";
        source: bool = "n", "", "print the file system's device, or UNKNOWN, and PATH";
        no_follow: bool = "", "nofollow", "a symbolic link is no mount point";
    }
}

const NO: Status = 32;

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    cx.expect_operands(1, 1)?;
    super::mention_ignored_variables(cx);
    let path = cx.operands[0];
    let status = match fs::status_at(Fd::CWD, path, !opts.no_follow) {
        Err(_) if opts.quiet => return Ok(1),
        result => result.about(path)?,
    };
    let is_so = match opts.node {
        true => status.kind() == FileType::BlockDevice,
        false => !status.is_symlink() && mount_table::is_mount_point(path).about(path)?,
    };
    if opts.source && !opts.node {
        print!(cx.out, "{} {}\n", devices::with_number(status.device).as_deref().unwrap_or(b"UNKNOWN"), path)?;
    } else if is_so && (opts.node || opts.volume) {
        let device = if opts.node { status.node_device } else { status.device };
        print!(cx.out, "{}:{}\n", fs::major(device), fs::minor(device))?;
    } else if !opts.quiet && opts.node {
        cx.warn(fail!("{}: not a block device", path));
    } else if !opts.quiet {
        print!(cx.out, "{} is {}a mountpoint\n", path, if is_so { "" } else { "not " })?;
    }
    Ok(if is_so { 0 } else { NO })
}
