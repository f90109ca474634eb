//! A stub resolver (RFC 1035), set up by `/etc/resolv.conf`.

use super::{Error, for_each_line, open, parse_address};
use crate::{Errno, Fd, clock};
use core::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::prelude::v1::*;
use std::time::Duration;
use text::bytes::{equal_ignoring_case, split, split_once, words};
use text::number::parse_unsigned;

const PORT: u16 = 53;
const HEADER_LEN: usize = 12;
/// The types of record for IPv4 and IPv6 addresses.
const A: u8 = 1;
const AAAA: u8 = 28;
/// In the third byte of a message.
const IS_REPLY: u8 = 0x80;
const IS_TRUNCATED: u8 = 2;
/// In the fourth.
const NO_ERROR: u8 = 0;
const NO_SUCH_NAME: u8 = 3;

struct Resolver {
    servers: Vec<IpAddr>,
    /// Domains, between blanks.
    search: Vec<u8>,
    /// A name with this many dots is tried as it is before the search domains.
    dots: usize,
    timeout: Duration,
    attempts: usize,
}

/// The name that was found, with its search domain, and its addresses.
pub fn look_up(host: &[u8]) -> Result<(Vec<u8>, Vec<IpAddr>), Error> {
    let resolver = Resolver::load();
    let mut names = Vec::new();
    if !host.ends_with(b".") {
        words(&resolver.search).for_each(|domain| names.push(text::text!("{}.{}", host, domain)));
    }
    let has_dots = host.iter().filter(|&&byte| byte == b'.').count() >= resolver.dots;
    names.insert(if has_dots { 0 } else { names.len() }, host.to_vec());
    let mut failure = Error::UnknownHost;
    for name in &names {
        let mut found = Vec::new();
        for query in [A, AAAA].into_iter().filter_map(|kind| query(name, kind)) {
            match resolver.ask(&query) {
                Ok(reply) => _ = read_addresses(&reply, query.len(), &mut found),
                Err(Errno::EINTR) => return Err(Error::System(Errno::EINTR)),
                Err(Errno::ETIMEDOUT) if found.is_empty() => return Err(Error::NoAnswer),
                Err(_) => failure = Error::NoAnswer,
            }
        }
        if !found.is_empty() {
            return Ok((name.clone(), found));
        }
    }
    Err(failure)
}

impl Resolver {
    fn load() -> Resolver {
        let search = split_once(&crate::process::host_name(), b'.').map_or(Vec::new(), |(_, domain)| domain.to_vec());
        let mut resolver =
            Resolver { servers: Vec::new(), search, dots: 1, timeout: Duration::from_secs(5), attempts: 2 };
        for_each_line(b"/etc/resolv.conf", &mut |keyword, rest| match keyword {
            b"nameserver" => resolver.servers.extend(words(rest).next().and_then(parse_address)),
            b"search" | b"domain" => resolver.search = rest.to_vec(),
            b"options" => words(rest).for_each(|option| _ = resolver.set_option(option)),
            _ => {}
        });
        resolver.servers.truncate(3);
        if resolver.servers.is_empty() {
            resolver.servers.push(Ipv4Addr::LOCALHOST.into());
        }
        resolver
    }

    fn set_option(&mut self, option: &[u8]) -> Option<()> {
        let (name, value) = split_once(option, b':')?;
        let value: usize = parse_unsigned(value)?;
        match name {
            b"ndots" => self.dots = value,
            b"timeout" => self.timeout = Duration::from_secs(value.clamp(1, 30) as u64),
            b"attempts" => self.attempts = value.clamp(1, 5),
            _ => {}
        }
        Some(())
    }

