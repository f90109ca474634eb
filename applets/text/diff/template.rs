//! Prints both files through the formats that the user gives for groups and lines.

use super::super::lines::without_end;
use super::changes::Change;
use super::formats::Printer;
use crate::prelude::*;
use std::ops::Range;
use text::bytes::split_once;
use text::number::parse_in_base;
use text::printf::Spec;

/// What a format is applied to.
#[derive(Clone, Copy)]
enum Subject<'a> {
    Group(&'a [Range<usize>; 2]),
    /// With its number.
    Line(&'a [u8], usize),
}

impl Printer<'_> {
    pub fn template(&mut self, changes: &[Change]) -> Result {
        let opts = self.settings.opts;
        for (lines, is_change) in self.groups(changes) {
            let (has_old, has_new) = (!lines[0].is_empty(), !lines[1].is_empty());
            let built;
            let formats: [&[u8]; 2] = match (opts.ifdef, opts.changed_group) {
                _ if !is_change => [opts.same_group.unwrap_or(b"%="), b""],
                (Some(name), _) => {
                    let template = match (has_old, has_new) {
                        (true, true) => "#ifndef {}\n%<#else /* {} */\n%>#endif /* {} */\n",
                        (true, false) => "#ifndef {}\n%<#endif /* ! {} */\n",
                        _ => "#ifdef {}\n%>#endif /* {} */\n",
                    };
                    built = text::show::filled(template, &[&name, &name, &name]);
                    [&built, b""]
                }
                (_, Some(changed)) if has_old && has_new => [changed, b""],
                (_, changed) => [
                    if has_old { opts.old_group.or(changed).unwrap_or(b"%<") } else { b"" },
                    if has_new { opts.new_group.or(changed).unwrap_or(b"%>") } else { b"" },
                ],
            };
            formats.iter().try_for_each(|format| self.apply(format, Subject::Group(&lines)))?;
        }
        Ok(())
    }

    fn apply(&mut self, mut format: &[u8], subject: Subject) -> Result {
        while let Some((plain, rest)) = split_once(format, b'%') {
            self.cx.out.write(plain)?;
            format = rest.get(1..).unwrap_or_default();
            match (rest.first(), subject) {
                (Some(b'%'), _) => self.cx.out.write(b"%")?,
                (Some(b'L'), Subject::Line(line, _)) => self.cx.out.write(line)?,
                (Some(b'l'), Subject::Line(line, _)) => self.cx.out.write(without_end(line, b'\n'))?,
                (Some(&kind @ (b'<' | b'=' | b'>')), Subject::Group(lines)) => self.each_line(kind, lines)?,
                _ => {
                    format = convert(rest, subject, self.cx.out.buffer())
                        .ok_or_else(|| fail!("unsupported format '%{}'", rest))?
                }
            }
        }
        self.cx.out.write(format)
    }

    fn each_line(&mut self, kind: u8, lines: &[Range<usize>; 2]) -> Result {
        let opts = self.settings.opts;
        let (side, format) = match kind {
            b'<' => (0, opts.old_line),
            b'=' => (0, opts.same_line),
            _ => (1, opts.new_line),
        };
        let format = format.or(opts.line_format).unwrap_or(b"%l\n");
        lines[side].clone().try_for_each(|at| self.apply(format, Subject::Line(self.files[side].lines[at], at + 1)))
    }
}

/// A character such as `%c'\12'`, or a number such as `%3dn`. Returns the rest of the format.
fn convert<'a>(mut format: &'a [u8], subject: Subject, out: &mut Vec<u8>) -> Option<&'a [u8]> {
    if let Some(quoted) = format.strip_prefix(b"c'") {
        let (char, rest) = split_once(quoted, b'\'')?;
        out.push(if let [byte] = char { *byte } else { parse_in_base(char.strip_prefix(b"\\")?, 8)? as u8 });
        return Some(rest);
    }
    let spec = Spec::parse(&mut format, &mut || i64::MAX).filter(|spec| b"doxX".contains(&spec.conversion))?;
    let value = match (*format.split_off_first()?, subject) {
        (b'n', Subject::Line(_, number)) => number,
        (letter, Subject::Group(lines)) => {
            let lines = &lines[usize::from(letter.is_ascii_uppercase())];
            match letter.to_ascii_lowercase() {
                b'e' => lines.start,
                b'f' => lines.start + 1,
                b'l' => lines.end,
                b'm' => lines.end + 1,
                b'n' => lines.len(),
                _ => return None,
            }
        }
        _ => return None,
    };
    spec.unsigned(value as u64, out);
    Some(format)
}
