//! The kinds of names that can be completed, as `complete -A` calls them.

use crate::prelude::*;
use state::options::Family;
use state::variables::Variable;
use sys::accounts::{Group, User};
use text::bytes::{split, words};
use text::options::Declaration;

macro_rules! kinds {
    ($($kind:ident $name:literal $letter:literal)*) => {
        #[derive(Clone, Copy, PartialEq, Eq)]
        pub enum Kind {
            $($kind,)*
        }

        impl Kind {
            /// Each with its name and any option that stands for it, in the order in which their matches come.
            pub fn all() -> impl Iterator<Item = (Kind, &'static [u8], Option<u8>)> {
                let names = words(concat!($($name, " "),*).as_bytes());
                let letters = concat!($($letter),*).bytes().map(|letter| (letter != b' ').then_some(letter));
                [$(Kind::$kind),*].iter().zip(names).zip(letters).map(|((&kind, name), letter)| (kind, name, letter))
            }
        }
    };
}

/// A set of [`Kind`]s.
#[derive(Clone, Copy, Default)]
pub struct Kinds(u32);

impl Kinds {
    pub fn has(self, kind: Kind) -> bool {
        self.0 >> kind as u32 & 1 == 1
    }

    pub fn insert(&mut self, kind: Kind) {
        self.0 |= 1 << kind as u32;
    }
}

kinds! {
    Alias "alias" 'a' Array "arrayvar" ' ' Binding "binding" ' ' Builtin "builtin" 'b' Disabled "disabled" ' '
    Enabled "enabled" ' ' Export "export" 'e' Function "function" ' ' Topic "helptopic" ' ' Hostname "hostname" ' '
    Job "job" 'j' Keyword "keyword" 'k' Running "running" ' ' SetOption "setopt" ' ' Shopt "shopt" ' '
    Signal "signal" ' ' Stopped "stopped" ' ' Variable "variable" 'v' Command "command" 'c' File "file" 'f'
    User "user" 'u' Group "group" 'g' Service "service" 's' Directory "directory" 'd'
}

/// Visits the words of each line of a file such as `/etc/hosts`, with their places in the line.
#[inline(never)]
fn for_each_word(path: &[u8], visit: &mut dyn FnMut(usize, &[u8])) {
    for line in split(&sys::fs::read(path).unwrap_or_default(), b'\n') {
        words(split(line, b'#').next().unwrap_or_default()).enumerate().for_each(|(index, word)| visit(index, word));
    }
}

impl Shell {
    pub(super) fn applets(&self) -> impl Iterator<Item = &'static Declaration> {
        (0..).map_while(self.multicall.applet).filter(|applet| self.provides(applet.name.as_bytes()))
    }

    /// The names of a kind that start with `word`.
    pub fn names_of(&mut self, kind: Kind, word: &[u8]) -> Vec<Vec<u8>> {
        match kind {
            Kind::Command if !word.contains(&b'/') => return self.command_names(word),
            Kind::Command | Kind::File | Kind::Directory => return self.file_names(kind, word),
            _ => {}
        }
        let mut names = Vec::new();
        self.for_each_name(kind, &mut |name| names.extend(name.starts_with(word).then(|| name.to_vec())));
        if matches!(kind, Kind::Alias | Kind::Topic) {
            text::bytes::sort_by(&mut names, |a, b| a < b);
        }
        names
    }

    fn command_names(&mut self, word: &[u8]) -> Vec<Vec<u8>> {
        let mut names = Vec::new();
        for kind in [Kind::Alias, Kind::Keyword, Kind::Function, Kind::Enabled] {
            names.append(&mut self.names_of(kind, word));
        }
        let ignored = self.pattern_list(known::EXECIGNORE, false);
        for directory in split(&self.text_of(known::PATH).unwrap_or_default(), b':') {
            let directory = self.expand_tilde(if directory.is_empty() { b"." } else { directory });
            for entry in sys::fs::Directory::list(&directory).unwrap_or_default() {
                let path = text::path::join(&directory, &entry.name);
                if entry.name.starts_with(word)
                    && sys::program::is_executable(&path)
                    && !ignored.iter().any(|pattern| pattern.matches(&path))
                {
                    names.push(entry.name);
                }
            }
        }
        for name in self.applets().map(|applet| applet.name.as_bytes()) {
            if name.starts_with(word) && !names.iter().any(|each| each == name) {
                names.push(name.to_vec());
            }
        }
        names
    }

    #[inline(never)]
    fn for_each_name(&mut self, kind: Kind, add: &mut dyn FnMut(&[u8])) {
        match kind {
            Kind::Alias => self.aliases.iter().for_each(|(name, _)| add(name)),
            Kind::Function => self.functions().iter().for_each(|function| add(&function.name)),
            Kind::Array | Kind::Export | Kind::Variable => {
                let suits = |variable: &Variable| match kind {
                    Kind::Array => variable.value.is_array(),
                    Kind::Export => variable.has(Attributes::EXPORT),
                    _ => true,
                };
                for name in self.set_variables(b"") {
                    if self.vars.get(name).is_some_and(suits) {
                        add(self.names.text(name));
                    }
                }
            }
            Kind::Binding => editor::Command::all().for_each(|(_, name)| add(name)),
            Kind::Builtin | Kind::Disabled | Kind::Enabled => {
                for name in crate::builtins::ALL.iter().map(|builtin| builtin.name().as_bytes()) {
                    if kind == Kind::Builtin || self.builtin_named(name).is_some() == (kind == Kind::Enabled) {
                        add(name);
                    }
                }
            }
            Kind::Topic => crate::builtins::help::topics().for_each(|topic| add(topic.name.as_bytes())),
            Kind::Hostname => {
                let path = self.setting("HOSTFILE").filter(|path| !path.is_empty());
                for_each_word(path.as_deref().unwrap_or(b"/etc/hosts"), &mut |index, word| {
                    if index > 0 || !word[0].is_ascii_digit() && !word.contains(&b':') {
                        add(word);
                    }
                });
            }
            Kind::Service => for_each_word(b"/etc/services", &mut |index, word| {
                if index == 0 {
                    add(word);
                }
            }),
            Kind::Job | Kind::Running | Kind::Stopped => {
                for job in self.jobs.table().iter().rev() {
                    if kind == Kind::Job || if kind == Kind::Running { job.is_running() } else { job.is_stopped() } {
                        add(words(&job.command()).next().unwrap_or_default());
                    }
                }
            }
            Kind::Keyword => words(
                b"if then else elif fi case esac for select while until do done in function time { } ! [[ ]] coproc",
            )
            .for_each(add),
            Kind::SetOption => Family::Set.members().for_each(|(_, name)| add(name)),
            Kind::Shopt => Family::Shopt.members().for_each(|(_, name)| add(name)),
            Kind::Signal => {
                add(b"EXIT");
                for signal in sys::signal::Signal::all() {
                    add(&text!("SIG{}", signal.name().unwrap_or_else(|| text!("JUNK({})", u32::from(signal.0)))));
                }
                words(b"DEBUG ERR RETURN").for_each(add);
            }
            Kind::User => User::all().iter().for_each(|user| add(&user.name)),
            Kind::Group => Group::all().iter().for_each(|group| add(&group.name)),
            Kind::Command | Kind::File | Kind::Directory => {}
        }
    }
}
