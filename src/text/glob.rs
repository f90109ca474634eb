//! Shell patterns: `*`, `?`, `[...]`, and the extended `?( ) *( ) +( ) @( ) !( )`. A backslash quotes.
//!
//! A plain pattern is matched in one pass that only ever returns to its latest `*`. An extended one carries the
//! set of positions that it could have reached. Neither takes exponential time on repeated stars.

use crate::bytes::{find, find_byte, rfind, span};
use crate::charset::{Char, Charset, Class, push_char, to_lower, to_upper};
use std::ops::Range;
use std::prelude::v1::*;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Flags {
    pub charset: Charset,
    pub extended: bool,
    pub ignore_case: bool,
    /// Only a literal `/` matches a slash.
    pub literal_slash: bool,
    /// Only a literal `.` matches a dot at the start of the text or, with `literal_slash`, of a component.
    pub literal_dot: bool,
}

enum Token {
    /// A range of [`Pattern::literals`].
    Literal(Range<usize>),
    AnyChar,
    AnyText,
    Set(Box<Set>),
    Group(Group),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Operator {
    AtMostOne,
    AnyNumber,
    AtLeastOne,
    ExactlyOne,
    Not,
}

impl Operator {
    fn of(sign: u8) -> Option<Operator> {
        Some(match sign {
            b'?' => Operator::AtMostOne,
            b'*' => Operator::AnyNumber,
            b'+' => Operator::AtLeastOne,
            b'@' => Operator::ExactlyOne,
            b'!' => Operator::Not,
            _ => return None,
        })
    }
}

struct Group {
    operator: Operator,
    choices: Vec<Vec<Token>>,
    /// Its number, if it is inside another group. Only those are come to more than once.
    nested: Option<usize>,
}

/// What keeps nested groups from taking exponential time.
#[derive(Default)]
struct Memory {
    /// By group, the starts that it has had. What they led to has been passed on already.
    tried: Vec<Vec<usize>>,
    /// By `!` group and start, what its alternatives match, and then `usize::MAX`. Only kept inside another `!`.
    excluded: Vec<Vec<usize>>,
    negations: usize,
}

#[derive(Default)]
struct Set {
    /// The verdict for each ASCII character.
    ascii: u128,
    negated: bool,
    ranges: Vec<(Char, Char)>,
    classes: Vec<Class>,
}

pub struct Pattern {
    tokens: Vec<Token>,
    literals: Vec<u8>,
    flags: Flags,
    has_groups: bool,
    /// It nests groups too deeply, and the innermost match nothing.
    pub is_too_deep: bool,
    nested_groups: usize,
    /// The most bytes that a match can span.
    longest: usize,
}

/// Whether `pattern` could match anything but its own text.
pub fn has_wildcards(pattern: &[u8], extended: bool) -> bool {
    let (mut at, mut in_set) = (0, false);
    while let Some(&byte) = pattern.get(at) {
        match byte {
            b'*' | b'?' => return true,
            b'[' => in_set = true,
            b'/' => in_set = false,
            b']' if in_set => return true,
            b'+' | b'@' | b'!' if extended && pattern.get(at + 1) == Some(&b'(') => return true,
            b'\\' => at += 1,
            _ => {}
        }
        at += 1;
    }
    false
}

/// Appends a pattern that matches exactly `text`, inside brackets too.
pub fn escape(mut text: &[u8], out: &mut Vec<u8>) {
    loop {
        let (plain, rest) = span(text, |byte| !byte.is_ascii_punctuation() || byte == b'/' || byte == b':');
        out.extend_from_slice(plain);
        let [byte, rest @ ..] = rest else { return };
        out.extend_from_slice(&[b'\\', *byte]);
        text = rest;
    }
}

/// Appends the text that a pattern without wildcards matches.
pub fn unescape(mut pattern: &[u8], out: &mut Vec<u8>) {
    while let [b'\\', byte, rest @ ..] | [byte, rest @ ..] = pattern {
        out.push(*byte);
        pattern = rest;
    }
}

impl Set {
    /// Reads what follows a `[`, through the `]`. `None` if the bracket is never closed.
    fn parse<'a>(text: &'a [u8], flags: Flags) -> Option<(Set, &'a [u8])> {
        /// Of a class or a collating symbol. Looking further for the end of each would take quadratic time.
        const LONGEST_NAME: usize = 64;
        find_byte(text, b']')?;
        let mut set = Set { negated: matches!(text, [b'!' | b'^', ..]), ..Set::default() };
        let mut rest = &text[usize::from(set.negated)..];
        let bracketed = |text: &'a [u8], mark: u8| {
            let inner = text.strip_prefix(&[b'[', mark])?;
            find(&inner[..inner.len().min(LONGEST_NAME + 2)], &[mark, b']'])
                .map(|len| (&inner[..len], &inner[len + 2..]))
        };
        let member = |text: &'a [u8]| {
            if let Some((name @ [_, ..], rest)) = bracketed(text, b'.').or_else(|| bracketed(text, b'=')) {
                return Some((collating_symbol(name, flags.charset), rest));
            }
            let text = text.strip_prefix(b"\\").unwrap_or(text);
            flags.charset.chars(text).next().map(|(char, bytes)| (char, &text[bytes.len()..]))
        };
        loop {
            if let Some((name, after)) = bracketed(rest, b':') {
                let mut plain = Vec::new();
                unescape(name, &mut plain);
                set.classes.extend(Class::named(&plain));
                rest = after;
            } else {
                let (low, mut high);
                (low, rest) = member(rest)?;
                high = low;
                if matches!(rest, [b'-', next, ..] if *next != b']') {
                    (high, rest) = member(&rest[1..])?;
                }
                set.ranges.push((low, high));
            }
            if let [b']', rest @ ..] = rest {
                return Some((set, rest));
            }
        }
    }

    fn decide(&self, char: Char, flags: Flags) -> bool {
        let in_ranges = |char| self.ranges.iter().any(|&(low, high)| (low..=high).contains(&char));
        let listed = in_ranges(char)
            || flags.ignore_case && (in_ranges(to_lower(char)) || in_ranges(to_upper(char)))
            || self.classes.iter().any(|class| class.contains(char));
        listed != self.negated
    }
}

