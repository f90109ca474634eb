//! Completion: what the word at the cursor is, and where its matches come from.

pub mod actions;
mod files;
pub mod spec;

use super::words::{group_len, scan, unquote};
use crate::prelude::*;
use actions::Kind;
use editor::{Completions, Line, Source};
use spec::{Call, Setting, Settings, Spec};
use state::table::Table;
use text::bytes::{is_among, rfind_byte};

/// How often a function may ask for another try, as one does that has just loaded the real specification.
const MOST_RETRIES: usize = 32;
/// The status with which it asks.
const RETRY: Status = 124;

pub struct State {
    pub specs: Table<Rc<Spec>>,
    /// The settings of the completion that is under way, for `compopt`.
    pub settings: Option<Settings>,
    /// The word that it is for, as it was typed, and whether that was with any quoting.
    typed: Option<(Vec<u8>, bool)>,
}

impl Default for State {
    fn default() -> State {
        State { specs: Table::new(512), settings: None, typed: None }
    }
}

/// Where the cursor is, as far as completion cares.
#[derive(Default)]
struct Context {
    /// Where the innermost simple command starts, after any keywords and assignments.
    command: usize,
    /// Where the text to complete starts.
    word: usize,
    quote: Option<u8>,
    /// The word is the command's name.
    is_name: bool,
}

/// `line` ends at the cursor.
fn find_context(line: &[u8], breaks: &[u8]) -> Context {
    let (mut context, mut outer) = (Context::default(), Vec::new());
    let (mut at, mut quoted_from) = (0, 0);
    while let Some(&byte) = line.get(at) {
        let previous = line.get(at.wrapping_sub(1)).copied().unwrap_or(0);
        at += 1;
        match (byte, context.quote) {
            _ if Some(byte) == context.quote => context.quote = None,
            (_, Some(b'\'')) => {}
            (b'\\', _) => at += 1,
            (b'(', quote) if quote.is_none() || previous == b'$' => {
                outer.push(std::mem::replace(&mut context, Context { command: at, word: at, ..Context::default() }));
            }
            (_, Some(_)) => {}
            (b'\'' | b'"', _) => {
                context.quote = Some(byte);
                quoted_from = at;
            }
            (b')', _) => context = outer.pop().unwrap_or(Context { command: at, word: at, ..context }),
            (b';' | b'|' | b'&' | b'`' | b'\n', _) if !b"<>".contains(&previous) => {
                context.command = at;
                context.word = at;
            }
            _ if breaks.contains(&byte) => context.word = at,
            _ => {}
        }
    }
    let command = &line[context.command..];
    let is_prefix = |word: &[u8]| {
        is_among(word, "if then else elif do while until time ! {") || syntax::Reference::assignment(word).is_some()
    };
    let first =
        scan(command).words.into_iter().find(|word| word.end == command.len() || !is_prefix(&command[word.clone()]));
    context.command += first.map_or(command.len(), |word| word.start);
    context.is_name = context.word <= context.command;
    if context.quote.is_some() {
        context.word = quoted_from;
    }
    context
}

/// Splits a command as `COMP_WORDS` has it: a run of breaking characters other than blanks is a word too.
fn split_command<'a>(line: &'a [u8], point: usize, breaks: &[u8]) -> Call<'a> {
    let mut call = Call { line, point, ..Call::default() };
    let is_break = |byte: u8| breaks.contains(&byte) && !b" \t\n'\"".contains(&byte);
    let (mut at, mut current) = (0, None);
    loop {
        let start = at + text::bytes::span(&line[at..], text::bytes::is_space).0.len();
        at = start + text::bytes::span(&line[start..], is_break).0.len();
        let is_plain = at == start;
        while is_plain && line.get(at).is_some_and(|&byte| !is_break(byte) && !text::bytes::is_space(byte)) {
            at += group_len(line, at).map_or(line.len() - at, |len| len.max(1));
        }
        let is_last = at == start || start >= point && b";|&".contains(&line[start]);
        if current.is_none() && (point < at || point == at && (is_plain || at == line.len()) || is_last) {
            current = Some(call.words.len());
            if point < start || is_last {
                call.words.push(b"");
            }
        }
        if is_last {
            call.line = &line[..start];
            call.current = current;
            return call;
        }
        call.words.push(&line[start..at]);
    }
}

