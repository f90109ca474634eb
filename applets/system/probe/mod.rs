//! Recognising what a device holds.

mod area;
mod optical;
mod partition;
mod tags;
mod unix;
mod volumes;
mod windows;

pub use area::Area;
pub use partition::{add_entry, add_table};
pub use tags::Tags;
pub use unix::swap_mark;

use crate::prelude::*;
use sys::fs::{self, OFlags};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Usage {
    FileSystem,
    Raid,
    Crypto,
    Other,
}

impl Usage {
    pub fn name(self) -> &'static str {
        match self {
            Usage::FileSystem => "filesystem",
            Usage::Raid => "raid",
            Usage::Crypto => "crypto",
            Usage::Other => "other",
        }
    }
}

pub struct Format {
    pub name: &'static str,
    pub usage: Usage,
    /// Adds the tags but `TYPE`, or gives `None` if the device holds something else.
    describe: fn(&Area, &mut Tags) -> Option<()>,
}

macro_rules! formats {
    ($($name:literal $usage:ident $describe:expr,)*) => {
        pub static FORMATS: &[Format] = &[$(Format { name: $name, usage: Usage::$usage, describe: $describe }),*];
    };
}

// Containers come first, since what they contain may show through.
formats! {
    "linux_raid_member" Raid volumes::linux_raid,
    "ddf_raid_member" Raid volumes::ddf_raid,
    "isw_raid_member" Raid volumes::intel_raid,
    "bcache" Other volumes::bcache,
    "ceph_bluestore" Other |disk, _| require(disk.has(0, b"bluestore block device")),
    "drbd" Raid volumes::drbd,
    "LVM2_member" Raid volumes::lvm,
    "DM_snapshot_cow" Other |disk, _| require(disk.has(0, b"SnAp")),
    "DM_verity_hash" Crypto volumes::verity,
    "DM_integrity" Crypto volumes::integrity,
    "crypto_LUKS" Crypto volumes::luks,
    "ubi" Raid volumes::ubi,
    "vdo" Other volumes::vdo,
    "BitLocker" Crypto |disk, _| require(disk.has(3, b"-FVE-FS-")),
    "vfat" FileSystem windows::fat,
    "swsuspend" Other unix::hibernation,
    "swap" Other unix::swap,
    "xfs" FileSystem unix::xfs,
    "ext4" FileSystem |disk, tags| unix::ext("ext4", disk, tags),
    "ext3" FileSystem |disk, tags| unix::ext("ext3", disk, tags),
    "ext2" FileSystem |disk, tags| unix::ext("ext2", disk, tags),
    "jbd" Other |disk, tags| unix::ext("jbd", disk, tags),
    "reiserfs" FileSystem unix::reiserfs,
    "jfs" FileSystem unix::jfs,
    "udf" FileSystem optical::udf,
    "iso9660" FileSystem optical::iso9660,
    "zfs_member" FileSystem volumes::zfs,
    "hfsplus" FileSystem unix::hfsplus,
    "ntfs" FileSystem windows::ntfs,
    "ReFS" FileSystem |disk, _| require(disk.has(0, b"\0\0\0ReFS\0")),
    "cramfs" FileSystem unix::cramfs,
    "romfs" FileSystem unix::romfs,
    "minix" FileSystem unix::minix,
    "squashfs" FileSystem unix::squashfs,
    "squashfs3" FileSystem unix::old_squashfs,
    "btrfs" FileSystem unix::btrfs,
    "ubifs" FileSystem unix::ubifs,
    "nilfs2" FileSystem unix::nilfs,
    "exfat" FileSystem windows::exfat,
    "f2fs" FileSystem unix::f2fs,
    "apfs" FileSystem unix::apfs,
    "erofs" FileSystem unix::erofs,
}

fn require(condition: bool) -> Option<()> {
    condition.then_some(())
}

pub fn open(path: &[u8]) -> sys::Result<File> {
    fs::open_at(Fd::CWD, path, OFlags::RDONLY | OFlags::NONBLOCK | OFlags::NOCTTY, 0)
}

/// The tags of each format that `admits` passes and whose marks are there. More than one means that an old format was
/// not wiped, and then nothing tells which is in use.
pub fn identify(disk: &Area, admits: &dyn Fn(&Format) -> bool) -> Vec<Tags> {
    let mut found: Vec<Tags> = Vec::new();
    for format in FORMATS.iter().filter(|format| admits(format)) {
        let mut tags = Tags::default();
        // Such discs are made to be read either way.
        let is_bridge = format.name == "iso9660" && found.iter().any(|tags| tags.satisfy(b"TYPE=udf"));
        if !is_bridge && (format.describe)(disk, &mut tags).is_some() {
            tags.add("TYPE", &format.name);
            tags.add("USAGE", &format.usage.name());
            found.push(tags);
            if matches!(format.usage, Usage::Raid | Usage::Crypto) {
                break;
            }
        }
    }
    found
}

/// The tags by which a device is looked up: those of its content, of its partition table, and of the partition that it is.
pub fn probe(path: &[u8]) -> sys::Result<Tags> {
    let device = open(path)?;
    let (disk, mut entry) = (Area::whole(*device), Tags::default());
    let mut found = identify(&disk, &|_| true);
    let mut tags = found.pop().filter(|_| found.is_empty()).unwrap_or_default();
    add_table(&disk, &mut tags);
    add_entry(&device.status()?, &mut entry);
    tags.add("PARTLABEL", &entry.get(b"PART_ENTRY_NAME").unwrap_or_default());
    tags.add("PARTUUID", &entry.get(b"PART_ENTRY_UUID").unwrap_or_default());
    Ok(tags)
}
