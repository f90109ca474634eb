//! The options of `set` and `shopt`.

use crate::prelude::*;

macro_rules! options {
    (set { $($set:ident $set_name:literal)* } shopt { $($shopt:ident $shopt_name:literal)* } other { $($other:ident)* }) => {
        #[derive(Clone, Copy, PartialEq, Eq)]
        pub enum Opt {
            $($set,)* $($shopt,)* $($other,)*
        }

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
    other { Applets Ash Interactive Restricted CommandString StandardInput }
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

const CURRENT_LEVEL: u8 = 52;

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
    pub fn of_letter(letter: u8) -> Option<Opt> {
        LETTERS.iter().find(|&&(each, _)| each == letter).map(|&(_, option)| option)
    }
}

#[derive(Clone, Copy)]
pub struct Options {
    flags: [bool; Opt::StandardInput as usize + 1],
    /// `BASH_COMPAT`, such as 44 for bash 4.4.
    pub level: u8,
}

impl Default for Options {
    fn default() -> Options {
        use Opt::*;
        let mut options = Options { flags: [false; _], level: CURRENT_LEVEL };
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

    /// Changes the flag and nothing else. [`Shell::set_option`] also does what follows from it.
    #[inline]
    pub fn put(&mut self, option: Opt, is_on: bool) {
        self.flags[option as usize] = is_on;
    }
}

impl Shell {
    #[inline(always)]
    pub fn is(&self, option: Opt) -> bool {
        self.options.has(option)
    }

    pub fn set_option(&mut self, option: Opt, is_on: bool) {
        let was_on = self.is(option);
        self.options.put(option, is_on);
        match option {
            Opt::Posix if is_on != was_on => {
                self.put_or_remove(known::POSIXLY_CORRECT, is_on.then_some(b"y"));
                self.apply_posix_mode(is_on);
            }
            Opt::Ignoreeof => self.put_or_remove(known::IGNOREEOF, is_on.then_some(b"10")),
            Opt::Emacs | Opt::History | Opt::Histexpand if !is_on => self.session.decline(option),
            // An interactive shell waits for its start-up files to say where the history is.
            Opt::History if !self.is(Opt::Interactive) || self.session.command_number > 0 => self.load_history(),
            // As in bash, these mean nothing to a script.
            #[cfg(not(feature = "interactive"))]
            Opt::Emacs | Opt::Vi | Opt::Histexpand if is_on && self.is(Opt::Interactive) => {
                self.options.put(option, false);
                report!(
                    self,
                    "this build has no {}",
                    if option == Opt::Histexpand { "history" } else { "line editor" }
                );
            }
            Opt::Emacs if is_on => self.options.put(Opt::Vi, false),
            Opt::Vi if is_on => self.options.put(Opt::Emacs, false),
            Opt::Comments => self.options.put(Opt::InteractiveComments, is_on),
            Opt::InteractiveComments => self.options.put(Opt::Comments, is_on),
            Opt::Extdebug => [Opt::Errtrace, Opt::Functrace].into_iter().for_each(|each| self.options.put(each, is_on)),
            Opt::LoginShell | Opt::RestrictedShell => self.options.put(option, was_on),
            Opt::Noexec if self.is(Opt::Interactive) => self.options.put(option, false),
            Opt::Monitor if is_on != was_on => self.set_job_control(is_on),
            Opt::Privileged if was_on && !is_on => self.drop_privileges(),
            Opt::Restricted if is_on => self.restrict(),
            _ => {
                if let Some(&(level, _)) = LEVELS.iter().find(|&&(_, each)| each == option && (is_on || was_on)) {
                    self.set_level(if is_on { level } else { CURRENT_LEVEL });
                    self.vars.put(known::BASH_COMPAT, Value::Integer(self.options.level.into()));
                }
            }
        }
    }

    fn put_or_remove(&mut self, name: Name, value: Option<&[u8]>) {
        match value {
            Some(value) => self.vars.put(name, Value::from(value)),
            None => self.vars.remove(name, true),
        }
    }

    pub fn apply_posix_mode(&mut self, is_on: bool) {
        self.options.put(Opt::Posix, is_on);
        self.options.put(Opt::ExpandAliases, is_on || self.is(Opt::Interactive));
        self.options.put(Opt::ShiftVerbose, is_on);
        if is_on {
            [Opt::InheritErrexit, Opt::Sourcepath, Opt::Comments]
                .into_iter()
                .for_each(|each| self.set_option(each, true));
        }
    }

    /// POSIX mode has held for one command or function. Gives back what it changed besides itself.
    pub fn undo_posix_mode(&mut self, before: &Options) {
        if !before.has(Opt::Posix) && !self.is(Opt::Posix) {
            use Opt::*;
            for option in [ExpandAliases, ShiftVerbose, InheritErrexit, Sourcepath, Comments] {
                self.set_option(option, before.has(option));
            }
        }
    }

    fn set_level(&mut self, level: u8) {
        self.options.level = level;
        LEVELS.iter().for_each(|&(each, option)| self.options.put(option, each == level));
    }

    /// Follows a change of `BASH_COMPAT`.
    pub fn read_level(&mut self) {
        let value = self.text_of(known::BASH_COMPAT).unwrap_or_default();
        let level = match value[..] {
            [] => Some(CURRENT_LEVEL),
            [major, b'.', minor] | [major, minor] => text::number::parse_unsigned(&[major, minor]),
            _ => None,
        };
        let level = level.filter(|level| (31..=CURRENT_LEVEL).contains(level));
        if level.is_none() {
            report!(self, "BASH_COMPAT: {}: compatibility value out of range", value);
        }
        self.set_level(level.unwrap_or(CURRENT_LEVEL));
    }

    fn restrict(&mut self) {
        for name in [known::PATH, known::SHELL, known::ENV, known::BASH_ENV, known::HISTFILE] {
            self.vars.declare(name).attributes.insert(Attributes::READONLY);
        }
    }

    pub fn drop_privileges(&mut self) {
        if let Err(error) = sys::process::drop_privileges() {
            report!(self, "cannot drop privileges: {}", error);
            sys::process::exit(126);
        }
    }

    /// `$-`
    pub fn option_letters(&self) -> Vec<u8> {
        LETTERS.iter().filter(|&&(_, option)| self.is(option)).map(|&(letter, _)| letter).collect()
    }

    /// `SHELLOPTS` or `BASHOPTS`.
    pub fn option_names(&self, family: Family) -> Vec<u8> {
        let mut names = Vec::new();
        family.members().filter(|&(option, _)| self.is(option)).for_each(|(_, name)| put!(&mut names, "{}:", name));
        names.pop();
        names
    }

    pub fn dialect(&self) -> syntax::Dialect {
        syntax::Dialect {
            charset: self.charset,
            aliases: self.is(Opt::ExpandAliases) && !self.aliases.is_empty(),
            extglob: self.is(Opt::Extglob),
            posix: self.is(Opt::Posix),
            no_comments: self.is(Opt::Interactive) && !self.is(Opt::Comments) && self.frames.is_empty(),
            no_extquote: !self.is(Opt::Extquote),
            keeps_translations: self.is(Opt::NoexpandTranslation),
            simple_functions: self.is(Opt::Ash),
            compatibility: Some(self.options.level).filter(|&level| level < CURRENT_LEVEL),
        }
    }
}
