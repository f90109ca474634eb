//! Tools for files and directories.

mod ask;
mod canonical;
mod command;
mod copy;
mod remove;
mod scale;
mod times;

pub mod basename;
pub mod cat;
pub mod chgrp;
pub mod chmod;
pub mod chown;
pub mod cp;
pub mod dd;
pub mod df;
pub mod dirname;
pub mod du;
pub mod find;
pub mod install;
pub mod link;
pub mod ln;
pub mod ls;
pub mod mkdir;
pub mod mkfifo;
pub mod mknod;
pub mod mktemp;
pub mod mv;
pub mod readlink;
pub mod realpath;
pub mod rm;
pub mod rmdir;
pub mod stat;
pub mod sync;
pub mod touch;
pub mod truncate;
pub mod unlink;

use crate::context::Context;
use sys::fs::{FileType, Status};

use crate::{backup, place};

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
