//! Field splitting.

use super::pieces::{Kind, Mark, pieces};
use crate::prelude::*;
use state::string::Str;

/// The characters of `IFS`.
#[derive(Default)]
pub struct Separators {
    /// A bit for each byte that starts one.
    firsts: [u64; 4],
    text: Str,
    charset: Charset,
}

impl Separators {
    pub fn is_empty(&self) -> bool {
        self.text.is_empty()
    }

    /// What `"$*"` joins with.
    pub fn first(&self) -> &[u8] {
        &self.text[..self.charset.first_len(&self.text)]
    }

    #[inline(always)]
    fn may_start(&self, byte: u8) -> bool {
        self.firsts[usize::from(byte >> 6)] >> (byte & 63) & 1 == 1
    }

    /// The length of the separator that `text` starts with, or 0.
    #[inline]
    pub fn len_at(&self, text: &[u8]) -> usize {
        match text.first() {
            Some(&byte) if !self.may_start(byte) => 0,
            None => 0,
            Some(0..0x80) => 1,
            Some(_) => {
                let char = &text[..self.charset.first_len(text)];
                if self.charset.chars(&self.text).any(|(_, each)| each == char) { char.len() } else { 0 }
            }
        }
    }

    /// Whether the byte is a separator of the kind that is trimmed, and of which a run counts as one.
    #[inline]
    pub fn is_white(&self, byte: u8) -> bool {
        text::bytes::is_space(byte) && self.may_start(byte)
    }

    /// Whether splitting and globbing would leave `text` as one field, unchanged.
    pub fn keep_whole(&self, text: &[u8]) -> bool {
        !text.is_empty() && self.field_len(text) == text.len() && !may_glob(text)
    }

    /// How much of `text` comes before its first separator.
    #[inline]
    pub fn field_len(&self, text: &[u8]) -> usize {
        let mut at = 0;
        loop {
            at += text[at..].iter().position(|&byte| self.may_start(byte)).unwrap_or(text.len() - at);
            if at == text.len() || self.len_at(&text[at..]) > 0 {
                return at;
            }
            at += self.charset.first_len(&text[at..]);
        }
    }
}

fn may_glob(text: &[u8]) -> bool {
    text.iter().any(|byte| matches!(byte, b'*' | b'?' | b'[' | b'('))
}

/// The field that is being built.
struct Field<'a> {
    fields: &'a mut Fields,
    start: usize,
    /// It has text or quotes, so it counts even if it is empty.
    exists: bool,
    /// The same text with what was quoted escaped, if the word has a wildcard at all.
    pattern: Option<Vec<u8>>,
}

impl Field<'_> {
    #[inline]
    fn append(&mut self, text: &[u8], is_quoted: bool) {
        self.fields.bytes.extend_from_slice(text);
        self.exists |= is_quoted || !text.is_empty();
        match &mut self.pattern {
            Some(pattern) if is_quoted => text::glob::escape(text, pattern),
            Some(pattern) => pattern.extend_from_slice(text),
            None => {}
        }
    }
}

impl Shell {
    pub fn separators(&mut self) -> Separators {
        let text = match self.vars.plain(known::IFS) {
            Some(Value::Text(text)) => text.clone(),
            _ => self.lookup(known::IFS).map_or(Str::Static(b" \t\n"), |text| Str::from(&*text)),
        };
        let mut firsts = [0; 4];
        text.iter().for_each(|byte| firsts[usize::from(byte >> 6)] |= 1 << (byte & 63));
        // A byte of `IFS` may occur within a character, so each longer character has to be looked at as a whole.
        if self.charset == Charset::Utf8 && firsts[2] != 0 {
            firsts[3] = u64::MAX;
        }
        Separators { firsts, text, charset: self.charset }
    }

    /// Splits marked text into fields, and globs them.
    pub(super) fn split(&mut self, bytes: &[u8], marks: &[Mark], fields: &mut Fields) -> Result {
        let separators = self.separators();
        if let [Mark { kind: Kind::Splittable, .. }] = marks
            && separators.keep_whole(bytes)
        {
            fields.push(bytes);
            return Ok(());
        }
        let globs =
            !self.is(Opt::Noglob) && pieces(bytes, marks).any(|(text, kind)| kind != Kind::Quoted && may_glob(text));
        let pattern = globs.then(|| self.scratch.buffer());
        let mut field = Field { start: fields.bytes.len(), fields, exists: false, pattern };
        // White space has just ended a field, so one other separator belongs to the same gap.
        let mut in_gap = false;
        for (mut text, kind) in pieces(bytes, marks) {
            match kind {
                Kind::Boundary => self.end_field(&mut field)?,
                Kind::Literal | Kind::Quoted => field.append(text, kind == Kind::Quoted),
                Kind::Splittable => loop {
                    let (plain, rest) = text.split_at(separators.field_len(text));
                    field.append(plain, false);
                    let Some(&first) = rest.first() else { break };
                    let is_white = separators.is_white(first);
                    let ends_field = field.exists || !is_white && !in_gap;
                    in_gap = is_white && (in_gap || field.exists);
                    field.exists = ends_field;
                    self.end_field(&mut field)?;
                    text = &rest[separators.len_at(rest)..];
                },
            }
        }
        self.end_field(&mut field)?;
        if let Some(pattern) = field.pattern {
            self.scratch.recycle(pattern);
        }
        Ok(())
    }

    fn end_field(&mut self, field: &mut Field) -> Result {
        if !std::mem::take(&mut field.exists) {
            return Ok(());
        }
        match &field.pattern {
            Some(pattern) if text::glob::has_wildcards(pattern, self.is(Opt::Extglob)) => {
                let paths = self.glob(pattern)?;
                if !paths.is_empty() || self.is(Opt::Nullglob) && !self.is(Opt::Failglob) {
                    field.fields.bytes.truncate(field.start);
                    paths.iter().for_each(|path| field.fields.push(path));
                } else if self.is(Opt::Failglob) {
                    report!(self, "no match: {}", &field.fields.bytes[field.start..]);
                    return Err(self.abandon_even_in_posix_mode());
                } else {
                    field.fields.end_field();
                }
            }
            _ => field.fields.end_field(),
        }
        if let Some(pattern) = &mut field.pattern {
            pattern.clear();
        }
        field.start = field.fields.bytes.len();
        Ok(())
    }
}
