use super::{looping, table};
use crate::prelude::*;
use crate::size::Size;
use sys::fs;
use sys::loop_device::{Binding, READ_ONLY, Request, SCAN_PARTITIONS};
use text::number::Digits;
use text::show::Zeros;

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
    }
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    if opts.detach || opts.resize {
        cx.expect_operands(1, usize::MAX)?;
        return cx.for_each_operand(&mut |device, _| match opts.detach {
            true => looping::detach(device).cannot("detach", device),
            false => fs::open(device).and_then(|open| open.control_loop(Request::Resize, 0)).map(drop).about(device),
        });
    }
    let is_for_all = opts.all || opts.detach_all || opts.associated.is_some();
    cx.expect_operands(0, if is_for_all { 0 } else { 2 - usize::from(opts.find) })?;
    match cx.operands[..] {
        [] if opts.find => cx.out.line(&looping::find_free()?, b'\n')?,
        [] => {
            for (device, binding) in looping::attached() {
                if opts.detach_all {
                    cx.carry_on(looping::detach(&device).cannot("detach", &device))?;
                } else if opts.associated.is_none_or(|file| looping::is_backed_by(&binding, file))
                    && opts.offset.is_none_or(|offset| offset.0 == binding.offset)
                {
                    describe(&device, &binding, cx.out.buffer());
                }
            }
        }
        [file] if opts.find => set_up(None, file, opts, cx)?,
        [device] => {
            let binding = fs::open(device).and_then(|open| open.loop_binding()).about(device)?;
            describe(device, &binding, cx.out.buffer());
        }
        [device, file, ..] => set_up(Some(device), file, opts, cx)?,
    }
    Ok(0)
}

fn set_up(device: Option<&[u8]>, file: &[u8], opts: &Options, cx: &mut Context) -> Result {
    let mut binding = Binding::EMPTY;
    (binding.offset, binding.size_limit) = (opts.offset.unwrap_or_default().0, opts.size_limit.unwrap_or_default().0);
    binding.flags = (u32::from(opts.read_only) * READ_ONLY) | (u32::from(opts.partitions) * SCAN_PARTITIONS);
    let (name, device) = looping::attach(device, file, binding)?;
    if let Some(Err(errno)) = opts.sector_size.map(|size| device.control_loop(Request::SetSectorSize, size)) {
        let _ = device.control_loop(Request::Detach, 0);
        return Err(errno).cannot("set the sector size of", &name);
    }
    if opts.show { cx.out.line(&name, b'\n') } else { Ok(()) }
}

fn describe(device: &[u8], binding: &Binding, out: &mut Vec<u8>) {
    let mut file = table::attribute(&text!("/sys/block/{}/loop/backing_file", text::path::base_name(device)));
    if file.is_empty() {
        file.extend_from_slice(text::bytes::span(&binding.file_name, |byte| byte != 0).0);
    }
    put!(out, "{}: [{}]:{} ({})", device, Zeros(Digits::unsigned(binding.file_device), 4), binding.file_inode, file);
    for (name, bytes) in [("offset", binding.offset), ("sizelimit", binding.size_limit)] {
        if bytes > 0 {
            put!(out, ", {} {}", name, bytes);
        }
    }
    out.push(b'\n');
}
