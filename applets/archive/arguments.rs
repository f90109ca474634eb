//! A command line as a sequence, for tools whose options also come from a variable or a file.

use crate::prelude::*;
use text::options::Field;

pub struct Argument {
    /// The option's first long name, or else its letters. An operand has none.
    pub name: Arg,
    pub value: Arg,
    position: u32,
}

pub fn in_order(words: &[Arg], cx: &mut Context) -> Result<Vec<Argument>> {
    let declaration = &cx.applet.declaration;
    let mut lists: Vec<Vec<Given>> = declaration.rows().map(|_| Vec::new()).collect();
    let mut fields: Vec<&mut dyn Field> = lists.iter_mut().map(|list| list as _).collect();
    cx.operands = words.to_vec();
    cx.parse_as(cx.usual_order(), &mut fields)?;

    let mut arguments = Vec::new();
    for (&value, &position) in cx.operands.iter().zip(&cx.operand_positions) {
        arguments.push(Argument { name: b"", value, position });
    }
    for (row, list) in declaration.rows().zip(&lists) {
        let name = row.long_names().next().unwrap_or(row.letters);
        for given in list {
            arguments.push(Argument { name, value: given.value.unwrap_or_default(), position: given.position });
        }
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
