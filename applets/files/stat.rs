use super::canonical::{Existing, canonical};
use crate::prelude::*;
use crate::quoting::{Name, Quoting};
use sys::accounts::Names;
use sys::fs::{self, FileType, Target, Volume, major, minor};
use text::escape::{Dialect, decode_one};
use text::printf::Spec;
use text::show::Zeros;
use text::time::{Time, Zone};

applet! {
    /// Print the status of files or file systems.
    /// %n name, %N with link target, %s size, %b blocks, %a and %A mode, %F type, %u %U owner, %g %G group,
    /// %h links, %i inode, %d device, %m mount point, %x %y %z %w times of access, modification, change and
    /// birth, %X %Y %Z %W in seconds. With -f: %T type, %S block size, %b %f %a blocks, %c %d inodes.
    stat "FILE...", like Coreutils {
        follow: bool = "L", "dereference", "follow links";
        file_system: bool = "f", "file-system", "describe the file system that holds each FILE";
        format: Option<Format> = "c", "format=FORMAT", "print FORMAT and a newline", as Format::Line;
        format = "", "printf=FORMAT", "print FORMAT, with backslash escapes", as Format::Printf;
        terse: bool = "t", "terse", "print one line of numbers";
    }
}

const FILE_START: &str =
    "  File: %N\n  Size: %-10s\tBlocks: %-10b IO Block: %-6o %F\nDevice: %Hd,%Ld\tInode: %-10i  Links: ";
const FILE_END: &str =
    "\nAccess: (%04a/%10.10A)  Uid: (%5u/%8U)   Gid: (%5g/%8G)\nAccess: %x\nModify: %y\nChange: %z\n Birth: %w\n";
const VOLUME: &str = "  File: \"%n\"\n    ID: %-8i Namelen: %-7l Type: %T\n\
    Block size: %-10s Fundamental block size: %S\n\
    Blocks: Total: %-10b Free: %-10f Available: %a\nInodes: Total: %-10c Free: %d\n";
const VOLUME_TYPES: &str = "ef53=ext2/ext3 1021994=tmpfs 794c7630=overlayfs 58465342=xfs 9123683e=btrfs 9fa0=proc \
    62656572=sysfs 1cd1=devpts 27e0eb=cgroupfs 63677270=cgroup2fs 858458f6=ramfs 6969=nfs 73717368=squashfs \
    4d44=msdos 65735546=fuseblk 2fc12fc1=zfs 1021997=v9fs f2f52010=f2fs 9660=isofs 19800202=mqueue cafe4a11=bpf_fs \
    64626720=debugfs 6e736673=nsfs ff534d42=cifs fe534d42=smb2 24051905=ubifs 72b6=jffs2 e0f5e1e2=erofs \
    2011bab0=exfat 61756673=aufs";

#[derive(Clone, Copy)]
enum Format {
    Line(Arg),
    Printf(Arg),
}

/// What a directive stands for.
enum Value {
    Text(Vec<u8>),
    /// With its conversion, as for `printf`.
    Number(u64, u8),
    Seconds(Time),
}

