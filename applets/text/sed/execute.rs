//! Runs a sed script.

use super::super::lines::without_end;
use super::Options;
use super::script::{Action, Address, Command, Condition, Pattern, Script};
use super::streams::{Sink, Source, Space};
use super::substitute::Substitution;
use crate::given;
use crate::prelude::*;
use std::mem::{replace, swap, take};
use text::bytes::find_byte;
use text::charset::{Char, push_char};
use text::number::Digits;
use text::regex::{Groups, Regex};
use text::show::Zeros;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Range {
    Waiting,
    /// With the line at which it opened.
    Open(u64),
    Closed,
}

/// How a cycle ends.
enum Ending {
    Print,
    Delete,
    /// Start again without reading.
    Restart,
    Quit(Status),
}

/// What is to be written at the end of the cycle.
enum Appended<'a> {
    Text(Vec<u8>),
    File(&'a [u8]),
}

pub struct Machine<'a> {
    pub cx: &'a mut Context,
    script: &'a Script,
    opts: &'a Options,
    quiet: bool,
    end: u8,
    source: Source,
    sink: Sink,
    outputs: Vec<Sink>,
    inputs: Vec<Option<Reader>>,
    pattern: Space,
    hold: Space,
    /// For each command.
    ranges: Vec<Range>,
    appended: Vec<Appended<'a>>,
    last_regex: Option<&'a Regex>,
    has_substituted: bool,
    scratch: Vec<u8>,
    groups: Groups,
}

/// A file of `r` or `R`. One that cannot be opened counts as empty.
fn open_quietly(name: &[u8]) -> Option<Reader> {
    if name == b"/dev/stdin" { Some(Reader::new(Fd::STDIN)) } else { sys::fs::open(name).ok().map(Reader::owning) }
}

impl<'a> Machine<'a> {
    pub fn new(
        script: &'a Script,
        opts: &'a Options,
        quiet: bool,
        end: u8,
        cx: &'a mut Context,
    ) -> Result<&'a mut Machine<'a>> {
        let mut outputs = Vec::new();
        for name in &script.outputs {
            outputs.push(Sink::create(name, end)?);
        }
        let sink = Sink::new(cx.take_output(), None, end);
        Ok(Box::leak(Box::new(Machine {
            cx,
            script,
            opts,
            quiet,
            end,
            source: Source::default(),
            sink,
            outputs,
            inputs: Vec::new(),
            pattern: Space::default(),
            hold: Space::default(),
            ranges: Vec::new(),
            appended: Vec::new(),
            last_regex: None,
            has_substituted: false,
            scratch: Vec::new(),
            groups: Vec::new(),
        })))
    }

    /// Runs the script on files as one stream. Returns the status if it quit.
    pub fn run(&mut self, names: &[Arg]) -> Result<Option<Status>> {
        self.stream(Source::new(names, None, self.opts.unbuffered))
    }

    /// As [`Machine::run`], from one file to another.
    pub fn edit(&mut self, input: Input, output: Fd) -> Result<Option<Status>> {
        self.sink = Sink::new(Output::new(output), None, self.end);
        self.stream(Source::new(&[], Some(input), false))
    }

    fn stream(&mut self, source: Source) -> Result<Option<Status>> {
        self.source = source;
        self.hold.text.clear();
        self.inputs.clear();
        self.script.inputs.iter().for_each(|name| self.inputs.push(open_quietly(name)));
        self.ranges.clear();
        for command in &self.script.commands {
            self.ranges.push(if let Some(Address::Line(0)) = command.first { Range::Open(0) } else { Range::Waiting });
        }
        let result = self.cycles();
        if let Some(reader) = self.source.reader() {
            reader.give_back();
        }
        self.sink.out.flush()?;
        result
    }

    fn cycles(&mut self) -> Result<Option<Status>> {
        let mut ending = Ending::Print;
        loop {
            if !matches!(ending, Ending::Restart) {
                if !self.has_more()? {
                    return Ok(None);
                }
                self.pattern.text.clear();
                self.source.append_line(self.end, &mut self.pattern)?;
                self.has_substituted = false;
            }
            ending = self.cycle()?;
            match ending {
                Ending::Print if !self.quiet => self.print()?,
                Ending::Quit(status) => return Ok(Some(status)),
                _ => {}
            }
            if !self.appended.is_empty() {
                self.write_appended()?;
            }
        }
    }

    #[inline]
    fn has_more(&mut self) -> Result<bool> {
        self.source.has_more(&mut self.sink, self.cx)
    }

    fn print(&mut self) -> Result {
        self.sink.line(&self.pattern.text, self.pattern.lacks_end)
    }

    fn write_appended(&mut self) -> Result {
        for appended in take(&mut self.appended) {
            match appended {
                Appended::Text(text) => self.sink.write(&text)?,
                Appended::File(name) => self.copy_file(name)?,
            }
        }
        Ok(())
    }

