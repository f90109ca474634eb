//! The changes that `tar` makes to names.

use super::Options;
use crate::archive::member::{Member, confined};
use crate::prelude::*;
use text::bytes::span;
use text::regex::{Flags, Groups, Regex, Syntax};

/// What a rule applies to: names, the targets of symbolic links, and those of hard links.
const SCOPES: &[u8] = b"rsh";

struct Rule {
    regex: Regex,
    replacement: Vec<u8>,
    /// The number of the first match to replace, from 1.
    first: u64,
    is_global: bool,
    scopes: [bool; 3],
}

pub struct Renamer<'a> {
    opts: &'a Options,
    rules: Vec<Rule>,
    /// The messages about unsafe prefixes, each of which is given once.
    warned: Vec<Vec<u8>>,
}

impl Renamer<'_> {
    pub fn new(opts: &Options, charset: Charset) -> Result<Renamer<'_>> {
        let (mut rules, mut scopes) = (Vec::new(), [true; 3]);
        for &expression in &opts.transforms {
            let mut rest = expression;
            while !rest.is_empty() {
                let parsed = match rest.strip_prefix(b"flags=") {
                    Some(after) => {
                        let flags;
                        (flags, rest) = span(after, |byte| byte != b';');
                        scopes = [false; 3];
                        flags.iter().try_for_each(|&flag| set_scope(&mut scopes, flag))
                    }
                    None => parse_rule(&mut rest, scopes, charset).map(|rule| rules.push(rule)),
                };
                parsed.ok_or_else(|| fail!("Invalid transform expression '{}'", expression))?;
                rest.split_off_first();
            }
        }
        Ok(Renamer { opts, rules, warned: Vec::new() })
    }

    /// Drops what would make a name lead out of its directory, unless that is allowed.
    pub fn make_safe(&mut self, name: &mut Vec<u8>, what: &str, cx: &mut Context) {
        let len = name.len() - confined(name).len();
        if len > 0 && !self.opts.absolute {
            let message = text!("Removing leading `{}' from {}", &name[..len], what);
            if !self.warned.contains(&message) {
                cx.warn(fail!("{}", message));
                self.warned.push(message);
            }
            *name = if len == name.len() { b"." } else { &name[len..] }.to_vec();
        }
    }

    /// `strip` is the number of leading components to drop. A name of which nothing is left becomes empty.
    pub fn rename(&mut self, member: &mut Member, strip: usize, cx: &mut Context) {
        self.change(&mut member.name, 0, strip, cx);
        if !member.link.is_empty() {
            self.change(&mut member.link, 1 + usize::from(member.is_hard_link), strip, cx);
        }
    }

    fn change(&mut self, name: &mut Vec<u8>, scope: usize, strip: usize, cx: &mut Context) {
        for rule in self.rules.iter().filter(|rule| rule.scopes[scope]) {
            *name = rule.apply(name);
        }
        if scope == 1 {
            return;
        } else if !self.opts.writes() {
            self.make_safe(name, if scope == 0 { "member names" } else { "hard link targets" }, cx);
        }
        let mut rest = &name[..];
        for _ in 0..strip.min(name.len()) {
            rest = span(rest, |byte| byte == b'/').1;
            rest = span(span(rest, |byte| byte != b'/').1, |byte| byte == b'/').1;
        }
        *name = rest.to_vec();
    }
}

fn set_scope(scopes: &mut [bool; 3], flag: u8) -> Option<()> {
    scopes[SCOPES.iter().position(|&scope| scope == flag.to_ascii_lowercase())?] = flag.is_ascii_lowercase();
    Some(())
}

fn parse_rule(rest: &mut &[u8], mut scopes: [bool; 3], charset: Charset) -> Option<Rule> {
    let [b's', delimiter, after @ ..] = *rest else { return None };
    *rest = after;
    let (pattern, replacement) = (take_part(rest, *delimiter)?, take_part(rest, *delimiter)?);
    let (mut flags, mut first, mut is_global) = (Flags { charset, ..Flags::default() }, 0u64, false);
    while let [flag, after @ ..] = *rest
        && *flag != b';'
    {
        match flag {
            b'g' => is_global = true,
            b'i' => flags.ignore_case = true,
            b'x' => flags.syntax = Syntax::Extended,
            b'0'..=b'9' => first = first.checked_mul(10)?.checked_add((flag - b'0').into())?,
            _ => set_scope(&mut scopes, *flag)?,
        }
        *rest = after;
    }
    Some(Rule { regex: Regex::new(&pattern, flags).ok()?, replacement, first: first.max(1), is_global, scopes })
}

fn take_part(rest: &mut &[u8], delimiter: u8) -> Option<Vec<u8>> {
    let mut part = Vec::new();
    loop {
        match *rest.split_off_first()? {
            byte if byte == delimiter => return Some(part),
            b'\\' => match *rest.split_off_first()? {
                byte if byte == delimiter => part.push(byte),
                byte => put!(&mut part, "\\{}", byte),
            },
            byte => part.push(byte),
        }
    }
}

impl Rule {
    fn apply(&self, name: &[u8]) -> Vec<u8> {
        let (mut out, mut groups) = (Vec::new(), Groups::new());
        let (mut copied, mut from, mut count) = (0, 0, 0);
        while from < name.len()
            && self.regex.captures(name, from, &mut groups)
            && let Some(found) = groups[0].clone()
        {
            count += 1;
            from = found.end.max(found.start + 1);
            if count >= self.first {
                out.extend_from_slice(&name[copied..found.start]);
                self.substitute(name, &groups, &mut out);
                copied = found.end;
                if !self.is_global {
                    break;
                }
            }
        }
        text!("{}{}", out, &name[copied..])
    }

    fn substitute(&self, name: &[u8], groups: &Groups, out: &mut Vec<u8>) {
        let group =
            |index: u8| groups.get(usize::from(index)).cloned().flatten().map_or(&b""[..], |range| &name[range]);
        let (mut rest, mut case, mut next_case) = (&self.replacement[..], b'E', None);
        while !rest.is_empty() {
            let mut piece: &[u8] = b"";
            match rest {
                [b'\\', letter @ (b'L' | b'U' | b'E'), ..] => case = *letter,
                [b'\\', letter @ (b'l' | b'u'), ..] => next_case = Some(letter.to_ascii_uppercase()),
                [b'\\', digit @ b'0'..=b'9', ..] => piece = group(digit - b'0'),
                [b'\\', _, ..] => piece = &rest[1..2],
                [b'&', ..] => piece = group(0),
                _ => piece = &rest[..1],
            }
            rest = &rest[if matches!(rest, [b'\\', _, ..]) { 2 } else { 1 }..];
            for byte in piece {
                out.push(match next_case.take().unwrap_or(case) {
                    b'L' => byte.to_ascii_lowercase(),
                    b'U' => byte.to_ascii_uppercase(),
                    _ => *byte,
                });
            }
        }
    }
}
