//! The parts of a shell's state. Each has private fields, and states its invariants at the top of its file.
//!
//! This crate cannot see the interpreter, so no part can run a command, print a message or reach another part that it
//! has not been handed.

#![no_std]
#![forbid(unsafe_code)]

pub mod aliases;
pub mod calls;
pub mod characters;
pub mod commands;
pub mod descriptors;
pub mod directories;
pub mod fields;
pub mod getopts;
pub mod jobs;
pub mod known;
pub mod names;
pub mod options;
pub mod parameters;
pub mod status;
pub mod string;
pub mod table;
#[cfg(test)]
mod tests;
pub mod traps;
pub mod variables;

/// A parsed command. Functions keep a share in it, since one can be unset while it runs.
pub type Code = std::rc::Rc<syntax::Tree>;

/// What nearly every module needs.
mod prelude {
    pub use crate::Code;
    pub use crate::fields::Fields;
    pub use crate::status::Status;
    pub use crate::string::{Bytes, Str};
    pub use std::prelude::v1::*;
    pub use std::rc::Rc;
    pub use syntax::{Id, Name};
    pub use sys::{Errno, Fd, File};
    pub use text::{Charset, Show, put};
}
