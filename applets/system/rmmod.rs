use super::modules;
use crate::prelude::*;

applet! {
    /// Unload kernel modules.
    rmmod "MODULE...", like Kmod {
        force: bool = "f", "force", "even one that is in use";
    }
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    cx.expect_operands(1, usize::MAX)?;
    cx.for_each_operand(&mut |name, _| modules::remove(&modules::name_of(name), opts.force))
}
