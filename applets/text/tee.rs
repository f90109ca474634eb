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
    let mut input = cx.open(b"-")?;
    let flags = OFlags::WRONLY | OFlags::CREATE | if opts.append { OFlags::APPEND } else { OFlags::TRUNC };
    let mut outputs = vec![(&b"'standard output'"[..], cx.take_output())];
    cx.for_each_operand(&mut |name, _| {
        outputs.push((name, Output::new(fs::open_at(Fd::CWD, name, flags, 0o666).about(name)?.keep())));
        Ok(())
    })?;
    input.reader.for_each_block(u64::MAX, &mut |block| {
        outputs.retain_mut(|(name, out)| match out.write_now(block) {
            Ok(()) => true,
            Err(Error::Write(Errno::EPIPE)) if !reports_pipes => false,
            Err(error) => {
                let cause = if let Error::Write(errno) = error { errno.into() } else { error };
                cx.report(fail!("{}: {}", *name, cause));
                false
            }
        });
        if outputs.is_empty() || exits && cx.failed { Err(Error::Exit(cx.failed.into())) } else { Ok(()) }
    })?;
    Ok(0)
}
