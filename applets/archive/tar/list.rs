//! The lines of `tar -t` and `tar -v`.

use super::Options;
use crate::archive::member::Member;
use crate::prelude::*;
use crate::quoting::Quoting;
use sys::fs::{self, FileType};
use text::show::Right;
use text::time::{Time, Zone};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Level {
    Silent,
    Names,
    Details,
}

pub struct Lister<'a> {
    opts: &'a Options,
    level: Level,
    /// Unless it is standard output.
    output: Option<Fd>,
    quoting: Quoting,
    zone: Zone,
    /// Of the owner and size together. It only grows.
    width: usize,
}

impl Lister<'_> {
    pub fn new<'a>(opts: &'a Options, uses_stderr: bool, cx: &Context) -> Result<Lister<'a>> {
        let style = opts.quoting.unwrap_or(b"escape");
        let quoting = Quoting::named(style, cx.charset).ok_or_else(|| fail!("Unknown quoting style '{}'", style))?;
        let output = match opts.index_file {
            Some(path) => Some(fs::create(path).about(path)?.keep()),
            None => uses_stderr.then_some(Fd::STDERR),
        };
        let level = match opts.verbose.0 + u32::from(opts.list) {
            0 if !opts.utc => Level::Silent,
            1 if !opts.utc => Level::Names,
            _ => Level::Details,
        };
        let zone = if opts.utc || level != Level::Details { Zone::utc() } else { cx.zone() };
        Ok(Lister { opts, level, output, quoting, zone, width: 19 })
    }

    pub fn list(&mut self, member: &Member, name: &[u8], cx: &mut Context) -> Result {
        if self.level == Level::Silent || name.is_empty() {
            return Ok(());
        }
        let quoting = self.quoting;
        let quote = |name| quoting.apply(name, cx.charset);
        let mut line = if self.level == Level::Details { self.details(member) } else { Vec::new() };
        quote(name).show(&mut line);
        if self.level == Level::Details && (member.is_hard_link || member.kind() == FileType::Symlink) {
            put!(&mut line, " {} {}", if member.is_hard_link { "link to" } else { "->" }, quote(&member.link));
        }
        line.push(b'\n');
        match self.output {
            Some(Fd::STDERR) => return Fd::STDERR.write_all(&line).or(Ok(())),
            Some(index) => return index.write_all(&line).map_err(Error::Write),
            None => {}
        }
        cx.out.write(&line)?;
        // As a sign of progress it must not lag.
        if self.opts.list { Ok(()) } else { cx.out.flush() }
    }

    fn details(&mut self, member: &Member) -> Vec<u8> {
        let account = |name: &[u8], id: u32| {
            if name.is_empty() || self.opts.numeric_owner { text!("{}", id) } else { name.to_vec() }
        };
        let owner = text!("{}/{} ", account(&member.user_name, member.user), account(&member.group_name, member.group));
        let listing = member.extended.iter().find(|(key, _)| key == super::incremental::LISTING_KEY);
        let size = match member.is_device() {
            true => text!("{},{}", fs::major(member.device), fs::minor(member.device)),
            false => text!("{}", listing.map_or(member.size, |(_, listing)| listing.len() as u64)),
        };
        self.width = self.width.max(owner.len() + size.len());
        let mut line = text!(
            "{}{} {}{} ",
            text::mode::letters(member.mode),
            super::attributes::mark(member, self.opts),
            owner,
            Right(size, self.width - owner.len())
        );
        if member.is_hard_link {
            line[0] = b'h';
        }
        match member.modified {
            time if !time.has_date() => put!(&mut line, "{} ", time.seconds),
            time @ Time { nanos: 1.., .. } if self.opts.full_time => {
                self.zone.format(time, b"%F %T.%N", &mut line);
                while line.pop_if(|last| *last == b'0').is_some() {}
                line.push(b' ');
            }
            time => self.zone.format(time, if self.opts.full_time { b"%F %T " } else { b"%F %R " }, &mut line),
        }
        line
    }
}
