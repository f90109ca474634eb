//! What the options of `ls` come to, once those that override each other are settled.

use super::Options;
use super::color::Palette;
use super::order::Key;
use crate::files::scale::Scale;
use crate::prelude::*;
use crate::quoting::{Quoting, choose};
use text::glob::{Flags, Pattern};
use text::options::Value;
use text::time::Time;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Long,
    Single,
    Down,
    Across,
    Commas,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TimeKind {
    Modified,
    Accessed,
    Changed,
    Birth,
}

impl Value<'_> for TimeKind {
    fn parse(text: &[u8]) -> Option<TimeKind> {
        Some(match choose(text, " mtime modification atime access use ctime status birth creation")? {
            ..3 => TimeKind::Modified,
            3..6 => TimeKind::Accessed,
            6..8 => TimeKind::Changed,
            _ => TimeKind::Birth,
        })
    }
}

impl TimeKind {
    /// A status has no time of birth, so that takes a call of its own.
    pub fn of(self, status: &sys::fs::Status) -> Time {
        match self {
            TimeKind::Accessed => status.accessed,
            TimeKind::Changed => status.changed,
            _ => status.modified,
        }
    }
}

/// The `strftime` format of a `--time-style`.
pub fn time_format(style: Arg, is_recent: bool) -> Result<Arg> {
    if let Some(formats) = style.strip_prefix(b"+") {
        let (old, recent) = text::bytes::split_once(formats, b'\n').unwrap_or((formats, formats));
        return Ok(if is_recent { recent } else { old });
    }
    Ok(match (choose(style, "full-iso long-iso iso locale"), is_recent) {
        (Some(0), _) => b"%F %T.%N %z",
        (Some(1), _) => b"%F %R",
        (Some(2), true) => b"%m-%d %R",
        (Some(2), false) => b"%F ",
        (None, _) if !style.starts_with(b"posix-") => {
            return Err(fail!("invalid argument '{}' for 'time style'", style));
        }
        (_, true) => b"%b %e %R",
        (_, false) => b"%b %e  %Y",
    })
}

pub struct Settings {
    pub format: Format,
    pub key: Key,
    pub time: TimeKind,
    /// For old files and for recent ones.
    pub time_formats: [Arg; 2],
    /// Those of `/@|=*` that may follow a name.
    pub marks: &'static [u8],
    pub quoting: Quoting,
    pub hides_controls: bool,
    pub palette: Option<Palette>,
    pub block_scale: Scale,
    pub size_scale: Scale,
    pub width: usize,
    pub tab_size: usize,
    pub line_end: u8,
    pub needs_status: bool,
    ignored: Vec<Pattern>,
}

/// The index of whichever came last: one of the `flags`, or an option whose value is among the `words`.
/// The words beyond the number of flags start over, as other names for them.
fn latest(flags: &[Last], options: &[Given], words: &str) -> Result<Option<usize>> {
    let mut latest = (Last(0), None);
    if let Some(&Given { value: Some(word), position, .. }) = options.last() {
        let index = choose(word, words).ok_or_else(|| fail!("invalid argument '{}'; valid are: {}", word, words))?;
        latest = (Last(position), Some(index % flags.len()));
    }
    for (index, &flag) in flags.iter().enumerate() {
        if flag > latest.0 {
            latest = (flag, Some(index));
        }
    }
    Ok(latest.1)
}

impl Settings {
    pub fn new(opts: &Options, cx: &mut Context) -> Result<Settings> {
        let is_terminal = cx.out.fd().is_terminal();
        let format = choose_format(opts, is_terminal)?;
        let time = match opts.changed.max(opts.accessed) {
            Last(0) => opts.time.unwrap_or(TimeKind::Modified),
            last if last == opts.changed => TimeKind::Changed,
            _ => TimeKind::Accessed,
        };
        let keys =
            [opts.unsorted.max(opts.raw), opts.by_size, opts.by_time, opts.by_version, opts.by_extension, Last(0)];
        let key = match latest(&keys, &opts.sort, "none size time version extension width")? {
            Some(index) => [Key::None, Key::Size, Key::Time, Key::Version, Key::Extension, Key::Width][index],
            None if time != TimeKind::Modified && format != Format::Long => Key::Time,
            None => Key::Name,
        };
        let mut classify = opts.classify;
        for given in &opts.classify_when {
            if applies(given.value, is_terminal)? {
                classify = classify.max(Last(given.position));
            }
        }
        let styles = [Last(0), opts.slash, opts.file_type, classify];
        let marks =
            &b"/@|=*"[..[0, 1, 4, 5][latest(&styles, &opts.indicators, "none slash file-type classify")?.unwrap_or(0)]];
        let style = opts.time_style.or(opts.full_time.given().then_some(b"full-iso")).or(cx.variable("TIME_STYLE"));
        let style = style.filter(|_| format == Format::Long).unwrap_or(b"locale");
        // Such a style holds outside the POSIX locale.
        let style = style.strip_prefix(b"posix-").filter(|_| cx.charset == Charset::Utf8).unwrap_or(style);
        let is_colored = opts.color.is_some() && applies(opts.color, is_terminal)?;
        let chosen =
            Scale::chosen(&opts.block_size, &[(opts.human, Scale::Human(1024)), (opts.si, Scale::Human(1000))])?;
        let preset = Scale::preset("LS_BLOCK_SIZE", cx);
        let hidden: &[Arg] = if opts.all.max(opts.almost_all).given() { &[] } else { &opts.hide };
        let flags = Flags { charset: cx.charset, literal_dot: true, ..Flags::default() };
        let has_width = !matches!(format, Format::Long | Format::Single);
        Ok(Settings {
            format,
            key,
            time,
            time_formats: [time_format(style, false)?, time_format(style, true)?],
            marks,
            quoting: choose_quoting(opts, is_terminal, cx)?,
            hides_controls: opts.hide_controls > opts.show_controls
                || is_terminal && !opts.show_controls.max(opts.zero).given(),
            palette: is_colored.then(|| Palette::new(cx)).flatten(),
            block_scale: chosen.or(opts.kibibytes.then_some(Scale::KIBIBYTES)).or(preset).unwrap_or(Scale::usual(cx)),
            size_scale: chosen.or(preset).unwrap_or(Scale::BYTES),
            width: if has_width { choose_width(opts, cx) } else { usize::MAX },
            tab_size: opts.tab_size.or_else(|| has_width.then(|| preset_number("TABSIZE", cx))?).unwrap_or(8),
            line_end: if opts.zero.given() { 0 } else { b'\n' },
            needs_status: format == Format::Long
                || matches!(key, Key::Size | Key::Time)
                || !marks.is_empty()
                || is_colored
                || opts.inode
                || opts.blocks
                || opts.directories_first,
            ignored: opts.ignore.iter().chain(hidden).map(|pattern| Pattern::new(pattern, flags)).collect(),
        })
    }

