use super::mknod::node_mode;
use crate::prelude::*;
use sys::fs::{FileType, make_node_at};

applet! {
    /// Make named pipes.
    mkfifo "NAME...", like Coreutils {
        mode: Option<&'a [u8]> = "m", "mode=MODE", "give them these permissions";
        _default_context: bool = "Z", "", "does nothing without SELinux";
        context: Option<&'a [u8]> = "", "context[=LABEL]", "as -Z; a LABEL brings a warning";
    }
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    super::ignore_context(opts.context, cx);
    cx.expect_operands(1, usize::MAX)?;
    let mode = node_mode(opts.mode)?;
    cx.for_each_operand(&mut |name, _| make_node_at(Fd::CWD, name, FileType::Fifo, mode, 0).cannot("create fifo", name))
}
