//! Reading fields from a device, whatever it holds.

use crate::prelude::*;
use text::number::Digits;
use text::show::Zeros;

pub const SECTOR: u64 = 512;

/// A stretch of a device. What lies beyond its end, or cannot be read, is zero.
#[derive(Clone, Copy)]
pub struct Area {
    device: Fd,
    start: u64,
    pub len: u64,
}

impl Area {
    pub fn whole(device: Fd) -> Area {
        // Raw flash is a character device, and may not know its size.
        let has_size = device.status().is_ok_and(|status| status.kind() != sys::fs::FileType::CharacterDevice);
        let len = device.seek(sys::Whence::End, 0).unwrap_or(0);
        Area { device, start: 0, len: if has_size || len > 0 { len } else { 1 << 20 } }
    }

    #[inline(never)]
    pub fn after(&self, offset: u64) -> Area {
        let offset = offset.min(self.len);
        Area { start: self.start + offset, len: self.len - offset, ..*self }
    }

    /// The last `len` bytes, once the end is rounded down to a multiple of `unit`.
    pub fn tail(&self, len: u64, unit: u64) -> Area {
        self.after((self.len - self.len % unit).wrapping_sub(len))
    }

    #[inline(never)]
    pub fn bytes(&self, at: u64, len: usize) -> Vec<u8> {
        let (mut bytes, rest) = (vec![0; len], self.after(at));
        if rest.len > 0 {
            let _ = self.device.read_at(&mut bytes[..rest.len.min(len as u64) as usize], rest.start);
        }
        bytes
    }

    #[inline(never)]
    pub fn has(&self, at: u64, mark: &[u8]) -> bool {
        self.bytes(at, mark.len()) == mark
    }

    /// The area from `start` on, if it has `mark` that far into it.
    #[inline(never)]
    pub fn marked(&self, start: u64, at: u64, mark: &[u8]) -> Option<Area> {
        Some(self.after(start)).filter(|area| area.has(at, mark))
    }

    #[inline(never)]
    pub fn little(&self, at: u64, len: usize) -> u64 {
        self.bytes(at, len).iter().rfold(0, |number, &byte| number << 8 | u64::from(byte))
    }

    #[inline(never)]
    pub fn big(&self, at: u64, len: usize) -> u64 {
        big_endian(&self.bytes(at, len))
    }

    /// From a field of little-endian UTF-16.
    #[inline(never)]
    pub fn wide_text(&self, at: u64, len: usize) -> Vec<u8> {
        from_utf16(&self.bytes(at, len))
    }
}

pub fn from_utf16(little_endian: &[u8]) -> Vec<u8> {
    text::script::clean(text!("{}{}", b"\xFF\xFE", little_endian))
}

pub fn big_endian(bytes: &[u8]) -> u64 {
    bytes.iter().fold(0, |number, &byte| number << 8 | u64::from(byte))
}

pub fn hex(number: u64, width: usize) -> Zeros<Digits> {
    Zeros(Digits::hex(number), width)
}

/// Without the final inversion, on which formats differ.
pub fn crc32(start: u32, bytes: &[u8]) -> u32 {
    let shift = |sum: u32, _| if sum & 1 == 1 { sum >> 1 ^ 0xEDB8_8320 } else { sum >> 1 };
    bytes.iter().fold(start, |sum, &byte| (0..8).fold(sum ^ u32::from(byte), shift))
}
