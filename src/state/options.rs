//! The options of `set` and `shopt`.
//!
//! At most one `compat` option is on, and it is that of the compatibility level.

use crate::prelude::*;
use syntax::Level;

macro_rules! options {
    (set { $($set:ident $set_name:literal)* } shopt { $($shopt:ident $shopt_name:literal)* } other { $($other:ident)* }) => {
        #[derive(Clone, Copy, PartialEq, Eq)]
        pub enum Opt {
            $($set,)* $($shopt,)* $($other,)*
        }

        const COUNT: usize = [$(Opt::$set,)* $(Opt::$shopt,)* $(Opt::$other,)*].len();
        const SET: (&[Opt], &str) = (&[$(Opt::$set),*], concat!($($set_name, " "),*));
        const SHOPT: (&[Opt], &str) = (&[$(Opt::$shopt),*], concat!($($shopt_name, " "),*));
    };
}

options! {
    set {
        Allexport "allexport" Braceexpand "braceexpand" Emacs "emacs" Errexit "errexit" Errtrace "errtrace"
        Functrace "functrace" Hashall "hashall" Histexpand "histexpand" History "history" Ignoreeof "ignoreeof"
        Comments "interactive-comments" Keyword "keyword" Monitor "monitor" Noclobber "noclobber" Noexec "noexec"
        Noglob "noglob" Nolog "nolog" Notify "notify" Nounset "nounset" Onecmd "onecmd" Physical "physical"
        Pipefail "pipefail" Posix "posix" Privileged "privileged" Verbose "verbose" Vi "vi" Xtrace "xtrace"
    }
    shopt {
        Autocd "autocd" AssocExpandOnce "assoc_expand_once" CdableVars "cdable_vars" Cdspell "cdspell"
        Checkhash "checkhash" Checkjobs "checkjobs" Checkwinsize "checkwinsize" Cmdhist "cmdhist"
        Compat31 "compat31" Compat32 "compat32" Compat40 "compat40" Compat41 "compat41" Compat42 "compat42"
        Compat43 "compat43" Compat44 "compat44" CompleteFullquote "complete_fullquote" Direxpand "direxpand"
        Dirspell "dirspell" Dotglob "dotglob" Execfail "execfail" ExpandAliases "expand_aliases" Extdebug "extdebug"
        Extglob "extglob" Extquote "extquote" Failglob "failglob" ForceFignore "force_fignore"
        Globasciiranges "globasciiranges" Globskipdots "globskipdots" Globstar "globstar" GnuErrfmt "gnu_errfmt"
        Histappend "histappend" Histreedit "histreedit" Histverify "histverify" Hostcomplete "hostcomplete"
        Huponexit "huponexit" InheritErrexit "inherit_errexit" InteractiveComments "interactive_comments"
        Lastpipe "lastpipe" Lithist "lithist" LocalvarInherit "localvar_inherit" LocalvarUnset "localvar_unset"
        LoginShell "login_shell" Mailwarn "mailwarn" NoEmptyCmdCompletion "no_empty_cmd_completion"
        Nocaseglob "nocaseglob" Nocasematch "nocasematch" NoexpandTranslation "noexpand_translation"
        Nullglob "nullglob" PatsubReplacement "patsub_replacement" Progcomp "progcomp"
        ProgcompAlias "progcomp_alias" Promptvars "promptvars" RestrictedShell "restricted_shell"
        ShiftVerbose "shift_verbose" Sourcepath "sourcepath" VarredirClose "varredir_close" XpgEcho "xpg_echo"
    }
    // `Applets` belongs to `shopt` too, but only by name, so that listings stay as bash prints them.
    other { Applets Ash NoFastPaths Interactive Restricted CommandString StandardInput }
}

/// In the order of `$-`.
const LETTERS: [(u8, Opt); 23] = {
    use Opt::*;
    [
        (b'a', Allexport),
        (b'b', Notify),
        (b'e', Errexit),
        (b'f', Noglob),
        (b'h', Hashall),
        (b'i', Interactive),
        (b'k', Keyword),
        (b'm', Monitor),
        (b'n', Noexec),
        (b'p', Privileged),
        (b'r', Restricted),
        (b't', Onecmd),
        (b'u', Nounset),
        (b'v', Verbose),
        (b'x', Xtrace),
        (b'B', Braceexpand),
        (b'C', Noclobber),
        (b'E', Errtrace),
        (b'H', Histexpand),
        (b'P', Physical),
        (b'T', Functrace),
        (b'c', CommandString),
        (b's', StandardInput),
    ]
};

/// The compatibility levels that have an option.
const LEVELS: [(u8, Opt); 7] = {
    use Opt::*;
    [(31, Compat31), (32, Compat32), (40, Compat40), (41, Compat41), (42, Compat42), (43, Compat43), (44, Compat44)]
};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Family {
    Set,
    Shopt,
}

impl Family {
    pub fn members(self) -> impl Iterator<Item = (Opt, &'static [u8])> {
        let (options, names) = if self == Family::Set { SET } else { SHOPT };
        options.iter().copied().zip(text::bytes::words(names.as_bytes()))
    }

    pub fn find(self, name: &[u8]) -> Option<Opt> {
        match name {
            b"applets" if self == Family::Shopt => Some(Opt::Applets),
            _ => self.members().find(|&(_, each)| each == name).map(|(option, _)| option),
        }
    }
}

impl Opt {
    /// The level that a `compat` option stands for.
    pub fn level(self) -> Option<Level> {
        LEVELS.iter().find(|&&(_, option)| option == self).and_then(|&(number, _)| Level::new(number))
    }

    pub fn of_letter(letter: u8) -> Option<Opt> {
        LETTERS.iter().find(|&&(each, _)| each == letter).map(|&(_, option)| option)
    }
}

#[derive(Clone, Copy)]
pub struct Options {
    flags: [bool; COUNT],
    level: Level,
}

impl Default for Options {
    fn default() -> Options {
        use Opt::*;
        let mut options = Options { flags: [false; _], level: Level::default() };
        for option in [
            Braceexpand,
            Hashall,
            Comments,
            Checkwinsize,
            Cmdhist,
            CompleteFullquote,
            Extquote,
            ForceFignore,
            Globasciiranges,
            Globskipdots,
            Hostcomplete,
            InteractiveComments,
            PatsubReplacement,
            Progcomp,
            Promptvars,
            Sourcepath,
            Applets,
        ] {
            options.put(option, true);
        }
        options
    }
}

impl Options {
    #[inline(always)]
    pub fn has(&self, option: Opt) -> bool {
        self.flags[option as usize]
    }

    /// Changes the flag and nothing else. The interpreter's `set_option` also does what follows from it.
    #[inline]
    pub fn put(&mut self, option: Opt, is_on: bool) {
        self.flags[option as usize] = is_on;
    }

    #[inline(always)]
    pub fn level(&self) -> Level {
        self.level
    }

    pub fn set_level(&mut self, level: Level) {
        self.level = level;
        for (number, option) in LEVELS {
            self.put(option, number == level.number());
        }
    }

    /// `$-`
    pub fn letters(&self) -> Vec<u8> {
        LETTERS.iter().filter(|&&(_, option)| self.has(option)).map(|&(letter, _)| letter).collect()
    }

    /// `SHELLOPTS` or `BASHOPTS`.
    pub fn names(&self, family: Family) -> Vec<u8> {
        let mut names = Vec::new();
        family.members().filter(|&(option, _)| self.has(option)).for_each(|(_, name)| put!(&mut names, "{}:", name));
        names.pop();
        names
    }
}
