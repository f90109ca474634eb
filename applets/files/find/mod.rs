mod action;
mod format;
mod parse;
mod test;

use crate::prelude::*;
use crate::walk::{Follow, Step, Trouble, Walk};
use action::Action;
use format::Formatter;
use test::Test;

applet! {
    /// Search directory trees for the files that make an expression true.
    /// Operators: ( ) ! -not -a -and -o -or ,
    /// Settings: -maxdepth -mindepth -depth -xdev -follow -daystart -regextype -files0-from -ignore_readdir_race
    /// Tests: -[i]name -[i]path -[i]lname -[i]regex -[x]type -size -empty -perm -links -inum -samefile -fstype
    ///   -user -group -uid -gid -nouser -nogroup -readable -writable -executable -true -false
    ///   -[amc]time -[amc]min -used -[ac]newer -newerXY, where X and Y are among a, c and m, or Y is t for a date
    /// Actions: -[f]print -[f]print0 -[f]printf -[f]ls -exec[dir] -ok[dir] -delete -prune -quit
    find "[-P | -H | -L] [PATH]... [EXPRESSION]" Unparsed, like Findutils {}
}

enum Expression {
    /// Evaluated until one is false.
    All(Vec<Expression>),
    /// Evaluated until one is true.
    Any(Vec<Expression>),
    /// All evaluated, for the value of the last.
    Sequence(Vec<Expression>),
    Not(Box<Expression>),
    Test(Test),
    Action(Action),
}

/// What holds for the whole search, wherever it stands in the expression.
struct Settings {
    follow: Follow,
    least_depth: usize,
    most_depth: usize,
    contents_first: bool,
    one_file_system: bool,
    ignores_vanished: bool,
}

/// The file that the expression is asked about.
struct Visit<'a> {
    walk: Walk,
    root: Arg,
    formatter: &'a mut Formatter,
    quits: bool,
}

fn run(_: &Options, cx: &mut Context) -> Result<Status> {
    if cx.variable("FIND_BLOCK_SIZE").is_some() {
        return Err(fail!("the environment variable FIND_BLOCK_SIZE is not supported"));
    }
    let args = std::mem::take(&mut cx.operands);
    let mut formatter = Formatter::new(cx);
    let (roots, settings, mut expression) = parse::command_line(&args, &formatter.zone, cx)?;
    for root in roots {
        let mut visit = Visit { walk: Walk::new(root, settings.follow), root, formatter: &mut formatter, quits: false };
        visit.walk.one_file_system = settings.one_file_system;
        search(&mut visit, &mut expression, &settings, cx)?;
        if visit.quits {
            break;
        }
    }
    expression.finish(cx).map(|()| 0)
}

fn search(visit: &mut Visit, expression: &mut Expression, settings: &Settings, cx: &mut Context) -> Result {
    while !visit.quits
        && let Some(step) = visit.walk.advance()
    {
        let depth = visit.walk.depth();
        let is_due = match step {
            Ok(Step::Enter) if depth >= settings.most_depth => {
                visit.walk.skip();
                true
            }
            Ok(step) => step == Step::File || (step == Step::Leave) == settings.contents_first,
            Err(_) => true,
        };
        let result = match step {
            // Its name is known, though nothing else may be.
            Err(Trouble::Inaccessible(errno @ Errno::EACCES)) if depth >= settings.least_depth.max(1) => {
                cx.report(fail!("'{}': {}", visit.walk.path(), errno));
                expression.evaluate(visit, cx).map(drop)
            }
            Err(Trouble::Inaccessible(errno) | Trouble::Unreadable(errno)) => Err(errno.into()),
            Err(trouble) => Err(visit.walk.describe(trouble)),
            Ok(_) if is_due && depth >= settings.least_depth => expression.evaluate(visit, cx).map(drop),
            Ok(_) => Ok(()),
        };
        match result {
            Err(Error::System(Errno::ENOENT)) if settings.ignores_vanished && depth > 0 => {}
            Err(Error::System(errno)) => cx.report(fail!("'{}': {}", visit.walk.path(), errno)),
            result => cx.carry_on(result)?,
        }
    }
    Ok(())
}

impl Expression {
    fn evaluate(&mut self, visit: &mut Visit, cx: &mut Context) -> Result<bool> {
        let (parts, decisive) = match self {
            Expression::Test(test) => return test.holds(visit),
            Expression::Action(action) => return action.perform(visit, cx),
            Expression::Not(inner) => return inner.evaluate(visit, cx).map(|value| !value),
            Expression::All(parts) => (parts, Some(false)),
            Expression::Any(parts) => (parts, Some(true)),
            Expression::Sequence(parts) => (parts, None),
        };
        let mut value = true;
        for part in parts {
            value = part.evaluate(visit, cx)?;
            if Some(value) == decisive || visit.quits {
                break;
            }
        }
        Ok(value)
    }

    /// Runs the commands that are still gathering names.
    fn finish(&mut self, cx: &mut Context) -> Result {
        match self {
            Expression::All(parts) | Expression::Any(parts) | Expression::Sequence(parts) => {
                parts.iter_mut().try_for_each(|part| part.finish(cx))
            }
            Expression::Not(inner) => inner.finish(cx),
            Expression::Action(Action::Run(command)) => command.run_batch(cx),
            _ => Ok(()),
        }
    }
}
