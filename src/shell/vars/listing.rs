//! Variables as text that the shell can read back.

use crate::prelude::*;
use state::variables::Variable;
use text::quote::Style;

impl Shell {
    /// The names of the variables that are set and start with `prefix`, in order.
    pub fn set_variables(&mut self, prefix: &[u8]) -> Vec<Name> {
        self.prepare_listing();
        let mut names = self.names.sorted(&|name| self.names.text(name).starts_with(prefix));
        names.retain(|&name| {
            let is_live = |each: &Variable| each.has(Attributes::DYNAMIC) && !each.has(Attributes::UNASSIGNED);
            self.vars.get(name).is_some_and(|variable| variable.is_assigned() || is_live(variable))
        });
        names
    }

    /// The `declare` command that would recreate the variable as it is stored.
    pub fn declaration(&self, name: Name) -> Option<Vec<u8>> {
        let (text, charset) = (self.names.text(name), self.charset);
        let variable = self.vars.get(name)?;
        let letters = variable.letters();
        let mut line = text!("declare -{} {}", if letters.is_empty() { b"-" } else { &letters[..] }, text);
        variable.show_value(Style::Double, charset, &mut line);
        Some(line)
    }
}
