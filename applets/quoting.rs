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

keywords! {
    enum Style {
        Literal "literal",
        Shell "shell",
        ShellAlways "shell-always",
        ShellEscape "shell-escape",
        ShellEscapeAlways "shell-escape-always",
        C "c",
        Escape "escape",
        CLocale "clocale",
        Locale "locale",
    }
}

impl Quoting {
    pub const C: Quoting = Quoting::Backslash("\"", "\"", b"\\\"");
    pub const ESCAPE: Quoting = Quoting::Backslash("", "", b"\\");
    pub const MESSAGE: Quoting = Quoting::Shell { always: true, escapes: true };

    pub fn named(name: &[u8], charset: Charset) -> Option<Quoting> {
        Some(match Style::abbreviated(name)? {
            Style::Literal => Quoting::Literal,
            Style::Shell => Quoting::Shell { always: false, escapes: false },
            Style::ShellAlways => Quoting::Shell { always: true, escapes: false },
            Style::ShellEscape => Quoting::Shell { always: false, escapes: true },
            Style::ShellEscapeAlways => Quoting::MESSAGE,
            Style::Escape => Quoting::ESCAPE,
            Style::CLocale | Style::Locale if charset == Charset::Utf8 => Quoting::Backslash("‘", "’", b"\\"),
            Style::Locale => Quoting::Backslash("'", "'", b"\\'"),
            Style::C | Style::CLocale => Quoting::C,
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
