use crate::prelude::*;

applet! {
    /// Clear the screen of a terminal that understands ANSI sequences.
    clear "", like Ncurses {
        keep_history: bool = "x", "", "keep what has scrolled off the screen";
    }
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    cx.expect_operands(0, 0)?;
    if cx.variable("TERM") == Some(b"dumb") {
        return Ok(1);
    }
    print!(cx.out, "\x1b[H\x1b[2J{}", if opts.keep_history { "" } else { "\x1b[3J" }).and(Ok(0))
}
