use super::hosts;
use super::seconds::{self, Seconds};
use crate::prelude::*;
use crate::streams::BLOCK;
use core::net::SocketAddr;
use std::time::Duration;
use sys::clock::monotonic;
use sys::net::{self, Family, Setting, Socket};
use sys::signal::{Action, Signal};
use text::net::{checksum, take};
use text::show::Zeros;

applet! {
    /// Send echo requests to a host, and report the replies. As ping6, use IPv6.
    ping "HOST" {
        family: Option<Family> = "4", "", "use IPv4" => Family::Ipv4;
        family = "6", "", "use IPv6" => Family::Ipv6;
        count: Option<u32> = "c", "count=N", "send only N requests";
        size: Option<usize> = "s", "size=N", "send N bytes of data (56)";
        interval: Option<Seconds> = "i", "interval=SECONDS", "the time between requests (1)";
        patience: Option<Seconds> = "W", "timeout=SECONDS", "how long to wait for replies after the last request (10)";
        deadline: Option<Seconds> = "w", "deadline=SECONDS", "end after this long in any case";
        hop_limit: Option<u32> = "t", "ttl=N", "allow N hops";
        source: Option<&'a [u8]> = "I", "interface=NAME", "send from this interface or address";
        quiet: bool = "q", "quiet", "print only the first line and the summary";
        _numeric: bool = "n", "", "print addresses and not names, as is done anyway";
    }
}

const HEADER_LEN: usize = 8;
const LARGEST_SIZE: usize = 65_507;
/// So many requests are remembered. A reply to an older one is passed over.
const WINDOW: usize = 1024;

struct Session {
    socket: Socket,
    is_raw: bool,
    target: SocketAddr,
    id: [u8; 2],
    /// When each recent request was sent and whether it has been answered, by its number modulo [`WINDOW`].
    requests: Vec<(Duration, bool)>,
    sent: u64,
    received: u64,
    duplicates: u64,
    /// Round trips, in microseconds.
    shortest: u64,
    longest: u64,
    total: u64,
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    cx.expect_operands(1, 1)?;
    let size = opts.size.unwrap_or(56);
    if size > LARGEST_SIZE || opts.count == Some(0) {
        return Err(fail!("the size must be at most {}, and the count at least 1", LARGEST_SIZE));
    }
    let family = opts.family.or((cx.applet.name() == "ping6").then_some(Family::Ipv6));
    let addresses = hosts::find(cx.operands[0], family, cx)?.addresses;
    let target = *addresses.iter().find(|address| address.is_ipv4()).unwrap_or(&addresses[0]);
    let mut session = Session::open(target, opts)?;
    print!(cx.out, "PING {} ({}): {} data bytes\n", cx.operands[0], target.ip(), size)?;
    cx.out.flush()?;
    Signal::INT.set_action(Action::Catch)?;

    let count = opts.count.map_or(u64::MAX, u64::from);
    let (mut next, mut buffer) = (monotonic(), vec![0; BLOCK]);
    let mut end = seconds::limit(opts.deadline).map_or(Duration::MAX, |limit| next + limit);
    while session.received < count && monotonic() < end && !Signal::INT.is_pending() {
        if monotonic() >= next {
            session.send(size).map_err(|errno| fail!("sendto: {}", errno))?;
            next = monotonic() + opts.interval.map_or(Duration::from_secs(1), |interval| interval.0);
            if session.sent == count {
                next = Duration::MAX;
                end = end.min(monotonic() + seconds::limit(opts.patience).unwrap_or(Duration::from_secs(10)));
            }
        }
        session.socket.timeout = Some(next.min(end).saturating_sub(monotonic()));
        if let Some(line) = session.receive(&mut buffer).filter(|_| !opts.quiet) {
            cx.out.line(&line, b'\n')?;
            cx.out.flush()?;
        }
    }

    session.summarize(cx.operands[0], cx.out.buffer());
    let needed = opts.count.filter(|_| opts.deadline.is_some()).unwrap_or(1);
    Ok(Status::from(session.received < needed.into()))
}

