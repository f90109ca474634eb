use crate::prelude::*;
use text::number::take_digits;
use text::time::{Civil, Time, Zone};

applet! {
    /// Print the date and time by a strftime format, or set the clock.
    date "[+FORMAT | MMDDhhmm[[CC]YY][.ss]]", like Coreutils {
        date: Option<&'a [u8]> = "d", "date=DATE", "show DATE, such as '2024-03-01 12:00', '@86400' or '2 days ago'";
        input_format: Option<&'a [u8]> = "D", "=FORMAT", "read each DATE by a strptime format";
        file: Option<&'a [u8]> = "f", "file=FILE", "show the date on each line of FILE";
        reference: Option<&'a [u8]> = "r", "reference=FILE", "show when FILE was last modified";
        resolution: bool = "", "resolution", "show the clock's resolution";
        set: Option<&'a [u8]> = "s", "set=DATE", "set the clock";
        iso: Vec<&'a [u8]> = "I", "iso-8601[=UNIT]", "ISO 8601, to the date, hours, minutes, seconds or ns";
        rfc_3339: Vec<&'a [u8]> = "", "rfc-3339=UNIT", "RFC 3339, to the date, seconds or ns";
        email: bool = "R", "rfc-email|rfc-822|rfc-2822", "as in mail headers";
        utc: bool = "u", "utc|universal|uct", "use UTC";
    }
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    cx.expect_operands(0, 1)?;
    let sources = [opts.date.is_some(), opts.file.is_some(), opts.reference.is_some(), opts.resolution];
    match sources.iter().filter(|&&given| given).count() {
        2.. => return Err(cx.misuse(fail!("the options to specify dates for printing are mutually exclusive"))),
        1 if opts.set.is_some() => {
            return Err(cx.misuse(fail!("the options to print and set the time may not be used together")));
        }
        _ => {}
    }
    let stamp = cx.operands.first().copied().filter(|operand| !operand.starts_with(b"+"));
    if let Some(stamp) = stamp.filter(|_| sources.contains(&true) || opts.set.is_some()) {
        return Err(cx.misuse(fail!("the argument '{}' lacks a leading '+'", stamp)));
    }
    let format = choose_format(opts, cx)?;
    let zone = if opts.utc { Zone::utc() } else { cx.zone() };
    let parse = |text: &[u8], cx: &Context| {
        match opts.input_format {
            Some(format) => text::time::scan(text, format, sys::clock::now(), &zone),
            None => text::time::parse(text, sys::clock::now(), &zone, &|name| cx.zone_named(name)),
        }
        .ok_or_else(|| fail!("invalid date '{}'", text))
    };
    if let Some(name) = opts.file {
        let mut input = cx.open(name).about(name)?;
        while let Some(line) = input.reader.line(b'\n').about(name)? {
            let shown = parse(line.trim_ascii_end(), cx).and_then(|time| show(time, &zone, format, cx));
            cx.carry_on(shown)?;
        }
        return Ok(0);
    }
    let time = match (opts.date.or(opts.set), opts.reference, stamp) {
        (Some(text), ..) => parse(text, cx)?,
        (_, Some(name), _) => sys::fs::status(name).about(name)?.modified,
        (.., Some(stamp)) if opts.input_format.is_some() => parse(stamp, cx)?,
        (.., Some(stamp)) => parse_stamp(stamp, &zone).ok_or_else(|| fail!("invalid date '{}'", stamp))?,
        _ if opts.resolution => sys::clock::resolution(),
        _ => sys::clock::now(),
    };
    if opts.set.or(stamp).is_some()
        && let Err(errno) = sys::clock::set(time)
    {
        cx.report(fail!("cannot set date: {}", errno));
    }
    show(time, &zone, format, cx).and(Ok(0))
}

fn show(time: Time, zone: &Zone, format: &[u8], cx: &mut Context) -> Result {
    if !time.has_date() {
        return Err(fail!("time '{}' is out of range", time.seconds));
    }
    zone.format(time, format, cx.out.buffer());
    cx.out.write(b"\n")
}

fn choose_format(opts: &Options, cx: &Context) -> Result<Arg> {
    let mut formats: Vec<Arg> = cx.operands.iter().filter_map(|operand| operand.strip_prefix(b"+")).collect();
    for unit in &opts.iso {
        let choices = "date=%F|hours=%FT%H%:z|minutes=%FT%R%:z|seconds=%FT%T%:z|ns=%FT%T,%N%:z";
        formats.push(format_for_unit(unit, choices, "iso-8601", cx)?);
    }
    for unit in &opts.rfc_3339 {
        formats.push(format_for_unit(unit, "date=%F|seconds=%F %T%:z|ns=%F %T.%N%:z", "rfc-3339", cx)?);
    }
    if opts.email {
        formats.push(b"%a, %d %b %Y %T %z");
    }
    match formats[..] {
        [] if opts.resolution => Ok(b"%s.%N"),
        [] => Ok(b"%a %b %e %T %Z %Y"),
        [format] => Ok(format),
        _ => Err(fail!("multiple output formats specified")),
    }
}

/// `choices` are `UNIT=FORMAT`, between bars. A unit may be cut short.
fn format_for_unit(unit: &[u8], choices: &'static str, option: &str, cx: &Context) -> Result<Arg> {
    let mut pairs = text::bytes::split(choices.as_bytes(), b'|').filter_map(|pair| text::bytes::split_once(pair, b'='));
    let found = pairs.find(|(name, _)| name.starts_with(unit));
    found.map(|(_, format)| format).ok_or_else(|| cx.misuse(fail!("invalid argument '{}' for '--{}'", unit, option)))
}

/// `MMDDhhmm[[CC]YY][.ss]`
fn parse_stamp(stamp: &[u8], zone: &Zone) -> Option<Time> {
    let (mut digits, seconds) = text::bytes::split_once(stamp, b'.').unwrap_or((stamp, b"00"));
    let (len, second) = (digits.len(), text::number::parse_unsigned(seconds).filter(|_| seconds.len() == 2)?);
    let mut take = |count| take_digits(&mut digits, 10, count).map(|value| value as i64);
    let (month, day, hour, minute) = (take(2)?, take(2)?, take(2)?, take(2)?);
    let year = match len {
        8 => zone.local(sys::clock::now()).civil.year,
        10 => (take(2)? + 31) % 100 + 1969,
        12 => take(4)?,
        _ => return None,
    };
    let civil = Civil { year, month, day, hour, minute, second };
    let time = Time::at(zone.resolve(&civil, None));
    (digits.is_empty() && zone.local(time).civil == civil).then_some(time)
}
