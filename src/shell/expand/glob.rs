//! Pathname expansion.

use crate::prelude::*;
use sys::fs::{self, Directory, Entry, FileType};
use text::glob::{Flags, Pattern, has_wildcards, unescape};

struct Search {
    flags: Flags,
    globstar: bool,
    /// `.` and `..` can match a pattern that starts with a dot.
    has_dots: bool,
    /// The directory that has been reached: empty, or ending in a slash.
    path: Vec<u8>,
    /// A pattern has matched part of the path, so the rest is no longer spelled as it was written.
    is_past_pattern: bool,
    found: Vec<Vec<u8>>,
    /// Paths may have been missed.
    went_too_deep: bool,
}

/// Cuts at each `separator` that is not escaped, or inside a group or, with `brackets`, a set.
fn cut(pattern: &[u8], separator: u8, groups: bool, brackets: bool) -> Vec<&[u8]> {
    let (mut pieces, mut start, mut at, mut depth) = (Vec::new(), 0, 0, 0);
    while let Some(&byte) = pattern.get(at) {
        match byte {
            b'\\' if pattern.get(at + 1) != Some(&b'/') => at += 1,
            b'(' if groups && pattern[at..].contains(&b')') => depth += 1,
            b'[' if brackets && pattern[at..].contains(&b']') => depth += 1,
            b')' | b']' if depth > 0 && (byte == b')' || brackets) => depth -= 1,
            _ if byte == separator && depth == 0 => {
                pieces.push(&pattern[start..at]);
                start = at + 1;
            }
            _ => {}
        }
        at += 1;
    }
    pieces.push(&pattern[start..]);
    pieces
}

impl Search {
    fn entries(&self) -> Vec<Entry> {
        Directory::list(if self.path.is_empty() { b"." } else { &self.path }).unwrap_or_default()
    }

    /// Runs `action` with `name` added to the path.
    fn with(&mut self, name: &[u8], action: impl FnOnce(&mut Search)) {
        let len = self.path.len();
        self.path.extend_from_slice(name);
        action(self);
        self.path.truncate(len);
    }

    /// Goes on from a path that ends in a name. `exists` says that the name was read from its directory.
    fn follow(&mut self, mut rest: &[&[u8]], exists: bool) {
        while self.is_past_pattern
            && let [b"", after @ ..] = rest
            && !after.is_empty()
        {
            rest = after;
        }
        if !rest.is_empty() {
            self.with(b"/", |search| search.descend(rest));
        } else if exists || fs::link_status(&self.path).is_ok() {
            self.found.push(self.path.clone());
        }
    }

    fn descend(&mut self, components: &[&[u8]]) {
        self.went_too_deep |= text::stack::exhausted();
        let Some((&component, rest)) = components.split_first().filter(|_| !self.went_too_deep) else { return };
        if self.globstar && component == b"**" {
            let is_repeat =
                |&(index, next): &(usize, &&[u8])| *next == b"**" || next.is_empty() && index + 1 < rest.len();
            let repeats = rest.iter().enumerate().take_while(is_repeat).count();
            let rest = &rest[repeats..];
            if rest.is_empty() && !self.path.is_empty() && fs::link_status(&self.path).is_ok() {
                let drops_slash = (self.is_past_pattern || repeats > 0) && self.path.len() > 1;
                self.found.push(self.path[..self.path.len() - usize::from(drops_slash)].to_vec());
            }
            // Only a `**` at the very start passes over links to directories altogether.
            let enters_links = !self.path.is_empty() || rest == [b""];
            return self.past_pattern(&mut |search| search.descend_everywhere(rest, enters_links));
        }
        if !has_wildcards(component, self.flags.extended) {
            // A backslash at the end stood before the slash.
            let escapes = component.iter().rev().take_while(|&&byte| byte == b'\\').count();
            let mut name = Vec::new();
            unescape(&component[..component.len() - if rest.is_empty() { 0 } else { escapes % 2 }], &mut name);
            return self.with(&name, |search| search.follow(rest, false));
        }
        let pattern = Pattern::new(component, self.flags);
        self.went_too_deep |= pattern.is_too_deep;
        let mut entries = self.entries();
        if self.has_dots {
            let strict = Pattern::new(component, Flags { literal_dot: true, ..self.flags });
            let dots = [&b"."[..], b".."].into_iter().filter(|name| strict.matches(name));
            entries.extend(dots.map(|name| Entry { name: name.to_vec(), kind: FileType::Directory }));
        }
        for entry in entries {
            if (rest.is_empty() || entry.kind != FileType::RegularFile) && pattern.matches(&entry.name) {
                self.past_pattern(&mut |search| search.with(&entry.name, |search| search.follow(rest, true)));
            }
        }
    }

    fn past_pattern(&mut self, action: &mut dyn FnMut(&mut Search)) {
        let was_past = std::mem::replace(&mut self.is_past_pattern, true);
        action(self);
        self.is_past_pattern = was_past;
    }

    /// `**`, which does not recurse through symbolic links. With `enters_links`, the `rest` may match just within one.
    fn descend_everywhere(&mut self, rest: &[&[u8]], enters_links: bool) {
        self.descend(rest);
        for Entry { name, kind } in self.entries() {
            if self.flags.literal_dot && name.starts_with(b".") || self.went_too_deep {
                continue;
            }
            self.with(&name, |search| {
                let kind = match kind {
                    FileType::Unknown => fs::link_status(&search.path).map_or(kind, |status| status.kind()),
                    _ => kind,
                };
                if rest.is_empty() || kind == FileType::Symlink && enters_links {
                    search.follow(rest, true);
                }
                if kind == FileType::Directory {
                    search.with(b"/", |search| search.descend_everywhere(rest, enters_links));
                }
            });
        }
    }
}

impl Shell {
    fn path_flags(&self) -> Flags {
        let (extended, ignore_case) = (self.is(Opt::Extglob), self.is(Opt::Nocaseglob));
        Flags { charset: self.charset, extended, ignore_case, ..Flags::default() }
    }

    /// The paths that match, in order.
    pub fn glob(&mut self, pattern: &[u8]) -> Result<Vec<Vec<u8>>> {
        if pattern.starts_with(b"/proc/") || pattern.starts_with(b"/dev/fd/") {
            self.need_process()?;
        }
        let flags = Flags { literal_dot: !self.is(Opt::Dotglob), ..self.path_flags() };
        let ignored = self.pattern_list(known::GLOBIGNORE, true);
        let has_dots = !self.is(Opt::Globskipdots) && ignored.is_empty();
        let mut search = Search {
            flags,
            globstar: self.is(Opt::Globstar),
            has_dots,
            path: Vec::new(),
            is_past_pattern: false,
            found: Vec::new(),
            went_too_deep: false,
        };
        search.descend(&cut(pattern, b'/', flags.extended, false));
        if search.went_too_deep {
            return Err(self.pattern_too_deep());
        }
        let mut paths = search.found;
        paths.retain(|path| !ignored.iter().any(|pattern| pattern.matches(path)));
        Ok(super::glob_order::sort(paths, &self.text_of(known::GLOBSORT).unwrap_or_default()))
    }

    /// The patterns in a variable that separates them with colons.
    pub fn pattern_list(&mut self, name: Name, literal_slash: bool) -> Vec<Pattern> {
        let flags = Flags { literal_slash, ..self.path_flags() };
        let list = self.text_of(name).unwrap_or_default();
        cut(&list, b':', flags.extended, true)
            .into_iter()
            .filter(|each| !each.is_empty())
            .map(|each| Pattern::new(each, flags))
            .collect()
    }
}
