//! A rough reading of a command line, for text that may be incomplete or wrong and so cannot be parsed.

use crate::prelude::*;
use std::ops::Range;
use syntax::quoted_len;
use text::bytes::span;

#[derive(Default)]
pub struct Scan {
    /// Operators are words too.
    pub words: Vec<Range<usize>>,
    pub has_comment: bool,
    /// What the last word leaves open: a quotation mark, a bracket, a backslash, or `=` for an array.
    pub open: Option<u8>,
}

fn operator_len(text: &[u8]) -> usize {
    let (digits, rest) = span(text, |byte| byte.is_ascii_digit());
    let len = match rest {
        [b'<' | b'>', b'(', ..] => return 0,
        [b'<', b'<', b'<' | b'-', ..] => 3,
        [b'<' | b'>', b'&', target @ ..] => 2 + span(target, |byte| byte.is_ascii_digit() || byte == b'-').0.len(),
        [b'<', b'<', ..] | [b'>', b'>' | b'|', ..] => 2,
        [b'<' | b'>', ..] => 1,
        _ if !digits.is_empty() => return 0,
        [b'&', b'&' | b'>', ..] | [b'|', b'|' | b'&', ..] | [b';', b';' | b'&', ..] => 2,
        [b'&' | b'|' | b';' | b'(' | b')', ..] => 1,
        _ => 0,
    };
    digits.len() + len
}

/// The length of the quotation or bracketed group that starts at `at`, or 0. Fails with what stays open.
pub fn group_len(line: &[u8], at: usize) -> std::result::Result<usize, u8> {
    let (len, opener) = match line[at..] {
        [b'$', b'\'', ..] => {
            let mut end = at + 2;
            while *line.get(end).ok_or(b'\'')? != b'\'' {
                end += 1 + usize::from(line[end] == b'\\');
            }
            (end + 1 - at, b'\'')
        }
        [opener @ (b'\\' | b'\'' | b'"' | b'`'), ..] | [b'$', opener @ (b'(' | b'{'), ..] => {
            (quoted_len(&line[at..]), opener)
        }
        [opener @ (b'<' | b'>' | b'!' | b'@' | b'?' | b'+' | b'*' | b'='), b'(', ..] => {
            (quoted_len(&text!("${}", &line[at + 1..])), opener)
        }
        _ => return Ok(0),
    };
    if len == 0 { Err(opener) } else { Ok(len) }
}

pub fn scan(line: &[u8]) -> Scan {
    let (mut scan, mut at) = (Scan::default(), 0);
    while let Some(&first) = line.get(at) {
        let start = at;
        match (first, operator_len(&line[at..])) {
            (b' ' | b'\t' | b'\n', _) => {
                at += 1;
                continue;
            }
            (b'#', _) => {
                at += span(&line[at..], |byte| byte != b'\n').0.len();
                scan.has_comment = true;
                continue;
            }
            (_, len @ 1..) => at += len,
            _ => {
                while let Some(byte) = line.get(at) {
                    match group_len(line, at) {
                        Ok(0) if b" \t\n;&|()<>".contains(byte) => break,
                        Ok(len) => at += len.max(1),
                        Err(opener) => {
                            at = line.len();
                            scan.open = Some(opener);
                        }
                    }
                }
            }
        }
        scan.words.push(start..at);
    }
    scan
}

/// Removes quotation marks and backslashes from text that follows the open `quote`.
pub fn unquote(mut text: &[u8], mut quote: Option<u8>) -> Vec<u8> {
    let mut plain = Vec::new();
    while let Some(&byte) = text.split_off_first() {
        match (byte, quote) {
            _ if Some(byte) == quote => quote = None,
            (b'\'' | b'"', None) => quote = Some(byte),
            (b'\\', None) => plain.extend(text.split_off_first()),
            (b'\\', Some(b'"')) if matches!(text, [b'$' | b'`' | b'"' | b'\\', ..]) => {
                plain.extend(text.split_off_first())
            }
            _ => plain.push(byte),
        }
    }
    plain
}
