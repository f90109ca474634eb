mod drivers;
mod index;

pub use drivers::Drivers;

use super::modules::{self, name_of, normalized};
use crate::prelude::*;
use index::Index;
use sys::fs::OFlags;
use text::bytes::words;

applet! {
    /// Load a kernel module, by name or alias, with those that it needs.
    /// The words of $MODPROBE_OPTIONS come before the arguments.
    modprobe "MODULE [NAME=VALUE]...", like Kmod, prepare add_presets {
        all: bool = "a", "all", "every operand is a module";
        remove: bool = "r", "remove", "unload, with what is then unused";
        use_blacklist: bool = "b", "use-blacklist", "apply the blacklist to names, not only to aliases";
        ignore_commands: bool = "i", "ignore-install|ignore-remove", "pass over MODULE's own install, remove and softdep lines";
        first_time: bool = "", "first-time", "fail if there is nothing to do";
        dry_run: bool = "n", "dry-run|show", "change nothing";
        show: bool = "D", "show-depends", "print every step, and take none";
        resolve: bool = "R", "resolve-alias", "print the modules of an alias";
        root: Option<&'a [u8]> = "d", "dirname=DIRECTORY", "look for lib/modules there";
        release: Option<&'a [u8]> = "S", "set-version=RELEASE", "use the modules of this kernel";
        configuration: Vec<&'a [u8]> = "C", "config=PATH", "read this in place of modprobe.d";
        quiet: bool = "q", "quiet", "do not mention unknown modules";
        syslog: bool = "s", "syslog", "send errors to the system's log";
        verbose: bool = "v", "verbose", "print each step";
    }
}

fn add_presets(_: &mut Options, cx: &mut Context) -> Result {
    let mut args = split_quoted(cx.variable("MODPROBE_OPTIONS").unwrap_or_default());
    args.append(&mut cx.operands);
    cx.operands = args;
    Ok(())
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    cx.expect_operands(1, usize::MAX)?;
    pass_options_on(opts, cx);
    let parameters = if opts.all || opts.remove { Vec::new() } else { cx.operands.split_off(1) };
    let mut index = match Index::load(opts.root.unwrap_or_default(), opts.release, &opts.configuration) {
        Ok(index) => index,
        Err(error) => {
            if !opts.quiet {
                complain(error, opts, cx);
            }
            return Ok(1);
        }
    };
    for complaint in std::mem::take(&mut index.complaints).into_iter().filter(|_| !opts.quiet) {
        complain(complaint, opts, cx);
    }
    for name in cx.operands.clone() {
        let mut job = Job { index: &index, opts, seen: Vec::new() };
        match job.probe(name, &modules::join_parameters(&parameters), Role::Named, cx) {
            Ok(true) => continue,
            Ok(false) if opts.quiet => {}
            Ok(false) => complain(fail!("module {} not found in directory {}", name, index.directory), opts, cx),
            Err(error) => complain(error, opts, cx),
        }
        cx.failed = true;
    }
    Ok(0)
}

/// Splits at spaces, except between quotes.
fn split_quoted(text: &[u8]) -> Vec<Arg> {
    let (mut plain, mut quote) = (Vec::new(), None);
    for &byte in text {
        match (byte, quote) {
            (b'"' | b'\'', None) => quote = Some(byte),
            _ if quote == Some(byte) => quote = None,
            (b' ', None) => plain.push(0),
            _ => plain.push(byte),
        }
    }
    text::bytes::split(plain.leak(), 0).filter(|word| !word.is_empty()).collect()
}

/// An `install` command usually runs modprobe again.
fn pass_options_on(opts: &Options, cx: &mut Context) {
    let mut options = cx.variable("MODPROBE_OPTIONS").map_or(Vec::new(), |given| text!(" {}", given));
    for path in opts.configuration.iter() {
        put!(&mut options, " -C {}", path);
    }
    for (is_given, option) in [(opts.quiet, "-q"), (opts.verbose, "-v"), (opts.syslog, "-s")] {
        if is_given {
            put!(&mut options, " {}", option);
        }
    }
    if let [_, options @ ..] = &options[..] {
        cx.env.retain(|entry| !entry.starts_with(b"MODPROBE_OPTIONS="));
        cx.env.push(text!("MODPROBE_OPTIONS={}", options).leak());
    }
}

fn complain(error: Error, opts: &Options, cx: &mut Context) {
    const DAEMON_ERROR: u32 = 3 << 3 | 3;
    if !opts.syslog {
        cx.warn(error);
    } else if sys::net::send_to_log(&text!("<{}>modprobe: {}\n", DAEMON_ERROR, error)).is_err() {
        // As `syslog` does while no logger runs.
        let console = sys::fs::open_at(Fd::CWD, b"/dev/console", OFlags::WRONLY | OFlags::NOCTTY, 0);
        let _ = console.and_then(|console| console.write_all(&text!("modprobe: {}\r\n", error)));
    }
}

/// Why a module is loaded.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    /// The command line asks for it, so `-i`, `-b` and `--first-time` apply.
    Named,
    Soft,
    /// It is among another's needs, which include its own.
    Needed,
}

struct Job<'a> {
    index: &'a Index,
    opts: &'a Options,
    /// Soft dependencies may form a ring.
    seen: Vec<Vec<u8>>,
}