impl Shell {
    pub(super) fn complete_line(&mut self, line: &Line, source: Source, kind: u8) -> Result<Completions> {
        let mut breaks = self.setting("COMP_WORDBREAKS").unwrap_or(b" \t\n><=;|&(:".to_vec());
        // It stays in the word, where it marks a host's name.
        breaks.retain(|&byte| byte != b'@');
        let context = find_context(&line.text[..line.point], &breaks);
        let typed = &line.text[context.word..line.point];
        let mut found = Completions { start: context.word, quote: context.quote, ..Completions::default() };
        let mut call = split_command(&line.text[context.command..], line.point - context.command, &breaks);
        call.word = typed;
        call.kind = kind;
        let word = unquote(typed, context.quote);
        self.session.editing.completion.typed = Some((typed.to_vec(), context.quote.is_some() || word != typed));
        let result = match source {
            Source::Any => self.complete_anything(&call, &context, &word, &mut found),
            _ => {
                self.complete_from(source, &word, &mut found);
                Ok(())
            }
        };
        self.session.editing.completion.typed = None;
        if found.are_files {
            self.drop_ignored(&mut found.matches);
        }
        result.map(|()| found)
    }

    fn complete_from(&mut self, source: Source, word: &[u8], found: &mut Completions) {
        let (kind, signs): (Kind, &[u8]) = match source {
            Source::Commands => (Kind::Command, b""),
            Source::Hosts => (Kind::Hostname, b"@"),
            Source::Users => (Kind::User, b"~"),
            Source::Variables => (Kind::Variable, b"${"),
            Source::Any | Source::Files => (Kind::File, b""),
            Source::Pattern | Source::PatternStart => {
                let pattern = text!("{}{}", self.expand_tilde(word), if source == Source::Pattern { "" } else { "*" });
                found.matches = self.glob(&pattern).unwrap_or_default();
                found.are_files = true;
                return;
            }
            Source::History => {
                for entry in self.session.history().list.entries.iter() {
                    let words = scan(&entry.line).words.into_iter().map(|range| &entry.line[range]);
                    found.matches.extend(words.filter(|each| each.starts_with(word)).map(<[u8]>::to_vec));
                }
                return;
            }
        };
        let (lead, name) = word.split_at(word.iter().rposition(|byte| signs.contains(byte)).map_or(0, |at| at + 1));
        let end = if lead.ends_with(b"${") { "}" } else { "" };
        found.matches = self.names_of(kind, name).iter().map(|name| text!("{}{}{}", lead, name, end)).collect();
        found.are_verbatim = !signs.is_empty();
        found.are_files = kind != Kind::Hostname && (kind != Kind::Command || word.contains(&b'/'));
        if kind == Kind::Command && found.matches.is_empty() {
            found.matches = self.names_of(Kind::Directory, word);
            found.are_files = true;
        }
    }

    fn spec_for(&self, call: &Call, is_name: bool) -> Option<Rc<Spec>> {
        let specs = &self.session.editing.completion.specs;
        let name = call.words.get(0).unwrap_or_default();
        let of_alias = || {
            let alias = self.aliases.get(name).filter(|_| self.is(Opt::ProgcompAlias))?;
            specs.get(text::bytes::words(alias).next()?)
        };
        let spec = match is_name {
            _ if !self.is(Opt::Progcomp) => None,
            true => specs.get(spec::EMPTY).filter(|_| call.line.is_empty()).or(specs.get(spec::INITIAL)),
            false => specs
                .get(name)
                .or(specs.get(text::path::base_name(name)))
                .or_else(of_alias)
                .or(specs.get(spec::DEFAULT)),
        };
        spec.cloned()
    }

