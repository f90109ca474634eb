use super::ask::ask;
use super::remove::{Asking, Removal, refuse_root};
use crate::prelude::*;
use std::convert::identity;
use sys::fs;
use text::path::{base_name, join};

applet! {
    /// Remove files.
    rm "FILE...", like Coreutils {
        prompts: Vec<Prompt> = "f", "force", "ignore missing files, and never ask" => Prompt::Force;
        prompts = "i", "", "ask before each removal" => Prompt::Always;
        prompts = "I", "", "ask once, for over three files or with -r" => Prompt::Once;
        prompts = "", "interactive[=WHEN]", "ask never, once or always" => Prompt::Always, as identity::<Prompt>;
        one_file_system: bool = "", "one-file-system", "skip directories on other file systems";
        preserve_root: Option<&'a [u8]> = "", "preserve-root[=all]", "refuse / (the default); with all, any mount point",
            and no_preserve_root => false;
        no_preserve_root: bool = "", "no-preserve-root", "allow removing /";
        recursive: bool = "rR", "recursive", "remove directories and all that is in them";
        directories: bool = "d", "dir", "a directory may go if it is empty";
        verbose: bool = "v", "verbose", "report each removal";
    }
}

keywords! {
    enum Prompt {
        /// Never, and missing files are no error.
        Force "",
        Never "never no none",
        Once "once",
        Always "always yes",
    }
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    let prompt = opts.prompts.last().copied();
    let removal = Removal {
        recursive: opts.recursive,
        empty_directories: opts.directories,
        ignore_missing: opts.prompts.iter().rfind(|&&prompt| prompt != Prompt::Never) == Some(&Prompt::Force),
        one_file_system: opts.one_file_system,
        verbose: opts.verbose,
        asking: match prompt {
            Some(Prompt::Always) => Asking::Always,
            None | Some(Prompt::Once) if Fd::STDIN.is_terminal() => Asking::IfProtected,
            _ => Asking::Never,
        },
    };
    cx.expect_operands(usize::from(!removal.ignore_missing), usize::MAX)?;
    let count = cx.operands.len();
    if prompt == Some(Prompt::Once) && (opts.recursive || count > 3) {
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
    if !opts.no_preserve_root {
        refuse_root(path, false)?;
    }
    match opts.preserve_root.filter(|scope| !scope.is_empty()) {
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
