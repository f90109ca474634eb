//! Reads expressions, by precedence.

use super::builtins::Builtin;
use super::lexer::unescape;
use super::parser::{Call, Parser, Section};
use super::tree::{Channel, Expr, List, Operator, Redirection, Relation, Tree};
use super::value::{Value, shared};
use super::variables::{NF, SPECIALS};
use crate::prelude::*;

/// From loose to tight.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Conditional,
    Or,
    And,
    In,
    Match,
    Comparison,
    Pipe,
    Concatenation,
    Sum,
    Product,
    Power,
}

#[inline(never)]
pub fn leak(expr: Expr) -> Tree {
    Box::leak(Box::new(expr))
}

fn number(value: f64) -> Tree {
    leak(Expr::Number(value))
}

/// Of a token such as `+`, `+=` or `++`.
fn operator_of(token: &[u8]) -> Operator {
    match token {
        [b'+', ..] => Operator::Add,
        [b'-', ..] => Operator::Subtract,
        [b'^', ..] | [b'*', b'*', ..] => Operator::Power,
        [b'*', ..] => Operator::Multiply,
        [b'/', ..] => Operator::Divide,
        _ => Operator::Remainder,
    }
}

fn relation_of(token: &[u8]) -> Relation {
    if token == b"!=" {
        return Relation { less: true, equal: false, greater: true, unordered: true };
    }
    let has = |sign| token.contains(&sign);
    Relation { less: has(b'<'), equal: has(b'='), greater: has(b'>'), unordered: false }
}

