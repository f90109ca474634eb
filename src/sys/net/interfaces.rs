//! This machine's interfaces and their addresses.

use super::netlink::{Action, Attributes, Netlink, Object};
use super::{Family, Socket, Transport};
use crate::{Errno, Result, raw};
use core::net::{IpAddr, Ipv4Addr};
use linux_raw_sys::ioctl;
use std::prelude::v1::*;
use text::net::address::Prefix;
use text::net::take;
use text::text;

#[derive(Clone, Default)]
pub struct Link {
    pub hardware_kind: u16,
    pub index: u32,
    pub flags: u32,
    /// In a request, which of the flags to set.
    pub changed_flags: u32,
    pub attributes: Attributes,
}

impl Link {
    pub const ETHERNET: u16 = 1;
    pub const LOOPBACK_HARDWARE: u16 = 772;

    pub const UP: u32 = 1;
    pub const BROADCASTS: u32 = 2;
    pub const LOOPBACK: u32 = 8;
    pub const POINT_TO_POINT: u32 = 0x10;
    pub const RUNNING: u32 = 0x40;
    pub const NO_ARP: u32 = 0x80;
    pub const PROMISCUOUS: u32 = 0x100;
    pub const ALL_MULTICAST: u32 = 0x200;
    pub const MULTICAST: u32 = 0x1000;

    pub const ADDRESS: u16 = 1;
    pub const BROADCAST: u16 = 2;
    pub const NAME: u16 = 3;
    pub const MTU: u16 = 4;
    pub const PARENT: u16 = 5;
    pub const QUEUEING: u16 = 6;
    pub const MASTER: u16 = 10;
    pub const QUEUE_LEN: u16 = 13;
    pub const STATE: u16 = 16;
    pub const MODE: u16 = 17;
    pub const DETAILS: u16 = 18;
    pub const NAMESPACE_PROCESS: u16 = 19;
    pub const ALIAS: u16 = 20;
    pub const COUNTERS: u16 = 23;
    pub const GROUP: u16 = 27;
    pub const NAMESPACE_FILE: u16 = 28;
    pub const PARENT_NAMESPACE: u16 = 37;
    pub const OTHER_NAMES: u16 = 52;
    pub const OTHER_NAME: u16 = 53;
    pub const PERMANENT_ADDRESS: u16 = 54;

    pub fn all(netlink: &mut Netlink) -> Result<Vec<Link>> {
        let messages = netlink.request(Action::List, Object::Link, &Link::default().to_bytes())?;
        Ok(messages.iter().filter_map(|message| Link::parse(message)).collect())
    }

    fn parse(mut rest: &[u8]) -> Option<Link> {
        let [_, _, hardware_kind @ ..] = take::<4>(&mut rest)?;
        let mut number = || take(&mut rest).map(u32::from_ne_bytes);
        let (index, flags, changed_flags) = (number()?, number()?, number()?);
        let hardware_kind = u16::from_ne_bytes(hardware_kind);
        Some(Link { hardware_kind, index, flags, changed_flags, attributes: Attributes(rest.to_vec()) })
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let [index, flags, changed] = [self.index, self.flags, self.changed_flags].map(u32::to_ne_bytes);
        text!("\0\0\0\0{}{}{}{}", index, flags, changed, self.attributes.0)
    }

    pub fn name(&self) -> &[u8] {
        self.attributes.text(Link::NAME).unwrap_or_default()
    }

    pub fn has(&self, flag: u32) -> bool {
        self.flags & flag != 0
    }
}

/// An address that an interface has.
#[derive(Default)]
pub struct Assignment {
    pub family: Family,
    pub prefix_len: u8,
    pub scope: u8,
    pub interface: u32,
    pub attributes: Attributes,
}

impl Assignment {
    pub const SCOPE_SITE: u8 = 200;
    pub const SCOPE_LINK: u8 = 253;
    pub const SCOPE_HOST: u8 = 254;

