//! Loading the drivers for the hardware that is present, as udev would.

use super::{Index, Job, Options, Role};
use crate::prelude::*;
use crate::system::kernel_files;

pub struct Drivers {
    index: Option<Index>,
    aliases_tried: Vec<Vec<u8>>,
}

impl Drivers {
    pub fn new() -> Drivers {
        Drivers { index: Index::load(b"", None, &[]).ok(), aliases_tried: Vec::new() }
    }

    /// Returns whether the alias was new.
    pub fn load(&mut self, alias: &[u8], cx: &mut Context) -> bool {
        let Some(index) = &self.index else { return false };
        let is_new = !self.aliases_tried.iter().any(|tried| tried == alias);
        if is_new {
            // A driver that does not suit the machine refuses to load, which is in order.
            let _ = Job { index, opts: &Options::default(), seen: Vec::new() }.probe(alias, b"", Role::Named, cx);
            self.aliases_tried.push(alias.to_vec());
        }
        is_new
    }

    /// Returns whether any device was new. A driver may bring more to light.
    pub fn load_for_new_devices(&mut self, cx: &mut Context) -> bool {
        let mut is_any_new = false;
        for bus in if self.index.is_some() { kernel_files::names_in(b"/sys/bus") } else { Vec::new() } {
            for device in kernel_files::names_in(&text!("/sys/bus/{}/devices", bus)) {
                // Some devices, such as SD cards, have no file `modalias`.
                let event = kernel_files::attribute(&text!("/sys/bus/{}/devices/{}/uevent", bus, device));
                is_any_new |= kernel_files::field(&event, b"MODALIAS=").is_some_and(|alias| self.load(alias, cx));
            }
        }
        is_any_new
    }
}
