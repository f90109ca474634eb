//! What every program expects: the kernel's file systems, loopback, three open streams and a `PATH`.

use crate::prelude::*;
use crate::system::console;
use sys::fs;
use sys::mount::{MNT_DETACH, MS_NODEV, MS_NOEXEC, MS_NOSUID, mount, unmount};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Part {
    Devices,
    Processes,
    Kernel,
    Terminals,
    Links,
    Loopback,
}

pub struct Volume {
    pub part: Part,
    pub kind: Arg,
    pub path: Arg,
    flags: u32,
    options: Arg,
}

const INERT: u32 = MS_NOSUID | MS_NOEXEC;
const DEV: Volume =
    Volume { part: Part::Devices, kind: b"devtmpfs", path: b"/dev", flags: MS_NOSUID, options: b"mode=755" };
const PROC: Volume =
    Volume { part: Part::Processes, kind: b"proc", path: b"/proc", flags: INERT | MS_NODEV, options: b"" };
pub static VOLUMES: [Volume; 4] = [
    DEV,
    PROC,
    Volume { part: Part::Kernel, kind: b"sysfs", path: b"/sys", ..PROC },
    Volume {
        part: Part::Terminals,
        kind: b"devpts",
        path: b"/dev/pts",
        flags: INERT,
        options: b"mode=620,ptmxmode=666",
    },
];
const LINKS: [(Arg, Arg); 4] =
    [(b"/dev/fd", b"/proc/self/fd"), (b"/dev/stdin", b"fd/0"), (b"/dev/stdout", b"fd/1"), (b"/dev/stderr", b"fd/2")];

impl Volume {
    fn is_mounted(&self) -> bool {
        let device = |path| fs::status(path).map(|status| status.device);
        device(self.path).is_ok_and(|own| device(text::path::dir_name(self.path)) != Ok(own))
    }

    fn make_directory(&self) -> bool {
        fs::make_directory_at(Fd::CWD, self.path, 0o755).is_ok()
    }

    fn mount(&self) -> sys::Result<()> {
        mount(self.kind, self.path, self.kind, self.flags, self.options)
    }

    /// Leaves no trace.
    fn mount_during(&self, work: &mut dyn FnMut()) {
        let made_directory = self.make_directory();
        let has_mounted = !self.is_mounted() && self.mount().is_ok();
        work();
        if has_mounted {
            let _ = unmount(self.path, MNT_DETACH);
        }
        if made_directory {
            let _ = fs::remove_at(Fd::CWD, self.path, true);
        }
    }
}

pub fn with_proc(work: &mut dyn FnMut()) {
    PROC.mount_during(work);
}

/// What init needs for itself, and hands down to every process.
pub fn prepare_process(owns_machine: bool, cx: &mut Context) {
    let _ = fs::change_directory(b"/");
    fs::set_umask(0o022);
    let mut open_console = || {
        if console::open_as_streams(b"/dev/console").is_err() && !Fd::STDERR.is_open() {
            let _ = console::open_as_streams(b"/dev/null");
        }
    };
    if owns_machine && fs::status(b"/dev/console").is_err() {
        DEV.mount_during(&mut open_console);
    } else if owns_machine || ![Fd::STDIN, Fd::STDOUT, Fd::STDERR].iter().all(|fd| fd.is_open()) {
        open_console();
    }
    for (name, value) in [("PATH", sys::program::DEFAULT_PATH), ("HOME", b"/"), ("USER", b"root")] {
        if cx.variable(name).is_none() {
            cx.env.push(text!("{}={}", name, value).leak());
        }
    }
}

/// Sets up what is missing and not `claimed`, and returns what it mounted or linked. What fails shows when it is used.
pub fn provide(claimed: &[Part], owns_machine: bool) -> Vec<Part> {
    let is_wanted = |part| match part {
        _ if claimed.contains(&part) => false,
        // These would be hidden by the `/dev` that is to come.
        Part::Terminals | Part::Links if claimed.contains(&Part::Devices) => false,
        // A container has been given the devices that it may use.
        Part::Devices | Part::Links | Part::Loopback => owns_machine,
        _ => true,
    };
    let mut made = Vec::new();
    for volume in VOLUMES.iter().filter(|volume| is_wanted(volume.part) && !volume.is_mounted()) {
        volume.make_directory();
        made.extend(volume.mount().ok().map(|()| volume.part));
    }
    for (path, target) in LINKS.iter().filter(|_| is_wanted(Part::Links)) {
        made.extend(fs::make_symlink_at(target, Fd::CWD, path).ok().map(|()| Part::Links));
    }
    if is_wanted(Part::Loopback) {
        let _ = sys::net::raise_loopback();
    }
    made
}

/// Undoes [`provide`]. Loopback cannot be undone, since it keeps its address.
pub fn withdraw(parts: &[Part]) {
    for (path, _) in LINKS.iter().filter(|_| parts.contains(&Part::Links)) {
        let _ = fs::unlink_at(Fd::CWD, path);
    }
    for volume in VOLUMES.iter().rev().filter(|volume| parts.contains(&volume.part)) {
        if unmount(volume.path, MNT_DETACH).is_ok() && volume.part == Part::Terminals {
            let _ = fs::remove_at(Fd::CWD, volume.path, true);
        }
    }
}
