//! `ip route`.

use super::super::tables::{Names, Route};
use super::words::{self, Words};
use super::{Ip, SCOPES, Verb};
use crate::prelude::*;
use sys::net::Family;
use sys::net::interfaces::Assignment;
use sys::net::netlink::{Action, Attributes, Object};
use text::net::address::{self, Prefix};

const KINDS: Names =
    Names("unicast=1 local=2 broadcast=3 anycast=4 multicast=5 blackhole=6 unreachable=7 prohibit=8 throw=9");
const PROTOCOLS: Names =
    Names("unspec=0 redirect=1 kernel=2 boot=3 static=4 ra=9 zebra=11 bird=12 dhcp=16 babel=42 bgp=186 ospf=188");
const TABLES: Names = Names("all=0 default=253 main=254 local=255");
const FLAGS: Names = Names("dead=1 onlink=4 pervasive=2 offload=8 notify=256 linkdown=16");
const CACHE_FLAGS: Names = Names("local=2147483648 mc=536870912 brd=268435456 redirected=262144");
const SETTINGS: Names = Names("mtu=2 window=3 advmss=8 hoplimit=10 initcwnd=11 initrwnd=14");
const PREFERENCES: Names = Names("medium=0 high=1 low=3");

const ALL_TABLES: u32 = 0;
const PROTOCOL_BOOT: u8 = 3;
const SCOPE_NOWHERE: u8 = 255;

/// The parts that a listing is narrowed by, and therefore does not print.
#[derive(Default)]
struct Known {
    gateway: bool,
    interface: bool,
    table: bool,
    protocol: bool,
    scope: bool,
    source: bool,
}

fn is_default(word: &[u8]) -> bool {
    matches!(word, b"default" | b"all" | b"any")
}

/// The network, of which only the length counts if it is the default.
fn network(word: &[u8], family: &mut Family) -> Result<Prefix> {
    if is_default(word) { Ok(Prefix { address: family.unspecified(), len: 0 }) } else { words::prefix(word, family) }
}

fn covers(outer: Prefix, inner: Prefix) -> bool {
    outer.len == 0 || outer.len <= inner.len && outer.contains(inner.address)
}

impl Ip {
    pub(super) fn route_request(&self, action: Action, mut words: Words) -> Result<Route> {
        let mut route = Route { family: self.family, ..Route::default() };
        let (family, attributes) = (&mut route.family, &mut route.attributes);
        let (mut destination, mut scope, mut table, mut hops) = (None, None, None, Vec::new());
        let mut settings = Attributes::default();
        while let Some(word) = words.next() {
            match word {
                b"via" => attributes.add_address(Route::GATEWAY, words.address(family)?),
                b"src" => attributes.add_address(Route::PREFERRED_SOURCE, words.address(family)?),
                b"dev" | b"oif" => attributes.add_number(Route::INTERFACE, self.index_of(words.value()?)?),
                b"metric" | b"priority" | b"preference" => attributes.add_number(Route::METRIC, words.number()?),
                b"pref" => attributes.add(Route::PREFERENCE, &[words.byte(PREFERENCES)?]),
                b"scope" => scope = Some(words.byte(SCOPES)?),
                b"table" => table = Some(words.named(TABLES)?),
                b"proto" | b"protocol" => route.protocol = words.byte(PROTOCOLS)?,
                b"onlink" => route.flags |= Route::ON_LINK,
                b"nexthop" => hops.extend(self.hop(&mut words, family)?),
                b"to" => {}
                _ => match (SETTINGS.find(word), KINDS.find(word)) {
                    (Some(setting), _) => settings.add_number(setting as u16, words.number()?),
                    (_, Some(kind)) => route.kind = kind as u8,
                    _ => words::set_once(&mut destination, word)?,
                },
            }
        }

        let destination = network(destination.ok_or_else(|| words::missing("to"))?, family)?;
        if destination.len > 0 {
            attributes.add_address(Route::DESTINATION, destination.address);
        }
        for (kind, value) in [(Route::SETTINGS, &settings.0), (Route::HOPS, &hops)] {
            if !value.is_empty() {
                attributes.add(kind, value);
            }
        }
        if *family == Family::Any {
            *family = Family::Ipv4;
        }
        if action != Action::Delete {
            route.kind = route.kind.max(Route::UNICAST);
            route.protocol = if route.protocol == 0 { PROTOCOL_BOOT } else { route.protocol };
        }

        let is_local = (Route::LOCAL..Route::BLACK_HOLE).contains(&route.kind);
        let is_direct = attributes.get(Route::GATEWAY).is_none() && hops.is_empty();
        attributes
            .add_number(Route::TABLE, table.unwrap_or(if is_local { Route::LOCAL_TABLE } else { Route::MAIN_TABLE }));
        route.prefix_len = destination.len;
        route.scope = scope.unwrap_or(match route.kind {
            _ if action == Action::Delete => SCOPE_NOWHERE,
            Route::LOCAL => Assignment::SCOPE_HOST,
            ..Route::BLACK_HOLE if is_direct => Assignment::SCOPE_LINK,
            _ => 0,
        });
        Ok(route)
    }

