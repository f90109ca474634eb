//! Commands that run in subshells: pipelines, `( )`, `&` and coprocesses.

use super::redirect::has_input;
use super::{Position, Stage};
use crate::builtins::{Builtin, Trait};
use crate::expand::move_up;
use crate::prelude::*;
use state::jobs::Job;
use syntax::print;
use syntax::tree::{Command, Kind, Link, Word};
use sys::signal::{Action, Signal};

/// What becomes of a pipeline once its stages have started.
pub enum Ending<'a> {
    Awaited,
    Background,
    /// The shell runs the last stage itself.
    LastKept,
    /// Its output goes to this pipe, whose ends no stage may keep.
    Substituted(&'a mut Option<(File, File)>),
}

impl Shell {
    #[inline(never)]
    pub(super) fn run_in_background(&mut self, tree: &Code, link: &Link) -> Result {
        match tree[link.command].kind {
            Kind::Pipeline(stages) => self.run_pipeline(tree, &tree[stages], true)?,
            Kind::Simple(simple)
                if let [word, ..] = &tree[simple.words]
                    && let spec @ [b'%', ..] = &tree[word.source] =>
            {
                return self.run_builtin(&crate::builtins::BG, &[spec]);
            }
            _ => self.run_pipeline(tree, std::slice::from_ref(link), true)?,
        }
        self.status.set(0);
        self.check_signals()
    }

    #[inline(never)]
    pub(super) fn run_pipeline(&mut self, tree: &Code, stages: &[Link], in_background: bool) -> Result {
        self.need_process()?;
        let mut job = Job::default();
        let ending = match () {
            _ if in_background => Ending::Background,
            _ if self.is(Opt::Lastpipe) && !self.is(Opt::Monitor) => Ending::LastKept,
            _ => Ending::Awaited,
        };
        let started = self.start_stages(tree, stages, ending, &mut job);
        let texts = || stages.iter().map(|stage| print::command(tree, stage.command)).collect::<Vec<_>>().join(&0);
        if in_background {
            self.add_background_job(job, &texts());
            return started.map(drop);
        }
        let (Ok(Some(input)), [.., last]) = (&started, stages) else {
            let waited = self.wait_in_foreground(job, &texts);
            started.and(waited)?;
            return self.after_last_stage(tree, stages);
        };
        let mark = self.descriptors.mark();
        self.jobs.suspend_wait(job);
        let mut result = self.attach_input(input);
        drop(started);
        if result.is_ok() {
            result = self.run_stage(tree, last.command, Position::Inner);
        }
        self.descriptors.restore(mark);
        let (mut job, last) = (self.jobs.resume_wait(), self.status.last());
        job.add_finished(self.status_after(result));
        let waited = self.wait_in_foreground(job, &texts);
        if result.is_err() {
            self.status.set(last);
        }
        result.and(waited)
    }

    /// bash acts on the failure of a last stage in parentheses by itself, and then again for the pipeline.
    fn after_last_stage(&mut self, tree: &Code, stages: &[Link]) -> Result {
        match stages.last().map(|last| last.command) {
            Some(last) if self.traps.has_hooks() && matches!(tree[last].kind, Kind::Subshell(_)) => {
                self.note_command(tree, last, None);
                self.after_command(false)
            }
            _ => Ok(()),
        }
    }

    /// Starts a process for each stage. If the last one is kept, returns its input.
    pub fn start_stages(
        &mut self,
        tree: &Code,
        stages: &[Link],
        ending: Ending,
        job: &mut Job,
    ) -> Result<Option<File>> {
        let (keeps_last, in_background) = (matches!(ending, Ending::LastKept), matches!(ending, Ending::Background));
        let sink = if let Ending::Substituted(ends) = ending { ends } else { &mut None };
        let mut input: Option<File> = None;
        for (index, stage) in stages.iter().enumerate() {
            let is_last = index + 1 == stages.len();
            if is_last && keeps_last {
                return Ok(input);
            }
            let is_simple = matches!(tree[stage.command].kind, Kind::Simple(_));
            if is_simple && sink.is_none() {
                self.line = tree[stage.command].line;
                self.before_stage(tree, stage.command, job, in_background)?;
            }
            let (next_input, output) = if is_last { None } else { Some(self.pipe()?) }.unzip();
            let streams = [input.as_ref(), output.as_ref().or(sink.as_ref().map(|(_, writer)| writer))];
            let streams = streams.map(|file| file.map(File::fd));
            if (in_background || !self.start_without_fork(tree, stage.command, streams, Position::Alone, job))
                && self.fork_member(job, in_background)?
            {
                drop(next_input);
                let output = output.or(sink.take().map(|(_, writer)| writer));
                self.context.keeps_input |= input.is_some();
                if in_background && stages.len() == 1 {
                    input = self.detached_input(tree, stage.command);
                }
                for (file, target) in [(input, Fd::STDIN), (output, Fd::STDOUT)] {
                    if let Some(file) = file {
                        let _ = file.move_to(target);
                    }
                }
                if !is_simple {
                    self.traps.leave_running_trap();
                } else if !in_background {
                    // bash only counts a simple command as a subshell once it turns out to run shell code.
                    self.context.subshell_depth -= 1;
                    self.context.stage = Stage::Piped;
                } else if !self.job_control.has_own_group() {
                    self.context.stage = Stage::Detached;
                }
                let result = self.run_stage(tree, stage.command, Position::Alone);
                self.exit_subshell(result)
            }
            input = next_input;
        }
        Ok(None)
    }

