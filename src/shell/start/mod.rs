//! Starting the shell: its state, its start-up files, and its main input.

mod ash;
mod invocation;

use crate::exec::Position;
use crate::input::{Input, LineEnds, Source};
use crate::prelude::*;
use invocation::{Invocation, Listing};
use state::calls::Callee;
use state::descriptors::FIRST_PRIVATE;
use state::options::Family;
use syntax::Progress;
use sys::process;
use sys::program::Multicall;
use text::Arg;

/// The names under which the binary is the shell.
pub const NAMES: [&str; 5] = ["bash", "sh", "ash", "rbash", "pith"];

/// Where a script's descriptor is kept, out of the way of those that it opens.
const SCRIPT_FD: i32 = 255;
const FIRST_BLOCK: usize = 16 << 10;
const DEBUGGER: &[u8] = b"/usr/share/bashdb/bashdb-main.inc";

/// Runs the shell to its end. `args` start with its name.
pub fn main(args: &[Arg], env: &[Arg], multicall: &'static Multicall) -> ! {
    let mut shell = Shell::new(args.first().copied().unwrap_or(b"pith"), multicall);
    let functions = shell.import_environment(env);
    shell.define_specials();
    let result = shell.start(args.get(1..).unwrap_or_default(), &functions);
    shell.catch(result);
    let result = shell.check_signals();
    shell.exit(shell.status_after(result))
}

impl Shell {
    fn start(&mut self, args: &[Arg], functions: &[(Arg, Arg)]) -> Result {
        let started_as = self.parameters.invoked_as();
        let name = text::path::base_name(started_as);
        let name = name.strip_prefix(b"-").unwrap_or(name);
        self.options.put(Opt::LoginShell, started_as.starts_with(b"-"));
        self.changed(known::POSIXLY_CORRECT);
        self.options.put(Opt::Ash, name == b"ash");
        let is_sh = name == b"sh" || self.is(Opt::Ash);
        let invocation = self.read_invocation(args, name)?;
        let is_restricted = self.is(Opt::Restricted) || name == b"rbash";
        self.options.put(Opt::Restricted, false);
        self.options.put(Opt::RestrictedShell, is_restricted);
        let is_set_id = process::started_privileged()
            && (process::user() != process::effective_user() || process::real_group() != process::effective_group());
        if is_set_id && !self.is(Opt::Privileged) {
            self.drop_privileges();
        }
        let script = self.choose_input(&invocation)?;
        self.inherit(!is_restricted && !self.is(Opt::Privileged), functions);
        // An `sh` passes its prompt on to the shells that it starts, as an initramfs expects.
        if !self.is(Opt::Interactive) && !is_sh {
            self.drop_variables(&["PS1", "PS2"]);
        }
        if self.is(Opt::Ash) {
            self.drop_bash_variables();
        }
        if !is_set_id {
            self.run_startup_files(&invocation, is_sh)?;
        }
        if is_sh {
            self.set_option(Opt::Posix, true);
        }
        if self.is(Opt::Ash) {
            self.adopt_ash_options();
        }
        if is_restricted {
            self.set_option(Opt::Restricted, true);
        }
        let (mut input, position) = match (self.is(Opt::CommandString), script) {
            (true, Some(command)) => (Input::new(Source::Text(command), "-c"), Position::Last),
            (_, Some(path)) => (Input::new(self.open_script(path)?, ""), Position::Inner),
            _ if self.is(Opt::Interactive) => return self.interact(),
            _ => (Input::new(Source::Standard(LineEnds::Unknown), ""), Position::Inner),
        };
        input.is_recorded = !self.is(Opt::Interactive);
        if self.is(Opt::Extdebug) && script.is_some() && !is_set_id {
            self.start_debugger()?;
        }
        match invocation.listing {
            Some(listing) => self.list_input(&mut input, listing),
            None => self.run_input(&mut input, 0, position),
        }
    }

