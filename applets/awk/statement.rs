//! Reads statements.

use super::expression::{Level, leak};
use super::parser::{Parser, Section};
use super::tree::{Block, Case, Channel, Expr, Flow, Operator, Statement, Tree};
use super::value::Value;
use crate::prelude::*;

impl Parser<'_> {
    pub fn braces(&mut self, out: &mut Vec<Statement>) -> Result {
        self.expect("{")?;
        loop {
            self.skip_terminators();
            if self.eat("}") {
                return Ok(());
            }
            self.statement(out)?;
        }
    }

    /// The statement that another one governs.
    fn body(&mut self) -> Result<Block> {
        let mut body = Vec::new();
        self.skip_newlines();
        if !self.eat(";") {
            self.statement(&mut body)?;
        }
        Ok(body.leak())
    }

    fn loop_body(&mut self) -> Result<Block> {
        let was_in_loop = std::mem::replace(&mut self.is_in_loop, true);
        let body = self.body();
        self.is_in_loop = was_in_loop;
        body
    }

    fn condition(&mut self) -> Result<Tree> {
        self.expect("(")?;
        let test = self.expression()?;
        self.expect(")").map(|()| test)
    }

    pub fn is_at_end_of_statement(&self) -> bool {
        matches!(self.lexer.token, b"" | b"\n" | b";" | b"}")
    }

    pub fn end_of_statement(&mut self) -> Result {
        if self.is_at_end_of_statement() { Ok(()) } else { Err(self.unexpected()) }
    }

    fn statement(&mut self, out: &mut Vec<Statement>) -> Result {
        self.check_depth()?;
        let statement = if self.is_at("{") {
            return self.braces(out);
        } else if self.eat("if") {
            let (test, then) = (self.condition()?, self.body()?);
            let after_then = self.lexer;
            self.skip_terminators();
            if !self.is_at("else") {
                self.lexer = after_then;
            }
            Statement::If(test, then, if self.eat("else") { self.body()? } else { &[] })
        } else if self.eat("while") {
            Statement::Loop { test: Some(self.condition()?), step: None, body: self.loop_body()?, is_do: false }
        } else if self.eat("do") {
            let body = self.loop_body()?;
            self.skip_terminators();
            self.expect("while")?;
            Statement::Loop { test: Some(self.condition()?), step: None, body, is_do: true }
        } else if self.eat("for") {
            self.for_loop(out)?
        } else if self.is_at_switch() {
            self.switch()?
        } else {
            let statement = self.simple_statement()?;
            self.end_of_statement().map(|()| statement)?
        };
        out.push(statement);
        Ok(())
    }

    /// The word is no keyword, so it is free for a variable, or for a function that has been defined.
    fn is_at_switch(&self) -> bool {
        let is_free = || self.program.has_extensions() && self.program.function_names.find(b"switch").is_none();
        self.is_at("switch") && self.lexer.peek() == b"(" && is_free()
    }

    fn switch(&mut self) -> Result<Statement> {
        self.lexer.advance();
        let (subject, mut cases, mut body) = (self.condition()?, Vec::new(), Vec::new());
        let was_in_switch = std::mem::replace(&mut self.is_in_switch, true);
        self.skip_newlines();
        self.expect("{")?;
        loop {
            self.skip_terminators();
            if self.eat("}") {
                self.is_in_switch = was_in_switch;
                return Ok(Statement::Switch(subject, cases.leak(), body.leak()));
            } else if self.is_at("case") || self.is_at("default") || cases.is_empty() {
                let label = if self.eat("default") { None } else { Some(self.label()?) };
                cases.push(Case { label, start: body.len() });
                self.expect(":")?;
            } else {
                self.statement(&mut body)?;
            }
        }
    }

    fn label(&mut self) -> Result<Tree> {
        self.expect("case")?;
        match self.binary(Level::Power)? {
            Expr::Text(Value::Pattern(source)) => self.compile(source).map(leak),
            label @ (Expr::Number(_)
            | Expr::Text(_)
            | Expr::Regex(..)
            | Expr::Arithmetic(Operator::Multiply, Expr::Number(_), _)) => Ok(label),
            _ => Err(fail!("a case needs a constant")),
        }
    }

    /// The first part of the loop's head goes to `out`.
    fn for_loop(&mut self, out: &mut Vec<Statement>) -> Result<Statement> {
        self.expect("(")?;
        if !self.is_at(";") {
            match self.simple_statement()? {
                Statement::Evaluate(&Expr::In(key @ Expr::Variable(_), array)) if self.eat(")") => {
                    return Ok(Statement::ForIn(key, array, self.loop_body()?));
                }
                start => out.push(start),
            }
        }
        let mut part = |end| {
            self.expect(";")?;
            self.skip_newlines();
            if self.is_at(end) { Ok(None) } else { self.expression().map(Some) }
        };
        let (test, step) = (part(";")?, part(")")?);
        self.expect(")")?;
        Ok(Statement::Loop { test, step, body: self.loop_body()?, is_do: false })
    }

    fn simple_statement(&mut self) -> Result<Statement> {
        let (flow, is_allowed) = match self.lexer.token {
            b"print" | b"printf" => return self.print(),
            b"delete" => return self.delete(),
            b"break" => (Flow::Break, self.is_in_loop || self.is_in_switch),
            b"continue" => (Flow::Continue, self.is_in_loop),
            b"next" => (Flow::Next, self.section == Section::Main),
            b"nextfile" => (Flow::NextFile, matches!(self.section, Section::Main | Section::BeginFile)),
            b"return" => (Flow::Return, self.function.is_some()),
            b"exit" => (Flow::Exit, true),
            _ => return Ok(Statement::Evaluate(self.expression()?)),
        };
        if !is_allowed {
            return Err(fail!("'{}' is not allowed here", self.lexer.token));
        }
        self.lexer.advance();
        let has_value = matches!(flow, Flow::Return | Flow::Exit) && !self.is_at_end_of_statement();
        Ok(Statement::Jump(flow, if has_value { Some(self.expression()?) } else { None }))
    }

    fn delete(&mut self) -> Result<Statement> {
        self.lexer.advance();
        let has_parentheses = self.eat("(");
        let statement = Statement::Delete(self.array()?);
        if has_parentheses { self.expect(")").map(|()| statement) } else { Ok(statement) }
    }

    pub fn channel(&self) -> Option<Channel> {
        match self.lexer.token {
            b">" => Some(Channel::File),
            b">>" => Some(Channel::Append),
            b"|" => Some(Channel::Pipe),
            b"|&" if self.program.has_extensions() => Some(Channel::Coprocess),
            _ => None,
        }
    }

    fn print(&mut self) -> Result<Statement> {
        let has_format = self.lexer.advance() == b"printf";
        self.is_in_print = true;
        let mut items = if self.is_at_end_of_statement() || self.channel().is_some() { &[] } else { self.list()? };
        match items {
            [Expr::List(inner)] => items = inner,
            [] if has_format => items = vec![leak(Expr::Text(Value::text(b"")))].leak(),
            _ => {}
        }
        let mut to = None;
        if let Some(channel) = self.channel() {
            self.lexer.advance();
            to = Some((channel, self.binary(Level::Concatenation)?));
        }
        self.is_in_print = false;
        Ok(Statement::Print { items, has_format, to })
    }
}