struct Describer {
    zone: Zone,
    users: Names,
    groups: Names,
    /// For `%N`.
    quoting: Quoting,
    follow: bool,
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    cx.expect_operands(1, usize::MAX)?;
    let escapes = matches!(opts.format, Some(Format::Printf(_)));
    let given = opts.format.map(|(Format::Line(text) | Format::Printf(text))| text);
    let style = cx.variable("QUOTING_STYLE").and_then(|name| Quoting::named(name, cx.charset));
    let mut describer = Describer {
        zone: cx.zone(),
        users: Names::of_users(),
        groups: Names::of_groups(),
        quoting: given.map_or(Quoting::Literal, |_| style.unwrap_or(Quoting::MESSAGE)),
        follow: opts.follow,
    };
    let end: &[u8] = if given.is_some() && !escapes { b"\n" } else { b"" };
    cx.for_each_operand(&mut |path, cx| {
        if opts.file_system {
            let volume = Volume::of(path).cannot("read file system information for", path)?;
            let usual = if opts.terse { "%n %i %l %t %s %S %b %f %a %c %d\n" } else { VOLUME };
            let format = given.unwrap_or(usual.as_bytes());
            expand(format, escapes, cx, &mut |letter, _| Ok(volume_value(letter, &volume, path)))?;
            return cx.out.write(end);
        }
        let status = if path == b"-" { Fd::STDIN.status() } else { fs::status_at(Fd::CWD, path, opts.follow) };
        let status = status.cannot("statx", path)?;
        let usual = match status.kind() {
            _ if opts.terse => b"%n %s %b %f %u %g %D %i %h %t %T %X %Y %Z %W %o\n".to_vec(),
            FileType::BlockDevice | FileType::CharacterDevice => {
                text!("{}%-5h Device type: %Hr,%Lr{}", FILE_START, FILE_END)
            }
            _ => text!("{}%h{}", FILE_START, FILE_END),
        };
        let charset = cx.charset;
        expand(given.unwrap_or(&usual), escapes, cx, &mut |letter, half| {
            describer.value(letter, half, &status, path, charset)
        })?;
        cx.out.write(end)
    })
}

/// `value` gets each directive's letter, and the `H` or `L` before it.
fn expand(
    mut format: &[u8],
    escapes: bool,
    cx: &mut Context,
    value: &mut dyn FnMut(u8, u8) -> Result<Value>,
) -> Result {
    while let Some(&byte) = format.split_off_first() {
        let out = cx.out.buffer();
        match (byte, format) {
            (b'\\', [_, ..]) if escapes => _ = decode_one(&mut format, Dialect::Format, cx.charset, out),
            (b'%', [b'%', rest @ ..] | rest @ []) => {
                out.push(b'%');
                format = rest;
            }
            (b'%', _) => {
                let (flags, rest) = text::bytes::span(format, |byte| b"'-+ #.0123456789".contains(&byte));
                let (half, letter, rest) = match rest {
                    [half @ (b'H' | b'L'), letter @ (b'd' | b'r'), rest @ ..] => (*half, *letter, rest),
                    [letter, rest @ ..] if *letter != b'%' => (0, *letter, rest),
                    _ => (0, 0, rest),
                };
                format = rest;
                let spec = Spec::parse(&mut &*flags, &mut || 0).filter(|_| letter != 0);
                let spec = spec.ok_or_else(|| fail!("'%{}': invalid directive", flags))?;
                match value(letter, half)? {
                    Value::Text(text) => spec.string(&text, out),
                    Value::Number(number, conversion) => Spec { conversion, ..spec }.unsigned(number, out),
                    Value::Seconds(time) => {
                        put_seconds(time, if flags.ends_with(b".") { Some(9) } else { spec.precision }, spec, out)
                    }
                }
            }
            _ => out.push(byte),
        }
    }
    Ok(())
}

fn put_seconds(time: Time, precision: Option<usize>, spec: Spec, out: &mut Vec<u8>) {
    let digits = precision.unwrap_or(0);
    if digits == 0 {
        return Spec { precision: None, ..spec }.signed(time.seconds, out);
    }
    let mut text = match time {
        Time { seconds: ..0, nanos: 1.. } => text!("-{}.{}", -(time.seconds + 1), Zeros(1_000_000_000 - time.nanos, 9)),
        _ => text!("{}.{}", time.seconds, Zeros(time.nanos, 9)),
    };
    text.resize(text.len() - 9 + digits, b'0');
    let (sign, number) = text.split_at(usize::from(time.seconds < 0));
    Spec { precision: None, ..spec }.integer(spec.sign(!sign.is_empty()), number, out);
}

