//! The applets: one file each, in groups that are Cargo features.
//!
//! A group is a folder. Each `pub mod` of its `mod.rs` is an applet, and `build.rs` makes the table of them.

#![no_std]
#![forbid(unsafe_code)]
#![cfg_attr(chosen_applets, allow(dead_code))]

pub mod backup;
pub mod command;
pub mod context;
pub mod declare;
pub mod given;
pub mod inodes;
pub mod interval;
pub mod lists;
pub mod place;
pub mod quoting;
pub mod size;
pub mod streams;
pub mod temporary;
pub mod walk;

#[cfg(feature = "archive")]
mod archive;
#[cfg(feature = "awk")]
mod awk;
#[cfg(feature = "files")]
mod files;
#[cfg(feature = "net")]
mod net;
#[cfg(feature = "process")]
mod process;
#[cfg(feature = "system")]
mod system;
#[cfg(feature = "text")]
#[path = "text/mod.rs"]
mod text_tools;

pub use declare::Applet;

/// Under `cargo fuzz`, sed and awk must not run the scripts that they are given.
pub const ONLY_PARSES: bool = cfg!(fuzzing);

/// What nearly every applet needs.
pub mod prelude {
    pub use crate::context::{About, Context, Error, Result, Status};
    pub use crate::streams::{Input, Output, Reader};
    pub use crate::{applet, fail, lists, print};
    pub use embedded_io::{BufRead, ErrorType, Read, Write};
    pub use std::prelude::v1::*;
    pub use sys::{Errno, Fd, File};
    pub use text::keyword::Keyword;
    pub use text::options::Times;
    pub use text::{Arg, Charset, Show, keywords, put, text};
}

include!(concat!(env!("OUT_DIR"), "/table.rs"));

/// In line and without a closure, because the shell asks too, and should not have to load this crate's segment.
#[inline(always)]
pub fn find(name: &[u8]) -> Option<&'static Applet> {
    for applet in ALL {
        let own = applet.declaration.name.as_bytes();
        // The first letter saves most calls to compare the rest.
        if matches!((own, name), ([a, ..], [b, ..]) if a == b) && own == name {
            return Some(applet);
        }
    }
    None
}