    /// Takes the operands. Returns the command string or the script's name, if there is one.
    fn choose_input(&mut self, invocation: &Invocation) -> Result<Option<Arg>> {
        let mut operands = invocation.operands;
        let takes_first = self.is(Opt::CommandString) || !self.is(Opt::StandardInput);
        let first = if takes_first { operands.split_off_first().copied() } else { None };
        if self.is(Opt::CommandString) {
            let Some(command) = first else { return misuse!(self, "-c: option requires an argument") };
            let name = self.names.intern_static(b"BASH_EXECUTION_STRING");
            self.vars.put(name, Value::constant(command));
            if let Some(name) = operands.split_off_first() {
                self.parameters.set_zero(name);
            }
        } else if first.is_none() {
            self.options.put(Opt::StandardInput, true);
            if invocation.listing.is_none() && Fd::STDIN.is_terminal() && Fd::STDERR.is_terminal() {
                self.options.put(Opt::Interactive, true);
            }
        }
        self.parameters.swap_positional(&mut Fields::of(operands));
        if self.is(Opt::Extdebug) {
            self.record_script_arguments();
        }
        Ok(first)
    }

    /// Takes over what the environment passes on. Unless it `is_trusted`, that excludes code and options.
    fn inherit(&mut self, is_trusted: bool, functions: &[(Arg, Arg)]) {
        // The second name is the older one.
        if [&b"PITH_NO_FAST_PATHS"[..], b"PITH_ALWAYS_FORK"].iter().any(|name| self.names.find(name).is_some()) {
            self.options.put(Opt::NoFastPaths, true);
            self.descriptors.stop_previewing();
        }
        self.adjust_level(1);
        crate::builtins::find_working_directory(self);
        if self.parameters.last_argument().is_empty() {
            self.parameters.set_last_argument(self.parameters.invoked_as());
        }
        for (name, family) in [(known::SHELLOPTS, Family::Set), (known::BASHOPTS, Family::Shopt)] {
            if let Some(Value::Text(list)) =
                self.vars.get(name).filter(|_| is_trusted).map(|variable| variable.value.clone())
            {
                text::bytes::split(&list, b':')
                    .filter_map(|name| family.find(name))
                    .for_each(|option| self.set_option(option, true));
            }
        }
        if is_trusted {
            functions.iter().for_each(|(name, definition)| self.import_function(name, definition));
        }
        for name in [known::BASH_COMPAT, known::BASH_XTRACEFD, known::IGNOREEOF] {
            if self.vars.get(name).is_some() {
                self.changed(name);
            }
        }
        if self.is(Opt::Privileged) {
            self.drop_variables(&["CDPATH", "GLOBIGNORE"]);
        }
        state::traps::Traps::survive(sys::signal::Signal::QUIT);
        if self.parameters.pid() == 1 {
            self.watch_children();
            if !self.is(Opt::Interactive) {
                self.traps.start_forwarding();
            }
        }
        if self.is(Opt::Interactive) {
            self.options.put(Opt::Noexec, false);
            self.begin_session();
        }
    }

    /// Drops variables that were imported.
    fn drop_variables(&mut self, names: &[&str]) {
        for name in names {
            if let Some(name) = self.names.find(name.as_bytes()) {
                self.vars.remove(name);
            }
        }
    }

    fn run_startup_files(&mut self, invocation: &Invocation, is_sh: bool) -> Result {
        let (is_login, is_posix) = (self.is(Opt::LoginShell), self.is(Opt::Posix));
        if is_login && !is_posix && !invocation.skips_profile {
            self.run_startup_file(b"/etc/profile")?;
            for path in &[&b"~/.bash_profile"[..], b"~/.bash_login", b"~/.profile"][if is_sh { 2 } else { 0 }..] {
                if self.run_startup_file(path)? {
                    break;
                }
            }
        }
        let is_plain = !is_sh && !is_posix;
        let is_remote = self.is(Opt::CommandString)
            && self.names.find(b"SSH_CLIENT").is_some()
            && self.number_of(known::SHLVL) == Some(1);
        if is_plain && !is_login && !invocation.skips_rc && (self.is(Opt::Interactive) || is_remote) {
            self.run_startup_file(b"/etc/bash.bashrc")?;
            return self.run_startup_file(invocation.rc_file.unwrap_or(b"~/.bashrc")).map(drop);
        }
        let variable = match self.is(Opt::Interactive) {
            _ if self.is(Opt::Privileged) => None,
            true => (!is_plain).then_some(known::ENV),
            false => is_plain.then_some(known::BASH_ENV),
        };
        if let Some(path) = variable.and_then(|name| self.text_of(name)).and_then(|path| self.expand_string(&path).ok())
        {
            self.run_startup_file(&path)?;
        }
        Ok(())
    }

