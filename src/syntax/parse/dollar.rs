//! What starts with `$`.

use super::word::{Mode, Scan};
use super::{Parser, Result};
use crate::tree::*;
use crate::{Id, Run, Span, is_name_byte};
use std::prelude::v1::*;
use text::escape;

fn is_special(byte: u8) -> bool {
    matches!(byte, b'@' | b'*' | b'#' | b'?' | b'-' | b'$' | b'!')
}

impl Parser<'_> {
    pub(super) fn dollar(&mut self, scan: &Scan) -> Result<()> {
        let mode = scan.mode;
        let has_dollar_quotes = match mode {
            Mode::DoubleQuotes | Mode::InnerQuotes | Mode::Document => false,
            Mode::QuotedOperand => !self.dialect.no_extquote && !self.in_document,
            _ => true,
        };
        let part = match self.peek_at(1) {
            Some(b'{') if self.opens_inline() => self.inline_substitution()?,
            Some(b'{') => self.braced_parameter(mode.is_quoted())?,
            Some(b'(') => {
                self.at += 1;
                match self.double_parenthesised() {
                    Some(arithmetic) => Part::Arithmetic(arithmetic),
                    None => Part::Command(self.parenthesised_substitution()?),
                }
            }
            Some(b'[') => {
                self.at += 2;
                let arithmetic = self.arithmetic_in(Mode::Bracketed)?;
                self.at += 1;
                Part::Arithmetic(arithmetic)
            }
            Some(b'\'') if has_dollar_quotes => return self.dollar_quotes(scan),
            Some(b'"') if has_dollar_quotes => {
                let rewrite = self.begin_rewrite();
                self.at += 1;
                self.end_rewrite(rewrite, Form::Translatable);
                return self.translatable_quotes(scan);
            }
            Some(byte) if is_name_byte(byte) || is_special(byte) => {
                self.at += 1;
                let start = self.at;
                let source = self.source(false).unwrap_or(Source::Special(byte));
                let label = self.span_from(start);
                self.add_parameter(Parameter {
                    source,
                    subscript: None,
                    is_indirect: false,
                    operator: Operator::None,
                    label,
                })
            }
            _ => {
                self.push_source(
                    scan,
                    1,
                    matches!(mode, Mode::DoubleQuotes | Mode::InnerQuotes | Mode::Document | Mode::QuotedOperand),
                );
                return Ok(());
            }
        };
        self.parts.push(part);
        Ok(())
    }

    fn add_parameter(&mut self, parameter: Parameter) -> Part {
        let is_plain =
            matches!(parameter, Parameter { subscript: None, is_indirect: false, operator: Operator::None, .. });
        match parameter.source {
            Source::Variable(name) if is_plain => Part::Variable(name),
            Source::Position(position) if is_plain => Part::Position(position),
            _ => Part::Parameter(self.tree.add(parameter)),
        }
    }

    /// A parameter's name. Only in braces does a number have more than one digit.
    fn source(&mut self, in_braces: bool) -> Option<Source> {
        let first = self.peek()?;
        let (source, len) = if first.is_ascii_digit() {
            let len = if in_braces { self.count_from(0, |byte| byte.is_ascii_digit()) } else { 1 };
            (Source::Position(text::number::parse_unsigned(self.ahead(len)).unwrap_or(u32::MAX)), len)
        } else if is_name_byte(first) {
            let len = self.count_from(0, is_name_byte);
            (Source::Variable(self.host.intern(&self.tree.source[self.at..self.at + len])), len)
        } else if is_special(first) && !(in_braces && first == b'$' && matches!(self.peek_at(1), Some(b'{' | b'('))) {
            (Source::Special(first), 1)
        } else {
            return None;
        };
        self.at += len;
        Some(source)
    }

    fn braced_parameter(&mut self, is_quoted: bool) -> Result<Part> {
        let start = self.at;
        self.at += 2;
        let parameter = self.parameter(is_quoted)?.filter(|_| self.peek() == Some(b'}'));
        if parameter.is_none() {
            self.parts_in(if is_quoted { Mode::QuotedOperand } else { Mode::Operand })?;
        }
        self.at += 1;
        Ok(match parameter {
            Some(parameter) => self.add_parameter(parameter),
            None => {
                let message = text::text!("{}: bad substitution", &self.tree.source[start..self.at]);
                Part::Invalid(self.tree.add_all(&message))
            }
        })
    }

    /// What is between `${` and `}`. `None` if it makes no sense.
    fn parameter(&mut self, is_quoted: bool) -> Result<Option<Parameter>> {
        let first = self.peek();
        let names_one = matches!(first, Some(b'#' | b'!'))
            && match self.peek_at(1) {
                Some(byte) if is_name_byte(byte) => true,
                Some(byte) if first == Some(b'#') => is_special(byte) && self.peek_at(2) == Some(b'}'),
                Some(b'#' | b'?') => !self.dialect.posix,
                next => matches!(next, Some(b'@' | b'*')),
            };
        let is_bad_length = match self.peek_at(1) {
            Some(b'+' | b'=' | b'%' | b'/') => self.peek_at(2) == Some(b'}'),
            next => matches!(next, Some(b'^' | b',' | b'~')),
        };
        if first == Some(b'#') && is_bad_length {
            return Ok(None);
        }
        let prefix = first.filter(|_| names_one);
        self.at += usize::from(names_one);
        let start = self.at;
        let Some(source) = self.source(true) else { return Ok(None) };
        let is_variable = matches!(source, Source::Variable(_));
        let mut subscript = None;
        if is_variable && self.sees(b"[") {
            subscript = match self.peek_at(1) {
                Some(all @ (b'@' | b'*')) if self.eat_all(&[b'[', all, b']']) => Some(Subscript::All(all)),
                Some(b']') => None,
                _ => self.optional_subscript().map(Subscript::Index),
            };
            if subscript.is_none() {
                return Ok(None);
            }
        }
        let label = self.span_from(start);
        let operator = match (prefix, self.peek(), subscript) {
            (Some(b'#'), ..) => Some(Operator::Length),
            (Some(b'!'), Some(all @ (b'@' | b'*')), None) if is_variable && self.peek_at(1) == Some(b'}') => {
                self.at += 1;
                Some(Operator::Names(all))
            }
            (Some(b'!'), Some(b'}'), Some(Subscript::All(_))) => Some(Operator::Keys),
            _ => self.operator(is_quoted)?,
        };
        Ok(operator.map(|operator| {
            let is_indirect = prefix == Some(b'!') && !matches!(operator, Operator::Names(_) | Operator::Keys);
            Parameter { source, subscript, is_indirect, operator, label }
        }))
    }

    fn operator(&mut self, is_quoted: bool) -> Result<Option<Operator>> {
        let colon = self.eat(b':');
        let Some(kind) = self.peek() else { return Ok(None) };
        if kind == b'}' {
            return Ok((!colon).then_some(Operator::None));
        }
        if colon && !b"-=?+".contains(&kind) {
            let offset = self.arithmetic_in(Mode::Offset)?;
            let length = if self.eat(b':') { Some(self.arithmetic_in(Mode::Offset)?) } else { None };
            return Ok(Some(Operator::Slice { offset, length }));
        }
        if !b"-=?+#%/^,~@".contains(&kind) {
            return Ok(None);
        }
        self.at += 1;
        Ok(Some(match kind {
            b'#' | b'%' => Operator::Trim { suffix: kind == b'%', longest: self.eat(kind), pattern: self.pattern()? },
            b'/' => self.replacement(is_quoted)?,
            b'^' | b',' | b'~' => {
                let all = self.eat(kind);
                Operator::Case { kind, all, pattern: if self.sees(b"}") { None } else { Some(self.pattern()?) } }
            }
            b'@' => match self.peek().filter(|letter| b"QEPAKakUuL".contains(letter)) {
                Some(letter) if self.eat(letter) => Operator::Transform(letter),
                _ => return Ok(None),
            },
            _ => {
                self.effects += u32::from(kind == b'=');
                let mode = if is_quoted && kind != b'?' { Mode::QuotedOperand } else { Mode::Operand };
                Operator::Default { kind, colon, operand: self.parts_in(mode)? }
            }
        }))
    }

    fn pattern(&mut self) -> Result<Id<Pattern>> {
        let word = self.word_in(Mode::Operand)?;
        Ok(self.add_pattern(word))
    }

    fn replacement(&mut self, is_quoted: bool) -> Result<Operator> {
        let reach = match () {
            _ if self.eat(b'/') => Reach::All,
            _ if self.eat(b'#') => Reach::Start,
            _ if self.eat(b'%') => Reach::End,
            _ => Reach::First,
        };
        // In `${x///}` the third slash is the pattern.
        let starts_with_slash = reach == Reach::All && self.eat(b'/');
        let mut word = self.word_in(Mode::SearchPattern)?;
        if starts_with_slash {
            let mut parts = vec![Part::Literal(self.tree.add_all(b"/"))];
            parts.extend_from_slice(&self.tree[word.parts]);
            word.parts = self.tree.add_all(&parts);
            word.shape = Shape::General;
        }
        let pattern = self.add_pattern(word);
        let mode =
            if is_quoted && !self.dialect.level.unquotes_replacements() { Mode::QuotedOperand } else { Mode::Operand };
        let replacement = if self.eat(b'/') { self.parts_in(mode)? } else { Run::default() };
        Ok(Operator::Replace { reach, pattern, replacement })
    }

    /// What follows the `$` of `$"..."`. A translation is read in its place.
    fn translatable_quotes(&mut self, scan: &Scan) -> Result<()> {
        let (start, checkpoint) = (self.at, self.checkpoint());
        self.double_quotes()?;
        let Some(translation) = self.host.translate(&self.tree.source[start + 1..self.at - 1]) else { return Ok(()) };
        let len = self.at - start;
        self.rewind(checkpoint);
        if self.dialect.keeps_translations {
            let text = self.tree.add_all(&translation);
            self.push_text(scan, text, true);
            self.at += len;
            return Ok(());
        }
        self.splice(start + 1, len - 2, &translation);
        self.double_quotes()
    }

    fn dollar_quotes(&mut self, scan: &Scan) -> Result<()> {
        let (line, rewrite) = (self.progress.line, self.begin_rewrite());
        self.at += 2;
        let start = self.at;
        loop {
            match self.raw() {
                None => return self.unclosed(b'\'', line),
                Some(b'\'') => break,
                Some(b'\\') if self.raw_at(1).is_some() => self.at += 2,
                Some(_) => self.at += 1,
            }
        }
        let mut decoded = Vec::new();
        escape::decode(
            &self.tree.source[start..self.at],
            escape::Dialect::DollarQuote,
            self.dialect.charset,
            &mut decoded,
        );
        let text = self.tree.add_all(text::bytes::span(&decoded, |byte| byte != 0).0);
        self.at += 1;
        self.push_text(scan, text, true);
        let is_bare = scan.mode == Mode::QuotedOperand && !text::quote::has_special(self.tree[text].trim_ascii());
        self.end_rewrite(rewrite, if is_bare { Form::Bare(text) } else { Form::SingleQuoted(text) });
        Ok(())
    }

    /// Rewrites are kept in the order in which they start.
    pub(super) fn begin_rewrite(&mut self) -> Id<Rewrite> {
        self.tree.add(Rewrite { span: Span { start: self.at as u32, end: self.at as u32 }, form: Form::Unfinished })
    }

    pub(super) fn end_rewrite(&mut self, id: Id<Rewrite>, form: Form) {
        let rewrite = self.tree.node_mut(id);
        rewrite.span.end = self.at as u32;
        rewrite.form = form;
    }
}
