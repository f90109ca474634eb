//! Arithmetic expressions and their parser.

use crate::tree::Arithmetic;
use crate::{Host, Id, Name, Run, Text, Tree, brackets_len, is_name_byte, name_len, subscript_len};
use std::prelude::v1::*;
use text::bytes::span;

/// How many expansions a compiled expression may have.
pub const MOST_HOLES: usize = 8;

#[derive(Clone, Copy)]
pub enum Expression {
    Number(i64),
    /// The value of one of [`Arithmetic::holes`].
    Hole(u8),
    Variable(Name),
    Element(Name, Index),
    /// `-`, `!` or `~`.
    Unary(u8, Id<Expression>),
    /// With the text from the right operand on, for messages.
    Binary(Binary, Id<Expression>, Id<Expression>, Text),
    Conditional(Id<Expression>, Id<Expression>, Id<Expression>),
    /// To a `Variable` or `Element`, combining with its old value if there is an operator.
    Assign(Option<Binary>, Id<Expression>, Id<Expression>, Text),
    Step {
        target: Id<Expression>,
        by: i8,
        yields_old: bool,
    },
    /// A syntax error. As in bash, what comes before it is evaluated first.
    Invalid {
        problem: Text,
        token: Text,
    },
}

#[derive(Clone, Copy)]
pub enum Index {
    Parsed(Id<Arithmetic>),
    /// Still to be expanded.
    Raw(Text),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Binary {
    Comma,
    Or,
    And,
    BitOr,
    BitXor,
    BitAnd,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    ShiftLeft,
    ShiftRight,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
}

const COMMA: u8 = 1;
const ASSIGNMENT: u8 = 2;
const CONDITIONAL: u8 = 3;
const POWER: u8 = 14;

/// The binary operator that `text` starts with, its length and its precedence.
fn binary_operator(text: &[u8]) -> Option<(Binary, usize, u8)> {
    Some(match text {
        [b',', ..] => (Binary::Comma, 1, COMMA),
        [b'|', b'|', ..] => (Binary::Or, 2, 4),
        [b'&', b'&', ..] => (Binary::And, 2, 5),
        [b'|', ..] => (Binary::BitOr, 1, 6),
        [b'^', ..] => (Binary::BitXor, 1, 7),
        [b'&', ..] => (Binary::BitAnd, 1, 8),
        [b'=', b'=', ..] => (Binary::Equal, 2, 9),
        [b'!', b'=', ..] => (Binary::NotEqual, 2, 9),
        [b'<', b'<', ..] => (Binary::ShiftLeft, 2, 11),
        [b'>', b'>', ..] => (Binary::ShiftRight, 2, 11),
        [b'<', b'=', ..] => (Binary::LessOrEqual, 2, 10),
        [b'>', b'=', ..] => (Binary::GreaterOrEqual, 2, 10),
        [b'<', ..] => (Binary::Less, 1, 10),
        [b'>', ..] => (Binary::Greater, 1, 10),
        [b'+', ..] => (Binary::Add, 1, 12),
        [b'-', ..] => (Binary::Subtract, 1, 12),
        [b'*', b'*', ..] => (Binary::Power, 2, POWER),
        [b'*', ..] => (Binary::Multiply, 1, 13),
        [b'/', ..] => (Binary::Divide, 1, 13),
        [b'%', ..] => (Binary::Remainder, 1, 13),
        _ => return None,
    })
}

/// The assignment operator that `text` starts with, and its length.
fn assignment_operator(text: &[u8]) -> Option<(Option<Binary>, usize)> {
    match binary_operator(text) {
        None => text.starts_with(b"=").then_some((None, 1)),
        Some((operator, len, 6..=8 | 11..=13)) if text.get(len) == Some(&b'=') => Some((Some(operator), len + 1)),
        Some(_) => None,
    }
}

/// What stands at an offset of the text in place of the `0` or `[]` that is written there.
#[derive(Clone, Copy)]
pub(crate) enum Mark {
    Hole(u8),
    Subscript(Id<Arithmetic>),
}

pub(crate) struct Compiler<'a> {
    tree: &'a mut Tree,
    host: &'a mut dyn Host,
    text: &'a [u8],
    /// The same text in the tree.
    stored: Text,
    at: usize,
    /// Where the latest token started.
    token: usize,
    /// The marks that have not been met yet.
    pub marks: &'a [(usize, Mark)],
    pub writes: usize,
    /// The node of the first error, which ends the parse.
    pub error: Option<Id<Expression>>,
}

