//! Reads records: the main input, and `getline`.

use super::machine::{Machine, Run};
use super::output::{End, Stream};
use super::record::find_separator;
use super::tree::{Channel, Redirection, Tree};
use super::value::Value;
use super::variables::{ARGC, ARGIND, ARGV, ERRNO, FILENAME, FNR, NR, RT};
use crate::prelude::*;
use std::rc::Rc;
use text::regex::Regex;

pub enum RecordSeparator {
    Byte(u8),
    /// With the regex for blank lines.
    Paragraph(Rc<Regex>),
    Regex(Rc<Regex>),
}

#[derive(Default)]
pub struct MainInput {
    reader: Option<Reader>,
    /// The last entry of `ARGV` that was looked at.
    index: usize,
    any_opened: bool,
    /// The record just read, from whatever stream.
    buffer: Vec<u8>,
}

impl MainInput {
    pub fn leave_file(&mut self) {
        if let Some(mut reader) = self.reader.take() {
            reader.give_back();
        }
    }
}

pub fn open(name: &[u8]) -> sys::Result<Reader> {
    if let b"-" | b"/dev/stdin" = name { Ok(Reader::new(Fd::STDIN)) } else { sys::fs::open(name).map(Reader::owning) }
}

impl RecordSeparator {
    /// Puts the next record and what ends it in `out`, and returns the length of the record.
    #[inline]
    fn read(&self, reader: &mut Reader, out: &mut Vec<u8>) -> sys::Result<Option<usize>> {
        out.clear();
        match self {
            RecordSeparator::Byte(end) => Ok(reader.line(*end)?.map(|line| {
                out.extend_from_slice(line);
                line.len() - usize::from(line.last() == Some(end))
            })),
            RecordSeparator::Regex(regex) => read_until(regex, reader, out),
            RecordSeparator::Paragraph(regex) => {
                while reader.fill_buf()?.starts_with(b"\n") {
                    reader.consume(1);
                }
                Ok(read_until(regex, reader, out)?.map(|len| len - usize::from(out[..len].ends_with(b"\n"))))
            }
        }
    }
}

fn read_until(regex: &Regex, reader: &mut Reader, out: &mut Vec<u8>) -> sys::Result<Option<usize>> {
    let mut has_more = true;
    loop {
        let (text, len) = (reader.buffered(), reader.buffered().len());
        // A match at the end of what has been read might go on.
        let found = find_separator(regex, text, 0).filter(|found| found.end < len || !has_more);
        if let Some(found) = found.or((!has_more).then_some(len..len)) {
            out.extend_from_slice(&text[..found.end]);
            reader.consume(found.end);
            return Ok((len > 0).then_some(found.start));
        }
        // Each search starts over, so a long record is searched only when it has doubled.
        has_more = reader.read_more()?;
        while has_more && len > sys::io::BLOCK && reader.buffered().len() < 2 * len {
            has_more = reader.read_more()?;
        }
    }
}

impl Machine<'_> {
    /// Reads the next record of the main input into `target`, or else `$0`.
    pub fn read_main(&mut self, target: Option<Tree>) -> Run<bool> {
        loop {
            if self.input.reader.as_ref().is_some_and(|reader| reader.buffered().is_empty()) {
                self.flush_before_waiting()?;
            }
            if let Some(reader) = &mut self.input.reader {
                match self.separator.read(reader, &mut self.input.buffer) {
                    Ok(Some(len)) => {
                        self.count(NR);
                        self.count(FNR);
                        return self.deliver(len, target).map(|()| true);
                    }
                    Ok(None) => {}
                    Err(Errno::EISDIR) => {
                        self.cx.warn(fail!("warning: skipping the directory '{}'", self.variables[FILENAME].bytes()))
                    }
                    Err(errno) => {
                        return Err(self.fail(fail!("cannot read '{}': {}", self.variables[FILENAME].bytes(), errno)));
                    }
                }
            }
            self.input.reader = self.open_next()?;
            if self.input.reader.is_none() {
                return Ok(false);
            }
        }
    }

    #[inline(always)]
    fn count(&mut self, slot: usize) {
        match &mut self.variables[slot] {
            Value::Number(number) => *number += 1.0,
            other => *other = Value::Number(other.number() + 1.0),
        }
    }

    /// Goes on through `ARGV` to the next file. If there is none at all, that is standard input.
    #[inline(never)]
    fn open_next(&mut self) -> Run<Option<Reader>> {
        let name = loop {
            if self.input.index + 1 >= self.variables[ARGC].number() as u32 as usize {
                if self.input.any_opened {
                    return Ok(None);
                }
                break super::value::shared(b"-");
            }
            self.input.index += 1;
            self.variables[ARGIND] = Value::count(self.input.index);
            let argument = self.array_at(ARGV)?.borrow().get(&text!("{}", self.input.index)).cloned();
            let name = self.text_of(argument.unwrap_or_default());
            if !name.is_empty() && !self.assign_operand(&name)? {
                break name;
            }
        };
        let reader = self.check(open(&name).cannot("open", &name))?;
        (self.variables[FILENAME], self.variables[FNR], self.input.any_opened) =
            (Value::Text(name), Value::count(0), true);
        Ok(Some(reader))
    }

    #[inline]
    fn deliver(&mut self, len: usize, target: Option<Tree>) -> Run {
        if self.program.names(RT) {
            self.variables[RT] = Value::text(&self.input.buffer[len..]);
        }
        self.input.buffer.truncate(len);
        let Some(target) = target else {
            self.record.swap(&mut self.input.buffer);
            return Ok(());
        };
        let (value, place) = (Value::input(&self.input.buffer), self.place(target)?);
        self.store(&place, value)
    }

    #[inline(never)]
    pub fn getline(&mut self, from: Option<Redirection>, target: Option<Tree>) -> Run<f64> {
        let Some((channel, name)) = from else { return self.read_main(target).map(f64::from) };
        let (name, is_pipe) = (self.text(name)?, channel == Channel::Pipe);
        let index = match self.find_stream(&name, is_pipe, false) {
            Some(index) => Ok(index),
            None => {
                let opened = match is_pipe {
                    true => self.start(&name, Fd::STDOUT)?.map(|(pipe, child)| (Reader::owning(pipe), Some(child))),
                    false => open(&name).map(|reader| (reader, None)),
                };
                opened.map(|(reader, child)| self.add_stream(Stream { name, child, end: End::Input(reader) }))
            }
        };
        let result = index.and_then(|index| match &mut self.streams[index].end {
            End::Input(reader) => self.separator.read(reader, &mut self.input.buffer),
            _ => Ok(None),
        });
        match result {
            Ok(Some(len)) => self.deliver(len, target).map(|()| 1.0),
            Ok(None) => Ok(0.0),
            Err(errno) => {
                self.variables[ERRNO] = Value::text(&text!("{}", errno));
                Ok(-1.0)
            }
        }
    }
}
