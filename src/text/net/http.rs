//! The messages of HTTP/1.1 (RFC 9112), for clients and servers.

use super::url::Result;
use crate::bytes::{equal_ignoring_case, span, split, split_once};
use crate::number::{parse_in_base, parse_unsigned};
use crate::time::{Time, Zone};
use crate::{put, text};
use std::ops::Range;
use std::prelude::v1::*;

/// The most bytes in the head of a message, and between two chunks of its body.
pub const LONGEST_HEAD: usize = 64 << 10;
const DATE_FORMAT: &[u8] = b"%a, %d %b %Y %H:%M:%S GMT";

/// The first line and the fields. It is complete once it has been fed the empty line.
#[derive(Default)]
pub struct Head {
    /// Each line ends in a bare newline.
    lines: Vec<u8>,
    fed: usize,
}

impl Head {
    /// Takes what belongs to it off the front of `input`, and says whether it is complete.
    pub fn feed(&mut self, input: &mut &[u8]) -> Result<bool> {
        while let Some(&byte) = input.split_off_first() {
            self.fed += 1;
            if self.fed > LONGEST_HEAD {
                return Err("headers are too long");
            }
            if byte == b'\n' {
                self.lines.pop_if(|last| *last == b'\r');
            }
            match (self.lines.last(), byte) {
                (_, 0) | (Some(b'\r'), _) => return Err("control character in a header"),
                (None, b'\n') => {}
                (Some(b'\n'), b'\n') => return Ok(true),
                // The line goes on with the one before.
                (Some(b'\n'), b' ' | b'\t') => *self.lines.last_mut().unwrap_or(&mut 0) = b' ',
                _ => self.lines.push(byte),
            }
        }
        Ok(false)
    }

    pub fn lines(&self) -> impl Iterator<Item = &[u8]> {
        split(self.lines.trim_ascii_end(), b'\n')
    }

    /// The three parts of the first line. The last may be empty, or have spaces.
    pub fn start(&self) -> Option<[&[u8]; 3]> {
        let (first, rest) = split_once(self.lines().next()?, b' ')?;
        let (second, third) = split_once(rest, b' ').unwrap_or((rest, b""));
        Some([first, second, third])
    }

    /// That of a response.
    pub fn status(&self) -> Result<u16> {
        let code = self.start().filter(|[version, code, _]| version.starts_with(b"HTTP/") && code.len() == 3);
        code.and_then(|[_, code, _]| parse_unsigned(code)).ok_or("malformed status line")
    }

    pub fn fields(&self, name: &str) -> Vec<&[u8]> {
        self.lines().skip(1).filter_map(|line| field_value(line, name.as_bytes())).collect()
    }

    pub fn field(&self, name: &str) -> Option<&[u8]> {
        self.fields(name).first().copied()
    }

    pub fn date(&self, name: &str) -> Option<Time> {
        crate::time::scan(self.field(name)?, DATE_FORMAT, Time::default(), &Zone::utc())
    }

    /// The first byte and the whole size that `Content-Range` gives, each if it is known.
    pub fn content_range(&self) -> (Option<u64>, Option<u64>) {
        let range = self.field("Content-Range").and_then(|value| split_once(value.strip_prefix(b"bytes ")?, b'/'));
        let (part, size) = range.unwrap_or_default();
        (split_once(part, b'-').and_then(|(first, _)| parse_unsigned(first)), parse_unsigned(size))
    }

    /// The part of `size` bytes that a request asks for, which is empty if there is no such part. A request for
    /// several parts, or one that makes no sense, counts as none.
    pub fn range(&self, size: u64) -> Option<Range<u64>> {
        match split_once(self.field("Range")?.strip_prefix(b"bytes=")?, b'-')? {
            ([], last) => Some(size.saturating_sub(parse_unsigned(last)?)..size),
            (first, []) => Some(parse_unsigned(first)?..size),
            (first, last) => {
                let (first, last): (u64, u64) = (parse_unsigned(first)?, parse_unsigned(last)?);
                (first <= last).then_some(first..last.saturating_add(1).min(size))
            }
        }
    }
}

/// The value in a line, if that is the field `name`.
pub fn field_value<'a>(line: &'a [u8], name: &[u8]) -> Option<&'a [u8]> {
    split_once(line, b':').filter(|(given, _)| equal_ignoring_case(given, name)).map(|(_, value)| value.trim_ascii())
}

