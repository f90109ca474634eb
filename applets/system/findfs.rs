use super::devices;
use crate::prelude::*;

applet! {
    /// Print the device that has a LABEL, UUID, PARTLABEL or PARTUUID.
    findfs "TAG=VALUE", failure 2, like UtilLinux {}
}

fn run(_: &Options, cx: &mut Context) -> Result<Status> {
    cx.expect_operands(1, 1)?;
    super::mention_ignored_variables(cx);
    let token = cx.operands[0];
    match if token.contains(&b'=') { devices::find(token) } else { Some(super::kernel_files::canonical(token)) } {
        Some(device) => cx.out.line(&device, b'\n').map(|()| 0),
        None => {
            cx.warn(fail!("unable to resolve '{}'", token));
            Ok(1)
        }
    }
}
