use crate::prelude::*;

applet! {
    /// Print each name without its last component.
    dirname "NAME...", like Coreutils {
        zero: bool = "z", "zero", "end each result with NUL, not newline";
    }
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    cx.expect_operands(1, usize::MAX)?;
    cx.for_each_operand(&mut |name, cx| cx.out.line(text::path::dir_name(name), if opts.zero { 0 } else { b'\n' }))
}
