use super::console;
use crate::prelude::*;
use sys::process;

applet! {
    /// Run a command with the console as its controlling terminal, so that Ctrl-C and job control work.
    /// With no command, print that terminal's name.
    cttyhack "[COMMAND [ARG]...]" First {}
}

fn run(_: &Options, cx: &mut Context) -> Result<Status> {
    let terminal = console::behind_console();
    if cx.operands.is_empty() {
        let name = terminal.or_else(|| Fd::STDIN.terminal_name());
        cx.out.line(&name.ok_or_else(|| fail!("standard input is not a terminal"))?, b'\n')?;
        return Ok(0);
    }
    if Fd::STDIN.is_terminal() && !Fd::STDIN.is_controlling_terminal() {
        // This fails for a process that leads a session already, as after `setsid`.
        let _ = process::new_session();
        let reopened = terminal.map_or(Ok(()), |name| console::open_as_streams(&name));
        if let Err(errno) = reopened.and_then(|()| Fd::STDIN.take_as_controlling_terminal()) {
            cx.warn(fail!("no controlling terminal: {}", errno));
        }
    }
    Err(crate::command::exec(&cx.operands.clone(), cx))
}
