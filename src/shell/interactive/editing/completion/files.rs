//! Completing and quoting the names of files. A match keeps its directory as it was typed, with any `~` or `$name`.

use super::actions::Kind;
use crate::prelude::*;
use editor::Flag;
use sys::fs::{self, Directory};
use text::bytes::{rfind_byte, span};
use text::quote::backslash_before;

/// The directory, with its slash, and the name in it.
#[inline(never)]
fn split_path(path: &[u8]) -> (&[u8], &[u8]) {
    path.split_at(rfind_byte(path, b'/').map_or(0, |slash| slash + 1))
}

impl Shell {
    /// Expands a leading `~` and plain variables, unless a file has that very name. Nothing is ever run.
    pub(in crate::interactive) fn expand_typed_path(&mut self, typed: &[u8]) -> Vec<u8> {
        if !typed.starts_with(b"~") && !typed.contains(&b'$') || fs::link_status(typed).is_ok() {
            return typed.to_vec();
        }
        let (directory, name) = split_path(typed);
        let (mut rest, kept) = if directory.is_empty() { (name, directory) } else { (directory, name) };
        let mut path = Vec::new();
        while let Some(&byte) = rest.split_off_first() {
            let inside = rest.strip_prefix(b"{");
            let (name, after) = span(inside.unwrap_or(rest), syntax::is_name_byte);
            match self.names.find(name).filter(|_| byte == b'$').and_then(|name| self.text_of(name)) {
                Some(value) => {
                    path.extend_from_slice(&value);
                    rest = after.strip_prefix(b"}").filter(|_| inside.is_some()).unwrap_or(after);
                }
                None => path.push(byte),
            }
        }
        text!("{}{}", self.expand_tilde(&path), kept)
    }

    /// The files, the directories or the executables and directories whose paths start with `word`.
    pub(super) fn file_names(&mut self, kind: Kind, word: &[u8]) -> Vec<Vec<u8>> {
        let is_typing = self.session.editing.completion.typed.is_some();
        let (typed, start) = split_path(word);
        let (mut path, mut shown) = (self.expand_typed_path(typed), typed.to_vec());
        let corrected = (is_typing && self.is(Opt::Dirspell)).then(|| self.correct_spelling(&path)).flatten();
        let is_expanded = self.is(Opt::Direxpand) || typed.starts_with(b"~") && self.editor_has(Flag::ExpandTilde);
        if is_typing && is_expanded || corrected.as_ref().is_some_and(|corrected| *corrected != path) {
            path = corrected.unwrap_or(path);
            shown = path.clone();
        }
        let Ok(entries) = Directory::list(&text!("{}.", path)) else { return Vec::new() };
        let dots = [&b"."[..], b".."].into_iter().filter(|_| !start.is_empty());
        let hides = is_typing && start.is_empty() && !self.editor_has(Flag::MatchHidden);
        let mut names = Vec::new();
        for name in dots.chain(entries.iter().map(|entry| &entry.name[..])) {
            if self.session.editing.settings.common_len(start, name) < start.len() || hides && name.starts_with(b".") {
                continue;
            }
            let whole = text!("{}{}", path, name);
            if kind == Kind::File
                || kind == Kind::Command && sys::program::is_executable(&whole)
                || fs::status(&whole).is_ok_and(|status| status.is_directory())
            {
                names.push(text!("{}{}", shown, name));
            }
        }
        names
    }

    pub(in crate::interactive) fn quote_completion(&mut self, name: &[u8], quote: Option<u8>) -> Vec<u8> {
        let (directory, _) = split_path(name);
        let expands = self.expand_typed_path(directory) != directory;
        let mut quoted = Vec::new();
        for (at, &byte) in name.iter().enumerate() {
            let is_live = expands && at < directory.len() || !self.is(Opt::CompleteFullquote);
            match (byte, quote) {
                (b'\'', Some(b'\'')) => put!(&mut quoted, "'\\''"),
                (_, Some(b'\'')) => quoted.push(byte),
                (b'$' | b'{' | b'}', _) if is_live => quoted.push(byte),
                (b'!', Some(_)) => put!(&mut quoted, "\"\\!\""),
                (_, Some(_)) => backslash_before(b"\"$`\\", &[byte], &mut quoted),
                (b'\n', _) => put!(&mut quoted, "$'\\n'"),
                (b'#', _) if at == 0 => put!(&mut quoted, "\\#"),
                (b'~', _) if at == 0 && fs::link_status(name).is_ok() => put!(&mut quoted, "\\~"),
                _ => backslash_before(b" \t\\\"'<>=;|&()$`?*[]!:{}^", &[byte], &mut quoted),
            }
        }
        quoted
    }
}
