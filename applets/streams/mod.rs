//! An applet's input and output.
//!
//! A [`Reader`] and an [`Output`] buffer either a descriptor or any `embedded-io` stream, so a filter works alike on a
//! file, a socket, a decoder and memory. Whatever needs the descriptor, such as seeking, is only ever a short cut.
//! A descriptor's failure to read is an [`Error::System`], and its failure to write an [`Error::Write`].

mod output;
mod reader;

pub use output::Output;
pub use reader::Reader;

use crate::prelude::*;

/// The size of a pipe, so that one call can fill or drain it.
pub const BLOCK: usize = 64 << 10;

pub type DynRead = dyn Read<Error = Error>;
pub type DynBufRead = dyn BufRead<Error = Error>;
pub type DynWrite = dyn Write<Error = Error>;

/// A file operand, or standard input for `-`.
pub struct Input {
    pub name: Arg,
    pub reader: Reader,
}

impl Context {
    /// A stream in its place is handed out once, and after that is empty.
    pub fn stdin(&self) -> Reader {
        self.input.as_ref().map_or_else(|| Reader::new(Fd::STDIN), |stream| stream.take())
    }

    /// Takes the output, for an applet that keeps it beside others.
    pub fn take_output(&mut self) -> Output {
        std::mem::replace(&mut self.out, Output::new(Fd::STDOUT))
    }

    /// A file that is also the output ends where it does now, or appending to it would never end.
    #[inline(never)]
    pub fn open(&self, name: Arg) -> sys::Result<Input> {
        let mut reader = if name == b"-" { self.stdin() } else { Reader::owning(sys::fs::open(name)?) };
        if let Some(output) = self.out.status()
            && output.is_regular()
            && reader.status().is_some_and(|input| input.is_same_file(&output))
        {
            reader.end = Some(output.size);
        }
        Ok(Input { name, reader })
    }
}

/// Copies up to `most` bytes as they come, in the kernel if it can.
pub fn transfer(source: &mut Reader, target: &mut Output, mut most: u64) -> Result {
    if let (Some(from), Some(to), []) = (source.fd(), target.fd(), source.buffered()) {
        target.flush()?;
        most -= from.copy_in_kernel(to, most);
    }
    source.for_each_block(most, &mut |block| target.write_now(block)).map(drop)
}

/// [`Read::read`], for a stream that has a buffer.
pub fn read_buffered(stream: &mut DynBufRead, out: &mut [u8]) -> Result<usize> {
    let available = stream.fill_buf()?;
    let len = available.len().min(out.len());
    out[..len].copy_from_slice(&available[..len]);
    stream.consume(len);
    Ok(len)
}

/// At most the first `len` bytes.
pub fn clamp(text: &[u8], len: u64) -> &[u8] {
    &text[..len.min(text.len() as u64) as usize]
}