fn collating_symbol(name: &[u8], charset: Charset) -> Char {
    match name {
        b"hyphen" | b"hyphen-minus" => b'-'.into(),
        b"space" => b' '.into(),
        b"tab" => b'\t'.into(),
        b"newline" => b'\n'.into(),
        b"period" => b'.'.into(),
        _ if charset.first_len(name) == name.len() => charset.decode(name).0,
        _ => Char::MAX,
    }
}

/// The alternatives of a group whose `(` precedes `text`, and what follows its `)`.
fn alternatives(text: &[u8], flags: Flags) -> Option<(Vec<&[u8]>, &[u8])> {
    let (mut found, mut start, mut depth, mut rest) = (Vec::new(), text, 0, text);
    // After a bracket that is never closed, each later one would be read to the end too.
    let mut has_sets = true;
    loop {
        let byte = *rest.split_off_first()?;
        match byte {
            b'\\' => rest = rest.get(1..)?,
            b'[' if has_sets => {
                (rest, has_sets) = Set::parse(rest, flags).map_or((rest, false), |(_, after)| (after, true))
            }
            b'(' => depth += 1,
            b')' if depth > 0 => depth -= 1,
            b'|' | b')' if depth == 0 => {
                found.push(&start[..start.len() - rest.len() - 1]);
                start = rest;
                if byte == b')' {
                    return Some((found, rest));
                }
            }
            _ => {}
        }
    }
}

impl Pattern {
    /// Any text is a pattern: what is malformed stands for itself.
    pub fn new(pattern: &[u8], flags: Flags) -> Pattern {
        let mut compiled = Pattern {
            tokens: Vec::new(),
            literals: Vec::new(),
            flags,
            has_groups: false,
            is_too_deep: false,
            nested_groups: 0,
            longest: 0,
        };
        compiled.tokens = compiled.parse(pattern, 0);
        compiled.longest = compiled.tokens.iter().fold(0usize, |sum, token| {
            sum.saturating_add(match token {
                Token::Literal(range) => range.len() * if flags.ignore_case { 4 } else { 1 },
                Token::AnyChar | Token::Set(_) => 4,
                Token::AnyText | Token::Group(..) => usize::MAX,
            })
        });
        compiled
    }

    pub fn flags(&self) -> Flags {
        self.flags
    }