/// An error is an [`Expression::Invalid`].
type Parsed<T = Id<Expression>> = Result<T, Id<Expression>>;

/// Parses text that has already been expanded.
pub fn parse(text: &[u8], tree: &mut Tree, host: &mut dyn Host) -> Id<Expression> {
    Compiler::new(text, &[], tree, host).compile()
}

impl<'a> Compiler<'a> {
    pub fn new(text: &'a [u8], marks: &'a [(usize, Mark)], tree: &'a mut Tree, host: &'a mut dyn Host) -> Self {
        Compiler { stored: tree.add_all(text), tree, host, text, at: 0, token: 0, marks, writes: 0, error: None }
    }

    pub fn compile(&mut self) -> Id<Expression> {
        if self.rest().is_empty() {
            return self.tree.add(Expression::Number(0));
        }
        let (Ok(root) | Err(root)) = self.expression(COMMA);
        let ending = if self.rest().is_empty() { Ok(()) } else { self.fail("syntax error in expression") };
        // The error may also lie in a branch that is not taken.
        match ending.err().or(self.error) {
            Some(error) => self.tree.add(Expression::Binary(Binary::Comma, root, error, Text::default())),
            None => root,
        }
    }

    /// Skips white space, and returns what follows.
    fn rest(&mut self) -> &'a [u8] {
        let rest = span(&self.text[self.at..], |byte| matches!(byte, b' ' | b'\t' | b'\n')).1;
        self.at = self.text.len() - rest.len();
        if !rest.is_empty() {
            self.token = self.at;
        }
        rest
    }

    fn stored(&self, start: usize, end: usize) -> Text {
        Run::of(self.stored.range().start + start..self.stored.range().start + end)
    }

    fn fail<T>(&mut self, problem: &str) -> Parsed<T> {
        let (problem, token) = (self.tree.add_all(problem.as_bytes()), self.stored(self.token, self.text.len()));
        self.at = self.text.len();
        Err(*self.error.get_or_insert(self.tree.add(Expression::Invalid { problem, token })))
    }

    fn take_mark(&mut self) -> Option<Mark> {
        let (&(_, mark), rest) = self.marks.split_first().filter(|((offset, _), _)| *offset == self.at)?;
        self.marks = rest;
        Some(mark)
    }

    /// Parses operators of precedence `lowest` and higher.
    fn expression(&mut self, lowest: u8) -> Parsed {
        let starts_with_name = name_len(self.rest()) > 0;
        let mut left = self.unary()?;
        loop {
            let rest = self.rest();
            let node = if let Some((operator, len)) = assignment_operator(rest) {
                if lowest > ASSIGNMENT {
                    return Ok(left);
                }
                if !starts_with_name || !matches!(self.tree[left], Expression::Variable(_) | Expression::Element(..)) {
                    return self.fail("attempted assignment to non-variable");
                }
                self.writes += 1;
                let (right, text) = self.operand(len, ASSIGNMENT);
                Expression::Assign(operator, left, right, text)
            } else if rest.starts_with(b"?") && lowest <= CONDITIONAL {
                self.conditional(left)?
            } else if let Some((operator, len, precedence)) = binary_operator(rest)
                && precedence >= lowest
            {
                let (right, text) = self.operand(len, precedence + u8::from(precedence != POWER));
                Expression::Binary(operator, left, right, text)
            } else if rest.first().is_some_and(|&next| !is_name_byte(next) && !b"()!~:?".contains(&next))
                && binary_operator(rest).is_none()
            {
                return self.fail("syntax error: invalid arithmetic operator");
            } else {
                return Ok(left);
            };
            left = self.tree.add(node);
        }
    }

    /// Skips an operator and parses its right operand.
    fn operand(&mut self, operator_len: usize, lowest: u8) -> (Id<Expression>, Text) {
        self.at += operator_len;
        let start = self.text.len() - self.rest().len();
        let (Ok(operand) | Err(operand)) = self.expression(lowest);
        (operand, self.stored(start, self.text.len()))
    }

    fn conditional(&mut self, condition: Id<Expression>) -> Parsed<Expression> {
        self.at += 1;
        if matches!(self.rest(), [] | [b':', ..]) {
            return self.fail("expression expected");
        }
        let then = self.expression(COMMA)?;
        if !self.rest().starts_with(b":") {
            return self.fail("`:' expected for conditional expression");
        }
        self.at += 1;
        if self.rest().is_empty() {
            return self.fail("expression expected");
        }
        Ok(Expression::Conditional(condition, then, self.expression(CONDITIONAL)?))
    }

    fn unary(&mut self) -> Parsed {
        if text::stack::exhausted() {
            return self.fail("expression recursion level exceeded");
        }
        let node = match self.rest() {
            [sign @ (b'+' | b'-'), again, after @ ..] if sign == again && name_len(after.trim_ascii_start()) > 0 => {
                self.at += 2;
                let target = self.variable()?;
                self.step(target, *sign, false)
            }
            [operator @ (b'+' | b'-' | b'!' | b'~'), ..] => {
                self.at += 1;
                let operand = self.unary()?;
                Expression::Unary(*operator, operand)
            }
            [b'(', ..] => {
                self.at += 1;
                let inner = self.expression(COMMA)?;
                if !self.rest().starts_with(b")") {
                    return self.fail("missing `)'");
                }
                self.at += 1;
                return Ok(inner);
            }
            rest @ [b'0'..=b'9', ..] => {
                let digits = span(rest, |byte| is_name_byte(byte) || byte == b'#' || byte == b'@').0;
                let mark = if digits.len() == 1 { self.take_mark() } else { None };
                self.at += digits.len();
                match mark {
                    Some(Mark::Hole(hole)) => Expression::Hole(hole),
                    _ => Expression::Number(number(digits).or_else(|problem| self.fail(problem))?),
                }
            }
            rest if name_len(rest) > 0 => {
                let target = self.variable()?;
                match self.rest() {
                    [sign @ (b'+' | b'-'), again, ..] if sign == again => {
                        self.at += 2;
                        self.step(target, *sign, true)
                    }
                    _ => return Ok(target),
                }
            }
            _ => return self.fail("syntax error: operand expected"),
        };
        Ok(self.tree.add(node))
    }

    fn step(&mut self, target: Id<Expression>, sign: u8, yields_old: bool) -> Expression {
        self.writes += 1;
        Expression::Step { target, by: if sign == b'+' { 1 } else { -1 }, yields_old }
    }

    fn variable(&mut self) -> Parsed {
        let rest = self.rest();
        let (name, rest) = rest.split_at(name_len(rest));
        self.at += name.len();
        let name = self.host.intern(name);
        if !rest.starts_with(b"[") {
            return Ok(self.tree.add(Expression::Variable(name)));
        }
        let Some(len) = subscript_len(rest).or_else(|| brackets_len(rest, false)) else {
            return self.fail("bad array subscript");
        };
        let index = match self.take_mark() {
            Some(Mark::Subscript(subscript)) => Index::Parsed(subscript),
            _ => Index::Raw(self.stored(self.at + 1, self.at + len - 1)),
        };
        self.at += len;
        Ok(self.tree.add(Expression::Element(name, index)))
    }
}

/// A constant: decimal, octal, hexadecimal or `base#digits`. It wraps around as bash's do.
fn number(text: &[u8]) -> Result<i64, &'static str> {
    let (base, digits) = match (text, text::bytes::split_once(text, b'#')) {
        ([b'0', ..], Some(_)) => return Err("invalid number"),
        (_, Some((_, []))) => return Err("invalid integer constant"),
        (_, Some((base, digits))) => (number(base)?, digits),
        ([b'0', b'x' | b'X', digits @ ..], _) => (16, digits),
        ([b'0', digits @ ..], _) => (8, digits),
        _ => (10, text),
    };
    if !(2..=64).contains(&base) {
        return Err("invalid arithmetic base");
    }
    digits.iter().try_fold(0i64, |value, &byte| {
        let digit = i64::from(match byte {
            b'0'..=b'9' => byte - b'0',
            b'a'..=b'z' => byte - b'a' + 10,
            b'A'..=b'Z' => byte - b'A' + if base <= 36 { 10 } else { 36 },
            b'@' => 62,
            b'_' => 63,
            _ => return Err("invalid number"),
        });
        if digit < base { Ok(value.wrapping_mul(base).wrapping_add(digit)) } else { Err("value too great for base") }
    })
}
