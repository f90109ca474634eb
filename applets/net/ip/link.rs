//! `ip link`.

use super::super::tables::{Counter, Names};
use super::Ip;
use super::words::{self, Words};
use crate::prelude::*;
use sys::net::interfaces::Link;
use sys::net::netlink::{Action, Attributes};
use text::net::address::{self, Hardware};
use text::show::{Left, Right};

const FLAGS: Names = Names(
    "LOOPBACK=8 BROADCAST=2 POINTOPOINT=16 MULTICAST=4096 NOARP=128 ALLMULTI=512 PROMISC=256 MASTER=1024 SLAVE=2048 \
    DEBUG=4 DYNAMIC=32768 AUTOMEDIA=16384 PORTSEL=8192 NOTRAILERS=32 UP=1 LOWER_UP=65536 DORMANT=131072 ECHO=262144",
);
const STATES: Names = Names("UNKNOWN=0 NOTPRESENT=1 DOWN=2 LOWERLAYERDOWN=3 TESTING=4 DORMANT=5 UP=6");
const HARDWARE_KINDS: Names = Names(
    "ether=1 infiniband=32 slip=256 can=280 ppp=512 ipip=768 tunnel6=769 loopback=772 sit=776 gre=778 gre6=823 \
    none=65534 void=65535",
);
/// Those whose addresses are of IP.
const TUNNELS: [u16; 5] = [768, 769, 776, 778, 823];
const GROUPS: Names = Names("default=0");

/// In a link's details.
const KIND: u16 = 1;
const SETTINGS: u16 = 2;
/// In the settings of each kind.
const VETH_PEER: u16 = 1;
const VLAN_ID: u16 = 1;
const BRIDGE_SETTINGS: Names = Names("forward_delay=1 hello_time=2 max_age=3 ageing_time=4 stp_state=5");

#[derive(Default)]
pub struct Filter<'a> {
    pub name: Option<&'a [u8]>,
    only_up: bool,
    master: Option<u32>,
    kind: Option<&'a [u8]>,
}

impl Ip {
    pub(super) fn link_request(&self, action: Action, words: &mut Words) -> Result<Link> {
        let (mut link, mut device, mut name) = (Link::default(), None, None);
        let Link { attributes, flags, changed_flags, .. } = &mut link;
        let mut set_flag = |flag: u32, is_on: bool| {
            *changed_flags |= flag;
            *flags = if is_on { *flags | flag } else { *flags & !flag };
        };
        while let Some(word) = words.next() {
            match word {
                b"up" | b"down" => set_flag(Link::UP, word == b"up"),
                b"arp" => set_flag(Link::NO_ARP, !words.switch()?),
                b"multicast" => set_flag(Link::MULTICAST, words.switch()?),
                b"allmulticast" => set_flag(Link::ALL_MULTICAST, words.switch()?),
                b"promisc" => set_flag(Link::PROMISCUOUS, words.switch()?),
                b"name" => words::set_once(&mut name, words.value()?)?,
                b"mtu" => attributes.add_number(Link::MTU, words.number()?),
                b"txqueuelen" | b"txqlen" | b"qlen" => attributes.add_number(Link::QUEUE_LEN, words.number()?),
                b"address" | b"addr" => attributes.add(Link::ADDRESS, &words.hardware()?),
                b"broadcast" | b"brd" => attributes.add(Link::BROADCAST, &words.hardware()?),
                b"alias" => attributes.add(Link::ALIAS, words.value()?),
                b"link" => attributes.add_number(Link::PARENT, self.index_of(words.value()?)?),
                b"master" => attributes.add_number(Link::MASTER, self.index_of(words.value()?)?),
                b"nomaster" => attributes.add_number(Link::MASTER, 0),
                b"netns" => add_namespace(words.value()?, attributes)?,
                b"type" => attributes.add(Link::DETAILS, &self.details(words)?.0),
                _ => words::set_once(&mut device, words.value_after("dev", word)?)?,
            }
        }

        if action == Action::Add {
            name = name.or(device);
        } else {
            link.index = self.index_of(device.or_else(|| name.take()).ok_or_else(|| words::missing("dev"))?)?;
        }
        if let Some(name) = name {
            link.attributes.add_text(Link::NAME, name);
        }
        Ok(link)
    }

