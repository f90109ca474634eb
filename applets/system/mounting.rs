//! Mounting one file system: from options in words to the kernel's calls.

use super::table::{self, Entry};
use super::{looping, probe};
use crate::prelude::*;
use crate::size::Size;
use sys::fs;
use sys::loop_device::{AUTO_CLEAR, Binding, READ_ONLY};
use sys::mount::*;
use text::bytes::{split, split_once, words};
use text::options::Value;

/// Each word sets its flags, or after `-` clears them. The numbers are packed apart from the words to save pointers.
macro_rules! flag_words {
    ($($word:literal $flags:expr,)*) => {
        const WORDS: &str = concat!($($word, " "),*);
        const FLAGS: &[u32] = &[$($flags),*];
    };
}

const UNTRUSTED: u32 = MS_NOSUID | MS_NODEV;
const PROPAGATION: u32 = MS_SHARED | MS_SLAVE | MS_PRIVATE | MS_UNBINDABLE;

flag_words! {
    "ro" MS_RDONLY, "-rw" MS_RDONLY, "nosuid" MS_NOSUID, "-suid" MS_NOSUID, "nodev" MS_NODEV, "-dev" MS_NODEV,
    "noexec" MS_NOEXEC, "-exec" MS_NOEXEC, "sync" MS_SYNCHRONOUS, "-async" MS_SYNCHRONOUS, "dirsync" MS_DIRSYNC,
    "noatime" MS_NOATIME, "-atime" MS_NOATIME, "nodiratime" MS_NODIRATIME, "-diratime" MS_NODIRATIME,
    "relatime" MS_RELATIME, "-norelatime" MS_RELATIME, "strictatime" MS_STRICTATIME, "-nostrictatime" MS_STRICTATIME,
    "lazytime" MS_LAZYTIME, "-nolazytime" MS_LAZYTIME, "mand" MS_MANDLOCK, "-nomand" MS_MANDLOCK,
    "iversion" MS_I_VERSION, "-noiversion" MS_I_VERSION, "silent" MS_SILENT, "-loud" MS_SILENT,
    "nosymfollow" MS_NOSYMFOLLOW, "-symfollow" MS_NOSYMFOLLOW,
    "remount" MS_REMOUNT, "bind" MS_BIND, "rbind" MS_BIND | MS_REC, "move" MS_MOVE,
    "shared" MS_SHARED, "rshared" MS_SHARED | MS_REC, "slave" MS_SLAVE, "rslave" MS_SLAVE | MS_REC,
    "private" MS_PRIVATE, "rprivate" MS_PRIVATE | MS_REC,
    "unbindable" MS_UNBINDABLE, "runbindable" MS_UNBINDABLE | MS_REC,
    "user" UNTRUSTED | MS_NOEXEC, "users" UNTRUSTED | MS_NOEXEC, "owner" UNTRUSTED, "group" UNTRUSTED,
    "defaults" 0, "auto" 0, "noauto" 0, "nouser" 0, "nofail" 0, "_netdev" 0,
}

#[derive(Default)]
struct Settings {
    flags: u32,
    /// Each takes a call of its own.
    propagation: Vec<u32>,
    /// The options that the file system itself reads.
    data: Vec<u8>,
}

impl Settings {
    fn parse(options: &[u8]) -> Settings {
        let (mut settings, mut is_quoted) = (Settings::default(), false);
        let is_separator = |&byte: &u8| {
            is_quoted ^= byte == b'"';
            byte == b',' && !is_quoted
        };
        options.split(is_separator).for_each(|option| settings.add(option));
        settings.data.pop();
        settings
    }

    fn add(&mut self, option: &[u8]) {
        let mut known = words(WORDS.as_bytes()).zip(FLAGS);
        match known.find(|(word, _)| word.strip_prefix(b"-").unwrap_or(word) == option) {
            Some(([b'-', ..], flags)) => self.flags &= !flags,
            Some((_, &flags)) if flags & PROPAGATION != 0 => self.propagation.push(flags),
            Some((_, flags)) => self.flags |= flags,
            None => match split_once(option, b'=').map_or(option, |(name, _)| name) {
                [] | [b'x' | b'X', b'-', ..] | b"comment" | b"loop" | b"offset" | b"sizelimit" => {}
                _ => put!(&mut self.data, "{},", option),
            },
        }
    }
}

