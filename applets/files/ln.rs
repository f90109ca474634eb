use super::ask::ask;
use super::backup::{self, Backup};
use super::canonical::{Existing, canonical, relative};
use super::place::{Destination, Place};
use crate::inodes::{Inodes, identity};
use crate::prelude::*;
use crate::quoting::Name;
use sys::fs;

applet! {
    /// Make links to files.
    ln "TARGET... [NAME | DIRECTORY]", like Coreutils {
        backup: bool = "b", "", "back up each file that is replaced";
        backup_control: Option<&'a [u8]> = "", "backup[=HOW]", "as -b: none, simple, existing or numbered";
        directories: bool = "dF", "directory", "try hard links to directories too";
        replacing: Option<Replacing> = "f", "force", "replace existing files" => Replacing::Always;
        replacing = "i", "interactive", "ask before replacing" => Replacing::IfConfirmed;
        follow: bool = "L", "logical", "link to what a symbolic TARGET leads to";
        no_dereference: bool = "n", "no-dereference", "a link to a directory is no DIRECTORY";
        follow = "P", "physical", "link to a symbolic TARGET itself" => false;
        relative: bool = "r", "relative", "with -s, make relative links";
        symbolic: bool = "s", "symbolic", "link by name, not by inode";
        suffix: Option<&'a [u8]> = "S", "suffix=TEXT", "end the names of backups in TEXT";
        directory: Option<&'a [u8]> = "t", "target-directory=DIR", "put everything in DIR";
        as_file: bool = "T", "no-target-directory", "the last operand is no DIRECTORY";
        verbose: bool = "v", "verbose", "report each link";
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Replacing {
    Always,
    IfConfirmed,
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    if opts.relative && !opts.symbolic {
        return Err(fail!("cannot do --relative without --symbolic"));
    }
    let backup = Backup::chosen(opts.backup, opts.backup_control, opts.suffix, cx)?;
    let directory = opts.directory.or((cx.operands.len() == 1 && !opts.as_file).then_some(b"."));
    let destination = Destination::take(directory, opts.as_file, !opts.no_dereference, cx)?;
    let mut made = Inodes::default();
    cx.for_each_operand(&mut |target, cx| {
        let path = destination.path_for(target);
        let link = Place::of(&path);
        if opts.replacing == Some(Replacing::Always)
            && !opts.symbolic
            && link.status(false).is_ok_and(|it| made.get(identity(&it)) == Some(&path))
        {
            return Err(fail!("will not overwrite just-created '{}' with '{}'", path, target));
        }
        link_to(target, link, backup, opts, cx)?;
        if destination.is_directory
            && let Ok(status) = link.status(false)
        {
            made.insert(identity(&status), &path);
        }
        Ok(())
    })
}

fn link_to(target: &[u8], link: Place, backup: Option<Backup>, opts: &Options, cx: &mut Context) -> Result {
    let follow = opts.follow;
    if !opts.symbolic && Place::of(target).status(follow).cannot("access", target)?.is_directory() && !opts.directories
    {
        return Err(fail!("{}: hard link not allowed for directory", target));
    }
    let text = if opts.relative { relative_target(target, link.path).about(target)? } else { target.to_vec() };
    let mut make = |link: Place| match opts.symbolic {
        true => fs::make_symlink_at(&text, Fd::CWD, link.name)
            .map_err(|errno| fail!("failed to create symbolic link '{}': {}", link.path, errno)),
        false => fs::link_at(Fd::CWD, target, Fd::CWD, link.name, follow)
            .map_err(|errno| fail!("failed to create hard link '{}': {}", link.path, errno)),
    };
    let may_replace = opts.replacing.is_some() || backup.is_some();
    let mut note = Vec::new();
    match link.status(false).ok().filter(|_| may_replace) {
        None => make(link)?,
        Some(old) if old.is_directory() => return Err(fail!("{}: cannot overwrite directory", link.path)),
        Some(old)
            if (backup.is_none() || !opts.symbolic) && would_destroy(target, link, &old, opts.symbolic || follow) =>
        {
            return Err(fail!("'{}' and '{}' are the same file", target, link.path));
        }
        Some(_)
            if opts.replacing == Some(Replacing::IfConfirmed)
                && !ask(&text!("ln: replace {}", Name(link.path)), cx)? =>
        {
            return Ok(());
        }
        Some(_) => match backup {
            Some(backup) => {
                let suffix = backup.make(link, None)?;
                make(link).inspect_err(|_| backup::restore(link, &suffix))?;
                note = text!("{} ~ ", Name(&text!("{}{}", link.path, suffix)));
            }
            None => link.replace(&mut make)?,
        },
    }
    if opts.verbose {
        print!(cx.out, "{}{} {}> {}\n", note, Name(link.path), if opts.symbolic { b'-' } else { b'=' }, Name(&text))?;
    }
    Ok(())
}

/// Whether the file to be replaced is the very one to be linked to.
fn would_destroy(target: &[u8], link: Place, old: &fs::Status, follow: bool) -> bool {
    let target = Place::of(target);
    target.status(follow).is_ok_and(|status| status.is_same_file(old))
        && (old.links == 1 || target.is_same_entry(&link))
}

fn relative_target(target: &[u8], link: &[u8]) -> sys::Result<Vec<u8>> {
    let directory = canonical(text::path::dir_name(link), Existing::None, true)?;
    Ok(relative(&canonical(target, Existing::None, true)?, &directory))
}
