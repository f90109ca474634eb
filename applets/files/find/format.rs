//! The output of `find -printf` and `find -ls`.

use super::test::{time_named, type_letter};
use crate::prelude::*;
use crate::quoting::Quoting;
use crate::walk::Walk;
use sys::accounts::Names;
use sys::fs::{self, FileType, Mount, Target};
use text::bytes::{rfind_byte, span};
use text::number::take_digits;
use text::path::trim_slashes;
use text::printf::Spec;
use text::show::Right;
use text::time::{DAY, Zone};

pub struct Formatter {
    /// `-ls` counts blocks of 512 bytes.
    is_posix: bool,
    pub zone: Zone,
    pub users: Names,
    pub groups: Names,
    mounts: Option<Vec<Mount>>,
}

impl Formatter {
    pub fn new(cx: &Context) -> Formatter {
        let zone = cx.zone();
        Formatter { is_posix: cx.is_posix(), zone, users: Names::of_users(), groups: Names::of_groups(), mounts: None }
    }

    pub fn file_system(&mut self, device: u64) -> &[u8] {
        let mounts = self.mounts.get_or_insert_with(|| fs::mounts().unwrap_or_default());
        mounts.iter().rfind(|mount| mount.device == device).map_or(b"unknown", |mount| &mount.kind)
    }

    pub fn list(&mut self, walk: &mut Walk, out: &mut Vec<u8>) -> Result {
        self.expand(if self.is_posix { b"%9i %6b " } else { b"%9i %6k " }, walk, b"", out)?;
        self.expand(b"%M %3n %-8u %-8g ", walk, b"", out)?;
        let status = *walk.status()?;
        match (status.kind(), status.node_device) {
            (FileType::BlockDevice | FileType::CharacterDevice, device) => {
                put!(out, "{}, {}", Right(fs::major(device), 3), Right(fs::minor(device), 3));
            }
            _ => put!(out, "{}", Right(status.size, 8)),
        }
        let is_recent =
            (-3600..=180 * DAY).contains(&sys::clock::now().seconds.saturating_sub(status.modified.seconds));
        self.zone.format(status.modified, if is_recent { b" %b %e %R " } else { b" %b %e  %Y " }, out);
        let quote = |name: &[u8]| Quoting::Backslash("", "", b"\\ \"").apply(name, Charset::Bytes);
        quote(walk.path()).show(out);
        if status.is_symlink() {
            put!(out, " -> {}", quote(&fs::read_link_at(walk.directory(), walk.name())?));
        }
        out.push(b'\n');
        Ok(())
    }

    pub fn expand(&mut self, mut format: &[u8], walk: &mut Walk, root: &[u8], out: &mut Vec<u8>) -> Result {
        while let Some(&byte) = format.split_off_first() {
            match (byte, format) {
                (b'\\', [b'c', ..]) => break,
                (b'\\', [b'0'..=b'7', ..]) => out.push(take_digits(&mut format, 8, 3).unwrap_or(0) as u8),
                (b'\\', [letter, rest @ ..]) if b"abfnrtv\\".contains(letter) => {
                    out.push(text::escape::control_of_letter(*letter).unwrap_or(*letter));
                    format = rest;
                }
                (b'%', _) => {
                    let (flags, rest) = span(format, is_flag);
                    let (directive, after) = rest.split_at(directive_len(rest));
                    format = after;
                    let spec = Spec::parse(&mut &*flags, &mut || 0).unwrap_or_default();
                    match directive {
                        b"d" => spec.signed(walk.depth() as i64, out),
                        b"m" => Spec { conversion: b'o', ..spec }.unsigned((walk.status()?.mode & 0o7777).into(), out),
                        _ => spec.string(&self.value(directive, walk, root)?, out),
                    }
                }
                _ => out.push(byte),
            }
        }
        Ok(())
    }

