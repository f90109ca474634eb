//! A DHCP client (RFC 2131): getting a lease, keeping it, and giving it back.

mod apply;
mod exchange;

#[cfg(feature = "system")]
pub use apply::write_resolver;

use super::seconds::{self, Seconds};
use super::service;
use crate::prelude::*;
use apply::{Applier, Event};
use core::net::IpAddr;
use exchange::{Lease, Port};
use std::time::Duration;
use sys::clock::monotonic;
use sys::signal::{Action, Blocked, Signal};
use text::bytes::split_once;
use text::net::address;
use text::net::dhcp::{self, Code, Kind, Reply};

applet! {
    /// Get an IPv4 address by DHCP, and keep it. USR1 renews the lease, and USR2 gives it back.
    /// With no script, here or in the usual places, it sets the address, the routes and /etc/resolv.conf itself.
    udhcpc "" {
        interface: Option<&'a [u8]> = "i", "interface=NAME", "use this interface (eth0)";
        script: Option<&'a [u8]> = "s", "script=PROGRAM", "run it with deconfig, bound, renew, nak or leasefail";
        pid_file: Option<&'a [u8]> = "p", "pidfile=FILE", "write the process id there";
        foreground: bool = "f", "foreground", "stay in the foreground with a lease";
        quits: bool = "q", "quit", "end once there is a lease";
        gives_up: bool = "n", "now", "fail if there is none after the tries";
        background: bool = "b", "background", "go to the background if there is none after the tries";
        releases: bool = "R", "release", "give the lease back when ending";
        tries: Option<u32> = "t", "retries=N", "ask N times (3); 0 has no limit";
        patience: Option<Seconds> = "T", "timeout=SECONDS", "wait this long each time (3)";
        rest: Option<Seconds> = "A", "tryagain=SECONDS", "wait this long before more tries (20)";
        address: Option<&'a [u8]> = "r", "request=ADDRESS", "ask for this address";
        wanted: Vec<&'a [u8]> = "O", "request-option=OPTION", "ask for this option too; may be repeated";
        only_wanted: bool = "o", "no-default-options", "ask for no others";
        sent: Vec<&'a [u8]> = "x", "option=OPTION:VALUE", "send it; with a number for OPTION, VALUE is in hex";
        host_name: Option<&'a [u8]> = "Hh", "hostname=NAME", "the same as -x hostname:NAME";
        full_name: Option<&'a [u8]> = "F", "fqdn=NAME", "ask the server to enter this name in DNS";
        vendor: Option<&'a [u8]> = "V", "vendorclass=TEXT", "send this class of vendor";
        anonymous: bool = "C", "clientid-none", "do not send the hardware address as an identifier";
        wants_broadcast: bool = "B", "broadcast", "ask for replies by broadcast";
        logs: bool = "S", "syslog", "report to the system's logger too";
    }
}

const USUAL_OPTIONS: [Code; 9] = [
    Code::SUBNET,
    Code::ROUTES,
    Code::ROUTER,
    Code::DNS,
    Code::HOST_NAME,
    Code::DOMAIN,
    Code::BROADCAST,
    Code::NTP_SERVER,
    Code::SEARCH,
];
const SIGNALS: [Signal; 4] = [Signal::TERM, Signal::INT, Signal::USR1, Signal::USR2];

struct Client<'a> {
    opts: &'a Options,
    cx: &'a mut Context,
    port: Port,
    applier: Applier,
    /// The address to ask for.
    wish: Option<Vec<u8>>,
    is_detached: bool,
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    cx.expect_operands(0, 0)?;
    let interface = opts.interface.unwrap_or(b"eth0");
    let parse = |text| address::parse(text).filter(IpAddr::is_ipv4).ok_or_else(|| fail!("bad address '{}'", text));
    let wish = opts.address.map(parse).transpose()?.map(address::octets);
    let mut port = Port::new(interface, opts.wants_broadcast)?;
    set_options(&mut port, opts)?;
    for signal in SIGNALS {
        signal.set_action(Action::Catch)?;
    }
    service::write_pid(opts.pid_file, sys::process::id())?;

    let applier = Applier::new(interface, opts.script);
    let result = Client { opts, cx, port, applier, wish, is_detached: false }.work();
    if let Some(path) = opts.pid_file {
        let _ = sys::fs::unlink_at(Fd::CWD, path);
    }
    result
}

