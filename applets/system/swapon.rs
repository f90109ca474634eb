use super::probe;
use super::table::{self, Entry};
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
    cx.operands.append(&mut probe::tokens(&opts.labels, &opts.uuids));
    if opts.summary || !opts.all && cx.operands.is_empty() {
        if !active().is_empty() {
            cx.out.line(&table::attribute(b"/proc/swaps"), b'\n')?;
        }
        return Ok(0);
    }
    for entry in if opts.all { table::fstab(None, cx)? } else { Vec::new() } {
        if entry.kind != b"swap" || entry.option(b"noauto").is_some() {
            continue;
        }
        let device = probe::resolve(entry.source).ok().filter(|device| sys::fs::status(device).is_ok());
        let may_be_missing = opts.if_exists || entry.option(b"nofail").is_some();
        if !device.map_or(may_be_missing, |device| active().contains(&table::canonical(&device))) {
            cx.carry_on(enable(&entry, opts))?;
        }
    }
    cx.for_each_operand(&mut |source, _| enable(&Entry { source, ..Entry::default() }, opts))
}

/// The paths of the areas in use.
pub fn active() -> Vec<Vec<u8>> {
    let mut paths = Vec::new();
    for line in text::bytes::split(&table::attribute(b"/proc/swaps"), b'\n').skip(1) {
        paths.push(sys::fs::unescape_field(table::first_word(line).0));
    }
    paths
}

fn enable(entry: &Entry, opts: &Options) -> Result {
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
    let device = probe::resolve(entry.source)?;
    if probe::probe(&device).cannot("open", &device)?.get(b"TYPE") != Some(b"swap") {
        return Err(fail!("{}: not a swap area", device));
    }
    sys::mount::swap_on(&device, flags).about(&device)
}
