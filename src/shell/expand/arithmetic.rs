//! Evaluating arithmetic. An error yields [`Unwind::Failed`]; the caller decides what that costs.

use super::Quoting;
use crate::input::{Input, Reading};
use crate::prelude::*;
use state::string::Str;
use syntax::arithmetic::{self, Binary, Expression, Index, MOST_HOLES};
use syntax::tree::{Arithmetic, Operator, Parameter, Part, Source};
use text::number::{Digits, parse_canonical};

/// One evaluation.
struct Evaluation<'a> {
    tree: &'a Code,
    holes: &'a [i64],
    /// For messages.
    source: &'a [u8],
}

impl Shell {
    /// `$(( ))`, and arithmetic within `${ }`.
    #[inline(always)]
    pub fn expand_arithmetic(&mut self, tree: &Code, id: Id<Arithmetic>) -> Result<i64> {
        match self.arithmetic(tree, id) {
            Ok(value) => Ok(value),
            Err(unwind) => Err(self.escalate_arithmetic(unwind)),
        }
    }

    pub fn arithmetic(&mut self, tree: &Code, id: Id<Arithmetic>) -> Result<i64> {
        let arithmetic = &tree[id];
        if let Some(root) = arithmetic.compiled {
            let source = &tree[arithmetic.source];
            if arithmetic.holes.is_empty() {
                return self.operand(&Evaluation { tree, holes: &[], source }, root);
            }
            let mut holes = [0; MOST_HOLES];
            if self.fill_holes(tree, &tree[arithmetic.holes], &mut holes)? {
                return self.operand(&Evaluation { tree, holes: &holes, source }, root);
            }
        }
        let text = self.arithmetic_text(tree, id)?;
        let value = self.evaluate(&text);
        self.scratch.recycle(text);
        value
    }

    /// Returns false if a hole is not plainly an integer.
    fn fill_holes(&mut self, tree: &Code, parts: &[Part], holes: &mut [i64]) -> Result<bool> {
        for (part, hole) in parts.iter().zip(holes) {
            *hole = match self.integer_part(tree, part) {
                Some(value) => value,
                None => {
                    let mut text = self.scratch.buffer();
                    self.expand_part_to_text(tree, part, Quoting::Double, &mut text)?;
                    let value = parse_canonical(&text);
                    self.scratch.recycle(text);
                    let Some(value) = value else { return Ok(false) };
                    value
                }
            };
        }
        Ok(true)
    }

    /// The value of a part that is plainly an integer and can be read without any effect.
    #[inline]
    pub fn integer_part(&self, tree: &Tree, part: &Part) -> Option<i64> {
        match *part {
            Part::Variable(name) => self.vars.plain(name)?.integer(),
            Part::Position(position) => parse_canonical(self.parameters.get(position)?),
            Part::Literal(text) | Part::Quoted(text) => parse_canonical(&tree[text]),
            Part::DoubleQuoted(inner) => match &tree[inner] {
                [only] => self.integer_part(tree, only),
                _ => None,
            },
            Part::Parameter(id) => match tree[id] {
                Parameter {
                    source: Source::Special(special), is_indirect: false, operator: Operator::None, ..
                } => match special {
                    b'#' => Some(self.parameters.positional().len() as i64),
                    b'?' => Some(self.status.last().into()),
                    _ => None,
                },
                _ => None,
            },
            _ => None,
        }
    }

    /// Evaluates text that has already been expanded.
    pub fn evaluate(&mut self, source: &[u8]) -> Result<i64> {
        if let Some(value) = parse_canonical(source).or(source.is_empty().then_some(0)) {
            return Ok(value);
        }
        if text::stack::exhausted() || !self.context.enter_arithmetic() {
            return self.arithmetic_error(source, &"expression recursion level exceeded", source);
        }
        let value = self.parse_and_evaluate(source);
        self.context.leave_arithmetic();
        value
    }

    fn parse_and_evaluate(&mut self, source: &[u8]) -> Result<i64> {
        if syntax::is_name(source) {
            let name = self.names.intern(source);
            return self.variable_value(name);
        }
        let mut tree = self.scratch.tree();
        let Some(nodes) = Rc::get_mut(&mut tree) else { return Err(Unwind::Failed) };
        let mut host = Reading { shell: self, input: &mut Input::fragment(&[]), holds: None };
        let root = arithmetic::parse(source, nodes, &mut host);
        let value = self.operand(&Evaluation { tree: &tree, holes: &[], source }, root);
        self.scratch.recycle_tree(tree);
        value
    }

