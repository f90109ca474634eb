//! Reads the rules, functions and statements of a program, and resolves its names.

use super::builtins::Builtin;
use super::expression::{Level, leak};
use super::lexer::{Lexer, check_supported, is_among, is_name};

use super::tree::{Block, Channel, Expr, Flow, List, Name, Program, Rule, Statement, Tree, Variable};
use super::value::Value;
use super::variables::SPECIAL_NAMES;
use crate::prelude::*;

const KEYWORDS: &[u8] =
    b"BEGIN END break continue delete do else exit for func function getline if in next nextfile print printf return while";

/// A call, with the function that it stands in.
pub struct Call {
    pub caller: Option<usize>,
    pub callee: usize,
    pub name: Arg,
    pub arguments: List,
}

pub struct Parser<'a> {
    pub lexer: Lexer,
    pub program: &'static mut Program,
    pub cx: &'a mut Context,
    pub function: Option<usize>,
    pub calls: Vec<Call>,
    /// Then `>` and `|` are redirections.
    pub is_in_print: bool,
    loops: u32,
    is_in_begin_or_end: bool,
}

pub fn parse(source: Arg, cx: &mut Context) -> Result<&'static Program> {
    let mut parser = Parser {
        lexer: Lexer::new(source),
        program: Box::leak(Box::default()),
        cx,
        function: None,
        calls: Vec::new(),
        is_in_print: false,
        loops: 0,
        is_in_begin_or_end: false,
    };
    text::bytes::words(SPECIAL_NAMES).for_each(|name| _ = parser.resolve(name));
    parser.program.named_specials = 0;
    parser.items().map_err(|error| fail!("line {}: {}", parser.lexer.line(), error))?;
    parser.link()?;
    Ok(parser.program)
}

