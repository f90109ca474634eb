//! What wget says as it works, and its progress bar.

use super::Options;
use crate::prelude::*;
use std::time::Duration;
use sys::clock::monotonic;
use sys::fs::{self, OFlags};
use text::show::{Left, Right, Zeros};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Quiet,
    Brief,
    Verbose,
}

pub struct Log {
    fd: Fd,
    level: Level,
    has_bar: bool,
}

impl Log {
    pub fn open(opts: &Options) -> Result<Log> {
        let flags = OFlags::WRONLY | OFlags::CREATE | if opts.appends_to_log { OFlags::APPEND } else { OFlags::TRUNC };
        let fd = match opts.log {
            None => Fd::STDERR,
            Some(b"-") => Fd::STDOUT,
            Some(path) => fs::open_at(Fd::CWD, path, flags, 0o666).about(path)?.keep(),
        };
        let level = opts.level.unwrap_or(Level::Verbose);
        let style = opts.progress.unwrap_or(b"bar");
        let can_draw = match text::bytes::span(style, |byte| byte != b':') {
            (b"bar", details) => fd.is_terminal() || text::bytes::find(details, b"force").is_some(),
            (b"dot" | b"none", _) => false,
            _ => return Err(fail!("invalid progress type '{}'", style)),
        };
        Ok(Log { fd, level, has_bar: can_draw && (level == Level::Verbose || opts.shows_progress) })
    }

    /// Prints `text` if the level is at least `least`.
    pub fn say(&self, least: Level, text: &[u8]) {
        if self.level >= least {
            let _ = self.fd.write_all(text);
        }
    }

    pub fn bar(&self, name: &[u8], start: u64, total: Option<u64>) -> Option<Bar> {
        let name = text!("{}", text::net::Printable(text::path::base_name(name)));
        let now = monotonic();
        self.has_bar.then(|| Bar { fd: self.fd, name, start, done: start, total, began: now, next_drawing: now })
    }
}

/// It is drawn a last time when it is dropped.
pub struct Bar {
    fd: Fd,
    name: Vec<u8>,
    start: u64,
    done: u64,
    total: Option<u64>,
    began: Duration,
    next_drawing: Duration,
}

impl Bar {
    pub fn advance_to(&mut self, done: u64) {
        self.done = done;
        if monotonic() >= self.next_drawing {
            self.next_drawing = monotonic() + Duration::from_millis(200);
            self.draw("");
        }
    }

    fn draw(&self, end: &str) {
        const NAME_WIDTH: usize = 20;
        const TEXT_WIDTH: usize = 58;
        let columns =
            self.fd.window_size().ok().map(|(_, columns)| usize::from(columns)).filter(|&columns| columns > 0);
        let width = columns.unwrap_or(80).saturating_sub(TEXT_WIDTH);
        let speed =
            (self.done - self.start).saturating_mul(1000) / ((monotonic() - self.began).as_millis() as u64).max(1);

        let mut line = text!("\r{} ", Left(&self.name[..self.name.len().min(NAME_WIDTH)], NAME_WIDTH));
        let mut remaining = Vec::new();
        if let Some(total) = self.total {
            let percent = self.done.saturating_mul(100).checked_div(total).unwrap_or(100).min(100);
            put!(&mut line, "{}% [{}] ", Right(percent, 3), Left(b"=".repeat(width * percent as usize / 100), width));
            if let Some(seconds @ 1..60_000) = total.saturating_sub(self.done).checked_div(speed) {
                remaining = text!("eta {}:{}", seconds / 60, Zeros(seconds % 60, 2));
            }
        }
        put!(&mut line, "{} {}/s {}{}", Right(scaled(self.done), 6), Right(scaled(speed), 6), Left(remaining, 10), end);
        let _ = self.fd.write_all(&line);
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.draw("\n");
    }
}

fn scaled(bytes: u64) -> Vec<u8> {
    let power = (1..5).take_while(|power| bytes >> (10 * power) >= 10).count();
    text!("{}{}", bytes >> (10 * power), b"BKMGT"[power])
}
