//! A stub resolver, set up by `/etc/resolv.conf` as glibc's is.

use super::{Error, Family, Host, Socket, Transport, for_each_line, parse_scoped};
use crate::{Errno, clock};
use core::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::prelude::v1::*;
use std::time::Duration;
use text::bytes::{equal_ignoring_case, split_once, words};
use text::net::dns::{self, Kind, Outcome, Reply};
use text::number::parse_unsigned;
use text::text;

pub const PORT: u16 = 53;
const MOST_SERVERS: usize = 3;

pub struct Resolver {
    pub servers: Vec<SocketAddr>,
    /// Domains, between blanks.
    search: Vec<u8>,
    /// A name with this many dots is tried as it is before the search domains.
    dots: usize,
    pub timeout: Duration,
    pub attempts: usize,
    pub transport: Transport,
    asks_for_ipv6: bool,
}

/// A query, and the last reply to it.
struct Question {
    query: Vec<u8>,
    reply: Option<Reply>,
    /// The server that is being asked has yet to answer.
    is_pending: bool,
}

impl Resolver {
    pub fn load(env: &[&[u8]]) -> Resolver {
        let mut resolver = Resolver {
            servers: Vec::new(),
            search: split_once(&crate::process::host_name(), b'.').unwrap_or_default().1.to_vec(),
            dots: 1,
            timeout: Duration::from_secs(5),
            attempts: 2,
            transport: Transport::Udp,
            asks_for_ipv6: true,
        };
        for_each_line(b"/etc/resolv.conf", &mut |keyword, rest| match keyword {
            b"nameserver" => resolver.servers.extend(words(rest).next().and_then(|text| parse_scoped(text, PORT))),
            b"search" => resolver.search = rest.to_vec(),
            b"domain" => resolver.search = words(rest).next().unwrap_or_default().to_vec(),
            b"options" => resolver.set_options(rest),
            _ => {}
        });
        if let Some(domains) = crate::program::variable(env, "LOCALDOMAIN") {
            resolver.search = domains.to_vec();
        }
        resolver.set_options(crate::program::variable(env, "RES_OPTIONS").unwrap_or_default());

        resolver.servers.truncate(MOST_SERVERS);
        if resolver.servers.is_empty() {
            resolver.servers.push((Ipv4Addr::LOCALHOST, PORT).into());
        }
        resolver
    }

    fn set_options(&mut self, options: &[u8]) {
        for option in words(options) {
            let (name, value) = split_once(option, b':').unwrap_or((option, b""));
            match (name, parse_unsigned::<usize>(value)) {
                (b"ndots", Some(dots)) => self.dots = dots.min(15),
                (b"timeout", Some(seconds)) => self.timeout = Duration::from_secs(seconds.clamp(1, 30) as u64),
                (b"attempts", Some(attempts)) => self.attempts = attempts.clamp(1, 5),
                (b"use-vc", _) => self.transport = Transport::Tcp,
                (b"no-aaaa", _) => self.asks_for_ipv6 = false,
                _ => {}
            }
        }
    }

    /// The names that `host` may stand for, in the order in which to try them.
    pub fn candidates(&self, host: &[u8]) -> Vec<Vec<u8>> {
        let domains = words(&self.search).filter(|&domain| !host.ends_with(b".") && domain != b".");
        let mut names: Vec<_> = domains.map(|domain| text!("{}.{}", host, domain)).collect();
        let has_dots = host.iter().filter(|&&byte| byte == b'.').count() >= self.dots;
        names.insert(if has_dots { 0 } else { names.len() }, host.to_vec());
        names
    }

    pub(super) fn look_up(&self, host: &[u8], family: Family) -> Result<Host, Error> {
        let kinds: &[Kind] = match (family, self.asks_for_ipv6) {
            (Family::Any, true) => &[Kind::Ipv4, Kind::Ipv6],
            (Family::Ipv6, true) => &[Kind::Ipv6],
            (Family::Ipv6, false) => &[],
            _ => &[Kind::Ipv4],
        };
        let (mut failure, mut skips_domains) = (Error::UnknownHost, false);
        for name in self.candidates(host) {
            if skips_domains && name != host {
                continue;
            }
            let replies = match self.ask(&name, kinds) {
                Err(Errno::EINVAL) => continue,
                replies => replies.map_err(Error::System)?,
            };
            let mut found = Host::default();
            for reply in replies.iter().flatten() {
                collect_addresses(reply, &name, &mut found);
            }
            if !found.addresses.is_empty() {
                return Ok(found);
            }
            if !replies.iter().all(|reply| reply.as_ref().is_some_and(Reply::is_final)) {
                failure = Error::NoAnswer;
                // Servers that are silent or unwilling would be so for each domain, but may know the name itself.
                let has_failed = replies.iter().flatten().any(|reply| reply.outcome() == Outcome::ServerFailure);
                skips_domains = name != host && !has_failed;
            }
        }
        Err(failure)
    }

