//! Getting one URL into its file, with as many tries as that takes.

use super::Session;
use super::failure::{Cause, Failure, Outcome};
use super::log::Level;
use super::request::{self, Response};
use crate::prelude::*;
use std::time::Duration;
use sys::fs::{self, OFlags};
use text::bytes::{span, split};
use text::net::Printable;
use text::net::http::{self, Body, Head};
use text::net::url::{self, Url};
use text::path;

struct Download<'a> {
    session: &'a Session<'a>,
    url: Url,
    path: Vec<u8>,
    /// It is only made once there is something to put in it.
    file: Option<File>,
    /// The bytes that the file has.
    done: u64,
    /// What told the version of the content in an earlier try.
    version: Option<Vec<u8>>,
}

pub fn fetch(text: &[u8], session: &Session) -> Outcome {
    let Session { opts, log, .. } = session;
    let url = Url::parse(text).map_err(|reason| Cause::Other.with(fail!("{}: {}", Printable(text), reason)))?;
    let path = opts.output.map_or_else(|| local_path(&name_in(&url), session), <[u8]>::to_vec);
    let existing = fs::status(&path).ok().filter(|status| status.is_regular() && path != b"-" && !opts.spider);
    if opts.keeps && opts.output.is_none() && existing.is_some() {
        log.say(Level::Verbose, &text!("File '{}' already there; not retrieving.\n", path));
        return Ok(());
    }
    let done = existing.filter(|_| opts.resumes).map_or(0, |status| status.size);
    let mut download = Download { session, url, path, file: None, done, version: None };

    let mut tries = 1;
    loop {
        match download.attempt() {
            Err(failure) if failure.may_pass && tries < opts.tries.map_or(20, |tries| tries.0) => {
                log.say(Level::Brief, &text!("wget: {}; retrying\n", failure.error));
                let longest = opts.longest_pause.map_or(Duration::from_secs(10), |pause| pause.0);
                crate::interval::pause(longest.min(Duration::from_secs(tries.into())));
                tries += 1;
            }
            outcome => return outcome,
        }
    }
}

/// Only the URL that the user gave names the file, and not one that a server redirects to.
fn name_in(url: &Url) -> Vec<u8> {
    let name = split(url.path(), b'/').next_back().filter(|name| !name.is_empty()).unwrap_or(b"index.html");
    url::decode(&text!("{}{}", name, &url.target[url.path().len()..]))
}

/// The name in `Content-Disposition`, unless it would be hidden.
fn suggested_name(head: &Head) -> Option<&[u8]> {
    let value = head.field("Content-Disposition")?;
    let name = match &value[text::bytes::find(value, b"filename=")? + b"filename=".len()..] {
        [b'"', quoted @ ..] => span(quoted, |byte| byte != b'"').0,
        bare => span(bare, |byte| byte != b';').0.trim_ascii(),
    };
    name.rsplit(|byte| b"/\\".contains(byte)).next().filter(|name| !matches!(name, [] | [b'.', ..]))
}

fn local_path(name: &[u8], session: &Session) -> Vec<u8> {
    let name = match name {
        b"." | b".." => url::encode(name, |_| false),
        _ => url::encode(name, |byte| byte != b'/' && !byte.is_ascii_control()),
    };
    session.opts.directory.filter(|directory| !directory.is_empty()).map_or(name.clone(), |to| path::join(to, &name))
}