impl Parser<'_> {
    #[inline(never)]
    pub fn is_at(&self, token: &str) -> bool {
        self.lexer.token == token.as_bytes()
    }

    #[inline(never)]
    pub fn eat(&mut self, token: &str) -> bool {
        self.is_at(token) && !self.lexer.advance().is_empty()
    }

    #[inline(never)]
    pub fn expect(&mut self, token: &str) -> Result {
        if self.eat(token) { Ok(()) } else { Err(self.unexpected()) }
    }

    pub fn unexpected(&self) -> Error {
        match self.lexer.token {
            b"" | b"\n" => fail!("syntax error at the end of the line"),
            b"\"" => fail!("unterminated string"),
            token => fail!("syntax error at '{}'", token),
        }
    }

    pub fn check_depth(&self) -> Result {
        if text::stack::exhausted() { Err(fail!("the program is nested too deeply")) } else { Ok(()) }
    }

    pub fn skip_newlines(&mut self) {
        while self.eat("\n") {}
    }

    fn skip_terminators(&mut self) {
        while self.eat("\n") || self.eat(";") {}
    }

    pub fn is_at_name(&self) -> bool {
        is_name(self.lexer.token) && !is_among(self.lexer.token, KEYWORDS)
    }

    pub fn name(&mut self) -> Result<Arg> {
        check_supported(self.lexer.token)?;
        if self.is_at_name() { Ok(self.lexer.advance()) } else { Err(self.unexpected()) }
    }

    pub fn resolve(&mut self, name: Arg) -> Variable {
        let parameters = self.function.map_or(&[][..], |function| &self.program.functions[function].parameters);
        if let Some(index) = parameters.iter().position(|each| each.text == name) {
            return Variable { index: index as u32, is_local: true };
        }
        let index = self.program.global_names.entry(name);
        if index == self.program.globals.len() {
            self.program.globals.push(Name { text: name, is_array: false });
        }
        self.program.named_specials |= 1u32.checked_shl(index as u32).unwrap_or(0);
        Variable { index: index as u32, is_local: false }
    }

    pub fn resolve_function(&mut self, name: Arg) -> usize {
        let index = self.program.function_names.entry(name);
        self.program.functions.resize_with(self.program.function_names.len(), Default::default);
        index
    }

    /// Returns whether that is news.
    pub fn mark_as_array(&mut self, variable: Variable, function: Option<usize>) -> bool {
        let names = match function {
            Some(function) if variable.is_local => &mut self.program.functions[function].parameters,
            _ => &mut self.program.globals,
        };
        !std::mem::replace(&mut names[variable.index as usize].is_array, true)
    }

    pub fn array(&mut self) -> Result<Variable> {
        let name = self.name()?;
        let variable = self.resolve(name);
        self.mark_as_array(variable, self.function);
        Ok(variable)
    }

    /// Checks the calls, and finds the variables that are arrays only because of where they are passed.
    fn link(&mut self) -> Result {
        let (calls, mut has_news) = (std::mem::take(&mut self.calls), true);
        for call in &calls {
            let callee = &self.program.functions[call.callee];
            if callee.body.is_some() && call.arguments.len() > callee.parameters.len() {
                self.cx.warn(fail!("warning: function '{}' is called with more arguments than it takes", call.name));
            }
        }
        while std::mem::take(&mut has_news) {
            for call in &calls {
                for (index, argument) in call.arguments.iter().enumerate() {
                    let parameter = self.program.functions[call.callee].parameters.get(index);
                    if let (Expr::Variable(variable), Some(Name { is_array: true, .. })) = (argument, parameter) {
                        has_news |= self.mark_as_array(*variable, call.caller);
                    }
                }
            }
        }
        let is_function = |name: &&Name| self.program.function_names.find(name.text).is_some();
        match self.program.globals.iter().find(is_function) {
            Some(name) => Err(fail!("'{}' is used as a function and as a variable", name.text)),
            None => Ok(()),
        }
    }

    fn items(&mut self) -> Result {
        loop {
            self.skip_terminators();
            self.is_in_begin_or_end = self.is_at("BEGIN") || self.is_at("END");
            if self.is_at("") {
                return Ok(());
            } else if self.eat("function") || self.eat("func") {
                self.function_definition()?;
            } else if self.is_in_begin_or_end {
                let (is_begin, mut statements) = (self.lexer.advance() == b"BEGIN", Vec::new());
                self.braces(&mut statements)?;
                if is_begin { &mut self.program.begin } else { self.program.end.get_or_insert_default() }
                    .append(&mut statements);
            } else {
                self.rule()?;
            }
        }
    }

    fn rule(&mut self) -> Result {
        let pattern = if self.is_at("{") { None } else { Some(self.expression()?) };
        let (mut until, mut action) = (None, Vec::new());
        if self.eat(",") {
            self.skip_newlines();
            until = Some(self.expression()?);
        }
        if self.is_at("{") {
            self.braces(&mut action)?;
        } else {
            action.push(Statement::Print { items: &[], has_format: false, to: None });
            self.end_of_statement()?;
        }
        self.program.rules.push(Rule { pattern, until, action: action.leak() });
        Ok(())
    }

    fn function_definition(&mut self) -> Result {
        let name = self.name()?;
        let index = self.resolve_function(name);
        if self.program.functions[index].body.is_some() || Builtin::named(name).is_some() {
            return Err(fail!("function '{}' is already defined", name));
        }
        self.expect("(")?;
        while !self.eat(")") {
            if !self.program.functions[index].parameters.is_empty() {
                self.expect(",")?;
            }
            self.skip_newlines();
            let text = self.name()?;
            self.program.functions[index].parameters.push(Name { text, is_array: false });
            self.skip_newlines();
        }
        self.skip_newlines();
        let mut body = Vec::new();
        self.function = Some(index);
        self.braces(&mut body)?;
        (self.function, self.program.functions[index].body) = (None, Some(&*body.leak()));
        Ok(())
    }

    fn braces(&mut self, out: &mut Vec<Statement>) -> Result {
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
        self.loops += 1;
        let body = self.body();
        self.loops -= 1;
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

    fn end_of_statement(&mut self) -> Result {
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
        } else {
            let statement = self.simple_statement()?;
            self.end_of_statement().map(|()| statement)?
        };
        out.push(statement);
        Ok(())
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
            b"break" => (Flow::Break, self.loops > 0),
            b"continue" => (Flow::Continue, self.loops > 0),
            b"next" => (Flow::Next, !self.is_in_begin_or_end),
            b"nextfile" => (Flow::NextFile, !self.is_in_begin_or_end),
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
        let statement = Statement::Delete(self.array()?, if self.eat("[") { Some(self.enclosed("]")?) } else { None });
        if has_parentheses { self.expect(")").map(|()| statement) } else { Ok(statement) }
    }

    pub fn channel(&self) -> Option<Channel> {
        match self.lexer.token {
            b">" => Some(Channel::File),
            b">>" => Some(Channel::Append),
            b"|" => Some(Channel::Pipe),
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
