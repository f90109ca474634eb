//! The operators of `${...}` that change a value: trimming, replacing, slicing, case, and the `@` transformations.

use super::Quoting;
use super::parameter::Subject;
use super::pieces::{Kind, Pieces, pieces};
use crate::prelude::*;
use state::characters::Characters;
use state::string::Bytes;
use syntax::tree::{Arithmetic, Operator, Part, Reach};
use text::charset::{push_char, to_lower, to_upper};
use text::escape::Dialect;
use text::glob::{Flags, Pattern};
use text::quote::{Quoted, Style};

/// The text that replaces a match, and the offsets in it at which an `&` stood for the match.
#[derive(Default)]
struct Replacement {
    text: Vec<u8>,
    ampersands: Vec<usize>,
}

impl Replacement {
    fn append(&self, matched: &[u8], out: &mut Vec<u8>) {
        let mut start = 0;
        for &at in &self.ampersands {
            out.extend_from_slice(&self.text[std::mem::replace(&mut start, at)..at]);
            out.extend_from_slice(matched);
        }
        out.extend_from_slice(&self.text[start..]);
    }

    fn apply(&self, pattern: &Pattern, is_empty: bool, reach: Reach, text: &[u8], out: &mut Vec<u8>) {
        let mut done = 0;
        loop {
            let found = match reach {
                Reach::Start => pattern.prefix(text, true).map(|len| 0..len),
                Reach::End => pattern.suffix(text, true).map(|start| start..text.len()),
                _ if is_empty => None,
                _ => pattern.search(text, done),
            };
            let Some(found) = found else { break };
            out.extend_from_slice(&text[done..found.start]);
            self.append(&text[found.clone()], out);
            done = found.end;
            if reach == Reach::All && found.is_empty() {
                done += pattern.flags().charset.first_len(&text[done..]);
                out.extend_from_slice(&text[found.end..done]);
            }
            if reach != Reach::All || done == text.len() {
                break;
            }
        }
        out.extend_from_slice(&text[done..]);
    }
}

pub(super) fn trim<'a>(pattern: &Pattern, suffix: bool, longest: bool, text: &'a [u8]) -> &'a [u8] {
    match suffix {
        true => &text[..pattern.suffix(text, longest).unwrap_or(text.len())],
        false => &text[pattern.prefix(text, longest).unwrap_or(0)..],
    }
}

/// `kind` is `^`, `,` or `~`.
fn change_case(kind: u8, all: bool, pattern: Option<&Pattern>, charset: Charset, text: &[u8], out: &mut Vec<u8>) {
    if all && pattern.is_none() && kind != b'~' && text.is_ascii() {
        return out.extend(
            text.iter().map(|byte| if kind == b'^' { byte.to_ascii_uppercase() } else { byte.to_ascii_lowercase() }),
        );
    }
    for (index, (char, bytes)) in charset.chars(text).enumerate() {
        let changed = match kind {
            _ if index > 0 && !all || pattern.is_some_and(|pattern| !pattern.matches(bytes)) => char,
            b'^' => to_upper(char),
            b'~' if to_upper(char) != char => to_upper(char),
            _ => to_lower(char),
        };
        push_char(out, changed);
    }
}

impl Shell {
    /// Returns false for a scalar that is unset.
    pub(super) fn apply_operator(
        &mut self,
        tree: &Code,
        operator: &Operator,
        subject: &Subject,
        quoting: Quoting,
        out: &mut Pieces,
    ) -> Result<bool> {
        match *operator {
            Operator::Slice { offset, length } => return self.slice(tree, subject, (offset, length), quoting, out),
            Operator::Transform(letter @ (b'a' | b'A' | b'K' | b'k'))
                if self.describe(letter, subject, quoting, out) =>
            {
                // An array has attributes even if it has no element 0.
                let has_elements = matches!(subject, Subject::Place(Place { name, key: Key::None })
                    if !self.value(*name).is_empty());
                return Ok(subject.list_kind().is_some() || has_elements || self.scalar(subject).is_some());
            }
            _ => {}
        }
        let Some(kind) = subject.list_kind() else {
            let mut value = self.scratch.buffer();
            let is_set = self.scalar(subject).map(|text| value.extend_from_slice(&text)).is_some();
            if is_set {
                self.map(tree, operator, &mut |edit| edit(&value, out.bytes))?;
                out.mark(quoting.result());
            }
            self.scratch.recycle(value);
            return Ok(is_set);
        };
        let (items, mut results) = (self.items(subject, false), self.scratch.fields());
        self.map(tree, operator, &mut |edit| {
            for item in items.iter() {
                edit(item, &mut results.bytes);
                results.end_field();
            }
        })?;
        self.scratch.recycle_fields(items);
        self.emit_list(results, kind, quoting, out);
        Ok(true)
    }

