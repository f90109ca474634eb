use super::mount_table::{self, Entry};
use super::{config_files, kernel_files};
use super::{devices, probe};
use crate::prelude::*;
use sys::mount::{SWAP_DISCARD, SWAP_DISCARD_ONCE, SWAP_DISCARD_PAGES, SWAP_PRIORITY};

applet! {
    /// Start swapping to devices or files, or list those in use.
    swapon "[DEVICE]...", failure 255, like UtilLinux {
        all: bool = "a", "all", "those that fstab lists";
        if_exists: bool = "e", "ifexists", "with -a, skip missing devices";
        priority: Option<&'a [u8]> = "p", "priority=N", "from 0 to 32767; higher is used first";
        discard: Option<&'a [u8]> = "d", "discard[=POLICY]", "discard freed blocks: once or pages";
        labels: Vec<&'a [u8]> = "L", "=LABEL", "the device with this label";
        uuids: Vec<&'a [u8]> = "U", "=UUID", "the device with this UUID";
        summary: bool = "s", "summary", "list the areas in use";
    }
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    cx.operands.append(&mut devices::tokens(&opts.labels, &opts.uuids));
    super::mention_ignored_variables(cx);
    if opts.summary || !opts.all && cx.operands.is_empty() {
        if !active().is_empty() {
            cx.out.line(&kernel_files::attribute(b"/proc/swaps"), b'\n')?;
        }
        return Ok(0);
    }
    for entry in if opts.all { mount_table::fstab(None, cx)? } else { Vec::new() } {
        if entry.kind != b"swap" || entry.option(b"noauto").is_some() {
            continue;
        }
        let device = devices::present(entry.source);
        let may_be_missing = opts.if_exists || entry.option(b"nofail").is_some();
        if !device.map_or(may_be_missing, |device| active().contains(&kernel_files::canonical(&device))) {
            let result = enable(&entry, opts, cx);
            cx.carry_on(result)?;
        }
    }
    cx.for_each_operand(&mut |source, cx| enable(&Entry { source, ..Entry::default() }, opts, cx))
}

/// The paths of the areas in use.
pub fn active() -> Vec<Vec<u8>> {
    let mut paths = Vec::new();
    for line in text::bytes::split(&kernel_files::attribute(b"/proc/swaps"), b'\n').skip(1) {
        paths.push(sys::fs::unescape_field(config_files::first_word(line).0));
    }
    paths
}

fn enable(entry: &Entry, opts: &Options, cx: &mut Context) -> Result {
    let mut flags = match entry.option(b"discard").or(opts.discard) {
        None => 0,
        Some(b"") => SWAP_DISCARD,
        Some(b"once") => SWAP_DISCARD | SWAP_DISCARD_ONCE,
        Some(b"pages") => SWAP_DISCARD | SWAP_DISCARD_PAGES,
        Some(other) => return Err(fail!("unsupported discard policy: {}", other)),
    };
    if let Some(priority) = entry.option(b"pri").or(opts.priority).filter(|priority| priority != b"-1") {
        let number = text::number::parse_unsigned::<i16>(priority);
        flags |= SWAP_PRIORITY | number.ok_or_else(|| fail!("invalid priority '{}'", priority))? as u32;
    }
    let device = devices::resolve(entry.source)?;
    let file = probe::open(&device).cannot("open", &device)?;
    let (at, mark) =
        probe::swap_mark(&probe::Area::whole(*file)).ok_or_else(|| fail!("{}: not a swap area", device))?;
    // Once the disks have been used, waking the image would ruin them.
    if !mark.starts_with(b"SWAP") {
        cx.warn(fail!("{}: software suspend data detected. Rewriting the swap signature.", device));
        let file = sys::fs::open_at(Fd::CWD, &device, sys::fs::OFlags::WRONLY, 0).cannot("open", &device)?;
        file.seek(sys::Whence::Start, at as i64).and_then(|_| file.write_all(b"SWAPSPACE2")).about(&device)?;
        file.sync().about(&device)?;
    }
    sys::mount::swap_on(&device, flags).about(&device)
}
