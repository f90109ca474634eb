//! Addresses as text.

use crate::bytes::{find, rfind_byte, split, split_once};
use crate::number::{Digits, parse_in_base, parse_unsigned};
use crate::show::Zeros;
use crate::{Show, put, text};
use core::net::{IpAddr, SocketAddr};
use std::prelude::v1::*;

pub fn parse(text: &[u8]) -> Option<IpAddr> {
    if text.contains(&b':') { parse_ipv6(text).map(IpAddr::from) } else { parse_ipv4(text).map(IpAddr::from) }
}

/// Up to four numbers as C writes them. The last fills the bytes that are left, as in `127.1`.
fn parse_ipv4(text: &[u8]) -> Option<[u8; 4]> {
    let (mut address, mut room) = (0, 32u32);
    let mut parts = split(text, b'.').peekable();
    while let Some(part) = parts.next() {
        let bits = if parts.peek().is_some() { 8 } else { room };
        let number = crate::printf::read_unsigned(part);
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
                ..=4 => bytes.extend_from_slice(&(parse_in_base(group, 16)? as u16).to_be_bytes()),
                _ if group.contains(&b'.') && text.ends_with(group) => bytes.extend_from_slice(&parse_ipv4(group)?),
                _ => return None,
            }
        }
        Some(bytes)
    };
    let Some(gap) = find(text, b"::") else { return groups(text)?.try_into().ok() };
    let (head, tail, mut address) = (groups(&text[..gap])?, groups(&text[gap + 2..])?, [0; 16]);
    if head.len() + tail.len() >= 16 {
        return None;
    }
    address[..head.len()].copy_from_slice(&head);
    address[16 - tail.len()..].copy_from_slice(&tail);
    Some(address)
}

/// From the 4 or 16 bytes that packets have.
pub fn from_octets(bytes: &[u8]) -> Option<IpAddr> {
    <[u8; 4]>::try_from(bytes).map(IpAddr::from).or_else(|_| <[u8; 16]>::try_from(bytes).map(IpAddr::from)).ok()
}

pub fn octets(address: IpAddr) -> Vec<u8> {
    match address {
        IpAddr::V4(address) => address.octets().to_vec(),
        IpAddr::V6(address) => address.octets().to_vec(),
    }
}

pub fn bits(address: IpAddr) -> u8 {
    if address.is_ipv4() { 32 } else { 128 }
}

/// The IPv4 mask that has so many ones.
pub fn mask(prefix_len: u8) -> IpAddr {
    (!u32::MAX.checked_shr(prefix_len.into()).unwrap_or(0)).to_be_bytes().into()
}

/// The ones in an IPv4 mask, unless it has a gap.
pub fn mask_len(mask: [u8; 4]) -> Option<u8> {
    let mask = u32::from_be_bytes(mask);
    (mask.leading_ones() == mask.count_ones()).then_some(mask.leading_ones() as u8)
}

/// The length of prefix that an IPv4 address has when nothing else is known.
pub fn class_len(address: [u8; 4]) -> u8 {
    8 + 8 * address[0].leading_ones().min(2) as u8
}

/// Splits `HOST:PORT` or `[HOST]:PORT`. An IPv6 address outside brackets has no port.
pub fn split_port(text: &[u8]) -> (&[u8], Option<&[u8]>) {
    match (text, rfind_byte(text, b':')) {
        ([b'[', host @ .., b']'], _) => (host, None),
        (_, Some(colon)) => match &text[..colon] {
            [b'[', host @ .., b']'] => (host, Some(&text[colon + 1..])),
            host if host.contains(&b':') => (text, None),
            host => (host, Some(&text[colon + 1..])),
        },
        _ => (text, None),
    }
}

/// An address, and how many of its bits name the network.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Prefix {
    pub address: IpAddr,
    pub len: u8,
}

