//! Words: the one loop that reads literal text, quotes and expansions, in each of the grammar's modes.

use super::token::is_delimiter;
use super::{Parser, Result};
use crate::tree::*;
use crate::{Id, Reference, Run, Text, is_name_byte};
use std::cell::Cell;
use std::prelude::v1::*;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mode {
    Word,
    /// An argument of `declare` and its kin, which is not split if it looks like an assignment.
    Declaration,
    /// An argument of `eval` or `let`, which may hold an array literal.
    Evaluated,
    /// After the `=` of an assignment.
    Value,
    /// In an array literal, without and with a subscript.
    Element,
    ElementValue,
    /// After `=~`.
    Regex,
    /// All of the input.
    Lone,
    /// The same, as the text of a subscript, where `<(` opens no process.
    LoneSubscript,
    /// Up to `]`.
    Subscript,
    /// Up to `}`, as outside double quotes.
    Operand,
    /// The same, or up to `/`.
    SearchPattern,
    /// Up to `}`, within double quotes.
    QuotedOperand,
    DoubleQuotes,
    /// Double quotes within a quoted operand, where a backslash quotes any character.
    InnerQuotes,
    Document,
    /// Arithmetic, up to `)`, `]`, `;` or `)`, and `:` or `}`.
    Parenthesised,
    Bracketed,
    LoopHeader,
    Offset,
}

impl Mode {
    /// Whether blanks and operators end the word.
    fn is_token(self) -> bool {
        self as u8 <= Mode::Regex as u8
    }

    /// Whether single quotes are ordinary characters.
    pub(super) fn is_quoted(self) -> bool {
        self as u8 >= Mode::QuotedOperand as u8
    }

    fn is_arithmetic(self) -> bool {
        self as u8 >= Mode::Parenthesised as u8
    }

    /// What the input must not end without.
    fn closer(self) -> Option<u8> {
        match self {
            Mode::Subscript | Mode::Bracketed => Some(b']'),
            Mode::Operand | Mode::SearchPattern | Mode::QuotedOperand | Mode::Offset => Some(b'}'),
            Mode::DoubleQuotes | Mode::InnerQuotes => Some(b'"'),
            Mode::Parenthesised | Mode::LoopHeader => Some(b')'),
            _ => None,
        }
    }
}

/// The state of one run of the loop.
pub(super) struct Scan {
    pub mode: Mode,
    /// Where its source and its parts start.
    start: usize,
    first_part: usize,
    /// How many parentheses or brackets are open.
    depth: u32,
    /// How many `?` of an offset still wait for their `:`.
    questions: u32,
    /// Inside single quotes that are kept as text, but still hide what would end the scan.
    is_shielded: bool,
    allows_tilde: bool,
}

