//! Prints two files side by side.

use super::super::lines::without_end;
use super::changes::Change;
use super::formats::Printer;
use super::text_file::TAB;
use crate::prelude::*;

const GUTTER: usize = 3;
const WIDEST: usize = 1 << 20;

/// One half of a line of output.
struct Half<'a> {
    out: &'a mut Vec<u8>,
    column: usize,
    uses_tabs: bool,
}

impl Half<'_> {
    fn move_to(&mut self, column: usize) {
        while self.column < column {
            let stop = (self.column + 1).next_multiple_of(TAB);
            let takes_tab = self.uses_tabs && stop <= column;
            self.out.push(if takes_tab { b'\t' } else { b' ' });
            self.column = if takes_tab { stop } else { self.column + 1 };
        }
    }

    fn write(&mut self, line: &[u8], width: usize, charset: Charset) {
        self.column = 0;
        for (char, bytes) in charset.chars(without_end(line, b'\n')) {
            let end = if bytes == b"\t" {
                (self.column + 1).next_multiple_of(TAB)
            } else {
                self.column + text::width::of_char(char)
            };
            if bytes == b"\t" && (end < width || !self.uses_tabs) {
                self.move_to(end.min(width));
            } else if bytes == b"\t" || end > width {
                return;
            } else {
                self.out.extend_from_slice(bytes);
                self.column = end;
            }
        }
    }
}

impl Printer<'_> {
    pub fn columns(&mut self, changes: &[Change]) -> Result {
        let opts = self.settings.opts;
        for (lines, is_change) in self.groups(changes) {
            let [old, new] = [0, 1].map(|side| &self.files[side].lines[lines[side].clone()]);
            for row in (0..old.len().max(new.len())).filter(|_| is_change || !opts.no_common) {
                let (left, right) =
                    (old.get(row).copied(), new.get(row).copied().filter(|_| is_change || !opts.left_only));
                let mark = match (
                    left.map(|line| line.ends_with(b"\n")),
                    right.map(|line| line.ends_with(b"\n")),
                    is_change,
                ) {
                    (Some(_), Some(_), false) => None,
                    (Some(true), Some(false), _) => Some(b'/'),
                    (Some(false), Some(true), _) => Some(b'\\'),
                    (Some(_), Some(_), _) => Some(b'|'),
                    (Some(_), None, _) => Some(if is_change { b'<' } else { b'(' }),
                    (None, ..) => Some(if is_change { b'>' } else { b')' }),
                };
                self.row(left.unwrap_or_default(), mark, right.unwrap_or_default())?;
            }
        }
        Ok(())
    }

    fn row(&mut self, left: &[u8], mark: Option<u8>, right: &[u8]) -> Result {
        let (opts, charset) = (self.settings.opts, self.cx.charset);
        let (total, step) =
            (opts.width.map_or(130, |width| WIDEST.min(width as usize)), if opts.expand_tabs { 1 } else { TAB });
        let offset = (total + step + GUTTER) / (2 * step) * step;
        let width = offset.saturating_sub(GUTTER).min(total.saturating_sub(offset));
        let offset = if width == 0 { total } else { offset };
        let mut half = Half { out: self.cx.out.buffer(), column: 0, uses_tabs: !opts.expand_tabs };
        half.write(left, width, charset);
        if let Some(mark) = mark {
            half.move_to((width + offset).saturating_sub(1) / 2);
            half.out.push(mark);
            half.column += 1;
        }
        if !without_end(right, b'\n').is_empty() {
            half.move_to(offset);
            half.write(right, width, charset);
        }
        self.cx.out.write(if left.ends_with(b"\n") || right.ends_with(b"\n") { b"\n" } else { b"" })
    }
}
