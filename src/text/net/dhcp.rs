//! DHCP messages (RFC 2131), and their options (RFC 2132) as checked text.

use super::address::{self, Prefix};
use super::dns::{is_host_name, read_name};
use super::{checksum, take};
use crate::bytes::{span, words};
use crate::number::{Digits, parse_unsigned};
use crate::show::Zeros;
use crate::{put, text};
use core::net::IpAddr;
use std::ops::Range;
use std::prelude::v1::*;

pub const SERVER_PORT: u16 = 67;
pub const CLIENT_PORT: u16 = 68;
const UDP: u8 = 17;
const UDP_HEADER_LEN: usize = 8;

const BOOT_REPLY: u8 = 2;
const ID: Range<usize> = 4..8;
const YOUR_ADDRESS: usize = 16;
const NEXT_SERVER: usize = 20;
const HARDWARE: Range<usize> = 28..34;
const SERVER_NAME: Range<usize> = 44..108;
const BOOT_FILE: Range<usize> = 108..236;
const COOKIE: [u8; 4] = [99, 130, 83, 99];
/// Relays for BOOTP drop anything shorter.
const SHORTEST: usize = 300;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Discover = 1,
    Offer = 2,
    Request = 3,
    Acknowledgement = 5,
    Refusal = 6,
    Release = 7,
}

/// The number of an option.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Code(pub u8);

#[derive(Clone, Copy)]
enum Format {
    Addresses,
    Number,
    SignedNumber,
    /// Of hosts, between spaces.
    Names,
    Path,
    /// Names as DNS packs them (RFC 3397).
    Domains,
    /// Networks and their gateways (RFC 3442).
    Routes,
}

macro_rules! codes {
    ($($constant:ident $number:literal $name:literal $format:ident;)*) => {
        impl Code {
            $(pub const $constant: Code = Code($number);)*
        }
        const KNOWN: &[(Code, Format)] = &[$((Code($number), Format::$format)),*];
        const NAMES: &str = concat!($($name, " "),*);
    };
}

// The names are those of the variables that scripts get.
codes! {
    SUBNET 1 "subnet" Addresses;
    TIME_ZONE 2 "timezone" SignedNumber;
    ROUTER 3 "router" Addresses;
    TIME_SERVER 4 "timesrv" Addresses;
    DNS 6 "dns" Addresses;
    LOG_SERVER 7 "logsrv" Addresses;
    HOST_NAME 12 "hostname" Names;
    DOMAIN 15 "domain" Names;
    ROOT_PATH 17 "rootpath" Path;
    HOP_LIMIT 23 "ipttl" Number;
    MTU 26 "mtu" Number;
    BROADCAST 28 "broadcast" Addresses;
    NIS_DOMAIN 40 "nisdomain" Names;
    NIS_SERVER 41 "nissrv" Addresses;
    NTP_SERVER 42 "ntpsrv" Addresses;
    WINS 44 "wins" Addresses;
    LEASE 51 "lease" Number;
    SERVER 54 "serverid" Addresses;
    MESSAGE 56 "message" Path;
    VENDOR 60 "vendor" Path;
    TFTP_SERVER 66 "tftp" Names;
    BOOT_FILE 67 "bootfile" Path;
    ZONE_RULE 100 "tzstr" Path;
    ZONE_NAME 101 "tzdbstr" Path;
    SEARCH 119 "search" Domains;
    ROUTES 121 "staticroutes" Routes;
    MICROSOFT_ROUTES 249 "msstaticroutes" Routes;
    PROXY_SCRIPT 252 "wpad" Path;
}

impl Code {
    const PADDING: Code = Code(0);
    pub const WANTED_ADDRESS: Code = Code(50);
    const OVERLOAD: Code = Code(52);
    const KIND: Code = Code(53);
    pub const WANTED_OPTIONS: Code = Code(55);
    pub const RENEWAL_TIME: Code = Code(58);
    pub const REBINDING_TIME: Code = Code(59);
    pub const CLIENT: Code = Code(61);
    pub const FULL_NAME: Code = Code(81);
    const END: Code = Code(255);

    /// By its name or its number.
    pub fn parse(text: &[u8]) -> Option<Code> {
        if let Some(index) = crate::bytes::index_among(text, NAMES) {
            return Some(KNOWN.get(index)?.0);
        }
        let number = text.strip_prefix(b"0x").map_or(parse_unsigned(text), |hex| crate::number::parse_in_base(hex, 16));
        Some(Code(number?.try_into().ok()?)).filter(|code| ![Code::PADDING, Code::END].contains(code))
    }

