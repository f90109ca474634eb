//! Programmable completion: what `complete` records about a command, and the matches that follow from it.

use super::actions::{Kind, Kinds};
use crate::interactive::editing::words::{group_len, scan, unquote};
use crate::prelude::*;
use text::glob::Pattern;
use text::quote::Single;

/// The names under which the specifications for `-D`, `-E` and `-I` are kept, as in bash.
pub const DEFAULT: &[u8] = b"_DefaultCmD_";
pub const EMPTY: &[u8] = b"_EmptycmD_";
pub const INITIAL: &[u8] = b"_InitialWorD_";

macro_rules! settings {
    ($($setting:ident $name:literal)*) => {
        /// What `-o` turns on.
        #[derive(Clone, Copy)]
        pub enum Setting {
            $($setting,)*
        }

        impl Setting {
            pub fn all() -> impl Iterator<Item = (Setting, &'static [u8])> {
                [$(Setting::$setting),*].into_iter().zip(text::bytes::words(concat!($($name, " "),*).as_bytes()))
            }
        }
    };
}

settings! {
    BashDefault "bashdefault" Default "default" Dirnames "dirnames" Filenames "filenames" NoQuote "noquote"
    NoSort "nosort" NoSpace "nospace" PlusDirs "plusdirs"
}

/// A set of [`Setting`]s.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Settings(u8);

impl Settings {
    pub fn has(self, setting: Setting) -> bool {
        self.0 >> setting as u8 & 1 == 1
    }

    pub fn insert(&mut self, setting: Setting) {
        self.0 |= 1 << setting as u8;
    }

    pub fn changed(self, added: Settings, dropped: Settings) -> Settings {
        Settings((self.0 | added.0) & !dropped.0)
    }
}

#[derive(Clone, Default)]
pub struct Spec {
    pub kinds: Kinds,
    pub settings: Settings,
    pub glob: Option<Vec<u8>>,
    pub list: Option<Vec<u8>>,
    pub prefix: Option<Vec<u8>>,
    pub suffix: Option<Vec<u8>>,
    pub filter: Option<Vec<u8>>,
    pub command: Option<Vec<u8>>,
    pub function: Option<Vec<u8>>,
}

impl Spec {
    /// The options that take text, in the order in which they are printed.
    pub fn texts(&mut self) -> [(u8, &mut Option<Vec<u8>>); 7] {
        [
            (b'G', &mut self.glob),
            (b'W', &mut self.list),
            (b'P', &mut self.prefix),
            (b'S', &mut self.suffix),
            (b'X', &mut self.filter),
            (b'C', &mut self.command),
            (b'F', &mut self.function),
        ]
    }
}

/// What functions and commands are told.
#[derive(Default)]
pub struct Call<'a> {
    pub line: &'a [u8],
    pub point: usize,
    pub words: Fields,
    /// The index of the word at the cursor. `None` for `compgen`.
    pub current: Option<usize>,
    /// What is to be completed, as it was typed.
    pub word: &'a [u8],
    pub kind: u8,
}

impl Call<'_> {
    /// The command's name, the word, and the word before it.
    fn arguments(&self) -> [&[u8]; 3] {
        let previous = self.current.and_then(|current| self.words.get(current.checked_sub(1)?));
        [self.words.get(0).unwrap_or(b"compgen"), self.word, previous.unwrap_or_default()]
    }
}

impl Shell {
    /// Returns the matches, and the settings as `compopt` has left them.
    pub fn generate(&mut self, spec: &Spec, call: &Call) -> Result<(Vec<Vec<u8>>, Settings)> {
        let Spec { glob, list, prefix, suffix, filter, command, function, .. } = spec;
        let (mut matches, mut settings) = (Vec::new(), spec.settings);
        let path = self.path_meant_by(call);
        for (kind, ..) in Kind::all().filter(|&(kind, ..)| spec.kinds.has(kind)) {
            let is_path = matches!(kind, Kind::File | Kind::Directory);
            if is_path {
                settings.insert(Setting::Filenames);
            }
            matches.append(&mut self.names_of(kind, if is_path { &path } else { call.word }));
        }
        if let Some(pattern) = glob {
            matches.append(&mut self.glob(pattern).unwrap_or_default());
        }
        if let Some(list) = list {
            let (separators, start) = (self.text_of(known::IFS), unquote(call.word, None));
            let mut words = self.expand_word_list(list, separators.as_deref().unwrap_or(b" \t\n"))?;
            words.retain(|word| word.starts_with(&start));
            matches.append(&mut words);
        }
        if let Some(name) = function {
            let outer = self.session.editing.completion.settings.replace(settings);
            let result = self.ask_function(name, call, &mut matches);
            settings = std::mem::replace(&mut self.session.editing.completion.settings, outer).unwrap_or(settings);
            result?;
        }
        if let Some(command) = command {
            self.ask_command(command, call, &mut matches)?;
        }
        if let Some(filter) = filter {
            self.filter_matches(filter, call.word, &mut matches);
        }
        for name in &mut matches {
            *name =
                text!("{}{}{}", prefix.as_deref().unwrap_or_default(), *name, suffix.as_deref().unwrap_or_default());
        }
        if settings.has(Setting::PlusDirs) || matches.is_empty() && settings.has(Setting::Dirnames) {
            matches.append(&mut self.names_of(Kind::Directory, &path));
            settings.insert(Setting::Filenames);
        }
        Ok((matches, settings))
    }

