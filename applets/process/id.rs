use super::ids::Ids;
use crate::prelude::*;
use sys::accounts::{Names, User};
use sys::process;

applet! {
    /// Print the user and groups of each user, or of this process.
    id "[USER]...", like Coreutils {
        user: bool = "u", "user", "just the user in effect";
        group: bool = "g", "group", "just the group in effect";
        groups: bool = "G", "groups", "only all the groups";
        name: bool = "n", "name", "names, not numbers";
        real: bool = "r", "real", "the real id, not the effective one";
        zero: bool = "z", "zero", "separate with NUL";
        _all: bool = "a", "", "ignored, as in other versions";
    }
}

pub struct Identity {
    user: Ids,
    group: Ids,
    supplementary: Vec<u32>,
}

impl Identity {
    pub fn own() -> Identity {
        Identity {
            user: Ids { real: process::user(), effective: process::effective_user() },
            group: Ids { real: process::real_group(), effective: process::effective_group() },
            supplementary: process::supplementary_groups(),
        }
    }

    pub fn of(user: &User) -> Identity {
        Identity {
            user: Ids { real: user.id, effective: user.id },
            group: Ids { real: user.group, effective: user.group },
            supplementary: user.groups(),
        }
    }

    pub fn all_groups(&self) -> Vec<u32> {
        self.groups_after(&[self.group.real, self.group.effective])
    }

    fn groups_after(&self, first: &[u32]) -> Vec<u32> {
        let mut ids = Vec::new();
        for id in first.iter().chain(&self.supplementary) {
            if !ids.contains(id) {
                ids.push(*id);
            }
        }
        ids
    }
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    match u8::from(opts.user) + u8::from(opts.group) + u8::from(opts.groups) {
        2.. => return Err(fail!("cannot print \"only\" of more than one choice")),
        0 if opts.name || opts.real => return Err(fail!("cannot print only names or real IDs in default format")),
        0 if opts.zero => return Err(fail!("option --zero not permitted in default format")),
        _ => {}
    }
    if cx.operands.is_empty() {
        show(&Identity::own(), opts, cx)?;
    }
    cx.for_each_operand(&mut |name, cx| {
        let user = User::named(name).or_else(|| User::with_id(sys::accounts::user_id(name)?));
        show(&Identity::of(&user.ok_or_else(|| fail!("'{}': no such user", name))?), opts, cx)
    })
}

fn show(identity: &Identity, opts: &Options, cx: &mut Context) -> Result {
    let chosen = |ids: Ids| if opts.real { ids.real } else { ids.effective };
    let separator = if opts.zero { 0 } else { b' ' };
    if opts.user {
        list(&[chosen(identity.user)], opts.name.then(|| (Names::of_users(), "user")), separator, cx);
    } else if opts.group || opts.groups {
        let ids = if opts.group { vec![chosen(identity.group)] } else { identity.all_groups() };
        list(&ids, opts.name.then(|| (Names::of_groups(), "group")), separator, cx);
    } else {
        describe(identity, cx.out.buffer());
    }
    cx.out.write(match opts.zero {
        true if opts.groups && cx.operands.len() > 1 => b"\0\0",
        true => b"\0",
        false => b"\n",
    })
}

/// Prints ids, by name if there is a source of `names` and a word for their kind.
pub fn list(ids: &[u32], mut names: Option<(Names, &str)>, separator: u8, cx: &mut Context) {
    for (index, &id) in ids.iter().enumerate() {
        let mut shown = text!("{}", id);
        if let Some((names, kind)) = &mut names {
            match names.get(id) {
                Some(name) => shown = name.to_vec(),
                None => cx.report(fail!("cannot find name for {} ID {}", *kind, id)),
            }
        }
        if index > 0 {
            cx.out.buffer().push(separator);
        }
        shown.show(cx.out.buffer());
    }
}

fn describe(identity: &Identity, out: &mut Vec<u8>) {
    let (users, groups) = (&mut Names::of_users(), &mut Names::of_groups());
    let mut item = |label: &str, id: u32, names: &mut Names| match names.get(id) {
        Some(name) => put!(out, "{}{}({})", label, id, name),
        None => put!(out, "{}{}", label, id),
    };
    item("uid=", identity.user.real, users);
    item(" gid=", identity.group.real, groups);
    if identity.user.effective != identity.user.real {
        item(" euid=", identity.user.effective, users);
    }
    if identity.group.effective != identity.group.real {
        item(" egid=", identity.group.effective, groups);
    }
    for (index, id) in identity.groups_after(&[identity.group.effective]).into_iter().enumerate() {
        item(if index == 0 { " groups=" } else { "," }, id, groups);
    }
}
