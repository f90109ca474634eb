use crate::prelude::*;

applet! {
    /// The same as grep -E.
    egrep "[OPTION]... PATTERNS [FILE]..." Unparsed, failure 2, like Grep {}
}

fn run(_: &Options, cx: &mut Context) -> Result<Status> {
    super::grep::run_with(b"-E", cx)
}
