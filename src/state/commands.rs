//! What names mean as commands: functions, builtins, and programs whose place is remembered.
//!
//! What a slot says of a builtin holds for as long as the name does, since the table of builtins is constant.

use crate::prelude::*;
use crate::table::Table;
use crate::variables::Attributes;
use std::cell::Cell;
use syntax::tree::Command;
use sys::interpreter::Binaries;

pub struct Function {
    pub name: Str,
    pub tree: Code,
    pub body: Id<Command>,
    /// Where it was defined.
    pub file: Rc<[u8]>,
    pub line: u32,
    pub attributes: Cell<Attributes>,
}

impl Function {
    pub fn has(&self, attributes: Attributes) -> bool {
        self.attributes.get().has(attributes)
    }
}

/// What is known of the builtin that has a name.
#[derive(Clone, Copy, Default)]
pub enum Lookup {
    #[default]
    Unknown,
    Absent,
    Disabled,
    /// With its place in the table of builtins.
    At(u8),
}

#[derive(Default)]
struct Slot {
    function: Option<Rc<Function>>,
    builtin: Lookup,
}

#[derive(Default)]
pub struct Hashed {
    pub path: Vec<u8>,
    pub hits: u32,
}

impl Hashed {
    /// As `type` and `hash -t` show it.
    pub fn shown(&self) -> Vec<u8> {
        text::path::join(if matches!(self.path[..], [b'/', ..] | [b'.', b'/', ..]) { b"" } else { b"." }, &self.path)
    }
}

pub struct Commands {
    /// By name, as far as names have been commands.
    slots: Vec<Slot>,
    /// Where programs were found on `PATH`.
    hashed: Table<Hashed>,
    binaries: Binaries,
}

impl Default for Commands {
    fn default() -> Commands {
        Commands { slots: Vec::new(), hashed: Table::new(256), binaries: Binaries::default() }
    }
}

impl Commands {
    fn slot_mut(&mut self, name: Name) -> &mut Slot {
        let index = name.0 as usize;
        self.slots.resize_with(self.slots.len().max(index + 1), Slot::default);
        &mut self.slots[index]
    }

    #[inline(always)]
    pub fn function(&self, name: Name) -> Option<&Rc<Function>> {
        self.slots.get(name.0 as usize)?.function.as_ref()
    }

    pub fn set_function(&mut self, name: Name, function: Option<Rc<Function>>) {
        self.slot_mut(name).function = function;
    }

    #[inline(always)]
    pub fn builtin(&self, name: Name) -> Lookup {
        self.slots.get(name.0 as usize).map_or(Lookup::Unknown, |slot| slot.builtin)
    }

    pub fn set_builtin(&mut self, name: Name, lookup: Lookup) {
        self.slot_mut(name).builtin = lookup;
    }

    /// Lets the name go, so that its number can serve another. Returns false if it is still needed.
    pub(crate) fn release(&mut self, name: Name) -> bool {
        match self.slots.get_mut(name.0 as usize) {
            Some(Slot { function: Some(_), .. } | Slot { builtin: Lookup::Disabled, .. }) => return false,
            Some(slot) => slot.builtin = Lookup::Unknown,
            None => {}
        }
        true
    }

    /// Whether the file is no script.
    pub fn is_binary(&mut self, path: &[u8]) -> bool {
        self.binaries.contains(path)
    }

    pub fn hashed(&self) -> &Table<Hashed> {
        &self.hashed
    }

    pub fn remember_path(&mut self, name: &[u8], path: &[u8]) {
        *self.hashed.entry(name) = Hashed { path: path.to_vec(), hits: 0 };
    }

    pub fn count_hit(&mut self, name: &[u8]) {
        if self.hashed.get(name).is_some() {
            self.hashed.entry(name).hits += 1;
        }
    }

    /// Returns whether there was one.
    pub fn forget_path(&mut self, name: &[u8]) -> bool {
        self.hashed.remove(name).is_some()
    }

    pub fn forget_paths(&mut self) {
        self.hashed.clear();
    }
}
