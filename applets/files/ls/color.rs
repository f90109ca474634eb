//! The colours of `ls`, from `LS_COLORS`.

use crate::prelude::*;
use sys::fs::{self, FileType};
use text::bytes::{split, split_once};

const USUAL: &[u8] =
    b"di=01;34:ln=01;36:pi=33:so=01;35:bd=01;33:cd=01;33:ex=01;32:su=37;41:sg=30;43:st=37;44:ow=34;42:tw=30;42";

/// `KEY=COLOUR` with colons between. The last of a key counts.
pub struct Palette(Vec<u8>);

impl Palette {
    /// `None` if nothing says that the terminal has colours.
    pub fn new(cx: &Context) -> Option<Palette> {
        let is_set = |name| cx.variable(name).is_some_and(|value| !value.is_empty() && value != b"dumb");
        let chosen = cx.variable("LS_COLORS").unwrap_or_default();
        ["LS_COLORS", "COLORTERM", "TERM"].into_iter().any(is_set).then(|| Palette(text!("{}:{}", USUAL, chosen)))
    }

    fn find(&self, is_key: &dyn Fn(&[u8]) -> bool) -> Option<&[u8]> {
        let (_, color) =
            split(&self.0, b':').rev().filter_map(|pair| split_once(pair, b'=')).find(|(key, _)| is_key(key))?;
        Some(color).filter(|color| !matches!(*color, b"" | b"0" | b"00"))
    }

    /// The colour for a file, which is missing if it has no `status`. An orphan is a link to such a file.
    pub fn color(&self, name: &[u8], status: Option<&fs::Status>, is_orphan: bool) -> Option<&[u8]> {
        let get = |wanted: &str| self.find(&|key| key == wanted.as_bytes());
        let Some(status) = status else { return get("mi").or_else(|| get("or")) };
        let special = |rules: &[(u32, &str)]| {
            rules.iter().filter(|(bits, _)| status.mode & bits == *bits).find_map(|(_, key)| get(key))
        };
        match status.kind() {
            FileType::Directory => special(&[(0o1002, "tw"), (0o2, "ow"), (0o1000, "st"), (0, "di")]),
            FileType::Symlink => get("or").filter(|_| is_orphan).or_else(|| get("ln")),
            FileType::Fifo => get("pi"),
            FileType::Socket => get("so"),
            FileType::BlockDevice => get("bd"),
            FileType::CharacterDevice => get("cd"),
            _ => special(&[(0o4000, "su"), (0o2000, "sg"), (0o100, "ex"), (0o10, "ex"), (0o1, "ex")])
                .or_else(|| self.find(&|key| key.strip_prefix(b"*").is_some_and(|ending| name.ends_with(ending))))
                .or_else(|| get("fi")),
        }
    }
}
