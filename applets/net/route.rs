use super::hosts;
use super::ip::{self, FamilyName};
use super::tables::{self, Names, Route};
use crate::prelude::*;
use core::net::IpAddr;
use sys::net::interfaces::Link;
use sys::net::netlink::Netlink;
use sys::net::{Family, Host};
use text::bytes::{split, words};
use text::net::address::{self, Prefix};
use text::number::parse_in_base;
use text::show::{Left, Right};

applet! {
    /// Show the routes, or change one. A SETTING is one of: netmask MASK, gw GATEWAY, metric N, mss N, window N,
    /// reject and [dev] INTERFACE.
    route "[add|del [-net|-host] TARGET|default [SETTING]...]" First {
        numeric: bool = "n", "numeric", "look up no names";
        extended: bool = "e", "extend", "show the columns of netstat -r";
        family: Option<FamilyName> = "A", "family=FAMILY", "inet or inet6";
        family = "4", "", "the same as -A inet" => FamilyName::Ipv4;
        family = "6", "", "the same as -A inet6" => FamilyName::Ipv6;
    }
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    let family = opts.family.map_or(Family::Ipv4, FamilyName::family);
    match cx.operands[..] {
        [] => print_table(family, opts.numeric, opts.extended, cx)?,
        [b"add", ref rest @ ..] => change("prepend", rest, family, cx)?,
        [b"del" | b"delete", ref rest @ ..] => change("delete", rest, family, cx)?,
        [other, ..] => return Err(cx.misuse(fail!("unknown command '{}'", other))),
    }
    Ok(0)
}

fn change(verb: &str, mut rest: &[Arg], mut family: Family, cx: &Context) -> Result {
    let (mut target, mut len, mut settings, mut kind) = (None, None, Vec::new(), "");
    while let Some(&word) = rest.split_off_first() {
        let mut value = || rest.split_off_first().copied().ok_or_else(|| fail!("'{}' needs a value", word));
        match word {
            b"-net" | b"-host" | b"-n" => {}
            b"-A" if value()? == b"inet6" => family = Family::Ipv6,
            b"-A" => family = Family::Ipv4,
            _ if target.is_none() => target = Some(word),
            b"netmask" => len = Some(value()?),
            b"gw" | b"gateway" => match hosts::find(value()?, Some(family), cx)?.addresses[0].ip() {
                gateway if gateway.is_unspecified() => {}
                gateway => put!(&mut settings, " via {}", gateway),
            },
            b"metric" | b"window" | b"dev" => put!(&mut settings, " {} {}", word, value()?),
            b"mss" => put!(&mut settings, " advmss {}", value()?),
            b"reject" => kind = "scope host unreachable",
            _ if rest.is_empty() => put!(&mut settings, " dev {}", word),
            _ => return Err(cx.misuse(fail!("unknown setting '{}'", word))),
        }
    }

    let mut target = match target.ok_or_else(|| cx.misuse(fail!("missing target")))? {
        b"default" => text!("{}", family.unspecified()),
        network if network.contains(&b'/') => network.to_vec(),
        host => text!("{}", hosts::find(host, Some(family), cx)?.addresses[0].ip()),
    };
    if let Some(len) = len.or(matches!(&target[..], b"0.0.0.0" | b"::").then_some(b"0")) {
        put!(&mut target, "/{}", len);
    }
    ip::change(&text!("route {} {} {}{}", verb, kind, target, settings)).map_err(|error| match error {
        Error::System(errno) => fail!("{}: {}", if verb == "delete" { "SIOCDELRT" } else { "SIOCADDRT" }, errno),
        error => error,
    })
}

/// The name of a host, unless `numeric` or it has none.
pub fn host_text(address: IpAddr, numeric: bool, cx: &Context) -> Vec<u8> {
    let host = if numeric || address.is_unspecified() { None } else { Host::at(address, &cx.env) };
    host.map_or_else(|| text!("{}", address), |host| host.name)
}

