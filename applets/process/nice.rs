use super::command;
use crate::prelude::*;
use text::options::Order;

applet! {
    /// Run a command at a lower priority, or print the present niceness.
    nice "[COMMAND [ARG]...]" Unparsed, failure 125, like Coreutils {
        adjustment: Option<i64> = "n", "adjustment=N", "add N to the niceness, instead of 10; -N does too";
    }
}

fn run(_: &Options, cx: &mut Context) -> Result<Status> {
    if let Some([b'-', number @ ..]) = cx.operands.first().copied()
        && matches!(number, [b'0'..=b'9', ..] | [b'-' | b'+', b'0'..=b'9', ..])
    {
        cx.operands[0] = text!("-n{}", number).leak();
    }
    let mut opts = Options::default();
    opts.fields(|fields| cx.parse_as(Order::First, fields))?;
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
