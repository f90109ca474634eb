use super::ids::{group_id, ids, user_id};
use crate::command;
use crate::prelude::*;
use sys::accounts::User;
use sys::privileges;

applet! {
    /// Run a command, by default an interactive shell, with another root directory.
    chroot "ROOT [COMMAND [ARG]...]" First, failure 125, like Coreutils {
        user: Option<&'a [u8]> = "", "userspec=USER:GROUP", "run as this user and group";
        groups: Option<&'a [u8]> = "", "groups=LIST", "set the supplementary groups";
        skip_chdir: bool = "", "skip-chdir", "stay in the working directory; ROOT must be /";
    }
}

#[derive(Default)]
struct Identity {
    user: Option<u32>,
    group: Option<u32>,
    groups: Option<Vec<u32>>,
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    cx.expect_operands(1, usize::MAX)?;
    let root = cx.operands.remove(0);
    if opts.skip_chdir && !sys::fs::status(root).about(root)?.is_same_file(&sys::fs::status(b"/")?) {
        return Err(cx.misuse(fail!("option --skip-chdir only permitted if NEWROOT is old '/'")));
    }
    let outside = identify(opts);
    sys::system::change_root(root).cannot("change root directory to", root)?;
    if !opts.skip_chdir {
        sys::fs::change_directory(b"/").cannot("chdir to", b"/")?;
    }
    let identity = identify(opts).or(outside)?;
    if let Some(groups) = identity.groups {
        privileges::set_supplementary_groups(&groups).about(b"failed to set supplemental groups")?;
    }
    if let Some(group) = identity.group {
        privileges::set_groups(group, group).about(b"failed to set group-ID")?;
    }
    if let Some(user) = identity.user {
        privileges::set_users(user, user).about(b"failed to set user-ID")?;
    }
    privileges::own_proc_files();
    let command = if cx.operands.is_empty() { vec![command::shell(cx), b"-i"] } else { cx.operands.clone() };
    Err(command::exec(&command, cx))
}

/// Looks the names up under the present root.
fn identify(opts: &Options) -> Result<Identity> {
    let spec = opts.user.unwrap_or_default();
    let (user, group) = text::bytes::split_once(spec, b':').unwrap_or((spec, b""));
    let mut identity = Identity::default();
    if !group.is_empty() {
        identity.group = Some(group_id(group)?);
    }
    if !user.is_empty() {
        let id = user_id(user)?;
        let account = User::with_id(id);
        let group = identity.group.or(account.as_ref().map(|account| account.group));
        let group = group.ok_or_else(|| fail!("no group specified for unknown uid: {}", id))?;
        let groups = account.map_or(Vec::new(), |account| User { group, ..account }.groups());
        identity = Identity { user: Some(id), group: Some(group), groups: Some(groups) };
    }
    if let Some(list) = opts.groups {
        identity.groups = Some(ids(&[list], group_id)?);
    }
    Ok(identity)
}
