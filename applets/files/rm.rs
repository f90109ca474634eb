use super::ask::ask;
use super::remove::{Asking, Removal, refuse_root};
use crate::prelude::*;
use crate::quoting::choose;
use sys::fs;
use text::path::{base_name, join};

applet! {
    /// Remove files.
    rm "FILE...", like Coreutils {
        force: Last = "f", "force", "ignore missing files, and never ask";
        always: Last = "i", "", "ask before each removal";
        once: Last = "I", "", "ask once, for over three files or with -r";
        interactive: Vec<Given<'a>> = "", "interactive[=WHEN]", "ask never, once or always";
        one_file_system: bool = "", "one-file-system", "skip directories on other file systems";
        preserve_root: Vec<Given<'a>> = "", "preserve-root[=all]", "refuse / (the default); with all, any mount point";
        no_preserve_root: Last = "", "no-preserve-root", "allow removing /";
        recursive: bool = "rR", "recursive", "remove directories and all that is in them";
        directories: bool = "d", "dir", "remove empty directories";
        verbose: bool = "v", "verbose", "report each removal";
    }
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    let (mut never, mut once, mut always) = (opts.force, opts.once, opts.always);
    for given in &opts.interactive {
        let when = given.value.unwrap_or(b"always");
        let choice = match choose(when, "never no none once always yes") {
            Some(0..3) => &mut never,
            Some(3) => &mut once,
            Some(_) => &mut always,
            None => return Err(cx.misuse(fail!("invalid argument '{}' for '--interactive'", when))),
        };
        *choice = Last(given.position).max(*choice);
    }
    let removal = Removal {
        recursive: opts.recursive,
        empty_directories: opts.directories,
        ignore_missing: opts.force > once.max(always),
        one_file_system: opts.one_file_system,
        verbose: opts.verbose,
        asking: match () {
            () if always > never.max(once) => Asking::Always,
            () if never > once || !Fd::STDIN.is_terminal() => Asking::Never,
            () => Asking::IfProtected,
        },
    };
    cx.expect_operands(usize::from(!removal.ignore_missing), usize::MAX)?;
    let count = cx.operands.len();
    if once > never.max(always) && (opts.recursive || count > 3) {
        let (plural, how) = (if count == 1 { "" } else { "s" }, if opts.recursive { " recursively" } else { "" });
        if !ask(&text!("rm: remove {} argument{}{}", count, plural, how), cx)? {
            return Ok(0);
        }
    }
    cx.for_each_operand(&mut |path, cx| {
        if opts.recursive {
            check_root(path, opts)?;
        }
        removal.remove(path, cx)
    })
}

fn check_root(path: &[u8], opts: &Options) -> Result {
    if matches!(base_name(path), b"." | b"..") {
        return Err(fail!("refusing to remove '.' or '..' directory: skipping '{}'", path));
    }
    let preserve = opts.preserve_root.last();
    if preserve.map_or(0, |given| given.position) >= opts.no_preserve_root.0 {
        refuse_root(path, false)?;
    }
    match preserve.and_then(|given| given.value) {
        Some(b"all") => match (fs::link_status(path), fs::status(&join(path, b".."))) {
            (Ok(own), Ok(parent)) if own.is_directory() && own.device != parent.device => {
                Err(fail!("skipping '{}', since it's on a different device", path))
            }
            _ => Ok(()),
        },
        Some(other) => Err(fail!("unrecognized --preserve-root argument: '{}'", other)),
        None => Ok(()),
    }
}
