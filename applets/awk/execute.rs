//! Runs statements.

use super::machine::{Machine, Run};
use super::table::Pair;
use super::tree::{Block, Case, Expr, Flow, Statement, Tree};
use super::value::Value;
use crate::prelude::*;
use std::cmp::Ordering;
use text::bytes::sort_by;
use text::number::parse_canonical;

impl Machine<'_> {
    pub fn block(&mut self, block: Block) -> Run<Flow> {
        self.check_depth()?;
        for statement in block {
            let flow = match *statement {
                Statement::Evaluate(expr) => self.perform(expr).map(|()| Flow::Normal),
                Statement::Print { items, has_format, to } => self.print(items, has_format, to).map(|()| Flow::Normal),
                Statement::If(test, then, otherwise) => match if self.truth(test)? { then } else { otherwise } {
                    [] => continue,
                    chosen => self.block(chosen),
                },
                Statement::Loop { test, step, body, is_do } => self.repeat(test, step, body, is_do),
                Statement::ForIn(key, array, body) => self.for_each_key(key, array, body),
                Statement::Switch(subject, cases, body) => self.switch(subject, cases, body),
                Statement::Delete(target) => self.delete(target).map(|()| Flow::Normal),
                Statement::Jump(flow, value) => self.jump(flow, value),
            }?;
            if flow != Flow::Normal {
                return Ok(flow);
            }
        }
        Ok(Flow::Normal)
    }

    fn jump(&mut self, flow: Flow, value: Option<Tree>) -> Run<Flow> {
        match value {
            Some(status) if flow == Flow::Exit => self.status = self.number(status)? as i64 as Status,
            Some(value) => self.returned = self.value(value)?,
            None => {}
        }
        Ok(flow)
    }

    /// One pass of a loop. Returns how the loop ends, if it does.
    #[inline(always)]
    fn pass(&mut self, body: Block) -> Run<Option<Flow>> {
        Ok(match self.block(body)? {
            Flow::Normal | Flow::Continue => None,
            Flow::Break => Some(Flow::Normal),
            flow => Some(flow),
        })
    }

    #[inline(never)]
    fn repeat(&mut self, test: Option<Tree>, step: Option<Tree>, body: Block, mut skips_test: bool) -> Run<Flow> {
        while std::mem::take(&mut skips_test) || test.map_or(Ok(true), |test| self.truth(test))? {
            if let Some(flow) = self.pass(body)? {
                return Ok(flow);
            }
            step.map_or(Ok(()), |step| self.perform(step))?;
        }
        Ok(Flow::Normal)
    }

    /// Keys come in the order in which they were made, unless all are whole numbers or the program asks for another.
    #[inline(never)]
    fn for_each_key(&mut self, variable: Tree, array: Tree, body: Block) -> Run<Flow> {
        let mut pairs = self.array(array)?.borrow().pairs();
        // As in gawk, an array that started with a whole number compares such keys as numbers. 0 stays true.
        let is_whole = |key: &Value| parse_canonical(key.bytes()).is_some();
        let has_numbers = pairs.first().is_some_and(|pair| is_whole(&pair.key));
        let asked = self.procinfo("sorted_in").filter(|_| self.program.has_extensions()).unwrap_or_default();
        if !matches!(asked.bytes(), b"" | b"@unsorted") {
            self.sort_pairs(&mut pairs, asked.bytes())?;
        } else if pairs.iter().all(|pair| is_whole(&pair.key)) {
            sort_by(&mut pairs, |a, b| parse_canonical(a.key.bytes()) < parse_canonical(b.key.bytes()));
        }
        let place = self.place(variable)?;
        for Pair { key, .. } in pairs {
            let is_number = has_numbers && is_whole(&key) && key.bytes() != b"0";
            let key = if is_number { Value::Input(self.text_of(key)) } else { key };
            self.store(&place, key)?;
            if let Some(flow) = self.pass(body)? {
                return Ok(flow);
            }
        }
        Ok(Flow::Normal)
    }

    #[inline(never)]
    fn switch(&mut self, subject: Tree, cases: &'static [Case], body: Block) -> Run<Flow> {
        let (subject, mut start) = (self.value(subject)?, body.len());
        for case in cases {
            let is_match = match case.label {
                None => {
                    start = case.start;
                    continue;
                }
                Some(pattern @ Expr::Regex(..)) => self.regex(pattern)?.is_match(&self.text_of(subject.clone())),
                Some(label) => self.value(label).map(|label| self.order(&subject, &label))? == Some(Ordering::Equal),
            };
            if is_match {
                start = case.start;
                break;
            }
        }
        self.block(&body[start..]).map(|flow| if flow == Flow::Break { Flow::Normal } else { flow })
    }

    #[inline(never)]
    fn delete(&mut self, target: Tree) -> Run {
        if let Expr::Element(array, subscript) = *target {
            let (array, key) = (self.array(array)?, self.text(subscript)?);
            array.borrow_mut().remove(&key);
        } else {
            self.array(target)?.borrow_mut().clear();
        }
        Ok(())
    }
}
