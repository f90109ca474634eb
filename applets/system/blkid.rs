use super::probe::{self, Tags};
use crate::prelude::*;

applet! {
    /// Identify ext2, ext3, ext4, vfat, xfs, btrfs, squashfs and swap on devices or in files.
    blkid "[DEVICE]...", failure 4, like UtilLinux {
        format: Option<&'a [u8]> = "o", "output=FORMAT", "full, value, device or export";
        shown: Vec<&'a [u8]> = "s", "match-tag=TAG", "show only this tag";
        token: Option<&'a [u8]> = "t", "match-token=TAG=VALUE", "only devices with this tag";
        first: bool = "l", "list-one", "only the first of them";
        labels: Vec<&'a [u8]> = "L", "label=LABEL", "print the device with this label";
        uuids: Vec<&'a [u8]> = "U", "uuid=UUID", "print the device with this UUID";
        cache: Option<&'a [u8]> = "c", "cache-file=FILE", "only /dev/null: there is no cache";
    }
}

const NOT_FOUND: Status = 2;

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    let lookup = probe::tokens(&opts.labels, &opts.uuids).pop();
    let format = lookup.map_or(opts.format.unwrap_or(b"full"), |_| b"device");
    if !matches!(format, b"full" | b"value" | b"device" | b"export") {
        return Err(fail!("unsupported output format {}", format));
    }
    if let Some(cache) = opts.cache.filter(|cache| cache != b"/dev/null") {
        return Err(fail!("{}: cache files are not supported", cache));
    }
    let token = lookup.or(opts.token);
    if token.is_some_and(|token| !token.contains(&b'=')) {
        return Err(fail!("-t needs NAME=value pair"));
    }
    let mut devices = if cx.operands.is_empty() { probe::devices() } else { Vec::new() };
    cx.operands.iter().for_each(|operand| devices.push(operand.to_vec()));
    let mut status = NOT_FOUND;
    for device in devices {
        let mut tags = probe::probe(&device).unwrap_or_default();
        if tags.0.is_empty() || token.is_some_and(|token| !tags.satisfy(token)) {
            continue;
        }
        tags.0.retain(|(name, _)| opts.shown.is_empty() || opts.shown.contains(&name.as_bytes()));
        if format == b"export" && status == 0 && !tags.0.is_empty() {
            cx.out.write(b"\n")?;
        }
        show(&device, &tags, format, cx.out.buffer());
        status = 0;
        if opts.first || lookup.is_some() {
            break;
        }
    }
    Ok(status)
}

fn show(device: &[u8], tags: &Tags, format: &[u8], out: &mut Vec<u8>) {
    match format {
        b"device" => return put!(out, "{}\n", device),
        _ if tags.0.is_empty() => return,
        b"export" => put!(out, "DEVNAME={}\n", device),
        b"full" => put!(out, "{}:", device),
        _ => {}
    }
    for (name, value) in &tags.0 {
        match format {
            b"value" => put!(out, "{}\n", value),
            b"export" => put!(out, "{}={}\n", name, escaped(value, b" \\\"'$`<>;&|()")),
            _ => put!(out, " {}=\"{}\"", name, escaped(value, b"\"\\")),
        }
    }
    if format == b"full" {
        out.push(b'\n');
    }
}

fn escaped(value: &[u8], special: &[u8]) -> Vec<u8> {
    let mut out = Vec::new();
    for &byte in value {
        if !byte.is_ascii() {
            put!(&mut out, "M-");
        }
        match byte & 0x7F {
            control @ (..b' ' | 0x7F) => put!(&mut out, "^{}", control ^ 0x40),
            plain => put!(&mut out, "{}{}", if special.contains(&plain) { "\\" } else { "" }, plain),
        }
    }
    out
}
