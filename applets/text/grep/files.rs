//! Which files grep reads.

use super::Options;
use super::search::Search;
use crate::prelude::*;
use crate::walk::{Follow, Step, Trouble, Walk};
use sys::fs::{self, FileType};
use text::bytes::{split, split_once};
use text::glob::{self, Pattern};

keywords! {
    pub enum Directories {
        Read "read",
        Recurse "recurse",
        Skip "skip",
    }
}

keywords! {
    pub enum Devices {
        Read "read",
        Skip "skip",
    }
}

pub enum Glob {
    Include(Arg),
    Exclude(Arg),
    /// With the name of a file that lists them.
    ExcludeFrom(Arg),
}

struct Rule {
    pattern: Pattern,
    includes: bool,
}

struct Files<'a, 'search> {
    opts: &'a Options,
    search: &'a mut Search<'search>,
    rules: Vec<Rule>,
    excluded_directories: Vec<Pattern>,
    recurses: bool,
    /// There was no operand, so names have no `./`.
    is_implicit: bool,
}

pub fn search_all(opts: &Options, search: &mut Search, cx: &mut Context) -> Result {
    let flags = glob::Flags { charset: cx.charset, ..glob::Flags::default() };
    let mut rules = Vec::new();
    for option in &opts.globs {
        let list = match *option {
            Glob::Include(list) | Glob::Exclude(list) => list.to_vec(),
            Glob::ExcludeFrom(name) => lists::read_script(name, cx).about(name)?,
        };
        for glob in split(&list, b'\n') {
            rules.push(Rule { pattern: Pattern::new(glob, flags), includes: matches!(option, Glob::Include(_)) });
        }
    }
    let mut excluded_directories = Vec::new();
    for glob in &opts.exclude_directories {
        excluded_directories.push(Pattern::new(text::path::trim_slashes(glob), flags));
    }
    let recurses = opts.recursive || opts.dereference || opts.directories == Some(Directories::Recurse);
    let is_implicit = cx.operands.is_empty();
    if is_implicit {
        cx.operands.push(if recurses { b"." } else { b"-" });
    }
    let mut files = Files { opts, search, rules, excluded_directories, recurses, is_implicit };
    for operand in cx.operands.clone() {
        if !files.search.is_done() {
            let result = files.operand(operand, cx);
            files.carry_on(result, operand, cx)?;
        }
    }
    Ok(())
}

/// Whether the pattern matches the name, or any part of it that follows a slash.
fn matches(pattern: &Pattern, mut name: &[u8]) -> bool {
    while !pattern.matches(name) {
        let Some((_, rest)) = split_once(name, b'/') else { return false };
        name = rest;
    }
    true
}

impl Files<'_, '_> {
    /// The last rule that matches decides. If none does, the file is left out when the first is an `--include`.
    fn includes(&self, name: &[u8]) -> bool {
        match self.rules.iter().rfind(|rule| matches(&rule.pattern, name)) {
            Some(rule) => rule.includes,
            None => self.rules.first().is_none_or(|first| !first.includes),
        }
    }

    fn carry_on(&self, result: Result, name: &[u8], cx: &mut Context) -> Result {
        match result {
            Err(Error::System(_) | Error::Message(_)) if self.opts.silent => cx.failed = true,
            Err(Error::System(errno)) => cx.report(fail!("{}: {}", name, errno)),
            result => cx.carry_on(result)?,
        }
        Ok(())
    }

    fn operand(&mut self, name: &[u8], cx: &mut Context) -> Result {
        let is_one_of_many = cx.operands.len() > 1;
        if name == b"-" {
            return self.search.file(
                &mut cx.stdin(),
                self.opts.label.unwrap_or(b"(standard input)"),
                is_one_of_many,
                cx,
            );
        }
        let is_wanted = match fs::status(name)?.kind() {
            FileType::Directory if self.recurses => return self.tree(name, cx),
            FileType::Directory => self.opts.directories != Some(Directories::Skip),
            FileType::RegularFile => self.includes(name),
            _ => self.includes(name) && self.opts.devices != Some(Devices::Skip),
        };
        if is_wanted {
            self.search.file(&mut Reader::owning(fs::open(name)?), name, is_one_of_many, cx)
        } else {
            Ok(())
        }
    }

    fn tree(&mut self, root: &[u8], cx: &mut Context) -> Result {
        let mut walk = Walk::new(root, if self.opts.dereference { Follow::Always } else { Follow::Root });
        while !self.search.is_done()
            && let Some(step) = walk.advance()
        {
            let path = walk.path().strip_prefix(b"./").filter(|_| self.is_implicit).unwrap_or(walk.path());
            let result = match step {
                Ok(Step::Enter) => {
                    let is_excluded = self.excluded_directories.iter().any(|each| matches(each, walk.name()));
                    if is_excluded && (walk.depth() > 0 || !self.is_implicit) {
                        walk.skip();
                    }
                    continue;
                }
                Ok(Step::File) if self.reads(&walk) && self.includes(walk.name()) => match walk.open() {
                    Ok(file) => self.search.file(&mut Reader::owning(file), path, true, cx),
                    Err(errno) => Err(errno.into()),
                },
                Err(Trouble::Loop(_)) if !self.opts.silent => {
                    cx.warn(fail!("{}: warning: recursive directory loop", path));
                    continue;
                }
                Ok(_) | Err(Trouble::Loop(_)) => continue,
                Err(Trouble::Inaccessible(errno) | Trouble::Unreadable(errno) | Trouble::Lost(errno)) => {
                    Err(errno.into())
                }
            };
            self.carry_on(result, path, cx)?;
        }
        Ok(())
    }

    /// Whether this kind of file is read when it is met in a directory.
    fn reads(&self, walk: &Walk) -> bool {
        match walk.kind() {
            FileType::RegularFile => true,
            FileType::Symlink => self.opts.dereference,
            _ => self.opts.devices.map_or(self.opts.dereference, |action| action == Devices::Read),
        }
    }
}
