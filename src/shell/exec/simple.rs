//! Simple commands: expansion, assignments, and finding what to run.

use super::Position;
use crate::builtins::Builtin;
use crate::prelude::*;
use crate::vars::{Compound, ScopeKind, Variable};
use syntax::Reference;
use syntax::tree::{Assignment, Command, Element, Part, Shape, Simple, Word};

impl Shell {
    pub(super) fn run_simple(
        &mut self,
        tree: &Code,
        id: Id<Command>,
        command: &Command,
        simple: &Simple,
        position: Position,
    ) -> Result {
        self.line = command.line;
        if !self.announce(tree, id)? {
            self.status = 0;
            return Ok(());
        }
        self.substitutions.status = None;
        if simple.words.is_empty() {
            return self.run_assignments(tree, command, simple);
        }
        if let Some(operator) = simple.comparison
            && let Some(holds) = self.compare_directly(tree, simple, operator)?
        {
            self.last_argument.set(b"]");
            self.set_status((!holds).into());
            return Ok(());
        }
        let mut words = self.scratch.fields();
        let result = self.expand_and_run(tree, id, command, simple, &mut words, position);
        self.scratch.recycle_fields(words);
        result
    }

    #[inline(always)]
    fn expand_and_run(
        &mut self,
        tree: &Code,
        id: Id<Command>,
        command: &Command,
        simple: &Simple,
        words: &mut Fields,
        position: Position,
    ) -> Result {
        if self.is(Opt::Keyword) || simple.has_arrays {
            return self.run_unusual(tree, id, simple, words, position);
        }
        for word in &tree[simple.words] {
            self.expand_word(tree, word, words)?;
        }
        if words.is_empty() {
            return self.run_assignments(tree, command, simple);
        }
        if simple.assignments.is_empty() && command.redirects.is_empty() && !self.is(Opt::Xtrace) {
            return self.dispatch(simple.name, words, (tree, id), position);
        }
        self.run_in_environment(tree, id, simple, &[], words, position)
    }

    /// Runs a command whose arguments may be array literals, elements or, after `set -k`, assignments.
    #[inline(never)]
    fn run_unusual(
        &mut self,
        tree: &Code,
        id: Id<Command>,
        simple: &Simple,
        words: &mut Fields,
        position: Position,
    ) -> Result {
        let (mut keywords, mut arrays) = (Vec::new(), Vec::new());
        for word in &tree[simple.words] {
            match (word.shape, Reference::assignment(&tree[word.source])) {
                (Shape::Array(elements), Some((reference, appends, _))) => {
                    arrays.push((words.len(), self.expand_array_argument(tree, reference, appends, elements, words)?));
                }
                (_, Some(_)) if self.is(Opt::Keyword) => keywords.push(word),
                // The key of an element that is written out is only expanded once.
                _ if words.get(0) == Some(b"unset") && Reference::parse(&tree[word.source]).is_some() => {
                    words.push(&self.reference_text(tree, word)?);
                }
                _ => self.expand_word(tree, word, words)?,
            }
        }
        if words.is_empty() {
            return self.run_assignments(tree, &tree[id], simple);
        }
        arrays.iter_mut().for_each(|(position, _)| *position = words.len() - *position);
        let ends_in_array = arrays.last().is_some_and(|(distance, _)| *distance == 1);
        self.builtins.arrays = arrays;
        let result = self.run_in_environment(tree, id, simple, &keywords, words, position);
        self.builtins.arrays.clear();
        if let Some(last) = words.last().filter(|_| ends_in_array) {
            self.last_argument.set(&last[..syntax::name_len(last)]);
        }
        result
    }

    /// `name=(...)` after `declare` and its kin. The builtin gets `name=`, and finds the items in the shell.
    fn expand_array_argument(
        &mut self,
        tree: &Code,
        reference: Reference,
        appends: bool,
        elements: Run<Element>,
        words: &mut Fields,
    ) -> Result<Compound> {
        let has_option = |letter| words.iter().any(|word| word.starts_with(b"-") && word.contains(&letter));
        let name = self.vars.intern(reference.name);
        let makes_local = !matches!(words.get(0), Some(b"export" | b"readonly")) && !has_option(b'g');
        let is_shadowed = makes_local && self.vars.get(name).is_some_and(|old| old.scope < self.vars.function_scope());
        let target = self.resolve_to_read(name)?.name;
        let is_associative = has_option(b'A') || !is_shadowed && self.is_associative(target);
        let compound = self.expand_compound(tree, elements, is_associative)?;
        let subscript = reference.subscript.map(|subscript| text!("[{}]", subscript)).unwrap_or_default();
        let start = words.bytes.len();
        put!(&mut words.bytes, "{}{}{}=", reference.name, subscript, if appends { "+" } else { "" });
        if self.is(Opt::Xtrace) {
            self.trace(&text!("{}{}", &words.bytes[start..], compound));
        }
        words.end_field();
        Ok(compound)
    }

