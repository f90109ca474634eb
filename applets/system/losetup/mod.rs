mod listing;

use super::looping;
use crate::prelude::*;
use crate::size::Size;
use sys::fs;
use sys::loop_device::{Binding, READ_ONLY, Request, SCAN_PARTITIONS};

applet! {
    /// Set up, show or detach loop devices.
    losetup "[DEVICE] [FILE]", like UtilLinux {
        all: bool = "a", "all", "show every device in use";
        associated: Option<&'a [u8]> = "j", "associated=FILE", "show the devices of FILE";
        detach: bool = "d", "detach", "detach the devices";
        detach_all: bool = "D", "detach-all", "detach every device";
        resize: bool = "c", "set-capacity", "notice a change in the file's size";
        find: bool = "f", "find", "use, or print, the first free device";
        show: bool = "", "show", "print the device that was set up";
        offset: Option<Size> = "o", "offset=N", "start N bytes into the file";
        size_limit: Option<Size> = "", "sizelimit=N", "use at most N bytes";
        sector_size: Option<usize> = "b", "sector-size=N", "use sectors of N bytes";
        read_only: bool = "r", "read-only", "refuse writes";
        partitions: bool = "P", "partscan", "make devices for the partitions";
        list: bool = "l", "list", "show a table";
        columns: Option<&'a [u8]> = "O", "output=COLUMNS", "with these columns, such as NAME,BACK-FILE";
        no_headings: bool = "n", "noheadings", "without headings";
        raw: bool = "", "raw", "without padding";
    }
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    super::mention_ignored_variables(cx);
    if opts.detach || opts.resize {
        cx.expect_operands(1, usize::MAX)?;
        return cx.for_each_operand(&mut |device, _| match opts.detach {
            true => looping::detach(device).cannot("detach", device),
            false => fs::open(device).and_then(|open| open.control_loop(Request::Resize, 0)).map(drop).about(device),
        });
    }
    let is_for_all = opts.all || opts.detach_all || opts.associated.is_some();
    cx.expect_operands(
        0,
        if is_for_all {
            0
        } else if opts.find {
            1
        } else {
            2
        },
    )?;
    let mut shown = Vec::new();
    match cx.operands[..] {
        [] if opts.find => return cx.out.line(&looping::find_free()?, b'\n').map(|()| 0),
        [] => {
            for (device, binding) in looping::attached() {
                if opts.detach_all {
                    cx.carry_on(looping::detach(&device).cannot("detach", &device))?;
                } else if opts.associated.is_none_or(|file| looping::is_backed_by(&binding, file))
                    && opts.offset.is_none_or(|offset| offset.0 == binding.offset)
                {
                    shown.push((device, binding));
                }
            }
        }
        [file] if opts.find => set_up(None, file, opts, cx)?,
        [device] => shown.push((device.to_vec(), fs::open(device).and_then(|open| open.loop_binding()).about(device)?)),
        [device, file, ..] => set_up(Some(device), file, opts, cx)?,
    }
    if opts.list || opts.columns.is_some() || (opts.no_headings || opts.raw) && !opts.all {
        listing::tabulate(&shown, opts, cx.out.buffer())?;
    } else {
        for (device, binding) in shown.iter() {
            listing::describe(device, binding, cx.out.buffer());
        }
    }
    Ok(0)
}

fn set_up(device: Option<&[u8]>, file: &[u8], opts: &Options, cx: &mut Context) -> Result {
    let mut binding = Binding::EMPTY;
    binding.offset = opts.offset.unwrap_or_default().0;
    binding.size_limit = opts.size_limit.unwrap_or_default().0;
    if opts.read_only {
        binding.flags |= READ_ONLY;
    }
    if opts.partitions {
        binding.flags |= SCAN_PARTITIONS;
    }
    let (name, device) = looping::attach(device, file, binding)?;
    if let Some(Err(errno)) = opts.sector_size.map(|size| device.control_loop(Request::SetSectorSize, size)) {
        let _ = device.control_loop(Request::Detach, 0);
        return Err(errno).cannot("set the sector size of", &name);
    }
    if opts.show { cx.out.line(&name, b'\n') } else { Ok(()) }
}
