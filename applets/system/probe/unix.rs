//! The file systems of Linux and its relatives, and swap areas.

use super::area::Area;
use super::require;
use super::tags::Tags;
use crate::prelude::*;

/// Where a swap area has its mark, and what that is. It ends the first page, whose size was that of the machine.
pub fn swap_mark(disk: &Area) -> Option<(u64, Vec<u8>)> {
    let mut marks = (12..=16).map(|power| (1 << power) - 10).map(|at| (at, disk.bytes(at, 10)));
    marks.find(|(_, mark)| mark.starts_with(b"SWAP") || &mark[2..9] == b"SUSPEND" || mark == b"LINHIB0001")
}

const TUX_ON_ICE: &[u8] = b"\xED\xC3\x02\xE9\x98\x56\xE5\x0C";

pub fn swap(disk: &Area, tags: &mut Tags) -> Option<()> {
    let (_, mark) = swap_mark(disk).filter(|_| !disk.has(0, TUX_ON_ICE))?;
    if mark == b"SWAP-SPACE" {
        tags.add("VERSION", &"0");
        return Some(());
    }
    require(mark == b"SWAPSPACE2" && matches!(disk.big(1024, 4), 1 | 0x0100_0000) && disk.big(1028, 4) != 0)?;
    tags.add_names(disk, 1052, 16, 1036);
    tags.add("VERSION", &"1");
    Some(())
}

pub fn hibernation(disk: &Area, tags: &mut Tags) -> Option<()> {
    let version = match disk.has(0, TUX_ON_ICE) {
        true => b"tuxonice".to_vec(),
        false => swap_mark(disk).filter(|(_, mark)| !mark.starts_with(b"SWAP"))?.1.to_ascii_lowercase(),
    };
    tags.add_names(disk, 1052, 16, 1036);
    tags.add("VERSION", &&version[..if version.starts_with(b"lin") { 10 } else { version.len().min(9) }]);
    Some(())
}

/// The three generations and their external journal share a mark, and differ in the features that they use.
pub fn ext(wanted: &str, disk: &Area, tags: &mut Tags) -> Option<()> {
    const HAS_JOURNAL: u64 = 0x4;
    const NEEDS_RECOVERY: u64 = 0x4;
    const IS_JOURNAL: u64 = 0x8;
    const EXT3_INCOMPATIBLE: u64 = 0x16;
    const EXT3_READ_ONLY: u64 = 0x7;

    let header = disk.marked(1024, 56, b"\x53\xEF").filter(|header| header.little(24, 4) <= 6)?;
    let [compatible, incompatible, read_only] = [92, 96, 100].map(|at| header.little(at, 4));
    let (has_journal, needs_recovery) = (compatible & HAS_JOURNAL != 0, incompatible & NEEDS_RECOVERY != 0);
    let kind = match () {
        _ if incompatible & IS_JOURNAL != 0 => "jbd",
        _ if incompatible & !EXT3_INCOMPATIBLE != 0 || read_only & !EXT3_READ_ONLY != 0 => "ext4",
        _ if has_journal => "ext3",
        _ => "ext2",
    };
    require(kind == wanted)?;
    tags.add_names(&header, 120, 16, 104);
    if has_journal {
        tags.add_uuid("EXT_JOURNAL", &header, 208);
    }
    if kind == "ext3" && !needs_recovery {
        tags.add("SEC_TYPE", &"ext2");
    }
    tags.add_version(header.little(76, 4), header.little(62, 2));
    tags.add_block_size(1024 << header.little(24, 4));
    if kind == "jbd" {
        tags.add_uuid("LOGUUID", &header, 104);
    }
    Some(())
}

pub fn xfs(disk: &Area, tags: &mut Tags) -> Option<()> {
    require(disk.has(0, b"XFSB"))?;
    tags.add_names(disk, 108, 12, 32);
    tags.add_block_size(disk.big(102, 2));
    Some(())
}

pub fn btrfs(disk: &Area, tags: &mut Tags) -> Option<()> {
    let header = disk.marked(64 << 10, 64, b"_BHRfS_M")?;
    tags.add_names(&header, 299, 256, 32);
    tags.add_uuid("UUID_SUB", &header, 267);
    tags.add_block_size(header.little(144, 4));
    Some(())
}

pub fn f2fs(disk: &Area, tags: &mut Tags) -> Option<()> {
    let header = disk.marked(1024, 0, b"\x10\x20\xF5\xF2")?;
    tags.add("LABEL", &header.wide_text(124, 1024));
    tags.add_uuid("UUID", &header, 108);
    tags.add_version(header.little(4, 2), header.little(6, 2));
    tags.add_block_size(1 << (header.little(16, 4) % 32));
    Some(())
}