    fn copy_file(&mut self, name: &[u8]) -> Result {
        self.sink.write(b"")?;
        open_quietly(name)
            .map_or(Ok(()), |mut reader| reader.for_each_block(u64::MAX, &mut |block| self.sink.write(block)).map(drop))
    }

    fn regex(&mut self, pattern: &'a Pattern) -> Result<&'a Regex> {
        self.last_regex = pattern.or(self.last_regex);
        self.last_regex.ok_or_else(|| {
            self.cx.report(fail!("no previous regular expression"));
            Error::Exit(1)
        })
    }

    /// `opened` is the line at which the range started, for the addresses that count from it.
    fn is_at(&mut self, address: &'a Address, opened: u64) -> Result<bool> {
        let line = self.source.line;
        Ok(match *address {
            Address::Line(wanted) => line == wanted,
            Address::Every(first, step) => line >= first && (line - first).is_multiple_of(step),
            Address::Last => !self.has_more()?,
            Address::Matching(ref pattern) => {
                let regex = self.regex(pattern)?;
                regex.is_match(&self.pattern.text) || given::check_regex(regex).map(|()| false)?
            }
            Address::Following(count) => line - opened >= count,
            Address::MultipleOf(step) => step == 0 || line >= opened.div_ceil(step) * step,
        })
    }

    fn selects(&mut self, command: &'a Command, index: usize) -> Result<bool> {
        let Some(first) = &command.first else { return Ok(true) };
        let line = self.source.line;
        let Some(last) = &command.last else {
            return if let Address::Line(0) = first { Ok(line == 1) } else { self.is_at(first, 0) };
        };
        let (opened, is_new) = match (self.ranges[index], first) {
            (Range::Open(opened), _) => (opened, false),
            // A range opens late if its first line was never offered to it.
            (range, &Address::Line(start)) if range == Range::Closed || line < start => return Ok(false),
            (_, &Address::Line(start)) => (line, line == start || !matches!(last, Address::Line(_))),
            _ if self.is_at(first, 0)? => (line, true),
            _ => return Ok(false),
        };
        let (closes, selects) = match *last {
            Address::Line(end) => (line >= end, line <= end || is_new),
            Address::Matching(_) if is_new => (false, true),
            _ => (self.is_at(last, opened)?, true),
        };
        self.ranges[index] = if closes { Range::Closed } else { Range::Open(opened) };
        Ok(selects)
    }

    fn cycle(&mut self) -> Result<Ending> {
        let mut next = 0;
        while let Some(command) = self.script.commands.get(next) {
            let index = next;
            next += 1;
            if self.selects(command, index)? == command.negated {
                if let Action::Block(end) = command.action {
                    next = end;
                }
                continue;
            }
            match command.action {
                Action::Block(_) => {}
                Action::Substitute(substitution) => self.substitute(substitution)?,
                Action::MapBytes(map) => self.pattern.text.iter_mut().for_each(|byte| *byte = map[usize::from(*byte)]),
                Action::MapChars(pairs) => self.transliterate(pairs),
                Action::Branch(Condition::Always, target) => next = target,
                Action::Branch(condition, target) => {
                    if take(&mut self.has_substituted) == matches!(condition, Condition::Substituted) {
                        next = target;
                    }
                }
                Action::Append(text) => self.appended.push(Appended::Text(text.to_vec())),
                Action::Insert(text) => self.insert(text)?,
                Action::Change(text) => {
                    if command.last.is_none() || !matches!(self.ranges[index], Range::Open(_)) {
                        self.insert(text)?;
                    }
                    return Ok(Ending::Delete);
                }
                Action::Delete => return Ok(Ending::Delete),
                Action::DeleteFirstLine => {
                    let Some(len) = find_byte(&self.pattern.text, self.end) else { return Ok(Ending::Delete) };
                    self.pattern.text.drain(..=len);
                    return Ok(Ending::Restart);
                }
                Action::Execute([]) => self.evaluate()?,
                Action::Execute(command) => self.output_of(command).and_then(|text| self.sink.write(&text))?,
                Action::Get { appends } => self.pattern.copy(&self.hold, appends, self.end),
                Action::Hold { appends } => self.hold.copy(&self.pattern, appends, self.end),
                Action::Exchange => swap(&mut self.pattern, &mut self.hold),
                Action::List(width) => self.list(width.unwrap_or(self.script.line_length))?,
                Action::Next { appends } => {
                    if !self.has_more()? {
                        return Ok(if appends && self.script.is_posix { Ending::Delete } else { Ending::Print });
                    }
                    self.next_line(appends)?;
                }
                Action::Print => self.print()?,
                Action::PrintFirstLine => match find_byte(&self.pattern.text, self.end) {
                    Some(len) => self.sink.line(&self.pattern.text[..len], false)?,
                    None => self.print()?,
                },
                Action::PrintLineNumber => self.sink.line(&Digits::unsigned(self.source.line), false)?,
                Action::PrintFileName => self.sink.line(self.source.name, false)?,
                Action::Quit { prints, status } => {
                    if prints {
                        self.print_last()?;
                    }
                    return Ok(Ending::Quit(status));
                }
                Action::ReadFile(name) => match (&command.first, &command.last) {
                    (Some(Address::Line(0)), None) => self.copy_file(name)?,
                    _ => self.appended.push(Appended::File(name)),
                },
                Action::ReadLine(file) => {
                    if let Some(reader) = &mut self.inputs[file]
                        && let Some(line) = reader.line(self.end)?
                    {
                        self.appended.push(Appended::Text(line.to_vec()));
                    }
                }
                Action::Write { file, first_line_only } => self.write_to(file, first_line_only)?,
                Action::Clear => self.pattern.text.clear(),
            }
        }
        Ok(Ending::Print)
    }

    fn insert(&mut self, text: &[u8]) -> Result {
        if text.is_empty() { Ok(()) } else { self.sink.line(without_end(text, b'\n'), false) }
    }

    fn next_line(&mut self, appends: bool) -> Result {
        if appends {
            self.pattern.text.push(self.end);
        } else {
            if !self.quiet {
                self.print()?;
            }
            self.pattern.text.clear();
        }
        self.write_appended()?;
        self.source.append_line(self.end, &mut self.pattern)
    }

    /// What `q` writes. Even a line that had no end gets one.
    fn print_last(&mut self) -> Result {
        if !self.quiet {
            self.print()?;
        }
        self.sink.write(b"")?;
        self.write_appended()
    }

    fn substitute(&mut self, command: &'a Substitution) -> Result {
        let regex = self.regex(&command.regex)?;
        let has_changed = command.apply(regex, &self.pattern.text, &mut self.groups, &mut self.scratch);
        given::check_regex(regex)?;
        if !has_changed {
            return Ok(());
        }
        swap(&mut self.pattern.text, &mut self.scratch);
        self.has_substituted = true;
        if command.prints_command {
            self.print()?;
        }
        if command.evaluates {
            self.evaluate()?;
        }
        if command.prints {
            self.print()?;
        }
        command.output.map_or(Ok(()), |file| self.write_to(file, false))
    }

    fn transliterate(&mut self, pairs: &[(Char, Char)]) {
        let text = replace(&mut self.pattern.text, take(&mut self.scratch));
        self.pattern.text.clear();
        for (char, _) in self.cx.charset.chars(&text) {
            push_char(&mut self.pattern.text, pairs.iter().find(|pair| pair.0 == char).map_or(char, |pair| pair.1));
        }
        self.scratch = text;
    }

    fn write_to(&mut self, file: usize, first_line_only: bool) -> Result {
        let Space { text, lacks_end } = &self.pattern;
        let len = find_byte(text, self.end).filter(|_| first_line_only);
        let sink = &mut self.outputs[file];
        if sink.out.fd() == self.sink.out.fd() {
            self.sink.out.flush()?;
        }
        sink.line(&text[..len.unwrap_or(text.len())], *lacks_end && len.is_none())?;
        sink.out.flush()
    }

    fn output_of(&mut self, command: &[u8]) -> Result<Vec<u8>> {
        self.sink.out.flush()?;
        let (pipe, child) =
            crate::command::open_pipe(self.cx, command, &self.cx.env, Fd::STDOUT).cannot("run", command)?;
        let mut output = Vec::new();
        pipe.read_to_end(&mut output)?;
        sys::process::wait_for(child)?;
        Ok(output)
    }

    /// Replaces the pattern space with its output as a command.
    fn evaluate(&mut self) -> Result {
        let command = take(&mut self.pattern.text);
        self.pattern.text = without_end(&self.output_of(&command)?, self.end).to_vec();
        Ok(())
    }

    /// The `l` command.
    fn list(&mut self, width: u64) -> Result {
        let (mut out, mut column) = (Vec::new(), 0);
        for &byte in &self.pattern.text {
            let shown = match text::escape::letter_of_control(byte) {
                Some(letter) => vec![b'\\', letter],
                None if byte == b'\\' => vec![byte; 2],
                None if matches!(byte, b' '..=b'~') => vec![byte],
                None => text!("\\{}", Zeros(Digits::octal(byte.into()), 3)),
            };
            if width > 0 && column + shown.len() as u64 >= width {
                out.extend_from_slice(b"\\\n");
                column = 0;
            }
            column += shown.len() as u64;
            out.extend_from_slice(&shown);
        }
        out.push(b'$');
        self.sink.line(&out, false)
    }
}
