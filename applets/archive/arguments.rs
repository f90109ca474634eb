//! A command line as a sequence, for tools whose options also come from a variable or a file.

use crate::prelude::*;
use text::options::Fields;

pub struct Argument {
    /// The option's first long name, or else its letters. An operand has none.
    pub name: Arg,
    pub value: Arg,
    position: u32,
}

struct Sequence(&'static crate::Applet, Vec<Argument>);

impl Fields<'static> for Sequence {
    fn record(&mut self, row: usize, given: &Given<'static>) -> bool {
        let Some(row) = self.0.declaration.rows().nth(row) else { return false };
        let name = row.long_names().next().unwrap_or(row.letters);
        self.1.push(Argument { name, value: given.value.unwrap_or_default(), position: given.position });
        true
    }
}

pub fn in_order(words: &[Arg], cx: &mut Context) -> Result<Vec<Argument>> {
    let mut sequence = Sequence(cx.applet, Vec::new());
    cx.operands = words.to_vec();
    cx.parse(&mut sequence)?;

    let mut arguments = sequence.1;
    for (&value, &position) in cx.operands.iter().zip(&cx.operand_positions) {
        arguments.push(Argument { name: b"", value, position });
    }
    text::bytes::sort_by(&mut arguments, |a, b| a.position < b.position);
    Ok(arguments)
}

/// Cuts at white space, and heeds quotes and backslashes as a shell does.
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
