//! `ip neighbour`.

use super::super::tables::{Names, Neighbour};
use super::words::{self, Words};
use super::{Ip, Verb};
use crate::prelude::*;
use sys::net::netlink::Object;
use text::net::address::Hardware;

const STATES: Names = Names("INCOMPLETE=1 REACHABLE=2 STALE=4 DELAY=8 PROBE=16 FAILED=32 NOARP=64 PERMANENT=128");

impl Ip {
    pub(super) fn neighbour_request(&self, mut words: Words) -> Result<Neighbour> {
        let mut request = Neighbour { family: self.family, state: Neighbour::PERMANENT, ..Neighbour::default() };
        let (mut address, mut device) = (None, None);
        while let Some(word) = words.next() {
            match word {
                b"dev" => device = Some(words.value()?),
                b"lladdr" => request.attributes.add(Neighbour::HARDWARE, &words.hardware()?),
                b"nud" => request.state = words.byte(STATES)?.into(),
                b"router" => request.flags |= Neighbour::IS_ROUTER,
                _ => words::set_once(&mut address, words.value_after("to", word)?)?,
            }
        }
        let address = words::host(address.ok_or_else(|| words::missing("to"))?, &mut request.family)?;
        request.attributes.add_address(Neighbour::ADDRESS, address);
        request.interface = self.index_of(device.ok_or_else(|| words::missing("dev"))?)?;
        Ok(request)
    }

    pub(super) fn select_neighbours(&mut self, verb: Verb, mut words: Words) -> Result {
        if verb == Verb::Flush && words.0.is_empty() {
            return Err(fail!("Flush requires arguments."));
        }
        let (mut interface, mut network, mut states) = (None, None, 0);
        while let Some(word) = words.next() {
            match word {
                b"dev" => interface = Some(self.index_of(words.value()?)?),
                b"nud" if words.0.starts_with(&[b"all"]) => states = u16::MAX,
                b"nud" => states |= u16::from(words.byte(STATES)?),
                b"all" => {}
                _ => network = Some(words::prefix(words.value_after("to", word)?, &mut self.family)?),
            }
        }
        if states == 0 {
            states = !if verb == Verb::Flush { Neighbour::NO_ARP | Neighbour::PERMANENT } else { Neighbour::NO_ARP };
        }

        for entry in Neighbour::all(&mut self.netlink)? {
            let Some(address) = entry.attributes.address(Neighbour::ADDRESS) else { continue };
            let is_chosen = entry.state & states != 0
                && self.family.includes(entry.family)
                && interface.is_none_or(|index| index == entry.interface)
                && network.is_none_or(|network| network.contains(address));
            if is_chosen && verb == Verb::Flush {
                self.flush(Object::Neighbour, &entry.to_bytes())?;
            } else if is_chosen {
                let device = interface.map_or(text!("dev {} ", self.name_of(entry.interface)), |_| Vec::new());
                let hardware =
                    entry.attributes.get(Neighbour::HARDWARE).map(|bytes| text!("lladdr {} ", Hardware(bytes)));
                let router = if entry.flags & Neighbour::IS_ROUTER != 0 { "router " } else { "" };
                let states = STATES.of_bits(entry.state.into(), " ");
                put!(&mut self.out, "{} {}{}{}{}\n", address, device, hardware.unwrap_or_default(), router, states);
            }
        }
        Ok(())
    }
}
