//! `[[ ... ]]`

use super::token::Keyword;
use super::word::Mode;
use super::{Fault, Parser, Result};
use crate::Id;
use crate::tree::*;
use std::prelude::v1::*;

impl Parser<'_> {
    /// What follows `[[`, through the `]]`.
    pub(super) fn condition(&mut self) -> Result<Id<Test>> {
        let test = self.disjunction()?;
        if self.eat_keyword(Keyword::CloseTest) { Ok(test) } else { self.bad_condition("") }
    }

    fn bad_condition<T>(&mut self, expected: &str) -> Result<T> {
        let token = self.describe_token().unwrap_or(b"EOF".to_vec());
        let message = text::text!("syntax error in conditional expression: unexpected token `{}'{}", token, expected);
        Self::blame(self.error(message), Fault::Condition)
    }

    fn disjunction(&mut self) -> Result<Id<Test>> {
        let left = self.conjunction()?;
        if !self.eat_all(b"||") {
            return Ok(left);
        }
        let right = self.disjunction()?;
        Ok(self.tree.add(Test::Or(left, right)))
    }

    fn conjunction(&mut self) -> Result<Id<Test>> {
        let left = self.term()?;
        if !self.eat_all(b"&&") {
            return Ok(left);
        }
        let right = self.conjunction()?;
        Ok(self.tree.add(Test::And(left, right)))
    }

    fn term(&mut self) -> Result<Id<Test>> {
        self.check_depth()?;
        self.skip_newlines();
        let test = if self.eat(b'(') {
            let inner = self.disjunction()?;
            if !self.eat(b')') {
                return self.bad_condition(", expected `)'");
            }
            Test::Parenthesised(inner)
        } else if self.eat_keyword(Keyword::Not) {
            Test::Not(self.term()?)
        } else {
            self.comparison()?
        };
        self.skip_newlines();
        Ok(self.tree.add(test))
    }

    fn test_operand(&mut self, mode: Mode) -> Result<Word> {
        let starts_regex = |next| mode == Mode::Regex && matches!(next, Some(b'(' | b'|'));
        if self.keyword() == Some(Keyword::CloseTest) || !self.at_word() && !starts_regex(self.peek()) {
            return self.bad_condition(", expected an operand");
        }
        self.word_in(mode)
    }

    fn comparison(&mut self) -> Result<Test> {
        let first = self.test_operand(Mode::Word)?;
        if let [b'-', letter] = self.tree[first.source]
            && UNARY_TESTS.contains(&letter)
        {
            let operand = self.test_operand(Mode::Word)?;
            return Ok(Test::Unary(letter, self.tree.add(operand)));
        }
        let left = self.tree.add(first);
        if self.keyword() == Some(Keyword::CloseTest) || self.sees(b"&&") || self.sees(b"||") || self.sees(b")") {
            return Ok(Test::Unary(b'n', left));
        }
        let len = if matches!(self.peek(), Some(b'<' | b'>')) { 1 } else { self.plain_word_len() };
        let Some(operator) = Comparison::parse(self.ahead(len)) else {
            return self.bad_condition(", conditional binary operator expected");
        };
        self.at += len;
        if matches!(operator, Comparison::Same | Comparison::SameDoubled | Comparison::Different) {
            let extglob = std::mem::replace(&mut self.dialect.extglob, true);
            let pattern = self.test_operand(Mode::Word);
            self.dialect.extglob = extglob;
            return Ok(Test::Match(operator, left, self.add_pattern(pattern?)));
        }
        let right = self.test_operand(if operator == Comparison::Regex { Mode::Regex } else { Mode::Word })?;
        Ok(Test::Binary(operator, left, self.tree.add(right)))
    }
}
