//! Putting a lease to use: by a script, or else directly.

use super::super::{ip, service};
use crate::prelude::*;
use text::bytes::words;
use text::net::address::{self, Prefix};
use text::net::dhcp::{Code, Reply};

const USUAL_SCRIPTS: &[u8] = b"/usr/share/udhcpc/default.script /etc/udhcpc/default.script";

keywords! {
    pub enum Event {
        Unconfigured "deconfig",
        Bound "bound",
        Renewed "renew",
        Refused "nak",
        Failed "leasefail",
    }
}

pub struct Applier {
    interface: Arg,
    script: Option<Arg>,
    /// The address that was set without a script, and the routes that went with it.
    in_use: Option<(Prefix, Vec<Vec<u8>>)>,
}

impl Applier {
    pub fn new(interface: Arg, script: Option<Arg>) -> Applier {
        let script = script.or_else(|| words(USUAL_SCRIPTS).find(|path| sys::program::is_executable(path)));
        Applier { interface, script, in_use: None }
    }

    pub fn apply(&mut self, event: Event, reply: Option<&Reply>, cx: &mut Context) -> Result {
        if let Some(script) = self.script {
            let mut variables = reply.map(Reply::variables).unwrap_or_default();
            variables.push(text!("interface={}", self.interface));
            // The kernel passes its own `ip=` to init, whose children inherit it.
            cx.env.retain(|entry| !entry.starts_with(b"ip="));
            return service::run_hook(&[script, event.name()], &variables, cx).map(drop);
        }
        match (event, reply) {
            (Event::Unconfigured, _) => {
                self.withdraw();
                ip::ensure(&text!("link set dev {} up", self.interface))
            }
            (Event::Bound | Event::Renewed, Some(reply)) => self.configure(reply, cx),
            _ => Ok(()),
        }
    }

    fn withdraw(&mut self) {
        if let Some((prefix, routes)) = self.in_use.take() {
            for route in routes {
                let _ = ip::change(&text!("route delete {}", route));
            }
            let _ = ip::change(&text!("address delete {} dev {}", prefix, self.interface));
        }
    }

    /// Only the address is essential. Whatever else cannot be set is reported.
    fn configure(&mut self, reply: &Reply, cx: &mut Context) -> Result {
        const SMALLEST_MTU: u32 = 576;
        let wanted = (reply.prefix(), self.routes(reply));
        if self.in_use.as_ref() != Some(&wanted) {
            self.withdraw();
        }
        let (prefix, routes) = &*self.in_use.insert(wanted);
        ip::ensure(&text!("address add {} broadcast + dev {}", prefix, self.interface))?;

        let mut changes: Vec<_> = routes.iter().map(|route| text!("route append {}", route)).collect();
        let mtu = reply.number(Code::MTU).filter(|&mtu| mtu >= SMALLEST_MTU);
        changes.extend(mtu.map(|mtu| text!("link set dev {} mtu {}", self.interface, mtu)));
        let domains = reply.text(Code::SEARCH).or_else(|| reply.text(Code::DOMAIN));
        let resolver = reply.text(Code::DNS).map(|servers| write_resolver(domains.as_deref(), &servers));
        for error in changes.iter().map(|change| ip::ensure(change)).chain(resolver).filter_map(Result::err) {
            cx.warn(error);
        }
        Ok(())
    }

    /// Each as `ip route` takes it. Explicit routes stand in for the router (RFC 3442).
    fn routes(&self, reply: &Reply) -> Vec<Vec<u8>> {
        let by_router = || Some(text!("default {}", words(&reply.text(Code::ROUTER)?).next()?));
        let pairs = reply.text(Code::ROUTES).or_else(by_router).unwrap_or_default();
        let (mut routes, mut pairs) = (Vec::new(), words(&pairs));
        while let Some((network, gateway)) = pairs.next().zip(pairs.next().and_then(address::parse)) {
            let via = match gateway {
                _ if gateway.is_unspecified() => Vec::new(),
                _ if reply.prefix().contains(gateway) => text!(" via {}", gateway),
                _ => text!(" via {} onlink", gateway),
            };
            routes.push(text!("{}{} dev {} proto dhcp", network, via, self.interface));
        }
        routes
    }
}

/// It writes through the name, which may be a link or a mount point.
pub fn write_resolver(domains: Option<&[u8]>, servers: &[u8]) -> Result {
    const PATH: &[u8] = b"/etc/resolv.conf";
    let mut content = domains.map(|domains| text!("search {}\n", domains)).unwrap_or_default();
    for server in words(servers) {
        put!(&mut content, "nameserver {}\n", server);
    }
    let _ = sys::fs::make_directory_at(Fd::CWD, b"/etc", 0o755);
    if sys::fs::read(PATH).is_ok_and(|present| present == content) {
        Ok(())
    } else {
        service::write_file(PATH, &content)
    }
}
