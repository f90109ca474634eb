//! Running other commands: in this process, or through `sh` for the tools that have a language.

use crate::prelude::*;
use sys::process::{self, Pid};
use sys::signal::{Action, Signal};

/// Becomes the command. If that fails it says so, and the result ends the applet with 126 or 127.
pub fn exec(command: &[Arg], cx: &mut Context) -> Error {
    let name = command.first().copied().unwrap_or_default();
    let errno = cx.multicall.exec_command(name, command, &cx.env);
    failed(name, errno, cx)
}

pub fn failed(name: &[u8], errno: Errno, cx: &mut Context) -> Error {
    cx.warn(fail!("failed to run command '{}': {}", name, errno));
    Error::Exit(if errno == Errno::ENOENT { 127 } else { 126 })
}

/// Returns the child's id in the parent, and `None` in the child. Output so far is written once only.
pub fn fork(cx: &mut Context) -> Result<Option<Pid>> {
    cx.out.flush()?;
    process::fork().map_err(|errno| fail!("cannot fork: {}", errno))
}

/// `$SHELL`, or else `/bin/sh`, or else this binary's own.
pub fn shell(cx: &Context) -> Arg {
    let fallback: Arg = if sys::program::is_executable(b"/bin/sh") { b"/bin/sh" } else { b"sh" };
    cx.variable("SHELL").filter(|shell| !shell.is_empty()).unwrap_or(fallback)
}

/// Starts `sh -c command`, with a file in the place of one of its standard streams.
pub fn start(cx: &Context, command: &[u8], env: &[&[u8]], stream: Option<(File, Fd)>) -> sys::Result<Pid> {
    if let Some(child) = process::fork()? {
        return Ok(child);
    }
    let errno = match stream.map_or(Ok(()), |(file, target)| file.move_to(target)) {
        Ok(()) => {
            // The system's shell comes first, as for `system`, so that a narrow `PATH` does not hide it.
            let args = [b"sh", b"-c", command];
            sys::program::exec(b"/bin/sh", &sys::program::Strings::of(&args), &sys::program::Strings::of(env));
            cx.multicall.exec_command(b"sh", &args, env)
        }
        Err(errno) => errno,
    };
    let _ = Fd::STDERR.write_all(&text!("{}: sh: {}\n", cx.applet.name(), errno));
    process::exit(127)
}

/// Starts a command with a pipe as its `stream`, standard input or output, and returns the other end.
pub fn open_pipe(cx: &Context, command: &[u8], env: &[&[u8]], stream: Fd) -> sys::Result<(File, Pid)> {
    let (reader, writer) = sys::pipe()?;
    let (ours, theirs) = if stream == Fd::STDIN { (writer, reader) } else { (reader, writer) };
    Ok((ours, start(cx, command, env, Some((theirs, stream)))?))
}

/// Writes to a command's pipe. If the command has closed it, that is an error and not a fatal signal.
pub fn feed(pipe: Fd, bytes: &[u8]) -> sys::Result<()> {
    let was_ignored = Signal::PIPE.set_action(Action::Ignore)?;
    let result = pipe.write_all(bytes);
    if !was_ignored {
        Signal::PIPE.set_action(Action::Default)?;
    }
    result
}
