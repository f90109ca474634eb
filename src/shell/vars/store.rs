//! Where variables and functions are kept.
//!
//! Each name is interned to a slot, which holds the binding that is visible now. A local or temporary variable moves
//! the one that it shadows to a stack until its scope ends, so looking a name up never searches.
//!
//! A loop frees the names that were made since it began and are out of use. Its callers cannot know those, so only
//! what outlasts a pass has to be asked: the slots, and the trees, which have a [`Hold`] on each of their names.

use super::special::known;
use super::{Attributes, Str, Value, Variable};
use crate::builtins::Lookup;
use crate::exec::Function;
use crate::prelude::*;
use crate::table::hash;

/// Keeps a name from being freed. The number says how many names were made before it.
pub type Hold = Rc<u64>;

/// How many names a loop makes before it first looks for some to free.
const SWEEP_INTERVAL: u64 = 256;

/// What a loop remembers to free names, as counts of the names made.
pub struct Sweeper {
    began: u64,
    due: u64,
}

#[derive(Default)]
pub struct Slot {
    pub text: Str,
    /// `None` for a name that stays for good, and in a free slot.
    hold: Option<Hold>,
    pub variable: Option<Variable>,
    pub function: Option<Rc<Function>>,
    pub builtin: Lookup,
}

impl Slot {
    fn is_free(&self) -> bool {
        self.hold.is_none() && self.text.is_empty()
    }
}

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

#[derive(Default)]
pub struct Variables {
    slots: Vec<Slot>,
    /// Open addressing. Each entry is a name plus one, or 0.
    index: Vec<u32>,
    free: Vec<u32>,
    made: u64,
    shadowed: Vec<Shadowed>,
    scopes: Vec<Scope>,
    /// A capture is running, and may only change the variables of outer scopes than this once they are lent to it.
    pub floor: u32,
    /// Those variables as they were. The innermost capture's begin at `first_loan`.
    loans: Vec<(Name, Option<Variable>)>,
    first_loan: usize,
    /// Entries of the environment whose names are not identifiers.
    pub foreign: Vec<text::Arg>,
}

impl Variables {
    pub fn new() -> Variables {
        let mut variables = Variables { slots: Vec::with_capacity(192), index: vec![0; 512], ..Variables::default() };
        text::bytes::words(known::NAMES.as_bytes()).for_each(|name| _ = variables.intern_static(name));
        variables
    }

    /// The name's slot, or where in the index it belongs.
    fn probe(&self, text: &[u8]) -> std::result::Result<Name, usize> {
        let mask = self.index.len() - 1;
        let mut at = (hash(text).wrapping_mul(0x9E37_79B9) >> 7) as usize;
        loop {
            at = (at + 1) & mask;
            match self.index[at].checked_sub(1) {
                None => return Err(at),
                Some(name) if *self.slots[name as usize].text == *text => return Ok(Name(name)),
                Some(_) => {}
            }
        }
    }

    pub fn find(&self, text: &[u8]) -> Option<Name> {
        self.probe(text).ok()
    }

    pub fn intern(&mut self, text: &[u8]) -> Name {
        self.probe(text).unwrap_or_else(|at| {
            let hold = Hold::new(self.made);
            self.made += 1;
            self.add(at, text.into(), Some(hold))
        })
    }

    pub fn intern_static(&mut self, text: &'static [u8]) -> Name {
        self.probe(text).unwrap_or_else(|at| self.add(at, Str::Static(text), None))
    }

    fn add(&mut self, at: usize, text: Str, hold: Option<Hold>) -> Name {
        let name = Name(self.free.pop().unwrap_or_else(|| {
            self.slots.push(Slot::default());
            self.slots.len() as u32 - 1
        }));
        let slot = self.slot_mut(name);
        (slot.text, slot.hold, slot.builtin) = (text, hold, Lookup::Unknown);
        self.index[at] = name.0 + 1;
        if self.slots.len() * 2 > self.index.len() {
            self.reindex(self.index.len() * 4);
        }
        name
    }

