//! Cuts the input of xargs into items.

use super::super::lines::without_end;
use crate::prelude::*;

pub struct Item {
    pub text: Vec<u8>,
    /// A line that ends in a blank goes on with the next.
    pub ends_line: bool,
}

pub struct Items {
    reader: Reader,
    delimiter: Option<u8>,
    stop: Option<Arg>,
    /// Blanks part no items.
    by_lines: bool,
    has_ended: bool,
}

impl Items {
    pub fn new(reader: Reader, delimiter: Option<u8>, stop: Option<Arg>, by_lines: bool) -> Items {
        Items { reader, delimiter, stop, by_lines, has_ended: false }
    }

    pub fn next(&mut self) -> Result<Option<Item>> {
        let item = match self.delimiter {
            Some(end) => {
                self.reader.line(end)?.map(|line| Item { text: without_end(line, end).to_vec(), ends_line: true })
            }
            None => self.unquoted()?.filter(|item| Some(&item.text[..]) != self.stop),
        };
        // An argument cannot hold a NUL, and ends at one.
        Ok(item.map(|mut item| {
            item.text.truncate(text::bytes::find_byte(&item.text, 0).unwrap_or(usize::MAX));
            item
        }))
    }

    fn byte(&mut self) -> Result<Option<u8>> {
        self.has_ended = self.has_ended || self.reader.fill_buf()?.is_empty();
        let byte = self.reader.buffered().first().copied();
        self.reader.consume(byte.is_some().into());
        Ok(byte)
    }

    fn unquoted(&mut self) -> Result<Option<Item>> {
        let (mut text, mut has_started) = (Vec::new(), false);
        while let Some(byte) = self.byte()? {
            match byte {
                _ if !has_started && text::bytes::is_space(byte) => continue,
                b'\n' => return Ok(Some(Item { text, ends_line: true })),
                b' ' | b'\t' if !self.by_lines => return Ok(Some(Item { text, ends_line: false })),
                b'\\' => text.extend(self.byte()?),
                b'\'' | b'"' => loop {
                    match self.byte()? {
                        Some(next) if next == byte => break,
                        Some(b'\n') | None => {
                            let kind = if byte == b'"' { "double" } else { "single" };
                            return Err(fail!(
                                "unmatched {} quote; quotes are special unless you use the -0 option",
                                kind
                            ));
                        }
                        Some(next) => text.push(next),
                    }
                },
                _ => text.push(byte),
            }
            has_started = true;
        }
        Ok((!text.is_empty()).then_some(Item { text, ends_line: true }))
    }
}
