//! `hash` and `enable`: the tables that command lookup consults.

use super::{ALL, Args, Trait};
use crate::prelude::*;
use state::commands::Lookup;
use text::quote::{Quoted, Style};
use text::show::Right;

builtin! {
    /// Remember where programs are, or list what is remembered.
    HASH "hash", "[NAME]..." Builtin HashOptions {
        forget: bool = "d", "", "forget each NAME";
        reusable: bool = "l", "", "list as commands";
        path: Option<&'a [u8]> = "p", "=PATH", "take PATH as the place of each NAME";
        reset: bool = "r", "", "forget everything first";
        print: bool = "t", "", "print the place of each NAME";
    } => hash;

    /// Turn builtins on or off, or list them.
    ENABLE "enable", "[NAME]..." Builtin EnableOptions {
        all: bool = "a", "", "list those that are on and those that are off";
        unload: bool = "d", "", "remove a loaded builtin (there are none)";
        library: Option<&'a [u8]> = "f", "=FILE", "load from a shared library (refused: the binary is static)";
        off: bool = "n", "", "turn each NAME off, or list those that are off";
        print: bool = "p", "", "list";
        special: bool = "s", "", "list only the special builtins of POSIX";
    } => enable;
}

fn hash(shell: &mut Shell, opts: &HashOptions, names: Args) -> Result<Status> {
    if !shell.is(Opt::Hashall) {
        return fail!(shell, "hashing disabled");
    }
    if names.is_empty() && (opts.forget || opts.print) {
        return fail!(shell, "{}: option requires an argument", if opts.forget { "-d" } else { "-t" });
    }
    if opts.reset {
        shell.commands.forget_paths();
    } else if names.is_empty() {
        list(shell, opts.reusable);
    }
    shell.for_each(names, &mut |shell, name| {
        let is_found = match opts.path {
            _ if opts.print => shell.commands.hashed().get(name).map(|hashed| hashed.shown()).is_some_and(|path| {
                shell.commands.count_hit(name);
                match names.len() {
                    _ if opts.reusable => put!(&mut shell.out, "builtin hash -p {} {}\n", path, name),
                    1 => put!(&mut shell.out, "{}\n", path),
                    _ => put!(&mut shell.out, "{}\t{}\n", name, path),
                }
                true
            }),
            _ if name.contains(&b'/') => true,
            Some(path) if sys::fs::status(path).is_ok_and(|status| status.is_directory()) => {
                return fail!(shell, "{}: {}", path, Errno::EISDIR);
            }
            Some(path) => return shell.remember_program(name, path),
            None if opts.forget => shell.commands.hashed().is_empty() || shell.commands.forget_path(name),
            None if shell.function_named(name).is_some() || shell.builtin_named(name).is_some() => true,
            None => match shell.search_path(name) {
                Some(path) => {
                    shell.commands.remember_path(name, &path);
                    true
                }
                None => shell.provides(name),
            },
        };
        if is_found { Ok(()) } else { fail!(shell, "{}: not found", name) }
    })
}

fn list(shell: &mut Shell, is_reusable: bool) {
    match shell.commands.hashed().is_empty() {
        is_empty if is_reusable && !(is_empty && shell.options.level().reports_empty_hash_table()) => {}
        true if shell.is(Opt::Posix) => {}
        true => put!(&mut shell.out, "hash: hash table empty\n"),
        false => put!(&mut shell.out, "hits\tcommand\n"),
    }
    for (name, hashed) in shell.commands.hashed().iter() {
        let quoted = |text| Quoted(text, Style::SingleIfNeeded, shell.charset);
        match is_reusable {
            true => put!(&mut shell.out, "builtin hash -p {} {}\n", quoted(&hashed.path), quoted(name)),
            false => put!(&mut shell.out, "{}\t{}\n", Right(hashed.hits, 4), hashed.path),
        }
    }
}

fn enable(shell: &mut Shell, opts: &EnableOptions, names: Args) -> Result<Status> {
    if let Some(library) = opts.library {
        return fail!(shell, "cannot open shared object {}: pith is static and loads no libraries", library);
    }
    if names.is_empty() || opts.print {
        for builtin in ALL.iter().filter(|builtin| !opts.special || builtin.is(Trait::Special)) {
            let is_on = shell.builtin_named(builtin.name().as_bytes()).is_some();
            if opts.all || is_on != opts.off {
                put!(&mut shell.out, "enable {}{}\n", if is_on { "" } else { "-n " }, builtin.name());
            }
        }
        return Ok(0);
    }
    shell.for_each(names, &mut |shell, name| match super::table::find(name) {
        None => fail!(shell, "{}: not a shell builtin", name),
        Some(_) if opts.unload => fail!(shell, "{}: not dynamically loaded", name),
        Some(_) => {
            if !opts.off && shell.builtin_named(name).is_none() {
                shell.check_unrestricted(name)?;
            }
            let name = shell.names.intern(name);
            shell.commands.set_builtin(name, if opts.off { Lookup::Disabled } else { Lookup::Unknown });
            Ok(())
        }
    })
}
