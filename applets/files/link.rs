use crate::prelude::*;

applet! {
    /// Make one hard link.
    link "FILE NAME", like Coreutils {}
}

fn run(_: &Options, cx: &mut Context) -> Result<Status> {
    cx.expect_operands(2, 2)?;
    let (file, name) = (cx.operands[0], cx.operands[1]);
    let result = sys::fs::link_at(Fd::CWD, file, Fd::CWD, name, false);
    result.map(|()| 0).map_err(|errno| fail!("cannot create link '{}' to '{}': {}", name, file, errno))
}