impl Session {
    fn open(target: SocketAddr, opts: &Options) -> Result<Session> {
        let (socket, is_raw) = match Socket::for_echoes(target.ip(), true) {
            Ok(socket) => (socket, true),
            Err(_) => match Socket::for_echoes(target.ip(), false) {
                Err(Errno::EACCES | Errno::EPERM) => {
                    return Err(fail!("permission denied: it takes root, or a group in net.ipv4.ping_group_range"));
                }
                socket => (socket?, false),
            },
        };
        socket.set(Setting::ReportHopLimit)?;
        if target.is_ipv4() {
            socket.set(Setting::Broadcast)?;
        }
        if let Some(hops) = opts.hop_limit {
            socket.set(Setting::HopLimit(hops)).about(b"-t")?;
        }
        if let Some(source) = opts.source {
            match net::parse_scoped(source, 0) {
                Some(address) => socket.bind(address).about(source)?,
                None => socket.set(Setting::Interface(source)).about(source)?,
            }
        }
        Ok(Session {
            socket,
            is_raw,
            target,
            id: (sys::process::random() as u16).to_be_bytes(),
            requests: vec![Default::default(); WINDOW],
            sent: 0,
            received: 0,
            duplicates: 0,
            shortest: u64::MAX,
            longest: 0,
            total: 0,
        })
    }

    /// The ICMP types of a request and of its reply.
    fn kinds(&self) -> (u8, u8) {
        if self.target.is_ipv4() { (8, 0) } else { (128, 129) }
    }

    fn send(&mut self, size: usize) -> sys::Result<()> {
        let mut packet = text!("{}\0\0\0{}{}", self.kinds().0, self.id, (self.sent as u16).to_be_bytes());
        packet.resize(HEADER_LEN + size, 0);
        // For IPv6 the kernel fills it in.
        if self.target.is_ipv4() {
            let sum = checksum(&packet);
            packet[2..4].copy_from_slice(&sum);
        }
        self.requests[self.sent as usize % WINDOW] = (monotonic(), false);
        self.sent += 1;
        self.socket.send_to(&packet, self.target)
    }

    /// Waits for a packet, and describes it if it is a reply.
    fn receive(&mut self, buffer: &mut [u8]) -> Option<Vec<u8>> {
        let (sender, hops) = (self.socket.next_sender().ok()?, self.socket.next_hop_limit().ok()?);
        let len = self.socket.receive(buffer).ok()?;
        let ip_header_len = if self.is_raw && self.target.is_ipv4() { usize::from(buffer[0] & 15) * 4 } else { 0 };
        let mut packet = buffer.get(ip_header_len..len)?;
        let [kind, _, _, _, id @ .., high, low] = take::<HEADER_LEN>(&mut packet)?;
        let number = u16::from_be_bytes([high, low]);
        let age = (self.sent as u16).wrapping_sub(number);
        if kind != self.kinds().1
            || self.is_raw && id != self.id
            || !(1..=self.sent.min(WINDOW as u64)).contains(&age.into())
        {
            return None;
        }

        let (sent_at, is_answered) = &mut self.requests[usize::from(number) % WINDOW];
        let time = (monotonic() - *sent_at).as_micros() as u64;
        let is_duplicate = std::mem::replace(is_answered, true);
        *if is_duplicate { &mut self.duplicates } else { &mut self.received } += 1;
        self.shortest = self.shortest.min(time);
        self.longest = self.longest.max(time);
        self.total += time;
        let (len, time, note) = (len - ip_header_len, milliseconds(time), if is_duplicate { " (DUP!)" } else { "" });
        Some(text!("{} bytes from {}: seq={} ttl={} time={} ms{}", len, sender.ip(), number, hops, time, note))
    }

    fn summarize(&self, name: &[u8], out: &mut Vec<u8>) {
        put!(out, "\n--- {} ping statistics ---\n", name);
        put!(out, "{} packets transmitted, {} packets received, ", self.sent, self.received);
        if self.duplicates > 0 {
            put!(out, "{} duplicates, ", self.duplicates);
        }
        put!(out, "{}% packet loss\n", (self.sent - self.received) * 100 / self.sent.max(1));
        if let Some(mean) = self.total.checked_div(self.received + self.duplicates) {
            let [shortest, mean, longest] = [self.shortest, mean, self.longest].map(milliseconds);
            put!(out, "round-trip min/avg/max = {}/{}/{} ms\n", shortest, mean, longest);
        }
    }
}

fn milliseconds(microseconds: u64) -> Vec<u8> {
    text!("{}.{}", microseconds / 1000, Zeros(microseconds % 1000, 3))
}
