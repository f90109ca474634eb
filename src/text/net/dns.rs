//! DNS messages (RFC 1035).

use super::{address, take};
use crate::bytes::{equal_ignoring_case, split};
use crate::keyword::Keyword;
use crate::show::Zeros;
use crate::{keywords, put, text};
use core::net::IpAddr;
use std::ops::Range;
use std::prelude::v1::*;

const HEADER_LEN: usize = 12;
const LONGEST_NAME: usize = 255;
const LONGEST_LABEL: u8 = 63;
const POINTER: u8 = 0xC0;
const INTERNET: [u8; 2] = [0, 1];

const IS_REPLY: u16 = 0x8000;
const IS_AUTHORITATIVE: u16 = 0x400;
const IS_TRUNCATED: u16 = 0x200;
const WANTS_RECURSION: u16 = 0x100;
const OFFERS_RECURSION: u16 = 0x80;
const OUTCOME: u16 = 15;

keywords! {
    /// The types of record.
    pub enum Kind {
        Ipv4 "a",
        NameServer "ns",
        Alias "cname",
        Authority "soa",
        Pointer "ptr",
        Mail "mx",
        Text "txt",
        Ipv6 "aaaa",
        Service "srv",
        Any "any",
    }
}

impl Kind {
    fn number(self) -> [u8; 2] {
        [0, [1, 2, 5, 6, 12, 15, 16, 28, 33, 255][self as usize]]
    }
}

keywords! {
    /// In the order of their numbers.
    pub enum Outcome {
        Success "NOERROR",
        Malformed "FORMERR",
        ServerFailure "SERVFAIL",
        NoSuchName "NXDOMAIN",
        Unsupported "NOTIMP",
        Refused "REFUSED",
    }
}

/// `None` if DNS has no such names.
pub fn query(id: u16, name: &[u8], kind: Kind) -> Option<Vec<u8>> {
    let mut query = text!("{}{}\0\x01\0\0\0\0\0\0", id.to_be_bytes(), WANTS_RECURSION.to_be_bytes());
    for label in split(name.strip_suffix(b".").unwrap_or(name), b'.').filter(|_| name != b".") {
        let len = u8::try_from(label.len()).ok().filter(|len| (1..=LONGEST_LABEL).contains(len))?;
        put!(&mut query, "{}{}", len, label);
    }
    let fits = query.len() - HEADER_LEN < LONGEST_NAME;
    put!(&mut query, "\0{}{}", kind.number(), INTERNET);
    fits.then_some(query)
}

#[derive(Clone)]
pub struct Reply {
    bytes: Vec<u8>,
    flags: u16,
    answers_at: usize,
}

pub struct Record {
    pub name: Vec<u8>,
    pub kind: Kind,
    /// Its place in the reply, which its names may point into.
    pub data: Range<usize>,
}

impl Reply {
    /// `None` unless `bytes` have the id and the question of `query`. A bare refusal need not repeat the question.
    pub fn to(query: &[u8], bytes: &[u8]) -> Option<Reply> {
        let header: &[u8; HEADER_LEN] = bytes.first_chunk()?;
        let flags = u16::from_be_bytes([header[2], header[3]]);
        let reply = Reply { bytes: bytes.to_vec(), flags, answers_at: query.len() };
        let question = bytes.get(HEADER_LEN..query.len());
        let is_relevant = question.is_some_and(|question| equal_ignoring_case(question, &query[HEADER_LEN..]))
            || header[4..] == [0; 8] && !matches!(reply.outcome(), Outcome::Success | Outcome::NoSuchName);
        (is_relevant && header[..2] == query[..2] && flags & IS_REPLY != 0).then_some(reply)
    }

    pub fn outcome(&self) -> Outcome {
        Outcome::ALL.get(usize::from(self.flags & OUTCOME)).copied().unwrap_or(Outcome::ServerFailure)
    }

    pub fn is_truncated(&self) -> bool {
        self.flags & IS_TRUNCATED != 0
    }

    pub fn is_authoritative(&self) -> bool {
        self.flags & IS_AUTHORITATIVE != 0
    }

    /// Whether no other server need be asked. One that neither knows the zone nor recurses has said nothing.
    pub fn is_final(&self) -> bool {
        match self.outcome() {
            Outcome::Success => self.flags & (IS_AUTHORITATIVE | OFFERS_RECURSION) != 0 || self.answer_count() > 0,
            outcome => outcome == Outcome::NoSuchName,
        }
    }

    fn answer_count(&self) -> u16 {
        u16::from_be_bytes([self.bytes[6], self.bytes[7]])
    }

    /// The answers of known types, up to the first that is damaged.
    pub fn answers(&self) -> Vec<Record> {
        let (mut records, mut at) = (Vec::new(), self.answers_at);
        (0..self.answer_count()).try_for_each(|_| {
            let name = self.name(&mut at)?;
            let [kind @ .., _, _, _, _, high, low] = take::<10>(&mut self.bytes.get(at..)?)?;
            let data = at + 10..at + 10 + usize::from(u16::from_be_bytes([high, low]));
            self.bytes.get(data.clone())?;
            at = data.end;
            let known = Kind::ALL.iter().find(|known| kind[..2] == known.number() && kind[2..] == INTERNET);
            records.extend(known.map(|&kind| Record { name, kind, data }));
            Some(())
        });
        records
    }

    pub fn data(&self, record: &Record) -> &[u8] {
        &self.bytes[record.data.clone()]
    }

    pub fn address(&self, record: &Record) -> Option<IpAddr> {
        let address = address::from_octets(self.data(record))?;
        (record.kind == if address.is_ipv4() { Kind::Ipv4 } else { Kind::Ipv6 }).then_some(address)
    }

    pub fn name(&self, at: &mut usize) -> Option<Vec<u8>> {
        read_name(&self.bytes, at)
    }
}

/// Reads the name at `at`, and moves that past it. Bytes that no host's name has are escaped.
pub fn read_name(message: &[u8], at: &mut usize) -> Option<Vec<u8>> {
    let (mut name, mut next, mut end) = (Vec::new(), *at, None);
    // The bound also ends a loop of pointers.
    let mut room = LONGEST_NAME;
    loop {
        match *message.get(next)? {
            0 => break,
            len @ ..=LONGEST_LABEL => {
                let label = message.get(next + 1..)?.get(..len.into())?;
                for &byte in label {
                    match byte {
                        b'-' | b'_' | b'0'..=b'9' | b'A'..=b'Z' | b'a'..=b'z' => name.push(byte),
                        _ => put!(&mut name, "\\{}", Zeros(u32::from(byte), 3)),
                    }
                }
                name.push(b'.');
                next += 1 + label.len();
                room = room.checked_sub(1 + label.len())?;
            }
            high @ POINTER.. => {
                end.get_or_insert(next + 2);
                next = u16::from_be_bytes([high - POINTER, *message.get(next + 1)?]).into();
                room = room.checked_sub(1)?;
            }
            _ => return None,
        }
    }
    *at = end.unwrap_or(next + 1);
    name.pop();
    Some(name)
}

/// Whether this is safe to pass on as the name of a host or a domain.
pub fn is_host_name(name: &[u8]) -> bool {
    let is_label = |label: &[u8]| {
        !matches!(label, [] | [b'-', ..])
            && label.iter().all(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(byte))
    };
    name.len() < LONGEST_NAME && split(name.strip_suffix(b".").unwrap_or(name), b'.').all(is_label)
}