impl Prefix {
    /// `ADDRESS[/LENGTH]` or `ADDRESS/MASK`. Unlike in a host's address, `10.1` stands for `10.1.0.0`.
    pub fn parse(text: &[u8]) -> Option<Prefix> {
        let (address, len) = split_once(text, b'/').map_or((text, None), |(address, len)| (address, Some(len)));
        let address = if address.contains(&b':') { parse(address)? } else { parse_network(address)?.into() };
        let len = match len {
            None => bits(address),
            Some(len) => parse_unsigned(len).or_else(|| mask_len(parse_network(len).filter(|_| address.is_ipv4())?))?,
        };
        (len <= bits(address)).then_some(Prefix { address, len })
    }

    pub fn contains(&self, address: IpAddr) -> bool {
        let (ours, theirs) = (octets(self.address), octets(address));
        let agrees = |bit: usize| (ours[bit / 8] ^ theirs[bit / 8]) & 0x80 >> (bit % 8) == 0;
        ours.len() == theirs.len() && (0..self.len.min(bits(address)).into()).all(agrees)
    }

    /// The last address in the network.
    pub fn broadcast(&self) -> IpAddr {
        match self.address {
            IpAddr::V4(address) => {
                (address.to_bits() | u32::MAX.checked_shr(self.len.into()).unwrap_or(0)).to_be_bytes().into()
            }
            address => address,
        }
    }
}

fn parse_network(text: &[u8]) -> Option<[u8; 4]> {
    let mut address = [0; 4];
    for (index, part) in split(text, b'.').enumerate() {
        *address.get_mut(index)? = parse_unsigned(part)?;
    }
    Some(address)
}

impl Show for Prefix {
    fn show(&self, out: &mut Vec<u8>) {
        put!(out, "{}/{}", self.address, u32::from(self.len));
    }
}

impl Show for IpAddr {
    fn show(&self, out: &mut Vec<u8>) {
        let groups = match self.to_canonical() {
            IpAddr::V4(address) => {
                let [a, b, c, d] = address.octets().map(u32::from);
                return put!(out, "{}{}.{}.{}.{}", if self.is_ipv6() { "::ffff:" } else { "" }, a, b, c, d);
            }
            IpAddr::V6(address) => address.segments(),
        };
        let zeros_from = |start: usize| groups[start..].iter().take_while(|&&group| group == 0).count();
        let longest = (0..8).fold(0, |best, start| if zeros_from(start) > zeros_from(best) { start } else { best });
        let gap = if zeros_from(longest) > 1 { longest..longest + zeros_from(longest) } else { 0..0 };
        for (at, &group) in groups.iter().enumerate() {
            if !gap.contains(&at) {
                put!(out, "{}{}", if at == 0 || at == gap.end { "" } else { ":" }, Digits::hex(group.into()));
            } else if at == gap.start {
                "::".show(out);
            }
        }
    }
}

impl Show for SocketAddr {
    fn show(&self, out: &mut Vec<u8>) {
        match self.ip().to_canonical() {
            address @ IpAddr::V4(_) => put!(out, "{}:{}", address, self.port()),
            address => put!(out, "[{}]:{}", address, self.port()),
        }
    }
}

/// The address of an interface on its link.
pub struct Hardware<'a>(pub &'a [u8]);

impl Hardware<'_> {
    pub fn parse(text: &[u8]) -> Option<Vec<u8>> {
        split(text, b':').map(|pair| parse_in_base(pair, 16)?.try_into().ok()).collect()
    }
}

impl Show for Hardware<'_> {
    fn show(&self, out: &mut Vec<u8>) {
        for (index, &byte) in self.0.iter().enumerate() {
            put!(out, "{}{}", if index > 0 { ":" } else { "" }, Zeros(Digits::hex(byte.into()), 2));
        }
    }
}

/// The name under which DNS keeps the name of an address.
pub fn reverse_name(address: IpAddr) -> Vec<u8> {
    let mut name = Vec::new();
    for byte in octets(address).into_iter().rev().map(u64::from) {
        match address {
            IpAddr::V4(_) => put!(&mut name, "{}.", byte),
            IpAddr::V6(_) => put!(&mut name, "{}.{}.", Digits::hex(byte & 15), Digits::hex(byte >> 4)),
        }
    }
    text!("{}{}.arpa.", name, if address.is_ipv4() { "in-addr" } else { "ip6" })
}
