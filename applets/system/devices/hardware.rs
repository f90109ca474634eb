//! A disk's names in `/dev/disk/by-id` and `by-path`, from its directory in `/sys`.

use crate::prelude::*;
use crate::system::kernel_files;
use text::bytes::{split, words};
use text::number::parse_unsigned;

/// With `_` for each run of blanks, and for each byte that udev does not allow.
fn tidy(field: &[u8]) -> Vec<u8> {
    let mut name = Vec::new();
    for word in words(text::bytes::span(field, |byte| byte != 0).0) {
        name.extend(word.iter().map(|&byte| if super::is_fit_for_names(byte) { byte } else { b'_' }));
        name.push(b'_');
    }
    name.pop();
    name
}

pub fn ids(home: &[u8]) -> Vec<Vec<u8>> {
    let raw = |name: &str| kernel_files::attribute(&text!("{}/{}", home, name));
    let field = |name| tidy(&raw(name));
    let (model, serial) = (field("device/model"), field("device/serial"));
    let mut ids = vec![
        text!("virtio-{}", field("serial")),
        text!("nvme-{}", field("wwid")),
        text!("nvme-{}_{}", model, serial),
        text!("nvme-{}_{}_{}", model, serial, field("nsid")),
        text!("mmc-{}_{}", field("device/name"), serial),
        text!("dm-name-{}", field("dm/name")),
        text!("dm-uuid-{}", field("dm/uuid")),
    ];
    if let Some(number) = field("device/wwid").strip_prefix(b"naa.") {
        ids.extend([text!("wwn-0x{}", number), text!("scsi-3{}", number)]);
    }
    // These pages of SCSI's start with four bytes about themselves. The first id of one has as many again.
    let scsi = text!("{}_{}", field("device/vendor"), model);
    ids.push(text!("scsi-S{}_{}", scsi, tidy(raw("device/vpd_pg80").get(4..).unwrap_or_default())));
    if let [_, _, _, _, _, _, _, len, rest @ ..] = &raw("device/vpd_pg83")[..] {
        ids.push(text!("scsi-0{}_{}", scsi, tidy(rest.get(..usize::from(*len)).unwrap_or(rest))));
    }
    // An ATA disk's own description, whose text has each pair of bytes swapped.
    if let Some(description) = raw("device/vpd_pg89").get_mut(60..160) {
        description.chunks_mut(2).for_each(<[u8]>::reverse);
        ids.push(text!("ata-{}_{}", tidy(&description[54..94]), tidy(&description[20..40])));
    }
    ids
}

/// The controller's address, and the disk's behind it.
pub fn paths(home: &[u8]) -> Vec<Vec<u8>> {
    let (mut directory, mut controller, mut port) = (Vec::new(), Vec::new(), None);
    let mut behind = vec![Vec::new()];
    for name in split(&kernel_files::canonical(home), b'/').skip(1) {
        put!(&mut directory, "/{}", name);
        let read = |name: &[u8]| kernel_files::attribute(&text::path::join(&directory, name));
        match text::path::base_name(&kernel_files::canonical(&text!("{}/subsystem", directory))) {
            bus @ (b"pci" | b"platform") => controller = text!("{}-{}", bus, name),
            b"scsi" if let [_, channel, target, unit] = split(name, b':').collect::<Vec<_>>()[..] => {
                behind = match port {
                    Some(port) => vec![text!("-ata-{}", port), text!("-ata-{}.{}", port, target)],
                    None => vec![text!("-scsi-0:{}:{}:{}", channel, target, unit)],
                };
            }
            b"block" if name.starts_with(b"nvme") => behind = vec![text!("-nvme-{}", read(b"nsid"))],
            _ if name.starts_with(b"ata") => port = parse_unsigned::<u32>(&read(&text!("ata_port/{}/port_no", name))),
            _ => {}
        }
    }
    let mut paths = Vec::new();
    for suffix in behind {
        paths.extend([text!("{}{}", controller, suffix), text!("virtio-{}{}", controller, suffix)]);
    }
    paths
}
