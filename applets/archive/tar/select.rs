//! Which files or members `tar` is to work on.

use super::Options;
use crate::archive::extract::open_directory;
use crate::prelude::*;
use text::bytes::split;
use text::escape::Dialect;
use text::glob::{self, Pattern};

const VERSION_CONTROL: &str = "CVS RCS SCCS .git .gitignore .gitattributes .gitmodules .cvsignore .svn .arch-ids \
    {arch} =RELEASE-ID =meta-update =update .bzr .bzrignore .bzrtags .hg .hgignore .hgtags _darcs ";

/// An operand, or a line of a list.
pub struct Wanted {
    pub name: Vec<u8>,
    /// As `-C` had left it.
    pub directory: Fd,
    pub recurses: bool,
}

/// The names in order, and the directory that the last `-C` leads to.
pub fn wanted(opts: &Options, cx: &Context) -> Result<(Vec<Wanted>, Fd)> {
    let mut steps: Vec<(u32, u8, Arg)> = Vec::new();
    cx.operands.iter().zip(&cx.operand_positions).for_each(|(name, position)| steps.push((*position, 0, name)));
    for (letter, options) in [(b'C', &opts.directories), (b'T', &opts.lists)] {
        options.iter().for_each(|given| steps.push((given.position, letter, given.value.unwrap_or_default())));
    }
    text::bytes::sort_by(&mut steps, |a, b| a.0 < b.0);
    let (mut names, mut directory) = (Vec::new(), Fd::CWD);
    let enter = |parent, path: &[u8]| {
        open_directory(parent, path, true).map(File::keep).map_err(|errno| fail!("{}: Cannot open: {}", path, errno))
    };
    for (position, letter, value) in steps {
        let before = |option: Last| if option.0 < position { option } else { Last(0) };
        let recurses = before(opts.recursion) >= before(opts.no_recursion);
        match letter {
            b'C' => directory = enter(directory, value)?,
            b'T' => {
                let list = read_list(value)?;
                let mut lines = split(&list, if opts.null { 0 } else { b'\n' }).filter(|line| !line.is_empty());
                while let Some(line) = lines.next() {
                    let mut name = Vec::new();
                    match line.trim_ascii_start() {
                        _ if opts.null || opts.verbatim => name.extend_from_slice(line),
                        b"-C" => directory = enter(directory, lines.next().unwrap_or_default())?,
                        [b'-', b'C', path @ ..] => directory = enter(directory, path.trim_ascii())?,
                        [b'-', ..] => return Err(fail!("{}: unsupported option '{}'", value, line)),
                        _ => _ = text::escape::decode(line, Dialect::Format, cx.charset, &mut name),
                    }
                    if !name.is_empty() {
                        names.push(Wanted { name, directory, recurses });
                    }
                }
            }
            _ => names.push(Wanted { name: value.to_vec(), directory, recurses }),
        }
    }
    Ok((names, directory))
}

fn read_list(name: Arg) -> Result<Vec<u8>> {
    let mut list = Vec::new();
    Input::open(name).and_then(|input| input.reader.fd().read_to_end(&mut list)).about(name).map(|()| list)
}

pub struct Matcher {
    text: Vec<u8>,
    /// Unless the text stands for itself.
    pattern: Option<Pattern>,
    is_anchored: bool,
    /// What is inside a directory that matches, matches too.
    recurses: bool,
}

impl Matcher {
    /// Exclusions are unanchored patterns and member names are not, unless options before `position` say so.
    pub fn new(
        text: &[u8],
        is_exclusion: bool,
        recurses: bool,
        position: u32,
        opts: &Options,
        charset: Charset,
    ) -> Matcher {
        let before = |option: Last| if option.0 < position { option } else { Last(0) };
        let setting =
            |on: Last, off: Last, usual: bool| if before(on) == before(off) { usual } else { before(on) > before(off) };
        let flags = glob::Flags {
            charset,
            ignore_case: before(opts.ignore_case).given(),
            literal_slash: !setting(opts.match_slash, opts.no_match_slash, true),
            ..Default::default()
        };
        let text = if is_exclusion { text } else { text::path::trim_slashes(text) };
        let is_pattern = setting(opts.wildcards, opts.no_wildcards, is_exclusion);
        let mut escaped = Vec::new();
        glob::escape(text, &mut escaped);
        let pattern =
            (is_pattern || flags.ignore_case).then(|| Pattern::new(if is_pattern { text } else { &escaped }, flags));
        Matcher {
            text: text.to_vec(),
            pattern,
            is_anchored: setting(opts.anchored, opts.no_anchored, !is_exclusion),
            recurses,
        }
    }

    pub fn matches(&self, path: &[u8]) -> bool {
        let mut rest = text::path::trim_slashes(path);
        loop {
            let is_match = match &self.pattern {
                None => {
                    matches!(rest.strip_prefix(&self.text[..]), Some(tail) if tail.is_empty() || self.recurses && tail[0] == b'/')
                }
                Some(pattern) => {
                    pattern.matches(rest)
                        || self.recurses
                            && (1..rest.len()).any(|end| rest[end] == b'/' && pattern.matches(&rest[..end]))
                }
            };
            match text::bytes::split_once(rest, b'/') {
                Some((_, inner)) if !is_match && !self.is_anchored => rest = inner,
                _ => return is_match,
            }
        }
    }
}

pub struct Exclusions(Vec<Matcher>);

impl Exclusions {
    pub fn new(opts: &Options, cx: &Context) -> Result<Exclusions> {
        let mut matchers = Vec::new();
        let mut add = |patterns: &[u8], separator, position| {
            for pattern in split(patterns, separator).filter(|pattern| !pattern.is_empty()) {
                matchers.push(Matcher::new(pattern, true, true, position, opts, cx.charset));
            }
        };
        opts.exclude.iter().for_each(|given| add(given.value.unwrap_or_default(), 0, given.position));
        for given in &opts.exclude_from {
            add(&read_list(given.value.unwrap_or_default())?, b'\n', given.position);
        }
        let backups = if opts.exclude_backups { ".#* *~ #*#" } else { "" };
        add(&text!("{}{}", if opts.exclude_vcs { VERSION_CONTROL } else { "" }, backups), b' ', 0);
        Ok(Exclusions(matchers))
    }

    pub fn cover(&self, path: &[u8]) -> bool {
        self.0.iter().any(|matcher| matcher.matches(path))
    }
}
