//! The parts of the parser that only Perl syntax has.

use super::parse::{BAD_REFERENCE, Parser, UNMATCHED_GROUP};
use super::set::{Assertion, Set, char_of_byte};
use super::tree::{Look, Node, NodeId, UNBOUNDED};
use super::{Flags, Result, Syntax, TOO_BIG, scripts};
use crate::bytes::{is_space, span, split_once};
use crate::charset::{Char, Charset, Class};
use crate::escape::control_of_letter;
use crate::number::{parse_signed, take_digits};
use std::prelude::v1::*;

const BAD_ESCAPE: &str = "unrecognized character follows \\";

impl<'a> Parser<'a> {
    /// Skips comments, the marks of quoting, and under `(?x)` white space.
    pub fn skip_perl_filler(&mut self) {
        loop {
            let after = |rest: &'a [u8], end| split_once(rest, end).unwrap_or_default().1;
            self.rest = match self.rest {
                [b'\\', mark @ (b'E' | b'Q'), rest @ ..] if *mark == b'E' || !self.is_quoting => {
                    self.is_quoting = *mark == b'Q';
                    rest
                }
                _ if self.is_quoting => return,
                [b'(', b'?', b'#', rest @ ..] => after(rest, b')'),
                [b'#', rest @ ..] if self.modes.spaced => after(rest, b'\n'),
                [first, rest @ ..] if self.modes.spaced && is_space(*first) => rest,
                _ => return,
            };
        }
    }

    pub fn perl_repeat(&mut self, body: NodeId, least: u32, most: u32) -> NodeId {
        let is_possessive = self.eat(b"+");
        let greedy = is_possessive || self.eat(b"?") == self.modes.ungreedy;
        let body = self.tree.add(Node::Repeat { body, least, most, greedy });
        if is_possessive { self.tree.add(Node::Look { body, look: Look::Atomic, negated: false }) } else { body }
    }

    /// What follows `(?`.
    pub fn perl_group(&mut self) -> Result<NodeId> {
        let looks =
            [("=", Look::Ahead), ("!", Look::Ahead), ("<=", Look::Behind), ("<!", Look::Behind), (">", Look::Atomic)];
        for (mark, look) in looks {
            if self.eat(mark.as_bytes()) {
                let body = self.group_body(self.modes)?;
                if look == Look::Behind && self.tree.length(body).1 == UNBOUNDED {
                    return Err("lookbehind assertion is not fixed length");
                }
                return Ok(self.tree.add(Node::Look { body, look, negated: mark.ends_with('!') }));
            }
        }
        if self.eat(b"(") {
            return self.conditional();
        } else if self.eat(b"|") {
            return self.branches(true).map(|choices| self.tree.add(Node::Choice(choices)));
        }
        let is_quoted = self.eat(b"'");
        if is_quoted || self.eat(b"<") || self.eat(b"P<") {
            let name = self.until(if is_quoted { b'\'' } else { b'>' })?;
            self.names.push((name, self.tree.groups as u32 + 1));
            return self.group();
        }
        if self.eat(b"P=") {
            let group = self.group_named(b')')?;
            return self.reference(group);
        }
        let is_number = matches!(self.rest, [b'0'..=b'9' | b'R', ..] | [b'-' | b'+', b'0'..=b'9', ..]);
        if is_number || self.eat(b"&") || self.eat(b"P>") {
            let group = if self.eat(b"R)") { 0 } else { self.group_named(b')')? };
            return Ok(self.tree.add(Node::Call(group)));
        }
        self.change_modes()
    }

    /// What follows `(*`.
    pub fn verb(&mut self) -> Result<NodeId> {
        Ok(match self.until(b')')? {
            b"SKIP" => self.tree.add(Node::Skip),
            b"F" | b"FAIL" => self.tree.add_set(Set::default()),
            b"UTF" | b"UTF8" if self.charset() == Charset::Utf8 => self.sequence_of(&[]),
            _ => return Err("of the verbs, only (*SKIP) and (*FAIL) are supported"),
        })
    }

    #[inline(never)]
    fn sequence_of(&mut self, parts: &[NodeId]) -> NodeId {
        self.tree.add(Node::Sequence(parts.to_vec()))
    }

