//! What holds for one simple command only: the assignments before its name, and its redirections.

use super::{Origin, Position};
use crate::builtins::Builtin;
use crate::prelude::*;
use crate::vars::{ScopeKind, Variable};
use syntax::Reference;
use syntax::tree::{Command, Simple, Word};
use text::bytes::is_among;

impl Shell {
    /// Runs a command that has assignments before it, redirections, or both. `keywords` are those of `set -k`.
    #[inline(never)]
    pub(super) fn run_in_environment(
        &mut self,
        tree: &Code,
        id: Id<Command>,
        simple: &Simple,
        keywords: &[&Word],
        words: &mut Fields,
        position: Position,
    ) -> Result {
        let name = simple.name.or_else(|| self.intern_command(words.get(0)?));
        let is_function = name.is_some_and(|name| self.vars.slot(name).function.is_some());
        let builtin = name.and_then(|name| self.builtin_for(name));
        let has_assignments = !simple.assignments.is_empty() || !keywords.is_empty();
        let origin = Origin { tree, id, has_assignments };
        if !has_assignments {
            return self.run_with_redirections(name, words, origin, position);
        }

        let assignments = &tree[simple.assignments];
        let options = assignments.iter().any(|each| each.name == known::POSIXLY_CORRECT).then_some(self.options);
        self.vars.push_scope(match words.get(0) {
            _ if is_function => ScopeKind::BeforeFunction,
            Some(b"eval" | b"source" | b".") => ScopeKind::BeforeEvaluation,
            _ => ScopeKind::BeforeCommand,
        });
        let assigned = self.assign_temporarily(tree, simple, keywords, self.is_special(builtin));
        let is_special = self.is_special(builtin);
        // What these assign reaches the lasting variable too.
        let assigns_through = !is_function
            && builtin
                .is_some_and(|builtin| is_among(builtin.name().as_bytes(), "cd getopts let popd printf pushd wait"));
        for assignment in assignments.iter().filter(|_| assigns_through) {
            self.mark_untouched(assignment.name);
        }
        let mut result = match assigned {
            Ok(()) => self.run_with_redirections(name, words, origin, position),
            Err(unwind) => self.fail_before_command(unwind, is_special),
        };
        for assignment in assignments {
            if is_special {
                self.keep_temporary(assignment.name);
            } else if assigns_through {
                result = result.and(self.keep_if_touched(assignment.name));
            }
        }
        self.pop_scope();
        options.iter().for_each(|options| self.undo_posix_mode(options));
        result
    }

    fn is_special(&self, builtin: Option<&Builtin>) -> bool {
        self.is(Opt::Posix) && builtin.is_some_and(Builtin::is_special)
    }

    fn fail_before_command(&mut self, unwind: Unwind, is_special: bool) -> Result {
        if unwind != Unwind::Failed {
            return Err(unwind);
        }
        self.set_status(1);
        if is_special && !self.is(Opt::Interactive) { Err(Unwind::Exit) } else { Ok(()) }
    }

    fn run_with_redirections(
        &mut self,
        name: Option<Name>,
        words: &mut Fields,
        origin: Origin,
        position: Position,
    ) -> Result {
        self.trace_words(words);
        let (tree, redirects) = (origin.tree, origin.tree[origin.id].redirects);
        let is_function = name.is_some_and(|name| self.vars.slot(name).function.is_some());
        let builtin = name.and_then(|name| self.builtin_for(name));
        if redirects.is_empty() || !is_function && builtin.is_none() {
            return self.dispatch(name, words, origin, position);
        }
        if !is_function
            && builtin.is_some_and(|builtin| builtin.name() == "command")
            && words.get(1).is_some_and(|next| !next.starts_with(b"-") && self.builtin_named(next).is_none())
        {
            let result = words.lend(|words| self.run_program(&words[1..], None, Some(origin), position));
            self.last_argument.set(words.last().unwrap_or_default());
            return result;
        }

        let mark = self.descriptors.mark();
        let is_printer = !origin.has_assignments && name.is_some_and(|name| self.names_printer(name));
        let redirected = match is_printer {
            true => self.redirect_printer(tree, redirects),
            false => self.beneath_assignments(origin.has_assignments, &mut |shell| {
                shell.redirect(tree, redirects, position == Position::Alone)
            }),
        };
        let outer = std::mem::replace(&mut self.context.is_in_redirected_call, true);
        let result = match redirected {
            Ok(()) => self.dispatch(name, words, origin, position),
            Err(unwind) => self.fail_before_command(unwind, self.is_special(builtin)),
        };
        self.context.is_in_redirected_call = outer;
        if is_printer {
            self.descriptors.output = None;
        }
        if std::mem::take(&mut self.context.keeps_redirections) {
            self.descriptors.forget(mark)
        } else {
            self.descriptors.restore(mark)
        }
        if result == Err(Unwind::Exit) && self.context.exits_outside_call {
            Err(self.exit_on_failure(false))
        } else {
            result
        }
    }

