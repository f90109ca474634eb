//! What stands in for line editing, history and completion in a build without them.

use super::Typed;
use crate::builtins::ReadRequest;
use crate::prelude::*;
use std::time::Duration;

pub const OPTIONS: &[Opt] = &[];

impl Shell {
    pub(super) fn begin_editing(&mut self) {}

    pub(super) fn read_typed(&mut self, prompt: &str, deadline: Option<Duration>) -> Result<Typed> {
        self.read_plainly(prompt, deadline)
    }

    pub fn read_edited(&mut self, request: &ReadRequest, _: &mut Vec<u8>) -> Result<Option<Status>> {
        self.write_error(request.prompt);
        fail!(self, "-e{}: this build has no line editor", if request.initial.is_empty() { "" } else { " and -i" })
    }

    pub fn load_history(&mut self) {
        self.options.put(Opt::History, false);
        report!(self, "this build has no history");
    }

    pub(super) fn save_history(&mut self) {}

    pub(super) fn close_history_entry(&mut self) {}

    pub fn record_line(&mut self, _: &mut Vec<u8>, _: usize, _: syntax::Line) {}

    pub fn limit_history(&mut self, _: Name) {}

    pub fn history_number(&self) -> i64 {
        0
    }
}
