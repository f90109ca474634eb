//! Recognising file systems and partitions, and finding devices by what they hold.

mod fat;
mod partition;

use super::table;
use crate::prelude::*;
use sys::fs::{self, FileType, OFlags};
use text::bytes::{span, split_once};
use text::number::Digits;
use text::show::Zeros;

/// What is known about a device, under the names and in the order that `blkid` shows.
#[derive(Default)]
pub struct Tags(pub Vec<(&'static str, Vec<u8>)>);

impl Tags {
    pub fn get(&self, name: &[u8]) -> Option<&[u8]> {
        self.0.iter().find(|(each, _)| each.as_bytes() == name).map(|(_, value)| &value[..])
    }

    /// Whether a `NAME=VALUE` holds. The value may be quoted.
    pub fn satisfy(&self, token: &[u8]) -> bool {
        let Some((name, [b'"' | b'\'', value @ .., b'"' | b'\''] | value)) = split_once(token, b'=') else {
            return false;
        };
        let is_same =
            |own: &[u8]| own == value || name.ends_with(b"UUID") && text::bytes::equal_ignoring_case(own, value);
        self.get(name).is_some_and(is_same)
    }

    #[inline(never)]
    fn add(&mut self, name: &'static str, value: &dyn Show) {
        let value = text!("{}", value);
        if !value.is_empty() {
            self.0.push((name, value));
        }
    }

    /// From a field that is padded with NUL or spaces.
    #[inline(never)]
    fn add_text(&mut self, name: &'static str, field: &[u8]) {
        self.add(name, &span(field, |byte| byte != 0).0.trim_ascii_end());
    }

    fn add_uuid(&mut self, name: &'static str, bytes: &[u8]) {
        let mut uuid = Vec::new();
        for (index, &byte) in bytes.iter().enumerate() {
            put!(&mut uuid, "{}{}", if matches!(index, 4 | 6 | 8 | 10) { "-" } else { "" }, hex(byte.into(), 2));
        }
        if bytes.iter().any(|&byte| byte != 0) {
            self.add(name, &uuid);
        }
    }
}

fn hex(number: u64, width: usize) -> Zeros<Digits> {
    Zeros(Digits::hex(number), width)
}

/// A piece of a device. What could not be read is zero.
struct Block([u8; 2048]);

impl Block {
    #[inline(never)]
    fn read(device: Fd, offset: u64) -> Block {
        let mut block = Block([0; _]);
        let _ = device.read_at(&mut block.0, offset);
        block
    }

    #[inline(never)]
    fn bytes(&self, at: usize, len: usize) -> &[u8] {
        self.0.get(at..at + len).unwrap_or_default()
    }

    #[inline(never)]
    fn has(&self, at: usize, magic: &[u8]) -> bool {
        self.bytes(at, magic.len()) == magic
    }

    /// Little-endian.
    #[inline(never)]
    fn number(&self, at: usize, len: usize) -> u64 {
        self.bytes(at, len).iter().rfold(0, |number, &byte| number << 8 | u64::from(byte))
    }
}

pub fn probe(path: &[u8]) -> sys::Result<Tags> {
    let device = fs::open_at(Fd::CWD, path, OFlags::RDONLY | OFlags::NONBLOCK | OFlags::NOCTTY, 0)?;
    let mut tags = Tags::default();
    let kind = identify(*device, &mut tags);
    tags.add("TYPE", &kind.unwrap_or_default());
    partition::identify(&device.status()?, &mut tags);
    Ok(tags)
}

fn identify(device: Fd, tags: &mut Tags) -> Option<&'static str> {
    let start = Block::read(device, 0);
    let mut name = |block: &Block, label_at, label_len, uuid_at| {
        tags.add_text("LABEL", block.bytes(label_at, label_len));
        tags.add_uuid("UUID", block.bytes(uuid_at, 16));
    };
    if start.has(0, b"hsqs") {
        return Some("squashfs");
    }
    if start.has(0, b"XFSB") {
        name(&start, 108, 12, 32);
        tags.add("BLOCK_SIZE", &(start.number(102, 2) as u16).swap_bytes());
        return Some("xfs");
    }
    // The mark ends the first page, whose size was that of the machine that made it.
    if [4 << 10, 16 << 10, 64 << 10].iter().any(|page| Block::read(device, page - 10).has(0, b"SWAPSPACE2")) {
        name(&start, 1052, 16, 1036);
        return Some("swap");
    }
    if start.has(1080, b"\x53\xEF") && start.number(1048, 4) <= 6 {
        name(&start, 1144, 16, 1128);
        return Some(identify_ext(&start, tags));
    }
    let btrfs = Block::read(device, 64 << 10);
    if btrfs.has(64, b"_BHRfS_M") {
        name(&btrfs, 299, 256, 32);
        tags.add_uuid("UUID_SUB", btrfs.bytes(267, 16));
        tags.add("BLOCK_SIZE", &btrfs.number(144, 4));
        return Some("btrfs");
    }
    fat::identify(device, &start, tags)
}

/// The three generations share a mark, and differ in the features that they use.
fn identify_ext(start: &Block, tags: &mut Tags) -> &'static str {
    let [compatible, incompatible, read_only] = [1116, 1120, 1124].map(|at| start.number(at, 4));
    let kind = match () {
        _ if incompatible & 8 != 0 => "jbd",
        _ if incompatible & !0x16 != 0 || read_only & !7 != 0 => "ext4",
        _ if compatible & 4 != 0 => "ext3",
        _ => "ext2",
    };
    if kind == "ext3" && incompatible & 4 == 0 {
        tags.add("SEC_TYPE", &"ext2");
    }
    tags.add("BLOCK_SIZE", &(1024u32 << start.number(1048, 4)));
    kind
}

/// The block devices in `/dev`.
pub fn devices() -> Vec<Vec<u8>> {
    let mut paths = Vec::new();
    for name in table::names_in(b"/dev") {
        let path = text!("/dev/{}", name);
        if fs::link_status(&path).is_ok_and(|status| status.kind() == FileType::BlockDevice) {
            paths.push(path);
        }
    }
    paths
}

pub fn is_token(source: &[u8]) -> bool {
    matches!(split_once(source, b'='), Some((b"UUID" | b"LABEL" | b"PARTUUID" | b"PARTLABEL", _)))
}

/// The device that a `UUID=` or the like stands for. Anything else stands for itself.
pub fn resolve(source: &[u8]) -> Result<Vec<u8>> {
    if !is_token(source) {
        return Ok(source.to_vec());
    }
    let found = devices().into_iter().find(|device| probe(device).is_ok_and(|tags| tags.satisfy(source)));
    found.ok_or_else(|| fail!("can't find {}", source))
}

/// The tokens for the options `-L` and `-U`.
pub fn tokens(labels: &[Arg], uuids: &[Arg]) -> Vec<Arg> {
    let mut tokens: Vec<Arg> = Vec::new();
    for (name, values) in [("LABEL", labels), ("UUID", uuids)] {
        for value in values {
            tokens.push(text!("{}={}", name, value).leak());
        }
    }
    tokens
}
