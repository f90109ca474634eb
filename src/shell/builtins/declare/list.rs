//! Listing variables.

use crate::builtins::command::print_function;
use crate::prelude::*;
use state::variables::{ScopeKind, Variable};
use text::quote::Style;

type Describe<'a> = dyn Fn(&Shell, Name, &Variable) -> Option<Vec<u8>> + 'a;

/// Prints the `line` of each variable that has one. Those assigned just for the builtin are not listed.
fn print_each(shell: &mut Shell, line: &Describe) {
    shell.prepare_listing();
    let has_assignments = shell.vars.kind_of(shell.vars.depth()) == Some(ScopeKind::BeforeCommand);
    let _ = shell.beneath_assignments(has_assignments, &mut |shell| {
        for name in shell.names.sorted(&|name| shell.vars.get(name).is_some()) {
            if let Some(line) = shell.vars.get(name).and_then(|variable| line(shell, name, variable)) {
                put!(&mut shell.out, "{}\n", line);
            }
        }
        Ok(())
    });
}

/// With `uses_own_name`, the commands are of the running builtin and not of `declare`.
pub fn list(shell: &mut Shell, uses_own_name: bool, selects: &dyn Fn(&Variable) -> bool) {
    print_each(shell, &|shell, name, variable| {
        if !selects(variable) || name == known::PIPESTATUS && !variable.is_assigned() {
            return None;
        } else if !uses_own_name {
            return shell.declaration(name);
        }
        let kind = if variable.value.is_array() { text!("-{} ", variable.letters()[0]) } else { Vec::new() };
        let mut line = text!("{} {}{}", shell.context.builtin(), kind, shell.names.text(name));
        variable.show_value(Style::Double, shell.charset, &mut line);
        Some(line)
    });
}

pub fn list_locals(shell: &mut Shell) {
    if shell.calls.has_saved_options() {
        put!(&mut shell.out, "local -\n");
    }
    let scope = shell.vars.function_scope();
    list(shell, false, &|variable| variable.scope == scope);
}

/// What `set` prints without arguments.
pub fn list_everything(shell: &mut Shell) {
    print_each(shell, &|shell, name, variable| {
        let mut line = shell.names.text(name).to_vec();
        variable.show_value(Style::SingleIfNeeded, shell.charset, &mut line);
        variable.is_assigned().then_some(line)
    });
    if !shell.is(Opt::Posix) {
        shell.functions().iter().for_each(|function| print_function(shell, function));
    }
}
