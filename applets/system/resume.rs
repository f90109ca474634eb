use super::{devices, kernel_files};
use crate::prelude::*;
use sys::fs;

applet! {
    /// Wake the system that hibernated to DEVICE, OFFSET pages in. It returns only if there is none.
    resume "DEVICE [OFFSET]" {}
}

fn run(_: &Options, cx: &mut Context) -> Result<Status> {
    cx.expect_operands(1, 2)?;
    let name = cx.operands[0];
    let number = devices::parse_number(name).or_else(|| devices::number_of(&devices::present(name)?));
    let number = number.ok_or_else(|| fail!("{}: not a block device", name))?;
    if let Some(offset) = cx.operands.get(1) {
        tell(b"/sys/power/resume_offset", offset)?;
    }
    tell(b"/sys/power/resume", &text!("{}:{}", fs::major(number), fs::minor(number)))?;
    // Every boot without an image comes here, so it is not worth a message.
    Ok(1)
}

fn tell(path: &[u8], value: &[u8]) -> Result {
    kernel_files::set_attribute(path, value).about(path)
}
