//! `--checkpoint` and `--totals`.

use super::Options;
use crate::archive::stream::Observer;
use crate::command;
use crate::prelude::*;
use std::time::Duration;
use sys::signal::{self, Signal};
use text::bytes::{split, split_once};
use text::number::parse_unsigned;

const USUAL_INTERVAL: u64 = 10;
/// What `%c` stands for.
const STATUS_LINE: &[u8] = b"%{%Y-%m-%d %H:%M:%S}t: %ds, %{read,wrote}T%*\r";

enum Action {
    Dot,
    Echo(Vec<u8>),
    Terminal(Vec<u8>),
    Run(Arg),
    Sleep(u64),
    Totals,
}

#[derive(Clone, Copy)]
pub struct Meter {
    writes: bool,
    record: u64,
    started: Duration,
}

struct Checkpoints {
    meter: Meter,
    actions: Vec<Action>,
    interval: u64,
    /// The number of the last one's record.
    number: u64,
    /// Asks for the totals.
    signal: Option<Signal>,
    variables: Vec<u8>,
    /// Its own, since the streams that call it have none.
    cx: Context,
}

impl Meter {
    pub fn new(opts: &Options) -> Meter {
        Meter { writes: opts.writes(), record: opts.record(), started: sys::clock::monotonic() }
    }

    fn elapsed(&self) -> Duration {
        sys::clock::monotonic().saturating_sub(self.started)
    }

    /// Such as `10240 (10KiB, 2.5MiB/s)`.
    fn amount(&self, bytes: u64) -> Vec<u8> {
        let rate = bytes.saturating_mul(10_000) / (self.elapsed().as_micros() as u64 / 100).max(1);
        text!("{} ({}, {}/s)", bytes, with_unit(bytes), with_unit(rate))
    }

    fn print_totals(&self, bytes: u64) {
        let verb = if self.writes { "written" } else { "read" };
        let _ = Fd::STDERR.write_all(&text!("Total bytes {}: {}\n", verb, self.amount(bytes)));
    }

    /// `offset` is how far the archive has been read or written.
    pub fn finish(&self, offset: u64, opts: &Options, cx: &mut Context) -> Result {
        cx.out.flush()?;
        if opts.totals.contains(&&b""[..]) {
            self.print_totals(offset.next_multiple_of(self.record));
        }
        Ok(())
    }

    pub fn observer(self, opts: &Options, cx: &Context) -> Result<Observer> {
        let (mut actions, mut signal) = (Vec::new(), None);
        let interval = opts.checkpoint.unwrap_or_default();
        if interval.starts_with(b".") {
            actions.push(Action::Dot);
        }
        let interval = match interval.strip_prefix(b".").unwrap_or(interval) {
            b"" => USUAL_INTERVAL,
            number => parse_unsigned(number).ok_or_else(|| fail!("--checkpoint value is not an integer"))?,
        };
        for action in &opts.checkpoint_actions {
            actions.push(self.parse_action(action, cx).ok_or_else(|| fail!("{}: unknown checkpoint action", action))?);
        }
        if actions.is_empty() && opts.checkpoint.is_some() {
            actions.extend(self.parse_action(b"echo", cx));
        }
        for name in opts.totals.iter().filter(|name| !name.is_empty()) {
            let named = Signal::parse(name).ok_or_else(|| fail!("Unknown signal name: {}", name))?;
            signal.insert(named).set_action(signal::Action::CatchQuietly)?;
        }
        if actions.is_empty() && signal.is_none() {
            return Ok(None);
        }
        let mut variables = super::command::variables(opts.format()?, opts, cx);
        put!(&mut variables, "TAR_SUBCOMMAND={}\0", opts.modes().next().unwrap_or_default());
        let mut cx = Context::new(cx.applet, &[], cx.env.clone(), cx.multicall);
        if opts.to_stdout || (self.writes || opts.delete) && opts.archive(&cx) == b"-" {
            cx.out = Output::new(Fd::STDERR);
        }
        let mut checkpoints = Checkpoints { meter: self, actions, interval, number: 0, signal, variables, cx };
        Ok(Some(Box::new(move |offset| checkpoints.reach(offset))))
    }