    #[cold]
    fn arithmetic_error(&mut self, source: &[u8], problem: &dyn Show, token: &[u8]) -> Result<i64> {
        fail!(self, "{}: {} (error token is \"{}\")", source.trim_ascii_start(), problem, token)
    }

    /// Deals with the leaves in line, which saves most calls.
    #[inline(always)]
    fn operand(&mut self, evaluation: &Evaluation, id: Id<Expression>) -> Result<i64> {
        match &evaluation.tree[id] {
            Expression::Number(value) => Ok(*value),
            Expression::Variable(name) => match self.vars.plain(*name) {
                Some(Value::Integer(value)) => Ok(*value),
                _ => self.variable_value(*name),
            },
            expression => self.expression(evaluation, expression),
        }
    }

    #[inline(never)]
    fn nested(&mut self, evaluation: &Evaluation, id: Id<Expression>) -> Result<i64> {
        self.operand(evaluation, id)
    }

    fn expression(&mut self, evaluation: &Evaluation, expression: &Expression) -> Result<i64> {
        self.check_stack()?;
        Ok(match *expression {
            Expression::Binary(operator, left, right, token) => {
                let left = self.operand(evaluation, left)?;
                if operator == Binary::And && left == 0 || operator == Binary::Or && left != 0 {
                    return Ok((left != 0).into());
                }
                let right = self.operand(evaluation, right)?;
                match combine(operator, left, right) {
                    Ok(value) => value,
                    Err(problem) => return self.arithmetic_error(evaluation.source, &problem, &evaluation.tree[token]),
                }
            }
            Expression::Number(value) => value,
            Expression::Invalid { problem, token } => {
                self.arithmetic_error(evaluation.source, &&evaluation.tree[problem], &evaluation.tree[token])?
            }
            Expression::Hole(hole) => evaluation.holes[usize::from(hole)],
            Expression::Variable(name) => self.variable_value(name)?,
            Expression::Element(name, index) => self.element_value(evaluation, name, index)?,
            Expression::Unary(operator, operand) => match (operator, self.nested(evaluation, operand)?) {
                (b'-', value) => value.wrapping_neg(),
                (b'!', value) => (value == 0).into(),
                (b'~', value) => !value,
                (_, value) => value,
            },
            Expression::Conditional(condition, then, otherwise) => {
                let chosen = if self.nested(evaluation, condition)? != 0 { then } else { otherwise };
                self.nested(evaluation, chosen)?
            }
            Expression::Step { target, by, yields_old } => {
                let new = match evaluation.tree[target] {
                    Expression::Variable(name)
                        if let Some(Value::Integer(value)) = self.plain_mut(name, Attributes::INTEGER) =>
                    {
                        *value = value.wrapping_add(by.into());
                        *value
                    }
                    _ => self.update(evaluation, target, true, &mut |_, old| Ok(old.wrapping_add(by.into())))?,
                };
                if yields_old { new.wrapping_sub(by.into()) } else { new }
            }
            Expression::Assign(None, target, value, _) => {
                let value = self.nested(evaluation, value)?;
                self.update(evaluation, target, false, &mut |_, _| Ok(value))?
            }
            Expression::Assign(Some(operator), target, right, token) => {
                self.update(evaluation, target, true, &mut |shell, old| {
                    combine(operator, old, shell.nested(evaluation, right)?)
                        .or_else(|problem| shell.arithmetic_error(evaluation.source, &problem, &evaluation.tree[token]))
                })?
            }
        })
    }

    /// Assigns what `compute` makes of the target's old value, which is only read if `reads`.
    fn update(
        &mut self,
        evaluation: &Evaluation,
        target: Id<Expression>,
        reads: bool,
        compute: &mut Compute,
    ) -> Result<i64> {
        match evaluation.tree[target] {
            Expression::Element(name, index) => {
                let place = self.arithmetic_place(evaluation, name, index)?;
                let old = if reads { self.place_value(&place)? } else { 0 };
                let new = compute(self, old)?;
                if matches!(place.key, Key::Index(..0) | Key::All(_)) {
                    self.bad_subscript(&place);
                    return Ok(new);
                }
                self.assign(&place, &Digits::signed(new), false).map(|()| new)
            }
            Expression::Variable(name) => {
                let old = if reads { self.variable_value(name)? } else { 0 };
                let new = compute(self, old)?;
                self.set_integer(name, new).map(|()| new)
            }
            _ => Err(Unwind::Failed),
        }
    }