    /// `extdebug` at start-up asks for the debugger.
    fn start_debugger(&mut self) -> Result {
        self.set_option(Opt::Functrace, false);
        if !self.run_startup_file(DEBUGGER)? {
            report!(self, "{}: {}", DEBUGGER, Errno::ENOENT);
            report!(self, "warning: cannot start debugger; debugging mode disabled");
            self.set_option(Opt::Extdebug, false);
        }
        self.set_option(Opt::Functrace, self.is(Opt::Extdebug));
        Ok(())
    }

    pub fn run_logout_files(&mut self) {
        if self.is(Opt::LoginShell) && !self.context.is_subshell() {
            self.options.put(Opt::LoginShell, false);
            let _ =
                self.run_startup_file(b"~/.bash_logout").and_then(|_| self.run_startup_file(b"/etc/bash.bash_logout"));
            self.options.put(Opt::LoginShell, true);
        }
    }

    /// Returns whether the file exists.
    fn run_startup_file(&mut self, path: &[u8]) -> Result<bool> {
        let path = self.expand_tilde(path);
        match self.read_script(&path) {
            Err(Errno::ENOENT | Errno::ENOTDIR) => return Ok(false),
            Err(error) => report!(self, "{}: {}", path, error),
            Ok(content) => match self.run_sourced(&path, &content, false) {
                Err(exit @ Unwind::Exit(_)) => return Err(exit),
                result => self.catch(result),
            },
        }
        Ok(true)
    }

    fn open_script(&mut self, name: &[u8]) -> Result<Source<'static>> {
        let mut path = name.to_vec();
        let mut file = sys::fs::open(name);
        if file.is_err()
            && !name.contains(&b'/')
            && let Some(found) = self
                .candidates(name, None)
                .into_iter()
                .find(|path| sys::fs::status(path).is_ok_and(|status| status.is_regular()))
        {
            file = sys::fs::open(&found);
            path = found;
        }
        let mut start = Vec::new();
        let file = file.and_then(|file| {
            file.append(&mut start, FIRST_BLOCK)?;
            if text::script::needs_cleaning(&start) {
                file.read_to_end(&mut start)?;
                start = text::script::clean(std::mem::take(&mut start));
            }
            Ok(file)
        });
        match file {
            Ok(_) if sys::program::looks_binary(&start) => report!(self, "{}: cannot execute binary file", name),
            Ok(file) => {
                self.descriptors
                    .set_script(file.duplicate(SCRIPT_FD).or_else(|_| file.duplicate(FIRST_PRIVATE)).unwrap_or(file));
                self.parameters.set_zero(name);
                self.calls.push(Callee::Script(path.into()), 0, None);
                return Ok(Source::Script(start, 0));
            }
            Err(error) => report!(self, "{}: {}", name, error),
        }
        Err(Unwind::Exit(if sys::fs::status(&path).is_err_and(|error| error == Errno::ENOENT) { 127 } else { 126 }))
    }

    /// Prints the input, or its translatable strings, instead of running it.
    fn list_input(&mut self, input: &mut Input, listing: Listing) -> Result {
        let mut progress = Progress::default();
        while let Some((tree, root)) = self.next_command(input, &mut progress)? {
            if listing == Listing::Commands {
                put!(&mut self.out, "{}\n", syntax::print::command(&tree, root));
            }
            for string in tree.translatable_strings() {
                match listing {
                    Listing::Strings => put!(&mut self.out, "{}\n", string),
                    Listing::Catalogue => {
                        put!(
                            &mut self.out,
                            "#: {}:{}\nmsgid {}\nmsgstr \"\"\n",
                            self.parameters.zero(),
                            progress.line,
                            string
                        )
                    }
                    Listing::Commands => {}
                }
            }
            self.flush().or_else(|error| fail!(self, "write error: {}", error))?;
        }
        Ok(())
    }
}
