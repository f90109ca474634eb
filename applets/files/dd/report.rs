//! The statistics that `dd` prints.

use crate::files::scale::prefix;
use crate::prelude::*;
use std::time::Duration;
use sys::clock::monotonic;
use sys::signal::Signal;
use text::printf::Spec;

keywords! {
    #[derive(PartialOrd, Ord)]
    pub enum Verbosity {
        None "none",
        Records "noxfer",
        Summary "",
        Progress "progress",
    }
}

#[derive(Clone, Copy, Default)]
pub struct Records {
    whole: u64,
    partial: u64,
}

impl Records {
    pub fn add(&mut self, len: usize, block_size: usize) {
        if len < block_size { self.partial += 1 } else { self.whole += 1 }
    }
}

pub struct Counts {
    pub read: Records,
    pub written: Records,
    pub truncated: u64,
    pub bytes: u64,
    verbosity: Verbosity,
    start: Duration,
    /// The second for which progress was last shown.
    shown: u64,
}

impl Counts {
    pub fn start(verbosity: Verbosity) -> Counts {
        Counts {
            read: Records::default(),
            written: Records::default(),
            truncated: 0,
            bytes: 0,
            verbosity,
            start: monotonic(),
            shown: 0,
        }
    }

    pub fn is_shown(&self) -> bool {
        self.verbosity > Verbosity::None
    }

    /// Prints the counts after a signal, and the progress once a second.
    pub fn report_if_due(&mut self) {
        if Signal::USR1.take() {
            self.print();
        }
        if Signal::INT.take() {
            self.print();
            Signal::INT.die();
        }
        if self.verbosity == Verbosity::Progress {
            let seconds = monotonic().saturating_sub(self.start).as_secs();
            if std::mem::replace(&mut self.shown, seconds) < seconds {
                let _ = Fd::STDERR.write_all(&text!("\r{}   ", self.summary(seconds as f64)));
            }
        }
    }

    pub fn print(&self) {
        let mut text = if self.shown > 0 { vec![b'\n'] } else { Vec::new() };
        put!(
            &mut text,
            "{}+{} records in\n{}+{} records out\n",
            self.read.whole,
            self.read.partial,
            self.written.whole,
            self.written.partial
        );
        if self.truncated > 0 {
            put!(&mut text, "{} truncated record{}\n", self.truncated, plural(self.truncated));
        }
        if self.verbosity >= Verbosity::Summary {
            put!(&mut text, "{}\n", self.summary(monotonic().saturating_sub(self.start).as_secs_f64()));
        }
        if self.is_shown() {
            let _ = Fd::STDERR.write_all(&text);
        }
    }

    fn summary(&self, seconds: f64) -> Vec<u8> {
        let mut text = text!("{} byte{}", self.bytes, plural(self.bytes));
        match self.bytes {
            ..1000 => {}
            1000..1024 => put!(&mut text, " ({})", rounded(self.bytes, 1000)),
            _ => put!(&mut text, " ({}, {})", rounded(self.bytes, 1000), rounded(self.bytes, 1024)),
        }
        " copied, ".show(&mut text);
        Spec { conversion: b'g', ..Spec::default() }.float(seconds.into(), &mut text);
        text!("{} s, {}/s", text, rounded((self.bytes as f64 / seconds) as u64, 1000))
    }
}

fn plural(count: u64) -> &'static str {
    if count == 1 { "" } else { "s" }
}

/// Such as `1.5 MB` or `12 KiB`.
fn rounded(bytes: u64, base: u64) -> Vec<u8> {
    let (mut tenths, mut power) = (bytes as f64 * 10.0 / base as f64, 0);
    while tenths + 5.0 >= 10.0 * base as f64 {
        tenths /= base as f64;
        power += 1;
    }
    let number = match (tenths + 0.5) as u64 {
        tenths @ ..100 => text!("{}.{}", tenths / 10, tenths % 10),
        _ => text!("{}", (tenths / 10.0 + 0.5) as u64),
    };
    text!("{} {}{}B", number, prefix(base, power), if base == 1024 { "i" } else { "" })
}
