//! Finds the selected lines of one file, a block at a time.

use super::super::lines::{count_byte, line_end, previous_line, without_end};
use super::Options;
use super::print::{Place, Printer};
use crate::given;
use crate::prelude::*;
use crate::streams::BLOCK;
use text::bytes::{find_byte, rfind_byte};
use text::regex::Regex;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Report {
    Lines,
    Count,
    NameIfAny,
    NameIfNone,
    Nothing,
}

keywords! {
    /// What to do with a file that is not text.
    pub enum Binary {
        Mention "binary",
        Text "text",
        Skip "without-match",
    }
}

pub struct Search<'a> {
    opts: &'a Options,
    regex: &'a Regex,
    report: Report,
    binary: Binary,
    printer: Printer,
    end: u8,
    before: Option<u64>,
    after: Option<u64>,
    buffer: Vec<u8>,
    /// The regular file that the output goes to.
    output: Option<sys::fs::Status>,
    has_printed: bool,
    pub has_selected: bool,
}

/// How far the search of a file has come. Positions are in the buffer.
#[derive(Default)]
struct Progress {
    /// Where in the file the buffer starts.
    offset: u64,
    scanned: usize,
    /// The end of the last line printed, unless that has left the buffer.
    printed: Option<usize>,
    /// A position, and how many lines come before it.
    counted: (usize, u64),
    selected: u64,
    /// The end of the last selected line, in the file.
    selected_end: u64,
    most: u64,
    context_due: u64,
    has_nul: bool,
    hides_a_match: bool,
}

