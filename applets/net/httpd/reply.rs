//! One client's request, and the answer to it.

use super::super::{seconds, service};
use super::root;
use crate::prelude::*;
use crate::streams::BLOCK;
use core::net::SocketAddr;
use std::ops::Range;
use std::time::Duration;
use sys::clock;
use sys::net::Socket;
use text::bytes::{equal_ignoring_case, rfind_byte, span, split, words};
use text::net::Printable;
use text::net::http::{self, Head};
use text::net::url::{self, Url};
use text::number::Digits;

/// For the whole request, and then for each part of the answer.
const PATIENCE: Duration = Duration::from_secs(30);

keywords! {
    enum Outcome {
        Whole "200 OK",
        Part "206 Partial Content",
        Moved "302 Found",
        Unchanged "304 Not Modified",
        Malformed "400 Bad Request",
        Forbidden "403 Forbidden",
        Missing "404 Not Found",
        Late "408 Request Timeout",
        NoSuchPart "416 Range Not Satisfiable",
        Broken "500 Internal Server Error",
        Unsupported "501 Not Implemented",
        Busy "503 Service Unavailable",
    }
}

/// Each type, and the extensions that have it.
const TYPES: &[u8] = b"text/html html htm,text/plain txt md log c h,text/css css,text/javascript js mjs,text/csv csv,\
application/json json,application/xml xml,application/pdf pdf,application/wasm wasm,application/gzip gz tgz,\
application/zip zip,image/png png,image/jpeg jpg jpeg,image/gif gif,image/svg+xml svg,image/webp webp,\
image/x-icon ico,font/woff2 woff2,audio/mpeg mp3,audio/wav wav,video/mp4 mp4,video/webm webm";

struct Answer {
    outcome: Outcome,
    /// Whole lines.
    fields: Vec<u8>,
    content: Option<(File, Range<u64>)>,
}

impl From<Outcome> for Answer {
    fn from(outcome: Outcome) -> Answer {
        Answer { outcome, fields: Vec::new(), content: None }
    }
}

/// With `peer`, it reports the request.
pub fn serve(mut socket: Socket, root: &[u8], peer: Option<SocketAddr>) {
    let mut head = Head::default();
    let answer = read_head(&mut socket, &mut head).and_then(|()| answer(&head, root)).unwrap_or_else(Answer::from);
    let [method, target, _] = head.start().unwrap_or_default();
    if let Some(peer) = peer {
        let code = answer.outcome.name();
        service::say(&text!("{}: url:{}\n{}: response:{}\n", peer, Printable(target), peer, code));
    }
    socket.timeout = Some(PATIENCE);
    if answer.send(&socket, method != b"HEAD").and_then(|()| socket.finish_sending()).is_ok() {
        // Closing with input unread would reset the connection, and the client might lose the answer.
        let deadline = clock::monotonic() + Duration::from_secs(2);
        while receive_by(deadline, &mut socket, &mut [0; 4096]).is_ok_and(|len| len > 0) {}
    }
}

pub fn turn_away(mut socket: Socket) {
    socket.timeout = Some(Duration::ZERO);
    let _ = Answer::from(Outcome::Busy).send(&socket, true);
}

fn receive_by(deadline: Duration, socket: &mut Socket, buffer: &mut [u8]) -> sys::Result<usize> {
    socket.timeout = Some(seconds::left_until(deadline).ok_or(Errno::ETIMEDOUT)?);
    socket.receive(buffer)
}

fn read_head(socket: &mut Socket, head: &mut Head) -> std::result::Result<(), Outcome> {
    let (deadline, mut buffer) = (clock::monotonic() + PATIENCE, [0; 4096]);
    loop {
        let len = receive_by(deadline, socket, &mut buffer).or(Err(Outcome::Late))?;
        match head.feed(&mut &buffer[..len]) {
            Ok(true) => return Ok(()),
            Ok(false) if len > 0 => {}
            _ => return Err(Outcome::Malformed),
        }
    }
}

