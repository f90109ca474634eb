//! Runs statements.

use super::machine::{Machine, Run};
use super::tree::{Block, Flow, Statement, Tree, Variable};
use super::value::Value;
use super::variables::PROCINFO;
use crate::prelude::*;
use text::bytes::{sort_by, split};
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
                Statement::Delete(array, subscript) => self.delete(array, subscript).map(|()| Flow::Normal),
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
    fn for_each_key(&mut self, variable: Tree, array: Variable, body: Block) -> Run<Flow> {
        let mut pairs = self.array(array)?.borrow().pairs();
        let asked = self.array_at(PROCINFO)?.borrow().get(b"sorted_in").cloned().unwrap_or_default();
        if !matches!(asked.bytes(), b"" | b"@unsorted") {
            self.sort_pairs(&mut pairs, asked.bytes())?;
        } else if pairs.iter().all(|[key, _]| parse_canonical(key.bytes()).is_some()) {
            sort_by(&mut pairs, |[a, _], [b, _]| parse_canonical(a.bytes()) < parse_canonical(b.bytes()));
        }
        let place = self.place(variable)?;
        for [key, _] in pairs {
            self.store(&place, key)?;
            if let Some(flow) = self.pass(body)? {
                return Ok(flow);
            }
        }
        Ok(Flow::Normal)
    }

    /// Sorts keys and values by one of gawk's orders, such as `@val_num_desc`.
    pub fn sort_pairs(&mut self, pairs: &mut [[Value; 2]], order: &[u8]) -> Run {
        let parts: Vec<&[u8]> = split(order, b'_').collect();
        let [side @ (b"@ind" | b"@val"), kind @ (b"str" | b"num" | b"type"), way @ (b"asc" | b"desc")] = parts[..]
        else {
            return Err(self.fail(fail!("unsupported sort order '{}'", order)));
        };
        let rank = |pair: &[Value; 2]| {
            let value = &pair[usize::from(side == b"@val")];
            let number =
                if kind == b"num" { Some(value.number()) } else { value.numeric().filter(|_| kind == b"type") };
            (number.unwrap_or(f64::INFINITY), self.text_of(value.clone()), self.text_of(pair[0].clone()))
        };
        sort_by(pairs, |a, b| {
            let (a, b) = if way == b"asc" { (rank(a), rank(b)) } else { (rank(b), rank(a)) };
            a.0 < b.0 || a.0 == b.0 && a.1.cmp(&b.1).then(a.2.cmp(&b.2)).is_lt()
        });
        Ok(())
    }

    #[inline(never)]
    fn delete(&mut self, array: Variable, subscript: Option<Tree>) -> Run {
        let (key, array) = (subscript.map(|subscript| self.text(subscript)).transpose()?, self.array(array)?);
        match key {
            Some(key) => array.borrow_mut().remove(&key),
            None => array.borrow_mut().clear(),
        }
        Ok(())
    }
}
