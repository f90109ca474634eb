//! The network: finding hosts and services by name, sockets, and the kernel's interfaces.

pub mod dns;
pub mod interfaces;
pub mod netlink;
mod socket;
mod stream;

pub use interfaces::{own_addresses, raise_loopback};
pub use socket::{Interest, Setting, Socket, Transport, wait_for_any};
pub use stream::Stream;

use crate::{Errno, File};
use core::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, SocketAddrV6};
use dns::Resolver;
use rustix::net::{AddressFamily, SocketFlags, SocketType};
use std::prelude::v1::*;
use text::Show;
use text::bytes::{equal_ignoring_case, span, split, split_once, words};
use text::net::address;
use text::number::parse_unsigned;

pub const HOSTS: &[u8] = b"/etc/hosts";
const SERVICES: &[u8] = b"/etc/services";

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

/// With the kernel's numbers.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Family {
    #[default]
    Any = 0,
    Ipv4 = 2,
    Ipv6 = 10,
}

impl Family {
    pub fn of(address: IpAddr) -> Family {
        if address.is_ipv4() { Family::Ipv4 } else { Family::Ipv6 }
    }

    pub fn from_number(number: u8) -> Option<Family> {
        [Family::Ipv4, Family::Ipv6].into_iter().find(|&family| family as u8 == number)
    }

    pub fn includes(self, other: Family) -> bool {
        self == Family::Any || self == other
    }

    /// The address of all zeros.
    pub fn unspecified(self) -> IpAddr {
        if self == Family::Ipv4 { Ipv4Addr::UNSPECIFIED.into() } else { Ipv6Addr::UNSPECIFIED.into() }
    }
}

#[derive(Default)]
pub struct Host {
    /// The full name, which is no alias.
    pub name: Vec<u8>,
    pub aliases: Vec<Vec<u8>>,
    /// At least one. They have no port yet, but may have a scope.
    pub addresses: Vec<SocketAddr>,
}

impl Host {
    /// Finds an address or a name: in `/etc/hosts`, or else by DNS.
    pub fn find(name: &[u8], family: Family, env: &[&[u8]]) -> Result<Host, Error> {
        let addresses = if let Some(address) = parse_scoped(name, 0) {
            vec![address]
        } else if let Some(host) = Host::listed(name, family) {
            return Ok(host);
        } else if equal_ignoring_case(name.strip_suffix(b".").unwrap_or(name), b"localhost") {
            vec![(Ipv4Addr::LOCALHOST, 0).into(), (Ipv6Addr::LOCALHOST, 0).into()]
        } else {
            return Resolver::load(env).look_up(name, family);
        };
        let mut host = Host { name: name.to_vec(), aliases: Vec::new(), addresses };
        host.addresses.retain(|address| family.includes(Family::of(address.ip())));
        if host.addresses.is_empty() { Err(Error::UnknownHost) } else { Ok(host) }
    }

    /// The one that `/etc/hosts` has.
    pub fn listed(name: &[u8], family: Family) -> Option<Host> {
        let mut host = Host::default();
        for_each_line(HOSTS, &mut |address, names| {
            if words(names).any(|known| equal_ignoring_case(known, name))
                && let Some(address) = parse_scoped(address, 0)
                && family.includes(Family::of(address.ip()))
            {
                host.add(address, names);
            }
        });
        Some(host).filter(|host| !host.addresses.is_empty())
    }

    /// The host that has this address.
    pub fn at(address: IpAddr, env: &[&[u8]]) -> Option<Host> {
        let mut host = Host::default();
        for_each_line(HOSTS, &mut |known, names| {
            if host.name.is_empty() && address::parse(known) == Some(address) {
                host.add((address, 0).into(), names);
            }
        });
        if host.name.is_empty() {
            host.add((address, 0).into(), &Resolver::load(env).name_of(address)?);
        }
        Some(host)
    }

