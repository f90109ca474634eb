use super::chmod::Reported;
use super::remove::refuse_root;
use crate::prelude::*;
use crate::quoting::Name;
use crate::walk::{Follow, Step, Walk};
use sys::accounts::{Names, User, group_id, user_id};
use sys::fs::{self, Target};
use text::bytes::split_once;

applet! {
    /// Change the owner and group of files. As chgrp, the first operand is only GROUP.
    chown "[USER][:[GROUP]] FILE...", like Coreutils {
        reported: Reported = "c", "changes", "report each change" => Reported::Changes;
        quiet: bool = "f", "silent|quiet", "print few errors";
        reported = "v", "verbose", "report each file" => Reported::All;
        dereference: Option<bool> = "", "dereference", "change what links lead to (the default)" => true;
        dereference = "h", "no-dereference", "change links themselves" => false;
        from: Option<&'a [u8]> = "", "from=USER:GROUP", "change only files that have this owner";
        preserve_root: bool = "", "preserve-root", "refuse to recurse on /";
        preserve_root = "", "no-preserve-root", "allow that (the default)" => false;
        reference: Option<&'a [u8]> = "", "reference=FILE", "take the new value from FILE";
        recursive: bool = "R", "recursive", "change directories and all that is in them";
        follow: Follow = "H", "", "with -R, follow links that are operands" => Follow::Root;
        follow = "L", "", "with -R, follow all links" => Follow::Always;
        follow = "P", "", "with -R, follow no links (the default)" => Follow::Never;
    }
}

#[derive(Clone, Copy, Default)]
struct Owner {
    user: Option<u32>,
    group: Option<u32>,
}

struct Change<'a> {
    opts: &'a Options,
    from: Owner,
    to: Owner,
    /// Links stand for their targets.
    dereferences: bool,
    users: Names,
    groups: Names,
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    let only_group = cx.applet.name() == "chgrp";
    cx.expect_operands(if opts.reference.is_some() { 1 } else { 2 }, usize::MAX)?;
    let to = match opts.reference {
        Some(file) => {
            let status = fs::status(file).cannot("stat", file)?;
            Owner { user: Some(status.user).filter(|_| !only_group), group: Some(status.group) }
        }
        None if only_group => Owner { user: None, group: parse_group(cx.operands.remove(0))? },
        None => Owner::parse(cx.operands.remove(0))?,
    };
    let follow = if opts.recursive { opts.follow } else { Follow::Never };
    let stays_physical = opts.recursive && follow == Follow::Never;
    if stays_physical && opts.dereference == Some(true) {
        return Err(fail!("-R --dereference requires either -H or -L"));
    }
    let dereferences = !stays_physical && opts.dereference != Some(false);
    let from = Owner::parse(opts.from.unwrap_or_default())?;
    let mut change = Change { opts, from, to, dereferences, users: Names::of_users(), groups: Names::of_groups() };
    cx.for_each_operand(&mut |root, cx| {
        if opts.recursive && opts.preserve_root {
            refuse_root(root, !stays_physical)?;
        }
        let mut walk = Walk::new(root, follow);
        while let Some(step) = walk.advance() {
            let result = match step {
                // A directory is given away only when its contents are done.
                Ok(Step::Enter) if opts.recursive => continue,
                Ok(_) => change.apply(&walk, cx),
                Err(trouble) => Err(walk.describe(trouble)),
            };
            walk.skip();
            if opts.quiet && result.is_err() { cx.failed = true } else { cx.carry_on(result)? }
        }
        Ok(())
    })
}

impl Owner {
    fn parse(text: &[u8]) -> Result<Owner> {
        let dotted = || split_once(text, b'.').filter(|_| user_id(text).is_none());
        let (user, group) = match split_once(text, b':').or_else(dotted) {
            Some((name @ [_, ..], b"")) => {
                let user = User::named(name).ok_or_else(|| fail!("invalid spec: '{}'", text))?;
                return Ok(Owner { user: Some(user.id), group: Some(user.group) });
            }
            parts => parts.unwrap_or((text, b"")),
        };
        let user = (!user.is_empty()).then(|| user_id(user).ok_or_else(|| fail!("invalid user: '{}'", text)));
        Ok(Owner { user: user.transpose()?, group: parse_group(group)? })
    }

    fn matches(&self, status: &fs::Status) -> bool {
        self.user.is_none_or(|user| user == status.user) && self.group.is_none_or(|group| group == status.group)
    }
}

fn parse_group(text: &[u8]) -> Result<Option<u32>> {
    (!text.is_empty()).then(|| group_id(text).ok_or_else(|| fail!("invalid group: '{}'", text))).transpose()
}

impl Change<'_> {
    fn apply(&mut self, walk: &Walk, cx: &mut Context) -> Result {
        let (Owner { user, group }, name) = (self.to, Name(walk.path()));
        let what = if user.is_none() && cx.applet.name() == "chgrp" { "group" } else { "ownership" };
        let old = fs::status_at(walk.directory(), walk.name(), self.dereferences).cannot("access", walk.path())?;
        if self.from.matches(&old) {
            let target = Target::named(walk.directory(), walk.name(), self.dereferences);
            target.set_owner(user, group).map_err(|errno| fail!("changing {} of {}: {}", what, name, errno))?;
        }
        let is_changed = self.from.matches(&old) && !self.to.matches(&old);
        if self.opts.reported == Reported::All || is_changed && self.opts.reported == Reported::Changes {
            let before = self.describe(Owner { user: user.and(Some(old.user)), group: group.and(Some(old.group)) });
            match is_changed {
                true => print!(cx.out, "changed {} of {} from {} to {}\n", what, name, before, self.describe(self.to))?,
                false => print!(cx.out, "{} of {} retained as {}\n", what, name, before)?,
            }
        }
        Ok(())
    }

    fn describe(&mut self, owner: Owner) -> Vec<u8> {
        let user = owner.user.map(|id| self.users.or_number(id)).unwrap_or_default();
        let group = owner.group.map(|id| self.groups.or_number(id)).unwrap_or_default();
        text!("{}{}{}", user, if user.is_empty() || group.is_empty() { "" } else { ":" }, group)
    }
}
