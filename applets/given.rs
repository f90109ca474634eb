//! Working out options, where several tools do it alike.

use crate::prelude::*;
use text::regex::{Flags, Regex};

keywords! {
    /// The value of options such as `--color`.
    pub enum When {
        Always "always yes force",
        IfTerminal "auto tty if-tty",
        Never "never no none",
    }
}

impl When {
    pub fn applies(self) -> bool {
        self == When::Always || self == When::IfTerminal && Fd::STDOUT.is_terminal()
    }
}

/// Appends the lines of a file that an option names, or of standard input for `-`. The last gets a newline too.
#[inline(never)]
pub fn append_lines(name: Arg, out: &mut Vec<u8>) -> sys::Result<()> {
    let start = out.len();
    Input::open(name)?.reader.fd().read_to_end(out)?;
    if out.len() > start && !out.ends_with(b"\n") {
        out.push(b'\n');
    }
    Ok(())
}

/// The content of a program or configuration file, as [`text::script::clean`] leaves it.
#[inline(never)]
pub fn read_script(name: Arg) -> sys::Result<Vec<u8>> {
    let mut content = Vec::new();
    Input::open(name)?.reader.fd().read_to_end(&mut content)?;
    Ok(text::script::clean(content))
}

#[inline(never)]
pub fn regex(patterns: &[&[u8]], flags: Flags) -> Result<Box<Regex>> {
    Regex::any_of(patterns, flags).map(Box::new).map_err(|problem| fail!("{}", problem))
}

/// Fails if a search has ended without an answer.
pub fn check_regex(regex: &Regex) -> Result {
    if regex.has_given_up() { Err(fail!("the regular expression needs too much backtracking")) } else { Ok(()) }
}
