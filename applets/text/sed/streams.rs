//! Where sed's lines come from and go to.

use super::super::lines::without_end;
use crate::prelude::*;

/// The pattern space or the hold space.
#[derive(Default)]
pub struct Space {
    pub text: Vec<u8>,
    /// It came from a last line with no end, and is written without one.
    pub lacks_end: bool,
}

impl Space {
    /// Takes the other's text, after its own and an `end` if it `appends`.
    pub fn copy(&mut self, other: &Space, appends: bool, end: u8) {
        if appends {
            self.text.push(end)
        } else {
            self.text.clear()
        }
        self.text.extend_from_slice(&other.text);
        self.lacks_end = other.lacks_end;
    }
}

/// Files read as one stream.
#[derive(Default)]
pub struct Source {
    /// In reverse.
    remaining: Vec<Arg>,
    input: Option<Input>,
    is_unbuffered: bool,
    /// With `-u`, a byte that was read to see whether there is one.
    ahead: Vec<u8>,
    /// The file of the current line.
    pub name: Arg,
    pub line: u64,
}

impl Source {
    pub fn new(names: &[Arg], input: Option<Input>, is_unbuffered: bool) -> Source {
        Source { remaining: names.iter().rev().copied().collect(), input, is_unbuffered, ..Source::default() }
    }

    #[inline]
    pub fn has_more(&mut self, sink: &mut Sink, cx: &mut Context) -> Result<bool> {
        if self.input.as_ref().is_some_and(|input| !input.reader.buffered().is_empty()) {
            Ok(true)
        } else {
            self.wait(sink, cx)
        }
    }

    /// Reads on, through as many files as it takes to find something.
    fn wait(&mut self, sink: &mut Sink, cx: &mut Context) -> Result<bool> {
        while self.ahead.is_empty() {
            if let Some(Input { name, reader }) = &mut self.input {
                if self.is_unbuffered {
                    sink.out.flush()?
                } else {
                    sink.out.flush_before_reading(reader.fd())?
                }
                let result = match self.is_unbuffered {
                    true => reader.append(&mut self.ahead, 1).map(|len| len > 0),
                    false => reader.read_more(),
                };
                if result.map_err(|error| fail!("read error on {}: {}", *name, error))? {
                    break;
                }
            }
            self.input = None;
            let Some(name) = self.remaining.pop() else { return Ok(false) };
            self.input = open(name, cx);
        }
        Ok(true)
    }

    /// Appends the line that [`Source::has_more`] has found.
    #[inline]
    pub fn append_line(&mut self, end: u8, space: &mut Space) -> Result {
        let Some(input) = &mut self.input else { return Ok(()) };
        self.name = input.name;
        self.line += 1;
        while self.is_unbuffered && self.ahead.last() != Some(&end) && input.reader.append(&mut self.ahead, 1)? > 0 {}
        let line = if self.is_unbuffered { &self.ahead[..] } else { input.reader.line(end)?.unwrap_or_default() };
        space.lacks_end = line.last() != Some(&end);
        space.text.extend_from_slice(without_end(line, end));
        self.ahead.clear();
        Ok(())
    }

    /// What is left of the current file.
    pub fn reader(&mut self) -> Option<&mut Reader> {
        self.input.as_mut().map(|input| &mut input.reader)
    }
}

pub fn open(name: Arg, cx: &mut Context) -> Option<Input> {
    cx.open(name).map_err(|errno| cx.report(fail!("can't read {}: {}", name, errno))).ok()
}

pub struct Sink {
    pub out: Output,
    _owner: Option<File>,
    end: u8,
    /// The last line had no end, which is due if anything follows.
    owes_end: bool,
}

impl Sink {
    pub fn new(out: Output, owner: Option<File>, end: u8) -> Sink {
        Sink { out, _owner: owner, end, owes_end: false }
    }

    pub fn create(name: &[u8], end: u8) -> Result<Sink> {
        Ok(match name {
            b"/dev/stdout" => Sink::new(Output::new(Fd::STDOUT), None, end),
            b"/dev/stderr" => Sink::new(Output::new(Fd::STDERR), None, end),
            _ => {
                let file = sys::fs::create(name).map_err(|errno| fail!("couldn't open file {}: {}", name, errno))?;
                Sink::new(Output::new(file.fd()), Some(file), end)
            }
        })
    }

    #[inline]
    pub fn write(&mut self, text: &[u8]) -> Result {
        if std::mem::take(&mut self.owes_end) {
            self.out.buffer().push(self.end);
        }
        self.out.write(text)
    }

    pub fn line(&mut self, text: &[u8], lacks_end: bool) -> Result {
        self.write(text)?;
        self.owes_end = lacks_end;
        if !lacks_end {
            self.out.buffer().push(self.end);
        }
        Ok(())
    }
}
