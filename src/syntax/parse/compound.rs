//! Compound commands, function definitions and coprocesses.

use super::token::Keyword;
use super::word::Mode;
use super::{Parser, Result};
use crate::tree::*;
use crate::{Id, Run};
use std::prelude::v1::*;

impl Parser<'_> {
    /// The compound command that comes next, with its redirections.
    pub(super) fn compound(&mut self) -> Result<Option<Id<Command>>> {
        use Keyword::*;
        let keyword = self.keyword();
        let line = self.progress.line;
        if matches!(keyword, Some(If | While | Until | For | Select | Case | OpenBrace | OpenTest)) {
            self.skip_keyword();
        }
        let kind = match keyword {
            Some(If) => self.if_clause()?,
            Some(While | Until) => {
                let condition = self.list()?;
                self.expect_keyword(Do)?;
                Kind::While { until: keyword == Some(Until), condition, body: self.list_until(Done)? }
            }
            Some(For) => self.for_loop()?,
            Some(Select) => Kind::Select(self.iteration()?),
            Some(Case) => self.case()?,
            Some(OpenBrace) => Kind::Group(self.list_until(CloseBrace)?),
            Some(OpenTest) => Kind::Test(self.condition()?),
            None if self.peek() == Some(b'(') => match self.double_parenthesised() {
                Some(arithmetic) => Kind::Arithmetic(arithmetic),
                None => {
                    self.at += 1;
                    let body = self.list()?;
                    self.expect(b')')?;
                    Kind::Subshell(body)
                }
            },
            _ => return Ok(None),
        };
        if matches!(keyword, Some(If | While | Until | For | Select | Case)) {
            self.last_block = self.at;
        }
        let line = if matches!(kind, Kind::Subshell(_) | Kind::Arithmetic(_)) { self.progress.line } else { line };
        self.expand_aliases();
        let mut redirects = Vec::new();
        while let Some(redirect) = self.redirect()? {
            redirects.push(redirect);
        }
        let redirects = self.tree.add_all(&redirects);
        Ok(Some(self.tree.add(Command { kind, redirects, line })))
    }

    fn list_until(&mut self, closer: Keyword) -> Result<Id<Command>> {
        let list = self.list()?;
        self.expect_keyword(closer)?;
        Ok(list)
    }

    /// What follows `if` or `elif`, through the `fi`.
    fn if_clause(&mut self) -> Result<Kind> {
        let condition = self.list_until(Keyword::Then)?;
        let then = self.list()?;
        let otherwise = if self.eat_keyword(Keyword::Elif) {
            let line = self.progress.line;
            let nested = self.if_clause()?;
            Some(self.add_command(nested, line))
        } else if self.eat_keyword(Keyword::Else) {
            Some(self.list_until(Keyword::Fi)?)
        } else {
            self.expect_keyword(Keyword::Fi)?;
            None
        };
        Ok(Kind::If { condition, then, otherwise })
    }

    fn for_loop(&mut self) -> Result<Kind> {
        self.skip_blanks();
        if !self.eat_all(b"((") {
            return self.iteration().map(Kind::For);
        }
        let header = [self.loop_expression(b";")?, self.loop_expression(b";")?, self.loop_expression(b"))")?];
        self.eat_semicolon();
        Ok(Kind::ArithmeticFor { header, body: self.loop_body()? })
    }

    fn loop_expression(&mut self, closer: &[u8]) -> Result<Id<Arithmetic>> {
        self.at += self.count_from(0, |byte| byte == b' ' || byte == b'\t');
        let expression = self.arithmetic_in(Mode::LoopHeader)?;
        match self.peek() {
            _ if self.eat_all(closer) => Ok(expression),
            Some(b';') => self.error(b"syntax error: `;' unexpected".to_vec()),
            _ => self.error(b"syntax error: arithmetic expression required".to_vec()),
        }
    }

    fn iteration(&mut self) -> Result<Iteration> {
        let variable = self.required_word()?.source;
        let mut words = None;
        if !self.eat_semicolon() {
            self.skip_newlines();
            if self.eat_keyword(Keyword::In) {
                let mut list = Vec::new();
                while self.at_argument() {
                    list.push(self.word()?);
                }
                if !self.eat_semicolon() && !self.eat_newline() {
                    return self.unexpected();
                }
                words = Some(self.tree.add_all(&list));
            }
        }
        Ok(Iteration { variable, words, body: self.loop_body()? })
    }

    fn loop_body(&mut self) -> Result<Id<Command>> {
        self.skip_newlines();
        self.expand_aliases();
        if self.eat_keyword(Keyword::OpenBrace) {
            return self.list_until(Keyword::CloseBrace);
        }
        self.expect_keyword(Keyword::Do)?;
        self.list_until(Keyword::Done)
    }

    /// Whether a word comes next, once an alias that ends in a blank has had its effect on it.
    fn at_argument(&mut self) -> bool {
        self.skip_blanks();
        self.expand_chained_alias();
        self.at_word()
    }

    pub(super) fn required_word(&mut self) -> Result<Word> {
        if self.at_argument() { self.word() } else { self.unexpected() }
    }

    fn case(&mut self) -> Result<Kind> {
        let subject = self.required_word()?;
        self.skip_newlines();
        self.expect_keyword(Keyword::In)?;
        let mut arms = Vec::new();
        loop {
            self.skip_newlines();
            if self.eat_keyword(Keyword::Esac) {
                break;
            }
            let (patterns, body) = (self.arm_patterns()?, self.optional_list()?);
            let end = match () {
                _ if self.eat_all(b";;&") => Some(ArmEnd::Resume),
                _ if self.eat_all(b";;") => Some(ArmEnd::Break),
                _ if self.eat_all(b";&") => Some(ArmEnd::FallThrough),
                _ => None,
            };
            arms.push(Arm { patterns, body, end: end.unwrap_or(ArmEnd::Break) });
            if end.is_none() {
                self.expect_keyword(Keyword::Esac)?;
                break;
            }
        }
        Ok(Kind::Case { subject: self.tree.add(subject), arms: self.tree.add_all(&arms) })
    }

    fn arm_patterns(&mut self) -> Result<Run<Pattern>> {
        self.eat(b'(');
        let mut words = Vec::new();
        loop {
            words.push(self.required_word()?);
            self.skip_blanks();
            if self.sees(b"||") || !self.eat(b'|') {
                break;
            }
        }
        self.expect(b')')?;
        let start = self.tree.patterns.len();
        words.into_iter().for_each(|word| _ = self.add_pattern(word));
        Ok(Run::of(start..self.tree.patterns.len()))
    }

    pub(super) fn keyword_function(&mut self) -> Result<Id<Command>> {
        let line = self.progress.line;
        self.skip_keyword();
        let name = self.required_word()?;
        self.skip_blanks();
        let checkpoint = self.checkpoint();
        let opens = self.eat(b'(');
        self.skip_blanks();
        if !opens || !self.eat(b')') {
            self.rewind(checkpoint);
        }
        self.function_body(name, line)
    }

    /// What follows the name in `name() body`.
    pub(super) fn function(&mut self, name: Word, line: u32) -> Result<Id<Command>> {
        self.expect(b'(')?;
        self.expect(b')')?;
        self.function_body(name, line)
    }

    fn function_body(&mut self, name: Word, line: u32) -> Result<Id<Command>> {
        self.skip_newlines();
        self.expand_aliases();
        let body = match self.compound()? {
            Some(body) => body,
            None if self.dialect.simple_functions => self.command()?,
            None => return self.unexpected(),
        };
        self.defines_function = true;
        self.last_block = self.at;
        let name = self.tree.add(name);
        Ok(self.add_command(Kind::Function { name, body }, line))
    }

    pub(super) fn coprocess(&mut self) -> Result<Id<Command>> {
        let (start, line) = (self.at, self.progress.line);
        self.skip_keyword();
        self.expand_aliases();
        let (mut name, mut body) = (None, self.compound()?);
        let checkpoint = self.checkpoint();
        if body.is_none() && self.at_word() && !self.is_dead_end(start) {
            let word = self.word()?;
            self.expand_aliases();
            body = self.compound()?;
            name = body.map(|_| self.tree.add(word));
        }
        let body = match body {
            Some(body) => body,
            None => {
                self.note_dead_end(start);
                self.rewind(checkpoint);
                self.command()?
            }
        };
        Ok(self.add_command(Kind::Coprocess { name, body }, line))
    }
}
