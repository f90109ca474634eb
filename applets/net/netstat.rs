use super::tables::Names;
use super::{ifconfig, route};
use crate::prelude::*;
use sys::fs::{self, Directory};
use sys::net::interfaces::Link;
use sys::net::{self, Family, Transport};
use text::bytes::{split, split_once, words};
use text::net::{Printable, address};
use text::number::{parse_in_base, parse_unsigned};
use text::show::{Left, Right};

applet! {
    /// List the sockets that are connected, or the routes, or the interfaces.
    netstat "" {
        tcp: bool = "t", "tcp", "those of TCP";
        udp: bool = "u", "udp", "those of UDP";
        raw: bool = "w", "raw", "the raw ones";
        local: bool = "x", "unix", "the local ones";
        family: Option<Family> = "4", "", "only IPv4" => Family::Ipv4;
        family = "6", "", "only IPv6" => Family::Ipv6;
        listening: bool = "l", "listening", "those that listen instead";
        all: bool = "a", "all", "those that listen too";
        programs: bool = "p", "program", "say which process has each";
        numeric: bool = "n", "numeric", "look up no names";
        wide: bool = "W", "wide", "do not shorten addresses";
        routes: bool = "r", "route", "list the routes";
        interfaces: bool = "i", "interfaces", "list the interfaces";
    }
}

const STATES: Names = Names(
    "ESTABLISHED=1 SYN_SENT=2 SYN_RECV=3 FIN_WAIT1=4 FIN_WAIT2=5 TIME_WAIT=6 CLOSE=7 CLOSE_WAIT=8 LAST_ACK=9 \
    LISTEN=10 CLOSING=11",
);
const UNCONNECTED: u32 = 7;
const ADDRESS_WIDTH: usize = 23;

/// For the inode of each socket, `PID/NAME`.
struct Owners(Option<Vec<(Vec<u8>, Vec<u8>)>>);

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    cx.expect_operands(0, 0)?;
    if opts.routes {
        return route::print_table(opts.family.unwrap_or(Family::Ipv4), opts.numeric, true, cx).and(Ok(0));
    }
    if opts.interfaces {
        let mut links = ifconfig::sorted_links()?;
        links.retain(|link| opts.all || link.has(Link::UP));
        ifconfig::print_table("Kernel Interface table\nIface             MTU", &links, cx.out.buffer());
        return Ok(0);
    }

    fs::status(b"/proc/net/.").about(b"/proc/net")?;
    let owners = Owners(opts.programs.then(find_owners));
    let scope = match (opts.all, opts.listening) {
        (true, _) => "servers and established",
        (false, true) => "only servers",
        (false, false) => "w/o servers",
    };
    let is_any = !(opts.tcp || opts.udp || opts.raw || opts.local);
    let protocols = [(opts.tcp, "tcp"), (opts.udp, "udp"), (opts.raw, "raw")];
    if is_any || protocols.iter().any(|&(is_chosen, _)| is_chosen) {
        print!(cx.out, "Active Internet connections ({})\nProto Recv-Q Send-Q Local Address           ", scope)?;
        print!(cx.out, "Foreign Address         State      {}\n", owners.column(b"PID/Program name"))?;
    }
    for (_, protocol) in protocols.into_iter().filter(|&(is_chosen, _)| is_chosen || is_any) {
        for (family, suffix) in [(Family::Ipv4, ""), (Family::Ipv6, "6")] {
            if opts.family.unwrap_or_default().includes(family) {
                let name = text!("{}{}", protocol, suffix);
                print_rows(&name, &|fields, cx| internet_row(&name, fields, &owners, opts, cx), cx)?;
            }
        }
    }
    if opts.local || is_any && opts.family.is_none() {
        print!(cx.out, "Active UNIX domain sockets ({})\nProto RefCnt Flags       Type       State         ", scope)?;
        print!(cx.out, "I-Node  {} Path\n", owners.column(b"PID/Program name"))?;
        print_rows(b"unix", &|fields, _| local_row(fields, &owners, opts), cx)?;
    }
    Ok(0)
}

type Row<'a> = &'a dyn Fn(&[&[u8]], &Context) -> Option<Vec<u8>>;

fn print_rows(protocol: &[u8], row: Row, cx: &mut Context) -> Result {
    for line in split(&fs::read(&text!("/proc/net/{}", protocol)).unwrap_or_default(), b'\n').skip(1) {
        if let Some(text) = row(&words(line).collect::<Vec<_>>(), cx) {
            cx.out.line(&text, b'\n')?;
        }
    }
    Ok(())
}

