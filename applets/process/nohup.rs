use crate::command;
use crate::prelude::*;
use sys::fs::{self, OFlags};
use sys::signal::{Action, Signal};

applet! {
    /// Run a command that ignores hangups. Output that would go to a terminal is added to nohup.out.
    nohup "COMMAND [ARG]..." First, failure 125, like Coreutils {}
}

fn run(_: &Options, cx: &mut Context) -> Result<Status> {
    match start(cx) {
        Err(error @ (Error::Message(_) | Error::System(_))) if cx.is_posix() => {
            cx.warn(error);
            Ok(127)
        }
        result => result,
    }
}

fn start(cx: &mut Context) -> Result<Status> {
    cx.expect_operands(1, usize::MAX)?;
    let [input, output, errors] = [Fd::STDIN, Fd::STDOUT, Fd::STDERR].map(Fd::is_terminal);
    let ignoring = if input { "ignoring input and " } else { "" };
    if input {
        // Reading from the writing end fails, as it should.
        sys::pipe()?.1.move_to(Fd::STDIN)?;
    }
    let mut destination = Fd::STDOUT;
    if output || errors && !Fd::STDOUT.is_open() {
        let (file, name) = open_log(cx)?;
        cx.warn(fail!("{}appending output to '{}'", ignoring, name));
        destination = file.keep();
        if output {
            destination.copy_to(Fd::STDOUT)?;
        }
    } else if errors {
        cx.warn(fail!("{}redirecting stderr to stdout", ignoring));
    } else if input {
        cx.warn(fail!("ignoring input"));
    }
    let terminal = if errors { Some(Fd::STDERR.duplicate(3)?) } else { None };
    if errors {
        destination.copy_to(Fd::STDERR)?;
    }
    Signal::HUP.set_action(Action::Ignore)?;
    let name = cx.operands[0];
    let errno = cx.multicall.exec_command(name, &cx.operands, &cx.env);
    if let Some(terminal) = terminal {
        terminal.move_to(Fd::STDERR)?;
    }
    Err(command::failed(name, errno, cx))
}

fn open_log(cx: &Context) -> Result<(File, Vec<u8>)> {
    let open = |directory| {
        let name = text::path::join(directory, b"nohup.out");
        let file = fs::open_at(Fd::CWD, &name, OFlags::WRONLY | OFlags::CREATE | OFlags::APPEND, 0o600);
        Ok((file.cannot("open", &name)?, name))
    };
    open(b"").or_else(|error| cx.variable("HOME").map_or(Err(error), open))
}
