use crate::command;
use crate::prelude::*;
use sys::process;

applet! {
    /// Run a command in a new session.
    setsid "COMMAND [ARG]..." First, like UtilLinux {
        terminal: bool = "c", "ctty", "make standard input its controlling terminal";
        fork: bool = "f", "fork", "always start a new process";
        wait: bool = "w", "wait", "wait for it, and return its status";
    }
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    cx.expect_operands(1, usize::MAX)?;
    // The leader of a group cannot start a session.
    if (opts.fork || process::group() == process::id())
        && let Some(child) = command::fork(cx)?
    {
        return Ok(if opts.wait { process::wait_for(child)?.status() } else { 0 });
    }
    process::new_session().about(b"setsid failed")?;
    if opts.terminal {
        Fd::STDIN.take_as_controlling_terminal().about(b"failed to set the controlling terminal")?;
    }
    Err(command::exec(&cx.operands.clone(), cx))
}
