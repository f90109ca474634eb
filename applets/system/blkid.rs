use super::probe::{self, Area, FORMATS, Format, Tags};
use super::{devices, mount_table};
use crate::prelude::*;
use crate::size::Size;
use text::bytes::{is_among, split};
use text::keyword::Keyword;
use text::number::Digits;
use text::show::Zeros;

applet! {
    /// Identify file systems, containers and partition tables on devices or in files.
    blkid "[DEVICE]...", failure 4, like UtilLinux {
        format: Option<&'a [u8]> = "o", "output=FORMAT", "full, value, device, export or udev";
        shown: Vec<&'a [u8]> = "s", "match-tag=TAG", "show only this tag";
        token: Option<&'a [u8]> = "t", "match-token=TAG=VALUE", "only devices with this tag";
        first: bool = "l", "list-one", "only the best of them";
        labels: Vec<&'a [u8]> = "L", "label=LABEL", "print the device with this label";
        uuids: Vec<&'a [u8]> = "U", "uuid=UUID", "print the device with this UUID";
        verbatim: bool = "d", "no-encoding", "show unprintable bytes as they are";
        list_formats: bool = "k", "list-filesystems", "list the types that are known";
        cache: Option<&'a [u8]> = "c", "cache-file=FILE", "only /dev/null: there is no cache";
        low_level: bool = "p", "probe", "show every tag, and stop at a device that has none";
        usages: Option<&'a [u8]> = "u", "usages=LIST", "with -p, only filesystem, raid, crypto or other; no... inverts";
        kinds: Option<&'a [u8]> = "n", "match-types=LIST", "with -p, only these types; no... inverts";
        offset: Option<Size> = "O", "offset=N", "with -p, start N bytes in";
        size: Option<Size> = "S", "size=N", "with -p, look at N bytes";
        no_entry: bool = "D", "no-part-details", "with -p, leave out the partition's entry";
    }
}

text::keywords! {
    enum Style {
        Full "full",
        Value "value",
        Device "device",
        Export "export",
        Udev "udev",
    }
}

const NOT_FOUND: Status = 2;
const AMBIVALENT: Status = 8;

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    super::mention_ignored_variables(cx);
    if opts.list_formats {
        return FORMATS.iter().try_for_each(|format| print!(cx.out, "{}\n", format.name)).map(|()| 0);
    }
    let lookup = devices::tokens(&opts.labels, &opts.uuids).pop();
    let format = lookup.map_or(opts.format.unwrap_or(b"full"), |_| b"device");
    let token = lookup.or(opts.token);
    let format = Style::named(format).ok_or_else(|| fail!("unsupported output format {}", format))?;
    check(token, opts, cx)?;
    let only_one = opts.first || lookup.is_some();
    let paths = match token {
        _ if !cx.operands.is_empty() => cx.operands.iter().map(|operand| operand.to_vec()).collect(),
        Some(token) if only_one => Vec::from_iter(devices::find(token)),
        _ => devices::all(),
    };
    let mut status = NOT_FOUND;
    for path in paths {
        let mut tags = match opts.low_level {
            true => examine(&path, format, opts, cx)?,
            false => probe::probe(&path).unwrap_or_default(),
        };
        if !opts.low_level {
            tags.0.retain(|(name, _)| !matches!(*name, "VERSION" | "USAGE") && !name.ends_with("_ID"));
            // A device that was looked up may have been named in a way that is no tag.
            let was_looked_up = only_one && cx.operands.is_empty();
            if tags.0.is_empty() || !was_looked_up && token.is_some_and(|token| !tags.satisfy(token)) {
                continue;
            }
        }
        tags.0.retain(|(name, _)| opts.shown.is_empty() || opts.shown.contains(&name.as_bytes()));
        if matches!(format, Style::Export | Style::Udev) && status == 0 && !tags.0.is_empty() {
            cx.out.write(b"\n")?;
        }
        show(&path, &tags, format, opts, cx.out.buffer());
        status = 0;
        if only_one {
            break;
        }
    }
    Ok(status)
}

fn check(token: Option<Arg>, opts: &Options, cx: &Context) -> Result {
    let mut usages = split(opts.usages.map_or(b"other", |list| list.strip_prefix(b"no").unwrap_or(list)), b',');
    if let Some(cache) = opts.cache.filter(|cache| cache != b"/dev/null") {
        Err(fail!("{}: cache files are not supported", cache))
    } else if token.is_some_and(|token| !token.contains(&b'=')) {
        Err(fail!("-t needs NAME=value pair"))
    } else if let Some(usage) = usages.find(|usage| !is_among(usage, "filesystem raid crypto other")) {
        Err(fail!("unknown keyword in -u <list> argument: '{}'", usage))
    } else if opts.low_level && cx.operands.is_empty() {
        Err(fail!("The low-level probing mode requires a device"))
    } else {
        Ok(())
    }
}

