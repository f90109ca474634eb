use super::{config_files, kernel_files};
use crate::prelude::*;
use crate::walk::{Follow, Sort, Step, Walk};
use sys::fs;
use text::bytes::{split, split_once};
use text::glob;

applet! {
    /// Show or set the kernel's parameters.
    sysctl "[NAME[=VALUE]]...", like Procps {
        all: bool = "aAX", "all", "show every parameter";
        write: bool = "w", "write", "insist on NAME=VALUE";
        load: Option<&'a [u8]> = "pf", "load[=FILE]", "apply files; by default /etc/sysctl.conf";
        system: bool = "", "system", "apply the sysctl.d directories, then that file";
        values: bool = "n", "values", "leave out the names";
        names: bool = "N", "names", "print only names";
        binary: bool = "b", "binary", "print values without a newline";
        ignore: bool = "e", "ignore", "pass over unknown names";
        quiet: bool = "q", "quiet", "do not print what is set";
    }
}

const ROOT: &[u8] = b"/proc/sys/";
const MAIN_FILE: &[u8] = b"/etc/sysctl.conf";

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    if opts.all {
        fs::status(ROOT).about(ROOT)?;
        return show_tree(ROOT, opts, cx).map(|()| 0);
    }
    if opts.system {
        let mut files = config_files::paths("sysctl.d");
        files.extend(fs::status(MAIN_FILE).ok().map(|_| MAIN_FILE.to_vec()));
        for file in files {
            if !opts.quiet {
                print!(cx.out, "* Applying {} ...\n", file)?;
            }
            let result = load(&file, opts, cx);
            cx.carry_on(result)?;
        }
        return Ok(0);
    }
    if let Some(file) = opts.load {
        if !file.is_empty() || cx.operands.is_empty() {
            cx.operands.insert(0, if file.is_empty() { MAIN_FILE } else { file });
        }
        return cx.for_each_operand(&mut |file, cx| load(file, opts, cx));
    }
    cx.expect_operands(1, usize::MAX)?;
    cx.for_each_operand(&mut |operand, cx| match split_once(operand, b'=') {
        Some((name, value)) => set(&path_of(name)?, value, opts, cx),
        None if opts.write => Err(fail!("\"{}\" must be of the form name=value", operand)),
        None => show(&path_of(operand)?, opts, cx),
    })
}

/// Dots separate the parts of a name, and a slash stands for a dot within one, as in an interface's name.
fn swap_separators(name: &[u8]) -> Vec<u8> {
    name.iter().map(|&byte| if matches!(byte, b'.' | b'/') { byte ^ b'.' ^ b'/' } else { byte }).collect()
}

fn path_of(name: &[u8]) -> Result<Vec<u8>> {
    let name = name.trim_ascii();
    let is_path = name.iter().find(|byte| b"./".contains(byte)) == Some(&b'/');
    let path = if is_path { name.to_vec() } else { swap_separators(name) };
    if path.is_empty() || split(&path, b'/').any(|part| part == b"..") {
        return Err(fail!("invalid name '{}'", name));
    }
    Ok(text!("{}{}", ROOT, path))
}

fn name_of(path: &[u8]) -> Vec<u8> {
    swap_separators(&path[ROOT.len()..])
}

fn show(path: &[u8], opts: &Options, cx: &mut Context) -> Result {
    match fs::read(path) {
        Ok(value) => print(path, &value, opts, cx),
        Err(Errno::EISDIR) => show_tree(path, opts, cx),
        Err(Errno::ENOENT) if opts.ignore => Ok(()),
        Err(errno) => Err(errno).cannot("read", path),
    }
}

fn show_tree(directory: &[u8], opts: &Options, cx: &mut Context) -> Result {
    let mut walk = Walk::new(directory, Follow::Root);
    walk.sort = Sort::Name;
    while let Some(step) = walk.advance() {
        // Reading `stat_refresh` has an effect. Some parameters can only be written, or have no value yet.
        if step == Ok(Step::File)
            && walk.name() != b"stat_refresh"
            && let Ok(value) = fs::read(walk.path())
        {
            print(walk.path(), &value, opts, cx)?;
        }
    }
    Ok(())
}

fn print(path: &[u8], value: &[u8], opts: &Options, cx: &mut Context) -> Result {
    if opts.names {
        return cx.out.line(&name_of(path), b'\n');
    }
    for line in split(value.strip_suffix(b"\n").unwrap_or(value), b'\n').filter(|_| !value.is_empty()) {
        if !opts.values && !opts.binary {
            put!(cx.out.buffer(), "{} = ", name_of(path));
        }
        print!(cx.out, "{}{}", line, if opts.binary { "" } else { "\n" })?;
    }
    Ok(())
}

fn set(path: &[u8], value: &[u8], opts: &Options, cx: &mut Context) -> Result {
    let line = text!("{}\n", value.trim_ascii());
    match kernel_files::set_attribute(path, &line) {
        Ok(()) if !opts.quiet => print(path, &line, opts, cx),
        Err(Errno::ENOENT) if opts.ignore => Ok(()),
        result => result.cannot("set", &name_of(path)),
    }
}

/// A name may be a pattern, which yields to lines that name a parameter outright. After `-`, failure is no error.
fn load(file: &[u8], opts: &Options, cx: &mut Context) -> Result {
    let mut settings = Vec::new();
    for (number, line) in config_files::lines(file).cannot("open", file)? {
        let optional = line.strip_prefix(b"-");
        match (split_once(optional.unwrap_or(line), b'='), optional) {
            _ if line.starts_with(b";") => {}
            (Some((name, value)), _) => settings.push((path_of(name)?, Some(value), optional.is_some())),
            (None, Some(excluded)) => settings.push((path_of(excluded)?, None, true)),
            (None, None) => cx.warn(fail!("{}({}): invalid syntax, continuing...", file, number)),
        }
    }
    for (pattern, value, may_fail) in &settings {
        let Some(value) = value else { continue };
        for path in expand(pattern) {
            if path == *pattern || !settings.iter().any(|(named, ..)| *named == path) {
                let result = set(&path, value, opts, cx);
                cx.carry_on(if *may_fail { Ok(()) } else { result })?;
            }
        }
    }
    Ok(())
}

fn expand(pattern: &[u8]) -> Vec<Vec<u8>> {
    if !glob::has_wildcards(pattern, false) {
        return vec![pattern.to_vec()];
    }
    let mut paths = vec![ROOT.to_vec()];
    for part in split(&pattern[ROOT.len()..], b'/') {
        let part = glob::Pattern::new(part, glob::Flags::default());
        for directory in std::mem::take(&mut paths) {
            for name in kernel_files::names_in(&directory).iter().filter(|name| part.matches(name)) {
                paths.push(text::path::join(&directory, name));
            }
        }
    }
    paths
}
