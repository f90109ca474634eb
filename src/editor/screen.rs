//! Drawing. The prompt's last line and the text are laid out as a picture, and only its difference from the picture on
//! the screen is sent. A position counts cells from the picture's start, row after row.

use crate::Line;
use crate::prelude::*;
use text::bytes::span;
use text::charset::{Char, STRAY_BYTE};
use text::number::Digits;

/// The width of a screen on which nothing wraps.
pub const ENDLESS: usize = usize::MAX / 2;

/// In a prompt, these enclose what takes no room.
const START_IGNORE: u8 = 1;
const END_IGNORE: u8 = 2;

/// The letters that end the sequences for moving the cursor.
const UP: u8 = b'A';
const DOWN: u8 = b'B';
const RIGHT: u8 = b'C';
const LEFT: u8 = b'D';

#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Boundary {
    offset: usize,
    position: usize,
}

#[derive(Default)]
struct Picture {
    bytes: Vec<u8>,
    /// Where drawing can start or stop, in order. The first is the start, and the last is the end.
    boundaries: Vec<Boundary>,
    end: usize,
    cursor: usize,
    columns: usize,
}

pub struct View<'a> {
    pub prompt: &'a [u8],
    pub line: &'a Line,
    pub highlight: Range<usize>,
    pub highlight_on: &'a [u8],
    pub highlight_off: &'a [u8],
    /// Bytes beyond ASCII are sent as they are, not in octal.
    pub shows_high_bytes: bool,
}

/// How a character looks if it cannot be sent as it is.
pub fn stand_in(char: Char, bytes: &[u8], charset: Charset, shows_high_bytes: bool) -> Option<Vec<u8>> {
    let is_broken = (0x80..0xA0).contains(&char) || charset == Charset::Utf8 && char & !0xFF == STRAY_BYTE;
    match char {
        0..0x20 | 0x7F => Some(text!("^{}", bytes[0] ^ 0x40)),
        0x80.. if is_broken || !shows_high_bytes => {
            let mut octal = Vec::new();
            for &byte in bytes.iter() {
                put!(&mut octal, "\\{}", Digits::octal(byte.into()));
            }
            Some(octal)
        }
        _ => None,
    }
}

/// The length of the part of a prompt's start that takes no room: what is marked so, or a control sequence.
fn invisible_len(prompt: &[u8]) -> usize {
    let through = |skipped: usize, is_inside: fn(u8) -> bool| skipped + span(&prompt[skipped..], is_inside).0.len() + 1;
    let len = match prompt {
        [START_IGNORE, ..] => through(1, |byte| byte != END_IGNORE),
        [ESCAPE, b'[', ..] => through(2, |byte| byte < 0x40),
        [ESCAPE, b']', ..] => through(2, |byte| byte != BELL && byte != b'\\'),
        [control @ 0..0x20, ..] if *control != b'\t' => 1,
        _ => 0,
    };
    len.min(prompt.len())
}

pub fn without_marks(prompt: &[u8], out: &mut Vec<u8>) {
    out.extend(prompt.iter().filter(|byte| !matches!(**byte, START_IGNORE | END_IGNORE)));
}

impl Picture {
    fn mark_boundary(&mut self) {
        self.boundaries.push(Boundary { offset: self.bytes.len(), position: self.end });
    }

    fn add_ascii(&mut self, text: &[u8]) {
        self.bytes.extend_from_slice(text);
        self.end += text.len();
    }

    /// Returns where the character starts.
    fn add(&mut self, char: Char, bytes: &[u8], view: &View) -> usize {
        let (mut start, column) = (self.end, self.end % self.columns);
        match stand_in(char, bytes, view.line.charset, view.shows_high_bytes) {
            _ if bytes == b"\t" => self.add_ascii(&b"        "[column % 8..]),
            _ if bytes == b"\n" && self.columns != ENDLESS => {
                put!(&mut self.bytes, "{}\x1b[K\r\n", if column == 0 { " \r" } else { "" });
                self.end += self.columns - column;
            }
            Some(text) => self.add_ascii(&text),
            None => {
                let width = text::width::of_char(char);
                if column + width > self.columns {
                    self.add_ascii(b" ");
                    start += 1;
                }
                self.bytes.extend_from_slice(bytes);
                self.end += width;
            }
        }
        start
    }

    fn of(view: &View, columns: usize) -> Picture {
        let mut picture = Picture { columns, ..Picture::default() };
        let (line, mut prompt) = (view.line, view.prompt);
        picture.mark_boundary();
        while !prompt.is_empty() {
            let mut len = invisible_len(prompt);
            without_marks(&prompt[..len], &mut picture.bytes);
            if len == 0 {
                let (char, char_len) = line.charset.decode(prompt);
                len = char_len;
                picture.add(char, &prompt[..len], view);
            }
            prompt = &prompt[len..];
        }
        let (mut at, mut cursor) = (0, None);
        for (char, bytes) in line.charset.chars(&line.text) {
            let (is_lit, next) = (view.highlight.contains(&at), at + bytes.len());
            let combines = at > 0 && char >= 0x300 && text::width::of_char(char) == 0;
            if !combines && (!is_lit || at == view.highlight.start) {
                picture.mark_boundary();
                picture.bytes.extend_from_slice(if is_lit { view.highlight_on } else { b"" });
            }
            let start = picture.add(char, bytes, view);
            if is_lit && (!view.highlight.contains(&next) || next == line.len()) {
                picture.bytes.extend_from_slice(view.highlight_off);
            }
            cursor = cursor.or((at >= line.point).then_some(start));
            at = next;
        }
        picture.mark_boundary();
        picture.cursor = cursor.unwrap_or(picture.end);
        picture
    }

