use super::{devices, swapon};
use crate::prelude::*;

applet! {
    /// Stop swapping to devices or files.
    swapoff "[DEVICE]...", failure 4, like UtilLinux {
        all: bool = "a", "all", "every one in use";
        labels: Vec<&'a [u8]> = "L", "=LABEL", "the device with this label";
        uuids: Vec<&'a [u8]> = "U", "=UUID", "the device with this UUID";
    }
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    cx.operands.append(&mut devices::tokens(&opts.labels, &opts.uuids));
    super::mention_ignored_variables(cx);
    if opts.all {
        for path in swapon::active().into_iter() {
            cx.operands.push(path.leak());
        }
    } else {
        cx.expect_operands(1, usize::MAX)?;
    }
    cx.for_each_operand(&mut |name, _| match sys::mount::swap_off(&devices::resolve(name)?) {
        Err(Errno::EINVAL) => Err(fail!("{}: not in use as swap", name)),
        result => result.about(name),
    })
}