    /// Expands the operator's operands once, and hands `each` a function that applies it to one string.
    fn map(&mut self, tree: &Code, operator: &Operator, each: &mut dyn FnMut(&mut Edit)) -> Result {
        let (charset, flags) = (self.charset, self.match_flags());
        let exact = Flags { ignore_case: false, ..flags };
        match *operator {
            Operator::Trim { suffix, longest, pattern } => {
                let compiled = self.compile(tree, &tree[pattern], exact)?;
                each(&mut |text, out| out.extend_from_slice(trim(&compiled.glob, suffix, longest, text)));
                tree[pattern].compiled.set(Some(compiled));
            }
            Operator::Replace { reach, pattern, replacement } => {
                let compiled = self.compile(tree, &tree[pattern], flags)?;
                // An anchor counts even if it comes from an expansion.
                let anchored = match (reach, &compiled.text[..]) {
                    (Reach::First, [b'#', rest @ ..]) => Some((Reach::Start, Pattern::new(rest, flags))),
                    (Reach::First, [b'%', rest @ ..]) => Some((Reach::End, Pattern::new(rest, flags))),
                    _ => None,
                };
                let (reach, glob) = anchored.as_ref().map_or((reach, &compiled.glob), |(reach, glob)| (*reach, glob));
                let replacement = self.replacement(tree, replacement)?;
                each(&mut |text, out| replacement.apply(glob, compiled.text.is_empty(), reach, text, out));
                self.scratch.recycle(replacement.text);
                tree[pattern].compiled.set(Some(compiled));
            }
            Operator::Case { kind, all, pattern } => {
                let compiled = pattern.map(|pattern| self.compile(tree, &tree[pattern], exact)).transpose()?;
                let glob =
                    compiled.as_ref().filter(|compiled| !compiled.text.is_empty()).map(|compiled| &compiled.glob);
                each(&mut |text, out| change_case(kind, all, glob, charset, text, out));
                if let Some(pattern) = pattern {
                    tree[pattern].compiled.set(compiled);
                }
            }
            Operator::Transform(letter) => each(&mut |text, out| match letter {
                b'U' | b'u' | b'L' => {
                    change_case(if letter == b'L' { b',' } else { b'^' }, letter != b'u', None, charset, text, out)
                }
                b'E' => {
                    let mut decoded = Vec::new();
                    text::escape::decode(text, Dialect::DollarQuote, charset, &mut decoded);
                    out.extend_from_slice(text::bytes::span(&decoded, |byte| byte != 0).0);
                }
                b'P' => self.expand_prompt(text, false).show(out),
                b'a' | b'A' => {}
                _ => Quoted(text, Style::Single, charset).show(out),
            }),
            _ => {}
        }
        Ok(())
    }

    fn replacement(&mut self, tree: &Code, parts: Run<Part>) -> Result<Replacement> {
        let (bytes, marks) = self.expand_marked(tree, parts)?;
        let mut replacement = Replacement::default();
        if !self.is(Opt::PatsubReplacement) || !bytes.iter().any(|&byte| byte == b'&' || byte == b'\\') {
            replacement.text = bytes;
        } else {
            for (mut piece, kind) in pieces(&bytes, &marks) {
                while let Some(&byte) = piece.split_off_first() {
                    match (byte, piece.first()) {
                        _ if kind == Kind::Quoted => replacement.text.push(byte),
                        (b'\\', Some(b'&' | b'\\')) => replacement.text.extend(piece.split_off_first()),
                        (b'&', _) => replacement.ampersands.push(replacement.text.len()),
                        _ => replacement.text.push(byte),
                    }
                }
            }
        }
        self.scratch.recycle_marks(marks);
        Ok(replacement)
    }

    fn slice(
        &mut self,
        tree: &Code,
        subject: &Subject,
        bounds: Bounds,
        quoting: Quoting,
        out: &mut Pieces,
    ) -> Result<bool> {
        let list_kind = subject.list_kind();
        // `${name[@]:1}` of a scalar is a substring.
        let scalar = match subject {
            Subject::Place(place) if list_kind.is_some() && !self.value(place.name).is_array() => {
                Some(Subject::Place(place.name.into()))
            }
            _ => None,
        };
        let subject = scalar.as_ref().unwrap_or(subject);
        if subject.list_kind().is_none() && self.scalar(subject).is_none() {
            if let Some(kind) = list_kind {
                self.emit_list(Fields::default(), kind, quoting, out);
            }
            return Ok(list_kind.is_some());
        }
        let offset = self.expand_arithmetic(tree, bounds.0)?;
        let length = bounds.1.map(|length| self.expand_arithmetic(tree, length)).transpose()?;
        let is_valid = match subject.list_kind() {
            Some(kind) => {
                self.slice_list(subject, offset, length).map(|items| self.emit_list(items, kind, quoting, out))
            }
            None => {
                let (charset, mut characters) = (self.charset, std::mem::take(&mut self.characters));
                let Some(text) = self.scalar(subject) else { return Ok(true) };
                let part = substring(&text, &mut characters, charset, offset, length);
                let is_valid = part.map(|part| out.push(part, quoting.result()));
                self.characters = characters;
                is_valid
            }
        };
        if is_valid.is_none() {
            report!(
                self,
                "{}: substring expression < 0",
                bounds.1.map_or(&[][..], |length| &tree[tree[length].source])
            );
            return Err(self.escalate_arithmetic(Unwind::Failed));
        }
        Ok(true)
    }

