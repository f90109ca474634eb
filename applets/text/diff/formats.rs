//! Prints changes in the formats that `patch` reads.

use super::super::lines::without_end;
use super::changes::Change;
use super::files::Side;
use super::text_file::{TextFile, expand_tabs};
use super::{Settings, Style};
use crate::prelude::*;
use crate::streams::clamp;
use std::ops::Range;

const BOLD: &str = "1";
const CYAN: &str = "36";
const SIDE_COLORS: [&str; 2] = ["31", "32"];

pub struct Printer<'a> {
    pub settings: &'a Settings<'a>,
    pub files: &'a [TextFile<'a>; 2],
    pub cx: &'a mut Context,
    /// How far function lines have been looked for, and the last one found.
    function: (usize, Option<&'a [u8]>),
}

/// As lines are counted for people: the first and last, or the one before an empty range.
fn line_numbers(lines: &Range<usize>) -> Vec<u8> {
    if lines.len() > 1 { text!("{},{}", lines.start + 1, lines.end) } else { text!("{}", lines.end) }
}

fn letter(change: &Change) -> u8 {
    match &change.lines {
        [old, _] if old.is_empty() => b'a',
        [_, new] if new.is_empty() => b'd',
        _ => b'c',
    }
}

/// In double quotes, if it has anything that would confuse `patch`.
fn quoted(name: &[u8]) -> Vec<u8> {
    let mut out = Vec::new();
    for &byte in name {
        match text::escape::letter_of_control(byte).or(b"\"\\".contains(&byte).then_some(byte)) {
            Some(letter) => put!(&mut out, "\\{}", letter),
            None if matches!(byte, b' '..0x80) => out.push(byte),
            None => put!(&mut out, "\\{}", text::show::Zeros(text::number::Digits::octal(byte.into()), 3)),
        }
    }
    if out.len() > name.len() || name.contains(&b' ') { text!("\"{}\"", out) } else { out }
}

impl<'a> Printer<'a> {
    pub fn new(settings: &'a Settings<'a>, files: &'a [TextFile<'a>; 2], cx: &'a mut Context) -> Printer<'a> {
        Printer { settings, files, cx, function: (0, None) }
    }

    /// `nested` has the names of files that were found in directories.
    pub fn print(&mut self, changes: &[Change], sides: &[Side; 2], nested: Option<[&[u8]; 2]>) -> Result {
        if let Some([old, new]) = nested {
            print!(self.cx.out, "diff{} {} {}\n", self.settings.switches, quoted(old), quoted(new))?;
        }
        let mut real = changes.iter().filter(|change| !change.is_ignored);
        match self.settings.style {
            Style::Normal => real.try_for_each(|change| self.normal(change)),
            Style::Ed => real.rev().try_for_each(|change| self.ed(change)),
            Style::Rcs => real.try_for_each(|change| self.rcs(change)),
            Style::Columns => self.columns(changes),
            Style::Template => self.template(changes),
            Style::Unified | Style::Context => self.headers(sides).and_then(|()| self.hunks(changes)),
        }
    }

    fn paint(&mut self, color: &str, text: &[u8]) -> Result {
        match self.settings.is_colored && !color.is_empty() {
            true => print!(self.cx.out, "\x1B[{}m{}\x1B[0m", color, text),
            false => self.cx.out.write(text),
        }
    }

    fn lines(&mut self, side: usize, lines: Range<usize>, mark: &[u8], color: &str) -> Result {
        let opts = self.settings.opts;
        let mark = match self.settings.style {
            Style::Unified if opts.initial_tab => text!("{}\t", mark.trim_ascii()),
            Style::Unified => mark.to_vec(),
            _ => text!("{}{}", mark, if opts.initial_tab { "\t" } else { " " }),
        };
        for line in &self.files[side].lines[lines] {
            let text = without_end(line, b'\n');
            let mark = if opts.bare_empty && text.is_empty() { mark.trim_ascii_end() } else { &mark };
            self.paint(
                color,
                &if opts.expand_tabs { text!("{}{}", mark, expand_tabs(text)) } else { text!("{}{}", mark, text) },
            )?;
            self.cx.out.write(if text.len() < line.len() { b"\n" } else { b"\n\\ No newline at end of file\n" })?;
        }
        Ok(())
    }

    fn normal(&mut self, change: &Change) -> Result {
        let [old, new] = change.lines.clone();
        self.paint(CYAN, &text!("{}{}{}", line_numbers(&old), letter(change), line_numbers(&new)))?;
        self.cx.out.write(b"\n")?;
        self.lines(0, old, b"<", SIDE_COLORS[0])?;
        self.cx.out.write(if letter(change) == b'c' { b"---\n" } else { b"" })?;
        self.lines(1, new, b">", SIDE_COLORS[1])
    }

    fn ed(&mut self, change: &Change) -> Result {
        print!(self.cx.out, "{}{}\n", line_numbers(&change.lines[0]), letter(change))?;
        let (mut resume, mut finish) = ("", "");
        for line in &self.files[1].lines[change.lines[1].clone()] {
            // A lone dot would end the text, so it is doubled and then mended.
            let text = without_end(line, b'\n');
            print!(self.cx.out, "{}{}\n", resume, if text == b"." { b"..\n.\ns/.//" } else { text })?;
            (resume, finish) = if text == b"." { ("a\n", "") } else { ("", ".\n") };
        }
        self.cx.out.write(finish.as_bytes())
    }

