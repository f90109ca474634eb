use crate::prelude::*;

applet! {
    /// Print the name of the terminal on standard input.
    tty "", failure 2, like Coreutils {
        silent: bool = "s", "silent|quiet", "only set the status";
    }
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    cx.expect_operands(0, 0)?;
    if opts.silent {
        return Ok((!Fd::STDIN.is_terminal()).into());
    }
    let name = Fd::STDIN.terminal_name();
    cx.out.line(name.as_deref().unwrap_or(b"not a tty"), b'\n').and(Ok(name.is_none().into()))
}
