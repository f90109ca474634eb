//! The arguments of the running calls, for `BASH_ARGV` and `BASH_ARGC`.
//!
//! As in bash, functions are recorded only under `extdebug`, and the script's own arguments only once something asks.

use crate::prelude::*;

#[derive(Default)]
pub struct Calls {
    /// Innermost last.
    lists: Vec<Fields>,
    has_script: bool,
}

impl Calls {
    pub fn push(&mut self, arguments: Fields) {
        self.lists.push(arguments);
    }

    #[inline]
    pub fn pop_if(&mut self, was_recorded: bool) {
        if was_recorded {
            self.lists.pop();
        }
    }

    pub(super) fn innermost_first(&self) -> impl Iterator<Item = &Fields> {
        self.lists.iter().rev()
    }
}

impl Shell {
    /// Records the positional parameters as the script's, the first time.
    pub fn record_script_arguments(&mut self) {
        if !self.specials.calls.has_script && !self.spoil_capture() {
            self.specials.calls.has_script = true;
            self.specials.calls.push(self.arguments.clone());
        }
    }

    /// Something needs the record.
    pub(super) fn prepare_calls(&mut self) {
        if self.vars.function_scope() == 0 {
            self.record_script_arguments();
        }
    }

    /// A file is about to be sourced. Returns whether that has been recorded.
    pub fn record_sourcing(&mut self, path: &[u8], has_arguments: bool) -> bool {
        self.prepare_calls();
        let is_recorded = !has_arguments || self.is(Opt::Extdebug);
        if is_recorded {
            self.specials.calls.push(if has_arguments { self.arguments.clone() } else { Fields::of(&[path]) });
        }
        is_recorded
    }
}