    /// What follows `(?(`.
    fn conditional(&mut self) -> Result<NodeId> {
        if self.eat(b"DEFINE)") {
            let body = self.group_body(self.modes)?;
            return Ok(self.tree.add(Node::Repeat { body, least: 0, most: 0, greedy: true }));
        }
        let (holds, fails) = if self.eat(b"?") {
            let test = self.perl_group()?;
            let &Node::Look { body, look: look @ (Look::Ahead | Look::Behind), negated } = self.tree.node(test) else {
                return Err("assertion expected after (?(");
            };
            (test, self.tree.add(Node::Look { body, look, negated: !negated }))
        } else {
            let is_bracketed = self.eat(b"<");
            let group = self.group_named(if is_bracketed { b'>' } else { b')' })?;
            if is_bracketed && !self.eat(b")") {
                return Err(UNMATCHED_GROUP);
            }
            (self.tree.add(Node::Captured(group, true)), self.tree.add(Node::Captured(group, false)))
        };
        let (yes, no) = match self.branches(false)?[..] {
            [yes] => (yes, self.sequence_of(&[])),
            [yes, no] => (yes, no),
            _ => return Err("conditional subpattern contains more than two branches"),
        };
        let choices = vec![self.sequence_of(&[holds, yes]), self.sequence_of(&[fails, no])];
        Ok(self.tree.add(Node::Choice(choices)))
    }

    /// The alternatives up to the closing parenthesis. With `resets`, each numbers its groups from the same start.
    fn branches(&mut self, resets: bool) -> Result<Vec<NodeId>> {
        if crate::stack::exhausted() {
            return Err(TOO_BIG);
        }
        let (modes, first, mut highest, mut branches) = (self.modes, self.tree.groups, 0, Vec::new());
        self.depth += 1;
        while branches.is_empty() || self.eat(b"|") {
            if resets {
                self.tree.groups = first;
            }
            branches.push(self.sequence()?);
            highest = highest.max(self.tree.groups);
        }
        self.depth -= 1;
        self.modes = modes;
        self.tree.groups = highest;
        if self.eat(b")") { Ok(branches) } else { Err(UNMATCHED_GROUP) }
    }

    fn change_modes(&mut self) -> Result<NodeId> {
        let (outer, mut value) = (self.modes, true);
        loop {
            match self.rest.split_off_first().ok_or(UNMATCHED_GROUP)? {
                b'i' => self.modes.ignore_case = value,
                b'm' => self.modes.multiline = value,
                b's' => self.modes.dot_all = value,
                b'x' => self.modes.spaced = value,
                b'U' => self.modes.ungreedy = value,
                b'-' => value = false,
                b':' => return self.group_body(outer).map(|body| self.sequence_of(&[body])),
                b')' => return Ok(self.sequence_of(&[])),
                _ => return Err("unrecognized or unsupported character after (?"),
            }
        }
    }

