//! Words as patterns and regular expressions, in which what was quoted stands for itself.

use super::Quoting;
use super::pieces::{Kind, Mark, Pieces, Purpose, pieces};
use crate::prelude::*;
use syntax::tree::{CompiledPattern, Part, Pattern, Shape, Word};
use text::{glob, regex};

const CACHED_REGEXES: usize = 16;

impl Shell {
    pub(super) fn expand_marked(&mut self, tree: &Code, parts: Run<Part>) -> Result<(Vec<u8>, Vec<Mark>)> {
        let (mut bytes, mut marks) = (self.scratch.buffer(), self.scratch.marks());
        self.expand_parts(tree, parts, Quoting::Bare, &mut Pieces::marked(Purpose::Pattern, &mut bytes, &mut marks))?;
        Ok((bytes, marks))
    }

    /// Expands a word to one string, passing what was quoted through `escape`.
    pub fn expand_escaping(
        &mut self,
        tree: &Code,
        parts: Run<Part>,
        escape: fn(&[u8], &mut Vec<u8>),
    ) -> Result<Vec<u8>> {
        let (bytes, marks) = self.expand_marked(tree, parts)?;
        let mut text = self.scratch.buffer();
        for (piece, kind) in pieces(&bytes, &marks) {
            if kind == Kind::Quoted { escape(piece, &mut text) } else { text.extend_from_slice(piece) }
        }
        self.scratch.recycle(bytes);
        self.scratch.recycle_marks(marks);
        Ok(text)
    }

    #[inline(always)]
    pub fn match_flags(&self) -> glob::Flags {
        let (extended, ignore_case) = (self.is(Opt::Extglob), self.is(Opt::Nocasematch));
        glob::Flags { charset: self.charset, extended, ignore_case, ..glob::Flags::default() }
    }

    /// Borrows the compiled form of a pattern from the tree, compiling it if its text or the flags have changed.
    /// Put it back in [`Pattern::compiled`] after use.
    #[inline(always)]
    pub(super) fn compile(
        &mut self,
        tree: &Code,
        pattern: &Pattern,
        flags: glob::Flags,
    ) -> Result<Box<CompiledPattern>> {
        match pattern.compiled.take().filter(|compiled| compiled.glob.flags() == flags) {
            Some(compiled) if pattern.is_constant => Ok(compiled),
            cached => self.recompile(tree, pattern, flags, cached),
        }
    }

    fn recompile(
        &mut self,
        tree: &Code,
        pattern: &Pattern,
        flags: glob::Flags,
        cached: Option<Box<CompiledPattern>>,
    ) -> Result<Box<CompiledPattern>> {
        let text = self.expand_escaping(tree, pattern.word.parts, glob::escape)?;
        let compiled = cached.filter(|cached| cached.text == text && !self.is(Opt::NoFastPaths));
        let compiled = compiled.unwrap_or_else(|| {
            Box::new(CompiledPattern { glob: glob::Pattern::new(&text, flags), text: text.clone() })
        });
        self.scratch.recycle(text);
        if compiled.glob.is_too_deep { Err(self.pattern_too_deep()) } else { Ok(compiled) }
    }

    #[cold]
    pub(super) fn pattern_too_deep(&mut self) -> Unwind {
        report!(self, "a pattern leads to groups or directories that are nested too deeply");
        self.abandon()
    }

    #[inline]
    pub fn matches(&mut self, tree: &Code, pattern: &Pattern, flags: glob::Flags, text: &[u8]) -> Result<bool> {
        match pattern.word.shape {
            Shape::Literal(literal) if !flags.ignore_case => return Ok(tree[literal] == *text),
            Shape::QuotedVariable(name)
                if !flags.ignore_case && matches!(tree[pattern.word.parts], [Part::DoubleQuoted(_)]) =>
            {
                if let Some(value) = self.vars.plain(name).and_then(Value::scalar) {
                    return Ok(*value == *text);
                }
            }
            _ => {}
        }
        let compiled = self.compile(tree, pattern, flags)?;
        let matches = compiled.glob.matches(text);
        pattern.compiled.set(Some(compiled));
        Ok(matches)
    }

    /// The source of the regular expression that a word stands for.
    pub fn regex_source(&mut self, tree: &Code, word: &Word) -> Result<Vec<u8>> {
        if !self.options.level().quotes_regexes() || self.is(Opt::Ash) {
            return self.word_text(tree, word);
        }
        self.expand_escaping(tree, word.parts, |text, out| match in_bracket_expression(out) {
            true => out.extend_from_slice(text),
            false => text::quote::backslash_before(b".[\\()*+?{|^$", text, out),
        })
    }

    /// `=~`, which fills `BASH_REMATCH`. `None` if the expression is not valid.
    pub fn match_regex(&mut self, source: &[u8], text: &[u8]) -> Result<Option<bool>> {
        let ignore_case = self.is(Opt::Nocasematch);
        let flags =
            regex::Flags { syntax: regex::Syntax::Extended, charset: self.charset, ignore_case, ..Default::default() };
        let cache = &mut self.scratch.regexes;
        let entry = match cache.iter().find(|entry| entry.0 == source && entry.1.flags() == flags) {
            Some(entry) => entry.clone(),
            None => {
                let regex = match regex::Regex::new(source, flags) {
                    Ok(regex) => regex,
                    Err(problem) => {
                        // Like bash, this says nothing about one that is malformed.
                        if problem == regex::TOO_BIG {
                            report!(self, "{}", problem);
                        }
                        return Ok(None);
                    }
                };
                let entry = Rc::new((source.to_vec(), regex));
                cache.truncate(CACHED_REGEXES - 1);
                cache.insert(0, entry.clone());
                entry
            }
        };
        let matches = entry.1.captures(text, 0, &mut self.scratch.groups);
        if !matches && entry.1.has_given_up() {
            report!(self, "{}: regular expression needs too much backtracking", source);
            return Ok(None);
        }
        let mut groups = self.scratch.fields();
        self.scratch.groups.iter().for_each(|group| groups.push(&text[group.clone().unwrap_or_default()]));
        let result = self.with_global(known::BASH_REMATCH, &mut |shell, was_hidden| {
            // A capture can only give back the binding that is visible when it ends.
            if was_hidden {
                shell.need_process()?;
            }
            shell.set_list(known::BASH_REMATCH, std::mem::take(&mut groups))
        });
        crate::error::succeeded(result).map(|_| Some(matches))
    }
}

/// Whether a regular expression ends inside `[...]`, where a backslash would be an ordinary character.
fn in_bracket_expression(mut source: &[u8]) -> bool {
    let mut is_open = false;
    while let [first, rest @ ..] = source {
        source = match (is_open, first, rest) {
            (false, b'\\', [_, rest @ ..]) => rest,
            (false, b'[', [b'^', b']', rest @ ..] | [b']', rest @ ..] | rest) => {
                is_open = true;
                rest
            }
            (true, b'[', [mark @ (b':' | b'.' | b'='), name @ ..]) => {
                text::bytes::find(name, &[*mark, b']']).map_or(name, |len| &name[len + 2..])
            }
            _ => {
                is_open &= *first != b']';
                rest
            }
        };
    }
    is_open
}
