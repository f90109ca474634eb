//! Sockets of the Internet's protocols. None raises `PIPE`, and a signal interrupts any wait.

use crate::{Errno, Fd, File, Result, raw};
use core::net::{IpAddr, SocketAddr};
use linux_raw_sys::{general as kernel, net as numbers};
use rustix::event::{PollFd, PollFlags};
use rustix::net::addr::{SocketAddrArg, SocketAddrLen, SocketAddrOpaque};
use rustix::net::{self, AddressFamily, Protocol, RecvFlags, SendFlags, SocketFlags, SocketType, ipproto};
use std::prelude::v1::*;
use std::time::Duration;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Transport {
    Tcp,
    Udp,
}

pub struct Socket {
    file: File,
    /// The longest that one step may wait, after which it fails with `ETIMEDOUT`.
    pub timeout: Option<Duration>,
}

pub enum Setting<'a> {
    /// Bind a port even if its last connections linger.
    ReuseAddress,
    /// Take IPv4 on an IPv6 socket, or not.
    BothFamilies(bool),
    Broadcast,
    Interface(&'a [u8]),
    HopLimit(u32),
    /// For [`Socket::next_hop_limit`].
    ReportHopLimit,
}

impl Socket {
    fn open(family: AddressFamily, kind: SocketType, protocol: Option<Protocol>) -> Result<Socket> {
        Ok(Socket { file: net::socket_with(family, kind, SocketFlags::CLOEXEC, protocol)?.into(), timeout: None })
    }

    /// One of the family that `address` has.
    pub fn new(address: IpAddr, transport: Transport) -> Result<Socket> {
        let kind = if transport == Transport::Tcp { SocketType::STREAM } else { SocketType::DGRAM };
        Socket::open(family_of(address), kind, None)
    }

    /// One for ICMP. A raw one needs privileges; the other kind only echoes, and its id is the kernel's choice.
    pub fn for_echoes(address: IpAddr, is_raw: bool) -> Result<Socket> {
        let protocol = if address.is_ipv4() { ipproto::ICMP } else { ipproto::ICMPV6 };
        Socket::open(family_of(address), if is_raw { SocketType::RAW } else { SocketType::DGRAM }, Some(protocol))
    }

    /// One for all the IPv4 packets on a link, which works before that has an address.
    pub fn for_packets(interface: u32) -> Result<Socket> {
        let socket = Socket::open(AddressFamily::PACKET, SocketType::DGRAM, None)?;
        net::bind(socket.borrow(), &LinkBroadcast(interface))?;
        Ok(socket)
    }

    pub fn connected(address: SocketAddr, transport: Transport, timeout: Option<Duration>) -> Result<Socket> {
        let mut socket = Socket::new(address.ip(), transport)?;
        socket.timeout = timeout;
        socket.connect(address).and(Ok(socket))
    }

    pub fn set(&self, setting: Setting) -> Result<()> {
        use numbers::*;
        let is_ipv4 = || self.local_address().is_ok_and(|address| address.is_ipv4());
        let (level, name, number) = match setting {
            Setting::Interface(name) => return set_option(**self, SOL_SOCKET, SO_BINDTODEVICE, name),
            Setting::ReuseAddress => (SOL_SOCKET, SO_REUSEADDR, 1),
            Setting::Broadcast => (SOL_SOCKET, SO_BROADCAST, 1),
            Setting::BothFamilies(both) => (SOL_IPV6, IPV6_V6ONLY, u32::from(!both)),
            Setting::HopLimit(hops) if is_ipv4() => (SOL_IP, IP_TTL, hops),
            Setting::HopLimit(hops) => (SOL_IPV6, IPV6_UNICAST_HOPS, hops),
            Setting::ReportHopLimit if is_ipv4() => (SOL_IP, IP_RECVTTL, 1),
            Setting::ReportHopLimit => (SOL_IPV6, IPV6_RECVHOPLIMIT, 1),
        };
        set_option(**self, level, name, &number.to_ne_bytes())
    }

    pub fn bind(&self, address: SocketAddr) -> Result<()> {
        Ok(net::bind(self.borrow(), &address)?)
    }

    pub fn listen(&self) -> Result<()> {
        // The kernel cuts this to its own limit.
        Ok(net::listen(self.borrow(), i32::MAX)?)
    }

    pub fn accept(&self) -> Result<(Socket, SocketAddr)> {
        self.wait(PollFlags::IN)?;
        let (socket, peer) = net::acceptfrom_with(self.borrow(), SocketFlags::CLOEXEC)?;
        Ok((Socket { file: socket.into(), timeout: None }, peer.ok_or(Errno::ENOTCONN)?.try_into()?))
    }

    pub fn connect(&self, address: SocketAddr) -> Result<()> {
        rustix::io::ioctl_fionbio(self.borrow(), true)?;
        match net::connect(self.borrow(), &address) {
            Err(rustix::io::Errno::INPROGRESS) => {
                self.wait(PollFlags::OUT)?;
                net::sockopt::socket_error(self.borrow())??;
            }
            result => result?,
        }
        Ok(rustix::io::ioctl_fionbio(self.borrow(), false)?)
    }

    pub fn local_address(&self) -> Result<SocketAddr> {
        Ok(net::getsockname(self.borrow())?.try_into()?)
    }

    pub fn peer_address(&self) -> Result<SocketAddr> {
        Ok(net::getpeername(self.borrow())?.ok_or(Errno::ENOTCONN)?.try_into()?)
    }

    fn wait(&self, event: PollFlags) -> Result<()> {
        if self.wait_for(event, self.timeout)? { Ok(()) } else { Err(Errno::ETIMEDOUT) }
    }

