//! The language of `~/.inputrc`.

use crate::Settings;
use crate::keymap::{control, parse_keys};
use crate::prelude::*;
use std::cmp::Ordering;
use text::bytes::{is_space, span, split, split_once};

const VERSION: (u32, u32) = (8, 2);
const DEEPEST_INCLUDE: usize = 16;

/// What an inputrc can ask about, and what went wrong in it.
pub struct Environment {
    pub application: &'static str,
    pub terminal: Vec<u8>,
    pub home: Vec<u8>,
    /// Lines for standard error.
    pub complaints: Vec<u8>,
}

/// The first word, and the rest without the blanks around it.
fn split_word(text: &[u8]) -> (&[u8], &[u8]) {
    let (word, rest) = span(text, |byte| !is_space(byte));
    (word, rest.trim_ascii())
}

/// The text inside the quotes that `text` starts with, and what follows them.
fn split_quoted(text: &[u8]) -> Option<(&[u8], &[u8])> {
    let mut at = 1;
    while *text.get(at)? != text[0] {
        at += if text[at] == b'\\' { 2 } else { 1 };
    }
    Some((&text[1..at], &text[at + 1..]))
}

/// Decodes a name such as `Control-x` or `M-Rubout`.
fn parse_key_name(name: &[u8]) -> Option<Vec<u8>> {
    let (mut rest, mut keys, mut is_control) = (name, Vec::new(), false);
    while let Some((modifier @ [_, ..], after @ [_, ..])) = split_once(rest, b'-') {
        match &modifier.to_ascii_lowercase()[..] {
            b"m" | b"meta" => keys.push(ESCAPE),
            b"c" | b"ctrl" | b"control" => is_control = true,
            _ => return None,
        }
        rest = after;
    }
    let key = match &rest.to_ascii_lowercase()[..] {
        [_] => rest[0],
        b"del" | b"rubout" => DELETE,
        b"esc" | b"escape" => ESCAPE,
        b"lfd" | b"newline" => b'\n',
        b"ret" | b"return" => b'\r',
        b"spc" | b"space" => b' ',
        b"tab" => b'\t',
        _ => return None,
    };
    keys.push(if is_control { control(key) } else { key });
    Some(keys)
}

/// Takes `KEYS: VALUE` apart. The flag says that the value was in quotes.
pub fn split_binding(line: &[u8]) -> Result<(Vec<u8>, &[u8], bool), &'static str> {
    let (keys, rest) = match line {
        [b'"', ..] => split_quoted(line).map(|(keys, rest)| (parse_keys(keys), rest)).ok_or("no closing `\"'")?,
        _ => {
            let (name, rest) = span(line, |byte| byte != b':' && !is_space(byte));
            (parse_key_name(name).ok_or("unknown key name")?, rest)
        }
    };
    if rest.is_empty() {
        return Err("no key sequence terminator");
    }
    let rest = rest.trim_ascii();
    match rest.strip_prefix(b":").unwrap_or(rest).trim_ascii() {
        value @ [b'"' | b'\'', ..] => Ok((keys, split_quoted(value).ok_or("no closing quote")?.0, true)),
        value => Ok((keys, value, false)),
    }
}

impl Settings {
    pub fn read_file(&mut self, path: &[u8], environment: &mut Environment) -> sys::Result<()> {
        self.include(path, environment, 0)
    }

    fn include(&mut self, path: &[u8], environment: &mut Environment, depth: usize) -> sys::Result<()> {
        let path = path.strip_prefix(b"~/").map_or(path.to_vec(), |rest| text!("{}/{}", environment.home, rest));
        let content = text::script::clean(sys::fs::read(&path)?);
        // For each open `$if`, whether its lines count.
        let mut conditions = Vec::new();
        for (index, line) in split(&content, b'\n').enumerate() {
            let (line, is_active) = (line.trim_ascii(), !conditions.contains(&false));
            let result = match line.strip_prefix(b"$").map(|directive| split_word(directive.trim_ascii())) {
                Some((b"if", test)) => {
                    conditions.push(self.holds(test, environment));
                    Ok(())
                }
                Some((b"else", _)) => conditions.last_mut().map(|holds| *holds ^= true).ok_or("no matching $if"),
                Some((b"endif", _)) => conditions.pop().map(drop).ok_or("no matching $if"),
                _ if !is_active => Ok(()),
                Some((b"include", _)) if depth == DEEPEST_INCLUDE => return Err(sys::Errno::ELOOP),
                Some((b"include", path)) => match self.include(path, environment, depth + 1) {
                    Err(sys::Errno::ELOOP) if depth > 0 => return Err(sys::Errno::ELOOP),
                    Err(sys::Errno::ELOOP) => Err("nested too deeply"),
                    _ => Ok(()),
                },
                Some(_) => Err("unknown parser directive"),
                None => self.apply(line),
            };
            if let Err(problem) = result {
                put!(&mut environment.complaints, "readline: {}: line {}: {}: {}\n", path, index + 1, line, problem);
            }
        }
        Ok(())
    }

    fn holds(&self, test: &[u8], environment: &Environment) -> bool {
        let test = test.to_ascii_lowercase();
        let (name, rest) = span(&test, |byte| !b"=!<> \t".contains(&byte));
        let (operator, value) = span(rest.trim_ascii(), |byte| b"=!<>".contains(&byte));
        let value = split_word(value.trim_ascii()).0;
        let terminal = &environment.terminal[..];
        let is_equal = match name {
            _ if operator.is_empty() => return name == environment.application.as_bytes(),
            b"mode" => value == self.text(Text::EditingMode),
            b"term" => value == terminal || split(terminal, b'-').next() == Some(value),
            b"version" => {
                let (major, minor) = split_once(value, b'.').unwrap_or((value, b"0"));
                let number = |digits| text::number::parse_unsigned(digits).unwrap_or(0);
                let sign = match VERSION.cmp(&(number(major), number(minor))) {
                    Ordering::Less => b'<',
                    Ordering::Equal => b'=',
                    Ordering::Greater => b'>',
                };
                return operator.contains(&sign) != operator.starts_with(b"!");
            }
            _ => self.value(name) == Some(value),
        };
        is_equal != operator.starts_with(b"!")
    }

    /// Carries out one line that is a binding or sets a variable. Fails with what is wrong.
    pub fn apply(&mut self, line: &[u8]) -> Result<(), &'static str> {
        let line = line.trim_ascii();
        match split_word(line) {
            ([] | [b'#', ..], _) => {}
            (word, rest) if word.eq_ignore_ascii_case(b"set") => {
                let (name, value) = split_word(rest);
                self.set(name, value)?;
            }
            _ => {
                let (keys, value, is_macro) = split_binding(line)?;
                let action = match split_word(value).0 {
                    _ if is_macro => Some(Action::Macro(parse_keys(value))),
                    [] => None,
                    name => Some(Action::Command(Command::named(name).ok_or("unknown function name")?)),
                };
                self.bindings.bind(self.keymap, &keys, action);
            }
        }
        Ok(())
    }
}
