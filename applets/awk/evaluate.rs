//! Evaluates expressions. Each kind is computed in the form natural to it: a number, a truth, or text on the scratch
//! stack. So a value is built only to be stored.

use super::machine::{Machine, Run, Stop};
use super::tree::{Expr, List, Operator, Tree, Variable};
use super::value::{Text, Value, read_number, shared};
use super::variables::{CONVFMT, FIRST_PLAIN, Place, SUBSEP};
use crate::prelude::*;
use std::cmp::Ordering;
use std::rc::Rc;

impl Machine<'_> {
    pub fn value(&mut self, expr: Tree) -> Run<Value> {
        self.check_depth()?;
        Ok(match *expr {
            Expr::Text(ref text) => text.clone(),
            Expr::Variable(variable) => self.scalar(self.slot(variable))?.clone(),
            Expr::Field(_) | Expr::Element(..) => self.place(expr).and_then(|place| self.load(&place))?,
            Expr::Assign(target, source) => {
                let (value, place) = (self.value(source)?, self.place(target)?);
                self.store(&place, value.clone()).map(|()| value)?
            }
            Expr::Append(variable, parts) => self.append(variable, parts)?,
            Expr::Conditional(test, then, otherwise) => {
                let chosen = if self.truth(test)? { then } else { otherwise };
                self.value(chosen)?
            }
            Expr::Concatenate(_) | Expr::List(_) => self.push(expr).map(|start| self.pop(start))?,
            Expr::Call(function, arguments) => self.call(function, arguments)?,
            Expr::CallNamed(name, arguments) => self.call_named(name, arguments)?,
            Expr::Builtin(builtin, arguments) => self.builtin(builtin, arguments)?,
            _ => Value::Number(self.number(expr)?),
        })
    }

    #[inline(always)]
    pub fn number(&mut self, expr: Tree) -> Run<f64> {
        if let Expr::Number(number) = *expr { Ok(number) } else { self.compute(expr) }
    }

    fn compute(&mut self, expr: Tree) -> Run<f64> {
        if let Expr::Variable(variable) = *expr {
            let numerals = self.numerals;
            return Ok(self.scalar(self.slot(variable))?.number(numerals));
        }
        self.check_depth()?;
        Ok(match *expr {
            Expr::FieldCount => self.record.count() as f64,
            Expr::Field(index) => {
                let index = self.field_index(index)?;
                match self.record.field(index, &self.variables) {
                    Ok(text) => read_number(text, self.numerals).0,
                    Err(value) => value.number(self.numerals),
                }
            }
            Expr::Arithmetic(operator, left, right) => {
                let (left, right) = (self.number(left)?, self.number(right)?);
                self.arithmetic(operator, left, right)?
            }
            Expr::Update(operator, target, operand) => {
                let operand = self.number(operand)?;
                self.update(target, operator, operand)?.1
            }
            Expr::PostIncrement(target, step) => self.update(target, Operator::Add, step)?.0,
            Expr::Getline(from, target) => self.getline(from, target)?,
            Expr::Regex(..)
            | Expr::And(..)
            | Expr::Or(..)
            | Expr::Not(_)
            | Expr::In(..)
            | Expr::Matches(..)
            | Expr::Compare(..) => self.truth(expr)?.into(),
            _ => self.value(expr)?.number(self.numerals),
        })
    }

    pub fn truth(&mut self, expr: Tree) -> Run<bool> {
        self.check_depth()?;
        Ok(match *expr {
            Expr::And(left, right) => self.truth(left)? && self.truth(right)?,
            Expr::Or(left, right) => self.truth(left)? || self.truth(right)?,
            Expr::Not(operand) => !self.truth(operand)?,
            Expr::Compare(ref relation, left, right) => match self.compare(left, right)? {
                Some(Ordering::Less) => relation.less,
                Some(Ordering::Equal) => relation.equal,
                Some(Ordering::Greater) => relation.greater,
                None => relation.unordered,
            },
            Expr::Regex(..) => self.regex(expr)?.is_match(self.record.whole(&self.variables)),
            Expr::Matches(subject, pattern) => {
                let (subject, regex) = (self.text(subject)?, self.regex(pattern)?);
                regex.is_match(&subject)
            }
            Expr::In(subscript, array) => {
                let (start, array) = (self.push(subscript)?, self.array(array)?);
                let is_in = array.borrow().find(&self.scratch[start..]).is_some();
                self.scratch.truncate(start);
                is_in
            }
            _ => self.value(expr)?.is_true(self.numerals),
        })
    }

    /// Puts the text of the expression on the scratch stack, and returns where it starts.
    #[inline]
    pub fn push(&mut self, expr: Tree) -> Run<usize> {
        self.push_by(expr, CONVFMT)
    }

    /// `format` is the variable that says how to write a number.
    pub fn push_by(&mut self, expr: Tree, format: usize) -> Run<usize> {
        self.check_depth()?;
        let start = self.scratch.len();
        match *expr {
            Expr::Text(ref text) => self.scratch.extend_from_slice(text.bytes()),
            Expr::Field(index) => {
                let index = self.field_index(index)?;
                match self.record.field(index, &self.variables) {
                    Ok(text) => self.scratch.extend_from_slice(text),
                    Err(value) => value.write(&self.variables[format], &mut self.scratch),
                }
            }
            Expr::Concatenate(parts) => self.push_all(parts, None, CONVFMT)?,
            Expr::List(parts) => self.push_all(parts, Some(SUBSEP), CONVFMT)?,
            _ => self.value(expr)?.write(&self.variables[format], &mut self.scratch),
        }
        Ok(start)
    }

    /// With the value of the variable `separator` between the parts.
    pub fn push_all(&mut self, parts: List, separator: Option<usize>, format: usize) -> Run {
        for (index, part) in parts.iter().enumerate() {
            if let (1.., Some(separator)) = (index, separator) {
                self.push_variable(separator);
            }
            self.push_by(part, format)?;
        }
        Ok(())
    }

    pub fn push_variable(&mut self, slot: usize) {
        self.variables[slot].write(&self.variables[CONVFMT], &mut self.scratch);
    }

    pub fn pop(&mut self, start: usize) -> Value {
        let value = Value::text(&self.scratch[start..]);
        self.scratch.truncate(start);
        value
    }

    #[inline(never)]
    pub fn text(&mut self, expr: Tree) -> Run<Text> {
        self.value(expr).map(|value| self.text_of(value))
    }

    pub fn text_of(&self, value: Value) -> Text {
        match value {
            Value::Text(text) | Value::Input(text) | Value::Pattern(text) => text,
            _ => {
                let mut text = Vec::new();
                value.write(&self.variables[CONVFMT], &mut text);
                Rc::new(text)
            }
        }
    }

    /// Lengthens the text in place if nothing else holds it.
    #[inline(never)]
    fn append(&mut self, variable: Variable, parts: List) -> Run<Value> {
        let (slot, start) = (self.slot(variable), self.scratch.len());
        let old = self.scalar(slot)?.clone();
        let mut text = self.text_of(old);
        self.push_all(parts, None, CONVFMT)?;
        self.variables[slot] = Value::Unset;
        self.known_ascii = None;
        Rc::make_mut(&mut text).extend_from_slice(&self.scratch[start..]);
        self.scratch.truncate(start);
        self.variables[slot] = Value::Text(text.clone());
        Ok(Value::Text(text))
    }

    #[inline(always)]
    fn arithmetic(&mut self, operator: Operator, left: f64, right: f64) -> Run<f64> {
        Ok(match operator {
            Operator::Add => left + right,
            Operator::Subtract => left - right,
            Operator::Multiply => left * right,
            Operator::Power => libm::pow(left, right),
            _ if right == 0.0 => return Err(self.division_by_zero()),
            Operator::Divide => left / right,
            _ if left as u32 as f64 == left && right as u32 as f64 == right => (left as u32 % right as u32).into(),
            _ => libm::fmod(left, right),
        })
    }

    #[cold]
    fn division_by_zero(&mut self) -> Stop {
        self.fail(fail!("division by zero attempted"))
    }

    /// Returns the old number and the new.
    #[inline(never)]
    fn update(&mut self, target: Tree, operator: Operator, operand: f64) -> Run<(f64, f64)> {
        if let Expr::Variable(variable) = *target
            && let slot @ FIRST_PLAIN.. = self.slot(variable)
            && let (Operator::Add, Value::Number(number)) = (operator, &mut self.variables[slot])
        {
            let old = std::mem::replace(number, *number + operand);
            return Ok((old, *number));
        }
        let place = self.place(target)?;
        if let Place::Element(array, entry) = &place
            && let (Operator::Add, Value::Number(number)) = (operator, array.borrow_mut().value(*entry))
        {
            let old = std::mem::replace(number, *number + operand);
            return Ok((old, *number));
        }
        let old = self.load(&place)?.number(self.numerals);
        let new = self.arithmetic(operator, old, operand)?;
        self.store(&place, Value::Number(new)).map(|()| (old, new))
    }

    /// The value of an expression that is sure to be a number and has no effects.
    #[inline(always)]
    fn plain_number(&mut self, expr: Tree) -> Option<f64> {
        match *expr {
            Expr::Number(number) => Some(number),
            Expr::FieldCount => Some(self.record.count() as f64),
            Expr::Variable(variable) => match self.variables[self.slot(variable)] {
                Value::Number(number) => Some(number),
                _ => None,
            },
            _ => None,
        }
    }

    #[inline(never)]
    fn compare(&mut self, left: Tree, right: Tree) -> Run<Option<Ordering>> {
        if let Some(left) = self.plain_number(left)
            && let Some(right) = self.plain_number(right)
        {
            return Ok(left.partial_cmp(&right));
        }
        let (left, right) = (self.value(left)?, self.value(right)?);
        Ok(self.order(&left, &right))
    }

    pub fn order(&self, left: &Value, right: &Value) -> Option<Ordering> {
        if let Some(right) = right.numeric(self.numerals)
            && let Some(left) = left.numeric(self.numerals)
        {
            return left.partial_cmp(&right);
        }
        Some(self.folded(self.text_of(left.clone())).cmp(&self.folded(self.text_of(right.clone()))))
    }

    /// In small letters, under `IGNORECASE`.
    pub fn folded(&self, text: Text) -> Text {
        if self.ignores_case { shared(&super::builtins::change_case(&text, false, self.cx.charset)) } else { text }
    }

    /// For a statement, which has no use for the value.
    #[inline]
    pub fn perform(&mut self, expr: Tree) -> Run {
        match *expr {
            Expr::Assign(target, source) => {
                let value = self.value(source)?;
                let place = if let Expr::Variable(variable) = *target {
                    Place::Slot(self.slot(variable))
                } else {
                    self.place(target)?
                };
                self.store(&place, value)
            }
            Expr::PostIncrement(target, step) => self.update(target, Operator::Add, step).map(drop),
            Expr::Update(..) => self.compute(expr).map(drop),
            _ => self.value(expr).map(drop),
        }
    }
}
