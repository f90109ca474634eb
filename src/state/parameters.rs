//! The parameters that are no variables: `$0`, `$1` and on, `$_` and `$$`.

use crate::prelude::*;
use sys::process::Pid;

pub struct Parameters {
    invoked_as: &'static [u8],
    zero: Vec<u8>,
    positional: Fields,
    script_replacements: u32,
    last_argument: Str,
    pid: Pid,
}

impl Parameters {
    pub fn new(invoked_as: &'static [u8]) -> Parameters {
        Parameters {
            invoked_as,
            zero: invoked_as.to_vec(),
            positional: Fields::default(),
            script_replacements: 0,
            last_argument: Str::default(),
            pid: sys::process::id(),
        }
    }

    /// The name that the shell was started by.
    pub fn invoked_as(&self) -> &'static [u8] {
        self.invoked_as
    }

    /// `$$`, which a subshell inherits.
    pub fn pid(&self) -> Pid {
        self.pid
    }

    pub fn zero(&self) -> &[u8] {
        &self.zero
    }

    pub fn set_zero(&mut self, name: &[u8]) {
        self.zero = name.to_vec();
    }

    /// `$0`, `$1` and on.
    #[inline(always)]
    pub fn get(&self, position: u32) -> Option<&[u8]> {
        if position == 0 { Some(&self.zero) } else { self.positional.get(position as usize - 1) }
    }

    /// `$@`
    #[inline(always)]
    pub fn positional(&self) -> &Fields {
        &self.positional
    }

    /// For a call, and again when it ends.
    #[inline(always)]
    pub fn swap_positional(&mut self, others: &mut Fields) {
        std::mem::swap(&mut self.positional, others);
    }

    pub fn replace_positional(&mut self, arguments: &[&[u8]], is_in_function: bool) {
        self.positional.clear();
        arguments.iter().for_each(|argument| self.positional.push(argument));
        if !is_in_function {
            self.script_replacements = self.script_replacements.wrapping_add(1);
        }
    }

    /// Counts the replacements outside functions, which outlast a sourced file.
    pub fn script_replacements(&self) -> u32 {
        self.script_replacements
    }

    #[inline(always)]
    pub fn shift(&mut self, count: usize) {
        self.positional.shift(count);
    }

    /// `$_`
    pub fn last_argument(&self) -> &Str {
        &self.last_argument
    }

    #[inline(always)]
    pub fn set_last_argument(&mut self, argument: &[u8]) {
        self.last_argument.set(argument);
    }

    #[inline(always)]
    pub fn clear_last_argument(&mut self) {
        self.last_argument.clear();
    }
}
