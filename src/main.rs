//! Picks the shell or an applet by name.

#![no_std]
#![no_main]

extern crate no_std_compat as std;

mod install;
mod rt;

use std::prelude::v1::*;
use sys::program::Multicall;
use text::Arg;
use text::path::base_name;

static MULTICALL: Multicall = Multicall {
    provides: |name| is_tool(name) || is_among(&shell::NAMES, name),
    applet: |index| applets::all().nth(index).map(|applet| &applet.declaration),
    run: main,
};

fn is_among(names: &[&str], name: &[u8]) -> bool {
    names.iter().any(|each| each.as_bytes() == name)
}

/// The builtins that are commands too come with the process group.
const COMMANDS: &[&str] = if cfg!(feature = "process") { &shell::COMMANDS } else { &[] };

fn is_tool(name: &[u8]) -> bool {
    applets::find(name).is_some() || is_among(COMMANDS, name)
}

fn main(args: Vec<Arg>, env: Vec<Arg>) -> u8 {
    let mut args = &args[..];
    if let [own_name, first, rest @ ..] = args
        && base_name(own_name).starts_with(b"pith")
    {
        match *first {
            b"--list" => return install::list(),
            b"--install" => return install::install(own_name, rest, &env),
            name if (MULTICALL.provides)(name) => args = &args[1..],
            _ => {}
        }
    }
    let name = base_name(args.first().copied().unwrap_or_default());
    match applets::find(name) {
        Some(applet) => applet.run(&args[1..], env, &MULTICALL),
        None if is_among(COMMANDS, name) => shell::run_command(args, &env, &MULTICALL),
        None => shell::main(args, &env, &MULTICALL),
    }
}