impl Parser<'_> {
    pub fn expression(&mut self) -> Result<Tree> {
        self.binary(Level::Conditional)
    }

    pub fn list(&mut self) -> Result<List> {
        let mut list = vec![self.expression()?];
        while self.eat(",") {
            self.skip_newlines();
            list.push(self.expression()?);
        }
        Ok(list.leak())
    }

    /// A list up to its closing bracket.
    fn list_until(&mut self, end: &str) -> Result<List> {
        let was_in_print = std::mem::take(&mut self.is_in_print);
        let list = self.list()?;
        self.is_in_print = was_in_print;
        self.expect(end).map(|()| list)
    }

    /// As one expression.
    pub fn enclosed(&mut self, end: &str) -> Result<Tree> {
        self.list_until(end).map(|list| if let [only] = list { only } else { leak(Expr::List(list)) })
    }

    /// The level of the operator that comes next. The start of an operand means concatenation.
    fn level(&self) -> Option<Level> {
        Some(match self.lexer.token {
            b">" | b"|" | b"|&" if self.is_in_print => return None,
            b"?" => Level::Conditional,
            b"||" => Level::Or,
            b"&&" => Level::And,
            b"in" => Level::In,
            b"~" | b"!~" => Level::Match,
            b"<" | b"<=" | b"==" | b"!=" | b">=" | b">" => Level::Comparison,
            b"|" | b"|&" => Level::Pipe,
            b"+" | b"-" => Level::Sum,
            b"*" | b"/" | b"%" => Level::Product,
            b"^" | b"**" => Level::Power,
            b"!" | b"++" | b"--" | [b'$' | b'@' | b'(' | b'"' | b'.' | b'0'..=b'9', ..] => Level::Concatenation,
            _ if self.is_at_name() || self.is_at("getline") => Level::Concatenation,
            _ => return None,
        })
    }

    /// An expression whose operators bind at least as tightly as `loosest`.
    pub fn binary(&mut self, loosest: Level) -> Result<Tree> {
        let mut left = self.unary()?;
        while let Some(level) = self.level().filter(|&level| level >= loosest) {
            let token = if level == Level::Concatenation { b"" } else { self.lexer.advance() };
            if level <= Level::And {
                self.skip_newlines();
            }
            left = leak(match level {
                Level::Conditional => {
                    let then = self.expression()?;
                    self.skip_newlines();
                    self.expect(":")?;
                    self.skip_newlines();
                    Expr::Conditional(left, then, self.expression()?)
                }
                Level::Or => Expr::Or(left, self.binary(Level::And)?),
                Level::And => Expr::And(left, self.binary(Level::In)?),
                Level::In => Expr::In(left, self.array()?),
                Level::Match => {
                    let matches = Expr::Matches(left, self.binary(Level::Comparison)?);
                    if token == b"~" { matches } else { Expr::Not(leak(matches)) }
                }
                Level::Comparison => Expr::Compare(relation_of(token), left, self.binary(Level::Pipe)?),
                Level::Pipe => {
                    self.getline(Some((if token == b"|" { Channel::Pipe } else { Channel::Coprocess }, left)))?
                }
                Level::Concatenation => {
                    let mut parts = vec![left];
                    while self.level() == Some(level) {
                        parts.push(self.binary(Level::Sum)?);
                    }
                    Expr::Concatenate(parts.leak())
                }
                Level::Sum => Expr::Arithmetic(operator_of(token), left, self.binary(Level::Product)?),
                Level::Product | Level::Power => match self.binary(Level::Power)? {
                    Expr::Number(0.0) if token == b"/" || token == b"%" => {
                        return Err(fail!("division by zero attempted"));
                    }
                    right => Expr::Arithmetic(operator_of(token), left, right),
                },
            });
        }
        Ok(left)
    }

    /// An operand with its prefix operators. An assignment to it is read here too, so that `a && b = 1` works.
    fn unary(&mut self) -> Result<Tree> {
        if let b"!" | b"-" | b"+" = self.lexer.token {
            self.check_depth()?;
            let operator = self.lexer.advance()[0];
            return self.binary(Level::Power).map(|operand| signed(operator, operand));
        }
        let (is_grouped, operand) = (self.is_at("("), self.primary()?);
        if is_grouped || !operand.is_place() {
            return Ok(operand);
        }
        Ok(leak(match self.lexer.token {
            b"++" | b"--" => Expr::PostIncrement(operand, if self.lexer.advance() == b"++" { 1.0 } else { -1.0 }),
            b"=" => {
                self.lexer.advance();
                self.skip_newlines();
                match (operand, self.expression()?) {
                    (&Expr::Variable(target), Expr::Concatenate([Expr::Variable(first), rest @ ..]))
                        if target == *first && (target.is_local || target.index as usize >= SPECIALS) =>
                    {
                        Expr::Append(target, rest)
                    }
                    (_, value) => Expr::Assign(operand, value),
                }
            }
            [b'+' | b'-' | b'*' | b'/' | b'%' | b'^', .., b'='] => {
                Expr::Update(operator_of(self.lexer.advance()), operand, self.expression()?)
            }
            _ => return Ok(operand),
        }))
    }

    fn place(&mut self) -> Result<Tree> {
        Some(self.primary()?).filter(|place| place.is_place()).ok_or_else(|| self.unexpected())
    }

    fn primary(&mut self) -> Result<Tree> {
        self.check_depth()?;
        if self.eat("(") {
            let inner = self.enclosed(")")?;
            if matches!(inner, Expr::List(_)) && self.eat("in") {
                return Ok(leak(Expr::In(inner, self.array()?)));
            }
            let ends_print = self.is_in_print && (self.is_at_end_of_statement() || self.channel().is_some());
            let is_misplaced = matches!(inner, Expr::List(_)) && !ends_print;
            return if is_misplaced { Err(self.unexpected()) } else { Ok(inner) };
        }
        Ok(leak(match self.lexer.token {
            [b'0'..=b'9', ..] | [b'.', _, ..] => {
                let token = self.lexer.advance();
                Expr::Number(self.lexer.constant(token).0)
            }
            [b'"', text @ .., _] => {
                self.lexer.advance();
                Expr::Text(Value::text(&unescape(text, self.program.dialect, self.cx)))
            }
            [b'/', ..] => self.regex().and_then(|source| self.compile(source))?,
            b"@" if self.program.has_extensions() => {
                self.lexer.advance();
                match self.lexer.token {
                    [b'/', ..] => Expr::Text(Value::Pattern(shared(self.regex()?))),
                    _ => Expr::CallNamed(
                        leak(self.name().map(|name| Expr::Variable(self.resolve(name)))?),
                        self.arguments()?,
                    ),
                }
            }
            b"$" => {
                self.lexer.advance();
                let sign = matches!(self.lexer.token, b"-" | b"+" | b"!").then(|| self.lexer.advance()[0]);
                let index = self.primary()?;
                Expr::Field(sign.map_or(index, |sign| signed(sign, index)))
            }
            b"++" | b"--" => Expr::Update(operator_of(self.lexer.advance()), self.place()?, number(1.0)),
            b"getline" => self.getline(None)?,
            _ => self.named()?,
        }))
    }

    fn regex(&mut self) -> Result<Arg> {
        self.lexer.regex().ok_or_else(|| fail!("unterminated regular expression"))
    }

    pub fn compile(&self, source: &[u8]) -> Result<Expr> {
        let regex = super::patterns::compile(source, self.program.dialect, self.cx.charset, false)?;
        Ok(Expr::Regex(regex, Value::Pattern(shared(source))))
    }

    fn getline(&mut self, mut from: Option<Redirection>) -> Result<Expr> {
        self.expect("getline")?;
        let target = if self.is_at("$") || self.is_at_name() { Some(self.place()?) } else { None };
        if from.is_none() && self.eat("<") {
            from = Some((Channel::File, self.binary(Level::Sum)?));
        } else if from.is_none() && matches!(self.section, Section::BeginFile | Section::EndFile) {
            return Err(fail!("'getline' needs a redirection here"));
        }
        Ok(Expr::Getline(from, target))
    }

    fn arguments(&mut self) -> Result<List> {
        self.expect("(")?;
        self.skip_newlines();
        if self.eat(")") { Ok(&[]) } else { self.list_until(")") }
    }

    fn named(&mut self) -> Result<Expr> {
        let is_call = self.lexer.rest().starts_with(b"(");
        let name = self.name()?;
        let builtin = Builtin::named(name);
        // The names of the functions that POSIX lacks are free for variables and functions, so `link` settles them.
        if let Some(builtin) = builtin.filter(|builtin| builtin.is_standard()) {
            let arguments = if builtin == Builtin::Length && !self.is_at("(") { &[] } else { self.arguments()? };
            self.check_builtin(builtin, name, arguments, self.function)?;
            return Ok(Expr::Builtin(builtin, arguments));
        } else if is_call || builtin.is_some() && self.is_at("(") && self.program.has_extensions() {
            let (callee, arguments) = (self.resolve_function(name), self.arguments()?);
            self.calls.push(Call { caller: self.function, callee, name, arguments });
            return Ok(Expr::Call(callee, arguments));
        }
        let variable = self.resolve(name);
        if self.is_at("[") {
            self.mark_as_array(variable, self.function);
        } else if !variable.is_local && variable.index as usize == NF {
            return Ok(Expr::FieldCount);
        }
        self.subscripts(Expr::Variable(variable))
    }

    pub fn subscripts(&mut self, mut array: Expr) -> Result<Expr> {
        while (self.program.has_extensions() || matches!(array, Expr::Variable(_))) && self.eat("[") {
            array = Expr::Element(leak(array), self.enclosed("]")?);
        }
        Ok(array)
    }

    /// `caller` is the function that the call stands in.
    pub fn check_builtin(&mut self, builtin: Builtin, name: &[u8], arguments: List, caller: Option<usize>) -> Result {
        for (index, argument) in arguments.iter().enumerate() {
            if let (Expr::Variable(array), true) = (argument, builtin.takes_array(index)) {
                self.mark_as_array(*array, caller);
            }
        }
        builtin.check(name, arguments)
    }
}

fn signed(operator: u8, operand: Tree) -> Tree {
    match operator {
        b'!' => leak(Expr::Not(operand)),
        _ => leak(Expr::Arithmetic(Operator::Multiply, operand, number(if operator == b'-' { -1.0 } else { 1.0 }))),
    }
}
