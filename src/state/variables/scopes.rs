//! Which variable each name stands for.
//!
//! - A name has one visible binding. A local or temporary variable moves the one that it shadows to a stack until its
//!   scope ends, so looking a name up never searches.
//! - While a capture runs, a variable from outside it may only change after [`Scopes::save_for_capture`].

use super::{Attributes, Value, Variable};
use crate::known::{self, WatchedSet};
use crate::prelude::*;

struct Shadowed {
    name: Name,
    /// The scope of the binding that shadows it. [`GONE`] once that has been unset.
    by: u32,
    variable: Option<Variable>,
}

const GONE: u32 = u32::MAX;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ScopeKind {
    Function,
    /// These hold the assignments before a command's name: of a function, of `eval` or `source`, and of any other.
    BeforeFunction,
    BeforeEvaluation,
    BeforeCommand,
}

struct Scope {
    kind: ScopeKind,
    first_shadowed: usize,
}

/// Where a capture began.
#[derive(Clone, Copy, Default)]
pub struct CaptureMark {
    /// The first scope that is its own. 0 outside captures.
    first_scope: u32,
    first_original: usize,
}

#[derive(Default)]
pub struct Scopes {
    /// By name, as far as names have had variables.
    visible: Vec<Option<Variable>>,
    shadowed: Vec<Shadowed>,
    scopes: Vec<Scope>,
    /// The innermost capture.
    capture: CaptureMark,
    /// The variables that captures have changed, as they were.
    originals: Vec<(Name, Option<Variable>)>,
}

impl Scopes {
    #[inline(always)]
    fn binding(&mut self, name: Name) -> &mut Option<Variable> {
        if name.0 as usize >= self.visible.len() {
            self.make_room(name);
        }
        &mut self.visible[name.0 as usize]
    }

    #[cold]
    fn make_room(&mut self, name: Name) {
        if self.visible.is_empty() {
            self.visible.reserve(192);
        }
        self.visible.resize_with((name.0 as usize + 1).next_multiple_of(16), || None);
    }

    /// The names that will get a variable back.
    pub(crate) fn hidden_names(&self) -> impl Iterator<Item = Name> {
        self.shadowed.iter().map(|entry| entry.name).chain(self.originals.iter().map(|(name, _)| *name))
    }

    /// The visible binding, as it is stored.
    #[inline]
    pub fn get(&self, name: Name) -> Option<&Variable> {
        self.visible.get(name.0 as usize)?.as_ref()
    }

    #[inline]
    pub fn get_mut(&mut self, name: Name) -> Option<&mut Variable> {
        self.visible.get_mut(name.0 as usize)?.as_mut()
    }

    pub fn attributes(&self, name: Name) -> Attributes {
        self.get(name).map_or(Attributes::NONE, |variable| variable.attributes)
    }

    /// The value of a variable that exists, is not a nameref and is not computed.
    #[inline(always)]
    pub fn plain(&self, name: Name) -> Option<&Value> {
        self.get(name).filter(|variable| !variable.attributes.has(Attributes::INDIRECT)).map(|variable| &variable.value)
    }

    /// The value of a variable to which assigning means no more than storing, and perhaps `tolerated`.
    #[inline(always)]
    pub fn plain_mut(&mut self, name: Name, tolerated: Attributes) -> Option<&mut Value> {
        let first_scope = self.capture.first_scope;
        let variable = self.get_mut(name)?;
        let is_plain =
            variable.attributes.without(tolerated | Attributes::EXPORT | Attributes::TEMPORARY) == Attributes::NONE;
        (is_plain && !known::is_watched(name) && variable.scope >= first_scope).then_some(&mut variable.value)
    }

    /// The visible binding, which is created as an unset global if there is none.
    #[inline(never)]
    pub fn declare(&mut self, name: Name) -> &mut Variable {
        self.binding(name).get_or_insert_default()
    }

    /// Stores a value with no regard for attributes.
    pub fn put(&mut self, name: Name, value: Value) {
        let variable = self.declare(name);
        variable.value = value;
        variable.attributes.remove(Attributes::LAZY | Attributes::UNASSIGNED);
    }

    pub fn depth(&self) -> u32 {
        self.scopes.len() as u32
    }

    pub fn kind_of(&self, scope: u32) -> Option<ScopeKind> {
        self.scopes.get((scope as usize).checked_sub(1)?).map(|scope| scope.kind)
    }

    /// The scope of the innermost running function, or 0.
    pub fn function_scope(&self) -> u32 {
        self.scopes.iter().rposition(|scope| scope.kind == ScopeKind::Function).map_or(0, |index| index as u32 + 1)
    }

    #[inline]
    pub fn push_scope(&mut self, kind: ScopeKind) {
        self.scopes.push(Scope { kind, first_shadowed: self.shadowed.len() });
    }

