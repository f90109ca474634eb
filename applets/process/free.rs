use super::table;
use crate::interval;
use crate::prelude::*;
use text::show::{Left, Right};

applet! {
    /// Print how much memory is used and free, by default in KiB.
    free "", like Procps {
        units: Vec<Unit> = "b", "bytes", "in bytes" => Unit::Binary(0);
        units = "k", "kibi", "in KiB" => Unit::Binary(1);
        units = "m", "mebi", "in MiB" => Unit::Binary(2);
        units = "g", "gibi", "in GiB" => Unit::Binary(3);
        units = "", "tebi", "in TiB" => Unit::Binary(4);
        units = "", "kilo", "in kB" => Unit::Decimal(1);
        units = "", "mega", "in MB" => Unit::Decimal(2);
        units = "", "giga", "in GB" => Unit::Decimal(3);
        units = "", "tera", "in TB" => Unit::Decimal(4);
        human: bool = "h", "human", "in whichever unit fits";
        si: bool = "", "si", "let a kilo be 1000, not 1024";
        wide: bool = "w", "wide", "show buffers and cache apart";
        low_high: bool = "l", "lohi", "add low and high memory";
        total: bool = "t", "total", "add the sum of memory and swap";
        committed: bool = "v", "committed", "add committed memory";
        seconds: Option<&'a [u8]> = "s", "seconds=N", "repeat every N seconds";
        count: Option<u64> = "c", "count=N", "repeat N times";
    }
}

/// A power of 1024 or of 1000.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Unit {
    Binary(u8),
    Decimal(u8),
}

struct Scale {
    base: i64,
    /// `None` for whichever fits.
    power: Option<u32>,
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    cx.expect_operands(0, 0)?;
    let unit = opts.units.first().copied().unwrap_or(Unit::Binary(1));
    if opts.units.iter().any(|&other| other != unit) {
        return Err(fail!("Multiple unit options don't make sense."));
    }
    let (base, power) = match unit {
        Unit::Binary(power) if !opts.si => (1024, power),
        Unit::Binary(power) | Unit::Decimal(power) => (1000, power),
    };
    let scale = Scale { base, power: (!opts.human).then_some(power.into()) };
    let interval = interval::parse(opts.seconds.unwrap_or(b"1"))?;
    let mut left = opts.count.unwrap_or(if opts.seconds.is_some() { u64::MAX } else { 1 });
    if left == 0 || interval.is_zero() {
        return Err(fail!("the count and the seconds must be positive"));
    }
    loop {
        report(opts, &scale, cx.out.buffer())?;
        left -= 1;
        if left == 0 {
            return Ok(0);
        }
        cx.out.write(b"\n")?;
        cx.out.flush()?;
        interval::pause(interval);
    }
}

fn report(opts: &Options, scale: &Scale, out: &mut Vec<u8>) -> Result {
    let info = sys::fs::read(b"/proc/meminfo").about(b"/proc/meminfo")?;
    let get = |name| table::labelled(&info, name, 0) * 1024;
    let caches = if opts.wide { "buffers       cache" } else { "buff/cache" };
    let caches = Right(caches, if opts.wide { 24 } else { 12 });
    put!(out, "{}        used        free      shared{}   available\n", Right("total", 20), caches);
    let mut row = |title: &str, sizes: &[i64]| {
        put!(out, "{}", Left(title, 8));
        sizes.iter().for_each(|&size| put!(out, " {}", Right(scale.show(size), 11)));
        out.push(b'\n');
    };
    let parts = |total, free| [total, total - free, free];
    let (total, free, buffers) = (get("MemTotal"), get("MemFree"), get("Buffers"));
    let available = Some(get("MemAvailable")).filter(|size| (1..=total).contains(size)).unwrap_or(free);
    let (used, shared, cache) = (total - available, get("Shmem"), get("Cached") + get("SReclaimable"));
    if opts.wide {
        row("Mem:", &[total, used, free, shared, buffers, cache, available]);
    } else {
        row("Mem:", &[total, used, free, shared, buffers + cache, available]);
    }
    if opts.low_high {
        row("Low:", &parts(total - get("HighTotal"), free - get("HighFree")));
        row("High:", &parts(get("HighTotal"), get("HighFree")));
    }
    let swap @ [swap_total, swap_used, swap_free] = parts(get("SwapTotal"), get("SwapFree"));
    row("Swap:", &swap);
    if opts.total {
        row("Total:", &[total + swap_total, used + swap_used, free + swap_free]);
    }
    if opts.committed {
        row("Comm:", &parts(get("CommitLimit"), get("CommitLimit") - get("Committed_AS")));
    }
    Ok(())
}

impl Scale {
    fn show(&self, bytes: i64) -> Vec<u8> {
        if let Some(power) = self.power {
            return text!("{}", bytes / self.base.pow(power));
        }
        let (mut shown, mut unit) = (text!("{}B", bytes), 1);
        let binary = if self.base == 1024 { "i" } else { "" };
        for letter in b"KMGTP" {
            if bytes / unit < 1000 {
                break;
            }
            unit *= self.base;
            shown = match (bytes * 10 + unit / 2) / unit {
                tenths @ ..100 => text!("{}.{}{}{}", tenths / 10, tenths % 10, letter, binary),
                _ => text!("{}{}{}", bytes / unit, letter, binary),
            };
        }
        shown
    }
}
