//! A client of the simple network time protocol (RFC 4330).

use super::{hosts, seconds, service};
use crate::interval::pause;
use crate::prelude::*;
use std::time::Duration;
use sys::clock::{self, Time};
use sys::net::{self, Socket, Transport};
use text::bytes::words;
use text::net::ntp::{self, SECOND, Sample};
use text::show::Zeros;

applet! {
    /// Set the clock from time servers, and keep it set. With no -p, ask the servers in /etc/ntp.conf.
    ntpd "" {
        servers: Vec<&'a [u8]> = "p", "peer=HOST[:PORT]", "ask this server; may be repeated";
        once: bool = "q", "quit", "end once the clock is set, or fail if no server answers";
        foreground: bool = "n", "no-fork", "stay in the foreground";
        only_watches: bool = "w", "watch", "print the offsets and leave the clock alone; implies -n";
        verbose: bool = "d", "debug", "report each reply; implies -n";
        script: Option<&'a [u8]> = "S", "script=PROGRAM", "run PROGRAM with `step` or `periodic` after a correction";
        urgent: bool = "N", "", "run at a high priority";
        _any_step: bool = "g", "", "allow a step of any size, as is done anyway";
    }
}

const PORT: u16 = 123;
const PATIENCE: Duration = Duration::from_secs(2);
const ROUNDS_FOR_ONCE: u32 = 4;
/// A larger offset, in nanoseconds, is corrected at once and not by changing the clock's speed.
const LARGEST_SLEW: i64 = 128_000_000;
const SHORTEST_INTERVAL: Duration = Duration::from_secs(64);
const LONGEST_INTERVAL: Duration = Duration::from_secs(1024);

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    cx.expect_operands(0, 0)?;
    let servers = servers(opts)?;
    if opts.urgent {
        sys::system::set_niceness(-15).about(b"-N")?;
    }
    if !(opts.once || opts.foreground || opts.only_watches || opts.verbose) {
        clock::check_settable().map_err(cannot_set)?;
        service::detach(None)?;
    }

    let (mut interval, mut failures) = (SHORTEST_INTERVAL, 0);
    loop {
        let Some(sample) = poll(&servers, opts, cx) else {
            failures += 1;
            if opts.once && failures == ROUNDS_FOR_ONCE {
                return Err(fail!("no server gave the time"));
            }
            pause(Duration::from_secs(if opts.once { 1 } else { 1 << failures.min(6) }));
            continue;
        };
        failures = 0;
        if !opts.only_watches {
            correct(&sample, interval, opts, cx)?;
        }
        if opts.once {
            return Ok(0);
        }
        let is_steady = sample.offset.abs() < LARGEST_SLEW / 4;
        interval = if is_steady { LONGEST_INTERVAL.min(interval * 2) } else { SHORTEST_INTERVAL };
        pause(interval);
    }
}

fn servers(opts: &Options) -> Result<Vec<Vec<u8>>> {
    let mut servers: Vec<_> = opts.servers.iter().map(|server| server.to_vec()).collect();
    if servers.is_empty() {
        net::for_each_line(b"/etc/ntp.conf", &mut |keyword, rest| {
            servers.extend(words(rest).next().filter(|_| matches!(keyword, b"server" | b"pool")).map(<[u8]>::to_vec));
        });
    }
    if servers.is_empty() { Err(fail!("no server: name one with -p, or in /etc/ntp.conf")) } else { Ok(servers) }
}

/// Asks all the servers. The median keeps one that is wrong from setting the clock.
fn poll(servers: &[Vec<u8>], opts: &Options, cx: &mut Context) -> Option<Sample> {
    let mut samples: Vec<Sample> = Vec::new();
    for server in servers {
        match ask(server, cx) {
            Ok(sample) => {
                if opts.verbose || opts.only_watches {
                    let (offset, delay, stratum) = (signed(sample.offset), signed(sample.delay), sample.stratum);
                    cx.warn(fail!("reply from {}: offset:{} delay:{} strat:{}", server, offset, &delay[1..], stratum));
                }
                samples.insert(samples.iter().take_while(|other| other.offset < sample.offset).count(), sample);
            }
            Err(error) => cx.warn(fail!("{}: {}", server, error)),
        }
    }
    let middle = samples.len() / 2;
    samples.into_iter().nth(middle)
}

fn ask(server: &[u8], cx: &Context) -> Result<Sample> {
    let (host, port) = text::net::address::split_port(server);
    let port = port.map_or(Ok(PORT), |port| hosts::port(port, Transport::Udp))?;
    let mut answer = Err("no reply");
    hosts::find(host, None, cx)?.reach(port, &mut |address| {
        let mut socket = Socket::connected(address, Transport::Udp, None)?;
        let (token, mut reply) = (sys::process::random().to_ne_bytes(), [0; ntp::PACKET_LEN]);
        let (sent, deadline) = (clock::now(), clock::monotonic() + PATIENCE);
        socket.send(&ntp::request(token))?;
        loop {
            socket.timeout = Some(seconds::left_until(deadline).ok_or(Errno::ETIMEDOUT)?);
            let len = socket.receive(&mut reply)?;
            if let Some(result) = Sample::of(&reply[..len], token, sent, clock::now()) {
                answer = result;
                return Ok(socket);
            }
        }
    })?;
    answer.map_err(Error::plain)
}

fn correct(sample: &Sample, interval: Duration, opts: &Options, cx: &mut Context) -> Result {
    let is_step = sample.offset.abs() > LARGEST_SLEW;
    if is_step {
        let now = clock::now();
        let nanos = i64::from(now.nanos) + sample.offset;
        let time = Time { seconds: now.seconds + nanos.div_euclid(SECOND), nanos: nanos.rem_euclid(SECOND) as u32 };
        clock::set(time).map_err(cannot_set)?;
        let mut date = Vec::new();
        cx.zone().format(time, b"%F %T", &mut date);
        cx.warn(fail!("setting time to {} (offset {}s)", date, signed(sample.offset)));
    } else {
        clock::slew((sample.offset / 1000) as i32).map_err(cannot_set)?;
    }

    if let Some(script) = opts.script {
        let variables = [
            text!("offset={}", signed(sample.offset)),
            text!("stratum={}", sample.stratum + 1),
            text!("poll_interval={}", interval.as_secs()),
        ];
        service::run_hook(&[script, if is_step { b"step" } else { b"periodic" }], &variables, cx)?;
    }
    Ok(())
}

fn cannot_set(errno: Errno) -> Error {
    fail!("cannot set the clock: {}", errno)
}

/// Nanoseconds as seconds.
fn signed(nanos: i64) -> Vec<u8> {
    let micros = nanos.unsigned_abs() / 1000;
    text!("{}{}.{}", if nanos < 0 { "-" } else { "+" }, micros / 1_000_000, Zeros(micros % 1_000_000, 6))
}
