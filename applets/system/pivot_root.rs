use crate::prelude::*;

applet! {
    /// Make NEW_ROOT the root file system, and move the present one to PUT_OLD inside it.
    pivot_root "NEW_ROOT PUT_OLD", like UtilLinux {}
}

fn run(_: &Options, cx: &mut Context) -> Result<Status> {
    cx.expect_operands(2, 2)?;
    sys::mount::pivot_root(cx.operands[0], cx.operands[1]).cannot("change root to", cx.operands[0])?;
    Ok(0)
}
