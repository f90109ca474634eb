//! Reads a sed script.

use super::Options;
use super::escape::{decode_pattern, unescape};
use super::script::{Action, Address, Command, Condition, Pattern, Script};
use super::substitute::{Substitution, parse_replacement};
use crate::given;
use crate::prelude::*;
use text::bytes::{find, is_space, span};
use text::number::{parse_unsigned, take_digits};
use text::quote::backslash_before;
use text::regex::{Dialect, Flags, Syntax};

/// Where an `-e` or `-f` starts in the script.
pub struct Piece {
    pub start: usize,
    pub file: Option<Arg>,
}

struct Parser<'a> {
    rest: &'a [u8],
    opts: &'a Options,
    charset: Charset,
    script: &'static mut Script,
    open_blocks: Vec<usize>,
    /// Each name with the command that it marks, or that jumps to it.
    labels: Vec<(&'a [u8], usize)>,
    jumps: Vec<(&'a [u8], usize)>,
}

pub fn parse(source: &[u8], pieces: &[Piece], opts: &Options, cx: &mut Context) -> Result<&'static Script> {
    let charset = cx.charset;
    let (open_blocks, labels, jumps) = (Vec::new(), Vec::new(), Vec::new());
    let mut parser =
        Parser { rest: source, opts, charset, script: Box::leak(Box::default()), open_blocks, labels, jumps };
    let columns = cx.variable("COLS").and_then(parse_unsigned::<u64>).filter(|&columns| columns > 1);
    parser.script.line_length = opts.line_length.or(columns.map(|columns| columns - 1)).unwrap_or(70);
    parser.script.is_posix = opts.posix || cx.is_posix();
    if let Err(error) = parser.commands() {
        let at = source.len() - parser.rest.len().max(1);
        let pieces = &pieces[..pieces.iter().take_while(|piece| piece.start < at).count().max(1)];
        let Piece { start, file } = pieces[pieces.len() - 1];
        return Err(match file {
            Some(name) => {
                fail!(
                    "file {} line {}: {}",
                    name,
                    super::super::lines::count_byte(&source[start..at], b'\n') + 1,
                    error
                )
            }
            None => {
                let number = pieces.iter().filter(|piece| piece.file.is_none()).count();
                fail!("-e expression #{}, char {}: {}", number, at - start, error)
            }
        });
    }
    let Parser { script, labels, jumps, .. } = parser;
    for (name, index) in jumps {
        let label = labels.iter().rfind(|(each, _)| *each == name).map(|&(_, target)| target);
        let target = label.or(name.is_empty().then_some(usize::MAX));
        if let Action::Branch(_, place) = &mut script.commands[index].action {
            *place = target.ok_or_else(|| {
                cx.report(fail!("can't find label for jump to `{}'", name));
                Error::Exit(super::FATAL.into())
            })?;
        }
    }
    Ok(script)
}

/// The length of the bracket expression at the start of `text`, if it ends on this line.
fn bracket_len(text: &[u8]) -> Option<usize> {
    let mut at = 1 + usize::from(text.get(1) == Some(&b'^'));
    at += usize::from(text.get(at) == Some(&b']'));
    loop {
        at += match text[at..] {
            [] | [b'\n', ..] => return None,
            [b']', ..] => return Some(at + 1),
            [b'[', mark @ (b':' | b'.' | b'='), ref rest @ ..] => find(rest, &[mark, b']'])? + 4,
            [b'\\', b'\n', ..] => 2,
            _ => 1,
        };
    }
}

