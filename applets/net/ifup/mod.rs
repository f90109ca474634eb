//! Bringing interfaces up and down as their stanzas say.

mod config;

use super::{ip, service};
use crate::prelude::*;
use config::{Config, Method, Stanza};
use std::time::Duration;
use sys::fs;
use sys::signal::Signal;
use text::bytes::{is_among, split_once, words};
use text::net::address::{self, Prefix};

applet! {
    /// Set up interfaces as /etc/network/interfaces says. As ifdown, take them down.
    ifup "[INTERFACE[=STANZA]]..." {
        all: bool = "a", "all", "those marked auto; for ifdown, all that are up";
        file: Option<&'a [u8]> = "i", "interfaces=FILE", "read this file instead";
        force: bool = "f", "force", "act whatever the recorded state is, and go on after errors";
        pretends: bool = "n", "no-act", "only print what would be done";
        verbose: bool = "v", "verbose", "print what is done";
    }
}

/// A line `INTERFACE=STANZA` for each that is up.
const STATE: &[u8] = b"/run/ifstate";

struct Job<'a> {
    opts: &'a Options,
    cx: &'a mut Context,
    interface: &'a [u8],
    stanza: &'a Stanza,
    is_up: bool,
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    cx.expect_operands(usize::from(!opts.all), if opts.all { 0 } else { usize::MAX })?;
    let mut config = Config::default();
    config.read(opts.file.unwrap_or(b"/etc/network/interfaces"), 0)?;
    let is_up = cx.applet.name() == "ifup";
    if opts.all {
        cx.operands = if is_up { config.automatic.clone() } else { read_state().into_iter().rev().collect() };
    }
    cx.for_each_operand(&mut |operand, cx| switch(operand, is_up, &config, opts, cx))
}

fn read_state() -> Vec<Arg> {
    words(fs::read(STATE).unwrap_or_default().leak()).collect()
}

fn split_entry(entry: Arg) -> (Arg, Arg) {
    split_once(entry, b'=').unwrap_or((entry, entry))
}

fn switch(operand: Arg, is_up: bool, config: &Config, opts: &Options, cx: &mut Context) -> Result {
    let (interface, mut name) = split_entry(operand);
    let recorded = read_state().into_iter().map(split_entry).find(|&(known, _)| known == interface);
    if recorded.is_some() == is_up && !opts.force {
        if !opts.all {
            cx.warn(fail!("interface {} {} configured", interface, if is_up { "already" } else { "not" }));
        }
        return Ok(());
    }
    if let Some((_, used)) = recorded.filter(|_| !is_up) {
        name = used;
    }

    let stanzas: Vec<_> = config.stanzas.iter().filter(|stanza| stanza.name == name).collect();
    if stanzas.is_empty() {
        return Err(fail!("unknown interface {}", name));
    }
    for stanza in stanzas {
        Job { opts, cx, interface, stanza, is_up }.run().map_err(|error| fail!("{}: {}", interface, error))?;
    }
    if opts.pretends {
        return Ok(());
    }

    // A hook may have changed it meanwhile.
    let others = read_state().into_iter().filter(|entry| split_entry(entry).0 != interface);
    let mut state: Vec<u8> = others.flat_map(|entry| text!("{}\n", entry)).collect();
    if is_up {
        put!(&mut state, "{}={}\n", interface, name);
    }
    let _ = fs::make_directory_at(Fd::CWD, text::path::dir_name(STATE), 0o755);
    service::write_file(STATE, &state)
}

