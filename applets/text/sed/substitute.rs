//! The `s` command.

use super::script::Pattern;
use crate::prelude::*;
use text::charset::{push_char, to_lower, to_upper};
use text::regex::{Groups, Regex};

#[derive(Default)]
pub struct Substitution {
    pub regex: Pattern,
    pub replacement: Vec<Part>,
    pub highest_group: usize,
    /// How many matches come before the first to be replaced.
    pub skipped: Option<u64>,
    pub is_global: bool,
    pub prints: bool,
    pub evaluates: bool,
    /// There was a `p` before the `e`.
    pub prints_command: bool,
    pub output: Option<usize>,
}

pub enum Part {
    Text(Vec<u8>),
    Group(usize),
    /// `\U` and `\L`, or `\E` for none.
    Case(Option<Case>),
    /// `\u` and `\l`
    FirstCase(Case),
}

#[derive(Clone, Copy)]
pub enum Case {
    Upper,
    Lower,
}

/// The parts, and the highest group that they use.
pub fn parse_replacement(mut text: &[u8]) -> (Vec<Part>, usize) {
    let (mut parts, mut highest) = (Vec::new(), 0);
    while let Some(&first) = text.split_off_first() {
        let byte = if first == b'\\' { super::escape::take(&mut text) } else { Some(first) };
        let part = match byte.ok_or_else(|| text.split_off_first().copied().unwrap_or(b'\\')) {
            _ if first == b'&' => Part::Group(0),
            Err(digit @ b'0'..=b'9') => {
                highest = highest.max(usize::from(digit - b'0'));
                Part::Group(usize::from(digit - b'0'))
            }
            Err(b'U') => Part::Case(Some(Case::Upper)),
            Err(b'L') => Part::Case(Some(Case::Lower)),
            Err(b'E') => Part::Case(None),
            Err(b'u') => Part::FirstCase(Case::Upper),
            Err(b'l') => Part::FirstCase(Case::Lower),
            Ok(byte) | Err(byte) => match parts.last_mut() {
                Some(Part::Text(text)) => {
                    text.push(byte);
                    continue;
                }
                _ => Part::Text(vec![byte]),
            },
        };
        parts.push(part);
    }
    (parts, highest)
}

impl Substitution {
    /// Puts the changed text in `out`. Returns false, leaving that empty, if nothing is replaced.
    pub fn apply(&self, regex: &Regex, text: &[u8], groups: &mut Groups, out: &mut Vec<u8>) -> bool {
        let (mut previous, mut copied, mut to_skip) = (None, None, self.skipped.unwrap_or(0));
        out.clear();
        while let Some(found) = regex.find_next(text, previous.as_ref()) {
            previous = Some(found.clone());
            if to_skip > 0 {
                to_skip -= 1;
                continue;
            }
            out.extend_from_slice(&text[copied.replace(found.end).unwrap_or(0)..found.start]);
            if self.highest_group > 0 {
                regex.groups_of(text, found, groups);
            } else {
                groups.clear();
                groups.push(Some(found));
            }
            self.expand(text, groups, regex.flags().charset, out);
            if !self.is_global {
                break;
            }
        }
        copied.map(|copied| out.extend_from_slice(&text[copied..])).is_some()
    }

    fn expand(&self, text: &[u8], groups: &Groups, charset: Charset, out: &mut Vec<u8>) {
        let (mut case, mut first_case) = (None, None);
        for part in &self.replacement {
            let piece = match *part {
                Part::Text(ref piece) => &piece[..],
                Part::Group(group) => groups.get(group).cloned().flatten().map_or(&[][..], |range| &text[range]),
                Part::Case(new) => {
                    case = new;
                    continue;
                }
                Part::FirstCase(new) => {
                    first_case = Some(new);
                    continue;
                }
            };
            if case.is_none() && first_case.is_none() {
                out.extend_from_slice(piece);
                continue;
            }
            for (char, _) in charset.chars(piece) {
                let changed = match first_case.take().or(case) {
                    Some(Case::Upper) => to_upper(char),
                    Some(Case::Lower) => to_lower(char),
                    None => char,
                };
                push_char(out, changed);
            }
        }
    }
}
