mod changes;
mod columns;
mod files;
mod formats;
mod template;
mod text_file;

use crate::given;
use crate::prelude::*;
use text::glob::{self, Pattern};
use text::regex::{Flags, Regex};

applet! {
    /// Compare files or directories line by line.
    /// The status is 0 if they are the same, 1 if they differ, and 2 after an error.
    diff "FILE1 FILE2", failure 2, like Diffutils {
        brief: bool = "q", "brief", "say only whether files differ";
        report_same: bool = "s", "report-identical-files", "say when files are the same";
        normal: bool = "", "normal", "print the plain format";
        unified: bool = "u", "", "print the unified format";
        unified_lines: Vec<&'a [u8]> = "U", "=N", "as -u, with N lines of context";
        unified_long: Option<&'a [u8]> = "", "unified[=N]", "as -u or -U";
        context: bool = "c", "", "print the context format";
        context_lines: Vec<&'a [u8]> = "C", "=N", "as -c, with N lines of context";
        context_long: Option<&'a [u8]> = "", "context[=N]", "as -c or -C";
        digits: Option<u64> = "#", "", "print NUM lines of context";
        ed: bool = "e", "ed", "print an ed script";
        rcs: bool = "n", "rcs", "print the RCS format";
        columns: bool = "y", "side-by-side", "print two columns";
        width: Option<u32> = "W", "width=N", "with -y, use N columns, not 130";
        left_only: bool = "", "left-column", "with -y, print common lines once";
        no_common: bool = "", "suppress-common-lines", "with -y, leave out common lines";
        ifdef: Option<&'a [u8]> = "D", "ifdef=NAME", "print one file, with #ifdef NAME";
        line_format: Option<&'a [u8]> = "", "line-format=FORMAT", "print each line by FORMAT: %l, %L or %dn";
        old_line: Option<&'a [u8]> = "", "old-line-format=FORMAT", "the same for lines of FILE1";
        new_line: Option<&'a [u8]> = "", "new-line-format=FORMAT", "for lines of FILE2";
        same_line: Option<&'a [u8]> = "", "unchanged-line-format=FORMAT", "for common lines";
        changed_group: Option<&'a [u8]> = "", "changed-group-format=FORMAT", "print each change by FORMAT: %<, %> or %=";
        old_group: Option<&'a [u8]> = "", "old-group-format=FORMAT", "the same for a deletion";
        new_group: Option<&'a [u8]> = "", "new-group-format=FORMAT", "for an addition";
        same_group: Option<&'a [u8]> = "", "unchanged-group-format=FORMAT", "for common lines";
        labels: Vec<&'a [u8]> = "L", "label=NAME", "show NAME for the first file, and then for the second";
        c_functions: bool = "p", "show-c-function", "show the function that a change is in";
        functions: Vec<&'a [u8]> = "F", "show-function-line=REGEX", "show the last line before it that matches";
        expand_tabs: bool = "t", "expand-tabs", "print tabs as spaces";
        initial_tab: bool = "T", "initial-tab", "put a tab before each line";
        bare_empty: bool = "", "suppress-blank-empty", "put no blank before an empty line";
        color: Option<&'a [u8]> = "", "color[=WHEN]", "use colours: always, never or auto";
        recursive: bool = "r", "recursive", "compare subdirectories too";
        no_dereference: bool = "", "no-dereference", "compare symbolic links themselves";
        new_file: bool = "N", "new-file", "treat missing files as empty";
        new_second: bool = "P", "unidirectional-new-file", "treat missing first files as empty";
        exclude: Vec<&'a [u8]> = "x", "exclude=GLOB", "skip names that match GLOB";
        exclude_from: Vec<&'a [u8]> = "X", "exclude-from=FILE", "skip names that match a glob in FILE";
        first_name: Option<&'a [u8]> = "S", "starting-file=NAME", "in the directories given, start at NAME";
        from_file: Option<&'a [u8]> = "", "from-file=FILE", "compare FILE with each operand";
        to_file: Option<&'a [u8]> = "", "to-file=FILE", "compare each operand with FILE";
        ignore_case: bool = "i", "ignore-case", "ignore case";
        ignore_tabs: bool = "E", "ignore-tab-expansion", "take a tab for the spaces it stands for";
        ignore_trailing: bool = "Z", "ignore-trailing-space", "ignore white space at the end of a line";
        ignore_amount: bool = "b", "ignore-space-change", "ignore the amount of white space";
        ignore_space: bool = "w", "ignore-all-space", "compare as if there were no white space";
        ignore_blank: bool = "B", "ignore-blank-lines", "ignore changes of blank lines";
        ignored: Vec<&'a [u8]> = "I", "ignore-matching-lines=REGEX", "ignore changes of lines that match";
        strip_returns: bool = "", "strip-trailing-cr", "drop a CR at the end of a line";
        text: bool = "a", "text", "treat binary files as text";
        minimal: bool = "d", "minimal", "find the fewest changes, however long it takes";
        _hasty: bool = "H", "speed-large-files", "always so without -d: cut a long search short";
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Style {
    Normal,
    Unified,
    Context,
    Ed,
    Rcs,
    Columns,
    Template,
}

/// The options, worked out.
struct Settings<'a> {
    opts: &'a Options,
    style: Style,
    context: usize,
    is_colored: bool,
    ignored: Option<Box<Regex>>,
    functions: Option<Box<Regex>>,
    excluded: Vec<Pattern>,
    /// As they are repeated before the differences of files in directories.
    switches: Vec<u8>,
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    let settings = Settings::new(opts, cx)?;
    let mut pairs = Vec::new();
    match (opts.from_file, opts.to_file) {
        _ if opts.labels.len() > 2 => return Err(fail!("too many file label options")),
        (Some(_), Some(_)) => return Err(fail!("--from-file and --to-file both specified")),
        (None, None) => cx.expect_operands(2, 2).map(|()| pairs.push([cx.operands[0], cx.operands[1]]))?,
        (from, to) => cx.operands.iter().for_each(|name| pairs.push([from.unwrap_or(name), to.unwrap_or(name)])),
    }
    let mut differs = false;
    for names in pairs {
        let result = files::compare_operands(&settings, names, cx).map(|found| differs |= found);
        cx.carry_on(result)?;
    }
    Ok(if cx.failed { 2 } else { differs.into() })
}

impl Settings<'_> {
    fn new<'a>(opts: &'a Options, cx: &Context) -> Result<Settings<'a>> {
        let templates = [
            opts.ifdef,
            opts.line_format,
            opts.old_line,
            opts.new_line,
            opts.same_line,
            opts.changed_group,
            opts.old_group,
            opts.new_group,
            opts.same_group,
        ];
        let styles = [
            (opts.normal, Style::Normal),
            (opts.unified || !opts.unified_lines.is_empty() || opts.unified_long.is_some(), Style::Unified),
            (opts.context || !opts.context_lines.is_empty() || opts.context_long.is_some(), Style::Context),
            (opts.ed, Style::Ed),
            (opts.rcs, Style::Rcs),
            (opts.columns, Style::Columns),
            (templates.iter().any(Option::is_some), Style::Template),
        ];
        let mut given = styles.iter().filter(|each| each.0);
        let style = given.next().map_or(if opts.c_functions { Style::Context } else { Style::Normal }, |each| each.1);
        if given.next().is_some() {
            return Err(cx.misuse(fail!("conflicting output style options")));
        }
        let context = if matches!(style, Style::Unified | Style::Context) { context_len(opts)? } else { 0 };
        let is_colored = match opts.color {
            None | Some(b"never") => false,
            Some(b"always") => true,
            Some(b"" | b"auto") => cx.out.is_terminal() && cx.variable("TERM").is_some_and(|name| name != b"dumb"),
            Some(when) => return Err(cx.misuse(fail!("invalid color '{}'", when))),
        };
        let regex = |patterns: &[&[u8]]| {
            let flags = Flags { charset: cx.charset, ..Flags::default() };
            (!patterns.is_empty()).then(|| given::regex(patterns, flags)).transpose()
        };
        let mut functions = opts.functions.clone();
        functions.extend(opts.c_functions.then_some(&b"^[[:alpha:]$_]"[..]));
        let mut globs = Vec::new();
        opts.exclude.iter().for_each(|glob| put!(&mut globs, "{}\n", glob));
        for name in &opts.exclude_from {
            put!(&mut globs, "{}\n", lists::read_script(name, cx).about(name)?);
        }
        let flags = glob::Flags { charset: cx.charset, ..glob::Flags::default() };
        Ok(Settings {
            opts,
            style,
            context: context.min(usize::MAX as u64 / 8) as usize,
            is_colored,
            ignored: regex(&opts.ignored)?,
            functions: regex(&functions)?,
            excluded: text::bytes::split(&globs, b'\n').map(|glob| Pattern::new(glob, flags)).collect(),
            switches: switches(cx),
        })
    }
}

