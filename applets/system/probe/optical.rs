//! ISO 9660 and UDF.

use super::area::{Area, hex};
use super::require;
use super::tags::Tags;
use crate::prelude::*;

const BLOCK: u64 = 2048;
/// The blocks in which both list their descriptors.
const DESCRIPTORS: std::ops::Range<u64> = 16..48;

fn from_big_utf16(bytes: &[u8]) -> Vec<u8> {
    text::script::clean(text!("{}{}", b"\xFE\xFF", bytes))
}

pub fn iso9660(disk: &Area, tags: &mut Tags) -> Option<()> {
    const IDS: [(&str, u64, usize); 5] = [
        ("SYSTEM_ID", 8, 32),
        ("VOLUME_SET_ID", 190, 128),
        ("PUBLISHER_ID", 318, 128),
        ("DATA_PREPARER_ID", 446, 128),
        ("APPLICATION_ID", 574, 128),
    ];
    let descriptors = DESCRIPTORS.map_while(|block| disk.marked(block * BLOCK, 1, b"CD001"));
    let find = |kind, at, mark| descriptors.clone().find(|each| each.little(0, 1) == kind && each.has(at, mark));
    let (primary, boot, joliet) = (find(1, 0, &b""[..])?, find(0, 0, b""), find(2, 88, b"%/"));
    let name = |at, len| {
        let plain = primary.bytes(at, len);
        joliet.map_or(plain.clone(), |joliet| complete(from_big_utf16(&joliet.bytes(at, len)), &plain))
    };
    tags.add_block_size(BLOCK);
    for (tag, at, len) in IDS {
        tags.add(tag, &name(at, len));
    }
    // The time of the last change, or else of the making, serves as an id.
    let mut times = [830, 813].into_iter().map(|at| primary.bytes(at, 16));
    if let Some(mut time) = times.find(|time| time.iter().any(|digit| !b"0\0".contains(digit))) {
        for at in [14, 12, 10, 8, 6, 4] {
            time.insert(at, b'-');
        }
        tags.add("UUID", &time);
    }
    if let Some(boot) = boot {
        tags.add_text("BOOT_SYSTEM_ID", &boot, 7, 32);
    }
    if joliet.is_some() {
        tags.add("VERSION", &"Joliet Extension");
    }
    tags.add("LABEL", &name(40, 32));
    Some(())
}

/// A Joliet name has the right letters, but only half the room of the plain one.
fn complete(mut joliet: Vec<u8>, plain: &[u8]) -> Vec<u8> {
    let agrees = |((_, wide), narrow): ((_, &[u8]), &u8)| {
        [*narrow, wide[0]].contains(&b'_') || wide[0].eq_ignore_ascii_case(narrow)
    };
    if Charset::Utf8.chars(&joliet).zip(plain).all(agrees) {
        joliet.extend_from_slice(&plain[plain.len() / 2..]);
    }
    joliet
}

pub fn udf(disk: &Area, tags: &mut Tags) -> Option<()> {
    const PRIMARY: u64 = 1;
    const ANCHOR: u64 = 2;
    const LOGICAL: u64 = 6;
    require(DESCRIPTORS.into_iter().any(|block| disk.has(block * BLOCK + 1, b"NSR0")))?;
    // A descriptor starts with its kind, and names its own block.
    let descriptor = |kind, block: u64, size: u64| {
        Some(disk.after(block * size)).filter(|each| each.little(0, 2) == kind && each.little(12, 4) == block)
    };
    let (anchor, size) = (9..=12).find_map(|power| Some((descriptor(ANCHOR, 256, 1 << power)?, 1 << power)))?;
    let first = anchor.little(20, 4);
    let find = |kind| (first..first + 16).find_map(|block| descriptor(kind, block, size));
    let set = udf_text(&find(PRIMARY)?, 72);
    if set.len() >= 8 {
        // Its name should start with 16 hexadecimal digits. Other bytes are spelled out.
        let digits = set.iter().take_while(|byte| byte.is_ascii_hexdigit()).count().min(16) / 8 * 8;
        let mut id = set[..digits].to_ascii_lowercase();
        for at in digits..digits + (16 - digits) / 2 {
            put!(&mut id, "{}", hex(set.get(at).copied().unwrap_or(0).into(), 2));
        }
        tags.add("UUID", &id);
    }
    tags.add("LABEL", &udf_text(&find(LOGICAL)?, 84));
    tags.add_block_size(size);
    Some(())
}

/// The first of 128 bytes gives the bits of a character, and the last how many bytes are used.
fn udf_text(descriptor: &Area, at: u64) -> Vec<u8> {
    let bytes = descriptor.bytes(at + 1, descriptor.little(at + 127, 1).clamp(1, 127) as usize - 1);
    if descriptor.little(at, 1) == 16 {
        return from_big_utf16(&bytes);
    }
    let mut text = Vec::new();
    for &byte in bytes.iter() {
        text::charset::push_utf8(&mut text, byte.into());
    }
    text
}
