//! Working out options, where several tools do it alike.

use crate::prelude::*;
use text::regex::{Flags, Regex};

/// The occurrences of several options in the order of the command line: the index of each one's list, and its value.
#[inline(never)]
pub fn in_order(lists: &[&Vec<Given<'static>>]) -> Vec<(usize, Option<Arg>)> {
    let mut all = Vec::new();
    for (index, list) in lists.iter().enumerate() {
        for given in *list {
            all.resize(all.len().max(given.position as usize + 1), (usize::MAX, None));
            all[given.position as usize] = (index, given.value);
        }
    }
    all.retain(|&(index, _)| index != usize::MAX);
    all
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
