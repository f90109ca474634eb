//! Running the tree. Each function leaves its command's status in `$?`.

mod assignment;
mod compound;
mod condition;
mod descriptors;
mod function;
mod pipeline;
mod prefix;
mod program;
mod redirect;
mod simple;
mod spawn;
mod timing;
mod trace;

pub use descriptors::Descriptors;
pub use function::{Callee, Frame, Function};
pub use pipeline::Ending;
pub use program::Hashed;
use program::Origin;

use crate::prelude::*;
use syntax::tree::{Command, Joint, Kind, Link};

/// What comes after a command in this process.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Position {
    #[default]
    Inner,
    /// Nothing, so a program may replace the process.
    Last,
    /// The process was made for this command alone, so its redirections need not be undone either.
    Alone,
}

impl Position {
    /// The position of a compound command's last part.
    fn tail(self) -> Position {
        if self == Position::Inner { self } else { Position::Last }
    }
}

/// What a process was made for, until its simple command turns out to be a program or the shell's own.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Stage {
    #[default]
    None,
    Piped,
    /// In the background without job control.
    Detached,
}

/// What a command inherits from those around it.
#[derive(Clone, Copy, Default)]
pub struct Context {
    /// The name of the running builtin, for messages.
    pub builtin: &'static str,
    pub is_subshell: bool,
    pub is_in_substitution: bool,
    /// The status is being tested, so a failure neither exits nor runs the `ERR` trap.
    pub ignores_errors: bool,
    pub is_in_tested_substitution: bool,
    /// An `eval`, `source` or `command` is being tested, so not even an error in an expansion exits.
    pub suspends_errexit: bool,
    /// A function or a builtin that has redirections is running.
    pub is_in_redirected_call: bool,
    /// `set -e` is ending the shell, once that call has been left.
    pub exits_outside_call: bool,
    /// Background jobs share standard input, because the latest compound command with redirections had one for input.
    pub keeps_input: bool,
    pub stage: Stage,
    /// `$?` for the `RETURN` trap.
    pub status_before_return: Status,
    /// A `${ list; }` is running, which `return` can leave.
    pub is_in_inline: bool,
    /// The builtin was started by `command`, so its errors are not fatal in POSIX mode.
    pub is_commanded: bool,
    /// A builtin is running as a program, with no script around it.
    pub is_standalone: bool,
    /// `exec` wants its redirections to stay.
    pub keeps_redirections: bool,
    /// Something may read `BASH_COMMAND`, or there is a `DEBUG` trap.
    pub is_observed: bool,
    /// Every command substitution gets a process, for comparing the two ways.
    pub always_forks: bool,
    pub loop_depth: u32,
    /// How many loops a `break` or `continue` has still to leave.
    pub loops_to_leave: u32,
    /// How often the first character of `PS4` is repeated.
    pub trace_depth: u32,
    pub arithmetic_depth: u32,
}

impl Shell {
    pub fn run(&mut self, tree: &Code, id: Id<Command>, position: Position) -> Result {
        let command = &tree[id];
        let pipes = self.substitutions.pipes.len();
        let result = match &command.kind {
            Kind::Simple(simple) => {
                self.run_simple(tree, id, command, simple, position).and_then(|()| self.conclude(true))
            }
            _ if command.redirects.is_empty() => self.run_kind(tree, id, command, position),
            _ => self.run_redirected(tree, id, command, position),
        };
        if self.substitutions.pipes.len() > pipes {
            self.substitutions.pipes.truncate(pipes);
        }
        result
    }

    #[inline(never)]
    fn run_redirected(&mut self, tree: &Code, id: Id<Command>, command: &Command, position: Position) -> Result {
        if matches!(command.kind, Kind::Subshell(_)) {
            return self.run_kind(tree, id, command, position);
        }
        self.line = command.line;
        if position != Position::Alone {
            self.context.keeps_input = redirect::has_input(tree, id);
        }
        let mark = self.descriptors.mark();
        let result = match self.redirect(tree, command.redirects, position == Position::Alone) {
            Ok(()) => self.run_kind(tree, id, command, position),
            Err(Unwind::Failed) => {
                self.descriptors.restore(mark);
                self.set_status(1);
                return self.conclude(false);
            }
            Err(unwind) => Err(unwind),
        };
        self.descriptors.restore(mark);
        result
    }

