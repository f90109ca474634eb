//! `env -S`

use crate::prelude::*;
use text::bytes::{is_space, span, split_once};

/// A variable can hold an `-S` that names it again.
const MOST_EXPANSIONS: usize = 1000;

/// Replaces each `-S TEXT` by its words, which may be options too. That decides where the options end, so it comes
/// before they are parsed.
pub(super) fn expand_arguments(_: &mut super::Options, cx: &mut Context) -> Result {
    let (mut rest, mut done, mut expansions) = (std::mem::take(&mut cx.operands), Vec::new(), 0);
    rest.reverse();
    while let Some(arg) = rest.pop_if(|arg| matches!(arg, [b'-', _, ..]) && *arg != b"--") {
        let (before, letter, attached) = dissect(arg);
        let value = attached.or_else(|| if b"SuC".contains(&letter) { rest.pop() } else { None });
        let Some(text) = value.filter(|_| letter == b'S') else {
            done.push(arg);
            done.extend(value.filter(|_| attached.is_none()));
            continue;
        };
        expansions += 1;
        if expansions > MOST_EXPANSIONS {
            return Err(fail!("-S is nested too deeply"));
        }
        done.extend(Some(before).filter(|before| before.len() > 1));
        let mut words = split(text, cx)?;
        while let Some(word) = words.pop() {
            rest.push(word);
        }
    }
    rest.reverse();
    done.append(&mut rest);
    cx.operands = done;
    Ok(())
}

/// The flags before the first option that needs a value, that option's letter or 0, and the value if it is attached.
fn dissect(arg: Arg) -> (Arg, u8, Option<Arg>) {
    if let Some(long) = arg.strip_prefix(b"--") {
        let (name, value) = split_once(long, b'=').map_or((long, None), |(name, value)| (name, Some(value)));
        let options = [("split-string", b'S'), ("unset", b'u'), ("chdir", b'C')];
        let found = options.iter().find(|(whole, _)| whole.as_bytes().starts_with(name));
        return (b"", found.map_or(0, |&(_, letter)| letter), value);
    }
    match span(arg, |byte| !b"SuC".contains(&byte)) {
        (before, [letter, value @ ..]) => (before, *letter, Some(value).filter(|value| !value.is_empty())),
        (before, []) => (before, 0, None),
    }
}

fn split(mut text: &[u8], cx: &Context) -> Result<Vec<Arg>> {
    let (mut words, mut word, mut quote) = (Vec::new(), None::<Vec<u8>>, None);
    let mut end_word = |word: &mut Option<Vec<u8>>| words.extend(word.take().map(|word| &*word.leak()));
    while let Some(&byte) = text.split_off_first() {
        match (byte, quote) {
            (b'\'' | b'"', None) => {
                word.get_or_insert_default();
                quote = Some(byte);
            }
            _ if quote == Some(byte) => quote = None,
            (_, None) if is_space(byte) => end_word(&mut word),
            (b'#', None) if word.is_none() => break,
            (b'\\', _) if quote != Some(b'\'') || matches!(text, [b'\\' | b'\'', ..]) => {
                match *text.split_off_first().ok_or_else(|| fail!("invalid backslash at end of string in -S"))? {
                    b'_' if quote.is_none() => end_word(&mut word),
                    b'c' if quote.is_none() => break,
                    letter => word.get_or_insert_default().push(unescape(letter)?),
                }
            }
            (b'$', None | Some(b'"')) => {
                if let Some(value) = take_variable(&mut text, cx)? {
                    word.get_or_insert_default().extend_from_slice(value);
                }
            }
            _ => word.get_or_insert_default().push(byte),
        }
    }
    end_word(&mut word);
    if quote.is_some() { Err(fail!("no terminating quote in -S string")) } else { Ok(words) }
}

fn unescape(letter: u8) -> Result<u8> {
    match letter {
        b'"' | b'#' | b'$' | b'\'' | b'\\' => Some(letter),
        b'_' => Some(b' '),
        b'f' | b'n' | b'r' | b't' | b'v' => text::escape::control_of_letter(letter),
        b'c' => return Err(fail!("'\\c' must not appear in double-quoted -S string")),
        _ => None,
    }
    .ok_or_else(|| fail!("invalid sequence '\\{}' in -S", letter))
}

/// Takes `{NAME}`, and returns the variable's value.
fn take_variable(text: &mut &[u8], cx: &Context) -> Result<Option<Arg>> {
    let inner = text.strip_prefix(b"{").unwrap_or_default();
    match span(inner, |byte| byte.is_ascii_alphanumeric() || byte == b'_') {
        (name @ [b'A'..=b'z', ..], [b'}', rest @ ..]) => {
            *text = rest;
            Ok(cx.env.iter().find_map(|entry| entry.strip_prefix(name)?.strip_prefix(b"=")))
        }
        _ => Err(fail!("only ${VARNAME} expansion is supported, error at: ${}", *text)),
    }
}
