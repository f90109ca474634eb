//! Partition tables: GPT and MBR.

use super::area::{Area, SECTOR, crc32, hex};
use super::tags::{Tags, uuid};
use super::{require, volumes, windows};
use crate::prelude::*;
use crate::system::kernel_files;
use sys::fs::{self, FileType, Status};
use text::number::{Digits, parse_unsigned};

const PROTECTIVE: u64 = 0xEE;

#[derive(Default)]
struct Table {
    scheme: &'static str,
    id: Vec<u8>,
    partitions: Vec<Partition>,
}

struct Partition {
    number: u64,
    /// In bytes.
    start: u64,
    len: u64,
    kind: Vec<u8>,
    flags: u64,
    name: Vec<u8>,
    id: Vec<u8>,
}

/// The four entries of an MBR, or of a link in the chain of logical partitions.
fn slots(sector: &Area) -> [Area; 4] {
    [446, 462, 478, 494].map(|at| sector.after(at))
}

/// An MBR counts in sectors of `unit` bytes, and does not say how large they are.
fn read(disk: &Area, unit: u64) -> Option<Table> {
    require(disk.has(510, b"\x55\xAA"))?;
    // A hybrid MBR lists real partitions too, in any order.
    if slots(disk).iter().any(|slot| slot.little(4, 1) == PROTECTIVE) {
        let mut headers = [SECTOR, 4096]
            .into_iter()
            .flat_map(|size| [(size, size), ((disk.len / size * size).wrapping_sub(size), size)]);
        let table = headers.find_map(|(at, size)| read_gpt(disk, &disk.marked(at, 0, b"EFI PART")?, size));
        return table.or(Some(Table { scheme: "PMBR", ..Table::default() }));
    }
    // The first sector of a file system ends with the same mark.
    let holds = |describe: fn(&Area, &mut Tags) -> Option<()>| describe(disk, &mut Tags::default()).is_some();
    require(slots(disk).iter().all(|slot| matches!(slot.little(0, 1), 0 | 0x80)))?;
    require(!holds(windows::fat) && !holds(windows::ntfs))?;
    Some(read_mbr(disk, unit)).filter(|table| !table.partitions.is_empty() || !holds(volumes::lvm))
}

fn read_mbr(disk: &Area, unit: u64) -> Table {
    const MOST_PARTITIONS: u64 = 256;
    let signature = disk.little(440, 4);
    let id = if signature == 0 { Vec::new() } else { text!("{}", hex(signature, 8)) };
    let mut partitions = Vec::new();
    let mut add = |number, slot: &Area, base: u64| {
        partitions.push(Partition {
            number,
            start: base + slot.little(8, 4) * unit,
            len: slot.little(12, 4) * unit,
            kind: text!("0x{}", Digits::hex(slot.little(4, 1))),
            flags: slot.little(0, 1),
            name: Vec::new(),
            id: if id.is_empty() { Vec::new() } else { text!("{}-{}", id, hex(number, 2)) },
        })
    };
    let link = |slots: &[Area]| {
        slots.iter().find(|slot| matches!(slot.little(4, 1), 0x05 | 0x0F | 0x85)).map(|slot| slot.little(8, 4) * unit)
    };
    for (slot, number) in slots(disk).iter().zip(1..) {
        add(number, slot, 0);
    }
    if let Some(extended) = link(&slots(disk)) {
        let mut at = extended;
        for number in 5..MOST_PARTITIONS {
            let slots = slots(&disk.after(at));
            add(number, &slots[0], at);
            let Some(next) = link(&slots[1..]) else { break };
            at = extended + next;
        }
    }
    partitions.retain(|partition| partition.len > 0);
    Table { scheme: "dos", id, partitions }
}

fn read_gpt(disk: &Area, header: &Area, unit: u64) -> Option<Table> {
    const ENTRY: u64 = 128;
    let has_sum = |bytes: &[u8], at| u64::from(!crc32(!0, bytes)) == header.little(at, 4);
    let mut fields = header.bytes(0, header.little(12, 4).clamp(92, unit) as usize);
    fields[16..20].fill(0);
    let (entries, count) = (disk.after(header.little(72, 8).checked_mul(unit)?), header.little(80, 4));
    require(has_sum(&fields, 16) && count <= 1 << 16)?;
    let bytes = entries.bytes(0, (count * ENTRY) as usize);
    require(has_sum(&bytes, 88))?;
    let mut partitions = Vec::new();
    for (_, index) in bytes.chunks(ENTRY as usize).zip(0..).filter(|(entry, _)| entry[..16] != [0; 16]) {
        let entry = entries.after(index * ENTRY);
        let [start, last] = [32, 40].map(|at| entry.little(at, 8).saturating_mul(unit));
        partitions.push(Partition {
            number: index + 1,
            start,
            len: last.saturating_add(unit).saturating_sub(start),
            kind: guid(&entry, 0),
            flags: entry.little(48, 8),
            name: entry.wide_text(56, 72),
            id: guid(&entry, 16),
        });
    }
    Some(Table { scheme: "gpt", id: guid(header, 56), partitions })
}

/// The first three groups are little-endian.
fn guid(area: &Area, at: u64) -> Vec<u8> {
    let mut bytes = area.bytes(at, 16);
    for group in [0..4, 4..6, 6..8] {
        bytes[group].reverse();
    }
    uuid(&bytes)
}

/// Whether one partition holds the bytes from `start` to `end`.
pub fn covers(disk: &Area, start: u64, end: u64) -> bool {
    let partitions = read(disk, SECTOR).unwrap_or_default().partitions;
    partitions
        .iter()
        .any(|each| each.start <= start && end - each.start < each.len && each.len <= disk.len - each.start)
}

/// The partitions in a RAID member belong to the array.
pub fn add_table(disk: &Area, tags: &mut Tags) {
    if let Some(table) = read(disk, SECTOR).filter(|_| !tags.satisfy(b"USAGE=raid")) {
        tags.add("PTUUID", &table.id);
        tags.add("PTTYPE", &table.scheme);
    }
}

/// What its disk's table says about a device that is a partition.
pub fn add_entry(device: &Status, tags: &mut Tags) -> Option<()> {
    let id = Some(device.node_device).filter(|_| device.kind() == FileType::BlockDevice)?;
    let attribute =
        |name: &str| kernel_files::attribute(&text!("/sys/dev/block/{}:{}/{}", fs::major(id), fs::minor(id), name));
    let number: u64 = parse_unsigned(&attribute("partition"))?;
    let disk = super::open(&text!("/dev/{}", kernel_files::field(&attribute("../uevent"), b"DEVNAME=")?)).ok()?;
    let table = read(&Area::whole(*disk), parse_unsigned(&attribute("../queue/logical_block_size")).unwrap_or(SECTOR))?;
    let partition = table.partitions.iter().find(|partition| partition.number == number)?;
    tags.add("PART_ENTRY_SCHEME", &table.scheme);
    tags.add("PART_ENTRY_NAME", &partition.name);
    tags.add("PART_ENTRY_UUID", &partition.id);
    tags.add("PART_ENTRY_TYPE", &partition.kind);
    if partition.flags != 0 {
        tags.add("PART_ENTRY_FLAGS", &text!("0x{}", Digits::hex(partition.flags)));
    }
    tags.add("PART_ENTRY_NUMBER", &number);
    tags.add("PART_ENTRY_OFFSET", &(partition.start / SECTOR));
    tags.add("PART_ENTRY_SIZE", &(partition.len / SECTOR));
    tags.add("PART_ENTRY_DISK", &attribute("../dev"));
    Some(())
}