    pub(super) fn name_of(&self, address: IpAddr) -> Option<Vec<u8>> {
        let reply = self.ask(&text::net::address::reverse_name(address), &[Kind::Pointer]).ok()?.pop()??;
        let mut record = reply.answers().into_iter().find(|record| record.kind == Kind::Pointer)?;
        reply.name(&mut record.data.start).filter(|name| dns::is_host_name(name))
    }

    /// Asks for each kind of record at once, and returns the best reply for each. `EINVAL` is for a bad name.
    pub fn ask(&self, name: &[u8], kinds: &[Kind]) -> crate::Result<Vec<Option<Reply>>> {
        let (mut questions, id) = (Vec::new(), crate::process::random());
        for (index, &kind) in kinds.iter().enumerate() {
            let query = dns::query(id.rotate_right(16 * index as u32) as u16, name, kind).ok_or(Errno::EINVAL)?;
            questions.push(Question { query, reply: None, is_pending: false });
        }
        for &server in (0..self.attempts).flat_map(|_| &self.servers) {
            // As in glibc, one good reply is enough: some servers never answer for IPv6.
            let is_useful = |reply: &Reply| reply.is_final() && !reply.answers().is_empty();
            if questions.iter().any(|question| question.reply.as_ref().is_some_and(is_useful)) {
                break;
            }
            self.exchange(server, self.transport, &mut questions, |reply| !reply.is_some_and(Reply::is_final))?;
            self.exchange(server, Transport::Tcp, &mut questions, |reply| reply.is_some_and(Reply::is_truncated))?;
            for question in &mut questions {
                question.reply.take_if(|reply| reply.is_truncated());
            }
        }
        Ok(questions.into_iter().map(|question| question.reply).collect())
    }

    /// Puts some of the questions to one server. Only a signal is an error; other trouble leaves them unanswered.
    fn exchange(
        &self,
        server: SocketAddr,
        transport: Transport,
        questions: &mut [Question],
        is_wanted: fn(Option<&Reply>) -> bool,
    ) -> crate::Result<()> {
        for question in questions.iter_mut() {
            question.is_pending = is_wanted(question.reply.as_ref());
        }
        if !questions.iter().any(|question| question.is_pending) {
            return Ok(());
        }
        let deadline = clock::monotonic() + self.timeout;
        let socket = Socket::connected(server, transport, Some(self.timeout));
        match socket.and_then(|socket| converse(socket, transport, deadline, questions)) {
            Err(Errno::EINTR) => Err(Errno::EINTR),
            _ => Ok(()),
        }
    }
}

fn converse(mut socket: Socket, by: Transport, deadline: Duration, questions: &mut [Question]) -> crate::Result<()> {
    for Question { query, .. } in questions.iter().filter(|question| question.is_pending) {
        match by {
            Transport::Udp => socket.send_all(query)?,
            Transport::Tcp => socket.send_all(&text!("{}{}", (query.len() as u16).to_be_bytes(), query))?,
        }
    }

    let (mut received, mut buffer) = (Vec::new(), vec![0; 4096]);
    while questions.iter().any(|question| question.is_pending) {
        let framed = received.split_first_chunk().and_then(|(&len, rest)| rest.get(..u16::from_be_bytes(len).into()));
        let Some(message) = framed else {
            socket.timeout = Some(deadline.checked_sub(clock::monotonic()).ok_or(Errno::ETIMEDOUT)?);
            match (socket.receive(&mut buffer)?, by) {
                (0, Transport::Tcp) => return Err(Errno::ECONNRESET),
                (len, Transport::Tcp) => received.extend_from_slice(&buffer[..len]),
                (len, Transport::Udp) => received = text!("{}{}", (len as u16).to_be_bytes(), &buffer[..len]),
            }
            continue;
        };
        for question in questions.iter_mut().filter(|question| question.is_pending) {
            if let Some(reply) = Reply::to(&question.query, message) {
                question.reply = Some(reply);
                question.is_pending = false;
            }
        }
        received.drain(..2 + message.len());
    }
    Ok(())
}

/// Follows the aliases of `name` among the answers, and adds the addresses that they end in.
fn collect_addresses(reply: &Reply, name: &[u8], found: &mut Host) {
    let (mut name, mut aliases) = (name.strip_suffix(b".").unwrap_or(name).to_vec(), Vec::new());
    for mut record in reply.answers() {
        if let Some(address) = reply.address(&record) {
            if found.addresses.is_empty() {
                found.name.clone_from(&name);
                found.aliases.clone_from(&aliases);
            }
            found.addresses.push((address, 0).into());
        } else if record.kind == Kind::Alias
            && equal_ignoring_case(&record.name, &name)
            && let Some(target) = reply.name(&mut record.data.start).filter(|target| dns::is_host_name(target))
        {
            aliases.push(std::mem::replace(&mut name, target));
        }
    }
}
