use super::backup::{self, Backup};
use super::copy::{Copier, Overwrite, Preserve, Source, Way, print_verbose_line};
use super::place::{Destination, Place};
use super::remove::Removal;
use crate::prelude::*;
use crate::walk::Follow;
use sys::fs;

applet! {
    /// Move or rename files.
    mv "SOURCE... DESTINATION", like Coreutils {
        backup: bool = "b", "", "back up each file that is replaced";
        backup_control: Option<&'a [u8]> = "", "backup[=HOW]", "as -b: none, simple, existing or numbered";
        overwrite: Option<Overwrite> = "f", "force", "never ask" => Overwrite::Always;
        overwrite = "i", "interactive", "ask before replacing" => Overwrite::Ask;
        overwrite = "n", "no-clobber", "replace nothing" => Overwrite::Never;
        strip_slashes: bool = "", "strip-trailing-slashes", "ignore slashes after each SOURCE";
        suffix: Option<&'a [u8]> = "S", "suffix=TEXT", "end the names of backups in TEXT";
        directory: Option<&'a [u8]> = "t", "target-directory=DIR", "put everything in DIR";
        as_file: bool = "T", "no-target-directory", "DESTINATION is no directory to move into";
        update: bool = "u", "update", "replace only older files";
        verbose: bool = "v", "verbose", "report each move";
        _context: bool = "Z", "context", "does nothing without SELinux";
    }
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    let mut copier = Copier {
        recursive: true,
        keeps_nodes: true,
        preserve: Preserve::ALL,
        overwrite: match opts.overwrite {
            None if Fd::STDIN.is_terminal() => Overwrite::AskIfProtected,
            chosen => chosen.unwrap_or(Overwrite::Always),
        },
        only_if_newer: opts.update,
        moving: true,
        backup: Backup::chosen(opts.backup, opts.backup_control, opts.suffix, cx)?,
        verbose: opts.verbose,
        ..Copier::default()
    };
    if copier.backup.is_some() && copier.overwrite == Overwrite::Never {
        return Err(cx.misuse(fail!("options --backup and --no-clobber are mutually exclusive")));
    }
    let destination = Destination::take(opts.directory, opts.as_file, true, cx)?;
    cx.for_each_operand(&mut |path, cx| {
        let path = if opts.strip_slashes { text::path::trim_slashes(path) } else { path };
        let source =
            Source { place: Place::of(path), status: fs::link_status(path).cannot("stat", path)?, followed: false };
        let target = destination.path_for(path);
        let target = Place::of(&target);
        let way = copier.clear_way(&source, target, cx)?;
        let result = move_file(&mut copier, &source, target, &way, cx);
        if let (Err(_), Way::BackedUp(suffix)) = (&result, &way) {
            backup::restore(target, suffix);
        }
        result
    })
}

fn move_file(copier: &mut Copier, source: &Source, target: Place, way: &Way, cx: &mut Context) -> Result {
    let path = source.place.path;
    let renamed = match way {
        Way::Kept | Way::Current => return Ok(()),
        // Scripts take locks with `mv -n`, so it must not lose a race.
        _ if copier.overwrite == Overwrite::Never => match fs::rename_without_replacing(path, target.path) {
            Err(Errno::EEXIST) => return Ok(()),
            renamed => renamed,
        },
        _ => fs::rename_at(Fd::CWD, path, Fd::CWD, target.path),
    };
    match renamed {
        Ok(()) if copier.verbose => print_verbose_line("renamed ", path, target.path, way, cx)?,
        Ok(()) => {}
        Err(Errno::EXDEV) => move_by_copying(copier, source, target, matches!(way, Way::Occupied), cx)?,
        Err(Errno::EINVAL) => {
            return Err(fail!("cannot move '{}' to a subdirectory of itself, '{}'", path, target.path));
        }
        Err(errno) => return Err(fail!("cannot move '{}' to '{}': {}", path, target.path, errno)),
    }
    copier.note_made(target, cx);
    Ok(())
}

/// The source goes only when all of it has arrived, and a file in the way only when its successor is whole.
fn move_by_copying(copier: &mut Copier, source: &Source, target: Place, exists: bool, cx: &mut Context) -> Result {
    let path = source.place.path;
    let failed_before = std::mem::take(&mut cx.failed);
    let may_replace = copier.overwrite != Overwrite::Never;
    let mut copy = |target: Place| copier.copy(path, Follow::Never, target, cx);
    let result = match source.status.is_directory() {
        false if may_replace => target.replace(&mut copy),
        true if exists => {
            fs::remove_at(Fd::CWD, target.path, true).cannot("remove", target.path).and_then(|()| copy(target))
        }
        _ => copy(target),
    };
    let is_whole = result.is_ok() && !cx.failed;
    cx.failed |= failed_before;
    if is_whole {
        Removal { recursive: true, verbose: copier.verbose, ..Removal::default() }.remove(path, cx)
    } else {
        result
    }
}
