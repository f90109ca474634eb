//! Commands that only assign.

use crate::prelude::*;
use syntax::Reference;
use syntax::tree::{Assignment, Command, Part, Shape, Simple, Word};

impl Shell {
    /// A command with no name. `keywords` are the further assignments of `set -k`.
    pub(super) fn run_assignments(
        &mut self,
        tree: &Code,
        command: &Command,
        simple: &Simple,
        keywords: &[&Word],
    ) -> Result {
        for assignment in &tree[simple.assignments] {
            self.run_assignment(tree, assignment).map_err(|unwind| self.escalate(unwind))?;
        }
        for word in keywords {
            self.assign_keyword(tree, word).map_err(|unwind| self.escalate(unwind))?;
        }
        let mut is_redirected = true;
        if !command.redirects.is_empty() {
            let mark = self.descriptors.mark();
            let result = self.redirect(tree, command.redirects, false);
            self.descriptors.restore(mark);
            is_redirected = crate::error::succeeded(result)?;
        }
        self.parameters.clear_last_argument();
        self.status.end_command(if is_redirected { self.status.of_assignments() } else { 1 });
        Ok(())
    }

    #[inline]
    fn run_assignment(&mut self, tree: &Code, assignment: &Assignment) -> Result {
        let Assignment { name, index, appends, value, .. } = assignment;
        if let Shape::Array(_) = value.shape {
            return self.assign_array(tree, assignment);
        }
        let is_plain = index.is_none() && !self.is(Opt::Xtrace);
        if is_plain
            && !appends
            && let [Part::Arithmetic(expression)] = tree[value.parts]
        {
            let number = self.expand_arithmetic(tree, expression)?;
            return self.set_integer(*name, number);
        }
        if is_plain
            && !appends
            && let Shape::Literal(text) = value.shape
        {
            return self.set(*name, &tree[text]);
        }
        let text = self.word_text(tree, value)?;
        if is_plain && !appends {
            self.set(*name, &text)?;
        } else if is_plain && let Some(Value::Text(old)) = self.plain_mut(*name, Attributes::NONE) {
            old.append(&text);
        } else {
            self.assign_in_general(tree, assignment, &text)?;
        }
        self.scratch.recycle(text);
        Ok(())
    }

    #[cold]
    fn assign_keyword(&mut self, tree: &Code, word: &Word) -> Result {
        let text = self.word_text(tree, word)?;
        let Some((reference, appends, value)) = Reference::assignment(&text) else { return Ok(()) };
        let name = self.names.intern(reference.name);
        let place = match reference.subscript {
            Some(subscript) => self.element_by_text(name, subscript, false)?,
            None => self.resolve(name)?,
        };
        self.assign(&place, value, appends)
    }

    fn assign_in_general(&mut self, tree: &Code, assignment: &Assignment, text: &[u8]) -> Result {
        let subscript = assignment.index.map(|index| &tree[tree[index].source]);
        if self.is(Opt::Xtrace) {
            let subscript = subscript.map(|subscript| text!("[{}]", subscript)).unwrap_or_default();
            self.trace_assignment(
                &text!("{}{}", self.names.text(assignment.name), subscript),
                assignment.appends,
                text,
            );
        }
        let place = match (assignment.index, subscript) {
            (_, Some(all @ (b"@" | b"*"))) => self.element_by_text(assignment.name, all, false)?,
            (_, Some([])) => return Err(self.bad_subscript(&assignment.name.into())),
            (Some(index), _) => self.element(tree, assignment.name, index)?,
            (None, _) => self.resolve(assignment.name)?,
        };
        self.assign(&place, text, assignment.appends)
    }

    #[inline(never)]
    fn assign_array(&mut self, tree: &Code, assignment: &Assignment) -> Result {
        let Shape::Array(elements) = assignment.value.shape else { return Ok(()) };
        if self.is(Opt::Xtrace) {
            self.trace(&syntax::print::source(tree, assignment.source));
        }
        let place = self.resolve(assignment.name)?;
        if assignment.index.is_some() || !matches!(place.key, Key::None) {
            return fail!(self, "{}: cannot assign list to array member", self.names.text(place.name));
        }
        let compound = self.expand_compound(tree, elements, self.is_associative(place.name))?;
        self.assign_compound(place.name, compound, assignment.appends)
    }
}
