//! A line editor with the keys, commands and settings of readline. It needs no terminfo: a terminal is either dumb
//! or understands a few ANSI sequences. What a line means is the business of the [`Host`].

#![no_std]
#![forbid(unsafe_code)]

mod commands;
mod complete;
mod edit;
mod input;
mod inputrc;
mod keymap;
mod kill;
mod line;
mod listing;
mod motion;
mod recall;
mod screen;
mod search;
mod session;
mod settings;
mod terminal;
mod vi;

pub use commands::Command;
pub use complete::{Completions, Source};
pub use inputrc::{Environment, split_binding};
pub use keymap::{Action, Keymap, parse_keys};
pub use line::Line;
pub use session::read_line;
pub use settings::{Flag, Report, Settings, Text};

use prelude::*;
use std::time::Duration;

/// What nearly every module needs.
mod prelude {
    pub(crate) use crate::session::{Editor, Step, Stop};
    pub use crate::{Action, Command, Flag, Outcome, Text};
    pub use std::ops::Range;
    pub use std::prelude::v1::*;
    pub use sys::Fd;
    pub use text::{Charset, Show, put, text};

    pub const BELL: u8 = 0x07;
    pub const BACKSPACE: u8 = 0x08;
    pub const ESCAPE: u8 = 0x1B;
    pub const DELETE: u8 = 0x7F;
}

/// The program that the line is for.
pub trait Host {
    fn settings(&self) -> &Settings;
    fn settings_mut(&mut self) -> &mut Settings;
    fn history(&self) -> &History;
    fn variable(&mut self, name: &str) -> Option<Vec<u8>>;
    /// Where the words of a line are.
    fn words(&self, line: &[u8]) -> Vec<Range<usize>>;
    /// `kind` is the character by which `COMP_TYPE` tells what the matches are for.
    fn complete(&mut self, line: &Line, source: Source, kind: u8) -> Completions;
    /// A file's name as it has to be typed after the open `quote`.
    fn quote(&mut self, name: &[u8], quote: Option<u8>) -> Vec<u8>;
    /// `None` if that fails.
    fn expand(&mut self, expansion: Expansion, text: &[u8]) -> Option<Vec<u8>>;
    /// Runs what is bound to a key as an [`Action::Program`]. Returns false to give up the line.
    fn run(&mut self, program: &[u8], line: &mut Line, count: Option<i32>) -> bool;
    /// Looks at the signals that have come, and deals with those that need no output.
    fn check_signals(&mut self) -> Urgency;
    /// Deals with the others. Returns false to give up the line.
    fn attend(&mut self) -> bool;
    fn resized(&mut self, rows: usize, columns: usize);
    fn reload_settings(&mut self);
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Expansion {
    History,
    Aliases,
    Everything,
    Tilde,
    /// The file that a completed name stands for.
    Path,
    Spelling,
    /// The host's name and version, whatever the text.
    Version,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Urgency {
    None,
    /// The host needs the terminal for a moment.
    Attention,
    Interrupt,
}

pub struct Entry {
    pub line: Vec<u8>,
    /// In seconds since 1970.
    pub time: i64,
    /// The host has it on file.
    pub is_saved: bool,
}

#[derive(Default)]
pub struct History {
    pub entries: Vec<Entry>,
    /// How many have been dropped from the start. Entries are numbered from 1, counting those.
    pub dropped: usize,
}

pub struct Request<'a> {
    pub input: Fd,
    /// The bytes 1 and 2 enclose what takes no room.
    pub prompt: &'a [u8],
    pub initial: &'a [u8],
    /// On the monotonic clock.
    pub deadline: Option<Duration>,
    /// Typing this ends the line too.
    pub delimiter: Option<u8>,
    /// So does reaching this many characters.
    pub limit: Option<usize>,
    pub is_silent: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    Accepted,
    /// The user wants to go on with the line in a text editor.
    Handover,
    EndOfInput,
    Interrupted,
    TimedOut,
}

/// What lasts from one line to the next.
#[derive(Default)]
pub struct Memory {
    /// Keys that are to be read before any more from the terminal, the next one last.
    unread: Vec<u8>,
    /// Newest last.
    kills: Vec<Vec<u8>>,
    drafts: Vec<recall::Draft>,
    /// The number of the history entry that the next line starts as.
    next_entry: Option<usize>,
    search: Vec<u8>,
    recorded_keys: Vec<u8>,
    is_recording: bool,
    vi: vi::Repeats,
    has_asked_size: bool,
}