    /// Runs a command that has assignments before it, redirections, or both.
    #[inline(never)]
    fn run_in_environment(
        &mut self,
        tree: &Code,
        id: Id<Command>,
        simple: &Simple,
        keywords: &[&Word],
        words: &mut Fields,
        position: Position,
    ) -> Result {
        let has_assignments = !simple.assignments.is_empty() || !keywords.is_empty();
        let is_special = self.is(Opt::Posix)
            && words.get(0).and_then(|name| self.builtin_named(name)).is_some_and(Builtin::is_special);
        let mark = self.descriptors.mark();
        let is_function = simple
            .name
            .or_else(|| self.vars.find(words.get(0)?))
            .is_some_and(|name| self.vars.slot(name).function.is_some());
        let is_printer = !has_assignments && simple.name.is_some_and(|name| self.names_printer(name));
        if has_assignments {
            self.vars.push_scope(match words.get(0) {
                _ if is_function => ScopeKind::BeforeFunction,
                Some(b"eval" | b"source" | b".") => ScopeKind::BeforeEvaluation,
                _ => ScopeKind::BeforeCommand,
            });
        }
        let mut result = self.assign_temporarily(tree, simple, keywords, is_special);
        if result.is_ok() {
            self.trace_words(words);
            result = match is_printer {
                true => self.redirect_printer(tree, tree[id].redirects),
                false => self.redirect_beneath(tree, &tree[id], has_assignments, position),
            };
            // bash expands a program's redirections in the child, so an error there only fails the command.
            if matches!(result, Err(Unwind::Exit | Unwind::Abandon))
                && !is_function
                && words.get(0).and_then(|name| self.builtin_named(name)).is_none()
            {
                result = Err(Unwind::Failed);
            }
        }
        result = match result {
            Ok(()) => self.dispatch(simple.name, words, (tree, id), position),
            Err(Unwind::Failed) => {
                self.set_status(1);
                if is_special && !self.is(Opt::Interactive) { Err(Unwind::Exit) } else { Ok(()) }
            }
            Err(unwind) => Err(unwind),
        };
        if is_printer {
            self.descriptors.output = None;
        }
        if std::mem::take(&mut self.context.keeps_redirections) {
            self.descriptors.forget(mark)
        } else {
            self.descriptors.restore(mark)
        }
        if is_special {
            tree[simple.assignments].iter().for_each(|assignment| self.keep_temporary(assignment.name));
        }
        if has_assignments {
            self.pop_scope();
        }
        result
    }

    /// Whether the name is that of `echo` or `printf`, which run nothing else and read no input.
    pub(super) fn names_printer(&mut self, name: Name) -> bool {
        self.vars.slot(name).function.is_none()
            && self.builtin_for(name).is_some_and(|builtin| matches!(builtin.name(), "echo" | "printf"))
    }

    /// A command's own assignments are not visible in its redirections.
    fn redirect_beneath(
        &mut self,
        tree: &Code,
        command: &Command,
        has_assignments: bool,
        position: Position,
    ) -> Result {
        if command.redirects.is_empty() {
            return Ok(());
        }
        let flip = |shell: &mut Shell| has_assignments.then(|| shell.vars.flip_scope());
        flip(self);
        let result = self.redirect(tree, command.redirects, position == Position::Alone);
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
            return match self.is(Opt::Posix) {
                _ if is_special || self.is(Opt::Errexit) => Err(self.abandon()),
                true => Err(Unwind::Abandon),
                false => Ok(()),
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

    /// A command with no name.
    fn run_assignments(&mut self, tree: &Code, command: &Command, simple: &Simple) -> Result {
        for assignment in &tree[simple.assignments] {
            self.run_assignment(tree, assignment).map_err(|unwind| self.escalate(unwind))?;
        }
        let mut is_redirected = true;
        if !command.redirects.is_empty() {
            let mark = self.descriptors.mark();
            let result = self.redirect(tree, command.redirects, false);
            self.descriptors.restore(mark);
            is_redirected = crate::error::succeeded(result)?;
        }
        self.last_argument.clear();
        self.set_status(if is_redirected { self.substitutions.status.unwrap_or(0) } else { 1 });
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

    fn assign_in_general(&mut self, tree: &Code, assignment: &Assignment, text: &[u8]) -> Result {
        let subscript = assignment.index.map(|index| &tree[tree[index].source]);
        if self.is(Opt::Xtrace) {
            let subscript = subscript.map(|subscript| text!("[{}]", subscript)).unwrap_or_default();
            self.trace_assignment(&text!("{}{}", self.vars.text(assignment.name), subscript), assignment.appends, text);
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
            return fail!(self, "{}: cannot assign list to array member", self.vars.text(place.name));
        }
        let compound = self.expand_compound(tree, elements, self.is_associative(place.name))?;
        self.assign_compound(place.name, compound, assignment.appends)
    }

    /// Runs the function, builtin or program that `words` name. `name` is the first word, if that was a literal.
    #[inline]
    fn dispatch(
        &mut self,
        name: Option<Name>,
        words: &mut Fields,
        command: (&Code, Id<Command>),
        position: Position,
    ) -> Result {
        let name = name.or_else(|| self.intern_command(words.get(0)?));
        let function = name.and_then(|name| self.vars.slot(name).function.clone());
        let builtin =
            name.filter(|_| function.is_none() || self.is(Opt::Posix)).and_then(|name| self.builtin_for(name));
        let result = match (function, builtin) {
            (Some(function), builtin) if !builtin.is_some_and(Builtin::is_special) => self.call(function, words),
            (_, Some(builtin)) => {
                self.builtins.position = position;
                words.lend(|words| self.run_builtin(builtin, &words[1..]))
            }
            _ => words.lend(|words| self.run_program(words, None, Some(command), position)),
        };
        self.last_argument.set(words.last().unwrap_or_default());
        result
    }

    /// The slot of a command whose name was only known at run time. Programs do not get one.
    fn intern_command(&mut self, name: &[u8]) -> Option<Name> {
        self.vars.find(name).or_else(|| self.builtin_named(name).map(|_| self.vars.intern(name)))
    }
}
