//! The variables that the shell computes, and those whose changes it acts on.

use super::Str;
use crate::exec::Callee;
use crate::options::Family;
use crate::prelude::*;
use crate::table::Table;
use sys::{clock, process};
use text::show::Zeros;

/// The bash whose behaviour this is.
pub const VERSION: &str = "5.2.15(1)-release";

#[cfg(target_arch = "x86_64")]
const MACHINE: &str = "x86_64-pc-linux-gnu";
#[cfg(target_arch = "x86")]
const MACHINE: &str = "i686-pc-linux-gnu";
#[cfg(target_arch = "aarch64")]
const MACHINE: &str = "aarch64-unknown-linux-gnu";
#[cfg(target_arch = "arm")]
const MACHINE: &str = "arm-unknown-linux-gnueabihf";
#[cfg(target_arch = "riscv64")]
const MACHINE: &str = "riscv64-unknown-linux-gnu";

pub fn machine_type() -> &'static [u8] {
    MACHINE.as_bytes()
}

/// The names that are interned first, so that they are constants.
pub mod known {
    use syntax::Name;

    macro_rules! constants {
        ($index:expr;) => {};
        ($index:expr; $name:ident $($rest:ident)*) => {
            pub const $name: Name = Name($index);
            constants!($index + 1; $($rest)*);
        };
    }

    macro_rules! names {
        ($($name:ident)*) => {
            constants!(2; $($name)*);
            pub const NAMES: &str = concat!("? _ ", $(stringify!($name), " "),*);
        };
    }

    /// A slot that never has a variable.
    pub const NOTHING: Name = Name(0);
    pub const UNDERSCORE: Name = Name(1);

    names! {
        // Watched
        PATH LC_ALL LC_CTYPE LANG OPTIND POSIXLY_CORRECT IGNOREEOF GLOBIGNORE EXECIGNORE BASH_COMPAT BASH_XTRACEFD
        HISTSIZE HISTFILESIZE
        RANDOM SECONDS BASH_ARGV0 BASH_SUBSHELL BASH_ALIASES BASH_CMDS DIRSTACK
        // Dynamic, as are those from RANDOM on
        SRANDOM BASHPID EPOCHSECONDS EPOCHREALTIME BASH_MONOSECONDS BASH_TRAPSIG LINENO HISTCMD BASH_COMMAND SHELLOPTS
        BASHOPTS FUNCNAME BASH_SOURCE BASH_LINENO BASH_ARGC BASH_ARGV PIPESTATUS GROUPS
        // Lazy
        UID EUID BASH_VERSINFO HOSTNAME SHELL BASH
        // Ordinary
        IFS HOME PWD OLDPWD REPLY OPTARG OPTERR FUNCNEST BASH_REMATCH PS4 SHLVL TMOUT ENV BASH_ENV HISTFILE
        GLOBSORT
    }

    /// Whether the shell acts on changes to the variable.
    #[inline(always)]
    pub fn is_watched(name: Name) -> bool {
        name.0 <= DIRSTACK.0
    }
}

#[derive(Default)]
pub struct Specials {
    /// The state of `RANDOM`, once it has been seeded, and the last number.
    pub random: Option<(u32, i64)>,
    /// When `SECONDS` was 0.
    seconds_origin: i64,
    pub started: clock::Time,
    pub subshell_depth: i64,
    pub calls: super::calls::Calls,
    /// The name that the shell was started by.
    pub invoked_as: &'static [u8],
}

