use super::modules;
use crate::prelude::*;

applet! {
    /// Load a kernel module from a file.
    insmod "FILE [NAME=VALUE]..." First, like Kmod {}
}

fn run(_: &Options, cx: &mut Context) -> Result<Status> {
    cx.expect_operands(1, usize::MAX)?;
    modules::insert(cx.operands[0], &modules::join_parameters(&cx.operands[1..]), cx).map(|()| 0)
}
