//! Requests to the kernel's routing service, and the attributes that its messages end in.

use crate::{Errno, File, Result};
use core::net::IpAddr;
use rustix::net::{AddressFamily, SocketFlags, SocketType};
use std::prelude::v1::*;
use text::net::{address, take};
use text::{put, text};

const HEADER_LEN: usize = 16;
const ERROR: u16 = 2;
const DONE: u16 = 3;
const REQUEST: u16 = 1;
const ACKNOWLEDGE: u16 = 4;

/// The numbers are those of the requests to add one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Object {
    Link = 16,
    Address = 20,
    Route = 24,
    Neighbour = 28,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Action {
    /// Fail if there is one like it.
    Add,
    /// Put it before any like it.
    Prepend,
    Append,
    /// Fail unless there is one like it.
    Change,
    Replace,
    /// Alter an interface.
    Set,
    Delete,
    Get,
    List,
}

impl Action {
    /// What to add to the object's number, and the flags.
    fn encoding(self) -> (u16, u16) {
        const REPLACE: u16 = 0x100;
        const EXCLUSIVE: u16 = 0x200;
        const CREATE: u16 = 0x400;
        const APPEND: u16 = 0x800;
        const DUMP: u16 = 0x300;
        match self {
            Action::Add => (0, CREATE | EXCLUSIVE),
            Action::Prepend => (0, CREATE),
            Action::Append => (0, CREATE | APPEND),
            Action::Change => (0, REPLACE),
            Action::Replace => (0, CREATE | REPLACE),
            Action::Set => (0, 0),
            Action::Delete => (1, 0),
            Action::Get => (2, 0),
            Action::List => (2, DUMP),
        }
    }
}

pub struct Netlink {
    socket: File,
    /// The kernel's own words for the last failure, if it had any.
    pub explanation: Option<Vec<u8>>,
}

impl Netlink {
    pub fn open() -> Result<Netlink> {
        const LEVEL: u32 = 270;
        const SHORT_ERRORS: u32 = 10;
        const EXPLAINED_ERRORS: u32 = 11;
        let socket = rustix::net::socket_with(AddressFamily::NETLINK, SocketType::RAW, SocketFlags::CLOEXEC, None)?;
        let socket = File::from(socket);
        let enable = |option| super::socket::set_option(*socket, LEVEL, option, &1u32.to_ne_bytes());
        let _ = enable(SHORT_ERRORS).and_then(|()| enable(EXPLAINED_ERRORS));
        Ok(Netlink { socket, explanation: None })
    }

    /// Returns the messages of the reply, without their headers.
    pub fn request(&mut self, action: Action, object: Object, body: &[u8]) -> Result<Vec<Vec<u8>>> {
        const EXPLANATION: u16 = 1;
        let (offset, flags) = action.encoding();
        let (len, kind) = (((HEADER_LEN + body.len()) as u32).to_ne_bytes(), (object as u16 + offset).to_ne_bytes());
        let flags = (flags | REQUEST | ACKNOWLEDGE).to_ne_bytes();
        self.socket.write_all(&text!("{}{}{}{}{}", len, kind, flags, [0; 8], body))?;

        let mut messages = Vec::new();
        loop {
            let mut reply = Vec::new();
            self.socket.append(&mut reply, 32 << 10)?;
            let mut rest = &reply[..];
            while let [a, b, c, d, e, f, ..] = *rest {
                let message = take_aligned(&mut rest, u32::from_ne_bytes([a, b, c, d]) as usize);
                let mut body = message.and_then(|message| message.get(HEADER_LEN..)).ok_or(Errno::EBADMSG)?;
                if !matches!(u16::from_ne_bytes([e, f]), ERROR | DONE) {
                    messages.push(body.to_vec());
                    continue;
                }
                let status = take(&mut body).map_or(0, i32::from_ne_bytes);
                let details = Attributes(body.get(HEADER_LEN..).unwrap_or_default().to_vec());
                self.explanation = details.text(EXPLANATION).map(<[u8]>::to_vec);
                return if status < 0 { Err(Errno(status.unsigned_abs() as usize)) } else { Ok(messages) };
            }
        }
    }
}

/// Takes `len` bytes, which include a header, and the padding after them.
pub fn take_aligned<'a>(rest: &mut &'a [u8], len: usize) -> Option<&'a [u8]> {
    let taken = rest.get(..len).filter(|_| len >= 4)?;
    *rest = rest.get(len.next_multiple_of(4)..).unwrap_or_default();
    Some(taken)
}

#[derive(Clone, Default)]
pub struct Attributes(pub Vec<u8>);

impl Attributes {
    pub fn get(&self, kind: u16) -> Option<&[u8]> {
        const KIND_BITS: u16 = 0x3FFF;
        let mut rest = &self.0[..];
        while let [a, b, c, d, ..] = *rest {
            let attribute = take_aligned(&mut rest, u16::from_ne_bytes([a, b]).into())?;
            if u16::from_ne_bytes([c, d]) & KIND_BITS == kind {
                return Some(&attribute[4..]);
            }
        }
        None
    }

    pub fn number(&self, kind: u16) -> Option<u32> {
        match *self.get(kind)? {
            [byte] => Some(byte.into()),
            ref bytes => Some(u32::from_ne_bytes(*bytes.first_chunk()?)),
        }
    }

    pub fn text(&self, kind: u16) -> Option<&[u8]> {
        Some(text::bytes::span(self.get(kind)?, |byte| byte != 0).0)
    }

    pub fn address(&self, kind: u16) -> Option<IpAddr> {
        address::from_octets(self.get(kind)?)
    }

    pub fn nested(&self, kind: u16) -> Attributes {
        Attributes(self.get(kind).unwrap_or_default().to_vec())
    }

    pub fn add(&mut self, kind: u16, value: &[u8]) {
        // No attribute is meant to be longer, and the kernel refuses one that is cut to this.
        let value = &value[..value.len().min(0xFF00)];
        put!(&mut self.0, "{}{}{}", (4 + value.len() as u16).to_ne_bytes(), kind.to_ne_bytes(), value);
        self.0.resize(self.0.len().next_multiple_of(4), 0);
    }

    pub fn add_number(&mut self, kind: u16, number: u32) {
        self.add(kind, &number.to_ne_bytes());
    }

    pub fn add_text(&mut self, kind: u16, text: &[u8]) {
        self.add(kind, &text!("{}\0", text));
    }

    pub fn add_address(&mut self, kind: u16, address: IpAddr) {
        self.add(kind, &address::octets(address));
    }
}
