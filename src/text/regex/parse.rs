//! Reads a pattern into a tree. What only Perl has is in `perl`.

use super::set::{Assertion, Set, single_byte};
use super::tree::{Node, NodeId, Tree, UNBOUNDED};
use super::{Dialect, Extent, Flags, Result, Syntax, TOO_BIG};
use crate::bytes::{find, sort_by, span};
use crate::charset::{Char, Charset, Class, sequence_len, to_lower, to_upper};

use crate::number::take_digits;
use std::prelude::v1::*;

pub const UNMATCHED_GROUP: &str = "Unmatched ( or \\(";
pub const BAD_REFERENCE: &str = "Invalid back reference";
const UNMATCHED_BRACKET: &str = "Unmatched [, [^, [:, [., or [=";
const BAD_INTERVAL: &str = "Invalid content of \\{\\}";
const BAD_RANGE: &str = "Invalid range end";
const MOST_REPEATS: u64 = 0x7FFF;

/// What Perl's `(?i)` and the like change.
#[derive(Clone, Copy, Default)]
pub struct Modes {
    pub ignore_case: bool,
    pub multiline: bool,
    pub dot_all: bool,
    pub spaced: bool,
    pub ungreedy: bool,
}

#[derive(Default)]
pub struct Parser<'a> {
    pub tree: Tree,
    pub rest: &'a [u8],
    pub modes: Modes,
    pub names: Vec<(&'a [u8], u32)>,
    pub lacks_name: bool,
    pub highest_reference: u32,
    /// Inside `\Q` and `\E`.
    pub is_quoting: bool,
    /// The groups of earlier patterns, which back-references do not count.
    earlier_groups: usize,
    open_groups: Vec<u32>,
    pub depth: u32,
}

pub fn parse(patterns: &[&[u8]], flags: Flags) -> Result<Tree> {
    parse_knowing(Vec::new(), patterns, flags)
}

/// A name may be used before its group. The pattern is then read again, with the `names` of the first reading.
fn parse_knowing<'a>(names: Vec<(&'a [u8], u32)>, patterns: &[&'a [u8]], flags: Flags) -> Result<Tree> {
    let is_first_reading = names.is_empty();
    let mut parser = Parser { names, ..Parser::default() };
    parser.tree.flags = flags;
    parser.tree.is_regular = true;
    let (mut choices, mut words) = (Vec::new(), Vec::new());
    for &pattern in patterns {
        parser.modes = Modes { ignore_case: flags.ignore_case, multiline: flags.multiline, ..Modes::default() };
        if flags.syntax == Syntax::Fixed || patterns.len() > 1 && !pattern.iter().any(|b| b"\\.[*^$+?{|()".contains(b))
        {
            words.push(pattern);
            continue;
        }
        parser.rest = pattern;
        parser.earlier_groups = parser.tree.groups;
        choices.push(parser.choice()?);
    }
    if parser.lacks_name && is_first_reading && !parser.names.is_empty() {
        return parse_knowing(parser.names, patterns, flags);
    } else if parser.lacks_name || parser.highest_reference as usize > parser.tree.groups {
        return Err(BAD_REFERENCE);
    }
    if !words.is_empty() {
        sort_by(&mut words, |a, b| a < b);
        choices.push(parser.trie(&words, 0)?);
    }
    let mut tree = parser.tree;
    let mut root = if choices.is_empty() { tree.add_set(Set::default()) } else { tree.join(choices, Node::Choice) };
    if flags.extent != Extent::Any {
        let (before, after) = match flags.extent {
            Extent::Word => (Assertion::NoWordBefore, Assertion::NoWordAfter),
            _ => (Assertion::TextStart, Assertion::TextEnd),
        };
        let parts = vec![tree.add(Node::Assert(before)), root, tree.add(Node::Assert(after))];
        root = tree.add(Node::Sequence(parts));
    }
    tree.set_root(root);
    Ok(tree)
}

