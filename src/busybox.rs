//! Standing in for BusyBox under its name. No list has that name, so installing never hides a real one.

use crate::install::{self, Link};
use std::prelude::v1::*;
use sys::{Fd, fs};
use text::bytes::is_among;
use text::path::base_name;
use text::{Arg, put, text};

/// What an old-style initrd calls its init.
pub const OTHER_INIT: &str = "linuxrc";

const DIRECTORIES: [&str; 5] = ["", "bin/", "sbin/", "usr/bin/", "usr/sbin/"];
/// Scripts name these by their paths. The rest are in `usr/bin`.
const IN_BIN: &str = "arch ash base64 bash cat chgrp chmod chown cp cpio cttyhack date dd df dmesg echo egrep false \
    fgrep getopt grep gunzip gzip hostname kill link ln ls mkdir mknod mktemp mount mountpoint mv netstat nice pidof ping \
    ping6 printenv ps pwd rbash readlink resume rev rm rmdir sed setpriv sh sleep stat stty sync tar touch true umount \
    uname zcat";
const IN_SBIN: &str = "blkid findfs halt ifconfig ifdown ifup init insmod ip losetup lsmod modprobe pivot_root \
    poweroff reboot rmmod route run-init swapoff swapon switch_root sysctl udhcpc";

const USAGE: &str = "Usage: busybox COMMAND [ARG]...
       busybox --list | --list-full
       busybox --install [-s] [DIRECTORY]
This is pith, in BusyBox's place. --install makes hard links, or symbolic ones with -s.
";

fn directory_of(name: &str) -> &'static str {
    match name {
        OTHER_INIT => "",
        "chroot" | "httpd" | "ntpd" => "usr/sbin/",
        _ if is_among(name.as_bytes(), IN_BIN) => "bin/",
        _ if is_among(name.as_bytes(), IN_SBIN) => "sbin/",
        _ => "usr/bin/",
    }
}

fn names() -> Vec<&'static str> {
    let mut names = install::names();
    if names.contains(&"init") {
        names.insert(names.iter().take_while(|&&name| name < OTHER_INIT).count(), OTHER_INIT);
    }
    names
}

/// Does what the arguments ask, unless they name a command.
#[inline(never)]
pub fn answer(own_name: Arg, args: &[Arg], env: &[Arg]) -> Option<u8> {
    let is_known = |name: &[u8]| name == b"busybox" || names().iter().any(|each| each.as_bytes() == name);
    Some(match *args {
        [] | [b"--help"] => install::print(&text!("{}\nCommands:\n{}", USAGE, listing(false))),
        [b"--list", ..] => install::print(&listing(false)),
        [b"--list-full" | b"--list-long", ..] => install::print(&listing(true)),
        [b"--install", b"-s", ref rest @ ..] => make_links(own_name, env, rest.first().copied(), Link::Symbolic),
        [b"--install", ref rest @ ..] => make_links(own_name, env, rest.first().copied(), Link::Hard),
        [b"--help", name, ..] if is_known(name) => crate::main(vec![name, b"--help"], env.to_vec()),
        [name, ..] if is_known(base_name(name)) => return None,
        [b"--help", name, ..] | [name, ..] => not_found(base_name(name)),
    })
}

fn listing(with_directories: bool) -> Vec<u8> {
    let mut listing = Vec::new();
    for name in names() {
        put!(&mut listing, "{}{}\n", if with_directories { directory_of(name) } else { "" }, name);
    }
    listing
}

fn make_links(own_name: Arg, env: &[Arg], directory: Option<Arg>, link: Link) -> u8 {
    if let Some(directory) = directory {
        return install::make_links(own_name, env, directory, &names(), link);
    }
    let _ = fs::make_directory_at(Fd::CWD, b"/usr", 0o755);
    let mut status = 0;
    for directory in DIRECTORIES {
        let (mut names, path) = (names(), text!("/{}", directory));
        names.retain(|name| directory_of(name) == directory);
        let _ = fs::make_directory_at(Fd::CWD, &path, 0o755);
        status |= install::make_links(own_name, env, &path, &names, link);
    }
    status
}

/// Whether the binary was started through a link that was made for a command that it lacks. Any other unknown name
/// starts the shell, and a `login` that did so would let anyone in.
#[inline(never)]
pub fn is_leftover_link(name: &[u8]) -> bool {
    let path = sys::process::started_as();
    let leads_to_busybox = || fs::read_link_at(Fd::CWD, path).is_ok_and(|to| base_name(&to).starts_with(b"busybox"));
    base_name(path) == name
        && (is_among(name, "agetty getty login nologin su sulogin telnetd vlock") || leads_to_busybox())
}

pub fn not_found(name: &[u8]) -> u8 {
    let _ = Fd::STDERR.write_all(&text!("{}: applet not found\n", name));
    127
}
