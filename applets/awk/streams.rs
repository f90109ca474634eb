//! The files and commands that a program has open.

use super::machine::{Machine, Run};
use super::table::Pair;
use super::tree::{Channel, Dialect};
use super::value::{Text, Value};
use super::variables::{ENVIRON, ERRNO};
use crate::command;
use crate::prelude::*;
use sys::fs::{self, OFlags};
use sys::process::{self, Change, Pid};

/// Added to a signal's number in the status of a command.
const KILLED: i32 = 256;

pub enum End {
    Input(Reader),
    /// With what is not yet written. A file may be closed for a while, when descriptors run out.
    Output(Option<File>, Vec<u8>),
}

pub struct Stream {
    pub name: Text,
    pub child: Option<Pid>,
    pub end: End,
}

impl Stream {
    pub fn flush(&mut self) -> Result {
        let End::Output(Some(file), pending) = &mut self.end else { return Ok(()) };
        let result = match self.child {
            Some(_) if !pending.is_empty() => command::feed(file.fd(), pending),
            _ => file.write_all(pending),
        };
        pending.clear();
        result.cannot("write to", &self.name)
    }
}

fn wait(child: Pid) -> i32 {
    match process::wait_for(child) {
        Ok(Change::Killed { signal, dumped_core }) => {
            i32::from(signal.0) + if dumped_core { 2 * KILLED } else { KILLED }
        }
        Ok(change) => change.status().into(),
        Err(_) => -1,
    }
}

pub fn standard_stream(name: &[u8]) -> Option<Fd> {
    match name {
        b"/dev/stdout" | b"-" => Some(Fd::STDOUT),
        b"/dev/stderr" => Some(Fd::STDERR),
        _ => name.strip_prefix(b"/dev/fd/").and_then(text::number::parse_unsigned).map(Fd),
    }
}

