//! Regexes, and the functions that take one.

use super::fields::Splitter;
use super::machine::{Machine, Run};
use super::table::Table;
use super::tree::{Dialect, Expr, List, RECORD, Tree};
use super::value::Value;
use super::variables::{FPAT, FS, RLENGTH, RSTART, SUBSEP};
use crate::prelude::*;
use std::ops::Range;
use std::rc::Rc;
use text::regex::{Flags, Groups, Regex, Syntax};

const MOST_CACHED: usize = 500;
/// After a backslash.
const GNU_OPERATORS: &[u8] = b"wWsSyB<>`'";

/// The regexes that were made from text.
#[derive(Default)]
pub struct RegexCache {
    sources: Table,
    compiled: Vec<Rc<Regex>>,
}

pub fn compile(source: &[u8], dialect: Dialect, charset: Charset, ignore_case: bool) -> Result<Rc<Regex>> {
    let (mut rest, mut pattern) = (source, Vec::new());
    while let Some(&byte) = rest.split_off_first() {
        match if byte == b'\\' { rest.split_off_first() } else { None } {
            Some(letter) if dialect != Dialect::Gawk && GNU_OPERATORS.contains(letter) => pattern.push(*letter),
            Some(letter) => pattern.extend_from_slice(&[byte, *letter]),
            None => pattern.push(byte),
        }
    }
    let regex = Regex::new(&pattern, Flags { syntax: Syntax::Awk, charset, ignore_case, ..Flags::default() });
    regex.map(Rc::new).map_err(|problem| fail!("{}: /{}/", problem, source))
}

/// Replaces the matches whose numbers, from 0, are `wanted`. Returns the new text, and how many those were.
fn replace(
    regex: &Regex,
    text: &[u8],
    wanted: Range<usize>,
    expand: &mut dyn FnMut(Range<usize>, &mut Vec<u8>),
) -> (Vec<u8>, usize) {
    let (mut out, mut copied, mut previous, mut count) = (Vec::new(), 0, None, 0);
    while count < wanted.end
        && let Some(found) = regex.find_next(text, previous.as_ref())
    {
        if count >= wanted.start {
            out.reserve(text.len() - copied);
            out.extend_from_slice(&text[std::mem::replace(&mut copied, found.end)..found.start]);
            expand(found.clone(), &mut out);
        }
        previous = Some(found);
        count += 1;
    }
    out.extend_from_slice(&text[copied..]);
    (out, count.saturating_sub(wanted.start))
}