    /// Reads what follows one `nexthop`, into the kernel's form.
    fn hop(&self, words: &mut Words, family: &mut Family) -> Result<Vec<u8>> {
        let (mut attributes, mut interface, mut weight, mut flags) = (Attributes::default(), 0, 1, 0);
        while words.0.first().is_some_and(|&word| word != b"nexthop") {
            match words.value()? {
                b"via" => attributes.add_address(Route::GATEWAY, words.address(family)?),
                b"dev" => interface = self.index_of(words.value()?)?,
                b"weight" => weight = words.byte(Names(""))?.max(1),
                b"onlink" => flags = Route::ON_LINK as u8,
                word => return Err(words::garbage(word)),
            }
        }
        let len = (8 + attributes.0.len() as u16).to_ne_bytes();
        Ok(text!("{}{}{}{}{}", len, flags, weight - 1, interface.to_ne_bytes(), attributes.0))
    }

    pub(super) fn select_routes(&mut self, verb: Verb, mut words: Words) -> Result {
        if verb == Verb::Flush && words.0.is_empty() {
            return Err(fail!("\"ip route flush\" requires arguments."));
        }
        let (mut all, mut known, mut table) = (Route::all(&mut self.netlink)?, Known::default(), Route::MAIN_TABLE);
        let mut keep = |test: &dyn Fn(&Route) -> bool| all.retain(test);
        while let Some(word) = words.next() {
            match word {
                b"table" => table = words.named(TABLES)?,
                b"cache" => keep(&|route| route.flags & Route::CLONED != 0),
                b"dev" | b"oif" => {
                    let index = self.index_of(words.value()?)?;
                    keep(&|route| route.attributes.number(Route::INTERFACE) == Some(index));
                    known.interface = true;
                }
                b"via" | b"src" => {
                    let address = words.address(&mut self.family)?;
                    let kind = if word == b"via" { Route::GATEWAY } else { Route::PREFERRED_SOURCE };
                    keep(&|route| route.attributes.address(kind) == Some(address));
                    *if word == b"via" { &mut known.gateway } else { &mut known.source } = true;
                }
                b"proto" | b"protocol" => {
                    let protocol = words.byte(PROTOCOLS)?;
                    keep(&|route| route.protocol == protocol);
                    known.protocol = true;
                }
                b"scope" => {
                    let scope = words.byte(SCOPES)?;
                    keep(&|route| route.scope == scope);
                    known.scope = true;
                }
                b"type" => {
                    let kind = words.byte(KINDS)?;
                    keep(&|route| route.kind == kind);
                }
                b"root" | b"match" => {
                    let given = network(words.value()?, &mut self.family)?;
                    let is_root = word == b"root";
                    keep(&|route| {
                        if is_root { covers(given, route.destination()) } else { covers(route.destination(), given) }
                    });
                }
                b"to" | b"all" => {}
                _ => {
                    let given = network(words.value_after("exact", word)?, &mut self.family)?;
                    keep(&|route| route.prefix_len == given.len && covers(given, route.destination()));
                }
            }
        }

        known.table = table != ALL_TABLES;
        let family = if self.family == Family::Any && known.table { Family::Ipv4 } else { self.family };
        keep(&|route| family.includes(route.family) && (table == ALL_TABLES || route.table() == table));
        for mut route in all {
            if verb == Verb::Flush {
                route.flags &= Route::ON_LINK;
                self.flush(Object::Route, &route.to_bytes())?;
            } else {
                self.print_route(&route, &known);
            }
        }
        Ok(())
    }

