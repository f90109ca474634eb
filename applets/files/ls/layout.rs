//! Printing a group of files in one of the formats of `ls`.

use super::color::Palette;
use super::settings::{Format, Marks, Settings};
use super::{Item, Options};
use crate::prelude::*;
use crate::quoting::Quoting;
use sys::accounts::Names;
use sys::fs::{self, FileType, major, minor};
use text::charset::Class;
use text::show::{Left, Right};
use text::time::{Time, Zone};

/// Times older than half a year show the year.
const RECENT_SECONDS: i64 = 31_556_952 / 2;

pub struct Printer<'a> {
    opts: &'a Options,
    settings: &'a Settings,
    charset: Charset,
    zone: Zone,
    users: Names,
    groups: Names,
    has_colored: bool,
}

/// A detail that comes before the name. All files have the same ones, so that they can be aligned.
enum Field {
    Left(Vec<u8>),
    Right(Vec<u8>),
}

/// All that is shown of one file.
struct Cell {
    text: Vec<u8>,
    width: usize,
}

impl<'a> Printer<'a> {
    pub fn new(opts: &'a Options, settings: &'a Settings, cx: &Context) -> Printer<'a> {
        let zone = if settings.format == Format::Long { cx.zone() } else { Zone::utc() };
        let (users, groups) = (Names::of_users(), Names::of_groups());
        Printer { opts, settings, charset: cx.charset, zone, users, groups, has_colored: false }
    }

    pub fn quote(&self, name: &[u8]) -> Vec<u8> {
        let quoted = self.settings.quoting.apply(name, self.charset);
        if !self.settings.hides_controls {
            return quoted;
        }
        let mut shown = Vec::new();
        for (char, bytes) in self.charset.chars(&quoted) {
            shown.extend_from_slice(if Class::Print.contains(char) { bytes } else { b"?" });
        }
        shown
    }

    /// Directories that are left out still count for the widths. Returns whether anything was printed.
    pub fn print(&mut self, parent: &[u8], items: &[Item], omit_directories: bool, cx: &mut Context) -> Result<bool> {
        let Settings { format, width, line_end, quoting, .. } = *self.settings;
        let minor_width =
            items.iter().filter_map(device).fold(0, |width, (_, minor)| text!("{}", minor).len().max(width));
        let (mut widths, mut rows) = ([0; 9], Vec::new());
        for item in items {
            let fields = self.fields(parent, item, minor_width);
            for (width, Field::Left(text) | Field::Right(text)) in widths.iter_mut().zip(&fields) {
                *width = if format == Format::Commas { 0 } else { text.len().max(*width) };
            }
            rows.push(fields);
        }
        // Names without quotes are moved in to line up with those that have them.
        let aligns_quotes = matches!(quoting, Quoting::Shell { always: false, .. })
            && !matches!(format, Format::Single | Format::Commas)
            && items.iter().any(|item| self.quote(&item.name) != item.name);
        let mut cells = Vec::new();
        for (item, fields) in items.iter().zip(&rows) {
            if !(omit_directories && item.kind == FileType::Directory) {
                cells.push(self.cell(item, fields, &widths, aligns_quotes));
            }
        }
        match format {
            _ if cells.is_empty() => return Ok(false),
            Format::Long | Format::Single => cells.iter().try_for_each(|cell| cx.out.line(&cell.text, line_end))?,
            Format::Commas => self.print_separated(&cells, b',', cx)?,
            _ if width == usize::MAX => self.print_separated(&cells, b' ', cx)?,
            _ => self.print_grid(&cells, cx)?,
        }
        Ok(true)
    }

    fn fields(&mut self, parent: &[u8], item: &Item, minor_width: usize) -> Vec<Field> {
        let (opts, settings, mut fields) = (self.opts, self.settings, Vec::new());
        let known = |show: &mut dyn FnMut(&fs::Status) -> Vec<u8>| item.status.as_ref().map_or(vec![b'?'], show);
        let attribute = |name| fs::extended_attribute(&text::path::join(parent, &item.name), name);
        let is_long = settings.format == Format::Long;
        if opts.inode {
            fields.push(Field::Right(known(&mut |status| text!("{}", status.inode))));
        }
        if opts.blocks {
            fields
                .push(Field::Right(known(&mut |status| settings.block_scale.show(status.blocks.saturating_mul(512)))));
        }
        if is_long {
            let mut letters = text::mode::letters(item.status.map_or(item.kind.as_raw_mode(), |it| it.mode)).to_vec();
            if item.status.is_none() {
                letters[1..].fill(b'?');
            } else if attribute(c"system.posix_acl_access").is_some()
                || item.kind == FileType::Directory && attribute(c"system.posix_acl_default").is_some()
            {
                letters.push(b'+');
            }
            fields.push(Field::Left(letters));
            fields.push(Field::Right(known(&mut |status| text!("{}", status.links))));
            let mut add_account = |names: &mut Names, id: Option<u32>| {
                fields.push(match id.map(|id| names.get(id).filter(|_| !opts.numeric).ok_or(id)) {
                    Some(Err(id)) => Field::Right(text!("{}", id)),
                    name => Field::Left(name.and_then(|name| name.ok()).unwrap_or(b"?").to_vec()),
                });
            };
            if !opts.no_owner {
                add_account(&mut self.users, item.status.map(|status| status.user));
            }
            if !opts.no_group {
                add_account(&mut self.groups, item.status.map(|status| status.group));
            }
        }
        if opts.context {
            let mut context = attribute(c"security.selinux").unwrap_or(vec![b'?']);
            context.pop_if(|last| *last == 0);
            fields.push(if is_long { Field::Left(context) } else { Field::Right(context) });
        }
        if is_long {
            fields.push(Field::Right(match device(item) {
                Some((major, minor)) => text!("{}, {}", major, Right(minor, minor_width)),
                None => known(&mut |status| settings.size_scale.show(status.size)),
            }));
        }
        fields
    }

    fn cell(&mut self, item: &Item, fields: &[Field], widths: &[usize], aligns_quotes: bool) -> Cell {
        let (mut text, is_long) = (Vec::new(), self.settings.format == Format::Long);
        let palette = self.settings.palette.as_ref();
        if let Some((palette, normal)) = palette.and_then(|palette| Some((palette, palette.color("no")?))) {
            self.switch_to(palette, normal, &mut text);
        }
        let start = text.len();
        for (field, &width) in fields.iter().zip(widths) {
            match field {
                Field::Left(field) => put!(&mut text, "{} ", Left(field, width)),
                Field::Right(field) => put!(&mut text, "{} ", Right(field, width)),
            }
        }
        if is_long {
            self.put_time(item.status.map(|_| item.time), &mut text);
        }
        let name = self.quote(&item.name);
        if aligns_quotes && name == item.name {
            text.push(b' ');
        }
        let width =
            text.len() - start + self.charset.chars(&name).map(|(char, _)| text::width::of_char(char)).sum::<usize>();
        let color = palette.and_then(|palette| match &item.link {
            Some((_, Some(target))) if palette.follows_links() => palette.of_file(&item.name, Some(target), false),
            link => palette.of_file(&item.name, item.status.as_ref(), matches!(link, Some((_, None)))),
        });
        self.paint(&name, color, &mut text);
        let mut marked = item.status.as_ref();
        if let Some((target, status)) = item.link.as_ref().filter(|_| is_long) {
            " -> ".show(&mut text);
            let marks_target = matches!(self.opts.marks, Marks::FileTypes | Marks::All);
            let is_examined = marks_target || self.opts.directories_first;
            let palette = palette.filter(|palette| is_examined || palette.examines_targets());
            let color = palette.and_then(|palette| palette.of_file(target, status.as_ref(), false));
            self.paint(&self.quote(target), color, &mut text);
            marked = status.as_ref().filter(|_| marks_target);
        }
        let mark = marked.and_then(|status| mark(status, self.opts.marks));
        text.extend_from_slice(mark.as_slice());
        Cell { text, width: width + mark.as_slice().len() }
    }

    fn put_time(&self, time: Option<Time>, out: &mut Vec<u8>) {
        let (now, start) = (sys::clock::now(), out.len());
        let shown = time.unwrap_or_default();
        let is_recent = shown <= now && shown.seconds > now.seconds - RECENT_SECONDS;
        self.zone.format(shown, if is_recent { self.settings.recent_format } else { self.settings.old_format }, out);
        if time.is_none() {
            let width = out.len() - start;
            out.truncate(start);
            put!(out, "{}", Right("?", width));
        }
        out.push(b' ');
    }

    /// The first change of colour comes after a reset.
    fn switch_to(&mut self, palette: &Palette, color: &[u8], out: &mut Vec<u8>) {
        if !std::mem::replace(&mut self.has_colored, true) {
            palette.reset(out);
        }
        palette.switch_to(color, out);
    }

    fn paint(&mut self, name: &[u8], color: Option<&[u8]>, out: &mut Vec<u8>) {
        let Some(palette) = &self.settings.palette else { return name.show(out) };
        let has_normal = palette.color("no").is_some();
        if let Some(color) = color {
            if has_normal {
                palette.switch_to(b"", out);
            }
            self.switch_to(palette, color, out);
        }
        name.show(out);
        if color.is_some() || has_normal {
            palette.reset(out);
        }
    }

    fn print_separated(&self, cells: &[Cell], separator: u8, cx: &mut Context) -> Result {
        let mut column = 0;
        for (index, cell) in cells.iter().enumerate() {
            if index > 0 {
                let fits = column + cell.width + 2 < self.settings.width;
                cx.out.write(&[separator, if fits { b' ' } else { self.settings.line_end }])?;
                column = if fits { column + 2 } else { 0 };
            }
            cx.out.write(&cell.text)?;
            column += cell.width;
        }
        cx.out.write(&[self.settings.line_end])
    }

    fn print_grid(&self, cells: &[Cell], cx: &mut Context) -> Result {
        let (goes_down, limit) = (self.settings.format == Format::Down, self.settings.width);
        let most = cells.len().min(limit.div_ceil(3));
        let fitting = (2..=most).rev().find_map(|count| column_widths(cells, count, goes_down, limit));
        let widths = fitting.unwrap_or(vec![0]);
        let rows = cells.len().div_ceil(widths.len());
        let tab = if self.settings.palette.is_some() { 0 } else { self.settings.tab_size };
        for row in 0..rows {
            let (mut reached, mut start) = (0, 0);
            for (column, width) in widths.iter().enumerate() {
                let Some(cell) = cells.get(if goes_down { column * rows + row } else { row * widths.len() + column })
                else {
                    break;
                };
                while reached < start {
                    let use_tab = tab > 0 && start / tab > (reached + 1) / tab;
                    cx.out.write(if use_tab { b"\t" } else { b" " })?;
                    reached += if use_tab { tab - reached % tab } else { 1 };
                }
                cx.out.write(&cell.text)?;
                reached = start + cell.width;
                start += width;
            }
            cx.out.write(&[self.settings.line_end])?;
        }
        Ok(())
    }
}

