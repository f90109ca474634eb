//! Setting values in columns.

use super::Options;
use super::column::{Column, Field};
use crate::prelude::*;
use text::charset::Class;

pub struct Layout {
    columns: Vec<Column>,
    width: usize,
    charset: Charset,
}

fn screen_width(opts: &Options, cx: &Context) -> usize {
    let of_terminal = || Some(usize::from(Fd::STDOUT.window_size().ok()?.1));
    let width = opts.width.or_else(|| text::number::parse_unsigned(cx.variable("COLUMNS")?)).or_else(of_terminal);
    match (opts.wide.0, width) {
        (0, Some(0)) => 80,
        (0, Some(width)) => width,
        (1, Some(width)) => width.max(132),
        _ => usize::MAX,
    }
}

/// How many processes fit under a header.
pub fn page_len(opts: &Options, cx: &Context) -> usize {
    let of_terminal = || Some(usize::from(Fd::STDOUT.window_size().ok()?.0));
    let height = opts.height.or_else(|| text::number::parse_unsigned(cx.variable("LINES")?)).or_else(of_terminal);
    height.filter(|&height| height > 1).unwrap_or(24) - 1
}

impl Layout {
    pub fn new(columns: Vec<Column>, opts: &Options, cx: &Context) -> Layout {
        // A line takes as many rows of the screen as it needs for the last column to begin.
        let before_last: usize = columns.iter().rev().skip(1).map(|column| column.width + 1).sum();
        let width = (before_last + 3).checked_next_multiple_of(screen_width(opts, cx)).unwrap_or(usize::MAX);
        Layout { columns, width, charset: cx.charset }
    }

    /// Appends nothing if every header is empty.
    pub fn header(&self, out: &mut Vec<u8>) {
        if self.columns.iter().any(|column| !column.header.is_empty()) {
            self.line(&mut |column| column.header.clone(), out);
        }
    }

    /// A value that is too wide pushes the next ones aside, until padding makes up for it.
    pub fn line(&self, value: &mut dyn FnMut(&Column) -> Vec<u8>, out: &mut Vec<u8>) {
        let (mut start, mut reached) = (0, 0);
        for (index, column) in self.columns.iter().enumerate() {
            let gap = usize::from(index > 0);
            let is_last = index + 1 == self.columns.len();
            let room = if is_last { self.width.saturating_sub(start.max(reached + gap)) } else { column.width };
            let (text, len) = self.fit(&value(column), column.field, room);
            let indent = if column.field.is_text() { 0 } else { column.width.saturating_sub(len) };
            let spaces = (start + indent).saturating_sub(reached).max(gap);
            out.resize(out.len() + spaces, b' ');
            out.extend_from_slice(&text);
            reached += spaces + len;
            start += column.width + 1;
        }
        out.push(b'\n');
    }

    /// Makes text printable and cuts it to `room`. Returns it with its length in characters.
    fn fit(&self, value: &[u8], field: Field, room: usize) -> (Vec<u8>, usize) {
        let is_cut = field.may_be_cut() && self.charset.count(value) > room;
        let has_mark = is_cut && field.is_account() && room > 0;
        let (mut text, mut len) = (Vec::new(), usize::from(has_mark));
        for (char, bytes) in self.charset.chars(value) {
            if is_cut && len == room {
                break;
            }
            text.extend_from_slice(if Class::Print.contains(char) { bytes } else { b"?" });
            len += 1;
        }
        text.extend(has_mark.then_some(b'+'));
        (text, len)
    }
}