impl Machine<'_> {
    pub fn check_redirection(&mut self, name: &[u8]) -> Run {
        match name {
            _ if self.settings.is_sandboxed => Err(self.forbid("redirection")),
            [] => Err(self.fail(fail!("the name in a redirection is empty"))),
            _ => Ok(()),
        }
    }

    pub fn find_stream(&self, name: &Text, is_pipe: bool, is_output: bool) -> Option<usize> {
        let is_wanted =
            |each: &Stream| each.child.is_some() == is_pipe && matches!(each.end, End::Output(..)) == is_output;
        self.streams.iter().rposition(|each| each.name == *name && is_wanted(each))
    }

    pub fn add_stream(&mut self, stream: Stream) -> usize {
        self.streams.push(stream);
        self.streams.len() - 1
    }

    pub fn output_stream(&mut self, mut channel: Channel, name: Text) -> Run<usize> {
        if channel == Channel::Coprocess {
            self.start_coprocess(&name)?;
            return self.check(self.find_stream(&name, true, true).ok_or(Errno::EBADF).cannot("write to", &name));
        }
        if let Some(index) = self.find_stream(&name, channel == Channel::Pipe, true) {
            if let End::Output(Some(_), _) = self.streams[index].end {
                return Ok(index);
            }
            self.streams.remove(index);
            channel = Channel::Append;
        }
        let flags =
            OFlags::WRONLY | OFlags::CREATE | if channel == Channel::Append { OFlags::APPEND } else { OFlags::TRUNC };
        let opened = loop {
            let opened = match channel {
                Channel::Pipe => self.start(&name, Fd::STDIN)?.map(|(pipe, child)| (pipe, Some(child))),
                _ => fs::open_at(Fd::CWD, &name, flags, 0o666).map(|file| (file, None)),
            };
            if !matches!(opened, Err(Errno::EMFILE)) || !self.free_a_descriptor()? {
                break opened;
            }
        };
        let (file, child) = self.check(opened.cannot("redirect to", &name))?;
        Ok(self.add_stream(Stream { name, child, end: End::Output(Some(file), Vec::new()) }))
    }

    fn free_a_descriptor(&mut self) -> Run<bool> {
        let is_open_file = |each: &&mut Stream| each.child.is_none() && matches!(each.end, End::Output(Some(_), _));
        let Some(stream) = self.streams.iter_mut().find(is_open_file) else { return Ok(false) };
        let result = stream.flush();
        stream.end = End::Output(None, Vec::new());
        self.check(result).map(|()| true)
    }

    /// Calls `action` with the environment for commands, which has the program's changes to `ENVIRON`.
    fn with_environment<T>(&self, action: impl FnOnce(&[&[u8]]) -> T) -> T {
        let mut entries = Vec::new();
        if let (true, Value::Array(array)) = (self.program.names(ENVIRON), &self.variables[ENVIRON]) {
            for Pair { key: name, value } in array.borrow().pairs() {
                entries.push(text!("{}={}", name.bytes(), *self.text_of(value)));
            }
        }
        let changed: Vec<&[u8]> = entries.iter().map(Vec::as_slice).collect();
        action(if self.program.names(ENVIRON) { &changed } else { &self.cx.env })
    }

    /// Starts a command with a pipe as its `stream`.
    pub fn start(&mut self, command: &[u8], stream: Fd) -> Run<sys::Result<(File, Pid)>> {
        let flushed = self.flush(b"");
        self.check(flushed)?;
        Ok(self.with_environment(|env| command::open_pipe(self.cx, command, env, stream)))
    }

    /// Unless it runs already. It has two streams, one for each pipe.
    pub fn start_coprocess(&mut self, name: &Text) -> Run {
        if self.streams.iter().any(|each| each.name == *name && each.child.is_some()) {
            return Ok(());
        }
        self.check_redirection(name)?;
        let started = self.flush(b"").and_then(|_| {
            // The command inherits standard output, which for that moment is a pipe.
            let ((answers, theirs), real_output) = (sys::pipe()?, Fd::STDOUT.duplicate(3)?);
            theirs.move_to(Fd::STDOUT)?;
            let started = self.with_environment(|env| command::open_pipe(self.cx, name, env, Fd::STDIN));
            real_output.move_to(Fd::STDOUT)?;
            Ok((answers, started.cannot("start", name)?))
        });
        let (answers, (questions, child)) = self.check(started)?;
        for end in [End::Input(Reader::owning(answers)), End::Output(Some(questions), Vec::new())] {
            self.add_stream(Stream { name: name.clone(), child: Some(child), end });
        }
        Ok(())
    }

    pub fn system(&mut self, command: &[u8]) -> Result<i32> {
        if self.settings.is_sandboxed {
            return Err(fail!("system is not allowed in sandbox mode"));
        }
        self.flush(b"")?;
        let status = self.with_environment(|env| command::start(self.cx, command, env, None)).map_or(-1, wait);
        Ok(match status {
            _ if self.program.dialect != Dialect::Posix => status,
            // As C's `system` gives it.
            ..KILLED => status << 8,
            _ => status - KILLED,
        })
    }

    /// Keeps a slow pipeline moving. While a command shares the output, that would change the order of their lines.
    pub fn flush_before_waiting(&mut self, input: Option<Fd>) -> Run {
        let result = if self.streams.iter().any(|each| each.child.is_some()) {
            Ok(())
        } else {
            self.cx.out.flush_before_reading(input)
        };
        self.check(result)
    }

    /// Flushes one stream, or with no name, all. Returns -1 if there is no such stream.
    pub fn flush(&mut self, name: &[u8]) -> Result<i32> {
        let mut is_known = name.is_empty() || standard_stream(name).is_some();
        if is_known {
            self.cx.out.flush()?;
        }
        for stream in self.streams.iter_mut().filter(|each| name.is_empty() || each.name[..] == *name) {
            stream.flush()?;
            is_known = true;
        }
        Ok(if is_known { 0 } else { -1 })
    }

    /// `side` is `to` or `from`, for one pipe of a coprocess.
    pub fn close(&mut self, name: &[u8], side: Option<&[u8]>) -> Result<i32> {
        let is_output = match side.map(<[u8]>::to_ascii_lowercase).as_deref() {
            None => None,
            Some(side @ (b"to" | b"from")) => Some(side == b"to"),
            Some(_) => return Err(fail!("the second argument of close must be 'to' or 'from'")),
        };
        let is_wanted = |each: &Stream| {
            each.name[..] == *name && is_output.is_none_or(|is_output| is_output == matches!(each.end, End::Output(..)))
        };
        self.cx.out.flush()?;
        match self.streams.iter().rposition(is_wanted) {
            Some(index) => {
                let status = self.close_stream(index, side.is_none())?;
                Ok(if self.program.dialect == Dialect::Posix { 0 } else { status })
            }
            None if standard_stream(name).is_some() => Ok(0),
            None => {
                self.variables[ERRNO] = Value::text(b"close of redirection that was never opened");
                Ok(-1)
            }
        }
    }

    /// Returns the status of its command, or 0. Of a coprocess, it may close `both_pipes`.
    fn close_stream(&mut self, index: usize, both_pipes: bool) -> Result<i32> {
        let mut stream = self.streams.remove(index);
        let flushed = stream.flush();
        drop(stream.end);
        let Some(child) = stream.child else { return flushed.map(|()| 0) };
        let status = match self.streams.iter().position(|each| each.child == Some(child)) {
            Some(other) if both_pipes => self.close_stream(other, false)?,
            Some(_) => 0,
            None => wait(child),
        };
        flushed.map(|()| status)
    }

    pub fn close_all(&mut self) -> Result {
        let mut result = Ok(());
        while let Some(last) = self.streams.len().checked_sub(1) {
            result = result.and(self.close_stream(last, true).map(drop));
        }
        result
    }
}
