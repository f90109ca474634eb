//! The variables that the shell itself uses. Their names are interned first, so that they are constants.

use syntax::Name;

macro_rules! constants {
    ($index:expr;) => {};
    ($index:expr; $name:ident $($rest:ident)*) => {
        pub const $name: Name = Name($index);
        constants!($index + 1; $($rest)*);
    };
}

macro_rules! known {
    (
        watched { $($watched:ident)* }
        watched_and_dynamic { $($both:ident)* }
        dynamic { $($dynamic:ident)* }
        lazy { $($lazy:ident)* }
        ordinary { $($ordinary:ident)* }
    ) => {
        constants!(2; $($watched)* $($both)* $($dynamic)* $($lazy)* $($ordinary)*);

        pub(crate) const NAMES: &str =
            concat!("? _ ", stringify!($($watched)* $($both)* $($dynamic)* $($lazy)* $($ordinary)*));

        /// These come first, so that the test for them is one comparison.
        const WATCHED: &[Name] = &[NOTHING, UNDERSCORE, $($watched,)* $($both,)*];
        /// Computed whenever they are read.
        pub const DYNAMIC: &[Name] = &[UNDERSCORE, $($both,)* $($dynamic,)*];
        /// Computed when they are first read.
        pub const LAZY: &[Name] = &[$($lazy,)*];
    };
}

/// A name that never has a variable.
pub const NOTHING: Name = Name(0);
pub const UNDERSCORE: Name = Name(1);

known! {
    watched {
        PATH LC_ALL LC_CTYPE LANG OPTIND POSIXLY_CORRECT IGNOREEOF GLOBIGNORE EXECIGNORE BASH_COMPAT BASH_XTRACEFD
        HISTSIZE HISTFILESIZE
    }
    watched_and_dynamic { RANDOM SECONDS BASH_ARGV0 BASH_SUBSHELL BASH_ALIASES BASH_CMDS DIRSTACK }
    dynamic {
        SRANDOM BASHPID EPOCHSECONDS EPOCHREALTIME BASH_MONOSECONDS BASH_TRAPSIG LINENO HISTCMD BASH_COMMAND SHELLOPTS
        BASHOPTS FUNCNAME BASH_SOURCE BASH_LINENO BASH_ARGC BASH_ARGV PIPESTATUS GROUPS
    }
    lazy { UID EUID BASH_VERSINFO HOSTNAME SHELL BASH }
    ordinary {
        IFS HOME PWD OLDPWD REPLY OPTARG OPTERR FUNCNEST BASH_REMATCH PS4 SHLVL TMOUT ENV BASH_ENV HISTFILE GLOBSORT
    }
}

/// Whether the shell acts on changes to the variable.
#[inline(always)]
pub fn is_watched(name: Name) -> bool {
    (name.0 as usize) < WATCHED.len()
}

#[derive(Default)]
pub struct WatchedSet(u32);

const _: () = assert!(WATCHED.len() <= u32::BITS as usize);

impl WatchedSet {
    #[inline]
    pub(crate) fn insert_if_watched(&mut self, name: Name) {
        if is_watched(name) {
            self.0 |= 1 << name.0;
        }
    }

    #[inline(always)]
    pub fn pop(&mut self) -> Option<Name> {
        let first = (self.0 != 0).then(|| Name(self.0.trailing_zeros()))?;
        self.0 &= self.0 - 1;
        Some(first)
    }
}
