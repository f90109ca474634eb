//! Characters. Lines are pulled from the host only when needed. An alias is spliced into the source where its name
//! stood, so going back to a checkpoint only takes resetting an offset.

use super::token::is_delimiter;
use super::{Line, Parser};
use crate::Span;
use std::prelude::v1::*;
use text::bytes::{find_byte, rfind_byte};

/// An alias whose text is being read. It is not expanded again before its `end`.
pub(super) struct Alias {
    name: Vec<u8>,
    end: usize,
    /// Its text ended in a blank, so the word after it may be an alias too.
    continues: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Checkpoint {
    at: usize,
    parts: usize,
    documents: usize,
    rewrites: usize,
}

impl Parser<'_> {
    /// The character `ahead` places on, just as it was written.
    #[inline]
    pub(super) fn raw_at(&mut self, ahead: usize) -> Option<u8> {
        let at = self.at + ahead;
        match self.tree.source.get(at) {
            _ if at >= self.limit => None,
            Some(&byte) => Some(byte),
            None => self.pull_line(at),
        }
    }

    pub(super) fn raw(&mut self) -> Option<u8> {
        self.raw_at(0)
    }

    #[inline(never)]
    fn pull_line(&mut self, at: usize) -> Option<u8> {
        while !self.progress.has_ended && at >= self.tree.source.len() {
            let kind = match () {
                _ if self.reads_document => Line::Document,
                _ if self.tree.source.is_empty() => Line::First,
                _ => Line::Continuation,
            };
            self.progress.has_ended = !self.host.read_line(&mut self.tree.source, kind);
            self.progress.line += u32::from(!self.progress.has_ended);
        }
        self.tree.source.get(at).copied()
    }

    /// The character `ahead` places on, after joining continued lines. Those before it have been looked at.
    #[inline]
    pub(super) fn peek_at(&mut self, ahead: usize) -> Option<u8> {
        match self.tree.source.get(self.at + ahead) {
            Some(&byte) if byte != b'\\' && self.at + ahead < self.limit => Some(byte),
            None if self.progress.has_ended => None,
            _ => self.peek_past_joins(ahead),
        }
    }

    #[inline(never)]
    fn peek_past_joins(&mut self, ahead: usize) -> Option<u8> {
        loop {
            let byte = self.raw_at(ahead)?;
            if byte != b'\\' || self.tree.source.get(self.at + ahead + 1) != Some(&b'\n') {
                return Some(byte);
            }
            self.splice(self.at + ahead, 2, &[]);
        }
    }

    #[inline]
    pub(super) fn peek(&mut self) -> Option<u8> {
        self.peek_at(0)
    }

    /// Consumes the next character if it is `byte`.
    pub(super) fn eat(&mut self, byte: u8) -> bool {
        let found = self.peek() == Some(byte);
        self.at += usize::from(found);
        found
    }

    pub(super) fn sees(&mut self, text: &[u8]) -> bool {
        let mut len = 0;
        while len < text.len() && self.peek_at(len) == Some(text[len]) {
            len += 1;
        }
        len == text.len()
    }

    /// Consumes `text` if it comes next.
    pub(super) fn eat_all(&mut self, text: &[u8]) -> bool {
        let found = self.sees(text);
        self.at += if found { text.len() } else { 0 };
        found
    }

    /// How many of the characters from `ahead` on pass `test`.
    #[inline(always)]
    pub(super) fn count_from(&mut self, ahead: usize, test: impl Fn(u8) -> bool) -> usize {
        let mut end = ahead;
        loop {
            let unread = self.unread();
            while end < unread.len() && unread[end] != b'\\' && test(unread[end]) {
                end += 1;
            }
            match self.peek_at(end) {
                Some(byte) if test(byte) => end += 1,
                _ => return end - ahead,
            }
        }
    }

    /// What has been read from the host and not consumed.
    #[inline(always)]
    pub(super) fn unread(&self) -> &[u8] {
        self.tree.source.get(self.at..self.limit.min(self.tree.source.len())).unwrap_or_default()
    }

    /// The next `len` characters, which have been looked at.
    pub(super) fn ahead(&self, len: usize) -> &[u8] {
        &self.tree.source[self.at..self.at + len]
    }

