use crate::prelude::*;
use text::show::{Right, Zeros};
use text::time::Time;

applet! {
    /// Print how long the system has been up, how many users it has, and its load.
    uptime "", like Procps {
        pretty: bool = "p", "pretty", "only the time, in words";
        since: bool = "s", "since", "only the moment of boot";
    }
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    cx.expect_operands(0, 0)?;
    let (zone, minutes) = (cx.zone(), sys::system::uptime().as_secs() / 60);
    let mut line = Vec::new();
    if opts.since {
        zone.format(Time::at((super::table::boot_millis() + 500) / 1000), b"%F %T", &mut line);
    } else if opts.pretty {
        in_words(minutes, &mut line);
    } else {
        zone.format(sys::clock::now(), b" %T up ", &mut line);
        summarize(minutes, &mut line)?;
    }
    cx.out.line(&line, b'\n').and(Ok(0))
}

fn plural(count: u64) -> &'static str {
    if count > 1 { "s" } else { "" }
}

fn in_words(mut minutes: u64, out: &mut Vec<u8>) {
    let mut before = "up";
    for (unit, size) in [("year", 525_600), ("week", 10_080), ("day", 1440), ("hour", 60), ("minute", 1)] {
        let count = minutes / size;
        if count > 0 || size == 1 && out.is_empty() {
            put!(out, "{} {} {}{}", before, count, unit, if count == 1 { "" } else { "s" });
            before = ",";
        }
        minutes %= size;
    }
}

fn summarize(minutes: u64, out: &mut Vec<u8>) -> Result {
    if let days @ 1.. = minutes / 1440 {
        put!(out, "{} day{}, ", days, plural(days));
    }
    match minutes / 60 % 24 {
        0 => put!(out, "{} min", minutes % 60),
        hours => put!(out, "{}:{}", Right(hours, 2), Zeros(minutes % 60, 2)),
    }
    let users = count_users();
    put!(out, ", {} user{},  load average:", Right(users, 2), plural(users));
    let loads = sys::fs::read(b"/proc/loadavg").about(b"/proc/loadavg")?;
    text::bytes::words(&loads).take(3).for_each(|load| put!(out, " {},", load));
    out.pop();
    Ok(())
}

/// The logins that glibc's `utmp` file records.
fn count_users() -> u64 {
    const RECORD_LEN: usize = if cfg!(target_arch = "aarch64") { 400 } else { 384 };
    const USER_PROCESS: [u8; 2] = 7u16.to_ne_bytes();
    let records = sys::fs::read(b"/var/run/utmp").unwrap_or_default();
    records.chunks(RECORD_LEN).filter(|record| record.starts_with(&USER_PROCESS)).count() as u64
}
