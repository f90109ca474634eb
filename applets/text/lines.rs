//! Reading by lines, for the filters.

use crate::context::Output;
use crate::prelude::*;

/// What ends a line, given the usual `-z` option.
pub fn line_end(zero: bool) -> u8 {
    if zero { 0 } else { b'\n' }
}

#[inline]
pub fn without_end(line: &[u8], end: u8) -> &[u8] {
    match line {
        [rest @ .., last] if *last == end => rest,
        _ => line,
    }
}

/// The next line, without its end. Output is flushed before waiting, so that a slow pipeline keeps moving.
pub fn next_line<'a>(reader: &'a mut Reader, end: u8, out: &mut Output) -> Result<Option<&'a [u8]>> {
    if reader.buffered().is_empty() {
        out.flush_before_reading(reader.fd())?;
    }
    Ok(reader.line(end)?.map(|line| without_end(line, end)))
}

/// Calls `action` on each piece of the input as it is read.
pub fn for_each_block(reader: &mut Reader, action: &mut dyn FnMut(&[u8]) -> Result) -> Result {
    loop {
        let block = reader.fill_buf()?;
        let len = block.len();
        if len == 0 {
            return Ok(());
        }
        action(block)?;
        reader.consume(len);
    }
}

/// Up to `len` bytes, fewer only at the end of the input. The caller consumes them.
pub fn peek(reader: &mut Reader, len: usize) -> sys::Result<&[u8]> {
    while reader.buffered().len() < len && reader.read_more()? {}
    Ok(&reader.buffered()[..len.min(reader.buffered().len())])
}

/// Passes over up to `count` bytes, and returns how many there were.
pub fn skip_bytes(reader: &mut Reader, count: u64) -> sys::Result<u64> {
    let mut skipped = 0;
    if count > 0 && reader.buffered().is_empty() {
        skipped = remaining_size(reader.fd()).unwrap_or(0).min(count);
        if skipped > 0 {
            reader.fd().seek(sys::Whence::Current, skipped as i64)?;
        }
    }
    while skipped < count && !reader.fill_buf()?.is_empty() {
        let len = clamp(reader.buffered(), count - skipped).len();
        reader.consume(len);
        skipped += len as u64;
    }
    Ok(skipped)
}

/// How much of a regular file is left. The files of `/proc` and `/sys`, whose sizes are made up, give `None`.
pub fn remaining_size(fd: Fd) -> Option<u64> {
    let status = fd.status().ok().filter(|status| status.is_regular() && status.size > status.block_size)?;
    Some(status.size.saturating_sub(fd.seek(sys::Whence::Current, 0).ok()?))
}

/// At most the first `len` bytes.
pub fn clamp(text: &[u8], len: u64) -> &[u8] {
    &text[..len.min(text.len() as u64) as usize]
}

pub fn count_byte(text: &[u8], byte: u8) -> u64 {
    memchr::memchr_iter(byte, text).count() as u64
}

/// The start of the line that the byte before `at` belongs to.
pub fn previous_line(text: &[u8], at: usize, end: u8) -> usize {
    text::bytes::rfind_byte(&text[..at.saturating_sub(1)], end).map_or(0, |before| before + 1)
}
