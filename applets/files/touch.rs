use crate::context::POSIX_2001;
use crate::prelude::*;
use sys::fs::{self, OFlags, Target};
use text::number::{parse_unsigned, take_digits};
use text::time::{Civil, Time, Zone};

applet! {
    /// Set the times of files to now, making those that are missing.
    touch "FILE...", like Coreutils {
        access: bool = "a", "", "set only the time of access";
        no_create: bool = "c", "no-create", "make no files";
        date: Option<&'a [u8]> = "d", "date=DATE", "use DATE, as date -d reads it";
        _force: bool = "f", "", "no effect";
        no_dereference: bool = "h", "no-dereference", "change links themselves";
        modification: bool = "m", "", "set only the time of modification";
        reference: Option<&'a [u8]> = "r", "reference=FILE", "use the times of FILE";
        stamp: Option<&'a [u8]> = "t", "=STAMP", "the time, written as [[CC]YY]MMDDhhmm[.ss]";
        which: Option<Which> = "", "time=WHICH", "atime, as -a, or mtime, as -m";
    }
}

keywords! {
    enum Which {
        Access "atime access use",
        Modification "mtime modify",
    }
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    let [mut accessed, mut modified] = chosen_times(opts, cx)?;
    match (
        opts.access || opts.which == Some(Which::Access),
        opts.modification || opts.which == Some(Which::Modification),
    ) {
        (true, false) => modified = fs::UNCHANGED,
        (false, true) => accessed = fs::UNCHANGED,
        _ => {}
    }
    cx.expect_operands(1, usize::MAX)?;
    cx.for_each_operand(&mut |path, _| {
        let (mut target, mut created) = (Target::named(Fd::CWD, path, !opts.no_dereference), Ok(()));
        if path == b"-" {
            target = Target::Open(Fd::STDOUT);
        } else if !opts.no_create && !opts.no_dereference {
            let flags = OFlags::WRONLY | OFlags::CREATE | OFlags::NONBLOCK | OFlags::NOCTTY;
            created = fs::open_at(Fd::CWD, path, flags, 0o666).map(drop);
        }
        match target.set_times(accessed, modified) {
            Ok(()) => Ok(()),
            Err(Errno::ENOENT) if opts.no_create => Ok(()),
            Err(_) if created.is_err_and(|errno| errno != Errno::EISDIR) => created.cannot("touch", path),
            Err(errno) => Err(fail!("setting times of '{}': {}", path, errno)),
        }
    })
}

/// Before POSIX 2001, the first of several operands may be `MMDDhhmm[YY]`.
fn take_old_stamp(cx: &mut Context) -> Option<Time> {
    let [first, _, ..] = cx.operands[..] else { return None };
    let (date, year) = first.split_at_checked(8).filter(|_| cx.posix_edition() < POSIX_2001)?;
    let is_year = year.is_empty() || year.len() == 2 && year >= &b"69"[..];
    let time = parse_stamp(&text!("{}{}", year, date), &cx.zone()).filter(|_| is_year)?;
    if !cx.is_posix() {
        cx.warn(fail!("warning: 'touch {}' is obsolete; use 'touch -t'", first));
    }
    cx.operands.remove(0);
    Some(time)
}

/// Of access and of modification.
fn chosen_times(opts: &Options, cx: &mut Context) -> Result<[Time; 2]> {
    if opts.stamp.or(opts.date).or(opts.reference).is_none()
        && let Some(time) = take_old_stamp(cx)
    {
        return Ok([time; 2]);
    }
    let zone = || cx.zone();
    let invalid = |text: &[u8]| fail!("invalid date format '{}'", text);
    if let Some(stamp) = opts.stamp {
        if opts.date.or(opts.reference).is_some() {
            return Err(cx.misuse(fail!("cannot specify times from more than one source")));
        }
        return Ok([parse_stamp(stamp, &zone()).ok_or_else(|| invalid(stamp))?; 2]);
    }
    let mut times = match (opts.reference, opts.date) {
        (Some(file), _) => {
            let status = fs::status_at(Fd::CWD, file, !opts.no_dereference).cannot("stat", file)?;
            [status.accessed, status.modified]
        }
        (None, None | Some(b"now")) => return Ok([fs::NOW; 2]),
        (None, Some(_)) => [sys::clock::now(); 2],
    };
    if let Some(date) = opts.date {
        let zone = zone();
        for time in &mut times {
            *time = text::time::parse(date, *time, &zone, &|name| cx.zone_named(name)).ok_or_else(|| invalid(date))?;
        }
    }
    Ok(times)
}

fn parse_stamp(stamp: &[u8], zone: &Zone) -> Option<Time> {
    let (mut digits, seconds) = text::bytes::split_once(stamp, b'.').unwrap_or((stamp, b"00"));
    let (len, second) = (digits.len(), parse_unsigned::<i64>(seconds).filter(|&it| it <= 60 && seconds.len() == 2)?);
    let mut take = |count| take_digits(&mut digits, 10, count).map(|value| value as i64);
    let year = match len {
        8 => zone.local(sys::clock::now()).civil.year,
        10 => (take(2)? + 31) % 100 + 1969,
        12 => take(4)?,
        _ => return None,
    };
    let civil = Civil { year, month: take(2)?, day: take(2)?, hour: take(2)?, minute: take(2)?, second: 0 };
    let minute = zone.resolve(&civil, None);
    (digits.is_empty() && zone.local(Time::at(minute)).civil == civil).then_some(Time::at(minute + second))
}
