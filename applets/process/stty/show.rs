//! Printing a terminal's settings.

use super::modes::{self, CANONICAL, LOCAL};
use crate::prelude::*;
use sys::line::Settings;
use text::number::Digits;

/// glibc has room for this many special characters, and the saved form lists them all.
pub const SAVED_CHARACTERS: usize = 32;

pub fn saved(settings: &Settings, out: &mut Vec<u8>) {
    settings.flags.iter().for_each(|&flags| put!(out, "{}:", Digits::hex(flags.into())));
    for index in 0..SAVED_CHARACTERS {
        let value = settings.characters.get(index).copied().unwrap_or(0);
        put!(out, "{}{}", Digits::hex(value.into()), if index + 1 < SAVED_CHARACTERS { b':' } else { b'\n' });
    }
}

/// Words, wrapped at a width.
struct Paragraphs<'a> {
    out: &'a mut Vec<u8>,
    width: usize,
    column: usize,
}

impl Paragraphs<'_> {
    fn word(&mut self, word: &[u8]) {
        if self.column + word.len() > self.width {
            self.end();
        }
        let gap = if self.column > 0 { " " } else { "" };
        put!(self.out, "{}{}", gap, word);
        self.column += gap.len() + word.len();
    }

    fn end(&mut self) {
        if std::mem::take(&mut self.column) > 0 {
            self.out.push(b'\n');
        }
    }
}

/// Prints every setting, or only those that differ from `sane`.
pub fn readable(settings: &Settings, terminal: Fd, all: bool, cx: &mut Context) {
    let width = Fd::STDOUT.window_size().ok().map(|(_, columns)| usize::from(columns)).filter(|&width| width > 0);
    let width = width.or_else(|| text::number::parse_unsigned(cx.variable("COLUMNS")?)).unwrap_or(80);
    let mut text = Paragraphs { out: cx.out.buffer(), width, column: 0 };
    text.word(&text!("speed {} baud;", modes::speed(settings)));
    if let (true, Ok((rows, columns))) = (all, terminal.window_size()) {
        text.word(&text!("rows {}; columns {};", rows, columns));
    }
    text.word(&text!("line = {};", u32::from(settings.discipline)));
    text.end();
    let mut numbers = Vec::new();
    for character in modes::characters() {
        let value = settings.characters[character.index];
        if character.is_number() {
            put!(&mut numbers, " {} = {};", character.name, u32::from(value));
        } else if all || value != character.sane {
            text.word(&text!("{} = {};", character.name, visible(value)));
        }
    }
    if all || settings.flags[LOCAL] & CANONICAL == 0 {
        text.word(numbers.trim_ascii_start());
    }
    let mut word = None;
    for flag in modes::flags() {
        if word.replace(flag.word) != Some(flag.word) {
            text.end();
        }
        let value = flag.get(settings);
        if all || flag.sane.is_some_and(|sane| sane != value) {
            text.word(&flag.spell(value));
        }
    }
    text.end();
}

fn visible(byte: u8) -> Vec<u8> {
    let meta = if byte >= 0x80 { "M-" } else { "" };
    match byte & 0x7F {
        _ if byte == 0 => b"<undef>".to_vec(),
        control @ (..0x20 | 0x7F) => text!("{}^{}", meta, control ^ 0x40),
        plain => text!("{}{}", meta, plain),
    }
}
