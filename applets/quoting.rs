//! The ways in which the GNU tools quote file names.

use crate::prelude::*;
use text::charset::Class;
use text::quote::{backslash_before, escape_bytes, quote_as_tools};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Quoting {
    Literal,
    /// For the shell, if it needs that or `always`. With `escapes`, what cannot be printed goes into `$'...'`.
    Shell {
        always: bool,
        escapes: bool,
    },
    /// With backslashes, between these marks. Without marks, the last bytes get a backslash too.
    Backslash(&'static str, &'static str, &'static [u8]),
}

impl Quoting {
    pub const C: Quoting = Quoting::Backslash("\"", "\"", b"\\\"");
    pub const ESCAPE: Quoting = Quoting::Backslash("", "", b"\\");
    pub const MESSAGE: Quoting = Quoting::Shell { always: true, escapes: true };

    pub fn named(name: &[u8], charset: Charset) -> Option<Quoting> {
        let names = "literal shell shell-always shell-escape shell-escape-always c escape clocale locale";
        Some(match choose(name, names)? {
            0 => Quoting::Literal,
            shell @ 1..=4 => Quoting::Shell { always: shell % 2 == 0, escapes: shell > 2 },
            6 => Quoting::ESCAPE,
            7.. if charset == Charset::Utf8 => Quoting::Backslash("‘", "’", b"\\"),
            8 => Quoting::Backslash("'", "'", b"\\'"),
            _ => Quoting::C,
        })
    }

    pub fn apply(self, name: &[u8], charset: Charset) -> Vec<u8> {
        let mut out = Vec::new();
        match self {
            Quoting::Literal => name.show(&mut out),
            Quoting::Shell { always, escapes } => quote_as_tools(name, always, escapes, charset, &mut out),
            Quoting::Backslash(open, close, special) => {
                open.show(&mut out);
                for (char, bytes) in charset.chars(name) {
                    match Class::Print.contains(char) {
                        true => backslash_before(special, bytes, &mut out),
                        false => escape_bytes(bytes, &mut out),
                    }
                }
                close.show(&mut out);
            }
        }
        out
    }
}

/// A name as `-v` options show it: in single quotes, and safe to paste into a shell.
pub struct Name<'a>(pub &'a [u8]);

impl Show for Name<'_> {
    fn show(&self, out: &mut Vec<u8>) {
        quote_as_tools(self.0, true, true, Charset::Utf8, out);
    }
}

/// The index of `word` among the blank-separated `choices`, or of the only one that it abbreviates.
pub fn choose(word: &[u8], choices: &str) -> Option<usize> {
    let (mut found, mut count) = (0, 0);
    for (index, choice) in text::bytes::split(choices.as_bytes(), b' ').enumerate() {
        if choice == word {
            return Some(index);
        } else if choice.starts_with(word) {
            (found, count) = (index, count + 1);
        }
    }
    (count == 1).then_some(found)
}

/// The one of the `choices` that `word` abbreviates, or else the word as it is.
pub fn spelled_out(word: Arg, choices: &'static str) -> Arg {
    let index = choose(word, choices).filter(|_| !word.is_empty());
    index.and_then(|index| text::bytes::split(choices.as_bytes(), b' ').nth(index)).unwrap_or(word)
}
