use crate::prelude::*;
use core::net::SocketAddr;
use sys::net::{self, Family, Host};
use text::bytes::{split, split_once, words};
use text::net::address;
use text::number::parse_unsigned;
use text::show::Left;

applet! {
    /// Print the entries for each KEY, or all of them. The status is 2 if one is missing. DATABASE is one of
    /// passwd, group, shadow, gshadow, hosts, ahosts, ahostsv4, ahostsv6, services and protocols.
    getent "DATABASE [KEY]..." {}
}

keywords! {
    enum Database {
        Users "passwd",
        Groups "group",
        Passwords "shadow",
        GroupPasswords "gshadow",
        Hosts "hosts",
        Addresses "ahosts",
        Ipv4Addresses "ahostsv4",
        Ipv6Addresses "ahostsv6",
        Services "services",
        Protocols "protocols",
    }
}

const MISSING: Status = 2;

fn run(_: &Options, cx: &mut Context) -> Result<Status> {
    cx.expect_operands(1, usize::MAX)?;
    let name = cx.operands.remove(0);
    let database = Database::named(name).ok_or_else(|| cx.misuse(fail!("Unknown database: {}", name)))?;
    if cx.operands.is_empty() {
        return cx.out.write(&entries(database, None, cx).concat()).and(Ok(0));
    }
    let mut status = 0;
    for key in cx.operands.clone() {
        match entries(database, Some(key), cx).first() {
            Some(entry) => cx.out.write(entry)?,
            None => status = MISSING,
        }
    }
    Ok(status)
}

fn entries(database: Database, key: Option<&[u8]>, cx: &Context) -> Vec<Vec<u8>> {
    let path = text!("/etc/{}", database.name());
    let found = match (database, key) {
        (Database::Users | Database::Groups, _) => return accounts(&path, key, key.and_then(parse_unsigned)),
        (Database::Passwords | Database::GroupPasswords, _) => return accounts(&path, key, None),
        (Database::Services | Database::Protocols, _) => return numbers(&path, key),
        (_, None) => return listed_hosts(),
        (Database::Hosts, Some(key)) => host(key, cx).map(|host| host_lines(&host)),
        (Database::Addresses, Some(key)) => socket_lines(key, Family::Any, cx),
        (Database::Ipv4Addresses, Some(key)) => socket_lines(key, Family::Ipv4, cx),
        (Database::Ipv6Addresses, Some(key)) => socket_lines(key, Family::Ipv6, cx),
    };
    found.into_iter().collect()
}

fn accounts(path: &[u8], key: Option<&[u8]>, id: Option<u32>) -> Vec<Vec<u8>> {
    let content = sys::fs::read(path).unwrap_or_default();
    let is_wanted = |line: &&[u8]| match id {
        _ if line.starts_with(b"#") || !line.contains(&b':') => false,
        Some(id) => split(line, b':').nth(2).and_then(parse_unsigned) == Some(id),
        None => key.is_none() || split(line, b':').next() == key,
    };
    split(&content, b'\n').map(<[u8]>::trim_ascii_start).filter(is_wanted).map(|line| text!("{}\n", line)).collect()
}

/// From lines of a name, a number that may end in `/PROTOCOL`, and aliases. A key may end so too.
fn numbers(path: &[u8], key: Option<&[u8]>) -> Vec<Vec<u8>> {
    fn split_protocol(text: &[u8]) -> (&[u8], &[u8]) {
        split_once(text, b'/').unwrap_or((text, b""))
    }
    let mut found = Vec::new();
    net::for_each_line(path, &mut |name, rest| {
        let Some((number, protocol)) = words(rest).next().map(split_protocol) else { return };
        let is_wanted = key.map(split_protocol).is_none_or(|(key, wanted)| {
            (key == name || key == number || words(rest).skip(1).any(|alias| alias == key))
                && (wanted.is_empty() || wanted == protocol)
        });
        if is_wanted {
            found.push(line(Left(name, 21), &mut words(rest)));
        }
    });
    found
}

fn line(first: Left<&[u8]>, rest: &mut dyn Iterator<Item = &[u8]>) -> Vec<u8> {
    let mut line = text!("{}", first);
    for word in rest {
        put!(&mut line, " {}", word);
    }
    text!("{}\n", line)
}

fn listed_hosts() -> Vec<Vec<u8>> {
    let mut found = Vec::new();
    net::for_each_line(net::HOSTS, &mut |address, names| {
        found.extend(address::parse(address).map(|address| line(Left(&text!("{}", address), 15), &mut words(names))));
    });
    found
}

/// The IPv6 addresses if there are any, as glibc has it.
fn host(key: &[u8], cx: &Context) -> Option<Host> {
    if let Some(address) = address::parse(key) {
        return Host::at(address, &cx.env);
    }
    let listed = |family| Host::listed(key, family);
    let asked = |family| Host::find(key, family, &cx.env).ok();
    listed(Family::Ipv6)
        .or_else(|| listed(Family::Ipv4))
        .or_else(|| asked(Family::Ipv6))
        .or_else(|| asked(Family::Ipv4))
}

fn host_lines(host: &Host) -> Vec<u8> {
    let names = || [&host.name].into_iter().chain(&host.aliases).map(Vec::as_slice);
    host.addresses.iter().flat_map(|address| line(Left(&text!("{}", address.ip()), 15), &mut names())).collect()
}

fn socket_lines(key: &[u8], family: Family, cx: &Context) -> Option<Vec<u8>> {
    let find = |family| Host::find(key, family, &cx.env).ok();
    let mut host = find(family).or_else(|| (family == Family::Ipv6).then(|| find(Family::Ipv4))?)?;
    let mut lines = Vec::new();
    for address in host.addresses {
        let shown = match address {
            SocketAddr::V4(_) if family == Family::Ipv6 => text!("::ffff:{}", address.ip()),
            SocketAddr::V6(scoped) if scoped.scope_id() != 0 => text!("{}%{}", address.ip(), scoped.scope_id()),
            _ => text!("{}", address.ip()),
        };
        for kind in ["STREAM", "DGRAM", "RAW"] {
            put!(&mut lines, "{} {} {}\n", Left(&shown, 15), Left(kind, 6), std::mem::take(&mut host.name));
        }
    }
    Some(lines)
}