    /// While a line is being completed, the word still has the quoting that was typed, and a function that hands it to
    /// `compgen` may have added a layer of its own.
    fn path_meant_by(&self, call: &Call) -> Vec<u8> {
        match &self.session.editing.completion.typed {
            None => call.word.to_vec(),
            Some((typed, true)) if typed != call.word => unquote(&unquote(call.word, None), None),
            Some(_) => unquote(call.word, None),
        }
    }

    /// Splits text at the `separators` that are not quoted, and expands each word, but not as a pattern.
    pub(in crate::interactive) fn expand_word_list(&mut self, list: &[u8], separators: &[u8]) -> Result<Vec<Vec<u8>>> {
        let (mut sources, mut start, mut at) = (Vec::new(), 0, 0);
        while start < list.len() {
            if list.get(at).is_some_and(|byte| !separators.contains(byte)) {
                at += group_len(list, at).map_or(list.len() - at, |len| len.max(1));
                continue;
            }
            let expanded = syntax::braces::expand(&list[start..at], &mut |source| {
                sources.push(source.to_vec());
                Ok(())
            });
            expanded.map_err(|_: syntax::braces::TooDeep| self.too_deep())?;
            start = at + 1;
            at += 1;
        }
        let (mut fields, globs_not) = (Fields::default(), self.is(Opt::Noglob));
        self.options.put(Opt::Noglob, true);
        let result = sources.iter().filter(|source| !source.is_empty()).try_for_each(|source| {
            if scan(source).open.is_none() {
                return self.expand_source(source, &mut fields);
            }
            fields.push(&unquote(source, None));
            Ok(())
        });
        self.options.put(Opt::Noglob, globs_not);
        result.map(|()| fields.iter().map(<[u8]>::to_vec).collect())
    }

    fn define_line_variables(&mut self, call: &Call, exports: bool) -> Vec<Name> {
        let point = self.charset.count(&call.line[..call.point.min(call.line.len())]);
        let (kind, key) = (u32::from(call.kind), if call.kind == 0 { 0 } else { u32::from(b'\t') });
        let values = [call.line.to_vec(), text!("{}", point), text!("{}", kind), text!("{}", key)];
        self.define_for_command("COMP_LINE COMP_POINT COMP_TYPE COMP_KEY", &values, exports)
    }

    fn ask_function(&mut self, name: &[u8], call: &Call, matches: &mut Vec<Vec<u8>>) -> Result {
        let Some(function) = self.function_named(name) else {
            report!(self, "completion: function `{}' not found", name);
            return Err(Unwind::Failed);
        };
        let mut defined = self.define_line_variables(call, false);
        let [words, current, reply] =
            ["COMP_WORDS", "COMP_CWORD", "COMPREPLY"].map(|name| self.names.intern_static(name.as_bytes()));
        defined.extend_from_slice(&[words, current, reply]);
        self.vars.put(words, Value::list(&call.words));
        self.vars.put(current, Value::Integer(call.current.map_or(-1, |current| current as i64)));
        let [command, word, previous] = call.arguments();
        let builtin = self.context.replace_builtin("");
        let result = self.call(function, &mut Fields::of(&[name, command, word, previous]));
        self.context.replace_builtin(builtin);
        self.value(reply).for_each(false, &mut |item| matches.push(item.to_vec()));
        self.remove_variables(&defined);
        result
    }

    fn ask_command(&mut self, command: &[u8], call: &Call, matches: &mut Vec<Vec<u8>>) -> Result {
        let defined = self.define_line_variables(call, true);
        let [name, word, previous] = call.arguments().map(Single);
        let output = self.expand_string(&text!("$( {} {} {} {})", command, name, word, previous));
        self.remove_variables(&defined);
        let mut continues = false;
        for line in text::bytes::split(&output?, b'\n').filter(|line| !line.is_empty()) {
            match matches.last_mut().filter(|_| continues) {
                Some(last) => put!(last, "\n{}", line),
                None => matches.push(line.to_vec()),
            }
            continues = line.ends_with(b"\\");
        }
        Ok(())
    }

    /// Drops what matches `filter`, or after a `!` what does not. `&` stands for the word.
    fn filter_matches(&self, filter: &[u8], word: &[u8], matches: &mut Vec<Vec<u8>>) {
        let negated = filter.strip_prefix(b"!").filter(|rest| !self.is(Opt::Extglob) || !rest.starts_with(b"("));
        let (mut rest, mut source) = (negated.unwrap_or(filter), Vec::new());
        while let Some(&byte) = rest.split_off_first() {
            match byte {
                b'&' => text::glob::escape(word, &mut source),
                b'\\' => source.extend([byte].iter().chain(rest.split_off_first())),
                _ => source.push(byte),
            }
        }
        let pattern = Pattern::new(&source, self.match_flags());
        matches.retain(|name| pattern.matches(name) == negated.is_some());
    }
}
