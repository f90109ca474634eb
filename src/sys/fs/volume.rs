//! Mounted file systems.

use super::with_path;
use crate::Result;
use std::prelude::v1::*;
use text::bytes::split;
use text::number::{parse_unsigned, take_digits};

pub use rustix::fs::sync as sync_all;

/// A `statfs` result, with the same types on every architecture.
#[derive(Clone, Copy)]
pub struct Volume {
    pub magic: u32,
    pub id: u64,
    pub transfer_size: u64,
    pub block_size: u64,
    pub blocks: u64,
    pub free_blocks: u64,
    /// Those that others than root may use.
    pub available_blocks: u64,
    pub inodes: u64,
    pub free_inodes: u64,
    pub longest_name: u64,
}

impl Volume {
    /// The file system that holds `path`.
    #[inline(never)]
    pub fn of(path: &[u8]) -> Result<Volume> {
        let found = with_path(path, |path| rustix::fs::statfs(path))?;
        // SAFETY: the id is two C integers, which rustix keeps private.
        let [high, low]: [u32; 2] = unsafe { std::mem::transmute(found.f_fsid) };
        Ok(Volume {
            magic: found.f_type as _,
            id: u64::from(high) << 32 | u64::from(low),
            transfer_size: found.f_bsize as _,
            block_size: if found.f_frsize == 0 { found.f_bsize } else { found.f_frsize } as _,
            blocks: found.f_blocks as _,
            free_blocks: found.f_bfree as _,
            available_blocks: found.f_bavail as _,
            inodes: found.f_files as _,
            free_inodes: found.f_ffree as _,
            longest_name: found.f_namelen as _,
        })
    }
}

#[derive(Clone)]
pub struct Mount {
    pub device: u64,
    /// The directory of the file system that is shown.
    pub root: Vec<u8>,
    pub source: Vec<u8>,
    pub target: Vec<u8>,
    pub kind: Vec<u8>,
    /// `ro` or `rw`, the mount's own options, and then the file system's.
    pub options: Vec<u8>,
}

pub const MOUNT_TABLE: &[u8] = b"/proc/self/mountinfo";

/// The table of mounts, oldest first. It needs `/proc`.
pub fn mounts() -> Result<Vec<Mount>> {
    Ok(split(&super::read(MOUNT_TABLE)?, b'\n').filter_map(parse_mount).collect())
}

fn parse_mount(line: &[u8]) -> Option<Mount> {
    // The source may be empty.
    let mut fields = split(line, b' ');
    let (major, minor) = text::bytes::split_once(fields.nth(2)?, b':')?;
    let (root, target) = (unescape_field(fields.next()?), unescape_field(fields.next()?));
    let own_options = fields.next()?;
    fields.find(|field| field == b"-")?;
    let (kind, source) = (unescape_field(fields.next()?), unescape_field(fields.next()?));
    let options = unescape_field(&merge_options(own_options, fields.next()?)?);
    let device = super::device_number(parse_unsigned(major)?, parse_unsigned(minor)?);
    Some(Mount { device, root, target, kind, source, options })
}

/// Each list starts with `ro` or `rw`, and either can forbid writing.
fn merge_options(own: &[u8], shared: &[u8]) -> Option<Vec<u8>> {
    let (own_access, own) = own.split_first_chunk::<2>()?;
    let (shared_access, shared) = shared.split_first_chunk::<2>()?;
    let access = if own_access == b"ro" { own_access } else { shared_access };
    Some([access, own, shared].concat())
}

/// The kernel writes blanks and backslashes in octal.
pub fn unescape_field(mut field: &[u8]) -> Vec<u8> {
    let mut plain = Vec::new();
    while let Some(&byte) = field.split_off_first() {
        let code = if byte == b'\\' { take_digits(&mut field, 8, 3) } else { None };
        plain.push(code.map_or(byte, |code| code as u8));
    }
    plain
}
