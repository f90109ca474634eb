//! What `head` and `tail` share.

use super::lines::count_byte;
use crate::prelude::*;
use crate::size::SignedSize;
use crate::streams::clamp;
use text::bytes::find_byte;

#[derive(Clone, Copy)]
pub enum Count {
    Bytes(SignedSize),
    Lines(SignedSize),
}

#[derive(Clone, Copy)]
pub enum Unit {
    Bytes,
    /// With what ends one.
    Lines(u8),
}

/// What the options ask for, or else ten lines.
pub fn choose(count: Option<Count>, zero: bool) -> (Unit, SignedSize) {
    match count.unwrap_or(Count::Lines(SignedSize { sign: None, size: 10 })) {
        Count::Bytes(size) => (Unit::Bytes, size),
        Count::Lines(size) => (Unit::Lines(super::lines::line_end(zero)), size),
    }
}

/// Rewrites a first argument such as `-5c` or `+3f` as options of today.
pub fn modernize(args: &mut Vec<Arg>) {
    let Some(&first @ [b'-' | b'+', rest @ ..]) = args.first() else { return };
    let (digits, letters) = text::bytes::span(rest, |byte| byte.is_ascii_digit());
    if digits.is_empty()
        || first[0] == b'+' && args.len() > 2
        || !letters.iter().all(|each| b"bcfklmqvz".contains(each))
    {
        return;
    }
    let has_unit = matches!(letters, [b'b' | b'k' | b'm', ..]);
    let option: Arg = if has_unit || letters.contains(&b'c') { b"-c" } else { b"-n" };
    let count = &first[..=digits.len() + usize::from(has_unit)];
    args[0] = count.strip_prefix(b"-").unwrap_or(count);
    args.insert(0, option);
    for flag in [b"-f", b"-q", b"-v", b"-z"] {
        if letters.contains(&flag[1]) {
            args.insert(0, flag);
        }
    }
}

/// Prints `==> NAME <==` whenever the output moves to another file.
pub struct Headers {
    are_shown: bool,
    any_printed: bool,
}

impl Headers {
    pub fn new(are_wanted: Option<bool>, cx: &Context) -> Headers {
        Headers { are_shown: are_wanted.unwrap_or(cx.operands.len() > 1), any_printed: false }
    }

    pub fn print(&mut self, name: &[u8], out: &mut Output) -> Result {
        if !self.are_shown {
            return Ok(());
        }
        let gap = if std::mem::replace(&mut self.any_printed, true) { "\n" } else { "" };
        print!(out, "{}==> {} <==\n", gap, if name == b"-" { b"standard input" } else { name })
    }
}

impl Unit {
    /// How many units end in `text`.
    fn count(self, text: &[u8]) -> u64 {
        if let Unit::Lines(end) = self { count_byte(text, end) } else { text.len() as u64 }
    }

    /// The length of the first `count` units of `text`, or of as much as it has. Those are taken off `count`.
    pub fn take(self, text: &[u8], count: &mut u64) -> usize {
        let Unit::Lines(end) = self else {
            let len = clamp(text, *count).len();
            *count -= len as u64;
            return len;
        };
        let mut len = 0;
        while *count > 0 {
            let Some(at) = find_byte(&text[len..], end) else { return text.len() };
            len += at + 1;
            *count -= 1;
        }
        len
    }

    /// Passes the first `count` units to `action`.
    pub fn first(self, reader: &mut Reader, mut count: u64, action: &mut dyn FnMut(&[u8]) -> Result) -> Result {
        while count > 0 && !reader.fill_buf()?.is_empty() {
            let len = self.take(reader.buffered(), &mut count);
            action(&reader.buffered()[..len])?;
            reader.consume(len);
        }
        Ok(())
    }

    /// Passes all but the last `count` units to `action`, and leaves those in the reader's buffer.
    pub fn all_but(self, reader: &mut Reader, count: u64, action: &mut dyn FnMut(&[u8]) -> Result) -> Result {
        let (mut held, mut counted) = (0, 0);
        loop {
            let has_more = reader.read_more()?;
            let text = reader.buffered();
            held += self.count(&text[counted..]);
            if !has_more && let (Unit::Lines(end), Some(&last)) = (self, text.last()) {
                held += u64::from(last != end);
            }
            let len = self.take(text, &mut held.saturating_sub(count));
            action(&text[..len])?;
            held = held.min(count);
            counted = text.len() - len;
            reader.consume(len);
            if !has_more {
                return Ok(());
            }
        }
    }
}
