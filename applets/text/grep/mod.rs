mod files;
mod print;
mod search;

use crate::given;
use crate::prelude::*;
use search::{Binary, Report, Search};
use text::bytes::split;
use text::options::Order;
use text::regex::{Dialect, Extent, Flags, Regex, Syntax};

applet! {
    /// Print the lines that match a pattern.
    /// The status is 0 if a line is selected, 1 if none is, and 2 after an error.
    grep "PATTERNS [FILE]...", failure 2, like Grep {
        extended: bool = "E", "extended-regexp", "patterns are extended regular expressions";
        fixed: bool = "F", "fixed-strings", "patterns are plain strings";
        basic: bool = "G", "basic-regexp", "patterns are basic regular expressions";
        perl: bool = "P", "perl-regexp", "patterns are Perl regular expressions";
        patterns: Vec<&'a [u8]> = "e", "regexp=PATTERNS", "match PATTERNS, one a line";
        pattern_files: Vec<&'a [u8]> = "f", "file=FILE", "take patterns from FILE";
        ignore_case: Last = "iy", "ignore-case", "ignore case";
        keep_case: Last = "", "no-ignore-case", "undo -i";
        word: bool = "w", "word-regexp", "match whole words";
        line: bool = "x", "line-regexp", "match whole lines";
        invert: bool = "v", "invert-match", "select the lines that do not match";
        zero: bool = "z", "null-data", "lines end in NUL, not newline";
        most: Option<i64> = "m", "max-count=N", "stop after N selected lines of a file";
        count: bool = "c", "count", "print only a count for each file";
        with_matches: Last = "l", "files-with-matches", "print only the names of files with a selected line";
        without_match: Last = "L", "files-without-match", "print only the names of the other files";
        only: bool = "o", "only-matching", "print only the parts that match";
        quiet: bool = "q", "quiet|silent", "print nothing, and stop at the first match";
        silent: bool = "s", "no-messages", "say nothing of unreadable files";
        offsets: bool = "b", "byte-offset", "print byte offsets";
        numbers: bool = "n", "line-number", "print line numbers";
        with_names: Last = "H", "with-filename", "print file names";
        no_names: Last = "h", "no-filename", "print no file names";
        label: Option<&'a [u8]> = "", "label=NAME", "call standard input NAME";
        tab: bool = "T", "initial-tab", "line up the text with a tab";
        null: bool = "Z", "null", "end file names with NUL";
        after: Option<u64> = "A", "after-context=N", "print N lines after each match";
        before: Option<u64> = "B", "before-context=N", "print N lines before each match";
        context: Option<u64> = "#C", "context=N", "print N lines on both sides";
        separator: Option<&'a [u8]> = "", "group-separator=TEXT", "print TEXT between groups, not --";
        no_separator: bool = "", "no-group-separator", "print nothing between groups";
        color: Option<&'a [u8]> = "", "color|colour[=WHEN]", "mark matches: always, never or auto";
        binary_files: Vec<Given<'a>> = "", "binary-files=TYPE", "binary, text or without-match";
        text: Last = "a", "text", "treat binary files as text";
        skip_binary: Last = "I", "", "treat binary files as not matching";
        directories: Option<&'a [u8]> = "d", "directories=ACTION", "read, recurse or skip";
        devices: Option<&'a [u8]> = "D", "devices=ACTION", "read or skip devices, FIFOs and sockets";
        recursive: bool = "r", "recursive", "search directories";
        dereference: bool = "R", "dereference-recursive", "search directories, following all links";
        include: Vec<Given<'a>> = "", "include=GLOB", "search only files that match GLOB";
        exclude: Vec<Given<'a>> = "", "exclude=GLOB", "skip files that match GLOB";
        exclude_from: Vec<Given<'a>> = "", "exclude-from=FILE", "skip files that match a glob in FILE";
        exclude_directories: Vec<&'a [u8]> = "", "exclude-dir=GLOB", "skip directories that match GLOB";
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
    let report = match () {
        _ if opts.quiet => Report::Nothing,
        _ if opts.with_matches > opts.without_match => Report::NameIfAny,
        _ if opts.without_match.given() => Report::NameIfNone,
        _ if opts.count => Report::Count,
        _ => Report::Lines,
    };
    let printer = print::Printer::new(opts, cx)?;
    let mut search = Search::new(opts, &regex, report, binary_files(opts)?, printer);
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
        given::append_lines(name, &mut list).about(name)?;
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
    let ignore_case = opts.ignore_case > opts.keep_case;
    let flags = Flags { syntax, dialect: Dialect::Grep, extent, charset: cx.charset, ignore_case, ..Flags::default() };
    given::regex(&patterns, flags)
}

fn binary_files(opts: &Options) -> Result<Binary> {
    let latest = opts.binary_files.last().filter(|given| Last(given.position) > opts.text.max(opts.skip_binary));
    Ok(match latest.and_then(|given| given.value) {
        Some(b"text") => Binary::Text,
        Some(b"without-match") => Binary::Skip,
        Some(b"binary") => Binary::Mention,
        Some(_) => return Err(fail!("unknown binary-files type")),
        None if opts.text > opts.skip_binary => Binary::Text,
        None if opts.skip_binary.given() => Binary::Skip,
        None => Binary::Mention,
    })
}