    /// The `DEBUG` trap may wait for commands of its own, and so reap the stages that have started.
    fn before_stage(&mut self, tree: &Code, id: Id<Command>, job: &mut Job, in_background: bool) -> Result {
        if !self.context.tracks_commands {
            return Ok(());
        }
        self.jobs.suspend_wait(std::mem::take(job));
        let result = self.debug_command(tree, id, None);
        *job = self.jobs.resume_wait();
        if job.group() != 0 && !in_background {
            self.give_terminal(job.group());
        }
        result.map(drop)
    }

    /// The simple command that this process was made for is a function, or the `builtin`.
    #[cold]
    pub(super) fn keep_stage(&mut self, builtin: Option<&Builtin>) {
        if builtin.is_some_and(|builtin| builtin.is(Trait::Transparent)) {
            return;
        }
        match std::mem::take(&mut self.context.stage) {
            Stage::Piped => self.context.subshell_depth += 1,
            Stage::Detached => self.traps.set_fallback(Signal::INT, Action::Default),
            Stage::None => {}
        }
    }

    /// The failure of a stage that is a simple command only counts through the pipeline's status.
    fn run_stage(&mut self, tree: &Code, id: Id<Command>, position: Position) -> Result {
        match &tree[id].kind {
            Kind::Simple(simple) => self.run_simple(tree, id, &tree[id], simple, position),
            _ => self.run(tree, id, position),
        }
    }

    /// What a background command reads: nothing, unless the script has given it input or job control can stop it from
    /// taking the terminal's.
    fn detached_input(&mut self, tree: &Code, id: Id<Command>) -> Option<File> {
        let keeps_input = self.job_control.has_own_group() || self.context.keeps_input || has_input(tree, id);
        if keeps_input { None } else { sys::fs::open(b"/dev/null").ok() }
    }

    #[inline(never)]
    pub(super) fn run_subshell(
        &mut self,
        tree: &Code,
        id: Id<Command>,
        body: Id<Command>,
        position: Position,
    ) -> Result {
        self.need_process()?;
        let mut job = Job::default();
        if position != Position::Alone && !self.fork_member(&mut job, false)? {
            if self.context.tracks_commands {
                self.note_command(tree, id, None);
            }
            return self.wait_in_foreground(job, &|| print::command(tree, id));
        }
        self.jobs.forget_inherited();
        if !self.options.level().keeps_loops_in_subshells() {
            self.context.loop_depth = 0;
        }
        self.traps.leave_running_trap();
        self.context.keeps_input = has_input(tree, id) || position == Position::Alone && self.context.keeps_input;
        let result = self.redirect(tree, tree[id].redirects, true).and_then(|()| self.run(tree, body, Position::Last));
        self.exit_subshell(result)
    }

    #[inline(never)]
    pub(super) fn run_coprocess(
        &mut self,
        tree: &Code,
        id: Id<Command>,
        name: Option<Id<Word>>,
        body: Id<Command>,
    ) -> Result {
        self.need_process()?;
        let name = match name {
            Some(name) => self.word_text(tree, &tree[name])?,
            None => b"COPROC".to_vec(),
        };
        self.status.set(1);
        if !syntax::is_name(&name) {
            report!(self, "`{}': not a valid identifier", name);
            return Ok(());
        }
        let ((from_child, output), (input, to_child)) = (self.pipe()?, self.pipe()?);
        let mut job = Job::default();
        if self.fork_member(&mut job, true)? {
            drop((from_child, to_child));
            let _ = (input.move_to(Fd::STDIN), output.move_to(Fd::STDOUT));
            self.traps.leave_running_trap();
            self.context.keeps_input = true;
            let result = self.run(tree, body, Position::Alone);
            self.exit_subshell(result)
        }
        self.add_background_job(job, &print::command(tree, id));
        let pid = self.jobs.last_background().unwrap_or_default();
        // bash takes the two numbers between for the child's ends.
        let (from_child, _between, to_child) =
            (move_up(from_child), (move_up(output), move_up(input)), move_up(to_child));
        let ends = [from_child.keep(), to_child.keep()];
        let (array, pid_name) = (self.names.intern(&name), self.names.intern(&text!("{}_PID", name)));
        self.coprocesses.add(pid, ends, [array, pid_name], &self.names);
        let numbers = Fields::of(&[&text!("{}", ends[0].0), &text!("{}", ends[1].0)]);
        let result = self.set_list(array, numbers).and_then(|()| self.set_integer(pid_name, pid.into()));
        crate::error::succeeded(result).map(|is_set| self.status.set((!is_set).into()))
    }
}
