//! The orders in which `ls` lists.

use super::settings::Settings;
use super::{Item, Options};
use std::cmp::Ordering;

text::keywords! {
    pub enum Key {
        None "none",
        Name "",
        Size "size",
        Time "time",
        Version "version",
        Extension "extension",
        Width "width",
    }
}

pub fn sort(items: &mut [Item], opts: &Options, settings: &Settings) {
    if settings.key == Key::None {
        return;
    }
    text::bytes::sort_by(items, |a, b| {
        if opts.directories_first && a.leads_to_directory() != b.leads_to_directory() {
            return a.leads_to_directory();
        }
        let (a, b) = if opts.reverse { (b, a) } else { (a, b) };
        compare(a, b, settings.key).then_with(|| a.name.cmp(&b.name)).is_lt()
    });
}

fn compare(a: &Item, b: &Item, key: Key) -> Ordering {
    let size = |item: &Item| item.status.as_ref().map(|status| status.size);
    match key {
        Key::None | Key::Name => Ordering::Equal,
        Key::Size => size(b).cmp(&size(a)),
        Key::Time => b.time.cmp(&a.time),
        Key::Version => text::version::compare(&a.name, &b.name),
        Key::Extension => extension(&a.name).cmp(extension(&b.name)),
        Key::Width => a.name.len().cmp(&b.name.len()),
    }
}

fn extension(name: &[u8]) -> &[u8] {
    text::bytes::rfind_byte(name, b'.').map_or(b"", |dot| &name[dot..])
}
