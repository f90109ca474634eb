//! FAT, exFAT and NTFS, which keep their labels among their files.

use super::area::{Area, from_utf16, hex};
use super::require;
use super::tags::Tags;
use crate::prelude::*;

const ENTRY: usize = 32;
/// Bounds the search in a directory whose clusters form a ring.
const LARGEST_DIRECTORY: usize = 1 << 20;

/// The first cluster in `data` has the number 2.
fn read_directory(table: &Area, data: &Area, mut cluster: u64, size: u64) -> Vec<u8> {
    let mut entries = Vec::new();
    while (2..0x0FFF_FFF7).contains(&cluster) && entries.len() < LARGEST_DIRECTORY {
        entries.append(&mut data.bytes((cluster - 2) * size, (size as usize).min(LARGEST_DIRECTORY)));
        cluster = table.little(cluster * 4, 4) & 0x0FFF_FFFF;
    }
    entries
}

fn find_entry(directory: &[u8], test: fn(&[u8]) -> bool) -> Option<&[u8]> {
    directory.chunks_exact(ENTRY).take_while(|entry| entry[0] != 0).find(|entry| test(entry))
}

fn add_serial(disk: &Area, at: u64, tags: &mut Tags) {
    tags.add("UUID", &text!("{}-{}", hex(disk.little(at + 2, 2), 4), hex(disk.little(at, 2), 4)).to_ascii_uppercase());
}

/// It has no reliable mark, so the sizes in its first sector have to make sense.
pub fn fat(disk: &Area, tags: &mut Tags) -> Option<()> {
    let [sector, per_cluster, reserved, tables, root_entries, short_total, medium, short_table] =
        [(11, 2), (13, 1), (14, 2), (16, 1), (17, 2), (19, 2), (21, 1), (22, 2)].map(|(at, len)| disk.little(at, len));
    require(matches!(sector, 512 | 1024 | 2048 | 4096) && per_cluster.is_power_of_two())?;
    require(reserved > 0 && tables > 0 && matches!(medium, 0xF0 | 0xF8..))?;
    let is_fat32 = short_table == 0;
    let data_start = reserved + tables * if is_fat32 { disk.little(36, 4) } else { short_table };
    let (data, serial_at) = (disk.after(data_start * sector), if is_fat32 { 67 } else { 39 });
    let (version, root) = if is_fat32 {
        (32, read_directory(&disk.after(reserved * sector), &data, disk.little(44, 4), per_cluster * sector))
    } else {
        tags.add("SEC_TYPE", &"msdos");
        let total = if short_total == 0 { disk.little(32, 4) } else { short_total };
        let clusters = total.saturating_sub(data_start + root_entries * ENTRY as u64 / sector) / per_cluster;
        (if clusters < 4084 { 12u32 } else { 16 }, data.bytes(0, root_entries as usize * ENTRY))
    };
    if !disk.has(serial_at + 4, b"NO NAME    ") {
        tags.add_text("LABEL_FATBOOT", disk, serial_at + 4, 11);
    }
    if let Some(entry) = find_entry(&root, is_fat_label) {
        tags.add("LABEL", &&entry[..11]);
    }
    add_serial(disk, serial_at, tags);
    tags.add("VERSION", &text!("FAT{}", version));
    tags.add_block_size(sector);
    Some(())
}

fn is_fat_label(entry: &[u8]) -> bool {
    const DELETED: u8 = 0xE5;
    const LONG_NAME: u8 = 0x0F;
    entry[0] != DELETED && entry[11] & 0x3F != LONG_NAME && entry[11] & 0x18 == 0x08
}

pub fn exfat(disk: &Area, tags: &mut Tags) -> Option<()> {
    const LABEL: u8 = 0x83;
    let (sector_power, cluster_power) = (disk.little(108, 1), disk.little(109, 1));
    require(disk.has(3, b"EXFAT   ") && sector_power >= 9 && sector_power + cluster_power <= 25)?;
    let [table, data] = [80, 88].map(|at| disk.after(disk.little(at, 4) << sector_power));
    let root = read_directory(&table, &data, disk.little(96, 4), 1 << (sector_power + cluster_power));
    if let Some(entry) = find_entry(&root, |entry| entry[0] == LABEL) {
        tags.add("LABEL", &from_utf16(&entry[2..][..2 * usize::from(entry[1].min(15))]));
    }
    add_serial(disk, 100, tags);
    tags.add_version(disk.little(105, 1), disk.little(104, 1));
    tags.add_block_size(1 << sector_power);
    Some(())
}

pub fn ntfs(disk: &Area, tags: &mut Tags) -> Option<()> {
    const VOLUME_RECORD: u64 = 3;
    const VOLUME_NAME: u64 = 0x60;
    require(disk.has(3, b"NTFS    "))?;
    // A size is a count of units or, if negative, a power of two.
    let size = |at, unit, unit_of_power: u64| match disk.little(at, 1) {
        count @ ..=128 => count * unit,
        negative => unit_of_power << (256 - negative).min(24),
    };
    let sector = disk.little(11, 2);
    let cluster = size(13, sector, sector);
    let records = disk.after(disk.little(48, 8).checked_mul(cluster)?);
    let record = records.marked(VOLUME_RECORD * size(64, cluster, 1), 0, b"FILE")?;
    let mut at = record.little(20, 2);
    while at < 4096 && record.little(at + 4, 4) > 0 {
        let attribute = record.after(at);
        if attribute.little(0, 4) == VOLUME_NAME {
            tags.add("LABEL", &attribute.wide_text(attribute.little(20, 2), attribute.little(16, 2) as usize));
            break;
        }
        at += attribute.little(4, 4);
    }
    tags.add_block_size(sector);
    tags.add("UUID", &text!("{}", hex(disk.little(72, 8), 16)).to_ascii_uppercase());
    Some(())
}