fn set_options(port: &mut Port, opts: &Options) -> Result {
    let mut wanted: Vec<u8> = USUAL_OPTIONS.iter().filter(|_| !opts.only_wanted).map(|code| code.0).collect();
    for name in &opts.wanted {
        let code = Code::parse(name).ok_or_else(|| fail!("unknown option '{}'", name))?;
        if !wanted.contains(&code.0) {
            wanted.push(code.0);
        }
    }
    dhcp::put_option(&mut port.options, Code::WANTED_OPTIONS, &wanted);
    dhcp::put_option(&mut port.options, Code::HOST_NAME, opts.host_name.unwrap_or_default());
    dhcp::put_option(&mut port.options, Code::VENDOR, opts.vendor.unwrap_or_default());
    if let Some(name) = opts.full_name {
        // The flag asks the server to make the entry (RFC 4702).
        dhcp::put_option(&mut port.options, Code::FULL_NAME, &text!("\x01\0\0{}", name));
    }

    let mut identifier = if opts.anonymous { Vec::new() } else { text!("\x01{}", port.sender.hardware) };
    for given in &opts.sent {
        let parsed = split_once(given, b':').and_then(|(name, value)| {
            let code = Code::parse(name)?;
            Some((code, code.encode(value, name[0].is_ascii_digit())?))
        });
        match parsed.ok_or_else(|| fail!("bad option '{}'", given))? {
            (Code::CLIENT, value) => identifier = value,
            (code, value) => dhcp::put_option(&mut port.options, code, &value),
        }
    }
    dhcp::put_option(&mut port.identity, Code::CLIENT, &identifier);
    Ok(())
}

fn is_told_to_end() -> bool {
    Signal::TERM.is_pending() || Signal::INT.is_pending()
}

fn is_signalled() -> bool {
    SIGNALS.iter().any(|signal| signal.is_pending())
}

/// Waits for input on `socket`, until `deadline` or a signal. Returns whether there is some.
fn wait(socket: Option<Fd>, deadline: Duration) -> bool {
    let blocked = Blocked::all();
    while let Some(left) = seconds::left_until(deadline).filter(|_| !is_signalled()) {
        if blocked.wait_readable(socket, Some(left)) {
            return true;
        }
    }
    false
}