    fn reindex(&mut self, size: usize) {
        self.index = vec![0; size];
        for (entry, slot) in (1..).zip(&self.slots) {
            if !slot.is_free()
                && let Err(at) = self.probe(&slot.text)
            {
                self.index[at] = entry;
            }
        }
    }

    pub fn hold(&self, name: Name, holds: &mut Vec<Hold>) {
        if let Some(hold) = &self.slot(name).hold {
            holds.push(hold.clone());
        }
    }

    #[inline]
    pub fn sweeper(&self) -> Sweeper {
        Sweeper { began: self.made, due: self.made + SWEEP_INTERVAL + self.slots.len() as u64 / 4 }
    }

    /// For a loop to call between its passes.
    #[inline(always)]
    pub fn sweep_if_due(&mut self, sweeper: &mut Sweeper) {
        if self.made > sweeper.due {
            self.sweep(sweeper);
        }
    }

    #[cold]
    fn sweep(&mut self, sweeper: &mut Sweeper) {
        let mut holds = Vec::new();
        self.shadowed.iter().for_each(|entry| self.hold(entry.name, &mut holds));
        self.loans.iter().for_each(|(name, _)| self.hold(*name, &mut holds));
        for (name, slot) in (0..).zip(&mut self.slots) {
            let is_bound =
                slot.variable.is_some() || slot.function.is_some() || matches!(slot.builtin, Lookup::Disabled);
            if slot.hold.take_if(|hold| !is_bound && **hold >= sweeper.began && Rc::strong_count(hold) == 1).is_some() {
                slot.text = Str::default();
                self.free.push(name);
            }
        }
        self.reindex(self.index.len());
        sweeper.due = self.sweeper().due;
    }

    #[inline(always)]
    pub fn slot(&self, name: Name) -> &Slot {
        &self.slots[name.0 as usize]
    }

    #[inline(always)]
    pub fn slot_mut(&mut self, name: Name) -> &mut Slot {
        &mut self.slots[name.0 as usize]
    }

    #[inline(never)]
    pub fn text(&self, name: Name) -> &[u8] {
        &self.slot(name).text
    }

    pub fn names(&self) -> impl Iterator<Item = Name> + use<> {
        (0..self.slots.len() as u32).map(Name)
    }

    /// The names whose slots pass `test`, in alphabetical order.
    pub fn sorted(&self, test: &dyn Fn(&Slot) -> bool) -> Vec<Name> {
        let mut names: Vec<Name> = self.names().filter(|&name| test(self.slot(name))).collect();
        text::bytes::sort_by(&mut names, |&a, &b| self.text(a) < self.text(b));
        names
    }

    /// The visible binding, as it is stored.
    #[inline]
    pub fn get(&self, name: Name) -> Option<&Variable> {
        self.slots.get(name.0 as usize)?.variable.as_ref()
    }

    #[inline]
    pub fn get_mut(&mut self, name: Name) -> Option<&mut Variable> {
        self.slots.get_mut(name.0 as usize)?.variable.as_mut()
    }

    pub fn attributes(&self, name: Name) -> Attributes {
        self.get(name).map_or(Attributes::NONE, |variable| variable.attributes)
    }

    /// The value of a variable that exists, is not a nameref and is not computed.
    #[inline(always)]
    pub fn plain(&self, name: Name) -> Option<&Value> {
        self.get(name).filter(|variable| !variable.attributes.has(Attributes::INDIRECT)).map(|variable| &variable.value)
    }

