//! `ip address`.

use super::super::tables::Names;
use super::link::Filter;
use super::words::{self, Words};
use super::{Ip, SCOPES, Verb};
use crate::prelude::*;
use sys::net::Family;
use sys::net::interfaces::{Assignment, Link};
use sys::net::netlink::{Action, Object};
use text::net::address::Prefix;

/// The bit that the kernel has for "permanent" is flipped here.
const FLAGS: Names = Names(
    "secondary=1 nodad=2 optimistic=4 dadfailed=8 home=16 deprecated=32 tentative=64 dynamic=128 mngtmpaddr=256 \
    noprefixroute=512 autojoin=1024 stable-privacy=2048",
);
const SECONDARY: u32 = 1;
const PERMANENT: u32 = 128;
const OPPOSITE_FLAGS: Names = Names("primary=1 permanent=128");
const FOREVER: u32 = u32::MAX;
const LIFETIMES: Names = Names("forever=4294967295");

impl Ip {
    pub(super) fn address_request(&self, action: Action, mut words: Words) -> Result<Assignment> {
        let mut request = Assignment { family: self.family, ..Assignment::default() };
        let Assignment { family, attributes, .. } = &mut request;
        let (mut local, mut peer, mut device, mut broadcast, mut scope) = (None, None, None, None, None);
        let (mut flags, mut valid, mut preferred) = (0, None, None);
        while let Some(word) = words.next() {
            match word {
                b"dev" => device = Some(words.value()?),
                b"peer" | b"remote" => peer = Some(words::prefix(words.value()?, family)?),
                b"broadcast" | b"brd" => broadcast = Some(words.value()?),
                b"scope" => scope = Some(words.byte(SCOPES)?),
                b"label" => attributes.add_text(Assignment::LABEL, words.value()?),
                b"metric" => attributes.add_number(Assignment::METRIC, words.number()?),
                b"valid_lft" => valid = Some(words.named(LIFETIMES)?),
                b"preferred_lft" => preferred = Some(words.named(LIFETIMES)?),
                b"nodad" | b"optimistic" | b"home" | b"mngtmpaddr" | b"noprefixroute" | b"autojoin" => {
                    flags |= FLAGS.find(word).unwrap_or(0);
                }
                _ => words::set_once(&mut local, words.value_after("local", word)?)?,
            }
        }

        let text = local.ok_or_else(|| words::missing("local"))?;
        let local = words::prefix(text, family)?;
        let network = peer.unwrap_or(local);
        attributes.add_address(Assignment::LOCAL, local.address);
        // Without this, the kernel deletes an IPv4 address whatever the length of its prefix.
        if action != Action::Delete || text.contains(&b'/') || peer.is_some() {
            attributes.add_address(Assignment::PEER, network.address);
        }
        match broadcast {
            Some(b"+") if network.len < 31 => attributes.add_address(Assignment::BROADCAST, network.broadcast()),
            Some(b"+") | None => {}
            Some(word) => attributes.add_address(Assignment::BROADCAST, words::host(word, family)?),
        }
        attributes.add_number(Assignment::FLAGS, flags);
        if valid.or(preferred).is_some() {
            let [preferred, valid] = [preferred.or(valid), valid].map(|time| time.unwrap_or(FOREVER).to_ne_bytes());
            attributes.add(Assignment::LIFETIMES, &text!("{}{}{}", preferred, valid, [0; 8]));
        }
        request.prefix_len = network.len;
        request.scope = scope.unwrap_or(if local.address.is_loopback() { Assignment::SCOPE_HOST } else { 0 });
        request.interface = self.index_of(device.ok_or_else(|| words::missing("dev"))?)?;
        Ok(request)
    }

