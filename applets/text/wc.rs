use super::lines::{count_byte, remaining_size, without_end};
use crate::prelude::*;
use text::charset::{Char, Class, STRAY_BYTE, sequence_len};
use text::number::Digits;
use text::show::Right;

applet! {
    /// Count the lines, words and bytes of each file.
    wc "[FILE]...", like Coreutils {
        lines: bool = "l", "lines", "count newlines";
        words: bool = "w", "words", "count words";
        chars: bool = "m", "chars", "count characters";
        bytes: bool = "c", "bytes", "count bytes";
        longest: bool = "L", "max-line-length", "print the width of the longest line";
        list: Option<&'a [u8]> = "", "files0-from=FILE", "take the names from FILE, each ended by NUL";
    }
}

#[derive(Default)]
struct Counts {
    lines: u64,
    words: u64,
    chars: u64,
    bytes: u64,
    longest: u64,
    column: u64,
    in_word: bool,
    /// A no-break space does not part words.
    is_posix: bool,
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    let mut shown = [opts.lines, opts.words, opts.chars, opts.bytes, opts.longest];
    if shown == [false; 5] {
        shown = [true, true, false, true, false];
    }
    let has_names = !cx.operands.is_empty() || opts.list.is_some();
    let is_streamed = opts.list.is_some_and(|list| !status_of(list).is_ok_and(|status| status.is_regular()));
    match opts.list {
        Some(list) => take_operands_from(list, cx)?,
        None if !has_names => cx.operands.push(b"-"),
        None => {}
    }
    let is_lone = cx.operands.len() == 1 && shown.iter().filter(|&&shown| shown).count() == 1;
    let width = if is_lone || is_streamed { 1 } else { width(&cx.operands) };
    let print = |values: [u64; 5], name: Option<&[u8]>, cx: &mut Context| {
        let mut line = Vec::new();
        (0..5).filter(|&index| shown[index]).for_each(|index| put!(&mut line, "{} ", Right(values[index], width)));
        match name {
            Some(name) => print!(cx.out, "{}{}\n", line, name),
            None => cx.out.line(without_end(&line, b' '), b'\n'),
        }
    };
    let mut total = [0; 5];
    cx.for_each_operand(&mut |name, cx| {
        let (mut reader, mut counts) =
            (Input::open(name).about(name)?.reader, Counts { is_posix: cx.is_posix(), ..Counts::default() });
        let result = counts.read(&mut reader, shown, cx.charset).about(name);
        cx.carry_on(result)?;
        let values = [counts.lines, counts.words, counts.chars, counts.bytes, counts.longest.max(counts.column)];
        (0..4).for_each(|index| total[index] += values[index]);
        total[4] = total[4].max(values[4]);
        print(values, has_names.then_some(name), cx)
    })?;
    if cx.operands.len() > 1 {
        print(total, Some(b"total"), cx)?;
    }
    Ok(0)
}

/// For `--files0-from`.
pub fn take_operands_from(list: Arg, cx: &mut Context) -> Result {
    cx.expect_operands(0, 0)?;
    let mut reader = Input::open(list).about(list)?.reader;
    while let Some(name) = reader.line(0).about(list)? {
        cx.operands.push(without_end(name, 0).to_vec().leak());
    }
    Ok(())
}

fn status_of(name: &[u8]) -> sys::Result<sys::fs::Status> {
    if name == b"-" { Fd::STDIN.status() } else { sys::fs::status(name) }
}

/// Enough for the total size, and at least 7 if that is not known.
fn width(names: &[Arg]) -> usize {
    let (mut size, mut least) = (0u64, 1);
    for status in names.iter().filter_map(|name| status_of(name).ok()) {
        if status.is_regular() { size = size.saturating_add(status.size) } else { least = 7 }
    }
    Digits::unsigned(size).len().max(least)
}

impl Counts {
    fn read(&mut self, reader: &mut Reader, shown: [bool; 5], charset: Charset) -> sys::Result<()> {
        if shown == [false, false, false, true, false]
            && let Some(size) = remaining_size(reader.fd())
        {
            reader.fd().seek(sys::Whence::Current, size as i64)?;
            self.bytes = size;
        }
        loop {
            let has_more = reader.read_more()?;
            let mut text = reader.buffered();
            // A character that the block cuts short waits for the next.
            if let Some(len) =
                (1..text.len().min(3) + 1).find(|&len| has_more && sequence_len(text[text.len() - len]) > len)
            {
                text = &text[..text.len() - len];
            }
            self.bytes += text.len() as u64;
            self.lines += count_byte(text, b'\n');
            if shown[1] || shown[2] || shown[4] {
                self.scan(text, charset, shown[4]);
            }
            reader.consume(text.len());
            if !has_more {
                return Ok(());
            }
        }
    }

    fn scan(&mut self, text: &[u8], charset: Charset, measures: bool) {
        let mut at = 0;
        while at < text.len() {
            let (start, mut words, mut in_word) = (at, 0, self.in_word);
            while at < text.len() && matches!(text[at], b' '..=b'~') {
                words += u64::from(!in_word & (text[at] != b' '));
                (in_word, at) = (text[at] != b' ', at + 1);
            }
            let len = (at - start) as u64;
            (self.words, self.in_word, self.chars, self.column) =
                (self.words + words, in_word, self.chars + len, self.column + len);
            if at < text.len() {
                let (char, len) = charset.decode(&text[at..]);
                self.add(char, charset, measures);
                at += len;
            }
        }
    }

    /// What is neither printable nor white space leaves words alone.
    fn add(&mut self, char: Char, charset: Charset, measures: bool) {
        self.chars += u64::from(charset == Charset::Bytes || char & !0xFF != STRAY_BYTE);
        match char {
            9 => self.column += 8 - self.column % 8,
            10 | 12 | 13 => self.longest = self.longest.max(std::mem::take(&mut self.column)),
            11 => {}
            _ if !Class::Print.contains(char) => return,
            _ if measures => self.column += text::width::of_char(char) as u64,
            _ => {}
        }
        let is_space = Class::Space.contains(char) || !self.is_posix && matches!(char, 0xA0 | 0x2007 | 0x202F | 0x2060);
        self.words += u64::from(!self.in_word && !is_space);
        self.in_word = !is_space;
    }
}
