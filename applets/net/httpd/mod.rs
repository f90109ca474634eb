//! A server of static files, with a process for each client.

mod reply;
mod root;

use super::{hosts, service};
use crate::prelude::*;
use std::time::Duration;
use sys::accounts::{self, User};
use sys::net::{Socket, Transport};
use sys::{fs, privileges, process};
use text::bytes::split_once;

applet! {
    /// Serve the files under a directory by HTTP.
    httpd "" {
        address: Option<&'a [u8]> = "p", "port=[ADDRESS:]PORT", "listen here (80)";
        home: Option<&'a [u8]> = "h", "home=DIRECTORY", "serve this directory and not the current one";
        user: Option<&'a [u8]> = "u", "user=USER[:GROUP]", "become this user once the port is taken";
        foreground: bool = "f", "foreground", "stay in the foreground";
        verbose: bool = "v", "verbose", "report each request";
    }
}

const MOST_CLIENTS: usize = 512;

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    cx.expect_operands(0, 0)?;
    if let Some(home) = opts.home {
        fs::change_directory(home).cannot("change directory to", home)?;
    }
    let root = fs::current_directory()?;
    for rules in [&b"/etc"[..], &root].map(|directory| text::path::join(directory, root::RULES)) {
        if fs::link_status(&rules).is_ok() {
            return Err(fail!("{} may restrict access, and is not supported", rules));
        }
    }
    let (host, port) = match text::net::address::split_port(opts.address.unwrap_or(b"80")) {
        (host, Some(port)) => (Some(host).filter(|host| !host.is_empty()), port),
        (port, None) => (None, port),
    };
    let listener = service::listen(host, hosts::port(port, Transport::Tcp)?, Transport::Tcp, None, cx)?;
    if let Some(user) = opts.user {
        become_user(user)?;
    }
    if !opts.foreground {
        service::detach(None)?;
    }
    serve(listener, &root, opts)
}

fn serve(listener: Socket, root: &[u8], opts: &Options) -> ! {
    let mut clients = 0usize;
    loop {
        let accepted = listener.accept();
        clients = clients.saturating_sub(service::reap());
        let Ok((socket, peer)) = accepted else {
            // Memory or descriptors have run out, and trying again at once would only spin.
            crate::interval::pause(Duration::from_millis(100));
            continue;
        };
        match if clients < MOST_CLIENTS { process::fork() } else { Err(Errno::EAGAIN) } {
            Ok(Some(_)) => clients += 1,
            Ok(None) => {
                drop(listener);
                reply::serve(socket, root, opts.verbose.then_some(peer));
                process::exit(0);
            }
            Err(_) => reply::turn_away(socket),
        }
    }
}

fn become_user(given: &[u8]) -> Result {
    let (name, group) = split_once(given, b':').map_or((given, None), |(name, group)| (name, Some(group)));
    let user = accounts::user_id(name).ok_or_else(|| fail!("unknown user '{}'", name))?;
    let group = match group {
        Some(name) => accounts::group_id(name).ok_or_else(|| fail!("unknown group '{}'", name))?,
        None => User::with_id(user).map_or(user, |user| user.group),
    };
    if process::effective_user() == 0 {
        privileges::set_supplementary_groups(&[group]).cannot("become", given)?;
    }
    privileges::set_groups(group, group).and_then(|()| privileges::set_users(user, user)).cannot("become", given)
}