    /// Repeats a call that does not block, until it need not.
    fn when_ready(&self, event: PollFlags, call: &mut dyn FnMut() -> rustix::io::Result<usize>) -> Result<usize> {
        loop {
            match call() {
                Err(rustix::io::Errno::AGAIN) => self.wait(event)?,
                result => return Ok(result?),
            }
        }
    }

    pub fn receive(&self, buffer: &mut [u8]) -> Result<usize> {
        self.when_ready(PollFlags::IN, &mut || Ok(net::recv(self.borrow(), &mut *buffer, RecvFlags::DONTWAIT)?.0))
    }

    /// Waits for a datagram, and says who sent it without taking it.
    pub fn next_sender(&self) -> Result<SocketAddr> {
        self.wait(PollFlags::IN)?;
        let (_, _, sender) = net::recvfrom(self.borrow(), &mut [0; 1], RecvFlags::PEEK | RecvFlags::DONTWAIT)?;
        Ok(sender.ok_or(Errno::ENOTCONN)?.try_into()?)
    }

    /// How many more hops the datagram that is waiting could have made.
    pub fn next_hop_limit(&self) -> Result<u32> {
        #[repr(C)]
        #[derive(Default)]
        struct Control {
            len: usize,
            level_and_kind: [u32; 2],
            value: u32,
        }
        let mut control = Control::default();
        // A `msghdr` with no name and no data.
        let mut header = [0, 0, 0, 0, &raw mut control as usize, size_of::<Control>(), 0];
        let flags = (RecvFlags::PEEK | RecvFlags::DONTWAIT).bits() as usize;
        // SAFETY: rustix reads no such control message. The header points only to `control`, and gives its size.
        unsafe { raw::call(kernel::__NR_recvmsg, [self.0 as usize, header.as_mut_ptr() as usize, flags]) }?;
        Ok(control.value)
    }

    /// Sends as much as can go at once, which is at least a byte.
    pub fn send(&self, bytes: &[u8]) -> Result<usize> {
        let flags = SendFlags::DONTWAIT | SendFlags::NOSIGNAL;
        self.when_ready(PollFlags::OUT, &mut || net::send(self.borrow(), bytes, flags))
    }

    pub fn send_all(&self, mut bytes: &[u8]) -> Result<()> {
        while !bytes.is_empty() {
            bytes = &bytes[self.send(bytes)?..];
        }
        Ok(())
    }

    pub fn send_to(&self, bytes: &[u8], address: SocketAddr) -> Result<()> {
        Ok(net::sendto(self.borrow(), bytes, SendFlags::empty(), &address).map(drop)?)
    }

    /// For a socket of [`Socket::for_packets`].
    pub fn broadcast_packet(&self, packet: &[u8], interface: u32) -> Result<()> {
        Ok(net::sendto(self.borrow(), packet, SendFlags::empty(), &LinkBroadcast(interface)).map(drop)?)
    }

    /// Lets the peer see the end of its input.
    pub fn finish_sending(&self) -> Result<()> {
        Ok(net::shutdown(self.borrow(), net::Shutdown::Write)?)
    }

    pub fn into_file(self) -> File {
        self.file
    }
}

impl std::ops::Deref for Socket {
    type Target = Fd;

    fn deref(&self) -> &Fd {
        &self.file
    }
}

fn family_of(address: IpAddr) -> AddressFamily {
    if address.is_ipv4() { AddressFamily::INET } else { AddressFamily::INET6 }
}

pub(super) fn set_option(socket: Fd, level: u32, name: u32, value: &[u8]) -> Result<()> {
    let arguments = [socket.0 as usize, level as usize, name as usize, value.as_ptr() as usize, value.len()];
    // SAFETY: rustix lacks several of the options. The kernel reads no more of `value` than its length.
    unsafe { raw::call(kernel::__NR_setsockopt, arguments) }.map(drop)
}

/// Everyone on the Ethernet that the interface with this index is on, for IPv4.
struct LinkBroadcast(u32);

// SAFETY: the pointer and the length are those of a whole `sockaddr_ll`, which outlives the call.
unsafe impl SocketAddrArg for LinkBroadcast {
    unsafe fn with_sockaddr<R>(&self, call: impl FnOnce(*const SocketAddrOpaque, SocketAddrLen) -> R) -> R {
        const IPV4: [u8; 2] = [8, 0];
        let family = AddressFamily::PACKET.as_raw().to_ne_bytes();
        let address = text::text!("{}{}{}\0\0\0\x06{}\0\0", family, IPV4, self.0.to_ne_bytes(), [0xFF; 6]);
        call(address.as_ptr().cast(), address.len() as SocketAddrLen)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Interest {
    Reading(Fd),
    Writing(Fd),
}

/// Waits until one of these would not block, and returns those that would not: none, if the time ran out.
pub fn wait_for_any(interests: &[Interest], timeout: Option<Duration>) -> Result<Vec<Interest>> {
    let watch = |interest: &Interest| match *interest {
        Interest::Reading(fd) => PollFd::from_borrowed_fd(fd.borrow(), PollFlags::IN),
        Interest::Writing(fd) => PollFd::from_borrowed_fd(fd.borrow(), PollFlags::OUT),
    };
    let mut watched: Vec<PollFd> = interests.iter().map(watch).collect();
    rustix::event::poll(&mut watched, timeout.map(crate::clock::timespec).as_ref())?;
    Ok(interests.iter().zip(watched).filter(|(_, fd)| !fd.revents().is_empty()).map(|(&ready, _)| ready).collect())
}