    fn until(&mut self, end: u8) -> Result<&'a [u8]> {
        let (name, rest) = split_once(self.rest, end).ok_or("missing terminator of a name")?;
        self.rest = rest;
        Ok(name)
    }

    /// A group by name, by number, or counted from here.
    fn group_named(&mut self, end: u8) -> Result<u32> {
        let name = self.until(end)?;
        let group = match parse_signed(name) {
            Some(back @ ..0) => u32::try_from(self.tree.groups as i64 + 1 + back).ok(),
            Some(ahead) if name.starts_with(b"+") => u32::try_from(ahead.saturating_add(self.tree.groups as i64)).ok(),
            Some(number) => number.try_into().ok(),
            None => {
                let found = self.names.iter().find(|(each, _)| *each == name);
                self.lacks_name |= found.is_none();
                Some(found.map_or(1, |&(_, group)| group))
            }
        };
        self.highest_reference = self.highest_reference.max(group.unwrap_or(0));
        group.ok_or(BAD_REFERENCE)
    }

    fn reference(&mut self, group: u32) -> Result<NodeId> {
        self.highest_reference = self.highest_reference.max(group);
        let node = Node::Reference { group, ignore_case: self.modes.ignore_case };
        if group == 0 { Err(BAD_REFERENCE) } else { Ok(self.tree.add(node)) }
    }

    /// What follows a backslash outside brackets.
    pub fn perl_escape(&mut self) -> Result<NodeId> {
        let (start, letter) = (self.rest, self.rest[0]);
        self.rest = &start[1..];
        Ok(match letter {
            b'b' => self.assert(Assertion::Boundary),
            b'B' => self.assert(Assertion::NoBoundary),
            b'G' => self.tree.add(Node::Origin),
            b'A' => self.assert(Assertion::TextStart),
            b'z' => self.assert(Assertion::TextEnd),
            b'Z' => self.spelled_out(b"=\\n?\\z)")?,
            b'R' => self.spelled_out(b">\\r\\n|\\v)")?,
            b'N' => self.any(false),
            b'K' => self.tree.add(Node::Restart),
            b'g' | b'k' => {
                let group = match self.rest.split_first() {
                    Some((open @ (b'{' | b'<' | b'\''), rest)) => {
                        self.rest = rest;
                        self.group_named(if *open == b'\'' { *open } else { open + 2 })?
                    }
                    _ => self.count()?.unwrap_or(0),
                };
                let is_call = start.starts_with(b"g<");
                if is_call { self.tree.add(Node::Call(group)) } else { self.reference(group)? }
            }
            _ => {
                self.rest = start;
                if let Ok(Some(group)) = self.count()
                    && letter != b'0'
                    && group as usize <= self.tree.groups.max(9)
                {
                    return self.reference(group);
                }
                self.rest = start;
                let mut set = Set::default();
                match self.perl_set_escape(&mut set)? {
                    Some(char) => self.literal(char),
                    None => self.tree.add_set(set),
                }
            }
        })
    }

    /// An escape that is short for a `(?` group.
    fn spelled_out(&mut self, group: &'static [u8]) -> Result<NodeId> {
        let rest = std::mem::replace(&mut self.rest, group);
        let node = self.perl_group();
        self.rest = rest;
        node
    }

    /// An escape that brackets allow too. Returns a character, or adds a class to `set`.
    pub fn perl_set_escape(&mut self, set: &mut Set) -> Result<Option<Char>> {
        let start = self.rest;
        let char = self.take_char();
        let code = match char.min(0x80) as u8 {
            letter if b"dwshvp".contains(&letter.to_ascii_lowercase()) => {
                return self.add_class(letter, set).map(|()| None);
            }
            b'0'..=b'7' => {
                self.rest = start;
                take_digits(&mut self.rest, 8, 3)
            }
            letter @ (b'x' | b'o') if self.eat(b"{") => {
                take_digits(&mut self.rest, if letter == b'x' { 16 } else { 8 }, 8).filter(|_| self.eat(b"}"))
            }
            b'x' => take_digits(&mut self.rest, 16, 2).or(Some(0)),
            b'c' => self.rest.split_off_first().map(|letter| u64::from(letter.to_ascii_uppercase() ^ 0x40)),
            b'e' => Some(0x1B),
            letter if letter.is_ascii_alphabetic() => control_of_letter(letter).map(u64::from),
            _ => return Ok(Some(char)),
        };
        match (code.ok_or(BAD_ESCAPE)?, self.charset()) {
            (code @ ..0x100, Charset::Bytes) => Ok(Some(char_of_byte(code as u8))),
            (code @ (..0xD800 | 0xE000..0x11_0000), Charset::Utf8) => Ok(Some(code as Char)),
            _ => Err("character code point value is too large"),
        }
    }

    fn add_class(&mut self, letter: u8, set: &mut Set) -> Result<()> {
        let mut members = letter.is_ascii_lowercase();
        let class = match letter.to_ascii_lowercase() {
            b'd' => Class::Digit,
            b'w' => Class::Word,
            b's' => Class::Space,
            b'h' => Class::Blank,
            b'v' if members => {
                set.add_range(10, 13);
                return Ok(());
            }
            b'v' => {
                set.add_range(0, 9);
                set.add_range(14, if self.charset() == Charset::Utf8 { 0x10_FFFF } else { char_of_byte(0xFF) });
                return Ok(());
            }
            _ => {
                let name =
                    if self.eat(b"{") { self.until(b'}')? } else { self.rest.split_off(..1).unwrap_or_default() };
                let (carets, name) = span(name, |byte| byte == b'^');
                members ^= !carets.is_empty();
                match name {
                    b"L" | b"L&" => Class::Alpha,
                    b"Lu" => Class::Upper,
                    b"Ll" => Class::Lower,
                    b"N" | b"Nd" => Class::Digit,
                    b"P" => Class::Punct,
                    b"Z" | b"Zs" => Class::Blank,
                    b"C" | b"Cc" => Class::Cntrl,
                    _ => {
                        return scripts::add(name, members, self.charset(), set)
                            .ok_or("unknown or unsupported property after \\P or \\p");
                    }
                }
            }
        };
        // Properties cover all of Unicode, as POSIX classes do.
        let syntax = if letter.eq_ignore_ascii_case(&b'p') { Syntax::Extended } else { Syntax::Perl };
        set.add_class(class, members, Flags { syntax, ..self.tree.flags });
        Ok(())
    }
}