/// An entry with no source only changes what is mounted already.
pub fn attach(entry: &Entry, cx: &mut Context) -> Result {
    let Settings { flags, propagation, data } = Settings::parse(entry.options);
    let target = entry.target;
    if let Some(mode) = entry.option(b"X-mount.mkdir").or(entry.option(b"x-mount.mkdir")) {
        let number = if mode.is_empty() { Some(0o755) } else { text::number::parse_in_base(mode, 8) };
        make_directories(target, number.ok_or_else(|| fail!("invalid mode '{}'", mode))? as u32);
    }
    let plainly =
        |source, flags| mount(source, target, b"", flags, &data).map_err(|errno| explain(errno, entry, flags));
    if flags & (MS_REMOUNT | MS_BIND | MS_MOVE) != 0 {
        plainly(entry.source, flags)?;
        // A new binding starts with the flags of its source, whatever was asked for.
        if flags & (MS_BIND | MS_REMOUNT) == MS_BIND && flags & !(MS_BIND | MS_REC) != 0 {
            plainly(b"", flags & !MS_REC | MS_REMOUNT).inspect_err(|_| _ = unmount(target, MNT_DETACH))?;
        }
    } else if !entry.source.is_empty() {
        attach_new(entry, flags, &data, cx)?;
    }
    propagation.into_iter().try_for_each(|flags| plainly(b"", flags))
}

/// A failure shows when the directory is used.
pub fn make_directories(path: &[u8], mode: u32) {
    for end in (1..=path.len()).filter(|&end| path.get(end).is_none_or(|&byte| byte == b'/')) {
        let _ = fs::make_directory_at(Fd::CWD, &path[..end], mode);
    }
}

fn attach_new(entry: &Entry, mut flags: u32, data: &[u8], cx: &mut Context) -> Result {
    let mut source = probe::resolve(entry.source)?;
    let known = table::attribute(b"/proc/filesystems");
    let needs_no_device = split(&known, b'\n').any(|line| line.strip_prefix(b"nodev\t") == Some(entry.kind));
    let is_file = !needs_no_device && fs::status(&source).is_ok_and(|status| status.is_regular());
    let mut holder = None;
    if is_file || entry.option(b"loop").is_some() {
        source = holder.insert(loop_device(entry, &source, flags)?).0.clone();
    }
    let mut kinds = entry.kind.to_vec();
    if matches!(entry.kind, b"" | b"auto") {
        kinds = probe::probe(&source).unwrap_or_default().get(b"TYPE").unwrap_or_default().to_vec();
    }
    if kinds.is_empty() {
        flags |= MS_SILENT;
        split(&known, b'\n').filter_map(|line| line.strip_prefix(b"\t")).for_each(|kind| put!(&mut kinds, "{},", kind));
        kinds.pop();
    }
    let mut result = Ok(());
    for kind in split(&kinds, b',') {
        result = mount(&source, entry.target, kind, flags, data);
        if matches!(result, Err(Errno::EROFS | Errno::EACCES)) && entry.option(b"rw").is_none() && !needs_no_device {
            result = mount(&source, entry.target, kind, flags | MS_RDONLY, data);
            if result.is_ok() {
                cx.warn(fail!("{}: WARNING: source write-protected, mounted read-only.", entry.target));
            }
        }
        if !matches!(result, Err(Errno::EINVAL | Errno::ENODEV)) {
            break;
        }
    }
    result.map_err(|errno| explain(errno, &Entry { kind: kinds.leak(), ..*entry }, flags))
}

fn loop_device(entry: &Entry, file: &[u8], flags: u32) -> Result<(Vec<u8>, File)> {
    let size = |name: &[u8]| match entry.option(name) {
        Some(value) => Size::parse(value).map(|size| size.0).ok_or_else(|| fail!("invalid {} '{}'", name, value)),
        None => Ok(0),
    };
    let mut binding = Binding::EMPTY;
    (binding.offset, binding.size_limit) = (size(b"offset")?, size(b"sizelimit")?);
    binding.flags = AUTO_CLEAR | if flags & MS_RDONLY == 0 { 0 } else { READ_ONLY };
    // Two devices on the same bytes would be two file systems that overwrite each other.
    for (name, present) in looping::attached() {
        if present.offset == binding.offset && looping::is_backed_by(&present, file) {
            return fs::open(&name).about(&name).map(|device| (name, device));
        }
    }
    looping::attach(entry.option(b"loop").filter(|device| !device.is_empty()), file, binding)
}

/// The kernel has few error numbers for many causes.
fn explain(errno: Errno, entry: &Entry, flags: u32) -> Error {
    let Entry { source, target, kind, .. } = *entry;
    let changes = flags & (MS_REMOUNT | PROPAGATION) != 0;
    let cause = match errno {
        Errno::ENOENT if fs::status(target).is_err() => fail!("mount point does not exist"),
        Errno::ENOENT if fs::status(source).is_err() => fail!("special device {} does not exist", source),
        Errno::ENOTBLK => fail!("{} is not a block device", source),
        Errno::ENODEV => fail!("unknown filesystem type '{}'", kind),
        Errno::EBUSY if changes => fail!("mount point is busy"),
        Errno::EBUSY => fail!("{} already mounted or mount point busy", source),
        Errno::EINVAL if changes => fail!("mount point not mounted or bad option"),
        Errno::EINVAL if flags & MS_MOVE != 0 => fail!("{} is not a mount point, or lies under a shared one", source),
        Errno::EINVAL => fail!("wrong fs type, bad option or bad superblock on {}; dmesg may say more", source),
        _ => errno.into(),
    };
    fail!("{}: {}", target, cause)
}
