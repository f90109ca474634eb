use crate::prelude::*;

applet! {
    /// Print the values of environment variables, or the whole environment.
    printenv "[NAME]..." First, failure 2, like Coreutils {
        zero: bool = "0", "null", "end each line with NUL, not newline";
    }
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    let end = if opts.zero { 0 } else { b'\n' };
    if cx.operands.is_empty() {
        cx.env.iter().try_for_each(|entry| cx.out.line(entry, end))?;
    }
    let mut status = 0;
    for name in &cx.operands {
        match cx.env.iter().filter_map(|entry| text::bytes::split_once(entry, b'=')).find(|(key, _)| key == name) {
            Some((_, value)) => cx.out.line(value, end)?,
            None => status = 1,
        }
    }
    Ok(status)
}
