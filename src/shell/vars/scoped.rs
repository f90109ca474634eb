//! Variables that end with a scope: those of a function, and those assigned before a command's name.

use crate::prelude::*;
use state::string::Str;
use state::variables::{ScopeKind, Variable};

impl Shell {
    /// `local name` or `local name=value`, where nothing about the name is special. Returns false for anything else.
    pub fn make_plain_local(&mut self, operand: &[u8]) -> bool {
        let (name, value) = match operand.split_at(syntax::name_len(operand)) {
            (name @ [_, ..], []) => (name, Value::Unset),
            (name @ [_, ..], [b'=', value @ ..]) => (name, Value::from(value)),
            _ => return false,
        };
        let (name, scope) = (self.names.intern(name), self.vars.function_scope());
        let is_plain = self.vars.get(name).is_none_or(|old| old.attributes == Attributes::NONE && old.scope < scope)
            && !known::is_watched(name)
            && !self.is(Opt::NoFastPaths)
            && !self.is(Opt::Allexport)
            && !self.is(Opt::LocalvarInherit);
        if is_plain {
            self.vars.scopes.shadow(name, Variable { value, attributes: Attributes::NONE, scope });
        }
        is_plain
    }

    /// Gives the running function a variable of its own, unless it has one.
    pub fn make_local(&mut self, name: Name, inherits: bool) -> Result {
        let scope = self.vars.function_scope();
        let mut local = Variable { scope, ..Variable::default() };
        if let Some(old) = self.vars.get(name) {
            let (old_scope, kind) = (old.scope, self.vars.kind_of(old.scope));
            let is_temporary = old.has(Attributes::TEMPORARY);
            if old_scope == scope || old_scope > scope && kind != Some(ScopeKind::BeforeCommand) {
                self.vars.remove_attributes(name, Attributes::TEMPORARY);
                return Ok(());
            }
            if old.has(Attributes::READONLY) && old_scope == 0 {
                return fail!(self, "{}: readonly variable", self.names.text(name));
            }
            if is_temporary || inherits || self.is(Opt::LocalvarInherit) {
                local = Variable { scope, ..old.clone() };
                local.attributes.remove(Attributes::INDIRECT | Attributes::TEMPORARY);
            } else if old.has(Attributes::EXPORT) {
                local.attributes.insert(Attributes::EXPORT);
            }
            // An assignment before `local`, or before the function's name, turns into the local variable.
            if old_scope > scope || old_scope + 1 == scope && kind == Some(ScopeKind::BeforeFunction) {
                if self.vars.is_outside_capture(old_scope) {
                    self.need_process()?;
                }
                self.vars.remove(name);
                if self.vars.get(name).is_some_and(|beneath| beneath.scope >= scope) {
                    return self.make_local(name, inherits);
                }
            }
        }
        self.vars.scopes.shadow(name, local);
        if name == known::OPTIND {
            self.getopts.enter_function(scope);
        }
        Ok(())
    }

    /// Lets a variable that was assigned before a command's name outlast the command.
    pub fn keep_temporary(&mut self, name: Name) {
        let Some(temporary) = self.vars.get(name).filter(|each| each.has(Attributes::TEMPORARY)) else {
            return;
        };
        let Variable { value, attributes, .. } = temporary.clone();
        if self.need_process().is_err() {
            return;
        }
        self.vars.remove(name);
        let kept = self.vars.scopes.declare(name);
        kept.attributes.insert(attributes.without(Attributes::TEMPORARY));
        match value.scalar() {
            Some(text) if !value.is_array() => kept.value.text_mut(&Key::None).set(&text),
            _ => kept.value = value,
        }
        self.assigned(name);
    }

    /// Does `work` with the global binding of `name` in sight. It is told whether that was hidden.
    pub fn with_global(&mut self, name: Name, work: &mut dyn FnMut(&mut Shell, bool) -> Result) -> Result {
        let swapped = self.vars.scopes.swap_with_global(name, None);
        let result = work(self, swapped.is_some());
        if swapped.is_some() {
            self.vars.scopes.swap_with_global(name, swapped);
        }
        result
    }

    #[inline(always)]
    pub fn pop_scope(&mut self) {
        let mut changed = self.vars.scopes.pop_scope();
        while let Some(name) = changed.pop() {
            self.restored(name);
        }
    }

    /// Does `work` with the command's own assignments, if it has any, out of sight. Its redirections do not see them.
    pub fn beneath_assignments(&mut self, has_assignments: bool, work: &mut dyn FnMut(&mut Shell) -> Result) -> Result {
        if !has_assignments {
            return work(self);
        }
        self.vars.scopes.flip_scope();
        let result = work(self);
        self.vars.scopes.flip_scope();
        result
    }

    pub fn bind_temporary(&mut self, name: Name, value: &[u8], appends: bool, is_special: bool) -> Result {
        let name = match self.resolve_to_read(name)? {
            Place { name: target, key: Key::None } if target != known::NOTHING => target,
            _ => name,
        };
        if self.vars.attributes(name).has(Attributes::READONLY) {
            report!(self, "{}: readonly variable", self.names.text(name));
            return match () {
                _ if is_special => Err(self.abandon()),
                _ if self.is(Opt::Posix) || self.exits_on_error() => Err(self.abandon_even_in_posix_mode()),
                _ => Ok(()),
            };
        }
        let scope = self.vars.depth();
        let mut variable =
            Variable { value: Value::Unset, attributes: Attributes::EXPORT | Attributes::TEMPORARY, scope };
        if appends {
            variable.value = self.read(&name.into()).map(|old| Value::from(&*old)).unwrap_or_default();
            if self.vars.attributes(name).has(Attributes::INTEGER) {
                variable.attributes.insert(Attributes::INTEGER);
            }
        }
        if self.vars.get(name).is_none_or(|old| old.scope != scope) {
            self.vars.scopes.shadow(name, variable);
        }
        self.trace_assignment(&Str::from(self.names.text(name)), appends, value);
        self.assign(&name.into(), value, appends)
    }

    /// The binding of `name` that the running command's own assignments have made.
    fn temporary(&mut self, name: Name) -> Option<&mut Variable> {
        let scope = self.vars.depth();
        self.vars.scopes.get_mut(name).filter(|variable| variable.scope == scope)
    }

    pub fn mark_untouched(&mut self, name: Name) {
        if let Some(variable) = self.temporary(name) {
            variable.attributes.insert(Attributes::UNTOUCHED);
        }
    }

    pub fn keep_if_touched(&mut self, name: Name) -> Result {
        let touched = self.temporary(name).filter(|variable| !variable.has(Attributes::UNTOUCHED));
        let Some(value) = touched.and_then(|variable| variable.value.scalar()).map(|value| value.to_vec()) else {
            return Ok(());
        };
        self.vars.remove(name);
        crate::error::succeeded(self.set(name, &value)).map(drop)
    }
}