    pub(super) fn get_route(&mut self, mut words: Words) -> Result {
        let (mut query, mut destination) = (Route { family: self.family, ..Route::default() }, None);
        while let Some(word) = words.next() {
            match word {
                b"from" => {
                    let source = words.address(&mut query.family)?;
                    query.attributes.add_address(Route::SOURCE, source);
                    query.source_len = address::bits(source);
                }
                b"oif" | b"dev" => query.attributes.add_number(Route::INTERFACE, self.index_of(words.value()?)?),
                b"iif" => query.attributes.add_number(Route::INCOMING_INTERFACE, self.index_of(words.value()?)?),
                _ => words::set_once(&mut destination, words.value_after("to", word)?)?,
            }
        }
        let destination = words::prefix(destination.ok_or_else(|| words::missing("to"))?, &mut query.family)?.address;
        query.attributes.add_address(Route::DESTINATION, destination);
        query.prefix_len = address::bits(destination);
        let replies = self.netlink.request(Action::Get, Object::Route, &query.to_bytes())?;
        for route in replies.iter().filter_map(|reply| Route::parse(reply)) {
            self.print_route(&route, &Known::default());
        }
        Ok(())
    }

    fn print_route(&mut self, route: &Route, known: &Known) {
        let (attributes, is_cloned) = (&route.attributes, route.flags & Route::CLONED != 0);
        let address = |kind| attributes.address(kind).map(|address| text!("{}", address));
        let number = |kind| attributes.number(kind).map(|number| text!("{}", number));
        let interface = |kind| attributes.number(kind).map(|index| self.name_of(index));
        let unusual = |value: u32, usual: u32, names: Names| (value != usual).then(|| names.of(value));
        let source = attributes.address(Route::SOURCE).map(|address| Prefix { address, len: route.source_len });

        let mut line = Vec::new();
        let mut add = |label: &str, value: Option<Vec<u8>>, is_hidden: bool| {
            if let Some(value) = value.filter(|value| !value.is_empty() && !is_hidden) {
                put!(&mut line, "{}{} ", label, value.trim_ascii_end());
            }
        };
        add("", unusual(route.kind.into(), Route::UNICAST.into(), KINDS), false);
        add("", Some(shortened(route.destination())), false);
        add("from ", source.map(shortened), false);
        add("via ", address(Route::GATEWAY), known.gateway);
        add("dev ", interface(Route::INTERFACE), known.interface);
        add("table ", unusual(route.table(), Route::MAIN_TABLE, TABLES), known.table);
        add("proto ", unusual(route.protocol.into(), PROTOCOL_BOOT.into(), PROTOCOLS), known.protocol || is_cloned);
        add("scope ", unusual(route.scope.into(), 0, SCOPES), known.scope || is_cloned);
        add("src ", address(Route::PREFERRED_SOURCE), known.source);
        add("metric ", number(Route::METRIC), false);
        add("", Some(FLAGS.of_bits(route.flags, " ")), false);
        add("uid ", number(Route::USER), false);
        if is_cloned && route.family == Family::Ipv4 {
            let mut flags = CACHE_FLAGS.of_bits(route.flags, ",");
            add(self.line_break, Some(text!("    cache")), false);
            add("<", flags.pop().map(|_| text!("{}>", flags)), false);
        }
        add("expires ", seconds_left(route).map(|seconds| text!("{}sec", seconds)), false);
        for (name, setting) in SETTINGS.pairs() {
            add(
                "",
                attributes.nested(Route::SETTINGS).number(setting as u16).map(|value| text!("{} {}", name, value)),
                false,
            );
        }
        add("iif ", interface(Route::INCOMING_INTERFACE), false);

        if let Some(preference) = attributes.number(Route::PREFERENCE) {
            put!(&mut line, "pref {}", PREFERENCES.of(preference));
        }
        for hop in route.hops() {
            let via = hop.gateway.map(|gateway| text!("via {} ", gateway)).unwrap_or_default();
            put!(&mut line, "{}\tnexthop {}dev {} ", self.line_break, via, self.name_of(hop.interface));
            put!(&mut line, "weight {} {}", hop.weight, FLAGS.of_bits(hop.flags.into(), " "));
        }
        put!(&mut self.out, "{}\n", line);
    }
}

fn seconds_left(route: &Route) -> Option<i32> {
    const TICKS_A_SECOND: i32 = 100;
    let [_references, _last_use, ticks, ..] = *route.attributes.get(Route::CACHE)?.as_chunks().0 else { return None };
    Some(i32::from_ne_bytes(ticks)).filter(|&ticks| ticks != 0).map(|ticks| ticks / TICKS_A_SECOND)
}

fn shortened(prefix: Prefix) -> Vec<u8> {
    match prefix.len {
        0 => text!("default"),
        len if len == address::bits(prefix.address) => text!("{}", prefix.address),
        _ => text!("{}", prefix),
    }
}