    /// Adds a line of `/etc/hosts`.
    fn add(&mut self, address: SocketAddr, names: &[u8]) {
        if self.addresses.is_empty() {
            self.name = words(names).next().unwrap_or_default().to_vec();
        }
        self.addresses.push(address);
        for (index, name) in words(names).enumerate() {
            if index > 0 || name != self.name {
                self.aliases.push(name.to_vec());
            }
        }
    }

    /// Gives `open` each address in turn until it succeeds, or a signal interrupts it.
    pub fn reach(&self, port: u16, open: &mut dyn FnMut(SocketAddr) -> crate::Result<Socket>) -> crate::Result<Socket> {
        let mut failure = None;
        for mut address in self.addresses.iter().copied() {
            address.set_port(port);
            match open(address) {
                // That a machine lacks IPv6 says less than why IPv4 failed.
                Err(Errno::EAFNOSUPPORT | Errno::EADDRNOTAVAIL | Errno::ENETUNREACH) if failure.is_some() => {}
                Err(errno) if errno != Errno::EINTR => failure = Some(errno),
                result => return result,
            }
        }
        Err(failure.unwrap_or(Errno::EADDRNOTAVAIL))
    }
}

/// Connects to the first of the host's addresses that accepts. A signal may interrupt the attempt.
pub fn connect(host: &[u8], service: &[u8], transport: Transport, env: &[&[u8]]) -> Result<File, Error> {
    let port = find_port(service, transport).ok_or(Error::UnknownService)?;
    let host = Host::find(host, Family::Any, env)?;
    let socket = host.reach(port, &mut |address| Socket::connected(address, transport, None));
    socket.map(Socket::into_file).map_err(Error::System)
}

/// An address, which for IPv6 may end in `%` and the name or the index of an interface.
pub fn parse_scoped(text: &[u8], port: u16) -> Option<SocketAddr> {
    let Some((text, scope)) = split_once(text, b'%') else { return Some((address::parse(text)?, port).into()) };
    let IpAddr::V6(address) = address::parse(text)? else { return None };
    let scope = interfaces::index_of(scope).ok().or(parse_unsigned(scope))?;
    Some(SocketAddrV6::new(address, port, 0, scope).into())
}

/// Calls `visit` with the first word and the rest of each line, without comments. A missing file has no lines.
pub fn for_each_line(path: &[u8], visit: &mut dyn FnMut(&[u8], &[u8])) {
    for line in split(&crate::fs::read(path).unwrap_or_default(), b'\n') {
        let line = split_once(line, b'#').map_or(line, |(before, _)| before).trim_ascii();
        let (first, rest) = span(line, |byte| !byte.is_ascii_whitespace());
        visit(first, rest);
    }
}

/// Gets the port, the name and the aliases of a service.
type ServiceVisitor<'a> = &'a mut dyn FnMut(u16, &[u8], &[u8]);

fn for_each_service(transport: Transport, visit: ServiceVisitor) {
    for_each_line(SERVICES, &mut |name, rest| {
        let (field, aliases) = span(rest.trim_ascii(), |byte| !byte.is_ascii_whitespace());
        let port = field.strip_suffix(if transport == Transport::Udp { b"/udp" } else { b"/tcp" });
        if let Some(port) = port.and_then(parse_unsigned) {
            visit(port, name, aliases);
        }
    });
}

pub fn find_port(service: &[u8], transport: Transport) -> Option<u16> {
    let mut found = parse_unsigned(service);
    if found.is_none() {
        for_each_service(transport, &mut |port, name, aliases| {
            if name == service || words(aliases).any(|alias| alias == service) {
                found.get_or_insert(port);
            }
        });
    }
    found
}

pub fn service_name(port: u16, transport: Transport) -> Option<Vec<u8>> {
    let mut found = None;
    for_each_service(transport, &mut |known, name, _| {
        if known == port {
            found.get_or_insert(name.to_vec());
        }
    });
    found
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
