use crate::prelude::*;
use text::bytes::split;
use text::number::parse_unsigned;

applet! {
    /// Print how many processors are available.
    nproc "", like Coreutils {
        all: bool = "", "all", "count all that are installed";
        ignore: Option<u64> = "", "ignore=N", "leave out N, but never all";
    }
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    cx.expect_operands(0, 0)?;
    let usable = u64::from(sys::system::usable_processors());
    let setting =
        |name| parse_unsigned(split(cx.variable(name)?, b',').next()?.trim_ascii()).filter(|&count| count > 0);
    let count = if opts.all {
        let entries = sys::fs::Directory::list(b"/sys/devices/system/cpu").unwrap_or_default();
        let is_processor = |name: &[u8]| matches!(name, [b'c', b'p', b'u', b'0'..=b'9', ..]);
        usable.max(entries.iter().filter(|entry| is_processor(&entry.name)).count() as u64)
    } else {
        setting("OMP_NUM_THREADS").unwrap_or(usable).min(setting("OMP_THREAD_LIMIT").unwrap_or(u64::MAX))
    };
    print!(cx.out, "{}\n", count.saturating_sub(opts.ignore.unwrap_or(0)).max(1)).and(Ok(0))
}
