//! The options that come from a variable or a file.

use crate::prelude::*;

/// Cuts at white space, and reads quotes and backslashes as a shell does.
pub fn split_words(text: &[u8]) -> Result<Vec<Arg>> {
    let (mut words, mut rest) = (Vec::new(), text.trim_ascii_start());
    while !rest.is_empty() {
        let (mut word, mut quote) = (Vec::new(), None);
        while let Some(&byte) = rest.split_off_first().filter(|byte| quote.is_some() || !byte.is_ascii_whitespace()) {
            match (byte, quote) {
                _ if quote == Some(byte) => quote = None,
                (b'"' | b'\'', None) => quote = Some(byte),
                (b'\\', None) => word.extend(rest.split_off_first()),
                (b'\\', Some(b'"')) if matches!(rest, [b'"' | b'\\', ..]) => word.extend(rest.split_off_first()),
                _ => word.push(byte),
            }
        }
        if quote.is_some() {
            return Err(fail!("missing closing quote in '{}'", text));
        }
        words.push(&*word.leak());
        rest = rest.trim_ascii_start();
    }
    Ok(words)
}