    fn parse(&mut self, mut rest: &[u8], depth: usize) -> Vec<Token> {
        /// This bounds the recursion of matching too.
        const DEEPEST: usize = 64;
        let mut tokens = Vec::new();
        while let [first, tail @ ..] = rest {
            if let [b'(', inner @ ..] = tail
                && let Some(operator) = Operator::of(*first)
                && self.flags.extended
                && let Some((choices, after)) = alternatives(inner, self.flags)
            {
                if depth == DEEPEST {
                    self.is_too_deep = true;
                    return vec![Token::Set(Box::default())];
                }
                let choices = choices.iter().map(|choice| self.parse(choice, depth + 1)).collect();
                let nested = (depth > 0).then_some(self.nested_groups);
                self.nested_groups += usize::from(depth > 0);
                tokens.push(Token::Group(Group { operator, choices, nested }));
                rest = after;
                self.has_groups = true;
            } else if *first == b'['
                && let Some((mut set, after)) = Set::parse(tail, self.flags)
            {
                set.ascii = (0..128).rev().fold(0, |bits, char| bits << 1 | u128::from(set.decide(char, self.flags)));
                tokens.push(Token::Set(Box::new(set)));
                rest = after;
            } else if matches!(first, b'*' | b'?') {
                if *first == b'?' || !matches!(tokens.last(), Some(Token::AnyText)) {
                    tokens.push(if *first == b'?' { Token::AnyChar } else { Token::AnyText });
                }
                rest = tail;
            } else {
                let literal = if *first == b'\\' && !tail.is_empty() { tail } else { rest };
                let (char, mut len) = self.flags.charset.decode(literal);
                let start = self.literals.len();
                if self.flags.ignore_case {
                    push_char(&mut self.literals, to_lower(char));
                } else {
                    len += span(&literal[len..], |byte| matches!(byte, b' ' | b','..=b'>' | b'A'..=b'Z' | b'a'..=b'z'))
                        .0
                        .len();
                    self.literals.extend_from_slice(&literal[..len]);
                }
                match tokens.last_mut() {
                    Some(Token::Literal(range)) => range.end = self.literals.len(),
                    _ => tokens.push(Token::Literal(start..self.literals.len())),
                }
                rest = &literal[len..];
            }
        }
        tokens
    }

    /// Whether the pattern matches all of `text`.
    pub fn matches(&self, text: &[u8]) -> bool {
        if let Some(literal) = self.literal(&self.tokens) {
            return literal == text;
        }
        if self.has_groups || self.flags.literal_slash || self.flags.literal_dot && text.starts_with(b".") {
            return self.ends(text, 0).last() == Some(&text.len());
        }
        self.match_plain(text, 0, true).is_some()
    }

    /// The length of the shortest or longest match at the start of `text`.
    pub fn prefix(&self, text: &[u8], longest: bool) -> Option<usize> {
        if self.has_groups {
            let ends = self.ends(text, 0);
            return if longest { ends.last() } else { ends.first() }.copied();
        }
        let last_star = self.tokens.iter().rposition(|token| matches!(token, Token::AnyText));
        let shortest = self.match_plain(text, 0, false)?;
        let Some(star) = last_star.filter(|_| longest) else { return Some(shortest) };
        // All before the last star matched as early as it could, so only what follows it moves.
        let tail = &self.tokens[star + 1..];
        match self.literal(tail) {
            Some(literal) => rfind(text, literal).map(|at| at + literal.len()),
            None => self.backwards(text).find_map(|at| self.step_all(tail, text, at)),
        }
    }

    /// Where the shortest or longest match at the end of `text` starts.
    pub fn suffix(&self, text: &[u8], longest: bool) -> Option<usize> {
        let matches_from = |&at: &usize| self.matches(&text[at..]);
        match &self.tokens[..] {
            tokens if let Some(literal) = self.literal(tokens) => text.strip_suffix(literal).map(<[u8]>::len),
            [head @ .., Token::AnyText] if let Some(literal) = self.literal(head) => {
                if longest {
                    find(text, literal)
                } else {
                    rfind(text, literal)
                }
            }
            [Token::AnyText, ..] if !self.matches(text) => None,
            _ if longest => self.backwards(text).take(self.longest.saturating_add(1)).filter(matches_from).last(),
            _ => self.backwards(text).take(self.longest.saturating_add(1)).find(matches_from),
        }
    }

    /// The leftmost match that starts at `from` or later, as long as it can be.
    pub fn search(&self, text: &[u8], mut from: usize) -> Option<Range<usize>> {
        if let Some(literal) = self.literal(&self.tokens) {
            return find(&text[from..], literal).map(|at| from + at..from + at + literal.len());
        }
        if let [Token::Set(set)] = &self.tokens[..] {
            from += text[from..].iter().position(|&byte| byte >= 128 || set.ascii >> byte & 1 == 1)?;
        }
        // Trying each start would be quadratic where a star runs to the end and fails. One pass rules that out.
        if !self.has_groups && self.longest == usize::MAX {
            let star = self.tokens.iter().position(|token| matches!(token, Token::AnyText)).unwrap_or(0);
            while self.step_all(&self.tokens[..star], text, from).is_none() {
                from += (from < text.len()).then(|| self.flags.charset.first_len(&text[from..]))?;
            }
            return self.prefix(&text[from..], true).map(|len| from..from + len);
        }
        loop {
            let end = match self.has_groups {
                true => self.ends(text, from).last().copied(),
                false => self.step_all(&self.tokens, text, from),
            };
            if let Some(end) = end {
                return Some(from..end);
            }
            from += (from < text.len()).then(|| self.flags.charset.first_len(&text[from..]))?;
        }
    }