    pub(super) fn select_addresses(&mut self, verb: Verb, mut words: Words) -> Result {
        if verb == Verb::Flush && words.0.is_empty() {
            return Err(fail!("Flush requires arguments."));
        }
        let (mut filter, mut all) = (Filter::default(), Assignment::all(&mut self.netlink)?);
        // Then a link with none of the addresses is left out.
        let mut is_narrowed = false;
        let mut has_heading = self.line_break == "\n";
        while let Some(word) = words.next() {
            let opposite = OPPOSITE_FLAGS.find(word).or_else(|| FLAGS.find(word.strip_prefix(b"-")?));
            if let Some(flag) = FLAGS.find(word).or(opposite) {
                all.retain(|each| (flags_of(each) & flag == 0) == opposite.is_some());
            } else if word == b"scope" {
                let scope = words.byte(SCOPES)?;
                all.retain(|each| each.scope == scope);
            } else if word == b"to" {
                let network = words::prefix(words.value()?, &mut self.family)?;
                all.retain(|each| network.contains(each.prefix().address));
            } else if word == b"label" {
                let pattern = words.value()?;
                has_heading = false;
                all.retain(|each| super::super::matches(pattern, &self.label(each)));
            } else {
                self.extend_filter(&mut filter, word, &mut words)?;
                continue;
            }
            is_narrowed = true;
        }

        for link in self.chosen_links(&filter)? {
            let is_chosen = |each: &&Assignment| each.interface == link.index && self.family.includes(each.family);
            let chosen: Vec<_> = all.iter().filter(is_chosen).collect();
            if verb == Verb::Flush {
                for assignment in chosen.iter().rev() {
                    self.flush(Object::Address, &assignment.to_bytes())?;
                }
            } else if !chosen.is_empty() || !is_narrowed && self.family == Family::Any {
                self.print_addresses(&link, &chosen, has_heading);
            }
        }
        Ok(())
    }

    fn label(&self, assignment: &Assignment) -> Vec<u8> {
        assignment.attributes.text(Assignment::LABEL).map_or_else(|| self.name_of(assignment.interface), <[u8]>::to_vec)
    }

    fn print_addresses(&mut self, link: &Link, assignments: &[&Assignment], has_heading: bool) {
        if self.is_brief {
            self.print_briefly(link);
            for assignment in assignments {
                self.out.extend(summary(assignment));
            }
            return self.out.push(b'\n');
        }

        if has_heading {
            self.print_heading(link, false);
            if self.family == Family::Any {
                self.print_hardware(link);
            }
            self.print_other_names(link);
            self.out.push(b'\n');
        }
        for assignment in assignments {
            if self.line_break != "\n" {
                put!(&mut self.out, "{}: {}", link.index, link.name());
            }
            self.print_address(assignment);
        }
        if has_heading && self.has_counters {
            self.out.pop();
            self.print_counters(link);
            self.out.push(b'\n');
        }
    }

    fn print_address(&mut self, assignment: &Assignment) {
        let (out, attributes, is_ipv4) = (&mut self.out, &assignment.attributes, assignment.family == Family::Ipv4);
        put!(out, "    {} {}", if is_ipv4 { "inet" } else { "inet6" }, summary(assignment));
        if let Some(broadcast) = attributes.address(Assignment::BROADCAST) {
            put!(out, "brd {} ", broadcast);
        }
        put!(out, "scope {} ", SCOPES.of(assignment.scope.into()));
        let mut flags = flags_of(assignment);
        if !is_ipv4 && flags & SECONDARY != 0 {
            put!(out, "temporary ");
            flags &= !SECONDARY;
        }
        put!(out, "{}{}", FLAGS.of_bits(flags, " "), attributes.text(Assignment::LABEL).unwrap_or_default());

        if let [preferred, valid, ..] = *attributes.get(Assignment::LIFETIMES).unwrap_or_default().as_chunks().0 {
            let [preferred, valid] = [preferred, valid].map(|bytes| match u32::from_ne_bytes(bytes) {
                FOREVER => text!("forever"),
                seconds => text!("{}sec", seconds),
            });
            put!(out, "{}       valid_lft {} preferred_lft {}", self.line_break, valid, preferred);
        }
        out.push(b'\n');
    }
}

fn flags_of(assignment: &Assignment) -> u32 {
    assignment.attributes.number(Assignment::FLAGS).map_or(0, |flags| flags ^ PERMANENT)
}

fn summary(assignment: &Assignment) -> Vec<u8> {
    let own = assignment.prefix();
    let mut text = match assignment.peer() {
        Some(address) => text!("{} peer {} ", own.address, Prefix { address, ..own }),
        None => text!("{} ", own),
    };
    if let Some(metric) = assignment.attributes.number(Assignment::METRIC) {
        put!(&mut text, "metric {} ", metric);
    }
    text
}
