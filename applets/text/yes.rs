use crate::prelude::*;

applet! {
    /// Print a line for ever: the operands, or y.
    yes "[TEXT]...", like Coreutils {}
}

fn run(_: &Options, cx: &mut Context) -> Result<Status> {
    let mut line = if cx.operands.is_empty() { b"y ".to_vec() } else { Vec::new() };
    cx.operands.iter().for_each(|operand| put!(&mut line, "{} ", operand));
    line.pop();
    line.push(b'\n');
    while line.len() < 8192 {
        line.extend_from_within(..);
    }
    loop {
        cx.out.write_now(&line)?;
    }
}
