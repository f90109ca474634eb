use crate::prelude::*;
use sys::fs::{self, OFlags};
use sys::signal::{Action, Signal};

applet! {
    /// Copy standard input to standard output and to each file.
    tee "[FILE]...", like Coreutils {
        append: bool = "a", "append", "add to the files, and do not empty them";
        ignore_interrupts: bool = "i", "ignore-interrupts", "ignore SIGINT";
        on_error: Option<OnError> = "p", "", "the same as --output-error=warn-nopipe" => OnError::WarnUnlessPipe;
        on_error = "", "output-error[=MODE]", "warn, warn-nopipe, exit or exit-nopipe"
            => OnError::WarnUnlessPipe, as Some::<OnError>;
    }
}

keywords! {
    enum OnError {
        Warn "warn",
        WarnUnlessPipe "warn-nopipe",
        Exit "exit",
        ExitUnlessPipe "exit-nopipe",
    }
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    let exits = matches!(opts.on_error, Some(OnError::Exit | OnError::ExitUnlessPipe));
    let reports_pipes = matches!(opts.on_error, Some(OnError::Warn | OnError::Exit));
    for (is_ignored, signal) in [(opts.ignore_interrupts, Signal::INT), (opts.on_error.is_some(), Signal::PIPE)] {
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
