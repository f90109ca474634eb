//! Pairs up files, and decides how each pair is compared.

use super::text_file::TextFile;
use super::{Settings, Style, changes, formats};
use crate::given;
use crate::prelude::*;
use crate::streams::clamp;
use sys::fs::{self, Directory, FileType};
use text::path::{base_name, join};

pub struct Side {
    pub path: Vec<u8>,
    /// `None` for a file that is missing and counts as empty.
    pub status: Option<fs::Status>,
}

/// The directories being compared, innermost first.
struct Parents<'a> {
    sides: &'a [Side; 2],
    outer: Option<&'a Parents<'a>>,
}

impl Side {
    fn new(path: Vec<u8>, may_be_missing: bool, settings: &Settings) -> Result<Side> {
        let follow = !settings.opts.no_dereference;
        let status = match if path == b"-" { Fd::STDIN.status() } else { fs::status_at(Fd::CWD, &path, follow) } {
            Err(Errno::ENOENT) if may_be_missing => None,
            result => Some(result.about(&path)?),
        };
        Ok(Side { path, status })
    }

    fn kind(&self) -> Option<FileType> {
        self.status.map(|status| status.kind())
    }

    fn is_directory(&self) -> bool {
        self.kind() == Some(FileType::Directory)
    }

    fn description(&self) -> &'static str {
        match self.kind() {
            Some(FileType::Directory) => "directory",
            Some(FileType::Symlink) => "symbolic link",
            Some(FileType::Fifo) => "fifo",
            Some(FileType::Socket) => "socket",
            Some(FileType::CharacterDevice) => "character special file",
            Some(FileType::BlockDevice) => "block special file",
            _ if self.status.is_some_and(|status| status.size > 0) => "regular file",
            _ => "regular empty file",
        }
    }

    fn content(&self, cx: &Context) -> Result<Vec<u8>> {
        match self.status {
            None => Ok(Vec::new()),
            Some(_) if self.path == b"-" => cx.stdin().read_to_end().about(&self.path),
            Some(_) => fs::read(&self.path).about(&self.path),
        }
    }

    /// In reverse order.
    fn names(&self, settings: &Settings) -> Result<Vec<Vec<u8>>> {
        let entries = self.status.map_or(Ok(Vec::new()), |_| Directory::list(&self.path)).about(&self.path)?;
        let mut names: Vec<Vec<u8>> = entries.into_iter().map(|entry| entry.name).collect();
        names.retain(|name| !settings.excluded.iter().any(|pattern| pattern.matches(name)));
        text::bytes::sort_by(&mut names, |a, b| a > b);
        Ok(names)
    }
}

fn may_be_missing(index: usize, settings: &Settings) -> bool {
    settings.opts.new_file || settings.opts.new_second && index == 0
}

/// Returns whether they differ, as all the functions here do.
pub fn compare_operands(settings: &Settings, names: [&[u8]; 2], cx: &mut Context) -> Result<bool> {
    let mut side = |index: usize| {
        Side::new(names[index].to_vec(), may_be_missing(index, settings), settings).map_err(|error| cx.report(error))
    };
    let (Ok(first), Ok(second)) = (side(0), side(1)) else { return Ok(false) };
    let mut sides = [first, second];
    for index in 0..2 {
        let other = &sides[1 - index];
        if sides[index].status.or(other.status).is_none() {
            return Err(Errno::ENOENT).about(names[index]);
        } else if sides[index].is_directory() && other.status.is_some() && !other.is_directory() {
            if other.path == b"-" {
                return Err(fail!("cannot compare '-' to a directory"));
            }
            sides[index] = Side::new(join(names[index], base_name(&other.path)), false, settings)?;
            break;
        }
    }
    compare(settings, &sides, None, cx)
}

