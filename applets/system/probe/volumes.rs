//! Members of arrays and pools, encrypted volumes, and other containers.

use super::area::{Area, SECTOR, big_endian, crc32};
use super::tags::{Tags, uuid};
use super::{partition, require};
use crate::prelude::*;
use text::number::Digits;

const RAID_MARK: u64 = 0xA92B_4EFC;

pub fn linux_raid(disk: &Area, tags: &mut Tags) -> Option<()> {
    if old_linux_raid(disk, tags).is_some() {
        return Some(());
    }
    // The minor version says where the header is, and the header repeats that.
    let mut places = [disk.tail(8192, 4096), *disk, disk.after(4096)].into_iter().zip(0..);
    let (header, minor) = places.find(|(header, _)| {
        header.little(0, 8) == 1 << 32 | RAID_MARK && header.little(144, 8) == (disk.len - header.len) / SECTOR
    })?;
    tags.add_uuid("UUID", &header, 16);
    tags.add_uuid("UUID_SUB", &header, 168);
    tags.add_text("LABEL", &header, 32, 32);
    tags.add_version(1, minor);
    Some(())
}

/// Version 0.90, in the byte order of the machine that made it.
fn old_linux_raid(disk: &Area, tags: &mut Tags) -> Option<()> {
    let header = disk.tail(64 << 10, 64 << 10);
    let is_big = header.big(0, 4) == RAID_MARK;
    let word = |at| if is_big { header.big(at, 4) } else { header.little(at, 4) };
    require(word(0) == RAID_MARK)?;
    // A disk ends with this header also when its last partition is the member.
    let end = disk.len - header.len;
    require(!partition::covers(disk, end.checked_sub(word(32) << 10)?, end))?;
    tags.add("VERSION", &text!("{}.{}.{}", word(4), word(8), word(12)));
    tags.add("UUID", &uuid([20, 52, 56, 60].map(|at| (word(at) as u32).to_be_bytes()).as_flattened()));
    Some(())
}

pub fn ddf_raid(disk: &Area, tags: &mut Tags) -> Option<()> {
    let mut places = [1, 257].into_iter().map(|sectors| disk.tail(sectors * SECTOR, SECTOR));
    let header = places.find(|header| matches!(header.big(0, 4), 0xDE11_DE11 | 0x11DE_11DE))?;
    tags.add_text("UUID", &header, 8, 24);
    tags.add_text("VERSION", &header, 32, 8);
    Some(())
}

pub fn intel_raid(disk: &Area, tags: &mut Tags) -> Option<()> {
    let header = disk.tail(2 * SECTOR, SECTOR).marked(0, 0, b"Intel Raid ISM Cfg Sig. ")?;
    tags.add_text("VERSION", &header, 24, 6);
    Some(())
}

pub fn drbd(disk: &Area, tags: &mut Tags) -> Option<()> {
    let header = disk.tail(4096, 4096).marked(0, 60, b"\x83\x74\x02")?;
    let (version, id_at) = match header.big(63, 1) {
        0x6B | 0x6C => ("v08", 40),
        0x6D => ("v09", 48),
        _ => return None,
    };
    tags.add("UUID", &Digits::hex(header.big(id_at, 8)));
    tags.add("VERSION", &version);
    Some(())
}

pub fn bcache(disk: &Area, tags: &mut Tags) -> Option<()> {
    let header = disk.marked(4096, 24, b"\xC6\x85\x73\xF6\x4E\x1A\x45\xCA\x82\x65\xF5\x7F\x48\xBA\x6D\x81")?;
    tags.add_uuid("UUID", &header, 40);
    Some(())
}

pub fn lvm(disk: &Area, tags: &mut Tags) -> Option<()> {
    let label = (0..4).find_map(|at| disk.marked(at * SECTOR, 0, b"LABELONE").filter(|it| it.little(8, 8) == at))?;
    require(label.has(24, b"LVM2 001") && u64::from(crc32(0xF597_A6CF, &label.bytes(20, 492))) == label.little(16, 4))?;
    let mut id = label.bytes(32, 32);
    for at in [26, 22, 18, 14, 10, 6] {
        id.insert(at, b'-');
    }
    tags.add("UUID", &id);
    tags.add_text("VERSION", &label, 24, 8);
    Some(())
}

pub fn verity(disk: &Area, tags: &mut Tags) -> Option<()> {
    require(disk.has(0, b"verity\0\0\x01\0\0\0"))?;
    tags.add_uuid("UUID", disk, 16);
    tags.add("VERSION", &"1");
    Some(())
}

pub fn integrity(disk: &Area, tags: &mut Tags) -> Option<()> {
    require(disk.has(0, b"integrt\0"))?;
    tags.add("VERSION", &disk.little(8, 1));
    Some(())
}

pub fn luks(disk: &Area, tags: &mut Tags) -> Option<()> {
    // Version 2 has a spare header, after the first one's 16 KiB to 4 MiB.
    let spare = || (14..=22).find_map(|power| disk.marked(1 << power, 0, b"SKUL\xBA\xBE"));
    let header = disk.marked(0, 0, b"LUKS\xBA\xBE").or_else(spare)?;
    let version = header.big(6, 2);
    tags.add("VERSION", &version);
    tags.add_text("UUID", &header, 168, 40);
    if version == 2 {
        tags.add_text("LABEL", &header, 24, 48);
        tags.add_text("SUBSYSTEM", &header, 208, 48);
    }
    Some(())
}

pub fn ubi(disk: &Area, tags: &mut Tags) -> Option<()> {
    require(disk.has(0, b"UBI#"))?;
    tags.add("VERSION", &disk.big(4, 1));
    tags.add("UUID", &disk.big(24, 4));
    Some(())
}

pub fn vdo(disk: &Area, tags: &mut Tags) -> Option<()> {
    require(disk.has(0, b"dmvdo001"))?;
    tags.add_uuid("UUID", disk, 40);
    Some(())
}

/// Each of four labels has a list of properties and a ring of blocks, of which a few are enough.
pub fn zfs(disk: &Area, tags: &mut Tags) -> Option<()> {
    const LABEL: u64 = 256 << 10;
    const MARK: u64 = 0x00BA_B10C;
    require(disk.len >= 64 << 20)?;
    let mut count = 0;
    let label =
        [*disk, disk.after(LABEL), disk.tail(2 * LABEL, LABEL), disk.tail(LABEL, LABEL)].into_iter().find(|label| {
            let is_marked = |block: &&[u8]| [MARK, MARK.swap_bytes()].contains(&big_endian(&block[..8]));
            count += label.bytes(LABEL / 2, LABEL as usize / 2).chunks(1024).filter(is_marked).count();
            count >= 4
        })?;
    let properties = label.bytes(16 << 10, 4096);
    // A name has its length before it and is padded to four bytes. A type and a count precede the value.
    let value = |name: &str| {
        let at = text::bytes::find(&properties, &text!("\0\0\0{}{}", name.len() as u8, name))?;
        Some(label.after((16 << 10) + (at + 4 + name.len().next_multiple_of(4) + 8) as u64))
    };
    for (tag, name) in [("VERSION", "version"), ("LABEL", "name"), ("UUID", "pool_guid"), ("UUID_SUB", "guid")] {
        match value(name) {
            Some(text) if name == "name" => tags.add_text(tag, &text, 4, text.big(0, 4).min(256) as usize),
            Some(number) => tags.add(tag, &number.big(0, 8)),
            None => {}
        }
    }
    if let Some(power) = value("ashift") {
        tags.add_block_size(1 << (power.big(0, 8) % 32));
    }
    Some(())
}
