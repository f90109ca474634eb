//! The commands that `tar` runs, and what their environment tells them.

use super::Options;
use super::header::{BLOCK, Format};
use super::pax::show_time;
use super::read::Members;
use crate::archive::extract::read_data;
use crate::archive::member::Member;
use crate::command::{feed, open_pipe};
use crate::prelude::*;
use sys::fs::FileType;

/// The variables about the archive, each with a NUL after it.
pub fn variables(format: Format, opts: &Options, cx: &Context) -> Vec<u8> {
    let (archive, blocking) = (opts.archive(cx), opts.record() / BLOCK as u64);
    let mut list = text!("TAR_VERSION={}\0TAR_ARCHIVE={}\0", super::GNU_VERSION, archive);
    put!(&mut list, "TAR_BLOCKING_FACTOR={}\0TAR_FORMAT={}\0", blocking, format.name());
    list
}

pub fn environment<'a>(variables: &'a [u8], cx: &Context) -> Vec<&'a [u8]> {
    let mut env: Vec<&[u8]> = cx.env.clone();
    for entry in text::bytes::split(variables, 0) {
        if let Some(equals) = text::bytes::find_byte(entry, b'=') {
            env.retain(|old| !old.starts_with(&entry[..=equals]));
            env.push(entry);
        }
    }
    env
}

/// For `--to-command`: gives a regular file's data to `command`.
pub fn pipe(
    command: Arg,
    member: &Member,
    stored_name: &[u8],
    members: &mut Members,
    opts: &Options,
    cx: &mut Context,
) -> Result {
    if member.kind() != FileType::RegularFile || member.is_hard_link {
        return Ok(());
    }
    let mut list = variables(members.format, opts, cx);
    let mode = text::show::Zeros(text::number::Digits::octal((member.mode & text::mode::PERMISSIONS).into()), 4);
    let own: [(&str, &dyn Show); _] = [
        ("VOLUME", &1),
        ("FILETYPE", &"f"),
        ("MODE", &mode),
        ("FILENAME", &member.name),
        ("REALNAME", &stored_name),
        ("UNAME", &member.user_name),
        ("GNAME", &member.group_name),
        ("UID", &member.user),
        ("GID", &member.group),
        ("SIZE", &member.size),
        ("ATIME", &show_time(member.accessed)),
        ("MTIME", &show_time(member.modified)),
        ("CTIME", &show_time(member.changed)),
    ];
    for (name, value) in own {
        // A NUL from the archive must not start a variable of its choosing.
        let mut entry = text!("TAR_{}=", name);
        value.show(&mut entry);
        put!(&mut list, "{}\0", super::header::string(&entry));
    }

    cx.out.flush()?;
    let (pipe, child) = open_pipe(cx, command, &environment(&list, cx), Fd::STDIN).cannot("run", command)?;
    // The command need not read all of it.
    let fed = read_data(member, &mut members.source, &mut |piece| feed(*pipe, piece).or(Ok(())));
    drop(pipe);
    match fed.and(Ok(sys::process::wait_for(child)?.status()))? {
        status @ 1.. if !opts.ignore_command_error => {
            Err(fail!("{}: Child returned status {}", member.name, u32::from(status)))
        }
        _ => Ok(()),
    }
}