    /// The character boundaries of `text`, from its end.
    fn backwards<'a>(&self, text: &'a [u8]) -> impl Iterator<Item = usize> + use<'a> {
        let charset = self.flags.charset;
        std::iter::successors(Some(text.len()), move |&at| (at > 0).then(|| at - charset.last_len(&text[..at])))
    }

    /// The bytes that `tokens` match, if they match nothing else.
    #[inline]
    fn literal(&self, tokens: &[Token]) -> Option<&[u8]> {
        match tokens {
            [] => Some(&[]),
            [Token::Literal(range)] if !self.flags.ignore_case => Some(&self.literals[range.clone()]),
            _ => None,
        }
    }

    /// Whether a wildcard may match the character at `at`.
    #[inline]
    fn is_wild(&self, text: &[u8], at: usize) -> bool {
        match text.get(at) {
            None => false,
            Some(b'/') => !self.flags.literal_slash,
            Some(b'.') => !self.is_hidden(text, at),
            Some(_) => true,
        }
    }

    fn is_hidden(&self, text: &[u8], at: usize) -> bool {
        self.flags.literal_dot
            && text.get(at) == Some(&b'.')
            && (at == 0 || self.flags.literal_slash && text[at - 1] == b'/')
    }

    /// Where a token that has only one way to match ends.
    fn step(&self, token: &Token, text: &[u8], at: usize) -> Option<usize> {
        let (rest, charset) = (&text[at..], self.flags.charset);
        match token {
            Token::Literal(range) if self.flags.ignore_case => {
                let mut chars = charset.chars(rest);
                charset.chars(&self.literals[range.clone()]).try_fold(at, |at, (wanted, _)| {
                    chars.next().filter(|&(char, _)| to_lower(char) == wanted).map(|(_, bytes)| at + bytes.len())
                })
            }
            Token::Literal(range) => {
                let literal = &self.literals[range.clone()];
                (rest.first() == literal.first() && rest.starts_with(literal)).then_some(at + literal.len())
            }
            _ if !self.is_wild(text, at) => None,
            Token::Set(set) => {
                let (char, len) = charset.decode(rest);
                if char < 128 { set.ascii >> char & 1 == 1 } else { set.decide(char, self.flags) }.then_some(at + len)
            }
            _ => Some(at + charset.decode(rest).1),
        }
    }

    fn step_all(&self, tokens: &[Token], text: &[u8], at: usize) -> Option<usize> {
        tokens.iter().try_fold(at, |at, token| self.step(token, text, at))
    }

    /// The end of the shortest match of a pattern without groups; with `whole`, of one that ends with the text.
    fn match_plain(&self, text: &[u8], mut at: usize, whole: bool) -> Option<usize> {
        let mut next = 0;
        // The token after the latest star, and where it was last tried.
        let mut retry = None;
        loop {
            let end = match self.tokens.get(next) {
                None if !whole || at == text.len() => return Some(at),
                None => None,
                Some(Token::AnyText) => {
                    let tail = &self.tokens[next + 1..];
                    if whole && let Some(literal) = self.literal(tail) {
                        return text[at..].ends_with(literal).then_some(text.len());
                    }
                    if let Some(literal) = tail.get(..1).and_then(|first| self.literal(first)) {
                        at += find(&text[at..], literal)?;
                    }
                    retry = Some((next, at));
                    Some(at)
                }
                Some(token) => self.step(token, text, at),
            };
            (next, at) = match end {
                Some(end) => (next + 1, end),
                None => retry
                    .filter(|&(_, at)| at < text.len())
                    .map(|(star, at)| (star, at + self.flags.charset.first_len(&text[at..])))?,
            };
        }
    }

    /// Every position at which a match from `start` can end, in order.
    fn ends(&self, text: &[u8], start: usize) -> Vec<usize> {
        self.advance(&self.tokens, text, vec![start], &mut Memory::default())
    }

    fn advance(&self, tokens: &[Token], text: &[u8], mut starts: Vec<usize>, memory: &mut Memory) -> Vec<usize> {
        for token in tokens {
            if starts.is_empty() {
                break;
            }
            starts = match token {
                Token::AnyText => self.any_text(text, &starts),
                Token::Group(group) => self.group(group, text, starts, memory),
                _ => starts.iter().filter_map(|&at| self.step(token, text, at)).collect(),
            };
        }
        starts
    }

    fn any_text(&self, text: &[u8], starts: &[usize]) -> Vec<usize> {
        let mut ends = Vec::new();
        for &start in starts {
            if ends.last().is_none_or(|&end| end < start) && !self.is_hidden(text, start) {
                ends.extend(std::iter::successors(Some(start), |&at| self.step(&Token::AnyChar, text, at)));
            }
        }
        ends
    }

    fn group(&self, group: &Group, text: &[u8], mut starts: Vec<usize>, memory: &mut Memory) -> Vec<usize> {
        if let Some(number) = group.nested {
            starts = merge(entry(&mut memory.tried, number), &starts);
        }
        let mut ends = if matches!(group.operator, Operator::AtMostOne | Operator::AnyNumber) {
            starts.clone()
        } else {
            Vec::new()
        };
        if group.operator == Operator::Not {
            for start in starts {
                let (mut others, matched) = (self.any_text(text, &[start]), self.excluded(group, text, start, memory));
                others.retain(|end| matched.binary_search(end).is_err());
                merge(&mut ends, &others);
            }
            return ends;
        }
        loop {
            starts = merge(&mut ends, &self.once(group, text, &starts, memory));
            if starts.is_empty() || matches!(group.operator, Operator::AtMostOne | Operator::ExactlyOne) {
                return ends;
            }
        }
    }

    fn once(&self, group: &Group, text: &[u8], starts: &[usize], memory: &mut Memory) -> Vec<usize> {
        let mut ends = Vec::new();
        for choice in &group.choices {
            merge(&mut ends, &self.advance(choice, text, starts.to_vec(), memory));
        }
        ends
    }

    /// All that the alternatives of a `!` group match from one start.
    fn excluded(&self, group: &Group, text: &[u8], start: usize, memory: &mut Memory) -> Vec<usize> {
        let key = group.nested.filter(|_| memory.negations > 0).map(|number| start * self.nested_groups + number);
        if let Some(known @ [_, ..]) = key.and_then(|key| memory.excluded.get(key)).map(Vec::as_slice) {
            return known.to_vec();
        }
        let tried = std::mem::take(&mut memory.tried);
        memory.negations += 1;
        let mut matched = self.once(group, text, &[start], memory);
        memory.tried = tried;
        memory.negations -= 1;
        if let Some(key) = key {
            matched.push(usize::MAX);
            *entry(&mut memory.excluded, key) = matched.to_vec();
        }
        matched
    }
}

