//! Finds and reads the files of a program.

use crate::prelude::*;
use text::bytes::split;

const USUAL_PATH: &[u8] = b".:/usr/local/share/awk:/usr/share/awk";

/// A part of the program that the command line names.
pub enum Piece {
    Text(Vec<u8>),
    /// As for `@include`.
    Library(Arg),
}

/// The file that `name` stands for. One without a slash is sought along `AWKPATH`, and any may leave out `.awk`.
pub fn locate(name: &[u8], cx: &Context) -> Vec<u8> {
    let path = cx.variable("AWKPATH").filter(|path| !path.is_empty()).unwrap_or(USUAL_PATH);
    for ending in ["", ".awk"] {
        for directory in split(if name.contains(&b'/') { b"" } else { path }, b':') {
            let candidate = text::path::join(directory, &text!("{}{}", name, ending));
            if name != b"-" && sys::fs::status(&candidate).is_ok_and(|status| !status.is_directory()) {
                return candidate;
            }
        }
    }
    name.to_vec()
}

/// With a newline at its end.
pub fn read(name: &[u8], cx: &Context) -> Result<Vec<u8>> {
    let mut text = lists::read_script(locate(name, cx).leak(), cx).cannot("read source file", name)?;
    if !text.ends_with(b"\n") {
        text.push(b'\n');
    }
    Ok(text)
}
