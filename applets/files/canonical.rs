//! Absolute names without links, and relative names between them.

use crate::prelude::*;
use sys::fs;
use text::bytes::{rfind_byte, span, split};

/// The kernel gives up after 40 links, but a name that is only computed may pass through more.
const MOST_LINKS: u32 = 1024;

/// Which components have to exist.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Existing {
    All,
    #[default]
    AllButLast,
    None,
}

/// The absolute form of `path`, without `.`, `..`, repeated slashes or, if `resolve`, symbolic links.
pub fn canonical(path: &[u8], existing: Existing, resolve: bool) -> sys::Result<Vec<u8>> {
    // The root is empty here, so that each component brings its own slash.
    let mut done = match path {
        [] => return Err(Errno::ENOENT),
        [b'/', ..] => Vec::new(),
        _ => fs::current_directory()?,
    };
    done.pop_if(|last| *last == b'/');
    let (mut pending, mut links) = (path.to_vec(), 0);
    loop {
        let (name, rest) = span(span(&pending, |byte| byte == b'/').1, |byte| byte != b'/');
        let (parent_len, mut rest) = (done.len(), rest.to_vec());
        match name {
            b"" => return Ok(if done.is_empty() { b"/".to_vec() } else { done }),
            b"." => {}
            b".." => done.truncate(rfind_byte(&done, b'/').unwrap_or(0)),
            _ => {
                put!(&mut done, "/{}", name);
                match fs::read_link_at(Fd::CWD, &done) {
                    Ok(target) if resolve && links < MOST_LINKS => {
                        links += 1;
                        done.truncate(if target.starts_with(b"/") { 0 } else { parent_len });
                        rest = text!("{}{}", target, rest);
                    }
                    _ if existing == Existing::None => {}
                    Ok(_) if resolve => return Err(Errno::ELOOP),
                    _ => check_component(&done, &rest, existing, resolve)?,
                }
            }
        }
        pending = rest;
    }
}

fn check_component(path: &[u8], rest: &[u8], existing: Existing, resolve: bool) -> sys::Result<()> {
    let next = components(rest).find(|name| name != b".");
    match fs::status(path) {
        Ok(status) if !status.is_directory() && !rest.is_empty() => Err(Errno::ENOTDIR),
        Err(Errno::ENOENT) if existing == Existing::AllButLast && components(rest).next().is_none() => Ok(()),
        // Without resolving, only the whole name is looked up.
        Err(_) if !resolve && next.is_some_and(|next| next != b"..") => Ok(()),
        result => result.map(drop),
    }
}

fn components(path: &[u8]) -> impl Iterator<Item = &[u8]> {
    split(path, b'/').filter(|name| !name.is_empty())
}

/// Whether the canonical `path` is `directory` or lies below it.
pub fn is_within(path: &[u8], directory: &[u8]) -> bool {
    directory == b"/" || matches!(path.strip_prefix(directory), Some([] | [b'/', ..]))
}

/// The way from `directory` to `path`, both canonical.
pub fn relative(path: &[u8], mut directory: &[u8]) -> Vec<u8> {
    let mut way = Vec::new();
    while !is_within(path, directory) {
        directory = text::path::dir_name(directory);
        way.extend_from_slice(b"../");
    }
    way.extend_from_slice(span(&path[directory.len()..], |byte| byte == b'/').1);
    way.pop_if(|last| *last == b'/');
    if way.is_empty() { b".".to_vec() } else { way }
}
