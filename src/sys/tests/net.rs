//! Connecting to literal addresses on loopback.

#![no_std]

use core::net::{IpAddr, Ipv4Addr, SocketAddrV4};
use pith_sys::File;
use pith_sys::net::{self, Family, Host, Transport};
use rustix::fd::OwnedFd;
use rustix::net::{AddressFamily, SocketType};
use std::prelude::v1::*;

/// A socket on a free port, and the port's number as text.
fn bound(kind: SocketType) -> (OwnedFd, Vec<u8>) {
    let socket = rustix::net::socket(AddressFamily::INET, kind, None).unwrap();
    rustix::net::bind(&socket, &SocketAddrV4::new(Ipv4Addr::LOCALHOST, 0)).unwrap();
    let address = SocketAddrV4::try_from(rustix::net::getsockname(&socket).unwrap()).unwrap();
    (socket, text::text!("{}", address.port()))
}

#[test]
fn reaches_a_listener_by_each_form_of_its_address() {
    let (listener, port) = bound(SocketType::STREAM);
    rustix::net::listen(&listener, 1).unwrap();
    for host in ["127.0.0.1", "127.1", "0x7f000001", "localhost"].map(str::as_bytes) {
        net::connect(host, &port, Transport::Tcp, &[]).ok().unwrap().write_all(host).unwrap();
        let mut received = Vec::new();
        File::from(rustix::net::accept(&listener).unwrap()).read_to_end(&mut received).unwrap();
        assert_eq!(received, host);
    }
}

#[test]
fn sends_a_datagram() {
    let (socket, port) = bound(SocketType::DGRAM);
    net::connect(b"127.0.0.1", &port, Transport::Udp, &[]).ok().unwrap().write_all(b"ping").unwrap();
    assert_eq!(File::from(socket).read(&mut [0; 8]), Ok(4));
    assert!(matches!(
        net::connect(b"127.0.0.1", b"no-such-service", Transport::Udp, &[]),
        Err(net::Error::UnknownService)
    ));
}

#[test]
fn ipv6_literals_are_read_and_written() {
    for text in ["::", "::1", "1::", "2001:db8::1:0:0:1", "1:0:2:3:4:5:6:7", "1:0:0:2::3"] {
        let address = Host::find(text.as_bytes(), Family::Any, &[]).ok().unwrap().addresses[0].ip();
        assert_eq!(address, text.parse::<IpAddr>().unwrap());
        assert_eq!(text::text!("{}", address), text.as_bytes());
    }
}
