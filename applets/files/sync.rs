use crate::prelude::*;
use sys::fs::{self, OFlags};

applet! {
    /// Write cached data to storage: all of it, or that of the files.
    sync "[FILE]...", like Coreutils {
        data: bool = "d", "data", "write only the files' contents";
        file_system: bool = "f", "file-system", "write the file systems that hold the files";
    }
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    if opts.data && opts.file_system {
        return Err(fail!("cannot specify both --data and --file-system"));
    }
    cx.expect_operands(opts.data.into(), usize::MAX)?;
    if cx.operands.is_empty() {
        fs::sync_all();
    }
    cx.for_each_operand(&mut |path, _| {
        let open = |access| fs::open_at(Fd::CWD, path, access | OFlags::NONBLOCK, 0);
        let file = open(OFlags::RDONLY).or_else(|_| open(OFlags::WRONLY)).cannot("open", path)?;
        let sync = if opts.data { Fd::sync_data } else { Fd::sync };
        if opts.file_system { file.sync_file_system() } else { sync(*file) }.cannot("sync", path)
    })
}