impl Client<'_> {
    fn work(&mut self) -> Result<Status> {
        self.notify(Event::Unconfigured, None)?;
        let mut may_give_up = self.opts.gives_up;
        while !is_told_to_end() {
            if Signal::USR2.take() {
                wait(None, Duration::MAX);
                continue;
            }
            Signal::USR1.take();
            if let Some(lease) = self.acquire()? {
                may_give_up = false;
                if self.hold(lease)? {
                    break;
                }
            } else if !is_signalled() {
                self.notify(Event::Failed, None)?;
                if self.opts.background && !self.opts.foreground {
                    self.detach(b"no lease, forking to background")?;
                } else if may_give_up {
                    return Err(fail!("no lease, failing"));
                }
                wait(None, monotonic() + self.opts.rest.map_or(Duration::from_secs(20), |rest| rest.0));
            }
        }
        Ok(0)
    }

    fn patience(&self) -> Duration {
        seconds::limit(self.opts.patience).unwrap_or(Duration::from_secs(3))
    }

    fn acquire(&mut self) -> Result<Option<Lease>> {
        const REQUEST_TRIES: u32 = 3;
        self.port.begin(None);
        let mut options = Vec::new();
        dhcp::put_option(&mut options, Code::WANTED_ADDRESS, self.wish.as_deref().unwrap_or_default());
        let tries = self.opts.tries.map_or(3, |tries| if tries == 0 { u32::MAX } else { tries });
        let Some(offer) = self.ask(Kind::Discover, &options, tries, b"discover")? else { return Ok(None) };

        let (address, server) = (offer.address(), offer.server().unwrap_or_default());
        options.clear();
        dhcp::put_option(&mut options, Code::WANTED_ADDRESS, &address);
        dhcp::put_option(&mut options, Code::SERVER, &server);
        self.port.server = Some(server);
        let (asked_at, what) =
            (monotonic(), text!("select for {}, server {}", IpAddr::from(address), IpAddr::from(server)));
        match self.ask(Kind::Request, &options, REQUEST_TRIES, &what)? {
            Some(reply) if reply.is(Kind::Refusal) => self.refused(&reply).and(Ok(None)),
            reply => Ok(reply.map(|reply| Lease::new(reply, asked_at))),
        }
    }

    fn ask(&mut self, kind: Kind, options: &[u8], tries: u32, what: &[u8]) -> Result<Option<Reply>> {
        for _ in (0..tries).take_while(|_| !is_signalled()) {
            self.log(&text!("broadcasting {}", what));
            if let Some(reply) = self.exchange(kind, options, None, monotonic() + self.patience())? {
                return Ok(Some(reply));
            }
        }
        Ok(None)
    }

    /// A link that is down may come back, so that counts as silence.
    fn exchange(
        &mut self,
        kind: Kind,
        options: &[u8],
        to: Option<[u8; 4]>,
        deadline: Duration,
    ) -> Result<Option<Reply>> {
        match self.port.exchange(kind, options, to, deadline) {
            Err(errno @ (Errno::ENODEV | Errno::ENXIO)) => Err(errno).about(self.port.interface),
            Err(errno) => {
                self.log(&text!("{}: {}", self.port.interface, errno));
                wait(None, deadline);
                Ok(None)
            }
            Ok(reply) => Ok(reply),
        }
    }

    /// Uses a lease for as long as it can be extended. Returns whether the client's work is done.
    fn hold(&mut self, mut lease: Lease) -> Result<bool> {
        let mut event = Event::Bound;
        loop {
            let (address, server) = (IpAddr::from(lease.reply.address()), IpAddr::from(lease.server()));
            self.log(&text!("lease of {} obtained from {}, lease time {}", address, server, lease.seconds));
            self.wish = Some(lease.reply.address().to_vec());
            self.notify(event, Some(&lease.reply))?;
            if self.opts.quits {
                break;
            }
            if !self.opts.foreground {
                self.detach(b"")?;
            }

            wait(None, lease.renew_at);
            let extended = self.extend(&lease)?;
            if is_told_to_end() {
                break;
            }
            match extended {
                Some(extended) => lease = extended,
                None if Signal::USR2.is_pending() => return self.release(&lease).and(Ok(false)),
                None => {
                    self.log(b"lease lost");
                    self.notify(Event::Unconfigured, None)?;
                    // A server that grants and then refuses must not make this spin.
                    wait(None, monotonic() + Duration::from_secs(1));
                    return Ok(false);
                }
            }
            event = Event::Renewed;
        }
        if self.opts.releases { self.release(&lease).and(Ok(true)) } else { Ok(true) }
    }

    /// Asks the lease's server, and when time grows short, any.
    fn extend(&mut self, lease: &Lease) -> Result<Option<Lease>> {
        const SHORTEST_WAIT: Duration = Duration::from_secs(60);
        self.port.begin(Some(lease.reply.address()));
        while monotonic() < lease.ends_at && !is_told_to_end() && !Signal::USR2.is_pending() {
            Signal::USR1.take();
            let now = monotonic();
            let (to, limit) =
                if now < lease.rebind_at { (Some(lease.server()), lease.rebind_at) } else { (None, lease.ends_at) };
            self.log(
                &to.map_or(text!("broadcasting renew"), |to| text!("sending renew to server {}", IpAddr::from(to))),
            );
            let deadline = limit.min(now + SHORTEST_WAIT.max(limit.saturating_sub(now) / 2));
            match self.exchange(Kind::Request, &[], to, deadline)? {
                Some(reply) if reply.is(Kind::Refusal) => return self.refused(&reply).and(Ok(None)),
                Some(reply) => return Ok(Some(Lease::new(reply, now))),
                None => {}
            }
        }
        Ok(None)
    }

    fn refused(&mut self, reply: &Reply) -> Result {
        self.log(b"received DHCP NAK");
        self.wish = None;
        self.notify(Event::Refused, Some(reply))
    }

    fn release(&mut self, lease: &Lease) -> Result {
        self.log(&text!("unicasting a release of {}", IpAddr::from(lease.reply.address())));
        if let Err(errno) = self.port.release(lease) {
            self.log(&text!("{}: {}", self.port.interface, errno));
        }
        self.notify(Event::Unconfigured, None)
    }

    /// In the background nobody would see the client end, so there it carries on.
    fn notify(&mut self, event: Event, reply: Option<&Reply>) -> Result {
        match self.applier.apply(event, reply, self.cx) {
            Err(error) if self.is_detached => self.log(&text!("{}", error)),
            result => result?,
        }
        Ok(())
    }

    fn detach(&mut self, notice: &[u8]) -> Result {
        if std::mem::replace(&mut self.is_detached, true) {
            return Ok(());
        }
        if !notice.is_empty() {
            self.log(notice);
        }
        service::detach(self.opts.pid_file)
    }

    fn log(&mut self, message: &[u8]) {
        const DAEMON_INFO: u32 = 30;
        self.cx.warn(fail!("{}", message));
        if self.opts.logs {
            let _ = sys::net::send_to_log(&text!("<{}>udhcpc[{}]: {}\n", DAEMON_INFO, sys::process::id(), message));
        }
    }
}
