//! Reading by lines, for the filters.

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

pub fn count_byte(text: &[u8], byte: u8) -> u64 {
    memchr::memchr_iter(byte, text).count() as u64
}

/// The start of the line that the byte before `at` belongs to.
pub fn previous_line(text: &[u8], at: usize, end: u8) -> usize {
    text::bytes::rfind_byte(&text[..at.saturating_sub(1)], end).map_or(0, |before| before + 1)
}
