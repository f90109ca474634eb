//! Sending a request, and following it through redirects and logins to its final response.

use super::connection::{self, Connection};
use super::failure::{Cause, Failure, Outcome};
use super::log::Level;
use super::{Options, Session};
use crate::prelude::*;
use crate::streams::BLOCK;
use text::bytes::{find, split_once};
use text::net::Printable;
use text::net::http::{self, Head};
use text::net::url::Url;

pub struct Response {
    pub connection: Connection,
    pub head: Head,
    pub status: u16,
}

struct Request<'a> {
    /// The one that the user gave, and meant any secrets for.
    first_url: &'a Url,
    url: Url,
    method: &'a [u8],
    has_body: bool,
    logs_in: bool,
    /// More lines for the head.
    conditions: &'a [u8],
}

/// Nothing that the user gives may add a line to a request.
pub fn check_options(opts: &Options) -> Result {
    let is_one_line = |text: &[u8]| text.iter().all(|&byte| byte == b'\t' || !byte.is_ascii_control());
    let has_name =
        |header: &[u8]| header.is_empty() || split_once(header, b':').is_some_and(|(name, _)| http::is_token(name));
    let mut texts = opts.headers.iter().chain(&opts.agent).chain(&opts.referer);
    if let Some(bad) = texts.find(|text| !is_one_line(text)).or(opts.headers.iter().find(|header| !has_name(header))) {
        return Err(fail!("invalid header '{}'", Printable(bad)));
    }
    match opts.method {
        Some(method) if !http::is_token(method) => Err(fail!("invalid method '{}'", Printable(method))),
        _ if opts.data.is_some() && opts.data_file.is_some() => {
            Err(fail!("give the body as text or as a file, not both"))
        }
        _ => Ok(()),
    }
}

pub fn follow(url: &Url, conditions: &[u8], session: &Session) -> Outcome<Response> {
    let opts = session.opts;
    let has_body = opts.data.is_some() || opts.data_file.is_some();
    let method = opts.method.map(<[u8]>::to_ascii_uppercase);
    let usual_method: &[u8] = match (has_body, opts.spider) {
        (true, _) => b"POST",
        (false, true) => b"HEAD",
        (false, false) => b"GET",
    };
    let method = method.as_deref().unwrap_or(usual_method);
    let logs_in = opts.logs_in_unasked || url.credentials.is_some();
    let mut request = Request { first_url: url, url: url.clone(), method, has_body, logs_in, conditions };

    let mut redirects = 0;
    loop {
        let response = request.send(session)?;
        let location = response.head.field("Location");
        match (response.status, location) {
            (301..=303 | 307 | 308, Some(location)) => {
                if redirects == opts.most_redirects.unwrap_or(20) {
                    return Err(Cause::Server.with(fail!("{} redirections exceeded", redirects)));
                }
                redirects += 1;
                let invalid = |reason| Cause::Other.with(fail!("{}: {}", Printable(location), reason));
                request.url = request.url.join(location).map_err(invalid)?;
                session.log.say(Level::Verbose, &text!("Location: {} [following]\n", request.url));
                if response.status == 303 && request.method != b"HEAD"
                    || response.status < 303 && request.method == b"POST"
                {
                    request.method = b"GET";
                    request.has_body = false;
                }
            }
            (401, _) if !request.logs_in && request.credentials(opts).is_some() && offers_basic(&response.head) => {
                request.logs_in = true;
            }
            // Some servers know nothing of HEAD.
            (405 | 500 | 501, _) if request.method == b"HEAD" && opts.method.is_none() => request.method = b"GET",
            _ => return Ok(response),
        }
    }
}

fn offers_basic(head: &Head) -> bool {
    head.fields("WWW-Authenticate").iter().any(|value| find(&value.to_ascii_lowercase(), b"basic").is_some())
}

