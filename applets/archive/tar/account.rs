//! `--owner` and `--group`.

use crate::prelude::*;
use sys::accounts::Names;
use text::number::parse_unsigned;

/// The user or the group of members.
pub struct Account {
    names: Names,
    forced_id: Option<u32>,
    forced_name: Option<Arg>,
}

impl Account {
    pub fn new(names: Names, forced: Option<Arg>, id_of: fn(&[u8]) -> Option<u32>) -> Result<Account> {
        let (forced_name, forced_id) = match forced.map(|text| (text, text::bytes::split_once(text, b':'))) {
            None => (None, None),
            Some((text, Some((name, id)))) => {
                (Some(name), Some(parse_unsigned(id).ok_or_else(|| fail!("{}: Invalid owner", text))?))
            }
            Some((text, None)) => (Some(text).filter(|text| !matches!(text, [b'+' | b'0'..=b'9', ..])), id_of(text)),
        };
        Ok(Account { names, forced_id, forced_name: forced_name.filter(|name| !name.is_empty()) })
    }

    pub fn describe(&mut self, id: u32, is_numeric: bool) -> (u32, Vec<u8>) {
        let id = self.forced_id.unwrap_or(id);
        (id, if is_numeric { b"" } else { self.forced_name.or(self.names.get(id)).unwrap_or_default() }.to_vec())
    }
}
