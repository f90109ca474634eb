use super::lines::for_each_block;
use crate::prelude::*;
use sys::fs::{self, OFlags};
use sys::signal::{Action, Signal};

applet! {
    /// Copy standard input to standard output and to each file.
    tee "[FILE]...", like Coreutils {
        append: bool = "a", "append", "add to the files, and do not empty them";
        ignore_interrupts: bool = "i", "ignore-interrupts", "ignore SIGINT";
        survive_pipes: bool = "p", "", "the same as --output-error=warn-nopipe";
        on_error: Option<&'a [u8]> = "", "output-error[=MODE]", "warn, warn-nopipe, exit or exit-nopipe";
    }
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    let (exits, reports_pipes) = match opts.on_error {
        None | Some(b"" | b"warn-nopipe") => (false, false),
        Some(b"warn") => (false, true),
        Some(b"exit-nopipe") => (true, false),
        Some(b"exit") => (true, true),
        Some(mode) => return Err(cx.misuse(fail!("invalid argument '{}' for '--output-error'", mode))),
    };
    for (is_ignored, signal) in
        [(opts.ignore_interrupts, Signal::INT), (opts.survive_pipes || opts.on_error.is_some(), Signal::PIPE)]
    {
        if is_ignored {
            signal.set_action(Action::Ignore)?;
        }
    }
    let flags = OFlags::WRONLY | OFlags::CREATE | if opts.append { OFlags::APPEND } else { OFlags::TRUNC };
    let mut outputs = vec![(&b"'standard output'"[..], Fd::STDOUT)];
    cx.for_each_operand(&mut |name, _| {
        outputs.push((name, fs::open_at(Fd::CWD, name, flags, 0o666).about(name)?.keep()));
        Ok(())
    })?;
    for_each_block(&mut Input::open(b"-")?.reader, &mut |block| {
        outputs.retain(|&(name, fd)| match fd.write_all(block) {
            Ok(()) => true,
            Err(Errno::EPIPE) if !reports_pipes => false,
            Err(errno) => {
                cx.report(fail!("{}: {}", name, errno));
                false
            }
        });
        if outputs.is_empty() || exits && cx.failed { Err(Error::Exit(cx.failed.into())) } else { Ok(()) }
    })?;
    Ok(0)
}
