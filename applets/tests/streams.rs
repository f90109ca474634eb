//! Filters give the same output whether they read memory, a stream that trickles or a pipe.

#![no_std]

use embedded_io::{ErrorType, Read, Write};
use pith_applets::context::{Error, Result};
use pith_applets::streams::{Output, Reader};
use std::cell::RefCell;
use std::prelude::v1::*;
use std::rc::Rc;
use sys::program::Multicall;

#[derive(Clone, Default)]
struct Collector(Rc<RefCell<Vec<u8>>>);

impl ErrorType for Collector {
    type Error = Error;
}

impl Write for Collector {
    fn write(&mut self, bytes: &[u8]) -> Result<usize> {
        self.0.borrow_mut().extend_from_slice(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> Result {
        Ok(())
    }
}

/// Yields a byte at a time, and then ends or fails.
struct Trickle {
    bytes: std::vec::IntoIter<u8>,
    fails: bool,
}

impl ErrorType for Trickle {
    type Error = Error;
}

impl Read for Trickle {
    fn read(&mut self, out: &mut [u8]) -> Result<usize> {
        match self.bytes.next() {
            Some(byte) => out[0] = byte,
            None if self.fails => return Err(Error::plain("the stream broke")),
            None => return Ok(0),
        }
        Ok(1)
    }
}

fn trickle(bytes: &[u8], fails: bool) -> Reader {
    Reader::of_stream(Box::new(Trickle { bytes: Vec::from(bytes).into_iter(), fails }))
}

fn pipe(bytes: &[u8]) -> Reader {
    let (reading, writing) = sys::pipe().unwrap();
    writing.write_all(bytes).unwrap();
    Reader::owning(reading)
}

fn run(command: &'static str, input: Reader) -> (u8, Vec<u8>) {
    static ALONE: Multicall =
        Multicall { provides: |_| false, is_self_contained: |_| false, applet: |_| None, run: |_, _| unreachable!() };
    let args: Vec<&[u8]> = command.split(' ').map(str::as_bytes).collect();
    let collector = Collector::default();
    let out = Output::of_stream(Box::new(collector.clone()));
    let status = pith_applets::find(args[0]).unwrap().run_on(&args[1..], Vec::new(), &ALONE, input, out);
    (status, collector.0.take())
}

#[test]
fn filters_read_any_stream() {
    const TEXT: &[u8] = b"b 2\na 1\na 1\n";
    for (command, expected) in [
        ("awk {print$2}", "2\n1\n1\n"),
        ("base64", "YiAyCmEgMQphIDEK\n"),
        ("cat", "b 2\na 1\na 1\n"),
        ("cut -c 3", "2\n1\n1\n"),
        ("grep -n a", "2:a 1\n3:a 1\n"),
        ("head -c 5", "b 2\na"),
        ("od -An -j 4 -N 2 -t x1", " 61 20\n"),
        ("rev", "2 b\n1 a\n1 a\n"),
        ("sed 1d;s/a/c/", "c 1\nc 1\n"),
        ("sort", "a 1\na 1\nb 2\n"),
        ("tac", "a 1\na 1\nb 2\n"),
        ("tail -n 1", "a 1\n"),
        ("tee", "b 2\na 1\na 1\n"),
        ("tr -d \\n", "b 2a 1a 1"),
        ("uniq", "b 2\na 1\n"),
        ("wc -c", "12\n"),
    ] {
        for input in [Reader::of_bytes(TEXT.to_vec()), trickle(TEXT, false), pipe(TEXT)] {
            assert_eq!(run(command, input), (0, expected.into()), "{command}");
        }
    }
}

#[test]
fn gzip_works_on_streams() {
    let text = b"some text, ".repeat(500);
    let (status, packed) = run("gzip", trickle(&text, false));
    assert!(status == 0 && packed.len() < text.len() / 10);
    assert_eq!(run("zcat", trickle(&packed, false)), (0, text));
}

#[test]
fn a_broken_stream_fails_the_filter() {
    assert_eq!(run("cat", trickle(b"start", true)), (1, b"start".into()));
    assert_eq!(run("sort", trickle(b"start", true)), (2, Vec::new()));
}