    /// Ends the innermost scope. Returns the watched names that changed.
    pub fn pop_scope(&mut self) -> WatchedSet {
        let depth = self.depth();
        let first = self.scopes.pop().map_or(0, |scope| scope.first_shadowed);
        let mut changed = WatchedSet::default();
        for at in (first..self.shadowed.len()).rev() {
            // An entry of an outer scope comes from `local` with assignments before it.
            if self.shadowed[at].by >= depth {
                let Shadowed { name, by, variable } = self.shadowed.swap_remove(at);
                if by != GONE {
                    *self.binding(name) = variable;
                    changed.insert_if_watched(name);
                }
            }
        }
        changed
    }

    /// Makes `variable` the visible binding, until its scope ends.
    pub fn shadow(&mut self, name: Name, variable: Variable) {
        let by = variable.scope;
        let variable = self.binding(name).replace(variable);
        self.shadowed.push(Shadowed { name, by, variable });
    }

    /// Returns what [`Scopes::end_capture`] needs.
    pub fn begin_capture(&mut self) -> CaptureMark {
        let mark = CaptureMark { first_scope: self.depth() + 1, first_original: self.originals.len() };
        std::mem::replace(&mut self.capture, mark)
    }

    /// Whether a capture is running that began within the scope.
    #[inline]
    pub fn is_outside_capture(&self, scope: u32) -> bool {
        scope < self.capture.first_scope
    }

    /// Keeps a copy of the visible binding. Returns false if a copy could not undo a change, or is dearer than a fork.
    #[cold]
    pub fn save_for_capture(&mut self, name: Name) -> bool {
        const LARGEST: usize = 256;
        if self.originals[self.capture.first_original..].iter().any(|(each, _)| *each == name) {
            return true;
        }
        let is_ordinary = |old: &Variable| {
            !old.has(Attributes::INDIRECT)
                && old.value.len() <= LARGEST
                && old.value.scalar().is_none_or(|text| text.len() <= LARGEST * 64)
        };
        let can_save = !known::is_watched(name) && self.get(name).is_none_or(is_ordinary);
        if can_save {
            self.originals.push((name, self.get(name).cloned()));
        }
        can_save
    }

    /// Brings back the variables that the capture has changed.
    pub fn end_capture(&mut self, outer: CaptureMark) {
        while self.originals.len() > self.capture.first_original
            && let Some((name, variable)) = self.originals.pop()
        {
            *self.binding(name) = variable;
        }
        self.capture = outer;
    }

    /// No capture is left to end in this process, so what they have changed stays.
    #[inline]
    pub fn forget_captures(&mut self) {
        self.capture = CaptureMark::default();
        self.originals.clear();
    }

    /// Where the binding that the visible one shadows is kept.
    fn beneath(&self, name: Name) -> Option<usize> {
        let scope = self.get(name)?.scope;
        self.shadowed.iter().rposition(|entry| entry.name == name && entry.by == scope).filter(|_| scope > 0)
    }

    /// Drops the visible binding, which reveals the one beneath it.
    pub fn remove(&mut self, name: Name) {
        if self.get(name).is_some() {
            *self.binding(name) = self.beneath(name).and_then(|at| {
                self.shadowed[at].by = GONE;
                self.shadowed[at].variable.take()
            });
        }
    }

    /// Unsets the visible binding. A local one stays local.
    pub fn clear(&mut self, name: Name) {
        match self.get_mut(name) {
            Some(variable) if variable.scope > 0 => {
                *variable = Variable { scope: variable.scope, ..Variable::default() }
            }
            _ => self.remove(name),
        }
    }

    /// Exchanges the visible binding with the global one. A second call, with what this returns, undoes it.
    pub fn swap_with_global(&mut self, name: Name, undo: Option<usize>) -> Option<usize> {
        let is_global = |entry: &Shadowed| entry.variable.as_ref().is_none_or(|variable| variable.scope == 0);
        let at = undo.or_else(|| {
            self.shadowed.iter().position(|entry| entry.name == name && entry.by != GONE && is_global(entry))
        })?;
        std::mem::swap(&mut self.visible[name.0 as usize], &mut self.shadowed[at].variable);
        Some(at)
    }

    /// Exchanges the innermost scope's bindings with those that they shadow. A second call undoes it.
    pub fn flip_scope(&mut self) {
        let first = self.scopes.last().map_or(0, |scope| scope.first_shadowed);
        for entry in self.shadowed[first..].iter_mut().filter(|entry| entry.by != GONE) {
            std::mem::swap(&mut self.visible[entry.name.0 as usize], &mut entry.variable);
        }
    }

    /// The innermost shadowed binding that is exported and set. It goes to programs if the visible one does not.
    pub fn shadowed_export(&self, name: Name) -> Option<&Variable> {
        let bindings = self.shadowed.iter().rev().filter(|entry| entry.name == name);
        bindings
            .filter_map(|entry| entry.variable.as_ref())
            .find(|each| each.has(Attributes::EXPORT) && each.is_assigned())
    }
}