    /// The bytes for a value that is given as text. That of an option given by number is in hex, or in double quotes.
    pub fn encode(self, value: &[u8], is_by_number: bool) -> Option<Vec<u8>> {
        let format = KNOWN.iter().find(|(code, _)| *code == self && !is_by_number).map(|&(_, format)| format);
        match (format, value) {
            (Some(Format::Addresses), _) => address::parse(value).filter(IpAddr::is_ipv4).map(address::octets),
            (Some(Format::Number), _) => match self {
                Code::HOP_LIMIT => Some(vec![parse_unsigned(value)?]),
                Code::MTU => Some(parse_unsigned::<u16>(value)?.to_be_bytes().to_vec()),
                _ => Some(parse_unsigned::<u32>(value)?.to_be_bytes().to_vec()),
            },
            (Some(Format::Names | Format::Path), text) | (None, [b'"', text @ .., b'"']) => Some(text.to_vec()),
            (None, _) if value.len().is_multiple_of(2) => {
                value.chunks(2).map(|pair| Some(crate::number::parse_in_base(pair, 16)? as u8)).collect()
            }
            _ => None,
        }
    }
}

/// Appends an option, in several parts if it is long (RFC 3396).
pub fn put_option(options: &mut Vec<u8>, code: Code, value: &[u8]) {
    for part in value.chunks(u8::MAX.into()) {
        put!(options, "{}{}{}", code.0, part.len() as u8, part);
    }
}

/// What a client says of itself in each message.
pub struct Sender {
    pub id: [u8; 4],
    pub hardware: [u8; 6],
    /// All zeros, unless it has a lease.
    pub address: [u8; 4],
    pub seconds: u16,
    pub wants_broadcast: bool,
}

impl Sender {
    pub fn message(&self, kind: Kind, options: &[u8]) -> Vec<u8> {
        let flags: [u8; 2] = [if self.wants_broadcast { 0x80 } else { 0 }, 0];
        // A request, from Ethernet with its six bytes of address, not relayed.
        let mut message = text!("\x01\x01\x06\0{}{}{}{}", self.id, self.seconds.to_be_bytes(), flags, self.address);
        put!(&mut message, "{}{}", [0; 12], self.hardware);
        message.resize(BOOT_FILE.end, 0);
        put!(&mut message, "{}{}\x01{}{}{}", COOKIE, Code::KIND.0, kind as u8, options, Code::END.0);
        message.resize(message.len().max(SHORTEST), 0);
        message
    }

    /// Wraps a message in UDP and IP for all on the link, since the kernel will not without an address.
    pub fn broadcast_packet(&self, message: &[u8]) -> Vec<u8> {
        let (addresses, len) = (text!("{}{}", self.address, [0xFF; 4]), (UDP_HEADER_LEN + message.len()) as u16);
        let ports = text!("{}{}", CLIENT_PORT.to_be_bytes(), SERVER_PORT.to_be_bytes());
        let datagram = |sum: [u8; 2]| text!("{}{}{}{}", ports, len.to_be_bytes(), sum, message);
        let sum = checksum(&text!("{}\0{}{}{}", addresses, UDP, len.to_be_bytes(), datagram([0; 2])));
        // Version 4, a header of 20 bytes, not a fragment, 64 hops.
        let header = |sum: [u8; 2]| text!("\x45\0{}\0\0\0\0\x40{}{}{}", (20 + len).to_be_bytes(), UDP, sum, addresses);
        text!("{}{}", header(checksum(&header([0; 2]))), datagram(sum))
    }

    /// The reply in an IP packet, if it is one and is meant for this client.
    pub fn reply_in(&self, packet: &[u8]) -> Option<Reply> {
        let [version_and_len, _, high, low, _, _, fragment_high, fragment_low, _, protocol] = *packet.first_chunk()?;
        let packet = packet.get(..u16::from_be_bytes([high, low]).into())?;
        let (header, datagram) = packet.split_at_checked(usize::from(version_and_len & 15) * 4)?;
        let is_whole = fragment_high & 0x3F == 0 && fragment_low == 0 && checksum(header) == [0; 2];
        let is_for_client = protocol == UDP && datagram.get(2..4)? == CLIENT_PORT.to_be_bytes();
        let reply = Reply::parse(datagram.get(UDP_HEADER_LEN..).filter(|_| is_whole && is_for_client)?)?;
        (reply.fixed[ID] == self.id && reply.fixed[HARDWARE] == self.hardware).then_some(reply)
    }
}

pub struct Reply {
    fixed: Vec<u8>,
    options: Vec<(Code, Vec<u8>)>,
}

impl Reply {
    pub fn parse(message: &[u8]) -> Option<Reply> {
        let (fixed, rest) = message.split_at_checked(BOOT_FILE.end).filter(|_| message[0] == BOOT_REPLY)?;
        let mut reply = Reply { fixed: fixed.to_vec(), options: Vec::new() };
        reply.add_options(rest.strip_prefix(&COOKIE)?)?;
        let overload = reply.number(Code::OVERLOAD).unwrap_or(0);
        for (bit, field) in [(1, BOOT_FILE), (2, SERVER_NAME)] {
            if overload & bit != 0 {
                reply.add_options(&fixed[field.clone()])?;
                reply.fixed[field].fill(0);
            }
        }
        Some(reply)
    }

