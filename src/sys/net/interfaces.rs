//! This machine's own addresses, by netlink.

use crate::{Errno, File, Result};
use core::net::IpAddr;
use rustix::net::{AddressFamily, SocketFlags, SocketType};
use std::prelude::v1::*;
use text::Show;
use text::number::Digits;

const NEW_ADDRESS: u16 = 20;
const GET_ADDRESSES: u16 = 22;
const REQUEST_ALL: u16 = 0x301;
const DONE: u16 = 3;
/// A message's header and the `ifaddrmsg` after it, in which the scope is the fourth byte.
const HEADER_LEN: usize = 24;
const SCOPE_AT: usize = 19;
const SCOPE_LINK: u8 = 253;
/// Attributes. On a point-to-point link the first is the peer's address, and the second comes after it.
const ADDRESS: u16 = 1;
const LOCAL: u16 = 2;

/// Every address that means something beyond one link.
pub fn own_addresses() -> Result<Vec<IpAddr>> {
    let (socket, mut found) = (routing_socket()?, Vec::new());
    let (len, kind, flags) =
        ((HEADER_LEN as u32).to_ne_bytes(), GET_ADDRESSES.to_ne_bytes(), REQUEST_ALL.to_ne_bytes());
    socket.write_all(&text::text!("{}{}{}{}", len, kind, flags, [0; 16]))?;
    loop {
        let mut reply = Vec::new();
        socket.append(&mut reply, 32 << 10)?;
        let mut rest = &reply[..];
        while let [a, b, c, d, e, f, ..] = *rest {
            let message = take_aligned(&mut rest, u32::from_ne_bytes([a, b, c, d]) as usize).ok_or(Errno::EBADMSG)?;
            match u16::from_ne_bytes([e, f]) {
                NEW_ADDRESS => found.extend(address_in(message)),
                DONE => return Ok(found),
                _ => return Err(Errno::EBADMSG),
            }
        }
    }
}

/// The kernel gives the interface its addresses when it comes up.
pub fn raise_loopback() -> Result<()> {
    const CHANGE_LINK: u16 = 16;
    const REQUEST: u16 = 1;
    // The interface's index, its flags, and which of those to change: all three are 1, the last two for "up".
    let one = 1u32.to_ne_bytes();
    let (len, kind, flags) = (32u32.to_ne_bytes(), CHANGE_LINK.to_ne_bytes(), REQUEST.to_ne_bytes());
    routing_socket()?.write_all(&text::text!("{}{}{}{}{}{}{}", len, kind, flags, [0; 12], one, one, one))
}

fn routing_socket() -> Result<File> {
    Ok(rustix::net::socket_with(AddressFamily::NETLINK, SocketType::RAW, SocketFlags::CLOEXEC, None)?.into())
}

fn take_aligned<'a>(rest: &mut &'a [u8], len: usize) -> Option<&'a [u8]> {
    let taken = rest.get(..len).filter(|_| len >= 4)?;
    *rest = rest.get(len.next_multiple_of(4)..).unwrap_or_default();
    Some(taken)
}

fn address_in(message: &[u8]) -> Option<IpAddr> {
    let (mut rest, mut address) = (message.get(HEADER_LEN..).filter(|_| message[SCOPE_AT] < SCOPE_LINK)?, &[][..]);
    while let [a, b, c, d, ..] = *rest {
        let attribute = take_aligned(&mut rest, u16::from_ne_bytes([a, b]).into())?;
        if matches!(u16::from_ne_bytes([c, d]), ADDRESS | LOCAL) {
            address = &attribute[4..];
        }
    }
    <[u8; 4]>::try_from(address).map(IpAddr::from).or_else(|_| <[u8; 16]>::try_from(address).map(IpAddr::from)).ok()
}

/// An address in its usual form.
pub struct Address(pub IpAddr);

impl Show for Address {
    fn show(&self, out: &mut Vec<u8>) {
        let groups = match self.0 {
            IpAddr::V6(address) => address.segments(),
            IpAddr::V4(address) => {
                let [a, b, c, d] = address.octets().map(u32::from);
                return text::put!(out, "{}.{}.{}.{}", a, b, c, d);
            }
        };
        let zeros_from = |start: usize| groups[start..].iter().take_while(|&&group| group == 0).count();
        let longest = (0..8).fold(0, |best, start| if zeros_from(start) > zeros_from(best) { start } else { best });
        let gap = if zeros_from(longest) > 1 { longest..longest + zeros_from(longest) } else { 0..0 };
        for (at, &group) in groups.iter().enumerate() {
            if !gap.contains(&at) {
                text::put!(out, "{}{}", if at == 0 || at == gap.end { "" } else { ":" }, Digits::hex(group.into()));
            } else if at == gap.start {
                "::".show(out);
            }
        }
    }
}
