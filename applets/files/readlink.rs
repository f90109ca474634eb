use super::canonical::{Existing, canonical};
use crate::prelude::*;

applet! {
    /// Print the targets of symbolic links, or canonical names.
    readlink "FILE...", like Coreutils {
        existing: Option<Existing> = "f", "canonicalize", "follow every link; all but the last component must exist"
            => Existing::AllButLast;
        existing = "e", "canonicalize-existing", "as -f, and all must exist" => Existing::All;
        existing = "m", "canonicalize-missing", "as -f, and none need exist" => Existing::None;
        no_newline: bool = "n", "no-newline", "print no final newline";
        verbose: bool = "qs", "quiet|silent", "print no errors (the default)" => false;
        verbose = "v", "verbose", "print errors";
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
        let result = match opts.existing {
            None => sys::fs::read_link_at(Fd::CWD, name),
            Some(existing) => canonical(name, existing, true),
        };
        match result.about(name) {
            Ok(target) if opts.no_newline && is_single => cx.out.write(&target),
            Ok(target) => cx.out.line(&target, if opts.zero { 0 } else { b'\n' }),
            Err(error) if opts.verbose => Err(error),
            Err(_) => {
                cx.failed = true;
                Ok(())
            }
        }
    })
}