    fn add_options(&mut self, mut rest: &[u8]) -> Option<()> {
        while let Some(code) = rest.split_off_first().map(|&code| Code(code)).filter(|&code| code != Code::END) {
            if code == Code::PADDING {
                continue;
            }
            let len = usize::from(*rest.split_off_first()?);
            let value = rest.split_off(..len)?;
            match self.options.iter_mut().find(|(known, _)| *known == code) {
                Some((_, start)) => start.extend_from_slice(value),
                None => self.options.push((code, value.to_vec())),
            }
        }
        Some(())
    }

    pub fn option(&self, code: Code) -> Option<&[u8]> {
        self.options.iter().find(|(known, _)| *known == code).map(|(_, value)| &value[..])
    }

    pub fn number(&self, code: Code) -> Option<u32> {
        number_in(self.option(code)?)
    }

    pub fn is(&self, kind: Kind) -> bool {
        self.option(Code::KIND) == Some(&[kind as u8])
    }

    pub fn server(&self) -> Option<[u8; 4]> {
        take(&mut self.option(Code::SERVER)?)
    }

    fn fixed_address(&self, at: usize) -> [u8; 4] {
        take(&mut &self.fixed[at..]).unwrap_or_default()
    }

    /// The address that is offered or granted.
    pub fn address(&self) -> [u8; 4] {
        self.fixed_address(YOUR_ADDRESS)
    }

    pub fn prefix(&self) -> Prefix {
        let given = self.option(Code::SUBNET).and_then(|mut mask| address::mask_len(take(&mut mask)?));
        Prefix { address: self.address().into(), len: given.unwrap_or(address::class_len(self.address())) }
    }

    /// An option as words, unless it is missing or not what it should be.
    pub fn text(&self, code: Code) -> Option<Vec<u8>> {
        KNOWN.iter().find(|(known, _)| *known == code)?.1.check(self.option(code)?)
    }

    /// Everything as `NAME=VALUE`, for a script. No value has a character that is special to a shell, but for spaces.
    pub fn variables(&self) -> Vec<Vec<u8>> {
        let prefix = self.prefix();
        let mut variables = vec![text!("ip={}", prefix.address), text!("mask={}", u32::from(prefix.len))];
        let mut add = |name: &[u8], value: Option<Vec<u8>>| {
            variables.extend(value.map(|value| text!("{}={}", name, value)));
        };
        add(b"siaddr", Format::Addresses.check(&self.fixed_address(NEXT_SERVER)).filter(|text| text != b"0.0.0.0"));
        add(b"sname", Format::Names.check(&self.fixed[SERVER_NAME]));
        add(b"boot_file", Format::Path.check(&self.fixed[BOOT_FILE]));
        for (code, value) in &self.options {
            match KNOWN.iter().zip(words(NAMES.as_bytes())).find(|((known, _), _)| known == code) {
                Some(((_, format), name)) => add(name, format.check(value)),
                None => {
                    let hex = value.iter().flat_map(|&byte| text!("{}", Zeros(Digits::hex(byte.into()), 2)));
                    add(&text!("opt{}", u32::from(code.0)), Some(hex.collect()));
                }
            }
        }
        variables
    }
}

fn number_in(value: &[u8]) -> Option<u32> {
    (1..=4).contains(&value.len()).then(|| value.iter().fold(0, |number, &byte| number << 8 | u32::from(byte)))
}

impl Format {
    fn check(self, value: &[u8]) -> Option<Vec<u8>> {
        let (mut out, mut rest, string) = (Vec::new(), value, span(value, |byte| byte != 0).0);
        match self {
            Format::Number => put!(&mut out, "{} ", number_in(value)?),
            Format::SignedNumber => put!(&mut out, "{} ", number_in(value)? as i32),
            Format::Names => {
                for name in words(string) {
                    put!(&mut out, "{} ", is_host_name(name).then_some(name)?);
                }
            }
            Format::Path => {
                let is_safe = string.iter().all(|byte| byte.is_ascii_alphanumeric() || b" %+,-./:=@_".contains(byte));
                put!(&mut out, "{} ", (is_safe && !string.starts_with(b"-")).then_some(string)?);
            }
            Format::Addresses => {
                while !rest.is_empty() {
                    put!(&mut out, "{} ", IpAddr::from(take::<4>(&mut rest)?));
                }
            }
            Format::Domains => {
                let mut at = 0;
                while at < value.len() {
                    put!(&mut out, "{} ", read_name(value, &mut at).filter(|name| is_host_name(name))?);
                }
            }
            Format::Routes => {
                while let Some(&len) = rest.split_off_first() {
                    let (mut network, given) = ([0; 4], usize::from(len).div_ceil(8));
                    network.get_mut(..given)?.copy_from_slice(rest.split_off(..given)?);
                    let gateway = IpAddr::from(take::<4>(&mut rest)?);
                    put!(&mut out, "{} {} ", Prefix { address: network.into(), len }, gateway);
                }
            }
        }
        out.pop();
        Some(out).filter(|out| !out.is_empty())
    }
}