    fn run_kind(&mut self, tree: &Code, id: Id<Command>, command: &Command, position: Position) -> Result {
        self.check_stack()?;
        self.line = command.line;
        match command.kind {
            Kind::List(links) => return self.run_list(tree, &tree[links], position),
            Kind::AndOr(links) => return self.run_and_or(tree, &tree[links], position),
            Kind::Group(body) => return self.run(tree, body, position.tail()),
            Kind::If { condition, then, otherwise } => {
                return match if self.holds(tree, condition)? { Some(then) } else { otherwise } {
                    Some(branch) => self.run(tree, branch, position.tail()),
                    None => {
                        self.status = 0;
                        Ok(())
                    }
                };
            }
            Kind::Not(body) => {
                let holds = self.holds(tree, body);
                if matches!(holds, Ok(_) | Err(Unwind::Break | Unwind::Continue)) {
                    self.status = (self.status == 0).into();
                }
                holds?;
                // For these two, bash inverts `PIPESTATUS` as well.
                if matches!(tree[body].kind, Kind::Arithmetic(_) | Kind::Test(_)) {
                    self.set_status(self.status);
                }
                return Ok(());
            }
            Kind::While { until, condition, body } => return self.run_while(tree, until, condition, body),
            Kind::For(iteration) => return self.run_for(tree, id, &iteration),
            Kind::Select(iteration) => return self.run_select(tree, id, &iteration),
            Kind::ArithmeticFor { header, body } => return self.run_arithmetic_for(tree, id, header, body),
            Kind::Case { subject, arms } => return self.run_case(tree, id, &tree[subject], &tree[arms], position),
            Kind::Time { portable, body } => return self.run_timed(tree, body, portable),
            Kind::Function { name, body } => return self.define_function(tree, &tree[name], body),
            Kind::Coprocess { name, body } => return self.run_coprocess(tree, id, name, body),
            Kind::Simple(simple) => self.run_simple(tree, id, command, &simple, position)?,
            Kind::Pipeline(links) => self.run_pipeline(tree, &tree[links], false)?,
            Kind::Subshell(body) => self.run_subshell(tree, id, body, position)?,
            Kind::Arithmetic(expression) => {
                if self.announce(tree, id)? {
                    let value = self.arithmetic_command(tree, expression)?;
                    self.set_status(value.is_none_or(|value| value == 0).into());
                }
            }
            Kind::Test(test) => {
                if self.announce(tree, id)? {
                    let status = self.run_test(tree, test, false)?;
                    self.set_status(status);
                }
            }
        }
        self.conclude(false)
    }

    /// Expands something of a compound command or a redirection. Unlike those in the words of a simple command, its
    /// substitutions do not know whether the command is being tested.
    #[inline]
    fn untested<T>(&mut self, expand: impl FnOnce(&mut Shell) -> T) -> T {
        let ignored = self.context.ignores_errors;
        self.context.ignores_errors &= self.context.is_in_tested_substitution;
        let expanded = expand(self);
        self.context.ignores_errors = ignored;
        expanded
    }

    /// Runs a command whose status is being tested.
    #[inline]
    fn holds(&mut self, tree: &Code, id: Id<Command>) -> Result<bool> {
        let ignored = std::mem::replace(&mut self.context.ignores_errors, true);
        let result = self.run(tree, id, Position::Inner);
        self.context.ignores_errors = ignored;
        result.map(|()| self.status == 0)
    }

    fn run_list(&mut self, tree: &Code, links: &[Link], position: Position) -> Result {
        if links.is_empty() {
            self.status = 0;
        }
        for (index, link) in links.iter().enumerate() {
            if self.is(Opt::Noexec) {
                break;
            } else if link.joint == Joint::Background {
                self.run_in_background(tree, link)?;
            } else {
                self.run(tree, link.command, if index + 1 == links.len() { position.tail() } else { Position::Inner })?;
            }
        }
        Ok(())
    }

    fn run_and_or(&mut self, tree: &Code, links: &[Link], position: Position) -> Result {
        let mut runs = true;
        for link in links {
            if runs && link.joint == Joint::Semicolon {
                return self.run(tree, link.command, position.tail());
            } else if runs {
                self.holds(tree, link.command)?;
            }
            runs = (self.status == 0) == (link.joint == Joint::And);
        }
        Ok(())
    }

    /// Sets `$?` and `PIPESTATUS` for a command that is no pipeline.
    #[inline]
    pub fn set_status(&mut self, status: Status) {
        self.status = status;
        self.pipe_status.clear();
        self.pipe_status.push(status);
    }

    /// Ends a command that has a status of its own: acts on signals, and on its failure.
    #[inline(always)]
    fn conclude(&mut self, is_simple: bool) -> Result {
        self.check_signals()?;
        if self.status != 0 && !self.context.ignores_errors { self.heed_failure(is_simple) } else { Ok(()) }
    }

    /// Does what is due before a command. Returns false if the `DEBUG` trap wants it skipped.
    #[inline(always)]
    fn announce(&mut self, tree: &Code, id: Id<Command>) -> Result<bool> {
        if self.context.is_observed { self.observe(tree, id, None) } else { Ok(true) }
    }
}
