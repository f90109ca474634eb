use crate::given;
use crate::prelude::*;
use crate::streams::BLOCK;
use std::ops::Range;
use sys::Whence;
use text::regex::{Flags, Regex};

applet! {
    /// Print the lines of each file in reverse.
    tac "[FILE]...", like Coreutils {
        before: bool = "b", "before", "a separator belongs to what follows it";
        regex: bool = "r", "regex", "the separator is a regular expression";
        separator: Option<&'a [u8]> = "s", "separator=TEXT", "lines end in TEXT, not newline";
    }
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    let separator = opts.separator.map_or(&b"\n"[..], |text| if text.is_empty() { b"\0" } else { text });
    let regex = opts.regex.then(|| compile(separator, cx.charset)).transpose()?;
    let find_last = |text: &[u8]| match &regex {
        Some(regex) => last_match(regex, text),
        None => text::bytes::rfind(text, separator).map(|at| at..at + separator.len()),
    };
    cx.for_each_input(&mut |input, cx| {
        let reader = &mut input.reader;
        // A regular file is read from its end, a piece at a time.
        let mut unread = reader.remaining_size().unwrap_or(0);
        let start = if unread > 0 { reader.seek(Whence::Current, unread as i64)? - unread } else { 0 };
        let mut text = reader.read_to_end()?;
        let mut unsearched = text.len();
        loop {
            while let Some(found) = find_last(&text[..unsearched]) {
                let cut = if opts.before { found.start } else { found.end };
                cx.out.write(&text[cut..])?;
                text.truncate(cut);
                unsearched = found.start;
            }
            regex.as_deref().map_or(Ok(()), given::check_regex)?;
            let Some(fd) = reader.fd().filter(|_| unread > 0) else { return cx.out.write(&text) };
            let mut piece = vec![0; unread.min(text.len().max(BLOCK) as u64) as usize];
            unread -= piece.len() as u64;
            unsearched += piece.len();
            if fd.read_at(&mut piece, start + unread)? < piece.len() {
                return Err(fail!("{}: file shrank", input.name));
            }
            piece.append(&mut text);
            text = piece;
        }
    })
}

/// The syntax is basic, except that `+` and `?` need no backslash.
fn compile(mut pattern: &[u8], charset: Charset) -> Result<Box<Regex>> {
    let (mut basic, mut in_brackets) = (Vec::new(), false);
    while let Some(&byte) = pattern.split_off_first() {
        match (byte, pattern) {
            _ if in_brackets => in_brackets = byte != b']',
            (b'[', _) => in_brackets = true,
            (b'+' | b'?', _) => basic.push(b'\\'),
            (b'\\', [next, rest @ ..]) => {
                if !b"+?{}".contains(next) {
                    basic.push(byte);
                }
                basic.push(*next);
                pattern = rest;
                continue;
            }
            _ => {}
        }
        basic.push(byte);
    }
    given::regex(&[&basic], Flags { charset, ..Flags::default() })
}

/// The match that starts last.
fn last_match(regex: &Regex, text: &[u8]) -> Option<Range<usize>> {
    (0..text.len()).rev().find_map(|at| regex.find(text, at).filter(|found| found.start == at))
}