    fn complete_anything(&mut self, call: &Call, context: &Context, word: &[u8], found: &mut Completions) -> Result {
        let mut settings = Settings::default();
        settings.insert(Setting::BashDefault);
        settings.insert(Setting::Default);
        for _ in 0..MOST_RETRIES {
            let Some(spec) = self.spec_for(call, context.is_name) else { break };
            (found.matches, settings) = self.generate(&spec, call)?;
            let is_replaced = self.spec_for(call, context.is_name).is_some_and(|new| !Rc::ptr_eq(&new, &spec));
            if self.status.last() != RETRY || !is_replaced {
                break;
            }
        }
        let has = |setting| settings.has(setting);
        found.are_files = has(Setting::Filenames);
        found.are_verbatim = has(Setting::NoQuote);
        found.keeps_order = has(Setting::NoSort);
        found.omits_space = has(Setting::NoSpace);
        if found.matches.is_empty() && has(Setting::BashDefault) {
            if context.is_name && call.line.is_empty() && self.is(Opt::NoEmptyCmdCompletion) {
                return Ok(());
            }
            self.complete_by_look(call.words.get(0).unwrap_or_default(), word, context.is_name, found);
        }
        if found.matches.is_empty() && has(Setting::Default) && !context.is_name {
            self.complete_from(Source::Files, word, found);
        }
        Ok(())
    }

    /// Completes a word as what it looks like, unless that is a plain file.
    pub fn complete_by_look(&mut self, command: &[u8], word: &[u8], is_name: bool, found: &mut Completions) {
        let last = &word[rfind_byte(word, b'/').map_or(0, |slash| slash + 1)..];
        let source = match word {
            _ if last.contains(&b'$') && found.quote != Some(b'\'') => Source::Variables,
            [b'~', ..] if last == word => Source::Users,
            _ if is_name => Source::Commands,
            _ if last.contains(&b'@') && self.is(Opt::Hostcomplete) => Source::Hosts,
            [b'-', ..] => return self.complete_option(command, word, found),
            _ if text::glob::has_wildcards(word, self.is(Opt::Extglob))
                && self.names_of(Kind::File, word).is_empty() =>
            {
                Source::Pattern
            }
            _ => return,
        };
        self.complete_from(source, word, found);
    }

    /// The options of a builtin or an applet, from its declaration.
    fn complete_option(&mut self, command: &[u8], word: &[u8], found: &mut Completions) {
        let builtin = self.builtin_named(command).map(|builtin| &builtin.declaration);
        let Some(declaration) = builtin.or_else(|| self.applets().find(|each| each.name.as_bytes() == command)) else {
            return;
        };
        found.matches.push(b"--help".to_vec());
        for row in declaration.rows() {
            found
                .matches
                .extend(row.letters.iter().filter(|&&letter| letter != b'#').map(|letter| text!("-{}", letter)));
            let sign = if row.value.starts_with(b"=") { "=" } else { "" };
            found.matches.extend(row.long_names().map(|name| text!("--{}{}", name, sign)));
        }
        found.matches.retain(|option| option.starts_with(word));
        found.omits_space |= matches!(&found.matches[..], [only] if only.ends_with(b"="));
    }

    /// Applies `FIGNORE`.
    fn drop_ignored(&mut self, matches: &mut Vec<Vec<u8>>) {
        let suffixes = self.setting("FIGNORE").unwrap_or_default();
        let is_wanted = |name: &Vec<u8>| {
            !text::bytes::split(&suffixes, b':')
                .any(|suffix| (1..name.len()).contains(&suffix.len()) && name.ends_with(suffix))
        };
        if self.is(Opt::ForceFignore) || matches.iter().any(is_wanted) {
            matches.retain(is_wanted);
        }
    }
}
