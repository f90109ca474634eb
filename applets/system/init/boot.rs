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
    let table = inittab::read(supervisor.cx);
    match &table {
        Ok(entries) => supervisor.adopt(entries),
        Err(Errno::ENOENT) if sys::program::is_executable(DEFAULT_SCRIPT) => {
            supervisor.adopt(&[Entry::on_console(Action::SysInit, DEFAULT_SCRIPT)]);
        }
        Err(_) => {}
    }
    let mut went_well = supervisor.run_all(Action::SysInit);
    if let Some(root) = root {
        loop {
            let reason = root.enter(supervisor);
            supervisor.run_rescue_shell(reason);
        }
    }
    went_well &= supervisor.run_all(Action::Wait);
    supervisor.start_all(Action::Once);
    match table {
        Err(errno) => supervisor.add_rescue_shell(fail!("nothing to do: {}: {}", inittab::PATH, errno)),
        Ok(_) if !went_well => supervisor.add_rescue_shell(fail!("the boot is incomplete")),
        Ok(_) => {}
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