impl Shell {
    /// Creates the variables that every shell has. The environment has been imported.
    pub fn define_specials(&mut self) {
        use known::*;
        self.specials.started = clock::now();
        self.specials.seconds_origin = self.specials.started.seconds - self.number_of(SECONDS).unwrap_or(0);
        for name in (RANDOM.0..=BASH.0).map(Name).chain([UNDERSCORE]) {
            let is_imported = self.vars.get(name).is_some();
            let variable = self.vars.declare(name);
            variable.attributes.insert(match name {
                UID | EUID | HOSTNAME | SHELL if is_imported => continue,
                UID | EUID => Attributes::LAZY | Attributes::INTEGER | Attributes::READONLY,
                BASH_VERSINFO => Attributes::LAZY | Attributes::READONLY,
                HOSTNAME | SHELL | BASH => Attributes::LAZY,
                RANDOM | SRANDOM | BASHPID | HISTCMD | SECONDS => Attributes::DYNAMIC | Attributes::INTEGER,
                SHELLOPTS | BASHOPTS => Attributes::DYNAMIC | Attributes::READONLY,
                _ => Attributes::DYNAMIC,
            });
            if matches!(name, BASH_ALIASES | BASH_CMDS) {
                variable.value.make_array(true);
            }
        }
        self.vars.declare(UNDERSCORE).attributes.remove(Attributes::EXPORT);
        let mut triple = machine_type().splitn(3, |&byte| byte == b'-');
        let defaults = [
            ("PATH", Some(sys::program::DEFAULT_PATH)),
            ("TERM", Some(b"dumb")),
            ("PS4", Some(b"+ ")),
            ("HOSTTYPE", triple.next()),
            ("OSTYPE", triple.nth(1)),
            ("MACHTYPE", Some(machine_type())),
        ];
        for (name, value) in defaults {
            let name = self.vars.intern_static(name.as_bytes());
            if self.vars.get(name).is_none() {
                self.vars.put(name, Value::constant(value.unwrap_or_default()));
            }
        }
        let fixed = [
            ("IFS", Value::constant(b" \t\n"), Attributes::NONE),
            ("OPTIND", Value::Integer(1), Attributes::INTEGER),
            ("OPTERR", Value::Integer(1), Attributes::NONE),
            ("BASH_VERSION", Value::constant(VERSION.as_bytes()), Attributes::NONE),
            ("COMP_WORDBREAKS", Value::constant(b" \t\n\"'@><=;|&(:"), Attributes::NONE),
            ("PPID", Value::Integer(process::parent_id().into()), Attributes::INTEGER | Attributes::READONLY),
        ];
        for (name, value, attributes) in fixed {
            let name = self.vars.intern_static(name.as_bytes());
            self.vars.put(name, value);
            self.vars.declare(name).attributes.insert(attributes);
        }
        self.changed(LANG);
    }

    /// Brings up to date the computed variables that a listing shows as they are now. It shows the others as they were
    /// last read, so that two listings are equal.
    pub fn prepare_listing(&mut self) {
        use known::*;
        let current = [UNDERSCORE, SHELLOPTS, BASHOPTS, FUNCNAME, BASH_SOURCE, BASH_LINENO, PIPESTATUS, BASH_TRAPSIG];
        for name in current.into_iter().chain([UID, EUID, BASH_VERSINFO, HOSTNAME, SHELL, BASH]) {
            self.variable(name);
        }
        for name in [BASH_ARGC, BASH_ARGV, DIRSTACK, GROUPS] {
            if self.vars.attributes(name).has(Attributes::DYNAMIC) {
                self.vars.declare(name).value.make_array(false);
                if matches!(name, BASH_ARGC | BASH_ARGV) {
                    let list = self.compute_list(name);
                    self.vars.put(name, Value::list(&list));
                }
            }
        }
    }

    /// Brings a computed variable up to date.
    #[inline(never)]
    pub(super) fn compute(&mut self, name: Name) {
        use known::*;
        if matches!(name, RANDOM | BASHPID) {
            self.spoil_capture();
        } else if matches!(name, BASH_ARGC | BASH_ARGV) {
            self.prepare_calls();
        }
        let from_text = |text: Vec<u8>| Value::from(&text[..]);
        let value = match name {
            UNDERSCORE => Value::Text(self.last_argument.clone()),
            LINENO => Value::Integer(self.line.into()),
            RANDOM => Value::Integer(self.next_random()),
            SRANDOM => Value::Integer((process::random() as u32).into()),
            SECONDS => Value::Integer(clock::now().seconds.wrapping_sub(self.specials.seconds_origin)),
            EPOCHSECONDS => Value::Integer(clock::now().seconds),
            EPOCHREALTIME => {
                let now = clock::now();
                from_text(text!("{}.{}", now.seconds, Zeros(now.nanos / 1000, 6)))
            }
            BASH_MONOSECONDS => Value::Integer(clock::monotonic().as_secs() as i64),
            BASH_TRAPSIG => self.traps.running_event().map_or(Value::Unset, |event| Value::Integer(event.into())),
            BASHPID => Value::Integer(process::id().into()),
            BASH_ARGV0 => Value::from(&self.name[..]),
            BASH_SUBSHELL => Value::Integer(self.specials.subshell_depth),
            HISTCMD => Value::Integer(self.history_number()),
            BASH_COMMAND => from_text(self.current_command()),
            SHELLOPTS => from_text(self.option_names(Family::Set)),
            BASHOPTS => from_text(self.option_names(Family::Shopt)),
            UID => Value::Integer(process::user().into()),
            EUID => Value::Integer(process::effective_user().into()),
            HOSTNAME => from_text(process::host_name()),
            SHELL => {
                from_text(sys::accounts::User::with_id(process::user()).map_or(b"/bin/sh".to_vec(), |user| user.shell))
            }
            BASH => from_text(self.own_path()),
            BASH_ALIASES | BASH_CMDS => {
                let mut table = Table::<Str>::new(if name == BASH_CMDS { 256 } else { 64 });
                match name {
                    BASH_CMDS => self.hashed.iter().for_each(|(key, hashed)| table.entry(key).set(&hashed.path)),
                    _ => self.aliases.iter().for_each(|(key, text)| table.entry(key).set(text)),
                }
                Value::Associative(Box::new(table))
            }
            _ => Value::list(&self.compute_list(name)),
        };
        let is_unset = matches!(name, FUNCNAME | BASH_TRAPSIG | PIPESTATUS) && value.len() == 0;
        self.vars.put(name, value);
        if is_unset {
            self.vars.declare(name).attributes.insert(Attributes::UNASSIGNED);
        }
    }