fn compare(settings: &Settings, sides: &[Side; 2], parents: Option<&Parents>, cx: &mut Context) -> Result<bool> {
    let (opts, [first, second]) = (settings.opts, sides);
    let [old, new] = [0, 1].map(|index| opts.labels.get(index).copied().unwrap_or(&sides[index].path));
    let is_same_file = first.status.zip(second.status).is_some_and(|(first, second)| first.is_same_file(&second));
    let is_readable = |kind| {
        kind == Some(FileType::RegularFile)
            || parents.is_none() && !matches!(kind, Some(FileType::Symlink | FileType::Directory))
    };
    let differs = match (first.kind().or(second.kind()), second.kind().or(first.kind())) {
        (Some(FileType::Directory), Some(FileType::Directory)) if parents.is_some() && !opts.recursive => {
            return print!(cx.out, "Common subdirectories: {} and {}\n", first.path, second.path).map(|()| false);
        }
        (Some(FileType::Directory), Some(FileType::Directory)) => {
            return compare_directories(settings, &Parents { sides, outer: parents }, cx);
        }
        _ if is_same_file && (first.path == b"-" || !matches!(settings.style, Style::Columns | Style::Template)) => {
            false
        }
        _ if first.kind() == Some(FileType::Symlink) && first.kind() == second.kind() => {
            let target = |side: &Side| fs::read_link_at(Fd::CWD, &side.path).about(&side.path);
            let differs = target(first)? != target(second)?;
            if differs {
                print!(cx.out, "Symbolic links {} and {} differ\n", old, new)?;
            }
            differs
        }
        (old_kind, new_kind) if is_readable(old_kind) && is_readable(new_kind) => {
            compare_contents(settings, sides, [old, new], parents.is_some(), cx)?
        }
        _ => {
            print!(
                cx.out,
                "File {} is a {} while file {} is a {}\n",
                old,
                first.description(),
                new,
                second.description()
            )?;
            true
        }
    };
    if !differs && opts.report_same {
        print!(cx.out, "Files {} and {} are identical\n", old, new)?;
    }
    Ok(differs)
}

fn compare_directories(settings: &Settings, parents: &Parents, cx: &mut Context) -> Result<bool> {
    let sides = parents.sides;
    let identities =
        |sides: &[Side; 2]| sides.each_ref().map(|side| side.status.map(|status| (status.device, status.inode)));
    let mut ancestors = std::iter::successors(parents.outer, |each| each.outer);
    if ancestors.any(|each| identities(each.sides) == identities(sides)) {
        return Err(fail!("{}: recursive directory loop", sides[0].path));
    } else if text::stack::exhausted() {
        return Err(fail!("{}: directories are nested too deeply", sides[0].path));
    }
    let (mut lists, mut differs) = ([sides[0].names(settings)?, sides[1].names(settings)?], false);
    while let Some(name) = lists.iter().filter_map(|list| list.last()).min().cloned() {
        let has = lists.each_mut().map(|list| list.pop_if(|last| *last == name).is_some());
        if parents.outer.is_none() && Some(&name[..]) < settings.opts.first_name {
            continue;
        } else if let Some(missing) = (0..2).find(|&index| !has[index] && !may_be_missing(index, settings)) {
            print!(cx.out, "Only in {}: {}\n", sides[1 - missing].path, name)?;
            differs = true;
            continue;
        }
        let side = |index: usize| Side::new(join(&sides[index].path, &name), !has[index], settings);
        let result = side(0).and_then(|first| compare(settings, &[first, side(1)?], Some(parents), cx));
        cx.carry_on(result.map(|found| differs |= found))?;
    }
    Ok(differs)
}

fn compare_contents(
    settings: &Settings,
    sides: &[Side; 2],
    names: [&[u8]; 2],
    is_nested: bool,
    cx: &mut Context,
) -> Result<bool> {
    let (opts, mut contents) = (settings.opts, [sides[0].content(cx)?, sides[1].content(cx)?]);
    let prints_common = matches!(settings.style, Style::Columns | Style::Template) && !opts.brief;
    let is_binary = !opts.text && contents.iter().any(|content| clamp(content, 4096).contains(&0));
    if contents[0] == contents[1] && (is_binary || !prints_common) {
        return Ok(false);
    }
    if !is_binary {
        let [old, new] = &mut contents;
        let files = [TextFile::new(old, opts), TextFile::new(new, opts)];
        let changes = changes::between(&files, settings);
        settings.ignored.as_deref().map_or(Ok(()), given::check_regex)?;
        let differs = changes.iter().any(|change| !change.is_ignored);
        if !opts.brief && (differs || prints_common) {
            formats::Printer::new(settings, &files, cx).print(&changes, sides, is_nested.then_some(names))?;
        }
        if !opts.brief || !differs {
            return Ok(differs);
        }
    }
    print!(cx.out, "{} {} and {} differ\n", if opts.brief { "Files" } else { "Binary files" }, names[0], names[1])?;
    Ok(true)
}
