//! `${ list; }` and `${| list; }`, which run in the shell itself, as the body of a function would.

use crate::exec::Position;
use crate::prelude::*;
use crate::vars::ScopeKind;
use syntax::tree::Command;

impl Shell {
    #[inline(never)]
    pub(super) fn substitute_inline(
        &mut self,
        tree: &Code,
        body: Id<Command>,
        yields_reply: bool,
        out: &mut Vec<u8>,
    ) -> Result {
        self.need_process()?;
        let (outer, line) = (self.context, self.line);
        (self.context.is_in_inline, self.context.builtin) = (true, "");
        self.context.suspends_errexit |= !self.is(Opt::InheritErrexit);
        self.context.trace_depth += 1;
        let arrays = std::mem::take(&mut self.builtins.arrays);
        self.vars.push_scope(ScopeKind::Function);

        let result =
            if yields_reply { self.collect_reply(tree, body, out) } else { self.collect_output(tree, body, out) };

        self.pop_scope();
        self.builtins.arrays = arrays;
        let exits_outside_call = self.context.exits_outside_call;
        let crate::exec::Context { is_observed, loops_to_leave, .. } = self.context;
        self.context = crate::exec::Context { is_observed, exits_outside_call, loops_to_leave, ..outer };
        (self.line, self.substitutions.status) = (line, Some(self.status));
        result
    }

    fn run_inline(&mut self, tree: &Code, body: Id<Command>) -> Result {
        match self.run(tree, body, Position::Inner) {
            Err(Unwind::Return) => Ok(()),
            result => result,
        }
    }

    fn collect_reply(&mut self, tree: &Code, body: Id<Command>, out: &mut Vec<u8>) -> Result {
        self.make_local(known::REPLY, false).map_err(|unwind| self.escalate(unwind))?;
        self.run_inline(tree, body)?;
        out.extend_from_slice(self.lookup(known::REPLY).as_deref().unwrap_or_default());
        Ok(())
    }

    /// The output goes to a file in memory, because nothing could empty a pipe while the shell is busy filling it.
    fn collect_output(&mut self, tree: &Code, body: Id<Command>, out: &mut Vec<u8>) -> Result {
        let mark = self.descriptors.mark();
        let result = match self.descriptors.collect_output() {
            Ok(()) => self.run_inline(tree, body),
            Err(error) => {
                report!(self, "cannot make a file for a substitution: {}", error);
                Err(self.abandon())
            }
        };
        let start = out.len();
        self.descriptors.end_collection(mark, out);
        self.trim_output(out, start);
        result
    }
}
