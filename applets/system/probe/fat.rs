//! FAT, which has no reliable mark and keeps its label in the root directory.

use super::{Block, Tags, hex};
use crate::prelude::*;

const ENTRY: u64 = 32;
/// Bounds the search in a directory whose clusters form a ring.
const MOST_CLUSTERS: usize = 100;

pub fn identify(device: Fd, boot: &Block, tags: &mut Tags) -> Option<&'static str> {
    let [sector, per_cluster, reserved, tables, root_entries, short_table] =
        [(11, 2), (13, 1), (14, 2), (16, 1), (17, 2), (22, 2)].map(|(at, len)| boot.number(at, len));
    let is_plausible = matches!(sector, 512 | 1024 | 2048 | 4096)
        && per_cluster.is_power_of_two()
        && reserved > 0
        && tables > 0
        && matches!(boot.number(21, 1), 0xF0 | 0xF8..);
    if !is_plausible {
        return None;
    }
    let is_fat32 = short_table == 0;
    let data = (reserved + tables * if is_fat32 { boot.number(36, 4) } else { short_table }) * sector;
    let serial_at = if is_fat32 { 67 } else { 39 };
    if !is_fat32 {
        tags.add("SEC_TYPE", &"msdos");
    }
    if !boot.has(serial_at + 4, b"NO NAME    ") {
        tags.add_text("LABEL_FATBOOT", boot.bytes(serial_at + 4, 11));
    }
    if is_fat32 {
        let (mut cluster, size) = (boot.number(44, 4), per_cluster * sector);
        for _ in 0..MOST_CLUSTERS {
            if !(2..0x0FFF_FFF7).contains(&cluster) || find_label(device, data + (cluster - 2) * size, size, tags) {
                break;
            }
            cluster = Block::read(device, reserved * sector + cluster * 4).number(0, 4) & 0x0FFF_FFFF;
        }
    } else {
        find_label(device, data, root_entries * ENTRY, tags);
    }
    let serial = text!("{}-{}", hex(boot.number(serial_at + 2, 2), 4), hex(boot.number(serial_at, 2), 4));
    tags.add("UUID", &serial.to_ascii_uppercase());
    tags.add("BLOCK_SIZE", &sector);
    Some("vfat")
}

/// Searches a run of directory entries. Returns whether the search is over.
fn find_label(device: Fd, start: u64, len: u64, tags: &mut Tags) -> bool {
    const DELETED: u64 = 0xE5;
    const LONG_NAME: u64 = 0x0F;
    for index in 0..len / ENTRY {
        let entry = Block::read(device, start + index * ENTRY);
        let (first, attributes) = (entry.number(0, 1), entry.number(11, 1));
        if first == 0 {
            return true;
        }
        if first != DELETED && attributes & 0x3F != LONG_NAME && attributes & 0x18 == 0x08 {
            tags.add_text("LABEL", entry.bytes(0, 11));
            return true;
        }
    }
    false
}
