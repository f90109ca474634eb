//! History expansion: `!!`, `!$`, `^old^new` and the rest.

use super::History;
use crate::interactive::editing::words::{group_len, scan};
use crate::prelude::*;
use text::bytes::{find, rfind_byte, span};
use text::number::take_digits;
use text::quote::Single;

/// What later expansions can refer to.
#[derive(Default)]
pub struct Memory {
    /// The text of the last `!?text?`, and the word that it was found in.
    searched: Vec<u8>,
    found_word: Vec<u8>,
    old: Vec<u8>,
    new: Vec<u8>,
}

#[derive(Default)]
pub struct Expanded {
    pub text: Vec<u8>,
    pub has_changed: bool,
    /// `:p`
    pub only_prints: bool,
}

/// The problem, which the message puts after the part that was being read.
type Outcome<T> = std::result::Result<T, &'static str>;

struct Expander<'a> {
    history: &'a mut History,
    /// How many entries can be referred to.
    len: usize,
    rest: &'a [u8],
    /// Where the part starts that is being read.
    part: &'a [u8],
    result: Expanded,
}

impl Expander<'_> {
    #[inline(never)]
    fn eat(&mut self, byte: u8) -> bool {
        self.rest.strip_prefix(&[byte]).map(|rest| self.rest = rest).is_some()
    }

    #[inline(never)]
    fn number(&mut self) -> Option<usize> {
        take_digits(&mut self.rest, 10, usize::MAX).map(|number| number.try_into().unwrap_or(usize::MAX))
    }

    fn event(&mut self, sign: u8, is_quoted: bool) -> Outcome<Vec<u8>> {
        let index = match *self.rest {
            [b'#', ..] => {
                self.eat(b'#');
                return Ok(self.result.text.clone());
            }
            [first, ..] if first == sign || b":$*%^".contains(&first) => {
                self.eat(sign);
                self.len.checked_sub(1)
            }
            [b'0'..=b'9', ..] => self.number().and_then(|number| number.checked_sub(self.history.base())),
            [b'-', b'0'..=b'9', ..] => {
                self.eat(b'-');
                self.number().and_then(|number| self.len.checked_sub(number))
            }
            [b'?', ..] => self.search(),
            _ => {
                let ends = |byte: &u8| b" \t\n:^$*%-;&()|<>".contains(byte) || is_quoted && *byte == b'"';
                let skipped = usize::from(self.rest.starts_with(b"-"));
                let start;
                (start, self.rest) =
                    self.rest.split_at(skipped + span(&self.rest[skipped..], |byte| !ends(&byte)).0.len());
                (0..self.len).rfind(|&index| !start.is_empty() && self.history.line(index).starts_with(start))
            }
        };
        index.filter(|&index| index < self.len).map(|index| self.history.line(index).to_vec()).ok_or("event not found")
    }

    /// `?text?`
    fn search(&mut self) -> Option<usize> {
        let text;
        (text, self.rest) = span(&self.rest[1..], |byte| byte != b'?' && byte != b'\n');
        self.eat(b'?');
        if !text.is_empty() {
            self.history.expansion.searched = text.to_vec();
        }
        let text = Some(&self.history.expansion.searched).filter(|text| !text.is_empty())?;
        let (index, at) =
            (0..self.len).rev().find_map(|index| Some((index, text::bytes::rfind(self.history.line(index), text)?)))?;
        let line = self.history.line(index);
        let word = scan(line).words.into_iter().find(|word| word.contains(&at));
        self.history.expansion.found_word = line[word.unwrap_or_default()].to_vec();
        Some(index)
    }

    /// Picks words out of `event` if a designator comes next.
    fn words(&mut self, event: Vec<u8>) -> Outcome<Vec<u8>> {
        self.part = self.rest;
        match self.rest {
            [b':', b'0'..=b'9' | b'^' | b'$' | b'*' | b'%' | b'-', ..] => _ = self.eat(b':'),
            [b'^' | b'$' | b'*' | b'%' | b'-', ..] => {}
            _ => return Ok(event),
        }
        let words: Vec<&[u8]> = scan(&event).words.into_iter().map(|word| &event[word]).collect();
        let count = words.len();
        let range = if self.eat(b'%') {
            return Ok(self.history.expansion.found_word.clone());
        } else if self.eat(b'*') {
            count.min(1)..count
        } else if self.eat(b'$') {
            count.saturating_sub(1)..count
        } else {
            let first = if self.eat(b'^') { 1 } else { self.number().unwrap_or(0) };
            let end = match () {
                _ if self.eat(b'*') => count,
                _ if self.eat(b'^') => 2,
                _ if !self.eat(b'-') => first.saturating_add(1),
                _ if self.eat(b'$') => count,
                _ if self.eat(b'^') => 2,
                _ => self
                    .number()
                    .map_or(count.saturating_sub(1), |last| if last < first { 0 } else { last.saturating_add(1) }),
            };
            first..if first < count { end } else { 0 }
        };
        words.get(range).map(|words| words.join(&b' ')).ok_or("bad word specifier")
    }

    /// Up to the next `delimiter`, which is consumed.
    #[inline(never)]
    fn delimited(&mut self, delimiter: u8) -> Vec<u8> {
        let mut text = Vec::new();
        while let Some(&byte) = self.rest.split_off_first().filter(|&&byte| byte != delimiter) {
            text.push(if byte == b'\\' && self.eat(delimiter) { delimiter } else { byte });
        }
        text
    }

    /// Reads what follows `s`.
    fn read_substitution(&mut self) {
        let Some(&delimiter) = self.rest.split_off_first() else { return };
        let (old, new) = (self.delimited(delimiter), self.delimited(delimiter));
        let memory = &mut self.history.expansion;
        if !old.is_empty() || memory.old.is_empty() {
            memory.old = if old.is_empty() { memory.searched.clone() } else { old };
        }
        memory.new.clear();
        let mut rest = &new[..];
        while let Some(&byte) = rest.split_off_first() {
            match (byte, rest) {
                (b'\\', [b'&', ..]) => memory.new.extend(rest.split_off_first()),
                (b'&', _) => memory.new.extend_from_slice(&memory.old),
                _ => memory.new.push(byte),
            }
        }
    }

    /// `reach` is `g` or `a` for everywhere, `G` for once in each word, and anything else for once.
    fn substitute(&self, mut text: &[u8], reach: u8) -> Outcome<Vec<u8>> {
        let Memory { old, new, .. } = &self.history.expansion;
        if old.is_empty() {
            return Err("no previous substitution");
        }
        find(text, old).ok_or("substitution failed")?;
        let mut changed = Vec::new();
        while let Some(at) = find(text, old) {
            let after = &text[at + old.len()..];
            let (kept, rest) = span(after, |byte| !matches!((reach, byte), (b'g' | b'a', _) | (b'G', b' ' | b'\t')));
            put!(&mut changed, "{}{}{}", &text[..at], new, kept);
            text = rest;
        }
        Ok(text!("{}{}", changed, text))
    }

    fn modify(&mut self, mut text: Vec<u8>) -> Outcome<Vec<u8>> {
        let (start, mut quoting) = (self.rest, 0);
        while self.eat(b':') {
            let reach = b"gaG".iter().copied().find(|&letter| self.eat(letter)).unwrap_or(0);
            self.part = self.rest;
            let (slash, dot) = (rfind_byte(&text, b'/'), rfind_byte(&text, b'.'));
            match self.rest.split_off_first().copied().unwrap_or(0) {
                b'h' => text.truncate(slash.unwrap_or(text.len())),
                b't' => text = text.split_off(slash.map_or(0, |slash| slash + 1)),
                b'r' => text.truncate(dot.unwrap_or(text.len())),
                b'e' => text = text.split_off(dot.unwrap_or(0)),
                b'p' => self.result.only_prints = true,
                letter @ (b'q' | b'x') => quoting = letter,
                letter @ (b's' | b'&') => {
                    if letter == b's' {
                        self.read_substitution();
                    }
                    self.part = start;
                    text = self.substitute(&text, reach)?;
                }
                _ => return Err("unrecognized history modifier"),
            }
        }
        Ok(match quoting {
            b'q' => text!("{}", Single(&text)),
            b'x' => {
                text::bytes::split(&text, b' ').map(|word| text!("{}", Single(word))).collect::<Vec<_>>().join(&b' ')
            }
            _ => text,
        })
    }
}

