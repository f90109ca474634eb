//! `tar -d`: comparing a member with its file.

use super::Options;
use crate::archive::extract::read_data;
use crate::archive::member::Member;
use crate::archive::stream::Source;
use crate::prelude::*;
use sys::fs::{self, FileType, OFlags};

/// Prints the differences, and returns whether there are any.
pub fn differs(root: Fd, member: &Member, source: &mut Source, opts: &Options, cx: &mut Context) -> Result<bool> {
    let (name, kind) = (&member.name[..], member.kind());
    let status = match fs::status_at(root, name, opts.dereference) {
        Err(Errno::ENOENT) => {
            cx.warn(fail!("{}: Warning: Cannot stat: {}", name, Errno::ENOENT));
            return Ok(true);
        }
        status => status.about(name)?,
    };
    let mut has_difference = false;
    let mut check = |differs: bool, what: &str| {
        has_difference |= differs;
        if differs {
            print!(cx.out, "{}: {}\n", name, what)?;
        }
        Ok(has_difference)
    };
    if member.is_hard_link {
        return check(!fs::status_at(root, &member.link, false).is_ok_and(|it| it.is_same_file(&status)), "Not linked");
    } else if status.kind() != kind {
        return check(true, "File type differs");
    } else if kind == FileType::Symlink {
        return check(fs::read_link_at(root, name).about(name)? != member.link, "Symlink differs");
    }
    check(status.mode != member.mode, "Mode differs")?;
    if kind != FileType::RegularFile {
        return check(member.is_device() && status.node_device != member.device, "Device number differs");
    }
    check(status.user != member.user, "Uid differs")?;
    check(status.group != member.group, "Gid differs")?;
    check(status.modified.seconds != member.modified.seconds, "Mod time differs")?;
    if status.size != member.size {
        return check(true, "Size differs");
    }
    let (mut file, mut is_same) = (Reader::owning(fs::open_at(root, name, OFlags::RDONLY, 0).about(name)?), true);
    read_data(member, source, &mut |piece| {
        is_same = is_same && file.peek(piece.len()).about(name)?.starts_with(piece);
        file.consume(if is_same { piece.len() } else { 0 });
        Ok(())
    })?;
    check(!is_same, "Contents differ")
}
