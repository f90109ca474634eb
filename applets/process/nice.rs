use crate::command;
use crate::prelude::*;

applet! {
    /// Run a command at a lower priority, or print the present niceness.
    nice "[COMMAND [ARG]...]" First, failure 125, like Coreutils, prepare modernize {
        adjustment: Option<i64> = "n", "adjustment=N", "add N to the niceness, instead of 10; -N does too";
    }
}

fn modernize(_: &mut Options, cx: &mut Context) -> Result {
    if let Some([b'-', number @ ..]) = cx.operands.first().copied()
        && matches!(number, [b'0'..=b'9', ..] | [b'-' | b'+', b'0'..=b'9', ..])
    {
        cx.operands[0] = text!("-n{}", number).leak();
    }
    Ok(())
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    let present = sys::system::niceness().about(b"cannot get niceness")?;
    if cx.operands.is_empty() {
        return match opts.adjustment {
            Some(_) => Err(cx.misuse(fail!("a command must be given with an adjustment"))),
            None => print!(cx.out, "{}\n", present).and(Ok(0)),
        };
    }
    if let Err(errno) = sys::system::set_niceness(present + opts.adjustment.unwrap_or(10).clamp(-40, 40) as i32) {
        cx.warn(fail!("cannot set niceness: {}", errno));
    }
    Err(command::exec(&cx.operands.clone(), cx))
}