/// Whether the `!` between `before` and `after` means something else, or nothing.
fn is_literal(before: &[u8], after: &[u8], is_quoted: bool, extglob: bool) -> bool {
    match (before, after) {
        (_, [] | [b' ' | b'\t' | b'\n' | b'\r' | b'=', ..]) | ([.., b'$'], _) => true,
        (_, [b'"', ..]) if is_quoted => true,
        (_, [b'(', ..]) if extglob => after.contains(&b')'),
        ([.., b'['], _) => after.contains(&b']'),
        ([.., b'$', b'{'], _) => after.contains(&b'}'),
        _ => false,
    }
}

impl Shell {
    /// `open` is what the lines before this one have left open. Fails with the message.
    pub fn expand_history(&mut self, line: &[u8], open: Option<u8>) -> std::result::Result<Expanded, Vec<u8>> {
        let signs = self.setting("histchars").unwrap_or(b"!".to_vec());
        let (quick, comment) = (*signs.get(1).unwrap_or(&b'^'), *signs.get(2).unwrap_or(&b'#'));
        let sign = signs.first().copied().unwrap_or(0);
        let mut quote = open.filter(|open| b"'\"".contains(open));
        let is_quick = line.first() == Some(&quick) && quote != Some(b'\'');
        let line = &if is_quick { text!("{}{}:s{}", sign, sign, line) } else { line.to_vec() };
        let knows_dollar_quotes = self.is(Opt::Histexpand) || self.is(Opt::Interactive);
        let (extglob, is_posix, editing) = (self.is(Opt::Extglob), self.is(Opt::Posix), &mut self.session.editing);
        let len = editing.history.len().saturating_sub(usize::from(editing.history.has_current));
        let mut expander =
            Expander { history: &mut editing.history, len, rest: line, part: line, result: Expanded::default() };
        // The quotation marks that are open outside each `$(`.
        let mut outer = Vec::new();
        while let [byte, ref after @ ..] = *expander.rest {
            let (before, is_quoted) = (&expander.result.text[..], quote == Some(b'"'));
            let mut len = 1;
            match (byte, after) {
                _ if Some(byte) == quote => quote = None,
                _ if quote == Some(b'\'') => {}
                (b'\\', [_, ..]) => len = 2,
                (b'$', [b'\'', ..]) if !is_quoted && knows_dollar_quotes => {
                    len = group_len(expander.rest, 0).unwrap_or(1)
                }
                (b'$', [b'(', ..]) => outer.push(quote.take()),
                (b')', _) if !is_quoted => quote = outer.pop().flatten(),
                (b'\'' | b'"', _) if !is_quoted => quote = Some(byte),
                _ if byte == comment
                    && !is_quoted
                    && before.last().is_none_or(|last| b" \t\n;&()|<>".contains(last)) =>
                {
                    len += after.len();
                }
                _ if byte != sign || is_quoted && is_posix || is_literal(before, after, is_quoted, extglob) => {}
                _ => {
                    expander.part = expander.rest;
                    expander.rest = after;
                    let words = expander.event(sign, is_quoted).and_then(|event| expander.words(event));
                    let text = words.and_then(|words| expander.modify(words)).map_err(|problem| {
                        text!("{}: {}", &expander.part[..expander.part.len() - expander.rest.len()], problem)
                    })?;
                    expander.result.text.extend_from_slice(&text);
                    expander.result.has_changed = true;
                    continue;
                }
            }
            expander.result.text.extend_from_slice(expander.rest.split_off(..len).unwrap_or_default());
        }
        Ok(expander.result)
    }
}
