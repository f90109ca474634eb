use crate::prelude::*;

applet! {
    /// Remove one name of a file.
    unlink "FILE", like Coreutils {}
}

fn run(_: &Options, cx: &mut Context) -> Result<Status> {
    cx.expect_operands(1, 1)?;
    sys::fs::unlink_at(Fd::CWD, cx.operands[0]).cannot("unlink", cx.operands[0]).map(|()| 0)
}
