//! Redirections and here-documents.

use super::word::Mode;
use super::{Parser, Result};
use crate::tree::*;
use crate::{Id, Reference, Span, is_name_byte};
use std::prelude::v1::*;
use text::bytes::span;

impl Parser<'_> {
    pub(super) fn redirect(&mut self) -> Result<Option<Redirect>> {
        self.skip_blanks();
        let (subject, len) = match self.peek() {
            Some(b'0'..=b'9') => {
                let len = self.count_from(0, |byte| byte.is_ascii_digit());
                (text::number::parse_unsigned(self.ahead(len)).map(Subject::Number), len)
            }
            Some(b'{') => {
                let len = self.count_from(1, |byte| is_name_byte(byte) || b"[]$+-".contains(&byte));
                let is_variable =
                    self.peek_at(len + 1) == Some(b'}') && Reference::parse(&self.ahead(len + 1)[1..]).is_some();
                let name = Span { start: self.at as u32 + 1, end: (self.at + 1 + len) as u32 };
                (is_variable.then_some(Subject::Variable(name)), len + 2)
            }
            Some(b'<' | b'>' | b'&') => (None, 0),
            _ => return Ok(None),
        };
        if len > 0 && subject.is_none() {
            return Ok(None);
        }
        let Some(first @ (b'<' | b'>' | b'&')) = self.peek_at(len) else { return Ok(None) };
        let second = self.peek_at(len + 1);
        if second == Some(b'(') || first == b'&' && (len > 0 || second != Some(b'>')) {
            return Ok(None);
        }
        self.at += len + 1;
        let operator = match first {
            b'<' if self.eat_all(b"<<") => Redirection::HereString,
            b'<' if self.eat(b'<') => {
                let strips_tabs = self.eat(b'-');
                Redirection::HereDocument(self.tree.add(HereDocument { strips_tabs, ..HereDocument::default() }))
            }
            b'<' if self.eat(b'&') => Redirection::CopyInput,
            b'<' if self.eat(b'>') => Redirection::ReadWrite,
            b'<' => Redirection::Read,
            b'>' if self.eat(b'>') => Redirection::Append,
            b'>' if self.eat(b'&') => Redirection::CopyOutput,
            b'>' if self.eat(b'|') => Redirection::Clobber,
            b'>' => Redirection::Write,
            _ if self.eat_all(b">>") => Redirection::AppendBoth,
            _ => {
                self.at += 1;
                Redirection::WriteBoth
            }
        };
        let target = self.redirect_target(operator)?;
        Ok(Some(Redirect { subject: subject.unwrap_or(Subject::Number((first != b'<').into())), operator, target }))
    }

    fn redirect_target(&mut self, operator: Redirection) -> Result<Word> {
        self.skip_blanks();
        let digits = self.count_from(0, |byte| byte.is_ascii_digit());
        match operator {
            Redirection::CopyInput | Redirection::CopyOutput if self.eat(b'-') => {
                return Ok(self.literal_word(b"-", self.span_from(self.at - 1)));
            }
            Redirection::CopyInput | Redirection::CopyOutput => {}
            _ if digits > 0 && matches!(self.peek_at(digits), Some(b'<' | b'>')) => return self.unexpected(),
            _ => {}
        }
        let target = self.required_word()?;
        if let Redirection::HereDocument(document) = operator {
            let (delimiter, is_quoted) = remove_quotes(&self.tree[target.source]);
            let delimiter = match target.shape {
                Shape::Literal(text) => text,
                _ => self.tree.add_all(&delimiter),
            };
            let node = self.tree.node_mut(document);
            node.delimiter = delimiter;
            node.is_quoted = is_quoted;
            self.documents.push(document);
        }
        Ok(target)
    }

    fn literal_word(&mut self, text: &[u8], source: Span) -> Word {
        let text = self.tree.add_all(text);
        Word { parts: self.tree.add_all(&[Part::Literal(text)]), shape: Shape::Literal(text), source }
    }

    /// Adds the `2>&1` that `|&` stands for.
    pub(super) fn join_errors_to_output(&mut self, command: Id<Command>) {
        let target = self.literal_word(b"1", Span::default());
        let mut redirects = self.tree[self.tree[command].redirects].to_vec();
        redirects.push(Redirect { subject: Subject::Number(2), operator: Redirection::CopyOutput, target });
        self.tree.node_mut(command).redirects = self.tree.add_all(&redirects);
    }

    /// Reads the bodies that wait for the newline which was just consumed.
    pub(super) fn read_documents(&mut self) {
        for id in std::mem::take(&mut self.documents) {
            let mut document = self.tree[id];
            self.reads_document = true;
            document.body = self.document_body(document);
            self.reads_document = false;
            let (start, end) = (document.body.start as usize, document.body.end as usize);
            let parts = if document.is_quoted {
                let text = self.tree.source[start..end].to_vec();
                let text = self.tree.add_all(&text);
                Ok(self.tree.add_all(&[Part::Quoted(text)]))
            } else {
                let (after, limit) = (self.checkpoint(), std::mem::replace(&mut self.limit, end));
                self.at = start;
                let parts = self.parts_in(Mode::Document);
                // An alias in a substitution changes the length of the body.
                let new_end = std::mem::replace(&mut self.limit, limit);
                self.rewind(after);
                self.at = self.at + new_end - end;
                self.limit = if limit == usize::MAX { limit } else { limit + new_end - end };
                document.body.end = new_end as u32;
                parts
            };
            document.parts = parts.unwrap_or_else(|error| {
                let message = self.tree.add_all(&error.message);
                self.tree.add_all(&[Part::Invalid(message)])
            });
            *self.tree.node_mut(id) = document;
        }
    }

    /// Consumes the lines through the delimiter, stripping tabs and joining continued lines in place.
    fn document_body(&mut self, document: HereDocument) -> Span {
        let (start, first_line) = (self.at, self.progress.line);
        while self.raw().is_some() {
            let mut len = self.rest_of_line();
            while !document.is_quoted && self.raw_at(len).is_some() && ends_in_escape(self.ahead(len)) {
                self.splice(self.at + len - 1, 2, &[]);
                self.raw_at(len - 1);
                len = self.rest_of_line();
            }
            if document.strips_tabs && self.ahead(len) != &self.tree[document.delimiter] {
                let tabs = span(self.ahead(len), |byte| byte == b'\t').0.len();
                self.splice(self.at, tabs, &[]);
                len -= tabs;
            }
            let body = self.span_from(start);
            match self.ahead(len).strip_prefix(&self.tree[document.delimiter]) {
                Some([]) => {
                    self.at += len + usize::from(self.raw_at(len).is_some());
                    return body;
                }
                Some(rest) if self.substitutions > 0 && rest.contains(&b')') => {
                    self.at += document.delimiter.len();
                    self.warn_of_missing_delimiter(document, first_line);
                    return body;
                }
                _ => {}
            }
            if self.raw_at(len).is_none() {
                self.splice(self.at + len, 0, b"\n");
            }
            self.at = self.limit.min(self.at + len + 1);
        }
        self.warn_of_missing_delimiter(document, first_line);
        self.span_from(start)
    }

    fn warn_of_missing_delimiter(&mut self, document: HereDocument, line: u32) {
        let wanted = &self.tree[document.delimiter];
        let mut message =
            text::text!("warning: here-document at line {} delimited by end-of-file (wanted `{}')", line, wanted);
        if text::bytes::find(self.tree.source(), &text::text!("{}\r\n", wanted)).is_some() {
            text::put!(&mut message, ", found `{}\r'", wanted);
        }
        self.host.warn(self.progress.line, &message);
    }
}

fn ends_in_escape(line: &[u8]) -> bool {
    line.iter().rev().take_while(|&&byte| byte == b'\\').count() % 2 == 1
}

/// A delimiter without its quotes, and whether it had any.
fn remove_quotes(mut source: &[u8]) -> (Vec<u8>, bool) {
    let (mut plain, mut open, len) = (Vec::new(), None, source.len());
    while let Some(&byte) = source.split_off_first() {
        match byte {
            _ if open == Some(byte) => open = None,
            b'\'' | b'"' if open.is_none() => open = Some(byte),
            b'\\' if open.is_none() || open == Some(b'"') && matches!(source, [b'$' | b'`' | b'"' | b'\\', ..]) => {
                plain.extend(source.split_off_first());
            }
            _ => plain.push(byte),
        }
    }
    let is_quoted = plain.len() < len;
    (plain, is_quoted)
}
