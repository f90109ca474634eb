//! Walks the files that are to go into an archive, and leaves out those that are excluded.

use super::Options;
use super::pattern::{Matcher, Rules};
use super::select::{Selection, Wanted};
use crate::prelude::*;
use crate::walk::{Follow, Sort, Step, Trouble, Walk};
use sys::fs::{self, OFlags, Target};
use text::path::{base_name, join, trim_slashes};
use text::regex::{Flags, Regex, Syntax};

const CACHE_TAG: &[u8] = b"CACHEDIR.TAG";
const CACHE_SIGNATURE: &[u8] = b"Signature: 8a477f597d28d172789f06886806bc55";

/// What is stored of a directory that has a tag.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Remnant {
    Nothing,
    Directory,
    DirectoryAndTag,
}

/// A file that marks its directory as one to leave out.
#[derive(Clone, Copy)]
pub struct Tag {
    name: Arg,
    /// How it has to start.
    signature: Arg,
    remnant: Remnant,
}

impl Tag {
    pub fn named(name: Arg, remnant: Remnant) -> Tag {
        Tag { name, signature: b"", remnant }
    }

    pub fn of_cache(remnant: Remnant) -> Tag {
        Tag { name: CACHE_TAG, signature: CACHE_SIGNATURE, remnant }
    }

    fn is_in(&self, walk: &Walk) -> bool {
        match self.signature {
            [] => fs::status_at(walk.directory(), &join(walk.name(), self.name), true).is_ok(),
            signature => read_inside(walk, self.name).starts_with(signature),
        }
    }
}

/// A file in the directory that the walk is about to enter, or nothing.
fn read_inside(walk: &Walk, name: &[u8]) -> Vec<u8> {
    let mut content = Vec::new();
    let file = fs::open_at(walk.directory(), &join(walk.name(), name), OFlags::RDONLY | OFlags::NONBLOCK, 0);
    if let Ok(file) = file
        && file.status().is_ok_and(|status| status.is_regular())
    {
        let _ = file.read_to_end(&mut content);
    }
    content
}

/// What a directory says about the files below it.
#[derive(Default)]
struct Level {
    only: Option<Arg>,
    patterns: Vec<Matcher>,
    regexes: Vec<Regex>,
}

impl Level {
    fn read_ignores(&mut self, walk: &Walk, file: &[u8], cx: &Context) {
        let (content, mut has_regexes) = (text::script::clean(read_inside(walk, file)), file == b".hgignore");
        let (is_words, has_comments) = (file == b".cvsignore", file.ends_with(b"ignore") && file.starts_with(b"."));
        for line in content.split(|&byte| byte == b'\n' || is_words && byte.is_ascii_whitespace()) {
            let line = line.trim_ascii();
            let regex = line.strip_prefix(b"RE:").filter(|_| file == b".bzrignore").or(has_regexes.then_some(line));
            if line.is_empty() || has_comments && !is_words && line.starts_with(b"#") {
                continue;
            } else if let Some(syntax) = line.strip_prefix(b"syntax:").filter(|_| file == b".hgignore") {
                has_regexes = syntax.trim_ascii() != b"glob";
            } else if let Some(regex) = regex {
                let flags = Flags { syntax: Syntax::Extended, charset: cx.charset, ..Flags::default() };
                self.regexes.extend(Regex::new(regex, flags));
            } else {
                let rules = Rules { has_wildcards: Some(true), is_shallow: true, ..Rules::default() };
                self.patterns.push(Matcher::new(line, rules, cx.charset));
            }
        }
    }

    fn excludes(&self, path: &[u8]) -> bool {
        let matches =
            |name| self.patterns.iter().any(|it| it.matches(name)) || self.regexes.iter().any(|it| it.is_match(name));
        matches(path.strip_prefix(b"./").unwrap_or(path)) || matches(base_name(path))
    }
}

pub fn start(root: Fd, path: &[u8], opts: &Options) -> Walk {
    let mut walk = Walk::at(root, trim_slashes(path), if opts.dereference { Follow::Always } else { Follow::Never });
    walk.sort = if opts.is_incremental() { Sort::Name } else { opts.sort.unwrap_or(Sort::Unsorted) };
    walk.keeps_access_times = opts.keep_access_time.is_some();
    walk.one_file_system = opts.one_file_system;
    walk
}

/// Is given each file, any trouble with it, and whether it is included.
type Action<'a> = dyn FnMut(&mut Walk, Option<Trouble>, bool, &mut Context) -> Result + 'a;

pub fn visit(wanted: &Wanted, selection: &Selection, opts: &Options, cx: &mut Context, action: &mut Action) -> Result {
    let literal = wanted.literal.as_ref().filter(|name| fs::status_at(wanted.directory, name, false).is_ok());
    let (mut walk, mut levels) = (start(wanted.directory, literal.unwrap_or(&wanted.name), opts), Vec::new());
    while let Some(step) = walk.advance() {
        if let Ok(Step::File | Step::Enter) | Err(Trouble::Inaccessible(_)) = step {
            levels.truncate(walk.depth());
            let is_ignored = levels.iter().any(|level: &Level| level.excludes(walk.path()));
            let is_hidden = levels.last().is_some_and(|level| level.only.is_some_and(|only| only != walk.name()));
            let mut is_included = !is_ignored && !is_hidden && !selection.excludes(walk.path());
            if is_included && step == Ok(Step::Enter) {
                let mut level = Level::default();
                for file in selection.ignore_files.iter() {
                    level.read_ignores(&walk, file, cx);
                }
                if let Some(tag) = selection.tags.iter().rfind(|tag| tag.is_in(&walk)) {
                    is_included = tag.remnant != Remnant::Nothing;
                    level.only = Some(if tag.remnant == Remnant::DirectoryAndTag { tag.name } else { b"" });
                    if opts.verbose.0 > 0 {
                        let what = if is_included { "contents" } else { "directory" };
                        let why = text!("contains a cache directory tag {}; {} not dumped", tag.name, what);
                        opts.warn("cachedir", fail!("{}/: {}", walk.path(), why), cx);
                    }
                }
                levels.push(level);
            }
            if !is_included || wanted.rules.is_shallow {
                walk.skip();
            }
            action(&mut walk, step.err(), is_included, cx)?;
        } else if let Err(trouble) = step {
            action(&mut walk, Some(trouble), true, cx)?;
        }
    }
    Ok(())
}

/// After a file was read: does what `--atime-preserve` asks.
pub fn restore_access_time(file: Fd, status: &fs::Status, opts: &Options) -> sys::Result<()> {
    match opts.keep_access_time {
        Some(b"" | b"replace") => Target::Open(file).set_times(status.accessed, fs::UNCHANGED),
        _ => Ok(()),
    }
}
