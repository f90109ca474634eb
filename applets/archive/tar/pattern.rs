//! Matching the names of members, and the patterns that exclude files.

use super::Options;
use super::select::Selection;
use crate::prelude::*;
use text::glob::{self, Pattern};
use text::path::trim_slashes;

/// `None` where no option has said.
#[derive(Clone, Copy, Default)]
pub struct Rules {
    pub has_wildcards: Option<bool>,
    pub is_anchored: Option<bool>,
    pub ignores_case: Option<bool>,
    pub matches_slash: Option<bool>,
    /// A directory does not bring its contents.
    pub is_shallow: bool,
}

pub struct Matcher {
    text: Vec<u8>,
    /// Unless the text stands for itself.
    pattern: Option<Pattern>,
    is_anchored: bool,
    /// What is inside a directory that matches, matches too.
    recurses: bool,
}

impl Matcher {
    /// A plain name from the start of the path, unless the rules say otherwise.
    pub fn new(text: &[u8], rules: Rules, charset: Charset) -> Matcher {
        let flags = glob::Flags {
            charset,
            ignore_case: rules.ignores_case == Some(true),
            literal_slash: rules.matches_slash == Some(false),
            ..Default::default()
        };
        let (is_pattern, mut escaped) = (rules.has_wildcards == Some(true), Vec::new());
        glob::escape(text, &mut escaped);
        let pattern =
            (is_pattern || flags.ignore_case).then(|| Pattern::new(if is_pattern { text } else { &escaped }, flags));
        Matcher {
            text: text.to_vec(),
            pattern,
            is_anchored: rules.is_anchored != Some(false),
            recurses: !rules.is_shallow,
        }
    }

    /// A pattern that may start after any slash, unless the rules say otherwise.
    pub fn exclusion(text: &[u8], rules: Rules, charset: Charset) -> Matcher {
        let (has_wildcards, is_anchored) = (rules.has_wildcards.or(Some(true)), rules.is_anchored.or(Some(false)));
        Matcher::new(text, Rules { has_wildcards, is_anchored, is_shallow: false, ..rules }, charset)
    }

    pub fn matches(&self, path: &[u8]) -> bool {
        let mut rest = trim_slashes(path);
        loop {
            let is_match = match &self.pattern {
                None => {
                    matches!(rest.strip_prefix(&self.text[..]), Some(tail) if tail.is_empty() || self.recurses && tail[0] == b'/')
                }
                Some(pattern) => {
                    pattern.matches(rest)
                        || self.recurses
                            && (1..rest.len()).any(|end| rest[end] == b'/' && pattern.matches(&rest[..end]))
                }
            };
            match text::bytes::split_once(rest, b'/') {
                Some((_, inner)) if !is_match && !self.is_anchored => rest = inner,
                _ => return is_match,
            }
        }
    }

    fn is_above(&self, path: &[u8]) -> bool {
        self.recurses && matches!(path.strip_prefix(&self.text[..]), Some([b'/', ..]))
    }
}

/// A name that is sought in an archive.
struct Sought {
    /// For each way to read the name.
    matchers: Vec<Matcher>,
    /// How often it has come.
    count: u64,
}

/// Picks the members of an archive as they go by.
pub struct Chooser<'a> {
    selection: &'a Selection,
    sought: Vec<Sought>,
    occurrence: Option<u64>,
    /// For `--same-order`: the only name that can match.
    cursor: Option<usize>,
    /// For `--starting-file`, until that has come.
    start: Option<Matcher>,
}

impl Chooser<'_> {
    pub fn new<'a>(selection: &'a Selection, opts: &Options, cx: &Context) -> Result<Chooser<'a>> {
        let occurrence = match opts.occurrence {
            None => None,
            Some(_) if selection.names.is_empty() => {
                return Err(cx.misuse(fail!("--occurrence is meaningless without a file list")));
            }
            Some(b"") => Some(1),
            Some(text) => Some(text::number::parse_unsigned(text).ok_or_else(|| fail!("{}: Invalid number", text))?),
        };
        let (mut sought, last) = (Vec::new(), selection.rules);
        for wanted in &selection.names {
            // An option that comes after all names counts too.
            let rules = Rules {
                has_wildcards: wanted.rules.has_wildcards.or(last.has_wildcards),
                is_anchored: wanted.rules.is_anchored.or(last.is_anchored),
                ignores_case: wanted.rules.ignores_case.or(last.ignores_case),
                matches_slash: wanted.rules.matches_slash.or(last.matches_slash),
                ..wanted.rules
            };
            let names = [&wanted.name].into_iter().chain(&wanted.literal);
            let matchers = names.map(|name| Matcher::new(trim_slashes(name), rules, cx.charset)).collect();
            sought.push(Sought { matchers, count: 0 });
        }
        Ok(Chooser {
            selection,
            sought,
            occurrence: occurrence.filter(|&number| number > 0),
            cursor: opts.same_order.then_some(0),
            start: opts.starting_file.map(|name| Matcher::new(trim_slashes(name), last, cx.charset)),
        })
    }

    /// The directory that the member belongs in, if it is wanted.
    pub fn choose(&mut self, name: &[u8]) -> Option<Fd> {
        self.start.take_if(|start| start.matches(name));
        if self.start.is_some() {
            return None;
        }
        let mut root = self.sought.is_empty().then_some(self.selection.directory);
        let (first, name) = (self.cursor.unwrap_or(0), trim_slashes(name));
        for (index, sought) in self.sought.iter_mut().enumerate().skip(first) {
            self.cursor = self.cursor.and(Some(index));
            let matcher = sought.matchers.iter().find(|matcher| matcher.matches(name));
            if let Some(matcher) = matcher {
                sought.count += u64::from(sought.count == 0 || !matcher.is_above(name));
                if self.occurrence.is_none_or(|number| number == sought.count) {
                    root = root.or(Some(self.selection.names[index].directory));
                }
            }
            if self.cursor.is_some() && (matcher.is_some() || sought.count == 0) {
                break;
            }
        }
        root.filter(|_| !self.selection.excludes(name))
    }

    /// Whether nothing after the member `name` can be wanted.
    pub fn is_done(&self, name: &[u8]) -> bool {
        let is_over = |sought: &Sought| {
            self.occurrence.is_some_and(|number| sought.count >= number) && !sought.matchers[0].is_above(name)
        };
        self.occurrence.is_some() && self.sought.iter().all(is_over)
    }

    pub fn report_missing(&self, cx: &mut Context) {
        for (wanted, sought) in self.selection.names.iter().zip(&self.sought) {
            if sought.count < self.occurrence.unwrap_or(1) {
                let what = if sought.count == 0 { "Not" } else { "Required occurrence not" };
                cx.report(fail!("{}: {} found in archive", wanted.name, what));
            }
        }
        if let Some(start) = &self.start {
            cx.report(fail!("{}: Not found in archive", start.text));
        }
    }
}
