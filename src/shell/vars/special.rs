//! The variables that the shell defines and computes.

use super::Random;
use crate::prelude::*;
use state::options::Family;
use state::string::Str;
use state::table::Table;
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

impl Shell {
    /// Creates the variables that every shell has. The environment has been imported.
    pub fn define_specials(&mut self) {
        use known::*;
        self.vars.started = clock::now();
        self.vars.seconds_origin = self.vars.started.seconds - self.number_of(SECONDS).unwrap_or(0);
        for &name in DYNAMIC.iter().chain(LAZY) {
            let is_imported = self.vars.get(name).is_some();
            let variable = self.vars.scopes.declare(name);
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
        self.vars.remove_attributes(UNDERSCORE, Attributes::EXPORT);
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
            let name = self.names.intern_static(name.as_bytes());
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
            let name = self.names.intern_static(name.as_bytes());
            self.vars.put(name, value);
            self.vars.add_attributes(name, attributes);
        }
        self.changed(LANG);
    }

    /// Brings up to date the computed variables that a listing shows as they are now. It shows the others as they were
    /// last read, so that two listings are equal.
    pub fn prepare_listing(&mut self) {
        use known::*;
        let current = [UNDERSCORE, SHELLOPTS, BASHOPTS, FUNCNAME, BASH_SOURCE, BASH_LINENO, PIPESTATUS, BASH_TRAPSIG];
        for name in current.iter().chain(LAZY) {
            self.variable(*name);
        }
        for name in [BASH_ARGC, BASH_ARGV, DIRSTACK, GROUPS] {
            if self.vars.attributes(name).has(Attributes::DYNAMIC) {
                self.vars.scopes.declare(name).value.make_array(false);
                if matches!(name, BASH_ARGC | BASH_ARGV) {
                    let list = self.compute_list(name);
                    self.vars.put(name, Value::list(&list));
                }
            }
        }
    }

    /// Records the positional parameters as the script's for `BASH_ARGV`, the first time.
    pub fn record_script_arguments(&mut self) {
        if !self.calls.has_script_arguments() && self.need_process().is_ok() {
            self.calls.record_script_arguments(self.parameters.positional());
        }
    }

    /// Something needs the record of the calls' arguments.
    pub fn prepare_call_arguments(&mut self) {
        if self.vars.function_scope() == 0 {
            self.record_script_arguments();
        }
    }

    /// Brings a computed variable up to date.
    #[inline(never)]
    pub(super) fn compute(&mut self, name: Name) {
        use known::*;
        if matches!(name, RANDOM | BASHPID) && self.need_process().is_err() {
            return;
        } else if matches!(name, BASH_ARGC | BASH_ARGV) {
            self.prepare_call_arguments();
        }
        let from_text = |text: Vec<u8>| Value::from(&text[..]);
        let value = match name {
            UNDERSCORE => Value::Text(self.parameters.last_argument().clone()),
            LINENO => Value::Integer(self.line.into()),
            RANDOM => Value::Integer(self.next_random()),
            SRANDOM => Value::Integer((process::random() as u32).into()),
            SECONDS => Value::Integer(clock::now().seconds.wrapping_sub(self.vars.seconds_origin)),
            EPOCHSECONDS => Value::Integer(clock::now().seconds),
            EPOCHREALTIME => {
                let now = clock::now();
                from_text(text!("{}.{}", now.seconds, Zeros(now.nanos / 1000, 6)))
            }
            BASH_MONOSECONDS => Value::Integer(clock::monotonic().as_secs() as i64),
            BASH_TRAPSIG => {
                self.traps.running_event().map_or(Value::Unset, |event| Value::Integer(event.number().into()))
            }
            BASHPID => Value::Integer(process::id().into()),
            BASH_ARGV0 => Value::from(self.parameters.zero()),
            BASH_SUBSHELL => Value::Integer(self.context.subshell_depth()),
            HISTCMD => Value::Integer(self.history_number()),
            BASH_COMMAND => from_text(self.current_command()),
            SHELLOPTS => from_text(self.options.names(Family::Set)),
            BASHOPTS => from_text(self.options.names(Family::Shopt)),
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
                    BASH_CMDS => {
                        self.commands.hashed().iter().for_each(|(key, hashed)| table.entry(key).set(&hashed.path))
                    }
                    _ => self.aliases.iter().for_each(|(key, text)| table.entry(key).set(text)),
                }
                Value::Associative(Box::new(table))
            }
            _ => Value::list(&self.compute_list(name)),
        };
        let is_unset = matches!(name, FUNCNAME | BASH_TRAPSIG | PIPESTATUS) && value.is_empty();
        self.vars.put(name, value);
        if is_unset {
            self.vars.add_attributes(name, Attributes::UNASSIGNED);
        }
    }

    fn compute_list(&mut self, name: Name) -> Fields {
        use known::*;
        let mut items = Fields::default();
        let mut add = |item: &dyn Show| {
            item.show(&mut items.bytes);
            items.end_field();
        };
        let frames = self.calls.frames();
        match name {
            PIPESTATUS => self.status.pipeline().iter().for_each(|&status| add(&u32::from(status))),
            FUNCNAME if self.calls.function_depth() == 0 => {}
            FUNCNAME => frames.for_each(|frame| add(&frame.name())),
            BASH_SOURCE => frames.for_each(|frame| add(&&frame.file()[..])),
            BASH_LINENO => frames.for_each(|frame| add(&frame.call_line())),
            BASH_ARGC | BASH_ARGV => {
                for arguments in self.calls.recorded_arguments() {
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
            DIRSTACK => self.directories.stack().iter().for_each(|directory| add(directory)),
            _ => [&b"5"[..], b"2", b"15", b"1", b"release", machine_type()].iter().for_each(|part| add(part)),
        }
        items
    }

    /// Park and Miller's minimal generator, folded as bash folds it, so that a seed gives the same numbers.
    fn next_random(&mut self) -> i64 {
        let Random { mut state, last } =
            self.vars.random.unwrap_or_else(|| Random { state: process::random() as u32, last: 0 });
        loop {
            state = (u64::from(if state == 0 { 123_459_876 } else { state }) * 16_807 % 0x7FFF_FFFF) as u32;
            let folded = if self.options.level().folds_random() { state >> 16 ^ state } else { state };
            let number = i64::from(folded & 0x7FFF);
            if number != last {
                self.vars.random = Some(Random { state, last: number });
                return number;
            }
        }
    }

    fn own_path(&mut self) -> Vec<u8> {
        let name = self.parameters.invoked_as();
        let name = name.strip_prefix(b"-").unwrap_or(name);
        match name {
            [b'/', ..] => name.to_vec(),
            _ if name.contains(&b'/') => {
                text::path::join(self.directories.first(), name.strip_prefix(b"./").unwrap_or(name))
            }
            _ => self.search_path(name).unwrap_or(name.to_vec()),
        }
    }
}