impl Machine<'_> {
    pub fn regex(&mut self, pattern: Tree) -> Run<Rc<Regex>> {
        match pattern {
            Expr::Regex(regex, _) if !self.ignores_case => Ok(regex.clone()),
            Expr::Regex(_, source) => self.regex_from(source.bytes()),
            _ => self.text(pattern).and_then(|source| self.regex_from(&source)),
        }
    }

    pub fn regex_from(&mut self, source: &[u8]) -> Run<Rc<Regex>> {
        if let Some(index) = self.regexes.sources.find(source) {
            return Ok(self.regexes.compiled[index].clone());
        } else if self.regexes.compiled.len() == MOST_CACHED {
            self.regexes = RegexCache::default();
        }
        let regex = self.check(compile(source, self.program.dialect, self.cx.charset, self.ignores_case))?;
        self.regexes.sources.entry(source);
        self.regexes.compiled.push(regex.clone());
        Ok(regex)
    }

    pub fn splitter(&mut self, separator: &[u8]) -> Run<Splitter> {
        Ok(match separator {
            [] => Splitter::Characters,
            b" " => Splitter::Blanks,
            &[byte] => Splitter::Byte(byte),
            _ => Splitter::Regex(self.regex_from(separator)?),
        })
    }

    /// `split`, or `patsplit`, which goes `by_content`.
    pub fn split(&mut self, arguments: List, by_content: bool) -> Run<usize> {
        let text = self.text(arguments[0])?;
        let rule = match arguments.get(2) {
            Some(Expr::Regex(_, source)) => source.clone(),
            Some(rule) => self.value(rule)?,
            None => self.variables[if by_content { FPAT } else { FS }].clone(),
        };
        let (is_regex, rule) = (matches!(rule, Value::Pattern(_)), self.text_of(rule));
        let splitter = match by_content {
            true => Splitter::Pattern(self.regex_from(&rule)?),
            false if is_regex && !rule.is_empty() => Splitter::Regex(self.regex_from(&rule)?),
            false => self.splitter(&rule)?,
        };
        let (array, separators) = (self.array(arguments[1])?, arguments.get(3).map(|it| self.array(it)).transpose()?);
        if separators.as_ref().is_some_and(|separators| Rc::ptr_eq(separators, &array)) {
            return Err(self.fail(fail!("the fields and the separators need an array each")));
        }

        let (mut table, mut separators) = (array.borrow_mut(), separators.as_ref().map(|it| it.borrow_mut()));
        table.clear();
        if let Some(separators) = &mut separators {
            separators.clear();
        }
        let (mut at, mut end) = (0, 0);
        loop {
            let count = table.len();
            let field = splitter.next(&text, &mut at, count, self.cx.charset);
            if let Some(separators) = &mut separators {
                let between = &text[end..field.as_ref().map_or(text.len(), |field| field.start)];
                if !between.is_empty() || count > 0 && field.is_some() || by_content && !text.is_empty() {
                    separators.set_nth(count, Value::input(between));
                }
            }
            let Some(field) = field else { return Ok(count) };
            end = field.end;
            table.set_nth(count + 1, Value::input(&text[field]));
        }
    }

    pub fn find_match(&mut self, arguments: List) -> Run<f64> {
        let (text, regex, charset) = (self.text(arguments[0])?, self.regex(arguments[1])?, self.cx.charset);
        let measure = |found: Range<usize>| {
            [charset.count(&text[..found.start]) + 1, charset.count(&text[found])].map(|count| count as f64)
        };
        let [start, len] = regex.find(&text, 0).map_or([0.0, -1.0], measure);
        self.variables[RSTART] = Value::Number(start);
        self.variables[RLENGTH] = Value::Number(len);
        if let Some(argument) = arguments.get(2) {
            let (array, mut groups) = (self.array(argument)?, Groups::new());
            let mut table = array.borrow_mut();
            table.clear();
            regex.captures(&text, 0, &mut groups);
            for (index, found) in groups.into_iter().enumerate() {
                let Some(found) = found else { continue };
                table.set_nth(index, Value::input(&text[found.clone()]));
                for (name, number) in ["start", "length"].into_iter().zip(measure(found)) {
                    table.set(&text!("{}{}{}", index, self.variables[SUBSEP].bytes(), name), Value::Number(number));
                }
            }
        }
        Ok(start)
    }

    /// `sub` and `gsub`
    pub fn substitute(&mut self, arguments: List, is_global: bool) -> Run<f64> {
        let (regex, replacement) = (self.regex(arguments[0])?, self.text(arguments[1])?);
        let (target, is_posix) = (*arguments.get(2).unwrap_or(&RECORD), self.program.dialect == Dialect::Posix);
        let place = target.is_place().then(|| self.place(target)).transpose()?;
        let old = if let Some(place) = &place { self.load(place) } else { self.value(target) }?;
        let text = self.text_of(old);
        let (new, count) = replace(&regex, &text, 0..if is_global { usize::MAX } else { 1 }, &mut |found, out| {
            let mut rest = &replacement[..];
            while !rest.is_empty() {
                let (piece, len): (&[u8], _) = match rest {
                    [b'&', ..] => (&text[found.clone()], 1),
                    [b'\\', b'&', ..] => (b"&", 2),
                    [b'\\', b'\\', ..] if is_posix => (b"\\", 2),
                    [b'\\', b'\\', b'&', ..] | [b'\\', b'\\', b'\\', b'&', ..] => (b"\\", 2),
                    [b'\\', b'\\', b'\\', b'\\', ..] => (b"\\\\", 4),
                    _ => (&rest[..1], 1),
                };
                out.extend_from_slice(piece);
                rest = &rest[len..];
            }
        });
        if let (Some(place), 1..) = (place, count) {
            self.store(&place, Value::Text(Rc::new(new)))?;
        }
        Ok(count as f64)
    }

    /// `gensub`
    pub fn general_substitute(&mut self, arguments: List) -> Run<Vec<u8>> {
        let (regex, replacement, how) =
            (self.regex(arguments[0])?, self.text(arguments[1])?, self.value(arguments[2])?);
        let text = self.text(arguments.get(3).unwrap_or(&RECORD))?;
        let (nth, mut groups) = ((how.number(self.numerals) as usize).max(1), Groups::new());
        let wanted = if let [b'g' | b'G', ..] = how.bytes() { 0..usize::MAX } else { nth - 1..nth };
        let mut expand = |found: Range<usize>, out: &mut Vec<u8>| {
            regex.groups_of(&text, found, &mut groups);
            let mut rest = &replacement[..];
            while let Some(&byte) = rest.split_off_first() {
                let group = match (byte, if byte == b'\\' { rest.split_off_first() } else { None }) {
                    (b'&', _) => 0,
                    (_, Some(digit @ b'0'..=b'9')) => usize::from(digit - b'0'),
                    (_, escaped) => {
                        out.push(*escaped.unwrap_or(&byte));
                        continue;
                    }
                };
                out.extend_from_slice(&text[groups.get(group).cloned().flatten().unwrap_or(0..0)]);
            }
        };
        Ok(replace(&regex, &text, wanted, &mut expand).0)
    }
}
