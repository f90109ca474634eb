//! What is known about a device, under the names and in the order that `blkid` shows.

use super::area::{Area, hex};
use crate::prelude::*;
use text::bytes::{span, split_once};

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

    /// The text ends at a NUL, and may be padded with spaces.
    #[inline(never)]
    pub fn add(&mut self, name: &'static str, value: &dyn Show) {
        let value = text!("{}", value);
        if let value @ [_, ..] = span(&value, |byte| byte != 0).0.trim_ascii_end() {
            self.0.push((name, value.to_vec()));
        }
    }

    #[inline(never)]
    pub fn add_text(&mut self, name: &'static str, area: &Area, at: u64, len: usize) {
        self.add(name, &area.bytes(at, len));
    }

    #[inline(never)]
    pub fn add_uuid(&mut self, name: &'static str, area: &Area, at: u64) {
        self.add(name, &uuid(&area.bytes(at, 16)));
    }

    #[inline(never)]
    pub fn add_names(&mut self, area: &Area, label_at: u64, label_len: usize, uuid_at: u64) {
        self.add_text("LABEL", area, label_at, label_len);
        self.add_uuid("UUID", area, uuid_at);
    }

    #[inline(never)]
    pub fn add_version(&mut self, major: u64, minor: u64) {
        self.add("VERSION", &text!("{}.{}", major, minor));
    }

    #[inline(never)]
    pub fn add_block_size(&mut self, size: u64) {
        self.add("BLOCK_SIZE", &size);
    }
}

/// Empty if all of it is zero.
pub fn uuid(bytes: &[u8]) -> Vec<u8> {
    let mut uuid = Vec::new();
    if bytes.iter().any(|&byte| byte != 0) {
        for (index, &byte) in bytes.iter().enumerate() {
            put!(&mut uuid, "{}{}", if matches!(index, 4 | 6 | 8 | 10) { "-" } else { "" }, hex(byte.into(), 2));
        }
    }
    uuid
}
