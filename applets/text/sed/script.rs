//! A parsed sed script. It lives as long as the process, so its parts are plain references.

use super::substitute::Substitution;
use crate::prelude::*;
use text::charset::Char;
use text::regex::Regex;

#[derive(Default)]
pub struct Script {
    /// `N` at the end of input prints nothing, and brackets know no escapes. The `v` command ends that.
    pub is_posix: bool,
    /// The usual width for `l`.
    pub line_length: u64,
    pub commands: Vec<Command>,
    /// The files of `w` commands, and those of `R` commands.
    pub outputs: Vec<&'static [u8]>,
    pub inputs: Vec<&'static [u8]>,
}

pub struct Command {
    pub first: Option<Address>,
    pub last: Option<Address>,
    pub negated: bool,
    pub action: Action,
}

/// `None` stands for the regex used last.
pub type Pattern = Option<&'static Regex>;

pub enum Address {
    Line(u64),
    /// `first~step`
    Every(u64, u64),
    /// `$`
    Last,
    Matching(Pattern),
    /// `,+N`
    Following(u64),
    /// `,~N`
    MultipleOf(u64),
}

/// Commands that differ little keep their letter.
pub enum Action {
    /// One with no argument.
    Plain(u8),
    /// `{`, with where its commands end.
    Block(usize),
    /// `b`, `t` and `T`
    Branch(u8, usize),
    /// `a`, `c` and `i` with their text, `r` with its file, and `e` with its command.
    Text(u8, &'static [u8]),
    /// `l`, `q` and `Q`
    Number(u8, Option<u64>),
    /// `w`, `W` and `R`, with an index into the script's files.
    File(u8, usize),
    Substitute(&'static Substitution),
    /// `y`, where bytes will do.
    MapBytes(&'static [u8; 256]),
    MapChars(&'static [(Char, Char)]),
}
