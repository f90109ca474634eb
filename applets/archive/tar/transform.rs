//! The changes that `tar` makes to names.

use super::Options;
use crate::archive::member::{Member, confined};
use crate::prelude::*;
use text::bytes::span;
use text::regex::{Flags, Groups, Regex, Syntax};

/// What a rule may apply to.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Scope {
    Name,
    SymlinkTarget,
    HardLinkTarget,
}

/// By [`Scope`].
type Scopes = [bool; 3];

#[derive(Clone, Copy)]
enum Case {
    Kept,
    Lower,
    Upper,
}

struct Rule {
    regex: Regex,
    replacement: Vec<u8>,
    /// The number of the first match to replace, from 1.
    first: u64,
    is_global: bool,
    scopes: Scopes,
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
                        let flags = span(after, |byte| byte != b';').0;
                        rest = &after[flags.len()..];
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
        self.change(&mut member.name, Scope::Name, strip, cx);
        if !member.link.is_empty() {
            let scope = if member.is_hard_link { Scope::HardLinkTarget } else { Scope::SymlinkTarget };
            self.change(&mut member.link, scope, strip, cx);
        }
    }

    fn change(&mut self, name: &mut Vec<u8>, scope: Scope, strip: usize, cx: &mut Context) {
        for rule in self.rules.iter().filter(|rule| rule.scopes[scope as usize]) {
            *name = rule.apply(name);
        }
        if scope == Scope::SymlinkTarget {
            return;
        } else if !self.opts.writes() {
            self.make_safe(name, if scope == Scope::Name { "member names" } else { "hard link targets" }, cx);
        }
        let mut rest = &name[..];
        for _ in 0..strip.min(name.len()) {
            rest = span(rest, |byte| byte == b'/').1;
            rest = span(span(rest, |byte| byte != b'/').1, |byte| byte == b'/').1;
        }
        *name = rest.to_vec();
    }
}

fn set_scope(scopes: &mut Scopes, flag: u8) -> Option<()> {
    let scope = match flag.to_ascii_lowercase() {
        b'r' => Scope::Name,
        b's' => Scope::SymlinkTarget,
        b'h' => Scope::HardLinkTarget,
        _ => return None,
    };
    scopes[scope as usize] = flag.is_ascii_lowercase();
    Some(())
}

fn parse_rule(rest: &mut &[u8], mut scopes: Scopes, charset: Charset) -> Option<Rule> {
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
        let (mut rest, mut case, mut next_case) = (&self.replacement[..], Case::Kept, None);
        while !rest.is_empty() {
            let mut piece: &[u8] = b"";
            match rest {
                [b'\\', b'L', ..] => case = Case::Lower,
                [b'\\', b'U', ..] => case = Case::Upper,
                [b'\\', b'E', ..] => case = Case::Kept,
                [b'\\', b'l', ..] => next_case = Some(Case::Lower),
                [b'\\', b'u', ..] => next_case = Some(Case::Upper),
                [b'\\', digit @ b'0'..=b'9', ..] => piece = group(digit - b'0'),
                [b'\\', _, ..] => piece = &rest[1..2],
                [b'&', ..] => piece = group(0),
                _ => piece = &rest[..1],
            }
            rest = &rest[if matches!(rest, [b'\\', _, ..]) { 2 } else { 1 }..];
            for byte in piece {
                out.push(match next_case.take().unwrap_or(case) {
                    Case::Lower => byte.to_ascii_lowercase(),
                    Case::Upper => byte.to_ascii_uppercase(),
                    Case::Kept => *byte,
                });
            }
        }
    }
}
