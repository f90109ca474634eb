//! The statistics that `dd` prints.

use crate::files::scale::prefix;
use crate::prelude::*;
use std::time::Duration;
use sys::clock::monotonic;
use sys::signal::Signal;
use text::printf::Spec;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verbosity {
    None,
    Records,
    Summary,
    Progress,
}

pub struct Counts {
    /// Whole blocks and partial ones.
    pub read: [u64; 2],
    pub written: [u64; 2],
    pub truncated: u64,
    pub bytes: u64,
    verbosity: Verbosity,
    start: Duration,
    /// The second for which progress was last shown.
    shown: u64,
}

impl Counts {
    pub fn start(verbosity: Verbosity) -> Counts {
        Counts { read: [0; 2], written: [0; 2], truncated: 0, bytes: 0, verbosity, start: monotonic(), shown: 0 }
    }

    pub fn is_shown(&self) -> bool {
        self.verbosity > Verbosity::None
    }

    /// Answers signals, and shows progress when it is due.
    pub fn attend(&mut self) {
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
            self.read[0],
            self.read[1],
            self.written[0],
            self.written[1]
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
        (tenths, power) = (tenths / base as f64, power + 1);
    }
    let number = match (tenths + 0.5) as u64 {
        tenths @ ..100 => text!("{}.{}", tenths / 10, tenths % 10),
        _ => text!("{}", (tenths / 10.0 + 0.5) as u64),
    };
    text!("{} {}{}B", number, prefix(base, power), if base == 1024 { "i" } else { "" })
}
