//! The state of a running program, and its life from `BEGIN` to `END`.

use super::files::Files;
use super::input::RecordSeparator;
use super::patterns::RegexCache;
use super::record::Record;
use super::streams::Stream;
use super::tree::{Flow, Name, Program};
use super::value::{Numerals, Text, Value};
use super::variables::FS;
use crate::prelude::*;

/// Unwinds to the main loop. The reason waits in the machine, so that results fit in registers.
pub struct Stop;

pub type Run<T = ()> = std::result::Result<T, Stop>;

/// What the command line and the environment ask for.
pub struct Settings {
    pub is_sandboxed: bool,
    /// Whether an operand may be `NAME=VALUE`.
    pub takes_assignments: bool,
    /// In milliseconds.
    pub read_timeout: Option<Value>,
}

pub struct Machine<'a> {
    pub cx: &'a mut Context,
    pub program: &'static Program,
    pub settings: Settings,
    pub numerals: Numerals,
    /// The globals, and then the parameters of each call under way.
    pub variables: Vec<Value>,
    /// Where those of the innermost call start, and their names.
    pub frame: usize,
    pub parameters: &'static [Name],
    /// A stack of text being put together.
    pub scratch: Vec<u8>,
    pub record: Record,
    pub separator: RecordSeparator,
    /// Whichever of `FS`, `FPAT` and `FIELDWIDTHS` was assigned to last.
    pub field_rule: usize,
    pub files: Files,
    /// The record just read, from whatever stream.
    pub incoming: Vec<u8>,
    pub streams: Vec<Stream>,
    pub regexes: RegexCache,
    pub ignores_case: bool,
    pub prints_to_terminal: bool,
    /// The last long text that was found to be all ASCII.
    pub known_ascii: Option<Text>,
    pub seed: f64,
    pub random: u64,
    pub returned: Value,
    pub status: Status,
    /// Why the machine has stopped: `next`, `nextfile`, `exit`, or an error.
    pub reason: Result<Flow>,
}

impl<'a> Machine<'a> {
    pub fn new(program: &'static Program, settings: Settings, numerals: Numerals, cx: &'a mut Context) -> Machine<'a> {
        Machine {
            record: Record::new(cx.charset),
            cx,
            program,
            settings,
            numerals,
            variables: vec![Value::Unset; program.globals.len()],
            frame: 0,
            parameters: &[],
            scratch: Vec::new(),
            separator: RecordSeparator::Byte(b'\n'),
            field_rule: FS,
            files: Files::default(),
            incoming: Vec::new(),
            streams: Vec::new(),
            regexes: RegexCache::default(),
            ignores_case: false,
            prints_to_terminal: Fd::STDOUT.is_terminal(),
            known_ascii: None,
            seed: 1.0,
            random: 1f64.to_bits(),
            returned: Value::Unset,
            status: 0,
            reason: Ok(Flow::Normal),
        }
    }

    #[cold]
    #[inline(never)]
    pub fn fail(&mut self, error: Error) -> Stop {
        self.reason = Err(error);
        Stop
    }

    #[inline]
    pub fn check<T>(&mut self, result: Result<T>) -> Run<T> {
        result.map_err(|error| self.fail(error))
    }

    #[inline(always)]
    pub fn check_depth(&mut self) -> Run {
        if text::stack::exhausted() { Err(self.too_deep()) } else { Ok(()) }
    }

    #[cold]
    fn too_deep(&mut self) -> Stop {
        self.fail(fail!("calls or expressions are nested too deeply"))
    }

    #[cold]
    pub fn forbid(&mut self, what: &str) -> Stop {
        self.fail(fail!("{} is not allowed in sandbox mode", what))
    }

    pub fn run(&mut self, assignments: &[Vec<u8>]) -> Result<Status> {
        let result = self.phases(assignments);
        let closed = self.close_all();
        if let Some(unfinished) = self.files.draft.take() {
            self.cx.out.buffer().clear();
            drop(unfinished);
        }
        result.and(closed).map(|()| self.status)
    }

    fn phases(&mut self, assignments: &[Vec<u8>]) -> Result {
        let program = self.program;
        let begun = self.set_up(assignments).and_then(|()| self.block(program.begin.as_deref().unwrap_or_default()));
        let mut flow = self.outcome(begun).and_then(outside_of_records)?;
        let mut is_in_range = vec![false; program.rules.len()];
        while flow != Flow::Exit && program.reads_input() {
            let left = if flow == Flow::NextFile { self.leave_file() } else { Ok(()) };
            let result = left.and_then(|()| self.records(&mut is_in_range));
            flow = self.outcome(result)?;
        }
        let ended = self.finish_draft().and_then(|()| self.block(program.end.as_deref().unwrap_or_default()));
        self.outcome(ended).and_then(outside_of_records).map(drop)
    }

    /// Clears up after unwinding.
    fn outcome(&mut self, result: Run<Flow>) -> Result<Flow> {
        self.variables.truncate(self.program.globals.len());
        self.scratch.clear();
        result.or_else(|Stop| std::mem::replace(&mut self.reason, Ok(Flow::Normal)))
    }

    /// Applies the rules to records until something other than `next` interrupts.
    fn records(&mut self, is_in_range: &mut [bool]) -> Run<Flow> {
        while self.read_main(None)? {
            for (rule, is_in_range) in self.program.rules.iter().zip(&mut *is_in_range) {
                if !*is_in_range
                    && let Some(pattern) = rule.pattern
                    && !self.truth(pattern)?
                {
                    continue;
                }
                if let Some(until) = rule.until {
                    *is_in_range = !self.truth(until)?;
                }
                match self.block(rule.action)? {
                    Flow::Normal => {}
                    Flow::Next => break,
                    flow => return Ok(flow),
                }
            }
        }
        Ok(Flow::Exit)
    }
}

fn outside_of_records(flow: Flow) -> Result<Flow> {
    match flow {
        Flow::Next | Flow::NextFile => Err(fail!("'next' and 'nextfile' cannot be called from BEGIN or END")),
        flow => Ok(flow),
    }
}
