//! `/etc/network/interfaces`.

use crate::prelude::*;
use sys::fs::{self, Directory};
use text::bytes::{span, split, words};
use text::path;

const DEEPEST_SOURCE: usize = 8;

keywords! {
    pub enum Method {
        Loopback "loopback",
        Static "static",
        Dhcp "dhcp",
        Manual "manual",
        Automatic "auto",
    }
}

pub struct Stanza {
    pub name: Arg,
    /// `inet` or `inet6`.
    pub family: Arg,
    /// `None` if it is not supported, which only matters if the stanza is used.
    pub method: Option<Method>,
    pub options: Vec<(Arg, Arg)>,
}

impl Stanza {
    pub fn option(&self, name: &str) -> Option<Arg> {
        self.options.iter().find(|(known, _)| *known == name.as_bytes()).map(|&(_, value)| value)
    }
}

#[derive(Default)]
pub struct Config {
    pub automatic: Vec<Arg>,
    pub stanzas: Vec<Stanza>,
}

impl Config {
    pub fn read(&mut self, file: &[u8], depth: usize) -> Result {
        let content = if depth < DEEPEST_SOURCE { fs::read(file) } else { Err(Errno::ELOOP) }.about(file)?;
        let (mut line, mut is_in_stanza) = (Vec::new(), false);
        for (index, part) in split(&content, b'\n').map(<[u8]>::trim_ascii).enumerate() {
            if line.is_empty() && matches!(part, [] | [b'#', ..]) {
                continue;
            }
            line.extend(part);
            if let Some(last @ b'\\') = line.last_mut() {
                *last = b' ';
                continue;
            }

            let (keyword, rest) = span(std::mem::take(&mut line).leak(), |byte| !byte.is_ascii_whitespace());
            let was_in_stanza = std::mem::replace(&mut is_in_stanza, keyword == b"iface");
            match (keyword, &words(rest).collect::<Vec<_>>()[..], self.stanzas.last_mut()) {
                (b"auto" | b"allow-auto", names, _) => self.automatic.extend(names),
                (b"iface", &[name, family, method], _) => {
                    let method = match (family, Method::named(method)) {
                        (b"inet", Some(Method::Automatic)) | (b"inet6", Some(Method::Dhcp)) => None,
                        (_, method) => method.filter(|_| matches!(family, b"inet" | b"inet6")),
                    };
                    self.stanzas.push(Stanza { name, family, method, options: Vec::new() });
                }
                (b"source" | b"source-directory", &[given], _) => {
                    let given =
                        if given.starts_with(b"/") { given.to_vec() } else { path::join(path::dir_name(file), given) };
                    let files = match keyword {
                        b"source" => files_in(path::dir_name(&given), &|name| {
                            super::super::matches(path::base_name(&given), name)
                        }),
                        _ => parts(&given),
                    };
                    files.iter().try_for_each(|file| self.read(file, depth + 1))?;
                }
                // These are for programs that react to devices.
                _ if keyword.starts_with(b"allow-") => {}
                (_, [_, ..], Some(stanza)) if was_in_stanza && !matches!(keyword, b"iface" | b"mapping") => {
                    stanza.options.push((keyword, rest.trim_ascii()));
                    is_in_stanza = true;
                }
                _ => return Err(fail!("{}:{}: misplaced, incomplete or unsupported '{}'", file, index + 1, keyword)),
            }
        }
        Ok(())
    }
}

/// The files that `run-parts` would take: not backups, nor what a package manager has left.
pub fn parts(directory: &[u8]) -> Vec<Vec<u8>> {
    files_in(directory, &|name| name.iter().all(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(byte)))
}

fn files_in(directory: &[u8], is_wanted: &dyn Fn(&[u8]) -> bool) -> Vec<Vec<u8>> {
    let entries = Directory::list(directory).unwrap_or_default();
    let wanted = entries.iter().filter(|entry| !entry.name.starts_with(b".") && is_wanted(&entry.name));
    let mut files: Vec<_> = wanted.map(|entry| path::join(directory, &entry.name)).collect();
    files.retain(|file| fs::status(file).is_ok_and(|status| status.is_regular()));
    text::bytes::sort_by(&mut files, |a, b| a < b);
    files
}
