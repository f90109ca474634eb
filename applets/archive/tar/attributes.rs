//! Extended attributes, access control lists and security contexts, as pax records.

use super::Options;
use crate::archive::extract::ACL_PREFIX;
use crate::archive::member::Member;
use crate::prelude::*;
use sys::accounts::{Group, User, group_id, user_id};
use sys::fs::FileType;
use text::bytes::split;
use text::glob::Pattern;

pub const XATTR_KEY: &[u8] = b"SCHILY.xattr.";
/// Before `access` or `default`.
pub const ACL_KEY: &[u8] = b"SCHILY.acl.";
pub const CONTEXT_KEY: &[u8] = b"RHT.security.selinux";
const CONTEXT: &[u8] = b"security.selinux";

/// The kernel's form of a list is this, and for each entry a tag, permissions and an id.
const ACL_VERSION: [u8; 4] = 2u32.to_le_bytes();
const OWNER: u8 = 1;
const USER: u8 = 2;
const OWNING_GROUP: u8 = 4;
const GROUP: u8 = 8;
const MASK: u8 = 16;
const OTHER: u8 = 32;

type Records = Vec<(Vec<u8>, Vec<u8>)>;

impl Options {
    pub fn has_xattrs(&self) -> bool {
        self.xattrs || !self.xattr_patterns.is_empty() || !self.xattr_exclusions.is_empty()
    }

    pub fn has_attributes(&self) -> bool {
        self.has_xattrs() || self.acls || self.selinux
    }

    /// `usual` is the prefix of those that count when no pattern is given.
    fn wants_xattr(&self, name: &[u8], usual: &str) -> bool {
        let is_among = |patterns: &[Arg]| patterns.iter().any(|it| Pattern::new(it, Default::default()).matches(name));
        let is_included = match &self.xattr_patterns[..] {
            [] => self.has_xattrs() && name.starts_with(usual.as_bytes()),
            patterns => is_among(patterns),
        };
        is_included && !is_among(&self.xattr_exclusions)
    }
}

/// The records for an open file.
pub fn gather(file: Fd, mode: u32, opts: &Options) -> Records {
    let (attributes, mut records) = (file.extended_attributes().unwrap_or_default(), Vec::new());
    let find = |wanted: &[u8]| attributes.iter().find(|(name, _)| name == wanted).map(|(_, value)| value);
    if opts.acls {
        let [access, default] = ["access", "default"].map(|kind| find(&text!("{}{}", ACL_PREFIX, kind)));
        if access.or(default).is_some() {
            let of_mode = [(OWNER, 6), (OWNING_GROUP, 3), (OTHER, 0)];
            let of_mode = pack(of_mode.map(|(tag, shift)| (tag, u32::MAX, (mode >> shift) as u8 & 7)).to_vec());
            records.push((text!("{}access", ACL_KEY), describe(access.unwrap_or(&of_mode), opts)));
        }
        records.extend(default.map(|list| (text!("{}default", ACL_KEY), describe(list, opts))));
    }
    if let Some(context) = find(CONTEXT).filter(|_| opts.selinux) {
        records.push((CONTEXT_KEY.to_vec(), super::header::string(context).to_vec()));
    }
    for (name, value) in attributes.iter().filter(|(name, _)| opts.wants_xattr(name, "")) {
        records.push((text!("{}{}", XATTR_KEY, name), value.clone()));
    }
    records
}

/// Turns the member's records into the extended attributes that are to be set.
pub fn restore(member: &mut Member, opts: &Options, cx: &mut Context) {
    for (key, value) in std::mem::take(&mut member.extended) {
        if let Some(name) = key.strip_prefix(XATTR_KEY).filter(|name| opts.wants_xattr(name, "user.")) {
            member.extended.push((name.to_vec(), value));
        } else if let Some(kind) = key.strip_prefix(ACL_KEY).filter(|_| opts.acls && !value.is_empty()) {
            match parse(&value) {
                Some(list) => member.extended.push((text!("{}{}", ACL_PREFIX, kind), list)),
                None => cx.warn(fail!("{}: Warning: Cannot use the access list '{}'", member.name, value)),
            }
        } else if key == CONTEXT_KEY && opts.selinux {
            member.extended.push((CONTEXT.to_vec(), text!("{}\0", value)));
        }
    }
}

/// What follows the permissions in a listing.
pub fn mark(member: &Member, opts: &Options) -> &'static str {
    let has = |prefix: &[u8]| member.extended.iter().any(|(key, _)| key.starts_with(prefix));
    let is_shown = |key: &[u8]| key.strip_prefix(XATTR_KEY).is_some_and(|name| opts.wants_xattr(name, "user."));
    match member.kind() {
        _ if !opts.has_attributes() => "",
        FileType::Symlink => " ",
        _ if opts.acls && has(ACL_KEY) => "+",
        _ if opts.selinux && has(CONTEXT_KEY) => ".",
        _ if member.extended.iter().any(|(key, _)| is_shown(key)) => "*",
        _ => " ",
    }
}

/// From tags, ids and permissions.
fn pack(mut entries: Vec<(u8, u32, u8)>) -> Vec<u8> {
    text::bytes::sort_by(&mut entries, |a, b| (a.0, a.1) < (b.0, b.1));
    let mut list = ACL_VERSION.to_vec();
    for (tag, id, permissions) in entries {
        put!(&mut list, "{}\0{}\0{}", tag, permissions, id.to_le_bytes());
    }
    list
}

/// Lines such as `user:ann:rw-`.
fn describe(list: &[u8], opts: &Options) -> Vec<u8> {
    let mut lines = Vec::new();
    for &[tag, _, permissions, _, id @ ..] in list.get(ACL_VERSION.len()..).unwrap_or_default().as_chunks::<8>().0 {
        let id = u32::from_le_bytes(id);
        let (kind, name) = match tag {
            OWNER | USER => ("user", User::with_id(id).map(|user| user.name)),
            OWNING_GROUP | GROUP => ("group", Group::with_id(id).map(|group| group.name)),
            _ => (if tag == MASK { "mask" } else { "other" }, None),
        };
        let name = name.filter(|_| !opts.numeric_owner).unwrap_or_else(|| text!("{}", id));
        let name = if matches!(tag, USER | GROUP) { &name[..] } else { b"" };
        put!(&mut lines, "{}:{}:{}\n", kind, name, &text::mode::letters(permissions.into())[7..]);
    }
    lines
}

fn parse(text: &[u8]) -> Option<Vec<u8>> {
    let mut entries = Vec::new();
    for line in text.split(|byte| b",\n".contains(byte)).filter(|line| !line.is_empty()) {
        let mut parts = split(line, b':');
        let (kind, name, letters) = (*parts.next()?.first()?, parts.next()?, parts.next()?);
        // Some programs add the id, for where the name is unknown.
        let mut id = |found: Option<u32>| found.or_else(|| text::number::parse_unsigned(parts.next()?));
        let (tag, id) = match (kind, name) {
            (b'u', []) => (OWNER, u32::MAX),
            (b'u', _) => (USER, id(user_id(name))?),
            (b'g', []) => (OWNING_GROUP, u32::MAX),
            (b'g', _) => (GROUP, id(group_id(name))?),
            (b'm', _) => (MASK, u32::MAX),
            (b'o', _) => (OTHER, u32::MAX),
            _ => return None,
        };
        entries.push((tag, id, b"rwx".iter().fold(0, |bits, letter| bits << 1 | u8::from(letters.contains(letter)))));
    }
    Some(pack(entries))
}
