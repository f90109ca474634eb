//! Text handling with no I/O. Text is bytes; a [`Charset`] says what a character is.

#![no_std]
#![forbid(unsafe_code)]

pub mod bytes;
mod capitals;
pub mod charset;
pub mod escape;
pub mod float;
pub mod glob;
pub mod index;
pub mod keyword;
pub mod mode;
pub mod net;
pub mod number;
pub mod options;
pub mod origin;
pub mod path;
pub mod printf;
pub mod quote;
pub mod regex;
pub mod script;
pub mod show;
pub mod stack;
pub mod time;
pub mod version;
pub mod width;

pub use charset::Charset;
pub use show::Show;

/// A command-line argument or environment entry. It lives as long as the process.
pub type Arg = &'static [u8];
