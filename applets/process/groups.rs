use super::id::Identity;
use crate::prelude::*;
use sys::accounts::{Names, User};

applet! {
    /// Print the groups of each user, or of this process.
    groups "[USER]...", like Coreutils {}
}

fn run(_: &Options, cx: &mut Context) -> Result<Status> {
    if cx.operands.is_empty() {
        show(&Identity::own(), cx)?;
    }
    cx.for_each_operand(&mut |name, cx| {
        let user = User::named(name).ok_or_else(|| fail!("'{}': no such user", name))?;
        print!(cx.out, "{} : ", name)?;
        show(&Identity::of(&user), cx)
    })
}

fn show(identity: &Identity, cx: &mut Context) -> Result {
    super::id::list(&identity.all_groups(), Some((Names::of_groups(), "group")), b' ', cx);
    cx.out.write(b"\n")
}
