//! Downloading by HTTP and HTTPS, with GNU wget's options and statuses.

mod connection;
mod download;
mod failure;
mod log;
mod request;
#[cfg(feature = "tls")]
mod secure;

use super::seconds::Seconds;
use crate::prelude::*;
use failure::{Cause, Failure};
use log::{Level, Log};
use sys::fs::{self, OFlags};
use sys::net::Family;

applet! {
    /// Download each URL to a file of its name. -nv and -nc stand for --no-verbose and --no-clobber.
    wget "URL..." Everywhere, failure 2, prepare spell_out {
        output: Option<&'a [u8]> = "O", "output-document=FILE", "write everything to FILE; - is standard output";
        directory: Option<&'a [u8]> = "P", "directory-prefix=DIRECTORY", "put the files there";
        list: Option<&'a [u8]> = "i", "input-file=FILE", "take more URLs from the lines of FILE";
        resumes: bool = "c", "continue", "get only what a file lacks";
        keeps: bool = "", "no-clobber", "pass over a file that exists";
        only_newer: bool = "N", "timestamping", "replace a file that exists, if the server's is newer";
        spider: bool = "", "spider", "only see whether it is there";
        saves_errors: bool = "", "content-on-error", "save the body of an error too";
        takes_name: bool = "", "content-disposition", "use the file name that the server suggests";
        level: Option<Level> = "q", "quiet", "print nothing" => Level::Quiet;
        level = "", "no-verbose", "print errors, and a line for each file" => Level::Brief;
        level = "v", "verbose", "print each step, as is done anyway" => Level::Verbose;
        shows_headers: bool = "S", "server-response", "print the server's headers";
        shows_progress: bool = "", "show-progress", "draw the progress bar even when quiet";
        progress: Option<&'a [u8]> = "", "progress=TYPE", "bar:force draws it without a terminal, and dot never does";
        log: Option<&'a [u8]> = "o", "output-file=FILE", "print to FILE";
        log = "a", "append-output=FILE", "print to the end of FILE", and appends_to_log => true;
        appends_to_log: bool;
        tries: Option<Tries> = "t", "tries=N", "try N times after a fault of the network (20); 0 has no limit";
        retries_refused: bool = "", "retry-connrefused", "count a refused connection as such a fault";
        longest_pause: Option<Seconds> = "", "waitretry=SECONDS", "pause at most this long between tries (10)";
        timeout: Option<Seconds> = "T", "timeout=SECONDS", "wait this long to connect, and for each read (900)";
        connect_timeout: Option<Seconds> = "", "connect-timeout=SECONDS", "the same, only for connecting";
        read_timeout: Option<Seconds> = "", "read-timeout=SECONDS", "the same, only for reading";
        most_redirects: Option<u32> = "", "max-redirect=N", "follow at most N redirects (20)";
        family: Option<Family> = "4", "inet4-only", "use IPv4 only" => Family::Ipv4;
        family = "6", "inet6-only", "use IPv6 only" => Family::Ipv6;
        proxy: Option<Switch> = "Y", "proxy=on|off", "whether to heed http_proxy, https_proxy and no_proxy";
        proxy = "", "no-proxy", "the same as -Y off" => Switch::Off;
        headers: Vec<&'a [u8]> = "", "header=LINE", "send this header; may be repeated";
        agent: Option<&'a [u8]> = "U", "user-agent=NAME", "send this User-Agent";
        referer: Option<&'a [u8]> = "", "referer=URL", "send this Referer";
        no_cache: bool = "", "no-cache", "ask caches for a fresh copy";
        _stateless: bool = "", "no-cookies|no-hsts", "keep no state between requests, as is done anyway";
        method: Option<&'a [u8]> = "", "method=METHOD", "use this in place of GET or POST";
        data: Option<&'a [u8]> = "", "post-data|body-data=TEXT", "send TEXT, by POST";
        data_file: Option<&'a [u8]> = "", "post-file|body-file=FILE", "send the content of FILE, by POST";
        user: Option<&'a [u8]> = "", "user|http-user=NAME", "log in as NAME if the server asks";
        password: Option<&'a [u8]> = "", "password|http-password=TEXT", "with this password";
        logs_in_unasked: bool = "", "auth-no-challenge", "log in without being asked";
        roots_file: Option<&'a [u8]> = "", "ca-certificate=FILE", "also trust the certificates in FILE";
        roots_directory: Option<&'a [u8]> = "", "ca-directory=DIRECTORY", "also trust those in DIRECTORY";
        trusts_anyone: bool = "", "no-check-certificate", "do not verify the server's certificate";
        oldest_version: Option<Version> = "", "secure-protocol=VERSION", "use at least TLSv1_2, or TLSv1_3";
    }
}

keywords! {
    enum Switch {
        On "on",
        Off "off",
    }
}

keywords! {
    enum Version {
        Tls12 "auto PFS TLSv1 TLSv1_1 TLSv1_2 tlsv1_2",
        Tls13 "TLSv1_3 tlsv1_3",
    }
}

#[derive(Clone, Copy)]
struct Tries(u32);

impl text::options::Value<'_> for Tries {
    fn parse(text: &[u8]) -> Option<Tries> {
        Some(Tries(if matches!(text, b"0" | b"inf") { u32::MAX } else { text::number::parse_unsigned(text)? }))
    }
}

/// What lasts from one URL to the next.
struct Session<'a> {
    opts: &'a Options,
    cx: &'a Context,
    log: Log,
    /// That of `-O`.
    output: Option<File>,
}

fn spell_out(_: &mut Options, cx: &mut Context) -> Result {
    for operand in cx.operands.iter_mut().take_while(|operand| **operand != b"--") {
        match *operand {
            b"-nv" => *operand = b"--no-verbose",
            b"-nc" => *operand = b"--no-clobber",
            _ => {}
        }
    }
    Ok(())
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    request::check_options(opts)?;
    let log = Log::open(opts).map_err(|error| give_up(error, cx))?;
    let mut urls: Vec<Arg> = cx.operands.clone();
    if let Some(list) = opts.list {
        let lines = lists::read(list, cx).map_err(|error| give_up(error, cx))?;
        urls.extend(text::bytes::split(lines.leak(), b'\n').map(<[u8]>::trim_ascii).filter(|line| !line.is_empty()));
    } else if urls.is_empty() {
        return Err(give_up(cx.misuse(fail!("missing URL")), cx));
    }
    let output = match opts.output.filter(|_| !opts.spider) {
        None => None,
        Some(b"-") => Some(Fd::STDOUT.duplicate(0)?),
        Some(path) if opts.keeps && fs::status(path).is_ok() => {
            return Err(give_up(fail!("File '{}' already there; not retrieving.", path), cx));
        }
        Some(path) => {
            let flags = OFlags::WRONLY | OFlags::CREATE | if opts.resumes { OFlags::APPEND } else { OFlags::TRUNC };
            Some(fs::open_at(Fd::CWD, path, flags, 0o666).about(path).map_err(|error| give_up(error, cx))?)
        }
    };

    let session = Session { opts, cx, log, output };
    let mut gravest: Option<Cause> = None;
    for url in urls {
        if let Err(Failure { cause, error, .. }) = download::fetch(url, &session) {
            session.log.say(Level::Brief, &text!("wget: {}\n", error));
            gravest = Some(gravest.map_or(cause, |earlier| earlier.graver(cause)));
        }
    }
    Ok(gravest.map_or(0, |cause| cause as Status))
}

fn give_up(error: Error, cx: &mut Context) -> Error {
    cx.warn(error);
    Error::Exit(Cause::Other as usize)
}
