//! The interpreter: variables, expansion, execution, jobs and builtins. [`Shell`] owns the parts that they work on.

#![no_std]
#![forbid(unsafe_code)]

mod builtins;
mod error;
mod exec;
mod expand;
mod input;
mod interactive;
mod jobs;
mod options;
mod output;
mod recent;
mod start;
mod translation;
mod traps;
mod vars;

pub use builtins::{COMMANDS, run_command};
pub use start::{NAMES, main};

use prelude::*;

/// What nearly every module needs.
mod prelude {
    pub(crate) use crate::Shell;
    pub(crate) use crate::error::{Result, Unwind, complain, fail, misuse, report};
    pub(crate) use crate::vars::Place;
    pub use state::fields::Fields;
    pub use state::options::Opt;
    pub use state::status::Status;
    pub use state::variables::{Attributes, Key, Value};
    pub use state::{Code, known};
    pub use std::prelude::v1::*;
    pub use std::rc::Rc;
    pub use syntax::{Id, Name, Run, Tree};
    pub use sys::{Errno, Fd, File};
    pub use text::{Charset, Show, put, text};
}

/// Each part keeps its fields to itself, or to the module that it is named after.
struct Shell {
    names: state::names::Names,
    vars: vars::Variables,
    parameters: state::parameters::Parameters,
    status: state::status::Statuses,
    options: state::options::Options,
    commands: state::commands::Commands,
    aliases: state::aliases::Aliases,
    calls: state::calls::Calls,
    directories: state::directories::Directories,
    getopts: state::getopts::Cursor,
    descriptors: state::descriptors::Descriptors,
    traps: state::traps::Traps,
    jobs: state::jobs::Jobs,
    coprocesses: state::jobs::Coprocesses,
    characters: state::characters::Characters,

    context: exec::Context,
    job_control: jobs::Control,
    substitutions: expand::Substitutions,
    captures: expand::Captures,
    scratch: expand::Scratch,
    recent: recent::Recent,
    session: interactive::Session,

    /// What the locale's variables say.
    charset: Charset,
    /// `LINENO`
    line: u32,
    /// What builtins have printed and the kernel has not been given.
    out: Vec<u8>,
    multicall: &'static sys::program::Multicall,
}

impl Shell {
    fn new(invoked_as: text::Arg, multicall: &'static sys::program::Multicall) -> Shell {
        Shell {
            names: Default::default(),
            vars: Default::default(),
            parameters: state::parameters::Parameters::new(invoked_as),
            status: Default::default(),
            options: Default::default(),
            commands: Default::default(),
            aliases: Default::default(),
            calls: Default::default(),
            directories: Default::default(),
            getopts: Default::default(),
            descriptors: Default::default(),
            traps: Default::default(),
            jobs: Default::default(),
            coprocesses: Default::default(),
            characters: Default::default(),
            context: Default::default(),
            job_control: Default::default(),
            substitutions: Default::default(),
            captures: Default::default(),
            scratch: Default::default(),
            recent: Default::default(),
            session: Default::default(),
            charset: Charset::Bytes,
            line: 0,
            out: Vec::new(),
            multicall,
        }
    }
}
