//! Mounting one file system: by the kernel's calls, or by a helper program.

use super::kernel_files;
use super::mount_options::{PROPAGATION, Settings};
use super::mount_table::Entry;
use super::{looping, probe};
use crate::prelude::*;
use crate::size::Size;
use sys::fs;
use sys::loop_device::{AUTO_CLEAR, Binding, READ_ONLY};
use sys::mount::*;
use sys::program::Strings;
use text::bytes::{span, split};
use text::options::Value;

#[derive(Default)]
pub struct Manner {
    /// Do all but ask the kernel.
    pub is_fake: bool,
    /// Network and FUSE file systems are mounted by programs of their own.
    pub uses_helpers: bool,
    pub helper_options: Vec<&'static [u8]>,
    pub keeps_paths: bool,
}

/// The source has been resolved. A helper that fails has said why, and gives [`Error::Exit`].
pub fn attach(entry: &Entry, manner: &Manner, cx: &mut Context) -> Result {
    if let Some(mode) = entry.option(b"X-mount.mkdir").or(entry.option(b"x-mount.mkdir")) {
        let number = if mode.is_empty() { Some(0o755) } else { text::number::parse_in_base(mode, 8) };
        make_directories(entry.target, number.ok_or_else(|| fail!("invalid mode '{}'", mode))? as u32);
    }
    let job = Job { entry, manner, settings: Settings::parse(entry.options) };
    let flags = job.settings.flags;
    if flags & (MS_BIND | MS_MOVE) != 0 {
        job.change(entry.source, flags)?;
        // A new binding starts with the flags of its source, whatever was asked for.
        if flags & (MS_BIND | MS_REMOUNT) == MS_BIND && flags & !(MS_BIND | MS_REC) != 0 {
            job.change(b"", flags & !MS_REC | MS_REMOUNT).inspect_err(|_| _ = unmount(entry.target, MNT_DETACH))?;
        }
    } else if flags & MS_REMOUNT == 0 {
        job.attach_new(cx)?;
    } else if !job.run_helper(entry.source, entry.kind, cx)? {
        job.change(entry.source, flags)?;
    }
    if let Some(directory) = entry.option(b"X-mount.subdir").filter(|_| flags & MS_REMOUNT == 0 && !manner.is_fake) {
        narrow(entry.target, directory)
            .map_err(|errno| fail!("{}: subdirectory {}: {}", entry.target, directory, errno))?;
    }
    job.propagate()
}

/// Only changes how mounts spread to and from what is mounted already.
pub fn propagate(entry: &Entry, manner: &Manner) -> Result {
    Job { entry, manner, settings: Settings::parse(entry.options) }.propagate()
}

/// Replaces a mount by one of its directories, or else by nothing.
fn narrow(target: &[u8], directory: &[u8]) -> sys::Result<()> {
    let directory = directory.strip_prefix(b"\"").and_then(|rest| rest.strip_suffix(b"\"")).unwrap_or(directory);
    let tree = copy_tree(&text!("{}/{}", target, directory));
    unmount(target, MNT_DETACH)?;
    attach_tree(tree?, target)
}

/// A failure shows when the directory is used.
pub fn make_directories(path: &[u8], mode: u32) {
    for end in (1..=path.len()).filter(|&end| path.get(end).is_none_or(|&byte| byte == b'/')) {
        let _ = fs::make_directory_at(Fd::CWD, &path[..end], mode);
    }
}

/// The path of `COMMAND.TYPE`.
pub fn find_helper(command: &str, kind: &[u8]) -> Option<Vec<u8>> {
    for directory in ["", "/fs.d", "/fs"] {
        for kind in [kind, span(kind, |byte| byte != b'.').0] {
            let path = text!("/sbin{}/{}.{}", directory, command, kind);
            if sys::program::is_executable(&path) {
                return Some(path);
            }
        }
    }
    None
}

/// Runs a helper with `args`, which start with its path.
pub fn run_helper(mut args: Vec<&[u8]>, kind: Arg, cx: &mut Context) -> Result {
    let helper = args[0];
    // The helper's name does not tell it the subtype.
    if !helper.ends_with(&text!(".{}", kind)) {
        args.extend([b"-t", kind]);
    }
    cx.out.flush()?;
    let Some(child) = sys::process::fork()? else {
        let errno = cx.multicall.exec_file(helper, &args, &Strings::of(&cx.env));
        crate::command::failed(helper, errno, cx);
        sys::process::exit(126)
    };
    match sys::process::wait_for(child)?.status() {
        0 => Ok(()),
        status => Err(Error::Exit(status.into())),
    }
}

struct Job<'a> {
    entry: &'a Entry,
    manner: &'a Manner,
    settings: Settings,
}

