mod files;
mod print;
mod search;

use crate::given;
use crate::prelude::*;
use files::{Devices, Directories, Glob};
use search::{Binary, Report, Search};
use text::bytes::split;
use text::options::Order;
use text::regex::{Dialect, Extent, Flags, Regex, Syntax};

applet! {
    /// Print the lines that match a pattern.
    /// The status is 0 if a line is selected, 1 if none is, and 2 after an error.
    grep "PATTERNS [FILE]...", failure 2, like Grep {
        extended: bool = "E", "extended-regexp", "read the patterns as extended regexes";
        fixed: bool = "F", "fixed-strings", "patterns are plain strings";
        basic: bool = "G", "basic-regexp", "read the patterns as basic regexes";
        perl: bool = "P", "perl-regexp", "read the patterns as Perl's regexes";
        patterns: Vec<&'a [u8]> = "e", "regexp=PATTERNS", "match PATTERNS, one a line";
        pattern_files: Vec<&'a [u8]> = "f", "file=FILE", "each line of FILE is a pattern";
        ignore_case: bool = "iy", "ignore-case", "ignore case";
        ignore_case = "", "no-ignore-case", "undo -i" => false;
        word: bool = "w", "word-regexp", "match whole words";
        line: bool = "x", "line-regexp", "match whole lines";
        invert: bool = "v", "invert-match", "select the lines that do not match";
        zero: bool = "z", "null-data", "lines end in NUL, not newline";
        most: Option<i64> = "m", "max-count=N", "stop after N selected lines of a file";
        count: bool = "c", "count", "print only a count for each file";
        listing: Option<Report> = "l", "files-with-matches", "print only the names of files with a selected line"
            => Report::NameIfAny;
        listing = "L", "files-without-match", "print only the names of the other files" => Report::NameIfNone;
        only: bool = "o", "only-matching", "print only the parts that match";
        quiet: bool = "q", "quiet|silent", "print nothing, and stop at the first match";
        silent: bool = "s", "no-messages", "say nothing of unreadable files";
        offsets: bool = "b", "byte-offset", "print byte offsets";
        numbers: bool = "n", "line-number", "print line numbers";
        names: Option<bool> = "H", "with-filename", "print file names" => true;
        names = "h", "no-filename", "print no file names" => false;
        label: Option<&'a [u8]> = "", "label=NAME", "call standard input NAME";
        tab: bool = "T", "initial-tab", "line up the text with a tab";
        null: bool = "Z", "null", "end file names with NUL";
        after: Option<u64> = "A", "after-context=N", "print N lines after each match";
        before: Option<u64> = "B", "before-context=N", "print N lines before each match";
        context: Option<u64> = "#C", "context=N", "print N lines on both sides";
        separator: Option<&'a [u8]> = "", "group-separator=TEXT", "print TEXT between groups, not --";
        no_separator: bool = "", "no-group-separator", "print nothing between groups";
        color: Option<&'a [u8]> = "", "color|colour[=WHEN]", "mark matches: always, never or auto";
        binary: Option<&'a [u8]> = "", "binary-files=TYPE", "binary, text or without-match";
        binary = "a", "text", "treat binary files as text" => "text";
        binary = "I", "", "treat binary files as not matching" => "without-match";
        directories: Option<Directories> = "d", "directories=ACTION", "read, recurse or skip";
        devices: Option<Devices> = "D", "devices=ACTION", "read or skip devices, FIFOs and sockets";
        recursive: bool = "r", "recursive", "search directories";
        dereference: bool = "R", "dereference-recursive", "search directories, following all links";
        globs: Vec<Glob> = "", "include=GLOB", "keep to the files named like GLOB", as Glob::Include;
        globs = "", "exclude=GLOB", "pass over files named like GLOB", as Glob::Exclude;
        globs = "", "exclude-from=FILE", "skip files that match a glob in FILE", as Glob::ExcludeFrom;
        exclude_directories: Vec<&'a [u8]> = "", "exclude-dir=GLOB", "pass over directories named like GLOB";
        line_buffered: bool = "", "line-buffered", "flush the output before each read";
        _binary: bool = "U", "binary", "always so: keep carriage returns";
    }
}

/// Runs grep with one more option.
pub fn run_with(option: Arg, cx: &mut Context) -> Result<Status> {
    cx.applet = &APPLET;
    cx.order = if cx.is_posix() { Order::First } else { Order::Anywhere };
    cx.operands.insert(0, option);
    (APPLET.main)(cx)
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    let list = pattern_list(opts, cx)?;
    let regex = compile(&list, opts, cx)?;
    let report = match opts.listing {
        _ if opts.quiet => Report::Nothing,
        Some(listing) => listing,
        None if opts.count => Report::Count,
        None => Report::Lines,
    };
    let printer = print::Printer::new(opts, cx)?;
    let mut search = Search::new(opts, &regex, report, binary_files(opts)?, printer, &cx.out);
    let selects_nothing = opts.most == Some(0) || list.is_empty() && !opts.invert;
    if !selects_nothing || report == Report::NameIfNone {
        files::search_all(opts, &mut search, cx)?;
    }
    cx.failed &= !(opts.quiet && search.has_selected);
    Ok(if cx.failed { 2 } else { (!search.has_selected).into() })
}

/// Each pattern with a newline.
fn pattern_list(opts: &Options, cx: &mut Context) -> Result<Vec<u8>> {
    let mut list = Vec::new();
    if opts.patterns.is_empty() && opts.pattern_files.is_empty() {
        cx.expect_operands(1, usize::MAX)?;
        put!(&mut list, "{}\n", cx.operands.remove(0));
    }
    for pattern in &opts.patterns {
        put!(&mut list, "{}\n", pattern);
    }
    for name in &opts.pattern_files {
        for pattern in lists::read_items(name, b'\n', cx)? {
            put!(&mut list, "{}\n", pattern);
        }
    }
    Ok(list)
}

fn compile(list: &[u8], opts: &Options, cx: &mut Context) -> Result<Box<Regex>> {
    let mut patterns: Vec<&[u8]> = split(list, b'\n').collect();
    patterns.pop();
    for pattern in &patterns {
        if opts.extended
            && let [operator @ (b'*' | b'+' | b'?'), ..] = pattern
        {
            cx.warn(fail!("warning: {} at start of expression", operator));
        }
    }
    let syntax = match (opts.basic, opts.extended, opts.fixed, opts.perl) {
        (_, false, false, false) => Syntax::Basic,
        (false, true, false, false) => Syntax::Extended,
        (false, false, true, false) => Syntax::Fixed,
        (false, false, false, true) if patterns.len() < 2 => Syntax::Perl,
        (false, false, false, true) => return Err(fail!("the -P option only supports a single pattern")),
        _ => return Err(fail!("conflicting matchers specified")),
    };
    let extent = match () {
        _ if opts.line => Extent::Text,
        _ if opts.word => Extent::Word,
        _ => Extent::Any,
    };
    let ignore_case = opts.ignore_case;
    let flags = Flags { syntax, dialect: Dialect::Grep, extent, charset: cx.charset, ignore_case, ..Flags::default() };
    given::regex(&patterns, flags)
}

fn binary_files(opts: &Options) -> Result<Binary> {
    opts.binary.map_or(Some(Binary::Mention), Binary::named).ok_or_else(|| fail!("unknown binary-files type"))
}
