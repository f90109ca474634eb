//! Which files or members `tar` is to work on. The options that say so hold for what follows them.

use super::pattern::{Matcher, Rules};
use super::{Options, scan, words};
use crate::archive::confine::open_directory;
use crate::prelude::*;
use text::bytes::split;
use text::options::{Fields, Given};
use text::script;

const VERSION_CONTROL: &str = "CVS RCS SCCS .git .gitignore .gitattributes .gitmodules .cvsignore .svn .arch-ids \
    {arch} =RELEASE-ID =meta-update =update .bzr .bzrignore .bzrtags .hg .hgignore .hgtags _darcs";
const BACKUPS: &str = ".#* *~ #*#";
const VERSION_CONTROL_IGNORES: &str = ".cvsignore .gitignore .bzrignore .hgignore";
/// Lists that name each other more deeply are taken for a loop.
const DEEPEST_LIST: usize = 16;

/// An operand, or an option that holds for the operands after it.
#[derive(Clone, Copy)]
pub enum Selector {
    Name(Arg),
    Directory(Arg),
    List(Arg),
    Null(bool),
    Verbatim(bool),
    Unquote(bool),
    Recursion(bool),
    Wildcards(bool),
    Anchored(bool),
    IgnoreCase(bool),
    MatchSlash(bool),
    Exclude(Arg),
    ExcludeFrom(Arg),
    VersionControl,
    Backups,
    VersionControlIgnores,
    IgnoreFile(Arg),
    Tag(scan::Tag),
}

/// The options on a line of a list, where only selectors may stand.
#[derive(Default)]
struct ListLine {
    opts: Options,
    /// The rows of the others.
    strays: Vec<usize>,
}

impl Fields<'static> for ListLine {
    fn record(&mut self, row: usize, given: &Given<'static>) -> bool {
        let count = self.opts.selectors.len();
        Fields::record(&mut self.opts, row, given);
        if self.opts.selectors.len() == count {
            self.strays.push(row);
        }
        true
    }

    fn operand(&mut self, name: Arg) {
        self.opts.operand(name);
    }
}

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
    pub fn new(opts: &Options, cx: &mut Context) -> Result<Selection> {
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
        for &selector in &opts.selectors {
            selection.apply(selector, opts, cx)?;
        }
        Ok(selection)
    }

    pub fn excludes(&self, path: &[u8]) -> bool {
        self.exclusions.iter().any(|matcher| matcher.matches(path))
    }

    fn apply(&mut self, selector: Selector, opts: &Options, cx: &mut Context) -> Result {
        match selector {
            Selector::Name(name) => self.add(name, name, self.unquotes),
            Selector::Directory(path) => self.enter(path)?,
            Selector::List(path) => self.read_names(path, opts, cx)?,
            Selector::Null(is_on) => {
                self.is_null = is_on;
                self.is_verbatim = is_on;
            }
            Selector::Verbatim(is_on) => self.is_verbatim = is_on,
            Selector::Unquote(is_on) => self.unquotes = is_on,
            Selector::Recursion(is_on) => self.rules.is_shallow = !is_on,
            Selector::Wildcards(is_on) => self.rules.has_wildcards = Some(is_on),
            Selector::Anchored(is_on) => self.rules.is_anchored = Some(is_on),
            Selector::IgnoreCase(is_on) => self.rules.ignores_case = Some(is_on),
            Selector::MatchSlash(is_on) => self.rules.matches_slash = Some(is_on),
            Selector::Exclude(pattern) => self.exclude(pattern, b'\0', self.rules, cx),
            Selector::ExcludeFrom(path) => {
                self.exclude(&lists::read_script(path, cx).about(path)?, b'\n', self.rules, cx)
            }
            Selector::VersionControl => self.exclude(VERSION_CONTROL.as_bytes(), b' ', Rules::default(), cx),
            Selector::Backups => self.exclude(BACKUPS.as_bytes(), b' ', Rules::default(), cx),
            Selector::VersionControlIgnores => {
                self.ignore_files.extend(split(VERSION_CONTROL_IGNORES.as_bytes(), b' '))
            }
            Selector::IgnoreFile(name) => self.ignore_files.push(name),
            Selector::Tag(tag) => self.tags.push(tag),
        }
        Ok(())
    }

    fn apply_line(&mut self, line: &[u8], list: Arg, opts: &Options, cx: &mut Context) -> Result {
        let parsed = &mut ListLine::default();
        cx.parse_other(words::split_words(line)?, parsed)?;
        for row in parsed.strays.iter().filter_map(|&row| Options::DECLARATION.rows().nth(row)) {
            let name = row.long_names().next().unwrap_or(row.letters);
            cx.report(fail!("{}: option '--{}' cannot stand in a list", list, name));
        }
        parsed.opts.selectors.iter().try_for_each(|&selector| self.apply(selector, opts, cx))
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
        let mut list = lists::read(path, cx).about(path)?;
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
                [b'-', ..] => self.apply_line(line, path, opts, cx)?,
                _ => self.add(line, literal, self.unquotes),
            }
        }
        self.depth -= 1;
        Ok(())
    }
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