impl Download<'_> {
    fn attempt(&mut self) -> Outcome {
        let Session { opts, log, .. } = self.session;
        let mut response = request::follow(&self.url, &self.conditions(), self.session)?;
        let refusal =
            |cause: Cause| cause.with(fail!("server returned error: {}", request::status_text(&response.head)));
        let verdict = match response.status {
            200..300 => Ok(()),
            304 if opts.only_newer => {
                log.say(Level::Verbose, &text!("File '{}' not modified on server.\n", self.path));
                return Ok(());
            }
            416 if self.done > 0 && opts.resumes => {
                log.say(Level::Verbose, b"The file is already fully retrieved; nothing to do.\n");
                return Ok(());
            }
            401 => Err(refusal(Cause::Login)),
            _ => Err(refusal(Cause::Server)),
        };
        if opts.spider && verdict.is_ok() {
            log.say(Level::Verbose, b"Remote file exists.\n");
        }
        // The text of an error must not be added to a part of the file.
        if opts.spider || verdict.is_err() && (!opts.saves_errors || self.done > 0) {
            return verdict;
        }
        if !opts.method.is_some_and(|method| method.eq_ignore_ascii_case(b"HEAD")) {
            self.save(&mut response)?;
        }
        verdict
    }

    fn conditions(&self) -> Vec<u8> {
        if self.done > 0 {
            return text!("Range: bytes={}-\r\n", self.done);
        }
        let is_wanted = self.session.opts.only_newer && self.session.output.is_none() && self.file.is_none();
        let existing = fs::status(&self.path).ok().filter(|_| is_wanted);
        existing.map(|status| text!("If-Modified-Since: {}\r\n", http::date(status.modified))).unwrap_or_default()
    }

    fn save(&mut self, Response { connection, head, status }: &mut Response) -> Outcome {
        let mut body = Body::after(head).map_err(Failure::of_protocol)?;
        let (mut position, whole_size) = match head.content_range() {
            _ if *status != 206 || self.done == 0 => (0, None),
            (Some(first), size) if first <= self.done => (first, size),
            _ => return Err(Failure::of_protocol("not the range that was asked for")),
        };
        let version = head.field("ETag").or(head.field("Last-Modified")).unwrap_or_default().to_vec();
        if self.version.replace(version.clone()).is_some_and(|earlier| earlier != version) && self.done > 0 {
            return Err(Cause::Network.with(fail!("the file changed on the server during the download")));
        }
        let out = self.open(head).map_err(|errno| Failure::of_file(&self.path, errno))?;

        let log = &self.session.log;
        log.say(Level::Verbose, &text!("Saving to: '{}'\n", self.path));
        let mut bar = log.bar(&self.path, self.done, body.left().map(|len| position.saturating_add(len)));
        while let Some(content) = connection.read_body(&mut body)? {
            // A server that knows no ranges sends again what the file has.
            let known = (self.done - position).min(content.len() as u64) as usize;
            out.write_all(&content[known..]).map_err(|errno| Failure::of_file(&self.path, errno))?;
            position += content.len() as u64;
            self.done = self.done.max(position);
            if let Some(bar) = &mut bar {
                bar.advance_to(self.done);
            }
        }
        drop(bar);
        if whole_size.is_some_and(|size| position < size) {
            return Err(Failure::passing(fail!("the server sent only a part of the rest")));
        }

        if let Some(time) = head.date("Last-Modified").filter(|_| self.file.is_some()) {
            let _ = fs::Target::Open(out).set_times(fs::NOW, time);
        }
        if let Some(file) = self.file.take() {
            file.close_checked().map_err(|errno| Failure::of_file(&self.path, errno))?;
        }
        log.say(Level::Brief, &text!("'{}' saved [{}]\n", self.path, self.done));
        Ok(())
    }

    fn open(&mut self, head: &Head) -> sys::Result<Fd> {
        let opts = self.session.opts;
        if let Some(file) = self.session.output.as_ref().or(self.file.as_ref()) {
            return Ok(file.fd());
        }
        let suggested = suggested_name(head).filter(|_| opts.takes_name && self.done == 0);
        if let Some(name) = suggested {
            self.path = local_path(name, self.session);
        }
        for (end, _) in self.path.iter().enumerate().filter(|&(_, &byte)| byte == b'/') {
            let _ = fs::make_directory_at(Fd::CWD, &self.path[..end], 0o777);
        }

        // A name that the server chose never replaces a file.
        let mode = match suggested {
            None if self.done > 0 => OFlags::APPEND,
            None if opts.resumes || opts.only_newer => OFlags::TRUNC,
            _ => OFlags::EXCL,
        };
        let (stem, mut number) = (self.path.clone(), 0);
        loop {
            match fs::open_at(Fd::CWD, &self.path, OFlags::WRONLY | OFlags::CREATE | mode, 0o666) {
                Err(Errno::EEXIST) => number += 1,
                file => return Ok(self.file.insert(file?).fd()),
            }
            self.path = text!("{}.{}", stem, number);
        }
    }
}