    /// Reads the rest of the command, from the name of a type.
    fn details(&self, words: &mut Words) -> Result<Attributes> {
        let (kind, mut settings) = (words.value()?, Attributes::default());
        while let Some(word) = words.next() {
            match (kind, word, BRIDGE_SETTINGS.find(word)) {
                (b"veth", b"peer", _) => settings.add(VETH_PEER, &self.link_request(Action::Add, words)?.to_bytes()),
                (b"vlan", b"id", _) => {
                    settings.add(VLAN_ID, &u16::try_from(words.number()?).unwrap_or(u16::MAX).to_ne_bytes());
                }
                (b"bridge", _, Some(setting)) => settings.add_number(setting as u16, words.number()?),
                _ => return Err(words::garbage(word)),
            }
        }
        let mut details = Attributes::default();
        details.add(KIND, kind);
        if !settings.0.is_empty() {
            details.add(SETTINGS, &settings.0);
        }
        Ok(details)
    }

    pub(super) fn show_links(&mut self, mut words: Words) -> Result {
        let mut filter = Filter::default();
        while let Some(word) = words.next() {
            self.extend_filter(&mut filter, word, &mut words)?;
        }
        for link in self.chosen_links(&filter)? {
            if self.is_brief {
                self.print_briefly(&link);
                let hardware = link.attributes.get(Link::ADDRESS).map(|bytes| text!("{} ", hardware(&link, bytes)));
                let flags = self.flags(&link);
                put!(&mut self.out, "{}<{}> \n", hardware.unwrap_or_default(), flags);
                continue;
            }
            self.print_heading(&link, true);
            self.print_hardware(&link);
            if let Some(alias) = link.attributes.text(Link::ALIAS) {
                put!(&mut self.out, "{}    alias {}", self.line_break, alias);
            }
            self.print_counters(&link);
            self.print_other_names(&link);
            self.out.push(b'\n');
        }
        Ok(())
    }

