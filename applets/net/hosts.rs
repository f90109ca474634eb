//! Hosts and ports that are named on the command line.

use crate::prelude::*;
use sys::net::{self, Family, Host, Transport};

pub fn find(name: &[u8], family: Option<Family>, cx: &Context) -> Result<Host> {
    Host::find(name, family.unwrap_or_default(), &cx.env).map_err(|error| fail!("bad address '{}': {}", name, error))
}

pub fn port(service: &[u8], transport: Transport) -> Result<u16> {
    net::find_port(service, transport).ok_or_else(|| fail!("bad port '{}'", service))
}
