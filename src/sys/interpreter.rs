//! `#!` lines that would fail if they were left to the kernel.

use crate::Fd;
use crate::clock::{self, Time};
use crate::fs::{self, OFlags};
use crate::program::{DEFAULT_PATH, Multicall, Strings, candidates, is_executable, variable};
use std::prelude::v1::*;
use text::bytes::{split, words};
use text::path::base_name;
use text::script;

/// The kernel reads 256 bytes of the line, which take twice that in UTF-16.
const LONGEST_LINE: usize = 512;

/// What runs a script.
pub struct Interpreter {
    /// `None` for a command inside this binary.
    pub program: Option<Vec<u8>>,
    /// The arguments before the script's name.
    pub command: Strings,
}

impl Interpreter {
    pub fn own(command: &[&[u8]]) -> Interpreter {
        Interpreter { program: None, command: Strings::of(command) }
    }
}

/// The first bytes of a regular file.
pub(crate) fn start_of(path: &[u8]) -> Option<Vec<u8>> {
    // Opening a device or a FIFO may have effects, or block.
    fs::status(path).ok().filter(fs::Status::is_regular)?;
    let mut start = Vec::new();
    fs::open_at(Fd::CWD, path, OFlags::RDONLY | OFlags::NONBLOCK, 0).ok()?.append(&mut start, LONGEST_LINE).ok()?;
    Some(start)
}

/// Files that the kernel runs by itself, so that their start need not be read each time.
#[derive(Default)]
pub struct Binaries(Vec<(u64, u64, Time)>);

impl Binaries {
    pub fn contains(&mut self, path: &[u8]) -> bool {
        const MOST: usize = 32;
        let Ok(status) = fs::status(path) else { return false };
        let identity = (status.device, status.inode, status.changed);
        if self.0.contains(&identity) {
            return true;
        }
        let is_binary = start_of(path).is_some_and(|start| start.starts_with(b"\x7fELF"));
        // A file that has only just changed could change again without its time showing it.
        if is_binary && status.changed.seconds.abs_diff(clock::now().seconds) > 2 {
            self.0.truncate(MOST - 1);
            self.0.insert(0, identity);
        }
        is_binary
    }
}

fn is_on_path(name: &[u8], env: &Strings) -> bool {
    let env: Vec<&[u8]> = split(&env.0, 0).collect();
    candidates(variable(&env, "PATH").unwrap_or(DEFAULT_PATH), name).any(|path| is_executable(&path))
}

/// The command that `env` runs when a `#!` line gives it `argument`.
fn command_of_env(argument: &[u8]) -> Vec<&[u8]> {
    argument.strip_prefix(b"-S").map_or_else(|| vec![argument], |string| words(string).collect())
}

impl Multicall {
    /// How to run the file at `path`, if it is a script whose interpreter is missing and is provided here, or whose
    /// `#!` line has a byte-order mark or a carriage return. It has to be asked before an exec, because the kernel
    /// would succeed in starting an `env` or a shell that then fails.
    pub fn interpreter_for(&self, path: &[u8], env: &Strings) -> Option<Interpreter> {
        let start = start_of(path)?;
        let is_foreign = script::needs_cleaning(&start);
        let start = script::clean(start);
        let line = split(start.strip_prefix(b"#!")?, b'\n').next()?.trim_ascii();
        let program = words(line).next()?;
        let argument = line[program.len()..].trim_ascii();
        let count = if argument.is_empty() { 1 } else { 2 };
        let direct = &[base_name(program), argument][..count];
        let is_env = direct[0] == b"env";
        let command = match direct {
            _ if is_env => command_of_env(argument),
            [b"busybox", applet] => vec![*applet],
            _ => direct.to_vec(),
        };
        let name = command.iter().copied().find(|word| !word.starts_with(b"-") && !word.contains(&b'='));
        let is_provided = name.is_some_and(self.provides);
        // Another shell would stumble over the rest of such a file.
        let is_ours = is_foreign && matches!(command.first().copied(), Some(b"bash" | b"sh" | b"ash"));
        let exists = fs::status(program).is_ok();
        let needs_fallback = !exists || is_env && is_provided && !is_on_path(name?, env);
        let interpreter = if !is_ours && needs_fallback && (self.provides)(direct[0]) {
            Interpreter::own(direct)
        } else if is_ours || needs_fallback && is_provided && name == command.first().copied() {
            Interpreter::own(&command)
        } else if is_foreign {
            Interpreter { program: Some(program.to_vec()), command: Strings::of(&[program, argument][..count]) }
        } else {
            return None;
        };
        is_executable(path).then_some(interpreter)
    }
}
