//! The functions and sourced files that are running, and their arguments for `BASH_ARGV` and `BASH_ARGC`.
//!
//! A call that records its arguments takes them away again when it ends. As in bash, the script's own are recorded only
//! once something asks for them, and then stay.

use crate::commands::Function;
use crate::options::Options;
use crate::prelude::*;

pub enum Callee {
    Function(Rc<Function>),
    Sourced(Rc<[u8]>),
    Script(Rc<[u8]>),
}

pub struct Frame {
    callee: Callee,
    call_line: u32,
    /// What `local -` saved.
    options: Option<Box<Options>>,
    has_recorded_arguments: bool,
}

impl Frame {
    pub fn name(&self) -> &[u8] {
        match &self.callee {
            Callee::Function(function) => &function.name,
            Callee::Sourced(_) => b"source",
            Callee::Script(_) => b"main",
        }
    }

    pub fn file(&self) -> &Rc<[u8]> {
        match &self.callee {
            Callee::Function(function) => &function.file,
            Callee::Sourced(file) | Callee::Script(file) => file,
        }
    }

    pub fn call_line(&self) -> u32 {
        self.call_line
    }

    fn is_function(&self) -> bool {
        matches!(self.callee, Callee::Function(_))
    }
}

#[derive(Default)]
pub struct Calls {
    /// Innermost last, as are the arguments.
    frames: Vec<Frame>,
    arguments: Vec<Fields>,
    has_script_arguments: bool,
}

impl Calls {
    #[inline(always)]
    pub fn push(&mut self, callee: Callee, call_line: u32, recorded_arguments: Option<&Fields>) {
        if let Some(arguments) = recorded_arguments {
            self.record(arguments);
        }
        self.frames.push(Frame {
            callee,
            call_line,
            options: None,
            has_recorded_arguments: recorded_arguments.is_some(),
        });
    }

    /// Ends the innermost call. Returns the options that it has saved.
    #[inline(always)]
    pub fn pop(&mut self) -> Option<Box<Options>> {
        let frame = self.frames.pop()?;
        if frame.has_recorded_arguments {
            self.arguments.pop();
        }
        frame.options
    }

    #[cold]
    fn record(&mut self, arguments: &Fields) {
        self.arguments.push(arguments.clone());
    }

    pub fn has_script_arguments(&self) -> bool {
        self.has_script_arguments
    }

    pub fn record_script_arguments(&mut self, arguments: &Fields) {
        self.has_script_arguments = true;
        self.record(arguments);
    }

    /// Innermost first.
    pub fn recorded_arguments(&self) -> impl Iterator<Item = &Fields> {
        self.arguments.iter().rev()
    }

    /// Innermost first.
    pub fn frames(&self) -> std::iter::Rev<std::slice::Iter<'_, Frame>> {
        self.frames.iter().rev()
    }

    pub fn is_empty(&self) -> bool {
        self.frames.is_empty()
    }

    /// The file that the running code came from.
    pub fn file(&self) -> Option<&Rc<[u8]>> {
        self.frames.last().map(Frame::file)
    }

    pub fn function_depth(&self) -> usize {
        self.frames().filter(|frame| frame.is_function()).count()
    }

    pub fn is_reading_file(&self) -> bool {
        !self.frames().all(Frame::is_function)
    }

    /// Whether `return` has something to leave.
    #[inline]
    pub fn can_return(&self) -> bool {
        self.frames.last().is_some_and(|frame| !matches!(frame.callee, Callee::Script(_)))
    }

    /// `local -`
    pub fn save_options(&mut self, options: &Options) {
        if let Some(frame) = self.frames.iter_mut().rfind(|frame| frame.is_function()) {
            frame.options.get_or_insert(Box::new(*options));
        }
    }

    pub fn has_saved_options(&self) -> bool {
        self.frames().find(|frame| frame.is_function()).is_some_and(|frame| frame.options.is_some())
    }
}
