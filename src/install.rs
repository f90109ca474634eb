//! `pith --list` and `pith --install`

use std::prelude::v1::*;
use sys::{Errno, Fd, fs};
use text::{Arg, put, text};

/// The names that the binary answers to, in order.
pub fn names() -> Vec<&'static str> {
    let mut names: Vec<&str> = applets::ALL.iter().map(|applet| applet.name()).collect();
    names.extend(crate::COMMANDS.iter().chain(&shell::NAMES).filter(|&&name| name != "pith"));
    text::bytes::sort_by(&mut names, |a, b| a < b);
    names
}

fn complain(subject: &[u8], error: Errno) -> u8 {
    let _ = Fd::STDERR.write_all(&text!("pith: {}: {}\n", subject, error));
    1
}

pub fn print(text: &[u8]) -> u8 {
    Fd::STDOUT.write_all(text).map_or_else(|error| complain(b"write error", error), |()| 0)
}

pub fn list() -> u8 {
    let mut listing = Vec::new();
    names().iter().for_each(|name| put!(&mut listing, "{}\n", name));
    print(&listing)
}

/// The absolute path of this binary, also where `/proc` is not mounted.
fn own_path(own_name: Arg, env: &[Arg]) -> sys::Result<Vec<u8>> {
    fs::read_link_at(Fd::CWD, b"/proc/self/exe").or_else(|_| {
        let search_path = sys::program::variable(env, "PATH").unwrap_or(sys::program::DEFAULT_PATH);
        let path = match own_name.contains(&b'/') {
            true => own_name.to_vec(),
            false => sys::program::candidates(search_path, own_name)
                .find(|path| sys::program::is_executable(path))
                .ok_or(Errno::ENOENT)?,
        };
        Ok(if path.starts_with(b"/") { path } else { text::path::join(&fs::current_directory()?, &path) })
    })
}

/// Makes a symbolic link for each name. What exists is left alone unless `--force` is given.
pub fn install(own_name: Arg, args: &[Arg], env: &[Arg]) -> u8 {
    let (directory, link) = match *args {
        [b"--force" | b"-f", directory] | [directory, b"--force" | b"-f"] => (directory, Link::Replacing),
        [directory] if !directory.starts_with(b"-") => (directory, Link::Symbolic),
        _ => {
            let _ = Fd::STDERR.write_all(b"Usage: pith --install [--force] DIRECTORY\n");
            return 2;
        }
    };
    make_links(own_name, env, directory, &names(), link)
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Link {
    Hard,
    Symbolic,
    /// Symbolic, and in the place of what is there.
    Replacing,
}

pub fn make_links(own_name: Arg, env: &[Arg], directory: &[u8], names: &[&str], link: Link) -> u8 {
    let (target, binary) = match own_path(own_name, env).and_then(|path| Ok((fs::status(&path)?, path))) {
        Ok((binary, path)) => (path, binary),
        Err(error) => return complain(own_name, error),
    };
    let parent = match fs::Directory::open_at(Fd::CWD, directory, true) {
        Ok(parent) => parent.0,
        Err(error) => return complain(directory, error),
    };
    let mut status = 0;
    for name in names.iter().map(|name| name.as_bytes()) {
        let is_ours = || fs::status_at(*parent, name, true).is_ok_and(|status| status.is_same_file(&binary));
        let make = || match link {
            Link::Hard => fs::link_at(Fd::CWD, &target, *parent, name, true),
            Link::Symbolic | Link::Replacing => fs::make_symlink_at(&target, *parent, name),
        };
        let result = match make() {
            Err(Errno::EEXIST) if link == Link::Replacing && !is_ours() => {
                fs::unlink_at(*parent, name).and_then(|()| make())
            }
            Err(Errno::EEXIST) => Ok(()),
            result => result,
        };
        status |= result.map_or_else(|error| complain(&text::path::join(directory, name), error), |()| 0);
    }
    status
}
