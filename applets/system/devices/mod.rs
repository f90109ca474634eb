//! Finding block devices by what they hold, by number, and by the names that udev would give them.

mod hardware;

use super::{kernel_files, probe};
use crate::prelude::*;
use sys::fs::{self, FileType};
use text::bytes::{is_among, split_once};
use text::number::{parse_signed, parse_unsigned};
use text::path::base_name;

/// The block devices in `/dev`. Those of the device mapper go by their names, where they have a node of that name.
pub fn all() -> Vec<Vec<u8>> {
    let mut paths = Vec::new();
    for name in kernel_files::names_in(b"/dev") {
        let path = text!("/dev/{}", name);
        let Some(number) = fs::link_status(&path).ok().as_ref().and_then(number_in) else { continue };
        let mapped = text!("/dev/mapper/{}", attribute(&path, "dm/name"));
        paths.push(if number_of(&mapped) == Some(number) { mapped } else { path });
    }
    paths
}

fn number_in(status: &fs::Status) -> Option<u64> {
    Some(status.node_device).filter(|_| status.kind() == FileType::BlockDevice)
}

pub fn number_of(path: &[u8]) -> Option<u64> {
    number_in(&fs::status(path).ok()?)
}

pub fn with_number(number: u64) -> Option<Vec<u8>> {
    all().into_iter().find(|path| number_of(path) == Some(number))
}

/// `MAJOR:MINOR`
pub fn parse_number(text: &[u8]) -> Option<u64> {
    let (major, minor) = split_once(text, b':')?;
    Some(fs::device_number(parse_unsigned(major)?, parse_unsigned(minor)?))
}

/// A device's directory in `/sys`.
fn home(device: &[u8]) -> Vec<u8> {
    let number = number_of(device).unwrap_or(0);
    text!("/sys/dev/block/{}:{}", fs::major(number), fs::minor(number))
}

fn attribute(device: &[u8], name: &str) -> Vec<u8> {
    kernel_files::attribute(&text!("{}/{}", home(device), name))
}

/// The disk that a partition lies on, and its number there.
fn place_of(partition: &[u8]) -> Option<(Vec<u8>, i64)> {
    let number = parse_signed(&attribute(partition, "partition"))?;
    Some((text!("/dev/{}", kernel_files::field(&attribute(partition, "../uevent"), b"DEVNAME=")?), number))
}

pub fn is_token(source: &[u8]) -> bool {
    split_once(source, b'=').is_some_and(|(name, _)| is_among(name, "UUID LABEL PARTUUID PARTLABEL ID"))
}

/// The device for which a `NAME=VALUE` holds. `PARTUUID=ID/PARTNROFF=N` is the partition N places after that one.
pub fn find(token: &[u8]) -> Option<Vec<u8>> {
    if let Some(id) = token.strip_prefix(b"ID=") {
        return find_link(b"by-id", id);
    }
    const OFFSET: &[u8] = b"/PARTNROFF=";
    if let Some(at) = text::bytes::find(token, OFFSET).filter(|_| token.starts_with(b"PARTUUID=")) {
        let (disk, number) = place_of(&find(&token[..at])?)?;
        let place = Some((disk, number.checked_add(parse_signed(&token[at + OFFSET.len()..])?)?));
        return all().into_iter().find(|device| place_of(device) == place);
    }
    let satisfies = |device: &[u8], token| probe::probe(device).is_ok_and(|tags| tags.satisfy(token));
    // The kernel finds an array's partitions on each half of a mirror too, and writing to one would ruin it.
    let is_half = |device: &[u8]| place_of(device).is_some_and(|(disk, _)| satisfies(&disk, b"USAGE=raid"));
    let mut devices = all();
    // The same content may show on a stacked device and on those below it.
    let is_stacked = |device: &[u8]| !kernel_files::names_in(&text!("{}/slaves", home(device))).is_empty();
    text::bytes::sort_by(&mut devices, |a, b| is_stacked(a) && !is_stacked(b));
    devices.into_iter().find(|device| satisfies(device, token) && !is_half(device))
}

/// What `/dev/disk/DIRECTORY/NAME` leads to, or would.
fn find_link(directory: &[u8], name: &[u8]) -> Option<Vec<u8>> {
    let link = text!("/dev/disk/{}/{}", directory, name);
    if fs::status(&link).is_ok() {
        return Some(kernel_files::canonical(&link));
    }
    let kind = directory.strip_prefix(b"by-")?;
    let names = match kind {
        b"id" => hardware::ids,
        b"path" => hardware::paths,
        _ => {
            let mut token = text!("{}=", kind.to_ascii_uppercase());
            text::escape::decode(name, text::escape::Dialect::Echo, Charset::Bytes, &mut token);
            return find(&token);
        }
    };
    all().into_iter().find(|device| {
        let (disk, suffix) =
            place_of(device).map_or((device.clone(), Vec::new()), |(disk, n)| (disk, text!("-part{}", n)));
        name.strip_suffix(&suffix[..]).is_some_and(|name| names(&home(&disk)).iter().any(|each| each == name))
    })
}

/// The device that a `UUID=` or the like stands for, or one of udev's links if that is missing. Anything else stands
/// for itself.
pub fn resolve(source: &[u8]) -> Result<Vec<u8>> {
    if is_token(source) {
        return find(source).ok_or_else(|| fail!("can't find {}", source));
    }
    let found = match source.strip_prefix(b"/dev/disk/").and_then(|link| split_once(link, b'/')) {
        _ if fs::status(source).is_ok() => None,
        Some((directory, name)) => find_link(directory, name),
        None if source.starts_with(b"/dev/block/") => parse_number(base_name(source)).and_then(with_number),
        None => None,
    };
    Ok(found.unwrap_or_else(|| source.to_vec()))
}

/// As [`resolve`], if the device is there.
pub fn present(source: &[u8]) -> Option<Vec<u8>> {
    resolve(source).ok().filter(|device| fs::status(device).is_ok())
}

/// The tokens for the options `-L` and `-U`.
pub fn tokens(labels: &[Arg], uuids: &[Arg]) -> Vec<Arg> {
    let mut tokens: Vec<Arg> = Vec::new();
    for (name, values) in [("LABEL", labels), ("UUID", uuids)] {
        for value in values {
            tokens.push(text!("{}={}", name, value).leak());
        }
    }
    tokens
}

/// Whether udev lets the byte stand in the name of a link.
pub fn is_fit_for_names(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || b"#+-.:=@_".contains(&byte)
}