/// The most that any option asks for, except that `-NUM` overrides the usual three.
fn context_len(opts: &Options) -> Result<u64> {
    const USUAL: u64 = 3;
    let long = opts.unified_long.or(opts.context_long);
    let mut given = [&opts.unified_lines[..], &opts.context_lines].concat();
    given.extend(long.filter(|text| !text.is_empty()));
    if given.is_empty() {
        return Ok(opts.digits.unwrap_or(USUAL));
    }
    let mut most =
        opts.digits.unwrap_or(0).max(if opts.unified || opts.context || long == Some(b"") { USUAL } else { 0 });
    for text in given {
        most = most.max(text::number::parse_unsigned(text).ok_or_else(|| fail!("invalid context length '{}'", text))?);
    }
    Ok(most)
}

fn switches(cx: &Context) -> Vec<u8> {
    let mut switches = Vec::new();
    for &arg in cx.arguments.iter().filter(|&&arg| !cx.operands.iter().any(|&operand| std::ptr::eq(operand, arg))) {
        let is_plain = arg.iter().all(|byte| byte.is_ascii_alphanumeric() || b"%+,-./:@_".contains(byte));
        if is_plain { put!(&mut switches, " {}", arg) } else { put!(&mut switches, " {}", text::quote::Single(arg)) }
    }
    switches
}