    fn parse_action(&self, action: Arg, cx: &Context) -> Option<Action> {
        let (name, value) = split_once(action, b'=').unwrap_or((action, b""));
        let value = match value {
            [quote @ (b'"' | b'\''), inside @ .., last] if quote == last => inside,
            _ => value,
        };
        let mut message = Vec::new();
        text::escape::decode(value, text::escape::Dialect::Format, cx.charset, &mut message);
        Some(match str::from_utf8(name).ok()? {
            "." | "dot" => Action::Dot,
            "bell" => Action::Terminal(b"\x07".to_vec()),
            "echo" if name == action => {
                Action::Echo(text!("{} checkpoint %u", if self.writes { "Write" } else { "Read" }))
            }
            "echo" => Action::Echo(message),
            "ttyout" => Action::Terminal(message),
            "exec" => Action::Run(value),
            "sleep" => Action::Sleep(parse_unsigned(value)?),
            "totals" => Action::Totals,
            _ => return None,
        })
    }
}

impl Checkpoints {
    fn reach(&mut self, offset: u64) {
        if self.signal.is_some_and(Signal::take) {
            self.meter.print_totals(offset);
        }
        while self.interval > 0 && offset.div_ceil(self.meter.record) - self.number >= self.interval {
            self.number += self.interval;
            for action in &self.actions {
                // The archive matters more than news of it.
                let _ = self.carry_out(action);
            }
        }
    }

    /// What came before the current record.
    fn bytes(&self) -> u64 {
        (self.number - 1) * self.meter.record
    }

    fn carry_out(&self, action: &Action) -> sys::Result<()> {
        let mut message = Vec::new();
        match action {
            Action::Dot => self.cx.out.fd().ok_or(Errno::EBADF)?.write_all(b".")?,
            Action::Echo(format) => {
                self.expand(format, &mut message);
                Fd::STDERR.write_all(&text!("tar: {}\n", message))?;
            }
            Action::Terminal(format) => {
                self.expand(format, &mut message);
                sys::fs::open_at(Fd::CWD, b"/dev/tty", sys::fs::OFlags::WRONLY, 0)?.write_all(&message)?;
            }
            Action::Run(line) => {
                let variables = text!("{}TAR_CHECKPOINT={}", self.variables, self.number);
                let env = super::command::environment(&variables, &self.cx);
                sys::process::wait_for(command::start(&self.cx, line, &env, None)?)?;
            }
            Action::Sleep(seconds) => crate::interval::pause(Duration::from_secs(*seconds)),
            Action::Totals => self.meter.print_totals(self.bytes()),
        }
        Ok(())
    }

    fn expand(&self, mut format: &[u8], out: &mut Vec<u8>) {
        let (meter, writes) = (&self.meter, self.meter.writes);
        while let Some((plain, rest)) = split_once(format, b'%') {
            out.extend_from_slice(plain);
            let argument = rest.strip_prefix(b"{").and_then(|inside| split_once(inside, b'}'));
            format = argument.map_or(rest, |(_, after)| after);
            let argument = argument.map(|(argument, _)| argument);
            match format.split_off_first().copied().unwrap_or(b'%') {
                b'c' => self.expand(STATUS_LINE, out),
                b's' => put!(out, "{}", if writes { "write" } else { "read" }),
                b'u' => put!(out, "{}", self.number),
                b'd' => put!(out, "{}", meter.elapsed().as_secs()),
                b'T' => {
                    let label = split(argument.unwrap_or(b"R,W"), b',').nth(writes.into()).unwrap_or_default();
                    put!(out, "{}: {}", label, meter.amount(self.bytes()));
                }
                b't' => self.cx.zone().format(sys::clock::now(), argument.unwrap_or(b"%c"), out),
                b'*' => {
                    let width = argument.or(self.cx.variable("COLUMNS")).and_then(parse_unsigned::<u16>);
                    out.resize(out.len().max(width.unwrap_or(80).into()), b' ');
                }
                other => put!(out, "%{}", other),
            }
        }
        out.extend_from_slice(format);
    }
}

/// Rounded up, as in `9.8KiB` and `10KiB`.
fn with_unit(bytes: u64) -> Vec<u8> {
    let power = bytes.max(1).ilog2() / 10;
    let tenths = bytes.saturating_mul(10).div_ceil(1 << (10 * power));
    match power.checked_sub(1).map(|index| b"KMGTPE"[index as usize]) {
        None => text!("{}B", bytes),
        Some(unit) if tenths < 100 => text!("{}.{}{}iB", tenths / 10, tenths % 10, unit),
        Some(unit) => text!("{}{}iB", tenths.div_ceil(10), unit),
    }
}
