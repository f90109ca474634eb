//! Functions, and the stack of calls.

use super::Position;
use crate::options::Options;
use crate::prelude::*;
use crate::vars::{ScopeKind, Str};
use std::cell::Cell;
use syntax::tree::{Command, Kind, Word};

pub struct Function {
    pub name: Str,
    pub tree: Code,
    pub body: Id<Command>,
    /// Where it was defined.
    pub file: Rc<[u8]>,
    pub line: u32,
    pub attributes: Cell<Attributes>,
}

impl Function {
    pub fn has(&self, attributes: Attributes) -> bool {
        self.attributes.get().has(attributes)
    }
}

pub enum Callee {
    Function(Rc<Function>),
    Sourced(Rc<[u8]>),
    Script(Rc<[u8]>),
}

pub struct Frame {
    pub callee: Callee,
    pub call_line: u32,
    /// What `local -` saved.
    pub options: Option<Box<Options>>,
}

impl Frame {
    pub fn new(callee: Callee, call_line: u32) -> Frame {
        Frame { callee, call_line, options: None }
    }

    pub fn name(&self) -> &[u8] {
        match &self.callee {
            Callee::Function(function) => &function.name,
            Callee::Sourced(_) => b"source",
            Callee::Script(_) => b"main",
        }
    }

    pub fn file(&self) -> &[u8] {
        self.shared_file()
    }

    fn shared_file(&self) -> &Rc<[u8]> {
        match &self.callee {
            Callee::Function(function) => &function.file,
            Callee::Sourced(file) | Callee::Script(file) => file,
        }
    }
}

impl Shell {
    /// The file that the running code came from.
    pub fn source_name(&self) -> Option<&[u8]> {
        self.frames.last().map(Frame::file)
    }

    #[inline(never)]
    pub(super) fn define_function(&mut self, tree: &Code, name: &Word, body: Id<Command>) -> Result {
        self.need_process()?;
        let text = &tree[name.source];
        let is_posix = self.is(Opt::Posix);
        self.status = 1;
        if text.iter().any(|byte| b"$`'\"\\".contains(byte)) || is_posix && !syntax::is_name(text) {
            report!(self, "`{}': not a valid identifier", text);
        } else if is_posix && self.builtin_named(text).is_some_and(|builtin| builtin.is_special()) {
            report!(self, "`{}': is a special builtin", text);
        } else {
            self.status = (!self.bind_function(text, tree, body, Attributes::NONE)).into();
            return Ok(());
        }
        self.status += Status::from(is_posix);
        if is_posix && !self.is(Opt::Interactive) { Err(Unwind::Exit) } else { Ok(()) }
    }

    /// Returns false if a function of that name is readonly.
    fn bind_function(&mut self, text: &[u8], tree: &Code, body: Id<Command>, mut attributes: Attributes) -> bool {
        let name = self.vars.intern(text);
        attributes.insert(self.vars.slot(name).function.as_ref().map_or(Attributes::NONE, |old| old.attributes.get()));
        if attributes.has(Attributes::READONLY) {
            report!(self, "{}: readonly function", text);
            return false;
        }
        if self.is(Opt::Allexport) {
            attributes.insert(Attributes::EXPORT);
        }
        let file = match self.frames.last() {
            Some(frame) => frame.shared_file().clone(),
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
        self.vars.slot_mut(name).function = Some(Rc::new(function));
        true
    }

    pub fn function_named(&self, name: &[u8]) -> Option<Rc<Function>> {
        self.vars.slot(self.vars.find(name)?).function.clone()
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
        std::mem::swap(&mut self.arguments, words);
        let is_recorded = self.is(Opt::Extdebug);
        if is_recorded {
            self.specials.calls.push(self.arguments.clone());
        }
        self.frames.push(Frame::new(Callee::Function(function.clone()), self.line));
        self.vars.push_scope(ScopeKind::Function);
        let (line, loop_depth) = (self.line, self.context.loop_depth);
        self.context.loop_depth *= u32::from(self.options.level <= 43);

        let result = if self.traps.has_hooks() { self.run_hooked_body(&function) } else { self.run_body_of(&function) };

        (self.line, self.context.loop_depth) = (line, loop_depth);
        self.pop_scope();
        if let Some(saved) = self.frames.pop().and_then(|frame| frame.options) {
            self.restore_set_options(&saved);
        }
        self.specials.calls.pop_if(is_recorded);
        std::mem::swap(&mut self.arguments, words);
        if words.last() != Some(&last) {
            words.push(&last);
        }
        self.scratch.recycle(last);
        result.map(|()| self.set_status(self.status))
    }

    #[inline]
    fn run_body_of(&mut self, function: &Function) -> Result {
        match self.run(&function.tree, function.body, Position::Inner) {
            Ok(()) if self.traps.has_hooks() => {
                self.line = function.tree[function.body].line;
                self.run_return_trap(false)
            }
            Err(Unwind::Return) if self.traps.has_hooks() => self.run_return_trap(true),
            Err(Unwind::Return) => Ok(()),
            result => result,
        }
    }

    /// Runs the body without the `ERR`, `DEBUG` and `RETURN` traps that it does not inherit.
    #[inline(never)]
    fn run_hooked_body(&mut self, function: &Function) -> Result {
        let is_traced = self.is(Opt::Functrace) || function.has(Attributes::TRACE);
        if is_traced {
            self.need_process()?;
        }
        let suspended =
            self.traps.suspend_hooks(!self.is(Opt::Errtrace), !is_traced, !is_traced || self.traps.is_debugging());
        self.line = function.tree[function.body].line;
        let result =
            self.run_debug_trap().and_then(|goes_on| if goes_on { self.run_body_of(function) } else { Ok(()) });
        self.traps.resume_hooks(suspended);
        result.or_else(|unwind| if unwind == Unwind::Return { Ok(()) } else { Err(unwind) })
    }

    #[inline(never)]
    fn check_nesting(&mut self, function: &Function) -> Result {
        let depth = self.frames.iter().filter(|frame| matches!(frame.callee, Callee::Function(_))).count();
        match self.number_of(known::FUNCNEST) {
            Some(most @ 1..) if depth as i64 >= most => {
                report!(self, "{}: maximum function nesting level exceeded ({})", function.name, most);
                self.status = 1;
                Err(Unwind::Abandon)
            }
            _ => Ok(()),
        }
    }

    fn restore_set_options(&mut self, saved: &Options) {
        let was_posix = self.is(Opt::Posix);
        for (option, _) in crate::options::Family::Set.members() {
            if self.is(option) != saved.has(option) {
                self.set_option(option, saved.has(option));
            }
        }
        if was_posix {
            self.undo_posix_mode(saved);
        }
    }
}
