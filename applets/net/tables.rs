//! The kernel's routes and neighbours, and the names of its numbers.

use crate::prelude::*;
use core::net::IpAddr;
use sys::net::Family;
use sys::net::interfaces::Link;
use sys::net::netlink::{self, Action, Attributes, Netlink, Object};
use text::bytes::{split, split_once};
use text::net::address::Prefix;
use text::net::take;
use text::number::parse_unsigned;

/// Pairs such as `host=254`, with spaces between them.
#[derive(Clone, Copy)]
pub struct Names(pub &'static str);

impl Names {
    pub fn pairs(self) -> impl Iterator<Item = (&'static [u8], u32)> {
        let pairs = split(self.0.as_bytes(), b' ').filter_map(|pair| split_once(pair, b'='));
        pairs.map(|(name, number)| (name, parse_unsigned(number).unwrap_or(0)))
    }

    pub fn find(self, name: &[u8]) -> Option<u32> {
        Some(self.pairs().find(|(known, _)| known.eq_ignore_ascii_case(name))?.1)
    }

    /// The name, or else the number.
    pub fn of(self, number: u32) -> Vec<u8> {
        self.pairs().find(|&(_, known)| known == number).map_or_else(|| text!("{}", number), |(name, _)| name.to_vec())
    }

    /// The names of the bits that are set, each followed by `end`.
    pub fn of_bits(self, bits: u32, end: &str) -> Vec<u8> {
        self.pairs().filter(|(_, bit)| bits & bit != 0).flat_map(|(name, _)| text!("{}{}", name, end)).collect()
    }
}

pub fn link_name(links: &[Link], index: u32) -> Vec<u8> {
    links.iter().find(|link| link.index == index).map_or_else(|| text!("if{}", index), |link| link.name().to_vec())
}

/// In the kernel's order.
#[derive(Clone, Copy)]
pub enum Counter {
    ReceivedPackets,
    SentPackets,
    ReceivedBytes,
    SentBytes,
    ReceiveErrors,
    SendErrors,
    ReceiveDrops,
    SendDrops,
    Multicasts,
    Collisions,
    FrameErrors = 13,
    ReceiveOverruns,
    Missed,
    CarrierErrors = 17,
    SendOverruns,
}

impl Counter {
    pub fn of(self, link: &Link) -> u64 {
        let counters = link.attributes.get(Link::COUNTERS).unwrap_or_default().as_chunks().0;
        counters.get(self as usize).map_or(0, |&bytes| u64::from_ne_bytes(bytes))
    }
}

#[derive(Default)]
pub struct Route {
    pub family: Family,
    pub prefix_len: u8,
    pub source_len: u8,
    pub service: u8,
    pub protocol: u8,
    pub scope: u8,
    pub kind: u8,
    pub flags: u32,
    pub attributes: Attributes,
}

/// One of the ways that a route with several may take.
pub struct Hop {
    pub flags: u8,
    pub weight: u32,
    pub interface: u32,
    pub gateway: Option<IpAddr>,
}

impl Route {
    pub const MAIN_TABLE: u32 = 254;
    pub const LOCAL_TABLE: u32 = 255;

    pub const UNICAST: u8 = 1;
    pub const LOCAL: u8 = 2;
    pub const BLACK_HOLE: u8 = 6;

    pub const ON_LINK: u32 = 4;
    pub const CLONED: u32 = 0x200;

    pub const DESTINATION: u16 = 1;
    pub const SOURCE: u16 = 2;
    pub const INCOMING_INTERFACE: u16 = 3;
    pub const INTERFACE: u16 = 4;
    pub const GATEWAY: u16 = 5;
    pub const METRIC: u16 = 6;
    pub const PREFERRED_SOURCE: u16 = 7;
    pub const SETTINGS: u16 = 8;
    pub const HOPS: u16 = 9;
    pub const CACHE: u16 = 12;
    pub const TABLE: u16 = 15;
    pub const PREFERENCE: u16 = 20;
    pub const USER: u16 = 25;

    /// Among the settings.
    pub const WINDOW: u16 = 3;
    pub const SEGMENT_SIZE: u16 = 8;

    pub fn all(netlink: &mut Netlink) -> sys::Result<Vec<Route>> {
        let messages = netlink.request(Action::List, Object::Route, &Route::default().to_bytes())?;
        Ok(messages.iter().filter_map(|message| Route::parse(message)).collect())
    }

    pub fn parse(mut rest: &[u8]) -> Option<Route> {
        let [family, prefix_len, source_len, service, _, protocol, scope, kind, flags @ ..] = take::<12>(&mut rest)?;
        let (family, flags) = (Family::from_number(family)?, u32::from_ne_bytes(flags));
        let attributes = Attributes(rest.to_vec());
        Some(Route { family, prefix_len, source_len, service, protocol, scope, kind, flags, attributes })
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let Route { prefix_len, source_len, service, protocol, scope, kind, .. } = *self;
        let head = [self.family as u8, prefix_len, source_len, service, 0, protocol, scope, kind];
        text!("{}{}{}", head, self.flags.to_ne_bytes(), self.attributes.0)
    }

    pub fn destination(&self) -> Prefix {
        let address = self.attributes.address(Route::DESTINATION).unwrap_or(self.family.unspecified());
        Prefix { address, len: self.prefix_len }
    }

    pub fn table(&self) -> u32 {
        self.attributes.number(Route::TABLE).unwrap_or(Route::MAIN_TABLE)
    }

    pub fn hops(&self) -> Vec<Hop> {
        let (mut hops, mut rest) = (Vec::new(), self.attributes.get(Route::HOPS).unwrap_or_default());
        while let [low, high, ..] = *rest
            && let Some(mut hop) = netlink::take_aligned(&mut rest, u16::from_ne_bytes([low, high]).into())
            && let Some([_, _, flags, extra_weight, interface @ ..]) = take::<8>(&mut hop)
        {
            let gateway = Attributes(hop.to_vec()).address(Route::GATEWAY);
            hops.push(Hop {
                flags,
                weight: u32::from(extra_weight) + 1,
                interface: u32::from_ne_bytes(interface),
                gateway,
            });
        }
        hops
    }
}

#[derive(Default)]
pub struct Neighbour {
    pub family: Family,
    pub interface: u32,
    pub state: u16,
    pub flags: u8,
    pub attributes: Attributes,
}

impl Neighbour {
    pub const NO_ARP: u16 = 0x40;
    pub const PERMANENT: u16 = 0x80;
    pub const IS_ROUTER: u8 = 0x80;

    pub const ADDRESS: u16 = 1;
    pub const HARDWARE: u16 = 2;

    pub fn all(netlink: &mut Netlink) -> sys::Result<Vec<Neighbour>> {
        let messages = netlink.request(Action::List, Object::Neighbour, &Neighbour::default().to_bytes())?;
        Ok(messages.iter().filter_map(|message| Neighbour::parse(message)).collect())
    }

    fn parse(mut rest: &[u8]) -> Option<Neighbour> {
        let [family, _, _, _, interface @ .., low, high, flags, _] = take::<12>(&mut rest)?;
        let (interface, state) = (u32::from_ne_bytes(interface), u16::from_ne_bytes([low, high]));
        Some(Neighbour {
            family: Family::from_number(family)?,
            interface,
            state,
            flags,
            attributes: Attributes(rest.to_vec()),
        })
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let (interface, state) = (self.interface.to_ne_bytes(), self.state.to_ne_bytes());
        text!("{}\0\0\0{}{}{}\0{}", self.family as u8, interface, state, self.flags, self.attributes.0)
    }
}
