//! Which files or members `tar` is to work on. The options that say so hold for what follows them.

use super::pattern::{Matcher, Rules};
use super::{Options, scan};
use crate::archive::arguments::{self, Argument};
use crate::archive::confine::open_directory;
use crate::prelude::*;
use text::bytes::split;
use text::script;

const VERSION_CONTROL: &str = "CVS RCS SCCS .git .gitignore .gitattributes .gitmodules .cvsignore .svn .arch-ids \
    {arch} =RELEASE-ID =meta-update =update .bzr .bzrignore .bzrtags .hg .hgignore .hgtags _darcs";
const BACKUPS: &str = ".#* *~ #*#";
const VERSION_CONTROL_IGNORES: &str = ".cvsignore .gitignore .bzrignore .hgignore";
/// Lists that name each other more deeply are taken for a loop.
const DEEPEST_LIST: usize = 16;

/// An operand, or a line of a list.
pub struct Wanted {
    pub name: Vec<u8>,
    /// As it was written, if a line end or a backslash in it may also be meant as it stands.
    pub literal: Option<Vec<u8>>,
    /// As `-C` had left it.
    pub directory: Fd,
    pub rules: Rules,
}

pub struct Selection {
    pub names: Vec<Wanted>,
    pub directory: Fd,
    pub rules: Rules,
    exclusions: Vec<Matcher>,
    pub tags: Vec<scan::Tag>,
    /// The names of files that hold exclusions for their directory.
    pub ignore_files: Vec<Arg>,
    is_null: bool,
    is_verbatim: bool,
    unquotes: bool,
    depth: usize,
}

impl Selection {
    pub fn new(arguments: &[Argument], opts: &Options, cx: &mut Context) -> Result<Selection> {
        let mut selection = Selection {
            names: Vec::new(),
            directory: Fd::CWD,
            rules: Rules::default(),
            exclusions: Vec::new(),
            tags: Vec::new(),
            ignore_files: Vec::new(),
            is_null: false,
            is_verbatim: false,
            unquotes: true,
            depth: 0,
        };
        for argument in arguments {
            selection.apply(argument.name, argument.value, opts, cx)?;
        }
        Ok(selection)
    }

    pub fn excludes(&self, path: &[u8]) -> bool {
        self.exclusions.iter().any(|matcher| matcher.matches(path))
    }

    /// Returns false for an option that is about something else.
    fn apply(&mut self, option: &[u8], value: Arg, opts: &Options, cx: &mut Context) -> Result<bool> {
        let is_on = !option.starts_with(b"no-");
        let words = |list: &'static str| split(list.as_bytes(), b' ');
        match str::from_utf8(option.strip_prefix(b"no-").unwrap_or(option)).unwrap_or_default() {
            "" | "add-file" => self.add(value, value, self.unquotes),
            "directory" => self.enter(value)?,
            "files-from" => self.read_names(value, opts, cx)?,
            "null" => (self.is_null, self.is_verbatim) = (is_on, is_on),
            "verbatim-files-from" => self.is_verbatim = is_on,
            "unquote" => self.unquotes = is_on,
            "recursion" => self.rules.is_shallow = !is_on,
            "wildcards" => self.rules.has_wildcards = Some(is_on),
            "anchored" => self.rules.is_anchored = Some(is_on),
            "ignore-case" => self.rules.ignores_case = Some(is_on),
            "wildcards-match-slash" => self.rules.matches_slash = Some(is_on),
            "exclude" => self.exclude(value, b'\0', self.rules, cx),
            "exclude-from" => self.exclude(&script::clean(read_list(value)?), b'\n', self.rules, cx),
            "exclude-vcs" => self.exclude(VERSION_CONTROL.as_bytes(), b' ', Rules::default(), cx),
            "exclude-backups" => self.exclude(BACKUPS.as_bytes(), b' ', Rules::default(), cx),
            "exclude-vcs-ignores" => self.ignore_files.extend(words(VERSION_CONTROL_IGNORES)),
            "exclude-ignore" => self.ignore_files.push(value),
            _ if option.starts_with(b"exclude-") => self.tags.push(scan::Tag::new(option, value)),
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn enter(&mut self, path: &[u8]) -> Result {
        let directory = open_directory(self.directory, path, true);
        self.directory = directory.map_err(|errno| fail!("{}: Cannot open: {}", path, errno))?.keep();
        Ok(())
    }

    fn add(&mut self, text: &[u8], literal: &[u8], unquotes: bool) {
        let name = if unquotes { unquote(text) } else { text.to_vec() };
        let literal = (name != literal).then(|| literal.to_vec());
        self.names.push(Wanted { name, literal, directory: self.directory, rules: self.rules });
    }

    fn exclude(&mut self, patterns: &[u8], separator: u8, rules: Rules, cx: &Context) {
        for pattern in split(patterns, separator) {
            let pattern = if separator == b'\n' { pattern.trim_ascii_end() } else { pattern };
            if !pattern.is_empty() {
                self.exclusions.push(Matcher::exclusion(pattern, rules, cx.charset));
            }
        }
    }

    fn read_names(&mut self, path: Arg, opts: &Options, cx: &mut Context) -> Result {
        self.depth += 1;
        if self.depth > DEEPEST_LIST {
            return Err(fail!("{}: file list includes itself", path));
        }
        let mut list = read_list(path)?;
        if !self.is_null && script::has_foreign_lines(&list) {
            list = script::clean(list);
        }
        let is_null = self.is_null || list.contains(&0);
        if is_null && !opts.null {
            opts.warn("filename-with-nuls", fail!("{}: file name read contains nul character", path), cx);
        }
        let end = if is_null { 0 } else { b'\n' };
        let cleaned = if is_null { list.clone() } else { script::clean(list.clone()) };
        let mut lines = split(cleaned.leak(), end).zip(split(&list, end)).filter(|(line, _)| !line.is_empty());
        while let Some((line, literal)) = lines.next() {
            match line.trim_ascii_start() {
                _ if self.is_verbatim => self.add(line, literal, false),
                b"-C" => self.enter(lines.next().unwrap_or_default().0)?,
                [b'-', b'C', path @ ..] if !path.iter().any(|byte| b"'\"\\".contains(byte)) => {
                    self.enter(path.trim_ascii())?;
                }
                [b'-', ..] => {
                    for argument in arguments::in_order(&arguments::split_words(line)?, cx)? {
                        if !self.apply(argument.name, argument.value, opts, cx)? {
                            cx.report(fail!("{}: option '--{}' cannot stand in a list", path, argument.name));
                        }
                    }
                }
                _ => self.add(line, literal, self.unquotes),
            }
        }
        self.depth -= 1;
        Ok(())
    }
}

fn read_list(name: Arg) -> Result<Vec<u8>> {
    let mut list = Vec::new();
    Input::open(name).and_then(|input| input.reader.fd().read_to_end(&mut list)).about(name).map(|()| list)
}

/// Undoes the escapes of a listing. Any other backslash stays.
fn unquote(mut text: &[u8]) -> Vec<u8> {
    let mut name = Vec::new();
    while let Some(&byte) = text.split_off_first() {
        let escaped = match (byte, text) {
            (b'\\', [b'\\', ..]) => text.split_off_first().copied(),
            (b'\\', [letter, ..]) if *letter != b'x' => text::escape::take_awk_escape(&mut text),
            _ => None,
        };
        name.push(escaped.unwrap_or(byte));
    }
    name
}