    /// `None` if the length is negative.
    fn slice_list(&mut self, subject: &Subject, offset: i64, length: Option<i64>) -> Option<Fields> {
        let mut items = self.scratch.fields();
        let end = match subject {
            Subject::Place(place) => match self.value(place.name) {
                Value::Indexed(array) => array.end(),
                value => value.len() as i64 + 1,
            },
            _ => self.parameters.positional().len() as i64 + 1,
        };
        let first = if offset < 0 { offset + end } else { offset };
        let is_array = matches!(subject, Subject::Place(_));
        if first < 0 || first > end - i64::from(is_array) {
            return Some(items);
        }
        let most = usize::try_from(u64::try_from(length.unwrap_or(i64::MAX)).ok()?).unwrap_or(usize::MAX);
        match subject {
            _ if most == 0 => {}
            Subject::Place(place) => match self.value(place.name) {
                Value::Indexed(array) => array.visit_from(first, &mut |_, item| {
                    items.push(item);
                    items.len() < most
                }),
                value => value
                    .items(false)
                    .iter()
                    .skip((first as usize).saturating_sub(1))
                    .take(most)
                    .for_each(|item| items.push(item)),
            },
            _ => (first as u32..)
                .map_while(|position| self.parameters.get(position))
                .take(most)
                .for_each(|item| items.push(item)),
        }
        Some(items)
    }

    /// The transformations that describe a variable rather than a value. Returns false where they act on each value.
    fn describe(&mut self, letter: u8, subject: &Subject, quoting: Quoting, out: &mut Pieces) -> bool {
        let (charset, kind) = (self.charset, subject.list_kind());
        let mut items = Fields::default();
        let Subject::Place(place) = subject else {
            let Some(kind) = kind.filter(|_| letter == b'A') else { return false };
            for argument in self.parameters.positional().iter() {
                if items.is_empty() {
                    items = Fields::of(&[b"set", b"--"]);
                }
                items.push(&text!("{}", Quoted(argument, Style::Single, charset)));
            }
            self.emit_list(items, kind, quoting, out);
            return true;
        };
        let (name, value) = (self.names.text(place.name).to_vec(), self.read(place).map(|value| value.to_vec()));
        let Some(variable) = self.variable(place.name) else { return false };
        let (letters, is_whole_array) = (variable.letters(), kind.is_some() && variable.value.is_array());
        match letter {
            b'a' => {
                (0..if is_whole_array { variable.value.len().max(usize::from(!variable.is_assigned())) } else { 1 })
                    .for_each(|_| items.push(&letters))
            }
            b'A' => {
                let mut assignment = name.to_vec();
                match value {
                    Some(value) => put!(&mut assignment, "={}", Quoted(&value, Style::Single, charset)),
                    None if kind.is_some() => variable.show_value(Style::Single, charset, &mut assignment),
                    None => {}
                }
                if !letters.is_empty() {
                    items = Fields::of(&[b"declare", &text!("-{}", letters), &assignment]);
                } else if assignment != name {
                    items.push(&assignment);
                }
            }
            _ if !is_whole_array => return false,
            b'K' if variable.value.is_empty() => {}
            b'K' => {
                variable.show_pairs(false, charset, &mut items.bytes);
                items.end_field();
            }
            _ => {
                for (key, item) in variable.value.items(true).iter().zip(variable.value.items(false).iter()) {
                    items.push(key);
                    items.push(item);
                }
            }
        }
        match kind {
            Some(kind) => self.emit_list(items, kind, quoting, out),
            None => {
                items.join(b" ", out.bytes);
                out.mark(quoting.result());
            }
        }
        true
    }
}

/// Appends what an operator makes of a string.
type Edit<'a> = dyn FnMut(&[u8], &mut Vec<u8>) + 'a;
type Bounds = (Id<Arithmetic>, Option<Id<Arithmetic>>);

/// `None` if a negative length reaches back past the offset.
fn substring<'a>(
    text: &'a Bytes,
    characters: &mut Characters,
    charset: Charset,
    offset: i64,
    length: Option<i64>,
) -> Option<&'a [u8]> {
    let size = |count: i64| usize::try_from(count).unwrap_or(usize::MAX);
    let count =
        if offset < 0 || length.is_some_and(i64::is_negative) { characters.count(text, charset) as i64 } else { 0 };
    let first = if offset < 0 { offset + count } else { offset };
    if first < 0 {
        return Some(&[]);
    }
    let rest = &text[characters.prefix_len(text, charset, size(first))..];
    let length = match length {
        None => return Some(rest),
        Some(..0) if first > count => 0,
        Some(back @ ..0) => Some(count - first + back).filter(|&length| length >= 0)?,
        Some(length) => length,
    };
    Some(&rest[..charset.prefix_len(rest, size(length))])
}
