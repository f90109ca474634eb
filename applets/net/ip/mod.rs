//! Interfaces, addresses, routes and neighbours, in iproute2's words. The other tools make their changes through it.

mod address;
mod link;
mod neighbour;
mod route;
mod words;

use super::service;
use super::tables::{self, Names};
use crate::prelude::*;
use sys::net::Family;
use sys::net::interfaces::Link;
use sys::net::netlink::{Action, Netlink, Object};
use words::Words;

applet! {
    /// Show or change the network's set-up. Objects and commands may be abbreviated.
    ///   link show [[dev] IF] [up] [master IF] [type TYPE]
    ///   link set [dev] IF [up|down] [mtu N] [name NAME] [address MAC] [master IF|nomaster] [netns PID|NAME] ...
    ///   link add [link IF] [name] NAME type veth [peer [name] NAME]|bridge|vlan id N|dummy; link delete IF
    ///   address add|change|replace|delete PREFIX dev IF [peer PREFIX] [broadcast ADDRESS|+] [label NAME] ...
    ///   address show|flush [[dev] IF] [scope SCOPE] [to PREFIX] [label PATTERN] [up] [FLAG]...
    ///   route add|change|replace|append|delete [TYPE] PREFIX|default [via ADDRESS] [dev IF] [metric N] ...
    ///   route show|flush [[match|root] PREFIX] [dev IF] [via ADDRESS] [table TABLE] ...; route get ADDRESS
    ///   neighbour add|change|replace|delete ADDRESS [lladdr MAC] dev IF [nud STATE]; neighbour show|flush ...
    ip "OBJECT [COMMAND [ARG]...]" First, failure 255, prepare spell_out {
        family: Option<Family> = "4", "", "only IPv4" => Family::Ipv4;
        family = "6", "", "only IPv6" => Family::Ipv6;
        family = "f", "family=FAMILY", "only inet or inet6", as FamilyName::family;
        one_line: bool = "o", "oneline", "print each entry on one line";
        brief: bool = "", "brief", "print a table of links or addresses; also -br";
        counters: bool = "s", "stats|statistics", "print the counters of links";
    }
}

keywords! {
    pub enum FamilyName {
        Ipv4 "inet",
        Ipv6 "inet6",
    }
}

impl FamilyName {
    pub fn family(self) -> Family {
        if self == FamilyName::Ipv4 { Family::Ipv4 } else { Family::Ipv6 }
    }
}

// Of those that a word abbreviates, the first counts.
keywords! {
    enum Subject {
        Address "address",
        Route "route",
        Neighbour "neighbour neighbor",
        Link "link",
    }
}

keywords! {
    enum Verb {
        Add "add",
        Change "change chg",
        Replace "replace",
        Prepend "prepend",
        Append "append",
        Delete "delete",
        Show "list show lst",
        Set "set",
        Get "get",
        Flush "flush",
    }
}

const SCOPES: Names = Names("global=0 site=200 link=253 host=254 nowhere=255 universe=0");

pub struct Ip {
    netlink: Netlink,
    links: Vec<Link>,
    family: Family,
    /// What parts the lines of one entry.
    line_break: &'static str,
    is_brief: bool,
    has_counters: bool,
    out: Vec<u8>,
}

/// Long options have one dash, and short ones are never run together.
fn spell_out(_: &mut Options, cx: &mut Context) -> Result {
    let mut is_value = false;
    for operand in &mut cx.operands {
        match operand {
            [b'-', b'a'..=b'z', _, ..] => *operand = text!("-{}", *operand).leak(),
            [b'-', ..] => {}
            _ if is_value => {}
            _ => break,
        }
        is_value = *operand == b"-f" || operand.starts_with(b"--f");
    }
    Ok(())
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    cx.expect_operands(1, usize::MAX)?;
    if cx.operands.len() <= 2 && cx.operands.ends_with(&[b"help"]) {
        return Err(cx.print_help());
    }
    let mut ip = Ip {
        family: opts.family.unwrap_or_default(),
        line_break: if opts.one_line { "\\" } else { "\n" },
        is_brief: opts.brief,
        has_counters: opts.counters,
        ..Ip::open()?
    };
    let result = ip.execute(Words(&cx.operands));
    cx.out.write(&ip.out)?;
    let (message, status) = match (result, ip.netlink.explanation) {
        (Ok(()), _) => return Ok(0),
        (Err(Error::System(_)), Some(cause)) => (text!("Error: {}.", cause.strip_suffix(b".").unwrap_or(&cause)), 2),
        (Err(Error::System(errno)), None) => (text!("RTNETLINK answers: {}", errno), 2),
        (Err(error), _) => (text!("{}", error), 1),
    };
    service::say(&text!("{}\n", message));
    Ok(status)
}

