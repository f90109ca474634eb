use super::lines::{count_byte, without_end};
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

const TAB: Char = 9;
const NEWLINE: Char = 10;
const VERTICAL_TAB: Char = 11;
const FORM_FEED: Char = 12;
const RETURN: Char = 13;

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

fn run(opts: &mut Options, cx: &mut Context) -> Result<Status> {
    if opts.column_count() == 0 {
        opts.lines = true;
        opts.words = true;
        opts.bytes = true;
    }
    let has_names = !cx.operands.is_empty() || opts.list.is_some();
    let is_streamed = opts.list.is_some_and(|list| !status_of(list).is_ok_and(|status| status.is_regular()));
    match opts.list {
        Some(list) => lists::take_operands_from(list, cx)?,
        None if !has_names => cx.operands.push(b"-"),
        None => {}
    }
    let is_lone = cx.operands.len() == 1 && opts.column_count() == 1;
    let width = if is_lone || is_streamed { 1 } else { width(&cx.operands) };
    let print = |counts: &Counts, name: Option<&[u8]>, cx: &mut Context| {
        let mut line = Vec::new();
        for count in opts.columns(counts) {
            put!(&mut line, "{} ", Right(count, width));
        }
        match name {
            Some(name) => print!(cx.out, "{}{}\n", line, name),
            None => cx.out.line(without_end(&line, b' '), b'\n'),
        }
    };
    let mut total = Counts::default();
    cx.for_each_operand(&mut |name, cx| {
        let (mut reader, mut counts) =
            (cx.open(name).about(name)?.reader, Counts { is_posix: cx.is_posix(), ..Counts::default() });
        let result = counts.read(&mut reader, opts, cx.charset).about(name);
        cx.carry_on(result)?;
        total.include(&counts);
        print(&counts, has_names.then_some(name), cx)
    })?;
    if cx.operands.len() > 1 {
        print(&total, Some(b"total"), cx)?;
    }
    Ok(0)
}

impl Options {
    /// The counts that are asked for, in the order in which they are printed.
    fn columns(&self, counts: &Counts) -> impl Iterator<Item = u64> + use<> {
        let all = [
            (self.lines, counts.lines),
            (self.words, counts.words),
            (self.chars, counts.chars),
            (self.bytes, counts.bytes),
            (self.longest, counts.longest.max(counts.column)),
        ];
        all.into_iter().filter_map(|(is_shown, count)| is_shown.then_some(count))
    }

    fn column_count(&self) -> usize {
        self.columns(&Counts::default()).count()
    }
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
    fn include(&mut self, other: &Counts) {
        self.lines += other.lines;
        self.words += other.words;
        self.chars += other.chars;
        self.bytes += other.bytes;
        self.longest = self.longest.max(other.longest).max(other.column);
    }

    fn read(&mut self, reader: &mut Reader, opts: &Options, charset: Charset) -> Result {
        let needs_characters = opts.words || opts.chars || opts.longest;
        if !needs_characters
            && !opts.lines
            && let Some(size) = reader.remaining_size()
        {
            reader.seek(sys::Whence::Current, size as i64)?;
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
            if needs_characters {
                self.scan(text, charset, opts.longest);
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
                in_word = text[at] != b' ';
                at += 1;
            }
            let len = (at - start) as u64;
            self.words += words;
            self.in_word = in_word;
            self.chars += len;
            self.column += len;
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
            TAB => self.column += 8 - self.column % 8,
            NEWLINE | FORM_FEED | RETURN => self.longest = self.longest.max(std::mem::take(&mut self.column)),
            VERTICAL_TAB => {}
            _ if !Class::Print.contains(char) => return,
            _ if measures => self.column += text::width::of_char(char) as u64,
            _ => {}
        }
        let is_space = Class::Space.contains(char) || !self.is_posix && matches!(char, 0xA0 | 0x2007 | 0x202F | 0x2060);
        self.words += u64::from(!self.in_word && !is_space);
        self.in_word = !is_space;
    }
}
