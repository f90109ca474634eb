//! Picks the shell or an applet by name.

#![no_std]
#![no_main]

mod rt;

use std::prelude::v1::*;
use sys::program::Multicall;
use text::Arg;

static MULTICALL: Multicall = Multicall { provides: |name| applets::find(name).is_some(), run: main };

fn main(mut args: Vec<Arg>, env: Vec<Arg>) -> u8 {
    if args.len() > 1 && text::path::base_name(args[0]) == b"pith" {
        args.remove(0);
    }
    match args.first().and_then(|name| applets::find(text::path::base_name(name))) {
        Some(applet) => applet.run(&args[1..], env, &MULTICALL),
        None => {
            for applet in applets::all() {
                let _ = sys::Fd::STDOUT.write_all(&text::text!("{}\n", applet.name()));
            }
            0
        }
    }
}
