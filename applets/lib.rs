//! The applets: one file each, in groups that are Cargo features.

#![no_std]
#![forbid(unsafe_code)]

pub mod backup;
pub mod command;
pub mod context;
pub mod declare;
pub mod given;
pub mod inodes;
pub mod place;
pub mod quoting;
pub mod size;
mod streams;
pub mod temporary;
pub mod transfer;
pub mod walk;

#[cfg(feature = "archive")]
mod archive;
#[cfg(feature = "awk")]
mod awk;
#[cfg(feature = "files")]
mod files;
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
    pub use crate::context::{About, Context, Error, Input, Result, Status};
    pub use crate::{applet, fail, print};
    pub use std::prelude::v1::*;
    pub use sys::io::{BufRead, Read, Reader, Write, Writer};
    pub use sys::{Errno, Fd, File};
    pub use text::options::{Given, Last, Times};
    pub use text::{Arg, Charset, Show, put, text};
}

/// Each group's feature, with its applets.
pub static GROUPS: &[(&str, &[&Applet])] = &[
    #[cfg(feature = "files")]
    ("files", files::APPLETS),
    #[cfg(feature = "text")]
    ("text", text_tools::APPLETS),
    #[cfg(feature = "archive")]
    ("archive", archive::APPLETS),
    #[cfg(feature = "awk")]
    ("awk", awk::APPLETS),
    #[cfg(feature = "process")]
    ("process", process::APPLETS),
    #[cfg(feature = "system")]
    ("system", system::APPLETS),
];

pub fn all() -> impl Iterator<Item = &'static Applet> {
    GROUPS.iter().flat_map(|(_, applets)| applets.iter().copied())
}

/// In line, because the shell asks too, and should not have to load this crate's segment for it.
#[inline(always)]
pub fn find(name: &[u8]) -> Option<&'static Applet> {
    for (_, applets) in GROUPS {
        for applet in *applets {
            if applet.declaration.name.as_bytes() == name {
                return Some(applet);
            }
        }
    }
    None
}
