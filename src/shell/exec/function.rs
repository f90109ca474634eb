//! Defining and calling functions.

use super::Position;
use crate::builtins::Trait;
use crate::prelude::*;
use state::calls::Callee;
use state::commands::Function;
use state::options::{Family, Options};
use state::traps::Event;
use state::variables::ScopeKind;
use syntax::tree::{Command, Kind, Word};

impl Shell {
    #[inline(never)]
    pub(super) fn define_function(&mut self, tree: &Code, name: &Word, body: Id<Command>) -> Result {
        self.need_process()?;
        let text = &tree[name.source];
        let is_posix = self.is(Opt::Posix);
        if text.iter().any(|byte| b"$`'\"\\".contains(byte)) || is_posix && !syntax::is_name(text) {
            report!(self, "`{}': not a valid identifier", text);
        } else if is_posix && self.builtin_named(text).is_some_and(|builtin| builtin.is(Trait::Special)) {
            report!(self, "`{}': is a special builtin", text);
        } else {
            let is_bound = self.bind_function(text, tree, body, Attributes::NONE);
            self.status.set((!is_bound).into());
            return Ok(());
        }
        self.status.set(if is_posix { 2 } else { 1 });
        if is_posix && !self.is(Opt::Interactive) { Err(Unwind::Exit(2)) } else { Ok(()) }
    }

    /// Returns false if a function of that name is readonly.
    fn bind_function(&mut self, text: &[u8], tree: &Code, body: Id<Command>, mut attributes: Attributes) -> bool {
        let name = self.names.intern(text);
        attributes.insert(self.commands.function(name).map_or(Attributes::NONE, |old| old.attributes.get()));
        if attributes.has(Attributes::READONLY) {
            report!(self, "{}: readonly function", text);
            return false;
        }
        if self.is(Opt::Allexport) {
            attributes.insert(Attributes::EXPORT);
        }
        let file = match self.calls.file() {
            Some(file) => file.clone(),
            None if self.is(Opt::StandardInput) => b"main"[..].into(),
            None => b"environment"[..].into(),
        };
        let function = Function {
            name: text.into(),
            tree: tree.clone(),
            body,
            file,
            line: self.line,
            attributes: attributes.into(),
        };
        self.commands.set_function(name, Some(Rc::new(function)));
        true
    }

    pub fn function_named(&self, name: &[u8]) -> Option<Rc<Function>> {
        self.commands.function(self.names.find(name)?).cloned()
    }

    /// In order of their names.
    pub fn functions(&self) -> Vec<Rc<Function>> {
        let names = self.names.sorted(&|name| self.commands.function(name).is_some());
        names.into_iter().filter_map(|name| self.commands.function(name).cloned()).collect()
    }

    /// Whether `return` has something to leave.
    pub fn can_return(&self) -> bool {
        self.context.is_in_inline || self.calls.can_return()
    }

    /// Defines a function from the environment. Anything but the one definition is refused, so nothing ever runs.
    pub fn import_function(&mut self, name: &[u8], definition: &[u8]) {
        if !name.contains(&b'/')
            && let Some((tree, id)) = self.parse_program(&text!("{} {}", name, definition), 0, self.dialect())
            && let Kind::Function { name: parsed, body } = tree[id].kind
            && tree[tree[parsed].source] == *name
        {
            self.bind_function(name, &tree, body, Attributes::EXPORT);
        } else {
            report!(self, "error importing function definition for `{}'", name);
        }
    }

    /// Calls a function. `words` start with its name, and become the positional parameters for the time.
    pub fn call(&mut self, function: Rc<Function>, words: &mut Fields) -> Result {
        self.check_stack()?;
        if self.vars.get(known::FUNCNEST).is_some() {
            self.check_nesting(&function)?;
        }
        // The function may change its arguments, and `$_` is to be the last of those that it was given.
        let mut last = self.scratch.buffer();
        last.extend_from_slice(words.last().unwrap_or_default());
        words.shift(1);
        self.parameters.swap_positional(words);
        let recorded = self.options.has(Opt::Extdebug).then_some(self.parameters.positional());
        self.calls.push(Callee::Function(function.clone()), self.line, recorded);
        self.vars.push_scope(ScopeKind::Function);
        let (line, loop_depth) = (self.line, self.context.loop_depth);
        if !self.options.level().keeps_loops_in_functions() {
            self.context.loop_depth = 0;
        }

        let result = if self.traps.has_hooks() { self.run_hooked_body(&function) } else { self.run_body_of(&function) };

        self.line = line;
        self.context.loop_depth = loop_depth;
        self.pop_scope();
        if let Some(saved) = self.calls.pop() {
            self.restore_set_options(&saved);
        }
        self.parameters.swap_positional(words);
        if words.last() != Some(&last) {
            words.push(&last);
        }
        self.scratch.recycle(last);
        result.map(|()| self.status.end_command(self.status.last()))
    }

    #[inline(always)]
    fn run_body_of(&mut self, function: &Function) -> Result {
        match self.run(&function.tree, function.body, Position::Inner) {
            Ok(()) if self.traps.has_hooks() => {
                self.line = function.tree[function.body].line;
                self.run_return_trap(self.status.last())
            }
            Err(Unwind::Return(status)) if self.traps.has_hooks() => self.run_return_trap(status),
            Err(Unwind::Return(status)) => {
                self.status.set(status);
                Ok(())
            }
            result => result,
        }
    }

    /// Runs the body without the `ERR`, `DEBUG` and `RETURN` traps that it does not inherit.
    #[inline(never)]
    fn run_hooked_body(&mut self, function: &Function) -> Result {
        let is_traced = self.is(Opt::Functrace) || function.has(Attributes::TRACE);
        if is_traced {
            self.need_process()?;
        } else if self.captures.is_running() {
            // The hooks do not run in it, and must not come back in the subshell that it may become.
            return self.run_body_of(function);
        }
        let (inherits_error, is_debugging) = (self.is(Opt::Errtrace), self.traps.is_running(Event::DEBUG));
        let suspended = self.traps.suspend_hooks(&|event| match event {
            Event::ERR => !inherits_error,
            Event::RETURN => !is_traced || is_debugging,
            _ => !is_traced,
        });
        self.line = function.tree[function.body].line;
        let result =
            self.run_debug_trap().and_then(|goes_on| if goes_on { self.run_body_of(function) } else { Ok(()) });
        self.traps.resume_hooks(suspended);
        self.catch_return(result)
    }

    pub fn catch_return(&mut self, result: Result) -> Result {
        let Err(Unwind::Return(status)) = result else { return result };
        self.status.set(status);
        Ok(())
    }

    #[inline(never)]
    fn check_nesting(&mut self, function: &Function) -> Result {
        let depth = self.calls.function_depth();
        match self.number_of(known::FUNCNEST) {
            Some(most @ 1..) if depth as i64 >= most => {
                report!(self, "{}: maximum function nesting level exceeded ({})", function.name, most);
                Err(Unwind::Abandon(1))
            }
            _ => Ok(()),
        }
    }

    fn restore_set_options(&mut self, saved: &Options) {
        let was_posix = self.is(Opt::Posix);
        for (option, _) in Family::Set.members() {
            if self.is(option) != saved.has(option) {
                self.set_option(option, saved.has(option));
            }
        }
        if was_posix {
            self.undo_posix_mode(saved);
        }
    }
}