/// With their gaps, if `count` columns stay short of `limit`.
fn column_widths(cells: &[Cell], count: usize, goes_down: bool, limit: usize) -> Option<Vec<usize>> {
    let (mut widths, mut total) = (vec![3; count], 3 * count);
    for (index, cell) in cells.iter().enumerate() {
        let column = if goes_down { index / cells.len().div_ceil(count) } else { index % count };
        let growth = (cell.width + if column + 1 == count { 0 } else { 2 }).saturating_sub(widths[column]);
        widths[column] += growth;
        total += growth;
        if growth > 0 && total >= limit {
            return None;
        }
    }
    Some(widths)
}

fn device(item: &Item) -> Option<(u32, u32)> {
    let is_device = matches!(item.kind, FileType::BlockDevice | FileType::CharacterDevice);
    item.status.as_ref().filter(|_| is_device).map(|status| (major(status.node_device), minor(status.node_device)))
}

fn mark(status: &fs::Status, marks: Marks) -> Option<u8> {
    Some(match (status.kind(), marks) {
        (_, Marks::None) => return None,
        (FileType::Directory, _) => b'/',
        (_, Marks::Directories) => return None,
        (FileType::Symlink, _) => b'@',
        (FileType::Fifo, _) => b'|',
        (FileType::Socket, _) => b'=',
        (FileType::RegularFile, Marks::All) if status.mode & 0o111 != 0 => b'*',
        _ => return None,
    })
}