    fn value(&mut self, directive: &[u8], walk: &mut Walk, root: &[u8]) -> Result<Vec<u8>> {
        let path = walk.path();
        let last_slash = rfind_byte(trim_slashes(path), b'/');
        Ok(match directive {
            b"%" => directive,
            b"p" => path,
            b"P" => span(&path[root.len()..], |byte| byte == b'/').1,
            b"H" => root,
            b"f" if path == b"/" => path,
            b"f" => &path[last_slash.map_or(0, |slash| slash + 1)..],
            b"h" => last_slash.or(rfind_byte(path, b'/')).map_or(&b"."[..], |slash| &path[..slash]),
            b"l" if walk.kind() == FileType::Symlink => return Ok(fs::read_link_at(walk.directory(), walk.name())?),
            b"l" => b"",
            b"y" => return Ok(vec![type_letter(walk.kind())]),
            b"Y" => match fs::status_at(walk.directory(), walk.name(), true) {
                Ok(status) => return Ok(vec![type_letter(status.kind())]),
                Err(Errno::ENOENT | Errno::ENOTDIR) => b"N",
                Err(Errno::ELOOP) => b"L",
                Err(_) => b"?",
            },
            _ => return self.status_value(directive, walk),
        }
        .to_vec())
    }

    fn status_value(&mut self, directive: &[u8], walk: &mut Walk) -> Result<Vec<u8>> {
        let (status, mut text) = (*walk.status()?, Vec::new());
        match *directive {
            [b'b'] => status.blocks.show(&mut text),
            [b'k'] => status.blocks.div_ceil(2).show(&mut text),
            [b's'] => status.size.show(&mut text),
            [b'D'] => status.device.show(&mut text),
            [b'i'] => status.inode.show(&mut text),
            [b'n'] => status.links.show(&mut text),
            [b'U'] => status.user.show(&mut text),
            [b'G'] => status.group.show(&mut text),
            [b'u'] => text = self.users.or_number(status.user),
            [b'g'] => text = self.groups.or_number(status.group),
            [b'F'] => self.file_system(status.device).show(&mut text),
            [b'M'] => text::mode::letters(status.mode).show(&mut text),
            [b'S'] => {
                let density = if status.size == 0 { 1.0 } else { status.blocks as f64 * 512.0 / status.size as f64 };
                Spec { conversion: b'g', ..Spec::default() }.float(density.into(), &mut text);
            }
            [which @ (b'a' | b'c' | b't')] => {
                self.zone.format(time_named(which).of(&status), b"%a %b %e %T.%N0 %Y", &mut text)
            }
            [which, field] => {
                let birth = || Target::named(walk.directory(), walk.name(), walk.follows()).birth().unwrap_or_default();
                let format: &[u8] = match field {
                    b'@' => b"%s.%N0",
                    b'+' => b"%F+%T.%N0",
                    b'S' | b'T' | b'X' => &[b'%', field, b'.', b'%', b'N', b'0'],
                    _ => &[b'%', field],
                };
                self.zone.format(
                    if which == b'B' { birth() } else { time_named(which).of(&status) },
                    format,
                    &mut text,
                );
            }
            _ => put!(&mut text, "%{}", directive),
        }
        Ok(text)
    }
}

fn is_flag(byte: u8) -> bool {
    b"-+ #.0123456789".contains(&byte)
}

fn directive_len(text: &[u8]) -> usize {
    text.len().min(if matches!(text, [b'A' | b'B' | b'C' | b'T', ..]) { 2 } else { 1 })
}

/// Warns once, before the search, of what in `format` will be printed as it stands.
pub fn check(mut format: &[u8], cx: &mut Context) -> Result {
    while let Some(&byte) = format.split_off_first() {
        if byte == b'%' {
            format = span(format, is_flag).1;
            match format.split_off_first().ok_or_else(|| fail!("error: % at end of format string"))? {
                letter if b"%aAbBcCdDfFgGhHiklmMnpPsStTuUyY".contains(letter) => {}
                letter => cx.warn(fail!("warning: unrecognized format directive '%{}'", letter)),
            }
        } else if byte == b'\\'
            && let Some(letter) = format.split_off_first()
            && !b"abcfnrtv\\01234567".contains(letter)
        {
            cx.warn(fail!("warning: unrecognized escape '\\{}'", letter));
        }
    }
    Ok(())
}
