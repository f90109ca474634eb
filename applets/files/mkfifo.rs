use super::mknod::node_mode;
use crate::prelude::*;
use sys::fs::{FileType, make_node_at};

applet! {
    /// Make named pipes.
    mkfifo "NAME...", like Coreutils {
        mode: Option<&'a [u8]> = "m", "mode=MODE", "give them these permissions";
    }
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    cx.expect_operands(1, usize::MAX)?;
    let mode = node_mode(opts.mode)?;
    cx.for_each_operand(&mut |name, _| make_node_at(Fd::CWD, name, FileType::Fifo, mode, 0).cannot("create fifo", name))
}
