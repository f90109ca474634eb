//! `--pax-option`, and the form of pax records.

use super::Options;
use crate::prelude::*;
use text::bytes::{split, split_once};
use text::glob::Pattern;
use text::path::{base_name, dir_name};
use text::show::Zeros;
use text::time::Time;

/// The name and time of a header that holds records.
pub struct Label {
    /// In which `%d` and `%f` stand for the member's directory and file name.
    template: Vec<u8>,
    pub time: Option<i64>,
}

pub struct Keywords {
    /// The keys that are neither written nor read.
    deleted: Vec<Pattern>,
    /// Records for the whole archive.
    pub global: Vec<u8>,
    /// Records for each member, in place of its own, and their keys.
    pub forced: Vec<u8>,
    forced_keys: Vec<Arg>,
    pub label: Label,
    pub global_label: Label,
}

impl Keywords {
    pub fn new(opts: &Options, cx: &Context) -> Result<Keywords> {
        let process = if cx.is_posix() { ".%p" } else { "" };
        let temporary = cx.variable("TMPDIR").unwrap_or(b"/tmp");
        let mut keywords = Keywords {
            deleted: Vec::new(),
            global: Vec::new(),
            forced: Vec::new(),
            forced_keys: Vec::new(),
            label: Label { template: text!("%d/PaxHeaders{}/%f", process), time: None },
            global_label: Label { template: text!("{}/GlobalHead{}.%n", temporary, process), time: None },
        };
        for list in &opts.pax_options {
            for option in split(list, b',').filter(|option| !option.is_empty()) {
                keywords.take(option, cx)?;
            }
        }
        Ok(keywords)
    }

    fn take(&mut self, option: Arg, cx: &Context) -> Result {
        let invalid = || fail!("invalid pax option '{}'", option);
        let (key, value) = split_once(option, b'=').ok_or_else(invalid)?;
        let (is_forced, key) = (key.ends_with(b":"), key.strip_suffix(b":").unwrap_or(key).trim_ascii());
        let value = match value.trim_ascii_start() {
            [b'{', date @ .., b'}'] => show_time(super::create::parse_time(date, cx)?),
            value => value.to_vec(),
        };
        let label = if key.starts_with(b"glob") { &mut self.global_label } else { &mut self.label };
        match key.strip_prefix(b"glob").unwrap_or(key) {
            b"exthdr.name" => label.template = value,
            b"exthdr.mtime" => label.time = Some(super::read::parse_time(&value).ok_or_else(invalid)?.seconds),
            _ if key == b"delete" => self.deleted.push(Pattern::new(&value, Default::default())),
            _ if key.is_empty() || key.starts_with(b"GNU.") => return Err(invalid()),
            _ => {
                let records = if is_forced { &mut self.forced } else { &mut self.global };
                *records = text!("{}{}", record(key, &value), *records);
                self.forced_keys.extend(is_forced.then_some(key));
            }
        }
        Ok(())
    }

    /// Whether a member's own record counts.
    pub fn allows(&self, key: &[u8]) -> bool {
        !self.forced_keys.contains(&key) && !self.deletes(key)
    }

    pub fn deletes(&self, key: &[u8]) -> bool {
        self.deleted.iter().any(|pattern| pattern.matches(key))
    }
}

impl Label {
    pub fn name(&self, member: &[u8]) -> Vec<u8> {
        fill_name(&self.template, member)
    }
}

pub fn fill_name(mut template: &[u8], name: &[u8]) -> Vec<u8> {
    let mut filled = Vec::new();
    while let Some(&byte) = template.split_off_first() {
        match if byte == b'%' { template.split_off_first() } else { None } {
            Some(b'd') => dir_name(name).show(&mut filled),
            Some(b'f') => base_name(name).show(&mut filled),
            Some(b'p') => sys::process::id().show(&mut filled),
            Some(b'n') => filled.push(b'1'),
            None | Some(b'%') => filled.push(byte),
            Some(&other) => filled.extend([byte, other]),
        }
    }
    filled
}

pub fn record(key: &[u8], value: &[u8]) -> Vec<u8> {
    // The length counts its own digits.
    let rest = key.len() + value.len() + 3;
    let digits = |len: usize| len.ilog10() as usize + 1;
    text!("{} {}={}\n", rest + digits(rest + digits(rest)), key, value)
}

pub fn show_time(time: Time) -> Vec<u8> {
    let mut text = match time {
        Time { nanos: 0, .. } => return text!("{}", time.seconds),
        Time { seconds: ..0, .. } => text!("-{}.{}", -(time.seconds + 1), Zeros(1_000_000_000 - time.nanos, 9)),
        _ => text!("{}.{}", time.seconds, Zeros(time.nanos, 9)),
    };
    while text.pop_if(|last| *last == b'0').is_some() {}
    text
}