impl<'a> Parser<'a> {
    #[inline(never)]
    fn take_while(&mut self, test: fn(u8) -> bool) -> &'a [u8] {
        let taken;
        (taken, self.rest) = span(self.rest, test);
        taken
    }

    fn skip_blanks(&mut self) {
        self.take_while(|byte| byte != b'\n' && is_space(byte));
    }

    /// The next byte that is not a blank. The end reads as a newline.
    fn peek(&mut self) -> u8 {
        self.skip_blanks();
        self.rest.first().copied().unwrap_or(b'\n')
    }

    fn next(&mut self) -> u8 {
        self.skip_blanks();
        self.rest.split_off_first().copied().unwrap_or(b'\n')
    }

    fn eat(&mut self, byte: u8) -> bool {
        self.peek() == byte && self.next() == byte
    }

    fn number(&mut self) -> Option<u64> {
        self.peek().is_ascii_digit().then(|| take_digits(&mut self.rest, 10, usize::MAX).unwrap_or(u64::MAX))
    }

    fn rest_of_line(&mut self) -> &'a [u8] {
        self.skip_blanks();
        self.take_while(|byte| byte != b'\n')
    }

    fn label(&mut self) -> &'a [u8] {
        self.skip_blanks();
        self.take_while(|byte| !is_space(byte) && !b";}#".contains(&byte))
    }

    fn commands(&mut self) -> Result {
        loop {
            self.take_while(|byte| byte == b';' || is_space(byte));
            if self.rest.is_empty() {
                return if self.open_blocks.is_empty() { Ok(()) } else { Err(fail!("unmatched `{'")) };
            }
            self.command()?;
        }
    }

    fn command(&mut self) -> Result {
        let (first, mut last) = (self.address()?, None);
        if first.is_some() && self.eat(b',') {
            last = Some(self.address()?.ok_or_else(|| fail!("unexpected `,'"))?);
        }
        let negated = self.eat(b'!');
        let (letter, index) = (self.next(), self.script.commands.len());
        match (&first, &last, letter) {
            (Some(Address::Following(_) | Address::MultipleOf(_)), ..) => {
                Err(fail!("invalid usage of +N or ~N as first address"))
            }
            (Some(Address::Line(0)), Some(Address::Matching(_)), _) | (Some(Address::Line(0)), None, b'r') => Ok(()),
            (Some(Address::Line(0)), ..) => Err(fail!("invalid usage of line address 0")),
            (Some(_), _, b':' | b'}' | b'#') => Err(fail!("{} doesn't want any addresses", letter)),
            (_, Some(_), b'q' | b'Q') => Err(fail!("command only uses one address")),
            _ => Ok(()),
        }?;
        let action = match letter {
            b'#' => {
                self.rest_of_line();
                return Ok(());
            }
            b'v' => {
                self.label();
                self.script.is_posix = false;
                return Ok(());
            }
            b':' => {
                let name = self.label();
                self.labels.push((name, index));
                return if name.is_empty() { Err(fail!("\":\" lacks a label")) } else { Ok(()) };
            }
            b'}' => {
                let start = self.open_blocks.pop().ok_or_else(|| fail!("unexpected `}'"))?;
                self.script.commands[start].action = Action::Block(index);
                return self.end_of_command();
            }
            b'{' => {
                self.open_blocks.push(index);
                Action::Block(0)
            }
            b'b' | b't' | b'T' => {
                let name = self.label();
                self.jumps.push((name, index));
                let condition = match letter {
                    b'b' => Condition::Always,
                    b't' => Condition::Substituted,
                    _ => Condition::NotSubstituted,
                };
                Action::Branch(condition, 0)
            }
            _ => {
                let action = self.action(letter)?;
                self.end_of_command()?;
                action
            }
        };
        self.script.commands.push(Command { first, last, negated, action });
        Ok(())
    }

    fn end_of_command(&mut self) -> Result {
        if b"\n;}#".contains(&self.peek()) {
            return Ok(());
        }
        self.next();
        Err(fail!("extra characters after command"))
    }

    fn action(&mut self, letter: u8) -> Result<Action> {
        Ok(match letter {
            b'a' | b'i' | b'c' => {
                let text = self.text()?.leak();
                match letter {
                    b'a' => Action::Append(text),
                    b'i' => Action::Insert(text),
                    _ => Action::Change(text),
                }
            }
            b'e' => {
                self.leave_sandbox()?;
                Action::Execute(unescape(self.rest_of_line()).leak())
            }
            b'r' => Action::ReadFile(self.file_name()?.to_vec().leak()),
            b'R' => Action::ReadLine(self.file(letter)?),
            b'w' | b'W' => Action::Write { file: self.file(letter)?, first_line_only: letter == b'W' },
            b'l' => Action::List(self.number()),
            b'q' | b'Q' => Action::Quit { prints: letter == b'q', status: self.number().unwrap_or(0) as Status },
            b's' => Action::Substitute(self.substitution()?),
            b'y' => self.transliteration()?,
            b'=' => Action::PrintLineNumber,
            b'd' => Action::Delete,
            b'D' => Action::DeleteFirstLine,
            b'F' => Action::PrintFileName,
            b'g' | b'G' => Action::Get { appends: letter == b'G' },
            b'h' | b'H' => Action::Hold { appends: letter == b'H' },
            b'n' | b'N' => Action::Next { appends: letter == b'N' },
            b'p' => Action::Print,
            b'P' => Action::PrintFirstLine,
            b'x' => Action::Exchange,
            b'z' => Action::Clear,
            b'\n' => return Err(fail!("missing command")),
            _ => return Err(fail!("unknown command: `{}'", letter)),
        })
    }

    fn address(&mut self) -> Result<Option<Address>> {
        if let Some(line) = self.number() {
            let step = if self.eat(b'~') { self.number().unwrap_or(0) } else { 0 };
            return Ok(Some(if step == 0 { Address::Line(line) } else { Address::Every(line, step) }));
        }
        if !b"$+~/\\".contains(&self.peek()) {
            return Ok(None);
        }
        let delimiter = match self.next() {
            b'$' => return Ok(Some(Address::Last)),
            b'+' => return Ok(Some(Address::Following(self.number().unwrap_or(0)))),
            b'~' => return Ok(Some(Address::MultipleOf(self.number().unwrap_or(0)))),
            b'/' => b'/',
            _ => self.delimiter()?,
        };
        let pattern = self.delimited(delimiter, true).ok_or_else(|| fail!("unterminated address regex"))?;
        let mut flags = self.flags();
        while matches!(self.peek(), b'I' | b'M') {
            if self.next() == b'I' { flags.ignore_case = true } else { flags.multiline = true }
        }
        Ok(Some(Address::Matching(self.regex(&pattern, flags)?)))
    }

    fn flags(&self) -> Flags {
        let syntax = if self.opts.extended { Syntax::Extended } else { Syntax::Basic };
        Flags {
            syntax,
            dialect: if self.script.is_posix { Dialect::Library } else { Dialect::Sed },
            charset: self.charset,
            nul_ends_lines: self.opts.zero,
            ..Flags::default()
        }
    }

    fn regex(&self, pattern: &[u8], flags: Flags) -> Result<Pattern> {
        match pattern {
            [] if flags == self.flags() => Ok(None),
            [] => Err(fail!("cannot specify modifiers on empty regexp")),
            _ => Ok(Some(Box::leak(given::regex(&[&decode_pattern(pattern)], flags)?))),
        }
    }

    fn delimiter(&mut self) -> Result<u8> {
        if self.charset.first_len(self.rest) > 1 {
            return Err(fail!("delimiter character is not a single-byte character"));
        }
        Ok(self.rest.split_off_first().copied().unwrap_or(b'\n'))
    }

    /// The text up to the next delimiter on this line. An escaped delimiter loses its backslash.
    fn delimited(&mut self, delimiter: u8, is_regex: bool) -> Option<Vec<u8>> {
        let mut text = Vec::new();
        loop {
            let (dropped, len) = match *self.rest {
                [] | [b'\n', ..] => return None,
                [first, ref rest @ ..] if first == delimiter => {
                    self.rest = rest;
                    return Some(text);
                }
                [b'\\', b'+' | b'?' | b'|', ..] if is_regex && self.opts.posix && !self.opts.extended => (1, 2),
                [b'\\', next, ..] => (usize::from(next == delimiter && (is_regex || next != b'&')), 2),
                [b'[', ..] if is_regex && self.script.is_posix => {
                    backslash_before(b"\\", self.rest.split_off(..bracket_len(self.rest)?)?, &mut text);
                    continue;
                }
                [b'[', ..] if is_regex => (0, bracket_len(self.rest)?),
                _ => (0, 1),
            };
            text.extend_from_slice(&self.rest.split_off(..len)?[dropped..]);
        }
    }

    /// The two parts of an `s` or `y` command.
    fn two_parts(&mut self, letter: u8) -> Result<(Vec<u8>, Vec<u8>)> {
        let delimiter = self.delimiter()?;
        let parts = self
            .delimited(delimiter, letter == b's')
            .and_then(|first| Some((first, self.delimited(delimiter, false)?)));
        parts.ok_or_else(|| fail!("unterminated `{}' command", letter))
    }

    fn substitution(&mut self) -> Result<&'static Substitution> {
        let (pattern, replacement) = self.two_parts(b's')?;
        let (mut flags, command) = (self.flags(), Box::leak(Box::<Substitution>::default()));
        while !b"\n;}#".contains(&self.peek()) {
            if let Some(number) = self.number() {
                if number == 0 || command.skipped.replace(number - 1).is_some() {
                    return Err(fail!("invalid number option to `s' command"));
                }
                continue;
            }
            match self.next() {
                b'g' if !command.is_global => command.is_global = true,
                b'p' if !command.prints => command.prints = true,
                b'i' | b'I' => flags.ignore_case = true,
                b'm' | b'M' => flags.multiline = true,
                b'e' => {
                    self.leave_sandbox()?;
                    command.evaluates = true;
                    command.prints_command = std::mem::take(&mut command.prints);
                }
                b'w' => command.output = Some(self.file(b'w')?),
                letter @ (b'g' | b'p') => return Err(fail!("multiple `{}' options to `s' command", letter)),
                _ => return Err(fail!("unknown option to `s'")),
            }
        }
        command.regex = self.regex(&pattern, flags)?;
        (command.replacement, command.highest_group) = parse_replacement(&replacement);
        if command.regex.as_ref().is_some_and(|regex| regex.group_count() < command.highest_group) {
            return Err(fail!("invalid reference \\{} on `s' command's RHS", command.highest_group));
        }
        Ok(command)
    }

    fn transliteration(&mut self) -> Result<Action> {
        let (from, to) = self.two_parts(b'y')?;
        let (from, to) = (unescape(&from), unescape(&to));
        if self.charset.count(&from) != self.charset.count(&to) {
            return Err(fail!("strings for `y' command are different lengths"));
        }
        if self.charset == Charset::Bytes || from.is_ascii() && to.is_ascii() {
            let mut map = std::array::from_fn(|byte| byte as u8);
            from.iter().zip(&to).for_each(|(&from, &to)| map[usize::from(from)] = to);
            return Ok(Action::MapBytes(Box::leak(Box::new(map))));
        }
        let mut pairs = Vec::new();
        self.charset.chars(&from).zip(self.charset.chars(&to)).for_each(|(from, to)| pairs.push((from.0, to.0)));
        Ok(Action::MapChars(pairs.leak()))
    }

    /// The text of `a`, `c` or `i`, with its newline. It is empty if the script ends after the backslash.
    fn text(&mut self) -> Result<Vec<u8>> {
        if self.eat(b'\\') {
            self.rest = self.rest.strip_prefix(b"\n").unwrap_or(self.rest);
        } else if self.rest.len() < 2 {
            return Err(fail!("expected \\ after `a', `c' or `i'"));
        }
        let mut len = 0;
        while self.rest.get(len).is_some_and(|&byte| byte != b'\n') {
            len += if self.rest[len] == b'\\' { 2 } else { 1 };
        }
        let text = unescape(&self.rest[..self.rest.len().min(len + 1)]);
        self.rest = self.rest.get(len..).unwrap_or_default();
        Ok(text)
    }

    fn leave_sandbox(&self) -> Result {
        if self.opts.sandbox { Err(fail!("e/r/w commands disabled in sandbox mode")) } else { Ok(()) }
    }

    fn file_name(&mut self) -> Result<&'a [u8]> {
        self.leave_sandbox()?;
        Some(self.rest_of_line())
            .filter(|name| !name.is_empty())
            .ok_or_else(|| fail!("missing filename in r/R/w/W commands"))
    }

    /// Commands that name the same file share it.
    fn file(&mut self, letter: u8) -> Result<usize> {
        let name = self.file_name()?;
        let files = if letter == b'R' { &mut self.script.inputs } else { &mut self.script.outputs };
        Ok(files.iter().position(|&each| each == name).unwrap_or_else(|| {
            files.push(name.to_vec().leak());
            files.len() - 1
        }))
    }
}
