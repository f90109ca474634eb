//! The colours of `ls`, from `LS_COLORS`.

use crate::prelude::*;
use sys::fs::{self, FileType};
use text::bytes::{equal_ignoring_case, is_among, split, split_once};

const USUAL: &[u8] = b"lc=\x1b[:rc=m:rs=0:di=01;34:ln=01;36:pi=33:so=01;35:bd=01;33:cd=01;33:ex=01;32:\
    su=37;41:sg=30;43:st=37;44:ow=34;42:tw=30;42";

const KEYS: &str = "lc rc ec rs no fi di ln pi so bd cd mi or ex do su sg st ow tw ca mh cl";

/// Keys with their codes. The last of a key counts.
pub struct Palette(Vec<(Vec<u8>, Vec<u8>)>);

impl Palette {
    /// `None` if nothing says that the terminal has colours, or `LS_COLORS` is not valid.
    pub fn new(cx: &mut Context) -> Option<Palette> {
        let is_set = |name| cx.variable(name).is_some_and(|value| !value.is_empty() && value != b"dumb");
        if !["LS_COLORS", "COLORTERM", "TERM"].into_iter().any(is_set) {
            return None;
        }
        let (list, mut pairs) = (text!("{}:{}", USUAL, cx.variable("LS_COLORS").unwrap_or_default()), Vec::new());
        for entry in split(&list, b':').filter(|entry| !entry.is_empty()) {
            let Some((key, code)) =
                split_once(entry, b'=').filter(|(key, _)| key.starts_with(b"*") || is_among(key, KEYS))
            else {
                cx.warn(fail!("unparsable value for LS_COLORS environment variable: '{}'", entry));
                return None;
            };
            pairs.push((decode(key), decode(code)));
        }
        Some(Palette(pairs))
    }

    fn find(&self, is_key: &dyn Fn(&[u8]) -> bool) -> Option<&[u8]> {
        self.0.iter().rfind(|(key, _)| is_key(key)).map(|(_, code)| &code[..])
    }

    #[inline(never)]
    fn code(&self, wanted: &str) -> Option<&[u8]> {
        self.find(&|key| key == wanted.as_bytes())
    }

    /// The code, unless it says to leave such files plain.
    #[inline(never)]
    pub fn color(&self, key: &str) -> Option<&[u8]> {
        self.code(key).filter(|color| !matches!(*color, b"" | b"0" | b"00"))
    }

    /// Whether a link has the colour of what it leads to.
    pub fn follows_links(&self) -> bool {
        self.code("ln") == Some(b"target")
    }

    /// Whether what a link leads to is looked at, and so has a colour of its own in the long format.
    pub fn examines_targets(&self) -> bool {
        self.color("or").or(self.color("mi")).is_some() || self.follows_links() && self.color("ex").is_some()
    }

    /// The colour for a file, which is missing if it has no `status`. An orphan is a link to such a file.
    pub fn of_file(&self, name: &[u8], status: Option<&fs::Status>, is_orphan: bool) -> Option<&[u8]> {
        let Some(status) = status else { return self.color("mi").or(self.code("or")) };
        let special = |rules: &[(u32, &str)]| {
            rules.iter().filter(|(bits, _)| status.mode & bits == *bits).find_map(|(_, key)| self.color(key))
        };
        let is_ending = |key: &[u8]| {
            let start = (name.len() + 1).checked_sub(key.len());
            key.starts_with(b"*") && start.is_some_and(|start| equal_ignoring_case(&name[start..], &key[1..]))
        };
        match status.kind() {
            FileType::Directory => special(&[(0o1002, "tw"), (0o2, "ow"), (0o1000, "st")]).or(self.code("di")),
            FileType::Symlink if is_orphan && (self.follows_links() || self.color("or").is_some()) => self.code("or"),
            FileType::Symlink => self.code("ln"),
            FileType::Fifo => self.code("pi"),
            FileType::Socket => self.code("so"),
            FileType::BlockDevice => self.code("bd"),
            FileType::CharacterDevice => self.code("cd"),
            _ => special(&[(0o4000, "su"), (0o2000, "sg"), (0o100, "ex"), (0o10, "ex"), (0o1, "ex")])
                .or(self.color("mh").filter(|_| status.links > 1))
                .or_else(|| self.find(&is_ending))
                .or(self.code("fi")),
        }
    }

    pub fn switch_to(&self, color: &[u8], out: &mut Vec<u8>) {
        put!(out, "{}{}{}", self.code("lc").unwrap_or_default(), color, self.code("rc").unwrap_or_default());
    }

    pub fn reset(&self, out: &mut Vec<u8>) {
        match self.code("ec") {
            Some(end) => end.show(out),
            None => self.switch_to(self.code("rs").unwrap_or_default(), out),
        }
    }
}

/// With the escapes of C, `\e`, `\_` for a space, and `^X` for a control character.
fn decode(mut text: &[u8]) -> Vec<u8> {
    let mut out = Vec::new();
    while let Some(&byte) = text.split_off_first() {
        let known = if byte == b'\\' { text::escape::take_awk_escape(&mut text) } else { None };
        let next = if known.is_none() && b"\\^".contains(&byte) { text.split_off_first().copied() } else { None };
        out.push(match (byte, next) {
            (_, None) => known.unwrap_or(byte),
            (_, Some(b'?')) => 0x7F,
            (b'^', Some(letter)) => letter & 0x1F,
            (_, Some(b'e')) => 0x1B,
            (_, Some(b'_')) => b' ',
            (_, Some(other)) => other,
        });
    }
    out
}
