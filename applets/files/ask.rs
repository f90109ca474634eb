//! Questions to the user, for the `-i` options.

use crate::prelude::*;

/// Whether the next line of standard input says yes.
pub fn ask(question: &[u8], cx: &mut Context) -> Result<bool> {
    cx.out.flush()?;
    let _ = Fd::STDERR.write_all(&text!("{}? ", question));
    // One byte at a time, so that the next question finds its own line.
    let mut answer = Vec::new();
    while Fd::STDIN.append(&mut answer, 1) == Ok(1) && !answer.ends_with(b"\n") {}
    Ok(matches!(answer[..], [b'y' | b'Y', ..]))
}
