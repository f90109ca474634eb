use super::remove::refuse_root;
use crate::prelude::*;
use crate::quoting::Name;
use crate::walk::{Follow, Step, Walk};
use sys::fs::{self, Target};
use text::mode::{self, PERMISSIONS};
use text::number::Digits;
use text::show::Zeros;

applet! {
    /// Change the permissions of files.
    /// MODE is octal, or clauses like u+x and go=r with commas between them.
    chmod "MODE FILE...", like Coreutils, prepare take_option_like_modes {
        reported: Reported = "c", "changes", "report each change" => Reported::Changes;
        quiet: bool = "f", "silent|quiet", "print few errors";
        reported = "v", "verbose", "report each file" => Reported::All;
        preserve_root: bool = "", "preserve-root", "refuse to recurse on /";
        preserve_root = "", "no-preserve-root", "allow that (the default)" => false;
        reference: Option<&'a [u8]> = "", "reference=FILE", "use the mode of FILE, and no MODE";
        recursive: bool = "R", "recursive", "change directories and all that is in them";
        option_like_modes: Vec<u8>;
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Reported {
    #[default]
    Nothing,
    Changes,
    All,
}

struct Change {
    text: Vec<u8>,
    umask: u32,
    /// It looked like an option, as `-w` does, so the user may not expect the umask to matter.
    from_options: bool,
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    let mut change = Change { text: opts.option_like_modes.clone(), umask: fs::umask(), from_options: true };
    if change.text.is_empty() {
        change.from_options = false;
        cx.expect_operands(1, usize::MAX)?;
        change.text = match opts.reference {
            Some(file) => {
                text!("={}", Digits::octal((fs::status(file).cannot("stat", file)?.mode & PERMISSIONS).into()))
            }
            None => cx.operands.remove(0).to_vec(),
        };
    } else if opts.reference.is_some() {
        return Err(cx.misuse(fail!("cannot combine mode and --reference options")));
    }
    cx.expect_operands(1, usize::MAX)?;
    mode::apply(&change.text, 0, false, 0).ok_or_else(|| cx.misuse(fail!("invalid mode: '{}'", change.text)))?;
    cx.for_each_operand(&mut |root, cx| {
        if opts.recursive && opts.preserve_root {
            refuse_root(root, true)?;
        }
        let mut walk = Walk::new(root, Follow::Root);
        while let Some(step) = walk.advance() {
            let result = match step {
                Ok(Step::Leave) => continue,
                Ok(_) => change_file(&mut walk, &change, opts, cx),
                Err(trouble) => Err(walk.describe(trouble)),
            };
            if opts.quiet && result.is_err() {
                cx.failed = true
            } else {
                cx.carry_on(result)?
            }
            if !opts.recursive {
                break;
            }
        }
        Ok(())
    })
}

fn take_option_like_modes(opts: &mut Options, cx: &mut Context) -> Result {
    let (modes, mut in_options) = (&mut opts.option_like_modes, true);
    for arg in std::mem::take(&mut cx.operands) {
        in_options &= arg != b"--";
        match arg {
            [b'-', first, ..] if in_options && b"rwxXstugoa,+=01234567".contains(first) => put!(modes, "{},", arg),
            _ => cx.operands.push(arg),
        }
    }
    modes.pop();
    Ok(())
}

fn change_file(walk: &mut Walk, change: &Change, opts: &Options, cx: &mut Context) -> Result {
    let old = walk.status().copied().cannot("access", walk.path())?;
    let (name, verbose) = (Name(walk.path()), opts.reported == Reported::All);
    match old.is_symlink() {
        true if walk.follows() => return Err(fail!("cannot operate on dangling symlink {}", name)),
        true if verbose => return print!(cx.out, "neither symbolic link {} nor referent has been changed\n", name),
        true => return Ok(()),
        false => {}
    }
    let apply = |umask| mode::apply(&change.text, old.mode, old.is_directory(), umask).unwrap_or(old.mode);
    let new = apply(change.umask);
    let target = Target::named(walk.directory(), walk.name(), walk.follows());
    target.set_mode(new).map_err(|errno| fail!("changing permissions of {}: {}", name, errno))?;
    if new != old.mode & PERMISSIONS && opts.reported != Reported::Nothing {
        print!(cx.out, "mode of {} changed from {} to {}\n", name, describe(old.mode), describe(new))?;
    } else if verbose {
        print!(cx.out, "mode of {} retained as {}\n", name, describe(new))?;
    }
    if change.from_options && new & !apply(0) != 0 {
        let (got, expected) = (mode::letters(new), mode::letters(apply(0)));
        return Err(fail!("{}: new permissions are {}, not {}", walk.path(), &got[1..], &expected[1..]));
    }
    Ok(())
}

fn describe(mode: u32) -> Vec<u8> {
    text!("{} ({})", Zeros(Digits::octal((mode & PERMISSIONS).into()), 4), &mode::letters(mode)[1..])
}
