//! The one option parser. A command declares its options once, with [`options!`](crate::options!), and that
//! declaration yields the struct that holds them, the parser's tables and the help text.

mod declare;
mod field;

pub use field::{Assign, Field, Fields, Given, Signs, Times, Value};

use crate::bytes::{span, split, split_once};
use crate::show::Left;
use crate::{put, text};
use std::prelude::v1::*;

/// Where options may stand.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Order {
    /// Anywhere before `--`, as in most GNU tools.
    Anywhere,
    /// As `Anywhere`, even where the environment asks for POSIX.
    Everywhere,
    /// Before the first operand, as in commands that run another.
    First,
    /// As `First`, with no long options but `--help`.
    Builtin,
    /// As `Builtin`, and options may start with `+` too.
    Signed,
    /// Nowhere: the command reads its own arguments, and the rows only document them.
    Unparsed,
}

/// A command's name, options and help. The lists are packed into strings because pointers would outweigh them.
#[derive(Clone, Copy)]
pub struct Declaration {
    pub name: &'static str,
    /// For each option its letters, and a comma.
    pub letters: &'static str,
    /// For each option its long names and value, and a comma.
    pub long_names: &'static str,
    /// The usage, the description, and each option's help, separated by NUL.
    pub help: &'static [u8],
    pub order: Order,
}

/// Why parsing stopped early.
pub enum Stop {
    Help,
    Version,
    /// With the message.
    Invalid(Vec<u8>),
}

/// One option, unpacked.
pub struct Row {
    pub letters: &'static [u8],
    names: &'static [u8],
    /// Empty, `=VALUE` or `[=VALUE]`.
    pub value: &'static [u8],
    pub help: &'static [u8],
}

impl Row {
    pub fn long_names(&self) -> impl Iterator<Item = &'static [u8]> + use<> {
        split(self.names, b'|').filter(|name| !name.is_empty())
    }

    /// Such as `-n, --lines=N`.
    pub fn synopsis(&self) -> Vec<u8> {
        let mut out = Vec::new();
        for &letter in self.letters {
            match (letter, self.value) {
                (b'#', _) => put!(&mut out, "-NUM, "),
                (_, [b'[', b'=', name @ ..]) => put!(&mut out, "-{}[{}, ", letter, name),
                _ => put!(&mut out, "-{}, ", letter),
            }
        }
        self.long_names().for_each(|name| put!(&mut out, "--{}, ", name));
        out.truncate(out.len().saturating_sub(2));
        match self.value {
            [b'=', name @ ..] if self.names.is_empty() => put!(&mut out, " {}", name),
            _ if self.names.is_empty() => {}
            value => put!(&mut out, "{}", value),
        }
        out
    }
}

impl Declaration {
    fn help_parts(&self) -> impl Iterator<Item = &'static [u8]> + use<> {
        split(self.help, 0)
    }

    /// What follows the name on a command line.
    pub fn usage(&self) -> &'static [u8] {
        self.help_parts().next().unwrap_or_default()
    }

    /// The lines of the description. The first is a summary.
    pub fn about(&self) -> impl Iterator<Item = &'static [u8]> + use<> {
        let about = self.help_parts().nth(1).unwrap_or_default();
        split(about.trim_ascii_end(), b'\n').map(|line| line.strip_prefix(b" ").unwrap_or(line))
    }

    pub fn rows(&self) -> impl Iterator<Item = Row> + use<> {
        let names = split(self.letters.as_bytes(), b',').zip(split(self.long_names.as_bytes(), b','));
        names.zip(self.help_parts().skip(2)).map(|((letters, long), help)| {
            let (names, value) = span(long, |byte| byte != b'=' && byte != b'[');
            Row { letters, names, value, help }
        })
    }

    /// What a program prints for `--help`.
    pub fn manual(&self) -> Vec<u8> {
        let options = if self.letters.is_empty() { "" } else { " [OPTION]..." };
        let mut help = crate::text!("Usage: {}{} {}", self.name, options, self.usage());
        help.truncate(help.trim_ascii_end().len());
        help.push(b'\n');
        self.describe("", &mut help);
        help
    }

    /// The description and a line for each option, every line after `indent`.
    pub fn describe(&self, indent: &str, out: &mut Vec<u8>) {
        self.about().for_each(|line| put!(out, "{}{}\n", indent, line));
        let width = self.rows().map(|row| row.synopsis().len()).max().map(|widest| widest.min(28));
        let Some(width) = width else { return };
        put!(out, "{}\n", indent);
        self.rows().for_each(|row| put!(out, "{}  {}  {}\n", indent, Left(row.synopsis(), width), row.help));
    }

    /// Records the options of `args` in `fields`, and returns the operands after the last option.
    /// Operands among the options go to `operand`, and to [`Fields::operand`].
    pub fn parse<'a, 'list>(
        &self,
        args: &'list [&'a [u8]],
        fields: &mut dyn Fields<'a>,
        operand: &mut dyn FnMut(&'a [u8]),
    ) -> Result<&'list [&'a [u8]], Stop> {
        let mut parser = Parser { declaration: self, rest: args, fields };
        let has_long = matches!(self.order, Order::Anywhere | Order::Everywhere | Order::First);
        while let [arg, rest @ ..] = parser.rest {
            let all = std::mem::replace(&mut parser.rest, rest);
            match arg {
                _ if self.order == Order::Unparsed => return Ok(all),
                [b'-', b'-'] => break,
                [b'-', b'-', long @ ..] if has_long => parser.long(long)?,
                [b'-', b'-', long @ ..] if long == b"help" => return Err(Stop::Help),
                [b'-', _, ..] => parser.letters(arg)?,
                [b'+', _, ..] if self.order == Order::Signed => parser.letters(arg)?,
                _ if matches!(self.order, Order::Anywhere | Order::Everywhere) => {
                    parser.fields.operand(arg);
                    operand(arg);
                }
                _ => return Ok(all),
            }
        }
        Ok(parser.rest)
    }

    /// Whether the option's value may be left out. `None` if it takes none.
    fn value_of(&self, mut index: usize) -> Option<bool> {
        for &byte in self.long_names.as_bytes() {
            match byte {
                b',' => index = index.checked_sub(1)?,
                b'[' | b'=' if index == 0 => return Some(byte == b'['),
                _ => {}
            }
        }
        None
    }

    fn index_of(&self, letter: u8) -> Option<usize> {
        let mut index = 0;
        for byte in self.letters.bytes() {
            match byte {
                b',' => index += 1,
                _ if byte == letter => return Some(index),
                _ => {}
            }
        }
        None
    }
}

