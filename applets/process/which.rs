use crate::prelude::*;
use sys::program::{DEFAULT_PATH, candidates, is_executable};

applet! {
    /// Print the file that PATH gives for each command, or the bare name of an applet that is not there.
    which "COMMAND..." First, failure 2 {
        all: bool = "a", "all", "print every match";
        silent: bool = "s", "silent", "only set the status";
    }
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    let search_path = cx.variable("PATH").unwrap_or(DEFAULT_PATH);
    let mut all_found = !cx.operands.is_empty();
    for name in &cx.operands {
        let mut paths =
            if name.contains(&b'/') { vec![name.to_vec()] } else { candidates(search_path, name).collect() };
        paths.retain(|path| is_executable(path));
        if paths.is_empty() && (cx.multicall.provides)(name) {
            paths.push(name.to_vec());
        }
        all_found &= !paths.is_empty();
        for path in paths.iter().take(if opts.all { usize::MAX } else { 1 }).filter(|_| !opts.silent) {
            cx.out.line(path, b'\n')?;
        }
    }
    Ok((!all_found).into())
}
