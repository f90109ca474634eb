//! Commands inside a word.

use super::word::Mode;
use super::{Parser, Result};
use crate::Id;
use crate::tree::*;
use std::cell::Cell;
use std::prelude::v1::*;

impl Parser<'_> {
    fn add_substitution(&mut self, body: Body) -> Id<Substitution> {
        self.effects += 1;
        self.tree.add(Substitution { body, reading: Cell::new(None), needs_process: Cell::new(false) })
    }

    pub(super) fn backquotes(&mut self, mode: Mode) -> Result<()> {
        let line = self.progress.line;
        let mut body = Vec::new();
        self.at += 1;
        loop {
            let Some(mut byte) = self.peek() else { return self.unclosed(b'`', line) };
            self.at += 1;
            if byte == b'`' {
                break;
            }
            if byte == b'\\'
                && let Some(next) = self.raw()
            {
                if !(matches!(next, b'$' | b'`' | b'\\')
                    || next == b'"' && matches!(mode, Mode::DoubleQuotes | Mode::InnerQuotes))
                {
                    body.push(byte);
                }
                byte = next;
                self.at += 1;
            }
            body.push(byte);
        }
        let body = Body::Backquoted(self.tree.add_all(&body));
        let substitution = self.add_substitution(body);
        self.parts.push(Part::Command(substitution));
        Ok(())
    }

    pub(super) fn process_substitution(&mut self) -> Result<()> {
        let (start, writes) = (self.at, self.peek() == Some(b'>'));
        self.at += 1;
        let substitution = self.parenthesised_substitution()?;
        self.parts.push(Part::Process { writes, substitution, source: self.span_from(start) });
        Ok(())
    }

    /// Outside POSIX mode its aliases are left for when it runs.
    pub(super) fn parenthesised_substitution(&mut self) -> Result<Id<Substitution>> {
        let (rewrite, start, line) = (self.begin_rewrite(), self.at, self.progress.line);
        let outer = self.dialect;
        self.dialect.aliases &= outer.posix;
        let dialect = self.dialect;
        self.at += 1;
        let command = self.nested_commands(b')');
        self.dialect = outer;
        let command = command?;
        self.end_rewrite(rewrite, Form::Command(command));
        // Even on one line, bash gives the parts of a compound command lines of their own.
        let is_one_line = self.progress.line == line && self.is_printed_on_one_line(start);
        Ok(self.add_substitution(Body::Parsed { command, line: is_one_line.then_some(line), dialect }))
    }

    /// Whether the source from `start` on surely has no newline, and no command that is printed with one.
    fn is_printed_on_one_line(&self, start: usize) -> bool {
        !self.tree.source[start..self.at].contains(&b'\n') && self.last_block < start
    }

    /// Whether the `${` that comes next opens a list. `${ word }` is a mistyped parameter, and fails when it is expanded.
    pub(super) fn opens_inline(&mut self) -> bool {
        matches!(self.peek_at(2), Some(b' ' | b'\t' | b'\n' | b'|')) && {
            let len = self.count_from(2, |byte| !b"};&\n'\"`\\{(".contains(&byte));
            self.peek_at(2 + len) != Some(b'}')
        }
    }

    pub(super) fn inline_substitution(&mut self) -> Result<Part> {
        self.at += 1;
        let rewrite = self.begin_rewrite();
        self.at += 1;
        let yields_reply = self.eat(b'|');
        let body = self.nested_commands(b'}')?;
        self.end_rewrite(rewrite, Form::Inline(body, yields_reply));
        self.effects += 1;
        Ok(Part::Inline { yields_reply, body })
    }

    /// A list, through its `closer`. Here-documents that were waiting go on waiting.
    fn nested_commands(&mut self, closer: u8) -> Result<Id<Command>> {
        let mut waiting = std::mem::take(&mut self.documents);
        let was_in_inline = std::mem::replace(&mut self.in_inline, closer == b'}');
        self.substitutions += 1;
        let body = self.optional_list().and_then(|body| self.expect(closer).map(|()| body));
        self.substitutions -= 1;
        self.in_inline = was_in_inline;
        waiting.append(&mut self.documents);
        self.documents = waiting;
        body
    }
}
