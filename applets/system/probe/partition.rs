//! What a disk's partition table, GPT or MBR, says about one partition.

use super::{Block, Tags, hex, table};
use crate::prelude::*;
use sys::fs::{self, FileType, Status};
use text::number::parse_unsigned;

pub fn identify(device: &Status, tags: &mut Tags) -> Option<()> {
    let id = Some(device.node_device).filter(|_| device.kind() == FileType::BlockDevice)?;
    let home = text!("/sys/dev/block/{}:{}", fs::major(id), fs::minor(id));
    let number: u16 = parse_unsigned(&table::attribute(&text!("{}/partition", home)))?;
    let disk = fs::open(&text!("/dev/{}", text::path::base_name(&table::canonical(&text!("{}/..", home))))).ok()?;
    let start = Block::read(*disk, 0);
    if start.number(450, 1) != 0xEE {
        let signature = Some(start.number(440, 4)).filter(|&signature| signature != 0)?;
        tags.add("PARTUUID", &text!("{}-{}", hex(signature, 8), hex(number.into(), 2)));
        return Some(());
    }
    let sector = if start.has(512, b"EFI PART") { 512 } else { 4096 };
    let header = Block::read(*disk, sector);
    let offset = header.number(72, 4) * sector + header.number(84, 4) * u64::from(number.checked_sub(1)?);
    let entry = Block::read(*disk, Some(offset).filter(|_| header.has(0, b"EFI PART"))?);
    tags.add_text("PARTLABEL", &text::script::clean(text!("{}{}", b"\xFF\xFE", entry.bytes(56, 72))));
    // The first three groups are little-endian.
    tags.add_uuid("PARTUUID", &[3, 2, 1, 0, 5, 4, 7, 6, 8, 9, 10, 11, 12, 13, 14, 15].map(|at| entry.0[16 + at]));
    Some(())
}