    /// Whether the name is that of `echo` or `printf`, which run nothing else and read no input.
    pub(super) fn names_printer(&mut self, name: Name) -> bool {
        self.vars.slot(name).function.is_none()
            && self.builtin_for(name).is_some_and(|builtin| matches!(builtin.name(), "echo" | "printf"))
    }

    /// Does `work` with the command's own assignments, if it has any, out of sight. Its redirections do not see them.
    pub fn beneath_assignments(&mut self, has_assignments: bool, work: &mut dyn FnMut(&mut Shell) -> Result) -> Result {
        let flip = |shell: &mut Shell| has_assignments.then(|| shell.vars.flip_scope());
        flip(self);
        let result = work(self);
        flip(self);
        result
    }

    fn assign_temporarily(&mut self, tree: &Code, simple: &Simple, keywords: &[&Word], is_special: bool) -> Result {
        for assignment in &tree[simple.assignments] {
            if let Some(index) = assignment.index {
                report!(
                    self,
                    "`{}[{}]': not a valid identifier",
                    self.vars.text(assignment.name),
                    &tree[tree[index].source]
                );
                continue;
            }
            let value = self.word_text(tree, &assignment.value)?;
            self.bind_temporary(assignment.name, &value, assignment.appends, is_special)?;
            self.scratch.recycle(value);
        }
        for word in keywords {
            let text = self.word_text(tree, word)?;
            if let Some((reference, appends, value)) = Reference::assignment(&text) {
                let name = self.vars.intern(reference.name);
                self.bind_temporary(name, value, appends, is_special)?;
            }
        }
        Ok(())
    }

    fn bind_temporary(&mut self, name: Name, value: &[u8], appends: bool, is_special: bool) -> Result {
        let name = match self.resolve_to_read(name)? {
            Place { name: target, key: Key::None } if target != known::NOTHING => target,
            _ => name,
        };
        if self.vars.attributes(name).has(Attributes::READONLY) {
            report!(self, "{}: readonly variable", self.vars.text(name));
            return match () {
                _ if is_special => Err(self.abandon()),
                _ if self.is(Opt::Posix) || self.exits_on_error() => Err(self.abandon_even_in_posix_mode()),
                _ => Ok(()),
            };
        }
        let scope = self.vars.depth();
        let mut variable =
            Variable { value: Value::Unset, attributes: Attributes::EXPORT | Attributes::TEMPORARY, scope };
        if appends {
            variable.value = self.read(&name.into()).map(|old| Value::from(&*old)).unwrap_or_default();
            if self.vars.attributes(name).has(Attributes::INTEGER) {
                variable.attributes.insert(Attributes::INTEGER);
            }
        }
        if self.vars.get(name).is_none_or(|old| old.scope != scope) {
            self.vars.shadow(name, variable);
        }
        self.trace_assignment(&self.vars.slot(name).text.clone(), appends, value);
        self.assign(&name.into(), value, appends)
    }

    /// The binding of `name` that the running command's own assignments have made.
    fn temporary(&mut self, name: Name) -> Option<&mut Variable> {
        let scope = self.vars.depth();
        self.vars.get_mut(name).filter(|variable| variable.scope == scope)
    }

    fn mark_untouched(&mut self, name: Name) {
        if let Some(variable) = self.temporary(name) {
            variable.attributes.insert(Attributes::UNTOUCHED);
        }
    }

    fn keep_if_touched(&mut self, name: Name) -> Result {
        let touched = self.temporary(name).filter(|variable| !variable.has(Attributes::UNTOUCHED));
        let Some(value) = touched.and_then(|variable| variable.value.scalar()).map(|value| value.to_vec()) else {
            return Ok(());
        };
        self.vars.remove(name, true);
        crate::error::succeeded(self.set(name, &value)).map(drop)
    }
}
