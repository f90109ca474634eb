use crate::prelude::*;

applet! {
    /// Print the machine's type.
    arch "", like Coreutils {}
}

fn run(_: &Options, cx: &mut Context) -> Result<Status> {
    cx.expect_operands(0, 0)?;
    let [.., machine] = sys::system::names();
    cx.out.line(&machine, b'\n').and(Ok(0))
}
