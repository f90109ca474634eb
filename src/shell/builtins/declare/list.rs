//! Listing variables.

use crate::exec::{Callee, Function};
use crate::prelude::*;
use crate::vars::{ScopeKind, Variable};
use text::quote::Style;

type Describe<'a> = dyn Fn(&Shell, Name, &Variable) -> Option<Vec<u8>> + 'a;

/// Prints the `line` of each variable that has one. Those assigned just for the builtin are not listed.
fn print_each(shell: &mut Shell, line: &Describe) {
    shell.prepare_listing();
    let has_assignments = shell.vars.kind_of(shell.vars.depth()) == Some(ScopeKind::BeforeCommand);
    let _ = shell.beneath_assignments(has_assignments, &mut |shell| {
        for name in shell.vars.sorted(&|slot| slot.variable.is_some()) {
            if let Some(line) = shell.vars.get(name).and_then(|variable| line(shell, name, variable)) {
                put!(&mut shell.out, "{}\n", line);
            }
        }
        Ok(())
    });
}

pub fn list(shell: &mut Shell, selects: &dyn Fn(&Variable) -> bool) {
    let uses_own_name = shell.is(Opt::Posix) && matches!(shell.context.builtin, "export" | "readonly");
    print_each(shell, &|shell, name, variable| {
        if !selects(variable) || name == known::PIPESTATUS && !variable.is_assigned() {
            return None;
        } else if !uses_own_name {
            return shell.declaration(name);
        }
        let kind = if variable.value.is_array() { text!("-{} ", variable.letters()[0]) } else { Vec::new() };
        let mut line = text!("{} {}{}", shell.context.builtin, kind, shell.vars.text(name));
        variable.show_value(Style::Double, shell.charset, &mut line);
        Some(line)
    });
}

pub fn list_locals(shell: &mut Shell) {
    if shell
        .frames
        .iter()
        .rfind(|frame| matches!(frame.callee, Callee::Function(_)))
        .is_some_and(|frame| frame.options.is_some())
    {
        put!(&mut shell.out, "local -\n");
    }
    let scope = shell.vars.function_scope();
    list(shell, &|variable| variable.scope == scope);
}

impl Shell {
    /// What `set` prints without arguments.
    pub fn list_everything(&mut self) {
        print_each(self, &|shell, name, variable| {
            let mut line = shell.vars.text(name).to_vec();
            variable.show_value(Style::SingleIfNeeded, shell.charset, &mut line);
            variable.is_assigned().then_some(line)
        });
        if !self.is(Opt::Posix) {
            self.functions().iter().for_each(|function| self.print_function(function));
        }
    }

    /// In order of their names.
    pub fn functions(&self) -> Vec<Rc<Function>> {
        self.vars
            .sorted(&|slot| slot.function.is_some())
            .into_iter()
            .filter_map(|name| self.vars.slot(name).function.clone())
            .collect()
    }
}
