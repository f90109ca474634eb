//! Reads records: the main input, and `getline`.

use super::fields::find_separator;
use super::machine::{Machine, Run, Stop};
use super::streams::{End, Stream};
use super::tree::{Channel, Redirection, Tree};
use super::value::{Text, Value};
use super::variables::{ERRNO, FILENAME, FNR, NR, PROCINFO, Place, RT, SUBSEP};
use crate::prelude::*;
use crate::streams::BLOCK;
use std::rc::Rc;
use std::time::Duration;
use text::regex::Regex;

pub enum RecordSeparator {
    Byte(u8),
    /// With the regex for blank lines.
    Paragraph(Rc<Regex>),
    Regex(Rc<Regex>),
}

fn open(name: &[u8], cx: &Context) -> sys::Result<Reader> {
    if let b"-" | b"/dev/stdin" = name { Ok(cx.stdin()) } else { sys::fs::open(name).map(Reader::owning) }
}

impl RecordSeparator {
    /// Puts the next record and what ends it in `out`, and returns the length of the record.
    #[inline]
    fn read(&self, reader: &mut Reader, out: &mut Vec<u8>) -> Result<Option<usize>> {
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

fn read_until(regex: &Regex, reader: &mut Reader, out: &mut Vec<u8>) -> Result<Option<usize>> {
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
        while has_more && len > BLOCK && reader.buffered().len() < 2 * len {
            has_more = reader.read_more()?;
        }
    }
}

impl Machine<'_> {
    /// Reads the next record of the main input into `target`, or else `$0`.
    pub fn read_main(&mut self, target: Option<&Place>) -> Run<bool> {
        loop {
            if self.files.may_block {
                self.prepare_to_wait()?;
            }
            if let Some(reader) = &mut self.files.reader {
                match self.separator.read(reader, &mut self.incoming) {
                    Ok(Some(len)) => {
                        self.count(NR);
                        self.count(FNR);
                        return self.deliver(len, target).map(|()| true);
                    }
                    Ok(None) => {}
                    Err(error) => return Err(self.unreadable(error)),
                }
            }
            if !self.next_file()? {
                return Ok(false);
            }
        }
    }

    #[cold]
    fn unreadable(&mut self, error: Error) -> Stop {
        self.fail(fail!("cannot read '{}': {}", self.variables[FILENAME].bytes(), error))
    }

    #[inline]
    fn prepare_to_wait(&mut self) -> Run {
        let Some(reader) = self.files.reader.as_ref().filter(|reader| reader.buffered().is_empty()) else {
            return Ok(());
        };
        let fd = reader.fd();
        self.flush_before_waiting(fd)?;
        self.await_input(fd, self.variables[FILENAME].bytes()).map_err(|errno| self.unreadable(errno.into()))
    }

    /// Fails if nothing comes within `PROCINFO[name, "READ_TIMEOUT"]` or `GAWK_READ_TIMEOUT` milliseconds.
    #[inline(never)]
    fn await_input(&self, fd: Option<Fd>, name: &[u8]) -> sys::Result<()> {
        let Some(fd) = fd else { return Ok(()) };
        let key = || text!("{}{}READ_TIMEOUT", name, self.variables[SUBSEP].bytes());
        let own = self.variables[PROCINFO].array().and_then(|array| array.borrow().get(&key()).cloned());
        match own.as_ref().or(self.settings.read_timeout.as_ref()).map(|limit| limit.number(self.numerals) as u32) {
            Some(limit @ 1..) if fd.wait_readable(Some(Duration::from_millis(limit.into()))) == Ok(false) => {
                Err(Errno::ETIMEDOUT)
            }
            _ => Ok(()),
        }
    }

    pub fn note_error(&mut self, errno: Errno) {
        self.variables[ERRNO] = Value::text(&text!("{}", errno));
        self.set_procinfo("errno", Value::count(errno.0));
    }

    #[inline(always)]
    fn count(&mut self, slot: usize) {
        match &mut self.variables[slot] {
            Value::Number(number) => *number += 1.0,
            other => *other = Value::Number(other.number(self.numerals) + 1.0),
        }
    }

    #[inline]
    fn deliver(&mut self, len: usize, target: Option<&Place>) -> Run {
        if self.program.names(RT) {
            self.variables[RT] = Value::text(&self.incoming[len..]);
        }
        self.incoming.truncate(len);
        let Some(target) = target else {
            self.record.swap(&mut self.incoming);
            return Ok(());
        };
        self.store(target, Value::input(&self.incoming))
    }

    #[inline(never)]
    pub fn getline(&mut self, from: Option<Redirection>, target: Option<Tree>) -> Run<f64> {
        let name = from.map(|(_, name)| self.text(name)).transpose()?;
        let target = target.map(|target| self.lasting_place(target)).transpose()?;
        let (Some((channel, _)), Some(name)) = (from, name) else {
            return self.read_main(target.as_ref()).map(f64::from);
        };
        let index = self.input_stream(name, channel)?;
        match index.map_err(Error::from).and_then(|index| self.read_stream(index)) {
            Ok(Some(len)) => self.deliver(len, target.as_ref()).map(|()| 1.0),
            Ok(None) => Ok(0.0),
            Err(error) => {
                self.note_error(if let Error::System(errno) = error { errno } else { Errno::EIO });
                Ok(-1.0)
            }
        }
    }

    fn input_stream(&mut self, name: Text, channel: Channel) -> Run<sys::Result<usize>> {
        if channel == Channel::Coprocess {
            self.start_coprocess(&name)?;
            let flushed = self.flush(&name);
            self.check(flushed)?;
            return Ok(self.find_stream(&name, true, false).ok_or(Errno::EBADF));
        }
        let is_pipe = channel == Channel::Pipe;
        if let Some(index) = self.find_stream(&name, is_pipe, false) {
            return Ok(Ok(index));
        }
        self.check_redirection(&name)?;
        let opened = match is_pipe {
            true => self.start(&name, Fd::STDOUT)?.map(|(pipe, child)| (Reader::owning(pipe), Some(child))),
            false => open(&name, self.cx).map(|reader| (reader, None)),
        };
        Ok(opened.map(|(reader, child)| self.add_stream(Stream { name, child, end: End::Input(reader) })))
    }

    fn read_stream(&mut self, index: usize) -> Result<Option<usize>> {
        if let Stream { name, end: End::Input(reader), .. } = &self.streams[index]
            && reader.buffered().is_empty()
        {
            self.await_input(reader.fd(), name)?;
        }
        match &mut self.streams[index].end {
            End::Input(reader) => self.separator.read(reader, &mut self.incoming),
            _ => Ok(None),
        }
    }
}
