//! The URLs of HTTP (RFC 3986).

use super::address::{self, split_port};
use crate::bytes::{rfind_byte, span, split, split_once};
use crate::number::{Digits, parse_in_base, parse_unsigned};
use crate::show::Zeros;
use crate::{Show, put, text};
use std::prelude::v1::*;

/// What went wrong, in words.
pub type Result<T> = std::result::Result<T, &'static str>;

#[derive(Clone, PartialEq, Eq)]
pub struct Url {
    pub is_secure: bool,
    /// `USER:PASSWORD`, decoded.
    pub credentials: Option<Vec<u8>>,
    /// In lower case, and without brackets.
    pub host: Vec<u8>,
    pub port: u16,
    /// The path and the query, fit to be sent.
    pub target: Vec<u8>,
}

impl Url {
    /// With no scheme, it is `http`.
    pub fn parse(text: &[u8]) -> Result<Url> {
        if text.iter().any(u8::is_ascii_control) {
            return Err("Control character in URL");
        }
        let (scheme, rest) = split_scheme(text).unwrap_or((b"http", text));
        let is_secure = match &scheme.to_ascii_lowercase()[..] {
            b"http" => false,
            b"https" => true,
            _ => return Err("Unsupported scheme"),
        };

        let (authority, target) = span(rest, |byte| !b"/?#".contains(&byte));
        let at = rfind_byte(authority, b'@');
        let credentials = at.map(|at| &authority[..at]).map(|given| {
            let (user, password) = split_once(given, b':').unwrap_or((given, b""));
            text!("{}:{}", decode(user), decode(password))
        });
        let authority = &authority[at.map_or(0, |at| at + 1)..];
        let (host, port) = split_port(authority);
        let is_valid = match authority {
            [b'[', ..] => address::parse(host).is_some_and(|address| address.is_ipv6()),
            _ => super::dns::is_host_name(host),
        };
        if !is_valid {
            return Err("Invalid host name");
        }
        let port = match port {
            None | Some([]) => default_port(is_secure),
            Some(port) => parse_unsigned(port).ok_or("Bad port number")?,
        };
        Ok(Url { is_secure, credentials, host: host.to_ascii_lowercase(), port, target: normalize(target) })
    }

    /// Where a reference leads from here.
    pub fn join(&self, reference: &[u8]) -> Result<Url> {
        let base = match reference {
            _ if split_scheme(reference).is_some() => Vec::new(),
            [b'/', b'/', ..] => text!("{}:", self.scheme()),
            [b'/', ..] => self.origin(),
            [] | [b'#', ..] => text!("{}", self),
            [b'?', ..] => text!("{}{}", self.origin(), self.path()),
            _ => text!("{}{}/", self.origin(), &self.path()[..rfind_byte(self.path(), b'/').unwrap_or(0)]),
        };
        Url::parse(&text!("{}{}", base, reference))
    }

    fn scheme(&self) -> &'static str {
        if self.is_secure { "https" } else { "http" }
    }

    fn origin(&self) -> Vec<u8> {
        text!("{}://{}", self.scheme(), self.authority(false))
    }

    pub fn authority(&self, always_with_port: bool) -> Vec<u8> {
        let mut authority = if self.host.contains(&b':') { text!("[{}]", self.host) } else { self.host.clone() };
        if always_with_port || self.port != default_port(self.is_secure) {
            put!(&mut authority, ":{}", self.port);
        }
        authority
    }

    pub fn path(&self) -> &[u8] {
        span(&self.target, |byte| byte != b'?').0
    }

    /// Whether secrets that are meant for this server may go to `other`: it is the same, or its secure side.
    pub fn shares_secrets_with(&self, other: &Url) -> bool {
        let (ours, theirs) = ((self.is_secure, self.port), (other.is_secure, other.port));
        let is_upgrade = ours == (false, default_port(false)) && theirs == (true, default_port(true));
        self.host == other.host && (ours == theirs || is_upgrade)
    }
}

/// Without the credentials.
impl Show for Url {
    fn show(&self, out: &mut Vec<u8>) {
        put!(out, "{}{}", self.origin(), self.target);
    }
}

fn default_port(is_secure: bool) -> u16 {
    if is_secure { 443 } else { 80 }
}

fn split_scheme(text: &[u8]) -> Option<(&[u8], &[u8])> {
    let (scheme, rest) = span(text, |byte| byte.is_ascii_alphanumeric() || b"+-.".contains(&byte));
    Some((scheme, rest.strip_prefix(b"://")?))
}

/// Drops the fragment, resolves dots in the path, and encodes what a request cannot hold.
fn normalize(target: &[u8]) -> Vec<u8> {
    let (path, query) = span(span(target, |byte| byte != b'#').0, |byte| byte != b'?');
    let mut clean = Vec::new();
    for segment in split(path, b'/').skip(1) {
        match segment {
            b"." => {}
            b".." => clean.truncate(rfind_byte(&clean, b'/').unwrap_or(0)),
            _ => put!(&mut clean, "/{}", segment),
        }
    }
    if path.is_empty() || path.ends_with(b"/.") || path.ends_with(b"/..") {
        clean.push(b'/');
    }
    encode(&text!("{}{}", clean, query), |byte| byte.is_ascii_graphic() && !b"\"<>\\^`{|}".contains(&byte))
}

pub fn encode(text: &[u8], is_plain: fn(u8) -> bool) -> Vec<u8> {
    let mut encoded = Vec::new();
    for &byte in text {
        if is_plain(byte) {
            encoded.push(byte);
        } else {
            put!(&mut encoded, "%{}", Zeros(Digits::hex(byte.into()).to_ascii_uppercase(), 2));
        }
    }
    encoded
}

/// A `%` that starts no escape stands for itself.
pub fn decode(mut text: &[u8]) -> Vec<u8> {
    let mut decoded = Vec::new();
    while let Some(&byte) = text.split_off_first() {
        let escaped = text.get(..2).filter(|_| byte == b'%').and_then(|digits| parse_in_base(digits, 16));
        decoded.push(escaped.map_or(byte, |value| value as u8));
        if escaped.is_some() {
            text = &text[2..];
        }
    }
    decoded
}
