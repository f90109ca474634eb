//! Picks the shell or an applet by name.

#![no_std]
#![no_main]

extern crate no_std_compat as std;

mod busybox;
mod commands;
mod install;
mod rt;

use commands::COMMANDS;
use std::prelude::v1::*;
use sys::program::Multicall;
use sys::signal::Signal;
use text::Arg;
use text::origin::Origin;
use text::path::base_name;

static MULTICALL: Multicall = Multicall {
    provides: |name| is_tool(name) || is_among(&shell::NAMES, name),
    is_self_contained: |name| {
        applets::find(name)
            .is_some_and(|applet| !matches!(applet.origin, Origin::Procps | Origin::Psmisc) && name != b"pidof")
    },
    applet: |index| applets::ALL.get(index).map(|applet| &applet.declaration),
    run: main,
};

fn is_among(names: &[&str], name: &[u8]) -> bool {
    names.iter().any(|each| each.as_bytes() == name)
}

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
    while let [own_name, rest @ ..] = args
        && base_name(own_name).starts_with(b"busybox")
    {
        if let Some(status) = busybox::answer(own_name, rest, &env) {
            return status;
        }
        args = rest;
    }
    let name = base_name(args.first().copied().unwrap_or_default());
    match applets::find(if name == busybox::OTHER_INIT.as_bytes() { b"init" } else { name }) {
        Some(applet) => {
            let_container_be_stopped();
            applet.run(&args[1..], env, &MULTICALL)
        }
        None if is_among(COMMANDS, name) => shell::run_command(args, &env, &MULTICALL),
        None if !is_among(&shell::NAMES, name) && busybox::is_leftover_link(name) => busybox::not_found(name),
        None => shell::main(args, &env, &MULTICALL),
    }
}

/// The machine's own process 1 stays deaf, since the kernel panics when it ends.
fn let_container_be_stopped() {
    const FIRST_NAMESPACE: u64 = 0xEFFF_FFFC;
    if sys::process::id() == 1
        && !sys::fs::status(b"/proc/self/ns/pid").is_ok_and(|namespace| namespace.inode == FIRST_NAMESPACE)
    {
        Signal::TERM.make_fatal();
        Signal::INT.make_fatal();
    }
}
