//! Sorts lines in memory.
//!
//! Each line gets a number that sums up a few bytes of a key, and the numbers are sorted. Lines that tie get new
//! ones, from further into the key or from the next, so that few are ever compared as text.

use super::key::{Decimal, Key, Method, Order};
use crate::prelude::*;

pub const BYTES_PER_LINE: u64 = 2 * size_of::<Line>() as u64;

// The low byte of a summary. Up to 7 it is the length of what was left of the key, so a tie is final.
const GOES_ON: u8 = 8;
const UNDECIDED: u8 = 9;
/// Beyond this far into a key, and for so few lines, plain comparison is cheaper.
const DEEPEST: usize = 280;
const FEWEST: usize = 3;

#[derive(Clone, Copy)]
pub struct Line<'a> {
    summary: u64,
    pub text: &'a [u8],
}

/// The lines of `text`, each of which has its end, in order.
pub fn sorted_lines<'a>(mut text: &'a [u8], end: u8, order: &Order) -> Vec<Line<'a>> {
    let mut lines = Vec::new();
    while let Some((line, rest)) = text::bytes::split_once(text, end) {
        lines.push(Line { summary: 0, text: line });
        text = rest;
    }
    let mut spare = lines.clone();
    // Ranges of lines that are equal before a key and an offset in it.
    let mut pending = vec![(0..lines.len(), 0, 0)];
    while let Some((range, index, offset)) = pending.pop() {
        let (mut start, lines) = (range.start, &mut lines[range]);
        let Some(key) = order.keys.get(index) else { continue };
        if lines.len() < FEWEST || offset > DEEPEST {
            text::bytes::sort_by(lines, |a, b| order.compare(a.text, b.text, index).is_lt());
            continue;
        }
        let flip = if key.is_reversed { u64::MAX } else { 0 };
        lines.iter_mut().for_each(|line| line.summary = summary(key, order.text_of(key, line.text), offset) ^ flip);
        merge_sort(lines, &mut spare);
        for tied in lines.chunk_by(|a, b| a.summary == b.summary) {
            let range = start..start + tied.len();
            start = range.end;
            if tied.len() > 1 {
                pending.push(match (tied[0].summary ^ flip) as u8 {
                    GOES_ON => (range, index, offset + 7),
                    UNDECIDED => (range, index, usize::MAX),
                    _ => (range, index + 1, 0),
                });
            }
        }
    }
    lines
}

fn summary(key: &Key, text: &[u8], offset: usize) -> u64 {
    if key.method == Some(Method::Numeric) {
        return number_summary(&Decimal::read(text));
    } else if key.method.is_some() || key.filter.is_some() {
        return UNDECIDED.into();
    }
    let rest = text.get(offset..).unwrap_or_default();
    let mut bytes = rest.first_chunk().copied().unwrap_or_else(|| {
        let mut bytes = [0; 8];
        bytes[..rest.len()].copy_from_slice(rest);
        bytes
    });
    if key.folds {
        bytes.make_ascii_uppercase();
    }
    u64::from_be_bytes(bytes) & !0xFF | rest.len().min(GOES_ON.into()) as u64
}

/// Exact for up to twelve digits and four decimals.
fn number_summary(number: &Decimal) -> u64 {
    let (mut size, is_exact) = (10u64.pow(16), number.whole.len() <= 12 && number.fraction.len() <= 4);
    if number.whole.len() <= 12 {
        size = number.whole.iter().fold(0, |size, digit| size * 10 + u64::from(digit - b'0'));
        size = (0..4).fold(size, |size, place| {
            size * 10 + number.fraction.get(place).map_or(0, |digit| u64::from(digit - b'0'))
        });
    }
    let size = 2 * size + u64::from(!is_exact);
    (if number.sign < 0 { (1 << 55) - size } else { (1 << 55) + size }) << 8
        | if is_exact { 0 } else { UNDECIDED.into() }
}

/// Stable, by summary.
fn merge_sort<'a>(lines: &mut [Line<'a>], spare: &mut [Line<'a>]) {
    let (len, middle) = (lines.len(), lines.len() / 2);
    if len <= 8 {
        for next in 1..len {
            let (line, mut at) = (lines[next], next);
            while at > 0 && lines[at - 1].summary > line.summary {
                lines[at] = lines[at - 1];
                at -= 1;
            }
            lines[at] = line;
        }
        return;
    }
    merge_sort(&mut lines[..middle], spare);
    merge_sort(&mut lines[middle..], spare);
    if lines[middle - 1].summary <= lines[middle].summary {
        return;
    }
    let first = &mut spare[..middle];
    first.copy_from_slice(&lines[..middle]);
    let (mut left, mut right) = (0, middle);
    while left < middle && right < len {
        let takes_right = lines[right].summary < first[left].summary;
        lines[left + right - middle] = *std::hint::select_unpredictable(takes_right, &lines[right], &first[left]);
        left += usize::from(!takes_right);
        right += usize::from(takes_right);
    }
    lines[left + right - middle..right].copy_from_slice(&first[left..]);
}