pub fn is_token(text: &[u8]) -> bool {
    !text.is_empty() && text.iter().all(|byte| byte.is_ascii_alphanumeric() || b"!#$%&'*+-.^_`|~".contains(byte))
}

pub fn date(time: Time) -> Vec<u8> {
    let mut date = Vec::new();
    Zone::utc().format(time, DATE_FORMAT, &mut date);
    date
}

/// The value of `Authorization` for `USER:PASSWORD`.
pub fn basic_authorization(credentials: &[u8]) -> Vec<u8> {
    const DIGITS: &[u8] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    let mut value = text!("Basic ");
    for group in credentials.chunks(3) {
        let bits = (0..3).fold(0, |bits, index| bits << 8 | usize::from(*group.get(index).unwrap_or(&0)));
        for index in 0..4 {
            put!(&mut value, "{}", if index <= group.len() { DIGITS[bits >> (18 - 6 * index) & 63] } else { b'=' });
        }
    }
    value
}

/// Picks the content of a response out of what follows its head.
pub struct Body {
    expected: Expected,
    /// The part of a line between chunks that has come so far.
    line: Vec<u8>,
    /// Bytes since the last content.
    overhead: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Expected {
    Bytes(u64),
    AllUntilClosed,
    ChunkSize,
    Chunk(u64),
    ChunkEnd,
    Trailer,
}

impl Body {
    pub fn after(head: &Head) -> Result<Body> {
        let lengths = head.fields("Content-Length");
        let expected = match (&head.fields("Transfer-Encoding")[..], lengths.first()) {
            _ if matches!(head.status()?, 204 | 304) => Expected::Bytes(0),
            ([coding], _) if equal_ignoring_case(coding, b"chunked") => Expected::ChunkSize,
            ([coding, ..], _) if !equal_ignoring_case(coding, b"identity") => return Err("unknown Transfer-Encoding"),
            (_, None) => Expected::AllUntilClosed,
            (_, Some(first)) => {
                let len = parse_unsigned(first).filter(|_| lengths.iter().all(|other| other == first));
                Expected::Bytes(len.ok_or("invalid Content-Length")?)
            }
        };
        Ok(Body { expected, line: Vec::new(), overhead: 0 })
    }

    /// How much content is still to come, if that is known.
    pub fn left(&self) -> Option<u64> {
        if let Expected::Bytes(len) = self.expected { Some(len) } else { None }
    }

    pub fn ends_when_closed(&self) -> bool {
        self.expected == Expected::AllUntilClosed
    }

    /// Takes something off the front of `input`, and returns the content in that.
    pub fn feed<'a>(&mut self, input: &mut &'a [u8]) -> Result<&'a [u8]> {
        let most = match self.expected {
            Expected::Bytes(left) | Expected::Chunk(left) => left,
            Expected::AllUntilClosed => u64::MAX,
            _ => return self.feed_line(input).and(Ok(&[])),
        };
        let content;
        (content, *input) = input.split_at(most.min(input.len() as u64) as usize);
        self.expected = match (self.expected, most - content.len() as u64) {
            (Expected::Bytes(_), left) => Expected::Bytes(left),
            (Expected::Chunk(_), 0) => Expected::ChunkEnd,
            (Expected::Chunk(_), left) => Expected::Chunk(left),
            (other, _) => other,
        };
        self.overhead = 0;
        Ok(content)
    }

    fn feed_line(&mut self, input: &mut &[u8]) -> Result<()> {
        const MALFORMED: &str = "malformed chunk";
        let (part, rest) = span(input, |byte| byte != b'\n');
        *input = rest;
        let is_whole = input.split_off_first().is_some();
        self.overhead += part.len() + usize::from(is_whole);
        if self.overhead > LONGEST_HEAD {
            return Err(MALFORMED);
        }
        self.line.extend_from_slice(part);
        if !is_whole {
            return Ok(());
        }

        self.expected = match (self.expected, self.line.trim_ascii()) {
            (Expected::ChunkEnd, []) => Expected::ChunkSize,
            (Expected::ChunkEnd, _) => return Err(MALFORMED),
            (Expected::Trailer, []) => Expected::Bytes(0),
            (Expected::Trailer, _) => Expected::Trailer,
            (_, line) => match parse_in_base(span(line, |byte| byte != b';').0.trim_ascii(), 16).ok_or(MALFORMED)? {
                0 => Expected::Trailer,
                len => Expected::Chunk(len),
            },
        };
        self.line.clear();
        Ok(())
    }
}
