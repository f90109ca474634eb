//! Lists, pipelines and simple commands.

use super::token::Keyword;
use super::word::Mode;
use super::{Fault, Parser, Result};
use crate::tree::*;
use crate::{Id, Run, is_name_byte};
use std::prelude::v1::*;

impl Parser<'_> {
    pub(super) fn add_command(&mut self, kind: Kind, line: u32) -> Id<Command> {
        self.tree.add(Command { kind, redirects: Run::default(), line })
    }

    /// A chain of one command is that command.
    fn add_chain(&mut self, kind: fn(Run<Link>) -> Kind, links: &[Link]) -> Id<Command> {
        match links {
            [only] if only.joint != Joint::Background => only.command,
            _ => {
                let line = links.first().map_or(self.progress.line, |first| self.tree[first.command].line);
                let links = self.tree.add_all(links);
                self.add_command(kind(links), line)
            }
        }
    }

    pub(super) fn line_of_commands(&mut self) -> Result<Id<Command>> {
        let list = self.commands(false)?;
        self.end_of_line()?;
        Ok(list)
    }

    /// The commands up to something that closes a construct. There must be one.
    pub(super) fn list(&mut self) -> Result<Id<Command>> {
        if !self.at_command(true) {
            return self.unexpected();
        }
        self.commands(true)
    }

    pub(super) fn optional_list(&mut self) -> Result<Id<Command>> {
        self.commands(true)
    }

    /// Moves to where a command would start, expanding aliases, and tells whether one does.
    fn at_command(&mut self, spans_lines: bool) -> bool {
        loop {
            if spans_lines {
                self.skip_newlines();
            }
            if !self.expand_aliases() {
                break;
            }
            self.skip_blanks();
            // An alias that leaves a word to start with has been expanded as far as it goes.
            if self.peek() != Some(b'\n') {
                break;
            }
        }
        use Keyword::*;
        !matches!(self.keyword(), Some(Then | Else | Elif | Fi | Do | Done | Esac | CloseBrace))
            && !matches!(self.peek(), None | Some(b'\n' | b')' | b';'))
    }

    fn commands(&mut self, spans_lines: bool) -> Result<Id<Command>> {
        let mut links = Vec::new();
        while self.at_command(spans_lines) {
            let command = self.and_or()?;
            let joint = match () {
                _ if self.eat_semicolon() => Some(Joint::Semicolon),
                _ if self.eat(b'&') => Some(Joint::Background),
                _ if spans_lines && self.eat_newline() => Some(Joint::Newline),
                _ => None,
            };
            if joint.is_none() && links.is_empty() {
                return Ok(command);
            }
            links.push(Link { command, joint: joint.unwrap_or(Joint::Semicolon) });
            if joint.is_none() {
                break;
            }
        }
        Ok(self.add_chain(Kind::List, &links))
    }

    fn and_or(&mut self) -> Result<Id<Command>> {
        let mut links = Vec::new();
        loop {
            let command = self.prefixed_pipeline()?;
            self.skip_blanks();
            let joint = match () {
                _ if self.eat_all(b"&&") => Joint::And,
                _ if self.eat_all(b"||") => Joint::Or,
                _ if links.is_empty() => return Ok(command),
                _ => Joint::Semicolon,
            };
            links.push(Link { command, joint });
            if joint == Joint::Semicolon {
                return Ok(self.add_chain(Kind::AndOr, &links));
            }
            self.at_command(true);
        }
    }

    /// A pipeline after any `!` and `time`.
    fn prefixed_pipeline(&mut self) -> Result<Id<Command>> {
        let line = self.progress.line;
        let (mut negations, mut timing) = (0, None);
        loop {
            match self.keyword() {
                Some(Keyword::Not) => negations += 1,
                Some(Keyword::Time) if !self.dialect.is_strict() || !self.time_has_option() => timing = Some(false),
                _ => break,
            }
            let is_time = self.peek() == Some(b't');
            self.skip_keyword();
            if is_time {
                timing = Some(self.eat_word(b"-p") | self.eat_word(b"--"));
            }
            self.expand_aliases();
        }
        let has_prefix = negations > 0 || timing.is_some();
        let mut body = match has_prefix && matches!(self.peek(), None | Some(b';' | b'\n')) {
            true => self.add_command(Kind::Simple(Simple::default()), line),
            false => self.pipeline()?,
        };
        if negations % 2 == 1 {
            body = self.add_command(Kind::Not(body), line);
        }
        Ok(timing.map_or(body, |portable| self.add_command(Kind::Time { portable, body }, line)))
    }

    fn time_has_option(&mut self) -> bool {
        let blanks = self.count_from(4, |byte| byte == b' ' || byte == b'\t');
        self.peek_at(4 + blanks) == Some(b'-')
    }

    fn pipeline(&mut self) -> Result<Id<Command>> {
        let mut links = Vec::new();
        loop {
            let command = self.command()?;
            self.skip_blanks();
            let goes_on = !self.sees(b"||") && self.eat(b'|');
            if !goes_on && links.is_empty() {
                return Ok(command);
            }
            links.push(Link { command, joint: Joint::Pipe });
            if !goes_on {
                return Ok(self.add_chain(Kind::Pipeline, &links));
            }
            if self.eat(b'&') {
                self.join_errors_to_output(command);
            }
            self.at_command(true);
        }
    }

    pub(super) fn command(&mut self) -> Result<Id<Command>> {
        self.check_depth()?;
        match self.keyword() {
            Some(Keyword::Function) => return self.keyword_function(),
            Some(Keyword::Coproc) => return self.coprocess(),
            None | Some(Keyword::Time) if self.peek() != Some(b'(') => return self.simple_command(),
            _ => {}
        }
        self.compound()?.map_or_else(|| self.unexpected(), Ok)
    }

    fn simple_command(&mut self) -> Result<Id<Command>> {
        let spare = &mut self.tree.spare;
        let (mut assignments, mut words) = (std::mem::take(&mut spare.assignments), std::mem::take(&mut spare.words));
        let mut redirects = Vec::new();
        let (mut mode, mut line) = (Mode::Word, self.progress.line);
        // After an assignment and then a redirection, bash no longer looks for an alias.
        let mut takes_alias = true;
        loop {
            self.skip_blanks();
            let count = assignments.len() + words.len() + redirects.len();
            if !words.is_empty() || !takes_alias {
                self.expand_chained_alias();
            } else if count > 0 {
                self.expand_aliases();
            }
            if let Some(redirect) = self.redirect()? {
                redirects.push(redirect);
                takes_alias &= assignments.is_empty();
            } else if !self.at_word() {
                match words[..] {
                    _ if count == 0 => return self.unexpected(),
                    [name] if count == 1 && self.peek() == Some(b'(') => return self.function(name, line),
                    _ => break,
                }
            } else if words.is_empty()
                && let Some(assignment) = self.assignment()?
            {
                assignments.push(assignment);
            } else {
                let word = self.word_in(mode)?;
                let after_command = |first: &Word| self.dialect.posix && &self.tree[first.source] == b"command";
                if words.iter().all(after_command) {
                    mode = match &self.tree[word.source] {
                        b"declare" | b"typeset" | b"local" | b"export" | b"readonly" | b"alias" => Mode::Declaration,
                        b"eval" | b"let" => Mode::Evaluated,
                        _ => Mode::Word,
                    };
                }
                words.push(word);
            }
            // bash dates a command by the line it has reached when it knows that this is no function definition.
            if count == 0 || count == 1 && assignments.is_empty() {
                line = self.progress.line;
            }
        }
        let name = match words.first().map(|word| word.shape) {
            Some(Shape::Literal(text)) => Some(self.host.intern(&self.tree[text])),
            _ => None,
        };
        let comparison = match &words[..] {
            _ if self.dialect.no_fast_paths => None,
            [open, _, operator, _, close] if assignments.is_empty() && redirects.is_empty() => {
                let is_bracket = &self.tree[open.source] == b"[" && &self.tree[close.source] == b"]";
                Comparison::parse(&self.tree[operator.source]).filter(|operator| is_bracket && operator.is_numeric())
            }
            _ => None,
        };
        let unsets = words.first().is_some_and(|first| &self.tree[first.source] == b"unset");
        let has_arrays = words
            .iter()
            .any(|word| matches!(word.shape, Shape::Array(_)) || unsets && self.tree[word.source].ends_with(b"]"));
        let simple = Simple {
            assignments: self.tree.add_all(&assignments),
            words: self.tree.add_all(&words),
            name,
            has_arrays,
            comparison,
        };
        let redirects = self.tree.add_all(&redirects);
        assignments.clear();
        words.clear();
        self.tree.spare.assignments = assignments;
        self.tree.spare.words = words;
        Ok(self.tree.add(Command { kind: Kind::Simple(simple), redirects, line }))
    }

    fn assignment(&mut self) -> Result<Option<Assignment>> {
        let (start, checkpoint) = (self.at, self.checkpoint());
        let len = self.count_from(0, is_name_byte);
        if len == 0 || self.ahead(1)[0].is_ascii_digit() {
            return Ok(None);
        }
        self.at += len;
        let Some((index, appends)) = self.assignment_operator(start)? else {
            self.rewind(checkpoint);
            return Ok(None);
        };
        let name = self.host.intern(&self.tree.source[start..start + len]);
        let value = self.word_in(Mode::Value)?;
        Ok(Some(Assignment { name, index, appends, value, source: self.span_from(start) }))
    }

    /// An optional subscript and then `=` or `+=`. The flag says which. The word began at `start`.
    fn assignment_operator(&mut self, start: usize) -> Result<Option<(Option<Id<Arithmetic>>, bool)>> {
        let index = if !self.is_dead_end(start) && self.eat(b'[') { Some(self.subscript()?) } else { None };
        let appends = self.eat_all(b"+=");
        let assigns = appends || self.eat(b'=');
        if index.is_some() && !assigns {
            self.note_dead_end(start);
        }
        Ok(assigns.then_some((index, appends)))
    }

    /// `(...)` as the value of an assignment.
    pub(super) fn array(&mut self) -> Result<Run<Element>> {
        let line = self.progress.line;
        let rewrite = self.begin_rewrite();
        self.expect(b'(')?;
        let elements = self.elements()?;
        if self.peek().is_none() {
            return self.unclosed(b')', line);
        }
        Self::blame(self.expect(b')'), Fault::ArrayLiteral)?;
        self.end_rewrite(rewrite, Form::Array(elements));
        Ok(elements)
    }

    pub(super) fn elements(&mut self) -> Result<Run<Element>> {
        let mut elements = Vec::new();
        loop {
            self.skip_newlines();
            if !self.at_word() {
                return Ok(self.tree.add_all(&elements));
            }
            let (start, checkpoint) = (self.at, self.checkpoint());
            let key = if self.peek() == Some(b'[') { self.assignment_operator(start)? } else { None };
            if key.is_none() {
                self.rewind(checkpoint);
            }
            let value = self.word_in(if key.is_some() { Mode::ElementValue } else { Mode::Element })?;
            let (index, appends) = key.unwrap_or_default();
            elements.push(Element { index, appends, value, source: self.span_from(start) });
        }
    }
}