impl<'a> Search<'a> {
    pub fn new(
        opts: &'a Options,
        regex: &'a Regex,
        report: Report,
        binary: Binary,
        printer: Printer,
        out: &Output,
    ) -> Search<'a> {
        let context = opts.context;
        Search {
            opts,
            regex,
            report,
            binary,
            printer,
            end: line_end(opts.zero),
            before: opts.before.or(context),
            after: opts.after.or(context),
            buffer: Vec::new(),
            output: out.status().filter(|status| status.is_regular() && report == Report::Lines),
            has_printed: false,
            has_selected: false,
        }
    }

    pub fn is_done(&self) -> bool {
        self.has_selected && self.report == Report::Nothing
    }

    pub fn file(&mut self, reader: &mut Reader, name: &[u8], is_one_of_many: bool, cx: &mut Context) -> Result {
        let limit = self.opts.most.map_or(u64::MAX, |most| most as u64);
        if limit > 1
            && self.output.is_some_and(|output| reader.status().is_some_and(|input| input.is_same_file(&output)))
        {
            return Err(fail!("{}: input file is also the output", name));
        }
        self.printer.start_file(self.opts, reader, name, is_one_of_many);
        let most = if matches!(self.report, Report::Lines | Report::Count) { limit } else { limit.min(1) };
        let mut progress = Progress { most, ..Progress::default() };
        let result = self.read(reader, &mut progress, cx);
        self.has_selected |= progress.selected > 0;
        match self.report {
            Report::Count => self.printer.count(progress.selected, &mut cx.out)?,
            Report::NameIfAny if progress.selected > 0 => self.printer.name_alone(&mut cx.out)?,
            Report::NameIfNone if progress.selected == 0 => self.printer.name_alone(&mut cx.out)?,
            _ if progress.hides_a_match && self.binary == Binary::Mention => {
                cx.warn(fail!("{}: binary file matches", name))
            }
            _ => {}
        }
        if reader.fd() == Some(Fd::STDIN) && progress.selected == limit {
            let read_ahead = progress.offset + self.buffer.len() as u64 - progress.selected_end;
            let _ = reader.seek(sys::Whence::Current, -(read_ahead as i64));
        }
        result
    }

    fn read(&mut self, reader: &mut Reader, progress: &mut Progress, cx: &mut Context) -> Result {
        self.buffer.clear();
        loop {
            let old_len = self.buffer.len();
            if self.opts.line_buffered {
                cx.out.flush()?
            } else {
                cx.out.flush_before_reading(reader.fd())?
            }
            let is_at_end = reader.append(&mut self.buffer, BLOCK)? == 0;
            let new = &mut self.buffer[old_len..];
            if self.binary != Binary::Text && self.end != 0 && find_byte(new, 0).is_some() {
                if self.binary == Binary::Skip {
                    progress.selected = 0;
                    return Ok(());
                }
                // Binary data may never have a newline.
                new.iter_mut().filter(|byte| **byte == 0).for_each(|byte| *byte = b'\n');
                progress.has_nul = true;
            }
            let Some(complete) = rfind_byte(new, self.end).map(|at| at + 1).or(is_at_end.then_some(0)) else {
                continue;
            };
            let buffer = std::mem::take(&mut self.buffer);
            let result = self.block(&buffer[..old_len + complete], progress, cx);
            self.buffer = buffer;
            if result? || is_at_end {
                return Ok(());
            }
            self.discard(progress);
        }
    }

    /// Where the context before `at` starts.
    fn context_start(&self, text: &[u8], mut at: usize, progress: &Progress) -> usize {
        let mut lines = self.before.unwrap_or(0);
        while lines > 0 && at > progress.printed.unwrap_or(0) {
            at = previous_line(text, at, self.end);
            lines -= 1;
        }
        at
    }

    /// Drops the lines that cannot be printed any more.
    fn discard(&mut self, progress: &mut Progress) {
        let len = self.context_start(&self.buffer, progress.scanned, progress);
        progress.counted = (0, self.lines_before(&self.buffer, len, progress));
        progress.printed = progress.printed.and_then(|printed| printed.checked_sub(len));
        progress.scanned -= len;
        progress.offset += len as u64;
        self.buffer.drain(..len);
    }

    fn lines_before(&self, text: &[u8], at: usize, progress: &mut Progress) -> u64 {
        if self.opts.numbers {
            progress.counted = (at, progress.counted.1 + count_byte(&text[progress.counted.0..at], self.end));
        }
        progress.counted.1
    }

    /// Searches whole lines. Returns whether the rest of the file is of no interest.
    fn block(&mut self, text: &[u8], progress: &mut Progress, cx: &mut Context) -> Result<bool> {
        while progress.selected < progress.most || progress.context_due > 0 {
            let mut start = progress.scanned;
            if !self.opts.invert && progress.context_due == 0 {
                start = match self.regex.candidate(&text[start..]) {
                    Some(0) => start,
                    Some(at) => {
                        rfind_byte(&text[start..start + at], self.end).map_or(start, |before| start + before + 1)
                    }
                    None => text.len(),
                };
            }
            progress.scanned = self.next_line(text, start);
            if start == text.len() {
                return Ok(false);
            }
            let line = without_end(&text[start..progress.scanned], self.end);
            let is_selected = progress.selected < progress.most && self.regex.is_match(line) != self.opts.invert;
            given::check_regex(self.regex).map_err(|error| {
                cx.report(error);
                Error::Exit(2)
            })?;
            if is_selected {
                progress.selected += 1;
                progress.selected_end = progress.offset + progress.scanned as u64;
                if self.report == Report::Lines && progress.has_nul {
                    progress.hides_a_match = true;
                    break;
                } else if self.report == Report::Lines {
                    self.print_selected(text, start, progress, cx)?;
                }
            } else if progress.context_due > 0 {
                progress.context_due -= 1;
                self.print(text, start..progress.scanned, false, progress, cx)?;
            }
        }
        Ok(true)
    }

    #[inline]
    fn next_line(&self, text: &[u8], at: usize) -> usize {
        find_byte(&text[at..], self.end).map_or(text.len(), |len| at + len + 1)
    }

    fn print_selected(&mut self, text: &[u8], start: usize, progress: &mut Progress, cx: &mut Context) -> Result {
        let mut at = self.context_start(text, start, progress);
        let has_context = self.before.is_some() || self.after.is_some();
        if has_context && self.has_printed && progress.printed != Some(at) && !self.opts.no_separator {
            self.printer.separator(self.opts.separator.unwrap_or(b"--"), &mut cx.out);
        }
        while at < start {
            let next = self.next_line(text, at);
            self.print(text, at..next, false, progress, cx)?;
            at = next;
        }
        self.has_printed = true;
        progress.context_due = self.after.unwrap_or(0);
        self.print(text, start..progress.scanned, true, progress, cx)
    }

    fn print(
        &mut self,
        text: &[u8],
        line: std::ops::Range<usize>,
        is_selected: bool,
        progress: &mut Progress,
        cx: &mut Context,
    ) -> Result {
        progress.printed = Some(line.end);
        let number = self.lines_before(text, line.start, progress) + 1;
        let place = Place { number, offset: progress.offset + line.start as u64, is_selected };
        let regex = (is_selected != self.opts.invert).then_some(self.regex);
        let checks_encoding = self.binary != Binary::Text && cx.charset == Charset::Utf8;
        let line = without_end(&text[line], self.end);
        progress.hides_a_match |= !self.printer.line(self.opts, line, place, regex, checks_encoding, cx.out.buffer());
        cx.out.spill()
    }
}
