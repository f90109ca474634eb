mod color;
mod layout;
mod order;
mod settings;

use super::times::TimeKind;
use crate::given::When;
use crate::inodes::{self, Identity};
use crate::prelude::*;
use layout::Printer;
use order::Key;
use settings::{Adjustment, AllMarks, Dots, Format, Formats, Marks, Settings};
use std::convert::identity;
use sys::fs::{self, Directory, FileType};
use text::path::join;

applet! {
    /// List files, and the contents of directories.
    ls "[FILE]...", failure 2, like Coreutils {
        dots: Dots = "a", "all", "include names that start with a dot" => Dots::All;
        dots = "A", "almost-all", "as -a, without . and .." => Dots::AlmostAll;
        quoting: Option<&'a [u8]> = "b", "escape", "show odd characters with backslashes" => "escape";
        block_size: Option<&'a [u8]> = "", "block-size=SIZE", "count in blocks of SIZE";
        ignore_backups: bool = "B", "ignore-backups", "omit names that end in ~";
        time: TimeKind = "c", "", "use the time of the last change of status" => TimeKind::Changed;
        format: Formats = "C", "", "list in columns" => Format::Down;
        color: Option<When> = "", "color[=WHEN]", "colour names always, never, or auto" => When::Always, as Some::<When>;
        directory: bool = "d", "directory", "list directories, not their contents";
        format = "f", "", "as -aU, and undo -l" => Adjustment::NotLong, and dots => Dots::All, and key => Key::None;
        marks: Marks = "F", "", "mark each type with one of */=@|" => Marks::All;
        marks = "", "classify[=WHEN]", "as -F: always, never, or auto" => Marks::All, as AllMarks;
        marks = "", "file-type", "as -F, without *" => Marks::FileTypes;
        format = "", "format=WORD", "long, single-column, vertical, across or commas", as identity::<Format>;
        full_time: bool = "", "full-time", "as -l --time-style=full-iso", and format => Format::Long;
        no_owner: bool = "g", "", "as -l, without the owner", and format => Format::Long;
        directories_first: bool = "", "group-directories-first", "put directories before files";
        no_group: bool = "G", "no-group", "with -l, omit the group";
        block_size = "h", "human-readable", "print sizes like 1K and 234M" => "human-readable";
        block_size = "", "si", "as -h, in powers of 1000" => "si";
        follow_operands: bool = "H", "dereference-command-line", "follow links that are operands";
        hide: Vec<&'a [u8]> = "", "hide=PATTERN", "as -I, unless with -a or -A";
        marks = "", "indicator-style=WORD", "none, slash, file-type or classify";
        inode: bool = "i", "inode", "print inode numbers";
        ignore: Vec<&'a [u8]> = "I", "ignore=PATTERN", "omit the names that match";
        kibibytes: bool = "k", "kibibytes", "count blocks of 1024 bytes";
        format = "l", "", "print a line of details for each file" => Format::Long;
        follow_all: bool = "L", "dereference", "follow all links";
        format = "m", "", "list with commas" => Format::Commas;
        numeric: bool = "n", "numeric-uid-gid", "as -l, with numeric ids", and format => Format::Long;
        quoting = "N", "literal", "never quote names" => "literal";
        no_group = "o", "", "as -lG", and format => Format::Long;
        marks = "p", "", "mark directories with /" => Marks::Directories;
        hide_controls: Option<bool> = "q", "hide-control-chars", "show odd characters as ?" => true;
        hide_controls = "", "show-control-chars", "show them as they are" => false;
        quoting = "Q", "quote-name", "put names in double quotes" => "c";
        quoting = "", "quoting-style=WORD", "literal, shell, shell-escape, c, escape and so on";
        reverse: bool = "r", "reverse", "reverse the order";
        recursive: bool = "R", "recursive", "list subdirectories too";
        blocks: bool = "s", "size", "print the blocks that each file takes up";
        key: Option<Key> = "S", "", "sort by size, largest first" => Key::Size;
        key = "", "sort=WORD", "none, size, time, version, extension or width";
        time = "", "time=WHICH", "use mtime, atime, ctime or birth";
        time_style: Option<&'a [u8]> = "", "time-style=STYLE", "+FORMAT as for date, or locale, iso, long-iso or full-iso";
        key = "t", "", "put the latest files first" => Key::Time;
        tab_size: Option<usize> = "T", "tabsize=N", "tab stops are N columns apart";
        time = "u", "", "use the time of the last access" => TimeKind::Accessed;
        key = "U", "", "keep the order of the directory" => Key::None;
        key = "v", "", "sort the numbers in names by value" => Key::Version;
        width: Option<usize> = "w", "width=N", "fill N columns; 0 is no limit";
        format = "x", "", "list in rows" => Format::Across;
        key = "X", "", "sort by extension" => Key::Extension;
        context: bool = "Z", "context", "print security contexts";
        zero: bool = "", "zero", "end each line with NUL, not newline", and format => Adjustment::OneALine;
        format = "1", "", "list one name a line" => Adjustment::OneALine;
    }
}

pub struct Item {
    name: Vec<u8>,
    kind: FileType,
    /// Missing if it is not needed, or cannot be had.
    status: Option<fs::Status>,
    /// The one that is shown and sorted by.
    time: text::time::Time,
    /// What a symbolic link says, and the status of its target.
    link: Option<(Vec<u8>, Option<fs::Status>)>,
}

impl Item {
    fn leads_to_directory(&self) -> bool {
        self.kind == FileType::Directory || matches!(&self.link, Some((_, Some(target))) if target.is_directory())
    }
}

