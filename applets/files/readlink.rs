use super::canonical::{Existing, canonical};
use crate::prelude::*;

applet! {
    /// Print the targets of symbolic links, or canonical names.
    readlink "FILE...", like Coreutils {
        canonical: Last = "f", "canonicalize", "follow every link; all but the last component must exist";
        existing: Last = "e", "canonicalize-existing", "as -f, and all must exist";
        missing: Last = "m", "canonicalize-missing", "as -f, and none need exist";
        no_newline: bool = "n", "no-newline", "print no final newline";
        quiet: Last = "qs", "quiet|silent", "print no errors (the default)";
        verbose: Last = "v", "verbose", "print errors";
        zero: bool = "z", "zero", "end each result with NUL, not newline";
    }
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    cx.expect_operands(1, usize::MAX)?;
    let is_single = cx.operands.len() == 1;
    if opts.no_newline && !is_single {
        cx.warn(fail!("ignoring --no-newline with multiple arguments"));
    }
    cx.for_each_operand(&mut |name, cx| {
        let result = match opts.canonical.max(opts.existing).max(opts.missing) {
            Last(0) => sys::fs::read_link_at(Fd::CWD, name),
            last if last == opts.existing => canonical(name, Existing::All, true),
            last if last == opts.missing => canonical(name, Existing::None, true),
            _ => canonical(name, Existing::AllButLast, true),
        };
        match result.about(name) {
            Ok(target) if opts.no_newline && is_single => cx.out.write(&target),
            Ok(target) => cx.out.line(&target, if opts.zero { 0 } else { b'\n' }),
            Err(error) if opts.verbose > opts.quiet => Err(error),
            Err(_) => {
                cx.failed = true;
                Ok(())
            }
        }
    })
}