/// For `-p`, which ends at the first device that gives no clear answer.
fn examine(path: &[u8], format: Style, opts: &Options, cx: &mut Context) -> Result<Tags> {
    let device = probe::open(path).map_err(|errno| {
        cx.warn(fail!("error: {}: {}", path, errno));
        Error::Exit(NOT_FOUND.into())
    })?;
    let mut disk = Area::whole(*device).after(opts.offset.unwrap_or_default().0);
    disk.len = opts.size.filter(|size| size.0 > 0).map_or(disk.len, |size| size.0.min(disk.len));
    let admits = |format: &Format| {
        mount_table::is_selected(format.usage.name().as_bytes(), opts.usages)
            && mount_table::is_selected(format.name.as_bytes(), opts.kinds)
    };
    let mut found = probe::identify(&disk, &admits);
    if found.len() > 1 {
        let mut names = Vec::new();
        for tags in found {
            let [usage, kind] = [&b"USAGE"[..], b"TYPE"].map(|name| tags.get(name).unwrap_or_default());
            put!(&mut names, " {}:{}", usage, kind);
            if let Some(version) = tags.get(b"VERSION") {
                put!(&mut names, ":{}", encoded(version));
            }
        }
        match format {
            Style::Udev => print!(cx.out, "ID_FS_AMBIVALENT={}\n", &names[1..])?,
            _ => cx.warn(fail!("{}: ambivalent result: it has the marks of{}", path, names)),
        }
        return Err(Error::Exit(AMBIVALENT.into()));
    }
    let mut tags = found.pop().unwrap_or_default();
    probe::add_table(&disk, &mut tags);
    if !opts.no_entry {
        probe::add_entry(&device.status()?, &mut tags);
    }
    if tags.0.is_empty() { Err(Error::Exit(NOT_FOUND.into())) } else { Ok(tags) }
}

fn show(device: &[u8], tags: &Tags, format: Style, opts: &Options, out: &mut Vec<u8>) {
    match format {
        Style::Device => return put!(out, "{}\n", device),
        _ if tags.0.is_empty() => return,
        Style::Export => put!(out, "DEVNAME={}\n", device),
        Style::Full => put!(out, "{}:", device),
        _ => {}
    }
    for (name, value) in &tags.0 {
        let escaped = |special| if opts.verbatim { value.clone() } else { escaped(value, special) };
        match format {
            Style::Value => put!(out, "{}\n", value),
            Style::Udev => show_for_udev(name, value, out),
            Style::Export => put!(out, "{}={}\n", name, escaped(b" \\\"'$`<>;&|()")),
            _ => put!(out, " {}=\"{}\"", name, escaped(b"\"\\")),
        }
    }
    if format == Style::Full {
        out.push(b'\n');
    }
}

fn show_for_udev(name: &str, value: &[u8], out: &mut Vec<u8>) {
    match name {
        "PTUUID" | "PTTYPE" => put!(out, "ID_PART_TABLE_{}={}\n", &name.as_bytes()[2..], value),
        "PARTLABEL" => put!(out, "ID_FS_{}={}\n", name, value),
        "PART_ENTRY_NAME" => put!(out, "ID_{}={}\n", name, encoded(value)),
        _ if name.starts_with("PART_ENTRY_") => put!(out, "ID_{}={}\n", name, value),
        _ if name.starts_with("LABEL") || name.starts_with("UUID") => {
            let mut safe = Vec::new();
            for word in text::bytes::words(value) {
                safe.extend(word.iter().map(|&byte| if byte.is_ascii_control() { b'_' } else { byte }));
                safe.push(b'_');
            }
            safe.pop();
            put!(out, "ID_FS_{}={}\nID_FS_{}_ENC={}\n", name, safe, name, encoded(value));
        }
        _ => put!(out, "ID_FS_{}={}\n", name, encoded(value)),
    }
}

/// As in the names of udev's links.
fn encoded(value: &[u8]) -> Vec<u8> {
    let mut out = Vec::new();
    for (_, bytes) in Charset::Utf8.chars(value) {
        match *bytes {
            [byte] if !devices::is_fit_for_names(byte) => put!(&mut out, "\\x{}", Zeros(Digits::hex(byte.into()), 2)),
            _ => out.extend_from_slice(bytes),
        }
    }
    out
}

fn escaped(value: &[u8], special: &[u8]) -> Vec<u8> {
    let mut out = Vec::new();
    for &byte in value {
        if !byte.is_ascii() {
            put!(&mut out, "M-");
        }
        match byte & 0x7F {
            control @ (..b' ' | 0x7F) => put!(&mut out, "^{}", control ^ 0x40),
            plain => put!(&mut out, "{}{}", if special.contains(&plain) { "\\" } else { "" }, plain),
        }
    }
    out
}