struct Parser<'parse, 'list, 'a> {
    declaration: &'parse Declaration,
    rest: &'list [&'a [u8]],
    fields: &'parse mut dyn Fields<'a>,
}

impl<'a> Parser<'_, '_, 'a> {
    fn record(&mut self, index: usize, value: Option<&'a [u8]>, plus: bool, name: &[u8]) -> Result<(), Stop> {
        let given = Given { value, plus };
        if self.fields.record(index, &given) {
            return Ok(());
        }
        let dashes = if name.len() > 1 { "--" } else { "-" };
        Err(Stop::Invalid(text!("invalid argument '{}' for '{}{}'", value.unwrap_or_default(), dashes, name)))
    }

    fn letters(&mut self, arg: &'a [u8]) -> Result<(), Stop> {
        let declaration = self.declaration;
        let (sign, mut cluster) = (arg[0], &arg[1..]);
        let invalid = |letter: u8, problem: &str| {
            Stop::Invalid(match declaration.order {
                Order::Builtin | Order::Signed => text!("{}{}: {}", sign, letter, problem),
                _ => text!("{} -- '{}'", problem, letter),
            })
        };
        while let [letter, rest @ ..] = cluster {
            if letter.is_ascii_digit()
                && let Some(index) = declaration.index_of(b'#')
            {
                let (digits, rest) = span(cluster, |byte| byte.is_ascii_digit());
                self.record(index, Some(digits), false, b"")?;
                cluster = rest;
                continue;
            }
            let index = declaration.index_of(*letter).filter(|_| *letter != b'#');
            let index = index.ok_or_else(|| invalid(*letter, "invalid option"))?;
            cluster = rest;
            let mut value = None;
            if let Some(is_optional) = declaration.value_of(index) {
                if !cluster.is_empty() {
                    value = Some(std::mem::take(&mut cluster));
                } else if !is_optional {
                    let next = self.rest.split_off_first();
                    value = Some(*next.ok_or_else(|| invalid(*letter, "option requires an argument"))?);
                }
            }
            self.record(index, value, sign == b'+', &[*letter])?;
        }
        Ok(())
    }

    fn long(&mut self, arg: &'a [u8]) -> Result<(), Stop> {
        let (name, mut value) = split_once(arg, b'=').map_or((arg, None), |(name, value)| (name, Some(value)));
        let invalid = |problem: &str| Err(Stop::Invalid(text!("option '--{}' {}", name, problem)));
        let (mut found, mut candidates) = (None, 0);
        for (index, row) in self.declaration.rows().enumerate() {
            if row.long_names().any(|each| each == name) {
                found = Some((index, row));
                candidates = 1;
                break;
            } else if row.long_names().any(|each| each.starts_with(name)) {
                found = Some((index, row));
                candidates += 1;
            }
        }
        let Some((index, row)) = found else {
            return Err(match arg {
                b"help" => Stop::Help,
                b"version" => Stop::Version,
                _ => Stop::Invalid(text!("unrecognized option '--{}'", arg)),
            });
        };
        match row.value {
            _ if candidates > 1 => return invalid("is ambiguous"),
            [] if value.is_some() => return invalid("doesn't allow an argument"),
            [b'=', ..] if value.is_none() => match self.rest.split_off_first() {
                Some(next) => value = Some(next),
                None => return invalid("requires an argument"),
            },
            _ => {}
        }
        self.record(index, value, false, name)
    }
}
