use super::seconds::{self, Seconds};
use super::{hosts, service};
use crate::prelude::*;
use crate::streams::BLOCK;
use core::net::SocketAddr;
use std::time::Duration;
use sys::net::{self, Family, Host, Interest, Setting, Socket, Transport};
use sys::process;
use text::bytes::split_once;
use text::number::parse_unsigned;

applet! {
    /// Join standard input and output to a connection: one to HOST, or with -l one that comes in.
    /// With -z, each PORT may be a range such as 80-90.
    nc "HOST PORT... | -l [[ADDRESS] PORT]", prepare take_command {
        listen: bool = "l", "", "wait for a connection";
        keep: bool = "k", "", "with -l, go on to the next connection";
        port: Option<&'a [u8]> = "p", "local-port=PORT", "use this port at our end";
        source: Option<&'a [u8]> = "s", "source=ADDRESS", "use this address at our end";
        udp: bool = "u", "", "use UDP";
        family: Option<Family> = "4", "", "use IPv4 only" => Family::Ipv4;
        family = "6", "", "use IPv6 only" => Family::Ipv6;
        scan: bool = "z", "", "only see whether the port is open";
        timeout: Option<Seconds> = "w", "wait=SECONDS", "give up on connecting, or after the input on a silent peer";
        linger: Option<Seconds> = "q", "quit=SECONDS", "end this long after the input does";
        _shuts_down: bool = "N", "", "tell the peer when the input ends, as is done anyway";
        no_input: bool = "d", "", "do not read standard input";
        numeric: bool = "n", "", "look up no names";
        verbose: bool = "v", "", "report connections";
        executes: bool = "e", "", "run the rest of the line as a command on the connection";
        command: Vec<&'a [u8]>;
    }
}

fn take_command(opts: &mut Options, cx: &mut Context) -> Result {
    let is_last_option = |word: &Arg| match word {
        [b'-', flags @ .., b'e'] => flags.iter().all(|flag| b"lku46nv".contains(flag)),
        _ => false,
    };
    if let Some(at) = cx.operands.iter().position(is_last_option) {
        opts.command = cx.operands.split_off(at + 1);
    }
    Ok(())
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    if opts.executes && opts.command.is_empty() {
        return Err(cx.misuse(fail!("option requires an argument -- 'e'")));
    }
    let transport = if opts.udp { Transport::Udp } else { Transport::Tcp };
    if opts.listen { listen(transport, opts, cx) } else { call(transport, opts, cx) }
}

fn call(transport: Transport, opts: &Options, cx: &mut Context) -> Result<Status> {
    cx.expect_operands(2, if opts.scan { usize::MAX } else { 2 })?;
    let name = cx.operands[0];
    if opts.numeric && net::parse_scoped(name, 0).is_none() {
        return Err(fail!("bad address '{}': -n takes no names", name));
    }
    let host = hosts::find(name, opts.family, cx)?;
    let source = opts.source.map(|source| hosts::find(source, opts.family, cx)).transpose()?;
    let own_port = opts.port.map(|port| hosts::port(port, transport)).transpose()?;

    let mut status = 1;
    for operand in cx.operands.split_off(1) {
        let range = split_once(operand, b'-').and_then(|(first, last)| parse_unsigned(first).zip(parse_unsigned(last)));
        let (first, last) = match range {
            Some(range) if opts.scan => range,
            _ => hosts::port(operand, transport).map(|port| (port, port))?,
        };
        for port in first..=last {
            match host.reach(port, &mut |address| connect(address, source.as_ref(), own_port, transport, opts)) {
                Ok(socket) => {
                    if opts.verbose {
                        service::say(&text!("{} ({}) open\n", name, socket.peer_address()?));
                    }
                    if !opts.scan {
                        return serve(socket, opts, cx);
                    }
                    status = 0;
                }
                Err(_) if opts.scan && !opts.verbose => {}
                Err(errno) => cx.warn(fail!("cannot connect to {} port {}: {}", name, port, errno)),
            }
        }
    }
    Ok(status)
}

fn connect(
    address: SocketAddr,
    source: Option<&Host>,
    own_port: Option<u16>,
    transport: Transport,
    opts: &Options,
) -> sys::Result<Socket> {
    let mut socket = Socket::new(address.ip(), transport)?;
    socket.timeout = seconds::limit(opts.timeout);
    if source.is_some() || own_port.is_some() {
        let mut own = match source {
            Some(source) => {
                *source.addresses.iter().find(|own| own.is_ipv4() == address.is_ipv4()).ok_or(Errno::EAFNOSUPPORT)?
            }
            None => (Family::of(address.ip()).unspecified(), 0).into(),
        };
        own.set_port(own_port.unwrap_or(0));
        socket.set(Setting::ReuseAddress)?;
        socket.bind(own)?;
    }
    socket.connect(address)?;

    // A UDP port counts as open unless a datagram to it is refused.
    if opts.scan && opts.udp {
        socket.send(b"\0")?;
        socket.timeout.get_or_insert(Duration::from_secs(1));
        if let Some(errno) = socket.receive(&mut [0]).err().filter(|&errno| errno != Errno::ETIMEDOUT) {
            return Err(errno);
        }
    }
    Ok(socket)
}