fn hex(digits: &[u8]) -> Option<u32> {
    Some(parse_in_base(digits, 16)? as u32)
}

fn internet_row(protocol: &[u8], fields: &[&[u8]], owners: &Owners, opts: &Options, cx: &Context) -> Option<Vec<u8>> {
    let [_, local, remote, state, queues, _, _, _, _, inode, ..] = *fields else { return None };
    if !opts.all && remote.ends_with(b":0000") != opts.listening {
        return None;
    }
    let transport = if protocol.starts_with(b"tcp") { Transport::Tcp } else { Transport::Udp };
    let state = match hex(state)? {
        state if protocol.starts_with(b"raw") => text!("{}", state),
        UNCONNECTED if transport == Transport::Udp => Vec::new(),
        state => STATES.of(state),
    };
    let (unsent, unread) = split_once(queues, b':')?;
    let (local, remote) = (endpoint(local, transport, opts, cx)?, endpoint(remote, transport, opts, cx)?);
    let start = text!("{}  {} {}", Left(protocol, 4), Right(hex(unread)?, 6), Right(hex(unsent)?, 6));
    let [local, remote] = [local, remote].map(|text| Left(text, ADDRESS_WIDTH));
    Some(text!("{} {} {} {}{}", start, local, remote, Left(state, 11), owners.of(inode)))
}

fn endpoint(field: &[u8], transport: Transport, opts: &Options, cx: &Context) -> Option<Vec<u8>> {
    let (digits, port) = split_once(field, b':')?;
    let bytes: Vec<u8> = digits.chunks(8).filter_map(hex).flat_map(u32::to_ne_bytes).collect();
    let (address, port) = (address::from_octets(&bytes)?, hex(port)? as u16);
    let port = match port {
        0 => text!("*"),
        _ => (!opts.numeric).then(|| net::service_name(port, transport)).flatten().unwrap_or(text!("{}", port)),
    };
    let mut host = route::host_text(address.to_canonical(), opts.numeric || address != address.to_canonical(), cx);
    if !opts.numeric && host == b"::" {
        host = text!("[::]");
    }
    if !opts.wide {
        host.truncate((ADDRESS_WIDTH - 1).saturating_sub(port.len()));
    }
    Some(text!("{}:{}", host, port))
}

fn local_row(fields: &[&[u8]], owners: &Owners, opts: &Options) -> Option<Vec<u8>> {
    const ACCEPTS: u32 = 1 << 16;
    let [_, references, _, flags, kind, state, inode, ref path @ ..] = *fields else { return None };
    let is_listening = hex(flags)? & ACCEPTS != 0;
    if !opts.all && is_listening != opts.listening {
        return None;
    }
    let kind = Names("STREAM=1 DGRAM=2 SEQPACKET=5").of(hex(kind)?);
    let state = Names("=1 CONNECTING=2 CONNECTED=3 DISCONNECTING=4").of(hex(state)?);
    let (flags, state) = if is_listening { ("[ ACC ]", &b"LISTENING"[..]) } else { ("[ ]", &state[..]) };
    let start = text!("unix  {} {} {}", Left(hex(references)?, 6), Left(flags, 11), Left(kind, 10));
    Some(text!("{} {} {}{} {}", start, Left(state, 13), Left(inode, 8), owners.of(inode), Printable(&path.join(&b' '))))
}

impl Owners {
    fn column(&self, text: &[u8]) -> Vec<u8> {
        if self.0.is_some() { text!(" {}", Left(&text[..text.len().min(19)], 20)) } else { Vec::new() }
    }

    fn of(&self, inode: &[u8]) -> Vec<u8> {
        self.column(self.0.iter().flatten().find(|(known, _)| known == inode).map_or(b"-", |(_, owner)| owner))
    }
}

fn find_owners() -> Vec<(Vec<u8>, Vec<u8>)> {
    let mut owners = Vec::new();
    for process in Directory::list(b"/proc").unwrap_or_default() {
        let Some(pid) = parse_unsigned::<u32>(&process.name) else { continue };
        let command = fs::read(&text!("/proc/{}/cmdline", pid)).unwrap_or_default();
        let name = text::path::base_name(split(&command, 0).next().unwrap_or_default());
        for entry in Directory::list(&text!("/proc/{}/fd", pid)).unwrap_or_default() {
            let target = fs::read_link_at(Fd::CWD, &text!("/proc/{}/fd/{}", pid, entry.name)).unwrap_or_default();
            if let Some([inode @ .., b']']) = target.strip_prefix(b"socket:[") {
                owners.push((inode.to_vec(), text!("{}/{}", pid, Printable(name))));
            }
        }
    }
    owners
}