impl Job<'_> {
    fn run(&mut self) -> Result {
        let method = self.stanza.method.ok_or_else(|| fail!("its method or address family is not supported"))?;
        if self.is_up {
            self.run_phase("pre-up", "pre-up", "pre-up")?;
            self.bring_up(method)?;
            self.run_phase("post-up", "up post-up", "up")
        } else {
            self.run_phase("pre-down", "down pre-down", "down")?;
            self.take_down(method)?;
            self.run_phase("post-down", "post-down", "post-down")
        }
    }

    fn bring_up(&mut self, method: Method) -> Result {
        let (interface, stanza) = (self.interface, self.stanza);
        let with = |keyword: &str, option| {
            stanza.option(option).map(|value| text!(" {} {}", keyword, value)).unwrap_or_default()
        };
        if method == Method::Manual {
            return Ok(());
        }
        let hardware = stanza.option("hwaddress").and_then(|value| words(value).last());
        let hardware = hardware.map(|address| text!(" address {}", address)).unwrap_or_default();
        self.ip(&text!("link set dev {}{}{} up", interface, hardware, with("mtu", "mtu")))?;

        if method == Method::Dhcp {
            let mut command = text!("udhcpc -b -R -p {} -i {}", self.pid_file(), interface);
            put!(&mut command, "{}{}", with("-H", "hostname"), with("-V", "vendor"));
            put!(&mut command, "{}{}", with("-s", "script"), with("", "udhcpc_opts"));
            return self.command(&command, &words(&command).collect::<Vec<_>>(), "post-up");
        }
        if method == Method::Static {
            let prefix = self.prefix()?;
            let broadcast = stanza.option("broadcast").or(prefix.address.is_ipv4().then_some(b"+"));
            let broadcast = broadcast.map(|address| text!(" broadcast {}", address)).unwrap_or_default();
            let rest = text!("{}{}{}", broadcast, with("peer", "pointopoint"), with("scope", "scope"));
            let label = if interface.contains(&b':') { text!(" label {}", interface) } else { Vec::new() };
            self.ip(&text!("address add {}{} dev {}{}", prefix, rest, interface, label))?;
            if let Some(gateway) = stanza.option("gateway") {
                self.ip(&text!(
                    "route append default via {}{} dev {} onlink",
                    gateway,
                    with("metric", "metric"),
                    interface
                ))?;
            }
        }
        Ok(())
    }

    fn take_down(&mut self, method: Method) -> Result {
        let interface = self.interface;
        match method {
            Method::Manual => return Ok(()),
            Method::Static => self.ip(&text!("address flush dev {} to {}", interface, self.prefix()?.address))?,
            Method::Dhcp if !self.opts.pretends => self.stop_client(),
            _ => {}
        }
        if interface.contains(&b':') { Ok(()) } else { self.ip(&text!("link set dev {} down", interface)) }
    }

    fn prefix(&self) -> Result<Prefix> {
        let given = self.stanza.option("address").ok_or_else(|| fail!("the option 'address' is missing"))?;
        let text = match (self.stanza.option("netmask"), address::parse(given)) {
            (_, None) => given.to_vec(),
            (Some(mask), _) => text!("{}/{}", given, mask),
            (None, Some(core::net::IpAddr::V4(own))) => {
                text!("{}/{}", given, u32::from(address::class_len(own.octets())))
            }
            (None, _) => given.to_vec(),
        };
        Prefix::parse(&text).ok_or_else(|| fail!("bad address '{}'", text))
    }

    fn pid_file(&self) -> Vec<u8> {
        text!("/run/udhcpc.{}.pid", self.interface)
    }

    /// Waits until the client has given its lease back, for which it needs the link. It then removes its file.
    fn stop_client(&self) {
        let (file, step) = (self.pid_file(), Duration::from_millis(20));
        let pid = fs::read(&file).ok().and_then(|content| text::number::parse_unsigned::<i32>(content.trim_ascii()));
        if pid.is_some_and(|pid| pid > 1 && Signal::TERM.send(pid).is_ok()) {
            for _ in (0..250).take_while(|_| fs::status(&file).is_ok()) {
                crate::interval::pause(step);
            }
        }
    }

    /// Runs the stanza's commands that have one of `keywords`, and the programs in `if-DIRECTORY.d`.
    fn run_phase(&mut self, phase: &str, keywords: &str, directory: &str) -> Result {
        for &(_, command) in self.stanza.options.iter().filter(|(keyword, _)| is_among(keyword, keywords)) {
            self.command(command, &[b"sh", b"-c", command], phase)?;
        }
        for hook in config::parts(&text!("/etc/network/if-{}.d", directory)) {
            if sys::program::is_executable(&hook) {
                self.command(&hook, &[&hook], phase)?;
            }
        }
        Ok(())
    }

    fn ip(&mut self, command: &[u8]) -> Result {
        self.step(&text!("ip {}", command), &mut |_| ip::ensure(command))
    }

    fn command(&mut self, shown: &[u8], command: &[&[u8]], phase: &str) -> Result {
        let variables = self.variables(phase);
        self.step(shown, &mut |cx| match service::run_hook(command, &variables, cx)? {
            0 => Ok(()),
            status => Err(fail!("'{}' failed with status {}", shown, u32::from(status))),
        })
    }

    fn step(&mut self, shown: &[u8], work: &mut dyn FnMut(&mut Context) -> Result) -> Result {
        if self.opts.verbose || self.opts.pretends {
            self.cx.out.line(shown, b'\n')?;
        }
        let result = if self.opts.pretends { Ok(()) } else { work(self.cx) };
        if self.opts.force { self.cx.carry_on(result) } else { result }
    }

    fn variables(&self, phase: &str) -> Vec<Vec<u8>> {
        let Stanza { name, family, method, options } = self.stanza;
        let mut variables = vec![
            text!("IFACE={}", self.interface),
            text!("LOGICAL={}", name),
            text!("ADDRFAM={}", family),
            text!("METHOD={}", method.map(Method::name).unwrap_or_default()),
            text!("MODE={}", if self.is_up { "start" } else { "stop" }),
            text!("PHASE={}", phase),
            text!("VERBOSITY={}", u32::from(self.opts.verbose)),
        ];
        for (keyword, value) in
            options.iter().filter(|(word, _)| !is_among(word, "pre-up up post-up down pre-down post-down"))
        {
            let name = keyword.iter().map(|&byte| if byte == b'-' { b'_' } else { byte.to_ascii_uppercase() });
            variables.push(text!("IF_{}={}", name.collect::<Vec<_>>(), value));
        }
        variables
    }
}
