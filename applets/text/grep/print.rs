//! How grep writes what it found.

use super::super::lines::line_end;
use super::Options;
use crate::prelude::*;
use text::bytes::{split, split_once};
use text::number::Digits;
use text::regex::Regex;
use text::show::Right;

keywords! {
    /// What can have a colour, by its name in `GREP_COLORS`.
    enum Part {
        SelectedMatch "ms",
        ContextMatch "mc",
        SelectedLine "sl",
        ContextLine "cx",
        Name "fn",
        Number "ln",
        Offset "bn",
        Separator "se",
    }
}

const MATCHES: [Part; 2] = [Part::SelectedMatch, Part::ContextMatch];

#[derive(Clone, Copy)]
pub struct Place {
    pub number: u64,
    pub offset: u64,
    pub is_selected: bool,
}

#[derive(Default)]
pub struct Printer {
    colors: [&'static [u8]; Part::ALL.len()],
    /// What follows each change of colour.
    erase: &'static str,
    /// With `-v`, selected lines and their context trade colours.
    swaps_when_inverted: bool,
    name: Vec<u8>,
    shows_name: bool,
    name_ends_in_nul: bool,
    number_width: usize,
}

impl Printer {
    pub fn new(opts: &Options, cx: &mut Context) -> Result<Printer> {
        let mut printer = Printer { name_ends_in_nul: opts.null, ..Printer::default() };
        let is_colored = match opts.color {
            Some(b"always" | b"yes" | b"force") => true,
            None | Some(b"never" | b"no" | b"none") => false,
            Some(b"" | b"auto" | b"tty" | b"if-tty") => {
                cx.out.is_terminal() && cx.variable("TERM").is_some_and(|name| name != b"dumb")
            }
            Some(when) => return Err(cx.misuse(fail!("invalid argument '{}' for '--color'", when))),
        };
        if is_colored {
            printer.erase = "\x1B[K";
            printer.set_colors(b"mt=01;31:fn=35:ln=32:bn=32:se=36");
            let old = cx.variable("GREP_COLOR");
            let old = old.filter(|color| !color.is_empty() && color.iter().all(|byte| b"0123456789;".contains(byte)));
            if let Some(color) = old {
                printer.set_match_color(color);
            }
            printer.set_colors(cx.variable("GREP_COLORS").unwrap_or_default());
            if let Some(color) = old.filter(|color| MATCHES.iter().any(|&part| printer.colors[part as usize] == *color))
            {
                cx.warn(fail!("warning: GREP_COLOR='{}' is deprecated; use GREP_COLORS='mt={}'", color, color));
            }
        }
        Ok(printer)
    }

    fn set_match_color(&mut self, color: Arg) {
        for part in MATCHES {
            self.colors[part as usize] = color;
        }
    }

    fn set_colors(&mut self, list: Arg) {
        for entry in split(list, b':') {
            match split_once(entry, b'=') {
                Some((b"mt", color)) => self.set_match_color(color),
                Some((name, color)) => {
                    if let Some(part) = Part::named(name) {
                        self.colors[part as usize] = color;
                    }
                }
                None if entry == b"ne" => self.erase = "",
                None if entry == b"rv" => self.swaps_when_inverted = true,
                None => {}
            }
        }
    }

    pub fn start_file(&mut self, opts: &Options, reader: &Reader, name: &[u8], is_one_of_many: bool) {
        self.name = name.to_vec();
        self.shows_name = opts.names.unwrap_or(is_one_of_many);
        if opts.tab {
            let size = reader.status().filter(|status| status.is_regular()).map(|status| status.size);
            self.number_width = Digits::unsigned(size.unwrap_or(i64::MAX as u64) + u64::from(opts.numbers)).len();
        }
    }

    fn paint(&self, part: Part, value: &dyn Show, out: &mut Vec<u8>) {
        match self.colors[part as usize] {
            [] => value.show(out),
            color => put!(out, "\x1B[{}m{}{}\x1B[m{}", color, self.erase, value, self.erase),
        }
    }

    fn name_before(&self, separator: u8, out: &mut Vec<u8>) {
        if self.shows_name {
            self.paint(Part::Name, &self.name, out);
            if self.name_ends_in_nul { out.push(0) } else { self.paint(Part::Separator, &separator, out) }
        }
    }

    pub fn name_alone(&self, out: &mut Output) -> Result {
        self.paint(Part::Name, &self.name, out.buffer());
        out.write(&[line_end(self.name_ends_in_nul)])
    }

    pub fn count(&self, count: u64, out: &mut Output) -> Result {
        self.name_before(b':', out.buffer());
        print!(out, "{}\n", count)
    }

    pub fn separator(&self, separator: &[u8], out: &mut Output) {
        self.paint(Part::Separator, &separator, out.buffer());
        out.buffer().push(b'\n');
    }

    fn head(&self, opts: &Options, place: Place, has_text: bool, out: &mut Vec<u8>) {
        let separator = if place.is_selected { b':' } else { b'-' };
        self.name_before(separator, out);
        for (is_shown, part, value) in
            [(opts.numbers, Part::Number, place.number), (opts.offsets, Part::Offset, place.offset)]
        {
            if is_shown {
                self.paint(part, &Right(value, self.number_width), out);
                self.paint(Part::Separator, &separator, out);
            }
        }
        if opts.tab && has_text && (self.shows_name || opts.numbers || opts.offsets) {
            out.push(b'\t');
        }
    }

    /// Prints a line, which has matches if `regex` is given. Returns false if some was held back as not being text.
    pub fn line(
        &self,
        opts: &Options,
        line: &[u8],
        place: Place,
        regex: Option<&Regex>,
        checks_encoding: bool,
        out: &mut Vec<u8>,
    ) -> bool {
        let is_text = |text: &[u8]| !checks_encoding || text.is_ascii() || str::from_utf8(text).is_ok();
        let match_part = if place.is_selected { Part::SelectedMatch } else { Part::ContextMatch };
        let is_swapped = self.swaps_when_inverted && opts.invert;
        let line_part = if place.is_selected != is_swapped { Part::SelectedLine } else { Part::ContextLine };
        if !opts.only {
            if !is_text(line) {
                return false;
            }
            self.head(opts, place, !line.is_empty(), out);
        }
        let (mut from, mut written) = (0, 0);
        while let Some(regex) = regex.filter(|_| opts.only || !self.colors[match_part as usize].is_empty())
            && from < line.len()
            && let Some(found) = regex.find(line, from)
        {
            from = found.end;
            if found.is_empty() {
                from += regex.flags().charset.first_len(&line[from..]);
                continue;
            }
            let matched = &line[found.clone()];
            if !opts.only {
                if let color @ [_, ..] = self.colors[line_part as usize] {
                    put!(out, "\x1B[{}m{}", color, self.erase);
                }
                out.extend_from_slice(&line[written..found.start]);
                self.paint(match_part, &matched, out);
                written = found.end;
            } else if is_text(matched) {
                self.head(opts, Place { offset: place.offset + found.start as u64, ..place }, true, out);
                self.paint(match_part, &matched, out);
                out.push(line_end(opts.zero));
            } else {
                return false;
            }
        }
        if !opts.only {
            if written < line.len() {
                self.paint(line_part, &&line[written..], out);
            }
            out.push(line_end(opts.zero));
        }
        true
    }
}