impl Request<'_> {
    fn credentials(&self, opts: &Options) -> Option<Vec<u8>> {
        let given = opts.user.map(|user| text!("{}:{}", user, opts.password.unwrap_or_default()));
        let for_first = self.first_url.credentials.clone().or(given);
        self.url.credentials.clone().or(for_first.filter(|_| self.first_url.shares_secrets_with(&self.url)))
    }

    fn send(&self, session: &Session) -> Outcome<Response> {
        let Session { opts, log, .. } = session;
        let file = opts.data_file.filter(|_| self.has_body).map(open_body).transpose()?;
        let data = opts.data.filter(|_| self.has_body);
        let len = file.as_ref().map(|&(_, len)| len).or(data.map(|data| data.len() as u64));
        let proxy = connection::proxy_for(&self.url, session)?;
        let mut connection = Connection::open(&self.url, proxy.as_ref(), session)?;
        let head = self.head(proxy.as_ref().filter(|_| !self.url.is_secure), len, opts);
        connection.send(&text!("{}\r\n{}", head, data.unwrap_or_default()))?;
        if let Some(((file, len), name)) = file.zip(opts.data_file) {
            send_file(&file, len, name, &mut connection)?;
        }

        let (head, status) = connection.read_head()?;
        if opts.shows_headers {
            for line in head.lines() {
                log.say(Level::Quiet, &text!("  {}\n", Printable(line)));
            }
        } else {
            log.say(Level::Verbose, &text!("HTTP request sent, awaiting response... {}\n", status_text(&head)));
        }
        Ok(Response { connection, head, status })
    }

    fn head(&self, proxy: Option<&Url>, body_len: Option<u64>, opts: &Options) -> Vec<u8> {
        let mut head = match proxy {
            Some(proxy) => text!("{} {} HTTP/1.1\r\n{}", self.method, self.url, connection::proxy_login(proxy)),
            None => text!("{} {} HTTP/1.1\r\n", self.method, self.url.target),
        };
        // An empty header takes back those before it.
        let mut given = opts.headers.rsplit(|header| header.is_empty()).next().unwrap_or_default().to_vec();
        let is_field = |line: &[u8], name: &str| http::field_value(line, name.as_bytes()).is_some();
        if !self.first_url.shares_secrets_with(&self.url) {
            given.retain(|line| !["Authorization", "Cookie", "Host"].iter().any(|name| is_field(line, name)));
        }

        let mut add = |name: &str, value: &[u8]| {
            if !value.is_empty() && !given.iter().any(|line| is_field(line, name)) {
                put!(&mut head, "{}: {}\r\n", name, value);
            }
        };
        add("Host", &self.url.authority(false));
        add("User-Agent", opts.agent.unwrap_or(b"Wget"));
        add("Accept", b"*/*");
        add("Accept-Encoding", b"identity");
        add("Connection", b"close");
        add("Referer", opts.referer.unwrap_or_default());
        if opts.no_cache {
            add("Cache-Control", b"no-cache");
            add("Pragma", b"no-cache");
        }
        if let Some(credentials) = self.credentials(opts).filter(|_| self.logs_in) {
            add("Authorization", &http::basic_authorization(&credentials));
        }
        if let Some(len) = body_len.or(matches!(self.method, b"POST" | b"PUT" | b"PATCH").then_some(0)) {
            add("Content-Type", if self.has_body { b"application/x-www-form-urlencoded" } else { b"" });
            add("Content-Length", &text!("{}", len));
        }
        for line in given {
            put!(&mut head, "{}\r\n", line);
        }
        text!("{}{}", head, self.conditions)
    }
}

/// Such as `404 Not Found`.
pub fn status_text(head: &Head) -> Vec<u8> {
    let [_, code, reason] = head.start().unwrap_or_default();
    text!("{} {}", code, Printable(reason))
}

fn open_body(name: &[u8]) -> Outcome<(File, u64)> {
    let opened = sys::fs::open(name).and_then(|file| Ok((file.status()?, file)));
    match opened.map_err(|errno| Failure::of_file(name, errno))? {
        (status, file) if status.is_regular() => Ok((file, status.size)),
        _ => Err(Cause::File.with(fail!("{}: not a regular file, so its size is not known", name))),
    }
}

fn send_file(file: &File, mut left: u64, name: &[u8], connection: &mut Connection) -> Outcome {
    let mut block = Vec::new();
    while left > 0 {
        block.clear();
        match file.append(&mut block, left.min(BLOCK as u64) as usize) {
            Ok(0) => return Err(Cause::File.with(fail!("{}: the file has shrunk", name))),
            result => left -= result.map_err(|errno| Failure::of_file(name, errno))? as u64,
        }
        connection.send(&block)?;
    }
    Ok(())
}
