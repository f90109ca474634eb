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

pub enum Action {
    /// `{`, with where its commands end.
    Block(usize),
    /// With the command to go on at.
    Branch(Condition, usize),
    /// `a`
    Append(&'static [u8]),
    /// `i`
    Insert(&'static [u8]),
    /// `c`
    Change(&'static [u8]),
    /// `d`
    Delete,
    /// `D`
    DeleteFirstLine,
    /// `e`, with a command, or with none for the pattern space.
    Execute(&'static [u8]),
    /// `g` and `G`
    Get {
        appends: bool,
    },
    /// `h` and `H`
    Hold {
        appends: bool,
    },
    /// `x`
    Exchange,
    /// `l`, with a width.
    List(Option<u64>),
    /// `n` and `N`
    Next {
        appends: bool,
    },
    /// `p`
    Print,
    /// `P`
    PrintFirstLine,
    /// `=`
    PrintLineNumber,
    /// `F`
    PrintFileName,
    /// `q` and `Q`
    Quit {
        prints: bool,
        status: Status,
    },
    /// `r`
    ReadFile(&'static [u8]),
    /// `R`, with an index into the script's inputs.
    ReadLine(usize),
    /// `w` and `W`, with an index into its outputs.
    Write {
        file: usize,
        first_line_only: bool,
    },
    /// `z`
    Clear,
    Substitute(&'static Substitution),
    /// `y`, where bytes will do.
    MapBytes(&'static [u8; 256]),
    MapChars(&'static [(Char, Char)]),
}

#[derive(Clone, Copy)]
pub enum Condition {
    /// `b`
    Always,
    /// `t`
    Substituted,
    /// `T`
    NotSubstituted,
}
