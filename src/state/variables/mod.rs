//! Variables as they are stored. What an assignment means is the interpreter's business.

mod array;
mod attributes;
mod scopes;
mod value;

pub use array::Array;
pub use attributes::Attributes;
pub use scopes::{CaptureMark, ScopeKind, Scopes};
pub use value::{Key, Value};

use crate::prelude::*;
use text::quote::{Quoted, Style};

#[derive(Clone, Default)]
pub struct Variable {
    pub value: Value,
    pub attributes: Attributes,
    /// How many scopes enclose it. 0 is global.
    pub scope: u32,
}

impl Variable {
    pub fn has(&self, attributes: Attributes) -> bool {
        self.attributes.has(attributes)
    }

    /// Whether it has been given a value, if only an empty array.
    pub fn is_assigned(&self) -> bool {
        !matches!(self.value, Value::Unset) && !self.has(Attributes::UNASSIGNED)
    }

    /// Its type and attributes, as options of `declare`.
    pub fn letters(&self) -> Vec<u8> {
        let kind = self.value.is_array().then_some(if self.value.is_associative() { b'A' } else { b'a' });
        kind.into_iter().chain(self.attributes.letters()).collect()
    }

    /// Appends `=` and the value, if it has one. `style` applies to a scalar.
    pub fn show_value(&self, style: Style, charset: Charset, out: &mut Vec<u8>) {
        if !self.is_assigned() {
            return;
        }
        out.push(b'=');
        if !self.value.is_array() {
            return self.value.for_each(false, &mut |text| Quoted(text, style, charset).show(out));
        }
        out.push(b'(');
        self.show_pairs(true, charset, out);
        out.push(b')');
    }

    /// Appends each `[key]="value"`, or without `brackets` each `key "value"`.
    pub fn show_pairs(&self, brackets: bool, charset: Charset, out: &mut Vec<u8>) {
        for (key, item) in self.value.items(true).iter().zip(self.value.items(false).iter()) {
            let key = Quoted(key, if key == b"@" { Style::Double } else { Style::DoubleIfNeeded }, charset);
            let item = Quoted(item, Style::Double, charset);
            if brackets { put!(out, "[{}]={} ", key, item) } else { put!(out, "{} {} ", key, item) }
        }
        if !self.value.is_associative() && !self.value.is_empty() {
            out.pop();
        }
    }
}