impl Parser<'_> {
    pub(super) fn word(&mut self) -> Result<Word> {
        self.word_in(Mode::Word)
    }

    pub(super) fn word_in(&mut self, mode: Mode) -> Result<Word> {
        let start = self.at;
        let parts = self.parts_in(mode)?;
        let source = self.span_from(start);
        let is_assignment = |text| Reference::assignment(text).is_some();
        let assigns = mode == Mode::Declaration && is_assignment(&self.tree[source]);
        let shape =
            self.shape(parts, assigns, matches!(mode, Mode::Value | Mode::ElementValue), mode != Mode::Evaluated);
        Ok(Word { parts, shape, source })
    }

    /// Reads up to what ends the mode, and leaves that unconsumed.
    pub(super) fn parts_in(&mut self, mode: Mode) -> Result<Run<Part>> {
        self.check_depth()?;
        let (was_in_assignment, was_in_document) = (self.in_assignment, self.in_document);
        self.in_document = mode == Mode::Document || was_in_document && mode.is_quoted();
        if mode.is_token() {
            self.in_assignment = matches!(mode, Mode::Value | Mode::ElementValue);
        }
        let first_part = self.parts.len();
        let allows_tilde = !mode.is_quoted() && mode != Mode::Subscript;
        let mut scan =
            Scan { mode, start: self.at, first_part, depth: 0, questions: 0, is_shielded: false, allows_tilde };
        let result = self.scan(&mut scan);
        self.in_assignment = was_in_assignment;
        self.in_document = was_in_document;
        let parts = self.tree.add_all(&self.parts[first_part..]);
        self.parts.truncate(first_part);
        result.map(|()| parts)
    }

    fn scan(&mut self, scan: &mut Scan) -> Result<()> {
        let (mode, line) = (scan.mode, self.progress.line);
        if mode == Mode::Value {
            self.array_value()?;
        }
        while let Some(byte) = self.peek() {
            let allows_tilde = std::mem::take(&mut scan.allows_tilde);
            match byte {
                b'\\' if scan.is_shielded && self.raw_at(1) == Some(b'\'') => self.ordinary(scan, byte)?,
                b'\\' => self.backslash(scan),
                b'\'' if !mode.is_quoted() => self.single_quotes(scan)?,
                b'"' if mode.closer() == Some(b'"') => return Ok(()),
                b'"' if mode == Mode::QuotedOperand && scan.is_shielded => self.at += 1,
                b'"' if mode == Mode::QuotedOperand => self.quotes_in(Mode::InnerQuotes)?,
                b'"' if mode != Mode::Document => self.double_quotes()?,
                b'`' => self.backquotes(mode)?,
                b'$' => self.dollar(scan)?,
                b'~' if allows_tilde && self.tilde(mode) => {}
                b'<' | b'>' if self.opens_process(scan) => self.process_substitution()?,
                b'[' if mode.is_arithmetic() && self.arithmetic_subscript(scan) => {}
                _ if self.ends(scan, byte) => return Ok(()),
                _ => self.ordinary(scan, byte)?,
            }
        }
        match mode.closer().or((scan.depth > 0).then_some(b')')) {
            Some(closer) => self.unclosed(closer, line),
            None => Ok(()),
        }
    }

    fn opens_process(&mut self, scan: &Scan) -> bool {
        let is_allowed = scan.mode.is_token() && scan.depth == 0 || matches!(scan.mode, Mode::Operand | Mode::Lone);
        is_allowed && self.peek_at(1) == Some(b'(')
    }

    /// Whether an unquoted character ends the scan. Keeps count of what nests.
    fn ends(&mut self, scan: &mut Scan, byte: u8) -> bool {
        let mode = scan.mode;
        let (opener, closer) = match mode {
            Mode::DoubleQuotes | Mode::InnerQuotes | Mode::Document | Mode::Lone | Mode::LoneSubscript => return false,
            Mode::QuotedOperand | Mode::Parenthesised | Mode::LoopHeader if byte == b'\'' || scan.is_shielded => {
                scan.is_shielded ^= byte == b'\'' && !(self.dialect.is_strict() && mode == Mode::QuotedOperand);
                return false;
            }
            Mode::Operand | Mode::QuotedOperand | Mode::SearchPattern | Mode::Offset if byte == b'}' => return true,
            Mode::Operand | Mode::QuotedOperand | Mode::SearchPattern => {
                return byte == b'/' && mode == Mode::SearchPattern;
            }
            Mode::Subscript | Mode::Bracketed => (b'[', b']'),
            _ => (b'(', b')'),
        };
        if byte == opener {
            let follows_operator = self.at > scan.start
                && {
                    let last = self.parts.last();
                    matches!(last, Some(&Part::Literal(text)) if matches!(self.tree[text], [.., b'?' | b'*' | b'+' | b'@' | b'!']))
                };
            let nests =
                !mode.is_token() || mode == Mode::Regex || scan.depth > 0 || self.dialect.extglob && follows_operator;
            scan.depth += u32::from(nests);
            return !nests;
        }
        if scan.depth > 0 {
            scan.depth -= u32::from(byte == closer);
            return false;
        }
        match (mode, byte) {
            (Mode::Offset, b'?') => scan.questions += 1,
            (Mode::Offset, b':') if scan.questions > 0 => scan.questions -= 1,
            (Mode::Offset, _) => return byte == b':',
            (Mode::LoopHeader, b';') => return true,
            (Mode::Regex, b'|') => {}
            _ => return byte == closer || mode.is_token() && is_delimiter(byte),
        }
        false
    }

    fn ordinary(&mut self, scan: &mut Scan, byte: u8) -> Result<()> {
        let mode = scan.mode;
        // Letters, digits and the like mean nothing in any mode, so a run of them is taken at once.
        let is_plain = |byte| is_name_byte(byte) || matches!(byte, b'-' | b'.' | b',' | 0x80..);
        let len = text::bytes::span(self.unread(), is_plain).0.len().max(1);
        self.push_source(scan, len, mode.is_quoted() && !mode.is_arithmetic());
        match byte {
            b':' => scan.allows_tilde = self.in_assignment && !mode.is_quoted(),
            b'=' if matches!(mode, Mode::Word | Mode::Declaration | Mode::Evaluated)
                && !self.in_assignment
                && Reference::assignment(&self.tree.source[scan.start..self.at]).is_some() =>
            {
                self.in_assignment = mode == Mode::Declaration || !self.dialect.posix;
                scan.allows_tilde = self.in_assignment;
                if mode != Mode::Word {
                    self.array_value()?;
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn array_value(&mut self) -> Result<()> {
        if self.peek() == Some(b'(') {
            let elements = self.array()?;
            self.parts.push(Part::Array(elements));
        }
        Ok(())
    }

    /// Consumes `len` characters as text.
    pub(super) fn push_source(&mut self, scan: &Scan, len: usize, is_quoted: bool) {
        let start = self.tree.text.len();
        self.tree.text.extend_from_slice(&self.tree.source[self.at..self.at + len]);
        self.at += len;
        self.push_text(scan, Run::of(start..start + len), is_quoted);
    }

    /// Adds a part, or lengthens the last one.
    pub(super) fn push_text(&mut self, scan: &Scan, text: Text, is_quoted: bool) {
        match (self.parts[scan.first_part..].last_mut(), is_quoted) {
            (Some(Part::Quoted(last)), true) | (Some(Part::Literal(last)), false)
                if last.range().end == text.range().start =>
            {
                *last = Run::of(last.range().start..text.range().end);
            }
            _ => self.parts.push(if is_quoted { Part::Quoted(text) } else { Part::Literal(text) }),
        }
    }

    fn backslash(&mut self, scan: &Scan) {
        let mode = scan.mode;
        let Some(next) = self.raw_at(1) else { return self.push_source(scan, 1, true) };
        let escapes = match next {
            b'$' | b'`' | b'\\' => true,
            b'"' => mode != Mode::Document,
            b'}' if mode == Mode::QuotedOperand => true,
            _ => !mode.is_quoted() || mode == Mode::InnerQuotes,
        };
        let len = self.dialect.charset.first_len(&self.tree.source[self.at + 1..]);
        self.at += usize::from(escapes);
        self.push_source(scan, len + usize::from(!escapes), !mode.is_arithmetic());
    }

    fn single_quotes(&mut self, scan: &Scan) -> Result<()> {
        let line = self.progress.line;
        self.at += 1;
        let len = (0..).take_while(|&ahead| self.raw_at(ahead).is_some_and(|byte| byte != b'\'')).count();
        self.push_source(scan, len, true);
        if self.raw().is_none() {
            return self.unclosed(b'\'', line);
        }
        self.at += 1;
        Ok(())
    }

    pub(super) fn double_quotes(&mut self) -> Result<()> {
        self.quotes_in(Mode::DoubleQuotes)
    }

    fn quotes_in(&mut self, mode: Mode) -> Result<()> {
        self.at += 1;
        let parts = self.parts_in(mode)?;
        self.at += 1;
        self.parts.push(Part::DoubleQuoted(parts));
        Ok(())
    }

    /// Reads `~` and a user name, unless something in the name is quoted or expanded.
    fn tilde(&mut self, mode: Mode) -> bool {
        let len = self.count_from(1, |byte| !is_delimiter(byte) && !b"/:}\\'\"`$".contains(&byte));
        let is_prefix = match self.peek_at(len + 1) {
            None | Some(b'/' | b':') => true,
            Some(b'}') => !mode.is_token(),
            Some(byte) => is_delimiter(byte) && mode.is_token(),
        };
        if !is_prefix || self.ahead(len + 1).contains(&b'{') {
            return false;
        }
        let name = self.ahead(len + 1)[1..].to_vec();
        self.parts.push(Part::Tilde(self.tree.add_all(&name)));
        self.at += len + 1;
        true
    }

    /// Reads a subscript if the `[` follows a name and is closed.
    fn arithmetic_subscript(&mut self, scan: &Scan) -> bool {
        if self.at == scan.start || !is_name_byte(self.tree.source[self.at - 1]) {
            return false;
        }
        self.optional_subscript().map(|subscript| self.parts.push(Part::Subscript(subscript))).is_some()
    }

    pub(super) fn add_pattern(&mut self, word: Word) -> Id<Pattern> {
        let is_constant = !self.dialect.no_fast_paths && self.visit_constant(word.parts, &mut |_| {});
        self.tree.add(Pattern { word, is_constant, compiled: Cell::new(None) })
    }

    /// Visits the text of `parts`, and tells whether that is all they have.
    fn visit_constant(&self, parts: Run<Part>, visit: &mut dyn FnMut(&[u8])) -> bool {
        self.tree[parts].iter().all(|part| match *part {
            Part::Literal(text) | Part::Quoted(text) => {
                visit(&self.tree[text]);
                true
            }
            Part::DoubleQuoted(inner) => self.visit_constant(inner, visit),
            _ => false,
        })
    }

    /// Whether a part within double quotes always gives one field.
    fn is_one_field(&self, part: &Part) -> bool {
        match *part {
            Part::DoubleQuoted(inner) => self.tree[inner].iter().all(|part| self.is_one_field(part)),
            Part::Parameter(id) => match self.tree[id] {
                Parameter { operator: Operator::Length, .. } => true,
                Parameter { is_indirect: true, .. }
                | Parameter { source: Source::Special(b'@'), .. }
                | Parameter { subscript: Some(Subscript::All(b'@')), .. }
                | Parameter { operator: Operator::Names(_) | Operator::Keys | Operator::Transform(_), .. } => false,
                Parameter { operator: Operator::Default { operand, .. }, .. } => {
                    self.is_one_field(&Part::DoubleQuoted(operand))
                }
                _ => true,
            },
            _ => true,
        }
    }

    /// `assigns` and `is_value` mark an assignment and its right side, which are neither split nor globbed.
    fn shape(&mut self, parts: Run<Part>, assigns: bool, is_value: bool, keeps_array: bool) -> Shape {
        let (mut is_single, mut in_brackets, mut in_braces, mut has_braces) = (true, false, false, false);
        for part in &self.tree[parts] {
            match *part {
                Part::Literal(text) => {
                    for byte in &self.tree[text] {
                        match byte {
                            b'*' | b'?' | b'(' => is_single = false,
                            b'[' => in_brackets = true,
                            b']' => is_single &= !in_brackets,
                            b'{' => in_braces = true,
                            b'}' => has_braces |= in_braces,
                            _ => {}
                        }
                    }
                }
                Part::Quoted(_) | Part::Tilde(_) | Part::Process { .. } | Part::Array(_) => {}
                Part::DoubleQuoted(_) => is_single &= self.is_one_field(part),
                _ => is_single = false,
            }
        }
        match self.tree[parts] {
            [.., Part::Array(elements)] if keeps_array => return Shape::Array(elements),
            _ if has_braces && !is_value => return Shape::Braces { assigns },
            _ if !is_single && !assigns && !is_value => return Shape::General,
            [Part::Literal(text) | Part::Quoted(text)] => return Shape::Literal(text),
            _ if self.dialect.no_fast_paths => return if assigns || is_value { Shape::Single } else { Shape::General },
            [Part::Variable(name)] => return Shape::QuotedVariable(name),
            [Part::Position(position)] => return Shape::QuotedPosition(position),
            [Part::DoubleQuoted(inner)] => match self.tree[inner] {
                [Part::Position(position)] => return Shape::QuotedPosition(position),
                [Part::Variable(name)] => return Shape::QuotedVariable(name),
                [Part::Quoted(text)] => return Shape::Literal(text),
                _ => {}
            },
            _ => {}
        }
        if !self.visit_constant(parts, &mut |_| {}) {
            return Shape::Single;
        }
        let mut whole = Vec::new();
        self.visit_constant(parts, &mut |text| whole.extend_from_slice(text));
        Shape::Literal(self.tree.add_all(&whole))
    }
}
