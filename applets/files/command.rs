//! Running a command to its end, for `find` and `install`.

use crate::prelude::*;
use sys::process::{self, Change};

/// Runs `args` in `directory`, and says whether it exited with 0.
pub fn succeeds(args: &[&[u8]], directory: Fd, cx: &mut Context) -> Result<bool> {
    cx.out.flush()?;
    let name = args.first().copied().unwrap_or_default();
    let Some(child) = process::fork().cannot("fork for", name)? else {
        let entered = if directory == Fd::CWD { Ok(()) } else { sys::fs::enter_directory(directory) };
        let errno = entered.err().unwrap_or_else(|| cx.multicall.exec_command(name, args, &cx.env));
        cx.warn(fail!("'{}': {}", name, errno));
        process::exit(1)
    };
    let change = process::wait_for(child).cannot("wait for", name)?;
    if let Change::Killed { signal, .. } = change {
        cx.warn(fail!("'{}' terminated by signal {}", name, u32::from(signal.0)));
    }
    Ok(change == Change::Exited(0))
}
