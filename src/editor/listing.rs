//! Showing completions in columns.

use crate::Completions;
use crate::prelude::*;
use crate::screen::{ENDLESS, stand_in};
use sys::fs::{self, FileType};
use text::bytes::{split, split_once};

const DEFAULT_COLORS: &str = "di=01;34:ln=01;36:pi=33:so=01;35:bd=01;33:cd=01;33:ex=01;32";

#[derive(Default)]
struct Label {
    bytes: Vec<u8>,
    width: usize,
    /// It ends in a sign for its type, which stands in the gap between columns.
    has_sign: bool,
}

impl Label {
    /// A name must not be able to send the terminal commands.
    fn add(&mut self, text: &[u8], color: Option<&[u8]>) {
        if let Some(color) = color {
            put!(&mut self.bytes, "\x1b[{}m", color);
        }
        for (char, bytes) in Charset::Utf8.chars(text) {
            let stand_in = stand_in(char, bytes, Charset::Utf8, true);
            self.width += stand_in.as_ref().map_or(text::width::of_char(char), Vec::len);
            self.bytes.extend_from_slice(stand_in.as_deref().unwrap_or(bytes));
        }
        if color.is_some() {
            put!(&mut self.bytes, "\x1b[0m");
        }
    }
}

/// A file's key in `LS_COLORS`, and the sign that `ls -F` gives it.
fn classify(path: &[u8]) -> (&'static str, &'static str) {
    let Ok(status) = fs::link_status(path) else { return ("", "") };
    match status.kind() {
        FileType::Directory => ("di", "/"),
        FileType::Symlink if fs::status(path).is_ok_and(|target| target.is_directory()) => ("ln", "/"),
        FileType::Symlink => ("ln", "@"),
        FileType::Fifo => ("pi", "|"),
        FileType::Socket => ("so", "="),
        FileType::BlockDevice => ("bd", "#"),
        FileType::CharacterDevice => ("cd", "%"),
        _ if status.mode & 0o111 != 0 => ("ex", "*"),
        _ => ("fi", ""),
    }
}

fn color_of<'a>(colors: &'a [u8], kind: &str, name: &[u8]) -> Option<&'a [u8]> {
    let applies =
        |key: &[u8]| key == kind.as_bytes() || kind == "fi" && key.starts_with(b"*") && name.ends_with(&key[1..]);
    split(colors, b':').rev().filter_map(|rule| split_once(rule, b'=')).find(|rule| applies(rule.0)).map(|rule| rule.1)
}

impl Editor<'_> {
    fn labels(&mut self, found: &Completions) -> Vec<Label> {
        let colors = text!("{}:{}", DEFAULT_COLORS, self.host.variable("LS_COLORS").unwrap_or_default());
        let colors = if self.screen.is_dumb { &[] } else { &colors[..] };
        let common = if found.matches.len() > 1 { self.common_len(&found.matches) } else { 0 };
        let longest_prefix = self.host.settings().number(Text::PrefixLength).filter(|&len| len > 0);
        let mut labels = Vec::new();
        for name in &found.matches {
            let slash = text::bytes::rfind_byte(text::path::trim_slashes(name), b'/').filter(|_| found.are_files);
            let start = slash.map_or(0, |slash| slash + 1);
            let (mut prefix, rest) = name[start..].split_at(common.min(name.len()).saturating_sub(start));
            if longest_prefix.is_some_and(|longest| prefix.len() > longest) {
                prefix = b"...";
            }
            let (kind, sign) = if found.are_files { classify(&self.path_of(name)) } else { ("", "") };
            let color = color_of(colors, kind, name).filter(|_| self.is(Flag::ColoredStats));
            let mut label = Label::default();
            label.add(prefix, color_of(colors, "so", b"").filter(|_| self.is(Flag::ColoredPrefix)).or(color));
            label.add(rest, color);
            if !name.ends_with(b"/") && (self.is(Flag::VisibleStats) || sign == "/" && self.is(Flag::MarkDirectories)) {
                label.add(sign.as_bytes(), None);
                label.has_sign = !sign.is_empty();
            }
            labels.push(label);
        }
        labels
    }

    pub fn show_matches(&mut self, found: &Completions) -> Step {
        self.draw();
        self.screen.leave();
        self.is_hidden = true;
        let result = self.print_matches(found);
        self.is_hidden = result.is_err_and(|stop| stop != Stop::Bell);
        if !self.is_hidden {
            self.start_prompt();
        }
        result
    }

    /// Returns how many more rows the user wants to see.
    fn ask(&mut self, question: &[u8], is_paging: bool) -> Step<usize> {
        self.screen.out.extend_from_slice(question);
        let page = self.screen.rows.max(2) - 1;
        loop {
            match self.read_byte()?.to_ascii_lowercase() {
                b'y' | b' ' => return Ok(page),
                b'\r' | b'\n' if is_paging => return Ok(1),
                b'n' | b'q' | BELL | DELETE => return Ok(0),
                _ => self.ring_bell(),
            }
        }
    }

    fn print_matches(&mut self, found: &Completions) -> Step {
        let (count, settings) = (found.matches.len(), self.host.settings());
        let screen_width = if self.screen.columns == ENDLESS { 80 } else { self.screen.columns };
        let width = settings.number(Text::DisplayWidth).unwrap_or(screen_width).min(screen_width);
        if settings.number(Text::QueryItems).is_some_and(|most| most > 0 && count >= most) {
            let wanted = self.ask(&text!("Display all {} possibilities? (y or n)", count), false)?;
            self.screen.out.push(b'\n');
            if wanted == 0 {
                return Ok(());
            }
        }
        let labels = self.labels(found);
        let cell = labels.iter().map(|label| label.width - usize::from(label.has_sign)).max().unwrap_or(0) + 2;
        let columns = (width.saturating_sub(1) / cell).max(1);
        let (rows, mut room) = (count.div_ceil(columns), self.screen.rows.max(2) - 1);
        for row in 0..rows {
            if room == 0 && self.is(Flag::PageCompletions) {
                room = self.ask(b"--More--", true)?;
                put!(&mut self.screen.out, "\r        \r");
                if room == 0 {
                    break;
                }
            }
            let (first, step) = if self.is(Flag::ListAcross) { (row * columns, 1) } else { (row, rows) };
            let mut padding = 0;
            for label in (0..columns).filter_map(|column| labels.get(first + column * step)) {
                put!(&mut self.screen.out, "{}{}", text::show::Left("", padding), label.bytes);
                padding = cell - label.width;
            }
            self.screen.out.push(b'\n');
            room = room.saturating_sub(1);
        }
        Ok(())
    }
}