    fn compute_list(&mut self, name: Name) -> Fields {
        use known::*;
        let mut items = Fields::default();
        let mut add = |item: &dyn Show| {
            item.show(&mut items.bytes);
            items.end_field();
        };
        let frames = self.frames.iter().rev();
        match name {
            PIPESTATUS => self.pipe_status.iter().for_each(|&status| add(&u32::from(status))),
            FUNCNAME if !self.frames.iter().any(|frame| matches!(frame.callee, Callee::Function(_))) => {}
            FUNCNAME => frames.for_each(|frame| add(&frame.name())),
            BASH_SOURCE => frames.for_each(|frame| add(&frame.file())),
            BASH_LINENO => frames.for_each(|frame| add(&frame.call_line)),
            BASH_ARGC | BASH_ARGV => {
                for arguments in self.specials.calls.innermost_first() {
                    match name {
                        BASH_ARGC => add(&arguments.len()),
                        _ => (0..arguments.len())
                            .rev()
                            .filter_map(|index| arguments.get(index))
                            .for_each(|each| add(&each)),
                    }
                }
            }
            GROUPS => {
                let real = process::real_group();
                add(&real);
                process::supplementary_groups().iter().filter(|&&group| group != real).for_each(|group| add(group));
            }
            DIRSTACK => self.directory_stack().iter().for_each(|directory| add(directory)),
            _ => [&b"5"[..], b"2", b"15", b"1", b"release", machine_type()].iter().for_each(|part| add(part)),
        }
        items
    }

    /// Park and Miller's minimal generator, folded as bash folds it, so that a seed gives the same numbers.
    fn next_random(&mut self) -> i64 {
        let (mut state, last) = self.specials.random.unwrap_or_else(|| (process::random() as u32, 0));
        loop {
            state = (u64::from(if state == 0 { 123_459_876 } else { state }) * 16_807 % 0x7FFF_FFFF) as u32;
            let folded = if self.options.level > 50 { state >> 16 ^ state } else { state };
            let number = i64::from(folded & 0x7FFF);
            if number != last {
                self.specials.random = Some((state, number));
                return number;
            }
        }
    }

    fn own_path(&mut self) -> Vec<u8> {
        let name = self.specials.invoked_as;
        let name = name.strip_prefix(b"-").unwrap_or(name);
        match name {
            [b'/', ..] => name.to_vec(),
            _ if name.contains(&b'/') => {
                text::path::join(&self.builtins.directories.first, name.strip_prefix(b"./").unwrap_or(name))
            }
            _ => self.search_path(name).unwrap_or(name.to_vec()),
        }
    }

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
            known::OPTIND => self.builtins.getopts.leave_function(self.vars.depth() + 1),
            _ if self.vars.attributes(name).has(Attributes::DYNAMIC) => {}
            _ => self.react(name),
        }
    }

    fn react(&mut self, name: Name) {
        use known::*;
        if self.spoil_capture() {
            return;
        }
        let is_set = self.vars.get(name).is_some_and(|variable| variable.is_assigned());
        match name {
            PATH | EXECIGNORE => self.hashed.clear(),
            LC_ALL | LC_CTYPE | LANG => {
                let stored = |name: &str| match self.vars.plain(self.vars.find(name.as_bytes())?)? {
                    Value::Text(text) => Some(&**text),
                    _ => None,
                };
                self.charset = Charset::of_locale(stored);
            }
            OPTIND => self.builtins.getopts.restart(),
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
        let value = std::mem::take(&mut self.vars.declare(name).value);
        let number = value.integer().unwrap_or(0);
        let text = value.scalar().map(|text| text.to_vec()).unwrap_or_default();
        match name {
            UNDERSCORE => self.last_argument.set(&text),
            RANDOM => self.specials.random = Some((number as u32, 0)),
            SECONDS => self.specials.seconds_origin = clock::now().seconds.wrapping_sub(number),
            BASH_ARGV0 => self.name = text,
            BASH_SUBSHELL => self.specials.subshell_depth = number,
            _ => {
                for (key, item) in value.items(true).iter().zip(value.items(false).iter()) {
                    match name {
                        BASH_ALIASES => *self.aliases.change().entry(key) = item.to_vec(),
                        BASH_CMDS => _ = self.remember_program(key, item),
                        _ => self.replace_stacked_directory(key, item),
                    }
                }
            }
        }
        self.vars.declare(name).value = value;
    }
}
