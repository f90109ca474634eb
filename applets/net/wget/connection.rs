//! Reaching a server, directly or through a proxy, and reading what it sends.

use super::super::seconds;
use super::failure::{Cause, Failure, Outcome};
use super::log::Level;
use super::{Session, Switch};
use crate::prelude::*;
use std::ops::Range;
use std::time::Duration;
use sys::net::{Host, Socket, Stream, Transport};
use text::bytes::split;
use text::net::address::{self, Prefix};
use text::net::http::{self, Body, Head};
use text::net::url::Url;

const BUFFER_LEN: usize = 256 << 10;
const USUAL_TIMEOUT: seconds::Seconds = seconds::Seconds(Duration::from_secs(900));
/// Responses such as `100 Continue` before the real one.
const MOST_INTERIM_HEADS: usize = 16;

pub struct Connection {
    stream: Box<dyn Stream>,
    buffer: Vec<u8>,
    unread: Range<usize>,
}

impl Connection {
    pub fn open(url: &Url, proxy: Option<&Url>, session: &Session) -> Outcome<Connection> {
        if url.is_secure && cfg!(not(feature = "tls")) {
            return Err(Cause::Other.with(fail!("{}: this build has no HTTPS: it lacks the feature 'tls'", url)));
        }
        let mut connection = Connection::over(Box::new(connect(proxy.unwrap_or(url), session)?));
        if let Some(proxy) = proxy.filter(|_| url.is_secure) {
            connection.tunnel(url, proxy)?;
        }
        #[cfg(feature = "tls")]
        if url.is_secure {
            connection.stream = super::secure::start(connection.stream, url, session)?;
        }
        Ok(connection)
    }

    fn over(stream: Box<dyn Stream>) -> Connection {
        Connection { stream, buffer: vec![0; BUFFER_LEN], unread: 0..0 }
    }

    fn tunnel(&mut self, url: &Url, proxy: &Url) -> Outcome {
        let target = url.authority(true);
        self.send(&text!("CONNECT {} HTTP/1.1\r\nHost: {}\r\n{}\r\n", target, target, proxy_login(proxy)))?;
        match self.read_head()? {
            (_, 200..300) if self.unread.is_empty() => Ok(()),
            (_, status) => Err(Cause::Network.with(fail!("the proxy made no tunnel to {}: status {}", target, status))),
        }
    }

    pub fn send(&mut self, bytes: &[u8]) -> Outcome {
        self.stream.write_all(bytes).map_err(Failure::of_connection)
    }

    /// Makes sure that something is unread. Returns false at the end of the stream.
    fn fill(&mut self) -> Outcome<bool> {
        if self.unread.is_empty() {
            self.unread = 0..self.stream.read(&mut self.buffer).map_err(Failure::of_connection)?;
        }
        Ok(!self.unread.is_empty())
    }

    /// The head of the response, and its status.
    pub fn read_head(&mut self) -> Outcome<(Head, u16)> {
        for _ in 0..MOST_INTERIM_HEADS {
            let (mut head, mut is_whole) = (Head::default(), false);
            while !is_whole {
                if !self.fill()? {
                    return Err(Failure::passing(fail!("the connection was closed before a response")));
                }
                let mut input = &self.buffer[self.unread.clone()];
                is_whole = head.feed(&mut input).map_err(Failure::of_protocol)?;
                self.unread.start = self.unread.end - input.len();
            }
            if let status @ 200.. = head.status().map_err(Failure::of_protocol)? {
                return Ok((head, status));
            }
        }
        Err(Failure::of_protocol("too many interim responses"))
    }

    /// The next part of the content, which may be empty.
    pub fn read_body(&mut self, body: &mut Body) -> Outcome<Option<&[u8]>> {
        if body.left() == Some(0) {
            return Ok(None);
        }
        if !self.fill()? {
            let early = || Failure::passing(fail!("the connection was closed before the end of the file"));
            return if body.ends_when_closed() { Ok(None) } else { Err(early()) };
        }
        let mut input = &self.buffer[self.unread.clone()];
        let content = body.feed(&mut input).map_err(Failure::of_protocol)?;
        self.unread.start = self.unread.end - input.len();
        Ok(Some(content))
    }
}

fn connect(url: &Url, Session { opts, cx, log, .. }: &Session) -> Outcome<Socket> {
    let host = Host::find(&url.host, opts.family.unwrap_or_default(), &cx.env)
        .map_err(|error| Cause::Network.with(fail!("unable to resolve host address '{}': {}", url.host, error)))?;
    let socket = host.reach(url.port, &mut |address| {
        log.say(Level::Verbose, &text!("Connecting to {} ({})\n", url.authority(false), address));
        Socket::connected(address, Transport::Tcp, seconds::limit(opts.connect_timeout.or(opts.timeout)))
    });
    let mut socket = socket.map_err(|errno| Failure {
        cause: Cause::Network,
        error: fail!("cannot connect to {}: {}", url.authority(true), errno),
        may_pass: opts.retries_refused || matches!(errno, Errno::ETIMEDOUT | Errno::ECONNRESET),
    })?;
    socket.timeout = seconds::limit(opts.read_timeout.or(opts.timeout).or(Some(USUAL_TIMEOUT)));
    Ok(socket)
}

/// The one that the environment names for this URL.
pub fn proxy_for(url: &Url, Session { opts, cx, .. }: &Session) -> Outcome<Option<Url>> {
    let name = if url.is_secure { "https_proxy" } else { "http_proxy" };
    let is_exempt = |pattern: &[u8]| match Prefix::parse(pattern).zip(address::parse(&url.host)) {
        Some((network, address)) => network.contains(address),
        None => {
            let domain = text!(".{}", pattern.strip_prefix(b".").unwrap_or(pattern).to_ascii_lowercase());
            pattern == b"*" || text!(".{}", url.host).ends_with(&domain)
        }
    };
    let mut exemptions = split(cx.variable("no_proxy").unwrap_or_default(), b',').map(<[u8]>::trim_ascii);
    let is_direct = opts.proxy == Some(Switch::Off) || exemptions.any(is_exempt);
    match cx.variable(name).filter(|value| !value.is_empty() && !is_direct).map(Url::parse).transpose() {
        Ok(Some(Url { is_secure: true, .. })) => Err(Cause::Other.with(fail!("{}: a proxy's URL must be http:", name))),
        result => result.map_err(|reason| Cause::Other.with(fail!("{}: {}", name, reason))),
    }
}

/// A line for the head of a request, or nothing.
pub fn proxy_login(proxy: &Url) -> Vec<u8> {
    let line = |credentials| text!("Proxy-Authorization: {}\r\n", http::basic_authorization(credentials));
    proxy.credentials.as_deref().map(line).unwrap_or_default()
}