fn entry(sets: &mut Vec<Vec<usize>>, index: usize) -> &mut Vec<usize> {
    while sets.len() <= index {
        sets.push(Vec::new());
    }
    &mut sets[index]
}

/// Adds positions to an ordered set, and returns those that were new.
fn merge(set: &mut Vec<usize>, positions: &[usize]) -> Vec<usize> {
    let mut fresh = positions.to_vec();
    fresh.retain(|&position| set.binary_search(&position).map_err(|at| set.insert(at, position)).is_err());
    fresh
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn brackets_take_ranges_classes_and_negation() {
        let pattern = Pattern::new(b"[]a-c][![:digit:]]", Flags::default());
        assert!(pattern.matches(b"]x") && pattern.matches(b"b-"));
        assert!(!pattern.matches(b"b1") && !pattern.matches(b"dx"));
    }

    #[test]
    fn prefixes_and_suffixes_are_shortest_or_longest() {
        let (start, end) = (Pattern::new(b"*.", Flags::default()), Pattern::new(b".*", Flags::default()));
        assert_eq!([false, true].map(|longest| start.prefix(b"a.b.c", longest)), [Some(2), Some(4)]);
        assert_eq!([false, true].map(|longest| end.suffix(b"a.b.c", longest)), [Some(3), Some(1)]);
    }

    #[test]
    fn groups_need_the_extended_flag() {
        let matches = |extended| Pattern::new(b"+(ab|c)!(x)", Flags { extended, ..Flags::default() }).matches(b"abcy");
        assert!(matches(true) && !matches(false));
    }

    #[test]
    fn slashes_and_leading_dots_can_be_literal() {
        let pattern = Pattern::new(b"*/*", Flags { literal_slash: true, literal_dot: true, ..Flags::default() });
        assert!(pattern.matches(b"a/b.c") && !pattern.matches(b"a/b/c") && !pattern.matches(b"a/.b"));
    }
}