struct Lister<'a> {
    opts: &'a Options,
    settings: &'a Settings,
    printer: Printer<'a>,
    /// The directories still to be listed, last first, with their depths.
    pending: Vec<(Vec<u8>, usize)>,
    ancestors: Vec<Identity>,
    has_printed: bool,
    /// Trouble with a file that is no operand, which gives status 1.
    had_trouble: bool,
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    let settings = &Settings::new(opts, cx)?;
    let printer = Printer::new(opts, settings, cx);
    let mut lister = Lister {
        opts,
        settings,
        printer,
        pending: Vec::new(),
        ancestors: Vec::new(),
        has_printed: false,
        had_trouble: false,
    };
    if cx.operands.is_empty() {
        cx.operands.push(b".");
    }
    let mut items = Vec::new();
    cx.for_each_operand(&mut |path, _| {
        lister.examine_operand(path).map(|item| items.push(item)).cannot("access", path)
    })?;
    order::sort(&mut items, opts, settings);
    if !opts.directory {
        lister.queue(b"", &items, 0);
    }
    lister.has_printed = lister.printer.print(b"", &items, !opts.directory, cx)?;
    while let Some((path, depth)) = lister.pending.pop() {
        match lister.list(&path, depth, cx) {
            Err(error @ Error::Message(_)) if depth > 0 => lister.complain(error, cx),
            result => cx.carry_on(result)?,
        }
    }
    Ok((lister.had_trouble && !cx.failed).into())
}

impl Lister<'_> {
    fn complain(&mut self, error: Error, cx: &mut Context) {
        self.had_trouble = true;
        cx.warn(error);
    }

    fn examine_operand(&self, path: &[u8]) -> sys::Result<Item> {
        let (opts, settings) = (self.opts, self.settings);
        let enters_links = !opts.directory && settings.format != Format::Long && opts.marks != Marks::All;
        let follow = opts.follow_all
            || opts.follow_operands
            || enters_links && fs::status(path).is_ok_and(|it| it.is_directory());
        self.examine(Fd::CWD, path, follow)
    }

    fn examine(&self, directory: Fd, name: &[u8], follow: bool) -> sys::Result<Item> {
        let status = fs::status_at(directory, name, follow)?;
        // Reading a link changes its time of access, so it is left alone if it can be.
        let Settings { format, palette, .. } = self.settings;
        let needs_target = *format == Format::Long || palette.is_some() || self.opts.directories_first;
        let text = (status.is_symlink() && needs_target).then(|| fs::read_link_at(directory, name).unwrap_or_default());
        let link = text.map(|text| (text, fs::status_at(directory, name, true).ok()));
        let time = match self.opts.time {
            TimeKind::Birth => fs::Target::named(directory, name, follow).birth().unwrap_or_default(),
            kind => kind.of(&status),
        };
        Ok(Item { name: name.to_vec(), kind: status.kind(), status: Some(status), time, link })
    }

    fn queue(&mut self, parent: &[u8], items: &[Item], depth: usize) {
        for item in items.iter().rev().filter(|item| item.kind == FileType::Directory) {
            if depth == 0 || !matches!(&item.name[..], b"." | b"..") {
                self.pending.push((join(parent, &item.name), depth));
            }
        }
    }

    fn list(&mut self, path: &[u8], depth: usize, cx: &mut Context) -> Result {
        let (opts, settings) = (self.opts, self.settings);
        let directory = Directory::open_at(Fd::CWD, path, true).cannot("open directory", path)?;
        let own = inodes::identity(&directory.0.status()?);
        self.ancestors.truncate(depth);
        if self.ancestors.contains(&own) {
            cx.report(fail!("{}: not listing already-listed directory", path));
            return Ok(());
        }
        self.ancestors.push(own);
        if opts.recursive || cx.operands.len() > 1 {
            let gap = if std::mem::replace(&mut self.has_printed, true) { "\n" } else { "" };
            print!(cx.out, "{}{}:\n", gap, self.printer.quote(path))?;
        }
        let mut entries = directory.entries().cannot("read directory", path)?;
        for name in [&b".."[..], b"."] {
            entries.insert(0, fs::Entry { name: name.to_vec(), kind: FileType::Directory });
        }
        let mut items = Vec::new();
        for fs::Entry { name, kind } in entries {
            if settings.omits(&name, opts) {
                continue;
            }
            let needs_status =
                settings.needs_status || opts.recursive && (kind == FileType::Unknown || opts.follow_all);
            match needs_status.then(|| self.examine(*directory.0, &name, opts.follow_all)) {
                Some(Ok(item)) => items.push(item),
                failed => {
                    if let Some(Err(errno)) = failed {
                        self.complain(
                            fail!("cannot access '{}': {}", join(if path == b"." { b"" } else { path }, &name), errno),
                            cx,
                        );
                    }
                    items.push(Item { name, kind, status: None, time: Default::default(), link: None });
                }
            }
        }
        order::sort(&mut items, opts, settings);
        if settings.format == Format::Long || opts.blocks {
            let blocks =
                items.iter().filter_map(|item| item.status.as_ref()).fold(0, |sum, it| it.blocks.saturating_add(sum));
            print!(cx.out, "total {}{}", settings.block_scale.show(blocks.saturating_mul(512)), settings.line_end)?;
        }
        if opts.recursive {
            self.queue(path, &items, depth + 1);
        }
        self.printer.print(path, &items, false, cx).map(drop)
    }
}
