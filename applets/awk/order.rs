//! Sorts the elements of arrays, for `asort`, `asorti` and `PROCINFO["sorted_in"]`.

use super::machine::{Machine, Run};
use super::table::Pair;
use super::tree::List;
use super::value::Value;
use crate::prelude::*;
use std::cell::RefCell;
use text::bytes::{sort_by, split};

impl Machine<'_> {
    pub fn sort(&mut self, arguments: List, takes_values: bool) -> Run<f64> {
        let mut pairs = self.array(arguments[0])?.borrow().pairs();
        let order = arguments.get(2).map(|order| self.text(order)).transpose()?.unwrap_or_default();
        let usual: &[u8] = if takes_values { b"@val_type_asc" } else { b"@ind_str_asc" };
        self.sort_pairs(&mut pairs, if order.is_empty() { usual } else { &order })?;
        let mut sorted = super::table::Table::default();
        for (index, pair) in pairs.iter().enumerate() {
            sorted.set_nth(index + 1, self.copy(if takes_values { &pair.value } else { &pair.key })?);
        }
        self.array(arguments.get(1).unwrap_or(&arguments[0]))?.replace(sorted);
        Ok(pairs.len() as f64)
    }

    /// No array has two places.
    fn copy(&mut self, value: &Value) -> Run<Value> {
        self.check_depth()?;
        let Some(array) = value.array() else { return Ok(value.clone().into_scalar()) };
        let copy = super::value::Array::default();
        for Pair { key, value } in array.borrow().pairs() {
            copy.borrow_mut().set(key.bytes(), self.copy(&value)?);
        }
        Ok(Value::Array(copy))
    }

    /// Sorts keys and values by one of gawk's orders, such as `@val_num_desc`, or by a function of the program.
    pub fn sort_pairs(&mut self, pairs: &mut [Pair], order: &[u8]) -> Run {
        let parts: Vec<&[u8]> = split(order, b'_').collect();
        let [side @ (b"@ind" | b"@val"), kind @ (b"str" | b"num" | b"type"), way @ (b"asc" | b"desc")] = parts[..]
        else {
            return if order == b"@unsorted" { Ok(()) } else { self.sort_by_function(pairs, order) };
        };
        let rank = |pair: &Pair| {
            let value = if side == b"@val" { &pair.value } else { &pair.key };
            let number = match kind {
                b"num" => Some(value.number(self.numerals)),
                b"type" => value.numeric(self.numerals),
                _ => None,
            };
            let class = (value.array().is_some(), number.unwrap_or(f64::INFINITY));
            (class, self.folded(self.text_of(value.clone())), self.text_of(pair.key.clone()))
        };
        sort_by(pairs, |a, b| {
            let (a, b) = if way == b"asc" { (rank(a), rank(b)) } else { (rank(b), rank(a)) };
            a.0 < b.0 || a.0 == b.0 && a.1.cmp(&b.1).then(a.2.cmp(&b.2)).is_lt()
        });
        Ok(())
    }

    fn sort_by_function(&mut self, pairs: &mut [Pair], name: &[u8]) -> Run {
        let state = RefCell::new((self, Ok(())));
        sort_by(pairs, |later, earlier| {
            let (machine, result) = &mut *state.borrow_mut();
            let mut is_less = false;
            if result.is_ok() {
                let answer = machine.call_with(name, [earlier, later]);
                *result = answer.map(|answer| is_less = answer.number(machine.numerals) > 0.0);
            }
            is_less
        });
        state.into_inner().1
    }
}
