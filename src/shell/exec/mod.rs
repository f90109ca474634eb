//! Running the tree. Each function leaves its command's status in `$?`.

mod assignment;
mod compound;
mod condition;
mod context;
mod failure;
mod function;
mod pipeline;
mod prefix;
mod program;
mod redirect;
mod simple;
mod site;
mod spawn;
mod timing;
mod trace;

pub use context::Context;
pub use pipeline::Ending;
pub use site::Site;

use context::Stage;
use site::Origin;

use crate::prelude::*;
use state::status::Statuses;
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

impl Shell {
    pub fn run(&mut self, tree: &Code, id: Id<Command>, position: Position) -> Result {
        if self.captures.is_running() {
            self.count_step()?;
        }
        let command = &tree[id];
        let pipes = self.substitutions.open_pipes();
        let result = match &command.kind {
            Kind::Simple(simple) => {
                self.run_simple(tree, id, command, simple, position).and_then(|()| self.after_command(true))
            }
            _ if command.redirects.is_empty() => self.run_kind(tree, id, command, position),
            _ => self.run_redirected(tree, id, command, position),
        };
        self.substitutions.close_pipes_after(pipes);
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
                self.status.end_command(1);
                return self.after_command(false);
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
                        self.status.set(0);
                        Ok(())
                    }
                };
            }
            Kind::Not(body) => {
                let holds = self.holds(tree, body);
                if matches!(holds, Ok(_) | Err(Unwind::Break { .. } | Unwind::Continue { .. })) {
                    self.status.set((self.status.last() == 0).into());
                }
                holds?;
                // For these two, bash inverts `PIPESTATUS` as well.
                if matches!(tree[body].kind, Kind::Arithmetic(_) | Kind::Test(_)) {
                    self.status.end_command(self.status.last());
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
                if self.before_command(tree, id)? {
                    let value = self.arithmetic_command(tree, expression)?;
                    self.status.end_command(value.is_none_or(|value| value == 0).into());
                }
            }
            Kind::Test(test) => {
                if self.before_command(tree, id)? {
                    let status = self.run_test(tree, test, false)?;
                    self.status.end_command(status);
                }
            }
        }
        self.after_command(false)
    }

    /// Expands something of a compound command or a redirection. Unlike those in the words of a simple command, its
    /// substitutions do not know whether the command is being tested.
    #[inline]
    fn untested<T>(&mut self, expand: impl FnOnce(&mut Shell) -> T) -> T {
        let ignored = self.context.is_tested;
        self.context.is_tested &= self.context.is_in_tested_substitution;
        let expanded = expand(self);
        self.context.is_tested = ignored;
        expanded
    }

    /// Runs a command whose status is being tested.
    #[inline(always)]
    fn holds(&mut self, tree: &Code, id: Id<Command>) -> Result<bool> {
        let ignored = std::mem::replace(&mut self.context.is_tested, true);
        let result = self.run(tree, id, Position::Inner);
        self.context.is_tested = ignored;
        result.map(|()| self.status.last() == 0)
    }

    fn run_list(&mut self, tree: &Code, links: &[Link], position: Position) -> Result {
        if links.is_empty() {
            self.status.set(0);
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
            runs = (self.status.last() == 0) == (link.joint == Joint::And);
        }
        Ok(())
    }

    /// For what must leave `$?` and the like alone.
    pub fn save_status(&mut self) -> Statuses {
        self.status.save(self.scratch.buffer())
    }

    pub fn restore_status(&mut self, saved: Statuses) {
        self.scratch.recycle(self.status.restore(saved));
    }

    /// Ends a command that has a status of its own: acts on signals, and on its failure.
    #[inline(always)]
    fn after_command(&mut self, is_simple: bool) -> Result {
        self.check_signals()?;
        if self.status.last() != 0 && !self.context.is_tested { self.handle_failure(is_simple) } else { Ok(()) }
    }

    /// Does what is due before a command. Returns false if the `DEBUG` trap wants it skipped.
    #[inline(always)]
    fn before_command(&mut self, tree: &Code, id: Id<Command>) -> Result<bool> {
        if self.context.tracks_commands { self.debug_command(tree, id, None) } else { Ok(true) }
    }
}
