use super::lines::{line_end, without_end};
use crate::prelude::*;

applet! {
    /// Join the lines of files side by side.
    paste "[FILE]...", like Coreutils {
        delimiters: Option<&'a [u8]> = "d", "delimiters=LIST", "join with each byte of LIST in turn, not a tab";
        serial: bool = "s", "serial", "join the lines of each file instead";
        zero: bool = "z", "zero-terminated", "lines end in NUL, not newline";
    }
}

/// `None` stands for no delimiter.
fn parse_delimiters(mut list: &[u8]) -> Result<Vec<Option<u8>>> {
    let mut delimiters = if list.is_empty() { vec![None] } else { Vec::new() };
    while let Some(&byte) = list.split_off_first() {
        delimiters.push(match if byte == b'\\' { list.split_off_first() } else { None } {
            Some(b'0') => None,
            Some(&letter) => text::escape::control_of_letter(letter).filter(|_| letter != b'a').or(Some(letter)),
            None if byte == b'\\' => return Err(fail!("delimiter list ends with an unescaped backslash")),
            None => Some(byte),
        });
    }
    Ok(delimiters)
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    let (delimiters, end) = (parse_delimiters(opts.delimiters.unwrap_or(b"\t"))?, line_end(opts.zero));
    if opts.serial {
        return cx.for_each_input(&mut |input, cx| {
            let (mut next, mut before) = (0, None);
            while let Some(line) = input.reader.line(end)? {
                cx.out.buffer().extend(before);
                cx.out.write(without_end(line, end))?;
                before = delimiters[next];
                next = (next + 1) % delimiters.len();
            }
            cx.out.write(&[end])
        });
    }
    if cx.operands.is_empty() {
        cx.operands.push(b"-");
    }
    // Every `-` reads from the first input, so that they take turns.
    let (mut inputs, mut columns) = (vec![Some(cx.open(b"-")?)], Vec::new());
    for &name in &cx.operands {
        columns.push(if name == b"-" { 0 } else { inputs.len() });
        inputs.push(Some(cx.open(name).about(name)?));
    }
    let mut row = Vec::new();
    loop {
        let mut has_lines = false;
        for (column, &index) in columns.iter().enumerate() {
            row.extend(column.checked_sub(1).and_then(|before| delimiters[before % delimiters.len()]));
            let Some(input) = &mut inputs[index] else { continue };
            match input.reader.line(end).about(input.name)? {
                Some(line) => row.extend_from_slice(without_end(line, end)),
                None => inputs[index] = None,
            }
            has_lines |= inputs[index].is_some();
        }
        if !has_lines {
            return Ok(0);
        }
        cx.out.line(&row, end)?;
        row.clear();
    }
}
