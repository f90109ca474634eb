use super::{config_files, modules};
use crate::prelude::*;
use text::show::{Left, Right};

applet! {
    /// List the kernel modules that are loaded.
    lsmod "", like Kmod {}
}

fn run(_: &Options, cx: &mut Context) -> Result<Status> {
    cx.expect_operands(0, 0)?;
    let lines = config_files::lines(b"/proc/modules").about(b"/proc/modules")?;
    cx.out.write(b"Module                  Size  Used by\n")?;
    for (_, line) in lines {
        let modules::Loaded { name, size, use_count, users } = modules::Loaded::parse(line);
        let gap = if users.is_empty() { "" } else { " " };
        print!(cx.out, "{} {}  {}{}{}\n", Left(name, 19), Right(size, 8), use_count, gap, users)?;
    }
    Ok(0)
}