    /// Replaces `len` bytes of the source that have not been consumed.
    pub(super) fn splice(&mut self, start: usize, len: usize, replacement: &[u8]) {
        self.last_keyword.0 = usize::MAX;
        let tail = self.tree.source.split_off(start + len);
        self.tree.source.truncate(start);
        self.tree.source.extend_from_slice(replacement);
        self.tree.source.extend_from_slice(&tail);
        let ends = self.progress.aliases.iter_mut().map(|alias| &mut alias.end).chain([&mut self.limit]);
        for end in ends.filter(|end| (start + 1..usize::MAX).contains(end)) {
            *end = (*end).max(start + len) - len + replacement.len();
        }
    }

    pub(super) fn span_from(&self, start: usize) -> Span {
        Span { start: start as u32, end: self.at as u32 }
    }

    pub(super) fn checkpoint(&self) -> Checkpoint {
        let (parts, documents) = (self.parts.len(), self.documents.len());
        Checkpoint { at: self.at, parts, documents, rewrites: self.tree.rewrites.len() }
    }

    pub(super) fn rewind(&mut self, checkpoint: Checkpoint) {
        self.at = checkpoint.at;
        self.parts.truncate(checkpoint.parts);
        self.documents.truncate(checkpoint.documents);
        self.tree.rewrites.truncate(checkpoint.rewrites);
    }

    /// Skips blanks and a comment, up to the next token.
    pub(super) fn skip_blanks(&mut self) {
        loop {
            match self.peek() {
                Some(b' ' | b'\t') => self.at += 1,
                Some(b'#') if !self.dialect.no_comments => return self.at += self.rest_of_line(),
                _ => return,
            }
        }
    }

    /// How many characters come before the next newline.
    pub(super) fn rest_of_line(&mut self) -> usize {
        self.raw();
        let rest = self.unread();
        find_byte(rest, b'\n').unwrap_or(rest.len())
    }

    pub(super) fn current_line(&mut self) -> Vec<u8> {
        let start = rfind_byte(&self.tree.source[..self.at], b'\n').map_or(0, |newline| newline + 1);
        let end = self.at + self.rest_of_line();
        self.tree.source[start..end].to_vec()
    }

    /// Expands the aliases that the next word leads to. Returns whether there was one.
    pub(super) fn expand_aliases(&mut self) -> bool {
        let mut expanded = false;
        while self.dialect.aliases {
            self.skip_blanks();
            let (at, len) = (self.at, self.plain_word_len());
            let (next, name) = (self.peek_at(len), &self.tree.source[at..at + len]);
            let is_active = self.progress.aliases.iter().any(|alias| alias.end > at && alias.name == name);
            let is_descriptor = matches!(next, Some(b'<' | b'>'))
                && (name.iter().all(u8::is_ascii_digit) || matches!(name, [b'{', _, .., b'}']));
            if len == 0 || is_active || is_descriptor || self.dialect.posix && super::is_keyword(name) {
                break;
            }
            let Some(mut text) = self.host.alias(name).map(<[u8]>::to_vec) else { break };
            let continues = matches!(text[..], [.., b' ' | b'\t']);
            // Its last word ends with it: a digit there is no descriptor, and a `$` opens nothing.
            if matches!(next, Some(b'<' | b'>' | b'(')) && text.last().is_some_and(|&last| !is_delimiter(last)) {
                text.push(b' ');
            }
            let alias = Alias { name: name.to_vec(), end: at + text.len(), continues };
            self.progress.aliases.retain(|alias| alias.end > at);
            self.splice(at, len, &text);
            self.progress.aliases.push(alias);
            expanded = true;
        }
        expanded
    }

    /// Expands an alias here if the word before came from one that ended in a blank.
    pub(super) fn expand_chained_alias(&mut self) {
        if self.progress.aliases.is_empty() {
            return;
        }
        let at = self.at;
        // Of aliases that end together, the outermost has the last word.
        let ended = self.progress.aliases.iter().find(|alias| alias.end <= at).is_some_and(|alias| alias.continues);
        self.progress.aliases.retain(|alias| alias.end > at);
        if ended {
            self.expand_aliases();
        }
    }

    /// Hands what was not consumed to the next command's parser.
    pub(super) fn keep_unread(&mut self) {
        let consumed = self.at.min(self.tree.source.len());
        if consumed < self.tree.source.len() {
            self.progress.unread = self.tree.source.split_off(consumed);
        }
        self.progress.aliases.retain(|alias| alias.end > consumed);
        self.progress.aliases.iter_mut().for_each(|alias| alias.end -= consumed);
    }
}