fn listen(transport: Transport, opts: &Options, cx: &mut Context) -> Result<Status> {
    cx.expect_operands(usize::from(opts.port.is_none()), if opts.port.is_some() { 1 } else { 2 })?;
    if opts.scan || opts.keep && opts.udp {
        return Err(fail!("-l goes neither with -z nor with both -k and -u"));
    }
    let port = hosts::port(opts.port.or_else(|| cx.operands.pop()).unwrap_or_default(), transport)?;
    let mut listener = service::listen(cx.operands.pop().or(opts.source), port, transport, opts.family, cx)?;
    listener.timeout = seconds::limit(opts.timeout).filter(|_| !opts.keep);
    if opts.verbose {
        service::say(&text!("listening on {} ...\n", listener.local_address()?));
    }
    if opts.udp {
        listener.connect(listener.next_sender()?)?;
        return serve(listener, opts, cx);
    }

    loop {
        let (socket, peer) = listener.accept()?;
        if opts.verbose {
            service::say(&text!("connect to {} from {}\n", socket.local_address()?, peer));
        }
        if !opts.keep || opts.executes && process::fork()?.is_none() {
            drop(listener);
            return serve(socket, opts, cx);
        }
        if opts.executes {
            service::reap();
        } else if let Err(error) = serve(socket, opts, cx) {
            cx.warn(error);
        }
    }
}

fn serve(socket: Socket, opts: &Options, cx: &mut Context) -> Result<Status> {
    if !opts.executes {
        return relay(socket, opts).and(Ok(0));
    }
    socket.copy_to(Fd::STDIN)?;
    socket.copy_to(Fd::STDOUT)?;
    Err(crate::command::exec(&opts.command, cx))
}

/// Copies both ways until both have ended. It never blocks in sending, since the peer may be doing the same.
fn relay(mut socket: Socket, opts: &Options) -> Result {
    const LARGEST_DATAGRAM: usize = 8192;
    let (mut buffer, mut unsent) = (vec![0; BLOCK], Vec::new());
    let (mut has_input, mut has_peer, mut deadline) = (!opts.no_input && *socket != Fd::STDIN, true, None);
    socket.timeout = Some(Duration::ZERO);
    while has_input || has_peer {
        let mut interests = Vec::new();
        if has_peer {
            interests.push(Interest::Reading(*socket));
        }
        if has_input {
            interests.push(if unsent.is_empty() { Interest::Reading(Fd::STDIN) } else { Interest::Writing(*socket) });
        }
        let timeout = match deadline {
            Some(deadline) => Some(seconds::left_until(deadline).ok_or(Error::Exit(0))?),
            None if has_input => None,
            // With `-w 0`, a datagram is sent and no reply awaited.
            None if opts.udp => opts.timeout.map(|timeout| timeout.0),
            None => seconds::limit(opts.timeout),
        };
        let ready = net::wait_for_any(&interests, timeout)?;
        if ready.is_empty() {
            break;
        }

        for interest in ready {
            match interest {
                Interest::Writing(_) => match socket.send(&unsent) {
                    Err(Errno::ETIMEDOUT) if socket.peer_address().is_ok() => {}
                    sent => _ = unsent.drain(..sent?),
                },
                Interest::Reading(fd) if fd != *socket => {
                    has_input =
                        Fd::STDIN.append(&mut unsent, if opts.udp { LARGEST_DATAGRAM } else { buffer.len() })? > 0;
                    if !has_input {
                        deadline = opts.linger.map(|linger| sys::clock::monotonic() + linger.0);
                    }
                    if !has_input && !opts.udp {
                        let _ = socket.finish_sending();
                    }
                }
                Interest::Reading(_) => {
                    let len = socket.receive(&mut buffer)?;
                    Fd::STDOUT.write_all(&buffer[..len]).map_err(Error::Write)?;
                    has_peer = len > 0 || opts.udp;
                    // A peer that has finished may still be reading, but nobody would type on for it.
                    has_input &= has_peer || !Fd::STDIN.is_terminal();
                }
            }
        }
    }
    Ok(())
}
