//! Tools for files and directories.

mod ask;
mod canonical;
mod command;
mod copy;
mod remove;
mod scale;

mod basename;
mod cat;
mod chgrp;
mod chmod;
mod chown;
mod cp;
mod dd;
mod df;
mod dirname;
mod du;
mod find;
mod install;
mod link;
mod ln;
mod ls;
mod mkdir;
mod mkfifo;
mod mknod;
mod mktemp;
mod mv;
mod readlink;
mod realpath;
mod rm;
mod rmdir;
mod stat;
mod sync;
mod touch;
mod truncate;
mod unlink;

use crate::context::Context;
use sys::fs::{FileType, Status};

use crate::{backup, place};

crate::group! {
    basename cat chgrp chmod chown cp dd df dirname du find install link ln ls mkdir mkfifo mknod mktemp mv readlink
    realpath rm rmdir stat sync touch truncate unlink
}

/// Answers `--context`, as the GNU tools do on a kernel without SELinux.
fn ignore_context(label: Option<&[u8]>, cx: &mut Context) {
    if label.is_some_and(|label| !label.is_empty()) {
        cx.warn(crate::fail!("warning: ignoring --context; it requires SELinux"));
    }
}

fn kind_name(status: &Status) -> &'static str {
    match status.kind() {
        FileType::RegularFile if status.size == 0 => "regular empty file",
        FileType::RegularFile => "regular file",
        FileType::Directory => "directory",
        FileType::Symlink => "symbolic link",
        FileType::Fifo => "fifo",
        FileType::Socket => "socket",
        FileType::CharacterDevice => "character special file",
        FileType::BlockDevice => "block special file",
        FileType::Unknown => "weird file",
    }
}
