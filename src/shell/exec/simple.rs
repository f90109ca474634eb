//! Simple commands: expanding their words, and finding what to run.

use super::site::ArrayArgument;
use super::{Origin, Position, Site};
use crate::builtins::Trait;
use crate::prelude::*;
use crate::vars::Compound;
use syntax::Reference;
use syntax::tree::{Command, Element, Shape, Simple, Word};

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
        if self.context.tracks_commands && !self.before_simple(tree, id, position)? {
            self.status.set(0);
            return Ok(());
        }
        self.status.begin_command();
        if simple.words.is_empty() {
            return self.run_assignments(tree, command, simple, &[]);
        }
        if let Some(operator) = simple.comparison
            && let Some(holds) = self.compare_directly(tree, simple, operator)?
        {
            self.parameters.set_last_argument(b"]");
            self.status.end_command((!holds).into());
            return Ok(());
        }
        let mut words = self.scratch.fields();
        let result = self.expand_and_run(tree, id, command, simple, &mut words, position);
        self.scratch.recycle_fields(words);
        result
    }

    /// For a command with a process of its own, the parent has run the `DEBUG` trap.
    #[inline(never)]
    fn before_simple(&mut self, tree: &Code, id: Id<Command>, position: Position) -> Result<bool> {
        self.note_command(tree, id, None);
        if position == Position::Alone { Ok(true) } else { self.run_debug_trap() }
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
            return self.run_assignments(tree, command, simple, &[]);
        }
        let site = Site { position, arrays: &[] };
        if simple.assignments.is_empty() && command.redirects.is_empty() && !self.is(Opt::Xtrace) {
            return self.dispatch(simple.name, words, Origin { tree, id, has_assignments: false }, site);
        }
        self.run_in_environment(tree, id, simple, &[], words, site)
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
                _ if words.get(0) == Some(b"unset") && Reference::parse(&tree[word.source]).is_some() => {
                    self.expand_element_to_unset(tree, word, words)?
                }
                _ => self.expand_word(tree, word, words)?,
            }
        }
        if words.is_empty() {
            return self.run_assignments(tree, &tree[id], simple, &keywords);
        }
        let argument =
            |(index, items)| ArrayArgument { words_after: words.len() - 1 - index, items: Some(items).into() };
        let arrays: Vec<_> = arrays.into_iter().map(argument).collect();
        let site = Site { position, arrays: &arrays };
        if site.has_arrays() && self.function_named(words.get(0).unwrap_or_default()).is_some() {
            self.declare_arrays_for_function(words, site)?;
        }
        let result = self.run_in_environment(tree, id, simple, &keywords, words, site);
        if let Some(last) = words.last().filter(|_| site.array(0).is_some()) {
            self.parameters.set_last_argument(&last[..syntax::name_len(last)]);
        }
        result
    }

    /// A function has the name of `declare` or its kin. The builtin still makes the arrays, and the function gets their
    /// names.
    #[cold]
    fn declare_arrays_for_function(&mut self, words: &mut Fields, site: Site) -> Result {
        let given = std::mem::take(words);
        let builtin = given.get(0).and_then(|name| self.builtin_named(name));
        let options: Vec<&[u8]> = given.iter().skip(1).take_while(|word| word.starts_with(b"-")).collect();
        for (word, words_after) in given.iter().zip((0..given.len()).rev()) {
            let Some((items, builtin)) = site.take_array(words_after).zip(builtin) else {
                words.push(word);
                continue;
            };
            let arrays = &[ArrayArgument { words_after: 0, items: Some(items).into() }];
            self.run_builtin_at(builtin, &[&options[..], &[word]].concat(), &Site { arrays, ..Site::default() })?;
            words.push(&word[..syntax::name_len(word)]);
        }
        Ok(())
    }

    /// The key of an element that is written out is only expanded once, so this quotes it against the builtin.
    fn expand_element_to_unset(&mut self, tree: &Code, word: &Word, words: &mut Fields) -> Result {
        let mut fields = self.scratch.fields();
        self.expand_word(tree, word, &mut fields)?;
        for field in fields.iter() {
            match Reference::loose_element(field).filter(|_| fields.len() == 1 && !self.is(Opt::AssocExpandOnce)) {
                Some(Reference { name, subscript: Some(key) }) => {
                    put!(&mut words.bytes, "{}[", name);
                    crate::expand::protect_key(key, &mut words.bytes);
                    words.push(b"]");
                }
                _ => words.push(field),
            }
        }
        self.scratch.recycle_fields(fields);
        Ok(())
    }

    /// `name=(...)` after `declare` and its kin. The builtin gets `name=`, and finds the items at its [`Site`].
    fn expand_array_argument(
        &mut self,
        tree: &Code,
        reference: Reference,
        appends: bool,
        elements: Run<Element>,
        words: &mut Fields,
    ) -> Result<Compound> {
        let has_option = |letter| words.iter().any(|word| word.starts_with(b"-") && word.contains(&letter));
        let name = self.names.intern(reference.name);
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

    /// Runs the function, builtin or program that `words` name. `name` is the first word, if that was a literal.
    #[inline]
    pub(super) fn dispatch(&mut self, name: Option<Name>, words: &mut Fields, origin: Origin, site: Site) -> Result {
        let name = name.or_else(|| self.intern_command(words.get(0)?));
        let function = name.and_then(|name| self.commands.function(name).cloned());
        let builtin =
            name.filter(|_| function.is_none() || self.is(Opt::Posix)).and_then(|name| self.builtin_for(name));
        if site.position == Position::Alone && (function.is_some() || builtin.is_some()) {
            self.keep_stage(builtin);
        }
        let result = match (function, builtin) {
            (Some(function), builtin) if !builtin.is_some_and(|builtin| builtin.is(Trait::Special)) => {
                self.call(function, words)
            }
            (_, Some(builtin)) => words.with_slice(|words| self.run_builtin_at(builtin, &words[1..], &site)),
            _ => words.with_slice(|words| self.run_program(words, None, Some(origin), site.position)),
        };
        self.parameters.set_last_argument(words.last().unwrap_or_default());
        result
    }

    /// The slot of a command whose name was only known at run time. Programs do not get one.
    pub(super) fn intern_command(&mut self, name: &[u8]) -> Option<Name> {
        self.names.find(name).or_else(|| self.builtin_named(name).map(|_| self.names.intern(name)))
    }
}