pub fn print_table(family: Family, numeric: bool, extended: bool, cx: &mut Context) -> Result {
    if family == Family::Ipv6 {
        return print_ipv6_table(numeric, cx);
    }
    let mut netlink = Netlink::open()?;
    let links = Link::all(&mut netlink)?;
    let columns = if extended { "  MSS Window  irtt" } else { "Metric Ref    Use" };
    print!(
        cx.out,
        "Kernel IP routing table\nDestination     Gateway         Genmask         Flags {} Iface\n", columns
    )?;

    for route in
        Route::all(&mut netlink)?.iter().filter(|route| route.family == family && route.table() == Route::MAIN_TABLE)
    {
        let (attributes, first_hop) = (&route.attributes, route.hops().into_iter().next());
        let gateway = attributes.address(Route::GATEWAY).or(first_hop.as_ref().and_then(|hop| hop.gateway));
        let interface = attributes.number(Route::INTERFACE).or(first_hop.map(|hop| hop.interface));
        let Prefix { address, len } = route.destination();
        let is_host = len == address::bits(address);
        let is_refused = route.kind > Route::BLACK_HOLE;
        let flags = [(is_refused, "!"), (!is_refused, "U"), (gateway.is_some(), "G"), (is_host, "H")];
        let flags: Vec<u8> =
            flags.iter().filter(|(is_set, _)| *is_set).flat_map(|(_, letter)| letter.bytes()).collect();

        let target = if len == 0 && !numeric { text!("default") } else { host_text(address, numeric || !is_host, cx) };
        let unless_refused = |text: Vec<u8>| if is_refused { text!("-") } else { text };
        let gateway = unless_refused(host_text(gateway.unwrap_or(family.unspecified()), numeric, cx));
        let mut line =
            text!("{} {} {} {} ", Left(target, 15), Left(gateway, 15), Left(address::mask(len), 15), Left(flags, 5));
        let setting = |kind| attributes.nested(Route::SETTINGS).number(kind);
        let number = |number: Option<u32>| unless_refused(text!("{}", number.unwrap_or(0)));
        if extended {
            // The kernel's own table adds the headers to the size of a segment.
            let (size, window) =
                (number(setting(Route::SEGMENT_SIZE).map(|size| size + 40)), number(setting(Route::WINDOW)));
            put!(&mut line, "{} {} {}", Right(size, 5), Left(window, 5), Right(number(None), 6));
        } else {
            put!(
                &mut line,
                "{} {}       0",
                Left(attributes.number(Route::METRIC).unwrap_or(0), 6),
                Left(number(None), 2)
            );
        }
        print!(
            cx.out,
            "{} {}\n",
            line,
            unless_refused(interface.map_or(text!("*"), |index| tables::link_name(&links, index)))
        )?;
    }
    Ok(())
}

fn print_ipv6_table(numeric: bool, cx: &mut Context) -> Result {
    const PATH: &[u8] = b"/proc/net/ipv6_route";
    const FLAGS: Names = Names("U=1 !=512 G=2 H=4 D=65536 A=262144 C=16777216 e=4194304 n=2097152");
    let content = sys::fs::read(PATH).about(PATH)?;
    print!(
        cx.out,
        "Kernel IPv6 routing table\n{} {} Flag Met Ref  Use If\n",
        Left("Destination", 30),
        Left("Next Hop", 26)
    )?;
    for line in split(&content, b'\n') {
        let [target, len, _, _, gateway, metric, references, uses, flags, name] = words(line).collect::<Vec<_>>()[..]
        else {
            continue;
        };
        let hex = |digits: &[u8]| parse_in_base(digits, 16).unwrap_or(0) as u32;
        let address = |digits: &[u8]| {
            let bytes: Vec<u8> = digits.chunks(2).map(|pair| hex(pair) as u8).collect();
            match address::from_octets(&bytes).filter(|address| numeric || !address.is_unspecified()) {
                Some(address) => host_text(address, numeric, cx),
                None => text!("[::]"),
            }
        };
        let (target, gateway) = (text!("{}/{}", address(target), hex(len)), address(gateway));
        print!(cx.out, "{} {} {} ", Left(target, 30), Left(gateway, 26), Left(FLAGS.of_bits(hex(flags), ""), 4))?;
        print!(
            cx.out,
            "{} {} {} {}\n",
            Left(hex(metric) as i32, 3),
            Left(hex(references), 1),
            Right(hex(uses), 6),
            name
        )?;
    }
    Ok(())
}
