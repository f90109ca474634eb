mod index;

use super::modules::{self, name_of, normalized};
use super::table;
use crate::prelude::*;
use index::Index;
use text::bytes::words;

applet! {
    /// Load a kernel module, by name or alias, with those that it needs.
    modprobe "MODULE [NAME=VALUE]...", like Kmod {
        all: bool = "a", "all", "every operand is a module";
        remove: bool = "r", "remove", "unload, with what is then unused";
        use_blacklist: bool = "b", "use-blacklist", "apply the blacklist to names, not only to aliases";
        ignore_commands: bool = "i", "ignore-install|ignore-remove", "run no install or remove command";
        first_time: bool = "", "first-time", "fail if there is nothing to do";
        dry_run: bool = "n", "dry-run", "change nothing";
        show: bool = "D", "show-depends", "print every step, and take none";
        resolve: bool = "R", "resolve-alias", "print the modules of an alias";
        root: Option<&'a [u8]> = "d", "dirname=DIRECTORY", "look for lib/modules there";
        release: Option<&'a [u8]> = "S", "set-version=RELEASE", "use the modules of this kernel";
        configuration: Option<&'a [u8]> = "C", "config=PATH", "read this in place of modprobe.d";
        quiet: bool = "q", "quiet", "do not mention unknown modules";
        verbose: bool = "v", "verbose", "print each step";
    }
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    cx.expect_operands(1, usize::MAX)?;
    let parameters = if opts.all || opts.remove { Vec::new() } else { cx.operands.split_off(1) };
    let index = match Index::load(opts.root.unwrap_or_default(), opts.release, opts.configuration) {
        Err(_) if opts.quiet => return Ok(1),
        result => result?,
    };
    cx.for_each_operand(&mut |name, cx| {
        let mut job = Job { index: &index, opts, seen: Vec::new() };
        match job.probe(name, &modules::join_parameters(&parameters), cx)? {
            true => {}
            false if opts.quiet => cx.failed = true,
            false => return Err(fail!("module {} not found in directory {}", name, index.directory)),
        }
        Ok(())
    })
}

struct Job<'a> {
    index: &'a Index,
    opts: &'a Options,
    /// Soft dependencies may form a ring.
    seen: Vec<Vec<u8>>,
}

