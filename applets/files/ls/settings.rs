//! What the options of `ls` come to, once those that override each other are settled.

use super::Options;
use super::color::Palette;
use super::order::Key;
use crate::files::scale::Scale;
use crate::files::times::{TimeKind, time_format};
use crate::given::When;
use crate::prelude::*;
use crate::quoting::Quoting;
use text::glob::{Flags, Pattern};
use text::options::Assign;

keywords! {
    pub enum Format {
        Long "long verbose",
        Single "single-column",
        Down "vertical",
        Across "across horizontal",
        Commas "commas",
    }
}

/// What the options for the format come to.
#[derive(Default)]
pub struct Formats {
    is_long: bool,
    otherwise: Option<Format>,
}

pub enum Adjustment {
    NotLong,
    /// It does not undo `-l`.
    OneALine,
}

impl Assign<Format> for Formats {
    fn assign(&mut self, format: Format) {
        self.is_long = format == Format::Long;
        self.otherwise = Some(format).filter(|_| !self.is_long);
    }
}

impl Assign<Adjustment> for Formats {
    fn assign(&mut self, adjustment: Adjustment) {
        match adjustment {
            Adjustment::NotLong => self.is_long = false,
            Adjustment::OneALine => self.otherwise = Some(Format::Single),
        }
    }
}

keywords! {
    /// Which names are followed by a mark of their type.
    #[derive(Default)]
    pub enum Marks {
        #[default]
        None "none",
        Directories "slash",
        FileTypes "file-type",
        All "classify",
    }
}

/// Where it does not apply, it leaves the marks as they are.
pub struct AllMarks(pub When);

impl Assign<AllMarks> for Marks {
    fn assign(&mut self, AllMarks(when): AllMarks) {
        if when.applies() {
            *self = Marks::All;
        }
    }
}

/// Which of the names that start with a dot are listed.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Dots {
    #[default]
    None,
    AlmostAll,
    All,
}

pub struct Settings {
    pub format: Format,
    pub key: Key,
    pub old_format: Arg,
    pub recent_format: Arg,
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

impl Settings {
    pub fn new(opts: &Options, cx: &mut Context) -> Result<Settings> {
        let is_terminal = cx.out.is_terminal();
        let usual = if is_terminal { Format::Down } else { Format::Single };
        let format = if opts.format.is_long { Format::Long } else { opts.format.otherwise.unwrap_or(usual) };
        let key = opts.key.unwrap_or(if opts.time != TimeKind::Modified && format != Format::Long {
            Key::Time
        } else {
            Key::Name
        });
        let style = opts.time_style.or(opts.full_time.then_some(b"full-iso")).or(cx.variable("TIME_STYLE"));
        let style = style.filter(|_| format == Format::Long).unwrap_or(b"locale");
        // Such a style holds outside the POSIX locale.
        let style = style.strip_prefix(b"posix-").filter(|_| cx.charset == Charset::Utf8).unwrap_or(style);
        let is_colored = opts.color.is_some_and(When::applies);
        let chosen = Scale::chosen(opts.block_size)?;
        let preset = Scale::preset("LS_BLOCK_SIZE", cx);
        let hidden: &[Arg] = if opts.dots == Dots::None { &opts.hide } else { &[] };
        let flags = Flags { charset: cx.charset, literal_dot: true, ..Flags::default() };
        let has_width = !matches!(format, Format::Long | Format::Single);
        Ok(Settings {
            format,
            key,
            old_format: time_format(style, false)?,
            recent_format: time_format(style, true)?,
            quoting: choose_quoting(opts, is_terminal, cx)?,
            hides_controls: opts.hide_controls.unwrap_or(is_terminal && !opts.zero),
            palette: is_colored.then(|| Palette::new(cx)).flatten(),
            block_scale: chosen.or(opts.kibibytes.then_some(Scale::KIBIBYTES)).or(preset).unwrap_or(Scale::usual(cx)),
            size_scale: chosen.or(preset).unwrap_or(Scale::BYTES),
            width: if has_width { choose_width(opts, cx) } else { usize::MAX },
            tab_size: opts.tab_size.or_else(|| has_width.then(|| preset_number("TABSIZE", cx))?).unwrap_or(8),
            line_end: if opts.zero { 0 } else { b'\n' },
            needs_status: format == Format::Long
                || matches!(key, Key::Size | Key::Time)
                || opts.marks != Marks::None
                || is_colored
                || opts.inode
                || opts.blocks
                || opts.directories_first,
            ignored: opts.ignore.iter().chain(hidden).map(|pattern| Pattern::new(pattern, flags)).collect(),
        })
    }

    pub fn omits(&self, name: &[u8], opts: &Options) -> bool {
        let is_hidden = match opts.dots {
            Dots::None => name.starts_with(b"."),
            Dots::AlmostAll => matches!(name, b"." | b".."),
            Dots::All => false,
        };
        is_hidden || opts.ignore_backups && name.ends_with(b"~") || self.ignored.iter().any(|it| it.matches(name))
    }
}

fn choose_quoting(opts: &Options, is_terminal: bool, cx: &mut Context) -> Result<Quoting> {
    let name = match opts.quoting {
        Some(name) => name,
        None => match cx.variable("QUOTING_STYLE") {
            Some(name) if Quoting::named(name, cx.charset).is_some() => name,
            invalid => {
                warn_of_invalid("QUOTING_STYLE", invalid, cx);
                if is_terminal { &b"shell-escape"[..] } else { b"literal" }
            }
        },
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
    let measured = cx
        .out
        .fd()
        .and_then(|fd| fd.window_size().ok())
        .map(|(_, columns)| columns.into())
        .filter(|&columns| columns > 0);
    match opts.width.or(measured).or_else(|| preset_number("COLUMNS", cx)) {
        Some(0) => usize::MAX,
        width => width.unwrap_or(80),
    }
}