    fn rcs(&mut self, Change { lines: [old, new], .. }: &Change) -> Result {
        for (letter, line, count) in [(b'd', old.start + 1, old.len()), (b'a', old.end, new.len())] {
            if count > 0 {
                print!(self.cx.out, "{}{} {}\n", letter, line, count)?;
            }
        }
        self.files[1].lines[new.clone()].iter().try_for_each(|line| self.cx.out.write(line))
    }

    fn headers(&mut self, sides: &[Side; 2]) -> Result {
        let zone = self.cx.zone();
        let is_unified = self.settings.style == Style::Unified;
        let marks = if is_unified { ["---", "+++"] } else { ["***", "---"] };
        let is_iso = is_unified || self.cx.charset == Charset::Utf8;
        for (index, side) in sides.iter().enumerate() {
            let mut header = text!("{} ", marks[index]);
            if let Some(label) = self.settings.opts.labels.get(index) {
                header.extend_from_slice(label);
            } else {
                put!(&mut header, "{}\t", quoted(&side.path));
                let time = side.status.map_or(text::time::Time::at(0), |status| status.modified);
                zone.format(
                    if side.path == b"-" { sys::clock::now() } else { time },
                    if is_iso { b"%F %T.%N %z" } else { b"%c" },
                    &mut header,
                );
            }
            self.paint(BOLD, &header)?;
            self.cx.out.write(b"\n")?;
        }
        Ok(())
    }

    /// Changes whose context would touch are printed together.
    fn hunks(&mut self, changes: &[Change]) -> Result {
        let context = self.settings.context;
        let are_near = |a: &Change, b: &Change| {
            b.lines[0].start - a.lines[0].end < if b.is_ignored { context } else { 2 * context + 1 }
        };
        for hunk in changes.chunk_by(are_near).filter(|hunk| hunk.iter().any(|change| !change.is_ignored)) {
            let shown = [0, 1].map(|side| {
                let end = hunk[hunk.len() - 1].lines[side].end + context;
                hunk[0].lines[side].start.saturating_sub(context)..end.min(self.files[side].lines.len())
            });
            if self.settings.style == Style::Unified { self.unified(hunk, shown) } else { self.context(hunk, shown) }?;
        }
        Ok(())
    }

    /// Ends the first line of a hunk that starts at `start`.
    fn function_line(&mut self, start: usize) -> Result {
        let (searched, last) = self.function;
        let is_function = |line: &&[u8]| {
            self.settings.functions.as_ref().is_some_and(|regex| regex.is_match(without_end(line, b'\n')))
        };
        self.function =
            (start, self.files[0].lines[searched.min(start)..start].iter().copied().rfind(is_function).or(last));
        match self.function.1 {
            Some(line) => print!(self.cx.out, " {}\n", clamp(line.trim_ascii(), 40).trim_ascii()),
            None => self.cx.out.write(b"\n"),
        }
    }

    fn unified(&mut self, hunk: &[Change], [old, new]: [Range<usize>; 2]) -> Result {
        let place = |lines: &Range<usize>| match lines.len() {
            1 => text!("{}", lines.end),
            len => text!("{},{}", lines.start + len.min(1), len),
        };
        self.paint(CYAN, &text!("@@ -{} +{} @@", place(&old), place(&new)))?;
        self.function_line(old.start)?;
        let mut at = old.start;
        for Change { lines: [deleted, added], .. } in hunk {
            self.lines(0, at..deleted.start, b" ", "")?;
            self.lines(0, deleted.clone(), b"-", SIDE_COLORS[0])?;
            self.lines(1, added.clone(), b"+", SIDE_COLORS[1])?;
            at = deleted.end;
        }
        self.lines(0, at..old.end, b" ", "")
    }

    fn context(&mut self, hunk: &[Change], shown: [Range<usize>; 2]) -> Result {
        self.cx.out.write(&[b'*'; 15])?;
        self.function_line(shown[0].start)?;
        for (side, rule) in ["****", "----"].into_iter().enumerate() {
            self.paint(CYAN, &text!("{} {} {}", &rule[1..], line_numbers(&shown[side]), rule))?;
            self.cx.out.write(b"\n")?;
            if hunk.iter().all(|change| change.lines[side].is_empty()) {
                continue;
            }
            let (mut at, color) = (shown[side].start, SIDE_COLORS[side]);
            for change in hunk {
                self.lines(side, at..change.lines[side].start, b" ", color)?;
                self.lines(
                    side,
                    change.lines[side].clone(),
                    if letter(change) == b'c' { b"!" } else { [b"-", b"+"][side] },
                    color,
                )?;
                at = change.lines[side].end;
            }
            self.lines(side, at..shown[side].end, b" ", color)?;
        }
        Ok(())
    }

    /// Both files from start to end: runs of common lines, and changes, each with whether it is one.
    pub fn groups(&self, changes: &[Change]) -> Vec<([Range<usize>; 2], bool)> {
        let (mut groups, mut at) = (Vec::new(), [0, 0]);
        for Change { lines: [old, new], .. } in changes.iter().filter(|change| !change.is_ignored) {
            groups.push(([at[0]..old.start, at[1]..new.start], false));
            groups.push(([old.clone(), new.clone()], true));
            at = [old.end, new.end];
        }
        groups.push(([0, 1].map(|side| at[side]..self.files[side].lines.len()), false));
        groups.retain(|([old, new], _)| !old.is_empty() || !new.is_empty());
        groups
    }
}