impl Job<'_> {
    fn call(&self, source: &[u8], kind: &[u8], flags: u32) -> sys::Result<()> {
        if self.manner.is_fake { Ok(()) } else { mount(source, self.entry.target, kind, flags, self.settings.data()) }
    }

    fn change(&self, source: &[u8], flags: u32) -> Result {
        self.call(source, b"", flags).map_err(|errno| explain(errno, self.entry, flags))
    }

    fn propagate(&self) -> Result {
        self.settings.propagation.iter().try_for_each(|&flags| self.change(b"", flags))
    }

    fn helper(&self, kind: &[u8]) -> Option<Vec<u8>> {
        find_helper("mount", kind).filter(|_| self.manner.uses_helpers)
    }

    /// Returns whether there is one.
    fn run_helper(&self, source: &[u8], kind: Arg, cx: &mut Context) -> Result<bool> {
        let Some(helper) = self.helper(kind) else { return Ok(false) };
        let [source, target] = [source, self.entry.target].map(|path| match fs::status(path) {
            Ok(_) if !self.manner.keeps_paths && !path.starts_with(b"//") => kernel_files::canonical(path),
            _ => path.to_vec(),
        });
        let options = self.settings.for_helper();
        let mut args = vec![&helper[..], &source, &target];
        args.extend(&self.manner.helper_options);
        args.extend([b"-o", &options[..]]);
        run_helper(args, kind, cx).map(|()| true)
    }

    fn attach_new(&self, cx: &mut Context) -> Result {
        let (entry, mut flags) = (self.entry, self.settings.flags);
        let known = kernel_files::attribute(b"/proc/filesystems");
        let needs_no_device = split(&known, b'\n').any(|line| line.strip_prefix(b"nodev\t") == Some(entry.kind));
        let is_disk_format = probe::FORMATS.iter().any(|format| format.name.as_bytes() == entry.kind);
        let is_image = fs::status(entry.source).is_ok_and(|status| status.is_regular())
            && (is_disk_format || !needs_no_device && self.helper(entry.kind).is_none());
        let wants_loop = is_image || entry.option(b"loop").is_some();
        let holder = (wants_loop && !self.manner.is_fake).then(|| loop_device(entry, flags)).transpose()?;
        let source = holder.as_ref().map_or(entry.source, |(name, _)| name);

        let mut kinds = if matches!(entry.kind, b"" | b"auto") { detect(source, entry)? } else { entry.kind.to_vec() };
        let is_guess = kinds.is_empty();
        if is_guess {
            flags |= MS_SILENT;
            for kind in split(&known, b'\n').filter_map(|line| line.strip_prefix(b"\t")) {
                put!(&mut kinds, "{},", kind);
            }
            kinds.pop();
        }
        let (kinds, mut result) = (&*kinds.leak(), Ok(()));
        for kind in split(kinds, b',') {
            if !is_guess && self.run_helper(source, kind, cx)? {
                return Ok(());
            }
            result = self.call(source, kind, flags);
            if matches!(result, Err(Errno::EROFS | Errno::EACCES)) && entry.option(b"rw").is_none() && !needs_no_device
            {
                result = self.call(source, kind, flags | MS_RDONLY);
                if result.is_ok() {
                    cx.warn(fail!("{}: WARNING: source write-protected, mounted read-only.", entry.target));
                }
            }
            if !matches!(result, Err(Errno::EINVAL | Errno::ENODEV)) {
                break;
            }
        }
        result.map_err(|errno| explain(errno, &Entry { kind: kinds, ..*entry }, flags))
    }
}

/// The types to try for what is on a device. Empty if that is not known.
fn detect(device: &[u8], entry: &Entry) -> Result<Vec<u8>> {
    let Ok(device) = probe::open(device) else { return Ok(Vec::new()) };
    let kind = match &probe::identify(&probe::Area::whole(*device), &|_| true)[..] {
        [] => Vec::new(),
        [tags] => tags.get(b"TYPE").unwrap_or_default().to_vec(),
        _ => return Err(fail!("{}: more than one file system detected on {}; use -t", entry.target, entry.source)),
    };
    Ok(match &kind[..] {
        b"ntfs" => b"ntfs,ntfs3".to_vec(),
        b"udf" => b"udf,iso9660".to_vec(),
        _ => kind,
    })
}

fn loop_device(entry: &Entry, flags: u32) -> Result<(Vec<u8>, File)> {
    let size = |name: &[u8]| match entry.option(name) {
        Some(value) => Size::parse(value).map(|size| size.0).ok_or_else(|| fail!("invalid {} '{}'", name, value)),
        None => Ok(0),
    };
    let mut binding = Binding::EMPTY;
    binding.offset = size(b"offset")?;
    binding.size_limit = size(b"sizelimit")?;
    binding.flags = AUTO_CLEAR | if flags & MS_RDONLY == 0 { 0 } else { READ_ONLY };
    // Two devices on the same bytes would be two file systems that overwrite each other.
    for (name, present) in looping::attached() {
        if present.offset == binding.offset && looping::is_backed_by(&present, entry.source) {
            return fs::open(&name).about(&name).map(|device| (name, device));
        }
    }
    looping::attach(entry.option(b"loop").filter(|device| !device.is_empty()), entry.source, binding)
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
