use crate::prelude::*;

applet! {
    /// Print the effective user's name.
    whoami "", like Coreutils {}
}

fn run(_: &Options, cx: &mut Context) -> Result<Status> {
    cx.expect_operands(0, 0)?;
    let id = sys::process::effective_user();
    let user = sys::accounts::User::with_id(id).ok_or_else(|| fail!("cannot find name for user ID {}", id))?;
    cx.out.line(&user.name, b'\n').and(Ok(0))
}
