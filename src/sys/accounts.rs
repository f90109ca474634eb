//! Users and groups, from `/etc/passwd` and `/etc/group`. A missing file has no entries.

use std::prelude::v1::*;
use text::bytes::split;
use text::number::parse_unsigned;

const USERS: &[u8] = b"/etc/passwd";
const GROUPS: &[u8] = b"/etc/group";

#[derive(Clone)]
pub struct User {
    pub name: Vec<u8>,
    pub id: u32,
    /// The primary group.
    pub group: u32,
    pub home: Vec<u8>,
    pub shell: Vec<u8>,
}

#[derive(Clone)]
pub struct Group {
    pub name: Vec<u8>,
    pub id: u32,
    /// Separated by commas.
    members: Vec<u8>,
}

/// A line of either file. Both have the name first and the id third.
struct Entry<'a> {
    name: &'a [u8],
    id: u32,
    fields: [&'a [u8]; 7],
}

/// Calls `visit` on each entry until it returns true.
fn scan(path: &[u8], visit: &mut dyn FnMut(&Entry) -> bool) {
    for line in split(&crate::fs::read(path).unwrap_or_default(), b'\n') {
        let mut fields: [&[u8]; 7] = [b""; 7];
        fields.iter_mut().zip(split(line.trim_ascii_start(), b':')).for_each(|(slot, field)| *slot = field);
        let [name, _, id, ..] = fields;
        if let Some(id) = parse_unsigned(id)
            && !name.starts_with(b"#")
            && visit(&Entry { name, id, fields })
        {
            return;
        }
    }
}

impl User {
    fn from_entry(entry: &Entry) -> Option<User> {
        let [name, _, _, group, _, home, shell] = entry.fields;
        let group = parse_unsigned(group)?;
        Some(User { name: name.to_vec(), id: entry.id, group, home: home.to_vec(), shell: shell.to_vec() })
    }

    fn find(test: &dyn Fn(&Entry) -> bool) -> Option<User> {
        let mut found = None;
        scan(USERS, &mut |entry| {
            found = if test(entry) { User::from_entry(entry) } else { None };
            found.is_some()
        });
        found
    }

    pub fn named(name: &[u8]) -> Option<User> {
        User::find(&|entry| entry.name == name)
    }

    pub fn with_id(id: u32) -> Option<User> {
        User::find(&|entry| entry.id == id)
    }

    pub fn all() -> Vec<User> {
        let mut users = Vec::new();
        scan(USERS, &mut |entry| {
            users.extend(User::from_entry(entry));
            false
        });
        users
    }

    /// The primary group, and then each other that lists the user as a member.
    pub fn groups(&self) -> Vec<u32> {
        let mut ids = vec![self.group];
        for group in Group::all() {
            if group.members().any(|member| member == self.name) && !ids.contains(&group.id) {
                ids.push(group.id);
            }
        }
        ids
    }
}

impl Group {
    pub fn named(name: &[u8]) -> Option<Group> {
        Group::all().into_iter().find(|group| group.name == name)
    }

    pub fn with_id(id: u32) -> Option<Group> {
        Group::all().into_iter().find(|group| group.id == id)
    }

    pub fn all() -> Vec<Group> {
        let mut groups = Vec::new();
        scan(GROUPS, &mut |entry| {
            let [_, _, _, members, ..] = entry.fields;
            groups.push(Group { name: entry.name.to_vec(), id: entry.id, members: members.to_vec() });
            false
        });
        groups
    }

    pub fn members(&self) -> impl Iterator<Item = &[u8]> {
        split(&self.members, b',').filter(|member| !member.is_empty())
    }
}

/// The id that a user's name or a number stands for. A name wins, unless `+` comes before the number.
pub fn user_id(text: &[u8]) -> Option<u32> {
    id_in(USERS, text)
}

/// As [`user_id`], for a group.
pub fn group_id(text: &[u8]) -> Option<u32> {
    id_in(GROUPS, text)
}

fn id_in(path: &[u8], text: &[u8]) -> Option<u32> {
    let mut found = None;
    scan(path, &mut |entry| {
        found = (entry.name == text).then_some(entry.id);
        found.is_some()
    });
    // To the kernel, the highest id means "no change".
    found.or_else(|| parse_unsigned(text.strip_prefix(b"+").unwrap_or(text))).filter(|&id| id != u32::MAX)
}

/// The names of ids, for a tool that asks for many. The file is read once, when first needed.
pub struct Names {
    path: &'static [u8],
    entries: Option<Vec<(u32, Vec<u8>)>>,
}

impl Names {
    pub fn of_users() -> Names {
        Names { path: USERS, entries: None }
    }

    pub fn of_groups() -> Names {
        Names { path: GROUPS, entries: None }
    }

    pub fn get(&mut self, id: u32) -> Option<&[u8]> {
        let entries = self.entries.get_or_insert_with(|| {
            let mut entries = Vec::new();
            scan(self.path, &mut |entry| {
                entries.push((entry.id, entry.name.to_vec()));
                false
            });
            entries
        });
        entries.iter().find(|entry| entry.0 == id).map(|entry| &entry.1[..])
    }

    /// The name, or the number if there is none.
    pub fn or_number(&mut self, id: u32) -> Vec<u8> {
        self.get(id).map_or_else(|| text::text!("{}", id), <[u8]>::to_vec)
    }
}
