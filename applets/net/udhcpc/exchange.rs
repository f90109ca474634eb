//! Sending one message and waiting for its reply.

use crate::prelude::*;
use core::net::{Ipv4Addr, SocketAddr};
use std::time::Duration;
use sys::clock::monotonic;
use sys::net::interfaces::Link;
use sys::net::netlink::Netlink;
use sys::net::{Setting, Socket, Transport};
use text::net::dhcp::{self, Code, Kind, Reply, Sender};

pub struct Lease {
    pub reply: Reply,
    pub seconds: u32,
    /// On the monotonic clock.
    pub renew_at: Duration,
    pub rebind_at: Duration,
    pub ends_at: Duration,
}

impl Lease {
    pub fn new(reply: Reply, start: Duration) -> Lease {
        /// A shorter one would keep the client and its script busy.
        const SHORTEST: u32 = 16;
        let seconds = reply.number(Code::LEASE).unwrap_or(3600).max(SHORTEST);
        let given = |code, limit| reply.number(code).filter(|time| (1..limit).contains(time));
        let rebind = given(Code::REBINDING_TIME, seconds).unwrap_or(seconds - seconds / 8);
        let renew = given(Code::RENEWAL_TIME, rebind).unwrap_or(rebind.min(seconds / 2));
        let [renew_at, rebind_at, ends_at] =
            [renew, rebind, seconds].map(|time| start + Duration::from_secs(time.into()));
        Lease { reply, seconds, renew_at, rebind_at, ends_at }
    }

    pub fn server(&self) -> [u8; 4] {
        self.reply.server().unwrap_or_default()
    }
}

pub struct Port {
    pub interface: Arg,
    index: u32,
    pub sender: Sender,
    /// The options for every message, and those for all but a release.
    pub identity: Vec<u8>,
    pub options: Vec<u8>,
    /// The only one to listen to, once its offer is taken.
    pub server: Option<[u8; 4]>,
    began: Duration,
}

impl Port {
    pub fn new(interface: Arg, wants_broadcast: bool) -> Result<Port> {
        let index = sys::net::interfaces::index_of(interface).about(interface)?;
        let links = Link::all(&mut Netlink::open()?)?;
        let link = links.iter().find(|link| link.index == index && link.hardware_kind == Link::ETHERNET);
        let hardware = link.and_then(|link| link.attributes.get(Link::ADDRESS)?.try_into().ok());
        let hardware = hardware.ok_or_else(|| fail!("{} is no Ethernet interface", interface))?;
        Socket::for_packets(index).cannot("listen on", interface)?;
        let sender = Sender { id: [0; 4], hardware, address: [0; 4], seconds: 0, wants_broadcast };
        Ok(Port {
            interface,
            index,
            sender,
            identity: Vec::new(),
            options: Vec::new(),
            server: None,
            began: monotonic(),
        })
    }

    /// Starts a transaction, with the address of a lease or without.
    pub fn begin(&mut self, address: Option<[u8; 4]>) {
        self.sender.id = (sys::process::random() as u32).to_ne_bytes();
        self.sender.address = address.unwrap_or_default();
        self.server = None;
        self.began = monotonic();
    }

    /// Sends to one server or to all. There is no reply if the time runs out or a signal comes.
    pub fn exchange(
        &mut self,
        kind: Kind,
        options: &[u8],
        to: Option<[u8; 4]>,
        deadline: Duration,
    ) -> sys::Result<Option<Reply>> {
        let mut socket = Socket::for_packets(self.index)?;
        socket.timeout = Some(Duration::ZERO);
        self.sender.seconds = (monotonic() - self.began).as_secs().min(u16::MAX.into()) as u16;
        let message = self.sender.message(kind, &text!("{}{}{}", self.identity, options, self.options));
        // It stays open so that the kernel does not answer the reply with an error.
        let _unicast = match to {
            Some(server) => Some(self.send_to(server, &message)?),
            None => socket.broadcast_packet(&self.sender.broadcast_packet(&message), self.index).and(Ok(None))?,
        };

        let mut packet = vec![0; 4096];
        while super::wait(Some(*socket), deadline) {
            let len = socket.receive(&mut packet)?;
            if let Some(reply) = self.sender.reply_in(&packet[..len]).filter(|reply| self.answers(kind, reply)) {
                return Ok(Some(reply));
            }
        }
        Ok(None)
    }

    fn answers(&self, question: Kind, reply: &Reply) -> bool {
        let address = Ipv4Addr::from(reply.address());
        let is_usable =
            !(address.is_unspecified() || address.is_loopback() || address.is_multicast() || address.is_broadcast());
        let is_fitting = match question {
            Kind::Discover => reply.is(Kind::Offer) && is_usable,
            _ => reply.is(Kind::Acknowledgement) && is_usable || reply.is(Kind::Refusal),
        };
        is_fitting && reply.server().is_some_and(|server| self.server.is_none_or(|chosen| chosen == server))
    }

    pub fn release(&mut self, lease: &Lease) -> sys::Result<()> {
        self.begin(Some(lease.reply.address()));
        let mut options = self.identity.clone();
        dhcp::put_option(&mut options, Code::SERVER, &lease.server());
        self.send_to(lease.server(), &self.sender.message(Kind::Release, &options))?;
        // The kernel may have to ask for the server's hardware address first, and needs ours for that.
        crate::interval::pause(Duration::from_millis(100));
        Ok(())
    }

    fn send_to(&self, server: [u8; 4], message: &[u8]) -> sys::Result<Socket> {
        let socket = Socket::new(server.into(), Transport::Udp)?;
        socket.set(Setting::ReuseAddress)?;
        socket.set(Setting::Interface(self.interface))?;
        socket.bind(SocketAddr::from((self.sender.address, dhcp::CLIENT_PORT)))?;
        socket.send_to(message, SocketAddr::from((server, dhcp::SERVER_PORT))).and(Ok(socket))
    }
}
