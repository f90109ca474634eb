use super::backup::Backup;
use super::copy::Copier;
use super::mkdir::{make, make_parents};
use super::place::{Destination, Place};
use crate::prelude::*;
use crate::walk::Follow;
use sys::accounts::{group_id, user_id};
use sys::fs::{self, Target};
use text::mode::{self, PERMISSIONS};

applet! {
    /// Copy files and set their attributes, or with -d make directories.
    install "SOURCE... DESTINATION", like Coreutils {
        backup: bool = "b", "", "back up each file that is replaced";
        backup_control: Option<&'a [u8]> = "", "backup[=HOW]", "as -b: none, simple, existing or numbered";
        _copy: bool = "c", "", "copy (always so)";
        compare: bool = "C", "compare", "leave a file alone if nothing would change";
        directories: bool = "d", "directory", "make each operand a directory";
        parents: bool = "D", "", "make the destination's directories first";
        group: Option<&'a [u8]> = "g", "group=GROUP", "set the group";
        mode: Option<&'a [u8]> = "m", "mode=MODE", "set the permissions; 755 by default";
        owner: Option<&'a [u8]> = "o", "owner=USER", "set the owner";
        keep_times: bool = "p", "preserve-timestamps", "keep the times of each SOURCE";
        strip: bool = "s", "strip", "run strip on each copy";
        strip_program: Option<&'a [u8]> = "", "strip-program=PROGRAM", "strip with PROGRAM";
        suffix: Option<&'a [u8]> = "S", "suffix=TEXT", "end the names of backups in TEXT";
        directory: Option<&'a [u8]> = "t", "target-directory=DIR", "put everything in DIR";
        as_file: bool = "T", "no-target-directory", "DESTINATION is no directory to copy into";
        verbose: bool = "v", "verbose", "report each file and directory";
        _default_context: bool = "Z", "", "does nothing without SELinux";
        context: Option<&'a [u8]> = "", "context[=LABEL]", "as -Z; a LABEL brings a warning";
        keep_context: bool = "", "preserve-context", "as -Z, with a warning";
    }
}

struct Attributes {
    mode: u32,
    user: Option<u32>,
    group: Option<u32>,
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    super::ignore_context(opts.context, cx);
    if opts.keep_context {
        cx.warn(fail!("warning: ignoring --preserve-context; it requires SELinux"));
    }
    let mode_text = opts.mode.unwrap_or(b"755");
    let user = opts.owner.map(|name| user_id(name).ok_or_else(|| fail!("invalid user '{}'", name)));
    let group = opts.group.map(|name| group_id(name).ok_or_else(|| fail!("invalid group '{}'", name)));
    let wanted = Attributes {
        mode: mode::apply(mode_text, 0, opts.directories, 0).ok_or_else(|| fail!("invalid mode '{}'", mode_text))?,
        user: user.transpose()?,
        group: group.transpose()?,
    };
    fs::set_umask(0);
    let report = opts.verbose.then_some("creating");
    if opts.directories {
        if opts.strip || opts.directory.is_some() {
            return Err(fail!("-s and -t may not be used when installing a directory"));
        }
        cx.expect_operands(1, usize::MAX)?;
        return cx.for_each_operand(&mut |path, cx| {
            let parent = make_parents(path, 0o755, report, cx)?;
            let name = &path[parent.len..];
            make(parent.fd(), name, path, 0o700, true, report, cx)?;
            let inherited = fs::status_at(parent.fd(), name, true).cannot("stat", path)?.mode & mode::SET_IDS;
            let mode = opts.mode.and_then(|text| mode::apply(text, inherited, true, 0)).unwrap_or(wanted.mode);
            Attributes { mode, ..wanted }.give(Target::Followed(parent.fd(), name), path)
        });
    }
    if opts.compare && (opts.keep_times || opts.strip) {
        return Err(cx.misuse(fail!("--compare excludes --preserve-timestamps and --strip")));
    }
    if let Some(directory) = opts.directory.filter(|_| opts.parents && !cx.operands.is_empty()) {
        make_parents(&text::path::join(directory, b"."), 0o755, report, cx)?;
    }
    let destination = Destination::take(opts.directory, opts.as_file, true, cx)?;
    let backup = Backup::chosen(opts.backup, opts.backup_control, opts.suffix, cx)?;
    let mut copier =
        Copier { new_mode: Some(0o600), remove_first: true, backup, verbose: opts.verbose, ..Copier::default() };
    cx.for_each_operand(&mut |source, cx| {
        let status = fs::status(source).cannot("stat", source)?;
        let path = destination.path_for(source);
        if status.is_directory() {
            return Err(fail!("omitting directory '{}'", source));
        } else if opts.compare
            && status.is_regular()
            && wanted.are_on(&path)
            && same_contents(source, &path).unwrap_or(false)
        {
            return Ok(());
        } else if opts.parents {
            make_parents(&path, 0o755, report, cx)?;
        }
        copier.copy(source, Follow::Always, Place::of(&path), cx)?;
        if opts.strip && !super::command::succeeds(&[opts.strip_program.unwrap_or(b"strip"), &path], Fd::CWD, cx)? {
            fs::unlink_at(Fd::CWD, &path).cannot("remove", &path)?;
            return Err(fail!("strip process terminated abnormally"));
        }
        let target = Target::Itself(Fd::CWD, &path);
        if opts.keep_times {
            target.set_times(status.accessed, status.modified).cannot("set timestamps for", &path)?;
        }
        wanted.give(target, &path)
    })
}

impl Attributes {
    fn give(&self, target: Target, path: &[u8]) -> Result {
        if self.user.or(self.group).is_some() {
            target.set_owner(self.user, self.group).cannot("change ownership of", path)?;
        }
        target.set_mode(self.mode).cannot("change permissions of", path)
    }

    fn are_on(&self, path: &[u8]) -> bool {
        let user = self.user.unwrap_or_else(sys::process::user);
        let group = self.group.unwrap_or_else(sys::process::real_group);
        fs::link_status(path).is_ok_and(|old| {
            old.is_regular() && (old.mode & PERMISSIONS, old.user, old.group) == (self.mode, user, group)
        })
    }
}

fn same_contents(first: &[u8], second: &[u8]) -> Result<bool> {
    let (mut first, mut second) = (Reader::owning(fs::open(first)?), Reader::owning(fs::open(second)?));
    loop {
        let (a, b) = (first.fill_buf()?, second.fill_buf()?);
        let len = a.len().min(b.len());
        if len == 0 || a[..len] != b[..len] {
            return Ok(a == b);
        }
        first.consume(len);
        second.consume(len);
    }
}
