//! The environment: what the shell was given, and what it gives to programs.

use crate::prelude::*;
use sys::program::Strings;
use text::Arg;

const FUNCTION_PREFIX: &[u8] = b"BASH_FUNC_";
const FUNCTION_SUFFIX: &[u8] = b"%%";

impl Shell {
    /// Imports the variables, by reference. Returns the exported functions' names and definitions.
    pub fn import_environment(&mut self, env: &[Arg]) -> Vec<(Arg, Arg)> {
        let mut functions = Vec::new();
        for &entry in env {
            let Some((name, value)) = text::bytes::split_once(entry, b'=') else { continue };
            let function = name.strip_prefix(FUNCTION_PREFIX).and_then(|rest| rest.strip_suffix(FUNCTION_SUFFIX));
            if let Some(function) = function.filter(|_| value.starts_with(b"() {")) {
                functions.push((function, value));
            } else if !syntax::is_name(name) {
                self.vars.foreign.push(entry);
            } else if name != b"PS4" || sys::process::effective_user() != 0 {
                // PS4 can run commands, so root does not take it from the environment.
                let name = self.names.intern_static(name);
                let variable = self.vars.scopes.declare(name);
                variable.value = Value::constant(value);
                variable.attributes = Attributes::EXPORT;
            }
        }
        functions
    }

    /// What a program gets. `path` becomes its `_`.
    pub fn environment(&mut self, path: &[u8]) -> Strings {
        let mut env = Strings(Vec::with_capacity(4096));
        for name in self.names.all() {
            if let Some(function) = self.commands.function(name).filter(|function| function.has(Attributes::EXPORT)) {
                let definition = syntax::print::function(&function.tree, function.body, true, false);
                put!(&mut env.0, "{}{}{}={}\0", FUNCTION_PREFIX, function.name, FUNCTION_SUFFIX, definition);
            }
            let exported = match self.vars.get(name) {
                _ if name == known::UNDERSCORE => None,
                Some(variable) if variable.has(Attributes::EXPORT) && variable.has(Attributes::COMPUTED) => {
                    self.variable(name);
                    self.vars.get(name)
                }
                Some(variable) if variable.has(Attributes::EXPORT) && variable.is_assigned() => Some(variable),
                Some(variable) if variable.scope > 0 => self.vars.shadowed_export(name),
                _ => None,
            };
            if let Some(value) = exported.filter(|each| !each.value.is_array()).and_then(|each| each.value.scalar()) {
                env.0.extend_from_slice(self.names.text(name));
                env.0.push(b'=');
                env.push(&value);
            }
        }
        self.vars.foreign.iter().for_each(|entry| env.push(entry));
        if !path.is_empty() {
            put!(&mut env.0, "_={}\0", path);
        }
        env
    }

    /// Adds to `SHLVL`.
    pub fn adjust_level(&mut self, change: i64) {
        let level = self.number_of(known::SHLVL).unwrap_or(0).saturating_add(change).max(0);
        if level >= 1000 {
            report!(self, "warning: shell level ({}) too high, resetting to 1", level);
        }
        self.vars.put(known::SHLVL, Value::Integer(if level >= 1000 { 1 } else { level }));
        self.vars.add_attributes(known::SHLVL, Attributes::EXPORT);
    }

    /// The time zone that programs would use.
    pub fn zone(&mut self) -> text::time::Zone {
        let [directory, zone] = ["TZDIR", "TZ"].map(|name| {
            let name = self.names.find(name.as_bytes());
            self.text_of(name.filter(|&name| self.vars.attributes(name).has(Attributes::EXPORT))?)
        });
        sys::zone::load_from(directory.as_deref(), zone.as_deref())
    }
}
