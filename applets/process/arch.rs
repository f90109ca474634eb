use crate::prelude::*;

applet! {
    /// Print the machine's type.
    arch "", like Coreutils {}
}

fn run(_: &Options, cx: &mut Context) -> Result<Status> {
    cx.expect_operands(0, 0)?;
    cx.out.line(&sys::system::names().machine, b'\n').and(Ok(0))
}