impl Job<'_> {
    /// Returns whether the name is known.
    fn probe(&mut self, alias: &[u8], parameters: &[u8], cx: &mut Context) -> Result<bool> {
        let (opts, alias) = (self.opts, normalized(alias));
        let names = self.index.resolve(&alias);
        for name in &names {
            let is_barred =
                (*name != alias || opts.use_blacklist) && !self.index.settings(b"blacklist", name).is_empty();
            if opts.resolve {
                cx.out.line(name, b'\n')?;
            } else if opts.first_time && self.seen.is_empty() && self.is_present(name) != opts.remove {
                return Err(fail!(
                    "module {} is {} the kernel",
                    name,
                    if opts.remove { "not in" } else { "already in" }
                ));
            } else if opts.remove {
                self.remove(name, cx)?;
            } else if !is_barred {
                let inherited = if *name == alias { Vec::new() } else { self.options(&alias) };
                self.load(name, &text!("{}{}", inherited, parameters), true, cx)?;
            }
        }
        Ok(!names.is_empty())
    }

    fn is_present(&self, name: &[u8]) -> bool {
        modules::is_loaded(name) || self.index.is_built_in(name)
    }

    fn options(&self, name: &[u8]) -> Vec<u8> {
        let mut joined = Vec::new();
        self.index.settings(b"options", name).iter().for_each(|options| put!(&mut joined, " {}", options));
        joined
    }

    fn load(&mut self, name: &[u8], parameters: &[u8], with_needs: bool, cx: &mut Context) -> Result {
        if self.seen.iter().any(|seen| seen == name) || !self.opts.show && self.is_present(name) {
            return Ok(());
        } else if text::stack::exhausted() {
            return Err(fail!("dependencies nest too deeply"));
        }
        self.seen.push(name.to_vec());
        let files = self.index.files(name);
        let needs: Vec<Arg> = words(files.filter(|_| with_needs).unwrap_or_default().1).collect();
        for path in needs.iter().rev() {
            self.load(&name_of(path), b"", false, cx)?;
        }
        self.load_soft_dependencies(name, b"pre:", cx);
        let parameters = text!("{}{}", self.options(name), parameters);
        if !self.run_command("install", name, &parameters, cx)? {
            self.insert(name, files.map(|(path, _)| path), parameters.trim_ascii_start(), cx)?;
        }
        self.load_soft_dependencies(name, b"post:", cx);
        Ok(())
    }

    /// The module works without them, so a failure is none.
    fn load_soft_dependencies(&mut self, name: &[u8], stage: &[u8], cx: &mut Context) {
        for other in self.index.soft_dependencies(name, stage) {
            let _ = self.probe(other, b"", cx);
        }
    }

    fn insert(&self, name: &[u8], file: Option<Arg>, parameters: &[u8], cx: &mut Context) -> Result {
        let path = match file {
            Some(path @ [b'/', ..]) => path.to_vec(),
            Some(path) => text::path::join(&self.index.directory, path),
            None if self.index.is_built_in(name) => return self.announce(&text!("builtin {}", name), cx).map(drop),
            None => return Err(fail!("module {} not found in directory {}", name, self.index.directory)),
        };
        if !self.announce(&text!("insmod {} {}", path, parameters), cx)? {
            return Ok(());
        }
        // The kernel may have asked another modprobe for the same module meanwhile.
        modules::insert(&path, parameters, cx).or_else(|error| modules::is_loaded(name).then_some(()).ok_or(error))
    }

    fn remove(&self, name: &[u8], cx: &mut Context) -> Result {
        if self.index.is_built_in(name) {
            return Err(fail!("module {} is built in", name));
        }
        if self.run_command("remove", name, b"", cx)? || !modules::is_loaded(name) {
            return Ok(());
        }
        if self.announce(&text!("rmmod {}", name), cx)? {
            modules::remove(name, false)?;
            for need in words(self.index.files(name).unwrap_or_default().1).map(name_of) {
                // The kernel refuses those that are still in use.
                if modules::remove(&need, false).is_ok() {
                    self.announce(&text!("rmmod {}", need), cx)?;
                }
            }
        }
        Ok(())
    }

    /// Returns whether the configuration has a command that takes the step's place.
    fn run_command(&self, keyword: &str, name: &[u8], parameters: &[u8], cx: &mut Context) -> Result<bool> {
        let commands = self.index.settings(keyword.as_bytes(), name);
        let Some(command) = commands.first().filter(|_| !self.opts.ignore_commands) else { return Ok(false) };
        if self.announce(&text!("{} {} {}", keyword, command, parameters.trim_ascii_start()), cx)? {
            let variable = text!("CMDLINE_OPTS={}", parameters.trim_ascii_start());
            let mut env: Vec<&[u8]> = cx.env.clone();
            env.push(&variable);
            cx.out.flush()?;
            if sys::process::wait_for(crate::command::start(cx, command, &env, None)?)?.status() != 0 {
                return Err(fail!("the {} command of {} failed", keyword, name));
            }
        }
        Ok(true)
    }

    /// Returns whether the step is to be taken.
    fn announce(&self, step: &[u8], cx: &mut Context) -> Result<bool> {
        if self.opts.verbose || self.opts.show {
            cx.out.line(step, b'\n')?;
        }
        Ok(!self.opts.dry_run && !self.opts.show)
    }
}

/// Loads the drivers for the hardware that is present, as udev would.
pub struct Drivers {
    index: Option<Index>,
    aliases_tried: Vec<Vec<u8>>,
}

impl Drivers {
    pub fn new() -> Drivers {
        Drivers { index: Index::load(b"", None, None).ok(), aliases_tried: Vec::new() }
    }

    /// Returns whether any device was new. A driver may bring more to light.
    pub fn load_for_new_devices(&mut self, cx: &mut Context) -> bool {
        let Some(index) = &self.index else { return false };
        let known = self.aliases_tried.len();
        for bus in table::names_in(b"/sys/bus") {
            for device in table::names_in(&text!("/sys/bus/{}/devices", bus)) {
                let alias = table::attribute(&text!("/sys/bus/{}/devices/{}/modalias", bus, device));
                if !self.aliases_tried.contains(&alias) {
                    // A driver that does not suit the machine refuses to load, which is in order.
                    let _ = Job { index, opts: &Options::default(), seen: Vec::new() }.probe(&alias, b"", cx);
                    self.aliases_tried.push(alias);
                }
            }
        }
        self.aliases_tried.len() > known
    }
}