impl Parser<'_> {
    fn syntax(&self) -> Syntax {
        self.tree.flags.syntax
    }

    pub fn charset(&self) -> Charset {
        self.tree.flags.charset
    }

    fn is_lenient(&self) -> bool {
        self.tree.flags.dialect == Dialect::Grep || matches!(self.syntax(), Syntax::Awk | Syntax::Perl)
    }

    #[inline(never)]
    pub fn eat(&mut self, prefix: &[u8]) -> bool {
        self.rest.strip_prefix(prefix).map(|rest| self.rest = rest).is_some()
    }

    /// The length of the operator if it comes next. Basic syntax has a backslash before it.
    #[inline(never)]
    fn operator(&self, operator: u8) -> Option<usize> {
        match *self.rest {
            _ if self.is_quoting => None,
            [b'\\', next, ..] if self.syntax() == Syntax::Basic && operator != b'*' => (next == operator).then_some(2),
            [next, ..] if self.syntax() != Syntax::Basic || operator == b'*' => (next == operator).then_some(1),
            _ => None,
        }
    }

    fn eat_operator(&mut self, operator: u8) -> bool {
        self.operator(operator).map(|len| self.rest = &self.rest[len..]).is_some()
    }

    /// The text must not be at its end.
    pub fn take_char(&mut self) -> Char {
        let (char, len) = self.charset().decode(self.rest);
        self.rest = &self.rest[len..];
        char
    }

    /// Sorted words that agree in their first `at` bytes. Sharing prefixes keeps long lists cheap.
    fn trie(&mut self, mut words: &[&[u8]], at: usize) -> Result<NodeId> {
        if crate::stack::exhausted() {
            return Err(TOO_BIG);
        }
        let (mut choices, charset) = (Vec::new(), self.charset());
        let char_at = |word: &[u8], at: usize| (at < word.len()).then(|| charset.decode(&word[at..]));
        while let [first, ..] = words {
            let same = words.iter().take_while(|word| char_at(word, at) == char_at(first, at)).count();
            let (branch, mut parts, mut end) = (&words[..same], Vec::new(), at);
            while let Some((char, len)) = char_at(first, end)
                && branch.iter().all(|word| char_at(word, end) == Some((char, len)))
            {
                parts.push(self.literal(char));
                end += len;
            }
            if end > at && branch.iter().any(|word| word.len() > end) {
                parts.push(self.trie(branch, end)?);
            }
            choices.push(self.tree.join(parts, Node::Sequence));
            words = &words[same..];
        }
        Ok(self.tree.join(choices, Node::Choice))
    }

    fn choice(&mut self) -> Result<NodeId> {
        if crate::stack::exhausted() {
            return Err(TOO_BIG);
        }
        let mut choices = vec![self.sequence()?];
        while self.eat_operator(b'|') {
            choices.push(self.sequence()?);
        }
        Ok(self.tree.join(choices, Node::Choice))
    }

    pub fn sequence(&mut self) -> Result<NodeId> {
        let mut parts: Vec<NodeId> = Vec::new();
        loop {
            if self.syntax() == Syntax::Perl {
                self.skip_perl_filler();
            }
            if self.rest.is_empty() || self.operator(b'|').is_some() || self.depth > 0 && self.operator(b')').is_some()
            {
                return Ok(self.tree.join(parts, Node::Sequence));
            }
            let has_operand = parts.last().is_some_and(|&last| !matches!(self.tree.node(last), Node::Assert(_)));
            let is_literal = !has_operand && matches!(self.syntax(), Syntax::Basic | Syntax::Awk);
            let Some((least, most)) = (if is_literal { None } else { self.repetition()? }) else {
                parts.push(self.atom(parts.is_empty())?);
                continue;
            };
            if !has_operand && (!self.is_lenient() || self.syntax() == Syntax::Perl) {
                return Err("Invalid preceding regular expression");
            }
            if let Some(body) = parts.pop() {
                parts.push(match self.syntax() {
                    Syntax::Perl => self.perl_repeat(body, least, most),
                    _ => self.tree.add(Node::Repeat { body, least, most, greedy: true }),
                });
            }
        }
    }

    fn repetition(&mut self) -> Result<Option<(u32, u32)>> {
        for (operator, least, most) in [(b'*', 0, UNBOUNDED), (b'+', 1, UNBOUNDED), (b'?', 0, 1)] {
            if self.eat_operator(operator) {
                return Ok(Some((least, most)));
            }
        }
        let start = self.rest;
        if !self.eat_operator(b'{') {
            return Ok(None);
        }
        let least = self.count()?;
        let most = if self.eat(b",") { self.count()?.or(Some(UNBOUNDED)) } else { least };
        match most {
            Some(most) if (least.is_some() || self.syntax() != Syntax::Perl) && self.eat_operator(b'}') => {
                Some((least.unwrap_or(0), most)).filter(|&(least, _)| least <= most).map(Some).ok_or(BAD_INTERVAL)
            }
            _ if self.is_lenient() && self.syntax() != Syntax::Basic => {
                self.rest = start;
                Ok(None)
            }
            _ => Err(if self.rest.contains(&b'}') { BAD_INTERVAL } else { "Unmatched \\{" }),
        }
    }

    pub fn count(&mut self) -> Result<Option<u32>> {
        if !self.rest.first().is_some_and(u8::is_ascii_digit) {
            return Ok(None);
        }
        let count = take_digits(&mut self.rest, 10, usize::MAX).filter(|&count| count <= MOST_REPEATS);
        Ok(Some(count.ok_or(TOO_BIG)? as u32))
    }

    fn atom(&mut self, is_first: bool) -> Result<NodeId> {
        let (syntax, multiline) = (self.syntax(), self.modes.multiline);
        if self.eat_operator(b'(') {
            if syntax == Syntax::Perl && self.eat(b"*") {
                return self.verb();
            }
            return if syntax == Syntax::Perl && self.eat(b"?") { self.perl_group() } else { self.group() };
        }
        if self.operator(b')').is_some()
            && (matches!(syntax, Syntax::Basic | Syntax::Perl) || self.tree.flags.dialect == Dialect::Sed)
        {
            return Err("Unmatched ) or \\)");
        }
        let char = self.take_char();
        let is_last = self.rest.is_empty() || self.operator(b')').is_some() || self.operator(b'|').is_some();
        Ok(match char.min(0x80) as u8 {
            _ if self.is_quoting => self.literal(char),
            b'^' if is_first || syntax != Syntax::Basic => {
                self.assert(if multiline { Assertion::LineStart } else { Assertion::TextStart })
            }
            b'$' if is_last || syntax != Syntax::Basic => {
                self.assert(if multiline { Assertion::LineEnd } else { Assertion::TextEnd })
            }
            b'.' => self.any(if syntax == Syntax::Perl { self.modes.dot_all } else { !multiline }),
            b'[' => self.bracket()?,
            b'\\' if self.rest.is_empty() => return Err("Trailing backslash"),
            b'\\' if syntax == Syntax::Perl => self.perl_escape()?,
            b'\\' => self.escape()?,
            _ => self.literal(char),
        })
    }

    pub fn group(&mut self) -> Result<NodeId> {
        self.tree.groups += 1;
        let group = self.tree.groups as u32;
        self.open_groups.push(group);
        let body = self.group_body(self.modes)?;
        self.open_groups.pop();
        Ok(self.tree.add(Node::Group(body, group)))
    }

    /// Reads through the closing parenthesis, after which `modes` are in force.
    pub fn group_body(&mut self, modes: Modes) -> Result<NodeId> {
        self.depth += 1;
        let body = self.choice()?;
        self.depth -= 1;
        self.modes = modes;
        if self.eat_operator(b')') { Ok(body) } else { Err(UNMATCHED_GROUP) }
    }

    pub fn assert(&mut self, assertion: Assertion) -> NodeId {
        self.tree.add(Node::Assert(assertion))
    }

    pub fn any(&mut self, with_newline: bool) -> NodeId {
        let mut set = Set::default();
        if !with_newline {
            set.add_byte(self.tree.flags.line_end());
        }
        set.negate(self.charset());
        self.tree.add_set(set)
    }

    pub fn literal(&mut self, char: Char) -> NodeId {
        if !self.modes.ignore_case || to_lower(char) == to_upper(char) {
            return self.tree.add(Node::Char(char));
        }
        if let Some(byte) = single_byte(char) {
            return self.tree.add(Node::Letter(byte.to_ascii_lowercase()));
        }
        let mut set = Set::default();
        set.add_range(to_upper(char), to_upper(char));
        set.fold_case();
        self.tree.add_set(set)
    }

    fn escape(&mut self) -> Result<NodeId> {
        if let Some(char) = self.escaped_char() {
            return Ok(self.literal(char));
        }
        let char = self.take_char();
        let assertion = match char.min(0x80) as u8 {
            b'<' => Assertion::WordStart,
            b'>' => Assertion::WordEnd,
            b'b' => Assertion::Boundary,
            b'y' if self.syntax() == Syntax::Awk => Assertion::Boundary,
            b'B' => Assertion::NoBoundary,
            b'`' => Assertion::TextStart,
            b'\'' => Assertion::TextEnd,
            letter @ (b'w' | b'W' | b's' | b'S') => {
                let (mut set, class) = (Set::default(), if letter | 0x20 == b'w' { Class::Word } else { Class::Space });
                set.add_class(class, letter.is_ascii_lowercase(), self.tree.flags);
                return Ok(self.tree.add_set(set));
            }
            digit @ b'1'..=b'9' if self.syntax() != Syntax::Awk => {
                let group = self.earlier_groups as u32 + u32::from(digit - b'0');
                if group as usize > self.tree.groups || self.open_groups.contains(&group) {
                    return Err(BAD_REFERENCE);
                }
                return Ok(self.tree.add(Node::Reference { group, ignore_case: self.modes.ignore_case }));
            }
            _ => return Ok(self.literal(char)),
        };
        Ok(self.assert(assertion))
    }

    fn escaped_byte(&mut self) -> Option<u8> {
        if self.syntax() == Syntax::Awk { crate::escape::take_awk_escape(&mut self.rest) } else { None }
    }

    /// One of awk's escapes, after the backslash. Those that spell out a UTF-8 sequence are one character.
    fn escaped_char(&mut self) -> Option<Char> {
        let mut bytes = [self.escaped_byte()?, 0, 0, 0];
        let after_first = self.rest;
        for index in 1..sequence_len(bytes[0]) {
            bytes[index] = self.eat(b"\\").then(|| self.escaped_byte()).flatten().unwrap_or(0);
        }
        let (char, len) = self.charset().decode(&bytes);
        if len == 1 {
            self.rest = after_first;
        }
        Some(char)
    }

    fn bracket(&mut self) -> Result<NodeId> {
        let inside = span(self.rest, |byte| byte != b']').0;
        if self.tree.flags.dialect != Dialect::Library
            && let [b':', name @ .., b':'] = inside
            && !name.is_empty()
            && name.iter().all(u8::is_ascii_alphabetic)
        {
            return Err("character class syntax is [[:space:]], not [:space:]");
        }
        let (mut set, negated) = (Set::default(), self.eat(b"^"));
        loop {
            if let Some(first) = self.bracket_item(&mut set)? {
                let mut last = first;
                if self.starts_range() && self.eat(b"-") {
                    last = self.bracket_item(&mut set)?.filter(|&last| last >= first).ok_or(BAD_RANGE)?;
                    if self.starts_range() && self.syntax() != Syntax::Perl {
                        return Err(BAD_RANGE);
                    }
                }
                set.add_range(first, last);
            }
            if self.eat(b"]") {
                break;
            }
        }
        if self.modes.ignore_case {
            set.fold_case();
        }
        if negated {
            if self.modes.multiline && self.syntax() != Syntax::Perl {
                set.add_byte(self.tree.flags.line_end());
            }
            set.negate(self.charset());
        }
        Ok(self.tree.add_set(set))
    }

    fn starts_range(&self) -> bool {
        matches!(self.rest, [b'-', next, ..] if *next != b']')
    }

    /// Returns a character, or adds a class to `set`.
    fn bracket_item(&mut self, set: &mut Set) -> Result<Option<Char>> {
        match *self.rest {
            [] | [_] => return Err(UNMATCHED_BRACKET),
            [b'[', mark @ (b':' | b'.' | b'='), ref rest @ ..] => match find(rest, &[mark, b']']) {
                Some(len) => {
                    self.rest = &rest[len + 2..];
                    return self.named_item(mark, &rest[..len], set);
                }
                None if self.syntax() == Syntax::Perl => {}
                None => return Err(UNMATCHED_BRACKET),
            },
            [b'\\', ref rest @ ..] => {
                self.rest = rest;
                return Ok(match self.syntax() {
                    Syntax::Perl => self.perl_set_escape(set)?,
                    Syntax::Awk => self.escaped_char().or_else(|| Some(self.take_char())),
                    _ => Some(b'\\'.into()),
                });
            }
            _ => {}
        }
        Ok(Some(self.take_char()))
    }

    fn named_item(&mut self, mark: u8, name: &[u8], set: &mut Set) -> Result<Option<Char>> {
        if mark != b':' {
            let is_one_char = self.charset().count(name) == 1;
            return is_one_char.then(|| Some(self.charset().decode(name).0)).ok_or("Invalid collation character");
        }
        let complement = name.strip_prefix(b"^").filter(|_| self.syntax() == Syntax::Perl);
        let class = Class::named(complement.unwrap_or(name))
            .filter(|class| self.syntax() == Syntax::Perl || !matches!(class, Class::Ascii | Class::Word));
        set.add_class(class.ok_or("Invalid character class name")?, complement.is_none(), self.tree.flags);
        Ok(None)
    }
}
