//! Loops, `case` and `select`.

use super::Position;
use crate::error::ALL_LOOPS;
use crate::prelude::*;
use syntax::tree::{Arithmetic, Arm, ArmEnd, Command, Iteration, Word};
use text::show::Right;

impl Shell {
    /// Calls `pass` until it returns false, or a `break` or an error ends the loop.
    #[inline(always)]
    fn repeat(&mut self, mut pass: impl FnMut(&mut Shell, &mut Status) -> Result<bool>) -> Result {
        self.context.loop_depth += 1;
        let (mut status, mut sweeper) = (0, self.names.sweeper());
        let result = loop {
            self.names.sweep_if_due(&mut sweeper, &self.vars, &mut self.commands);
            match pass(self, &mut status) {
                Ok(true) => {}
                Ok(false) => {
                    self.status.set(status);
                    break Ok(());
                }
                Err(unwind @ (Unwind::Break { loops: ALL_LOOPS } | Unwind::Continue { loops: ALL_LOOPS }))
                    if self.context.loop_depth > 1 =>
                {
                    break Err(unwind);
                }
                Err(Unwind::Break { loops: loops @ 2..ALL_LOOPS }) => break Err(Unwind::Break { loops: loops - 1 }),
                Err(Unwind::Continue { loops: loops @ 2..ALL_LOOPS }) => {
                    break Err(Unwind::Continue { loops: loops - 1 });
                }
                Err(Unwind::Break { .. }) => break Ok(()),
                Err(Unwind::Continue { .. }) => {
                    status = self.status.last();
                    if let Err(unwind) = self.check_signals() {
                        break Err(unwind);
                    }
                }
                Err(unwind) => break Err(unwind),
            }
        };
        self.context.loop_depth -= 1;
        result
    }

    #[inline(always)]
    fn run_body(&mut self, tree: &Code, body: Id<Command>, status: &mut Status) -> Result<bool> {
        self.run(tree, body, Position::Inner)?;
        *status = self.status.last();
        Ok(!self.is(Opt::Noexec))
    }

    #[inline(never)]
    pub(super) fn run_while(&mut self, tree: &Code, until: bool, condition: Id<Command>, body: Id<Command>) -> Result {
        self.repeat(|shell, status| match shell.holds(tree, condition) {
            // The status of a `continue` in the condition counts like any other.
            Err(Unwind::Continue { loops: 1 }) if (shell.status.last() == 0) == until => Ok(false),
            holds => Ok(holds? != until && shell.run_body(tree, body, status)?),
        })
    }

    /// The variable and the items of a `for` or `select`. `None`, with a status, if the name is not valid.
    fn prepare(&mut self, tree: &Code, iteration: &Iteration) -> Result<Option<(Name, Fields)>> {
        let variable = &tree[iteration.variable];
        if !syntax::is_name(variable) {
            report!(self, "`{}': not a valid identifier", variable);
            self.status.set(if self.is(Opt::Posix) { 2 } else { 1 });
            return if self.is(Opt::Posix) && !self.is(Opt::Interactive) { Err(Unwind::Exit(2)) } else { Ok(None) };
        }
        let mut items = self.scratch.fields();
        match iteration.words {
            Some(words) => self
                .untested(|shell| tree[words].iter().try_for_each(|word| shell.expand_word(tree, word, &mut items)))?,
            None => self.parameters.positional().iter().for_each(|argument| items.push(argument)),
        }
        Ok(Some((self.names.intern(variable), items)))
    }

    /// Returns false, with a status, if the loop's variable could not be assigned.
    #[inline]
    fn check_loop_variable(&mut self, assigned: Result, status: &mut Status) -> Result<bool> {
        match assigned {
            Err(Unwind::Failed) if self.is(Opt::Posix) || self.exits_on_error() => Err(self.abandon()),
            Err(Unwind::Failed) => {
                *status = 1;
                Ok(false)
            }
            result => result.map(|()| true),
        }
    }

    #[inline(never)]
    pub(super) fn run_for(&mut self, tree: &Code, id: Id<Command>, iteration: &Iteration) -> Result {
        let Some((name, items)) = self.prepare(tree, iteration)? else { return Ok(()) };
        let mut rest = items.iter();
        let result = self.repeat(|shell, status| {
            let Some(item) = rest.next() else { return Ok(false) };
            if !shell.before_header(tree, id)? {
                return Ok(true);
            }
            // A nameref is pointed at each item in turn.
            let assigned =
                if shell.is_nameref(name) { shell.assign(&name.into(), item, false) } else { shell.set(name, item) };
            Ok(shell.check_loop_variable(assigned, status)? && shell.run_body(tree, iteration.body, status)?)
        });
        drop(rest);
        self.scratch.recycle_fields(items);
        result
    }

    #[inline(always)]
    fn before_header(&mut self, tree: &Code, id: Id<Command>) -> Result<bool> {
        if !self.is(Opt::Xtrace) && !self.context.tracks_commands {
            return Ok(true);
        }
        self.trace_header(tree, id)
    }

    #[cold]
    fn trace_header(&mut self, tree: &Code, id: Id<Command>) -> Result<bool> {
        self.line = tree[id].line;
        if self.is(Opt::Xtrace) {
            self.trace(syntax::print::header(tree, &tree[id].kind).trim_ascii_end());
        }
        self.before_command(tree, id)
    }