    pub fn omits(&self, name: &[u8], opts: &Options) -> bool {
        let is_hidden = match name {
            _ if opts.all.max(opts.raw) > opts.almost_all => false,
            b"." | b".." => true,
            _ => name.starts_with(b".") && !opts.almost_all.given(),
        };
        is_hidden || opts.ignore_backups && name.ends_with(b"~") || self.ignored.iter().any(|it| it.matches(name))
    }
}

/// Whether an option with a value such as `auto` is in force.
fn applies(when: Option<Arg>, is_terminal: bool) -> Result<bool> {
    let when = when.unwrap_or_default();
    let index = choose(when, " always yes force auto tty if-tty never no none");
    index
        .map(|index| index < 4 || index < 7 && is_terminal)
        .ok_or_else(|| fail!("invalid argument '{}' for WHEN", when))
}

fn choose_format(opts: &Options, is_terminal: bool) -> Result<Format> {
    let long = opts.long.max(opts.no_owner).max(opts.long_no_group).max(opts.numeric).max(opts.full_time);
    let long = if long < opts.raw { Last(0) } else { long };
    // `-1` does not undo `-l`.
    let is_long = long > opts.across.max(opts.columns).max(opts.commas);
    let single = if is_long { Last(0) } else { opts.single.max(opts.zero) };
    let flags = [long, opts.across, opts.columns, opts.commas, single];
    let index = latest(&flags, &opts.format, "long across vertical commas single-column verbose horizontal")?;
    let formats = [Format::Long, Format::Across, Format::Down, Format::Commas, Format::Single];
    Ok(formats[index.unwrap_or(if is_terminal { 2 } else { 4 })])
}

fn choose_quoting(opts: &Options, is_terminal: bool, cx: &mut Context) -> Result<Quoting> {
    let given = opts.quoting.last();
    let name = match opts.literal.max(opts.escape).max(opts.quote).max(Last(given.map_or(0, |given| given.position))) {
        Last(0) => match cx.variable("QUOTING_STYLE") {
            Some(name) if Quoting::named(name, cx.charset).is_some() => name,
            invalid => {
                warn_of_invalid("QUOTING_STYLE", invalid, cx);
                if is_terminal { &b"shell-escape"[..] } else { b"literal" }
            }
        },
        last if last == opts.literal => b"literal",
        last if last == opts.escape => b"escape",
        last if last == opts.quote => b"c",
        _ => given.and_then(|given| given.value).unwrap_or_default(),
    };
    match Quoting::named(name, cx.charset) {
        Some(Quoting::ESCAPE) => Ok(Quoting::Backslash("", "", b"\\ ")),
        quoting => quoting.ok_or_else(|| fail!("invalid argument '{}' for '--quoting-style'", name)),
    }
}

fn warn_of_invalid(variable: &str, value: Option<Arg>, cx: &mut Context) {
    if let Some(value) = value {
        cx.warn(fail!("ignoring invalid value of environment variable {}: '{}'", variable, value));
    }
}

fn preset_number(variable: &str, cx: &mut Context) -> Option<usize> {
    let text = cx.variable(variable).filter(|text| !text.is_empty());
    let number = text.and_then(text::number::parse_unsigned);
    warn_of_invalid(variable, text.filter(|_| number.is_none()), cx);
    number
}

fn choose_width(opts: &Options, cx: &mut Context) -> usize {
    let measured = cx.out.fd().window_size().ok().map(|(_, columns)| columns.into()).filter(|&columns| columns > 0);
    match opts.width.or(measured).or_else(|| preset_number("COLUMNS", cx)) {
        Some(0) => usize::MAX,
        width => width.unwrap_or(80),
    }
}
