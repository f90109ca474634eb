//! The lists that options give, and the files of names, patterns or commands that they name. `-` is standard input.

use crate::prelude::*;
use text::bytes::split;

#[inline(never)]
pub fn read(name: Arg, cx: &Context) -> Result<Vec<u8>> {
    cx.open(name)?.reader.read_to_end()
}

/// The content of a program or configuration file, as [`text::script::clean`] leaves it.
#[inline(never)]
pub fn read_script(name: Arg, cx: &Context) -> Result<Vec<u8>> {
    read(name, cx).map(text::script::clean)
}

/// The items, each without its `end`. The last need not have one.
#[inline(never)]
pub fn read_items(name: Arg, end: u8, cx: &Context) -> Result<Vec<Arg>> {
    let mut items: Vec<Arg> = split(read(name, cx).about(name)?.leak(), end).collect();
    items.pop_if(|last| last.is_empty());
    Ok(items)
}

/// For `--files0-from`.
pub fn take_operands_from(list: Arg, cx: &mut Context) -> Result {
    cx.expect_operands(0, 0)?;
    cx.operands = read_items(list, 0, cx)?;
    Ok(())
}

/// The items of lists that are separated by commas or blanks.
pub fn items(lists: &[Arg]) -> Vec<Arg> {
    let mut items = Vec::new();
    for list in lists {
        for item in list.split(|byte| b", \t\n".contains(byte)) {
            if !item.is_empty() {
                items.push(item);
            }
        }
    }
    items
}
