//! The steps from the kernel's hand-over to a running system.

use super::inittab::{self, Action, Entry};
use super::root;
use super::supervisor::Supervisor;
use crate::prelude::*;
use crate::system::{console, mounting, table};
use sys::fs;
use sys::mount::{MS_NODEV, MS_NOEXEC, MS_NOSUID, mount};
use text::bytes::{split_once, words};

const DEFAULT_SCRIPT: &[u8] = b"/etc/init.d/rcS";

pub fn boot(supervisor: &mut Supervisor) -> ! {
    prepare(supervisor);
    let is_request = |word: &&Arg| matches!(**word, b"single" | b"-s" | b"S" | b"1" | b"rescue" | b"emergency");
    let root = root::Request::of_kernel().filter(|_| supervisor.owns_machine);
    // With a root to switch to, the word is meant for the init that is there.
    if let Some(word) = supervisor.cx.arguments.iter().find(is_request).filter(|_| root.is_none()) {
        supervisor.run_rescue_shell(fail!("'{}' is on the kernel command line", word));
    }
    let mut trouble = None;
    match inittab::read(supervisor.cx) {
        Ok(entries) => supervisor.adopt(&entries),
        Err(errno) => {
            if errno == Errno::ENOENT && sys::program::is_executable(DEFAULT_SCRIPT) {
                supervisor.adopt(&[Entry::on_console(Action::SysInit, DEFAULT_SCRIPT)]);
            }
            trouble = Some(fail!("nothing to do: {}: {}", inittab::PATH, errno));
        }
    }
    trouble = supervisor.run_all(Action::SysInit).err().or(trouble);
    if let Some(root) = root {
        loop {
            let reason = root.enter(supervisor);
            supervisor.run_rescue_shell(reason);
        }
    }
    trouble = supervisor.run_all(Action::Wait).err().or(trouble);
    supervisor.start_all(Action::Once);
    if let Some(reason) = trouble {
        supervisor.add_rescue_shell(reason);
    }
    supervisor.supervise()
}

/// Sets up what every program expects: the kernel's file systems, loopback, three open streams and a `PATH`.
pub fn prepare(supervisor: &mut Supervisor) {
    let _ = fs::change_directory(b"/");
    fs::set_umask(0o022);
    let mut failures = Vec::new();
    for (kind, path, flags, options) in [
        ("devtmpfs", "/dev", MS_NOSUID, "mode=755"),
        ("proc", "/proc", MS_NOSUID | MS_NOEXEC | MS_NODEV, ""),
        ("sysfs", "/sys", MS_NOSUID | MS_NOEXEC | MS_NODEV, ""),
        ("devpts", "/dev/pts", MS_NOSUID | MS_NOEXEC, "mode=620,ptmxmode=666"),
    ] {
        let (kind, path) = (kind.as_bytes(), path.as_bytes());
        // A container has been given the devices that it may use.
        if table::is_mount_point(path) != Ok(true) && (supervisor.owns_machine || path != b"/dev") {
            mounting::make_directories(path, 0o755);
            failures.extend(mount(kind, path, kind, flags, options.as_bytes()).cannot("mount", path).err());
        }
    }
    if supervisor.owns_machine {
        let _ = sys::net::raise_loopback();
        for link in words(b"fd:/proc/self/fd stdin:fd/0 stdout:fd/1 stderr:fd/2") {
            let (name, target) = split_once(link, b':').unwrap_or_default();
            let _ = fs::make_symlink_at(target, Fd::CWD, &text!("/dev/{}", name));
        }
    }
    let cx = &mut *supervisor.cx;
    if ![Fd::STDIN, Fd::STDOUT, Fd::STDERR].iter().all(|fd| fd.is_open()) || supervisor.owns_machine {
        let _ = console::open_as_streams(b"/dev/console").or_else(|errno| match Fd::STDERR.is_open() {
            true => Err(errno),
            false => console::open_as_streams(b"/dev/null"),
        });
    }
    failures.into_iter().filter(|_| supervisor.owns_machine).for_each(|failure| cx.warn(failure));
    for (name, value) in [("PATH", sys::program::DEFAULT_PATH), ("HOME", b"/"), ("USER", b"root")] {
        if cx.variable(name).is_none() {
            cx.env.push(text!("{}={}", name, value).leak());
        }
    }
}
