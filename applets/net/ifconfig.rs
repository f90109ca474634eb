use super::tables::{Counter, Names};
use super::{hosts, ip};
use crate::prelude::*;
use core::net::{IpAddr, Ipv4Addr};
use sys::net::Family;
use sys::net::interfaces::{self, Assignment, Link, Role};
use sys::net::netlink::Netlink;
use text::bytes::{span, split_once};
use text::net::address::{self, Hardware, Prefix};
use text::show::{Left, Right};

applet! {
    /// Show the interfaces that are up, or one, or change one. A SETTING is one of: ADDRESS[/LENGTH], up, down,
    /// netmask MASK, broadcast ADDRESS, pointopoint ADDRESS, add|del PREFIX, hw ether MAC, mtu N, txqueuelen N,
    /// [-]arp, [-]promisc, [-]multicast and [-]allmulti.
    ifconfig "[INTERFACE [SETTING]...]" First {
        all: bool = "a", "all", "show those that are down too";
        short: bool = "s", "short", "show a table of counters";
    }
}

const FLAGS: Names = Names(
    "UP=1 BROADCAST=2 DEBUG=4 LOOPBACK=8 POINTOPOINT=16 NOTRAILERS=32 RUNNING=64 NOARP=128 PROMISC=256 ALLMULTI=512 \
    MASTER=1024 SLAVE=2048 MULTICAST=4096 DYNAMIC=32768",
);
const FLAG_LETTERS: Names = Names("A=512 B=2 D=4 L=8 M=4096 d=32768 P=256 N=32 O=128 P=16 s=2048 m=1024 R=64 U=1");

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    if let [label, ref settings @ ..] = cx.operands[..]
        && !settings.is_empty()
    {
        return configure(label, settings, cx).map_err(|error| fail!("{}: {}", label, error)).and(Ok(0));
    }
    let (wanted, out) = (cx.operands.first().copied(), cx.out.buffer());
    let assignments = Assignment::all(&mut Netlink::open()?)?;
    let mut links = sorted_links()?;
    links.retain(|link| wanted.map_or(opts.all || link.has(Link::UP), |label| device_of(label) == link.name()));
    if let Some(label) = wanted.filter(|_| links.is_empty()) {
        return Err(fail!("{}: error fetching interface information: Device not found", label));
    }
    if opts.short {
        print_table("Iface      MTU", &links, out);
        return Ok(0);
    }

    for link in &links {
        let own: Vec<_> = assignments.iter().filter(|each| each.interface == link.index).collect();
        let mut labels = vec![wanted.unwrap_or(link.name())];
        for label in own.iter().filter_map(|each| each.attributes.text(Assignment::LABEL)) {
            if wanted.is_none() && !labels.contains(&label) {
                labels.push(label);
            }
        }
        for label in labels {
            print_interface(label, link, &own, out);
        }
    }
    Ok(0)
}

/// `eth0` for the label `eth0:1`.
fn device_of(label: &[u8]) -> &[u8] {
    span(label, |byte| byte != b':').0
}

pub fn sorted_links() -> Result<Vec<Link>> {
    let mut links = Link::all(&mut Netlink::open()?)?;
    text::bytes::sort_by(&mut links, |a, b| a.name() < b.name());
    Ok(links)
}

fn configure(label: &[u8], mut settings: &[Arg], cx: &Context) -> Result {
    let device = device_of(label);
    let set_link = |setting: &[u8]| ip::change(&text!("link set dev {} {}", device, setting));
    let set_address = |role, word: &[u8]| Ok::<_, Error>(interfaces::set_address(label, role, ipv4(word, cx)?)?);
    interfaces::index_of(device)?;
    while let Some(&word) = settings.split_off_first() {
        let mut value = || settings.split_off_first().copied().ok_or_else(|| fail!("'{}' needs a value", word));
        let (flag, state) = word.strip_prefix(b"-").map_or((word, "on"), |flag| (flag, "off"));
        match word {
            b"inet" | b"inet6" => {}
            b"down" if label != device => ip::change(&text!("address flush dev {} label {}", device, label))?,
            b"up" | b"down" => set_link(word)?,
            b"mtu" | b"txqueuelen" => set_link(&text!("{} {}", word, value()?))?,
            b"hw" if value()? == b"ether" => set_link(&text!("address {}", value()?))?,
            b"add" | b"del" => ip::change(&text!("address {} {} dev {}", word, value()?, device))?,
            b"netmask" => set_address(Role::Mask, value()?)?,
            b"broadcast" => match value()? {
                // The kernel has worked it out from the mask.
                b"+" => {}
                address => set_address(Role::Broadcast, address)?,
            },
            b"pointopoint" | b"dstaddr" => set_address(Role::Peer, value()?)?,
            _ if matches!(flag, b"arp" | b"promisc" | b"multicast") => set_link(&text!("{} {}", flag, state))?,
            _ if flag == b"allmulti" => set_link(&text!("allmulticast {}", state))?,
            [b'-', ..] | b"hw" | b"metric" => return Err(fail!("'{}' is not supported in this form", word)),
            _ => {
                let (host, has_len) = split_once(word, b'/').map_or((word, false), |(host, _)| (host, true));
                let prefix = Prefix::parse(word).filter(|_| has_len);
                if has_len && prefix.is_none() {
                    return Err(fail!("bad address '{}'", word));
                }
                set_address(Role::Own, host)?;
                if let Some(prefix) = prefix {
                    set_address(Role::Mask, &text!("{}", address::mask(prefix.len)))?;
                }
                set_link(b"up")?;
            }
        }
    }
    Ok(())
}