    /// The same as `LOCAL`, except on a link to one peer.
    pub const PEER: u16 = 1;
    pub const LOCAL: u16 = 2;
    pub const LABEL: u16 = 3;
    pub const BROADCAST: u16 = 4;
    pub const LIFETIMES: u16 = 6;
    pub const FLAGS: u16 = 8;
    pub const METRIC: u16 = 9;

    pub fn all(netlink: &mut Netlink) -> Result<Vec<Assignment>> {
        let messages = netlink.request(Action::List, Object::Address, &Assignment::default().to_bytes())?;
        Ok(messages.iter().filter_map(|message| Assignment::parse(message)).collect())
    }

    fn parse(mut rest: &[u8]) -> Option<Assignment> {
        let [family, prefix_len, _, scope, interface @ ..] = take::<8>(&mut rest)?;
        let (family, interface) = (Family::from_number(family)?, u32::from_ne_bytes(interface));
        Some(Assignment { family, prefix_len, scope, interface, attributes: Attributes(rest.to_vec()) })
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let interface = self.interface.to_ne_bytes();
        text!("{}{}\0{}{}{}", self.family as u8, self.prefix_len, self.scope, interface, self.attributes.0)
    }

    pub fn prefix(&self) -> Prefix {
        let address = self.attributes.address(Assignment::LOCAL).or(self.attributes.address(Assignment::PEER));
        Prefix { address: address.unwrap_or(self.family.unspecified()), len: self.prefix_len }
    }

    pub fn peer(&self) -> Option<IpAddr> {
        self.attributes.address(Assignment::PEER).filter(|&peer| peer != self.prefix().address)
    }
}

/// Every address that means something beyond one link.
pub fn own_addresses() -> Result<Vec<IpAddr>> {
    let all = Assignment::all(&mut Netlink::open()?)?;
    Ok(all.iter().filter(|each| each.scope < Assignment::SCOPE_LINK).map(|each| each.prefix().address).collect())
}

/// The kernel gives the interface its addresses when it comes up.
pub fn raise_loopback() -> Result<()> {
    let change = Link { index: 1, flags: Link::UP, changed_flags: Link::UP, ..Link::default() };
    Netlink::open()?.request(Action::Set, Object::Link, &change.to_bytes()).map(drop)
}

/// One of the IPv4 addresses that go with the name of an interface, or with a label such as `eth0:1`.
#[derive(Clone, Copy)]
#[repr(u32)]
pub enum Role {
    Own = ioctl::SIOCSIFADDR,
    Peer = ioctl::SIOCSIFDSTADDR,
    Broadcast = ioctl::SIOCSIFBRDADDR,
    Mask = ioctl::SIOCSIFNETMASK,
}

/// Changes that address in its place, which netlink cannot.
pub fn set_address(label: &[u8], role: Role, address: Ipv4Addr) -> Result<()> {
    let value = text!("{}\0\0{}", (Family::Ipv4 as u16).to_ne_bytes(), address.octets());
    control(label, role as u32, &value).map(drop)
}

pub fn index_of(name: &[u8]) -> Result<u32> {
    control(name, ioctl::SIOCGIFINDEX, &[])
}

/// Makes a request with an `ifreq`, and returns the number that it then holds.
fn control(name: &[u8], request: u32, value: &[u8]) -> Result<u32> {
    const NAME_LEN: usize = 16;
    let socket = Socket::new(Family::Ipv4.unspecified(), Transport::Udp)?;
    let mut record = [0u8; 40];
    record[..NAME_LEN - 1].get_mut(..name.len()).ok_or(Errno::ENODEV)?.copy_from_slice(name);
    record[NAME_LEN..][..value.len()].copy_from_slice(value);
    let arguments = [socket.0 as usize, request as usize, record.as_mut_ptr() as usize];
    // SAFETY: rustix lacks these requests. Each uses one `ifreq`, which is at most as long as `record`.
    unsafe { raw::call(linux_raw_sys::general::__NR_ioctl, arguments) }?;
    Ok(take(&mut &record[NAME_LEN..]).map_or(0, u32::from_ne_bytes))
}