impl Job<'_> {
    /// Returns whether the name is known.
    fn probe(&mut self, alias: &[u8], parameters: &[u8], role: Role, cx: &mut Context) -> Result<bool> {
        let (opts, alias) = (self.opts, normalized(alias));
        let names = self.index.resolve(&alias);
        for name in &names {
            let is_barred = role == Role::Named
                && (*name != alias || opts.use_blacklist)
                && !self.index.settings(b"blacklist", name).is_empty();
            if opts.resolve {
                cx.out.line(name, b'\n')?;
            } else if opts.first_time && role == Role::Named && self.is_present(name) != opts.remove {
                return Err(fail!(
                    "module {} is {} the kernel",
                    name,
                    if opts.remove { "not in" } else { "already in" }
                ));
            } else if opts.remove {
                self.remove(name, cx)?;
            } else if !is_barred {
                let inherited = if *name == alias { Vec::new() } else { self.options(&alias) };
                self.load(name, &text!("{}{}", inherited, parameters), role, cx)?;
            }
        }
        Ok(!names.is_empty())
    }

    fn is_present(&self, name: &[u8]) -> bool {
        modules::is_loaded(name) || self.index.is_built_in(name)
    }

    fn options(&self, name: &[u8]) -> Vec<u8> {
        let mut joined = Vec::new();
        for options in self.index.settings(b"options", name).iter() {
            put!(&mut joined, " {}", options);
        }
        joined
    }

    fn load(&mut self, name: &[u8], parameters: &[u8], role: Role, cx: &mut Context) -> Result {
        if self.seen.iter().any(|seen| seen == name) || !self.opts.show && self.is_present(name) {
            return Ok(());
        } else if text::stack::exhausted() {
            return Err(fail!("dependencies nest too deeply"));
        }
        self.seen.push(name.to_vec());
        let files = self.index.files(name);
        let needs: Vec<Arg> = words(files.filter(|_| role != Role::Needed).unwrap_or_default().1).collect();
        for path in needs.iter().rev() {
            self.load(&name_of(path), b"", Role::Needed, cx)?;
        }
        let is_configured = role != Role::Named || !self.opts.ignore_commands;
        let [before, after] = [&b"pre:"[..], b"post:"].map(|stage| match is_configured {
            true => self.index.soft_dependencies(name, stage),
            false => Vec::new(),
        });
        // `softdep` is the modern form of what `install` lines did, and takes their place.
        let may_run_command = is_configured && before.is_empty() && after.is_empty();
        self.load_soft_dependencies(before, cx);
        let parameters = text!("{}{}", self.options(name), parameters);
        if !(may_run_command && self.run_command("install", name, &parameters, cx)?) {
            self.insert(name, files.map(|(path, _)| path), parameters.trim_ascii_start(), cx)?;
        }
        self.load_soft_dependencies(after, cx);
        Ok(())
    }

    /// The module works without them, so a failure is none.
    fn load_soft_dependencies(&mut self, names: Vec<Arg>, cx: &mut Context) {
        for name in names {
            let _ = self.probe(name, b"", Role::Soft, cx);
        }
    }

    fn insert(&self, name: &[u8], file: Option<Arg>, parameters: &[u8], cx: &mut Context) -> Result {
        let path = match file {
            Some(path @ [b'/', ..]) => path.to_vec(),
            Some(path) => text::path::join(&self.index.directory, path),
            None if self.index.is_built_in(name) => return self.print_step(&text!("builtin {}", name), cx).map(drop),
            None if self.opts.show || self.opts.dry_run => return Ok(()),
            None => return Err(fail!("module {} not found in directory {}", name, self.index.directory)),
        };
        if !self.print_step(&text!("insmod {} {}", path, parameters), cx)? {
            return Ok(());
        }
        // The kernel may have asked another modprobe for the same module meanwhile.
        modules::insert(&path, parameters, cx).or_else(|error| modules::is_loaded(name).then_some(()).ok_or(error))
    }

    fn remove(&self, name: &[u8], cx: &mut Context) -> Result {
        if self.index.is_built_in(name) {
            return Err(fail!("module {} is built in", name));
        }
        if !self.opts.ignore_commands && self.run_command("remove", name, b"", cx)? || !modules::is_loaded(name) {
            return Ok(());
        }
        if self.print_step(&text!("rmmod {}", name), cx)? {
            modules::remove(name, false)?;
            for need in words(self.index.files(name).unwrap_or_default().1).map(name_of) {
                // The kernel refuses those that are still in use.
                if modules::remove(&need, false).is_ok() {
                    self.print_step(&text!("rmmod {}", need), cx)?;
                }
            }
        }
        Ok(())
    }

    /// Returns whether the configuration has a command that takes the step's place.
    fn run_command(&self, keyword: &str, name: &[u8], parameters: &[u8], cx: &mut Context) -> Result<bool> {
        let commands = self.index.settings(keyword.as_bytes(), name);
        let Some(command) = commands.first() else { return Ok(false) };
        let (gap, parameters) = (if keyword == "install" { " " } else { "" }, parameters.trim_ascii_start());
        if self.print_step(&text!("{} {}{}{}", keyword, command, gap, parameters), cx)? {
            let variables = [text!("CMDLINE_OPTS={}", parameters), text!("MODPROBE_MODULE={}", name)];
            let mut env: Vec<&[u8]> = cx.env.clone();
            env.extend(variables.iter().map(Vec::as_slice));
            cx.out.flush()?;
            if sys::process::wait_for(crate::command::start(cx, command, &env, None)?)?.status() != 0 {
                return Err(fail!("the {} command of {} failed", keyword, name));
            }
        }
        Ok(true)
    }

    /// Returns whether the step is to be taken.
    fn print_step(&self, step: &[u8], cx: &mut Context) -> Result<bool> {
        if self.opts.verbose || self.opts.show {
            cx.out.line(step, b'\n')?;
        }
        Ok(!self.opts.dry_run && !self.opts.show)
    }
}
