//! Calls the functions of the program.

use super::builtins::Builtin;
use super::machine::{Machine, Run, Stop};
use super::table::{Pair, Table};
use super::tree::{Block, Expr, Flow, Function, List, Tree};
use super::value::Value;
use crate::prelude::*;

impl Machine<'_> {
    #[inline(never)]
    pub fn call(&mut self, index: usize, arguments: List) -> Run<Value> {
        let function = &self.program.functions[index];
        let Some(body) = function.body else {
            return match function.builtin {
                Some(builtin) => self.builtin(builtin, arguments),
                None => Err(self.undefined(self.program.function_names.key(index).bytes())),
            };
        };
        let frame = self.variables.len();
        for (&argument, parameter) in arguments.iter().zip(&function.parameters) {
            let value = self.argument(argument, parameter.is_array)?;
            self.variables.push(value);
        }
        for extra in arguments.get(function.parameters.len()..).unwrap_or_default() {
            self.argument(extra, false)?;
        }
        self.enter(function, body, frame)
    }

    /// A scalar or an array. If it `may_become_array`, what is unset is shared with the function.
    #[inline(always)]
    pub fn argument(&mut self, argument: Tree, may_become_array: bool) -> Run<Value> {
        match argument {
            Expr::Variable(_) | Expr::Element(..) => self.share(argument, may_become_array),
            _ => self.value(argument),
        }
    }

    fn share(&mut self, argument: Tree, may_become_array: bool) -> Run<Value> {
        let share = |value: &mut Value| {
            if may_become_array && matches!(value, Value::Unset) {
                *value = Value::Array(Table::tentative());
            }
            value.clone()
        };
        Ok(match *argument {
            Expr::Variable(variable) => {
                let slot = self.slot(variable);
                share(&mut self.variables[slot])
            }
            Expr::Element(array, subscript) => {
                let (array, entry) = self.element(array, subscript)?;
                share(array.borrow_mut().value(entry))
            }
            _ => self.value(argument)?,
        })
    }

    /// The arguments are on the stack, from `frame` on.
    #[inline(always)]
    fn enter(&mut self, function: &'static Function, body: Block, frame: usize) -> Run<Value> {
        self.variables.resize(frame + function.parameters.len(), Value::Unset);
        let outer_frame = std::mem::replace(&mut self.frame, frame);
        let outer_parameters = std::mem::replace(&mut self.parameters, &function.parameters);
        let flow = self.block(body)?;
        self.frame = outer_frame;
        self.parameters = outer_parameters;
        self.variables.truncate(frame);
        if !matches!(flow, Flow::Normal | Flow::Return) {
            self.reason = Ok(flow);
            return Err(Stop);
        }
        Ok(std::mem::take(&mut self.returned))
    }

    fn defined(&self, name: &[u8]) -> Option<usize> {
        self.program.function_names.find(name).filter(|&index| self.program.functions[index].body.is_some())
    }

    /// `@name(...)`
    #[inline(never)]
    pub fn call_named(&mut self, name: Tree, arguments: List) -> Run<Value> {
        let name = self.text(name)?;
        let name = name.strip_prefix(b"awk::").unwrap_or(&name);
        match (self.defined(name), Builtin::named(name)) {
            (Some(index), _) => self.call(index, arguments),
            (None, Some(builtin)) => {
                self.check(builtin.check(name, arguments)).and_then(|()| self.builtin(builtin, arguments))
            }
            (None, None) => Err(self.undefined(name)),
        }
    }

    pub fn call_with(&mut self, name: &[u8], pairs: [&Pair; 2]) -> Run<Value> {
        let Some(index) = self.defined(name) else { return Err(self.undefined(name)) };
        let (function, frame) = (&self.program.functions[index], self.variables.len());
        for pair in pairs {
            self.variables.extend([pair.key.clone(), pair.value.clone()]);
        }
        self.enter(function, function.body.unwrap_or_default(), frame)
    }

    #[cold]
    fn undefined(&mut self, name: &[u8]) -> Stop {
        self.fail(fail!("function '{}' is not defined", name))
    }
}
