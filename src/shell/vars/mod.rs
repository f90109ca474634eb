//! Variables by the shell's rules: namerefs, subscripts, attributes, and those that have a life of their own.
//!
//! Every module can read them, but only this one can reach a stored variable to change it. The others assign through
//! [`Shell::assign`] and its kin, or use the few methods here for variables that are the shell's own business.

mod access;
mod compound;
mod declare;
mod environment;
mod listing;
mod nameref;
mod scoped;
mod special;
mod watched;

pub use access::Place;
pub use compound::Compound;
pub use declare::{Reach, Request, declare_operand};
pub use special::{VERSION, machine_type};

use crate::prelude::*;
use state::variables::{CaptureMark, ScopeKind, Scopes};
use sys::clock::Time;

#[derive(Default)]
pub struct Variables {
    scopes: Scopes,
    /// Entries of the environment whose names are not identifiers.
    foreign: Vec<text::Arg>,
    /// `None` until `RANDOM` has been seeded.
    random: Option<Random>,
    /// When `SECONDS` was 0.
    seconds_origin: i64,
    started: Time,
}

#[derive(Clone, Copy)]
struct Random {
    state: u32,
    last: i64,
}

impl std::ops::Deref for Variables {
    type Target = Scopes;

    #[inline(always)]
    fn deref(&self) -> &Scopes {
        &self.scopes
    }
}

impl Variables {
    /// When the shell started.
    pub fn started(&self) -> Time {
        self.started
    }

    /// Stores a value with no regard for attributes.
    pub fn put(&mut self, name: Name, value: Value) {
        self.scopes.put(name, value);
    }

    /// Drops the visible binding with no regard for attributes.
    pub fn remove(&mut self, name: Name) {
        self.scopes.remove(name);
    }

    /// The same, but a local variable stays local.
    pub fn clear(&mut self, name: Name) {
        self.scopes.clear(name);
    }

    pub fn add_attributes(&mut self, name: Name, attributes: Attributes) {
        self.scopes.declare(name).attributes.insert(attributes);
    }

    pub fn remove_attributes(&mut self, name: Name, attributes: Attributes) {
        self.scopes.declare(name).attributes.remove(attributes);
    }

    /// Changes an element of what is still an indexed array.
    pub fn put_element(&mut self, name: Name, index: i64, text: &[u8]) {
        if let Some(Value::Indexed(array)) = self.scopes.get_mut(name).map(|variable| &mut variable.value) {
            array.entry(index).set(text);
        }
    }

    /// [`Shell::pop_scope`] ends it.
    #[inline]
    pub fn push_scope(&mut self, kind: ScopeKind) {
        self.scopes.push_scope(kind);
    }

    pub fn begin_capture(&mut self) -> CaptureMark {
        self.scopes.begin_capture()
    }

    pub fn end_capture(&mut self, outer: CaptureMark) {
        self.scopes.end_capture(outer);
    }

    pub fn forget_captures(&mut self) {
        self.scopes.forget_captures();
    }

    pub fn enter_subshell(&mut self) {
        self.random = None;
    }
}
