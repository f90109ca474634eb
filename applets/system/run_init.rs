use super::switch_root::{self, Mounts};
use super::{init, kernel_files};
use crate::prelude::*;
use sys::privileges::{self, CAPABILITIES, Request};
use text::bytes::{split, words};
use text::number::parse_unsigned;

applet! {
    /// Leave an initramfs: make NEW_ROOT the root, delete the old one's files, and become INIT.
    /// Unlike switch_root, it moves no other mount.
    run_init as "run-init" "NEW_ROOT INIT [ARG]..." First {
        console: Option<&'a [u8]> = "c", "=DEVICE", "then reopen the console on DEVICE";
        dropped: Vec<&'a [u8]> = "d", "=CAPS", "give up these capabilities, such as CAP_SYS_MODULE,CAP_SYS_RAWIO";
        dry_run: bool = "n", "", "only tell by the status whether INIT could run there";
    }
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    match take_over(opts, cx) {
        Err(error) if init::owns_machine() => init::rescue(error, cx.operands.first().copied(), cx),
        result => result.map(|()| 0),
    }
}

fn take_over(opts: &Options, cx: &Context) -> Result {
    cx.expect_operands(2, usize::MAX)?;
    let (root, command) = (cx.operands[0], &cx.operands[1..]);
    let dropped = parse_capabilities(&opts.dropped)?;
    if opts.dry_run {
        return switch_root::check_mount_point(root).and_then(|()| switch_root::check_init(root, command[0]));
    }
    switch_root::enter(root, command[0], Mounts::Stay)?;
    if dropped != 0 {
        drop_capabilities(dropped).about(b"cannot drop capabilities")?;
    }
    Err(switch_root::exec(command, opts.console, cx))
}

fn parse_capabilities(lists: &[Arg]) -> Result<u64> {
    let mut bits = 0;
    for given in lists.iter().flat_map(|list| split(list, b',')).filter(|name| !name.is_empty()) {
        let name = given.to_ascii_lowercase();
        let name = name.strip_prefix(b"cap_").unwrap_or(&name);
        let bit = words(CAPABILITIES).position(|each| each == name).or(parse_unsigned(name)).filter(|&bit| bit < 64);
        bits |= 1 << bit.ok_or_else(|| fail!("unknown capability '{}'", given))?;
    }
    Ok(bits)
}

fn drop_capabilities(bits: u64) -> sys::Result<()> {
    // The programs that the kernel starts do not descend from init. These sets can only shrink.
    init::with_proc(&mut || {
        for set in ["bset", "inheritable"] {
            let kept = text!("{} {}", !bits as u32, (!bits >> 32) as u32);
            let _ = kernel_files::set_attribute(&text!("/proc/sys/kernel/usermodehelper/{}", set), &kept);
        }
    });
    for bit in (0..64).filter(|bit| bits >> bit & 1 == 1) {
        privileges::control(Request::DropFromBoundingSet, bit, 0)?;
    }
    privileges::set_inheritable_capabilities(privileges::inheritable_capabilities()? & !bits)?;
    privileges::keep_only_capabilities(!bits)
}
