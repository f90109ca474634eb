use crate::interval;
use crate::prelude::*;
use std::time::Duration;

applet! {
    /// Wait for the sum of the intervals. Each may have a fraction, and the unit s, m, h or d.
    sleep "INTERVAL...", like Coreutils {}
}

fn run(_: &Options, cx: &mut Context) -> Result<Status> {
    cx.expect_operands(1, usize::MAX)?;
    let mut total = Duration::ZERO;
    for operand in &cx.operands {
        total = total.saturating_add(interval::parse(operand).map_err(|error| cx.misuse(error))?);
    }
    interval::pause(total);
    Ok(0)
}
