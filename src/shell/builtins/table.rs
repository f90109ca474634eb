//! The table of builtins, which the compiler sorts, and finding a name in it.

use super::{Builtin, Trait};
use crate::prelude::*;
use state::commands::Lookup;

/// The `BUILTINS` of each file.
const DECLARED: &[&[Builtin]] = include!(concat!(env!("OUT_DIR"), "/builtins.rs"));

const COUNT: usize = {
    let (mut count, mut files) = (0, DECLARED);
    while let [file, rest @ ..] = files {
        count += file.len();
        files = rest;
    }
    count
};

const SORTED: [Builtin; COUNT] = {
    let mut table = [DECLARED[0][0]; COUNT];
    let (mut len, mut files) = (0, DECLARED);
    while let [file, rest @ ..] = files {
        let mut builtins = *file;
        while let [builtin, others @ ..] = builtins {
            let mut place = len;
            while place > 0 && is_before(builtin.name().as_bytes(), table[place - 1].name().as_bytes()) {
                table[place] = table[place - 1];
                place -= 1;
            }
            table[place] = *builtin;
            len += 1;
            builtins = others;
        }
        files = rest;
    }
    table
};

const fn is_before(name: &[u8], other: &[u8]) -> bool {
    match (name, other) {
        ([], []) => panic!("two builtins have the same name"),
        ([first, name @ ..], [second, other @ ..]) if *first == *second => is_before(name, other),
        ([first, ..], [second, ..]) => *first < *second,
        _ => name.is_empty(),
    }
}

/// In order of their names.
pub static ALL: [Builtin; COUNT] = SORTED;

const PROGRAMS: ([&str; COUNT], usize) = {
    let (mut names, mut len, mut index) = ([""; COUNT], 0, 0);
    while index < COUNT {
        if SORTED[index].is(Trait::Program) {
            names[len] = SORTED[index].name();
            len += 1;
        }
        index += 1;
    }
    (names, len)
};

/// The builtins that are also programs.
pub const COMMANDS: [&str; PROGRAMS.1] = *PROGRAMS.0.first_chunk().unwrap();

fn index_of(name: &[u8]) -> Option<usize> {
    ALL.binary_search_by(|builtin| builtin.name().as_bytes().cmp(name)).ok()
}

/// Even if it is disabled.
pub(super) fn find(name: &[u8]) -> Option<&'static Builtin> {
    ALL.get(index_of(name)?)
}

impl Shell {
    /// The enabled builtin of that name.
    #[inline(always)]
    pub fn builtin_for(&mut self, name: Name) -> Option<&'static Builtin> {
        match self.commands.builtin(name) {
            Lookup::At(index) => ALL.get(usize::from(index)),
            Lookup::Unknown => self.look_up_builtin(name),
            Lookup::Absent | Lookup::Disabled => None,
        }
    }

    #[cold]
    fn look_up_builtin(&mut self, name: Name) -> Option<&'static Builtin> {
        let index = self.index_of_builtin(self.names.text(name));
        self.commands.set_builtin(name, index.map_or(Lookup::Absent, |index| Lookup::At(index as u8)));
        ALL.get(index?)
    }

    fn index_of_builtin(&self, name: &[u8]) -> Option<usize> {
        index_of(if self.is(Opt::Ash) && name == b"chdir" { b"cd" } else { name })
    }

    pub fn builtin_named(&self, name: &[u8]) -> Option<&'static Builtin> {
        let is_disabled =
            self.names.find(name).is_some_and(|name| matches!(self.commands.builtin(name), Lookup::Disabled));
        ALL.get(self.index_of_builtin(name).filter(|_| !is_disabled)?)
    }
}