impl Describer {
    fn value(&mut self, letter: u8, half: u8, status: &fs::Status, path: &[u8], charset: Charset) -> Result<Value> {
        let decimal = |number| Value::Number(number, b'u');
        let device = if letter.eq_ignore_ascii_case(&b'd') { status.device } else { status.node_device };
        Ok(match letter {
            b'd' | b'r' if half != 0 => decimal(if half == b'H' { major(device) } else { minor(device) }.into()),
            b'd' | b'r' => decimal(device),
            b'D' | b'R' => Value::Number(device, b'x'),
            b't' => Value::Number(major(device).into(), b'x'),
            b'T' => Value::Number(minor(device).into(), b'x'),
            b'a' => Value::Number((status.mode & text::mode::PERMISSIONS).into(), b'o'),
            b'A' => Value::Text(text::mode::letters(status.mode).to_vec()),
            b'f' => Value::Number(status.mode.into(), b'x'),
            b'F' => Value::Text(super::kind_name(status).into()),
            b'b' => decimal(status.blocks),
            b'B' => decimal(512),
            b'o' => decimal(status.block_size),
            b's' => decimal(status.size),
            b'h' => decimal(status.links),
            b'i' => decimal(status.inode),
            b'u' => decimal(status.user.into()),
            b'g' => decimal(status.group.into()),
            b'U' => Value::Text(self.users.get(status.user).unwrap_or(b"UNKNOWN").to_vec()),
            b'G' => Value::Text(self.groups.get(status.group).unwrap_or(b"UNKNOWN").to_vec()),
            b'm' => Value::Text(mount_point(path, status).about(path)?),
            b'n' => Value::Text(path.to_vec()),
            b'N' => {
                let mut text = self.quoting.apply(path, charset);
                if status.is_symlink() {
                    let target = fs::read_link_at(Fd::CWD, path).cannot("read symbolic link", path)?;
                    put!(&mut text, " -> {}", self.quoting.apply(&target, charset));
                }
                Value::Text(text)
            }
            b'C' => return Err(fail!("failed to get security context of {}: {}", Name(path), Errno::ENODATA)),
            b'w'..=b'z' | b'W'..=b'Z' => self.time(letter, status, path),
            _ => Value::Text(b"?".to_vec()),
        })
    }

    fn time(&self, letter: u8, status: &fs::Status, path: &[u8]) -> Value {
        let time = match letter.to_ascii_lowercase() {
            b'x' => Some(status.accessed),
            b'y' => Some(status.modified),
            b'z' => Some(status.changed),
            _ if path == b"-" => Target::Open(Fd::STDIN).birth(),
            _ => Target::named(Fd::CWD, path, self.follow).birth(),
        };
        let mut text = Vec::new();
        match time {
            _ if letter.is_ascii_uppercase() => return Value::Seconds(time.unwrap_or_default()),
            Some(time) => self.zone.format(time, b"%F %T.%N %z", &mut text),
            None => text.push(b'-'),
        }
        Value::Text(text)
    }
}

/// The highest directory above `path` that is on its device.
pub fn mount_point(path: &[u8], status: &fs::Status) -> sys::Result<Vec<u8>> {
    let path = canonical(if status.is_symlink() { text::path::dir_name(path) } else { path }, Existing::All, true)?;
    let mut top = &path[..];
    while top != b"/" && fs::status(text::path::dir_name(top))?.device == status.device {
        top = text::path::dir_name(top);
    }
    Ok(top.to_vec())
}

fn volume_value(letter: u8, volume: &Volume, path: &[u8]) -> Value {
    let number = match letter {
        b'a' => volume.available_blocks,
        b'b' => volume.blocks,
        b'c' => volume.inodes,
        b'd' => volume.free_inodes,
        b'f' => volume.free_blocks,
        b'l' => volume.longest_name,
        b's' => volume.transfer_size,
        b'S' => volume.block_size,
        b'i' => return Value::Number(volume.id, b'x'),
        b't' => return Value::Number(volume.magic.into(), b'x'),
        b'T' => return Value::Text(volume_type(volume)),
        b'n' => return Value::Text(path.to_vec()),
        _ => return Value::Text(b"?".to_vec()),
    };
    Value::Number(number, b'u')
}

fn volume_type(volume: &Volume) -> Vec<u8> {
    let magic = text::number::Digits::hex(volume.magic.into());
    let name =
        text::bytes::words(VOLUME_TYPES.as_bytes()).find_map(|pair| pair.strip_prefix(&*magic)?.strip_prefix(b"="));
    name.map_or_else(|| text!("UNKNOWN (0x{})", magic), <[u8]>::to_vec)
}
