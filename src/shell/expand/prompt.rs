//! The backslash escapes of prompts.

use crate::prelude::*;
use text::number::take_digits;

/// Writes control characters as `^A`, so that a directory's name cannot send the terminal commands.
fn visible(name: &[u8]) -> Vec<u8> {
    let mut shown = Vec::new();
    for &byte in name {
        if byte.is_ascii_control() && byte != b'\t' { put!(&mut shown, "^{}", byte ^ 0x40) } else { shown.push(byte) }
    }
    shown
}

impl Shell {
    /// Decodes and expands a prompt. With `marks_invisible`, `\[` and `\]` become the bytes 1 and 2.
    pub fn expand_prompt(&mut self, prompt: &[u8], marks_invisible: bool) -> Vec<u8> {
        let expands = self.is(Opt::Promptvars) || self.is(Opt::Posix);
        let (mut rest, mut decoded) = (prompt, Vec::new());
        while let Some(&byte) = rest.split_off_first() {
            match (byte, rest.first()) {
                (b'!', Some(b'!')) if self.is(Opt::Posix) => decoded.extend(rest.split_off_first()),
                (b'!', _) if self.is(Opt::Posix) => self.history_number().max(1).show(&mut decoded),
                (b'\\', Some(b'"')) if expands => decoded.extend(rest.split_off_first()),
                (b'\\', Some(b'[' | b']')) => {
                    decoded.extend(marks_invisible.then_some(if rest[0] == b'[' { 1 } else { 2 }));
                    rest = &rest[1..];
                }
                (b'\\', Some(&letter)) => match self.prompt_escape(&mut rest) {
                    // What comes from outside, such as a directory's name, must not be expanded.
                    Some(text) if expands && letter != b'\\' && !letter.is_ascii_digit() => {
                        text::quote::backslash_before(b"$`\\", &text, &mut decoded);
                    }
                    Some(text) => text.show(&mut decoded),
                    None => decoded.push(b'\\'),
                },
                _ => decoded.push(byte),
            }
        }
        if !expands {
            return decoded;
        }
        let saved = self.save_status();
        let expanded = self.expand_string(&decoded).unwrap_or(decoded);
        self.restore_status(saved);
        expanded
    }

    /// Takes one escape off `rest`, which starts after the backslash. `None`, and nothing taken, if it is none.
    fn prompt_escape(&mut self, rest: &mut &[u8]) -> Option<Vec<u8>> {
        let (&letter, mut after) = rest.split_first()?;
        let text = match letter {
            b'0'..=b'7' => {
                after = rest;
                let code =
                    take_digits(&mut after, 8, 3).filter(|_| rest.len() - after.len() == 3 || after.is_empty())?;
                (code as u8 != 0).then_some(code as u8).into_iter().collect()
            }
            b'a' | b'n' | b'r' => vec![text::escape::control_of_letter(letter)?],
            b'e' => vec![0x1B],
            b'\\' => vec![letter],
            b'$' => vec![if sys::process::effective_user() == 0 { b'#' } else { b'$' }],
            b'd' => self.format_now(b"%a %b %d"),
            b't' => self.format_now(b"%H:%M:%S"),
            b'T' => self.format_now(b"%I:%M:%S"),
            b'@' => self.format_now(b"%I:%M %p"),
            b'A' => self.format_now(b"%H:%M"),
            b'D' => {
                let braced = after.strip_prefix(b"{")?;
                let format;
                (format, after) = text::bytes::split_once(braced, b'}').unwrap_or((braced, &[]));
                self.format_now(if format.is_empty() { b"%X" } else { format })
            }
            b'h' => text::bytes::split(&sys::process::host_name(), b'.').next()?.to_vec(),
            b'H' => sys::process::host_name(),
            b'j' => text!("{}", self.jobs.unfinished()),
            b'l' => Fd::STDIN.terminal_name().map_or(b"tty".to_vec(), |path| text::path::base_name(&path).to_vec()),
            b's' => text::path::base_name(self.parameters.zero()).to_vec(),
            b'u' => match sys::accounts::User::with_id(sys::process::user()) {
                Some(user) => user.name,
                None if sys::process::user() == 0 => b"root".to_vec(),
                None => b"I have no name!".to_vec(),
            },
            b'v' => b"5.2".to_vec(),
            b'V' => b"5.2.15".to_vec(),
            b'w' | b'W' => visible(&self.prompt_directory(letter == b'W')),
            b'!' => text!("{}", self.history_number().max(1)),
            b'#' => text!("{}", self.session.command_number()),
            _ => return None,
        };
        *rest = after;
        Some(text)
    }

    fn format_now(&mut self, format: &[u8]) -> Vec<u8> {
        let mut text = Vec::new();
        self.zone().local(sys::clock::now()).format_as_libc(format, &mut text);
        text
    }

    fn prompt_directory(&mut self, only_last: bool) -> Vec<u8> {
        let directory = self.text_of(known::PWD).unwrap_or_else(|| self.directories.current().to_vec());
        let short = self.abbreviate_home(&directory);
        if only_last {
            return text::path::base_name(&short).to_vec();
        }
        let kept = self.setting("PROMPT_DIRTRIM").and_then(|kept| text::number::parse_unsigned::<usize>(&kept));
        let head = usize::from(short.starts_with(b"~/")) * 2;
        let mut slashes = (head..short.len()).rev().filter(|&at| short[at] == b'/');
        match kept.and_then(|kept| slashes.nth(kept.checked_sub(1)?)) {
            Some(cut) if cut > head + 3 => text!("{}...{}", &short[..head], &short[cut..]),
            _ => short,
        }
    }

    /// Writes the home directory at the start of a path as `~`.
    pub fn abbreviate_home(&self, path: &[u8]) -> Vec<u8> {
        let home = self.vars.plain(known::HOME).and_then(Value::scalar).filter(|home| home.len() > 1);
        match home.and_then(|home| path.strip_prefix(&home[..])) {
            Some(rest @ ([] | [b'/', ..])) => text!("~{}", rest),
            _ => path.to_vec(),
        }
    }
}