    pub(super) fn extend_filter<'a>(&self, filter: &mut Filter<'a>, word: &'a [u8], words: &mut Words<'a>) -> Result {
        match word {
            b"up" => filter.only_up = true,
            b"master" => filter.master = Some(self.index_of(words.value()?)?),
            b"type" => filter.kind = Some(words.value()?),
            _ => words::set_once(&mut filter.name, words.value_after("dev", word)?)?,
        }
        Ok(())
    }

    pub(super) fn chosen_links(&self, filter: &Filter) -> Result<Vec<Link>> {
        let find = |name| self.index_of(name).map_err(|_| fail!("Device \"{}\" does not exist.", name));
        let index = filter.name.map(find).transpose()?;
        let is_chosen = |link: &&Link| {
            index.is_none_or(|index| link.index == index)
                && (!filter.only_up || link.has(Link::UP))
                && (filter.master.is_none() || link.attributes.number(Link::MASTER) == filter.master)
                && (filter.kind.is_none() || link.attributes.nested(Link::DETAILS).text(KIND) == filter.kind)
        };
        Ok(self.links.iter().filter(is_chosen).cloned().collect())
    }

    fn parent(&self, link: &Link) -> Option<&Link> {
        let is_here = link.attributes.get(Link::PARENT_NAMESPACE).is_none();
        self.links.iter().find(|other| is_here && Some(other.index) == link.attributes.number(Link::PARENT))
    }

    fn full_name(&self, link: &Link) -> Vec<u8> {
        match (link.attributes.number(Link::PARENT), self.parent(link)) {
            (None, _) => link.name().to_vec(),
            (Some(0), _) => text!("{}@NONE", link.name()),
            (_, Some(parent)) => text!("{}@{}", link.name(), parent.name()),
            (Some(index), None) => text!("{}@if{}", link.name(), index),
        }
    }

    fn flags(&self, link: &Link) -> Vec<u8> {
        let before = if link.has(Link::UP) && !link.has(Link::RUNNING) { "NO-CARRIER," } else { "" };
        let after = if self.parent(link).is_some_and(|parent| !parent.has(Link::UP)) { "M-DOWN," } else { "" };
        let mut flags = text!("{}{}{}", before, FLAGS.of_bits(link.flags, ","), after);
        flags.pop();
        flags
    }

    pub(super) fn print_briefly(&mut self, link: &Link) {
        let (name, state) = (self.full_name(link), STATES.of(link.attributes.number(Link::STATE).unwrap_or(0)));
        put!(&mut self.out, "{} {} ", Left(name, 16), Left(state, 14));
    }

    pub(super) fn print_heading(&mut self, link: &Link, with_mode: bool) {
        let number = |kind| link.attributes.number(kind).unwrap_or(0);
        let mut line =
            text!("{}: {}: <{}> mtu {} ", link.index, self.full_name(link), self.flags(link), number(Link::MTU));
        if let Some(queueing) = link.attributes.text(Link::QUEUEING) {
            put!(&mut line, "qdisc {} ", queueing);
        }
        if number(Link::MASTER) != 0 {
            put!(&mut line, "master {} ", self.name_of(number(Link::MASTER)));
        }
        put!(&mut line, "state {} ", STATES.of(number(Link::STATE)));
        if with_mode {
            put!(&mut line, "mode {} ", Names("DEFAULT=0 DORMANT=1").of(number(Link::MODE)));
        }
        put!(&mut line, "group {} ", GROUPS.of(number(Link::GROUP)));
        if number(Link::QUEUE_LEN) != 0 {
            put!(&mut line, "qlen {}", number(Link::QUEUE_LEN));
        }
        self.out.extend(line);
    }

    pub(super) fn print_hardware(&mut self, link: &Link) {
        let (out, own) = (&mut self.out, link.attributes.get(Link::ADDRESS));
        put!(out, "{}    link/{} ", self.line_break, HARDWARE_KINDS.of(link.hardware_kind.into()));
        out.extend(hardware(link, own.unwrap_or_default()));
        if let Some(other) = link.attributes.get(Link::BROADCAST) {
            put!(out, " {} {}", if link.has(Link::POINT_TO_POINT) { "peer" } else { "brd" }, hardware(link, other));
        }
        if let Some(permanent) = link.attributes.get(Link::PERMANENT_ADDRESS).filter(|&bytes| Some(bytes) != own) {
            put!(out, " permaddr {}", hardware(link, permanent));
        }
        if let Some(namespace) = link.attributes.number(Link::PARENT_NAMESPACE) {
            put!(out, " link-netnsid {}", namespace as i32);
        }
    }

    pub(super) fn print_other_names(&mut self, link: &Link) {
        let mut names = link.attributes.nested(Link::OTHER_NAMES);
        while let Some(name) = names.text(Link::OTHER_NAME) {
            put!(&mut self.out, "{}    altname {}", self.line_break, name);
            let len = (4 + name.len() + 1).next_multiple_of(4).min(names.0.len());
            names.0.drain(..len);
        }
    }

    pub(super) fn print_counters(&mut self, link: &Link) {
        use Counter::*;
        if !self.has_counters {
            return;
        }
        let received = [ReceivedBytes, ReceivedPackets, ReceiveErrors, ReceiveDrops, Missed, Multicasts];
        let sent = [SentBytes, SentPackets, SendErrors, SendDrops, CarrierErrors, Collisions];
        let rows = [received, sent].map(|row| row.map(|counter| text!("{}", counter.of(link))));
        let width = |column: usize| [10, 7, 6, 7, 7, 7][column].max(rows[0][column].len()).max(rows[1][column].len());
        let headings =
            ["RX: bytes packets errors dropped missed mcast", "TX: bytes packets errors dropped carrier collsns"];
        for (row, heading) in rows.iter().zip(headings) {
            let (direction, names) = heading.as_bytes().split_at(4);
            put!(&mut self.out, "{}    {}", self.line_break, direction);
            for (column, name) in text::bytes::words(names).enumerate() {
                put!(&mut self.out, "{} ", Right(name, width(column) - if column == 0 { direction.len() } else { 0 }));
            }
            put!(&mut self.out, "          {}    ", self.line_break);
            for (column, value) in row.iter().enumerate() {
                put!(&mut self.out, "{} ", Right(value, width(column)));
            }
        }
    }
}

fn hardware(link: &Link, bytes: &[u8]) -> Vec<u8> {
    match address::from_octets(bytes).filter(|_| TUNNELS.contains(&link.hardware_kind)) {
        Some(address) => text!("{}", address),
        None => text!("{}", Hardware(bytes)),
    }
}

/// A namespace is given by its name, its file, or a process in it.
fn add_namespace(word: &[u8], attributes: &mut Attributes) -> Result {
    let path = if word.contains(&b'/') { word.to_vec() } else { text!("/run/netns/{}", word) };
    match (sys::fs::open(&path), text::number::parse_unsigned(word)) {
        (Ok(file), _) => attributes.add_number(Link::NAMESPACE_FILE, file.keep().0 as u32),
        (_, Some(process)) => attributes.add_number(Link::NAMESPACE_PROCESS, process),
        _ => return Err(words::wrong(word)),
    }
    Ok(())
}