    /// The visible binding, which is created as an unset global if there is none.
    #[inline(never)]
    pub fn declare(&mut self, name: Name) -> &mut Variable {
        self.slot_mut(name).variable.get_or_insert_default()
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

    /// Ends the innermost scope. Returns a bit for each [watched](known::is_watched) name that changed.
    pub fn pop_scope(&mut self) -> u64 {
        let depth = self.depth();
        let first = self.scopes.pop().map_or(0, |scope| scope.first_shadowed);
        let mut changed = 0;
        for at in (first..self.shadowed.len()).rev() {
            // An entry of an outer scope comes from `local` with assignments before it.
            if self.shadowed[at].by >= depth {
                let Shadowed { name, by, variable } = self.shadowed.swap_remove(at);
                if by != GONE {
                    self.slot_mut(name).variable = variable;
                    changed |= if known::is_watched(name) { 1 << name.0 } else { 0 };
                }
            }
        }
        changed
    }

    /// Makes `variable` the visible binding, until its scope ends.
    pub fn shadow(&mut self, name: Name, variable: Variable) {
        let by = variable.scope;
        let variable = self.slot_mut(name).variable.replace(variable);
        self.shadowed.push(Shadowed { name, by, variable });
    }

    /// Starts a capture. Returns what [`Variables::end_loans`] needs.
    pub fn begin_loans(&mut self) -> (u32, usize) {
        let outer = (self.floor, self.first_loan);
        (self.floor, self.first_loan) = (self.depth() + 1, self.loans.len());
        outer
    }

    /// Keeps a copy of the visible binding. Returns false if a copy could not undo a change, or is dearer than a fork.
    #[cold]
    pub fn lend(&mut self, name: Name) -> bool {
        const LARGEST: usize = 256;
        if self.loans[self.first_loan..].iter().any(|(each, _)| *each == name) {
            return true;
        }
        let is_ordinary = |old: &Variable| {
            !old.has(Attributes::INDIRECT)
                && old.value.len() <= LARGEST
                && old.value.scalar().is_none_or(|text| text.len() <= LARGEST * 64)
        };
        let may_lend = !known::is_watched(name) && self.get(name).is_none_or(is_ordinary);
        if may_lend {
            self.loans.push((name, self.get(name).cloned()));
        }
        may_lend
    }

    /// Ends a capture, and brings back the variables that it has changed.
    pub fn end_loans(&mut self, outer: (u32, usize)) {
        while self.loans.len() > self.first_loan
            && let Some((name, variable)) = self.loans.pop()
        {
            self.slot_mut(name).variable = variable;
        }
        (self.floor, self.first_loan) = outer;
    }

    /// Where the binding that the visible one shadows is kept.
    fn beneath(&self, name: Name) -> Option<usize> {
        let scope = self.get(name)?.scope;
        self.shadowed.iter().rposition(|entry| entry.name == name && entry.by == scope).filter(|_| scope > 0)
    }

    /// Unsets the visible binding. A local one stays local unless `reveals` asks for the one beneath it.
    pub fn remove(&mut self, name: Name, reveals: bool) {
        let Some(variable) = self.get_mut(name) else { return };
        if variable.scope > 0 && !reveals {
            return *variable = Variable { scope: variable.scope, ..Variable::default() };
        }
        self.slot_mut(name).variable = self.beneath(name).and_then(|at| {
            self.shadowed[at].by = GONE;
            self.shadowed[at].variable.take()
        });
    }

    /// Exchanges the visible binding with the global one. A second call, with what this returns, undoes it.
    pub fn swap_with_global(&mut self, name: Name, undo: Option<usize>) -> Option<usize> {
        let is_global = |entry: &Shadowed| entry.variable.as_ref().is_none_or(|variable| variable.scope == 0);
        let at = undo.or_else(|| {
            self.shadowed.iter().position(|entry| entry.name == name && entry.by != GONE && is_global(entry))
        })?;
        std::mem::swap(&mut self.slots[name.0 as usize].variable, &mut self.shadowed[at].variable);
        Some(at)
    }

    /// Exchanges the innermost scope's bindings with those that they shadow. A second call undoes it.
    pub fn flip_scope(&mut self) {
        let first = self.scopes.last().map_or(0, |scope| scope.first_shadowed);
        for entry in self.shadowed[first..].iter_mut().filter(|entry| entry.by != GONE) {
            std::mem::swap(&mut self.slots[entry.name.0 as usize].variable, &mut entry.variable);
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