    #[inline(never)]
    fn element_value(&mut self, evaluation: &Evaluation, name: Name, index: Index) -> Result<i64> {
        let place = self.arithmetic_place(evaluation, name, index)?;
        if matches!(place.key, Key::Index(..0) | Key::All(_)) {
            self.bad_subscript(&place);
        }
        self.place_value(&place)
    }

    fn arithmetic_place(&mut self, evaluation: &Evaluation, name: Name, index: Index) -> Result<Place> {
        let place = match index {
            Index::Parsed(subscript) if !matches!(&evaluation.tree[evaluation.tree[subscript].source], b"@" | b"*") => {
                return self.element(evaluation.tree, name, subscript);
            }
            Index::Parsed(all) => self.element_by_text(name, &evaluation.tree[evaluation.tree[all].source], true)?,
            Index::Raw(text) => {
                let subscript = &evaluation.tree[text];
                let expands = self.context.builtin() != "let" || !self.is(Opt::AssocExpandOnce);
                let has_quotes = subscript.iter().any(|byte| b"'\"`".contains(byte));
                if expands && has_quotes && syntax::subscript_len(&text!("[{}]", subscript)).is_none() {
                    self.arithmetic_error(evaluation.source, &"bad array subscript", subscript)?;
                }
                self.element_by_text(name, subscript, expands)?
            }
        };
        Ok(self.as_one_element(place))
    }

    #[inline(never)]
    fn variable_value(&mut self, name: Name) -> Result<i64> {
        if let Some(value) = self.vars.plain(name).and_then(Value::integer) {
            return Ok(value);
        }
        let place = self.resolve_to_read(name)?;
        self.place_value(&place)
    }

    fn place_value(&mut self, place: &Place) -> Result<i64> {
        let Some(text) = self.read(place) else {
            let is_assigned = self.variable(place.name).is_some_and(|variable| variable.is_assigned());
            return if is_assigned { Ok(0) } else { self.check_variable_bound(place.name).map(|()| 0) };
        };
        if let Some(value) = parse_canonical(&text) {
            return Ok(value);
        }
        let text = Str::from(&*text);
        self.evaluate(&text)
    }
}

type Compute<'a> = dyn FnMut(&mut Shell, i64) -> Result<i64> + 'a;

#[inline(always)]
fn combine(operator: Binary, left: i64, right: i64) -> std::result::Result<i64, &'static str> {
    Ok(match operator {
        Binary::Comma => right,
        Binary::Or | Binary::And => (right != 0).into(),
        Binary::BitOr => left | right,
        Binary::BitXor => left ^ right,
        Binary::BitAnd => left & right,
        Binary::Equal => (left == right).into(),
        Binary::NotEqual => (left != right).into(),
        Binary::Less => (left < right).into(),
        Binary::LessOrEqual => (left <= right).into(),
        Binary::Greater => (left > right).into(),
        Binary::GreaterOrEqual => (left >= right).into(),
        Binary::ShiftLeft => left.wrapping_shl(right as u32),
        Binary::ShiftRight => left.wrapping_shr(right as u32),
        Binary::Add => left.wrapping_add(right),
        Binary::Subtract => left.wrapping_sub(right),
        Binary::Multiply => left.wrapping_mul(right),
        Binary::Divide | Binary::Remainder if right == 0 => return Err("division by 0"),
        Binary::Divide => left.wrapping_div(right),
        Binary::Remainder => left.wrapping_rem(right),
        Binary::Power if right < 0 => return Err("exponent less than 0"),
        Binary::Power => power(left, right as u64),
    })
}

fn power(mut base: i64, mut exponent: u64) -> i64 {
    let mut result = 1i64;
    while exponent > 0 {
        result = result.wrapping_mul(if exponent & 1 == 1 { base } else { 1 });
        base = base.wrapping_mul(base);
        exponent >>= 1;
    }
    result
}
