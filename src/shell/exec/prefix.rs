//! What holds for one simple command only: the assignments before its name, and its redirections.

use super::{Origin, Position, Site};
use crate::builtins::{Builtin, Trait};
use crate::prelude::*;
use state::variables::ScopeKind;
use syntax::Reference;
use syntax::tree::{Command, Simple, Word};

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
        site: Site,
    ) -> Result {
        let name = simple.name.or_else(|| self.intern_command(words.get(0)?));
        let is_function = name.is_some_and(|name| self.commands.function(name).is_some());
        let builtin = name.and_then(|name| self.builtin_for(name));
        let has_assignments = !simple.assignments.is_empty() || !keywords.is_empty();
        let origin = Origin { tree, id, has_assignments };
        if !has_assignments {
            return self.run_with_redirections(name, words, origin, site);
        }

        let assignments = &tree[simple.assignments];
        let options = assignments.iter().any(|each| each.name == known::POSIXLY_CORRECT).then_some(self.options);
        self.vars.push_scope(match builtin {
            _ if is_function => ScopeKind::BeforeFunction,
            Some(builtin) if builtin.is(Trait::Evaluates) => ScopeKind::BeforeEvaluation,
            _ => ScopeKind::BeforeCommand,
        });
        let assigned = self.assign_temporarily(tree, simple, keywords, self.is_special(builtin));
        let is_special = self.is_special(builtin);
        let assigns_through = !is_function && builtin.is_some_and(|builtin| builtin.is(Trait::AssignsThrough));
        for assignment in assignments.iter().filter(|_| assigns_through) {
            self.mark_untouched(assignment.name);
        }
        let mut result = match assigned {
            Ok(()) => self.run_with_redirections(name, words, origin, site),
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
        if let Some(options) = options {
            self.undo_posix_mode(&options);
        }
        result
    }

    fn is_special(&self, builtin: Option<&Builtin>) -> bool {
        self.is(Opt::Posix) && builtin.is_some_and(|builtin| builtin.is(Trait::Special))
    }

    fn fail_before_command(&mut self, unwind: Unwind, is_special: bool) -> Result {
        if unwind != Unwind::Failed {
            return Err(unwind);
        }
        self.status.end_command(1);
        if is_special && !self.is(Opt::Interactive) { Err(Unwind::Exit(1)) } else { Ok(()) }
    }

    fn run_with_redirections(&mut self, name: Option<Name>, words: &mut Fields, origin: Origin, site: Site) -> Result {
        self.trace_words(words, site);
        let (tree, redirects) = (origin.tree, origin.tree[origin.id].redirects);
        let is_function = name.is_some_and(|name| self.commands.function(name).is_some());
        let builtin = name.and_then(|name| self.builtin_for(name));
        if redirects.is_empty() || !is_function && builtin.is_none() {
            return self.dispatch(name, words, origin, site);
        }
        if !is_function
            && builtin.is_some_and(|builtin| builtin.is(Trait::Transparent))
            && words.get(1).is_some_and(|next| !next.starts_with(b"-") && self.builtin_named(next).is_none())
        {
            let result = words.with_slice(|words| self.run_program(&words[1..], None, Some(origin), site.position));
            self.parameters.set_last_argument(words.last().unwrap_or_default());
            return result;
        }

        let mark = self.descriptors.mark();
        let is_printer =
            !origin.has_assignments && !self.is(Opt::NoFastPaths) && name.is_some_and(|name| self.names_printer(name));
        let redirected = match is_printer {
            true => self.redirect_printer(tree, redirects),
            false => self.beneath_assignments(origin.has_assignments, &mut |shell| {
                shell.redirect(tree, redirects, site.position == Position::Alone)
            }),
        };
        let outer = std::mem::replace(&mut self.context.is_in_redirected_call, true);
        let result = match redirected {
            Ok(()) => self.dispatch(name, words, origin, site),
            Err(unwind) => self.fail_before_command(unwind, self.is_special(builtin)),
        };
        self.context.is_in_redirected_call = outer;
        if is_printer {
            self.descriptors.set_output(None);
        }
        if std::mem::take(&mut self.context.keeps_redirections) {
            self.descriptors.forget(mark)
        } else {
            self.descriptors.restore(mark)
        }
        match result {
            Err(Unwind::Exit(status)) if self.context.exits_outside_call => Err(self.exit_on_failure(status, false)),
            _ => result,
        }
    }

    /// Whether the name runs a builtin that only prints.
    pub(super) fn names_printer(&mut self, name: Name) -> bool {
        self.commands.function(name).is_none()
            && self.builtin_for(name).is_some_and(|builtin| builtin.is(Trait::Printer))
    }

    fn assign_temporarily(&mut self, tree: &Code, simple: &Simple, keywords: &[&Word], is_special: bool) -> Result {
        for assignment in &tree[simple.assignments] {
            if let Some(index) = assignment.index {
                report!(
                    self,
                    "`{}[{}]': not a valid identifier",
                    self.names.text(assignment.name),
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
                let name = self.names.intern(reference.name);
                self.bind_temporary(name, value, appends, is_special)?;
            }
        }
        Ok(())
    }
}
