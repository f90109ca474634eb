use crate::prelude::*;
use crate::quoting::Name;
use sys::fs::{self, Directory};
use text::path::{dir_name, trim_slashes};

applet! {
    /// Remove empty directories.
    rmdir "DIRECTORY...", like Coreutils {
        ignore_full: bool = "", "ignore-fail-on-non-empty", "pass over directories that are not empty";
        parents: bool = "p", "parents", "then remove each parent named in DIRECTORY";
        verbose: bool = "v", "verbose", "report each directory";
    }
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    cx.expect_operands(1, usize::MAX)?;
    cx.for_each_operand(&mut |mut path, cx| {
        loop {
            if opts.verbose {
                print!(cx.out, "rmdir: removing directory, {}\n", Name(path))?;
            }
            match fs::remove_at(Fd::CWD, path, true) {
                Err(errno) if opts.ignore_full && is_full(path, errno) => return Ok(()),
                Err(errno) => return Err(fail!("failed to remove '{}': {}", path, errno)),
                Ok(()) if opts.parents && trim_slashes(path).contains(&b'/') => path = dir_name(path),
                Ok(()) => return Ok(()),
            }
        }
    })
}

/// The kernel checks permissions before it looks inside.
fn is_full(path: &[u8], errno: Errno) -> bool {
    match errno {
        Errno::EACCES | Errno::EPERM | Errno::EROFS | Errno::EBUSY => {
            Directory::list(path).is_ok_and(|it| !it.is_empty())
        }
        _ => matches!(errno, Errno::ENOTEMPTY | Errno::EEXIST),
    }
}
