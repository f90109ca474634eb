use super::hosts;
use super::seconds::{self, Seconds};
use crate::prelude::*;
use sys::net::Transport;
use sys::net::dns::{self, Resolver};
use text::net::dns::{Kind, Outcome, Record, Reply};
use text::net::{Printable, address, take};

applet! {
    /// Ask a name server about a name or an address. Options may start with one dash, as in -type=mx.
    nslookup "NAME [SERVER[:PORT]]", prepare add_dashes {
        kind: Option<Kind> = "", "type|query|querytype|q=TYPE", "a, aaaa, cname, mx, ns, ptr, soa, srv, txt or any";
        port: Option<&'a [u8]> = "", "port=PORT", "the server's port";
        timeout: Option<Seconds> = "", "timeout=SECONDS", "how long to wait for each reply";
        attempts: Option<usize> = "", "retry=N", "how often to ask";
        tcp: bool = "", "vc", "use TCP";
    }
}

fn add_dashes(_: &mut Options, cx: &mut Context) -> Result {
    for operand in &mut cx.operands {
        if let [b'-', b'a'..=b'z', _, ..] = operand {
            *operand = text!("-{}", operand.to_ascii_lowercase()).leak();
        }
    }
    Ok(())
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    cx.expect_operands(1, 2)?;
    let resolver = set_up(opts, cx)?;
    let (names, usual_kinds): (_, &[Kind]) = match address::parse(cx.operands[0]) {
        Some(address) => (vec![address::reverse_name(address)], &[Kind::Pointer]),
        None => (resolver.candidates(cx.operands[0]), &[Kind::Ipv4, Kind::Ipv6]),
    };
    let kinds = if opts.kind.is_some() { opts.kind.as_slice() } else { usual_kinds };
    let server = resolver.servers[0];
    print!(cx.out, "Server:\t\t{}\nAddress:\t{}\n\n", server.ip(), server)?;

    let mut failure = None;
    for name in &names {
        let replies = resolver.ask(name, kinds).map_err(|_| fail!("'{}' is not a legal name", name))?;
        let replies: Vec<Reply> = replies.into_iter().flatten().collect();
        if replies.iter().any(|reply| !reply.answers().is_empty()) {
            print_answers(&replies, cx.out.buffer());
            return Ok(0);
        }
        let shown = cx.operands[0];
        match replies.first().map(Reply::outcome) {
            None => return print!(cx.out, ";; connection timed out; no servers could be reached\n\n").and(Ok(1)),
            Some(Outcome::Success) => failure = Some(text!("*** Can't find {}: No answer", shown)),
            Some(outcome) => _ = failure.get_or_insert(text!("** server can't find {}: {}", shown, outcome.name())),
        }
    }
    print!(cx.out, "{}\n\n", failure.unwrap_or_default()).and(Ok(1))
}

fn set_up(opts: &Options, cx: &Context) -> Result<Resolver> {
    let (mut resolver, mut port) = (Resolver::load(&cx.env), opts.port);
    if let Some((host, own_port)) = cx.operands.get(1).map(|server| address::split_port(server)) {
        resolver.servers = hosts::find(host, None, cx)?.addresses;
        port = own_port.or(port);
    }
    let port = port.map_or(Ok(dns::PORT), |port| hosts::port(port, Transport::Udp))?;
    for server in &mut resolver.servers {
        server.set_port(port);
    }
    resolver.timeout = seconds::limit(opts.timeout).unwrap_or(resolver.timeout);
    resolver.attempts = opts.attempts.unwrap_or(resolver.attempts).max(1);
    if opts.tcp {
        resolver.transport = Transport::Tcp;
    }
    Ok(resolver)
}

fn print_answers(replies: &[Reply], out: &mut Vec<u8>) {
    if !replies.iter().any(Reply::is_authoritative) {
        put!(out, "Non-authoritative answer:\n");
    }
    // Each reply repeats the aliases.
    let mut printed = Vec::new();
    for reply in replies {
        for record in reply.answers() {
            let text = describe(reply, &record).unwrap_or_else(|| text!("{}\tdamaged record", record.name));
            if !printed.contains(&text) {
                put!(out, "{}\n", text);
                printed.push(text);
            }
        }
    }
    out.push(b'\n');
}

fn describe(reply: &Reply, record: &Record) -> Option<Vec<u8>> {
    let (mut data, mut at) = (reply.data(record), record.data.start);
    let mut number = || take(&mut data).map(u16::from_be_bytes);
    let value = match record.kind {
        Kind::Ipv4 | Kind::Ipv6 => return Some(text!("Name:\t{}\nAddress: {}", record.name, reply.address(record)?)),
        Kind::Alias => text!("canonical name = {}", reply.name(&mut at)?),
        Kind::NameServer => text!("nameserver = {}", reply.name(&mut at)?),
        Kind::Pointer => text!("name = {}", reply.name(&mut at)?),
        Kind::Mail => text!("mail exchanger = {} {}", number()?, reply.name(&mut (at + 2))?),
        Kind::Service => text!("service = {} {} {} {}", number()?, number()?, number()?, reply.name(&mut (at + 6))?),
        Kind::Text => {
            let mut value = text!("text =");
            while let Some(&len) = data.split_off_first() {
                put!(&mut value, " \"{}\"", Printable(data.split_off(..len.into())?));
            }
            value
        }
        Kind::Authority => {
            let (origin, mail) = (reply.name(&mut at)?, reply.name(&mut at)?);
            let mut value = text!("{}\n\torigin = {}\n\tmail addr = {}", record.name, origin, mail);
            let mut numbers = data.get(at - record.data.start..)?;
            for label in text::bytes::words(b"serial refresh retry expire minimum") {
                put!(&mut value, "\n\t{} = {}", label, u32::from_be_bytes(take(&mut numbers)?));
            }
            return Some(value);
        }
        Kind::Any => return None,
    };
    Some(text!("{}\t{}", record.name, value))
}
