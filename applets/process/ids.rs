//! Users, groups and lists of ids, as options name them.

use crate::prelude::*;

/// Of a process's user, or of its group.
#[derive(Clone, Copy)]
pub struct Ids {
    pub real: u32,
    pub effective: u32,
}

pub fn user_id(name: &[u8]) -> Result<u32> {
    sys::accounts::user_id(name).ok_or_else(|| fail!("invalid user: '{}'", name))
}

pub fn group_id(name: &[u8]) -> Result<u32> {
    sys::accounts::group_id(name).ok_or_else(|| fail!("invalid group: '{}'", name))
}

/// The id of each of the [`lists::items`].
pub fn ids(lists: &[Arg], id_of: fn(&[u8]) -> Result<u32>) -> Result<Vec<u32>> {
    let mut ids = Vec::new();
    for item in lists::items(lists) {
        ids.push(id_of(item)?);
    }
    Ok(ids)
}
