//! Variables as text that the shell can read back.

use super::Variable;
use crate::prelude::*;
use text::quote::{Quoted, Style};

impl Variable {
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
        if !self.value.is_associative() && self.value.len() > 0 {
            out.pop();
        }
    }
}

impl Shell {
    /// The names of the variables that are set and start with `prefix`, in order.
    pub fn set_variables(&mut self, prefix: &[u8]) -> Vec<Name> {
        self.prepare_listing();
        let mut names = self.vars.sorted(&|slot| slot.text.starts_with(prefix));
        names.retain(|&name| {
            let is_live = |each: &Variable| each.has(Attributes::DYNAMIC) && !each.has(Attributes::UNASSIGNED);
            self.vars.get(name).is_some_and(|variable| variable.is_assigned() || is_live(variable))
        });
        names
    }

    /// The `declare` command that would recreate the variable as it is stored.
    pub fn declaration(&self, name: Name) -> Option<Vec<u8>> {
        let (text, charset) = (self.vars.text(name), self.charset);
        let variable = self.vars.get(name)?;
        let letters = variable.letters();
        let mut line = text!("declare -{} {}", if letters.is_empty() { b"-" } else { &letters[..] }, text);
        variable.show_value(Style::Double, charset, &mut line);
        Some(line)
    }
}
