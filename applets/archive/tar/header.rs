//! The layout of a tar header.

use std::ops::Range;
use sys::fs::FileType;
use text::bytes::span;
use text::number::{Digits, parse_in_base};

pub const BLOCK: usize = 512;
pub type Header = [u8; BLOCK];

pub const NAME: Range<usize> = 0..100;
pub const MODE: Range<usize> = 100..108;
pub const USER: Range<usize> = 108..116;
pub const GROUP: Range<usize> = 116..124;
pub const SIZE: Range<usize> = 124..136;
pub const MODIFIED: Range<usize> = 136..148;
pub const CHECKSUM: Range<usize> = 148..156;
pub const TYPE: usize = 156;
pub const LINK: Range<usize> = 157..257;
pub const MAGIC: Range<usize> = 257..265;
pub const USER_NAME: Range<usize> = 265..297;
pub const GROUP_NAME: Range<usize> = 297..329;
pub const MAJOR: Range<usize> = 329..337;
pub const MINOR: Range<usize> = 337..345;
pub const PREFIX: Range<usize> = 345..500;

/// In the GNU format, where the prefix would be: for incremental archives, two more times.
pub const ACCESSED: Range<usize> = 345..357;
pub const CHANGED: Range<usize> = 357..369;
/// And a sparse file's first runs, and a flag that a block of more follows.
pub const RUNS: Range<usize> = 386..483;
pub const MORE_RUNS: Range<usize> = 0..505;
/// An offset and a length.
pub const RUN_SIZE: usize = 24;
pub const SPARSE_SIZE: Range<usize> = 483..495;

pub const POSIX_MAGIC: &[u8] = b"ustar\x0000";
pub const GNU_MAGIC: &[u8] = b"ustar  \0";

/// What the [`TYPE`] of a header can be.
pub mod kind {
    pub const REGULAR: u8 = b'0';
    pub const V7_REGULAR: u8 = 0;
    pub const HARD_LINK: u8 = b'1';
    pub const SYMLINK: u8 = b'2';
    pub const CHARACTER_DEVICE: u8 = b'3';
    pub const BLOCK_DEVICE: u8 = b'4';
    pub const DIRECTORY: u8 = b'5';
    pub const FIFO: u8 = b'6';
    pub const RECORDS: u8 = b'x';
    pub const SOLARIS_RECORDS: u8 = b'X';
    pub const GLOBAL_RECORDS: u8 = b'g';
    pub const LONG_NAME: u8 = b'L';
    pub const LONG_LINK: u8 = b'K';
    pub const VOLUME_LABEL: u8 = b'V';
    /// A directory of an incremental archive.
    pub const LISTED_DIRECTORY: u8 = b'D';
    pub const SPARSE: u8 = b'S';
}

/// Every other file is stored as a regular one.
pub const KINDS: [(u8, FileType); 5] = [
    (kind::SYMLINK, FileType::Symlink),
    (kind::CHARACTER_DEVICE, FileType::CharacterDevice),
    (kind::BLOCK_DEVICE, FileType::BlockDevice),
    (kind::DIRECTORY, FileType::Directory),
    (kind::FIFO, FileType::Fifo),
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Gnu,
    Ustar,
    Pax,
    V7,
}

impl Format {
    pub fn name(self) -> &'static str {
        match self {
            Format::Gnu => "gnu",
            Format::Ustar => "ustar",
            Format::Pax => "posix",
            Format::V7 => "v7",
        }
    }
}

/// Up to the first NUL.
pub fn string(field: &[u8]) -> &[u8] {
    span(field, |byte| byte != 0).0
}

/// Octal, or binary after a first byte with its top bit set.
pub fn number(field: &[u8]) -> Option<i64> {
    match field {
        [first @ (0x80 | 0xFF), rest @ ..] => rest
            .iter()
            .try_fold(-i64::from(*first == 0xFF), |value, &byte| value.checked_mul(256)?.checked_add(byte.into())),
        _ => match string(field).trim_ascii() {
            b"" => Some(0),
            digits => parse_in_base(digits, 8)?.try_into().ok(),
        },
    }
}

/// Returns false if the value does not fit in octal, and was written in binary.
pub fn set_number(field: &mut [u8], value: i64) -> bool {
    let (digits, len) = (Digits::octal(value as u64), field.len());
    if digits.len() < len {
        field.copy_from_slice(&text::text!("{}\0", text::show::Zeros(digits, len - 1)));
        return true;
    }
    field.fill(if value < 0 { 0xFF } else { 0 });
    field[len - 8..].copy_from_slice(&value.to_be_bytes());
    field[0] |= 0x80;
    false
}

/// Some old programs took the bytes as signed.
pub fn checksum(header: &Header, is_signed: bool) -> i64 {
    let sum = |bytes: &[u8]| {
        bytes.iter().fold(0, |sum, &byte| sum + if is_signed { i64::from(byte as i8) } else { byte.into() })
    };
    sum(header) - sum(&header[CHECKSUM]) + 8 * i64::from(b' ')
}

pub fn has_valid_checksum(header: &Header) -> bool {
    number(&header[CHECKSUM])
        .is_some_and(|stored| stored == checksum(header, false) || stored == checksum(header, true))
}
