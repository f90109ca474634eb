//! Connecting to a host by name.

mod dns;
mod interfaces;

pub use interfaces::{Address, own_addresses, raise_loopback};

use crate::{Errno, File};
use core::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};
use rustix::net::{AddressFamily, SocketFlags, SocketType};
use std::prelude::v1::*;
use text::Show;
use text::bytes::{equal_ignoring_case, span, split, split_once, words};
use text::number::parse_unsigned;

const HOSTS: &[u8] = b"/etc/hosts";

pub enum Error {
    UnknownService,
    UnknownHost,
    /// No name server answered.
    NoAnswer,
    System(Errno),
}

impl Show for Error {
    fn show(&self, out: &mut Vec<u8>) {
        match self {
            Error::UnknownService => "Servname not supported for ai_socktype".show(out),
            Error::UnknownHost => "Name or service not known".show(out),
            Error::NoAnswer => "Temporary failure in name resolution".show(out),
            Error::System(errno) => errno.show(out),
        }
    }
}

/// Connects by TCP, or by UDP if `datagram`, to the first of the host's addresses that accepts.
/// A signal may interrupt the attempt.
pub fn connect(host: &[u8], service: &[u8], datagram: bool) -> Result<File, Error> {
    let port = find_port(service, datagram).ok_or(Error::UnknownService)?;
    let mut failure = Error::UnknownHost;
    for address in resolve(host)?.1 {
        match open(SocketAddr::new(address, port), datagram) {
            Ok(socket) => return Ok(socket),
            Err(Errno::EINTR) => return Err(Error::System(Errno::EINTR)),
            // That a machine lacks IPv6 says less than why IPv4 failed.
            Err(Errno::EAFNOSUPPORT | Errno::EADDRNOTAVAIL | Errno::ENETUNREACH)
                if matches!(failure, Error::System(_)) => {}
            Err(errno) => failure = Error::System(errno),
        }
    }
    Err(failure)
}

/// The full name and the addresses of a literal or a name: from `/etc/hosts`, or else from DNS.
pub fn resolve(host: &[u8]) -> Result<(Vec<u8>, Vec<IpAddr>), Error> {
    if let Some(address) = parse_address(host) {
        return Ok((host.to_vec(), vec![address]));
    }
    let (mut full_name, mut found) = (None, Vec::new());
    for_each_line(HOSTS, &mut |address, names| {
        if words(names).any(|name| equal_ignoring_case(name, host)) {
            full_name.get_or_insert_with(|| words(names).next().unwrap_or_default().to_vec());
            found.extend(parse_address(address));
        }
    });
    match full_name {
        Some(name) if !found.is_empty() => Ok((name, found)),
        _ if equal_ignoring_case(host.strip_suffix(b".").unwrap_or(host), b"localhost") => {
            Ok((host.to_vec(), vec![Ipv4Addr::LOCALHOST.into(), Ipv6Addr::LOCALHOST.into()]))
        }
        _ => dns::look_up(host),
    }
}

/// The other names that `/etc/hosts` gives a host, with spaces between them.
pub fn aliases(full_name: &[u8]) -> Vec<u8> {
    let mut found = Vec::new();
    for_each_line(HOSTS, &mut |_, names| {
        if words(names).next() == Some(full_name) {
            words(names).skip(1).for_each(|name| text::put!(&mut found, "{} ", name));
        }
    });
    found.pop();
    found
}

/// Calls `visit` with the first word and the rest of each line, without comments. A missing file has no lines.
fn for_each_line(path: &[u8], visit: &mut dyn FnMut(&[u8], &[u8])) {
    for line in split(&crate::fs::read(path).unwrap_or_default(), b'\n') {
        let line = split_once(line, b'#').map_or(line, |(before, _)| before).trim_ascii();
        let (first, rest) = span(line, |byte| !byte.is_ascii_whitespace());
        visit(first, rest);
    }
}

fn find_port(service: &[u8], datagram: bool) -> Option<u16> {
    let mut found = parse_unsigned(service);
    if found.is_none() {
        for_each_line(b"/etc/services", &mut |name, rest| {
            let mut fields = words(rest);
            if let Some((port, protocol)) = fields.next().and_then(|field| split_once(field, b'/'))
                && protocol == if datagram { b"udp" } else { b"tcp" }
                && (name == service || fields.any(|alias| alias == service))
            {
                found = found.or(parse_unsigned(port));
            }
        });
    }
    found
}

fn parse_address(text: &[u8]) -> Option<IpAddr> {
    if text.contains(&b':') { parse_ipv6(text).map(IpAddr::from) } else { parse_ipv4(text).map(IpAddr::from) }
}

/// Up to four numbers as C writes them. The last fills the bytes that are left, as in `127.1`.
fn parse_ipv4(text: &[u8]) -> Option<[u8; 4]> {
    let (mut address, mut room) = (0, 32u32);
    let mut parts = split(text, b'.').peekable();
    while let Some(part) = parts.next() {
        let bits = if parts.peek().is_some() { 8 } else { room };
        let number = text::printf::read_unsigned(part);
        if !part.first()?.is_ascii_digit() || !number.rest.is_empty() || bits == 0 || number.value >> bits != 0 {
            return None;
        }
        room = room.checked_sub(bits)?;
        address |= number.value << room;
    }
    Some((address as u32).to_be_bytes())
}

fn parse_ipv6(text: &[u8]) -> Option<[u8; 16]> {
    let groups = |text: &[u8]| {
        let mut bytes = Vec::new();
        for group in split(text, b':').filter(|_| !text.is_empty()) {
            match group.len() {
                ..=4 => bytes.extend_from_slice(&(text::number::parse_in_base(group, 16)? as u16).to_be_bytes()),
                _ if group.contains(&b'.') && text.ends_with(group) => bytes.extend_from_slice(&parse_ipv4(group)?),
                _ => return None,
            }
        }
        Some(bytes)
    };
    let Some(gap) = text::bytes::find(text, b"::") else { return groups(text)?.try_into().ok() };
    let (head, tail, mut address) = (groups(&text[..gap])?, groups(&text[gap + 2..])?, [0; 16]);
    if head.len() + tail.len() >= 16 {
        return None;
    }
    address[..head.len()].copy_from_slice(&head);
    address[16 - tail.len()..].copy_from_slice(&tail);
    Some(address)
}

/// Hands one message to the system's logger.
pub fn send_to_log(message: &[u8]) -> crate::Result<()> {
    let send = |kind| {
        let socket = File::from(rustix::net::socket_with(AddressFamily::UNIX, kind, SocketFlags::CLOEXEC, None)?);
        rustix::net::connect(socket.borrow(), &rustix::net::SocketAddrUnix::new(c"/dev/log")?)?;
        socket.write_all(message)
    };
    send(SocketType::DGRAM).or_else(|_| send(SocketType::STREAM))
}

fn open(address: SocketAddr, datagram: bool) -> crate::Result<File> {
    let family = if address.is_ipv4() { AddressFamily::INET } else { AddressFamily::INET6 };
    let kind = if datagram { SocketType::DGRAM } else { SocketType::STREAM };
    let socket = File::from(rustix::net::socket_with(family, kind, SocketFlags::CLOEXEC, None)?);
    rustix::net::connect(socket.borrow(), &address)?;
    Ok(socket)
}