fn ipv4(word: &[u8], cx: &Context) -> Result<Ipv4Addr> {
    match hosts::find(word, Some(Family::Ipv4), cx)?.addresses[0].ip() {
        IpAddr::V4(address) => Ok(address),
        IpAddr::V6(_) => Err(Errno::EAFNOSUPPORT.into()),
    }
}

fn print_interface(label: &[u8], link: &Link, assignments: &[&Assignment], out: &mut Vec<u8>) {
    let (number, is_alias) = (|kind| link.attributes.number(kind).unwrap_or(0), label != link.name());
    let mut flags = FLAGS.of_bits(link.flags, ",");
    flags.pop();
    put!(out, "{}: flags={}<{}>  mtu {}\n", label, link.flags as u16, flags, number(Link::MTU));

    if let Some(first) = assignments.iter().find(|each| each.attributes.text(Assignment::LABEL) == Some(label)) {
        put!(out, "        inet {}  netmask {}", first.prefix().address, address::mask(first.prefix_len));
        let other = |kind| first.attributes.address(kind).unwrap_or(Family::Ipv4.unspecified());
        if link.has(Link::BROADCASTS) {
            put!(out, "  broadcast {}", other(Assignment::BROADCAST));
        }
        if link.has(Link::POINT_TO_POINT) {
            put!(out, "  destination {}", other(Assignment::PEER));
        }
        out.push(b'\n');
    }
    for each in assignments.iter().filter(|each| each.family == Family::Ipv6 && !is_alias) {
        let scope = match each.scope {
            Assignment::SCOPE_HOST => "0x10<host>",
            Assignment::SCOPE_LINK => "0x20<link>",
            Assignment::SCOPE_SITE => "0x40<site>",
            _ => "0x0<global>",
        };
        put!(
            out,
            "        inet6 {}  prefixlen {}  scopeid {}\n",
            each.prefix().address,
            u32::from(each.prefix_len),
            scope
        );
    }

    let (hardware, kind) = match link.hardware_kind {
        Link::ETHERNET => {
            (text!("ether {}", Hardware(link.attributes.get(Link::ADDRESS).unwrap_or_default())), "Ethernet")
        }
        Link::LOOPBACK_HARDWARE => (text!("loop"), "Local Loopback"),
        _ => (text!("unspec"), "UNSPEC"),
    };
    put!(out, "        {}  txqueuelen {}  ({})\n", hardware, number(Link::QUEUE_LEN), kind);
    if !is_alias {
        print_counters(link, out);
    }
    out.push(b'\n');
}

fn print_counters(link: &Link, out: &mut Vec<u8>) {
    use Counter::*;
    let of = |counter: Counter| counter.of(link);
    put!(out, "        RX packets {}  bytes {}\n", of(ReceivedPackets), with_unit(of(ReceivedBytes)));
    put!(out, "        RX errors {}  dropped {}  ", of(ReceiveErrors), of(ReceiveDrops) + of(Missed));
    put!(out, "overruns {}  frame {}\n", of(ReceiveOverruns), of(FrameErrors));
    put!(out, "        TX packets {}  bytes {}\n", of(SentPackets), with_unit(of(SentBytes)));
    put!(out, "        TX errors {}  dropped {} overruns {}  ", of(SendErrors), of(SendDrops), of(SendOverruns));
    put!(out, "carrier {}  collisions {}\n", of(CarrierErrors), of(Collisions));
}

fn with_unit(bytes: u64) -> Vec<u8> {
    let power = (1..6).take_while(|power| bytes > 1 << (10 * power)).count();
    let tenths = bytes.saturating_mul(10) >> (10 * power);
    let unit = text::bytes::words(b"B KiB MiB GiB TiB PiB").nth(power).unwrap_or_default();
    text!("{} ({}.{} {})", bytes, tenths / 10, tenths % 10, unit)
}

pub fn print_table(first_headings: &str, links: &[Link], out: &mut Vec<u8>) {
    use Counter::*;
    put!(out, "{}    RX-OK RX-ERR RX-DRP RX-OVR    TX-OK TX-ERR TX-DRP TX-OVR Flg\n", first_headings);
    for link in links {
        put!(out, "{} {} ", Left(link.name(), 15), Right(link.attributes.number(Link::MTU).unwrap_or(0), 5));
        let [packets, errors, drops, overruns] =
            [ReceivedPackets, ReceiveErrors, ReceiveDrops, ReceiveOverruns].map(|each| each.of(link));
        put!(out, "{} {} {} {} ", Right(packets, 8), Right(errors, 6), Right(drops, 6), Left(overruns, 6));
        for (counter, width) in [(SentPackets, 8), (SendErrors, 6), (SendDrops, 6), (SendOverruns, 6)] {
            put!(out, "{} ", Right(counter.of(link), width));
        }
        put!(out, "{}\n", FLAG_LETTERS.of_bits(link.flags, ""));
    }
}
