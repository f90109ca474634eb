//! What follows from changing an option.

use crate::prelude::*;
use state::options::Options;
use syntax::Level;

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
            Opt::History if !self.is(Opt::Interactive) || self.session.command_number() > 0 => self.load_history(),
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
            Opt::Extdebug => {
                self.options.put(Opt::Errtrace, is_on);
                self.options.put(Opt::Functrace, is_on);
            }
            Opt::LoginShell | Opt::RestrictedShell => self.options.put(option, was_on),
            Opt::Noexec if self.is(Opt::Interactive) => self.options.put(option, false),
            Opt::Monitor if is_on != was_on => self.set_job_control(is_on),
            Opt::Privileged if was_on && !is_on => self.drop_privileges(),
            Opt::Restricted if is_on => self.restrict(),
            _ => {
                if let Some(level) = option.level().filter(|_| is_on || was_on) {
                    let level = if is_on { level } else { Level::default() };
                    self.options.set_level(level);
                    self.vars.put(known::BASH_COMPAT, Value::Integer(level.number().into()));
                }
            }
        }
    }

    fn put_or_remove(&mut self, name: Name, value: Option<&[u8]>) {
        match value {
            Some(value) => self.vars.put(name, Value::from(value)),
            None => self.vars.remove(name),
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

    /// Follows a change of `BASH_COMPAT`.
    pub fn read_level(&mut self) {
        let value = self.text_of(known::BASH_COMPAT).unwrap_or_default();
        let level = match value[..] {
            [] => Some(Level::default()),
            [major, b'.', minor] | [major, minor] => text::number::parse_unsigned(&[major, minor]).and_then(Level::new),
            _ => None,
        };
        if level.is_none() {
            report!(self, "BASH_COMPAT: {}: compatibility value out of range", value);
        }
        self.options.set_level(level.unwrap_or_default());
    }

    fn restrict(&mut self) {
        for name in [known::PATH, known::SHELL, known::ENV, known::BASH_ENV, known::HISTFILE] {
            self.vars.add_attributes(name, Attributes::READONLY);
        }
    }

    pub fn drop_privileges(&mut self) {
        if let Err(error) = sys::process::drop_privileges() {
            report!(self, "cannot drop privileges: {}", error);
            sys::process::exit(126);
        }
    }

    pub fn dialect(&self) -> syntax::Dialect {
        syntax::Dialect {
            charset: self.charset,
            aliases: self.is(Opt::ExpandAliases) && !self.aliases.is_empty(),
            extglob: self.is(Opt::Extglob),
            posix: self.is(Opt::Posix),
            no_comments: self.is(Opt::Interactive) && !self.is(Opt::Comments) && self.calls.is_empty(),
            no_extquote: !self.is(Opt::Extquote),
            keeps_translations: self.is(Opt::NoexpandTranslation),
            simple_functions: self.is(Opt::Ash),
            no_fast_paths: self.is(Opt::NoFastPaths),
            level: self.options.level(),
        }
    }
}