    /// What lies between a boundary and the next.
    fn piece(&self, index: usize) -> Option<(&[u8], Boundary)> {
        let next = *self.boundaries.get(index + 1)?;
        Some((&self.bytes[self.boundaries[index].offset..next.offset], next))
    }

    /// The part around the cursor that fits in one row, with signs where there is more.
    fn window(self, columns: usize) -> Picture {
        let step = (columns / 3).max(1);
        let from = if self.cursor + 2 < columns { 0 } else { (self.cursor / step).saturating_sub(1) * step };
        let mut window = Picture { columns: ENDLESS, ..Picture::default() };
        window.mark_boundary();
        window.add_ascii(if from > 0 { b"<" } else { b"" });
        for (index, start) in self.boundaries.iter().enumerate().filter(|(_, start)| start.position >= from) {
            window.mark_boundary();
            if start.position <= self.cursor {
                window.cursor = window.end;
            }
            let Some((bytes, next)) = self.piece(index) else { break };
            if window.end + next.position - start.position + 2 > columns {
                window.add_ascii(b">");
                window.mark_boundary();
                break;
            }
            window.bytes.extend_from_slice(bytes);
            window.end += next.position - start.position;
        }
        window
    }
}

#[derive(Default)]
pub struct Screen {
    pub rows: usize,
    pub columns: usize,
    /// It only knows backspace, carriage return and newline.
    pub is_dumb: bool,
    /// The line scrolls sideways instead of wrapping.
    pub is_one_row: bool,
    /// What has yet to be sent.
    pub out: Vec<u8>,
    shown: Picture,
}

impl Screen {
    pub fn flush(&mut self) {
        let _ = Fd::STDERR.write_all(&self.out);
        self.out.clear();
    }

    fn repeat(&mut self, byte: u8, count: usize) {
        self.out.resize(self.out.len() + count, byte);
    }

    fn step(&mut self, count: usize, direction: u8) {
        match count {
            0 => {}
            _ if direction == LEFT && (count < 4 || self.is_dumb) => self.repeat(BACKSPACE, count),
            _ => put!(&mut self.out, "\x1b[{}{}", count, direction),
        }
    }

    /// Movement within a row is relative, so that it still works after output that did not end its line.
    fn move_to(&mut self, target: usize) {
        let (columns, from) = (self.shown.columns.max(1), std::mem::replace(&mut self.shown.cursor, target));
        if self.is_dumb && target > from {
            let offset = |position| self.shown.boundaries.iter().rfind(|each| each.position <= position);
            if let (Some(from), Some(target)) = (offset(from), offset(target)) {
                self.out.extend_from_slice(&self.shown.bytes[from.offset..target.offset]);
            }
            return;
        }
        self.step((from / columns).saturating_sub(target / columns), UP);
        self.step((target / columns).saturating_sub(from / columns), DOWN);
        self.step((from % columns).saturating_sub(target % columns), LEFT);
        self.step((target % columns).saturating_sub(from % columns), RIGHT);
    }

    pub fn draw(&mut self, view: &View) {
        self.show(match self.is_one_row {
            true => Picture::of(view, ENDLESS).window(self.columns),
            false => Picture::of(view, self.columns),
        });
    }

    fn show(&mut self, mut new: Picture) {
        let (old, cursor, columns) = (&self.shown, new.cursor, new.columns);
        let is_kept = |index: usize| new.piece(index).is_some() && new.piece(index) == old.piece(index);
        let first = (0..).take_while(|&index| is_kept(index)).count();
        let mut last = new.boundaries.len() - 1;
        while last > first && old.boundaries == new.boundaries && is_kept(last - 1) {
            last -= 1;
        }
        // At the edge of the screen, terminals differ in where the cursor is.
        if last > first && new.boundaries[last].position.is_multiple_of(columns) {
            last = new.boundaries.len() - 1;
        }
        let (from, to, old_end) = (new.boundaries[first], new.boundaries[last], old.end);
        if to != from || old_end > new.end {
            self.move_to(from.position);
            self.out.extend_from_slice(&new.bytes[from.offset..to.offset]);
            if to.position > from.position && to.position.is_multiple_of(columns) {
                put!(&mut self.out, " \r");
            }
            self.shown.cursor = to.position;
        }
        match old_end.saturating_sub(new.end) {
            0 => {}
            surplus if self.is_dumb => {
                self.repeat(b' ', surplus);
                self.repeat(BACKSPACE, surplus);
            }
            _ => put!(&mut self.out, "\x1b[{}", if old_end / columns == new.end / columns { "K" } else { "J" }),
        }
        new.cursor = self.shown.cursor;
        self.shown = new;
        self.move_to(cursor);
    }

    /// Takes the picture off the screen.
    pub fn erase(&mut self) {
        let mut blank = Picture { columns: self.shown.columns.max(1), ..Picture::default() };
        blank.mark_boundary();
        self.show(blank);
    }

    /// Leaves the picture where it is, and the cursor after it.
    pub fn abandon(&mut self) {
        self.move_to(self.shown.end);
        self.forget();
    }

    /// Leaves the picture where it is, and the cursor at the start of the next row.
    pub fn leave(&mut self) {
        let has_wrapped = self.shown.end > 0 && self.shown.end.is_multiple_of(self.shown.columns);
        self.abandon();
        if !has_wrapped {
            self.out.push(b'\n');
        }
    }

    pub fn forget(&mut self) {
        self.shown = Picture::default();
    }

    /// Erases the picture of `view` after the width has changed. Most terminals have wrapped it anew by now.
    pub fn erase_rewrapped(&mut self, view: &View) {
        if self.is_one_row {
            return self.erase();
        }
        self.step(Picture::of(view, self.columns).cursor / self.columns, UP);
        put!(&mut self.out, "\r\x1b[J");
        self.forget();
    }
}
