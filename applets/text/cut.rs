use super::lines::{line_end, next_line, without_end};
use crate::given;
use crate::prelude::*;
use text::bytes::{find_byte, sort_by, split_once};
use text::number::parse_in_base;
use text::regex::{Flags, Syntax};

applet! {
    /// Print parts of each line.
    /// A LIST has ranges such as 3, 3-5, 3- and -5, parted by commas.
    cut "[FILE]...", like Coreutils {
        bytes: Vec<&'a [u8]> = "bc", "bytes|characters=LIST", "select these bytes";
        fields: Vec<&'a [u8]> = "f", "fields=LIST", "select these fields";
        words: Vec<&'a [u8]> = "F", "=LIST", "as -f, where -d is an extended regex, by default for white space";
        delimiter: Option<&'a [u8]> = "d", "delimiter=BYTE", "fields are parted by BYTE, not a tab";
        only_delimited: bool = "s", "only-delimited", "leave out lines with no delimiter";
        complement: bool = "", "complement", "select what the list does not";
        joiner: Option<&'a [u8]> = "O", "output-delimiter=TEXT", "put TEXT between the parts";
        zero: bool = "z", "zero-terminated", "lines end in NUL, not newline";
        _ignored: bool = "n", "", "ignored";
    }
}

/// The start, counted from 0, and the end.
type Range = (usize, usize);

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    let list = match (&opts.bytes[..], &[&opts.fields[..], &opts.words].concat()[..]) {
        ([], []) => Err(fail!("you must specify a list of bytes, characters, or fields")),
        ([_], []) if opts.delimiter.is_some() || opts.only_delimited => Err(fail!("-d and -s are only for fields")),
        _ if opts.words.is_empty() && opts.delimiter.is_some_and(|text| text.len() > 1) => {
            Err(fail!("the delimiter must be a single character"))
        }
        ([list], []) | ([], [list]) => parse_list(list, opts.complement),
        _ => Err(fail!("only one list may be specified")),
    };
    let (ranges, end) = (list.map_err(|error| cx.misuse(error))?, line_end(opts.zero));
    let delimiter = opts.delimiter.map_or(b'\t', |text| text.first().copied().unwrap_or(0));
    let joiner = opts.joiner.map(|text| if text.is_empty() { b"\0" } else { text });
    if !opts.words.is_empty() {
        return cut_words(&ranges, opts, cx);
    }
    let cut = |line: &[u8], is_delimited: bool, out: &mut Vec<u8>| {
        if opts.fields.is_empty() {
            cut_bytes(line, &ranges, joiner.unwrap_or_default(), out);
        } else if is_delimited || find_byte(line, delimiter).is_some() {
            cut_fields(line, &ranges, delimiter, joiner.unwrap_or(&[delimiter]), out);
        } else if opts.only_delimited {
            return;
        } else {
            out.extend_from_slice(line);
        }
        out.push(end);
    };
    cx.for_each_input(&mut |input, cx| {
        if delimiter == end && opts.bytes.is_empty() {
            // The lines are the fields of one record.
            let all = input.reader.read_to_end()?;
            if !all.is_empty() {
                cut(without_end(&all, end), all.ends_with(&[end]), cx.out.buffer());
            }
            return Ok(());
        }
        while let Some(line) = next_line(&mut input.reader, end, &mut cx.out)? {
            cut(line, false, cx.out.buffer());
            cx.out.spill()?;
        }
        Ok(())
    })
}

fn cut_words(ranges: &[Range], opts: &Options, cx: &mut Context) -> Result<Status> {
    let flags = Flags { syntax: Syntax::Extended, charset: cx.charset, ..Flags::default() };
    let (regex, end) = (given::regex(&[opts.delimiter.unwrap_or(b"[[:space:]]+")], flags)?, line_end(opts.zero));
    cx.for_each_input(&mut |input, cx| {
        while let Some(line) = next_line(&mut input.reader, end, &mut cx.out)? {
            let (mut kept, mut field, mut start, mut from) = (Vec::new(), 0, 0, 0);
            while start <= line.len() {
                let gap = if from < line.len() { regex.find(line, from) } else { None };
                let gap = gap.unwrap_or(line.len()..line.len() + 1);
                if gap.is_empty() {
                    from = gap.end + cx.charset.first_len(&line[gap.end..]);
                    continue;
                }
                if ranges.iter().any(|&(start, end)| (start..end).contains(&field)) {
                    let joiner = if kept.is_empty() { b"" } else { opts.joiner.unwrap_or(b" ") };
                    put!(&mut kept, "{}{}", joiner, &line[start..gap.start]);
                }
                field += 1;
                start = gap.end;
                from = gap.end;
            }
            given::check_regex(&regex)?;
            if field > 1 || !opts.only_delimited {
                cx.out.line(&kept, end)?;
            }
        }
        Ok(())
    })
}

/// Ranges in order, none of which overlap.
fn parse_list(list: &[u8], complement: bool) -> Result<Vec<Range>> {
    let mut given = Vec::new();
    for item in list.split(|byte| b", \t".contains(byte)) {
        let (first, last) = split_once(item, b'-').unwrap_or((item, item));
        let number = |text: &[u8], absent| match parse_in_base(text, 10) {
            None if text.is_empty() && item.len() > 1 => Ok(absent),
            None if !item.is_empty() => Err(fail!("invalid range '{}'", item)),
            None | Some(0) => Err(fail!("fields and positions are numbered from 1")),
            Some(number) => Ok(number.try_into().unwrap_or(usize::MAX)),
        };
        let (start, end) = (number(first, 1)? - 1, number(last, usize::MAX)?);
        if start >= end {
            return Err(fail!("invalid decreasing range"));
        }
        given.push((start, end));
    }
    sort_by(&mut given, |a, b| a.0 < b.0);
    given.push((usize::MAX, usize::MAX));
    let (mut ranges, mut reached) = (Vec::<Range>::new(), 0);
    for (start, end) in given {
        match ranges.last_mut() {
            _ if complement => ranges.extend((reached < start).then_some((reached, start))),
            Some(last) if start < last.1 => last.1 = last.1.max(end),
            _ => ranges.extend((start < end).then_some((start, end))),
        }
        reached = reached.max(end);
    }
    Ok(ranges)
}

fn cut_bytes(line: &[u8], ranges: &[Range], joiner: &[u8], out: &mut Vec<u8>) {
    for (index, &(start, end)) in ranges.iter().take_while(|range| range.0 < line.len()).enumerate() {
        if index > 0 {
            out.extend_from_slice(joiner);
        }
        out.extend_from_slice(&line[start..end.min(line.len())]);
    }
}

fn cut_fields(line: &[u8], ranges: &[Range], delimiter: u8, joiner: &[u8], out: &mut Vec<u8>) {
    let (mut field, mut at, mut before) = (0, 0, &b""[..]);
    for &(start, end) in ranges {
        while field < end && at <= line.len() {
            let rest = &line[at..];
            let takes_all = field >= start && end == usize::MAX && joiner == [delimiter];
            let len = if takes_all { rest.len() } else { find_byte(rest, delimiter).unwrap_or(rest.len()) };
            if field >= start {
                out.extend_from_slice(std::mem::replace(&mut before, joiner));
                out.extend_from_slice(&rest[..len]);
            }
            field += 1;
            at += len + 1;
        }
    }
}