pub fn erofs(disk: &Area, tags: &mut Tags) -> Option<()> {
    let header = disk.marked(1024, 0, b"\xE2\xE1\xF5\xE0")?;
    tags.add_names(&header, 64, 16, 48);
    tags.add_block_size(1 << (header.little(12, 1) % 32));
    Some(())
}

pub fn squashfs(disk: &Area, tags: &mut Tags) -> Option<()> {
    require(disk.has(0, b"hsqs") && disk.little(28, 2) >= 4)?;
    tags.add_version(disk.little(28, 2), disk.little(30, 2));
    Some(())
}

pub fn old_squashfs(disk: &Area, tags: &mut Tags) -> Option<()> {
    let number = if disk.has(0, b"sqsh") { Area::big } else { require(disk.has(0, b"hsqs")).map(|()| Area::little)? };
    require(number(disk, 28, 2) < 4)?;
    tags.add_version(number(disk, 28, 2), number(disk, 30, 2));
    tags.add_block_size(1024);
    Some(())
}

pub fn cramfs(disk: &Area, tags: &mut Tags) -> Option<()> {
    require(matches!(disk.big(0, 4), 0x453D_CD28 | 0x28CD_3D45))?;
    tags.add_text("LABEL", disk, 48, 16);
    Some(())
}

pub fn romfs(disk: &Area, tags: &mut Tags) -> Option<()> {
    require(disk.has(0, b"-rom1fs-"))?;
    tags.add_text("LABEL", disk, 16, 16);
    tags.add_block_size(1024);
    Some(())
}

pub fn ubifs(disk: &Area, tags: &mut Tags) -> Option<()> {
    require(disk.has(0, b"\x31\x18\x10\x06"))?;
    tags.add_uuid("UUID", disk, 108);
    tags.add("VERSION", &text!("w{}r{}", disk.little(80, 4), disk.little(124, 4)));
    Some(())
}

pub fn reiserfs(disk: &Area, tags: &mut Tags) -> Option<()> {
    let header = disk.marked(64 << 10, 52, b"ReIsEr")?;
    let version = match header.bytes(58, 1)[0] {
        b'2' => "3.6",
        b'3' => "JR",
        _ => "3.5",
    };
    if version != "3.5" {
        tags.add_names(&header, 100, 16, 84);
    }
    tags.add("VERSION", &version);
    tags.add_block_size(header.little(44, 2));
    Some(())
}

pub fn jfs(disk: &Area, tags: &mut Tags) -> Option<()> {
    let header = disk.marked(32 << 10, 0, b"JFS1")?;
    tags.add_names(&header, 152, 16, 136);
    tags.add_block_size(header.little(16, 4));
    Some(())
}

/// The mark has only two bytes, so the checksum has to agree too.
pub fn nilfs(disk: &Area, tags: &mut Tags) -> Option<()> {
    let header = disk.marked(1024, 6, b"\x34\x34")?;
    let mut summed = header.bytes(0, header.little(8, 2) as usize);
    summed.get_mut(16..20)?.fill(0);
    require(u64::from(super::area::crc32(header.little(12, 4) as u32, &summed)) == header.little(16, 4))?;
    tags.add_names(&header, 168, 80, 152);
    tags.add("VERSION", &header.little(0, 4));
    tags.add_block_size(1024 << (header.little(20, 4) % 32));
    Some(())
}

/// The mark has only two bytes, and stands where ext counts its free inodes.
pub fn minix(disk: &Area, tags: &mut Tags) -> Option<()> {
    let header = disk.after(1024);
    let (version, width, block) = match header.little(16, 2) {
        0x137F | 0x138F => (1, 2, 1024),
        0x2468 | 0x2478 => (2, 2, 1024),
        _ => require(header.has(24, b"ZM")).map(|()| (3, 4, header.little(28, 2)))?,
    };
    let (inodes, after_count) = (header.little(0, width), header.after(width as u64));
    let (map_blocks, zone_power) = (after_count.little(2, 2), after_count.little(8, 2));
    require(!header.has(56, b"\x53\xEF") && zone_power == 0 && (1..map_blocks * block * 8).contains(&inodes))?;
    tags.add("VERSION", &(version as u32));
    tags.add_block_size(block);
    Some(())
}

pub fn hfsplus(disk: &Area, tags: &mut Tags) -> Option<()> {
    require(disk.has(1024, b"H+\0\x04") || disk.has(1024, b"HX\0\x05"))?;
    tags.add_block_size(Some(disk.big(1064, 4)).filter(|size| size.is_power_of_two() && *size >= 512)?);
    Some(())
}

pub fn apfs(disk: &Area, tags: &mut Tags) -> Option<()> {
    require(disk.has(32, b"NXSB"))?;
    tags.add_uuid("UUID", disk, 72);
    tags.add_block_size(disk.little(36, 4));
    Some(())
}
