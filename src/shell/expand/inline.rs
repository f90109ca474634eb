//! `${ list; }` and `${| list; }`, which run in the shell itself, as the body of a function would.

use crate::exec::Position;
use crate::prelude::*;
use state::variables::ScopeKind;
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
        let line = self.line;
        let outer = self.context.enter_inline(self.is(Opt::InheritErrexit));
        self.vars.push_scope(ScopeKind::Function);

        let result =
            if yields_reply { self.collect_reply(tree, body, out) } else { self.collect_output(tree, body, out) };

        self.pop_scope();
        self.context.leave(outer);
        self.line = line;
        self.status.end_substitution(self.status.last());
        result
    }

    fn run_inline(&mut self, tree: &Code, body: Id<Command>) -> Result {
        let result = self.run(tree, body, Position::Inner);
        self.catch_return(result)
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
