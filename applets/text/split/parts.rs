//! Naming the parts, and writing to them.

use super::Options;
use crate::prelude::*;
use std::cell::Cell;
use sys::fs::{self, OFlags};
use sys::process::Pid;
use sys::signal::Signal;
use text::bytes::find_byte;
use text::number::parse_unsigned;

const LONGEST_SUFFIX: u32 = 255;

/// Makes the parts, in order.
pub struct Parts<'a> {
    pub opts: &'a Options,
    alphabet: &'static [u8],
    prefix: Vec<u8>,
    /// Places in the alphabet, or `None` when they have run out.
    suffix: Option<Vec<usize>>,
    /// Whether suffixes get longer before they run out.
    widens: bool,
    input: Option<fs::Status>,
}

pub struct Part {
    name: Vec<u8>,
    /// Without one, the file is opened for each write.
    file: Option<File>,
    filter: Option<Pid>,
    /// The filter has stopped reading.
    pub is_unread: Cell<bool>,
}

impl Parts<'_> {
    pub fn new<'a>(opts: &'a Options, count: Option<u64>, input: &Reader, cx: &Context) -> Result<Parts<'a>> {
        let alphabet: &[u8] = match opts.decimal || opts.decimal_from.is_some() {
            true => b"0123456789",
            false if opts.hex || opts.hex_from.is_some() => b"0123456789abcdef",
            false => b"abcdefghijklmnopqrstuvwxyz",
        };
        let (from, given) =
            (opts.decimal_from.or(opts.hex_from).unwrap_or_default(), opts.length.filter(|&length| length > 0));
        let start = parse_unsigned(from).filter(|&start| Some(start) < count).unwrap_or(0);
        let needed =
            count.and_then(|count| (count - 1).saturating_add(start).checked_ilog(alphabet.len() as u64)).unwrap_or(0)
                + 1;
        let length = given.unwrap_or(needed.max(2));
        if length < needed || length > LONGEST_SUFFIX {
            return Err(fail!("the suffix length needs to be from {} to {}", needed, LONGEST_SUFFIX));
        } else if from.len() > length as usize || !from.iter().all(|digit| alphabet.contains(digit)) {
            return Err(fail!("invalid start value for numerical suffix: '{}'", from));
        } else if opts.ending.is_some_and(|ending| ending.contains(&b'/')) {
            return Err(fail!("the suffix contains a directory separator"));
        }
        let mut suffix = vec![0; length as usize - from.len()];
        suffix.extend(from.iter().filter_map(|&digit| find_byte(alphabet, digit)));
        let prefix = cx.operands.get(1).copied().unwrap_or(b"x").to_vec();
        let widens = given.is_none() && from.is_empty() && count.is_none();
        Ok(Parts { opts, alphabet, prefix, suffix: Some(suffix), widens, input: input.status() })
    }

    fn next_name(&mut self) -> Result<Vec<u8>> {
        let mut suffix = self.suffix.take().ok_or_else(|| fail!("output file suffixes exhausted"))?;
        let last = self.alphabet.len() - 1;
        if self.widens && suffix[0] == last {
            self.prefix.push(self.alphabet[last]);
            suffix = vec![0; suffix.len() + 1];
        }
        let mut name = self.prefix.clone();
        suffix.iter().for_each(|&place| name.push(self.alphabet[place]));
        name.extend_from_slice(self.opts.ending.unwrap_or_default());
        if let Some(raised) = suffix.iter().rposition(|&place| place < last) {
            suffix[raised] += 1;
            suffix[raised + 1..].fill(0);
            self.suffix = Some(suffix);
        }
        Ok(name)
    }

    pub fn create(&mut self, cx: &mut Context) -> Result<Part> {
        let name = self.next_name()?;
        if let Some(command) = self.opts.filter {
            if self.opts.verbose {
                print!(cx.out, "executing with FILE={}\n", name)?;
            }
            cx.out.flush()?;
            let variable = text!("FILE={}", name);
            let mut env: Vec<&[u8]> = cx.env.iter().copied().filter(|entry| !entry.starts_with(b"FILE=")).collect();
            env.push(&variable);
            let (file, child) = crate::command::open_pipe(cx, command, &env, Fd::STDIN).cannot("run", command)?;
            return Ok(Part { name, file: Some(file), filter: Some(child), is_unread: Cell::new(false) });
        }
        if self.opts.verbose {
            print!(cx.out, "creating file '{}'\n", name)?;
        }
        if fs::status(&name).is_ok_and(|status| self.input.is_some_and(|input| input.is_same_file(&status))) {
            return Err(fail!("'{}' would overwrite input; aborting", name));
        }
        Ok(Part { file: Some(fs::create(&name).about(&name)?), name, filter: None, is_unread: Cell::new(false) })
    }
}

impl Part {
    /// Closes the file if it took the last descriptor, which the other parts have to share.
    pub fn sparing_a_descriptor(mut self) -> Part {
        self.file.take_if(|file| self.filter.is_none() && file.duplicate(0).is_err());
        self
    }

    /// A filter need not read everything.
    pub fn write(&self, text: &[u8]) -> Result {
        match &self.file {
            Some(pipe) if self.filter.is_some() => match crate::command::feed(pipe.fd(), text) {
                Err(Errno::EPIPE) => {
                    self.is_unread.set(true);
                    Ok(())
                }
                result => result,
            },
            Some(file) => file.write_all(text),
            None => fs::open_at(Fd::CWD, &self.name, OFlags::WRONLY | OFlags::APPEND, 0)
                .and_then(|file| file.write_all(text)),
        }
        .about(&self.name)
    }

    pub fn finish(self, cx: &mut Context) -> Result {
        drop(self.file);
        match self.filter.map(sys::process::wait_for).transpose()?.map_or(0, |change| change.status()) {
            0 => Ok(()),
            status if status == 128 + Signal::PIPE.0 => Ok(()),
            status => {
                cx.warn(fail!("with FILE={}, exit {} from command", self.name, u32::from(status)));
                Err(Error::Exit(status.into()))
            }
        }
    }
}