    #[inline(never)]
    pub(super) fn run_arithmetic_for(
        &mut self,
        tree: &Code,
        id: Id<Command>,
        header: [Id<Arithmetic>; 3],
        body: Id<Command>,
    ) -> Result {
        let ([mut before, condition, step], line) = (header, tree[id].line);
        self.repeat(|shell, status| {
            let mut value = None;
            for expression in [std::mem::replace(&mut before, step), condition] {
                shell.line = line;
                if shell.context.tracks_commands {
                    shell.debug_command(tree, id, Some(expression))?;
                }
                value = if tree[expression].parts.is_empty() {
                    Some(1)
                } else {
                    shell.arithmetic_command(tree, expression)?
                };
                if value.is_none() {
                    *status = 1;
                    break;
                }
            }
            Ok(value.is_some_and(|value| value != 0) && shell.run_body(tree, body, status)?)
        })
    }

    /// `(( ))`. `None` after an error.
    pub(super) fn arithmetic_command(&mut self, tree: &Code, expression: Id<Arithmetic>) -> Result<Option<i64>> {
        self.context.builtin = "((";
        let value = self.untested(|shell| match shell.is(Opt::Xtrace) {
            true => shell.trace_arithmetic(tree, expression),
            false => shell.arithmetic(tree, expression),
        });
        self.context.builtin = "";
        match value {
            Err(Unwind::Failed) => Ok(None),
            value => value.map(Some),
        }
    }

    #[inline(never)]
    pub(super) fn run_case(
        &mut self,
        tree: &Code,
        id: Id<Command>,
        subject: &Word,
        arms: &[Arm],
        position: Position,
    ) -> Result {
        if !self.before_header(tree, id)? {
            self.status.set(0);
            return Ok(());
        }
        let (subject, flags) = (self.untested(|shell| shell.word_text(tree, subject))?, self.match_flags());
        let (mut is_chosen, mut has_run) = (false, false);
        let mut result = Ok(());
        for arm in arms {
            for pattern in &tree[arm.patterns] {
                is_chosen = is_chosen || self.matches(tree, pattern, flags, &subject)?;
            }
            if is_chosen {
                has_run = true;
                result =
                    self.run(tree, arm.body, if arm.end == ArmEnd::Break { position.tail() } else { Position::Inner });
                if arm.end == ArmEnd::Break || result.is_err() {
                    break;
                }
                is_chosen = arm.end == ArmEnd::FallThrough;
            }
        }
        if !has_run {
            self.status.set(0);
        }
        self.scratch.recycle(subject);
        result
    }

    #[inline(never)]
    pub(super) fn run_select(&mut self, tree: &Code, id: Id<Command>, iteration: &Iteration) -> Result {
        self.need_process()?;
        if !self.before_header(tree, id)? {
            self.status.set(0);
            return Ok(());
        }
        let Some((name, items)) = self.prepare(tree, iteration)? else { return Ok(()) };
        let mut shows_menu = true;
        self.repeat(|shell, status| {
            if items.is_empty() {
                return Ok(false);
            }
            let mut prompt = if shows_menu { shell.menu(&items) } else { Vec::new() };
            shell.setting("PS3").as_deref().unwrap_or(b"#? ").show(&mut prompt);
            shell.write_error(&prompt);
            if crate::builtins::read_reply(shell)? != 0 {
                let _ = Fd::STDOUT.write_all(b"\n");
                *status = 1;
                return Ok(false);
            }
            let reply = shell.text_of(known::REPLY).unwrap_or_default();
            shows_menu = reply.is_empty();
            if shows_menu {
                return Ok(true);
            }
            let choice = text::number::parse_signed(&reply)
                .and_then(|number| items.get(usize::try_from(number).ok()?.checked_sub(1)?));
            let assigned = shell.set(name, choice.unwrap_or_default());
            let goes_on =
                shell.check_loop_variable(assigned, status)? && shell.run_body(tree, iteration.body, status)?;
            shows_menu = shell.lookup(known::REPLY).is_some_and(|reply| reply.is_empty());
            Ok(goes_on)
        })
    }

    /// The numbered items, in as many columns as fit.
    fn menu(&mut self, items: &Fields) -> Vec<u8> {
        let digits = |number: usize| number.ilog10() as usize + 1;
        let columns =
            self.setting("COLUMNS").and_then(|columns| text::number::parse_unsigned(&columns)).filter(|&each| each > 0);
        let width = items.iter().map(|item| self.charset.count(item)).max().unwrap_or(0) + digits(items.len()) + 4;
        let rows = items.len().div_ceil((columns.unwrap_or(80usize) / width).max(1));
        let rows = if rows == 1 { items.len() } else { rows };
        let mut menu = Vec::new();
        for row in 0..rows {
            let mut reached = 0;
            for (column, index) in (row..items.len()).step_by(rows).enumerate() {
                while reached < column * width {
                    let fits_tab = column * width / 8 > reached / 8;
                    menu.push(if fits_tab { b'\t' } else { b' ' });
                    reached += if fits_tab { 8 - reached % 8 } else { 1 };
                }
                let (item, number_width) =
                    (items.get(index).unwrap_or_default(), digits(if column == 0 { rows } else { items.len() }));
                put!(&mut menu, "{}) {}", Right(index + 1, number_width), item);
                reached += number_width + 2 + self.charset.count(item);
            }
            menu.push(b'\n');
        }
        menu
    }
}
