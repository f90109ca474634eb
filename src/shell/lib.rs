//! The interpreter: variables, expansion, execution, jobs and builtins, all as methods of [`Shell`].

#![no_std]
#![forbid(unsafe_code)]

mod aliases;
mod builtins;
mod error;
mod exec;
mod expand;
mod fields;
mod input;
mod interactive;
mod jobs;
mod options;
mod recent;
mod start;
mod table;
mod translation;
mod traps;
mod vars;

pub use builtins::standalone::{COMMANDS, run_command};
pub use start::{NAMES, main};

use prelude::*;

/// What nearly every module needs.
mod prelude {
    pub(crate) use crate::error::{Result, Status, Unwind, complain, fail, misuse, report};
    pub(crate) use crate::fields::Fields;
    pub(crate) use crate::options::Opt;
    pub(crate) use crate::vars::{Attributes, Key, Place, Value, known};
    pub(crate) use crate::{Code, Shell};
    pub use std::prelude::v1::*;
    pub use std::rc::Rc;
    pub use syntax::{Id, Name, Run, Tree};
    pub use sys::{Errno, Fd, File};
    pub use text::{Charset, Show, put, text};
}

/// A parsed command. Functions keep a share in it, since one can be unset while it runs.
type Code = Rc<Tree>;

struct Shell {
    vars: vars::Variables,
    options: options::Options,
    charset: Charset,
    /// `$0`
    name: Vec<u8>,
    /// `$1` and on.
    arguments: Fields,
    /// `$?`
    status: Status,
    /// `PIPESTATUS`
    pipe_status: Vec<Status>,
    /// `$_`
    last_argument: vars::Str,
    /// `LINENO`
    line: u32,
    /// `$$`
    pid: sys::process::Pid,
    /// What the variables that are computed on use are made from.
    specials: vars::Specials,
    /// What builtins have printed and the kernel has not been given.
    out: Vec<u8>,
    context: exec::Context,
    /// The functions and sourced files that are running, innermost last.
    frames: Vec<exec::Frame>,
    descriptors: exec::Descriptors,
    /// Where commands were found on `PATH`.
    hashed: table::Table<exec::Hashed>,
    aliases: aliases::Aliases,
    builtins: builtins::State,
    traps: traps::Traps,
    jobs: jobs::Jobs,
    scratch: expand::Scratch,
    recent: recent::Recent,
    landmarks: vars::Landmarks,
    substitutions: expand::Substitutions,
    session: interactive::Session,
    multicall: &'static sys::program::Multicall,
}

impl Shell {
    fn new(multicall: &'static sys::program::Multicall) -> Shell {
        Shell {
            vars: vars::Variables::new(),
            options: Default::default(),
            charset: Charset::Bytes,
            name: Vec::new(),
            arguments: Fields::default(),
            status: 0,
            pipe_status: Vec::new(),
            last_argument: Default::default(),
            line: 0,
            pid: sys::process::id(),
            specials: Default::default(),
            out: Vec::new(),
            context: Default::default(),
            frames: Vec::new(),
            descriptors: Default::default(),
            hashed: table::Table::new(256),
            aliases: Default::default(),
            builtins: Default::default(),
            traps: Default::default(),
            jobs: Default::default(),
            scratch: Default::default(),
            recent: Default::default(),
            landmarks: Default::default(),
            substitutions: Default::default(),
            session: Default::default(),
            multicall,
        }
    }
}