/// Carries out what would follow `ip` in a command. A refusal by the kernel is an [`Error::System`].
pub fn change(command: &[u8]) -> Result {
    Ip::open()?.execute(Words(&text::bytes::words(command).collect::<Vec<_>>()))
}

/// The same, where what is to be added may be there already.
pub fn ensure(command: &[u8]) -> Result {
    match change(command) {
        Err(Error::System(Errno::EEXIST)) => Ok(()),
        result => result.map_err(|error| fail!("ip {}: {}", command, error)),
    }
}

fn first_abbreviated<T: Keyword>(word: &[u8]) -> Option<T> {
    let is_meant = |names| text::bytes::words(names).any(|name| !word.is_empty() && name.starts_with(word));
    T::ALL.get(text::bytes::split(T::NAMES.as_bytes(), b',').position(is_meant)?).copied()
}

impl Ip {
    fn open() -> Result<Ip> {
        let mut netlink = Netlink::open()?;
        let links = Link::all(&mut netlink)?;
        let family = Family::Any;
        Ok(Ip { netlink, links, family, line_break: "\n", is_brief: false, has_counters: false, out: Vec::new() })
    }

    fn execute(&mut self, mut words: Words) -> Result {
        let (object, command) = (words.value()?, words.next().unwrap_or(b"show"));
        let subject =
            first_abbreviated(object).ok_or_else(|| fail!("Object \"{}\" is unknown, try \"ip help\".", object))?;
        let unknown = || fail!("Command \"{}\" is unknown, try \"ip help\".", command);
        let action = match (first_abbreviated(command).ok_or_else(unknown)?, subject) {
            (Verb::Show, Subject::Link) if command == b"s" => Action::Set,
            (Verb::Set | Verb::Change, Subject::Link) => Action::Set,
            (Verb::Show, Subject::Link) => return self.show_links(words),
            (verb @ (Verb::Show | Verb::Flush), Subject::Address) => return self.select_addresses(verb, words),
            (verb @ (Verb::Show | Verb::Flush), Subject::Route) => return self.select_routes(verb, words),
            (verb @ (Verb::Show | Verb::Flush), Subject::Neighbour) => return self.select_neighbours(verb, words),
            (Verb::Get, Subject::Route) => return self.get_route(words),
            (Verb::Prepend, Subject::Route) => Action::Prepend,
            (Verb::Append, Subject::Route) => Action::Append,
            (Verb::Add, _) => Action::Add,
            (Verb::Change, _) => Action::Change,
            (Verb::Replace, _) => Action::Replace,
            (Verb::Delete, _) => Action::Delete,
            _ => return Err(unknown()),
        };
        let (object, request) = match subject {
            Subject::Link => (Object::Link, self.link_request(action, &mut words)?.to_bytes()),
            Subject::Address => (Object::Address, self.address_request(action, words)?.to_bytes()),
            Subject::Route => (Object::Route, self.route_request(action, words)?.to_bytes()),
            Subject::Neighbour => (Object::Neighbour, self.neighbour_request(words)?.to_bytes()),
        };
        Ok(self.netlink.request(action, object, &request).map(drop)?)
    }

    /// Deletes what was listed a moment ago, and may have gone with something else since.
    fn flush(&mut self, object: Object, entry: &[u8]) -> Result {
        match self.netlink.request(Action::Delete, object, entry) {
            Ok(_) | Err(Errno::EADDRNOTAVAIL | Errno::ESRCH | Errno::ENOENT) => Ok(()),
            Err(errno) => Err(errno.into()),
        }
    }

    fn index_of(&self, name: &[u8]) -> Result<u32> {
        sys::net::interfaces::index_of(name).map_err(|_| fail!("Cannot find device \"{}\"", name))
    }

    fn name_of(&self, index: u32) -> Vec<u8> {
        tables::link_name(&self.links, index)
    }
}
