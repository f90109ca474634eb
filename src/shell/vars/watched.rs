//! Acting on changes to the variables that the shell watches.

use crate::prelude::*;
use sys::clock;

impl Shell {
    /// Acts on a variable that has been assigned or unset.
    #[inline]
    pub fn changed(&mut self, name: Name) {
        if known::is_watched(name) {
            self.react(name);
        }
    }

    /// Acts on a variable that is visible again because a scope has ended.
    pub(super) fn restored(&mut self, name: Name) {
        match name {
            known::OPTIND => self.getopts.leave_function(self.vars.depth() + 1),
            _ if self.vars.attributes(name).has(Attributes::DYNAMIC) => {}
            _ => self.react(name),
        }
    }

    fn react(&mut self, name: Name) {
        use known::*;
        if self.need_process().is_err() {
            return;
        }
        let is_set = self.vars.get(name).is_some_and(|variable| variable.is_assigned());
        match name {
            PATH | EXECIGNORE => self.commands.forget_paths(),
            LC_ALL | LC_CTYPE | LANG => {
                let stored = |name: &str| match self.vars.plain(self.names.find(name.as_bytes())?)? {
                    Value::Text(text) => Some(&**text),
                    _ => None,
                };
                self.charset = Charset::of_locale(stored);
            }
            OPTIND => self.getopts.set_offset(0),
            POSIXLY_CORRECT if is_set != self.is(Opt::Posix) => self.apply_posix_mode(is_set),
            IGNOREEOF => self.options.put(Opt::Ignoreeof, is_set),
            GLOBIGNORE => match self.lookup(name).map(|value| value.is_empty()) {
                Some(true) => {}
                value => self.options.put(Opt::Dotglob, value.is_some()),
            },
            HISTSIZE | HISTFILESIZE => self.limit_history(name),
            BASH_COMPAT => self.read_level(),
            BASH_XTRACEFD => self.read_trace_descriptor(),
            _ if self.vars.attributes(name).has(Attributes::DYNAMIC) => self.take_assignment(name),
            _ => {}
        }
    }

    /// Carries what was assigned to a dynamic variable over to the state that it is computed from.
    fn take_assignment(&mut self, name: Name) {
        use known::*;
        let value = std::mem::take(&mut self.vars.scopes.declare(name).value);
        let number = value.integer().unwrap_or(0);
        let text = value.scalar().map(|text| text.to_vec()).unwrap_or_default();
        match name {
            UNDERSCORE => self.parameters.set_last_argument(&text),
            RANDOM => self.vars.random = Some(super::Random { state: number as u32, last: 0 }),
            SECONDS => self.vars.seconds_origin = clock::now().seconds.wrapping_sub(number),
            BASH_ARGV0 => self.parameters.set_zero(&text),
            BASH_SUBSHELL => self.context.set_subshell_depth(number),
            _ => {
                for (key, item) in value.items(true).iter().zip(value.items(false).iter()) {
                    match name {
                        BASH_ALIASES => self.aliases.define(key, item),
                        BASH_CMDS => _ = self.remember_program(key, item),
                        _ => self.directories.replace(key, item),
                    }
                }
            }
        }
        self.vars.scopes.declare(name).value = value;
    }
}