    /// The first reply that settles the question. The error is `ETIMEDOUT` if no server said anything.
    fn ask(&self, query: &[u8]) -> crate::Result<Vec<u8>> {
        let mut failure = Errno::ETIMEDOUT;
        for &server in (0..self.attempts).flat_map(|_| &self.servers) {
            match self.exchange(SocketAddr::new(server, PORT), query) {
                Ok(reply) if matches!(reply[3] & 15, NO_ERROR | NO_SUCH_NAME) => return Ok(reply),
                Ok(_) => failure = Errno::EAGAIN,
                Err(Errno::EINTR) => return Err(Errno::EINTR),
                Err(_) => {}
            }
        }
        Err(failure)
    }

    /// Asks by UDP, and again by TCP if the reply did not fit.
    fn exchange(&self, server: SocketAddr, query: &[u8]) -> crate::Result<Vec<u8>> {
        let (socket, deadline) = (open(server, true)?, clock::monotonic() + self.timeout);
        socket.write_all(query)?;
        let mut reply = Vec::new();
        while !answers(&reply, query) {
            reply.clear();
            receive(*socket, deadline, &mut reply)?;
        }
        if reply[2] & IS_TRUNCATED == 0 {
            return Ok(reply);
        }
        let (socket, deadline) = (open(server, false)?, clock::monotonic() + self.timeout);
        socket.write_all(&text::text!("{}{}", (query.len() as u16).to_be_bytes(), query))?;
        reply.clear();
        while reply.len() < 2 || reply.len() - 2 < usize::from(u16::from_be_bytes([reply[0], reply[1]])) {
            receive(*socket, deadline, &mut reply)?;
        }
        reply.drain(..2);
        if answers(&reply, query) { Ok(reply) } else { Err(Errno::EBADMSG) }
    }
}

fn receive(socket: Fd, deadline: Duration, reply: &mut Vec<u8>) -> crate::Result<()> {
    let left = deadline.checked_sub(clock::monotonic()).ok_or(Errno::ETIMEDOUT)?;
    if socket.wait_readable(Some(left))? && socket.append(reply, 4096)? > 0 { Ok(()) } else { Err(Errno::ETIMEDOUT) }
}

/// `None` if DNS has no such names.
fn query(name: &[u8], kind: u8) -> Option<Vec<u8>> {
    let id = crate::process::random() as u16;
    // One question, with recursion.
    let mut query = text::text!("{}\x01\0\0\x01\0\0\0\0\0\0", id.to_be_bytes());
    for label in split(name.strip_suffix(b".").unwrap_or(name), b'.') {
        if !(1..64).contains(&label.len()) {
            return None;
        }
        text::put!(&mut query, "{}{}", label.len() as u8, label);
    }
    text::put!(&mut query, "\0\0{}\0\x01", kind);
    (name.len() < 255).then_some(query)
}

/// Whether `reply` has the id and the question of `query`.
fn answers(reply: &[u8], query: &[u8]) -> bool {
    reply.get(HEADER_LEN..query.len()).is_some_and(|question| equal_ignoring_case(question, &query[HEADER_LEN..]))
        && reply[..2] == query[..2]
        && reply[2] & IS_REPLY != 0
}

/// Collects the addresses among the answers, which start at `start`. The server has already followed any aliases.
fn read_addresses(reply: &[u8], start: usize, found: &mut Vec<IpAddr>) -> Option<()> {
    let mut rest = &reply[start..];
    for _ in 0..u16::from_be_bytes([reply[6], reply[7]]) {
        // A name is labels, ended by an empty one or by a two-byte pointer.
        loop {
            let len = usize::from(*rest.split_off_first()?);
            rest.split_off(..if len < 64 { len } else { 1 })?;
            if !(1..64).contains(&len) {
                break;
            }
        }
        let fixed = rest.split_off(..10)?;
        let data = rest.split_off(..usize::from(u16::from_be_bytes([fixed[8], fixed[9]])))?;
        match fixed[..2] {
            [0, A] => found.push(<[u8; 4]>::try_from(data).ok()?.into()),
            [0, AAAA] => found.push(<[u8; 16]>::try_from(data).ok()?.into()),
            _ => {}
        }
    }
    Some(())
}