fn answer(head: &Head, root: &[u8]) -> std::result::Result<Answer, Outcome> {
    let [method, target, _] =
        head.start().filter(|start| start[2].starts_with(b"HTTP/1.")).ok_or(Outcome::Malformed)?;
    let target = match target {
        [b'/', ..] if target.iter().all(|byte| !byte.is_ascii_control()) => target.to_vec(),
        _ => Url::parse(target).or(Err(Outcome::Malformed))?.target,
    };
    let (encoded, query) = span(&target, |byte| byte != b'?');
    let mut path = url::decode(encoded);
    if path.contains(&0) {
        return Err(Outcome::Malformed);
    }
    // What is there was written to be run, and may hold secrets.
    if !matches!(method, b"GET" | b"HEAD") || split(&path, b'/').any(|name| name == b"cgi-bin") {
        return Err(Outcome::Unsupported);
    }

    if path.ends_with(b"/") {
        path.extend(b"index.html");
    }
    let file = root::open(root, &path).map_err(|errno| match errno {
        Errno::ENOENT | Errno::ENOTDIR | Errno::ENAMETOOLONG => Outcome::Missing,
        Errno::EACCES | Errno::EPERM | Errno::ELOOP => Outcome::Forbidden,
        _ => Outcome::Broken,
    })?;
    let status = file.status().or(Err(Outcome::Broken))?;
    if status.is_directory() {
        // Two slashes at the start, or a backslash, would send a browser to another host.
        let relative = url::encode(span(encoded, |byte| byte == b'/').1, |byte| byte != b'\\');
        return Ok(Answer { fields: text!("Location: /{}/{}\r\n", relative, query), ..Outcome::Moved.into() });
    }
    if !status.is_regular() {
        return Err(Outcome::Forbidden);
    }
    Ok(answer_with_file(head, file, &status, &path))
}

fn answer_with_file(head: &Head, file: File, status: &sys::fs::Status, path: &[u8]) -> Answer {
    let (size, date) = (status.size, http::date(status.modified));
    let tag = text!("\"{}-{}\"", Digits::hex(status.modified.seconds as u64), Digits::hex(size));
    let mut fields = text!("Last-Modified: {}\r\nETag: {}\r\n", date, tag);
    let is_unchanged = match head.field("If-None-Match") {
        Some(tags) => tags == b"*" || text::bytes::find(tags, &tag).is_some(),
        None => head.date("If-Modified-Since").is_some_and(|since| since.seconds >= status.modified.seconds),
    };
    if is_unchanged {
        return Answer { fields, ..Outcome::Unchanged.into() };
    }

    put!(&mut fields, "Content-Type: {}\r\nAccept-Ranges: bytes\r\n", content_type(path));
    match head.range(size).filter(|_| head.field("If-Range").is_none_or(|known| known == tag || known == date)) {
        None => Answer { outcome: Outcome::Whole, fields, content: Some((file, 0..size)) },
        Some(part) if part.is_empty() => {
            Answer { fields: text!("Content-Range: bytes */{}\r\n", size), ..Outcome::NoSuchPart.into() }
        }
        Some(part) => {
            put!(&mut fields, "Content-Range: bytes {}-{}/{}\r\n", part.start, part.end - 1, size);
            Answer { outcome: Outcome::Part, fields, content: Some((file, part)) }
        }
    }
}

fn content_type(path: &[u8]) -> &'static [u8] {
    let extension = &path[rfind_byte(path, b'.').map_or(0, |dot| dot + 1)..];
    let row = split(TYPES, b',').find(|row| words(row).skip(1).any(|known| equal_ignoring_case(known, extension)));
    row.and_then(|row| words(row).next()).unwrap_or(b"application/octet-stream")
}

impl Answer {
    fn send(&self, socket: &Socket, with_body: bool) -> sys::Result<()> {
        let line = split(Outcome::NAMES.as_bytes(), b',').nth(self.outcome as usize).unwrap_or_default();
        let date = http::date(clock::now());
        let mut head = text!("HTTP/1.1 {}\r\nDate: {}\r\nConnection: close\r\n{}", line, date, self.fields);
        let Some((file, part)) = &self.content else {
            let body = text!("{}\n", line);
            if self.outcome == Outcome::Unchanged {
                return socket.send_all(&text!("{}\r\n", head));
            }
            put!(&mut head, "Content-Type: text/plain\r\nContent-Length: {}\r\n\r\n", body.len());
            return socket.send_all(&text!("{}{}", head, if with_body { &body[..] } else { b"" }));
        };

        socket.send_all(&text!("{}Content-Length: {}\r\n\r\n", head, part.end - part.start))?;
        let (mut at, mut buffer) = (part.start, vec![0; BLOCK]);
        while with_body && at < part.end {
            let len = file.read_at(&mut buffer[..(part.end - at).min(BLOCK as u64) as usize], at)?;
            if len == 0 {
                return Err(Errno::ENODATA);
            }
            socket.send_all(&buffer[..len])?;
            at += len as u64;
        }
        Ok(())
    }
}
